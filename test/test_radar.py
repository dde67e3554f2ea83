"""The radar program."""

import numpy as np
import pytest

from conftest import ROOT
from tools import tool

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


def test_truncation_excuses_only_what_a_fusion_centre_would_lose(dsvd):
    options = dict(radio="ideal", algorithm="directSvd2", rank=4, trials=500)
    exact = dsvd("radar", **options)
    assert exact["status"] == "ok"
    assert exact["error.statistic"] == pytest.approx(0.06, abs=0.01)
    run = dsvd("radar", consensus="chebyshev", agree=False, **options)
    assert run["status"] == "inaccurate" and run["error.statistic"] > 1
    assert "--agree=true" in run.stderr and "directSvd2" not in run.stderr


@pytest.mark.parametrize("algorithm", ["raSvd2", "directSvd2"])
def test_a_large_loss_to_truncation_is_said(dsvd, algorithm):
    run = dsvd("radar", radio="ideal", rank=1, samples=12, trials=200, algorithm=algorithm)
    assert run["status"] == "ok" and run["error.statistic"] == pytest.approx(0.75, abs=0.01)
    assert "truncation explains that, so raise --rank" in run.stderr


def test_a_power_method_may_stop_early_but_not_far_short(dsvd):
    papers, hasty = (dsvd("radar", radio="ideal", algorithm="pmSvd2", powerIterations=count)
                     for count in (10, 1))
    assert papers["status"] == "ok" and "--rank" not in papers.stderr
    assert hasty["status"] == "inaccurate" and "falls short" in hasty.stderr


@pytest.mark.parametrize("is_complex", [False, True])
def test_a_users_own_samples_give_their_statistic(dsvd, write, is_complex):
    parts = np.random.default_rng(1).standard_normal((2, 2, 6, 8))
    s, r = parts[0] + 1j * parts[1] if is_complex else parts[0]
    expected = np.linalg.norm(s @ r.conj().T / 8) ** 2
    run = dsvd("radar", radio="graph", data=write("s.csv", s), dataY=write("r.csv", r))
    assert run["detection.statistic"] == pytest.approx(expected, rel=1e-9)
    assert list(run.table("statistics").centralStatistic) == [pytest.approx(expected)]


def draw_normal(random, *shape):
    return random.standard_normal(shape) + 1j * random.standard_normal(shape)


def test_few_channels_of_many_samples_cost_sums_in_proportion_to_the_samples(dsvd, write):
    s, r = draw_normal(np.random.default_rng(2), 2, 4, 3000)
    files = dict(radio="ideal", data=write("s.csv", s), dataY=write("r.csv", r))
    glrt, frobenius = (dsvd("radar", detector=name, **files) for name in ("glrt", "frobenius"))
    assert glrt["detection.statistic"] == pytest.approx(
        np.linalg.norm(np.vstack([s, r]), 2) ** 2 - np.linalg.norm(s + r, 2) ** 2 / 2, rel=1e-9)
    assert frobenius["detection.statistic"] == pytest.approx(
        np.linalg.norm(s @ r.conj().T / 3000) ** 2, rel=1e-9)
    assert (glrt["cost.sums"], frobenius["cost.sums"]) == (2 * 4 * 3000, 4 * 3000 + 1)


BLOCK, DELAY, DOPPLER = 64, 3, 0.021


def record(blocks, target=slice(0), seed=3):
    """Three sensors under a direct path of 13 dB, with an echo of -3 dB in the target's blocks."""
    direct, echo = np.exp(2j * np.pi * np.random.default_rng(0).random((2, 3, 1)))
    random = np.random.default_rng(seed)
    sent = draw_normal(random, blocks * BLOCK)
    present = np.zeros(blocks)
    present[target] = 1
    late = np.roll(sent, DELAY) * np.exp(2j * np.pi * DOPPLER * np.arange(len(sent)))
    s, r = 4.5 * direct * sent + draw_normal(random, 2, 3, len(sent))
    return (s + 0.7 * echo * late * np.repeat(present, BLOCK)).round(3), r.round(3)


@pytest.fixture
def listen(dsvd, write):
    def run(channels, **options):
        options = dict(radio="ideal", detector="frobenius", block=BLOCK) | options
        return dsvd("radar", data=write("s.csv", channels[0]), dataY=write("r.csv", channels[1]),
                    **options)

    return run


