"""Benchmarks of the packet radios."""

import pandas as pd
from measure import Run, run, run_bare, show

TRACKER = ["--algorithm=directSvd1", "--rank=4", "--reorthogonalize=never", "--radio=graph"]


def airtime() -> None:
    """Airtime on the tree against the paper's raSvd1 on push-sum, on ten networks"""

    def measure(*arguments: str) -> pd.Series:
        return pd.Series([run("svd", *arguments, nodes=100, degree=10, rank=4, radio="graph",
                              reorthogonalize="never", RngRun=seed).cost["airtimeSeconds"]
                          for seed in range(701, 711)])

    paper = measure("--consensus=pushSum", "--tolerance=1e-7", "--agree=false")
    for algorithm in ("raSvd1", "directSvd1", "mergeSvd"):
        ours = measure(f"--algorithm={algorithm}")
        ratios = paper / ours
        show(f"{algorithm}, times less airtime", ratios.median(),
             f"{ratios.min():.0f} to {ratios.max():.0f}; {ours.median():.1f} s against "
             f"{paper.median():.0f} s")


def environment() -> None:
    """Wall time of a frame in an office against none, and memory against the nodes"""
    tracker = ["--algorithm=directSvd1", "--rank=4", "--samples=3"]
    peaks = {}
    for nodes in (30, 100, 250, 500, 1000):
        plain, office = (run("svd", *tracker, nodes=nodes, environment=name)
                         for name in ("none", "office"))
        peaks[nodes] = office.peak_bytes
        show(
            f"time for each frame, {nodes} nodes",
            office.seconds / office.cost["framesSent"] / (plain.seconds / plain.cost["framesSent"]),
            f"{office.cost['framesSent']:.0f} frames in {office.seconds:.2f} s",
        )
    show(
        "memory for each added node, from 500 to 1,000 over from 250 to 500",
        (peaks[1000] - peaks[500]) / (peaks[500] - peaks[250]) / 2,
        f"{peaks[1000] / 1e6:.0f} MB at 1,000",
    )


def tsch() -> None:
    """Wall time of TSCH's fitted cells against CSMA with sleep, at a sample every 31 s"""
    for nodes in (30, 100):
        csma, fitted = (run("svd", "--algorithm=directSvd1", rank=4, nodes=nodes, mote="cc2650",
                            sampleInterval="31s", sleep=True, mac=mac, repeats=2)
                        for mac in ("csma", "tsch"))
        show(f"wall time, {nodes} nodes", fitted.seconds / csma.seconds,
             f"{fitted.seconds:.2f} s against {csma.seconds:.2f} s")


def describe_traffic(traced: Run) -> str:
    """The input of dsvd-bench-replay. The MAC adds its own retries and ACKs."""
    positions = traced.table("positions")[["x", "y"]]
    frames = traced.table("frames").query("event == 'send' and kind != 'ack'")
    frames = frames.assign(peer=frames.peer.fillna(-1).astype(int), bytes=frames.bytes - 11)
    return (
        f"{len(positions)} {traced.summary['network']['range']}\n"
        + str(positions.to_csv(sep=" ", header=False, index=False))
        + str(
            frames[["seconds", "node", "peer", "bytes"]].to_csv(sep=" ", header=False, index=False)
        )
    )


def overhead() -> None:
    """Wall time of an lrwpan run against a bare ns-3 script that replays its traffic"""
    for arguments in (["--samples=20"], ["--samples=2", "--rank=2", "--consensus=robustPushSum"]):
        ours = run("svd", *arguments, repeats=3)
        frames, seconds = run_bare("replay", text=describe_traffic(run("svd", *arguments, trace=1)))
        show(
            f"time for each frame, {ours.summary['options']['consensus']}",
            ours.seconds / ours.cost["framesSent"] / (seconds / frames),
            f"{ours.cost['framesSent']:.0f} frames in {ours.seconds:.2f} s against "
            f"{frames:.0f} in {seconds:.2f} s",
        )


def channel() -> None:
    """Speed and delivery of 802.15.4 channels at 1,000 nodes, against the stock channel"""
    rounds = 3

    def measure(schedule: str, *arguments: str) -> tuple[float, float]:
        result = run(
            "consensus",
            *arguments,
            nodes=1000,
            consensus="pushSum",
            rounds=rounds,
            agree=False,
            schedule=schedule,
            repeats=2,
        )
        nodes = result.table("nodes")
        heard = (nodes.framesReceived - nodes.framesDropped).sum()
        return result.cost["framesSent"] / result.seconds, heard / rounds / len(
            result.table("links")
        )

    for schedule in ("tdma", "jitter"):
        stock_rate, stock_delivery = measure(schedule, "--spectrumChannel=stock")
        for name, arguments in (
            ("MaxLossDb=120", ["--spectrumChannel=stock", "--ns3::SpectrumChannel::MaxLossDb=120"]),
            ("nearby", ["--spectrumChannel=nearby"]),
        ):
            rate, delivery = measure(schedule, *arguments)
            show(
                f"{schedule}, {name}, times faster",
                rate / stock_rate,
                f"{rate:.0f} frames a second against {stock_rate:.0f}",
            )
            show(
                f"{schedule}, {name}, delivery off by",
                abs(delivery - stock_delivery),
                f"{delivery:.3f} against {stock_delivery:.3f}",
            )


def seconds_a_frame(result: Run) -> float:
    """An ACK on the graph radio costs no event, so it does not count as a frame here."""
    return result.seconds / (result.cost["framesSent"] - result.cost["ackFrames"])


def graph() -> None:
    """The graph radio and all that runs on it against a minimal channel, and at 10,000 nodes"""

    def compare(what: str, ours: Run, nodes: int, listeners: int) -> None:
        frames, seconds = run_bare("bare-channel", f"--nodes={nodes}", f"--listeners={listeners}")
        show(
            f"frame rate over the minimal channel's, {what}, {nodes} nodes",
            seconds / frames / seconds_a_frame(ours),
            f"{1 / seconds_a_frame(ours):.0f} against {frames / seconds:.0f} a second",
        )

    for nodes in (100, 1000):
        compare(
            "gossip",
            run(
                "consensus",
                radio="graph",
                consensus="pushSum",
                nodes=nodes,
                repeats=3,
                rounds=500000 // nodes,
                agree=False,
            ),
            nodes,
            8,
        )
    trees = {
        nodes: run("svd", *TRACKER, nodes=nodes, samples=200, repeats=2)
        for nodes in (100, 1000, 10000)
    }
    for nodes in (100, 1000):
        compare("SVD on the tree", trees[nodes], nodes, 1)
    largest = trees[10000]
    show("GB at 10,000 nodes", largest.peak_bytes / 1e9, "peak resident")
    show(
        "time for a frame at 10,000 nodes over that at 1,000",
        seconds_a_frame(largest) / seconds_a_frame(trees[1000]),
        f"{largest.seconds:.1f} s",
    )
    show(
        "share of that run outside the simulation",
        1 - largest.seconds / largest.summary["wallSeconds"],
        "data, scoring and files",
    )
