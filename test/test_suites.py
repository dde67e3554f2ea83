"""Runs the ns-3 test suites, one test each."""

import os
import subprocess

import pytest

from conftest import BIN, DATA

ENVIRONMENT = {**os.environ, "DSVD_DATA_DIR": str(DATA)}
SUITES = sorted(name for name in subprocess.run(
    [BIN / "dsvd-test-runner", "--print-test-name-list"], env=ENVIRONMENT, capture_output=True,
    text=True, check=True).stdout.split() if name.startswith("dsvd"))


@pytest.mark.parametrize("option", ["algorithm", "consensus"])
def test_every_algorithm_and_protocol_has_a_suite(dsvd, option):
    listed = dsvd("svd", expect=2, **{option: "?"}).stderr.split("choose ")[1]
    prefix = "dsvd-algorithm-" if option == "algorithm" else "dsvd-protocol-"
    assert ({prefix + name for name in listed.replace(",", "").split() if name != "or"}
            == {suite for suite in SUITES if suite.startswith(prefix)})


@pytest.mark.parametrize("suite", SUITES)
def test_suite_passes(suite, tmp_path, request):
    if suite == "dsvd-stcollection":
        request.getfixturevalue("real_data")
    process = subprocess.run([BIN / "dsvd-test-runner", f"--suite={suite}", "--verbose",
                              f"--tempdir={tmp_path}"],
                             capture_output=True, text=True, env=ENVIRONMENT)
    assert process.returncode == 0, process.stdout + process.stderr
    assert f"PASS {suite}" in process.stdout
