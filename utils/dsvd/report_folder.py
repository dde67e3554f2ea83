"""Where a report lies beside its results."""

import shutil
from pathlib import Path

PAGE = "report.html"
FILES = "report-files"


def remove_report(folder: Path) -> None:
    """For when the results change, and the report would be stale."""
    (folder / PAGE).unlink(missing_ok=True)
    shutil.rmtree(folder / FILES, ignore_errors=True)
