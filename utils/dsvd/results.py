"""Loads a run or a sweep into pandas."""

import contextlib
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from .errors import InputError, suggest
from .escaping import from_csv
from .sweep.store import Store, flatten

FORMAT = 1
_NAME_COLUMNS = ["node", "sensor", "from", "to", "peer", "worstNode", "a", "b"]


@dataclass(frozen=True)
class Run:
    """A result folder. `run["nodes"]` reads nodes.csv, and `"roc" in run` looks for roc.csv."""

    folder: Path
    summary: dict[str, Any]
    """summary.json with dotted keys, such as "error.sigma". None where a figure does not apply."""

    @property
    def tables(self) -> list[str]:
        return sorted(path.stem for path in self.folder.glob("*.csv"))

    def __contains__(self, name: str) -> bool:
        return name in self.tables

    def __getitem__(self, name: str) -> pd.DataFrame:
        """Names of nodes and sensors stay text, and cells such as 1+2j become complex."""
        if name not in self:
            raise KeyError(f"{self.folder} has no {name}.csv; {suggest(name, self.tables)}")
        path = self.folder / f"{name}.csv"
        try:
            table = pd.read_csv(path, dtype=dict.fromkeys(_NAME_COLUMNS, str), na_values=[""],
                                keep_default_na=False, float_precision="round_trip")
        except ValueError as error:
            raise InputError(f"cannot read {path}: {error}") from None
        for column in table.columns.intersection(_NAME_COLUMNS):
            table[column] = table[column].map(from_csv, na_action="ignore")
        for column in table.select_dtypes(object).columns.difference(_NAME_COLUMNS):
            if table[column].astype(str).str.fullmatch(r"-?\d.*[-+].*\dj").all():
                table[column] = table[column].map(complex)
        return table


def load_run(folder: str | os.PathLike[str]) -> Run:
    """The results of one run. Raises ValueError if the folder does not hold a whole one."""
    path = Path(folder) / "summary.json"
    try:
        summary = flatten(dict(json.loads(path.read_bytes())))
    except OSError as error:
        raise InputError(f"{folder} holds no whole run: {path.name}: {error.strerror}") from None
    except (ValueError, TypeError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    if summary.get("format") not in range(1, FORMAT + 1):
        raise InputError(f"{path} has format {summary.get('format')}, and this release reads up to "
                         f"{FORMAT}; use the release that wrote it")
    return Run(Path(folder), summary)


def load_sweep(folder: str | os.PathLike[str], pending: bool = False) -> pd.DataFrame:
    """A row for each run, with the columns of results.csv. It works while the sweep runs.

    `attrs["parameters"]` lists the options that the study sets, and `attrs["program"]` names its
    program. With `pending`, runs that are not done yet have a row too, with that status.
    """
    with contextlib.closing(Store(Path(folder))) as store:
        columns, rows = store.table(pending)
        table = pd.DataFrame(rows, columns=columns)
        unmeasured = table.columns[table.isna().all()]
        table[unmeasured] = table[unmeasured].astype(float)
        table.attrs = {"parameters": store.parameters(), "program": store.facts().get("program")}
    return table
