#!/usr/bin/python3
"""Measures the tables and draws the pictures of the manual that no other command gives.

Run `./dsvd build`, then `doc/measure.py STUDY`. With no study it lists them.
"""

import importlib
import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

DOC = Path(__file__).resolve().parent
BIN = Path(os.environ.get("DSVD_BUILD_DIR", DOC.parent / "build")) / "bin"
LOSSES = (0, 0.1, 0.2, 0.3, 0.4)
UNSEEN = range(701, 711)  # The networks of a comparison. Develop on others.
Options = dict[str, Any]


def run(program: str, tables: Sequence[str] = (), /, **options: object) -> dict[str, Any]:
    """One run's summary by dotted key, with the result tables that were asked for."""
    with tempfile.TemporaryDirectory() as folder:
        words = [f"--{name}={value}" for name, value in options.items()]
        done = subprocess.run([BIN / f"dsvd-{program}", f"--out={folder}", *words],
                              capture_output=True, text=True)
        if done.returncode not in (0, 3):
            sys.exit(done.stderr)
        summary = json.loads(Path(folder, "summary.json").read_text())
        found: dict[str, Any] = pd.json_normalize(summary).iloc[0].to_dict()
        return found | {name: pd.read_csv(Path(folder, f"{name}.csv")) for name in tables}


def repeat(runs: int, program: str, /, **options: object) -> pd.DataFrame:
    """A row for each RngRun from 1."""
    return pd.DataFrame([run(program, RngRun=n + 1, **options) for n in range(runs)])


def compare(program: str, tables: Sequence[str] = (), /, **options: object) -> pd.DataFrame:
    """A row for each of the ten networks that comparisons share."""
    return pd.DataFrame([run(program, tables, RngRun=seed, **options) for seed in UNSEEN])


def summarize(found: pd.DataFrame, *keys: str) -> list[object]:
    """The medians, and how many runs are ok."""
    return [*found[list(keys)].astype(float).median(), "ok", (found["status"] == "ok").sum()]


def show(*cells: object) -> None:
    print(*(f"{cell:.4g}" if isinstance(cell, float) else cell for cell in cells), flush=True)


def main(studies: Sequence[Callable[[], None]]) -> None:
    """Runs the study that the command line names, or lists them all."""
    named = {study.__name__: study for study in studies}
    if len(sys.argv) != 2 or sys.argv[1] not in named:
        sys.exit("\n".join(f"{name:18} {study.__doc__}" for name, study in named.items()))
    named[sys.argv[1]]()


def save(figure: Any, name: str) -> None:
    figure.tight_layout()
    figure.savefig(DOC / "figures" / f"{name}.png", dpi=80, bbox_inches="tight")


def storage() -> None:
    """Sums and storage at N=30, T=100, P=20."""
    for name in ("raEvd", "raSvd1", "pmSvd1", "raSvd2", "pmSvd2", "directSvd1", "directSvd2",
                 "collect", "mergeSvd"):
        power = {"powerIterations": 20} if name.startswith("pm") else {}
        for rank in (0,) if name == "pmSvd2" else (0, 4):
            found = run("svd", radio="ideal", algorithm=name, rank=rank, reorthogonalize="never",
                        **power)
            show(name, rank, found["cost.sums"], found["cost.storagePerNode"])


def returns() -> None:
    """The Intel lab's data with one node away for 720 samples; needs DSVD_DATA_DIR."""
    random = np.random.default_rng(1)
    absences = [f"{random.integers(52)}@{start}.5s-{start + 720}.5s"
                for start in random.integers(200, 4500, 20)]
    data = Path(os.environ["DSVD_DATA_DIR"], "intel-lab", "temperatures.txt")
    cases: list[Options] = [{"algorithm": name} for name in ("raEvd", "raSvd1", "directSvd1")]
    cases += [{"algorithm": "directSvd1", "center": True},
              {"algorithm": "directSvd1", "probation": 352},
              {"algorithm": "mergeSvd", "block": 120}, {"algorithm": "collect", "block": 120}]
    for case in cases:
        def measure(**mishap: object) -> float:
            return float(run("svd", radio="ideal", data=data, rank=8, scoreRank=4,
                             sampleInterval="1s", **case, **mishap)["error.againstComplete"])

        cells: list[object] = [case, measure()]
        for kind in "outage", "reboot":
            errors = [measure(**{kind: absence}) for absence in absences]
            cells += [kind, float(np.median(errors)), max(errors)]
        show(*cells)


