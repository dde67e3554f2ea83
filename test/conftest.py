"""Fixtures for the tests that run the programs."""

import itertools
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(os.environ.get("DSVD_BUILD_DIR", ROOT / "build")) / "bin"
DATA = Path(os.environ.get("DSVD_DATA_DIR", ROOT.parent / "shared" / "data"))


def skip_if_sanitized(reason="a sanitized build is not for installing"):
    if "libasan" in subprocess.run(["ldd", BIN / "dsvd-svd"], capture_output=True,
                                   text=True).stdout:
        pytest.skip(reason)


class Run:
    """A program that has ended, and its result folder."""

    def __init__(self, process, folder):
        self.code = process.returncode
        self.stdout = process.stdout
        self.stderr = process.stderr
        self.folder = folder

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    def __getitem__(self, key):
        """A value of the summary, such as run["error.sigma"]."""
        value = self.summary
        for part in key.split(".", 1):
            value = value[part]
        return value

    def table(self, name):
        """A result file. It must have rows, since anything holds for all of none."""
        table = pd.read_csv(self.folder / f"{name}.csv", float_precision="round_trip",
                            low_memory=False)
        assert len(table) > 0, f"{name}.csv is empty"
        return table

    def matrix(self, name):
        """A result file without its key column."""
        cells = pd.read_csv(self.folder / f"{name}.csv", dtype=str).to_numpy()[:, 1:]
        values = np.vectorize(complex, otypes=[complex])(cells)
        assert values.size > 0 and np.isfinite(values).all(), f"{name}.csv lacks numbers"
        return values if values.imag.any() else values.real


@pytest.fixture
def dsvd(tmp_path):
    """dsvd("svd", nodes=9) runs a program. It must exit with `expect`, unless that is None."""
    numbers = itertools.count()

    def run(program, *arguments, expect=0, limit_bytes=None, **options):
        options.setdefault("out", tmp_path / f"out{next(numbers)}")
        command = [BIN / f"dsvd-{program}", *arguments]
        command += [f"--{name}={value}" for name, value in options.items()]
        if limit_bytes:
            skip_if_sanitized("the sanitizers cannot start under a memory limit")
            command = ["prlimit", f"--as={limit_bytes}", *command]
        process = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=600)
        assert expect in (None, process.returncode), process.stdout + process.stderr
        return Run(process, tmp_path / options["out"])

    return run


@pytest.fixture
def write(tmp_path):
    """write("a.csv", text) makes a file. A matrix is written with a column for each of its rows."""

    def make(name, content):
        path = tmp_path / name
        if isinstance(content, np.ndarray):
            content = "".join(",".join(map(repr, row)) + "\n" for row in content.T.tolist())
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return make


@pytest.fixture
def read(dsvd, write):
    """read(content) runs svd on a data file, with exact sums."""
    return lambda content, **options: dsvd(
        "svd", radio="ideal", data=write("data.csv", content), **options)


@pytest.fixture
def real_data():
    """The folder of measured data, which is not part of the project."""
    if not DATA.is_dir():
        pytest.skip("needs the measured data in DSVD_DATA_DIR or ../shared/data")
    return DATA


@pytest.fixture
def intel(dsvd, real_data):
    """intel(rank=8) runs svd on the Intel lab's data and network."""
    lab = real_data / "intel-lab"
    usual = dict(data=lab / "temperatures.txt", positions=lab / "positions.txt", range=10,
                 radio="graph")
    return lambda **options: dsvd("svd", **usual | options)
