"""TSCH through the programs: its frames, its costs, and all that runs on it."""

import subprocess

import numpy as np
import pytest
from conftest import BIN, ROOT
from tools import dissect

TRACKER = dict(algorithm="directSvd1", rank=4, sampleInterval="31s")
MOTES = dict(mote="cc2650", battery=20000, **TRACKER)
K7_HEAD = '{"node_count": 3}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n'


@pytest.fixture
def tsch(dsvd):
    return lambda program="svd", **options: dsvd(program, mac="tsch", **options)


@pytest.mark.parametrize("radio", ["lrwpan", "graph"])
def test_tshark_reads_every_frame_with_its_slot_and_time_correction(tsch, radio):
    run = tsch(radio=radio, nodes=6, samples=5, pcap=True, trace=True, loss=0.1, **MOTES)
    shown = dissect(run.folder / "capture.pcap", "frame.time_epoch", "_ws.malformed", "_ws.expert",
                    "wpan.fcs_ok", "wpan.frame_type", "wpan.tsch.asn", "wpan-tap.asn",
                    "wpan-tap.ch_num", "wpan.header_ie.time_correction.value", "dsvd.kind")
    shown.columns = "seconds malformed expert fcs type asn slot channel correction kind".split()
    sent = run.table("frames").query("event in ['send', 'retry']").reset_index()
    assert len(shown) == len(sent) == run["cost.framesSent"]
    assert set(shown.malformed) == set(shown.expert) == {""} and set(shown.fcs) <= {"1", "True"}
    bare = shown.type.map({"0x0000": "beacon", "0x0001": "keepAlive", "0x0002": "ack"})
    assert shown.kind.where(shown.kind != "", bare).tolist() == sent.kind.tolist()
    assert (shown.channel.astype(int) == sent.channel).all() and sent.channel.nunique() == 16
    beacons = shown[sent.kind == "beacon"]
    assert len(beacons) > 20 and (beacons.asn == beacons.slot).all()
    np.testing.assert_allclose(beacons.asn.astype(int) * 0.01 + 0.00196,
                               beacons.seconds.astype(float), rtol=31e-6, atol=2e-4)
    corrections = shown.correction[sent.kind == "ack"].astype(int)
    assert -550 <= corrections.min() < 0 < corrections.max() <= 550


def example(name, *arguments):
    """The lines that it prints."""
    return subprocess.run([BIN / f"dsvd-{name}", *arguments], capture_output=True, text=True,
                          check=True).stdout.splitlines()


def run_periodic(links, cells, period):
    """The means over three seeds of the duty cycle in %, the latency and the share delivered."""
    return np.mean([np.array(example(
        "bench-periodic", f"--links={links}", f"--cells={cells}", f"--period={period}",
        f"--RngRun={seed}")[0].split(), float)
        for seed in (1, 2, 3)], axis=0)[:3] * [100, 1, 1]


@pytest.mark.parametrize("delivery, cells, duty, latency", [
    (1, "orchestra", 2.07, 0.162), (1, "minimal", 3.20, 0.072),
    (0.8, "orchestra", 2.11, 0.339), (0.8, "minimal", 3.23, 0.203)])
def test_the_reference_schedules_are_near_tsch_sim_on_a_line(write, delivery, cells, duty, latency):
    links = "".join(f"{a},{b},{delivery}\n" for a, b in [(0, 1), (1, 0), (1, 2), (2, 1)])
    ours = run_periodic(write("line.csv", "from,to,delivery\n" + links), cells, "10s")
    assert ours[0] == pytest.approx(duty, rel=0.1) and ours[1] == pytest.approx(latency, rel=0.2)
    assert ours[2] > 0.99


def test_orchestra_is_near_tsch_sim_on_grenoble(real_data):
    ours = run_periodic(real_data / "grenoble" / "grenoble.k7.gz", "orchestra", "60s")
    assert ours[0] == pytest.approx(2.09, rel=0.1) and ours[1] == pytest.approx(0.574, rel=0.2)
    assert ours[2] > 0.99


