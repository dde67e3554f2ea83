"""The study command, at its smallest, and the study files that it ships."""

import pandas as pd
import pytest
from conftest import ROOT
from tools import tool


def test_the_smoke_study_reports_the_medians_of_its_runs_and_resumes(tmp_path):
    assert "Left out" in tool("study", "--smoke", "--out=out", cwd=tmp_path).stdout
    files = tmp_path / "out" / "report-files"
    table = pd.read_csv(files / "study.csv").set_index(["method", "mac"])
    assert len(table) == 4 and not table.unfinished.any() and (files / "study.pdf").exists()
    runs = pd.read_csv(tmp_path / "out" / "smoke" / "results.csv").groupby(["variant", "mac"])
    for point, seconds in runs["cost.lifetimeSeconds"].median().items():
        assert table["first battery, days"][point] == pytest.approx(seconds / 86400)
    again = tool("sweep", "out/studies/smoke.toml", "--out=out/smoke", cwd=tmp_path)
    assert "0 of them new" in again.stdout


@pytest.mark.parametrize("name", ["small", "gossip", "medium", "large"])
def test_a_study_file_runs_when_copied_and_made_smaller(tmp_path, name):
    text = (ROOT / "utils" / "dsvd" / "office" / "studies" / f"{name}.toml").read_text()
    smaller = {"runs": 1, "nodes": 5, "samples": 4}
    lines = [f"{key} = {smaller[key]}" if (key := line.split(" ")[0]) in smaller else line
             for line in text.splitlines()]
    (tmp_path / "own.toml").write_text("\n".join(lines))
    tool("sweep", "own.toml", "--out=out", cwd=tmp_path)
    runs = pd.read_csv(tmp_path / "out" / "results.csv")
    assert len(runs) >= 2 and set(runs.status) == {"ok"}
