"""A sweep gives the same table however it was run, and never mixes what does not belong."""

import contextlib
import json
import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from conftest import BIN, ROOT
from tools import COMMAND, ENVIRONMENT, load_run, load_sweep, tool

SMALL = 'program = "svd"\nruns = 2\n[options]\nradio = "ideal"\nsamples = 4\n'

# A user's program. It is quick, and its result depends on every argument.
OWN = """#!/bin/sh
for argument; do case $argument in
    --PrintHelp) printf '    --x: a\\n    --text: b\\n    --file: c\\n'; exit ;;
    --x=fail) echo "it broke" >&2; exit 1 ;;
    --x=hang) exec sleep 600 ;;
    --x=linger) echo $$ > "$0.pid"; exec sleep 600 ;;
    --x=kill) kill -KILL $PPID; exit ;;
    --x=edit) echo >> "$0" ;;
    --text=*) printf %s "${argument#*=}" > text ;;
esac; done
sleep 0.01
echo "{\\"result\\": {\\"hash\\": $(echo "$@" | cksum | cut -d' ' -f1)}}" > summary.json
"""
MANY = 'program = "./own"\nruns = 50\n[options]\nx = [1, 2, 3, 4]\n'


@pytest.fixture
def own(write):
    path = write("own", OWN)
    path.chmod(0o755)
    return path


@pytest.fixture
def sweep(write, tmp_path):
    def run(study, *arguments, out="out", **how):
        return tool("sweep", write("study.toml", study), f"--out={tmp_path / out}", *arguments,
                    **how)

    return run


@pytest.fixture
def spawn(tmp_path):
    """Starts a process in a group of its own, which is killed when the test ends."""
    processes = []

    def start(*command, env=ENVIRONMENT):
        processes.append(subprocess.Popen(
            command, cwd=tmp_path, env=env, start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)))
        return processes[-1]

    yield start
    for process in processes:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def table(folder):
    results = pd.read_csv(folder / "results.csv", float_precision="round_trip")
    return results.drop(columns=results.filter(regex="[wW]allSeconds").columns)


def count_stored(folder):
    try:
        with contextlib.closing(sqlite3.connect(f"file:{folder}/results.sqlite?mode=rw",
                                                uri=True)) as database:
            return database.execute("SELECT count(*) FROM runs").fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def wait_until(condition, process):
    while not condition():
        assert process.poll() is None
        time.sleep(0.01)


def test_lists_and_variants_are_crossed_and_each_command_repeats_its_run(sweep, tmp_path):
    sweep(SMALL + 'nodes = [4, 6]\n[variants.all]\n[variants.few]\nalgorithm = "raEvd"\n'
          '"ns3::dsvd::RaEvd::Rank" = [1, 2]\n')
    results = table(tmp_path / "out")
    assert list(results.variant) == ["all"] * 4 + ["few"] * 8
    assert list(results.nodes) == [4, 4, 6, 6, 4, 4, 4, 4, 6, 6, 6, 6]
    assert list(results["options.RngRun"]) == list(results.RngRun) == [1, 2] * 6
    last = results.iloc[-1]
    subprocess.run(last.command + " --out=again", shell=True, check=True, cwd=tmp_path)
    again = load_run(tmp_path / "again")
    assert again.summary["error.sigma"] == last["error.sigma"]
    assert list(again["sigma"].columns) == ["node", "sigma1", "sigma2"]


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_sweep_stopped_halfway_resumes_to_the_same_table(sweep, own, spawn, tmp_path, stop):
    sweep(MANY, out="whole")
    process = spawn(*COMMAND, "sweep", "study.toml", "--out=out", "--jobs=2")
    wait_until(lambda: count_stored(tmp_path / "out") >= 100, process)
    os.killpg(process.pid, stop)
    process.wait()
    stored = count_stored(tmp_path / "out")
    assert stored < 200
    assert f"200 runs, {200 - stored} of them new: 200 ok" in sweep(MANY).stdout
    pd.testing.assert_frame_equal(table(tmp_path / "out"), table(tmp_path / "whole"))
    assert sorted(os.listdir(tmp_path / "out")) == ["results.csv", "results.sqlite"]


class Cluster:
    """A Dask scheduler on the loopback address. Neither it nor its workers know our package."""

    LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]

    def __init__(self, spawn, folder, **settings):
        self.spawn = spawn
        self.bare = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        scheduler = spawn(sys.executable, "-m", "distributed.cli.dask_scheduler", *self.LOOPBACK,
                          "--port=0", "--scheduler-file=dask.json", env=self.bare | settings)
        file = folder / "dask.json"
        wait_until(lambda: file.exists() and file.read_text().endswith("}"), scheduler)
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self, scratch):
        return self.spawn(sys.executable, "-m", "distributed.cli.dask_worker", self.address,
                          *self.LOOPBACK, "--nthreads=1", "--no-nanny",
                          env=self.bare | {"TMPDIR": str(scratch)})


