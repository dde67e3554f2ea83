"""Draws one panel of a sweep: means with their intervals, a line for each series."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from ..escaping import for_plot
from .page import show
from .plotting import COLOURS, MARKERS, axis_label, find_floor, mark_zeros

MAX_SERIES = len(COLOURS)


def _is_logarithmic(name: str, values: pd.Series) -> bool:
    return name.startswith("error.") or bool(0 < 100 * values.min() <= values.max())


def _set_x(axes: Any, points: pd.DataFrame, x: str, names: list[str]) -> pd.Series:
    """Returns where each point goes. Values that are not numbers keep the study's order."""
    axes.set_xlabel(axis_label(x))
    values = points[x]
    if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
        if _is_logarithmic(x, values) and values.min() > 0:
            axes.set_xscale("log")
        gaps = np.diff(axes.xaxis.get_transform().transform(np.unique(values)))
        if f"{x} low" not in points and 0 < len(gaps) < 8 and gaps.min() > gaps.sum() / 12:
            axes.set_xticks(np.unique(values), [show(float(value)) for value in np.unique(values)])
            axes.xaxis.set_minor_locator(NullLocator())
        return values.astype(float)
    codes, labels = pd.factorize(values.map(str))
    crowded = sum(map(len, labels)) > 28
    axes.set_xticks(range(len(labels)), list(map(for_plot, labels)), rotation=30 * crowded,
                    horizontalalignment="right" if crowded else "center")
    axes.set_xlim(-0.5, len(labels) - 0.5)
    offsets = points.series.map(names.index) - (len(names) - 1) / 2
    return pd.Series(codes + 0.07 * offsets, index=points.index)


def _mark_faults(axes: Any, x: float, y: float, point: pd.Series, index: int) -> None:
    counts = [f"{point[name]}{name[0]}" for name in ("inaccurate", "unfinished") if point[name]]
    if counts:
        # A point with no mean has its count at the foot of the panel.
        place: dict[str, Any] = {"xy": (x, y), "xytext": (3, 4)}
        if not np.isfinite(y):
            place = {"xy": (x, 0), "xycoords": ("data", "axes fraction"),
                     "xytext": (-4, 3 + 8 * index)}
        axes.annotate(" ".join(counts), textcoords="offset points", fontsize=7,
                      color=COLOURS[index], annotation_clip=False, **place)


def draw_panel(axes: Any, points: pd.DataFrame, x: str, y: str, names: list[str]) -> None:
    """`points.series` holds one of `names`, which fix the colours."""
    logarithmic = _is_logarithmic(y, points[y])
    floor = find_floor(points[[y, f"{y} low"]]) if logarithmic else -np.inf
    axes.set(ylabel=axis_label(y), yscale="log" if logarithmic else "linear")
    points = points.assign(place=_set_x(axes, points, x, names)).sort_values("place")
    joined = pd.api.types.is_float_dtype(points[x]) or pd.api.types.is_integer_dtype(points[x])
    axes.update_datalim([(place, 1) for place in points.place], updatey=False)
    for index, name in enumerate(names):
        line, colour = points[points.series == name], COLOURS[index]
        means = line[y].clip(lower=floor)
        axes.plot(line.place, means, color=colour, marker=MARKERS[index], linewidth=1.2 * joined)
        axes.vlines(line.place, line[f"{y} low"].clip(lower=floor),
                    line[f"{y} high"].clip(lower=floor), color=colour, linewidth=1)
        if f"{x} low" in line:
            axes.hlines(means, line[f"{x} low"].clip(lower=find_floor(points[x])),
                        line[f"{x} high"], color=colour, linewidth=1)
        if logarithmic:
            mark_zeros(axes, line.place, line[y], floor, colour)
        for (_, point), mean in zip(line.iterrows(), means):
            _mark_faults(axes, point.place, mean, point, index)
    if not logarithmic and points[y].min() >= 0:
        axes.set_ylim(0, 1.08 * points[[y, f"{y} high"]].max().max() or 1)


def add_legend(figure: Any, names: list[str]) -> None:
    """Above the panels, in a strip that is added to the figure."""
    if names == [""]:
        return
    columns = max(1, min(len(names), int(12 * figure.get_figwidth() / (max(map(len, names)) + 8))))
    strip = 0.15 + 0.2 * -(-len(names) // columns)
    figure.set_figheight(figure.get_figheight() + strip)
    figure.get_layout_engine().set(rect=(0, 0, 1, 1 - strip / figure.get_figheight()))
    handles = [Line2D([], [], color=colour, marker=marker)
               for colour, marker, _ in zip(COLOURS, MARKERS, names)]
    figure.legend(handles, list(map(for_plot, names)), loc="upper center", ncol=columns)
