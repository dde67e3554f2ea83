"""Sweeps, reports and the paper's studies for the dsvd module of ns-3.

`load_run` and `load_sweep` read results into pandas.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .results import Run, load_run, load_sweep

__all__ = ["Run", "load_run", "load_sweep"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a sweep and its workers do without pandas.
    if name not in __all__:
        raise AttributeError(f"module 'dsvd' has no attribute {name!r}")
    from . import results

    return getattr(results, name)