def test_the_search_finds_a_delayed_shifted_echo_that_the_plain_statistic_misses(listen):
    channels = record(700, slice(600, None))
    known = dict(quiet=f":{200 * BLOCK}", target=f"{600 * BLOCK}:", pfa=0.05)
    plain = listen(channels, **known)
    search = listen(channels, maxDelay=4, maxDoppler=0.03, **known)
    assert plain["detection.pd"] < 0.2 and search["detection.pd"] > 0.95
    for run in (plain, search):
        rows = run.table("decisions")
        assert run["status"] == "ok" and list(rows["sample"]) == list(range(0, 700 * BLOCK, BLOCK))
        assert (rows.detected == (rows.statistic > run["detection.threshold"])).all()
        assert run["detection.pfaLow"] < rows.detected[200:600].mean() < run["detection.pfaHigh"]
        assert rows.detected[600:].mean() == run["detection.pd"]
        assert run.table("roc").pd.is_monotonic_increasing
    assert rows.delay[600:].median() == DELAY
    # The shift lies midway between two cells, so either will do.
    assert rows.doppler[600:].median() == pytest.approx(DOPPLER, abs=0.3 / (BLOCK - 4))
    tool("report", search.folder)
    assert (search.folder / "report-files" / "decisions.png").exists()


def test_quiet_files_set_the_threshold_that_the_same_stretch_does(listen, write):
    s, r = record(60, slice(50, None))
    cut = 40 * BLOCK
    stretch = listen((s, r), quiet=f"0:{cut}")
    files = listen((s[:, cut:], r[:, cut:]), quietData=write("qs.csv", s[:, :cut]),
                   quietDataY=write("qr.csv", r[:, :cut]), radio="graph", loss=0.1)
    quiet = np.sort(stretch.table("decisions").statistic[:40])
    assert stretch["detection.threshold"] == quiet[-4] and stretch["detection.pfa"] == 4 / 41
    assert files["detection.threshold"] == pytest.approx(quiet[-4], rel=1e-12)
    assert list(files.table("decisions").detected) == list(stretch.table("decisions").detected[40:])
    assert "say where there is one with --target" in files.stderr


def test_blocks_with_no_quiet_stretch_give_statistics_and_no_decision(listen):
    s, r = (channel.real for channel in record(3))
    run = listen((s, r), block=50)
    rows = run.table("decisions")
    np.testing.assert_allclose(rows.statistic, [
        np.linalg.norm(s[:, t:t + 50] @ r[:, t:t + 50].T / 50) ** 2 for t in (0, 50, 100)])
    assert rows.detected.isna().all()
    assert "no threshold" in run.stderr and "the last 42 samples" in run.stderr


def test_the_search_takes_synthetic_trials_and_a_truncated_svd(dsvd):
    run = dsvd("radar", radio="ideal", nodes=4, samples=34, snr=3, trials=10, echoDelay=2,
               echoDoppler=-1 / 64, maxDelay=2, maxDoppler=1 / 64, rank=1)
    found = run.table("statistics").query("hypothesis == 1")
    assert run["status"] == "ok" and run["detection.cells"] == 8
    assert (found.delay == 2).all() and found.doppler.median() == -1 / 64


@pytest.mark.parametrize("options, words", [
    ({"block": 2000}, "above the 1280 samples"),
    ({"block": 0, "quiet": "0:640"}, "cut it into trials with --block"),
    ({"pfa": 0.2}, "without --quiet"),
    ({"quiet": "0:640", "pfa": 0.01}, "at least 99 blocks"),
    ({"quiet": "0-640"}, "FROM:TO"),
    ({"quiet": "0:1281"}, "from 0 to 1280"),
    ({"quiet": "10:100"}, "no whole block"),
    ({"quiet": "0:640", "target": "500:"}, "overlaps --quiet"),
    ({"quietData": "s.csv"}, "give both"),
    ({"maxDelay": 63}, "--maxDelay=63"),
    ({"maxDelay": 1, "detector": "glrt"}, "cannot search"),
])
def test_a_recording_that_cannot_be_judged_is_refused(listen, options, words):
    assert words in listen(record(20), expect=2, **options).stderr


def test_a_users_detector_is_run_and_judged_by_its_own_rule(listen):
    s, r = record(2)
    own = dict(load=ROOT / "examples" / "plugins" / "dsvd-energy-detector.cc", block=0)
    run = listen((s, r), detector="EnergyDetector", **own)
    assert run["status"] == "ok" and run["cost.sums"] == 1
    assert run["detection.statistic"] == pytest.approx(np.linalg.norm(s - r) ** 2)
    assert "fused or EnergyDetector" in listen((s, r), detector="energy", expect=2, **own).stderr


