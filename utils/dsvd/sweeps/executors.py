"""Spreads jobs over this machine's cores or over a Dask cluster."""

import contextlib
import hashlib
import itertools
import queue
import shutil
import sys
import tempfile
import uuid
import zipfile
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from ..errors import InputError
from . import runner
from .runner import Job, Outcome

Jobs = Iterable[tuple[str, Job]]
Outcomes = Generator[tuple[str, Outcome], None, None]

_DASK_QUEUE = 4096


def _as_finished(jobs: Jobs, submit: Callable[[Job], Any],
                 limit: int) -> Iterator[tuple[str, Job, Any]]:
    """Keeps up to `limit` jobs under way, and yields each with its future when that is done."""
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    under_way: dict[Any, tuple[str, Job]] = {}
    waiting = iter(jobs)
    while True:
        for key, job in itertools.islice(waiting, limit - len(under_way)):
            future = submit(job)
            under_way[future] = key, job
            future.add_done_callback(finished.put)
        if not under_way:
            return
        future = finished.get()
        yield *under_way.pop(future), future


def run_locally(jobs: Jobs, count: int, scratch: Path) -> Outcomes:
    shutil.rmtree(scratch, ignore_errors=True)  # What a killed sweep left
    scratch.mkdir(exist_ok=True)
    sweep = uuid.uuid4().hex
    pool = ThreadPoolExecutor(count)
    try:
        for key, _, future in _as_finished(
                jobs, lambda job: pool.submit(runner.run, job, sweep, scratch), 2 * count):
            yield key, future.result()
    finally:
        runner.stop(sweep)
        pool.shutdown(cancel_futures=True)
        shutil.rmtree(scratch, ignore_errors=True)


def _send_runner(client: Any) -> None:
    """Gives every worker, present or future, the code that does a run."""
    source = Path(runner.__file__).read_bytes()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"dsvd-{hashlib.sha256(source).hexdigest()[:12]}.zip"
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("dsvd/__init__.py", "")
            archive.writestr("dsvd/sweeps/__init__.py", "")
            archive.writestr("dsvd/sweeps/runner.py", source)
        client.upload_file(str(path))


def run_on_dask(jobs: Jobs, address: str) -> Outcomes:
    """Dask itself repeats the runs of a worker that is lost."""
    import distributed

    make_client: Any = distributed.Client
    try:
        client = make_client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--dask={address}: no scheduler answers ({error}); start one, "
                         "or leave the option out") from None
    with client:
        if not client.scheduler_info()["workers"]:
            print(f"waiting for a worker to join {address}", file=sys.stderr)
        _send_runner(client)
        sweep = uuid.uuid4().hex

        def submit(job: Job) -> Any:
            return client.submit(runner.run, job, sweep, pure=False)

        try:
            # Dask blames every run that a lost worker held, so each gets another try by itself.
            suspects = []
            for key, job, future in _as_finished(jobs, submit, _DASK_QUEUE):
                try:
                    yield key, future.result()
                except distributed.KilledWorker:
                    suspects.append((key, job))
            for key, _, future in _as_finished(suspects, submit, 1):
                try:
                    yield key, future.result()
                except distributed.KilledWorker:
                    yield key, Outcome("failed", "its Dask worker died each time that it ran; "
                                       "it may need more memory than a worker has")
        except distributed.CancelledError as error:
            raise OSError(f"the cluster at {address} lost a run ({error!r}); "
                          "the same command goes on from here") from None
        finally:
            # Dask drops the runs that wait when its client leaves, but not those under way.
            with contextlib.suppress(OSError, distributed.CancelledError):
                if client.status == "running":
                    client.run(runner.stop, sweep, on_error="ignore", callback_timeout=10)
