"""The study command at its smallest, and how it reads a cost off a curve."""

import numpy as np
import pandas as pd
import pytest
from tools import tool

from dsvd.office import curves
from dsvd.office.curves import AIRTIME, ERROR, LIFE, TARGET


def make_runs(points):
    rows = [(9, method, network, *point) for (method, network), curve in points.items()
            for point in curve]
    return pd.DataFrame(rows, columns=["nodes", "method", "network", ERROR, AIRTIME, LIFE])


def test_a_cost_is_read_at_the_target_on_each_network_and_set_against_collects():
    table = curves.compare(make_runs({
        ("collect", 1): [(TARGET / 2, 30, 100), (TARGET * 2, 10, 300), (TARGET / 9, 90, 50)],
        ("collect", 2): [(TARGET / 2, 40, 100), (np.nan, np.nan, np.nan)],
        ("mergeSvd", 1): [(TARGET / 3, 10, 400)], ("mergeSvd", 2): [(TARGET * 1.1, 1, 900)],
        ("collect, each sample", 1): [(TARGET, 100, 30)], ("directSvd1", 1): [(0, 300, 29.5)],
        ("past", 1): [(1, 1, 1000)]}))
    found = table.set_index("method")
    assert list(found.networks) == [2, 1, 1, 1, 0]
    assert list(found.loc["collect", [AIRTIME, LIFE]]) == pytest.approx([30, 150])
    assert list(found["airtime over collect's"][["mergeSvd", "directSvd1"]]) == pytest.approx(
        [0.5, 3])
    blocks, each = curves.judge(table)
    assert "in battery life, mergeSvd beats sending the data by a factor of 2.00" in blocks
    assert "in airtime, sending the data beats directSvd1 by a factor of 3.00" in each
    assert "in battery life, sending the data and directSvd1 are within 5 %" in each


def test_the_smoke_study_reports_on_its_runs_and_leaves_studies_to_sweep(tmp_path):
    assert "12 nodes, a result after each block" in tool("study", "--smoke", "--out=out",
                                                         cwd=tmp_path).stdout
    files = tmp_path / "out" / "report-files"
    assert len(pd.read_csv(files / "study.csv")) == 9 and (files / "study.pdf").exists()
    trials = pd.read_csv(files / "trials.csv").set_index(["trial", "method"])
    runs = pd.read_csv(tmp_path / "out" / "csma" / "results.csv").groupby("variant")
    assert len(trials) == 8
    for method, seconds in runs["cost.lifetimeSeconds"].median().items():
        assert trials[LIFE]["csma", method] == pytest.approx(seconds / 86400)
    again = tool("sweep", "out/studies/churn.toml", "--out=out/churn", cwd=tmp_path)
    assert "0 of them new" in again.stdout
    other = tool("study", "--smoke", "--out=out", "--mote=cc2650", cwd=tmp_path, expect=2)
    assert "is for other options" in other.stderr


def test_the_study_fits_its_steps_to_the_users_data(tmp_path):
    random = np.random.default_rng(1)
    data = 1e4 * random.normal(size=(48, 5)) * [9, 3, 1, 0.1, 0.1]
    np.savetxt(tmp_path / 'my "data".txt', data)
    np.savetxt(tmp_path / "places.txt", [[node, 5 * node, 0] for node in range(4)], fmt="%d")
    np.savetxt(tmp_path / "owners.txt", [[sensor, sensor % 4] for sensor in range(5)], fmt="%d")
    said = tool("study", "--smoke", "--out=out", '--data=my "data".txt', "--positions=places.txt",
                "--owners=owners.txt", "--range=30", "--scoreRank=2", cwd=tmp_path).stdout
    assert "4 nodes, a result after each block" in said
    runs = pd.read_csv(tmp_path / "out" / "curves-4" / "results.csv").query("variant == 'collect'")
    errors = runs.groupby("resolution")["error.againstComplete"].median()
    assert errors.iloc[0] < TARGET / 5 < errors.iloc[-1]


@pytest.mark.parametrize("option, words", [
    ("--rank=3", "sets --rank itself"), ("--data=none.csv", "none.csv"), ("--motes=1", "--mote?"),
    ("--scoreRank=12", "lower --scoreRank"), ("data.csv", "--NAME=VALUE")])
def test_a_bad_option_leaves_nothing_behind(tmp_path, option, words):
    assert words in tool("study", "--smoke", "--out=out", option, cwd=tmp_path, expect=2).stderr
    assert not list(tmp_path.iterdir())