def test_ctrl_c_ends_a_dask_sweeps_runs_and_a_run_that_kills_workers_fails_alone(
        own, write, spawn, tmp_path):
    # Dask gives up on a run at the first lost worker, which spares the test six more.
    cluster = Cluster(spawn, tmp_path, DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES="0")
    worker = cluster.add_worker(tmp_path)
    command = [*COMMAND, "sweep", "study.toml", "--out=out", f"--dask={cluster.address}"]
    write("study.toml", 'program = "./own"\nruns = 3\n[options]\nx = "linger"\n')
    process, note = spawn(*command), tmp_path / "own.pid"
    wait_until(lambda: note.exists() and note.read_text(), process)
    run = Path("/proc", note.read_text().strip())
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    deadline = time.monotonic() + 60
    wait_until(lambda: not run.exists() or time.monotonic() > deadline, worker)
    assert not run.exists() and count_stored(tmp_path / "out") == 0

    # This needs the worker's one thread, so no run of the first sweep can be left in it.
    write("study.toml", 'program = "./own"\n[options]\nx = [1, "kill", 3, 4]\n')
    process, deadline = spawn(*command), time.monotonic() + 300
    while process.poll() is None:
        assert time.monotonic() < deadline
        worker = worker if worker.poll() is None else cluster.add_worker(tmp_path)
        time.sleep(0.01)
    results = table(tmp_path / "out")
    assert process.returncode == 0 and list(results.status) == ["ok", "failed", "ok", "ok"]
    assert "worker died" in results.message[1]


def test_a_dask_sweep_that_loses_a_worker_gives_the_same_table(sweep, own, spawn, tmp_path):
    sweep(MANY, out="whole")
    cluster = Cluster(spawn, tmp_path)
    address = cluster.address
    (tmp_path / "doomed").mkdir()
    doomed, _ = [cluster.add_worker(folder) for folder in (tmp_path / "doomed", tmp_path)]
    process = spawn(*COMMAND, "sweep", "study.toml", "--out=out", f"--dask={address}")
    wait_until(lambda: count_stored(tmp_path / "out") >= 50
               and list((tmp_path / "doomed").glob("dsvd-*")), process)
    os.killpg(doomed.pid, signal.SIGKILL)
    assert count_stored(tmp_path / "out") < 200
    assert process.wait(120) == 0
    pd.testing.assert_frame_equal(table(tmp_path / "out"), table(tmp_path / "whole"))


def test_only_added_points_run_and_removed_ones_are_kept_aside(sweep, tmp_path):
    sweep(SMALL + "nodes = [4, 5]\n")
    before = load_sweep(tmp_path / "out")
    (tmp_path / "out" / "report.html").write_text("stale")
    assert "4 runs, 2 of them new" in sweep(SMALL + "nodes = [6, 5.0]\n").stdout
    assert list(table(tmp_path / "out").nodes) == [6, 6, 5, 5]
    assert not (tmp_path / "out" / "report.html").exists()
    assert "0 of them new" in sweep(SMALL + "nodes = [4, 5]\n").stdout
    pd.testing.assert_frame_equal(load_sweep(tmp_path / "out"), before)


def test_another_build_or_a_changed_input_is_never_mixed_in(sweep, own, write, tmp_path):
    study = 'program = "./own"\n[options]\nfile = "input"\nx = '
    write("input", "first")
    sweep(study + "1")
    write("input", "second")
    assert "input that has since changed" in sweep(study + "[1, 2]", expect=2).stderr
    write("input", "first")
    own.write_text(OWN + "\n")
    assert "another build" in sweep(study + "[1, 2]", expect=2).stderr
    sweep(study + "[1, 2]", "--mixBuilds")
    assert table(tmp_path / "out").build.nunique() == 2


def test_a_program_that_changes_during_a_sweep_stops_it(sweep, own, tmp_path):
    process = sweep('program = "./own"\n[options]\nx = [1, "edit", 3]', "--jobs=1", expect=2)
    assert "is not the file that the sweep started with" in process.stderr
    assert list(table(tmp_path / "out").x) == [1]


def test_failed_and_timed_out_runs_are_recorded_and_the_rest_go_on(sweep, own, tmp_path):
    study = 'program = "./own"\ntimeout = 2\n[options]\nx = ["fail", "hang", 1]\n'
    assert "it broke" in sweep(study).stderr
    results = table(tmp_path / "out")
    assert list(results.status) == ["failed", "timeout", "ok"]
    assert results.message[0] == "it broke (exit status 1)"
    assert "0 of them new" in sweep(study).stdout
    assert "2 of them new" in sweep(study, "--retry", "--timeout=0.1").stdout


