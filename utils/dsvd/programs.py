"""The names of the module's programs. The launchers and the build read the same list."""

from pathlib import Path

PROGRAMS = [line.split()[0]
            for line in Path(__file__).with_name("programs.txt").read_text().splitlines()]
