"""How a deployment went: who was in, the result's age and error, and the batteries."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..escaping import for_plot
from ..results import Run
from .names import DAY
from .page import Page
from .plotting import COLOURS, ZERO_NOTE, plot_error

_UNITS = [("days", DAY), ("hours", 3600), ("minutes", 60), ("s", 1)]
_MOST_NAMED_NODES = 30


def _list_absences(changes: pd.DataFrame, end: float) -> pd.DataFrame:
    """A row for each time that a node was out: its name, `start` and `end` in seconds."""
    back = changes.groupby("node").seconds.shift(-1).fillna(end)
    left = changes.event == "left"
    return pd.DataFrame({"node": changes.node, "start": changes.seconds, "end": back})[left]


def _draw_absences(axes: Any, absences: pd.DataFrame, nodes: list[str], unit: float) -> None:
    """A mark at each start, since an hour is too short for a bar in a month."""
    away = set(absences.node)
    shown = nodes if len(nodes) <= _MOST_NAMED_NODES else [name for name in nodes if name in away]
    rows = absences.node.map({name: row for row, name in enumerate(shown)})
    axes.barh(rows, (absences.end - absences.start) / unit, 0.8, absences.start / unit,
              color=COLOURS[1])
    axes.vlines(absences.start / unit, rows - 0.4, rows + 0.4, COLOURS[1], linewidth=0.6)
    axes.set(ylabel="node that is out", ylim=(len(shown) - 0.5, -0.5))
    named = range(0, len(shown), -(-len(shown) // _MOST_NAMED_NODES))
    axes.set_yticks(named, [for_plot(shown[row]) for row in named], fontsize=6)


def _draw_counts(axes: Any, time: pd.Series, moments: pd.DataFrame, nodes: int) -> None:
    axes.step(time, moments.alive, where="post", color="0.7", linewidth=2.5, label="on")
    axes.step(time, moments.members, where="post", linewidth=1, label="members")
    least = min(moments.alive.min(), moments.members.min())
    axes.set(ylabel="nodes", ylim=(max(least - 1, 0) - 0.2, nodes + 0.5))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)


def _draw_age(axes: Any, time: pd.Series, ages: pd.Series) -> None:
    axes.plot(time, ages, ".", markersize=2)
    axes.set(ylabel="result's age (s)", ylim=(0, None))
    if ages.max() > 20 * ages.median() > 0:
        axes.set_yscale("symlog", linthresh=ages.median())


def _draw_error(axes: Any, time: pd.Series, errors: pd.Series) -> None:
    """The first few samples are held exactly, and would take up most of the axis."""
    plot_error(axes, time, errors, "error")
    axes.set(ylabel="subspace error")
    if (least := errors.quantile(0.05, interpolation="lower") / 10) > errors.min():
        axes.set_ylim(least, 2 * errors.max())


def _draw_batteries(axes: Any, batteries: pd.DataFrame, unit: float) -> None:
    time = batteries.seconds / unit
    axes.fill_between(time, batteries.lowestJoules, batteries.highestJoules, color=COLOURS[2],
                      alpha=0.25, linewidth=0)
    axes.plot(time, batteries.medianJoules, color=COLOURS[2], linewidth=1)
    axes.set(ylabel="battery left (J)")
    axes.ticklabel_format(axis="y", useOffset=False)


def describe_deployment(page: Page, run: Run) -> None:
    moments, nodes = run["timeline"], list(run["nodes"].node)
    if moments["sample"].nunique() < 2 and run["members"].empty:
        return
    end = moments.seconds.max()
    if end == 0:
        return
    name, unit = next((each for each in _UNITS if end >= 3 * each[1]), _UNITS[-1])
    time, absences = moments.seconds / unit, _list_absences(run["members"], end)
    scored = moments.subspaceError.notna()
    heights = {"counts": 1, "absences": 2.4 * (len(absences) > 0),
               "age": 1.2 * moments.ageSeconds.notna().any(), "error": 1.2 * scored.any(),
               "batteries": 1.2 * ("batteries" in run)}
    heights = {part: height for part, height in heights.items() if height}
    figure = Figure(figsize=(9.4, 0.5 + 1.1 * sum(heights.values())), layout="constrained")
    panels = dict(zip(heights, figure.subplots(
        len(heights), sharex=True, squeeze=False, height_ratios=[*heights.values()])[:, 0]))
    _draw_counts(panels["counts"], time, moments, len(nodes))
    caption = f"The network at {len(moments)} even steps of time."
    if "absences" in panels:
        _draw_absences(panels["absences"], absences, nodes, unit)
    if "age" in panels:
        _draw_age(panels["age"], time, moments.ageSeconds)
        caption += " The age is that of the newest sample in a result."
    if "error" in panels:
        _draw_error(panels["error"], time[scored], moments.subspaceError[scored])
        caption += f" The error is against the true readings until then. {ZERO_NOTE}"
    if "batteries" in panels:
        _draw_batteries(panels["batteries"], run["batteries"], unit)
        caption += " The median battery is a line, in a band from the lowest to the highest."
    figure.axes[-1].set(xlabel=f"time ({name})", xlim=(0, end / unit))
    figure.align_ylabels()
    page.heading("Deployment")
    page.figure("deployment", figure, caption)
