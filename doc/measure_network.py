#!/usr/bin/python3
"""Measures the manual's figures on protocols, channels and motes.

Run `./dsvd build`, then `doc/measure_network.py STUDY`. With no study it lists them. `grenoble`
needs the trace, in the folder that DSVD_DATA_DIR names.
"""

import itertools
import os
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from measure import UNSEEN, Options, compare, main, run, save, show, summarize

SENSITIVITY = -86.5
INTERFERENCE = 0.045
STRENGTHS = [-83, -75, -65, -55, 0]  # The bounds of the classes of link, in dBm
# One sum of eleven values by gossip: in each round every node broadcasts one full frame.
BEACONS: Options = dict(algorithm="raEvd", rank=10, samples=1, consensus="robustPushSum",
                        agree=False, trace=True)


def protocols() -> None:
    """One sum by each protocol, with no loss and with 30 %."""
    for loss in (0, 0.3):
        for name in ("tree", "average", "pushSum", "robustPushSum", "chebyshev", "finiteTime",
                     "private"):
            show(name, loss, *summarize(
                compare("consensus", consensus=name, loss=loss), "network.rounds", "error.sum",
                "cost.framesSent", "cost.simulatedSeconds", "cost.energyJoules"))


def choice() -> None:
    """The paper's algorithms and ours at rank 4, with 100 samples 10 s apart, on 30 nodes."""
    for name in "raSvd1", "pmSvd1", "directSvd1", "mergeSvd", "raSvd2", "directSvd2":
        power = {"powerIterations": 20} if name == "pmSvd1" else {}
        found = compare("svd", ["nodes"], algorithm=name, rank=4, sampleInterval="10s", **power)
        found["busiest"] = [(each.transmitSeconds + each.receiveSeconds).max()
                            for each in found["nodes"]]
        show(name, *summarize(found, "cost.airtimeSeconds", "busiest", "cost.latencySeconds",
                              "error.reconstruction"))


def collisions() -> None:
    """What collisions cost a tracker, and the share of repeats in short sums and in long ones."""
    cases: list[Options] = [dict(algorithm="directSvd1", rank=4, radio="graph"),
                            dict(algorithm="directSvd1", rank=4), dict(algorithm="raSvd1")]
    for options in cases:
        found = compare("svd", **options)
        found["repeats"] = found["cost.retryAirtimeSeconds"] / found["cost.airtimeSeconds"]
        show(options, *summarize(found, "cost.simulatedSeconds", "cost.energyJoules", "repeats"))


def gossip() -> None:
    """The paper's tracker on motes in an office, by gossip and on the tree."""
    for consensus in "robustPushSum", "tree":
        found = compare("svd", algorithm="raEvd", rank=4, samples=6, sampleInterval="31s",
                        environment="office", mac="tsch", mote="nrf52840", consensus=consensus)
        show(consensus, *summarize(found, "cost.latencySeconds", "cost.dutyCycle"))


def environments() -> None:
    """An SVD by the tree and by gossip in both environments, on ten networks of each size."""
    cases: list[Options] = [
        dict(consensus="tree", nodes=30, samples=10), dict(consensus="tree", nodes=100, samples=10),
        dict(consensus="robustPushSum", nodes=30, samples=2)]
    for options, environment in itertools.product(cases, ("office", "outdoor")):
        found = compare("svd", algorithm="directSvd1", rank=options["samples"],
                        environment=environment, **options)
        show(environment, options, "ok", (found["status"] == "ok").sum(),
             found["error.sigma"].max(), found["error.reconstruction"].max(),
             found["cost.framesSent"].median(), found["cost.simulatedSeconds"].median())


def motes() -> None:
    """A tracker on each mote, with a sample every 31 s."""
    for mote in ("telosb", "cc2538", "cc2650", "nrf52840"):
        for bits in (64, 32):
            found = compare("svd", algorithm="directSvd1", rank=4, sampleInterval="31s", sleep=True,
                            battery=20000, mote=mote, arithmetic=bits)
            found["ms"] = 1000 * found["cost.computeSeconds"] / found["data.samples"]
            found["share"] = found["cost.computeJoules"] / found["cost.energyJoules"]
            found["days"] = found["cost.lifetimeSeconds"] / 86400
            show(mote, bits, *summarize(found, "ms", "share", "cost.dutyCycle",
                                        "cost.latencySeconds", "days"))


def tsch() -> None:
    """A tracker on motes under each of TSCH's schedules and under CSMA, on ten networks."""
    cases: list[Options] = [
        {}, dict(hopping="15,25,26,20"), dict(radio="graph"), dict(environment="office"),
        dict(nodes=100, samples=30), dict(cells="orchestra"), dict(cells="minimal"),
        dict(mac="csma", sleep=True)]
    for options in cases:
        found = compare("svd", ["phases"], algorithm="directSvd1", rank=4, sampleInterval="31s",
                        mote="cc2650", battery=20000, **{"mac": "tsch", **options})
        figures = pd.DataFrame({
            "duty cycle, %": 100 * found["cost.dutyCycle"],
            "days": found["cost.lifetimeSeconds"] / 86400,
            "latency": found["cost.latencySeconds"], "worst": found["cost.worstLatencySeconds"],
            "phase": [(each.endSeconds - each.startSeconds).mean() for each in found["phases"]],
            "repeats, %": 100 * found["cost.retryAirtimeSeconds"] / found["cost.airtimeSeconds"],
            "first sample": found["cost.firstSampleSeconds"].astype(float)})
        show(options, "ok", (found["status"] == "ok").sum())
        show(figures.dropna(axis=1).agg(["median", "min", "max"]).round(3).to_string())


