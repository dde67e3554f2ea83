"""Finds a study's program and input files, and checks its options before any run."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

from ..errors import InputError, suggest
from ..programs import FILE_OPTIONS, PROGRAMS, find_library_environment, find_program
from .study import Study, spell


def _compile(study: Study) -> Path:
    """A script that the study names by its source, with the compiler that --load uses."""
    sources = [path for path in (study.path.parent / study.program, Path(study.program))
               if path.is_file()]
    compiler = Path(os.environ.get("DSVD_BIN_DIR", "")).parent / "dsvd-compile-plugin"
    if not sources:
        raise InputError(f"{study.path}: {study.program} is no file beside the study or in the "
                         "current folder")
    if "DSVD_BIN_DIR" not in os.environ or not compiler.is_file():
        raise InputError(f"{study.path}: only ./dsvd in a checkout compiles a script; build "
                         f"{study.program} yourself, and give the name or path of the program")
    made = subprocess.run(["bash", compiler, sources[0].resolve(), "program"],
                          stdout=subprocess.PIPE)
    if made.returncode != 0:
        raise InputError(f"{sources[0]} does not compile; the compiler's messages are above")
    return Path(os.fsdecode(made.stdout))


class Program:
    """An executable that takes --name=value options and --RngRun, as ns-3 programs do."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self.path = (_compile(study) if study.program.endswith(".cc")
                     else find_program(study.program, [study.path.parent, Path()]))
        self.environment = find_library_environment(self.path)
        self.options = self._list("--PrintHelp")
        if not self.options:
            raise InputError(f"{self.path} --PrintHelp lists no options; a program must list them "
                             f"as ns-3's CommandLine does. {self._ask('--PrintHelp').stderr}")
        self._spelt = {(name, spell(value)) for grid in study.variants.values()
                       for name, values in grid.items() for value in values}
        self.inputs = {value: path for name, value in sorted(self._spelt)
                       if (path := self._find_input(name, value))}
        """Each input file, by its name in the study."""
        self._files = {(name, value) for name, value in self._spelt
                       if self._find_input(name, value)}
        self._check_options()

    def argument(self, name: str, value: str) -> str:
        return f"--{name}={self.inputs[value] if (name, value) in self._files else value}"

    def find_build_files(self) -> list[Path]:
        """The program, and those of its libraries that belong to this module or to ns-3."""
        listing = subprocess.run(["ldd", self.path], capture_output=True, text=True,
                                 env=os.environ | self.environment).stdout
        found = re.findall(r"^\s*lib(?:dsvd|ns3)\S* => (/.*) \(0x", listing, re.MULTILINE)
        return [self.path, *map(Path, found)]

    def _ask(self, *arguments: str) -> "subprocess.CompletedProcess[str]":
        with tempfile.TemporaryDirectory() as folder:
            try:
                return subprocess.run([self.path, *arguments], cwd=folder, timeout=300, text=True,
                                      errors="replace", stdin=subprocess.DEVNULL,
                                      capture_output=True, env=os.environ | self.environment)
            except (OSError, subprocess.TimeoutExpired) as error:
                raise InputError(f"cannot ask {self.path} for its options: {error}") from None

    def _list(self, question: str) -> list[str]:
        return re.findall(r"^\s+--(\w[\w.-]*(?:::\w+)*)", self._ask(question).stdout, re.MULTILINE)

    def _find_input(self, name: str, value: str) -> Path | None:
        ours = self._study.program in PROGRAMS
        if (ours and name not in FILE_OPTIONS) or value in ("", "None") or value.isdecimal():
            return None
        found = {path.resolve() for path in (self._study.path.parent / value, Path(value))
                 if os.path.isfile(path)}
        if len(found) > 1:
            raise InputError(f"{self._study.path}: {name} = {value!r} is a file both beside the "
                             "study and in the current folder; give its full path")
        if ours and not found:
            raise InputError(f"{self._study.path}: {name} = {value!r} is no file beside the study "
                             "or in the current folder")
        return found.pop() if found else None

    def _check_options(self) -> None:
        ours = self._study.program in PROGRAMS
        for name in sorted({name for name, _ in self._spelt}):
            if name.startswith("Print") or name in ("help", "version"):
                raise InputError(f"{self._study.path}: {name} would end each run; remove it")
            if name in self.options or (ours and "::" in name):
                continue
            owner = name.rpartition("::")[0]
            known = (self._list(f"--PrintAttributes={owner}") if owner
                     else self.options + self._list("--PrintGlobals"))
            if name not in known:
                hint = ("move it to the top of the file" if name in ("runs", "timeout", "keep")
                        else suggest(name, known or self._list("--PrintTypeIds") or self.options))
                raise InputError(f"{self._study.path}: {self.path.name} has no option {name!r}; "
                                 + hint)
        # Our programs check every value that stands before --PrintHelp.
        for variant, grid in self._study.variants.items() if ours else ():
            arguments = [self.argument(name, spell(value))
                         for name, values in grid.items() for value in values]
            answer = self._ask(*arguments, "--PrintHelp")
            if answer.returncode != 0:
                where = f", variant {variant}" if variant else ""
                raise InputError(f"{self._study.path}{where}: "
                                 + answer.stderr.strip().removeprefix("error: "))