def drift() -> None:
    """Draws how far three weightings smear rank-2 data whose subspace turns."""
    figure, axes = plt.subplots(figsize=(7, 3.2))
    weightings: dict[str, Options] = {"all samples": {}, "--forget=0.9": {"forget": 0.9},
                                      "--window=20": {"window": 20}}
    for label, options in weightings.items():
        errors = []
        for samples in range(20, 301, 20):
            common = dict(radio="ideal", nodes=20, samples=samples, spectrum="2,1", drift=0.005)
            found = run("svd", ["sigma"], **common, **options)["sigma"].iloc[0, 1:].to_numpy(float)
            errors.append(np.linalg.norm(found[2:]) / np.linalg.norm(found))
        axes.plot(range(20, 301, 20), errors, marker=".", label=label)
    axes.set(xlabel="samples", ylabel="share of the norm beyond rank 2", ylim=0)
    axes.legend()
    save(figure, "drift")


def completion() -> None:
    """The first scene of Table I at N=100, by the power method and by raSvd1."""
    methods: dict[str, Options] = {"pmSvd1": {"powerIterations": 400, "rank": 12}, "raSvd1": {}}
    for name, options in methods.items():
        for missing in (0.1, 0.2, 0.3):
            found = run("localize", radio="ideal", method="svt", nodes=100, missing=missing,
                        tau=500, algorithm=name, **options)
            show(name, missing, found["error.edm"], found["error.position"])


def refined() -> None:
    """The refined method on 100 scenes of each kind, and its frames against svt's."""
    for nodes in (30, 100):
        for missing, noise in ((0.1, 0), (0.2, 0), (0.3, 0), (0.2, 0.01), (0.2, 0.05)):
            found = repeat(100, "localize", radio="ideal", nodes=nodes, missing=missing,
                           noise=noise)
            errors = found["error.position"]
            show(nodes, missing, noise, errors.mean(), errors.median(), errors.max(),
                 (found["status"] != "ok").sum())


def frames() -> None:
    """The frames of both localization methods on ten scenes."""
    for method, noise in (("refined", 0), ("refined", 0.01), ("svt", 0)):
        found = compare("localize", radio="graph", method=method, noise=noise)
        show(method, noise, *found["cost.framesSent"].agg(["median", "min", "max"]))


def hard_scenes() -> None:
    """The refined method, with no truth, on 500 exact scenes and 30 of each noisy kind."""
    sys.path.append(str(DOC.parent / "test"))
    scenes = importlib.import_module("scenes")

    def solve(drawn: Any) -> dict[str, Any]:
        with tempfile.TemporaryDirectory() as folder:
            found = run("localize", ["estimates"], **drawn.write(Path(folder)))
        points = scenes.read_map(found["estimates"])
        return {"rmse": drawn.rmse(points), "ok": found["status"] == "ok",
                "worst": np.linalg.norm(points - drawn.points, axis=1).max() / drawn.size,
                "best": drawn.rmse(drawn.fit_from_truth()), "claimed": found["error.uncertainty"],
                "unique": drawn.has_one_solution()}

    exact = pd.DataFrame(solve(scenes.draw_exact(seed)) for seed in range(2000, 2500))
    right = exact.worst < 1e-3
    show("exact: right", right.sum(), "ok", exact.ok.sum(), "both", (right & exact.ok).sum())
    for kind in ("open", "blocked", "c"):
        noisy = pd.DataFrame(solve(scenes.draw_noisy(kind, seed)) for seed in range(2000, 2030))
        show(kind, *noisy[["rmse", "claimed", "best"]].median(), "one solution", noisy.unique.sum(),
             "ok", noisy.ok.sum(), "worst node of those", noisy.worst[noisy.ok].max())