def test_fitted_cells_spare_the_radio_and_the_battery(dsvd, tsch):
    fitted, office = tsch(**MOTES), tsch(environment="office", **MOTES)
    assert fitted["status"] == office["status"] == "ok"
    assert fitted["cost.dutyCycle"] < 0.0025 and office["cost.dutyCycle"] < 0.0043
    assert fitted["cost.retryAirtimeSeconds"] < 0.05 * fitted["cost.airtimeSeconds"]
    csma = dsvd("svd", sleep=True, **MOTES)
    assert fitted["cost.lifetimeSeconds"] > 2 * csma["cost.lifetimeSeconds"]
    assert (fitted.matrix("sigma") == pytest.approx(csma.matrix("sigma"), rel=1e-12))


def test_a_phase_on_100_nodes_takes_under_half_a_second(tsch):
    phases = tsch(nodes=100, samples=15, **TRACKER).table("phases")
    assert (phases.endSeconds - phases.startSeconds).median() < 0.5


def test_a_phase_on_four_channels_takes_at_most_twice_as_long_as_on_sixteen(tsch):
    def phase(**hopping):
        runs = [tsch(RngRun=seed, samples=15, **MOTES, **hopping) for seed in (21, 22, 23)]
        assert {run["status"] for run in runs} == {"ok"}
        return np.mean([run.table("phases").eval("endSeconds - startSeconds").mean()
                        for run in runs])

    assert phase(hopping="15,25,26,20") <= 2 * phase()


def test_a_long_line_keeps_its_time(tsch):
    run = tsch(radio="graph", topology="line", nodes=50, samples=40, **MOTES)
    assert run["status"] == "ok" and run["cost.dutyCycle"] < 0.0025


def test_other_traffic_arrives_and_does_not_hold_up_the_sums():
    alone, shared = (dict(line.split(": ") for line in example("other-traffic", f"--reports={n}"))
                     for n in (0, 30))
    heard, sent = map(int, shared["reports heard"].split(" of "))
    assert sent == 29 * 30 and heard >= 0.99 * sent and int(shared["other frames"]) > 2 * heard
    assert float(shared["its latency in seconds"]) < 1.5 * float(alone["its latency in seconds"])
    assert int(shared["the SVD's own frames"]) < 1.02 * int(alone["the SVD's own frames"])


def test_ping_crosses_three_hops_and_tshark_reads_it(tmp_path):
    assert example("tsch-ping", f"--capture={tmp_path / 'ping.pcap'}")[-1] == "replies: 10 of 10"
    shown = dissect(tmp_path / "ping.pcap", "_ws.malformed", "wpan.src16", "wpan.dst16",
                    "ipv6.hlim", "icmpv6.type", "icmpv6.checksum.status")
    shown.columns = "malformed sender receiver limit type checksum".split()
    assert set(shown.malformed) == {""} and set(shown.checksum[shown.type != ""]) == {"1"}
    for kind, path in ("128", [1, 2, 3, 4]), ("129", [4, 3, 2, 1]):
        hops = {(int(each.sender, 16), int(each.receiver, 16), int(each.limit))
                for each in shown[shown.type == kind].itertuples()}
        assert hops == set(zip(path, path[1:], [64, 63, 62]))


def test_graph_and_lrwpan_agree(tsch):
    for key in "cost.dutyCycle", "cost.latencySeconds":
        graph, lrwpan = (np.mean([tsch(radio=radio, RngRun=seed, samples=30, **MOTES)[key]
                                  for seed in (1, 2, 3, 4)]) for radio in ("graph", "lrwpan"))
        assert graph == pytest.approx(lrwpan, rel=0.2)


def test_hopping_delivers_more_than_the_worst_channel_under_wifi(tsch):
    def delivered(**hopping):
        frames = tsch(nodes=8, samples=30, interference=0.15, trace=True, **TRACKER,
                      **hopping).table("frames").query("kind in ['up', 'down']")
        lost = frames[frames.reason == "interference"]
        assert set(lost.channel) <= set(range(11, 25)) - {15, 20}
        return (frames.event == "receive").sum() / frames.event.isin(["send", "retry"]).sum()

    assert delivered(hopping=12) + 0.05 < delivered() < delivered(hopping=26)


