"""Draws a sweep's figure: means with their intervals, a line for each series."""

import math
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullLocator

from ..errors import InputError
from ..escaping import FORMULA, for_plot
from .choice import Choice
from .names import Names
from .page import show
from .plotting import COLOURS, find_floor, make_figure, mark_zeros
from .points import count_faults

_COLOURS = [*COLOURS, "#999933", "#332288", "#777777", "#8c510a"]
_MARKERS = "os^DPX<>ph*d"
_DASHES = ["-", (0, (4, 2)), (0, (1, 1.5)), (0, (5, 1.5, 1, 1.5)), (0, (2, 3))]
MAX_SERIES = len(_COLOURS)
_MAX_NAMED_POINTS = 40
_MAX_TICKS = 30


@dataclass(frozen=True)
class Plot:
    """`points` has the columns `series`, a number for each line; `facet`, a panel's title; and
    `tag`, the text beside a point."""

    points: pd.DataFrame
    x: str
    along: str | None
    """The option whose values a line joins."""
    titles: dict[str, str]
    """Of each result."""
    legend: list[str]
    level: float | None
    """Where a result equals the baseline's, if there is one."""
    choice: Choice
    names: Names


def is_numeric(values: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values))


def style(series: int) -> dict[str, Any]:
    """No two of 144 series have the same colour and marker, and neighbours differ in grey too."""
    return {"color": _COLOURS[series % MAX_SERIES], "linestyle": _DASHES[series % len(_DASHES)],
            "marker": _MARKERS[(series + series // MAX_SERIES) % MAX_SERIES]}


def _wrap(text: str, inches: float) -> str:
    lines = [text] if FORMULA in text else textwrap.wrap(text, int(15 * inches), max_lines=3)
    return for_plot("\n".join(lines))


def _is_logarithmic(plot: Plot, axis: str, name: str) -> bool:
    values, asked = plot.points[name], getattr(plot.choice, f"{axis}scale")
    possible = is_numeric(values) and not (values < 0 if axis == "y" else values <= 0).any()
    if asked == "log" and not possible:
        raise InputError(f"--{axis}scale=log needs numbers above 0, and {name} has other values; "
                         "leave those out with --where, or use a linear scale")
    if asked or not possible or (axis == "y" and plot.level == 0):
        return bool(asked == "log")
    is_error = name.startswith("error.") and (axis == "x" or plot.level is None)
    return is_error or bool(0 < 100 * values.min() <= values.max())


def _limits(values: Any, logarithmic: bool) -> tuple[float, float]:
    numbers = np.asarray(values, dtype=float).ravel()
    numbers = np.log10(numbers[numbers > 0]) if logarithmic else numbers
    numbers = numbers[np.isfinite(numbers)]
    low, high = (numbers.min(), numbers.max()) if len(numbers) else (0, 1)
    margin = 0.07 * (high - low)
    if margin <= 1e-9 * abs(high):
        margin = 0.5 if logarithmic else 0.1 * abs(high) or 1
    low, high = low - margin, high + margin
    return (10 ** low, 10 ** high) if logarithmic else (low, high)


def _set_scale(axes: Any, axis: str, logarithmic: bool, limits: tuple[float, float]) -> None:
    axes.set(**{f"{axis}scale": "log" if logarithmic else "linear"})
    axes.set(**{f"{axis}lim": limits})
    if not logarithmic or limits[1] > 100 * limits[0]:
        return

    def write(value: float, _: int) -> str:
        """Over so short a range, the powers of ten alone would be too few."""
        digits, power = f"{value:.3e}".split("e")
        if limits[1] > 4 * limits[0] and float(digits) not in (1, 2, 5):
            return ""
        if 1e-3 < limits[0] and limits[1] < 1e5:
            return f"{value:g}"
        return rf"$\mathdefault{{{float(digits):g}{{\times}}10^{{{int(power)}}}}}$"

    getattr(axes, f"{axis}axis").set_major_formatter(write)
    getattr(axes, f"{axis}axis").set_minor_formatter(write)


def _name_floor(axes: Any, floor: float) -> None:
    """Labels the place of the zeros on a logarithmic axis as 0, and clears the ticks near it."""
    for minor in True, False:
        ticks = [tick for tick in axes.get_yticks(minor=minor)
                 if 2.5 * floor < tick <= axes.get_ylim()[1]]
        writer = axes.yaxis.get_minor_formatter() if minor else axes.yaxis.get_major_formatter()
        labels = writer.format_ticks(ticks)
        axes.set_yticks(ticks + [floor] * (not minor), labels + ["0"] * (not minor), minor=minor)


def _ends(points: pd.DataFrame, name: str, logarithmic: bool) -> tuple[pd.DataFrame, float]:
    """The mean, low and high of a result, with zeros raised to the floor that is returned too."""
    ends = points[[name, f"{name} low", f"{name} high"]]
    floor = find_floor(ends) if logarithmic else -np.inf
    return ends.clip(lower=floor), floor


def _set_x(axes: Any, plot: Plot, inches: float) -> pd.Series:
    """Returns where each point goes. Values that are not numbers keep the study's order."""
    x, points, values = plot.x, plot.points, plot.points[plot.x]
    axes.set_xlabel(_wrap(plot.names.of(x), inches))
    logarithmic = _is_logarithmic(plot, "x", x)
    if is_numeric(values):
        spread = _ends(points, x, logarithmic)[0] if f"{x} low" in points else values
        _set_scale(axes, "x", logarithmic, _limits(spread, logarithmic))
        gaps = np.diff(axes.xaxis.get_transform().transform(np.unique(values)))
        if f"{x} low" not in points and 0 < len(gaps) < 8 and gaps.min() > gaps.sum() / 12:
            axes.set_xticks(np.unique(values), [show(float(value)) for value in np.unique(values)])
            axes.xaxis.set_minor_locator(NullLocator())
        elif pd.api.types.is_integer_dtype(values) and not logarithmic:
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
        return values.astype(float)
    codes, kinds = pd.factorize(values)
    step = math.ceil(len(kinds) / _MAX_TICKS)
    labels = [plot.names.value(x, kind) for kind in kinds[::step]]
    labels = [text if len(text) <= 24 or FORMULA in text else f"{text[:11]}…{text[-12:]}"
              for text in labels]
    crowded = len(labels) * max(map(len, labels)) > 11 * inches
    axes.set_xticks(range(0, len(kinds), step), list(map(for_plot, labels)), rotation=30 * crowded,
                    horizontalalignment="right" if crowded else "center")
    axes.set_xlim(-0.5, len(kinds) - 0.5)
    count = min(len(plot.legend), MAX_SERIES)
    return codes + min(0.1, 0.8 / count) * (points.series % MAX_SERIES - (count - 1) / 2)


def _write_tags(axes: Any, points: pd.DataFrame, spots: Any, named: bool) -> None:
    """Puts each point's name and its faults at the first corner that is free, if one is."""
    size = np.array([axes.bbox.width, axes.bbox.height]) * 72 / axes.figure.dpi
    taken = [(*(spot - 2), *(spot + 2)) for spot in spots * size if np.isfinite(spot).all()]
    for point, spot in zip(points.to_dict("records"), spots):
        text = " ".join(filter(None, [point["tag"] * named, count_faults(point)]))
        if not text:
            continue
        spot = np.nan_to_num(spot)
        (x, y), width = spot * size, 4.4 * len(text) + 2
        corners = [(dx, dy) for dy in (3, -10, 11, -18, 19, 27) for dx in (4, -4 - width)
                   if 0 <= x + dx <= size[0] - width and 0 <= y + dy <= size[1] - 5]
        free = [(dx, dy) for dx, dy in corners if not any(
            x + dx < right and left < x + dx + width and y + dy < top and bottom < y + dy + 7
            for left, bottom, right, top in taken)]
        if free or count_faults(point):
            dx, dy = (free or corners or [(4, 3)])[0]
            taken.append((x + dx, y + dy, x + dx + width, y + dy + 7))
            axes.annotate(for_plot(text), spot, (math.copysign(4, dx), dy), "axes fraction",
                          "offset points", ha="left" if dx > 0 else "right", fontsize=7,
                          color=style(point["series"])["color"], in_layout=False)


def _draw_bars(axes: Any, starts: Any, ends: Any, colour: str) -> None:
    bars = np.stack([starts, ends], axis=1)
    axes.add_collection(LineCollection(bars[np.isfinite(bars).all(axis=(1, 2))], colors=colour,
                                       linewidths=0.8), autolim=False)


def _draw_panel(axes: Any, plot: Plot, shown: pd.Index, y: str,
                inches: tuple[float, float]) -> None:
    """Scales and limits come from all of the plot's points, so that its panels agree."""
    logarithmic = _is_logarithmic(plot, "y", y)
    ends, floor = _ends(plot.points, y, logarithmic)
    limits = _limits([*ends.to_numpy().ravel(), plot.level], logarithmic)
    if not logarithmic and plot.level is None and ends[y].min() >= 0:
        limits = (0, limits[1])
    _set_scale(axes, "y", logarithmic, limits)
    if logarithmic and (plot.points[y] == 0).any():
        _name_floor(axes, floor)
    axes.set_ylabel(_wrap(plot.titles[y], inches[1] - 0.3))
    if plot.level is not None:
        axes.axhline(plot.level, color="0.4", linewidth=0.7)
    points = plot.points.assign(place=_set_x(axes, plot, inches[0] - 0.4)).loc[shown]
    points = points.sort_values(["series", plot.along or "place"])
    ends = ends.loc[points.index]
    # As shares of the panel. A point with no mean has its count of runs at the foot.
    spots = (axes.transScale + axes.transLimits).transform(
        np.c_[points.place, ends[y].fillna(limits[0])])
    # A marker that would hide those of earlier series is drawn larger, around them.
    series = points.series.to_numpy()
    rings = np.array([len(set(series[(abs(spots - spot).max(axis=1) < 0.012) & (series < own)]))
                      for spot, own in zip(spots, series)])
    for number in np.unique(series):
        own, look = series == number, style(number)
        line, (mean, low, high) = points[own], ends[own].to_numpy().T
        if plot.along:
            axes.plot(line.place, mean, linewidth=1.1, **look | {"marker": ""})
        axes.scatter(line.place, mean, (4 + 2.5 * rings[own]) ** 2, marker=look["marker"],
                     facecolors="none", edgecolors=look["color"], linewidths=0.9, zorder=3,
                     clip_on=False).set_in_layout(False)
        _draw_bars(axes, np.c_[line.place, low], np.c_[line.place, high], look["color"])
        capped = np.tile(high > low, 2) & (np.r_[low, high] > floor)
        if capped.any():  # Or else one interval could hide another's ends
            axes.scatter(np.tile(line.place, 2)[capped], np.r_[low, high][capped], 12,
                         look["color"], "_", linewidths=0.8)
        if f"{plot.x} low" in line:
            across = _ends(plot.points, plot.x, axes.get_xscale() == "log")[0].loc[line.index]
            _draw_bars(axes, np.c_[across.iloc[:, 1], mean], np.c_[across.iloc[:, 2], mean],
                       look["color"])
        if logarithmic:
            mark_zeros(axes, line.place, line[y], floor, look["color"])
    _write_tags(axes, points, spots, len(points) <= _MAX_NAMED_POINTS)


def _add_legend(figure: Figure, plot: Plot, numbers: list[int]) -> float:
    """Above the panels, in as many columns as fit. Returns its height in inches."""
    title = None
    if plot.along not in (None, plot.x):
        title = for_plot(f"Beside each point: {plot.names.of(str(plot.along))}")
    if plot.legend == [""] and not title:
        return 0
    unjoined = {} if plot.along else {"linestyle": ""}
    handles = [Line2D([], [], markerfacecolor="none", linewidth=1.1, **style(number) | unjoined)
               for number in numbers]
    labels = [_wrap(plot.legend[number], figure.get_figwidth() - 0.6) for number in numbers]
    for columns in sorted({math.ceil(len(labels) / rows) for rows in range(1, 13)}, reverse=True):
        legend = figure.legend(handles, labels, loc="upper center", ncol=columns, title=title,
                               borderaxespad=0, columnspacing=1.2, handletextpad=0.5,
                               labelspacing=0.3, handlelength=2.4)
        box = legend.get_window_extent()
        if box.width <= figure.bbox.width or columns == 1:
            break
        legend.remove()
    return float(box.height / figure.dpi)


def draw(plot: Plot, shown: pd.DataFrame) -> Figure:
    """A panel for each result and facet of some of the plot's points."""
    facets = list(shown.groupby("facet", sort=False).groups.items())
    panels = [(y, title, rows) for y in plot.titles for title, rows in facets]
    width, height = plot.choice.inches("width"), plot.choice.inches("height")
    if width:
        most = max(1, int(width / (1.7 if len(facets) > 1 else 2.3)))
        columns = min(most, len(facets) if len(facets) > 1 else len(panels))
    else:
        columns = 2 if len(panels) == 4 or len(facets) == 2 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    figure, all_axes = make_figure(len(panels), 3.6 if len(panels) == 1 else 2.7, columns)
    if width:
        figure.set_size_inches(width, rows * min(2.6, max(1.8, 0.62 * width / columns)))
    strip = _add_legend(figure, plot, sorted(shown.series.unique()))
    if height and height - strip < 0.9 * rows:
        raise InputError(f"--height={plot.choice.height} leaves too little room for the panels; "
                         f"give at least {strip + 0.9 * rows + 0.05:.1f}in")
    figure.set_figheight(height or figure.get_figheight() + strip)
    figure.get_layout_engine().set(rect=(0, 0, 1, 1 - strip / figure.get_figheight()))
    inches = (figure.get_figwidth() / columns, (figure.get_figheight() - strip) / rows)
    for index, (axes, (y, title, part)) in enumerate(zip(all_axes, panels)):
        _draw_panel(axes, plot, part, y, inches)
        axes.set_title(_wrap(title, inches[0] - 0.3))
        if index % columns and panels[index - 1][0] == y:
            axes.set_ylabel("")
            axes.tick_params(which="both", labelleft=False)
    return figure
