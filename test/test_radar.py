"""The radar program."""

import numpy as np
import pytest

PFA = [0.01, 0.05, 0.1, 0.3, 0.5]
PAPER_PD = [0.069, 0.199, 0.298, 0.558, 0.736]


@pytest.mark.parametrize("options, sums", [({}, 205), ({"rank": 1}, 35),
                                           ({"algorithm": "pmSvd2"}, 130)])
def test_the_roc_is_the_papers(dsvd, options, sums):
    run = dsvd("radar", radio="ideal", trials=10000, reorthogonalize="never", **options)
    roc = run.table("roc")
    np.testing.assert_allclose(np.interp(PFA, roc.pfa, roc.pd), PAPER_PD, atol=0.03)
    assert run["cost.sums"] == sums


def test_frobenius_gives_the_full_svds_statistic_in_16_sums(dsvd):
    full, direct, cheap = (dsvd("radar", radio="ideal", **options) for options in
                           ({}, {"algorithm": "directSvd2"}, {"detector": "frobenius"}))
    for run in (direct, cheap):
        np.testing.assert_allclose(run.table("statistics").statistic,
                                   full.table("statistics").statistic, rtol=1e-9)
    assert (cheap["cost.sums"], cheap["cost.phases"]) == (16, 2)


def test_glrt_detects_over_half_of_the_targets_at_a_tenth_false_alarms(dsvd):
    run = dsvd("radar", radio="ideal", detector="glrt", trials=2000)
    assert run["detection.pdLow"] >= 0.55
    assert run["cost.sums"] == 30


def test_the_reported_pd_follows_from_the_statistics(dsvd):
    run = dsvd("radar", radio="ideal", detector="frobenius", trials=400, pfa=0.25)
    rows = run.table("statistics")
    alarms = (rows.statistic > run["detection.threshold"]).groupby(rows.hypothesis).mean()
    assert list(alarms) == [0.25, run["detection.pd"]]
    roc = run.table("roc")
    assert ((roc.pdLow <= roc.pd) & (roc.pd <= roc.pdHigh)).all()
    assert roc.pd.is_monotonic_increasing and list(roc.iloc[-1, :2]) == [1, 1]


def test_the_confidence_bounds_cover_the_truth_and_are_not_much_wider_than_needed(dsvd):
    # With no signal to speak of, the true Pd equals the Pfa.
    runs = [dsvd("radar", radio="ideal", detector="frobenius", nodes=2, samples=2, trials=300,
                 snr=-100, pfa=0.3, RngRun=n).summary["detection"] for n in range(1, 41)]
    assert sum(run["pdLow"] <= 0.3 <= run["pdHigh"] for run in runs) >= 35
    assert np.mean([run["pdHigh"] - run["pdLow"] for run in runs]) < 0.18


@pytest.mark.parametrize("illuminators", [1, 3])
def test_the_snr_is_a_true_power_ratio_for_each_illuminator(dsvd, illuminators):
    # Without a target, S R^H / T tends to H H^H, and each column of H has |h|^2 = N 10^(snr/10).
    run = dsvd("radar", radio="ideal", rank=illuminators, algorithm="directSvd2", nodes=40,
               samples=300, snr=10, trials=4, illuminators=illuminators)
    rows = run.table("statistics")
    mean = rows.centralStatistic[rows.hypothesis == 0].mean()
    assert mean == pytest.approx(illuminators * 400 ** 2, rel=0.2)


@pytest.mark.parametrize("options", [{"radio": "lrwpan", "loss": 0.2}, {"radio": "wifi"},
                                     {"radio": "graph", "consensus": "robustPushSum", "loss": 0.2}])
def test_every_radio_and_protocol_gives_the_same_statistics(dsvd, options):
    common = dict(trials=2, nodes=6, rank=2)
    exact, run = dsvd("radar", radio="ideal", **common), dsvd("radar", **common, **options)
    np.testing.assert_allclose(run.table("statistics"), exact.table("statistics"), rtol=1e-6)
    assert run["perTrial.framesSent"] == run["cost.framesSent"] / 4


def test_sums_that_lose_mass_are_marked(dsvd):
    run = dsvd("radar", radio="graph", detector="glrt", consensus="pushSum", loss=0.3, trials=2)
    assert run["status"] == "inaccurate"
    assert "off the fusion centre's" in run.stderr


@pytest.mark.parametrize("is_complex", [False, True])
def test_a_users_own_samples_give_their_statistic(dsvd, write, is_complex):
    parts = np.random.default_rng(1).standard_normal((2, 2, 6, 8))
    s, r = parts[0] + 1j * parts[1] if is_complex else parts[0]
    expected = np.linalg.norm(s @ r.conj().T / 8) ** 2
    run = dsvd("radar", radio="graph", data=write("s.csv", s), dataY=write("r.csv", r))
    assert run["detection.statistic"] == pytest.approx(expected, rel=1e-9)
    assert list(run.table("statistics").centralStatistic) == [pytest.approx(expected)]


def test_a_dead_node_leaves_the_trials_so_far(dsvd):
    run = dsvd("radar", radio="graph", detector="glrt", sampleInterval="10s", fail="3@55s",
               topology="ring", expect=3)
    assert len(run.table("statistics")) == 6


@pytest.mark.parametrize("options, words", [
    ({"algorithm": "raSvd1"}, "scenario 2"),
    ({"detector": "glrt", "rank": 1}, "--rank does not apply to --detector=glrt"),
    ({"rank": 11}, "--rank=11"),
    ({"trials": 0}, "--trials"),
    ({"data": "s.csv"}, "--dataY"),
    ({"data": "s.csv", "dataY": "r.csv", "snr": 3}, "--snr does not apply"),
])
def test_options_that_do_not_fit_are_refused(dsvd, options, words):
    assert words in dsvd("radar", expect=2, **options).stderr
