"""The parts of a run's report that are about the data: components, alarms and filled gaps."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from ..errors import InputError
from ..escaping import for_plot
from ..results import Run
from .page import Page
from .plotting import COLOURS, label_places, make_figure

_MAPPED_VECTORS = 3
_MAX_LISTED_SENSORS = 60
_MAX_VECTOR_POINTS = 5000


def is_cca(run: Run) -> bool:
    return "error.correlation" in run.summary


def explained_variance(page: Page, run: Run) -> None:
    squares = run["reference"].sigma.to_numpy(float) ** 2
    if run["sigma"].empty or not squares.sum() > 0 or is_cca(run):
        return
    shares = 100 * run["sigma"].iloc[0, 1:].to_numpy(float) ** 2 / squares.sum()
    index = np.arange(1, len(shares) + 1)
    best = 100 * np.cumsum(squares)[:len(shares)] / squares.sum()
    is_variance = run.summary.get("options.center") and not ("v" in run and "sensor" in run["v"])
    what = "variance" if is_variance else "sum of squares"
    figure, (axes,) = make_figure()
    axes.bar(index, shares, label="each component")
    axes.plot(index[:len(best)], best, "o", markerfacecolor="none", markersize=7, color="0.3",
              label="so far, LAPACK")
    axes.plot(index, shares.cumsum(), "+-", color=COLOURS[1], linewidth=1, label="so far")
    axes.set(xlabel="component", ylabel=f"share of the {what} (%)", ylim=(0, 104))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=3)
    page.heading("Explained variance")
    page.figure("explained-variance", figure,
                f"The share of the data's {what} in each component that the nodes found."
                + ("" if run.summary.get("options.center") else
                   " The data was not centred, so its means count too."))
    page.table("explained-variance-table", pd.DataFrame({
        "component": index, "share (%)": shares, "so far (%)": shares.cumsum()}),
        "The same as numbers.")


def vectors_on_map(page: Page, run: Run) -> None:
    places = run["positions"].set_index("node")
    # With --owners a sensor is no node, and the folder does not say where it stands.
    if run.summary.get("options.owners"):
        return
    parts = {"u": "weights of X", "v": "weights of Y"} if is_cca(run) else {"u": "vector"}
    page.heading("Map")
    for name, title in parts.items():
        vectors = run[name].set_index("sensor").iloc[:, :_MAPPED_VECTORS]
        at = places.loc[vectors.index]
        figure, panels = make_figure(vectors.shape[1], height=3.6)
        is_complex = np.iscomplexobj(vectors.to_numpy())
        for number, (axes, column) in enumerate(zip(panels, vectors), 1):
            values = vectors[column].abs() if is_complex else vectors[column]
            largest = values.abs().max() or 1
            dots = axes.scatter(at.x, at.y, min(130, max(6, 4000 / len(at))), c=values,
                                cmap="viridis" if is_complex else "RdBu_r", edgecolors="0.4",
                                linewidths=0.4, vmin=0 if is_complex else -largest, vmax=largest,
                                rasterized=len(at) > _MAX_VECTOR_POINTS)
            figure.colorbar(dots, shrink=0.8)
            axes.set(title=f"{title}, component {number}", xlabel="x (m)", ylabel="y (m)")
            axes.set_aspect("equal", adjustable="datalim")
            axes.margins(0.1)
            axes.locator_params(nbins=4)
            axes.grid(False)
            if number == 1:
                label_places(axes, at)
        caption = f"{'The size of each' if is_complex else 'Each'} sensor's entry, where it stands."
        if not is_complex and not is_cca(run):
            caption += " Within a component, sensors of one colour rise and fall together."
        page.figure(f"map-{name}", figure, caption)


def _lay_out_timeline(axes: Any, run: Run, events: pd.DataFrame) -> pd.Series:
    """Gives the axes a line for each sensor, and returns each event's line."""
    listed = list(run["u"].sensor) if "u" in run else []
    names = list(dict.fromkeys([*listed, *events.sensor]))
    axes.set(xlabel="sample", ylabel="sensor", ylim=(len(names) - 0.3, -0.7))
    last = run.summary["data.samples"] - 1
    axes.set_xlim(-0.5 - 0.01 * last, 0.5 + 1.01 * last)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if len(names) <= _MAX_LISTED_SENSORS:
        axes.set_yticks(range(len(names)), list(map(for_plot, names)), fontsize=7)
    else:
        axes.set_ylabel("sensor (its place in the data, from 0)")
    axes.figure.set_figheight(float(np.clip(1.2 + 0.11 * len(names), 2.4, 7)))
    return events.sensor.map({name: line for line, name in enumerate(names)})


