"""A sweep's runs, gathered into one row for each point."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

FINISHED = ["ok", "inaccurate"]
COUNTS = ["runs", "inaccurate", "unfinished"]


def summarize(runs: pd.DataFrame, results: list[str]) -> pd.DataFrame:
    """Only runs that differ in nothing but RngRun are pooled.

    Each result gives the columns "NAME" (the mean), "NAME low" and "NAME high" (Student's 95 %
    interval) and "NAME median", over the runs that finished, inaccurate ones too.
    """
    keys = ["variant", *runs.attrs["parameters"]]
    point = pd.factorize(pd.Series([repr(row) for row in runs[keys].values.tolist()]))[0]
    finished = runs.status.isin(FINISHED)
    columns = {"runs": finished.groupby(point).size(),
               "inaccurate": (runs.status == "inaccurate").groupby(point).sum(),
               "unfinished": (~finished).groupby(point).sum()}
    for name in results:
        values = runs[name].astype(float).where(finished).groupby(point)
        count, mean = values.count(), values.mean()
        half = stdtrit(count.where(count > 1) - 1, 0.975) * values.std() / np.sqrt(count)
        columns |= {name: mean, f"{name} low": mean - half, f"{name} high": mean + half,
                    f"{name} median": values.median()}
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
