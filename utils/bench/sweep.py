"""What a sweep adds to each run, and what a second job gains. Run it on an idle machine.

    DSVD_BIN_DIR=build/bin PYTHONPATH=utils python3 utils/bench/sweep.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RUNS = 200
REPEATS = 3
OPTIONS = {"radio": "graph", "nodes": 20, "samples": 40}


def time_loop(folder: Path) -> float:
    """The same runs, one after another, with nothing else done."""
    command = [str(Path(os.environ["DSVD_BIN_DIR"]) / "dsvd-svd")]
    command += [f"--{name}={value}" for name, value in OPTIONS.items()]
    start = time.perf_counter()
    for run in range(1, RUNS + 1):
        subprocess.run([*command, f"--RngRun={run}", f"--out={folder / str(run)}"], check=True,
                       stdout=subprocess.DEVNULL, env={"OPENBLAS_NUM_THREADS": "1", **os.environ})
    return time.perf_counter() - start


def time_sweep(folder: Path, jobs: int) -> float:
    """From the start of Python to its end."""
    study = folder / "study.toml"
    study.write_text(f'program = "svd"\nruns = {RUNS}\n[options]\n'
                     + "".join(f"{name} = {value!r}\n" for name, value in OPTIONS.items()))
    start = time.perf_counter()
    subprocess.run([sys.executable, "-P", "-m", "dsvd", "sweep", study, f"--jobs={jobs}",
                    f"--out={folder / f'jobs{jobs}'}"], check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    times = []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            times.append((time_loop(folder), time_sweep(folder, 1), time_sweep(folder, 2)))
    loop, one, two = (min(repeat[i] for repeat in times) for i in range(3))
    print(f"sweep: {RUNS} runs of {1000 * loop / RUNS:.0f} ms, best of {REPEATS}")
    print(f"  one job / a bare loop   {one / loop:.2f}, "
          f"or {1000 * (one - loop) / RUNS:.1f} ms added to a run (target: under 20 ms)")
    print(f"  two jobs' speed / one's {one / two:.2f} (target: at least 1.7)")


if __name__ == "__main__":
    main()
