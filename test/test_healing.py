"""The network on real radios, as nodes die, drop out of reach, reboot and come back."""

import numpy as np
import pytest
from conftest import ROOT

CASES = ROOT / "test" / "cases"
INTERVAL = 31
TRACKER = dict(algorithm="directSvd1", rank=3, sampleInterval=f"{INTERVAL}s", mote="cc2650")
MACS = {"tsch": dict(mac="tsch"), "csma": dict(sleep=True)}


@pytest.fixture
def svd(dsvd):
    return lambda **options: dsvd("svd", **TRACKER | options)


def list_events(run, node):
    members = run.table("members")
    return members[(members.node == node) & (members["sample"] > 0)]


def test_a_large_network_in_an_office_starts_soon_after_its_last_join(svd):
    run = svd(nodes=300, samples=3, rank=4, environment="office", mac="tsch", RngRun=102)
    assert run["status"] == "ok" and len(run.table("sigma")) == 300
    assert run["cost.firstSampleSeconds"] < run["cost.joinSeconds"] + 120


@pytest.mark.parametrize("options", [dict(algorithm="collect", block=120, samples=240),
                                     dict(algorithm="mergeSvd", rank=10, block=30, samples=60)])
def test_a_dense_network_keeps_its_time_between_blocks_with_no_storm(dsvd, real_data, options):
    lab = real_data / "intel-lab"
    run = dsvd("svd", data=lab / "temperatures.txt", positions=lab / "positions.txt", gateway=True,
               environment="office", mac="tsch", mote="nrf52840", sampleInterval="31s",
               precision=16, center=True, **options)
    assert run["status"] == "ok" and run["cost.repairs"] == 0
    assert run["cost.retryAirtimeSeconds"] < 0.1 * run["cost.airtimeSeconds"]


@pytest.mark.parametrize("options", [
    dict(cells="orchestra", nodes=5, samples=3, fail="0@60s", RngRun=1001),
    dict(nodes=4, samples=10, sampleInterval="31s", fail="0@196s", RngRun=3073)])
def test_a_ring_outlives_its_sink_under_tsch(dsvd, options):
    run = dsvd("svd", radio="graph", mac="tsch", topology="ring", **options)
    assert run["status"] == "ok" and len(run.table("sigma")) == options["nodes"] - 1


def test_the_tree_follows_links_that_turn_one_way(dsvd):
    run = dsvd("svd", links=CASES / "turns-one-way.k7", replay=True, radio="graph", rank=1,
               samples=20, sampleInterval="60s", RngRun=1236)
    assert run["status"] == "ok" and len(run.table("sigma")) == 6
    assert run.table("tree").seconds.max() > 600


@pytest.mark.parametrize("mac", [dict(), dict(mac="tsch", hopping=15)])
def test_a_node_leaves_a_parent_whose_link_has_grown_poor(dsvd, write, mac):
    rows = [("00", a, b, 1) for a, b in ["01", "10", "02", "20", "12", "21"]]
    rows += [("10", a, b, 0.45 if "1" not in a + b else 1) for _, a, b, _ in rows]
    trace = write("t.k7", '{"node_count": 3}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n'
                  + "".join(f"2020-01-01T00:{minute}:00.0,{a},{b},15,-60,{pdr},100\n"
                            for minute, a, b, pdr in rows))
    run = dsvd("svd", links=trace, replay=True, radio="graph", algorithm="raEvd", rank=1,
               samples=200, sampleInterval="10s", **mac)
    assert run.table("tree").query("node == 2").parent.tolist() == [0, 1]
    assert run["status"] == "ok" and run["cost.repairs"] == 0


def test_a_leaf_that_joins_just_as_the_others_start_is_taken_in(svd):
    run = svd(mac="tsch", radio="graph", rank=4, samples=10, reboot="7@0s-95s", RngRun=5)
    assert 0 < run["cost.firstSampleSeconds"] - run.table("nodes").joinSeconds[7] < 15
    assert run["status"] == "ok" and list_events(run, 7).event.tolist() == ["joined"]


