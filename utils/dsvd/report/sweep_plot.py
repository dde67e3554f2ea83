"""Draws a sweep's figure: means or medians with their intervals, and a line for each series."""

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
from .choice import Choice, Limit
from .names import Names
from .page import show
from .plotting import COLOURS, find_floor, make_figure, mark_zeros
from .points import count_faults
from .tags import Tag, write_tags

_COLOURS = [*COLOURS, "#999933", "#332288", "#777777", "#8c510a"]
_MARKERS = "os^DPX<>ph*d"
_DASHES = ["-", (0, (4, 2)), (0, (1, 1.5)), (0, (5, 1.5, 1, 1.5)), (0, (2, 3))]
MAX_SERIES = len(_COLOURS)
_MAX_NAMED_POINTS = 40
_MAX_TICKS = 30
_FRONT = {"marker": "o", "markersize": 10, "color": "0.82", "markeredgewidth": 0, "linestyle": ""}
_BEST = _FRONT | {"color": "none", "markersize": 12, "markeredgewidth": 1.2, "markeredgecolor": "k"}
_LIMIT = {"color": "0.3", "linewidth": 0.8, "linestyle": (0, (2, 2))}


@dataclass(frozen=True)
class Plot:
    """`points` has the columns `series`, a number for each line; `facet`, a panel's title; and
    `tag`, the text beside a point. In a search for the best, it has `front` and `order` too."""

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
    limits: list[Limit]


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


def _shows_median(plot: Plot, name: str, logarithmic: bool) -> bool:
    """A mean's interval may reach below zero. That of a ratio's geometric mean never does."""
    return logarithmic and f"{name} median" in plot.points and not plot.choice.ratio


def _ends(plot: Plot, name: str, logarithmic: bool) -> tuple[pd.DataFrame, float]:
    """The middle, low and high of a result, with zeros raised to the floor that is returned too."""
    middle = f"{name} median" if _shows_median(plot, name, logarithmic) else name
    ends = plot.points[[middle, f"{middle} low", f"{middle} high"]]
    floor = find_floor(ends) if logarithmic else -np.inf
    return ends.clip(lower=floor).set_axis(["middle", "low", "high"], axis=1), floor


def _name_axis(plot: Plot, name: str, title: str, logarithmic: bool) -> str:
    """It says so if it shows medians, unless the user has named it."""
    says = _shows_median(plot, name, logarithmic) and plot.points.runs.max() > 1
    return f"{title}, median" if says and name not in plot.names.own else title


def _list_bounds(plot: Plot, name: str) -> list[float]:
    return [limit.bound for limit in plot.limits if limit.result == name]


def _set_x(axes: Any, plot: Plot, inches: float) -> pd.Series:
    """Returns where each point goes. Values that are not numbers keep the study's order."""
    x, points, values = plot.x, plot.points, plot.points[plot.x]
    logarithmic = _is_logarithmic(plot, "x", x)
    axes.set_xlabel(_wrap(_name_axis(plot, x, plot.names.of(x), logarithmic), inches))
    if f"{x} low" in points:
        ends = _ends(plot, x, logarithmic)[0]
        _set_scale(axes, "x", logarithmic,
                   _limits([*ends.to_numpy().ravel(), *_list_bounds(plot, x)], logarithmic))
        return ends.middle
    if is_numeric(values):
        _set_scale(axes, "x", logarithmic, _limits(values, logarithmic))
        gaps = np.diff(axes.xaxis.get_transform().transform(np.unique(values)))
        if 0 < len(gaps) < 8 and gaps.min() > gaps.sum() / 12:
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


