"""What each consensus protocol promises, with and without loss."""

import numpy as np
import pytest

ROBUST = ["tree", "robustPushSum", "chebyshev", "finiteTime", "private"]
TEXTBOOK = ["average", "pushSum"]


def repeated_values(n=8, samples=10):
    random = np.random.default_rng(1)
    u, v = (np.linalg.qr(random.normal(size=(m, n)))[0] for m in (n, samples))
    sigma = np.array([3, 3, 3, 1, 1] + [0] * (n - 5), dtype=float)
    return (u * sigma) @ v.T, sigma


def laplacian(run):
    links = run.table("links")
    adjacency = np.zeros((run["network.nodes"],) * 2)
    adjacency[links["from"], links["to"]] = 1
    return np.diag(adjacency.sum(1)) - adjacency


@pytest.mark.parametrize("radio", ["lrwpan", "wifi"])
@pytest.mark.parametrize("consensus", ROBUST)
def test_sums_are_right_on_physical_radios(dsvd, radio, consensus):
    assert dsvd("consensus", radio=radio, consensus=consensus)["error.sum"] < 1e-9


@pytest.mark.parametrize("consensus", ["robustPushSum", "chebyshev"])
def test_jitter_collides_and_still_converges(dsvd, consensus):
    runs = [
        dsvd("consensus", consensus=consensus, nodes=16, schedule=schedule)
        for schedule in ("tdma", "jitter")
    ]
    assert runs[1]["error.sum"] < 1e-9
    tdma, jitter = (
        run.table("nodes").framesReceived.sum() / run["cost.framesSent"] for run in runs
    )
    assert jitter < tdma


@pytest.mark.parametrize("consensus", ROBUST + TEXTBOOK)
def test_repeated_singular_values_survive(dsvd, write, consensus):
    matrix, sigma = repeated_values()
    for loss, burst in [(0, 0), (0.3, 0), (0.5, 4)] if consensus in ROBUST else [(0, 0)]:
        run = dsvd(
            "svd",
            radio="graph",
            consensus=consensus,
            loss=loss,
            burst=burst,
            degree=4,
            data=write("data.csv", matrix),
        )
        assert run["status"] == "ok"
        np.testing.assert_allclose(run.matrix("sigma"), [sigma] * 8, atol=1e-6)
        assert run["error.orthogonality"] < 1e-6 and run["error.reconstruction"] < 1e-6


def test_robust_push_sum_gives_a_right_svd_over_lrwpan(dsvd):
    run = dsvd("svd", consensus="robustPushSum", nodes=6, samples=6, topology="grid")
    assert run["error.sigma"] < 1e-8 and run["error.reconstruction"] < 1e-8


@pytest.mark.parametrize("consensus", TEXTBOOK)
def test_textbook_protocols_warn_under_loss(dsvd, consensus):
    run = dsvd("svd", radio="graph", consensus=consensus, loss=0.3, nodes=10, samples=3)
    assert run["status"] == "inaccurate" and run["error.sum"] > 1e-3
    assert "--consensus=robustPushSum" in run.stderr


@pytest.mark.parametrize("consensus", TEXTBOOK + ROBUST[:-1])
def test_ideal_and_graph_give_the_same_sums(dsvd, consensus):
    ideal, graph = (
        dsvd(
            "svd",
            radio=radio,
            consensus=consensus,
            nodes=12,
            samples=3,
            degree=4,
            rounds=25,
            rank=2,
            reorthogonalize="never",
        )
        for radio in ("ideal", "graph")
    )
    np.testing.assert_allclose(ideal.matrix("sigma"), graph.matrix("sigma"), rtol=1e-9)


@pytest.mark.parametrize("weights", ["metropolis", "bestConstant"])
def test_average_converges_at_its_second_eigenvalue(dsvd, weights):
    run = dsvd(
        "consensus",
        f"--ns3::dsvd::Average::Weights={weights}",
        radio="graph",
        consensus="average",
        rounds=200,
    )
    lap = laplacian(run)
    degree, values = np.diag(lap), np.linalg.eigvalsh(lap)
    links = (lap < 0) * (
        1 / (1 + np.maximum.outer(degree, degree))
        if weights == "metropolis"
        else 2 / (values[1] + values[-1])
    )
    second = np.sort(np.abs(np.linalg.eigvalsh(np.diag(1 - links.sum(1)) + links)))[-2]
    error = run.table("convergence").error
    assert 1 - (error[200] / error[150]) ** (1 / 50) == pytest.approx(1 - second, rel=0.01)


