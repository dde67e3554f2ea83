"""A page of text, figures and tables, with each figure and table also as files."""

import base64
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
from ..escaping import for_csv, for_latex
from ..report_folder import FILES, PAGE, remove_report

_SHOWN_ROWS = 200


def show(value: Any) -> str:
    """A cell for people to read; the CSV files keep every digit."""
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e9 else f"{value:.4g}"
    return str(value)


class Page:
    """Use it in a `with` block: an earlier report is replaced only if the block succeeds."""

    def __init__(self, folder: Path, title: str) -> None:
        self.path = folder / PAGE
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

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        name = self._unique(name)
        png = self._staging / FILES / f"{name}.png"
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # Names in other scripts
            figure.savefig(png, dpi=130)
            figure.set_layout_engine("none")  # Laying out takes half the time, so do it once
            figure.savefig(png.with_name(f"{name}.pdf"), metadata={"CreationDate": None})
        self._blocks.append({"kind": "figure", "name": name, "text": caption,
                             "width": round(96 * figure.get_figwidth()),
                             "png": base64.b64encode(png.read_bytes()).decode()})

    def table(self, name: str, table: pd.DataFrame, caption: str) -> None:
        name = self._unique(name)
        header = list(map(str, table.columns))
        rows = [list(map(show, row)) for row in table.itertuples(index=False)]
        table.astype(object).applymap(for_csv).to_csv(
            self._staging / FILES / f"{name}.csv", index=False, header=list(map(for_csv, header)))
        lines = [" & ".join(map(for_latex, row)) + r" \\" for row in [header, *rows]]
        latex = [rf"\begin{{tabular}}{{{'l' * len(header)}}}", r"\hline", lines[0], r"\hline",
                 *lines[1:], r"\hline", r"\end{tabular}", ""]
        (self._staging / FILES / f"{name}.tex").write_text("\n".join(latex), encoding="utf-8")
        self._blocks.append({"kind": "table", "name": name, "text": caption, "header": header,
                             "rows": rows[:_SHOWN_ROWS], "hidden": len(rows[_SHOWN_ROWS:])})

    def _unique(self, wanted: str) -> str:
        """A file name of plain characters that no other block has."""
        name = stem = re.sub(r"[^A-Za-z0-9]+", "-", wanted).strip("-")[:80] or "item"
        number = 1
        while any(block.get("name") == name for block in self._blocks):
            number += 1
            name = f"{stem}-{number}"
        return name

    def _publish(self) -> None:
        source = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
        template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
        html = template.render(title=self._title, blocks=self._blocks, files=FILES)
        (self._staging / PAGE).write_text(html, encoding="utf-8", errors="replace")
        remove_report(self.path.parent)
        (self._staging / FILES).rename(self.path.with_name(FILES))
        (self._staging / PAGE).rename(self.path)
