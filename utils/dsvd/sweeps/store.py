"""A sweep's database, results.sqlite, and the table that is made from it."""

import csv
import hashlib
import json
import sqlite3
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..escaping import for_csv
from .runner import Outcome
from .study import PlannedRun

FORMAT = 1
DATABASE = "results.sqlite"

# `runs` keeps every run ever done here; `plan` is what the latest study asked for, in its order.
_SCHEMA = f"""
BEGIN;
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE plan (position INTEGER PRIMARY KEY, key TEXT NOT NULL, variant TEXT NOT NULL,
                   options TEXT NOT NULL, RngRun INTEGER NOT NULL);
CREATE TABLE runs (key TEXT PRIMARY KEY, status TEXT NOT NULL, message TEXT NOT NULL,
                   summary TEXT NOT NULL, build TEXT NOT NULL, folder TEXT, command TEXT NOT NULL);
PRAGMA user_version = {FORMAT};
COMMIT;
"""


# The table and the reports have columns of these names, so a program's option gets a prefix.
_TAKEN = {"variant", "status", "message", "build", "folder", "command", "runs", "inaccurate",
          "unfinished", "series", "facet", "place"}


def _read_options(text: str) -> dict[str, Any]:
    return {f"option.{name}" if name in _TAKEN else name: value
            for name, value in json.loads(text).items()}


def flatten(summary: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested keys joined by dots, and lists as text."""
    flat = {}
    for name, value in summary.items():
        if isinstance(value, dict):
            flat.update(flatten(value, f"{prefix}{name}."))
        else:
            flat[prefix + name] = "; ".join(map(str, value)) if isinstance(value, list) else value
    return flat


class Store:
    def __init__(self, folder: Path, create: bool = False) -> None:
        self.folder = folder
        path = folder / DATABASE
        if not create and not path.is_file():
            raise InputError(f"{folder} holds no sweep, as it has no {DATABASE}")
        try:
            self._database = sqlite3.connect(path, timeout=60)
            self._database.execute("PRAGMA synchronous = NORMAL")
            if create and not self._database.execute("SELECT 1 FROM sqlite_master").fetchone():
                self._database.executescript(_SCHEMA)
            version = self._database.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT:
                raise InputError(f"{path} has format {version}, and this release reads up to "
                                 f"{FORMAT}; use a later release")
            self._database.execute("SELECT 1 FROM facts, plan, runs LIMIT 1")
        except sqlite3.DatabaseError as error:
            raise InputError(f"cannot open {path} as a sweep's database: {error}") from None

    def close(self) -> None:
        self._database.close()

    def facts(self) -> dict[str, str]:
        """The program's name under "program", and each input's digest under "input NAME"."""
        return dict(self._database.execute("SELECT name, value FROM facts"))

    def builds(self) -> set[str]:
        return {build for build, in self._database.execute("SELECT DISTINCT build FROM runs")}

    def finished(self) -> dict[str, tuple[str, str | None]]:
        """The status and the folder of each stored run, by its key."""
        rows = self._database.execute("SELECT key, status, folder FROM runs")
        return {key: (status, folder) for key, status, folder in rows}

    def set_plan(self, plan: Iterable[PlannedRun], facts: dict[str, str]) -> bool:
        """Returns whether the plan differs from the last."""
        rows = [(position, run.key, run.variant, json.dumps(run.options), run.rng_run)
                for position, run in enumerate(plan)]
        changed = rows != self._database.execute("SELECT * FROM plan ORDER BY position").fetchall()
        with self._database:
            self._database.executemany("REPLACE INTO facts VALUES (?, ?)", facts.items())
            self._database.execute("DELETE FROM plan")
            self._database.executemany("INSERT INTO plan VALUES (?, ?, ?, ?, ?)", rows)
        return changed

    def add(self, key: str, outcome: Outcome, build: str, command: str) -> None:
        folder = f"runs/{hashlib.sha256(key.encode()).hexdigest()[:16]}" if outcome.files else None
        # summary.json goes last, as it marks a run's folder as whole.
        for name in sorted(outcome.files, key=lambda name: name == "summary.json"):
            path = self.folder / str(folder) / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(outcome.files[name])
        with self._database:
            self._database.execute("REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?)", (
                key, outcome.status, outcome.message, json.dumps(outcome.summary), build, folder,
                command))

    def parameters(self) -> list[str]:
        """The options that the study sets, in its order."""
        rows = self._database.execute("SELECT options FROM plan WHERE RngRun = 1 ORDER BY position")
        return list(dict.fromkeys(name for text, in rows for name in _read_options(text)))

    def table(self, pending: bool = False) -> tuple[list[str], list[dict[str, Any]]]:
        """The columns and rows of results.csv. With `pending`, also the runs not yet done."""
        first = [*self.parameters(), "variant", "RngRun", "status", "message"]
        last = ["build", "folder", "command"]
        own = {*first, *last}
        results: dict[str, None] = {}
        rows = []
        for options, variant, rng_run, status, message, summary, *rest in self._database.execute(
                "SELECT options, variant, RngRun, status, message, summary, build, folder, command"
                " FROM plan LEFT JOIN runs USING (key) ORDER BY position").fetchall():
            if status is None and not pending:
                continue
            flat = {f"result.{name}" if name in own else name: value
                    for name, value in flatten(json.loads(summary or "{}")).items()
                    if name != "options.out"}
            results.update(dict.fromkeys(flat))
            rows.append(_read_options(options) | flat | dict(zip(last, rest)) | {
                "variant": variant, "RngRun": rng_run, "status": status or "pending",
                "message": message})
        return [*first, *results, *last], rows

    def write_csv(self) -> None:
        columns, rows = self.table()
        partial = self.folder / ".results.csv.partial"
        try:
            with partial.open("w", newline="", encoding="utf-8") as file:
                writer = csv.writer(file)
                writer.writerow(map(for_csv, columns))
                writer.writerows([for_csv(row.get(name)) for name in columns] for row in rows)
            partial.replace(self.folder / "results.csv")
        finally:
            partial.unlink(missing_ok=True)
