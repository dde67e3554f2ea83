"""A sweep's runs, gathered into one row for each point."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import bdtr, stdtrit

FINISHED = ["ok", "inaccurate"]
COUNTS = ["runs", "inaccurate", "unfinished"]
_NEVER_NEGATIVE = ("error.", "cost.", "perTrial.", "alarms.", "detection.pd", "detection.pfa")


def identify(runs: pd.DataFrame, keys: list[str]) -> pd.Series:
    """Equal for the rows that agree in these columns, where not being set is a value too."""
    return pd.Series(list(map(repr, runs[keys].astype(object).values.tolist())), runs.index,
                     dtype=object)


def number_points(runs: pd.DataFrame) -> NDArray[np.intp]:
    """Each run's row in the table that `summarize` makes."""
    return np.asarray(pd.factorize(identify(runs, ["variant", *runs.attrs["parameters"]]))[0])


def _bound_medians(values: pd.Series, point: NDArray[np.intp]) -> tuple[pd.Series, pd.Series]:
    """The two runs between which the median lies in 95 % of studies, whatever the distribution.

    Fewer than six runs have no such pair, and give their least and their greatest.
    """
    groups = values.groupby(point)
    count, place = groups.transform("count"), groups.rank(method="first")
    beyond = count.map({size: max(0, (bdtr(np.arange(size), size, 0.5) <= 0.025).sum() - 1)
                        for size in map(int, count.unique())})
    inside = values.where((place > beyond) & (place <= count - beyond) & (count > 1)).groupby(point)
    return inside.min(), inside.max()


def count_faults(point: dict[str, Any]) -> str:
    """Such as "2i 3u", for a point's inaccurate and unfinished runs."""
    return " ".join(f"{point[name]}{name[0]}" for name in COUNTS[1:] if point[name])


def summarize(runs: pd.DataFrame, results: list[str], paired: bool = False,
              geometric: bool = False) -> pd.DataFrame:
    """Only runs that differ in nothing but RngRun are pooled.

    Each result gives the columns "NAME" (the mean), "NAME low" and "NAME high" (Student's 95 %
    interval), and the same three for "NAME median", over the runs that finished, inaccurate ones
    too. The interval of an error or a cost ends at zero, unless they are `paired` differences.
    """
    keys = ["variant", *runs.attrs["parameters"]]
    point = number_points(runs)
    finished = runs.status.isin(FINISHED)
    columns = {"runs": finished.groupby(point).size(),
               "inaccurate": (runs.status == "inaccurate").groupby(point).sum(),
               "unfinished": (~finished).groupby(point).sum()}
    for name in results:
        values = runs[name].astype(float).where(finished)
        groups = (np.log(values) if geometric else values).groupby(point)
        count, mean = groups.count(), groups.mean()
        half = stdtrit(count.where(count > 1) - 1, 0.975) * groups.std() / np.sqrt(count)
        ends = {name: mean, f"{name} low": mean - half, f"{name} high": mean + half}
        if name.startswith(_NEVER_NEGATIVE) and not paired and not (values < 0).any():
            ends[f"{name} low"] = ends[f"{name} low"].clip(lower=0)
        columns |= {key: np.exp(end) if geometric else end for key, end in ends.items()}
        columns[f"{name} median"] = values.groupby(point).median()
        columns |= zip([f"{name} median low", f"{name} median high"], _bound_medians(values, point))
    first = runs.loc[~pd.Series(point, index=runs.index).duplicated(), keys]
    return pd.concat([first.reset_index(drop=True), pd.DataFrame(columns)], axis=1)


def find_swept(runs: pd.DataFrame) -> list[str]:
    """The options that take several values within a variant."""
    return [name for name in runs.attrs["parameters"]
            if runs.groupby("variant")[name].nunique().max() > 1]


def find_results(runs: pd.DataFrame) -> list[str]:
    """The columns of numbers that the runs measured."""
    others = {*runs.attrs["parameters"], "RngRun", "format"}
    return [name for name in runs.select_dtypes("number").columns
            if name not in others and not name.startswith("options.") and runs[name].notna().any()]
