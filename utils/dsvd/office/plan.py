"""What the office study runs: each method at several settings, fitted to the data by a pilot."""

import json
import math
import sys
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, RunError
from ..programs import FILE_OPTIONS
from ..running import run

Options = dict[str, Any]
Variants = dict[str, Options]

NETWORKS = 10
SIZES = [30, 100, 300]
LARGE = 200
"""From so many nodes on, a run is slow and each method has fewer settings."""
DASF_READINGS = 10_000
"""On more, DASF alone would take longer to simulate than all else."""
BLOCK = 480

# RngSeed sets these networks apart from those of any other run.
SETTING: Options = dict(mac="tsch", environment="office", mote="nrf52840", arithmetic=32,
                        precision=16, battery=20000, sampleInterval="31s", gateway=True,
                        scoreRank=4, RngSeed=7)
FIELD: Options = dict(field=0.3, samples=240)
_VARIED = ["algorithm", "rank", "resolution", "coding", "iterations", "consensus", "mac", "sleep",
           "churn", "downtime", "RngRun", "overwrite"]

COLLECT, MERGE, RAW = "collect", "mergeSvd", "collect, uncoded"
COLLECT_EACH, DIRECT, PAPER = "collect, each sample", "directSvd1", "raEvd (paper)"
TRACKERS = [COLLECT_EACH, DIRECT, PAPER, "past"]


@dataclass(frozen=True)
class Data:
    """What the pilot run has found."""

    nodes: int
    sensors: int
    samples: int
    block: int
    wanted: int
    """The number of leading vectors that are scored."""
    weakest: float
    """The last of their values."""

    def find_steps(self, *errors: float) -> list[float]:
        """The steps whose rounding alone turns the weakest vector by about so much."""
        return [float(f"{error * self.weakest * math.sqrt(12 / self.sensors):.2g}")
                for error in errors]

    def list_ranks(self, *factors: float) -> list[int]:
        return sorted({min(round(factor * self.wanted), self.sensors, self.samples)
                       for factor in factors})


def read_options(arguments: Sequence[str]) -> Options:
    """The user's options for svd. A file gets its full path, since the studies lie elsewhere."""
    options: Options = {}
    for argument in arguments:
        name, equals, value = argument.removeprefix("--").partition("=")
        if not argument.startswith("--") or (name in FILE_OPTIONS and not value):
            raise InputError(f"cannot read {argument!r}; write svd's options as --NAME=VALUE")
        if name in _VARIED:
            raise InputError(f"the study sets --{name} itself; to change it, give a copy of a "
                             "file in the study's folder studies/ to dsvd sweep")
        options[name] = str(Path(value).absolute()) if name in FILE_OPTIONS else (
            value if equals else True)
    return options


def _run_pilot(options: Options) -> Data:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as said:
        try:
            pilot = run("svd", **options, algorithm="collect", out=folder)
        except RunError as error:
            raise InputError(f"the study's first network gives no result: {error}") from None
        values = pilot["sigma"].iloc[0, 1:].to_numpy(float)
    for warning in said:
        print(f"warning: {warning.message}", file=sys.stderr)
    wanted, samples = int(options["scoreRank"]), pilot.summary["data.samples"]
    if not 0 < wanted < len(values) or not values[wanted - 1] > 1e-6 * values[0]:
        raise InputError(f"the study scores the leading {wanted} vectors, which needs data of that "
                         "rank and more sensors than that; lower --scoreRank")
    return Data(pilot.summary["network.nodes"], pilot.summary["data.sensors"], samples,
                min(int(options["block"]), samples), wanted, values[wanted - 1])


def _list_methods(data: Data, in_blocks: Sequence[float], each: Sequence[float],
                  factors: Sequence[float]) -> Variants:
    """Sending the data and our methods, with steps for these errors and these ranks."""
    # A merge needs spare directions only to carry them from one block to the next.
    blocks = dict(block=data.block, rank=data.list_ranks(2.25 if data.block < data.samples else 1),
                  resolution=data.find_steps(*in_blocks))
    return {COLLECT: dict(algorithm="collect", coding="dct", **blocks),
            MERGE: dict(algorithm="mergeSvd", **blocks),
            COLLECT_EACH: dict(algorithm="collect", block=1, rank=data.wanted,
                               resolution=data.find_steps(*each)),
            DIRECT: dict(algorithm="directSvd1", rank=data.list_ranks(*factors))}


def _list_rivals(data: Data) -> Variants:
    rivals: Variants = {
        RAW: dict(algorithm="collect", block=data.block, rank=data.wanted),
        "lanczos": dict(algorithm="lanczos", rank=data.wanted,
                        iterations=data.list_ranks(1.25, 2, 4)),
        PAPER: dict(algorithm="raEvd", rank=data.list_ranks(1.25, 2.25)),
        "past": dict(algorithm="past", rank=data.wanted)}
    if data.sensors * data.samples <= DASF_READINGS:
        rivals["dasf"] = dict(algorithm="dasf", rank=data.wanted, iterations=data.nodes)
    return rivals


def _write(options: Options, variants: Variants, runs: int) -> str:
    def spell(table: Options) -> str:
        return "".join(f"{json.dumps(name) if ':' in name else name} = "
                       f"{json.dumps(value, ensure_ascii=False)}\n"
                       for name, value in table.items())

    return f'program = "svd"\nruns = {runs}\n\n[options]\n{spell(options)}' + "".join(
        f'\n[variants."{name}"]\n{spell(own)}' for name, own in variants.items())


def make_plan(given: Options, smoke: bool) -> tuple[Data, dict[str, str]]:
    """The text of each study file. Those of the curves have names that start with "curves"."""
    options = (SETTING | ({} if "data" in given else FIELD) | dict(block=BLOCK)
               | (dict(samples=48, block=24) if smoke else {}) | given)
    is_free = not given.keys() & {"data", "positions", "links", "nodes"}
    sizes = [dict(nodes=nodes) for nodes in ([12] if smoke else SIZES)] if is_free else [{}]
    data = _run_pilot(options | sizes[0])
    del options["block"]

    studies: dict[str, tuple[Options, Variants]] = {}
    for size in sizes:
        nodes = size.get("nodes", data.nodes)
        methods = (_list_methods(data, (0.012, 0.07), (0.02,), (2.5,)) if nodes >= LARGE else
                   _list_methods(data, (0.004, 0.012, 0.035, 0.1), (0.004, 0.02), (1.25, 1.75, 3)))
        has_rivals = size is sizes[0] and nodes < LARGE
        studies[f"curves-{nodes}"] = size, methods | (_list_rivals(data) if has_rivals else {})
    usual = _list_methods(data, (0.012,), (0.012,), (2.5,))
    studies["churn"] = sizes[len(sizes) // 2] | dict(churn=0.27, downtime="1.5h"), usual
    studies["csma"] = sizes[0] | dict(mac="csma", sleep=True), usual
    return data, {name: _write(options | own, variants, 2 if smoke else NETWORKS)
                  for name, (own, variants) in studies.items()}
