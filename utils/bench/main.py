"""./dsvd bench [NAME...]: every figure is a ratio of two things measured in this one run."""

import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path


def sweep() -> None:
    """What a sweep adds to each run, and two jobs against one"""
    subprocess.run([sys.executable, Path(__file__).with_name("sweep.py")], check=True)


def main(names: list[str]) -> int:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Before numpy loads
    import algebra
    import deployment
    import radios

    functions: list[Callable[[], None]] = [radios.airtime, radios.overhead, radios.channel,
                                           radios.environment, radios.tsch, deployment.day,
                                           deployment.days, radios.graph,
                                           algebra.ideal, algebra.samples, sweep]
    benchmarks = {function.__name__: function for function in functions}
    if not set(names) <= set(benchmarks):
        print(f"usage: dsvd bench [{'|'.join(benchmarks)}]...", file=sys.stderr)
        return 2
    for name in names or benchmarks:
        print(f"{name}: {benchmarks[name].__doc__}", flush=True)
        benchmarks[name]()
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
