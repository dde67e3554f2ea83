"""The best setting of a sweep under conditions on its results, and the front around it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

from .choice import Limit
from .names import Names
from .page import Page, show
from .points import COUNTS, number_points
from .sweep_tables import list_points


@dataclass(frozen=True)
class Goal:
    result: str
    sign: int
    """1 if less is better, and -1 if more is."""


def _find_front(costs: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which rows no other row beats in one of the two columns without losing in the other."""
    front, least = np.zeros(len(costs), bool), [np.inf, np.inf]
    for row in np.lexsort((costs[:, 1], costs[:, 0])):
        front[row] = costs[row, 1] < least[1] or list(costs[row]) == least
        least = list(costs[row]) if front[row] else least
    return front


def rank(runs: pd.DataFrame, points: pd.DataFrame, goal: Goal, against: Goal | None,
         limits: list[Limit]) -> pd.DataFrame:
    """The points with the columns `front`, and `order`, which counts from 1 those that may win.

    A point may win if each of its runs is ok, has the result and meets the limits. The front is of
    the means. It goes on beyond a limit on its own two results, to show what that limit costs.
    """
    axes = [goal, against or goal]
    on_axes = {axis.result for axis in axes}

    def all_meet(wanted: list[Limit]) -> pd.Series:
        sound = (runs.status == "ok") & runs[goal.result].notna()
        for limit in wanted:
            sound &= limit.holds(runs)
        return sound.groupby(number_points(runs)).all()

    costs = pd.concat([axis.sign * points[axis.result] for axis in axes], axis=1)
    rivals = costs[all_meet([limit for limit in limits if limit.result not in on_axes])].dropna()
    front = pd.Series(_find_front(rivals.to_numpy()), rivals.index)
    winners = costs[all_meet(limits)]
    order = winners.index[np.lexsort(winners.to_numpy().T[::-1])]
    return points.assign(front=front.reindex(points.index, fill_value=False),
                         order=pd.Series(np.arange(len(order)) + 1.0, order))


def _is_clear(runs: pd.DataFrame, result: str, first: int, second: int) -> bool:
    """Whether Student's 95 % interval of the differences within each seed leaves out zero."""
    by_seed = runs.assign(point=number_points(runs)).pivot(index="RngRun", columns="point",
                                                           values=result)
    gaps = (by_seed[first] - by_seed[second]).dropna()
    return len(gaps) > 1 and bool(
        abs(gaps.mean()) > stdtrit(len(gaps) - 1, 0.975) * gaps.std() / np.sqrt(len(gaps)))


def _describe_mean(result: str, mean: float) -> str:
    scale = Names().scale(result)
    return f"{result} of {show(mean)}" + (f" ({show(mean * scale)} days)" if scale != 1 else "")


def describe_best(page: Page, runs: pd.DataFrame, points: pd.DataFrame, goal: Goal,
                  shown: list[str], limits: list[Limit], options: list[str], names: Names,
                  file_name: str) -> list[str]:
    """Adds the answer and the table of `rank`'s points. Returns the lines for the terminal."""
    best = points[points.order.notna()].sort_values("order")
    wanted = " and ".join(["status ok", *(limit.text for limit in limits)])
    if best.empty:
        answer = f"No setting has {wanted} in every run, and a value of {goal.result}."
        page.warning(answer)
        return [answer]
    settings = [", ".join(f"{name}={text}" for name in options
                          if (text := Names().value(name, point[name])) != "default")
                or "the only setting" for point in best.head(2).to_dict("records")]
    figures = " and ".join(_describe_mean(name, best[name].iloc[0]) for name in shown)
    answer = (f"Best: {settings[0]}, with a mean {figures}.\n"
              f"Settings with {wanted} in every run: {len(best)} of {len(points)}.")
    if len(best) > 1 and not _is_clear(runs, goal.result, *best.index[:2]):
        answer += f"\nThese runs do not tell the best from the next, {settings[1]}."
    page.text(answer)
    grid = list_points(names.convert(best), options, {name: names.of(name) for name in shown},
                       names, "Mean and 95 % interval of {} runs.")
    grid.header.append("On the front")
    for row, on_front in zip(grid.rows, best.front):
        row.append("yes" if on_front else "")
    columns = [name + part for name in shown for part in ("", " low", " high")]
    table = page.table(file_name, best[[*options, COUNTS[0], *columns, "front"]],
                       "The settings that may win, the best first.", grid)
    return [answer, str(table)]
