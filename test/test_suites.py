"""Runs the ns-3 test suites, one test each."""

import os
import re
import subprocess

import pytest
from conftest import BIN, DATA, ROOT

SUITES = [name for source in sorted((ROOT / "test").glob("*-test-suite.cc"))
          for name in re.findall(r'Suite\w*\(\s*"(dsvd-[\w-]+)"', source.read_text())]


def test_every_suite_is_found():
    listing = subprocess.run([BIN / "dsvd-test-runner", "--print-test-name-list"],
                             capture_output=True, text=True, check=True)
    assert sorted(n for n in listing.stdout.split() if n.startswith("dsvd")) == sorted(SUITES)


@pytest.mark.parametrize("suite", SUITES)
def test_suite_passes(suite, tmp_path):
    data = {"DSVD_DATA_DIR": str(DATA)} if DATA.is_dir() else {}
    process = subprocess.run([BIN / "dsvd-test-runner", f"--suite={suite}", "--verbose",
                              f"--tempdir={tmp_path}"],
                             capture_output=True, text=True, env={**os.environ, **data})
    assert process.returncode == 0, process.stdout + process.stderr
    assert f"PASS {suite}" in process.stdout