def test_seven_slots_hop_over_seven_channels(dsvd):
    run = dsvd("svd", links=CASES / "two-bad-channels.k7", radio="graph", mac="tsch", samples=5,
               cells="minimal", hopping="11,12,13,14,15,16,17", trace=True)
    assert run["status"] == "ok"
    assert set(run.table("frames").query("event == 'send'").channel) == set(range(11, 18))


@pytest.mark.parametrize("node", [0, 3])
@pytest.mark.parametrize("mac, seconds", [("tsch", 30), ("csma", 10)])
def test_results_go_on_soon_after_a_death(svd, mac, seconds, node):
    run = svd(samples=14, fail=f"{node}@300s", **MACS[mac])
    assert run["cost.repairs"] == 1 and run["cost.worstRepairSeconds"] < seconds
    assert list_events(run, node).event.tolist() == ["left"]


def test_a_repair_moves_few_nodes_but_the_orphans(svd):
    parents = svd(samples=2, radio="graph").table("tree").set_index("node").parent
    relay = int(parents[parents > 0].mode()[0])
    tree = svd(samples=8, radio="graph", fail=f"{relay}@100s").table("tree")
    moved, orphans = set(tree[tree.seconds > 100].node), set(parents.index[parents == relay])
    assert orphans <= moved and len(moved - orphans) <= 4


@pytest.mark.parametrize("kind", ["outage", "reboot"])
@pytest.mark.parametrize("node", [0, 5])
@pytest.mark.parametrize("radio", [
    dict(mac="tsch"), dict(mac="tsch", radio="graph", cells="minimal"), dict(sleep=True),
    dict(radio="graph"), dict(radio="wifi", mote="none", sleep=True)], ids=range(5))
def test_a_node_is_back_soon_after_five_minutes_away(svd, radio, node, kind):
    start = 700 if "cells" in radio else 200
    run = svd(nodes=9, samples=40, spectrum="3,2,1", trace=True,
              **{kind: f"{node}@{start}s-{start + 300}s"}, **radio)
    assert run["status"] == "ok" and run["error.againstComplete"] < 1e-8
    assert list_events(run, node).event.tolist() == ["left", "joined"]
    frames = run.table("frames").query("event == 'receive'")
    away = frames[frames.seconds.between(start + 0.1, start + 300)]
    assert len(away) > 0 and node not in set(away.node) | set(away.peer)
    totals = frames[(frames.node == node) & (frames.kind == "down") & (frames.seconds > start)]
    assert totals.seconds.min() < start + 300 + (400 if "cells" in radio else 120)


@pytest.mark.parametrize("mac", MACS)
def test_a_node_that_is_out_of_reach_for_a_day_spares_its_radio_and_returns(svd, mac):
    day = 86400
    run = svd(radio="graph", nodes=5, degree=3, sampleInterval="5min", samples=330,
              outage=f"3@1000s-{1000 + day}s", **MACS[mac])
    node = run.table("nodes").iloc[3]
    assert run["cost.simulatedSeconds"] - node.sleepSeconds < 0.1 * day
    assert list_events(run, 3).seconds.iloc[1] < 1000 + 1.1 * day and run["status"] == "ok"


@pytest.mark.parametrize("mac", MACS)
def test_after_an_even_split_one_side_goes_on_and_the_other_returns(svd, write, mac):
    def list_links(minute, pairs):
        return "".join(f"2020-01-01T00:{minute}:00.0,{a},{b},15,-60,1,100\n"
                       for pair in pairs for a, b in (pair, pair[::-1]))

    sides = ["01", "12", "34", "45"]
    trace = write("t.k7", '{"node_count": 6}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n'
                  + list_links("00", [*sides, "23"]) + list_links("05", sides)
                  + list_links("25", [*sides, "23"]))
    run = svd(links=trace, replay=True, radio="graph", samples=70, spectrum="3,2", rank=2,
              **(dict(mac="tsch", hopping=15) if mac == "tsch" else MACS[mac]))
    assert [list_events(run, node).event.tolist() for node in range(6)] == (
        3 * [[]] + 3 * [["left", "joined"]])
    assert run["status"] == "ok" and run["error.againstComplete"] < 1e-8


