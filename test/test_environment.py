"""Real channels: environments, measured strengths and traces over time."""

import numpy as np
import pandas as pd
import pytest

BEACONS = dict(consensus="robustPushSum", agree=False, trace=True)


def list_arrivals(run):
    """Each frame at each neighbour that it was meant for."""
    frames = run.table("frames").query("kind == 'gossip' and rssi == rssi")
    return frames.assign(arrived=frames.event == "receive")


@pytest.mark.parametrize("environment", ["office", "outdoor"])
def test_a_generated_network_keeps_its_degree(dsvd, environment):
    plain, real = (dsvd("consensus", nodes=60, degree=12, consensus="pushSum", rounds=1, agree=0,
                        environment=name) for name in ("none", environment))
    assert real["network.meanDegree"] == pytest.approx(plain["network.meanDegree"], rel=0.02)
    assert real["options.shadowing"] == {"office": 5.5, "outdoor": 3.2}[environment]
    loss, exponent = {"office": (52.1, 3.3), "outdoor": (55.4, 4.7)}[environment]
    assert loss + 10 * exponent * np.log10(real["network.range"]) == pytest.approx(105.954)
    assert not real.table("links")[["from", "to"]].equals(plain.table("links")[["from", "to"]])


@pytest.mark.parametrize("options", [dict(mote="cc2650", spectrumChannel="nearby"),
                                     dict(radio="wifi")])
def test_frames_arrive_with_the_strength_of_their_link(dsvd, options):
    run = dsvd("consensus", nodes=20, rounds=3, environment="office", fading=100, **BEACONS,
               **options)
    links = run.table("links").set_index(["from", "to"]).rssi
    arrivals = list_arrivals(run)
    arrivals = arrivals[arrivals.set_index(["peer", "node"]).index.isin(links.index)]
    assert len(arrivals) == 3 * len(links) and arrivals.arrived.mean() > 0.9
    np.testing.assert_allclose(arrivals.rssi, links[list(zip(arrivals.peer, arrivals.node))])


def test_one_seed_gives_one_channel_whatever_runs_on_it(dsvd):
    runs = [dsvd("svd", nodes=8, samples=1, rank=1, environment="office", **options)
            for options in ({}, dict(algorithm="collect"), dict(consensus="pushSum", rounds=2),
                            dict(RngRun=2))]
    links = [run.table("links") for run in runs]
    assert links[0].equals(links[1]) and links[0].equals(links[2])
    assert not links[0].equals(links[3])


def test_fading_loses_the_share_that_the_survey_expects(dsvd):
    run = dsvd("consensus", nodes=6, topology="line", rounds=600, fading=3, coherence="20ms",
               **BEACONS)
    expected = run.table("links").delivery.mean()
    assert expected < 0.8 and list_arrivals(run).arrived.mean() == pytest.approx(expected, abs=0.06)


def test_wifi_disturbs_only_the_channels_under_it(dsvd):
    under, free = (list_arrivals(dsvd("consensus", nodes=4, topology="complete", rounds=200,
                                      interference=0.1, channel=channel, **BEACONS))
                   for channel in (12, 15))
    assert free.arrived.all() and set(free.channel) == {15}
    assert 0.1 < (under.reason == "interference").mean() < 0.3


@pytest.mark.parametrize("environment", ["office", "outdoor"])
@pytest.mark.parametrize("consensus", ["tree", "robustPushSum"])
def test_the_protocols_hold_up(dsvd, environment, consensus):
    run = dsvd("svd", nodes=12, samples=2, algorithm="directSvd1", rank=2, environment=environment,
               consensus=consensus, mote="cc2650", RngRun=5)
    assert run["status"] == "ok" and run["error.sigma"] < 1e-9


def test_the_nearby_channel_carries_the_longest_links(dsvd):
    run = dsvd("consensus", nodes=100, environment="office", spectrumChannel="nearby", rounds=20,
               RngRun=5, **BEACONS)
    links = run.table("links").query("delivery >= 0.5")
    places = run.table("positions")[["x", "y"]].to_numpy()
    lengths = np.linalg.norm(places[links["from"]] - places[links.to], axis=1)
    assert lengths.max() > 4.6 * run["network.range"]
    arrived = list_arrivals(run).query("arrived")
    assert set(zip(links["from"], links.to)) <= set(zip(arrived.peer, arrived.node))


def test_a_network_that_shadowing_has_cut_says_so(dsvd):
    run = dsvd("consensus", topology="line", nodes=20, range=21, shadowing=8, expect=2)
    assert "shadowing leaves" in run.stderr


@pytest.mark.parametrize("text", ["from,to,rssi\na,b,-60\nb,a,-60\nb,c,-93\nc,b,-93\n",
                                  "gain a b -60\ngain b a -60\ngain b c -93\ngain c b -93\n"])