@pytest.mark.parametrize("cells", ["fitted", "orchestra", "minimal"])
def test_energy_and_time_add_up_and_joining_is_told_apart(tsch, cells):
    run = tsch(radio="graph", cells=cells, nodes=8, samples=10, **MOTES)
    nodes = run.table("nodes")
    states = nodes[["transmitSeconds", "receiveSeconds", "listenSeconds", "sleepSeconds"]]
    np.testing.assert_allclose(states.sum(axis=1), run["cost.simulatedSeconds"], atol=1e-6)
    np.testing.assert_allclose(nodes.transmitSeconds, nodes.airtimeSeconds, atol=5e-3)
    parts = nodes.filter(like="Joules").drop(columns="energyJoules")
    np.testing.assert_allclose(parts.sum(axis=1), nodes.energyJoules)
    assert (nodes.slotJoules > nodes.computeJoules).all()
    assert 0 == nodes.joinSeconds[0] < nodes.joinSeconds.max() == run["cost.joinSeconds"]
    first = run.table("phases").startSeconds[0]
    assert run["cost.joinSeconds"] < run["cost.firstSampleSeconds"] == pytest.approx(first, abs=.01)
    assert run["cost.worstLatencySeconds"] < 31 and run["cost.dutyCycle"] < 0.05
    assert "hopping" in run["priorKnowledge"] and "commonClock" not in run["priorKnowledge"]


def test_the_time_of_the_first_sample_does_not_depend_on_how_long_the_run_goes_on(dsvd):
    short, long = (dsvd("svd", radio="graph", nodes=5, degree=3, mac="tsch", mote="cc2650", rank=2,
                        algorithm="raEvd", sampleInterval="5min", samples=samples)
                   for samples in (3, 300))
    assert short["cost.firstSampleSeconds"] == long["cost.firstSampleSeconds"] > 0


@pytest.mark.parametrize("cells, battery", [("fitted", 12), ("minimal", 60)])
def test_a_short_runs_lifetime_is_that_of_a_battery_run_flat(tsch, cells, battery):
    options = dict(radio="graph", cells=cells, nodes=6, rank=2, algorithm="directSvd1",
                   reorthogonalize="never", sampleInterval="31s", mote="cc2650", battery=battery)
    predicted = tsch(samples=40, **options)["cost.lifetimeSeconds"]
    flat = tsch(samples=int(1.2 * predicted / 31), expect=None, **options)
    assert "ran out of battery" in flat.stderr
    assert predicted == pytest.approx(flat["cost.lifetimeSeconds"], rel=0.1)


@pytest.mark.parametrize("options", [
    dict(algorithm="raSvd1", precision=32, mote="telosb", fail="3@200s"),
    dict(algorithm="mergeSvd", block=6, mote="nrf52840", fail="0@250s", environment="outdoor"),
    dict(algorithm="collect", block=4, sink=2, loss=0.3, mote="cc2538"),
    dict(algorithm="directSvd2", cells="orchestra", clockDrift=40, loss=0.1, radio="graph"),
    dict(algorithm="raEvd", cells="minimal", fail="0@600s", radio="graph", sampleInterval="90s"),
    dict(algorithm="pmSvd1", rank=2, powerIterations=30, radio="graph", hopping="15,20"),
    dict(consensus="robustPushSum", samples=4, mote="cc2650", loss=0.1, radio="graph"),
    dict(consensus="chebyshev", samples=2, environment="office"),
    dict(consensus="robustPushSum", samples=2, cells="minimal", radio="graph"),
    dict(consensus="Pairwise", samples=1, radio="graph",
         load=ROOT / "examples" / "plugins" / "dsvd-pairwise.cc")], ids=range(10))
def test_algorithms_and_protocols_run_on_it(tsch, options):
    run = tsch(**dict(nodes=9, samples=12, sampleInterval="31s") | options)
    assert run["status"] == "ok" and run["error.sigma"] < 1e-5
    assert (run.table("nodes").state == "dead").sum() == ("fail" in options)


def test_turns_that_share_a_slot_do_not_collide_in_every_cycle(tsch):
    run = tsch("consensus", consensus="robustPushSum", environment="office", mote="cc2650",
               trace=True)
    gossip = run.table("frames").query("kind == 'gossip'")
    collisions = gossip[gossip.reason == "collision"].groupby(["peer", "node"]).size()
    assert 0 < collisions.max() < 0.2 * (gossip.event == "send").sum() / 30
    assert run["status"] == "ok"


