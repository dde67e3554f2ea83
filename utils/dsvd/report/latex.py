"""Tables for LaTeX that need no package, cut into blocks that each fit a page."""

import math
import re
from dataclasses import dataclass, field

from ..escaping import FORMULA, for_latex

TEXT_INCHES = 4.77  # The article class at 10 pt, which is narrower than most
_LINES = 46
_GAP = 7  # Points between columns
_LETTERS = {letter: points for letters, points in {
    FORMULA: 0, ".,:;'il[]": 2.4, " -fj": 2.9, "()trsI": 3.4, "0123456789aceogz": 4.3,
    "mw±×%&#+=<>": 7.1, "MW@": 8.8}.items() for letter in letters}
_NUMBER = re.compile(r"[-+\d.e±() ]*\d[-+\d.e±() ]*( to [-+\d.e) ]+)?( \[[\diu ]+\])?")


@dataclass(frozen=True)
class Grid:
    header: list[str]
    rows: list[list[str]]
    keys: int = 1
    """The leading columns that say what a row is, which every block repeats."""
    title: str = ""
    notes: list[str] = field(default_factory=list)


def _points(text: str) -> float:
    """The width at 8 pt in Computer Modern, a little high. Most other faces are narrower."""
    text = re.sub(r"\\[A-Za-z]+", "m", text) if FORMULA in text else text
    return sum(_LETTERS.get(letter, 7.1 if letter.isupper() else 4.8) for letter in text)


def _cell(text: str) -> tuple[str, float]:
    """Its LaTeX and its width."""
    if not _NUMBER.fullmatch(text):
        return for_latex(text), _points(text)
    powers = len(re.findall(r"\de", text))
    latex = re.sub(r"(?<![e\d])-", "$-$", for_latex(text)).replace(r" $\pm$ ", r"\,$\pm$\,")
    latex = re.sub(r"e\+?(-?)0*(\d+)", r"${\\times}10^{\1\2}$", latex)
    signs = len(re.findall(r"(?<![e\d])-", text))
    return latex, _points(text) + 11 * powers + 3.2 * signs - 3.4 * text.count(" ± ")


def _break(word: str, width: float) -> list[str]:
    """A path or a long word cannot break by itself."""
    sizes = dict(enumerate(map(_points, word)))
    return ["".join(word[index] for index in run) for run in _runs_within(sizes, width + 1e-6)]


def _column(heading: str, texts: list[str], most: float) -> tuple[list[str], list[int], float]:
    """The cells with the heading first, the lines of each, and the width."""
    cells = [_cell(text) for text in [heading, *texts]]
    whole = [heading] if FORMULA in heading else heading.split()
    width = min(most, max([*(size for _, size in cells[1:]), *map(_points, whole), 1]))
    latex: list[str] = []
    lines = []
    for text, (cell, size) in zip([heading, *texts], cells):
        pieces = [text]
        if size > width:
            if FORMULA not in text:
                words = [_break(word, width) for word in text.split()]
                cell = " ".join(r"\allowbreak{}".join(map(for_latex, word)) for word in words)
                pieces = [piece for word in words for piece in word]
            side = "t" if latex else "b"
            cell = rf"\parbox[{side}]{{{width:.1f}pt}}{{\raggedright\strut {cell}\strut}}"
        latex.append(cell)
        sizes = {index: _points(f"{piece} ") for index, piece in enumerate(pieces)}
        lines.append(max(len(_runs_within(sizes, width)), math.ceil(size / width)))
    return latex, lines, width


def _runs_within(sizes: dict[int, float], room: float) -> list[list[int]]:
    """Cuts the indices into runs whose sizes add up to no more than the room."""
    runs: list[list[int]] = [[]]
    for index, size in sizes.items():
        if runs[-1] and sum(sizes[other] for other in runs[-1]) + size > room:
            runs.append([])
        runs[-1].append(index)
    return runs


def _share(widths: list[float], room: float) -> float:
    """The greatest limit on a column's width that lets them all fit."""
    for done, width in enumerate(sorted(widths)):
        if width > (limit := room / (len(widths) - done) - _GAP):
            return max(limit, 12)
        room -= width + _GAP
    return math.inf


def write_grid(grid: Grid, inches: float = TEXT_INCHES) -> str:
    room = 72.27 * inches
    texts = [[row[index] for row in grid.rows] for index in range(len(grid.header))]
    natural = [_column(heading, cells, math.inf)[2] for heading, cells in zip(grid.header, texts)]
    widest = min(max(natural[grid.keys:], default=0), 0.55 * room)
    key_limit = _share(natural[:grid.keys], room - widest - _GAP)
    left = room + _GAP - sum(min(width, key_limit) + _GAP for width in natural[:grid.keys])
    columns = [_column(heading, cells, key_limit if index < grid.keys else left - _GAP)
               for index, (heading, cells) in enumerate(zip(grid.header, texts))]
    widths = {index: column[2] + _GAP for index, column in enumerate(columns) if index >= grid.keys}

    blocks = []
    for group in _runs_within(widths, left):
        shown = [*columns[:grid.keys], *(columns[index] for index in group)]
        lines = [" & ".join(row) + r" \\" for row in zip(*(column[0] for column in shown))]
        heights = {row: float(max(column[1][row] for column in shown))
                   for row in range(1, len(lines))}
        width = min(room, max(150, sum(column[2] + _GAP for column in shown) - _GAP))

        def across(text: str) -> list[str]:
            return [rf"\multicolumn{{{len(shown)}}}{{@{{}}l@{{}}}}{{\parbox[t]{{{width:.1f}pt}}"
                    rf"{{\raggedright\strut {for_latex(text)}\strut}}}} \\"] if text else []

        for rows in _runs_within(heights, _LINES - 6):
            blocks.append("\n".join([
                r"{\fontsize{8}{11}\selectfont" rf"\setlength{{\tabcolsep}}{{{_GAP / 2:g}pt}}%",
                rf"\noindent\begin{{tabular}}{{@{{}}{'l' * len(shown)}@{{}}}}",
                *across(grid.title), r"\hline", lines[0], r"\hline", *(lines[row] for row in rows),
                r"\hline", *across(" ".join(grid.notes)), r"\end{tabular}}%", ""]))
    return "\\par\\medskip\n".join(blocks)
