"""Compares each run with the baseline's run of the same RngRun."""

from dataclasses import dataclass

import pandas as pd

from ..errors import InputError
from .choice import Choice, select
from .names import Names
from .points import FINISHED, identify


@dataclass(frozen=True)
class Baseline:
    name: str
    ratio: bool
    runs: pd.DataFrame
    keys: list[str]
    """What two runs of a pair share: RngRun, and the options that vary within the baseline."""

    def compare(self, runs: pd.DataFrame, results: list[str]) -> pd.DataFrame:
        """The other runs, with each result as its difference from its partner's, or its ratio.

        A pair is unfinished, or else inaccurate, if either of its runs is.
        """
        others = runs.drop(self.runs.index, errors="ignore")
        partners = (self.runs.set_index(identify(self.runs, self.keys))
                    .reindex(identify(others, self.keys)).set_index(others.index))
        if partners.status.isna().all():
            raise InputError(f"no other run has the {', '.join(self.keys)} of a run of the "
                             "baseline; choose another --baseline or --where")
        finished = others.status.isin(FINISHED) & partners.status.isin(FINISHED)
        own, base = (table[results].astype(float).where(finished) for table in (others, partners))
        for name in results if self.ratio else ():
            if (own[name] <= 0).any() or (base[name] <= 0).any():
                raise InputError(f"--ratio needs results above 0, and {name} has others; "
                                 "leave out --ratio for differences, or choose another --y")
        pairs = others.copy()
        pairs[results] = own / base if self.ratio else own - base
        pairs["status"] = others.status.where(partners.status == "ok", "inaccurate").where(
            finished, "incomplete")
        return pairs

    def title(self, names: Names, result: str) -> str:
        name, unit = names.parts(result)
        if self.ratio:
            return f"{name}, ratio to {self.name}"
        return f"{name} minus that of {self.name}" + (f" ({unit})" if unit else "")


def find_baseline(runs: pd.DataFrame, options: list[str], choice: Choice,
                  names: Names) -> Baseline | None:
    if choice.baseline is None:
        return None
    chosen = runs[select(runs, options, "baseline", choice.baseline)]
    option = max((name for name in options if choice.baseline.strip().startswith(name)), key=len)
    if identify(chosen, [option]).nunique() != 1:
        raise InputError(f"--baseline={choice.baseline} must name one value of {option}")
    keys = [name for name in options if identify(chosen, [name]).nunique() > 1]
    return Baseline(names.setting(option, chosen[option].iloc[0]), choice.ratio, chosen,
                    [*keys, "RngRun"])
