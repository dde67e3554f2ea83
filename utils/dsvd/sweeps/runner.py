"""Does one run. This is all that a Dask worker loads, so it uses only the standard library."""

import functools
import hashlib
import json
import os
import shutil
import signal
import subprocess
import tempfile
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

_MESSAGE_CHARACTERS = 2000
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

# Ends a run whose sweep or worker was killed, where util-linux is there to do it.
_DIE_WITH_PARENT = ["setpriv", "--pdeathsig", "KILL"] if shutil.which("setpriv") else []

# Each run under way with its sweep, since a worker may serve several.
_running: dict["subprocess.Popen[bytes]", str] = {}
_stopped: set[str] = set()


class FileChanged(Exception):
    """The program or an input is not what the sweep started with."""


@dataclass(frozen=True)
class Job:
    command: list[str]
    environment: dict[str, str]
    digests: dict[str, str]
    """Of the files that the result depends on, by path."""
    takes_out: bool
    timeout: float | None
    keep: tuple[str, ...]


@dataclass
class Outcome:
    status: str
    """ok, inaccurate or incomplete from the program; or failed, timeout or stopped."""
    message: str
    summary: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)


@functools.cache
def _hash(path: str, version: tuple[int, ...]) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(path: str) -> str:
    """A hash of the file, which is read again only if it may have changed."""
    status = os.stat(path)
    return _hash(path, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))


def _check_files(job: Job) -> None:
    for path, expected in job.digests.items():
        if not os.path.isfile(path) or digest(path) != expected:
            raise FileChanged(f"{path} on {os.uname().nodename} is missing, or is not the file "
                              "that the sweep started with")


def _tail(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _MESSAGE_CHARACTERS))
        return file.read().decode(errors="replace").replace("\0", "").strip()


def _read_outcome(code: int, folder: Path, errors: str, output: str) -> Outcome:
    if -code in _STOP_SIGNALS:
        return Outcome("stopped", errors)
    path = folder / "summary.json"
    if code != 0 and not (code == 3 and path.is_file()):
        cause = f"exit status {code}" if code > 0 else f"signal {-code}"
        return Outcome("failed", f"{errors or output} ({cause})".lstrip())
    if not path.is_file():
        return Outcome("ok", errors, {"output": output})
    try:
        summary = dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError) as error:
        return Outcome("failed", f"summary.json is not a JSON object: {error}")
    status = summary.pop("status", "ok")
    return Outcome("incomplete" if code == 3 else str(status), errors, summary)


def run(job: Job, sweep: str, scratch: Path | None = None) -> Outcome:
    """Runs in a folder of its own, made under `scratch` or the system's temporary folder."""
    _check_files(job)
    with tempfile.TemporaryDirectory(prefix="dsvd-", dir=scratch) as name:
        logs, folder = Path(name), Path(name) / "run"
        folder.mkdir()
        with open(logs / "out", "wb") as output, open(logs / "err", "wb") as errors:
            process = subprocess.Popen(
                _DIE_WITH_PARENT + job.command + (["--out=."] if job.takes_out else []),
                cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=errors,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ, **job.environment})
        timed_out = threading.Event()

        def expire() -> None:
            timed_out.set()
            process.kill()

        # A timer, because wait(timeout) polls and would add up to 50 ms.
        timer = threading.Timer(job.timeout or threading.TIMEOUT_MAX, expire)
        timer.daemon = True
        timer.start()
        _running[process] = sweep
        if sweep in _stopped:
            process.kill()
        code = process.wait()
        del _running[process]
        timer.cancel()
        _check_files(job)
        if timed_out.is_set() and code == -signal.SIGKILL:
            return Outcome("timeout", f"stopped after {job.timeout:g} s of wall time")
        outcome = _read_outcome(code, folder, _tail(logs / "err"), _tail(logs / "out"))
        if job.keep:
            outcome.files = {str(path.relative_to(folder)): path.read_bytes()
                             for path in folder.rglob("*") if path.is_file()
                             and any(map(path.match, [*job.keep, "summary.json"]))}
        return outcome


def stop(sweep: str) -> None:
    """Ends the sweep's runs in this process, and any that are about to start."""
    _stopped.add(sweep)
    for process, owner in _running.copy().items():
        if owner == sweep:
            process.kill()
