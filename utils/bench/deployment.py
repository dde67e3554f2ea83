"""Benchmarks of days on end under TSCH."""

import os
from pathlib import Path

from measure import BIN, Run, run, show

SAMPLES_PER_DAY = 2787
RADIOS = {"lrwpan": ["--radio=lrwpan", "--environment=office"], "graph": ["--radio=graph"]}


def deploy(radio: str, nodes: int, length: int, seed: int, programs: Path = BIN) -> Run:
    """A run of so many days."""
    return run("svd", "--mac=tsch", "--mote=cc2650", "--algorithm=directSvd1", *RADIOS[radio],
               rank=4, sampleInterval="31s", nodes=nodes, samples=length * SAMPLES_PER_DAY,
               RngRun=seed, programs=programs)


def day() -> None:
    """Processor time of a day on 100 nodes, against the build folder in DSVD_OTHER_BUILD"""
    if "DSVD_OTHER_BUILD" not in os.environ:
        print("  skipped: set DSVD_OTHER_BUILD to the build folder of another commit")
        return
    other = Path(os.environ["DSVD_OTHER_BUILD"]) / "bin"
    for radio in RADIOS:
        # In turns, so that both builds meet the same drift in the machine's speed
        pairs = [[deploy(radio, 100, 1, seed, programs).processor_seconds
                  for programs in (BIN, other)] for seed in (11, 12)]
        ours, theirs = (sum(seconds) / len(pairs) for seconds in zip(*pairs))
        show(f"times faster on {radio}", theirs / ours,
             f"{ours:.1f} s against {theirs:.1f} s; by network "
             + ", ".join(f"{slow / fast:.2f}" for fast, slow in pairs))


def days() -> None:
    """Processor time and memory of ten days on 30 nodes, against one"""
    for radio in RADIOS:
        before, ten, after = (deploy(radio, 30, length, 11) for length in (1, 10, 1))
        one = (before.processor_seconds + after.processor_seconds) / 2
        show(f"times the time on {radio}", ten.processor_seconds / one,
             f"{ten.processor_seconds:.1f} s against {one:.1f} s")
        added_data = 8 * 30 * 9 * SAMPLES_PER_DAY
        show(f"added memory over the added data's on {radio}",
             (ten.peak_bytes - before.peak_bytes) / added_data,
             f"{ten.peak_bytes / 1e6:.0f} MB against {before.peak_bytes / 1e6:.0f} MB")
