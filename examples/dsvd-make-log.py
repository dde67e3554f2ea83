"""Writes the tutorial's made-up motes.log and motes.csv: 12 motes in an office, for two days.

Each mote reports about every five minutes by its own clock. The log has the faults of a real one:
lost reports, an outage of mote 7, the code -999 for a failed reading, and lines that are cut short.
A heater is held to mote 4 at 10:30 on the second day.
"""

import math
import random
from datetime import datetime, timedelta
from pathlib import Path

START = datetime(2031, 5, 6)
STEP = timedelta(minutes=5)
STEPS_A_DAY = 288
PLACES = {1 + 4 * row + column: (7 * column + row, 6 * row)
          for row in range(3) for column in range(4)}


def temperature(step: int, x: float, y: float) -> float:
    """The day warms all rooms, the sun first the east and then the west, and a vent the north."""
    day = 2 * math.pi * step / STEPS_A_DAY
    sun = max(0.0, -math.cos(day)) * math.sin(day) * (x - 11) / 3
    return 21 - 2.5 * math.cos(day - 0.6) + sun + 0.06 * y * math.sin(step / 9)


def report(draw: random.Random, step: int, mote: int) -> str:
    time = START + step * STEP + timedelta(seconds=17 * mote + (draw.uniform(0, 9) if step else 0))
    value = temperature(step, *PLACES[mote]) + draw.gauss(0, 0.04)
    line = f"{time:%Y-%m-%d %H:%M:%S} {mote}"
    if (mote, step) == (4, STEPS_A_DAY + 126):
        value += 3
    elif (fault := draw.random()) < 0.02 or (mote == 7 and 370 <= step < 500):
        return ""
    elif fault < 0.023:
        return line + "\n"
    elif fault < 0.028:
        value = -999
    return f"{line} {value:.2f} {2.9 - step / 5000 + draw.gauss(0, 0.003):.3f}\n"


def main() -> None:
    draw = random.Random(1)
    Path("motes.log").write_text("".join(
        report(draw, step, mote) for step in range(2 * STEPS_A_DAY) for mote in PLACES))
    Path("motes.csv").write_text(
        "node,x,y\n" + "".join(f"{mote},{x},{y}\n" for mote, (x, y) in PLACES.items()))


if __name__ == "__main__":
    main()
