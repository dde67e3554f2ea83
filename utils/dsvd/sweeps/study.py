"""Study files, and the runs they ask for."""

import itertools
import json
import math
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bs4 import UnicodeDammit

from ..errors import InputError, suggest

Value = bool | int | float | str
Grid = dict[str, list[Value]]

MAX_RUNS = 1_000_000
_KEYS = ["program", "runs", "timeout", "keep", "options", "variants"]
_RESERVED = {"out": "give --out to the sweep", "overwrite": "remove it",
             "RngRun": "set runs = N above [options]"}


def spell(value: Value) -> str:
    """A value on a command line. 1 and 1.0 are spelt alike, so they are the same point."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return str(value)


@dataclass(frozen=True)
class PlannedRun:
    variant: str
    options: dict[str, Value]
    rng_run: int

    @property
    def key(self) -> str:
        """The same for every run that must give the same result."""
        spelt = {name: spell(value) for name, value in self.options.items()}
        return json.dumps([spelt, self.rng_run], sort_keys=True)


@dataclass
class Study:
    path: Path
    program: str
    runs: int
    variants: dict[str, Grid]
    """Each with the shared options merged in. A study that names none has one called ""."""
    timeout: float | None = None
    keep: tuple[str, ...] = ()
    """Patterns for the files to keep of each run."""

    def plan(self) -> Iterator[PlannedRun]:
        for variant, grid in self.variants.items():
            for values in itertools.product(*grid.values()):
                options = dict(zip(grid, values))
                for rng_run in range(1, self.runs + 1):
                    yield PlannedRun(variant, options, rng_run)


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    text = UnicodeDammit(data, user_encodings=["utf-8", "cp1252"]).unicode_markup or ""
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    try:
        return tomllib.loads("\n".join(lines) + "\n")
    except tomllib.TOMLDecodeError as error:
        number = str(error).partition("at line ")[2].partition(",")[0]
        line = f": {lines[int(number) - 1].strip()!r}" if number.isdecimal() else ""
        raise InputError(f"{path} is not valid TOML: {error}{line}; text, and names with ::, "
                         'go in straight quotes, as in delay = "5ms"') from None


def _read_value(value: Any, where: str) -> Value:
    if isinstance(value, list) and value:
        return ",".join(spell(_read_value(part, where)) for part in value)
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{where} must be finite")
    if not isinstance(value, (bool, int, float, str)) or "\0" in str(value):
        raise InputError(f"{where} must be a number, a text in quotes, true, false, "
                         "or a list of them")
    return value


def _read_grid(table: Any, where: str) -> Grid:
    if not isinstance(table, dict):
        raise InputError(f"{where} must be a table of options, under a heading in brackets")
    grid = {}
    for name, given in table.items():
        if name in _RESERVED:
            raise InputError(f"{where}.{name} is set by the sweep; {_RESERVED[name]}")
        values = [_read_value(value, f"{where}.{name}")
                  for value in (given if isinstance(given, list) else [given])]
        if not values or len(set(map(spell, values))) < len(values):
            raise InputError(f"{where}.{name} must list at least one value, and none twice")
        grid[name] = values
    return grid


def read_study(path: Path) -> Study:
    return make_study(_read_toml(path), path)


def make_study(table: dict[str, Any], path: Path) -> Study:
    """Checks all that can be checked without the program. Inputs may lie beside the path."""
    for key in table:
        if key not in _KEYS:
            raise InputError(f"{path}: unknown key {key!r}; {suggest(key, _KEYS)} "
                             "(a program's options go under [options])")
    program, runs = table.get("program"), table.get("runs", 1)
    timeout, keep = table.get("timeout"), table.get("keep", False)
    variants = table.get("variants", {})
    if not isinstance(program, str) or not program:
        raise InputError(f'{path} must name its program first, as in program = "svd"')
    if type(runs) not in (int, float) or not runs >= 1 or runs % 1 != 0:
        raise InputError(f"{path}: runs must be a whole number of at least 1, without quotes")
    if timeout is not None and (type(timeout) not in (int, float) or not 0 < timeout < 1e9):
        raise InputError(f"{path}: timeout must be a number of seconds above 0")
    keep = ["*"] * keep if isinstance(keep, bool) else keep
    if not isinstance(keep, list) or not all(isinstance(name, str) and name for name in keep):
        raise InputError(f"{path}: keep must be true, false or a list of file names")
    if not isinstance(variants, dict):
        raise InputError(f"{path}: each variant needs a heading such as [variants.NAME]")

    shared = _read_grid(table.get("options", {}), f"{path}: options")
    grids = {name: shared | _read_grid(options, f"{path}: variants.{name}")
             for name, options in variants.items()} or {"": shared}
    count = int(runs) * sum(math.prod(map(len, grid.values())) for grid in grids.values())
    if count > MAX_RUNS:
        raise InputError(f"{path} asks for {count} runs, over the limit of {MAX_RUNS}; "
                         "lower runs or shorten a list")
    return Study(path, program, int(runs), grids, timeout, tuple(keep))
