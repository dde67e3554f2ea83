"""The svd program, end to end."""

import numpy as np
import pytest


def test_the_default_run_matches_lapack_at_every_node(dsvd):
    run = dsvd("svd")
    sigma = run.matrix("sigma")
    assert sigma.shape == (30, 30)
    assert np.abs(sigma - 10 / np.arange(1, 31) ** 2).max() < 1e-9
    assert run["status"] == "ok"
    assert run["options.radio"] == "lrwpan"
    assert len(run.table("links")) < 30 * 29 / 2


@pytest.mark.parametrize("radio", ["lrwpan", "graph"])
def test_loss_costs_frames_and_no_accuracy(dsvd, radio):
    clean = dsvd("svd", radio=radio, nodes=12, samples=20)
    lossy = dsvd("svd", radio=radio, nodes=12, samples=20, loss=0.3)
    assert lossy["error.sigma"] < 1e-9
    assert lossy["cost.framesSent"] > 1.3 * clean["cost.framesSent"]


@pytest.mark.parametrize("radio", ["lrwpan", "graph", "ideal"])
def test_the_same_rng_run_gives_the_same_files(dsvd, radio):
    loss = {} if radio == "ideal" else {"loss": 0.1}
    runs = [dsvd("svd", radio=radio, nodes=8, samples=9, RngRun=n, **loss) for n in (3, 3, 4)]
    files = [{f.name: f.read_bytes() for f in run.folder.glob("*.csv")} for run in runs]
    assert files[0] == files[1]
    assert files[0]["u.csv"] != files[2]["u.csv"]


def test_one_rng_run_gives_one_network_and_one_matrix_on_every_radio(dsvd):
    a = dsvd("svd", radio="ideal", nodes=8, samples=9, consensus="pushSum")
    b = dsvd("svd", radio="lrwpan", nodes=8, samples=9, algorithm="raEvd")
    assert a.table("positions").equals(b.table("positions"))
    np.testing.assert_allclose(a.matrix("u"), b.matrix("u"), atol=1e-6)


def test_the_intel_lab_gives_its_top_four_values_at_rank_eight(dsvd, real_data):
    lab = real_data / "intel-lab"
    run = dsvd("svd", data=lab / "temperatures.txt", positions=lab / "positions.txt",
               range=10, rank=8, radio="graph")
    expected = [12115.67897224, 647.76383582, 305.81681423, 230.08978739]
    np.testing.assert_allclose(run.matrix("sigma")[:, :4], [expected] * 52, rtol=0.005)
    assert run["status"] == "ok"
