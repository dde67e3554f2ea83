"""What the hardware does to a figure: 16-bit frames, Wi-Fi, and the work of a mote's MAC."""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from tools import dissect

CASES = ROOT / "test" / "cases"


@pytest.mark.parametrize("algorithm", ["cca", "directSvd2"])
def test_sixteen_bits_serve_sums_of_unlike_size(dsvd, algorithm):
    run = dsvd("svd", radio="graph", precision=16, algorithm=algorithm)
    assert run["status"] == "ok"


@pytest.mark.parametrize("options,metres", [
    (dict(side=1000, precision=16, RngRun=1001), 20), (dict(algorithm="mergeSvd"), 0.02)])
def test_localization_gives_a_map(dsvd, options, metres):
    run = dsvd("localize", noise=0.01, radio="graph", **options)
    assert run["status"] == "ok" and run["error.rmse"] < metres


@pytest.mark.parametrize("network", [dict(radio="graph", loss=0.2),
                                     dict(mac="tsch", mote="cc2650")])
@pytest.mark.parametrize("block", [1, 7, 0])
def test_a_collection_keeps_each_sensors_digits(dsvd, write, network, block):
    """Sensors of unlike size share the frames that their readings are forwarded in."""
    sizes = 10.0 ** np.array([0, 6, -2, 3, 0, 5, -1, 2])[:, None]
    data = sizes * np.random.default_rng(1).normal(size=(8, 120))
    run = dsvd("svd", data=write("a.csv", data), algorithm="collect", precision=16, block=block,
               topology="line", sampleInterval="10s", **network)
    rebuilt = run.matrix("u") * run.matrix("sigma")[0] @ run.matrix("v").T
    np.testing.assert_allclose(rebuilt, data, rtol=2.0 ** -15, atol=1e-7)


def test_long_sums_in_sixteen_bits_are_agreed_to_the_bit(dsvd):
    run = dsvd("svd", radio="graph", algorithm="directSvd1", nodes=70, samples=70, precision=16,
               loss=0.1)
    sigma = run.matrix("sigma")
    assert run["status"] == "ok" and len(sigma) == 70 and (sigma == sigma[0]).all()


def test_a_short_outage_in_a_trace_cuts_its_node_off(dsvd):
    run = dsvd("svd", links=CASES / "short-outage.k7", replay=True, radio="graph", channel=11,
               algorithm="raEvd", rank=2, sampleInterval="1min", samples=200, trace=True,
               expect=None)
    heard = run.table("frames").query("event == 'receive' and node == 5").seconds
    assert heard.between(7100, 7200).any() and not heard.between(7200, 9000).any()


def test_every_reception_has_a_strength(dsvd):
    frames = dsvd("svd", algorithm="directSvd1", rank=4, samples=10, loss=0.1, trace=True,
                  RngRun=6).table("frames")
    strengths = frames.query("event == 'receive'").rssi
    assert strengths.notna().all() and strengths.min() < -106.5  # Beyond the edge of the range


def test_one_sensors_gap_raises_no_alarms_at_the_others(dsvd):
    default, held = (dsvd("svd", data=CASES / "outage.csv", radio="ideal", algorithm="directSvd1",
                          center=True, rank=2, alarm=0.001, **options)
                     for options in ({}, dict(gaps="hold")))
    assert default["alarms.judged"] > 3000 and default["alarms.count"] <= 2
    assert held["alarms.count"] > 6


def test_wifi_hurts_grenobles_weak_links_as_measured(dsvd, real_data):
    path = real_data / "grenoble" / "grenoble.k7.gz"
    classes = [-83, -75, -65, -55, 0]
    links = pd.read_csv(path, skiprows=1).query("channel == 12").groupby(["src", "dst"])
    links = links[["mean_rssi", "pdr"]].mean()
    measured = 1 - links.groupby(pd.cut(links.mean_rssi, classes)).pdr.mean().to_numpy()
    run = dsvd("svd", links=path, channel=12, sensitivity=-86.5, interference=0.045, rounds=100,
               algorithm="raEvd", rank=10, samples=1, consensus="robustPushSum", agree=False,
               trace=True, expect=None)
    frames = run.table("frames").query("kind == 'gossip' and rssi == rssi")
    sent = (frames.event == "drop").groupby(pd.cut(frames.rssi, classes)).mean().to_numpy()
    survey = run.table("links")
    expected = 1 - survey.groupby(pd.cut(survey.rssi, classes)).delivery.mean().to_numpy()
    for lost in sent, expected:
        assert (np.abs(np.log2(lost[:3] / measured[:3])) < 1).all() and lost[3] < 0.005


@pytest.mark.parametrize("radio", ["graph", "lrwpan"])
def test_csma_pays_the_processor_and_the_fixed_charge_of_each_frame(dsvd, radio):
    def run(*attributes):
        return dsvd("svd", *(f"--ns3::dsvd::Mote::{each}" for each in attributes), radio=radio,
                    mote="cc2650", nodes=2, topology="line", samples=50, rank=1)

    free, paid = run("SendChargeC=0", "ReceiveChargeC=0"), run()
    joules = free.table("nodes").slotJoules.sum()
    assert joules == pytest.approx(3 * 2.9e-3 * 2 * free["cost.airtimeSeconds"], rel=0.05)
    assert paid.table("nodes").slotJoules.sum() - joules == pytest.approx(
        3 * (1.5e-6 + 8.7e-6) * paid["cost.framesSent"], rel=0.05)


@pytest.mark.parametrize("mote,slot,offset,ack_delay", [
    ("telosb", 15000, 4000, 4000), ("cc2650", 10000, 2120, 1000)])
def test_a_mote_has_its_own_timeslot(dsvd, mote, slot, offset, ack_delay):
    run = dsvd("svd", radio="graph", mac="tsch", mote=mote, clockDrift=0, nodes=2, rank=1,
               topology="line", samples=20, sampleInterval="31s", pcap=True)
    packets = dissect(run.folder / "capture.pcap", "frame.time_epoch", "frame.len",
                      "wpan.frame_type")
    starts = 1e6 * packets["frame.time_epoch"].astype(float)
    is_ack = packets["wpan.frame_type"].str.endswith("2")
    # Offsets run to the end of a frame's fifth byte, and the capture adds 32 bytes to each frame.
    np.testing.assert_allclose(starts[~is_ack] % slot, offset - 5 * 32, atol=62)
    ends = starts + 32 * (packets["frame.len"].astype(int) - 32 + 6)
    assert is_ack.sum() > 40
    np.testing.assert_allclose((starts - ends.shift())[is_ack], ack_delay - 5 * 32, atol=3)
