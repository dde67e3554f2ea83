"""Counts, energy, sleep and traces, on each radio."""

import subprocess

import numpy as np
import pytest
from conftest import BIN

STATES = ["transmit", "receive", "listen", "sleep"]
CC2420 = [17.4e-3, 18.8e-3, 18.8e-3, 20e-6]
NS3_WIFI = [0.380, 0.313, 0.273, 0.033]


@pytest.mark.parametrize("radio,ack", [("lrwpan", 5), ("wifi", 14)])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_counts_agree_with_tshark(dsvd, radio, ack, seed):
    run = dsvd("svd", radio=radio, nodes=12, samples=10, loss=0.2, pcap=True, RngRun=seed)
    listing = subprocess.run(
        ["tshark", "-n", "-r", run.folder / "capture.pcap", "-T", "fields", "-e", "frame.len"],
        capture_output=True,
        text=True,
        check=True,
    )
    lengths = np.array(listing.stdout.split(), dtype=int)
    assert len(lengths) == run["cost.framesSent"]
    assert lengths.sum() == run["cost.bytesSent"]
    assert (lengths == ack).sum() == run["cost.ackFrames"] > 0
    assert run["cost.retryFrames"] > 0
    if radio == "lrwpan":
        assert run["cost.airtimeSeconds"] == pytest.approx((lengths + 6).sum() * 32e-6)


@pytest.mark.parametrize(
    "radio,currents", [("lrwpan", CC2420), ("graph", CC2420), ("wifi", NS3_WIFI)]
)
def test_energy_is_state_times_by_currents(dsvd, radio, currents):
    run = dsvd("svd", radio=radio, nodes=9, samples=5, sampleInterval="10s", sleep=True)
    nodes = run.table("nodes")
    seconds = nodes[[f"{state}Seconds" for state in STATES]].to_numpy()
    assert (seconds > 0).all()
    np.testing.assert_allclose(seconds.sum(1), run["cost.simulatedSeconds"], rtol=1e-4)
    np.testing.assert_allclose(nodes.energyJoules, 3 * seconds @ currents, rtol=1e-12)
    np.testing.assert_allclose(nodes.transmitSeconds, nodes.airtimeSeconds, rtol=0.2)
    assert run["cost.energyJoules"] == pytest.approx(nodes.energyJoules.sum())


@pytest.mark.parametrize("radio,loss", [("lrwpan", 0), ("graph", 0), ("graph", 0.3)])
def test_sleep_keeps_the_result_and_multiplies_the_lifetime(dsvd, radio, loss):
    awake, asleep = (
        dsvd(
            "svd",
            radio=radio,
            loss=loss,
            nodes=16,
            samples=30,
            rank=4,
            sampleInterval="31s",
            battery=20000,
            sleep=sleep,
        )
        for sleep in (0, 1)
    )
    np.testing.assert_allclose(asleep.matrix("sigma"), awake.matrix("sigma"), rtol=1e-12)
    assert asleep["cost.lifetimeSeconds"] > 10 * awake["cost.lifetimeSeconds"]


@pytest.mark.parametrize("radio", ["lrwpan", "graph", "wifi"])
def test_gossip_sleeps_in_slots_that_do_not_concern_it(dsvd, radio):
    awake, asleep = (
        dsvd(
            "consensus",
            radio=radio,
            consensus="robustPushSum",
            topology="grid",
            nodes=25,
            sleep=sleep,
        )
        for sleep in (0, 1)
    )
    assert asleep["error.sum"] < 1e-9
    assert asleep["cost.energyJoules"] < 0.8 * awake["cost.energyJoules"]


@pytest.mark.parametrize("radio", ["lrwpan", "graph", "wifi"])
def test_traces_add_up_to_the_totals(dsvd, radio):
    run = dsvd("svd", radio=radio, nodes=9, samples=6, loss=0.2, trace=True)
    frames, phases = run.table("frames"), run.table("phases")
    sent = frames[frames.event.isin(["send", "retry"])]
    assert len(sent) == phases.framesSent.sum() == run["cost.framesSent"]
    assert sent.bytes.sum() == run["cost.bytesSent"]
    assert frames[frames.event == "drop"].reason.notna().all()
    assert phases.sums.sum() == run["cost.sums"] and len(phases) == run["cost.phases"]
    parts = sum(run[f"cost.{kind}AirtimeSeconds"] for kind in ("data", "retry", "ack", "setUp"))
    assert parts == pytest.approx(run["cost.airtimeSeconds"])