def test_a_network_that_is_cut_leaves_the_trials_so_far(dsvd):
    run = dsvd("radar", radio="graph", detector="glrt", sampleInterval="10s", fail="3@55s,6@55s",
               topology="line", expect=3)
    assert len(run.table("statistics")) == 6


def draw_channels(samples, seed):
    """Eight receivers of unlike gains that hear one illuminator, and no target."""
    random = np.random.default_rng(seed)

    def draw(*shape):
        return random.normal(size=shape) + 1j * random.normal(size=shape)

    direct = np.ones((8, 1)) * draw(1, samples)
    return [(direct + draw(8, samples)) * np.arange(8, 0, -1)[:, None] for _ in range(2)]


@pytest.fixture
def decide(dsvd, tmp_path):
    def run(s, r, **options):
        np.save(tmp_path / "s.npy", s.T)
        np.save(tmp_path / "r.npy", r.T)
        return dsvd("radar", data="s.npy", dataY="r.npy", topology="complete", **options)

    return run


@pytest.mark.parametrize("radio", ["ideal", "graph"])
@pytest.mark.parametrize("options", [
    {"detector": "frobenius"}, {}, {"algorithm": "directSvd2"},
    {"algorithm": "pmSvd2", "powerIterations": 30}])
def test_each_trial_is_decided_by_the_receivers_that_are_there(decide, radio, options):
    s, r = draw_channels(4 * 40, 1)
    run = decide(s, r, block=4, radio=radio, sampleInterval="100s", fail="1@500.05s",
                 outage="0@950s-1950s", reboot="2@0s-250s,5@1450s-2950s", **options)
    rows = run.table("statistics")
    assert run["status"] == "ok" and len(rows) == 40
    for trial, away in (1, [2]), (7, [1]), (12, [0, 1]), (17, [0, 1, 5]), (25, [1, 5]), (39, [1]):
        own_s, own_r = (np.delete(each, away, 0)[:, 4 * trial:4 * trial + 4] for each in (s, r))
        values = np.linalg.svd(own_s @ own_r.conj().T / 4, compute_uv=False)
        values = values[:1] if "powerIterations" in options else values
        assert rows.statistic[trial] == pytest.approx(np.sum(values ** 2), rel=1e-5)
        assert rows.receivers[trial] == 8 - len(away)
    members = run.table("members").query("node == 0")
    left, joined = members["sample"]
    assert left == 10 and joined in (20, 21)
    assert run.table("nodes").availability[0] == pytest.approx(1 - (joined - left) / 40)


@pytest.mark.parametrize("options", [{"detector": "frobenius"}, {"detector": "glrt"},
                                     {"algorithm": "directSvd2", "rank": 1}])
def test_fewer_receivers_keep_the_false_alarm_rate(decide, options):
    # All receivers decide the quiet blocks. Then the three loudest leave, and one comes back.
    run = decide(*draw_channels(4 * 3000, 2), block=4, quiet=":4000", pfa=0.1, radio="ideal",
                 sampleInterval="1s", fail="0@999.5s,1@999.5s", outage="2@999.5s-1999.5s",
                 **options)
    rows = run.table("decisions")[1000:]
    assert run["status"] == "ok" and rows.threshold.nunique() == 2
    for rate in rows.groupby("threshold").detected.mean():
        assert rate == pytest.approx(0.1, abs=0.04)  # Three standard deviations
    assert (rows.statistic > run["detection.threshold"]).mean() < 0.02
    assert run["detection.pd"] == pytest.approx(rows.detected.mean())


@pytest.mark.parametrize("options", [{"detector": "glrt"}, {"algorithm": "directSvd2"}])
def test_one_observation_is_taken_again_among_the_members(decide, options):
    s, r = draw_channels(6, 3)
    run = decide(s, r, radio="ideal", sampleInterval="1s", fail="1@2.5s", reboot="4@0.5s-1.5s",
                 outage="6@0.5s-3.5s", **options)
    rest = decide(np.delete(s, [1, 4], 0), np.delete(r, [1, 4], 0), radio="ideal", **options)
    assert run["status"] == "ok"
    assert run["detection.statistic"] == pytest.approx(rest["detection.statistic"], rel=1e-9)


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