def _list_tags(plot: Plot, points: pd.DataFrame, spots: Any) -> list[Tag]:
    """Each point's name and its faults. Those that matter most get the first pick of places."""
    named = len(points) <= _MAX_NAMED_POINTS
    tags: list[tuple[int, Tag]] = []
    for point, spot in zip(points.to_dict("records"), spots):
        urgency = 4 * (point.get("order") == 1) + 2 * point.get("front", 0) + bool(
            count_faults(point))
        name = point["tag"] if named or point.get("front") else ""
        if text := " ".join(filter(None, [name, count_faults(point)])):
            tags.append((urgency, Tag(text, np.nan_to_num(spot), style(point["series"])["color"])))
    return [] if plot.choice.bare else [tag for _, tag in sorted(tags, key=lambda pair: -pair[0])]


def _mark_best(axes: Any, plot: Plot, points: pd.DataFrame, heights: pd.Series, y: str) -> None:
    for chosen, look, layer in (points.front, _FRONT, 1.5), (points.order == 1, _BEST, 3):
        axes.plot(points.place[chosen], heights[chosen], zorder=layer, clip_on=False,
                  in_layout=False, **look)
    for name, draw_line in (plot.x, axes.axvline), (y, axes.axhline):
        for bound in _list_bounds(plot, name):
            draw_line(bound, **_LIMIT)


def _draw_bars(axes: Any, starts: Any, ends: Any, colour: str) -> None:
    bars = np.stack([starts, ends], axis=1)
    axes.add_collection(LineCollection(bars[np.isfinite(bars).all(axis=(1, 2))], colors=colour,
                                       linewidths=0.8), autolim=False)


def _draw_panel(axes: Any, plot: Plot, shown: pd.Index, y: str,
                inches: tuple[float, float]) -> list[Tag]:
    """Scales and limits come from all of the plot's points, so that its panels agree."""
    logarithmic = _is_logarithmic(plot, "y", y)
    ends, floor = _ends(plot, y, logarithmic)
    limits = _limits([*ends.to_numpy().ravel(), plot.level, *_list_bounds(plot, y)], logarithmic)
    if not logarithmic and plot.level is None and ends.middle.min() >= 0 and not plot.choice.goal:
        limits = (0, limits[1])
    _set_scale(axes, "y", logarithmic, limits)
    if logarithmic and (ends == floor).any(axis=None):
        _name_floor(axes, floor)
    axes.set_ylabel(_wrap(_name_axis(plot, y, plot.titles[y], logarithmic), inches[1] - 0.3))
    if plot.level is not None:
        axes.axhline(plot.level, color="0.4", linewidth=0.7)
    points = plot.points.assign(place=_set_x(axes, plot, inches[0] - 0.4)).loc[shown]
    points = points.sort_values(["series", plot.along or "place"])
    ends = ends.loc[points.index]
    # As shares of the panel. A point with no value has its count of runs at the foot.
    spots = (axes.transScale + axes.transLimits).transform(
        np.c_[points.place, ends.middle.fillna(limits[0])])
    # A marker that would hide those of earlier series is drawn larger, around them.
    series = points.series.to_numpy()
    rings = np.array([len(set(series[(abs(spots - spot).max(axis=1) < 0.012) & (series < own)]))
                      for spot, own in zip(spots, series)])
    for number in np.unique(series):
        own, look = series == number, style(number)
        line, (middle, low, high) = points[own], ends[own].to_numpy().T
        if plot.along:
            axes.plot(line.place, middle, linewidth=1.1, **look | {"marker": ""})
        axes.scatter(line.place, middle, (4 + 2.5 * rings[own]) ** 2, marker=look["marker"],
                     facecolors="none", edgecolors=look["color"], linewidths=0.9, zorder=3,
                     clip_on=False).set_in_layout(False)
        _draw_bars(axes, np.c_[line.place, low], np.c_[line.place, high], look["color"])
        capped = np.tile(high > low, 2) & (np.r_[low, high] > floor)
        if capped.any():  # Or else one interval could hide another's ends
            axes.scatter(np.tile(line.place, 2)[capped], np.r_[low, high][capped], 12,
                         look["color"], marker="_", linewidths=0.8)
        if f"{plot.x} low" in line:
            across = _ends(plot, plot.x, axes.get_xscale() == "log")[0].loc[line.index]
            _draw_bars(axes, np.c_[across.low, middle], np.c_[across.high, middle], look["color"])
        if logarithmic:
            mark_zeros(axes, line.place, middle - floor, floor, look["color"])
    faulty = (points.inaccurate + points.unfinished > 0).to_numpy()
    if faulty.any():
        axes.scatter(*spots[faulty].T, 30, "k", marker="x", linewidths=0.6, zorder=4,
                     clip_on=False, transform=axes.transAxes).set_in_layout(False)
    if plot.choice.goal:
        _mark_best(axes, plot, points, ends.middle, y)
    return _list_tags(plot, points, spots)