def test_text_from_a_study_stays_text(sweep, own, tmp_path):
    text = "=1+1'); DROP TABLE runs; $(touch hit) \"`\n--x=fail"
    sweep(f'program = "./own"\nkeep = true\n[options]\ntext = {json.dumps(text)}\n')
    row = load_sweep(tmp_path / "out").iloc[0]
    assert row.text == text == (tmp_path / "out" / row.folder / "text").read_text()
    assert table(tmp_path / "out").text[0] == "'" + text
    subprocess.run(row.command, shell=True, check=True, cwd=tmp_path)
    assert (tmp_path / "text").read_text() == text and not (tmp_path / "hit").exists()


@pytest.mark.parametrize("study, cause", [
    (SMALL + "nodse = 4", "did you mean nodes?"),
    (SMALL + "[variants.a]\nrnak = 4", "did you mean rank?"),
    (SMALL + '"ns3::dsvd::PushSum::Round" = 4', "did you mean --ns3::dsvd::PushSum::Rounds?"),
    (SMALL + "loss = [0.1, 7]", "--loss=7 must be at most 1"),
    (SMALL + "delay = 5ms", "line 6"),
    (SMALL + "nodes = []", "options.nodes must list"),
    (SMALL + "nodes = [4, 4.0]", "none twice"),
    (SMALL + 'data = "absent.csv"', "'absent.csv' is no file"),
    (SMALL + 'out = "x"', "set by the sweep"),
    (SMALL.replace("options", "option"), "did you mean options?"),
    (SMALL.replace("svd", "sdv"), "did you mean svd?"),
    (SMALL.replace("2", "0"), "runs must be"),
    (SMALL.replace("2", "2_000_000"), "over the limit"),
], ids=lambda value: "" if "\n" in value else value)
def test_a_bad_study_stops_before_any_run_and_names_the_fix(sweep, tmp_path, study, cause):
    assert cause in sweep(study, expect=2).stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_on_windows_is_read(sweep, own, tmp_path, encoding):
    sweep('program = "./own"\r\n[variants."café"]\r\nx = 1\r\n'.encode(encoding))
    assert list(table(tmp_path / "out").variant) == ["café"]


def test_a_folder_of_other_results_is_left_alone(sweep, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "results.csv").write_text("mine")
    assert "choose another --out" in sweep(SMALL, expect=2).stderr
    assert (tmp_path / "out" / "results.csv").read_text() == "mine"


@pytest.mark.parametrize("launcher, name", [("ns3", "ns3.42-dsvd-svd-default"),
                                            ("waf", "ns3-dev-dsvd-svd-debug")])
def test_the_program_is_found_in_an_ns3_tree(sweep, write, tmp_path, launcher, name):
    write(launcher, "").chmod(0o755)
    (tmp_path / "build/contrib/dsvd/examples").mkdir(parents=True)
    shutil.copy(BIN / "dsvd-svd", tmp_path / "build/contrib/dsvd/examples" / name)
    sweep(SMALL, cwd=tmp_path, env=ENVIRONMENT | {"DSVD_BIN_DIR": ""})
    assert name in table(tmp_path / "out").command[0]


@pytest.mark.parametrize("program", ["svd", "consensus", "localize", "radar"])
def test_every_default_can_be_passed_back_as_sem_spells_it(dsvd, program):
    def spell(default):
        if re.fullmatch(r"[-+.\de]+", default):
            return float(default)
        return {"true": True, "false": False, "": None}.get(default, default)

    lines = dsvd(program, "--PrintHelp").stdout.split("Program Options:")[1].split("General")[0]
    found = [re.fullmatch(r"\s+--(\w+):\s+.*?(?: \[(.*)\])?", line)
             for line in lines.splitlines() if line.strip()]
    assert all(found) and not re.search(r"--\w+=", lines)
    defaults = {match[1]: spell(match[2] or "") for match in found if match[1] != "out"}
    quick = {"radio": "ideal", "nodes": 10} | ({"trials": 3} if program == "radar" else {})
    plain, spelt = dsvd(program, **quick), dsvd(program, **(defaults | quick))
    assert (spelt["error"], spelt["cost"]) == (plain["error"], plain["cost"])


def test_results_of_format_1_still_open_and_a_later_format_is_refused(tmp_path):
    stored = shutil.copytree(ROOT / "test" / "stored", tmp_path / "stored")
    run = load_run(stored / "run-1")
    assert run["u"].u1.dtype == complex and list(run["nodes"].node) == ["0", "1", "2"]
    assert run["sigma"].sigma1[0] == pytest.approx(run["reference"].sigma[0])
    runs = load_sweep(stored / "sweep-1")
    assert list(runs.loss) == [0, 0, 0.2, 0.2] and runs["cost.framesSent"].min() > 0
    for name in "run-1", "sweep-1":
        tool("report", stored / name)
    with contextlib.closing(sqlite3.connect(stored / "sweep-1" / "results.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(ValueError, match="format 99"):
        load_sweep(stored / "sweep-1")