def large_scenes() -> None:
    """The refined method on 200 and 2,000 nodes of mean degree 12, over the graph radio."""
    for noise in (0, 0.02):
        for nodes, reach in ((200, 0.148), (2000, 0.0446)):
            found = run("localize", ["truth"], radio="graph", nodes=nodes, range=reach,
                        noise=noise, RngRun=2)
            show(noise, nodes, found["network.meanDegree"], found["cost.framesSent"],
                 found["truth"].error.median(), found["error.rmse"], found["wallSeconds"],
                 resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024, "MB so far")


def scene() -> None:
    """Draws one scene and both methods' maps."""
    figure, panels = plt.subplots(1, 2, figsize=(8, 4.2), sharey=True)
    for axes, method in zip(panels, ("svt", "refined")):
        found = run("localize", ["positions", "estimates", "anchors", "obstacles"], radio="ideal",
                    method=method, missing=0.3, noise=0.01)
        for disc in found["obstacles"].itertuples():
            axes.add_patch(plt.Circle((disc.x, disc.y), disc.radius, color="0.8"))
        truth, estimates = found["positions"], found["estimates"]
        axes.plot([truth.x, estimates.x], [truth.y, estimates.y], color="C3", linewidth=0.8)
        axes.plot("x", "y", "k.", data=truth, label="true")
        axes.plot("x", "y", "C3+", data=estimates, label="estimated")
        axes.plot("x", "y", "C0s", data=found["anchors"], fillstyle="none", label="anchor")
        axes.set(aspect="equal", xlim=(-0.1, 1.1), ylim=(-0.1, 1.1), xlabel="metres",
                 title=f"{method}: rmse {found['error.rmse']:.3f} m")
    panels[1].legend(ncol=3, loc="lower center", fontsize="small")
    save(figure, "localization")


def localization_loss() -> None:
    """Localization over 802.15.4 against frame loss: medians of ten scenes."""
    for consensus, losses in (("tree", LOSSES), ("pushSum", (0, 0.1))):
        for loss in losses:
            found = compare("localize", nodes=20, side=100, noise=0.02, loss=loss,
                            consensus=consensus)
            show(consensus, loss, *summarize(found, "error.rmse", "cost.simulatedSeconds",
                                             "cost.energyJoules", "cost.framesSent"))


DETECTORS: dict[str, Options] = {
    "raSvd2": {}, "raSvd2, rank 1": {"rank": 1}, "pmSvd2": {"algorithm": "pmSvd2"},
    "directSvd2": {"algorithm": "directSvd2"}, "frobenius": {"detector": "frobenius"},
    "glrt": {"detector": "glrt"}}


def show_roc(label: str, found: dict[str, Any]) -> None:
    roc = found["roc"]
    show(label, found["options.trials"], found["cost.sums"], found["error.statistic"],
         *np.interp([0.01, 0.05, 0.1, 0.3, 0.5], roc.pfa, roc.pd))


def roc() -> None:
    """Draws the ROCs at N=10 and T=5, from 10,000 trials."""
    figure, axes = plt.subplots(figsize=(6, 4))
    styles = {"raSvd2": "-", "raSvd2, rank 1": "--", "pmSvd2": ":", "glrt": "-"}
    for label, options in DETECTORS.items():
        found = run("radar", ["roc"], radio="ideal", trials=10000, **options)
        show_roc(label, found)
        if label in styles:
            curve = found["roc"]
            axes.plot(curve.pfa, curve.pd, styles[label],
                      label=f"{label}: {found['cost.sums']} sums")
            axes.fill_between(curve.pfa, curve.pdLow, curve.pdHigh, color="0.9")
    axes.set(xlabel="Pfa", ylabel="Pd", xlim=(0, 1), ylim=(0, 1))
    axes.legend(loc="lower right")
    save(figure, "roc")
    for label in ("frobenius", "glrt"):
        show_roc(f"{label} at -10 dB",
                 run("radar", ["roc"], radio="ideal", trials=10000, snr=-10, detector=label))


def radar_loss() -> None:
    """The glrt detector against frame loss: decisions on graph, and their cost on lrwpan."""
    for consensus in ("tree", "pushSum"):
        for loss in LOSSES:
            options = dict(detector="glrt", loss=loss, consensus=consensus)
            found = compare("radar", ["statistics"], radio="graph", trials=30, **options)
            cost = compare("radar", trials=20 if consensus == "tree" else 1, **options)
            show(consensus, loss, find_pd(found.to_dict("records")), found["error.statistic"].max(),
                 *summarize(cost, "perTrial.seconds", "perTrial.energyJoules"))