@pytest.mark.parametrize("burst,length", [(0, 1 / 0.7), (5, 5)])
def test_loss_has_its_share_and_its_burst_length(dsvd, burst, length):
    run = dsvd(
        "consensus",
        radio="graph",
        consensus="robustPushSum",
        nodes=2,
        rounds=20000,
        agree=False,
        loss=0.3,
        burst=burst,
        trace=True,
    )
    frames = run.table("frames").query("node == 1 and peer == 0")
    lost = (frames.reason == "lost").to_numpy()
    assert lost.mean() == pytest.approx(0.3, abs=0.03)
    assert lost.sum() / (np.diff(lost.astype(int)) == 1).sum() == pytest.approx(length, rel=0.1)


def test_delay_adds_to_every_hop(dsvd):
    fast, slow = (
        dsvd("svd", radio="graph", topology="line", nodes=4, samples=5, delay=delay)
        for delay in ("0s", "50ms")
    )
    a, b = (np.diff(run.table("phases").endSeconds)[2] for run in (fast, slow))
    assert b - a == pytest.approx(6 * 0.05, rel=0.2)


def test_ideal_reports_no_radio_figures(dsvd):
    run = dsvd("svd", radio="ideal")
    assert run["cost.framesSent"] is None and run["cost.energyJoules"] is None


def test_power_and_exponent_give_the_range(dsvd):
    assert dsvd("consensus", nodes=4, txPower=0)["network.range"] == pytest.approx(94.6, abs=0.1)
    assert dsvd("consensus", nodes=4, txPower=-9)["network.range"] == pytest.approx(47.4, abs=0.1)


@pytest.mark.parametrize(
    "topology", ["grid", "ring", "line", "complete", "smallWorld", "erdosRenyi"]
)
def test_every_topology_runs_over_lrwpan(dsvd, topology):
    run = dsvd("consensus", topology=topology, nodes=12)
    assert run["error.sum"] < 1e-14


def test_a_run_repeats_from_its_own_positions_and_links(dsvd):
    first = dsvd("svd", radio="graph", nodes=10, samples=5)
    by_links = dsvd("svd", radio="graph", samples=5, links=first.folder / "links.csv")
    by_positions = dsvd(
        "svd",
        radio="graph",
        samples=5,
        positions=first.folder / "positions.csv",
        range=first["network.range"],
    )
    for again in (by_links, by_positions):
        assert again.table("nodes").equals(first.table("nodes"))


def test_the_nearby_channel_delivers_as_the_stock_one_does(dsvd):
    stock, nearby = (
        dsvd(
            "consensus",
            consensus="pushSum",
            nodes=150,
            rounds=8,
            agree=False,
            schedule="jitter",
            spectrumChannel=kind,
        )
        for kind in ("stock", "nearby")
    )
    heard = [run.table("nodes").framesReceived.sum() for run in (stock, nearby)]
    assert heard[1] == pytest.approx(heard[0], rel=0.02)


def example(name, *arguments):
    return subprocess.run(
        [BIN / name, *arguments], capture_output=True, text=True, check=True
    ).stdout


@pytest.mark.parametrize("name", ["dsvd-minimal", "dsvd-sixlowpan"])
def test_example_scripts_find_the_values(name):
    values = example(name).splitlines()[0].split(":")[1].split()
    np.testing.assert_allclose(np.array(values[:3], dtype=float), [10, 2.5, 10 / 9], rtol=0.01)


def test_a_moving_node_finds_new_parents():
    assert example("dsvd-moving-nodes").count("from sample") >= 3


def test_other_traffic_still_arrives():
    assert int(example("dsvd-other-traffic", "--tsch=false", "--nodes=9").split()[2]) >= 230


def test_a_hub_whose_frames_outlast_the_run_is_named(dsvd):
    crowded = dsvd("svd", radio="graph", topology="complete", nodes=10, samples=1000, rank=2)
    assert "the frames of node 0 overlap" in crowded.stderr
    assert "overlap" not in dsvd("svd", radio="graph", topology="line", nodes=10, rank=2).stderr
