"""Prints doc/reference.rst from the programs themselves: reference.py BIN_DIR"""

import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from dsvd.programs import PROGRAMS

Row = tuple[str, ...]


def output(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def read_options(program: Path) -> list[Row]:
    listing = output(program, "--PrintHelp").split("Program Options:")[1].split("General Arg")[0]
    found = re.findall(r"^\s+(--\w+):\s+(.*?)(?: \[([^\[\]]*)\])?$", listing, re.M)
    return [(name, default, text) for name, text, default in found]


def table(title: str, underline: str, header: Row, rows: Iterable[Row]) -> Iterator[str]:
    """Every column but the last is set as code."""
    yield from (title, underline * len(title), "", ".. list-table::", "   :header-rows: 1", "")
    yield "   * - " + "\n     - ".join(header)
    for *codes, text in rows:
        cells = [f"``{code}``" if code else "" for code in codes] + [
            re.sub(r"([*|`])", r"\\\1", text)
        ]
        yield "\n".join(line.rstrip() for line in ("   * - " + "\n     - ".join(cells)).split("\n"))
    yield ""


def make_page(bin_dir: Path) -> Iterator[str]:
    yield from (
        ".. Made from the programs by ./dsvd docs. Do not edit.",
        "",
        "Reference",
        "=========",
        "",
        "The programs also take ``--RngRun``, ``--PrintHelp`` and any attribute, as",
        "``--ns3::dsvd::Tree::Hellos=10``. They exit with 0 when they finish, 2 on bad input",
        "with nothing run, 3 when the network could not finish, and 1 when the results could",
        "not be written. :doc:`files` lists the files and their columns.",
        "",
    )
    options = {name: read_options(bin_dir / f"dsvd-{name}") for name in PROGRAMS}
    common = [row for row in options["svd"] if all(row in rows for rows in options.values())]
    header = ("Option", "Default", "Meaning")
    yield from table("Options of every program", "-", header, common)
    for name, rows in options.items():
        yield from table(f"Options of {name}", "-", header, (r for r in rows if r not in common))

    lines = [line.split("\t") for line in output(bin_dir / "dsvd-list-attributes").splitlines()]
    for kind, title, third in (
        ("attribute", "Attributes", "Default"),
        ("trace", "Trace sources", "Signature"),
    ):
        classes: dict[Row, list[str]] = {}
        for owner, its_kind, *row in lines:
            if its_kind == kind:
                short = tuple(cell.replace("ns3::dsvd::", "") for cell in row)
                classes.setdefault(short, []).append(owner.removeprefix("ns3::dsvd::"))
        yield from table(
            f"{title}, in ns3::dsvd",
            "-",
            ("Class", "Name", third, "Meaning"),
            sorted((" ".join(sorted(owners)), *row) for row, owners in classes.items()),
        )


if __name__ == "__main__":
    print("\n".join(make_page(Path(sys.argv[1]))).rstrip())
