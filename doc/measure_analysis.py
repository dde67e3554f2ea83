#!/usr/bin/python3
"""Measures the figures of analysis.rst. Give it the Intel lab's temperatures, a column a sensor."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measure import run, show

DRAWS = 10


def track(data: Any, table: str, **options: object) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "data.npy"), data)
        return run("svd", [table], radio="ideal", algorithm="directSvd1", rank=8,
                   data=Path(folder, "data.npy"), **options)[table]


def fill(data: Any, gaps: Any) -> tuple[float, float]:
    """The root mean square error of estimating the gaps, and that of holding."""
    holed = np.where(gaps, np.nan, data)
    filled = track(holed, "filled", gaps="estimate")
    misses = (filled.value - data[filled["sample"], filled.sensor],
              (pd.DataFrame(holed).ffill().bfill().to_numpy() - data)[gaps])
    return float(np.mean(misses[0] ** 2) ** 0.5), float(np.mean(misses[1] ** 2) ** 0.5)


def alarm(data: Any, spikes: Any) -> tuple[float, float]:
    """The percentages of the spikes, and of the other readings, that raise an alarm."""
    alarms = track(data + 3 * spikes, "alarms", alarm=0.001, forget=0.998)
    raised = np.zeros(data.shape)
    raised[alarms["sample"], alarms.sensor] = 100
    return raised[spikes].mean() if spikes.any() else np.nan, raised[~spikes].mean()


def main(path: str) -> None:
    lab = np.loadtxt(path)
    samples, sensors = lab.shape
    random = np.random.default_rng(1)

    def outages(earliest: int) -> Any:
        since = np.arange(samples)[:, None] - random.integers(earliest, samples - 700, sensors)
        return (since >= 0) & (since < 700)

    def spikes() -> Any:
        at = np.zeros(lab.shape, bool)
        when = random.choice(np.arange(100, samples), 200, replace=False)
        at[when, random.integers(0, sensors, 200)] = True
        return at

    def gaussian() -> Any:
        signal = random.normal(size=(samples, 8)) @ random.normal(size=(8, sensors))
        return signal + 0.1 * random.normal(size=lab.shape)

    trials: dict[str, Callable[[], tuple[float, float]]] = {
        "outages after sample 1200": lambda: fill(lab, outages(1200)),
        "outages anywhere": lambda: fill(lab, outages(0)),
        "20 % at random": lambda: fill(lab, random.random(lab.shape) < 0.2),
        "spikes": lambda: alarm(lab, spikes()),
        "Gaussian": lambda: alarm(gaussian(), np.zeros(lab.shape, bool))}
    for name, trial in trials.items():
        found = np.array([trial() for _ in range(DRAWS)])
        show(name, "mean", *found.mean(axis=0), "least", *found.min(axis=0),
             "most", *found.max(axis=0), "first below second", int(np.less(*found.T).sum()))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
