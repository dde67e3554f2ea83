"""The report of a sweep. Options that are not on an axis get lines or panels of their own."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..errors import InputError, suggest
from ..escaping import for_plot
from .page import Page
from .plotting import ZERO_NOTE, make_figure
from .points import COUNTS, FINISHED, find_results, find_swept, summarize
from .sweep_plot import MAX_SERIES, add_legend, draw_panel

_MAIN_COSTS = ["cost.sums", "cost.framesSent", "cost.airtimeSeconds", "cost.energyJoules",
               "cost.busiestNodeJoules", "cost.simulatedSeconds", "cost.lifetimeSeconds"]
# Results that are drawn only if --y asks for them.
_DETAILS = re.compile(r"(cost|network|data|scene|perTrial)\.|.*[wW]allSeconds$"
                      r"|detection\.(pfa|pdLow|pdHigh|threshold)$")
_MAX_FIGURES_PER_OPTION = 4


@dataclass(frozen=True)
class Choice:
    """The plot that --x, --y, --series and --facet ask for."""

    x: str | None = None
    y: str | None = None
    series: str | None = None
    facet: str | None = None


def _label(points: pd.DataFrame, options: list[str]) -> pd.Series:
    """Names each point by its values of these options."""
    def spell(name: str, value: object) -> str:
        text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
        return text if name == "variant" else f"{name}={text}"

    return pd.Series([", ".join(spell(name, point[name]) for name in options
                                if pd.notna(point[name]) and point[name] != "")
                      for point in points.to_dict("records")], index=points.index, dtype=object)


def _plot(page: Page, points: pd.DataFrame, x: str, results: list[str], series: list[str],
          facet: str | None = None, limit: int | None = None) -> None:
    """Adds as many figures as it takes to tell all series apart."""
    points = points[points[x].notna()]
    points = points.assign(series=_label(points, series),
                           facet=_label(points, [facet] if facet else []))
    names = list(points.series.unique())
    groups = [names[start:start + MAX_SERIES] for start in range(0, len(names), MAX_SERIES)]
    for group in groups[:limit]:
        shown = points[points.series.isin(group)]
        panels = [(y, title, part) for y in results
                  for title, part in shown.groupby("facet", sort=False)]
        figure, all_axes = make_figure(len(panels), height=3.6 if len(panels) == 1 else 2.7)
        by_result: dict[str, list[Any]] = {}
        for axes, (y, title, part) in zip(all_axes, panels):
            draw_panel(axes, part, x, y, group)
            axes.set_title(for_plot(title))
            by_result.setdefault(y, []).append(axes)
        for row in by_result.values():
            limits = [end for axes in row for end in axes.get_ylim()]
            for axes in row if len({axes.get_yscale() for axes in row}) == 1 else ():
                axes.set_ylim(min(limits), max(limits))
        add_legend(figure, group)
        what = results[0] if len(results) == 1 else "results"
        page.figure(f"{what}-by-{x}", figure,
                    f"{'Each result' if len(results) > 1 else what} against {x}.")
    if limit is not None and len(groups) > limit:
        page.warning(f"Only {limit * MAX_SERIES} of {len(names)} series are drawn against {x}. "
                     f"The table has all, and --x={x} draws all.")


def _check(choice: Choice, options: list[str], results: list[str]) -> None:
    asked = [("x", choice.x, options + results), ("series", choice.series, options),
             ("facet", choice.facet, options)]
    asked += [("y", name, results) for name in (choice.y.split(",") if choice.y else [])]
    for flag, name, valid in asked:
        if name is not None and name not in valid:
            raise InputError(f"--{flag}={name} is not in this sweep, or has no values in it; "
                             + suggest(name, valid))
    given = [name for name in (choice.x, choice.series, choice.facet) if name]
    if len(set(given)) < len(given):
        raise InputError("--x, --series and --facet must each name another option")


def _describe_runs(page: Page, runs: pd.DataFrame, points: pd.DataFrame) -> None:
    counts = ", ".join(f"{count} {status}" for status, count in runs.status.value_counts().items())
    fixed = [name for name in runs.attrs["parameters"] if points[name].nunique(dropna=False) == 1]
    page.text(f"{len(runs)} runs of {runs.attrs['program']} at {len(points)} points: {counts}. "
              + (f"All have {_label(points.head(1), fixed)[0]}." if fixed else ""))
    page.text("Each point is the mean over the runs that finished, inaccurate ones too, with "
              "Student's 95 % interval if there are two or more. Beside a point, 2i says that two "
              "of its runs were inaccurate, and 3u that three did not finish. On a logarithmic "
              f"axis, an interval that includes zero runs down to the foot. {ZERO_NOTE}")
    if (runs.status != "ok").any():
        page.warning(f"{(runs.status != 'ok').sum()} runs are not ok. Means leave out those that "
                     "did not finish, which may flatter a point.")
    if runs.build.nunique() > 1:
        page.warning(f"These results mix {runs.build.nunique()} builds of the program; "
                     "the column build of results.csv tells them apart.")


def describe_sweep(page: Page, runs: pd.DataFrame, choice: Choice) -> None:
    if runs.empty:
        raise InputError("the sweep has no runs yet; run it first")
    measured = find_results(runs)
    _check(choice, ["variant", *runs.attrs["parameters"]], measured)
    results = choice.y.split(",") if choice.y else [
        name for name in measured if name in _MAIN_COSTS or not _DETAILS.match(name)]
    points = summarize(runs, measured)
    swept = find_swept(runs)
    varied = (["variant"] if points.variant.nunique() > 1 else []) + swept
    _describe_runs(page, runs, points)

    taken = (choice.series, choice.facet)
    axes = [choice.x] if choice.x else [name for name in varied if name not in taken
                                        and (name != "variant" or len(varied) == 1)]
    if not axes or (not choice.x and "variant" not in taken + tuple(axes)
                    and points[axes].isna().all(axis=1).any()):
        axes.append("variant")  # Or else a variant that sweeps nothing would not be drawn
    for x in axes if results else ():
        series = dict.fromkeys(([choice.series] if choice.series else []) + varied)
        page.heading(f"Against {x}")
        _plot(page, points, x, results, [name for name in series if name not in (x, choice.facet)],
              choice.facet, None if choice.x else _MAX_FIGURES_PER_OPTION)

    error = next((f"error.{name}" for name in ("position", "sigma", "statistic", "sum")
                  if f"error.{name}" in measured), None)
    cost = next((name for name in ("cost.energyJoules", "cost.sums") if name in measured), None)
    if error and cost and choice == Choice():
        page.heading("Accuracy against " + ("energy" if "Joules" in cost else "sums"))
        page.text(f"Each line joins the values of {swept[-1]}." if swept else "")
        _plot(page, points, cost, [error], [name for name in varied if name not in swept[-1:]],
              limit=_MAX_FIGURES_PER_OPTION)

    page.heading("Points")
    differing = [name for name in ["variant", *runs.attrs["parameters"]]
                 if points[name].nunique(dropna=False) > 1]
    statistics = [name + part for name in results for part in ("", " low", " high", " median")]
    page.table("points", points[differing + COUNTS + statistics],
               "Each result's mean, the ends of its 95 % interval, and its median.")
    faults = runs[~runs.status.isin([*FINISHED, "pending"])]
    if len(faults) > 0:
        page.table("unfinished", faults[[*differing, "RngRun", "status", "message"]],
                   "The runs that did not finish.")
