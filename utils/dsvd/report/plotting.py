"""What all figures share: their look, the names of axes, and logarithmic errors."""

import math
import re
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from ..escaping import for_plot

# Okabe and Ito's colours, which the colour-blind can tell apart, and one more.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#882255"]
MARKERS = "os^DPX<>"
_MAX_LABELLED_PLACES = 60

matplotlib.rcParams.update({
    "axes.prop_cycle": matplotlib.cycler(color=COLOURS), "axes.grid": True, "grid.alpha": 0.25,
    "axes.axisbelow": True, "axes.spines.top": False, "axes.spines.right": False, "font.size": 9,
    "axes.titlesize": 9, "lines.markersize": 4, "legend.frameon": False, "pdf.fonttype": 42})

_UNITS = {
    "error.rmse": "the input's unit", "cost.sums": "scalars", "cost.phases": "count",
    "cost.storagePerNode": "real numbers", "range": "m", "network.range": "m", "txPower": "dBm",
    "snr": "dB", "battery": "J", "loss": "share of frames", "burst": "frames", "precision": "bits",
    "missing": "share of pairs", "noise": "relative", "tolerance": "relative",
    "detection.pd": "probability", "detection.centralPd": "probability"} | dict.fromkeys(
        ["nodes", "samples", "rank", "rounds", "trials", "iterations", "powerIterations"], "count")
_UNIT_PATTERNS = {r"^error\.": "relative", "Seconds$": "s", "Joules$": "J", "[bB]ytes": "bytes",
                  "[fF]rames": "frames"}


def axis_label(key: str) -> str:
    """An option or a summary key, with its unit where it has one."""
    unit = _UNITS.get(key) or next(
        (unit for pattern, unit in _UNIT_PATTERNS.items() if re.search(pattern, key)), None)
    return for_plot(f"{key} ({unit})" if unit else key)


def make_figure(panels: int = 1, height: float = 3.4, columns: int = 3) -> tuple[Figure, list[Any]]:
    columns = 2 if panels == 4 else min(panels, columns)
    rows = math.ceil(panels / columns)
    figure = Figure(figsize=([6.2, 9.4, 10.8][columns - 1], height * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(panels)]


def label_places(axes: Any, places: Any) -> None:
    """Writes each name of a table with x and y beside its place, unless there are too many."""
    for name, place in places.iterrows() if len(places) <= _MAX_LABELLED_PLACES else ():
        axes.annotate(for_plot(name), (place.x, place.y), (5, 4), textcoords="offset points",
                      fontsize=7, in_layout=False)


def find_floor(values: Any) -> float:
    """Where to draw a zero on a logarithmic axis: well below the smallest other value."""
    numbers = np.asarray(values, dtype=float)
    return float(numbers[numbers > 0].min()) / 5 if (numbers > 0).any() else 1e-17


def mark_zeros(axes: Any, x: Any, y: Any, floor: float, colour: str) -> None:
    zeros = np.asarray(x)[np.asarray(y, dtype=float) == 0]
    if len(zeros) > 0:
        axes.plot(zeros, np.full(len(zeros), floor), "v", color=colour, markerfacecolor="white",
                  markersize=6, zorder=4)


def plot_error(axes: Any, x: Any, y: Any, label: str, colour: str = COLOURS[0]) -> None:
    """A line on a logarithmic axis. ZERO_NOTE explains its zeros."""
    values = np.asarray(y, dtype=float)
    axes.set_yscale("log")
    axes.plot(x, np.where(values == 0, np.nan, values), ".-" if len(values) < 150 else "-",
              color=colour, label=label, linewidth=1)
    mark_zeros(axes, x, values, find_floor(values), colour)


ZERO_NOTE = "On a logarithmic axis, a hollow triangle stands for exactly zero."
