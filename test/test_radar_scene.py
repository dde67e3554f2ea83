"""Radar in real time and space: clean channels, the physical scene and the fused detector."""

import numpy as np
import pytest

from conftest import ROOT
from tools import tool

CASES = ROOT / "test" / "cases"
LIGHT = 299_792_458
RECEIVERS = np.random.default_rng(7).uniform(0, 3000, (10, 2)).round()
TRANSMITTER = np.array([900, 2100])
Q = dict(radio="ideal", detector="frobenius", block=32, quiet="0:1280", target="1280:", pfa=0.15,
         maxDelay=4, maxDoppler=0.04, dataY=CASES / "radar-ref.npy")

# A fifth of the samples at five times the carrier: an echo turns as far, and needs 7 dB more.
SHORT = dict(samples=2000, carrier=3e9)


def to_csv(points):
    return "node,x,y\n" + "".join(f"r{i},{x},{y}\n" for i, (x, y) in enumerate(points))


@pytest.fixture
def scene(dsvd, write):
    def run(receivers=RECEIVERS, **options):
        return dsvd("radar", **dict(
            radio="ideal", detector="fused", sampleRate=1e6, transmitter="900,2100",
            positions=write("receivers.csv", to_csv(receivers))) | options)

    return run


def test_fused_goes_on_with_fewer_receivers_and_a_threshold_for_them(scene):
    run = scene(trials=12, snr=-15, pfa=0.25, sampleInterval="10s", fail="r0@35s,r1@35s,r2@35s",
                reboot="r3@75s-155s", **SHORT)
    rows = run.table("statistics")
    assert run["status"] == "ok" and run["error.statistic"] < 1e-9
    assert list(rows.receivers) == 4 * [10] + 4 * [7] + 8 * [6] + 8 * [7]
    assert rows.groupby("receivers").threshold.first().is_monotonic_increasing
    assert list(run.table("targets").block) == list(rows.index[rows.statistic > rows.threshold])
    assert run["detection.pd"] > 0.8 and run["detection.positionError"] < 100


def test_fused_says_when_too_few_receivers_are_left(scene):
    run = scene(RECEIVERS[:3], trials=2, sampleInterval="10s", fail="r2@15s", **SHORT)
    assert run["status"] == "inaccurate" and "fewer than three receivers" in run.stderr


@pytest.mark.parametrize("data, reference", [
    ("clean", "ref"), ("clutter", "ref"), ("skew", "ref"), ("dc", "dc-ref")])
def test_a_static_echo_a_skew_or_an_offset_hides_no_target(dsvd, data, reference):
    run = dsvd("radar", **Q | dict(data=CASES / f"radar-{data}.npy",
                                   dataY=CASES / f"radar-{reference}.npy"))
    assert (run["detection.detections"], run["detection.blocks"], run["status"]) == (20, 20, "ok")
    assert run.table("decisions").delay[40:].median() == 3
    assert ("moved a channel by up to 2 samples" in run.stderr) == (data == "skew")


@pytest.mark.parametrize("data, option", [("clutter", {"keepStatic": True}),
                                          ("skew", {"lineUp": False})])
def test_the_cleaning_can_be_turned_off(dsvd, data, option):
    run = dsvd("radar", data=CASES / f"radar-{data}.npy", **Q, **option)
    assert run["detection.detections"] < 10


def test_a_search_with_no_shifts_finds_a_static_echo(dsvd):
    run = dsvd("radar", radio="ideal", detector="frobenius", samples=64, snr=0, trials=20,
               echoDelay=2, maxDelay=3)
    assert run["detection.pd"] == 1
    assert (run.table("statistics").query("hypothesis == 1").delay == 2).all()


def test_drifting_clocks_take_the_papers_coherence(dsvd):
    options = dict(radio="ideal", detector="frobenius", samples=200, snr=-12, echoDelay=1,
                   maxDelay=1, trials=200)
    coherent, drifting = dsvd("radar", **options), dsvd("radar", clockDrift=40, **options)
    assert drifting["detection.pdHigh"] < coherent["detection.pdLow"]
    assert drifting["options.clockDrift"] == drifting["scene.driftPpm"] == 40
    assert "--sampleRate=1e6" in drifting.stderr


