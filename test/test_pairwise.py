"""The base class for protocols with no rounds, through its example."""

import pytest
from conftest import ROOT

PAIRWISE = dict(load=ROOT / "examples" / "plugins" / "dsvd-pairwise.cc", consensus="Pairwise")


@pytest.fixture
def pairwise(dsvd):
    return lambda program, *arguments, **options: dsvd(program, *arguments, **PAIRWISE, **options)


def test_lost_and_repeated_frames_cost_no_mass_and_convergence_is_in_order(pairwise, monkeypatch):
    monkeypatch.setenv("NS_LOG", "DsvdAsyncGossip=level_info")
    run = pairwise("consensus", "--ns3::dsvd::SensorApplication::MaxTries=1", nodes=9, loss=0.3,
                   trace=True)
    assert run["status"] == "ok" and run["error.sum"] < 1e-9
    assert run.table("sums")["sum"].nunique() == 1 and "node 8 makes calls" in run.stderr
    assert {"neighbours", "floodRounds"} <= set(run["priorKnowledge"])
    frames = run.table("frames")
    assert {"call", "answer"} <= set(frames.kind[frames.reason == "notNeeded"])
    assert {("call", "overdue"), ("answer", "asked")} <= set(zip(frames.kind, frames.cause))

    rows = run.table("convergence")
    assert rows.notna().all().all() and len(rows) > 50
    assert rows.seconds.is_monotonic_increasing and rows.joules.is_monotonic_increasing
    assert rows.error[0] > 0.1 and rows.error.iloc[-1] < 1e-9


def test_an_svd_on_it_outlives_a_node_that_dies_during_calls(pairwise):
    run = pairwise("svd", radio="graph", nodes=8, samples=4, fail="3@20s", complex=True)
    assert run["status"] == "ok" and run["error.sigma"] < 1e-7 and len(run.table("sigma")) == 7


def test_too_few_calls_are_called_inaccurate(pairwise):
    run = pairwise("consensus", "--Pairwise::MaxIntervals=3", radio="graph", topology="line")
    assert run["status"] == "inaccurate"
