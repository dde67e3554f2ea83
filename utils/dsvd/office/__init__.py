"""The office study: sending the data against computing in the network, as cost against error."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..report.page import Page
from ..results import load_sweep
from ..sweeps.driver import Settings, has_no_result, run_sweep
from ..sweeps.shipped import require_room, write_study
from ..sweeps.study import read_study
from . import curves
from .plan import make_plan, read_options


def _summarize(trials: dict[str, pd.DataFrame]) -> pd.DataFrame:
    runs = pd.concat(trials, names=["trial"]).drop(columns=["setting", "network"])
    points = runs.groupby(["trial", "nodes", "method"], sort=False)
    counts = {name: points[name].sum() for name in ("finished", "life in doubt")}
    return points.median().assign(**counts).reset_index()


def run_study(folder: Path, arguments: Sequence[str], smoke: bool, settings: Settings) -> int:
    """Runs what the folder lacks, writes its report.html, and returns the exit status."""
    require_room(folder)
    data, texts = make_plan(read_options(arguments), smoke)
    files = [write_study(text, folder / "studies" / f"{name}.toml") for name, text in texts.items()]
    print(f"{len(files)} sweeps; they can be stopped and resumed", flush=True)
    sweeps = {}
    for file in files:
        statuses = run_sweep(read_study(file), folder / file.stem, settings)
        if has_no_result(statuses):
            raise InputError(f"no run of {file} gave a result")
        sweeps[file.stem] = curves.tidy(load_sweep(folder / file.stem))

    sizes = {f"{runs.nodes[0]} nodes": runs for name, runs in sweeps.items() if "curves" in name}
    table = curves.compare(pd.concat(sizes.values()))
    trials = _summarize({name: runs for name, runs in sweeps.items() if "curves" not in name})
    verdicts = list(curves.judge(table))
    unfinished = sum((~runs.finished).sum() for runs in sweeps.values())
    with Page(folder, "Send the data, or compute in the network?") as page:
        page.text(f"The error is the sine of the largest angle to the complete data's leading "
                  f"{data.wanted} vectors, after {data.samples} samples. A block has {data.block}. "
                  "Airtime is that of the data frames' first tries. The settings are in studies/.")
        if unfinished:
            page.warning(f"{unfinished} runs did not finish, and are in no figure; see the "
                         "results.csv of their sweeps.")
        page.figure("study", curves.draw(sizes), "Each point is a setting's median over the "
                    "networks, with a line from the least to the most. Dashed methods have a "
                    "result after each sample. Smaller errors are drawn at the left edge.")
        page.heading(f"At an error of {curves.TARGET}")
        for verdict in verdicts:
            page.text(verdict)
        page.table("study", table, "Medians over the networks on which a method reaches that "
                   "error. A ratio is to collect with as many results, on the same network.")
        page.heading("With churn, and under CSMA")
        page.table("trials", trials, "Each method at one setting: medians of the finished runs. A "
                   "short run's first battery is that of a node which happened to reboot.")
    for shown in table, trials:
        print(shown.to_string(index=False, float_format="{:.4g}".format, na_rep=""))
    print(f"At an error of {curves.TARGET}:", *verdicts, page.path, sep="\n")
    return 0
