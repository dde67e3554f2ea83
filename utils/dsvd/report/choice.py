"""What the options of `dsvd report` ask of a sweep."""

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
from matplotlib.mathtext import MathTextParser

from ..errors import InputError, suggest
from ..escaping import for_plot, keep_formulas
from .names import Names, spell

_WIDTHS = {"column": "3.5in", "double": "7.16in"}
_PER_INCH = {"in": 1, "cm": 2.54, "mm": 25.4, "pt": 72.27}
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(r"\s*(.+?)\s*(!=|<=|>=|==?|<|>)\s*(.*?)\s*")


@dataclass(frozen=True)
class Limit:
    """A condition on a result, such as error.rms<0.3."""

    result: str
    relation: str
    bound: float

    @property
    def text(self) -> str:
        return f"{self.result}{self.relation}{self.bound:g}"

    def holds(self, runs: pd.DataFrame) -> pd.Series:
        return _ORDERS[self.relation](runs[self.result], self.bound)


@dataclass(frozen=True)
class Choice:
    """A field for each option."""

    x: str | None = None
    y: str | None = None
    series: str | None = None
    facet: str | None = None
    where: Sequence[str] = ()
    maximize: str | None = None
    minimize: str | None = None
    baseline: str | None = None
    ratio: bool = False
    label: Sequence[str] = ()
    xlabel: str | None = None
    ylabel: str | None = None
    xscale: str | None = None
    yscale: str | None = None
    bare: bool = False
    width: str | None = None
    height: str | None = None
    name: str | None = None

    @property
    def subject(self) -> str:
        """The same for two choices that show the same numbers, however they look."""
        return repr((self.x, self.y, self.series, self.facet, sorted(self.where), self.baseline,
                     self.ratio) + ((self.maximize, self.minimize) if self.goal else ()))

    @property
    def goal(self) -> str | None:
        return self.maximize or self.minimize

    @property
    def results(self) -> list[str]:
        return list(dict.fromkeys(self.y.split(","))) if self.y else []

    def inches(self, flag: str) -> float | None:
        """The width or the height."""
        text = getattr(self, flag)
        if text is None:
            return None
        match = re.fullmatch(r"(\d+\.?\d*) ?(in|cm|mm|pt)", _WIDTHS.get(text, text))
        if not match or not 1.2 <= float(match[1]) / _PER_INCH[match[2]] <= 20:
            raise InputError(f"--{flag}={text} must be a length from 1.2in to 20in, in mm, cm, in "
                             "or pt" + (", or column or double" if flag == "width" else ""))
        return float(match[1]) / _PER_INCH[match[2]]

    def check(self, options: list[str], results: list[str]) -> None:
        asked = [("x", self.x, options + results), ("series", self.series, options),
                 ("facet", self.facet, options), ("maximize", self.maximize, results),
                 ("minimize", self.minimize, results),
                 *(("y", name, results) for name in self.results)]
        for flag, name, valid in asked:
            if name is not None and name not in valid:
                raise InputError(f"--{flag}={name} is not in this sweep, or has no values in it; "
                                 + suggest(name, valid))
        given = [name for name in (self.x, self.series, self.facet) if name]
        if len(set(given)) < len(given):
            raise InputError("--x, --series and --facet must each name another option")
        if self.goal and (self.y or self.baseline or (self.maximize and self.minimize)
                          or self.x in (*options, self.goal)):
            raise InputError("--maximize or --minimize takes the place of --y and --baseline, and "
                             "needs another result as --x, if any; give only one of the two")
        if self.ratio and not self.baseline:
            raise InputError("--ratio needs a --baseline, such as --baseline=algorithm=collect")
        if self.baseline and self.x in results:
            raise InputError(f"with --baseline, --x must be an option, and {self.x} is a result")
        if self.ylabel and len(self.results) != 1 and not self.goal:
            raise InputError("--ylabel needs one result in --y; name several with --label=KEY=TEXT")
        if self.xlabel and not self.x:
            raise InputError("--xlabel needs --x")

    def names(self, runs: pd.DataFrame, options: list[str]) -> Names:
        values = [(option, spell(value)) for option in options for value in runs[option].unique()]
        valid = [*runs.columns, *(text for _, text in values), *map(":".join, values)]
        own = {}
        for given in self.label:
            key = max((key for key in valid if given.startswith(f"{key}=")), key=len, default="")
            if not key:
                raise InputError(f"--label={given} must be KEY=TEXT, for an option, a value or a "
                                 f"result; {suggest(given.partition('=')[0], filter(None, valid))}")
            own[key] = _read_label("label", given[len(key) + 1:])
        for flag, axis, text in [("xlabel", self.x, self.xlabel),
                                 ("ylabel", self.y or self.goal, self.ylabel)]:
            if axis and text:
                own[axis] = _read_label(flag, text)
        return Names(own)


def _read_label(flag: str, text: str) -> str:
    label = keep_formulas(text)
    try:
        MathTextParser("path").parse(for_plot(label) or " ")
    except ValueError as error:
        raise InputError(f"--{flag}: cannot draw the formula in {text}: "
                         + str(error).strip().splitlines()[-1]) from None
    return label


def find_limit(condition: str, options: list[str], results: list[str]) -> Limit | None:
    """Nothing if the condition is not on a result."""
    match = _CONDITION.fullmatch(condition)
    if not match or match[1] in options:
        return None
    if match[1] not in results:
        raise InputError(f"--where: {match[1]} is no option of the study, and no result that has "
                         f"values in it; {suggest(match[1], options + results)}")
    bound = pd.to_numeric(match[3], errors="coerce")
    if match[2] not in _ORDERS or pd.isna(bound):
        raise InputError(f"--where={condition}: a result needs <, <=, > or >= and a number in its "
                         f"own unit, as in --where='{match[1]}<0.3'")
    return Limit(match[1], match[2], float(bound))


def select(runs: pd.DataFrame, options: list[str], flag: str, condition: str) -> pd.Series:
    """Which runs meet a condition such as nodes=10,20 or loss<0.3."""
    match = _CONDITION.fullmatch(condition)
    if not match:
        raise InputError(f"--{flag}={condition} must be OPTION=VALUE, as in "
                         f"--{flag}={options[-1]}={spell(runs[options[-1]].iloc[-1])}")
    option, relation, wanted = match.groups()
    if option not in options:
        raise InputError(f"--{flag}: {option} is no option of the study; "
                         + suggest(option, options))
    texts = runs[option].map(spell)
    numbers = pd.to_numeric(texts, errors="coerce")
    if relation in _ORDERS:
        limit = pd.to_numeric(wanted, errors="coerce")
        if pd.isna(limit) or (numbers.isna() & (texts != "")).any():
            raise InputError(f"--{flag}={condition}: {relation} compares numbers; "
                             f"list the values, as in {option}=A,B")
        return _ORDERS[relation](numbers, limit)
    chosen = pd.Series(False, index=runs.index)
    for value in [wanted] if (texts == wanted).any() else wanted.split(","):
        equal = (texts == value) | (numbers == pd.to_numeric(value, errors="coerce"))
        if not equal.any():
            raise InputError(f"--{flag}: no run has {option}={value}; "
                             + suggest(value, filter(None, texts.unique())))
        chosen |= equal
    return ~chosen if relation == "!=" else chosen