def test_a_motes_clock_leaves_the_papers_model_as_it_is(dsvd):
    plain, mote = (dsvd("radar", detector="glrt", trials=2, **options).table("statistics")
                   for options in ({"radio": "ideal"}, {"radio": "graph", "mote": "cc2650"}))
    assert list(plain.centralStatistic) == list(mote.centralStatistic)


def test_fused_finds_most_targets_of_minus_31_db_at_one_false_alarm_in_100(scene):
    run = scene(maxDelay=31, snr=-31 + 7, pfa=0.01, trials=100, **SHORT)
    assert run["status"] == "ok" and run["detection.pfa"] == 0.01 and run["detection.pd"] >= 0.85


def test_fused_places_a_target_of_minus_25_db_within_30_m(scene):
    run = scene(carrier=600e6, samples=10_000, maxDelay=31, snr=-25, trials=15)
    found = run.table("targets").merge(run.table("truth"), on="block")
    misses = np.hypot(found.x_x - found.x_y, found.y_x - found.y_y)
    assert list(run.table("targets")) == ["block", "x", "y", "vx", "vy"] and len(found) == 15
    assert run["detection.positionError"] == pytest.approx(misses.median()) and misses.median() < 30
    assert 0.4 < misses.median() / run["detection.uncertainty"] < 2
    assert run["detection.velocityError"] < 5
    tool("report", run.folder)
    assert all((run.folder / "report-files" / f"{name}.png").exists()
               for name in ("ambiguity", "targets"))


def test_clutter_raises_no_false_alarms(scene):
    clear, cluttered = (scene(snr=-15, trials=60, **SHORT, **options).table("statistics")
                        for options in ({}, {"clutter": 20}))
    before, after = (rows.statistic[rows.hypothesis == 0] for rows in (clear, cluttered))
    # What a fit leaves of clutter at the band's edges widens the statistic by half.
    assert after.std() < 1.25 * before.std() and after.mean() < before.mean() + 0.7
    assert (after > before.quantile(0.9)).mean() < 0.19
    assert (cluttered.statistic[cluttered.hypothesis == 1] > after.max()).mean() > 0.9


def test_the_papers_detector_needs_coherent_receivers_and_fused_does_not(scene):
    def detect(detector, drift):
        return scene(RECEIVERS / 30, transmitter="3000,3000", sampleRate=250e3, carrier=3e9,
                     samples=256, maxDelay=3, referenceSnr=-5, directSnr=-15, snr=-11, trials=25,
                     detector=detector, clockDrift=drift)["detection.pd"]

    assert detect("frobenius", 0) > detect("frobenius", 20) + 0.2
    assert detect("fused", 0) == pytest.approx(detect("fused", 20), abs=0.3)


def test_under_tsch_a_decision_takes_under_3_s_and_the_same_traffic_for_any_block(scene):
    long, short = (scene(radio="lrwpan", mac="tsch", trials=2, snr=-15, samples=samples)
                   for samples in (10_000, 1000))
    assert long["status"] == "ok" and 0.1 < long["perTrial.decisionSeconds"] < 3
    assert long["cost.realTimeShare"] == pytest.approx(0.01 / long["perTrial.decisionSeconds"],
                                                       rel=0.3)
    for key in "cost.sums", "cost.numbersPassed", "cost.framesSent":
        assert long[key] == short[key] > 0


@pytest.mark.parametrize("detector", ["crossCorrelation", "frobenius", "glrt"])
def test_every_detector_says_what_share_of_the_signal_it_keeps_up_with(dsvd, detector):
    run = dsvd("radar", radio="graph", detector=detector, trials=10, sampleRate=2e6)
    seconds = run["cost.simulatedSeconds"] - run["cost.setUpSeconds"]
    assert run["cost.realTimeShare"] == pytest.approx(20 * 5 / 2e6 / seconds, rel=0.05)


def test_a_mote_pays_for_its_own_map_and_must_hold_its_block(scene):
    def run(mote, **options):
        return scene(radio="graph", mote=mote, range=2000, arithmetic=32, trials=1, **SHORT,
                     **options)

    small, large, wired = run("cc2650"), run("nrf52840"), run("nrf52840", gateway=True)
    assert small["status"] == "inaccurate" and "RAM" in small.stderr
    assert "--rank" not in small.stderr
    assert large["status"] == "ok" and 32_000 < large["cost.peakBytes"] < 45_000
    assert small["perTrial.decisionSeconds"] > 5 * large["perTrial.decisionSeconds"]
    seconds = wired.table("nodes").computeSeconds[1:]
    assert 0.01 < seconds.min() and seconds.max() < 1.05 * seconds.min()
    assert {"ownPosition", "transmitterPosition"} <= set(large["priorKnowledge"])


