"""Runs the programs for a benchmark, and prints its lines."""

import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

BIN = Path(os.environ["DSVD_BIN_DIR"])
SCRATCH = tempfile.TemporaryDirectory(prefix="dsvd-bench-")


@dataclass
class Run:
    folder: Path
    summary: dict[str, Any]
    peak_bytes: float
    processor_seconds: float  # Of the whole program

    @property
    def seconds(self) -> float:
        """The wall time of the simulation alone."""
        return float(self.summary["simulationWallSeconds"])

    @property
    def cost(self) -> dict[str, float]:
        return dict(self.summary["cost"])

    def table(self, name: str) -> pd.DataFrame:
        return pd.read_csv(self.folder / f"{name}.csv")


def run(
    program: str, *arguments: str, repeats: int = 1, programs: Path = BIN, **options: object
) -> Run:
    """The fastest of some runs, since other work on the machine only ever adds time."""
    runs = []
    for _ in range(repeats):
        folder = Path(tempfile.mkdtemp(dir=SCRATCH.name))
        # Through time(1): a child of this process would inherit its peak memory.
        usage = folder.with_suffix(".usage")
        command = ["time", "-f", "%M %U %S", "-o", str(usage), str(programs / f"dsvd-{program}")]
        command += arguments
        command += [f"--{name}={value}" for name, value in options.items()] + [f"--out={folder}"]
        process = subprocess.run(command, capture_output=True, text=True, check=False)
        if process.returncode != 0:
            raise SystemExit(f"{' '.join(command[5:])} failed:\n{process.stderr}")
        summary = json.loads((folder / "summary.json").read_text())
        kilobytes, user, system = map(float, usage.read_text().split())
        runs.append(Run(folder, summary, 1024 * kilobytes, user + system))
    return min(runs, key=lambda each: each.seconds)


def run_bare(
    program: str, *arguments: str, text: str = "", repeats: int = 3
) -> tuple[float, float]:
    """The frames and the fewest wall seconds of a script that has nothing of the module in it."""
    results = []
    for _ in range(repeats):
        output = subprocess.run(
            [BIN / f"dsvd-bench-{program}", *arguments],
            input=text,
            text=True,
            capture_output=True,
            check=True,
        ).stdout.split()
        results.append((float(output[0]), float(output[1])))
    return min(results)


def show(what: str, value: float, detail: str) -> None:
    print(f"  {what}: {value:.3g} ({detail})", flush=True)