def test_gossip_joins_over_links_that_it_uses_only_one_way(tsch, write):
    ring = "".join(f"{a},{(a + 1) % 4},1\n{(a + 1) % 4},{a},0.4\n" for a in range(4))
    run = tsch("consensus", consensus="robustPushSum", radio="graph",
               links=write("ring.csv", "from,to,delivery\n" + ring))
    assert run["status"] == "ok"


def test_both_scenarios_run_on_it(dsvd, tsch):
    assert tsch("localize", nodes=12, mote="cc2650")["error.rmse"] < 1e-6
    ours, exact = tsch("radar", trials=3), dsvd("radar", trials=3, radio="ideal")
    np.testing.assert_allclose(ours.table("statistics").statistic,
                               exact.table("statistics").statistic, rtol=1e-9)
    assert "took to form" in ours.stderr and "took to form" not in exact.stderr


def test_a_pace_that_is_too_quick_is_warned_of_with_one_that_is_not(tsch):
    options = dict(radio="graph", algorithm="directSvd1", rank=4, nodes=12, samples=60)
    warning, = (each for each in tsch(sampleInterval="50ms", **options)["warnings"]
                if "cannot keep up" in each)
    shortest = float(warning.split()[-2])
    assert "keep up" not in tsch(sampleInterval=shortest, **options).stderr
    assert "keep up" in tsch(sampleInterval=0.75 * shortest, **options).stderr


def write_trace(write, deliveries):
    """A line of three. `deliveries` gives the channels of the link between 1 and 2."""
    rows = [(a, b, channel, 1) for a, b in [(0, 1), (1, 0)] for channel in (15, 20)]
    rows += [(a, b, *each) for a, b in [(1, 2), (2, 1)] for each in deliveries.items()]
    return write("t.k7", K7_HEAD + "".join(
        f"2020-01-01T00:00:00.0,{a},{b},{channel},{-60 if delivery > .5 else -125},{delivery},100\n"
        for a, b, channel, delivery in rows))


@pytest.mark.parametrize("options", [dict(radio="graph"), dict(radio="lrwpan"),
                                     dict(radio="graph", replay=True)])
def test_a_trace_gives_each_channel_its_own_link(tsch, write, options):
    run = tsch(links=write_trace(write, {15: 1}), hopping="15,20", samples=8, trace=True, **options)
    assert run.table("links").delivery.tolist() == pytest.approx([1, 1, 0.5, 0.5])
    heard = run.table("frames").query("event == 'receive'").groupby("node").channel.unique()
    assert sorted(heard[0]) == [15, 20] and list(heard[2]) == [15]


def test_a_node_that_never_joins_is_named(tsch, write):
    run = tsch(radio="graph", links=write_trace(write, {15: 1e-9}), hopping="15,20", samples=3,
               expect=3)
    assert "node 2 never joined" in run.stderr
    assert run.table("nodes").joinSeconds.isna().tolist() == [False, False, True]


@pytest.mark.parametrize("options, words", [
    (dict(radio="wifi"), "--radio=lrwpan or graph"), (dict(radio="ideal"), "--radio=lrwpan or"),
    (dict(cells="msf"), "orchestra"), (dict(hopping="15,27"), "from 11 to 26"),
    (dict(hopping="15,,20"), "from 11 to 26"), (dict(hopping="15.5"), "from 11 to 26"),
    (dict(channel=15), "--hopping"), (dict(schedule="jitter"), "--cells"),
    (dict(radio="graph", delay="5ms"), "delay"), (dict(mac="csma", cells="minimal"), "--mac=tsch"),
    (dict(mac="csma", hopping=15), "--mac=tsch")])
def test_what_tsch_cannot_do_is_refused(dsvd, options, words):
    assert words in dsvd("svd", expect=2, **dict(mac="tsch") | options).stderr


def test_a_channel_that_the_trace_lacks_is_refused(tsch, write):
    run = tsch(radio="graph", links=write_trace(write, {15: 1}), expect=2)
    assert "t.k7 has no row for channel 16" in run.stderr and "--hopping" in run.stderr
