"""Loads a run or a sweep into pandas."""

import contextlib
import html
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .errors import InputError, suggest
from .escaping import from_csv
from .sweeps.store import Store, flatten

FORMAT = 1
_NAME_COLUMNS = ["node", "sensor", "from", "to", "peer", "parent", "worstNode", "a", "b"]
HEADLINES = ["detection.pd", "error.rmse", "error.position", "error.sigma", "error.subspace",
             "error.rms", "error.statistic", "alarms.count", "cost.latencySeconds",
             "cost.energyJoules", "cost.lifetimeSeconds", "cost.framesSent",
             "detection.positionError", "cost.realTimeShare", "cost.availability",
             "cost.tenthGoneSeconds", "cost.halfGoneSeconds"]


@dataclass(frozen=True, repr=False)
class Run:
    """A result folder. `run["nodes"]` reads nodes.csv, and `"roc" in run` looks for roc.csv."""

    folder: Path
    summary: dict[str, Any]
    """summary.json with dotted keys, such as "error.sigma". None where a figure does not apply."""

    @property
    def tables(self) -> list[str]:
        return sorted(path.stem for path in self.folder.glob("*.csv"))

    def _describe(self) -> dict[str, str]:
        keys = ["program", "status", "warnings", "data.sensors", "data.samples", *HEADLINES]
        shown = {key: f"{value:.4g}" if isinstance(value, float) else str(value)
                 for key in keys if (value := self.summary.get(key)) not in (None, "")}
        return shown | {"folder": str(self.folder), "tables": ", ".join(self.tables)}

    def __repr__(self) -> str:
        return "\n".join(f"{key:21} {text}" for key, text in self._describe().items())

    def _repr_html_(self) -> str:
        """For a notebook. Its classes keep MathJax from taking a $ in a name for a formula."""
        rows = "".join(
            f'<tr><th>{key}</th><td style="text-align: left">{html.escape(text)}</td></tr>'
            for key, text in self._describe().items())
        return f'<table class="tex2jax_ignore mathjax_ignore">{rows}</table>'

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
        texts = table.select_dtypes(exclude=["number", bool]).columns
        for column in texts.difference(_NAME_COLUMNS):
            if table[column].dropna().astype(str).str.fullmatch(r"-?\d.*[-+].*\dj").all():
                table[column] = table[column].map(complex)
        return table

    def rebuild(self, rank: int | None = None) -> pd.DataFrame:
        """The data as the factors hold it, with a row for each sample and a column for each sensor.

        It undoes --center and --forget, and uses the first `rank` components, or all. A sample is
        NaN if it left the --window, or if --forget has left under 1e-16 of its weight.
        """
        if self.summary.get("status") == "incomplete":
            raise InputError(f"the run in {self.folder} is incomplete")
        if not all(name in self for name in ("u", "sigma", "v")) or "sample" not in self["v"]:
            raise InputError(f"{self.folder} lacks the SVD of one matrix with its V; "
                             "run svd with an algorithm such as directSvd1")
        u, v = self["u"].set_index("sensor"), self["v"].set_index("sample")
        if rank is not None and not 1 <= rank <= u.shape[1]:
            raise InputError(f"the rank must be from 1 to the {u.shape[1]} that the run tracked")
        sigma = self["sigma"].iloc[0, 1:].to_numpy(float)
        weighed = (v.to_numpy().conj() * sigma)[:, :rank] @ u.to_numpy()[:, :rank].T
        age = np.arange(len(v))[::-1]
        weights = float(self.summary.get("options.forget") or 1) ** age
        counts = (age < (self.summary.get("options.window") or len(v))) & (weights >= 1e-16)
        data = pd.DataFrame(weighed / np.sqrt(np.where(counts, weights, 1))[:, None], v.index,
                            u.index)
        data[~counts] = np.nan
        if not self.summary.get("options.center"):
            return data
        if "means" not in self:
            raise InputError(f"{self.folder} has no means.csv; run it again with this release")
        return data + self["means"].set_index("sensor")["mean"].loc[u.index]


def load_run(folder: str | os.PathLike[str]) -> Run:
    """The results of one run. Raises ValueError if the folder does not hold a whole one."""
    path = Path(folder) / "summary.json"
    try:
        summary = flatten(dict(json.loads(path.read_bytes())))
    except OSError as error:
        raise InputError(f"{folder} holds no whole run: {path.name}: {error.strerror}") from None
    except (ValueError, TypeError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    if "format" not in summary:
        raise InputError(f'{path} lacks the key "format"; if your script wrote it, add "format": 1')
    if summary["format"] not in range(1, FORMAT + 1):
        raise InputError(f"{path} has format {summary['format']}, and this release reads up to "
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
