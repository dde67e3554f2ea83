"""The report of a sweep. Options that are not on an axis get lines or panels of their own."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import matplotlib
import pandas as pd

from ..errors import InputError
from .best import Goal, describe_best, rank
from .choice import Choice, Limit, find_limit, select
from .latex import TEXT_INCHES
from .names import Names, spell
from .page import BOUND_NOTE, Page
from .pairs import Baseline, find_baseline
from .plotting import PRINT_STYLE, ZERO_NOTE
from .points import COUNTS, FINISHED, find_results, find_swept, identify, number_points, summarize
from .sweep_plot import MAX_SERIES, Plot, draw, is_numeric
from .sweep_tables import list_points, pivot

_MAIN_COSTS = ["cost.sums", "cost.framesSent", "cost.airtimeSeconds", "cost.energyJoules",
               "cost.busiestNodeJoules", "cost.simulatedSeconds", "cost.lifetimeSeconds"]
# Results that are drawn only if --y asks for them.
_DETAILS = re.compile(r"(cost|network|data|scene|perTrial)\.|.*[wW]allSeconds$"
                      r"|detection\.(pfa|pdLow|pdHigh|threshold)$")
_MORE_IS_BETTER = ("cost.lifetimeSeconds", "cost.availability", "cost.realTimeShare",
                   "cost.tenthGoneSeconds", "cost.halfGoneSeconds", "detection.pd")
_MAX_FIGURES_PER_OPTION = 4
_MAX_FACETS = 12
_STATISTICS = ["", " low", " high", " median", " median low", " median high"]


@dataclass
class _Views:
    """Adds figures and tables of the points to the page."""

    page: Page
    points: pd.DataFrame
    varied: list[str]
    choice: Choice
    names: Names
    baseline: Baseline | None
    limits: list[Limit]
    paths: list[Path] = field(default_factory=list)

    @property
    def method(self) -> str:
        if not self.baseline:
            return "Mean and 95 % interval of {} runs."
        return ("Geometric mean" if self.baseline.ratio else "Mean") + (
            " and 95 % interval of {} pairs of runs.")

    def titles(self, results: list[str]) -> dict[str, str]:
        return {name: self.baseline.title(self.names, name)
                if self.baseline and not self.choice.ylabel else self.names.of(name)
                for name in results}

    def convert(self, points: pd.DataFrame) -> pd.DataFrame:
        return points if self.choice.ratio else self.names.convert(points)

    def _file_name(self, x: str, results: list[str]) -> str:
        what = "best" if self.choice.goal else results[0] if len(results) == 1 else "results"
        against = f"-{'over' if self.choice.ratio else 'minus'}-{self.choice.baseline}"
        return self.choice.name or f"{what}-by-{x}{against if self.baseline else ''}"

    def _others(self, x: str) -> list[str]:
        """The options that are left for lines, the chosen one first."""
        first = [self.choice.series] if self.choice.series else []
        return [name for name in dict.fromkeys(first + self.varied)
                if name not in (x, self.choice.facet)]

    def plot(self, x: str, results: list[str], limit: int | None) -> None:
        """Adds as many figures as it takes to tell all series apart."""
        points, series = self.convert(self.points[self.points[x].notna()]), self._others(x)
        if points.empty:
            raise InputError(f"no run that is left has a value of {x}; choose another --x")
        along = x if is_numeric(points[x]) else None
        tags = ""
        if f"{x} low" in points:  # Against a result, only a quantity's values make a line
            along = next((name for name in reversed(series) if name != self.choice.series
                          and is_numeric(points[name]) and points[name].nunique() > 1), None)
            series = [name for name in series if name != along]
            tags = points[along].map(spell) if along else self.names.settings(points, series)
        facet = [self.choice.facet] if self.choice.facet else []
        points = points.assign(series=pd.factorize(identify(points, series))[0], tag=tags,
                               facet=self.names.settings(points, facet))
        legend = list(self.names.settings(points.drop_duplicates("series"), series))
        plot = Plot(points, x, along, self.titles(results), legend,
                    float(self.baseline.ratio) if self.baseline else None, self.choice, self.names,
                    [replace(limit, bound=limit.bound * self.names.scale(limit.result))
                     for limit in self.limits if self.choice.goal])
        parts = list(points.groupby([points.series // MAX_SERIES,
                                     pd.factorize(points.facet)[0] // _MAX_FACETS]))
        what = "Each result" if len(results) > 1 else plot.titles[results[0]]
        for _, shown in parts[:limit]:
            self.paths.append(self.page.figure(self._file_name(x, results), draw(plot, shown),
                                               f"{what} against {self.names.of(x)}."))
        if parts[limit or len(parts):]:
            self.page.warning(f"Only {limit} of {len(parts)} figures against {x} are drawn. "
                              f"The table has all points, and --x={x} draws all.")

    def tabulate(self, x: str, results: list[str]) -> None:
        """A table for each result, with a column for each series if there are any."""
        points, series = self.points[self.points[x].notna()], self._others(x)
        facet = [self.choice.facet] if self.choice.facet else []
        against_result = f"{x} low" in points
        options = facet + series + [x] * (not against_result)
        for group in [[name] for name in results] if series and not against_result else [results]:
            titles = self.titles([x] * against_result + group)
            if against_result or not series:
                grid = list_points(self.convert(points), options, titles, self.names, self.method)
            else:
                across = series[0]
                if points[across].nunique() > max(4, points[x].nunique()):
                    across = x
                grid = pivot(self.convert(points), [name for name in options if name != across],
                             across, group[0], titles[group[0]], self.names, self.method)
            columns = options + COUNTS + [name + part for name in titles for part in _STATISTICS]
            self.paths.append(self.page.table(self._file_name(x, group), points[columns],
                                              f"{', '.join(titles.values())}.", grid))


def _describe_runs(page: Page, runs: pd.DataFrame, options: list[str]) -> None:
    counts = ", ".join(f"{count} {status}" for status, count in runs.status.value_counts().items())
    fixed = [f"{name}={spell(runs[name].iloc[0])}" for name in options
             if runs[name].nunique(dropna=False) == 1 and spell(runs[name].iloc[0])]
    page.text(f"{len(runs)} runs of {runs.attrs['program']} at {identify(runs, options).nunique()} "
              f"points: {counts}. " + (f"All have {', '.join(fixed)}." if fixed else ""))
    page.text("Each point is the mean over the runs that finished, inaccurate ones too, with "
              "Student's 95 % interval if there are two or more. A logarithmic axis shows the "
              "median, with its 95 % interval from six runs on, and with the range of fewer. "
              f"{ZERO_NOTE} "
              "Where points coincide, one marker is drawn around the other.")
    if "cost.isBound" in runs and runs["cost.isBound"].any():
        page.text(BOUND_NOTE)
    if (runs.status != "ok").any():
        page.warning(f"{(runs.status != 'ok').sum()} runs are not ok. Means leave out those that "
                     "did not finish, which may flatter a point.")
    if runs.build.nunique() > 1:
        page.warning(f"These results mix {runs.build.nunique()} builds of the program; "
                     "the column build of results.csv tells them apart.")


def _choose_axes(points: pd.DataFrame, varied: list[str], choice: Choice) -> list[str]:
    if choice.x:
        return [choice.x]
    taken = (choice.series, choice.facet)
    axes = [name for name in varied
            if name not in taken and (name != "variant" or len(varied) == 1)]
    if not axes or ("variant" not in taken + tuple(axes) and points[axes].isna().all(axis=1).any()):
        axes.append("variant")  # Or else a variant that sweeps nothing would not be drawn
    return axes


def _keep(runs: pd.DataFrame, options: list[str], choice: Choice,
          limits: dict[str, Limit | None]) -> pd.DataFrame:
    """A limit keeps or drops a whole point, since a mean of the lucky seeds would flatter it.

    The search for the best keeps the points beyond its limits, to draw them.
    """
    kept = pd.Series(True, runs.index)
    for condition, limit in limits.items():
        if not limit:
            kept &= select(runs, options, "where", condition)
        elif not choice.goal:
            kept &= limit.holds(runs).groupby(number_points(runs)).transform("all")
    if not kept.any():
        raise InputError(f"no setting has {' and '.join(choice.where)}; widen --where")
    return runs[kept]


def _answer(views: _Views, runs: pd.DataFrame, goal: Goal, usual: str | None) -> list[str]:
    """The best settings, and the front against --x, the first limit or else the usual result."""
    limits = [limit for limit in views.limits if limit.result != goal.result]
    other = views.choice.x or (limits[0].result if limits else usual)
    signs = [-1 if ">" in limit.relation else 1 for limit in limits if limit.result == other]
    against = Goal(other, (signs or [-1 if other in _MORE_IS_BETTER else 1])[0]) if other else None
    views.points = rank(runs, views.points, goal, against, views.limits)
    shown = list(dict.fromkeys(
        filter(None, [goal.result, other, *(limit.result for limit in limits)])))
    views.page.heading("The best settings")
    lines = describe_best(views.page, runs, views.points, goal, shown, views.limits, views.varied,
                          views.names, views.choice.name or "best")
    if other and views.points[other].notna().any():
        views.plot(other, [goal.result], None)
    return lines + list(map(str, views.paths))


def describe_sweep(page: Page, runs: pd.DataFrame, choice: Choice) -> list[str]:
    """Returns the answer and the files of the figures and tables that were asked for."""
    if runs.empty:
        raise InputError("the sweep has no runs yet; run it first")
    options = ["variant", *runs.attrs["parameters"]]
    measured = find_results(runs)
    choice.check(options, measured)
    names = choice.names(runs, options)
    baseline = find_baseline(runs, options, choice, names)
    limits = {condition: find_limit(condition, options, measured) for condition in choice.where}
    runs = _keep(runs, options, choice, limits)
    _describe_runs(page, runs, options)

    error = next((f"error.{name}" for name in ("position", "sigma", "statistic", "sum")
                  if f"error.{name}" in measured), None)
    cost = next((name for name in ("cost.energyJoules", "cost.sums") if name in measured), None)
    lost = ["cost.availability"] if "cost.availability" in measured and (
        runs["cost.availability"] < 1).any() else []
    results = choice.results or [name for name in measured if name in _MAIN_COSTS + lost
                                 or not (_DETAILS.match(name) or choice.ratio)]
    if baseline:
        page.text(f"Each run is compared with the run of {baseline.name} that has the same "
                  f"{', '.join(baseline.keys)}. A pair counts as inaccurate or unfinished if "
                  "either run is, and as unfinished if the baseline has no such run.")
        runs = baseline.compare(runs, results)
    points = summarize(runs, results if baseline else measured, bool(baseline), choice.ratio)
    varied = (["variant"] if points.variant.nunique() > 1 else []) + find_swept(runs)
    views = _Views(page, points, varied, choice, names, baseline,
                   list(filter(None, limits.values())))
    page.table_inches = choice.inches("width") or TEXT_INCHES

    asked = bool(choice.x or choice.y)
    with matplotlib.rc_context(PRINT_STYLE if choice.width else {}):
        if choice.goal:
            usual = error if choice.goal.startswith(("cost.", "perTrial.")) else cost
            return _answer(views, runs, Goal(choice.goal, -1 if choice.maximize else 1), usual)
        for x in _choose_axes(points, varied, choice) if results else ():
            page.heading(f"Against {names.parts(x)[0]}")
            views.plot(x, results, None if choice.x else _MAX_FIGURES_PER_OPTION)
            if asked:
                views.tabulate(x, results)
        if error and cost and not (asked or baseline) and points[cost].notna().any():
            page.heading("Accuracy against " + ("energy" if "Joules" in cost else "sums"))
            views.plot(cost, [error], _MAX_FIGURES_PER_OPTION)

    page.heading("Points")
    differing = [name for name in options if points[name].nunique(dropna=False) > 1]
    main = [name for name in results
            if choice.y or name in (error, cost, "detection.pd", "cost.framesSent")] or results[:3]
    page.table("points",
               points[differing + COUNTS + [name + end for name in results for end in _STATISTICS]],
               "The CSV file has each result's mean and median, with the ends of their intervals.",
               list_points(views.convert(points), varied, views.titles(main), names, views.method))
    faults = runs[~runs.status.isin([*FINISHED, "pending"])]
    if len(faults) > 0 and not baseline:
        page.table("unfinished", faults[[*differing, "RngRun", "status", "message"]],
                   "The runs that did not finish.")
    return list(map(str, views.paths)) if asked else []
