"""Runs what a folder still lacks of a study."""

import contextlib
import fcntl
import hashlib
import os
import shlex
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tqdm import tqdm

from ..errors import InputError
from ..report_folder import remove_report
from .executors import run_locally, run_on_dask
from .program import Program
from .runner import FileChanged, Job, digest
from .store import DATABASE, Store
from .study import PlannedRun, Study, spell

_CSV_INTERVAL_SECONDS = 10


@dataclass
class Settings:
    jobs: int
    dask: str | None = None
    mix_builds: bool = False
    retry: bool = False


@contextlib.contextmanager
def _claim(folder: Path) -> Iterator[None]:
    """Makes the folder, and keeps other sweeps and runs out of it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        lock = os.open(folder, os.O_RDONLY)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}; "
                         "choose another --out") from None
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another sweep or run is writing to {folder}; wait for it, "
                             "or choose another --out") from None
        except OSError:
            pass  # Some network file systems cannot lock a folder
        for name in "summary.json", "results.csv":
            if (folder / name).exists() and not (folder / DATABASE).exists():
                raise InputError(f"{folder} holds a {name} that is no sweep's; "
                                 "choose another --out")
        yield
    finally:
        os.close(lock)


class _Sweep:
    def __init__(self, study: Study, settings: Settings) -> None:
        self.study = study
        self.settings = settings
        self.program = Program(study)
        build = {str(path): digest(str(path)) for path in self.program.find_build_files()}
        self.build = hashlib.sha256("".join(sorted(build.values())).encode()).hexdigest()[:12]
        self.digests = build | {str(path): digest(str(path))
                                for path in self.program.inputs.values()}
        self.facts = {"program": study.program} | {
            f"input {name}": self.digests[str(path)] for name, path in self.program.inputs.items()}

    def check_nothing_is_mixed(self, store: Store) -> None:
        builds = store.builds()
        for name, value in store.facts().items() if builds else ():
            if self.facts.get(name, value) != value:
                what = (f"of the program {value}" if name == "program"
                        else f"from an {name} that has since changed")
                raise InputError(f"{store.folder} holds results {what}; choose another --out")
        if builds - {self.build} and not self.settings.mix_builds:
            raise InputError(f"{store.folder} holds results from another build of "
                             f"{self.program.path.name}; choose another --out, or add --mixBuilds "
                             "if the change cannot affect them")

    def find_missing(self, store: Store) -> dict[str, PlannedRun]:
        """In order of RngRun, so that a sweep cut short has some runs at every point."""
        finished = store.finished()

        def is_missing(key: str) -> bool:
            if key not in finished:
                return True
            status, folder = finished[key]
            if status in ("failed", "timeout"):
                return self.settings.retry
            return bool(self.study.keep) and not (folder and (store.folder / folder).is_dir())

        planned = {run.key: run for run in sorted(self.study.plan(), key=lambda run: run.rng_run)}
        if others := len(finished.keys() - planned.keys()):
            print(f"note: {others} stored runs are not in this study; they stay in {DATABASE}, "
                  "and are left out of results.csv", file=sys.stderr)
        return {key: run for key, run in planned.items() if is_missing(key)}

    def command(self, run: PlannedRun) -> list[str]:
        options = [self.program.argument(name, spell(value)) for name, value in run.options.items()]
        return [str(self.program.path), *options, f"--RngRun={run.rng_run}"]

    def run(self, missing: dict[str, PlannedRun], store: Store) -> None:
        environment = self.program.environment
        prefix = "".join(f"{name}={shlex.quote(value)} " for name, value in environment.items())
        jobs = ((key, Job(self.command(run), environment, self.digests,
                          "out" in self.program.options, self.study.timeout, self.study.keep))
                for key, run in missing.items())
        outcomes = (run_on_dask(jobs, self.settings.dask) if self.settings.dask else
                    run_locally(jobs, self.settings.jobs, store.folder.absolute() / ".scratch"))
        progress = tqdm(total=len(missing), desc=self.study.path.stem, unit="run", smoothing=0,
                        mininterval=0.2 if sys.stderr.isatty() else 30, delay=0.5)
        csv_due = time.monotonic() + _CSV_INTERVAL_SECONDS
        with contextlib.closing(outcomes), progress:
            for key, outcome in outcomes:
                if outcome.status != "stopped":
                    store.add(key, outcome, self.build,
                              prefix + shlex.join(self.command(missing[key])))
                    progress.update()
                if (now := time.monotonic()) > csv_due:
                    store.write_csv()
                    csv_due = now + max(_CSV_INTERVAL_SECONDS, 50 * (time.monotonic() - now))


def has_no_result(statuses: Counter[str]) -> bool:
    return statuses.keys() <= {"failed", "timeout"}


def run_sweep(study: Study, folder: Path, settings: Settings) -> Counter[str]:
    """Returns how many of the study's runs have each status."""
    sweep = _Sweep(study, settings)
    with _claim(folder), contextlib.closing(Store(folder, create=True)) as store:
        sweep.check_nothing_is_mixed(store)
        missing = sweep.find_missing(store)
        if store.set_plan(study.plan(), sweep.facts) or missing:
            remove_report(folder)
        try:
            if missing:
                store.write_csv()
                sweep.run(missing, store)
        except FileChanged as error:
            raise InputError(f"{error}; the runs before that are kept") from None
        finally:
            store.write_csv()
        rows = store.table(pending=True)[1]

    statuses = Counter(row["status"] for row in rows)
    if statuses["pending"]:
        raise OSError(f"a signal stopped {statuses['pending']} runs; the same command repeats them")
    counts = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
    print(f"{len(rows)} runs, {len(missing)} of them new: {counts}; "
          f"results in {folder / 'results.csv'}", flush=True)
    faults = Counter(row["message"] for row in rows if row["status"] in ("failed", "timeout"))
    for message, count in faults.most_common(3):
        print(f"warning: {count} runs gave no result (--retry repeats them): {message}",
              file=sys.stderr)
    return statuses
