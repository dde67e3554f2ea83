"""A run that fails leaves earlier results whole, and no folder that looks complete."""

import resource
import signal
import subprocess
import time

import pytest
from conftest import BIN

QUICK = {"radio": "ideal", "nodes": 4, "samples": 5}
POSITIONS = "node,x,y\na,0,0\nb,1,0\nc,0,1\n"


def content(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def start():
    """Starts a long run, and returns once it is writing."""
    processes = []

    def run(folder):
        processes.append(subprocess.Popen(
            [BIN / "dsvd-svd", "--samples=20000", "--trace", "--overwrite", f"--out={folder}"],
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)))
        while not list(folder.glob(".partial-*/frames.csv")):
            assert processes[-1].poll() is None
            time.sleep(0.01)
        return processes[-1]

    yield run
    for process in processes:
        process.kill()
        process.wait()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_run_leaves_earlier_results_and_no_new_folder(dsvd, start, tmp_path, stop):
    earlier = dsvd("svd", **QUICK).folder
    before = content(earlier)
    for folder in earlier, tmp_path / "new":
        process = start(folder)
        process.send_signal(stop)
        assert process.wait() == -stop
    assert content(earlier) == before
    assert not (tmp_path / "new").exists()


def test_a_folder_in_use_is_refused_and_a_killed_runs_leavings_are_cleared(dsvd, start, tmp_path):
    folder = tmp_path / "out"
    process = start(folder)
    assert "another run" in dsvd("svd", out=folder, expect=2, **QUICK).stderr
    process.kill()
    process.wait()
    assert not (folder / "summary.json").exists()
    dsvd("svd", out=folder, **QUICK)
    assert not list(folder.glob(".partial-*"))


def test_a_failed_write_leaves_earlier_results_and_no_new_folder(dsvd, tmp_path):
    earlier = dsvd("svd", **QUICK).folder
    before = content(earlier)
    for folder in earlier, tmp_path / "new":
        process = subprocess.run(
            [BIN / "dsvd-svd", "--radio=ideal", "--overwrite", f"--out={folder}"],
            capture_output=True, text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
        assert process.returncode == 1 and "cannot write" in process.stderr
    assert content(earlier) == before
    assert not (tmp_path / "new").exists()


def test_an_unwritable_folder_is_found_before_the_run(dsvd, write):
    for out in write("file", "mine"), write("file", "mine") / "below", "/proc":
        run = dsvd("svd", samples=100000, out=out, expect=2)
        assert "cannot write to" in run.stderr


def test_results_are_replaced_only_on_request_and_then_wholly(dsvd):
    folder = dsvd("svd", radio="graph", nodes=4, samples=5, trace=True).folder
    (folder / "report-files").mkdir()
    for name in "report.html", "report-files/a.pdf", "notes.txt":
        (folder / name).write_text("text")
    assert "--overwrite" in dsvd("svd", out=folder, expect=2, **QUICK).stderr
    dsvd("svd", out=folder, overwrite=True, **QUICK)
    assert content(folder).keys() == content(dsvd("svd", **QUICK).folder).keys() | {"notes.txt"}


@pytest.mark.parametrize("after_a_run", [False, True])
def test_a_users_own_positions_in_the_folder_are_never_replaced(dsvd, tmp_path, after_a_run):
    folder = tmp_path / "mine"
    dsvd("svd", out=folder, **QUICK) if after_a_run else folder.mkdir()
    (folder / "positions.csv").write_text(POSITIONS)
    run = dsvd("svd", out=folder, overwrite=True, expect=2, **QUICK)
    assert "positions.csv is not as a run left it" in run.stderr
    assert (folder / "positions.csv").read_text() == POSITIONS