def record(receivers, position, velocity, skews, blocks=14, length=2000):
    """Receivers with their own carriers and offsets. A target is in the last four blocks."""
    random = np.random.default_rng(5)
    times = np.arange(blocks * length) / 1e6

    def noise():
        return (random.standard_normal((len(times), 2)) @ [1, 1j]) / 2 ** 0.5

    def delay(metres):
        turns = np.fft.fftfreq(len(times), 1e-6) * metres / LIGHT
        return np.fft.ifft(sent * np.exp(-2j * np.pi * turns))

    def path(receiver, seconds):
        place = np.add(position, np.multiply(velocity, seconds))
        return np.linalg.norm(place - TRANSMITTER) + np.linalg.norm(place - receiver)

    sent = noise() * len(times) ** 0.5 * (abs(np.fft.fftfreq(len(times))) < 0.45)
    channels = []
    for receiver, skew in zip(receivers, skews):
        baseline = np.linalg.norm(receiver - TRANSMITTER)
        hertz = (path(receiver, 0) - path(receiver, 1e-3)) / 1e-3 * 3e9 / LIGHT
        echo = 0.25 * delay(path(receiver, 0)) * np.exp(2j * np.pi * hertz * times)
        heard = 5 * delay(baseline) + 2 * delay(baseline + 1000) + echo * (
            times >= times[-4 * length])
        mixer = np.exp(2j * np.pi * (random.uniform(-5e4, 5e4) * times + random.random()))
        channels.append([np.roll(heard * mixer, skew) + noise() + 3,
                         20 * delay(baseline) * mixer + noise() - 2j])
    return np.array(channels, np.complex64).swapaxes(0, 1)


def test_fused_places_a_target_in_recordings_that_were_made_elsewhere(scene, write):
    s, r = record(RECEIVERS[:5], (2300, 400), (-40, 70), skews=(0, 7, -3, 1, 120))
    files = {name: ",".join(str(write(f"{name}{i}.cf32", row.tobytes()))
                            for i, row in enumerate(rows))
             for name, rows in (("data", s), ("dataY", r))}
    run = scene(RECEIVERS[:5], radio="graph", loss=0.1, carrier=3e9, block=2000, quiet=":20000",
                target="20000:", **files)
    found = run.table("targets")
    assert run["status"] == "ok" and list(found.block) == [10, 11, 12, 13]
    np.testing.assert_allclose(found[["x", "y"]], [(2300, 400)] * 4, atol=40)
    np.testing.assert_allclose(found[["vx", "vy"]], [(-40, 70)] * 4, atol=10)
    assert "by up to 120 samples" in run.stderr
    assert "--carrier" in scene(RECEIVERS[:5], expect=2, **files).stderr


def test_receivers_in_one_spot_are_told_that_they_cannot_place_a_target(scene):
    run = scene(RECEIVERS / 60, transmitter="3000,3000", snr=-15, trials=3, **SHORT)
    assert "spread the --positions" in run.stderr


@pytest.mark.parametrize("options, words", [
    ({"positions": ""}, "give that as --positions"),
    ({"transmitter": ""}, "needs --transmitter"),
    ({"transmitter": "900"}, "X,Y"),
    ({"sampleRate": ""}, "--sampleRate"),
    ({"transmitter": "500000,5000000"}, "in the metres of --positions"),
    ({"maxDelay": 2000}, "too many cells"),
    ({"samples": 10**7}, "too many cells"),
    ({"detector": "frobenius", "maxDelay": 400, "maxSpeed": 1000}, "use --detector=fused"),
    ({"samples": 40}, "take longer blocks"),
    ({"sampleRate": 2}, "in Hz"),
    ({"maxDoppler": 0.001}, "--maxSpeed"),
    ({"echoDelay": 3}, "follows from the geometry"),
    ({"receivers": RECEIVERS[:2]}, "three or more receivers"),
    ({"receivers": [(0, 2100), (400, 2100), (2000, 2100)]}, "on one line"),
    ({"consensus": "pushSum"}, "tree"),
])
def test_a_scene_that_cannot_be_searched_is_refused(scene, options, words):
    run = scene(expect=2, **options)
    assert words in run.stderr and not run.folder.exists()
