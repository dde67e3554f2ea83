"""Figure 2 and Table I: positions from incomplete ranges."""

from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.patches import Circle

from ..report.page import Page
from ..report.plotting import COLOURS, make_figure
from ..report.points import summarize
from ..report.run_page import draw_links
from ..results import Run, load_run
from .plan import STUDIES, read_published

_ERRORS = {"edm": "EDM", "position": "position"}
_SQUARE = {"xlabel": "x (side of the square)", "ylabel": "y (side of the square)"}


def _read_truth() -> pd.DataFrame:
    return pd.read_csv(STUDIES / "fig2-positions.csv", dtype={"node": str}).set_index("node")


def _first_runs(folder: Path, sweeps: dict[str, pd.DataFrame]) -> dict[str, Run]:
    return {runs.variant[0]: load_run(folder / name / runs.folder[0])
            for name, runs in sweeps.items() if name.startswith("figure2")}


def _compare(sweeps: dict[str, pd.DataFrame], prefix: str, published: pd.DataFrame) -> pd.DataFrame:
    """A row for each of our points, with the paper's errors where it has them."""
    points = pd.concat([summarize(runs, [f"error.{error}" for error in _ERRORS])
                        for name, runs in sweeps.items() if name.startswith(prefix)])
    keys = [column for column in published if not column.endswith("_error")]
    points = points.assign(method=points.variant).rename(columns={"nodes": "sensors"})
    points = points.merge(published, on=keys, how="left").sort_values(keys)
    table = points[[*keys, "runs", "inaccurate"]].copy()
    for error, label in _ERRORS.items():
        table[f"{label}, paper"] = points[f"{error}_error"]
        table[f"{label}, ours"] = points[f"error.{error}"]
        table[f"{label} ±"] = points[f"error.{error} high"] - points[f"error.{error}"]
    table["position, median"] = points["error.position median"]
    return table


def draw_estimates(axes: Any, folder: Path, sweeps: dict[str, pd.DataFrame]) -> None:
    truth = _read_truth()
    axes.plot(truth.x, truth.y, "o", color="0.2", markersize=3, label="true")
    for (method, run), marker, colour in zip(_first_runs(folder, sweeps).items(), "+x",
                                             [COLOURS[1], COLOURS[0]]):
        found = run["estimates"].set_index("node").loc[truth.index]
        axes.plot([truth.x, found.x], [truth.y, found.y], color=colour, linewidth=0.5, alpha=0.5)
        axes.plot(found.x, found.y, marker, color=colour, markersize=6, label=method)
    axes.set(**_SQUARE, xlim=(-0.1, 1.1), ylim=(-0.1, 1.2), aspect="equal")
    axes.legend(loc="upper center", ncol=3, fontsize=7, columnspacing=0.6, handletextpad=0.1)


def describe_scene(page: Page, folder: Path, sweeps: dict[str, pd.DataFrame]) -> None:
    figure, (scene, estimates) = make_figure(2, height=4.6)
    truth = _read_truth()
    draw_links(scene, truth, _first_runs(folder, sweeps)["d-raSVD1"]["ranges"])
    scene.scatter(truth.x, truth.y, 12 + 30 * truth.anchor, color="0.2", zorder=3)
    for x, y, radius in pd.read_csv(STUDIES / "fig2-obstacles.csv").itertuples(index=False):
        scene.add_patch(Circle((x, y), radius, color=COLOURS[5], zorder=2))
    scene.set(**_SQUARE)
    draw_estimates(estimates, folder, sweeps)
    page.heading("Figure 2: one scene")
    page.figure("figure2", figure, "Left: the paper's scene, with its obstacles and measured "
                "pairs; large dots are anchors. Right: our estimates in the first run.")
    page.table("figure2-errors", _compare(sweeps, "figure2", read_published("fig2-errors")),
               "Relative errors of the squared distances (EDM) and of the positions; ± is half the "
               "width of a 95 % interval.")


def describe_table(page: Page, sweeps: dict[str, pd.DataFrame]) -> None:
    page.heading("Table I: random scenes")
    page.text("Fitted: sensors are uniform in the unit square, and discs of radius 0.03 are added "
              "until the share of missing entries is nearest its target. Scenes differ widely, so "
              "read each mean with its interval. The method refined is ours, not the paper's.")
    page.table("table1", _compare(sweeps, "table1", read_published("table1-localization")),
               "Mean relative errors; ± is half the width of a 95 % interval.")
