"""Spreads jobs over this machine's cores or over a Dask cluster."""

import hashlib
import itertools
import queue
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from ..errors import InputError
from . import runner
from .runner import Job, Outcome

Jobs = Iterable[tuple[str, Job]]
Outcomes = Generator[tuple[str, Outcome], None, None]

_DASK_QUEUE = 4096


def _as_finished(jobs: Jobs, submit: Callable[[Job], Any], under_way: dict[Any, str],
                 limit: int) -> Outcomes:
    """Keeps up to `limit` futures in `under_way`, and yields each one's result as it comes."""
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    waiting = iter(jobs)
    while True:
        for key, job in itertools.islice(waiting, limit - len(under_way)):
            future = submit(job)
            under_way[future] = key
            future.add_done_callback(finished.put)
        if not under_way:
            return
        future = finished.get()
        yield under_way.pop(future), future.result()


def run_locally(jobs: Jobs, count: int, scratch: Path) -> Outcomes:
    shutil.rmtree(scratch, ignore_errors=True)  # What a killed sweep left
    scratch.mkdir(exist_ok=True)
    under_way: dict[Any, str] = {}
    pool = ThreadPoolExecutor(count)
    try:
        yield from _as_finished(jobs, lambda job: pool.submit(runner.run, job, scratch), under_way,
                                2 * count)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        while wait([future for future in under_way if future.running()], timeout=0.02).not_done:
            runner.kill_running()
        shutil.rmtree(scratch, ignore_errors=True)


def _send_runner(client: Any) -> None:
    """Gives every worker, present or future, the code that does a run."""
    source = Path(runner.__file__).read_bytes()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"dsvd-{hashlib.sha256(source).hexdigest()[:12]}.zip"
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("dsvd/__init__.py", "")
            archive.writestr("dsvd/sweep/__init__.py", "")
            archive.writestr("dsvd/sweep/runner.py", source)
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
        try:
            yield from _as_finished(jobs, lambda job: client.submit(runner.run, job, pure=False),
                                    {}, _DASK_QUEUE)
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise OSError(f"the cluster at {address} lost a run ({error!r}); "
                          "the same command goes on from here") from None
