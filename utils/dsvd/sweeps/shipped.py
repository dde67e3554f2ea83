"""The study files that come with dsvd, written to where users can run and adapt them."""

import re
from pathlib import Path

from ..errors import InputError
from .store import DATABASE


def require_room(folder: Path) -> None:
    """A folder of several sweeps must not itself be a run or a sweep."""
    if (folder / "summary.json").exists() or (folder / DATABASE).exists():
        raise InputError(f"{folder} holds a run or a sweep; choose another --out")


def _set_runs(text: str, runs: int) -> str:
    return re.sub(r"(?m)^runs = \d+$", f"runs = {runs}", text)


def write_study(text: str, target: Path, runs: int | None = None) -> Path:
    """Never replaces a file that differs in more than its number of runs."""
    folder = target.parent
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if target.exists() and (_set_runs(target.read_text(errors="replace"), 0)
                                != _set_runs(text, 0)):
            raise InputError(f"{target} is not this release's, or is for other options; move it, "
                             "or choose another --out")
        partial = target.with_name(f".{target.name}.partial")
        partial.write_text(text if runs is None else _set_runs(text, runs))
        partial.replace(target)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}; "
                         "choose another --out") from None
    return target
