"""A user's script gets a result folder, traces, a report and sweeps from its Recorder."""

import re
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import ROOT, Run
from tools import ENVIRONMENT, dissect, load_sweep, tool

WIFI_SCRIPT = ROOT / "test" / "cases" / "wifi-script.cc"


def test_a_script_gets_the_programs_files_with_its_own_options_and_keys(dsvd):
    run = dsvd("own-channel", "--trace", "--pcap", "--animate", spacing=35.5, RngRun=3)
    program = dsvd("svd", "--trace", "--pcap", "--animate", algorithm="directSvd1", nodes=4,
                   samples=4, battery=100)
    files = [{path.name for path in each.folder.iterdir()} for each in (run, program)]
    assert files[0] == files[1] and set(run.summary) - set(program.summary) == {"battery"}
    assert run["status"] == "ok" and run["error.sigma"] < 1e-9
    assert [run[f"options.{name}"] for name in ("spacing", "rootJoules", "RngRun")] == [35.5, 5, 3]
    nodes = run.table("nodes")
    assert nodes.state.tolist() == ["dead"] + 15 * ["finished"]
    assert run["battery.cornerJoules"] == pytest.approx(100 - nodes.energyJoules[15], rel=1e-3)
    assert np.ptp(run.table("positions").x) == 3 * 35.5

    frames = run.table("frames")
    heard = frames[frames.event == "receive"]
    links = run.table("links")
    assert set(zip(links["from"], links.to)) == set(zip(heard.peer, heard.node))
    assert 0 < links.delivery.min() < 0.5 and links.delivery.max() <= 1
    assert len(dissect(run.folder / "capture.pcap", "frame.len")) == run["cost.framesSent"]

    animation = ElementTree.parse(run.folder / "animation.xml").getroot()
    tree = run.table("tree").drop_duplicates("node", keep="last").query("node != 0").dropna()
    drawn = {(int(link.get("fromId")), int(link.get("toId"))) for link in animation.iter("link")}
    assert drawn == set(zip(tree.node, tree.parent)) and len(drawn) == 14
    assert len(animation.findall("p")) == len(heard)
    assert animation.findall("nu[@id='0'][@p='d']")[-1].get("descr") == "0 (lost)"

    assert tool("report", run.folder).stderr == ""
    for figure in "tree", "network", "spectrum", "losses", "timeline":
        assert (run.folder / "report-files" / f"{figure}.pdf").exists()
    repeats = run.table("report-files/repeats")
    assert repeats.repeats.sum() == run["cost.retryFrames"] and "weak" in set(repeats.cause)


@pytest.mark.parametrize("argument, words", [
    ("--trce", "did you mean --trace"), ("--RngRun=x", "must be a whole number"),
    ("--ns3::dsvd::Tree::Helos=3", "Tree::Hellos")])
def test_a_script_refuses_bad_input_and_leaves_nothing(dsvd, argument, words):
    run = dsvd("own-channel", argument, expect=2)
    assert words in run.stderr and not run.folder.exists()


def test_a_script_runs_and_is_swept_from_its_source(write, tmp_path):
    study = write("study.toml", f'program = "{WIFI_SCRIPT}"\nruns = 2\n[options]\ncount = [3, 5]\n')
    tool("sweep", study, f"--out={tmp_path / 'sweep'}")
    runs = load_sweep(tmp_path / "sweep")
    assert runs["network.nodes"].tolist() == [3, 3, 5, 5] and (runs["error.sigma"] < 1e-9).all()

    process = subprocess.run(
        [ROOT / "dsvd", "run", WIFI_SCRIPT, "--print", "--pcap", "--trace", "--out=my run"],
        capture_output=True, text=True, cwd=tmp_path, env=ENVIRONMENT, check=True)
    run = Run(process, tmp_path / "my run")
    assert run["options.print"] is True and run.matrix("u").dtype == complex
    # What ns-3 prints of a packet is what Wireshark reads in it.
    printed = re.findall(r"UdpHeader \(.*?\) ns3::dsvd::FrameHeader \(down sender=0 step=(\d+) "
                         r".*values=\[(.*)\]\)", run.stdout)
    shown = dissect(run.folder / "capture.pcap", "dsvd.kind", "dsvd.sender", "dsvd.step",
                    "dsvd.value").query("`dsvd.kind` == 'down' and `dsvd.sender` == '0'")
    assert len(printed) > 5 and set(dict(printed)) == set(shown["dsvd.step"])
    for step, values in zip(shown["dsvd.step"], shown["dsvd.value"]):
        np.testing.assert_allclose(np.array(dict(printed)[step].split(), float),
                                   np.array(values.split(","), float), rtol=1e-5)


def test_a_script_that_does_not_compile_stops_its_sweep(write, tmp_path):
    write("bad.cc", "int main() { oops }")
    said = tool("sweep", write("study.toml", 'program = "bad.cc"'), f"--out={tmp_path / 'out'}",
                expect=2).stderr
    assert "oops" in said and "bad.cc does not compile" in said


@pytest.mark.parametrize("protocol, component", [
    ("tree", "TreeBuilder"), ("tree", "Consensus"), ("pushSum", "Gossip"), ("pushSum", "Agreement"),
    *((name, "Gossip") for name in ("robustPushSum", "average", "finiteTime", "private")),
    ("chebyshev", "Exchange")])
def test_every_protocol_logs(dsvd, monkeypatch, protocol, component):
    monkeypatch.setenv("NS_LOG", f"Dsvd{component}=level_info|prefix_func")
    said = dsvd("consensus", radio="graph", nodes=4, consensus=protocol).stderr
    assert all(re.search(rf"Dsvd{component}:.* node {node} ", said) for node in range(4))
