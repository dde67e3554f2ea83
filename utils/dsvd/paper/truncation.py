"""Figure 1: what tracking only d values costs in accuracy."""

from typing import Any

import pandas as pd

from ..report.page import Page
from ..report.plotting import COLOURS, make_figure
from ..report.points import summarize
from .plan import read_published

_ERROR = "error.sigma"
_STUDIES = {"figure1": "exact sums", "figure1-push-sum": "push-sum"}


def _points(sweeps: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    return {label: summarize(sweeps[name], [_ERROR]).rename(
                columns={"noiseFloor": "delta", "rank": "d"})
            for name, label in _STUDIES.items() if name in sweeps}


def draw(axes: Any, sweeps: dict[str, pd.DataFrame]) -> None:
    styles = {"exact sums": {"marker": "o"}, "push-sum": {"marker": "x", "markersize": 8}}
    # One graph that mixes slowly can set push-sum's mean all by itself.
    columns = {"exact sums": _ERROR, "push-sum": f"{_ERROR} median"}
    ours = _points(sweeps)
    published = read_published("fig1-truncation-error").groupby("delta", sort=False)
    for colour, (delta, paper) in zip(COLOURS, published):
        axes.plot(paper.d, paper.error, color=colour, linewidth=1, label=f"paper, δ = {delta}")
        for label, points in ours.items():
            line = points[points.delta == delta]
            axes.plot(line.d, line[columns[label]], linestyle="", color=colour, **styles[label])
    for label in ours:
        axes.plot([], [], linestyle="", color="0.3", label=f"ours, {label}", **styles[label])
    axes.set(xlabel="tracked rank d", ylabel="error of the top four values (relative)",
             yscale="log", ylim=(None, 0.01))
    axes.legend(loc="upper right", ncol=2, fontsize=7, columnspacing=0.8)


def describe(page: Page, sweeps: dict[str, pd.DataFrame]) -> None:
    figure, (axes,) = make_figure(height=4.2)
    draw(axes, sweeps)
    table = read_published("fig1-truncation-error").rename(columns={"error": "paper"})
    for label, points in _points(sweeps).items():
        ours = points.assign(**{label: points[_ERROR],
                                f"{label} ±": points[f"{_ERROR} high"] - points[_ERROR]})
        ours[f"{label}, median"] = points[f"{_ERROR} median"]
        table = table.merge(ours[["delta", "d", label, f"{label} ±", f"{label}, median"]],
                            how="left")
    page.heading("Figure 1: truncation error")
    page.text("100 sensors and 500 samples. Fitted: the leading values are 4, 3, 2 and 1, and the "
              "rest are uniform from 0 to δ. Ours is the worst node's error. Push-sum leaves a "
              "floor that exact sums do not have.")
    page.figure("figure1", figure, "Error against the tracked rank: the mean with exact sums, "
                "and the median with push-sum, whose mean follows the slowest graph drawn.")
    page.table("figure1-errors", table.dropna(subset="exact sums"),
               "The means, and half the width of their 95 % intervals.")