@pytest.mark.parametrize("mac", MACS)
@pytest.mark.parametrize("node", [0, 4])
def test_the_network_starts_without_a_node_that_comes_late(svd, mac, node):
    run = svd(nodes=9, samples=70, reboot=f"{node}@0s-1200s", **MACS[mac])
    assert run["status"] == "ok" and run.table("phases").endSeconds[0] < 900
    assert list_events(run, node).event.tolist()[-1] == "joined"


@pytest.mark.parametrize("mac", MACS)
def test_a_gateway_is_the_root_again_when_it_returns(svd, mac):
    tree = svd(nodes=9, samples=30, gateway=True, outage="0@200s-400s", **MACS[mac]).table("tree")
    roots = tree[tree.parent.isna()].node.tolist()
    assert roots[0] == roots[-1] == 0 and len(set(roots)) > 1


@pytest.mark.parametrize("mac", MACS)
def test_with_no_quorum_the_run_ends_and_says_why(svd, mac):
    run = svd(nodes=5, degree=3, samples=20, fail="0@200s,1@200s,2@200s", expect=3, **MACS[mac])
    assert "quorum" in run.stderr and "of 5" in run.stderr
    assert np.all(run.table("nodes").sleepSeconds[3:] > 0.3 * run["cost.simulatedSeconds"])


@pytest.mark.parametrize("options", [
    dict(nodes=5, degree=3, mac="tsch", environment="office", outage="0@912s-1312s", RngRun=900746),
    dict(nodes=12, degree=10, sleep=True, fail="0@903s", reboot="2@1152s-1212s", RngRun=901015),
    dict(nodes=8, degree=6, mac="tsch", environment="outdoor", reboot="0@1175s-1235s",
         RngRun=2110046)],
    ids=["the epoch that admits it keeps every member", "it asks while the others are stalled",
         "its request is lost"])
def test_a_node_returns_before_the_last_block(svd, options):
    assert svd(algorithm="mergeSvd", block=20, samples=60, **options)["status"] == "ok"


@pytest.mark.parametrize("radio", ["graph", "lrwpan"])
def test_a_node_that_returns_between_blocks_waits_quietly_for_the_next(dsvd, radio):
    run = dsvd("svd", radio=radio, nodes=12, algorithm="mergeSvd", rank=3, block=120, samples=360,
               sampleInterval=f"{INTERVAL}s", outage="5@3000s-4500s", trace=True)
    assert run["status"] == "ok" and list(list_events(run, 5).event) == ["joined"]
    assert run["cost.worstLatencySeconds"] < 120 * INTERVAL
    sent = run.table("frames").query("event in ('send', 'retry') and 5100 < seconds < 7400")
    assert 0 < len(sent) < 200


@pytest.mark.parametrize("kind", ["hello", "up"])
@pytest.mark.parametrize("radio", [dict(radio="graph"), dict(radio="lrwpan"), dict(radio="wifi"),
                                   dict(radio="graph", mac="tsch")], ids=range(4))
def test_a_node_may_reboot_within_one_of_its_frames(dsvd, radio, kind):
    options = dict(nodes=6, degree=3, algorithm="raEvd", rank=2, samples=40, sampleInterval="10s",
                   trace=True, **radio)
    frames = dsvd("svd", **options).table("frames")
    cut = frames.query("node == 3 and event == 'send' and kind == @kind").iloc[1]
    run = dsvd("svd", reboot=f"3@{cut.seconds + 1e-5}s-{cut.seconds + 2e-5}s", **options)
    assert run["status"] == "ok"
    frames = run.table("frames")
    assert cut.id in frames.id.values
    if radio == dict(radio="graph"):
        heard = frames.query("event == 'receive'")
        assert cut.id not in heard.id.values and not heard.duplicated(["node", "id"]).any()


def test_a_gateway_does_not_take_office_in_the_middle_of_a_collection(dsvd):
    run = dsvd("svd", RngRun=60, radio="graph", loss=0.2, gateway=True, algorithm="collect",
               nodes=9, topology="grid", samples=70, sampleInterval="60s", complex=True, rank=3,
               outage="0@0s-28.969s,7@1130.636s-1158.433s")
    assert run["status"] == "ok"
