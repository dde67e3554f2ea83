"""Which studies reproduce the paper, how often each is run, and how long that takes."""

import os
import resource
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..sweeps.program import Program
from ..sweeps.shipped import write_study
from ..sweeps.study import Study, read_study, spell

STUDIES = Path(__file__).with_name("studies")


@dataclass(frozen=True)
class Experiment:
    name: str
    full_runs: int
    cost: float
    """Of one RngRun at all its points, in runs of figure2.toml."""
    smallest_scale: str = "default"


EXPERIMENTS = [
    Experiment("figure1", 200, 6, "smoke"),
    Experiment("figure1-push-sum", 200, 10),
    Experiment("figure2", 1, 1, "smoke"),
    Experiment("figure2-power", 10, 19),
    Experiment("figure4", 10, 2.5, "smoke"),
    Experiment("figure5", 1000, 5, "smoke"),
    Experiment("table1-30", 100, 5, "smoke"),
    Experiment("table1-30-power", 100, 57),
    Experiment("table1-100", 100, 130),
    Experiment("table1-100-power", 100, 3600, "full"),
]
_SCALES = ["smoke", "default", "full"]


def read_published(name: str) -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name("published") / f"{name}.csv")


def write_studies(folder: Path, scale: str) -> dict[Experiment, Study]:
    """Copies the studies of this scale to where users can run and adapt them."""
    for scene in STUDIES.glob("*.csv"):
        write_study(scene.read_text(), folder / scene.name)
    return {
        experiment: read_study(write_study((STUDIES / f"{experiment.name}.toml").read_text(),
                                           folder / f"{experiment.name}.toml",
                                           {"smoke": 1, "full": experiment.full_runs}.get(scale)))
        for experiment in EXPERIMENTS
        if _SCALES.index(experiment.smallest_scale) <= _SCALES.index(scale)}


def estimate_cpu_seconds(studies: dict[Experiment, Study]) -> float:
    """Times one run of figure2.toml on this machine, and scales it."""
    study = read_study(STUDIES / "figure2.toml")
    program = Program(study)
    arguments = [program.argument(name, spell(value))
                 for name, value in next(study.plan()).options.items()]
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([program.path, *arguments], cwd=folder, capture_output=True,
                       env=os.environ | program.environment)
    unit = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    return unit * sum(experiment.cost * study.runs for experiment, study in studies.items())
