"""Figures 4 and 5 and Table II: passive radar."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..report.page import Page
from ..report.plotting import COLOURS, make_figure
from ..results import load_run
from .plan import read_published

_FALSE_ALARMS = [0.01, 0.05, 0.1, 0.3, 0.5]
_RESAMPLES = 400


def _pool(folder: Path, runs: pd.DataFrame) -> dict[str, Any]:
    """Each method's statistics: a row without a target, and a row with one."""
    pooled = {}
    for method, own in runs.groupby("variant", sort=False):
        trials = pd.concat([load_run(folder / name)["statistics"] for name in own.folder])
        for name, column in ("centralized", "centralStatistic"), (method, "statistic"):
            pooled[name] = np.stack([trials[column][trials.hypothesis == h] for h in (0, 1)])
    return pooled


def detect(statistics: Any, false_alarms: Any) -> Any:
    """Pd at the lowest thresholds that give at most these rates of false alarms."""
    thresholds = np.quantile(statistics[0], 1 - np.asarray(false_alarms), method="inverted_cdf")
    missed = np.searchsorted(np.sort(statistics[1]), thresholds, side="right")
    return 1 - missed / len(statistics[1])


def _find_margin(statistics: Any) -> Any:
    """Half a 95 % interval, by the bootstrap, as the threshold too is estimated."""
    random = np.random.default_rng(0)
    resampled = [detect([random.choice(row, len(row)) for row in statistics], _FALSE_ALARMS)
                 for _ in range(_RESAMPLES)]
    return np.diff(np.quantile(resampled, [0.025, 0.975], axis=0), axis=0)[0] / 2


def _read_curve(runs: pd.DataFrame, method: str) -> pd.DataFrame:
    curves = read_published("fig4-roc")
    chosen = (curves.sensors == runs.nodes[0]) & (curves.method == method)
    return curves[chosen].sort_values(["pfa", "pd"])


def draw(axes: Any, folder: Path, runs: pd.DataFrame) -> None:
    paper = _read_curve(runs, "centralized")
    if not paper.empty:
        axes.plot(paper.pfa, paper.pd, color="0.8", linewidth=6, label="paper, centralized")
    rates = np.linspace(0, 1, 401)
    for (method, statistics), colour, style in zip(_pool(folder, runs).items(), ["k", *COLOURS],
                                                   ["-", "--", "-.", ":"]):
        axes.plot(rates, detect(statistics, rates), style, color=colour, linewidth=1.2,
                  label=f"ours, {method}")
    axes.set(xlabel="probability of false alarm", ylabel="probability of detection",
             xlim=(0, 1), ylim=(0, 1.01))
    axes.legend(loc="lower right", fontsize=7)


def _tabulate(folder: Path, runs: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for method, statistics in _pool(folder, runs).items():
        paper = _read_curve(runs, method)
        rows.append(pd.DataFrame({
            "method": method, "Pfa": _FALSE_ALARMS,
            "Pd, paper": np.nan if paper.empty else np.interp(_FALSE_ALARMS, paper.pfa, paper.pd),
            "Pd, ours": detect(statistics, _FALSE_ALARMS), "±": _find_margin(statistics)}))
    return pd.concat(rows).dropna(axis=1, how="all")


def describe(page: Page, folder: Path, sweeps: dict[str, pd.DataFrame]) -> None:
    page.heading("Figures 4 and 5: passive radar")
    page.text("Fitted: the signal-to-noise ratio is a true −5 dB, which matches the curve that the "
              "paper labels −10 dB. The numbers behind the paper's Figure 5 are not available.")
    for name in "figure4", "figure5":
        runs = sweeps[name]
        figure, (axes,) = make_figure(height=4.2)
        draw(axes, folder / name, runs)
        size = (f"{runs.nodes[0]} sensors, {runs.samples[0]} samples, "
                f"{runs.trials[0] * runs.RngRun.nunique()} trials for each hypothesis")
        page.figure(name, figure, f"Figure {name[-1]}: {size}.")
        page.table(f"{name}-detection", _tabulate(folder / name, runs),
                   "Points on those curves; ± is half the width of a 95 % interval.")

    both = pd.concat([sweeps["figure4"], sweeps["figure5"]])
    ours = both.groupby(["nodes", "samples", "variant"])["cost.sums"].mean()
    table = read_published("table2-sums").rename(columns={"sums": "paper"})
    page.heading("Table II: sums in one trial")
    page.table("table2", table.join(ours.rename("ours"), on=["sensors", "samples", "method"]),
               "Ours are counted as the nodes call for them. For d-TraSVD2(1), the paper's "
               "4(d + 1)T is an upper bound.")
