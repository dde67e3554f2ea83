#!/usr/bin/python3
"""Measures the tables of coding.rst, and that of the rivals in algorithms.rst.

Run `./dsvd build`, then `doc/measure_coding.py STUDY`. With no study it lists them. All need the
Intel lab's data in $DSVD_DATA_DIR/intel-lab.
"""

import os
from pathlib import Path

import numpy as np
from measure import Options, main, run, show
from numpy.typing import NDArray

SEEDS = range(501, 511)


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
        ("Intel", get_intel() | dict(samples=1440), 1),
        ("Intel, blocks of 480", get_intel() | dict(samples=1440, block=480, rank=16), 1),
        ("synthetic", dict(nodes=100), 0.002), ("field", field | dict(rank=48), 0.06)]
    for name, options, step in cases:
        ratios = []
        for seed in SEEDS:
            merged = weigh(algorithm="mergeSvd", resolution=step, RngRun=seed, **options)
            curve = np.log([weigh(algorithm="collect", coding="dct", resolution=step * factor,
                                  RngRun=seed, **options) for factor in (1, 1.6, 2.5)])
            if not curve[0, 0] <= np.log(merged[0]) <= curve[-1, 0]:
                show("outside the curve:", name, seed)
            ratios.append([merged[part] / np.exp(np.interp(np.log(merged[0]), curve[:, 0],
                                                           curve[:, part])) for part in (1, 2, 3)])
        show(name, "rms", merged[0], *np.percentile(ratios, [50, 0, 100], axis=0).T.round(2))


def rivals() -> None:
    """The error of the Intel lab's top four vectors, and what each method sends for it."""
    cases: list[Options] = [
        dict(algorithm="collect", rank=8, resolution=1, coding="dct"),
        dict(algorithm="mergeSvd", rank=8, resolution=1), dict(algorithm="mergeSvd", rank=8),
        dict(algorithm="lanczos", rank=4, iterations=8), dict(algorithm="directSvd1", rank=8),
        dict(algorithm="past", rank=4), dict(algorithm="dasf", rank=4, iterations=52)]
    for options in cases:
        found = run("svd", radio="graph", precision=16, scoreRank=4, **get_intel(), **options)
        show(options, found["error.subspace"], found["cost.airtimeSeconds"])


if __name__ == "__main__":
    main([merges, rivals])