def run_scene(seed: int, side: float = 3000, /, **options: object) -> dict[str, Any]:
    """Ten receivers at random in a square, and the transmitter at random in one of 3 km."""
    points = np.random.default_rng(seed).random((11, 2))
    with tempfile.TemporaryDirectory() as folder:
        positions = Path(folder, "receivers.csv")
        pd.DataFrame(side * points[1:], columns=["x", "y"]).to_csv(positions, index_label="node")
        usual = dict(radio="ideal", detector="fused", sampleRate=1e6, carrier=600e6, maxDelay=31,
                     transmitter="{},{}".format(*3000 * points[0]), RngRun=seed)
        return run("radar", ["statistics"], positions=positions, **usual | options)


def pool(runs: list[dict[str, Any]]) -> tuple[Any, Any]:
    """The statistics of all the runs' trials without a target, and with one."""
    rows = pd.concat(found["statistics"] for found in runs)
    return rows.statistic[rows.hypothesis == 0], rows.statistic[rows.hypothesis == 1]


def find_pd(runs: list[dict[str, Any]]) -> float:
    """At a Pfa of 0.1, with one threshold for all the runs."""
    quiet, target = pool(runs)
    return float((target > quiet.quantile(0.9)).mean())


def false_alarms() -> None:
    """The false-alarm rate of ten receivers, and of the six that are left, on recorded noise."""
    quiet, judged = 1000, 1000
    cases: dict[str, Options] = {
        "frobenius": {"detector": "frobenius"}, "glrt": {"detector": "glrt"}, "raSvd2": {},
        "directSvd2, rank 1": {"algorithm": "directSvd2", "rank": 1},
        "pmSvd2": {"algorithm": "pmSvd2"}, "fused": {"detector": "fused"}}
    with tempfile.TemporaryDirectory() as folder:
        for seed, (name, case) in enumerate(cases.items()):
            random = np.random.default_rng(seed)
            block = 256 if name == "fused" else 5
            noise = random.normal(size=(21, block * (quiet + 2 * judged), 2)) @ [1, 1j]
            for side, rows, gain in ("s", noise[1:11], 1), ("r", noise[11:], 3):
                np.save(Path(folder, side), (gain * noise[0] + rows).T)
            if name == "fused":
                pd.DataFrame(random.uniform(0, 3000, (10, 2)), columns=["x", "y"]).to_csv(
                    Path(folder, "positions.csv"), index_label="node")
                case |= dict(positions=Path(folder, "positions.csv"), transmitter="1500,1500",
                             sampleRate=250e3, carrier=3e9)
            else:
                case |= {"topology": "complete"}
            found = run("radar", ["decisions"], radio="ideal", data=Path(folder, "s.npy"),
                        dataY=Path(folder, "r.npy"), block=block, quiet=f":{block * quiet}",
                        pfa=0.1, sampleInterval="1s", **case,
                        fail=",".join(f"{node}@{quiet + judged - 0.5}s" for node in range(6, 10)))
            before, after = found["decisions"][quiet:-judged], found["decisions"][-judged:]
            show(name, found["status"], before.detected.mean(), after.detected.mean(),
                 (after.statistic > found["detection.threshold"]).mean())


def fused() -> None:
    """The fused detector on five layouts: Pd at a Pfa of 0.01, position errors, and clutter."""
    thresholds: dict[int, float] = {}
    rows: list[tuple[int, int, int, Options]] = [
        (100, -31, 100, {}), (50, -31, 60, {}), (100, -34, 40, {}), (100, -25, 20, {}),
        (100, -25, 100, {"clutter": 20})]
    for speed, snr, trials, more in rows:
        # Only the cluttered runs have noise of their own, and so test the threshold.
        runs = [run_scene(seed, maxSpeed=speed, snr=snr, trials=trials, pfa=0.01,
                          RngRun=seed + 10 * len(more), **more) for seed in range(101, 106)]
        quiet, target = pool(runs)
        threshold = thresholds.setdefault(speed, quiet.quantile(0.99))
        table = pd.DataFrame(runs)
        show(speed, snr, more, "Pd", (target > threshold).mean(), "Pfa", (quiet > threshold).mean(),
             "m", *table["detection.positionError"],
             "m/s", table["detection.velocityError"].median(),
             "runs that moved a channel", sum("moved" in str(each) for each in table.warnings))