def _explain(plot: Plot, shown: pd.DataFrame) -> str:
    """What the marks and the text beside the points mean."""
    notes = []
    if plot.along not in (None, plot.x) and not plot.choice.bare:
        notes.append(f"Beside a point: {plot.names.of(str(plot.along))}.")
    kinds = {"inaccurate": "2i: two inaccurate", "unfinished": "2u: two unfinished"}
    faults = [text for column, text in kinds.items() if shown[column].any()]
    if faults:
        notes.append("×: not all runs are ok"
                     + ("." if plot.choice.bare else f" ({', '.join(faults)})."))
    return " ".join(notes)


def _add_legend(figure: Figure, plot: Plot, shown: pd.DataFrame) -> float:
    """Above the panels, in as many columns as fit. Returns its height in inches."""
    title = _wrap(_explain(plot, shown), 1.1 * figure.get_figwidth()) or None
    unjoined = {} if plot.along else {"linestyle": ""}
    entries = [(plot.legend[number],
                style(number) | unjoined | {"markerfacecolor": "none", "linewidth": 1.1})
               for number in sorted(shown.series.unique()) if plot.legend != [""]]
    if plot.choice.goal:
        entries += [("On the front", _FRONT)] * bool(shown.front.any())
        for point in shown[shown.order == 1].to_dict("records"):
            step = plot.names.setting(plot.along, point[plot.along]) if plot.along else ""
            name = ", ".join(filter(None, [plot.legend[point["series"]], step]))
            entries.append((f"Best: {name}".removesuffix(": "), _BEST))
        entries += [("Limit", _LIMIT)] * any(limit.result in (plot.x, *plot.titles)
                                             for limit in plot.limits)
    if not entries and not title:
        return 0
    handles = [Line2D([], [], **look) for _, look in entries]
    labels = [_wrap(label, figure.get_figwidth() - 0.6) for label, _ in entries]
    for columns in sorted({math.ceil(len(labels) / rows) or 1 for rows in range(1, 16)})[::-1]:
        legend = figure.legend(handles, labels, loc="upper center", ncol=columns, title=title,
                               borderaxespad=0, columnspacing=1.2, handletextpad=0.5,
                               labelspacing=0.7 if plot.choice.goal else 0.3, handlelength=2.4)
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
    strip = _add_legend(figure, plot, shown)
    if height and height - strip < 0.9 * rows:
        raise InputError(f"--height={plot.choice.height} leaves too little room for the panels; "
                         f"give at least {strip + 0.9 * rows + 0.05:.1f}in")
    figure.set_figheight(height or figure.get_figheight() + strip)
    figure.get_layout_engine().set(rect=(0, 0, 1, 1 - strip / figure.get_figheight()))
    inches = (figure.get_figwidth() / columns, (figure.get_figheight() - strip) / rows)
    tags = {}
    for index, (axes, (y, title, part)) in enumerate(zip(all_axes, panels)):
        tags[axes] = _draw_panel(axes, plot, part, y, inches)
        axes.set_title(_wrap(title, inches[0] - 0.3))
        if index % columns and panels[index - 1][0] == y:
            axes.set_ylabel("")
            axes.tick_params(which="both", labelleft=False)
    write_tags(figure, tags)
    return figure
