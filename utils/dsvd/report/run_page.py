"""The report of one run. Each part appears if the run has the files for it."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from ..errors import InputError
from ..escaping import for_plot
from ..results import HEADLINES, Run
from . import analysis, traffic
from .deployment import describe_deployment
from .latex import Grid
from .names import DAY, Names
from .page import BOUND_NOTE, Page, show
from .plotting import COLOURS, ZERO_NOTE, label_places, make_figure, plot_error
from .scenarios import (describe_ambiguity, describe_decisions, describe_estimates, describe_roc,
                        describe_targets)

_PURPOSES = {"data": "data", "retry": "retries", "ack": "ACKs", "setUp": "set-up"}


def draw_links(axes: Any, places: pd.DataFrame, links: pd.DataFrame) -> None:
    """`places` has x and y by node; the first two columns of `links` are their ends."""
    ends = [places.loc[links.iloc[:, end], ["x", "y"]].to_numpy() for end in (0, 1)]
    axes.add_collection(LineCollection(np.stack(ends, axis=1), colors="0.8", linewidths=0.5,
                                       zorder=1, rasterized=len(links) > 5000))
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(False)


def _network(page: Page, run: Run) -> None:
    nodes = run["nodes"].set_index("node")
    figure, (axes,) = make_figure(height=4.8)
    caption = "The network and its links"
    if "positions" in run:
        places = run["positions"].set_index("node").loc[nodes.index]
        axes.set(xlabel="x (m)", ylabel="y (m)")
    else:
        angles = np.linspace(0, 2 * np.pi, len(nodes), endpoint=False)
        places = pd.DataFrame({"x": np.cos(angles), "y": np.sin(angles)}, index=nodes.index)
        axes.set_axis_off()
        caption += ", on a circle since the nodes have no positions"
    draw_links(axes, places, run["links"])
    size = min(70, max(4, 5000 / len(nodes)))
    if nodes.energyJoules.notna().all():
        joules = nodes.energyJoules  # At least 1 % of range, so that equal nodes look equal
        dots = axes.scatter(places.x, places.y, size, c=joules, zorder=2,
                            vmin=min(joules.min(), 0.99 * joules.max()))
        figure.colorbar(dots, label="energy used (J)").formatter.set_useOffset(False)
        caption += ", with each node's energy."
    else:
        axes.scatter(places.x, places.y, size, zorder=2)
        caption += ". This radio measures no energy."
    lost = places[nodes.state != "finished"]
    if len(lost) > 0:
        axes.scatter(lost.x, lost.y, 2 * size, marker="x", color=COLOURS[1], zorder=3)
        caption += " A cross marks a node that did not finish."
    label_places(axes, places)
    page.heading("Network")
    page.figure("network", figure, caption)
    columns = ["state", "framesSent", "bytesSent", "airtimeSeconds", "energyJoules",
               "lifetimeSeconds", "lifetimeDays", "availability"]
    costs = nodes.assign(lifetimeDays=nodes.lifetimeSeconds / DAY).filter(columns)
    page.table("nodes", costs.dropna(axis=1, how="all").reset_index(), "Each node's cost.")


def _members(page: Page, run: Run) -> None:
    changes = run["members"]
    if changes.empty:
        return
    page.heading("Members")
    if (changes.event == "joined").any() and run.summary.get("error.againstComplete") is not None:
        page.text("Where a node's past was estimated, LAPACK's values and the errors are those of "
                  "the data with that estimate in it. Only the error against the complete data "
                  "uses the node's true readings.")
    page.table("members", changes, "Who left and who came back, and the first sample that this "
               "holds for.")


def _spectrum(page: Page, run: Run) -> None:
    copies = run["sigma"].set_index("node")
    if copies.empty:
        return
    what = "canonical correlation" if analysis.is_cca(run) else "singular value"
    tracked = copies.shape[1]
    reference = run["reference"].sigma.to_numpy()[:2 * tracked + 5]
    index = np.arange(1, tracked + 1)
    exact = pd.Series(reference, dtype=float).reindex(range(tracked)).to_numpy()
    worst = (copies - exact).abs().max().to_numpy() / (exact[0] or np.nan)
    figure, (values, errors) = make_figure(2)
    values.plot(np.arange(1, len(reference) + 1), reference, "o", markerfacecolor="none",
                markersize=7, color="0.3", label="LAPACK")
    values.plot(index, copies.iloc[0], "+", markersize=6, color=COLOURS[1],
                label=for_plot(f"node {copies.index[0]}"))
    values.set(ylabel=what if analysis.is_cca(run) else f"{what} (the data's unit)",
               yscale="log" if exact[0] > 0 and not analysis.is_cca(run) else "linear")
    values.legend()
    plot_error(errors, index, worst, "worst node")
    errors.set(ylabel="worst node's error (relative to σ₁)")
    for axes in values, errors:
        axes.set(xlabel="index")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    page.heading("Spectrum")
    page.figure("spectrum", figure, f"The {what}s beside LAPACK's. {ZERO_NOTE}")
    page.table("singular-values", pd.DataFrame({
        "index": index, f"node {copies.index[0]}": copies.iloc[0].to_numpy(), "LAPACK": exact,
        "worst error / sigma1": worst}), "The same as numbers.")


def _over_time(page: Page, run: Run) -> None:
    phases = run["phases"].sort_values("endSeconds", kind="stable")
    if phases.sumError.isna().all():
        return
    phases = phases[phases.endSeconds.notna()]
    timed = phases.endSeconds.max() > 0
    x, label = (phases.endSeconds, "simulated time (s)") if timed else (phases.phase, "phase")
    figure, (errors, cost) = make_figure(2)
    measured = phases.sumError.notna()
    plot_error(errors, x[measured], phases.sumError[measured], "sum")
    errors.set(xlabel=label, ylabel="worst node's sum error (relative)")
    counted, name = ((phases.framesSent, "frames sent") if phases.framesSent.notna().any()
                     else (phases.sums, "scalars summed"))
    cost.plot([0, *x], [0, *counted.cumsum()], marker="." if len(x) < 50 else "")
    cost.set(xlabel=label, ylabel=f"{name} so far (count)", ylim=(0, None))
    page.heading("Over time")
    page.figure("phases", figure, f"The error and the cost at the end of each phase. {ZERO_NOTE}")
    if left_out := run.summary.get("perTrial.phasesLeftOut"):
        page.text(f"The last {left_out} phases were not recorded.")


def _convergence(page: Page, run: Run) -> None:
    rounds = run["convergence"]
    labels = {"round": "round", "seconds": "simulated time (s)", "joules": "energy used (J)"}
    columns = [column for column in labels if column == "round" or rounds[column].max() > 0]
    figure, panels = make_figure(len(columns))
    for axes, column in zip(panels, columns):
        plot_error(axes, rounds[column], rounds.error, "error")
        axes.set(xlabel=labels[column], ylabel="worst node's error (relative)")
    panels[0].xaxis.set_major_locator(MaxNLocator(5, integer=True))
    page.heading("Convergence")
    page.figure("convergence", figure, f"The sum's error before agreement. {ZERO_NOTE}")


def _tracking(page: Page, run: Run) -> None:
    samples = run["tracking"]
    timed = samples.seconds.max() > 0
    x = samples.seconds if timed else samples["sample"]
    figure, (axes,) = make_figure()
    plot_error(axes, x, samples.sigmaError, "singular values")
    plot_error(axes, x, samples.subspaceError, "subspace", COLOURS[1])
    axes.set(xlabel="simulated time (s)" if timed else "sample", ylabel="error (relative)")
    axes.legend()
    page.heading("Tracking")
    page.figure("tracking", figure, f"The error of each estimate on the way. {ZERO_NOTE}")


def _airtime(page: Page, run: Run) -> None:
    if not run.summary.get("cost.airtimeSeconds"):
        return
    table = pd.DataFrame({
        "purpose": _PURPOSES.values(),
        "frames": [run.summary[f"cost.{key}Frames"] for key in _PURPOSES],
        "airtime (s)": [run.summary[f"cost.{key}AirtimeSeconds"] for key in _PURPOSES]})
    figure, (axes,) = make_figure(height=2)
    seconds = table["airtime (s)"]
    axes.bar_label(axes.barh(table.purpose, seconds), padding=3,
                   labels=[f"{100 * share:.1f} %" for share in seconds / seconds.sum()])
    axes.set(xlabel="airtime over all nodes (s)")
    axes.invert_yaxis()
    axes.margins(x=0.12)
    page.heading("Airtime")
    page.figure("airtime", figure, "Where the airtime went.")
    page.table("airtime-by-purpose", table, "The same as numbers.")


_PARTS: list[tuple[list[str], Callable[[Page, Run], None]]] = [
    (["timeline", "members", "nodes"], describe_deployment),
    (["estimates"], describe_estimates), (["decisions"], describe_decisions),
    (["targets", "positions"], describe_targets), (["ambiguity"], describe_ambiguity),
    (["roc"], describe_roc), (["sigma", "reference"], _spectrum),
    (["sigma", "reference"], analysis.explained_variance),
    (["u", "positions"], analysis.vectors_on_map), (["alarms"], analysis.alarms),
    (["filled"], analysis.filled_gaps), (["extra"], analysis.extras),
    (["convergence"], _convergence), (["tracking"], _tracking), (["phases"], _over_time),
    ([], _airtime), (["nodes", "links"], _network), (["members"], _members),
    (["tree", "nodes"], traffic.describe_tree)]


def _convert(key: str, value: Any) -> Any:
    return value if Names().scale(key) == 1 else value * Names().scale(key)


def _headlines(page: Page, summary: dict[str, Any]) -> None:
    keys = [key for key in HEADLINES if summary.get(key) is not None
            and (key, summary[key]) != ("cost.availability", 1)]
    if not any(key.startswith("error.") for key in keys):
        keys.insert(0, "error.sum")
    if "error.subspace" in keys and summary.get("error.againstComplete") not in (
            None, summary["error.subspace"]):
        keys.insert(keys.index("error.subspace") + 1, "error.againstComplete")
    if "cost.framesSent" not in keys:
        keys.append("cost.sums")
    rows = [(Names().of(key), _convert(key, summary[key])) for key in keys
            if summary.get(key) is not None]
    if summary.get("cost.airtimeSeconds") and "cost.retryAirtimeSeconds" in summary:
        rows.append(("Airtime spent on retries (%)",
                     100 * summary["cost.retryAirtimeSeconds"] / summary["cost.airtimeSeconds"]))
    if rows:
        page.table("main-results", pd.DataFrame(rows, columns=["Result", "Value"], dtype=object),
                   "The main results. All are at the end of the page."
                   + (f" {BOUND_NOTE}" if summary.get("cost.isBound") else ""))


def _trace(page: Page, run: Run, phase: int | None) -> None:
    frames = run["frames"]
    if len(frames) > 0:
        traffic.describe_losses(page, frames)
        traffic.describe_repeats(page, frames)
        traffic.describe_timeline(page, run, frames, phase)


def describe_run(page: Page, run: Run, phase: int | None = None) -> None:
    """A script's own summary may lack any key, and its files any column."""
    if phase is not None and not ("frames" in run and "phases" in run):
        raise InputError(f"--phase needs frames.csv, which {run.folder} lacks; "
                         "run with --trace, on a radio that sends frames")
    summary = run.summary
    facts = {key: str(summary.get(key) or "unknown")
             for key in ("version", "ns3Version", "program", "status")}
    page.text(f"dsvd {facts['version']} on ns-3.{facts['ns3Version'].removeprefix('3.')}, "
              f"program {facts['program']}. Status: {facts['status']}.")
    if missing := [key for key in facts if not summary.get(key)]:
        page.warning(f"summary.json lacks {', '.join(missing)}.")
    if facts["status"] == "incomplete" and summary.get("error.sigma") is not None:
        page.warning("This run is incomplete: its results cover only the nodes that finished.")
    elif facts["status"] not in ("ok", "unknown"):
        page.warning(f"This run is {facts['status']}: do not trust its results.")
    if summary.get("warnings"):
        page.warning(summary["warnings"])
    _headlines(page, summary)
    trace = (["frames", "phases", "nodes"], lambda page, run: _trace(page, run, phase))
    for files, part in [*_PARTS, trace]:
        try:
            if all(name in run for name in files):
                part(page, run)
        except (KeyError, AttributeError) as error:
            source = ", ".join(f"{name}.csv" for name in files) or "summary.json"
            text = f"The part that shows {source} is left out, as something is missing: {error}"
            page.warning(text)
            print(f"warning: {text}", file=sys.stderr)
    rows = [(key, value) for key, value in summary.items() if value not in (None, "")]
    results = [row for row in rows if "." in row[0] and not row[0].startswith("options.")]
    page.heading("All results")
    page.table("summary", pd.DataFrame(results, columns=["result", "value"], dtype=object),
               "Errors and costs.", Grid(["Result", "Value", "Key"], [
                   [Names().of(key), show(_convert(key, value)), key] for key, value in results]))
    page.heading("Options")
    options = [(key.partition(".")[2], value) for key, value in rows if key.startswith("options.")]
    page.table("options", pd.DataFrame(options, columns=["option", "value"], dtype=object),
               "Every option, defaults too.")
