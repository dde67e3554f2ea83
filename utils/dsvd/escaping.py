"""Keeps text from users' files as text in CSV, LaTeX and plots."""

import re
from typing import Any

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}",
    "[": "{[}", "]": "{]}", "*": "{*}", "\n": " ", "\r": " ",
}


def for_csv(cell: Any) -> Any:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    if not isinstance(cell, str) or re.fullmatch(r"[-+][\d.]+(e[-+]?\d+)?[a-z]*", cell):
        return cell
    return "'" + cell if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def from_csv(cell: str) -> str:
    """Takes off the apostrophe that a run puts before a name that looks like a formula."""
    return re.sub(r"^'(?='*[-=+@])", "", cell)


def for_latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def for_plot(text: object) -> str:
    """matplotlib reads $...$ as a formula, and hides a legend entry that starts with _."""
    return re.sub("^_", " _", str(text).replace("$", r"\$"))
