"""Runs, sweeps and reports for the dsvd module of ns-3.

`run` and `sweep` start the programs. `load_run` and `load_sweep` read results into pandas.
"""

import importlib
from typing import TYPE_CHECKING, Any

from .errors import InputError, RunError, RunWarning

if TYPE_CHECKING:
    from .results import Run, load_run, load_sweep
    from .running import run, sweep

__all__ = ["InputError", "Run", "RunError", "RunWarning", "load_run", "load_sweep", "run", "sweep"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a sweep and its workers do without pandas.
    if name not in __all__:
        raise AttributeError(f"module 'dsvd' has no attribute {name!r}")
    module = ".running" if name in ("run", "sweep") else ".results"
    return getattr(importlib.import_module(module, __name__), name)
