"""A page of text, figures and tables, with each figure and table also as files."""

import base64
import hashlib
import json
import re
import shutil
import tempfile
import warnings
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from ..errors import InputError
from ..escaping import FORMULA, for_csv
from ..report_folder import FILES, PAGE, remove_report
from .latex import TEXT_INCHES, Grid, write_grid

BOUND_NOTE = ("On the graph radio with CSMA no frame collides, so a latency is a lower bound and a "
              "lifetime an upper one.")
_SHOWN_ROWS = 200
_SUBJECTS = ".subjects.json"


def show(value: Any) -> str:
    """A cell for people to read; the CSV files keep every digit."""
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e9 else f"{value:.4g}"
    return str(value)


class Page:
    """Use it in a `with` block: an earlier report is replaced only if the block succeeds.

    With a `subject`, the earlier reports' files stay. One that has the name of a new file is
    replaced if it has the same subject, and renamed if not.
    """

    def __init__(self, folder: Path, title: str, subject: str | None = None) -> None:
        self.path = folder / PAGE
        self.table_inches = TEXT_INCHES
        self._subject = subject and hashlib.sha256(subject.encode()).hexdigest()[:6]
        self._title = title
        self._blocks: list[dict[str, Any]] = []
        try:
            self._staging = Path(tempfile.mkdtemp(prefix=".report-", dir=folder))
        except OSError as error:
            raise InputError(f"cannot write to {folder}: {error.strerror}; "
                             "copy the results to a folder of your own") from None
        (self._staging / FILES).mkdir()

    def __enter__(self) -> "Page":
        return self

    def __exit__(self, error: type[BaseException] | None, *details: object) -> None:
        try:
            if error is None:
                self._publish()
        finally:
            shutil.rmtree(self._staging, ignore_errors=True)

    def heading(self, text: str) -> None:
        self._blocks.append({"kind": "heading", "text": text})

    def text(self, text: str) -> None:
        self._blocks.append({"kind": "text", "text": text})

    def warning(self, text: str) -> None:
        self._blocks.append({"kind": "warning", "text": text})

    def figure(self, name: str, figure: Figure, caption: str) -> Path:
        name = self._unique(name, "figure")
        png = self._staging / FILES / f"{name}.png"
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # Names in other scripts
            figure.savefig(png)
            figure.set_layout_engine("none")  # Laying out takes half the time, so do it once
            figure.savefig(png.with_name(f"{name}.pdf"), metadata={"CreationDate": None})
        self._blocks.append({"kind": "figure", "name": name, "text": caption,
                             "width": round(96 * figure.get_figwidth()),
                             "png": base64.b64encode(png.read_bytes()).decode()})
        return self.path.with_name(FILES) / f"{name}.pdf"

    def table(self, name: str, table: pd.DataFrame, caption: str, grid: Grid | None = None) -> Path:
        """The CSV file holds `table`. The page and LaTeX show it too, unless there is a `grid`."""
        name = self._unique(name, "table")
        header = [str(heading).replace(FORMULA, "$") for heading in table.columns]
        grid = grid or Grid(header, [list(map(show, row)) for row in table.itertuples(index=False)])
        table.astype(object).apply(lambda column: column.map(for_csv)).to_csv(
            self._staging / FILES / f"{name}.csv", index=False, header=list(map(for_csv, header)))
        (self._staging / FILES / f"{name}.tex").write_text(write_grid(grid, self.table_inches),
                                                           encoding="utf-8")
        self._blocks.append({"kind": "table", "name": name, "header": grid.header,
                             "text": " ".join([caption, *grid.notes]),
                             "rows": grid.rows[:_SHOWN_ROWS],
                             "hidden": len(grid.rows[_SHOWN_ROWS:])})
        return self.path.with_name(FILES) / f"{name}.tex"

    def _unique(self, wanted: str, kind: str) -> str:
        """A file name of plain characters that no other block of its kind has."""
        name = stem = re.sub(r"[^A-Za-z0-9]+", "-", wanted).strip("-")[:80] or "item"
        number = 1
        while any((block["kind"], block.get("name")) == (kind, name) for block in self._blocks):
            number += 1
            name = f"{stem}-{number}"
        return name

    def _publish(self) -> None:
        source = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
        template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
        html = template.render(title=self._title, blocks=self._blocks, files=FILES)
        (self._staging / PAGE).write_text(html.replace(FORMULA, "$"), encoding="utf-8",
                                          errors="replace")
        files = self.path.with_name(FILES)
        if self._subject:
            self._add_to(files)
        else:
            remove_report(self.path.parent)
            (self._staging / FILES).rename(files)
        (self._staging / PAGE).replace(self.path)

    def _add_to(self, files: Path) -> None:
        files.mkdir(exist_ok=True)
        try:
            subjects = dict(json.loads((files / _SUBJECTS).read_bytes()))
        except (OSError, ValueError, TypeError):
            subjects = {}
        for new in (self._staging / FILES).iterdir():
            old = files / new.name
            earlier = re.sub(r"\W", "", str(subjects.get(new.name, "earlier")))
            if old.exists() and earlier != self._subject:
                old.replace(old.with_stem(f"{old.stem}-{earlier}"))
            old.with_stem(f"{old.stem}-{self._subject}").unlink(missing_ok=True)
            new.replace(old)
            subjects[new.name] = self._subject
        (files / _SUBJECTS).write_text(json.dumps(subjects))
