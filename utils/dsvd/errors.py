"""What can go wrong, and how to word it."""

import difflib
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .results import Run


class InputError(ValueError):
    """The message names the file, line or option, and the fix. Commands exit with 2."""


class RunError(RuntimeError):
    """A run gave no result. If it was incomplete, `run` has its costs."""

    def __init__(self, message: str, run: "Run | None" = None) -> None:
        super().__init__(message)
        self.run = run


class RunWarning(UserWarning):
    """What a program warns of, or that a result is not ok."""


def suggest(word: str, candidates: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest valid one, or else all of them."""
    by_lower = {candidate.lower(): candidate for candidate in candidates}
    nearest = difflib.get_close_matches(word.lower(), by_lower, n=1)
    if nearest:
        return f"did you mean {by_lower[nearest[0]]}?"
    return "choose from " + ", ".join(by_lower.values())
