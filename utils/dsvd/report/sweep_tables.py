"""A sweep's tables for people: each cell is a mean with its interval."""

import math
from operator import itemgetter
from typing import Any

import pandas as pd

from .latex import Grid
from .names import Names
from .points import count_faults, identify


def show_interval(mean: float, low: float, high: float) -> str:
    """Rounded to two digits of the interval, and at most five of the mean."""
    if not math.isfinite(mean):
        return "–"
    half = (high - low) / 2
    if not half > 1e-9 * abs(mean):
        text = f"{mean:.0f}" if 1e4 <= abs(mean) < 1e6 else f"{mean:.4g}"
        return text if math.isnan(half) else f"{text} ± 0"
    size = math.floor(math.log10(max(abs(mean), half)))
    power = 0 if -3 <= size < 6 else size
    last = max(math.floor(math.log10(half)) - 1, size - 4)

    def digits(value: float) -> str:
        return f"{round(value, -last) / 10.0 ** power + 0.0:.{max(0, power - last)}f}"

    suffix = f"e{power}" if power else ""
    if not math.isclose(high - mean, half, rel_tol=1e-4):
        ends = [digits(end) + suffix if end else "0" for end in (low, high)]
        return f"{digits(mean)}{suffix} ({ends[0]} to {ends[1]})"
    text = f"{digits(mean)} ± {digits(max(half, 10.0 ** last))}"
    return f"({text}){suffix}" if power else text


def _cell(point: dict[str, Any], result: str) -> str:
    text = show_interval(*(point[result + part] for part in ("", " low", " high")))
    return f"{text} [{faults}]" if (faults := count_faults(point)) else text


def _notes(points: pd.DataFrame, method: str) -> list[str]:
    counts = sorted({points.runs.min(), points.runs.max()})
    notes = [method.format(" to ".join(map(str, counts)))]
    if points.inaccurate.any():
        notes.append("[2i]: two are inaccurate.")
    if points.unfinished.any():
        notes.append("[2u]: two did not finish, and are left out.")
    return notes


def list_points(points: pd.DataFrame, options: list[str], titles: dict[str, str], names: Names,
                method: str) -> Grid:
    """A row for each point and a column for each result. `method` has {} for the runs."""
    rows = [[*(names.value(name, point[name]) for name in options),
             *(_cell(point, result) for result in titles)] for point in points.to_dict("records")]
    return Grid([*map(names.of, options), *titles.values()], rows, len(options),
                notes=_notes(points, method))


def pivot(points: pd.DataFrame, down: list[str], across: str, result: str, title: str,
          names: Names, method: str) -> Grid:
    """A row for each set of values of `down`, and a column for each value of `across`."""
    records = points.to_dict("records")
    row_ids, column_ids = identify(points, down), identify(points, [across])
    cells = {place: _cell(point, result) for place, point in zip(zip(row_ids, column_ids), records)}
    columns = dict(zip(column_ids, records))
    first_seen = [pd.factorize(identify(points, [name]))[0] for name in down]
    ordered = sorted(zip(zip(*first_seen), row_ids, records), key=itemgetter(0))
    rows = [[*(names.value(name, point[name]) for name in down),
             *(cells.get((row, column), "") for column in columns)]
            for row, point in {row: point for _, row, point in ordered}.items()]
    header = [*map(names.of, down),
              *(names.setting(across, point[across]) for point in columns.values())]
    return Grid(header, rows, len(down), title, _notes(points, method))
