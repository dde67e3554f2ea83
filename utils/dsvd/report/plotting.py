"""What all figures share: their look, and logarithmic errors."""

import math
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from ..escaping import for_plot

# Okabe and Ito's colours, which the colour-blind can tell apart, and one more.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#882255"]
_MAX_LABELLED_PLACES = 60

matplotlib.rcParams.update({
    "axes.prop_cycle": matplotlib.cycler(color=COLOURS), "axes.grid": True, "grid.alpha": 0.25,
    "axes.axisbelow": True, "axes.spines.top": False, "axes.spines.right": False, "font.size": 9,
    "axes.titlesize": 9, "lines.markersize": 4, "legend.frameon": False, "pdf.fonttype": 42,
    "figure.dpi": 130, "xtick.minor.pad": 5, "ytick.minor.pad": 5})

# For a figure that is set at its own size in a paper.
PRINT_STYLE = {"font.size": 8, "axes.titlesize": 8, "xtick.labelsize": 7, "ytick.labelsize": 7,
               "legend.fontsize": 7, "legend.title_fontsize": 7, "axes.linewidth": 0.6,
               "figure.constrained_layout.h_pad": 0.02, "figure.constrained_layout.w_pad": 0.02}


def make_figure(panels: int = 1, height: float = 3.4, columns: int = 0) -> tuple[Figure, list[Any]]:
    columns = min(panels, columns or (2 if panels == 4 else 3))
    rows = math.ceil(panels / columns)
    width = {1: 6.2, 2: 9.4}.get(columns, 10.8)
    figure = Figure(figsize=(width, height * rows), layout="constrained")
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
