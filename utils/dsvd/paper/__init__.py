"""The experiments of Fan and Pesavento's paper, with our results beside theirs."""

from pathlib import Path

import pandas as pd

from ..report.page import Page
from ..report.plotting import make_figure
from ..report.points import FINISHED
from ..results import load_sweep
from ..sweeps.driver import Settings, run_sweep
from ..sweeps.shipped import require_room
from . import localization, radar, truncation
from .plan import EXPERIMENTS, estimate_cpu_seconds, write_studies

_CREDIT = ('"Paper" is Y. Fan and M. Pesavento, "Decentralized Singular Value Decomposition for '
           'Large-scale Distributed Sensor Networks".')
_LEFT_OUT = ("Sums are exact, on the ideal radio, except in figure1-push-sum; the paper used "
             "push-sum throughout. Figure 1 takes some of the paper's 46 ranks. Conventions that "
             "the paper leaves open were fitted to its figures, and are not the only ones that "
             "fit; each section names its own.")


def _count_runs(sweeps: dict[str, pd.DataFrame]) -> pd.DataFrame:
    rows = []
    for experiment in EXPERIMENTS:
        runs = sweeps.get(experiment.name, pd.DataFrame({"RngRun": [], "status": []}))
        trials = int(runs.trials.max()) if "trials" in runs else 1
        rows.append({"study": experiment.name,
                     "trials at each point": trials * runs.RngRun.nunique(),
                     "with --full": trials * experiment.full_runs, "runs": len(runs),
                     "inaccurate": (runs.status == "inaccurate").sum(),
                     "unfinished": (~runs.status.isin(FINISHED)).sum()})
    return pd.DataFrame(rows)


def _describe(page: Page, folder: Path, sweeps: dict[str, pd.DataFrame]) -> None:
    figure, (first, second, third) = make_figure(3, height=3.7)
    truncation.draw(first, sweeps)
    localization.draw_estimates(second, folder, sweeps)
    radar.draw(third, folder / "figure4", sweeps["figure4"])
    first.set_title("Figure 1: truncation error")
    second.set_title("Figure 2: localization")
    third.set_title("Figure 4: passive radar")
    page.text(_CREDIT)
    page.figure("paper", figure, "Three of the paper's results, and ours.")
    page.heading("What was run")
    page.text(_LEFT_OUT)
    page.table("trials", _count_runs(sweeps), "A study with no trials was left out. Means include "
               "the runs marked inaccurate. The study files are in studies/.")
    truncation.describe(page, sweeps)
    localization.describe_scene(page, folder, sweeps)
    localization.describe_table(page, sweeps)
    radar.describe(page, folder, sweeps)


def reproduce(folder: Path, scale: str, settings: Settings) -> int:
    """Runs what the folder lacks, writes its report.html, and returns the exit status."""
    require_room(folder)
    studies = write_studies(folder / "studies", scale)
    seconds = estimate_cpu_seconds(studies) / (1 if settings.dask else settings.jobs)
    span = f"{seconds / 3600:.0f} hours" if seconds > 7200 else f"{seconds / 60:.1f} minutes"
    print(f"from nothing, this takes about {span} on {1 if settings.dask else settings.jobs} "
          "idle cores like these; it can be stopped and resumed", flush=True)
    for experiment, study in studies.items():
        run_sweep(study, folder / experiment.name, settings)
    sweeps = {experiment.name: load_sweep(folder / experiment.name) for experiment in studies}
    counts = _count_runs(sweeps)
    print(counts.to_string(index=False))
    left_out = ", ".join(counts.study[counts.runs == 0]) or "no study"
    print(f"left out: {left_out}. {_LEFT_OUT}")
    if counts.unfinished.any():
        print(f"no new report, as {counts.unfinished.sum()} runs did not finish; see the "
              "results.csv of their studies")
        return 3
    with Page(folder, "The paper's results beside ours") as page:
        _describe(page, folder, sweeps)
    print(page.path)
    return 0