def fused_cost() -> None:
    """A decision under TSCH on five layouts, and how traffic and wall time grow with the block."""
    motes: list[Options] = [{}, {"mote": "nrf52840", "arithmetic": 32, "range": 2000}]
    for mote in motes:
        table = pd.DataFrame(run_scene(seed, radio="lrwpan", mac="tsch", snr=-25, trials=3, **mote)
                             for seed in range(101, 106))
        show(mote, "seconds", *table["perTrial.decisionSeconds"], "share",
             table["cost.realTimeShare"].median(), "bytes", table["cost.peakBytes"].max())
    for samples in (10_000, 100_000):
        found = run_scene(101, radio="lrwpan", mac="tsch", snr=-25, trials=3, samples=samples)
        show(samples, "frames", found["cost.framesSent"], "wall seconds", found["wallSeconds"])


def radar_airtime() -> None:
    """Draws every detector's Pd against its airtime, on two physical scenes."""
    common = dict(sampleRate=250e3, carrier=3e9, samples=256, maxDelay=6)
    scenes: dict[str, tuple[float, Options]] = {
        "spread over 3 km; reference 20 dB, echo −16 dB": (3000, dict(snr=-16)),
        "within 100 m; reference −5 dB, echo −13 dB":
            (100, dict(snr=-13, referenceSnr=-5, directSnr=-15))}
    figure, panels = plt.subplots(1, 2, figsize=(10, 4), sharey=True)
    seconds = {}
    for name in "fused", "glrt", "frobenius", "crossCorrelation":
        svd = {"algorithm": "directSvd2"} if name == "crossCorrelation" else {}
        common["maxDelay"] = 0 if name == "glrt" else 6
        found = pd.DataFrame(run_scene(seed, radio="graph", detector=name, trials=1, precision=16,
                                       **common, **svd) for seed in UNSEEN)
        each = (found["cost.airtimeSeconds"] - found["cost.setUpAirtimeSeconds"]) / 2
        seconds[name] = each.median()
        show(name, "airtime", *each.agg(["median", "min", "max"]), *summarize(found))
    for axes, (title, (side, options)) in zip(panels, scenes.items()):
        for drift, fill, label in (0, "full", "coherent"), (20, "none", "own oscillators"):
            chances = {}
            for name in "fused", "glrt", "frobenius":
                common["maxDelay"] = 0 if name == "glrt" else 6
                chances[name] = find_pd([run_scene(seed, side, detector=name, trials=30,
                                                   clockDrift=drift, **common, **options)
                                         for seed in UNSEEN])
            chances["crossCorrelation"] = chances["frobenius"]  # It has the same statistic
            show(title, label, *(cell for pair in chances.items() for cell in pair))
            axes.plot(list(seconds.values()), [chances[name] for name in seconds], "o", color="C0",
                      fillstyle=fill, markersize=7 if fill == "full" else 11, label=label)
        axes.set(xscale="log", ylim=(0, 1.03), xlabel="airtime of a decision (s)", title=title)
        axes.axhline(0.1, color="0.5", linestyle=":", label="chance")
        axes.margins(x=0.12)
        for name, airtime in seconds.items():
            axes.axvline(airtime, color="0.9", zorder=0)
            axes.annotate(name, (airtime, 0.45), (8 if name == "crossCorrelation" else -11, 0),
                          textcoords="offset points", rotation=90, fontsize="small")
    panels[0].set(ylabel="Pd at a Pfa of 0.1")
    panels[0].legend(loc="center", bbox_to_anchor=(0.3, 0.3), fontsize="small")
    save(figure, "radar-airtime")


if __name__ == "__main__":
    main([storage, returns, drift, completion, refined, frames, hard_scenes, large_scenes, scene,
          localization_loss, roc, radar_loss, false_alarms, fused, fused_cost, radar_airtime])
