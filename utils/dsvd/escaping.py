"""Keeps text from users' files as text in CSV, LaTeX and plots."""

import re
import unicodedata
from typing import Any

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}",
    "[": "{[}", "]": "{]}", "*": "{*}", "\n": " ", "\r": " ",
    "±": r"$\pm$", "–": "--", "−": "$-$", "≤": r"$\leq$", "≥": r"$\geq$",
} | {letter: f"$_{digit}$" for digit, letter in enumerate("₀₁₂₃₄₅₆₇₈₉")} | {
    letter: "$\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda") + "$"
    for letter in "αβγδεζηθικλμνξπρστυφχψω"}

FORMULA = "\ue000"
"""Stands for a dollar sign that does start or end a formula."""


def keep_formulas(text: str) -> str:
    """Lets the $...$ of a label from the command line through to plots and LaTeX."""
    return re.sub(r"\$([^$]+)\$", rf"{FORMULA}\1{FORMULA}", text)


def for_csv(cell: Any) -> Any:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    if not isinstance(cell, str) or re.fullmatch(r"[-+][\d.]+(e[-+]?\d+)?[a-z]*", cell):
        return cell
    return "'" + cell if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def from_csv(cell: str) -> str:
    """Takes off the apostrophe that a run puts before a name that looks like a formula."""
    return re.sub(r"^'(?='*[-=+@])", "", cell)


def for_latex(text: str) -> str:
    return "".join(f"${part}$" if index % 2 else "".join(_LATEX.get(mark, mark) for mark in part)
                   for index, part in enumerate(text.split(FORMULA)))


def for_plot(text: object) -> str:
    """matplotlib reads $...$ as a formula, and hides a legend entry that starts with _."""
    return re.sub("^_", " _", str(text).replace("$", r"\$").replace(FORMULA, "$"))