def repairs() -> None:
    """The longest wait for a result after a death in an office, on ten networks each."""
    cases: list[Options] = [dict(mac="tsch", nodes=30), dict(mac="tsch", nodes=100),
                            dict(sleep=True, nodes=30)]
    for options, environment, node in itertools.product(cases, ("none", "office"), (7, 0)):
        found = compare("svd", algorithm="directSvd1", rank=4, sampleInterval="31s", mote="cc2650",
                        samples=18, environment=environment, fail=f"{node}@400s", **options)
        show(options, environment, "node", node, "ok", (found["status"] == "ok").sum(),
             *np.sort(found["cost.worstRepairSeconds"]).round(1))


def months() -> None:
    """The tutorial's month on ten networks, and a day in which one node keeps rebooting."""
    usual: Options = dict(sampleInterval="31s", battery=20000, mac="tsch", mote="cc2650", rank=6,
                          environment="office", algorithm="raEvd", scoreRank=3, forget=0.999)
    flaps = ",".join(f"7@{start}s-{start + 300}s" for start in range(600, 86000, 600))
    for seed in UNSEEN:
        month = run("svd", duration="30d", churn=0.1, RngRun=seed, **usual)
        day = run("svd", ["nodes"], duration="1d", reboot=flaps, RngRun=seed, **usual)
        show(seed, month["status"], month["cost.availability"], month["cost.peakBytes"],
             month["cost.worstLatencySeconds"], month["cost.lifetimeSeconds"] / 86400,
             "the others", day["nodes"].availability.drop(7).mean(),
             day["cost.lifetimeSeconds"] / 86400)


def count_arrivals(found: dict[str, Any]) -> pd.DataFrame:
    """For each link, its strength and the share of beacons that crossed it."""
    frames = found["frames"].query("kind == 'gossip'")
    sent = frames.query("event == 'send'").groupby("node").size()
    arrived = frames.query("event == 'receive'").groupby(["peer", "node"]).size()
    links = found["links"].set_index(["from", "to"])
    counts = arrived.reindex(links.index, fill_value=0)
    return pd.DataFrame(links.assign(share=counts / sent[found["links"]["from"]].to_numpy()))


def grenoble() -> None:
    """Draws what 802.15.4 makes of Grenoble's strengths, beside what was measured there."""
    path = Path(os.environ["DSVD_DATA_DIR"], "grenoble", "grenoble.k7.gz")
    trace = pd.read_csv(path, skiprows=1)
    measured = trace.query("channel == 26").groupby(["src", "dst"])[["mean_rssi", "pdr"]].mean()
    found = run("svd", ["links", "frames"], links=path, channel=26, sensitivity=SENSITIVITY,
                rounds=100, **BEACONS)
    links = count_arrivals(found)
    ours = links.share.to_numpy()
    show("mean distance", np.abs(ours - measured.pdr).mean())
    show("middling", *(((share > 0.1) & (share < 0.9)).mean() for share in (measured.pdr, ours)))

    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4))
    left.plot(measured.mean_rssi, measured.pdr, ".", color="0.6", label="measured")
    left.plot(links.rssi, ours, "C0.", markersize=3, label="simulated")
    left.set(xlabel="RSSI (dBm)", ylabel="share delivered", xlim=(-93, -70))
    left.legend()
    channels = range(11, 27)
    lost, truly = [], []
    for channel in channels:
        simulated = count_arrivals(run("svd", ["links", "frames"], links=path, channel=channel,
                                       rounds=100, interference=INTERFERENCE, **BEACONS))
        real = trace[trace.channel == channel].groupby(["src", "dst"])[["mean_rssi", "pdr"]].mean()
        show(channel, "lost by class, %: measured",
             *100 * (1 - real.groupby(pd.cut(real.mean_rssi, STRENGTHS)).pdr.mean()), "simulated",
             *100 * (1 - simulated.groupby(pd.cut(simulated.rssi, STRENGTHS)).share.mean()))
        lost.append(1 - simulated.query("rssi > -83").share.mean())
        truly.append(1 - real.query("mean_rssi > -83").pdr.mean())
    right.bar(np.array(channels) - 0.2, 100 * np.array(truly), 0.4, color="0.6", label="measured")
    right.bar(np.array(channels) + 0.2, 100 * np.array(lost), 0.4, label="simulated")
    right.set(xlabel="channel", ylabel="lost on links above -83 dBm (%)", xticks=channels[::3])
    save(figure, "grenoble")


if __name__ == "__main__":
    main([protocols, choice, collisions, gossip, environments, motes, tsch, repairs, months,
          grenoble])
