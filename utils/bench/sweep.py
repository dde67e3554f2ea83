"""What a sweep adds to each run, and what a second job gains. Run it on an idle machine.

    DSVD_BIN_DIR=build/bin PYTHONPATH=utils python3 utils/bench/sweep.py
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

RUNS = 200
REPEATS = 3
OPTIONS = {"radio": "graph", "nodes": 20, "samples": 40}


def time_loop(folder: Path, jobs: int) -> float:
    """The same runs, with nothing else done."""
    command = [str(Path(os.environ["DSVD_BIN_DIR"]) / "dsvd-svd")]
    command += [f"--{name}={value}" for name, value in OPTIONS.items()]

    def launch(run: int) -> None:
        subprocess.run([*command, f"--RngRun={run}", f"--out={folder / f'{jobs}-{run}'}"],
                       check=True, capture_output=True,
                       env={"OPENBLAS_NUM_THREADS": "1", **os.environ})

    start = time.perf_counter()
    with ThreadPoolExecutor(jobs) as pool:
        list(pool.map(launch, range(1, RUNS + 1)))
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
            times.append([timer(folder, jobs) for timer in (time_loop, time_sweep)
                          for jobs in (1, 2)])
    loop, two_loops, one, two = (min(repeat[i] for repeat in times) for i in range(4))
    print(f"sweep: {RUNS} runs of {1000 * loop / RUNS:.0f} ms, best of {REPEATS}")
    print(f"  one job / a bare loop   {one / loop:.2f}, "
          f"or {1000 * (one - loop) / RUNS:.1f} ms added to a run")
    print(f"  two jobs' speed / one's {one / two:.2f} "
          f"(two bare loops reach {loop / two_loops:.2f})")


if __name__ == "__main__":
    main()
