"""Real motes: currents, computing, 32-bit numbers and clocks that drift."""

import numpy as np
import pytest

SLEEPY = dict(radio="graph", algorithm="directSvd1", rank=2, nodes=9, topology="grid", sleep=True,
              sampleInterval="31s")


@pytest.mark.parametrize("mote,power,milliamperes", [
    ("telosb", -10, [11, 18.8, 0.02, 1.8]), ("cc2538", 3, [29, 20, 0.0013, 14]),
    ("cc2650", 0, [6.1, 5.9, 0.016, 2.9]), ("nrf52840", 8, [16.4, 6.53, 0.0032, 3.3])])
def test_a_mote_draws_its_currents(dsvd, mote, power, milliamperes):
    run = dsvd("svd", "--ns3::dsvd::Mote::StartUp=0s", mote=mote, txPower=power, samples=4,
               **SLEEPY)
    nodes = run.table("nodes")
    for state, current in zip(["transmit", "listen", "sleep", "compute"], milliamperes):
        assert (nodes[f"{state}Seconds"] > 0).all()
        np.testing.assert_allclose(nodes[f"{state}Joules"],
                                   3e-3 * current * nodes[f"{state}Seconds"])
    np.testing.assert_allclose(nodes.filter(like="Joules").sum(axis=1), 2 * nodes.energyJoules)
    assert run["cost.computeJoules"] == pytest.approx(nodes.computeJoules.sum())
    assert run["cost.computeSeconds"] == nodes.computeSeconds.max()


def test_a_mote_of_ones_own_is_a_set_of_attributes(dsvd):
    slow, fast = (dsvd("svd", f"--ns3::dsvd::Mote::ProcessorHz={hertz}", mote="cc2650", samples=9,
                       **SLEEPY) for hertz in (1e5, 1e7))
    assert slow["cost.computeSeconds"] == pytest.approx(100 * fast["cost.computeSeconds"], rel=1e-3)
    assert slow["cost.latencySeconds"] > fast["cost.latencySeconds"] + 0.1


def test_a_slow_start_up_is_paid_at_every_sample(dsvd):
    quick, slow = (dsvd("svd", f"--ns3::dsvd::Mote::StartUp={time}", mote="cc2650", clockDrift=0,
                        samples=101, **SLEEPY).table("nodes") for time in ("0ms", "20ms"))
    np.testing.assert_allclose(slow.listenSeconds - quick.listenSeconds, 100 * 0.02, rtol=0.02)
    np.testing.assert_allclose(slow.listenJoules - quick.listenJoules, 100 * 0.02 * 3 * 2.4e-3,
                               rtol=0.05)


def test_a_run_that_overflows_its_mote_is_not_ok_and_has_no_lifetime(dsvd):
    options = dict(radio="graph", mote="cc2650", algorithm="raSvd1", rank=4, battery=20000)
    run = dsvd("svd", samples=700, **options)
    assert run["status"] == "inaccurate" and "does not fit" in run.stderr
    assert "a lower --rank" in run.stderr
    assert run["cost.peakBytes"] == run.table("nodes").peakBytes.max() == 8 * (700 * 5 + 8)
    assert run["cost.lifetimeSeconds"] is None and run.table("nodes").lifetimeSeconds.isna().all()
    narrow = dsvd("svd", samples=700, arithmetic=32, **options)
    assert narrow["status"] == "ok" and narrow["cost.lifetimeSeconds"] > 0


def test_the_samples_of_a_window_take_memory(dsvd):
    short, long = (dsvd("svd", radio="ideal", algorithm="raEvd", nodes=4, window=window)
                   for window in (10, 60))
    assert long["cost.peakBytes"] - short["cost.peakBytes"] == 8 * 50


@pytest.mark.parametrize("options", [dict(algorithm="directSvd1"),
                                     dict(algorithm="mergeSvd", block=50)])
def test_memory_does_not_grow_with_the_stream_and_v_is_still_given(dsvd, write, options):
    random = np.random.default_rng(1)
    x = random.normal(size=(6, 4)) @ random.normal(size=(4, 100_000))
    x += 1e-6 * random.normal(size=x.shape)
    np.save(path := write("x.npy", b""), x.T)
    short, long = (dsvd("svd", radio="ideal", data=path, rank=4, samples=samples, **options)
                   for samples in (100, 100_000))
    assert short["cost.peakBytes"] == long["cost.peakBytes"] < 10_000
    v = long.table("v").to_numpy()[:, 1:]
    np.testing.assert_allclose(long.matrix("u") * long.matrix("sigma")[0] @ v.T, x, atol=1e-5)


