"""Bad options stop a program before it runs, and say what to do."""

import subprocess

import pytest
from conftest import BIN


@pytest.mark.parametrize("arguments,message", [
    ("--nodse=3", "did you mean --nodes"),
    ("--nodes=10abc", "whole number"),
    ("--nodes=-1", "at least 0"),
    ("--nodes", "needs a value"),
    ("--loss=1.5", "at most 1"),
    ("--loss=nan", "must be a number"),
    ("--loss=0.8 --burst=2", "at least 4"),
    ("--radio=zigbee", "lrwpan, wifi, graph or ideal"),
    ("--consensus=gossip", "robustPushSum"),
    ("--algorithm=svd", "raSvd1"),
    ("--rank=31", "above the 30 sensors"),
    ("--precision=8", "64, 32 or 16"),
    ("--radio=graph --delay=soon", "such as 5ms"),
    ("--delay=5ms", "--radio=graph"),
    ("--radio=ideal --loss=0.1", "--radio=graph"),
    ("--range=10 --txPower=3", "give one"),
    ("--fail=7", "NODE@TIME"),
    ("--fail=99@1s", "no node '99'"),
    ("--RngRun=1x", "whole number"),
    ("--ns3::dsvd::Tree::Helos=3", "ns3::dsvd::Tree::Hellos"),
    ("--ns3::dsvd::Tree::MaxRebuilds=0", "at least 1"),
    ("--data=missing.csv", "missing.csv"),
    ("--topology=ring --degree=3", "--degree does not apply"),
    ("data.csv", "--name=value"),
])
def test_bad_options_exit_2_with_the_cause(dsvd, arguments, message):
    run = dsvd("svd", *arguments.split(), expect=2)
    assert message in run.stderr
    assert not run.folder.exists()


def test_sensors_must_match_the_positions(dsvd, write):
    run = dsvd("svd", data=write("d.csv", "1.5,2,3\n4,5.5,6\n"),
               positions=write("p.csv", "node,x,y\n0,0,0\n1,1,0\n"), expect=2)
    assert "p.csv has 2 nodes" in run.stderr and "3" in run.stderr


def test_files_are_matched_by_name(dsvd, write):
    data = write("d.csv", "b,c,a\n1.5,2,3\n4,5.5,9\n")
    positions = write("p.csv", "node,x,y\na,0,0\nb,1,0\nc,2,0\n")
    links = write("l.csv", "from,to\na,b\nb,a\nb,c\nc,b\n")
    run = dsvd("svd", radio="graph", data=data, positions=positions, links=links)
    assert run.table("positions").set_index("node").x.to_dict() == {"a": 0, "b": 1, "c": 2}
    assert list(run.table("u").sensor) == ["b", "c", "a"]
    assert set(run.table("links").query("to == 'a'")["from"]) == {"b"}


def test_an_attribute_works_as_its_option_does(dsvd):
    run = dsvd("svd", "--ns3::dsvd::RaSvd1::Rank=3", radio="ideal")
    assert run.matrix("sigma").shape == (30, 3) and run["options.rank"] == 3


@pytest.mark.parametrize("arguments", ["--nodes=50000 --samples=10000000 --rank=4",
                                       "--nodes=50000 --samples=100 --algorithm=raEvd"])
def test_a_run_that_cannot_fit_in_memory_is_refused_at_once(dsvd, arguments):
    run = dsvd("svd", "--radio=ideal", *arguments.split(), expect=2, limit_bytes=2 << 30)
    assert "memory" in run.stderr and "lower" in run.stderr


def test_a_run_of_hours_says_so_first_and_names_the_faster_radio(tmp_path):
    command = ["timeout", "30", BIN / "dsvd-svd", "--nodes=500", "--samples=5000", "--rank=8",
               "--algorithm=directSvd1"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        first = process.stderr.readline()
        process.terminate()
    assert "may take about 1 h; --radio=graph is far faster" in first
