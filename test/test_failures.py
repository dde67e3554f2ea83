"""Nodes that die, networks that are cut, and links that are too lossy."""

import numpy as np
import pytest

VALUES = 2.0 ** np.arange(9)


@pytest.fixture
def grid(dsvd, write):
    """Sums powers of two on a 3 x 3 grid, so that a total says whose terms are in it."""
    data = write("data.csv", VALUES[:, None])
    return lambda **options: dsvd("consensus", topology="grid", data=data, **options)


def assert_survivors_agree(run, dead):
    sums = run.table("sums")
    assert set(range(9)) - {dead} <= set(sums.node)
    assert sums["sum"].nunique() == 1
    total = sums["sum"][0]
    assert min(abs(total - VALUES.sum()), abs(total - VALUES.sum() + VALUES[dead])) < 1e-6
    return total < VALUES.sum() - 0.5


@pytest.mark.parametrize("radio", ["lrwpan", "wifi"])
@pytest.mark.parametrize("consensus", ["tree", "robustPushSum"])
def test_the_root_may_die_on_a_physical_radio(grid, radio, consensus):
    end = grid(radio=radio, consensus=consensus)["cost.simulatedSeconds"]
    assert assert_survivors_agree(grid(radio=radio, consensus=consensus, fail=f"0@{end / 2}s"), 0)


@pytest.mark.parametrize("consensus", ["tree", "robustPushSum"])
def test_a_death_that_cuts_the_network_in_halves_exits_3(dsvd, consensus):
    run = dsvd(
        "consensus",
        radio="graph",
        consensus=consensus,
        topology="line",
        nodes=7,
        fail="3@0.1s",
        expect=3,
    )
    assert run["status"] == "incomplete" and "cut" in run.stderr


def test_a_network_that_starts_cut_is_refused_with_the_names(dsvd, write):
    positions = write("p.csv", "node,x,y\na,0,0\nb,5,0\nc,10,0\nfar,90,0\n")
    run = dsvd("svd", positions=positions, range=6, expect=2)
    assert "node far" in run.stderr and "--range" in run.stderr
    assert not run.folder.exists()


@pytest.mark.parametrize("radio", ["graph", "lrwpan"])
@pytest.mark.parametrize("consensus", ["tree", "pushSum", "chebyshev"])
def test_hopeless_loss_ends_and_names_the_nodes(dsvd, radio, consensus):
    run = dsvd("svd", radio=radio, consensus=consensus, nodes=4, samples=3, loss=1, expect=None)
    assert run.code in (2, 3)
    assert "1, 2 and 3" in run.stderr


def test_heavy_loss_gives_the_right_answer_or_none(dsvd):
    runs = [dsvd("svd", radio="graph", nodes=9, samples=4, loss=loss, RngRun=seed, expect=None)
            for seed in range(1, 6) for loss in (0.7, 0.9)]
    assert {(run.code, run["status"]) for run in runs} == {(0, "ok"), (3, "incomplete")}
    assert all(run["error.sigma"] < 1e-9 for run in runs if run.code == 0)


def test_an_empty_battery_kills_its_node_on_time(dsvd):
    run = dsvd("svd", radio="graph", nodes=6, sampleInterval="1s", battery=1, expect=3)
    nodes = run.table("nodes")
    assert set(nodes.state) == {"dead"} and "battery" in run.stderr
    np.testing.assert_allclose(nodes.energyJoules, 1, rtol=1e-3)
    np.testing.assert_allclose(nodes.lifetimeSeconds, 1 / (3 * 0.0188), rtol=0.01)


@pytest.mark.parametrize("seed", range(40))
def test_survivors_hold_their_own_svd_under_any_mix_of_troubles(dsvd, seed):
    random = np.random.default_rng(seed)
    radio = "graph" if seed % 8 > 1 else ("lrwpan", "wifi")[seed % 8]
    options = dict(
        radio=radio,
        topology="grid",
        nodes=random.choice([4, 9]),
        samples=6,
        RngRun=seed,
        algorithm=random.choice(["raSvd1", "directSvd1"]),
        loss=random.choice([0.1, 0.5]),
        burst=random.choice([0, 5]),
    )
    if seed % 3 == 0:
        options.update(sleep=True, sampleInterval=random.choice(["1s", "31s"]))
    ends = dsvd("svd", **options).table("phases").endSeconds
    # The root, just before the others have heard a total: it may be the only one to hold it.
    for end in (random.choice(ends), ends.iloc[-1]):
        run = dsvd("svd", fail=f"0@{end - 0.004}s", **options)
        assert run["status"] == "ok" and run["error.sigma"] < 1e-6
        assert 0 not in set(run.table("sigma").node)