def test_a_gateway_has_no_battery_no_limit_on_memory_and_computes_for_free(dsvd):
    options = SLEEPY | dict(algorithm="collect", mote="cc2650", battery=20000, samples=400, sink=4)
    mote, wired = dsvd("svd", **options), dsvd("svd", gateway=True, **options)
    assert mote["status"] == "inaccurate" and "try --gateway" in mote.stderr
    nodes = wired.table("nodes")
    assert wired["status"] == "ok" and list(nodes.lifetimeSeconds.isna()) == list(nodes.node == 4)
    assert nodes.computeJoules[4] == 0 < mote.table("nodes").computeJoules[4]
    assert wired["cost.peakBytes"] == 8 * 400 < nodes.peakBytes[4]


@pytest.mark.parametrize("options,words", [(dict(radio="ideal"), "--radio=graph"),
                                           (dict(consensus="pushSum"), "--consensus=tree")])
def test_a_gateway_needs_a_radio_and_a_sink(dsvd, options, words):
    assert words in dsvd("svd", gateway=True, expect=2, **options).stderr


def test_a_node_on_the_mains_has_no_battery(dsvd):
    run = dsvd("svd", radio="graph", nodes=6, sampleInterval="1s", battery=1, mains="0,5", expect=3)
    nodes = run.table("nodes")
    assert list(nodes.state == "dead") == list(nodes.lifetimeSeconds > 0) == [0, 1, 1, 1, 1, 0]


@pytest.mark.parametrize("algorithm", ["directSvd1", "raEvd", "raSvd1", "directSvd2", "raSvd2",
                                       "mergeSvd", "collect", "pmSvd1"])
@pytest.mark.parametrize("radio", ["ideal", "graph"])
def test_thirty_two_bits_give_four_digits(dsvd, algorithm, radio):
    run = dsvd("svd", radio=radio, algorithm=algorithm, arithmetic=32, nodes=6, samples=20, rank=3,
               spectrum="4.1,2.3,1.1", complex=radio == "ideal")
    sigma = run.matrix("sigma")
    assert run["status"] == "ok" and 1e-9 < run["error.sigma"] < 1e-5
    assert algorithm.startswith(("ra", "pm")) or (sigma == sigma.astype(np.float32)).all()


def test_u_stays_orthogonal_on_a_long_stream(dsvd):
    kept, left = (dsvd("svd", radio="ideal", algorithm="directSvd1", arithmetic=32, nodes=10,
                       rank=4, samples=20000, reorthogonalize=how)["error.orthogonality"]
                  for how in ("auto", "never"))
    assert kept < 1e-5 and kept < left / 5


def test_the_intel_lab_keeps_its_values_in_32_bits(dsvd, real_data):
    run = dsvd("svd", data=real_data / "intel-lab" / "temperatures.txt", rank=8, radio="ideal",
               algorithm="directSvd1", arithmetic=32)
    np.testing.assert_allclose(run.matrix("sigma")[0, :4], [12115.679, 647.764, 305.817, 230.090],
                               rtol=0.005)
    assert run["status"] == "ok"


def test_a_day_of_drift_is_kept_in_check(dsvd):
    options = SLEEPY | dict(samples=2788, battery=20000)
    perfect, kept = (dsvd("svd", clockDrift=ppm, **options) for ppm in (0, 30))
    assert kept["status"] == "ok" and kept["cost.retryFrames"] == 0
    assert kept["cost.bytesSent"] > perfect["cost.bytesSent"]
    assert 0.9 < kept["cost.lifetimeSeconds"] / perfect["cost.lifetimeSeconds"] < 1
    assert kept["cost.latencySeconds"] == pytest.approx(perfect["cost.latencySeconds"], rel=0.2)
    lost = dsvd("svd", "--ns3::dsvd::SensorApplication::KeepTime=false", clockDrift=30, expect=None,
                **options)
    assert lost["cost.dutyCycle"] > 5 * kept["cost.dutyCycle"]


@pytest.mark.parametrize("consensus", ["robustPushSum", "pushSum", "chebyshev"])
def test_gossip_fails_over_a_day_unless_it_keeps_time(dsvd, consensus):
    options = SLEEPY | dict(nodes=4, samples=5, sampleInterval="6h", clockDrift=30,
                            consensus=consensus)
    assert dsvd("svd", **options)["status"] == "ok"
    if consensus == "pushSum":
        assert dsvd("svd", "--ns3::dsvd::SensorApplication::KeepTime=false", expect=None,
                    **options)["status"] != "ok"


def test_nodes_that_only_wait_keep_time_with_beacons(dsvd):
    run = dsvd("svd", clockDrift=30, trace=True,
               **(SLEEPY | dict(algorithm="collect", samples=600)))
    beacons = run.table("frames").query("kind == 'sync' and event == 'send'")
    assert len(beacons) == pytest.approx(9 * 600 / 2, rel=0.02)
    assert run["cost.setUpFrames"] > len(beacons) and run["cost.retryFrames"] == 0
    assert run["cost.dutyCycle"] < 0.003
