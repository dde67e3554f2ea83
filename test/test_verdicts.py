"""What a run says of itself: its status, its warnings, and what it refuses."""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

PRESSURES = dict(data=ROOT / "test" / "cases" / "pressures.csv", rank=4, degree=4, RngRun=1001)


def test_no_error_depends_on_the_accuracy(dsvd):
    loose, strict = (dsvd("svd", radio="ideal", rank=4, RngRun=1001, accuracy=accuracy)
                     for accuracy in (0.1, 1e-9))
    assert loose["error"] == strict["error"]
    assert loose["error.subspace"] == pytest.approx(0.122, abs=0.001)


@pytest.mark.parametrize("options", [dict(precision=16, reorthogonalize="never"),
                                     dict(arithmetic=32)])
def test_an_offset_excuses_no_loss_of_the_signal(dsvd, options):
    run = dsvd("svd", **PRESSURES, **options)
    x = pd.read_csv(PRESSURES["data"]).to_numpy().T
    u, sigma, _ = np.linalg.svd(x, full_matrices=False)
    found = np.linalg.qr(run.matrix("u"))[0]
    angle = np.linalg.norm(found - u[:, :4] @ (u[:, :4].T @ found), 2)
    assert run["error.subspace"] == pytest.approx(angle)
    assert angle > 0.05 or np.abs(run.matrix("sigma")[0] / sigma[:4] - 1).max() > 0.05
    assert run["status"] == "inaccurate" and "--center" in run.stderr
    assert dsvd("svd", center=True, **PRESSURES, **options)["status"] == "ok"


def test_prediction_keeps_the_signal_under_an_offset_in_16_bits(dsvd):
    run = dsvd("svd", precision=16, **PRESSURES)
    assert run["status"] == "ok" and run["error.subspace"] < 1e-3


def test_a_late_death_does_not_skip_the_checks_of_the_vectors(dsvd):
    options = dict(radio="graph", algorithm="raEvd", nodes=8, samples=30, rank=3, spectrum="1,1,1",
                   consensus="pushSum", agree=False)
    whole = dsvd("svd", **options)
    late = dsvd("svd", fail=f"3@{whole['cost.simulatedSeconds'] - 0.001}s", **options)
    assert whole["status"] == late["status"] == "inaccurate"
    assert "U lacks the rows of node 3" in late.stderr


@pytest.mark.parametrize("algorithm", ["directSvd1", "raSvd2"])
def test_a_result_that_outlives_a_node_is_checked_on_the_rest(dsvd, algorithm):
    options = dict(radio="graph", algorithm=algorithm, topology="line", nodes=5, samples=9, rank=3)
    end = dsvd("svd", **options)["cost.simulatedSeconds"]
    run = dsvd("svd", fail=f"4@{end - 1e-4}s", **options)
    assert run["status"] == "ok" and "U lacks the rows of node 4" in run.stderr
    assert run["error.orthogonality"] < 1e-12 and run["error.subspace"] is None


def test_truncation_before_a_death_is_excused(dsvd):
    run = dsvd("svd", radio="graph", nodes=4, samples=12, algorithm="directSvd1", rank=3,
               spectrum="4,3,2,1", sampleInterval="1s", fail="1@8s")
    assert run["status"] == "ok" and run["error.sigma"] > 1e-3


def test_what_merging_in_blocks_leaves_of_the_data_is_excused(dsvd):
    run = dsvd("svd", algorithm="mergeSvd", rank=4, block=50, environment="office", RngRun=2)
    assert run["status"] == "ok" and run["error.reconstruction"] == pytest.approx(0.0588, abs=1e-3)


def test_a_tie_at_the_cut_may_go_either_way(dsvd, write):
    data = write("ties.csv", "1,0,0\n0,1,0\n0,0,1\n1,1,0\n0,1,1\n0,0,1\n")
    for algorithm in ("raEvd", "directSvd1"):
        assert dsvd("svd", radio="ideal", data=data, rank=2, algorithm=algorithm)["status"] == "ok"


@pytest.mark.parametrize("options,named,left_out", [
    (dict(algorithm="directSvd1", reorthogonalize="always", accuracy=1e-16), [],
     ["--algorithm", "--reorthogonalize", "--consensus", "--precision"]),
    (dict(algorithm="raEvd", precision=32, accuracy=1e-9),
     ["--precision=64", "--algorithm=directSvd1"], ["--consensus", "--rounds"]),
    (dict(consensus="robustPushSum", rounds=3), ["more --rounds"], ["--tolerance", "--precision"]),
    (dict(consensus="pushSum", loss=0.2), ["robustPushSum"], [])])
def test_advice_never_names_what_is_in_use(dsvd, options, named, left_out):
    run = dsvd("svd", radio="graph", topology="line", nodes=6, samples=8, **options)
    assert run["status"] == "inaccurate"
    assert all(words in run.stderr for words in named)
    assert not any(words in run.stderr for words in left_out)


def test_a_sink_that_dies_with_the_result_gets_one_true_statement(dsvd):
    options = dict(radio="graph", nodes=4, samples=40, algorithm="collect", topology="complete")
    end = dsvd("svd", **options)["cost.simulatedSeconds"]
    run = dsvd("svd", fail=f"0@{end - 1e-4}s", expect=3, **options)
    assert "no surviving node holds a result" in run.stderr and "covers" not in run.stderr


def test_a_death_that_never_came_is_named(dsvd):
    run = dsvd("svd", radio="graph", fail="7@100s")
    assert run["status"] == "ok" and "node 7 was to die at 100 s" in run.stderr


@pytest.mark.parametrize("options,words", [
    (dict(radio="graph", samples=200, sampleInterval="24000h", sleep=True), "292"),
    (dict(radio="graph", delay="9000h"), "at most a day"),
    (dict(algorithm="collect", consensus="pushSum"), "--consensus=tree"),
    (dict(radio="ideal", consensus="pushSum", fail="1@0s"), "--radio=graph"),
    (dict(RngSeed=4294967295), "--RngSeed")])
def test_what_cannot_work_is_refused_before_the_run(dsvd, options, words):
    run = dsvd("svd", nodes=5, expect=2, **options)
    assert words in run.stderr and not run.folder.exists()


@pytest.mark.parametrize("program", ["consensus", "svd", "localize", "radar"])
def test_too_little_memory_for_the_blas_is_refused(dsvd, monkeypatch, program):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # Each more would take memory of its own
    run = dsvd(program, radio="graph", limit_bytes=220_000_000, expect=2)
    assert "ulimit" in run.stderr


@pytest.mark.parametrize("options", [
    dict(consensus="average", nodes=6, fail="2@0s"),
    dict(consensus="pushSum", topology="ring", nodes=16, fail="5@0s"),
    dict(consensus="robustPushSum", topology="grid", nodes=9, fail="4@0s,1@9s", loss=0.2)])
def test_gossip_adds_the_rounds_that_a_death_calls_for(dsvd, options):
    run = dsvd("consensus", radio="graph", **options)
    unharmed = dsvd("consensus", radio="graph", **(options | {"fail": ""}))
    assert run["error.sum"] < 1e-9
    assert run["network.rounds"] == unharmed["network.rounds"]