def alarms(page: Page, run: Run) -> None:
    raised = run["alarms"]
    page.heading("Alarms")
    page.text(f"{len(raised)} of the {run.summary['alarms.judged']} readings that were judged "
              "raised an alarm.")
    if raised.empty:
        return
    raised = raised.sort_values("residual", key=abs)
    sizes = raised.residual.abs()
    figure, (axes,) = make_figure()
    dots = axes.scatter(raised["sample"], _lay_out_timeline(axes, run, raised),
                        10 + 70 * sizes / sizes.max(), c=sizes, cmap="YlOrRd", vmin=0,
                        edgecolors="0.4", linewidths=0.3,
                        rasterized=len(raised) > _MAX_VECTOR_POINTS)
    figure.colorbar(dots, label="size of the residual (the data's unit)")
    page.figure("alarms", figure, "When each sensor raised an alarm.")
    page.table("alarm-list", raised[::-1], "The alarms, the largest residual first.")


def _filled_series(page: Page, run: Run, gaps: pd.DataFrame) -> None:
    try:
        rebuilt = run.rebuild()
    except InputError:
        rebuilt = pd.DataFrame()
    sensors = gaps.sensor.value_counts().index[:3]
    figure, panels = make_figure(len(sensors), height=3)
    for axes, sensor in zip(panels, sensors):
        own = gaps[gaps.sensor == sensor]
        if sensor in rebuilt:
            axes.plot(rebuilt.index, np.real(rebuilt[sensor].to_numpy()), color="0.6",
                      linewidth=0.8, label="rebuilt from the factors")
        axes.plot(own["sample"], np.real(own.value.to_numpy()), ".", color=COLOURS[1],
                  markersize=3, label="filled", rasterized=len(own) > _MAX_VECTOR_POINTS)
        axes.set(title=for_plot(f"sensor {sensor}"), xlabel="sample")
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    panels[0].set_ylabel("real part" if np.iscomplexobj(gaps.value) else "value (the data's unit)")
    panels[0].legend(loc="upper left", bbox_to_anchor=(0, -0.2), ncol=2)
    page.figure("filled", figure, "The values that were filled in, at the sensors with most gaps.")


def filled_gaps(page: Page, run: Run) -> None:
    gaps = run["filled"]
    if gaps.empty:
        return
    estimated = run.summary.get("options.gaps") == "estimate"
    figure, (axes,) = make_figure()
    axes.plot(gaps["sample"], _lay_out_timeline(axes, run, gaps), "|", color=COLOURS[1],
              rasterized=len(gaps) > _MAX_VECTOR_POINTS)
    page.heading("Gaps")
    page.figure("gaps", figure, f"Where readings were missing, {len(gaps)} in all. " + (
        "Each node estimated its own from the other sensors." if estimated else
        "Each holds its sensor's last value."))
    _filled_series(page, run, gaps[gaps.matrix == gaps.matrix[0]] if "matrix" in gaps else gaps)


def extras(page: Page, run: Run) -> None:
    page.heading("The algorithm's own results")
    page.table("extra", run["extra"], "What each node ended with, beside any factors.")
