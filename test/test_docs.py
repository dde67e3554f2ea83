"""The README and the tutorial work as written, and the manual matches the programs."""

import os
import re
import shutil
import subprocess
import sys
import textwrap

import pandas as pd
import pytest
from conftest import BIN, ROOT, skip_if_sanitized


@pytest.fixture
def checkout(tmp_path):
    """A folder with spaces in its name, in which ./dsvd, utils/ and examples/ are the project's."""
    folder = tmp_path / "my work"
    folder.mkdir()
    (folder / "dsvd").symlink_to(ROOT / "dsvd")
    (folder / "utils").symlink_to(ROOT / "utils")
    shutil.copytree(ROOT / "examples", folder / "examples")
    return folder


def run_shell(script, folder):
    process = subprocess.run(
        ["bash", "-ec", script],
        cwd=folder,
        capture_output=True,
        text=True,
        env={**os.environ, "DSVD_BUILD_DIR": str(BIN.parent), "DSVD_BIN_DIR": str(BIN)},
    )
    assert process.returncode == 0, script + process.stdout + process.stderr
    return process.stdout


def test_the_readme_commands_print_what_it_says(checkout):
    readme = (ROOT / "README.md").read_text()
    commands = [
        line
        for block in re.findall(r"```sh\n(.*?)```", readme, re.S)
        for line in block.splitlines()
        if not line.startswith("./dsvd test")
    ]
    printed = run_shell("\n".join(commands), checkout)
    shown = re.search(r"```text\n(.*?)```", readme, re.S)[1].splitlines()
    # The errors are rounding, which differs between processors.
    for line in (line for line in shown if not line.startswith("error")):
        assert line.split() in [each.split() for each in printed.splitlines()]


def test_the_manual_lists_the_log_components():
    sources = "".join(path.read_text() for path in (ROOT / "model").rglob("*.cc"))
    listed = re.findall(r"``(Dsvd\w+)``", (ROOT / "doc" / "traces.rst").read_text())
    assert sorted(listed) == sorted(re.findall(r'COMPONENT_DEFINE\("(\w+)"', sources))


def test_the_tutorial_runs_from_start_to_end(checkout):
    tutorial = (ROOT / "doc" / "tutorial.rst").read_text()
    blocks = re.findall(
        r"\.\. code-block:: (\w+)\n(?:   :caption: (\S+)\n)?\n((?:   .*\n|\n)+)", tutorial
    )
    blocks = [(*block[:2], block[2].replace("--duration=30d", "--duration=3h")) for block in blocks]
    assert len(blocks) == tutorial.count("code-block") > 5
    printed = ""
    for language, name, body in blocks:
        if name:
            (checkout / name).write_text(textwrap.dedent(body))
        else:
            assert language == "bash"
            printed += run_shell(textwrap.dedent(body).replace("python3", sys.executable), checkout)
    assert (checkout / "loss-study" / "report.html").exists()
    assert (checkout / "rooms.png").exists()
    assert (checkout / "month" / "report-files" / "deployment.pdf").exists()

    settings = pd.read_csv(checkout / "life" / "results.csv").groupby(["variant", "rank"])
    lives = settings["cost.lifetimeSeconds"].mean()[settings["error.rms"].max() < 0.3]
    answer = "Best: variant={}, rank={},".format(*lives.idxmax())
    assert answer in printed and answer in tutorial and len(lives) < len(settings)

    office = checkout / "office"
    alarms = pd.read_csv(office / "alarms.csv")
    assert alarms.loc[alarms.residual.idxmax()].tolist()[:2] == [414, 4] and len(alarms) < 30
    assert (pd.read_csv(office / "nodes.csv").lifetimeSeconds > 100 * 86400).all()
    assert pd.read_csv(office / "filled.csv").sensor.mode().tolist() == [7]
    for figure in "explained-variance", "map-u", "alarms", "gaps", "filled":
        assert (office / "report-files" / f"{figure}.pdf").exists()
    assert '"status": "ok"' in (office / "summary.json").read_text()


def test_the_reference_is_what_the_programs_say():
    made = subprocess.run(
        [sys.executable, ROOT / "utils" / "reference.py", BIN],
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    assert made == (ROOT / "doc" / "reference.rst").read_text(), "run ./dsvd docs"


def test_the_manual_builds_with_no_warning(tmp_path):
    subprocess.run([sys.executable, "-m", "sphinx", "-qW", ROOT / "doc", tmp_path], check=True)
    assert (tmp_path / "tutorial.html").exists()


def test_the_api_pages_build_with_no_warning_and_a_group_for_each_folder(tmp_path):
    assert run_shell(f"DSVD_API_DIR='{tmp_path}' doxygen doc/Doxyfile 2>&1", ROOT) == ""
    for group, member in ("helper", "DsvdHelper"), ("consensus__gossip", "AsyncGossip"):
        assert member in (tmp_path / "html" / f"group__{group}.html").read_text()


def test_an_installed_copy_serves_another_project():
    skip_if_sanitized()
    assert "install: passed" in run_shell("utils/check-packaging.sh install", ROOT)
