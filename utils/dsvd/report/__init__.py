"""One self-contained HTML page for a run or a sweep."""

from pathlib import Path

from ..errors import InputError
from ..results import load_run, load_sweep
from ..sweep.store import DATABASE
from .page import Page
from .run_page import describe_run
from .sweep_page import Choice, describe_sweep


def write_report(folder: Path, choice: Choice = Choice()) -> Path:
    """Returns the page's path."""
    title = folder.resolve().name
    if (folder / DATABASE).is_file():
        runs = load_sweep(folder, pending=True)
        with Page(folder, f"Sweep {title}") as page:
            describe_sweep(page, runs, choice)
    elif not (folder / "summary.json").is_file():
        raise InputError(f"{folder} has neither summary.json nor {DATABASE}; "
                         "name the --out of a run or a sweep")
    elif choice != Choice():
        raise InputError(f"--x, --y, --series and --facet apply to a sweep, and {folder} is a run")
    else:
        run = load_run(folder)
        with Page(folder, f"Run {title}") as page:
            describe_run(page, run)
    return page.path
