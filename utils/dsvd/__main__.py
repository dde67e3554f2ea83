"""The command line: python3 -m dsvd sweep|report|paper|study."""

import argparse
import dataclasses
import math
import os
import signal
import sqlite3
import sys
from pathlib import Path

from .errors import InputError


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("must be a whole number of at least 1")
    return int(text)


def _positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError("must be a number above 0")
    return float(text)


def _make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="dsvd")
    commands = parser.add_subparsers(dest="command", required=True)

    def add(name: str, description: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=description, description=description,
                                   allow_abbrev=False)

    sweep = add("sweep", "Runs a parameter study, or the runs of it that are missing.")
    sweep.add_argument("study", type=Path, help="a TOML file")
    sweep.add_argument("--timeout", type=_positive, metavar="SECONDS",
                       help="wall time allowed for one run, in place of the study's")

    report = add("report", "Writes DIR/report.html for a run or a sweep.")
    report.add_argument("folder", type=Path, metavar="DIR")
    report.add_argument("--x", help="a sweep's option or result on the horizontal axis")
    report.add_argument("--y", help="results on the vertical axis, parted by commas")
    report.add_argument("--series", help="the option that has a line for each value")
    report.add_argument("--facet", help="the option that has a panel for each value")
    report.add_argument("--where", action="append", default=[], metavar="OPTION=A,B",
                        help="keep only these runs; also !=, <, <=, > and >=, the last four on "
                        "results too; may be repeated")
    report.add_argument("--maximize", metavar="RESULT",
                        help="find the setting with the most of this, of those that meet --where")
    report.add_argument("--minimize", metavar="RESULT", help="find the one with the least")
    report.add_argument("--baseline", metavar="OPTION=VALUE",
                        help="show each run's difference from the run with this value")
    report.add_argument("--ratio", action="store_true", help="show its ratio to that run instead")
    report.add_argument("--label", action="append", default=[], metavar="KEY=TEXT",
                        help="your name for an option, a value or a result; may be repeated")
    for axis in "xy":
        report.add_argument(f"--{axis}label", metavar="TEXT", help=f"your name for --{axis}")
        report.add_argument(f"--{axis}scale", choices=["linear", "log"])
    report.add_argument("--bare", action="store_true", help="leave out the text beside the points")
    report.add_argument("--width", help="for print: column, double, or a length such as 84mm")
    report.add_argument("--height", help="of the figure, such as 50mm")
    report.add_argument("--name", help="of the figure's and the table's files")
    report.add_argument("--phase", type=int, metavar="N",
                        help="the phase that a traced run's timeline shows")

    paper = add("paper", "Runs the paper's experiments, and shows our results beside its.")
    size = paper.add_mutually_exclusive_group()
    size.add_argument("--full", action="store_true", help="use the paper's trial counts")
    size.add_argument("--smoke", action="store_true",
                      help="run a few trials at the smallest sizes, to check an installation")

    office = add("study", "Compares sending the data with computing in the network, as cost "
                 "against error, on motes in an office. Any other --NAME=VALUE goes to svd, such "
                 "as --data and --positions.")
    office.add_argument("--smoke", action="store_true",
                        help="run a few small networks, to check an installation")

    for command in sweep, paper, office:
        command.add_argument("--out", type=Path, required=True, metavar="DIR",
                             help="the folder for the results")
        command.add_argument("--mixBuilds", action="store_true",
                             help="add to results that another build made")
        command.add_argument("--retry", action="store_true",
                             help="repeat the runs that failed or timed out")
        where = command.add_mutually_exclusive_group()
        where.add_argument("--jobs", type=_count, metavar="N", default=len(os.sched_getaffinity(0)),
                           help="runs at a time; by default one for each core")
        where.add_argument("--dask", metavar="ADDRESS", help="a Dask scheduler to run on")
    return parser


def _dispatch(arguments: argparse.Namespace, others: list[str]) -> int:
    # Each command imports only what it needs: the plotting libraries take a second to load.
    if arguments.command == "report":
        from .report import write_report
        from .report.choice import Choice

        choice = Choice(**{field.name: getattr(arguments, field.name)
                           for field in dataclasses.fields(Choice)})
        print(*write_report(arguments.folder, choice, arguments.phase), sep="\n")
        return 0

    from .sweeps.driver import Settings, has_no_result, run_sweep
    from .sweeps.study import read_study

    settings = Settings(arguments.jobs, arguments.dask, arguments.mixBuilds, arguments.retry)
    if arguments.command == "paper":
        from .paper import reproduce

        scale = "full" if arguments.full else "smoke" if arguments.smoke else "default"
        return reproduce(arguments.out, scale, settings)

    if arguments.command == "study":
        from .office import run_study

        return run_study(arguments.out, others, arguments.smoke, settings)

    study = read_study(arguments.study)
    study.timeout = arguments.timeout or study.timeout
    statuses = run_sweep(study, arguments.out, settings)
    return 3 if has_no_result(statuses) else 0


def main() -> int:
    parser = _make_parser()
    arguments, others = parser.parse_known_args()
    if others and arguments.command != "study":
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _dispatch(arguments, others)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except (OSError, sqlite3.OperationalError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("stopped; the same command goes on from here", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main())