def test_measured_strengths_meet_the_radios_sensitivity(dsvd, write, text):
    links = write("links.txt", text)
    run = dsvd("consensus", links=links, mote="telosb", trace=True)
    assert run["status"] == "ok" and set(run.table("frames").rssi.dropna().round(6)) == {-60, -93}
    assert "cannot reach node c" in dsvd("consensus", links=links, mote="telosb", txPower=-7,
                                         expect=2).stderr
    assert "cannot reach" in dsvd("consensus", links=links, sensitivity=-85, expect=2).stderr


@pytest.mark.parametrize("radio", ["graph", "lrwpan"])
def test_a_link_that_a_sweep_leaves_out_is_dead(dsvd, write, radio):
    def sweep(minute, pairs):
        return "".join(f"2020-01-01T00:{minute:02}:{a + 1:02}.0,{a},{b},26,-60,1.0,100\n"
                       for pair in pairs for a, b in (pair, pair[::-1]))

    trace = write("trace.k7", '{"node_count": 3}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n'
                  + sweep(0, [(0, 1), (0, 2), (1, 2)]) + sweep(1, [(0, 1), (0, 2), (1, 2)])
                  + sweep(2, [(0, 1), (1, 2)]) + sweep(3, [(0, 1), (1, 2)]))
    options = dict(radio=radio, links=trace, samples=15, sampleInterval="10s")
    assert len(dsvd("svd", **options).table("tree")) == 3
    run = dsvd("svd", replay=True, **options)
    change = run.table("tree").iloc[-1]
    assert run["status"] == "ok" and (change.node, change.parent) == (2, 1)
    assert 120 < change.seconds < 140


@pytest.mark.parametrize("listed", [True, False])
def test_an_outage_between_two_close_sweeps_happens(dsvd, write, listed):
    """The outage is shorter than the usual time between sweeps. Dead links have a row or none."""
    rows = [f"2020-01-{time}:{b * (not listed):02}.0,{a},{b},11,-60,{int(not dead)},100\n"
            for time in ("01T00:00", "01T02:00", "01T02:30", "02T00:00")
            for a in range(4) for b in range(4)
            for dead in [time == "01T02:00" and 1 in (a, b)] if a != b and (listed or not dead)]
    trace = write("trace.k7",
                  '{"node_count": 4}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n'
                  + "".join(rows))
    frames = dsvd("svd", links=trace, replay=True, radio="graph", algorithm="raEvd", rank=2,
                  sampleInterval="1min", samples=200, trace=True, expect=None).table("frames")
    heard = frames.query("event == 'receive' and node == 1").seconds
    assert heard.between(7100, 7200).any() and not heard.between(7205, 9000).any()
    assert frames.query("reason == 'lost'").seconds.min() == pytest.approx(7200, abs=61)


def test_grenobles_strengths_give_its_delivery(dsvd, real_data):
    path = real_data / "grenoble" / "grenoble.k7.gz"
    run = dsvd("consensus", links=path, channel=26, sensitivity=-86.5, rounds=1, **BEACONS)
    measured = pd.read_csv(path, skiprows=1).query("channel == 26").groupby(["src", "dst"]).pdr
    surveyed = run.table("links").set_index(["from", "to"]).delivery
    assert np.abs(surveyed.to_numpy() - measured.mean().to_numpy()).mean() < 0.1
    assert list_arrivals(run).arrived.mean() > 0.9


@pytest.mark.parametrize("options,words", [
    (dict(radio="graph", shadowing=3), "--radio=lrwpan"),
    (dict(radio="wifi", interference=0.1), "802.15.4"),
    (dict(radio="wifi", mote="telosb"), "802.15.4"),
    (dict(radio="ideal", clockDrift=30), "sends no frames"),
    (dict(mote="cc2650", txPower=3), "0 or 5"),
    (dict(channel=27), "from 11 to 26"),
    (dict(coherence="1s"), "without --fading"),
    (dict(replay=True), "k7"),
    (dict(mains="sun"), "no node 'sun'")])
def test_what_cannot_be_modelled_is_refused(dsvd, options, words):
    assert words in dsvd("consensus", expect=2, **options).stderr


def test_links_with_no_strength_or_no_such_channel_are_refused(dsvd, write):
    assert "rssi" in dsvd("consensus", links=write("a.csv", "from,to\na,b\nb,a\n"), expect=2).stderr
    trace = write("b.csv", "src,dst,channel,mean_rssi,pdr\n0,1,26,-60,1\n1,0,26,-60,1\n")
    assert "but not 12" in dsvd("consensus", links=trace, channel=12, expect=2).stderr
    assert "datetime" in dsvd("consensus", links=trace, replay=True, expect=2).stderr
