"""The trackers' prediction, and the methods that the paper is compared with."""

import numpy as np
import pytest
from test_returns import angle, low_rank


def test_real_data_takes_one_phase_a_sample(intel):
    predicted, twice = (intel(radio="ideal", algorithm="directSvd1", rank=8, scoreRank=4,
                              reorthogonalize=how) for how in ("auto", "always"))
    assert predicted["cost.phases"] < 6000 and predicted["error.orthogonality"] < 1e-12
    assert predicted["error.subspace"] == pytest.approx(twice["error.subspace"], rel=1e-6)


@pytest.mark.parametrize("algorithm", ["raEvd", "directSvd1", "directSvd2", "cca"])
def test_every_tracker_predicts_a_slow_signal(dsvd, write, algorithm):
    random = np.random.default_rng(1)
    x, y = 20 + 0.01 * random.normal(size=(2, 8, 200)).cumsum(axis=2)
    files = {"dataY": write("y.csv", y)} if algorithm in ("directSvd2", "cca") else {}
    run = dsvd("svd", radio="ideal", algorithm=algorithm, rank=3, data=write("x.csv", x), **files)
    assert 200 <= run["cost.phases"] < 240


@pytest.mark.parametrize("iterations, error", [
    (1, 3.348745e-2), (10, 2.488518e-2), (52, 3.027265e-3), (156, 1.324524e-6)])
def test_dasf_has_the_errors_of_its_authors_toolbox(intel, iterations, error):
    run = intel(radio="ideal", algorithm="dasf", rank=1, iterations=iterations)
    assert run["error.subspace"] == pytest.approx(error, rel=1e-6)


def test_eight_steps_of_lanczos_find_intels_top_vectors(intel):
    run = intel(radio="ideal", algorithm="lanczos", rank=4, iterations=8)
    assert run["error.subspace"] < 1e-4 and run["cost.sums"] < 8 * 5760 + 100


@pytest.mark.parametrize("algorithm", ["lanczos", "dasf"])
@pytest.mark.parametrize("options", [
    dict(radio="graph", loss=0.2), dict(radio="lrwpan", center=True),
    dict(radio="graph", fail="2@3s"), dict(radio="graph", mac="tsch", gateway=True)])
def test_batch_rivals_converge_on_real_links(dsvd, write, algorithm, options):
    x = low_rank(1, is_complex=True, noise=0.05)[:6, :15]
    run = dsvd("svd", algorithm=algorithm, rank=2, degree=4, data=write("x.csv", x),
               sampleInterval="0.19s", **options)
    x = x[run.table("u").sensor]
    x = x - options.get("center", 0) * x.mean(axis=1, keepdims=True)
    assert run["status"] == "ok" and angle(run.matrix("u"), x, 2) < 1e-6


def test_each_node_is_the_root_in_turn(dsvd):
    run = dsvd("svd", algorithm="dasf", rank=2, nodes=6, samples=8, iterations=8,
               spectrum="3,2.9,2.8,2.7", topology="line")
    tree = run.table("tree")
    assert tree[tree.parent.isna()].node.tolist() == [0, 1, 2, 3, 4, 5, 0, 1]
    assert run["status"] == "inaccurate" and "more --iterations" in run.stderr


@pytest.mark.parametrize("is_complex", [False, True])
def test_past_is_yangs_recursion(dsvd, write, is_complex):
    x = low_rank(2, is_complex=is_complex, noise=0.3)
    w, p = np.eye(len(x), 2), np.eye(2) / np.linalg.norm(x[:2, 0]) ** 2
    for column in x.T:
        y = w.conj().T @ column
        gain = p @ y / (0.97 + y.conj() @ p @ y)
        p = (p - np.outer(gain, y.conj() @ p)) / 0.97
        w = w + np.outer(column - w @ y, gain.conj())
    run = dsvd("svd", algorithm="past", rank=2, forget=0.97, radio="graph", data=write("x.csv", x))
    assert angle(run.matrix("u"), w, 2) < 1e-9
    assert run["cost.sums"] < 2 * x.shape[1] + 10
