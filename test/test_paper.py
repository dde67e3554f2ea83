"""The paper command, at its smallest scale, from a copy of the package with no checkout."""

import shutil
import subprocess

import numpy as np
import pandas as pd
from conftest import ROOT
from tools import COMMAND, ENVIRONMENT, tool


def test_the_smoke_scale_lands_near_the_paper_and_says_what_it_left_out(tmp_path):
    shutil.copytree(ROOT / "utils" / "dsvd", tmp_path / "installed" / "dsvd")
    where = {"cwd": tmp_path, "env": ENVIRONMENT | {"PYTHONPATH": str(tmp_path / "installed")}}
    assert "left out: figure1-push-sum" in tool("paper", "--smoke", "--out=out", **where).stdout
    files = tmp_path / "out" / "report-files"
    assert {path.stem for path in files.glob("*.pdf")} == {
        "paper", "figure1", "figure2", "figure4", "figure5"}

    truncation = pd.read_csv(files / "figure1-errors.csv").query("delta == 0.1")
    assert len(truncation) == 8
    assert (truncation["exact sums"] / truncation.paper).between(0.2, 5).all()
    scene = pd.read_csv(files / "figure2-errors.csv").iloc[0]
    assert abs(scene["EDM, ours"] - scene["EDM, paper"]) < 5e-4
    assert abs(scene["position, ours"] - scene["position, paper"]) < 5e-4
    radar = pd.read_csv(files / "figure4-detection.csv")
    np.testing.assert_allclose(radar["Pd, ours"], radar["Pd, paper"], atol=0.07)
    sums = pd.read_csv(files / "table2.csv")
    assert (sums.ours <= sums.paper).all() and (sums.ours == sums.paper).sum() == 4
    assert len(pd.read_csv(files / "table1.csv").dropna(subset="EDM, paper")) == 6

    again = tool("sweep", "out/studies/figure2.toml", "--out=out/figure2", **where)
    assert "0 of them new" in again.stdout


def test_the_full_scale_first_says_how_long_it_will_take(tmp_path):
    with subprocess.Popen([*COMMAND, "paper", "--full", "--jobs=1", f"--out={tmp_path}"],
                          env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as process:
        first = process.stdout.readline()
        process.terminate()
    assert "hours" in first
    assert "runs = 200\n" in (tmp_path / "studies" / "figure1.toml").read_text()