@pytest.mark.parametrize("topology,nodes", [("ring", 20), ("complete", 9), ("geometric", 30)])
def test_finite_time_takes_a_round_for_each_distinct_eigenvalue(dsvd, topology, nodes):
    run = dsvd(
        "consensus",
        radio="graph",
        consensus="finiteTime",
        topology=topology,
        nodes=nodes,
        rounds=3,
        agree=False,
    )
    distinct = np.count_nonzero(np.diff(np.linalg.eigvalsh(laplacian(run))) > 1e-9)
    error = run.table("convergence").error
    assert run["cost.framesSent"] == nodes * distinct
    assert len(error) == distinct + 1 and error.iloc[-1] < 1e-9


def test_finite_time_is_refused_where_rounding_swamps_it(dsvd):
    run = dsvd("consensus", radio="graph", consensus="finiteTime", nodes=150, expect=2)
    assert "hopeless" in run.stderr and "chebyshev" in run.stderr


DIRECTED_RING = "from,to\n" + "".join(f"n{i},n{(i + 1) % 7}\n" for i in range(7)) + "n2,n5\n"


@pytest.mark.parametrize("consensus,loss", [("pushSum", 0), ("robustPushSum", 0.3)])
def test_push_sums_agree_over_one_way_links(dsvd, write, consensus, loss):
    run = dsvd(
        "svd",
        radio="graph",
        consensus=consensus,
        loss=loss,
        samples=4,
        links=write("ring.csv", DIRECTED_RING),
    )
    assert run["error.sigma"] < 1e-8
    assert len(np.unique(run.matrix("sigma"), axis=0)) == 1


@pytest.mark.parametrize("consensus", ["average", "chebyshev", "finiteTime", "private"])
def test_one_way_links_are_refused_by_name(dsvd, write, consensus):
    run = dsvd(
        "consensus",
        radio="graph",
        consensus=consensus,
        links=write("ring.csv", DIRECTED_RING),
        expect=2,
    )
    assert "from n0 to n1 is one-way" in run.stderr and "pushSum" in run.stderr


@pytest.mark.parametrize("consensus", ["tree", "robustPushSum"])
def test_sums_are_right_on_the_grenoble_links(dsvd, real_data, consensus):
    for seed in range(1, 4):
        run = dsvd(
            "consensus",
            radio="graph",
            consensus=consensus,
            channel=26,
            RngRun=seed,
            links=real_data / "grenoble" / "grenoble.k7.gz",
        )
        assert run["error.sum"] < 1e-9 and len(run.table("sums")) == 50


def test_a_looser_tolerance_takes_fewer_rounds_and_is_met(dsvd):
    loose, tight = (
        dsvd(
            "consensus",
            radio="graph",
            consensus="robustPushSum",
            loss=0.3,
            tolerance=tolerance,
            agree=False,
        )
        for tolerance in (1e-3, 1e-8)
    )
    assert tight["error.sum"] < 1e-8 < loose["error.sum"] < 1e-3
    assert loose["network.rounds"] < tight["network.rounds"] / 2


def test_narrow_frames_halve_the_frames_and_still_agree(dsvd):
    wide, narrow = (
        dsvd("svd", radio="graph", nodes=24, samples=50, precision=bits) for bits in (64, 32)
    )
    assert 1e-9 < narrow["error.sum"] < 1e-6
    assert narrow["cost.dataFrames"] < 0.6 * wide["cost.dataFrames"]
    assert len(np.unique(narrow.matrix("sigma"), axis=0)) == 1


def test_a_lossless_tree_sum_takes_under_two_frames_a_link(dsvd):
    run = dsvd("svd", radio="graph", nodes=100, rank=4, algorithm="raEvd", reorthogonalize="never")
    assert 99 * 100 < run["cost.dataFrames"] < 0.8 * 2 * 99 * 100
    assert run.table("phases").framesSent[1:].max() <= 2 * 2 * 99


@pytest.mark.parametrize("consensus,samples", [("tree", 70000), ("finiteTime", 70000)])
def test_step_numbers_wrap_safely(dsvd, consensus, samples):
    run = dsvd(
        "svd",
        radio="graph",
        consensus=consensus,
        nodes=3,
        topology="line",
        loss=0.05,
        samples=samples,
        algorithm="raEvd",
    )
    assert run["cost.phases"] > 2**16 and run["error.sigma"] < 1e-9
