#!/usr/bin/python3
"""Measures the figures of coding.rst, and draws that of study.rst.

Run `./dsvd build`, then `doc/measure_coding.py STUDY`. With no study it lists them. The
measurements need the Intel lab's data in $DSVD_DATA_DIR/intel-lab.
"""

import importlib
import os
import sys
from pathlib import Path

import numpy as np
from measure import DOC, UNSEEN, Options, compare, main, run, show
from numpy.typing import NDArray


def get_intel() -> Options:
    lab = Path(os.environ["DSVD_DATA_DIR"], "intel-lab")
    return dict(data=lab / "temperatures.txt", positions=lab / "positions.txt", range=10)


def weigh(**options: object) -> NDArray[np.float64]:
    """The error, and the bytes of the data frames: up, in all, and at the busiest node."""
    found = run("svd", ["frames"], radio="graph", trace=True, **options)
    frames = found["frames"].query("event == 'send' and kind in ('item', 'pass', 'up', 'down')")
    sizes = frames.bytes + 6
    busy = sizes.groupby(frames.node).sum().add(sizes.groupby(frames.peer).sum(), fill_value=0)
    return np.array([found["error.rms"], sizes[frames.kind != "down"].sum(), sizes.sum(),
                     busy.max()])


def merges() -> None:
    """Coded mergeSvd over coded collect, at the step that gives collect the same error.rms."""
    field = dict(nodes=300, samples=240, field=0.3)
    cases: list[tuple[str, Options, float]] = [
        ("Intel", get_intel(), 1),
        ("Intel, 1,440 samples", get_intel() | dict(samples=1440), 1),
        ("Intel, blocks of 480", get_intel() | dict(samples=1440, block=480, rank=16), 1),
        ("synthetic", dict(nodes=100), 0.002), ("field", field | dict(rank=48), 0.06)]
    for name, options, step in cases:
        ratios = []
        for seed in UNSEEN:
            merged = weigh(algorithm="mergeSvd", resolution=step, RngRun=seed, **options)
            curve = np.log([weigh(algorithm="collect", coding="dct", resolution=step * factor,
                                  RngRun=seed, **options) for factor in (1, 1.6, 2.5)])
            if not curve[0, 0] <= np.log(merged[0]) <= curve[-1, 0]:
                show("outside the curve:", name, seed)
            ratios.append([merged[part] / np.exp(np.interp(np.log(merged[0]), curve[:, 0],
                                                           curve[:, part])) for part in (1, 2, 3)])
        show(name, "rms", merged[0], *np.percentile(ratios, [50, 0, 100], axis=0).T.round(2))


def intel() -> None:
    """The Intel lab's data, with and without codes: the errors and the airtime."""
    cases: list[Options] = [
        dict(algorithm="collect", block=120, resolution=0.01),
        dict(algorithm="collect", block=120, precision=16),
        dict(algorithm="mergeSvd", block=480, rank=8, resolution=1),
        dict(algorithm="mergeSvd", block=480, rank=8, precision=16)]
    for options in cases:
        found = compare("svd", radio="graph", scoreRank=4, **get_intel(), **options)
        show(options, *found[["error.worst", "error.subspace"]].max(),
             *found["cost.dataAirtimeSeconds"].agg(["median", "min", "max"]))


def study() -> None:
    """Draws the curves of two runs of `dsvd study`, from the folders intel and field."""
    sys.path.append(str(DOC.parent / "utils"))
    dsvd, curves = map(importlib.import_module, ["dsvd", "dsvd.office.curves"])
    folders = {"The Intel lab, 52 nodes": "intel/curves-52"} | {
        f"A smooth field, {nodes} nodes": f"field/curves-{nodes}" for nodes in (30, 100, 300)}
    figure = curves.draw({title: curves.tidy(dsvd.load_sweep(folder))
                          for title, folder in folders.items()})
    figure.savefig(DOC / "figures" / "study.png", dpi=90)


if __name__ == "__main__":
    main([merges, intel, study])
