"""The module's programs, and where they are. The launchers and the build read the same list."""

import os
import re
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from .errors import InputError, suggest

PROGRAMS = [line.split()[0]
            for line in Path(__file__).with_name("programs.txt").read_text().splitlines()]
FILE_OPTIONS = {"data", "dataY", "positions", "links", "ranges", "anchors", "owners", "obstacles",
                "load"}

_HOW_TO_GET = ("the programs are C++, and no part of the Python package. In a checkout of dsvd, "
               "run ./dsvd build, and then either cmake --install build --prefix ~/.local, "
               "with ~/.local/bin on PATH, or name the folder build/bin in DSVD_BIN_DIR")


def _is_executable(path: Path) -> bool:
    return path.is_file() and os.access(path, os.X_OK)


def _find_in_ns3_tree(name: str) -> Path | None:
    """ns-3 calls its programs ns3.37-NAME-default and the like, under build/."""
    pattern = re.compile(rf"(ns3[.\d]*(-dev)?-)?{re.escape(name)}(-[a-z]+)?")
    for root in [Path.cwd(), *Path.cwd().parents]:
        if not _is_executable(root / "ns3") and not _is_executable(root / "waf"):
            continue
        found = [path for place in ("contrib", "src/dsvd", "scratch")
                 for path in (root / "build" / place).rglob("*")
                 if pattern.fullmatch(path.name) and _is_executable(path)]
        if len(found) > 1:
            print(f"note: of {len(found)} builds of {name}, the newest is used", file=sys.stderr)
        return max(found, key=os.path.getmtime) if found else None
    return None


def find_program(program: str, folders: Sequence[Path] = (Path(),)) -> Path:
    """One of ours by its short name, or another, which may lie in one of the folders."""
    name = f"dsvd-{program}" if program in PROGRAMS else program
    places = [] if program in PROGRAMS else [folder / name for folder in folders]
    if "/" not in name and os.environ.get("DSVD_BIN_DIR"):
        places.append(Path(os.environ["DSVD_BIN_DIR"]) / name)
    found = next(filter(_is_executable, places), None) or _find_in_ns3_tree(name)
    # A package that is used from its checkout belongs with the programs that were built there.
    built = Path(__file__).resolve().parent.parent.parent / "build" / "bin" / name
    found = found or (built if _is_executable(built) else Path(shutil.which(name) or ""))
    if _is_executable(found):
        return found.absolute()
    hint = (_HOW_TO_GET if program in PROGRAMS
            else suggest(name, PROGRAMS) + " (or give the path of an executable)")
    raise InputError(f"cannot find the program {name}; {hint}")


def find_library_environment(path: Path) -> dict[str, str]:
    """waf's programs find their libraries only through LD_LIBRARY_PATH."""
    for build in path.parents:
        if build.name == "build" and any((build / "lib").glob("libns3*")):
            folders = [str(build / "lib"), os.environ.get("LD_LIBRARY_PATH", "")]
            return {"LD_LIBRARY_PATH": os.pathsep.join(filter(None, folders))}
    return {}
