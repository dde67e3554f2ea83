"""One self-contained HTML page for a run or a sweep."""

from pathlib import Path

from ..errors import InputError
from ..results import load_run, load_sweep
from ..sweeps.store import DATABASE
from .choice import Choice
from .page import Page
from .run_page import describe_run
from .sweep_page import describe_sweep


def write_report(folder: Path, choice: Choice = Choice(), phase: int | None = None) -> list[str]:
    """Returns what to print: any answer, the files that were asked for, and the page's path."""
    chosen = []
    title = folder.resolve().name
    if (folder / DATABASE).is_file():
        if phase is not None:
            raise InputError(f"--phase applies to a run, and {folder} is a sweep")
        runs = load_sweep(folder, pending=True)
        with Page(folder, f"Sweep {title}", choice.subject) as page:
            chosen = describe_sweep(page, runs, choice)
    elif not (folder / "summary.json").is_file():
        raise InputError(f"{folder} has neither summary.json nor {DATABASE}; "
                         "name the --out of a run or a sweep")
    elif given := [name for name, value in vars(choice).items() if value]:
        raise InputError(f"--{given[0]} applies to a sweep, and {folder} is a run")
    else:
        run = load_run(folder)
        with Page(folder, f"Run {title}") as page:
            describe_run(page, run, phase)
    return [*chosen, str(page.path)]
