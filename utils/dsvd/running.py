"""Starts a run or a sweep from Python."""

import os
import re
import subprocess
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from .errors import InputError, RunError, RunWarning
from .inputs import to_value, to_values
from .programs import find_library_environment, find_program
from .results import Run, load_run, load_sweep
from .sweeps.driver import Settings, has_no_result, run_sweep
from .sweeps.study import make_study, spell

_INPUTS = "inputs"


def _drop_unset(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def run(program: str, /, **options: Any) -> Run:
    """Runs "svd", "consensus", "localize" or "radar", and returns what `load_run` gives.

    The options are those of the command line. One that names an input file also takes an array or
    a data frame; in `data`, a row is a sample. Raises InputError for what the program refuses, and
    RunError if it does not finish. Its warnings, and a result that is not ok, give a RunWarning.
    """
    path, options = find_program(program), _drop_unset(options)
    with tempfile.TemporaryDirectory(prefix="dsvd-") as scratch:
        arguments = [f"--{name}={spell(to_value(name, value, options, Path(scratch)))}"
                     for name, value in options.items()]
        process = subprocess.run([path, *arguments], stdin=subprocess.DEVNULL, capture_output=True,
                                 env=os.environ | find_library_environment(path))

    def tidy(text: str) -> str:
        """Names a table by its option, since its file is gone."""
        return re.sub(rf"{re.escape(scratch)}/(\w+)-\w+\.\w+", r"\1", text).strip()

    message = tidy(process.stderr.decode(errors="replace")).removeprefix("error: ")
    if process.returncode == 2:
        raise InputError(message)
    ending = re.search(rb"^status +\w+; results in (.*)$", process.stdout, re.MULTILINE)
    if process.returncode not in (0, 3) or not ending:
        raise RunError(f"{path.name} gave no result (exit status {process.returncode}): {message}")
    result = load_run(Path(os.fsdecode(ending[1])).absolute())
    status = result.summary["status"]
    if status == "incomplete":
        raise RunError(f"the run is incomplete: {tidy(result.summary['warnings'])}", result)
    if result.summary["warnings"] or status != "ok":
        verdict = "" if status == "ok" else f"the run is {status}: "
        warnings.warn(verdict + tidy(result.summary["warnings"]), RunWarning, stacklevel=2)
    return result


def sweep(program: str, /, *, out: str | os.PathLike[str], runs: int = 1,
          variants: Mapping[str, Mapping[str, Any]] | None = None, timeout: float | None = None,
          keep: bool | Sequence[str] = False, jobs: int | None = None, dask: str | None = None,
          retry: bool = False, mixBuilds: bool = False, **options: Any) -> pd.DataFrame:
    """Runs what the folder `out` still lacks of a study, and returns what `load_sweep` gives.

    An option that is a list is swept. The other arguments are a study's keys and the options of
    `dsvd sweep`. Arrays and data frames are kept in the folder. Raises InputError for a study that
    is refused, and RunError if no run gave a result. Runs that are not ok give a RunWarning.
    """
    folder = Path(out)
    if jobs is not None and jobs < 1:
        raise InputError("jobs must be at least 1")

    def make_grid(own: Mapping[str, Any]) -> dict[str, Any]:
        grid = {name: to_values(name, given, _drop_unset({**options, **own}), folder / _INPUTS)
                for name, given in _drop_unset(own).items()}
        # Named from the folder, stored inputs are the same points wherever that is moved.
        return {name: [value.replace(str(folder / _INPUTS), _INPUTS, 1)
                       if isinstance(value, str) and Path(value).parent == folder / _INPUTS
                       else value for value in values] for name, values in grid.items()}

    grids = {name: make_grid(own) for name, own in (variants or {}).items()}
    study = make_study({"program": program, "runs": runs, "timeout": timeout,
                        "keep": keep if isinstance(keep, (bool, str)) else list(keep),
                        "options": make_grid(options), "variants": grids}, folder / "sweep")
    settings = Settings(jobs or len(os.sched_getaffinity(0)), dask, mixBuilds, retry)
    statuses = run_sweep(study, folder, settings)
    table = load_sweep(folder)
    if has_no_result(statuses):
        raise RunError(f"no run gave a result: {table.message.iloc[0]}")
    if others := ", ".join(f"{count} {name}" for name, count in statuses.items() if name != "ok"):
        warnings.warn(f"not all runs are ok: {others}; see the columns status and message",
                      RunWarning, stacklevel=2)
    return table
