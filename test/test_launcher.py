"""The launcher, and classes loaded from outside the module."""

import os
import shutil
import subprocess

import pytest
from conftest import ROOT


def require(path, *packages):
    """Runs the launcher's installer with only the programs in `path`."""
    script = 'source "$0"; require_packages "$@"'
    return subprocess.run(
        [shutil.which("bash"), "-c", script, ROOT / "utils/packages.sh", *packages],
        env={"PATH": path},
        capture_output=True,
        text=True,
    )


def test_without_apt_it_says_what_to_install(tmp_path):
    assert "libeigen3-dev" in require(str(tmp_path), "libeigen3-dev").stderr


def test_it_installs_only_what_is_missing_and_names_it_on_failure(tmp_path):
    for name in ("apt-get", "sudo"):
        (tmp_path / name).write_text("#!/bin/sh\nexit 100\n")
        (tmp_path / name).chmod(0o755)
    path = f"{tmp_path}:{os.environ['PATH']}"
    assert require(path, "bash").returncode == 0
    process = require(path, "bash", "no-such-package")
    assert process.returncode == 1 and "apt-get install no-such-package\n" in process.stderr


def test_an_unknown_command_exits_2():
    process = subprocess.run([ROOT / "dsvd", "svg"], capture_output=True, text=True)
    assert process.returncode == 2 and "unknown command 'svg'" in process.stderr


def test_logging_works_in_the_optimized_build(dsvd, monkeypatch):
    monkeypatch.setenv("NS_LOG", "DsvdTree=info")
    assert "root 0 counts 9 of 9" in dsvd("consensus", radio="graph", nodes=9).stderr


@pytest.mark.parametrize("radio,loss", [("ideal", 0), ("graph", 0.3)])
def test_a_users_protocol_runs_when_loaded(dsvd, radio, loss):
    run = dsvd(
        "consensus",
        load=ROOT / "examples/plugins/dsvd-lazy-average.cc",
        radio=radio,
        consensus="LazyAverage",
        loss=loss,
    )
    assert run["error.sum"] < 1e-9
