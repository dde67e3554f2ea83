"""How a run's frames travelled: the tree, each link's losses, and one phase in time."""

from collections import defaultdict

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from ..errors import InputError
from ..escaping import for_plot
from ..results import Run
from .page import Page
from .plotting import COLOURS, label_places, make_figure

# The reasons of a `drop` row that do not say that a frame failed to reach the row's node.
_NOT_LOSSES = ["notNeeded", "foreign", "malformed", "noAck", "notSent"]
_DRAWN_LINKS = 20
_NAMED_NODES = 50


def lay_out_tree(changes: pd.DataFrame) -> pd.DataFrame:
    """Each node's last parent, its depth as y, and an x at which no branches cross.

    The rows are in depth-first order. A node with no path to a root is left out.
    """
    parents = changes.drop_duplicates("node", keep="last").set_index("node").parent
    children = defaultdict(list)
    for node, parent in parents.items():
        children[None if pd.isna(parent) else parent].append(node)
    depths: dict[str, int] = {}
    waiting = [(root, 0) for root in reversed(children[None])]
    while waiting:
        node, depth = waiting.pop()
        depths[node] = depth
        waiting += [(child, depth + 1) for child in reversed(children[node])]
    x = {node: float(index) for index, node in enumerate(n for n in depths if not children[n])}
    for node in reversed(depths):
        if children[node]:
            x[node] = (x[children[node][0]] + x[children[node][-1]]) / 2
    return pd.DataFrame({"parent": parents, "x": x, "y": depths}, index=list(depths))


def describe_tree(page: Page, run: Run) -> None:
    changes = run["tree"]
    tree = lay_out_tree(changes)
    page.heading("Tree")
    if tree.empty:
        page.text("The run ended with no root.")
        return
    views = [tree] + ([run["positions"].set_index("node")] if "positions" in run else [])
    figure, panels = make_figure(len(views), height=4)
    branches = tree.parent.dropna()
    states = run["nodes"].set_index("node").state
    size = min(30, max(3, 3000 / len(tree)))
    for axes, places in zip(panels, views):
        ends = [places.loc[nodes, ["x", "y"]].to_numpy() for nodes in (branches.index, branches)]
        axes.add_collection(LineCollection(np.stack(ends, axis=1), colors="0.55", linewidths=0.9))
        axes.scatter(places.x, places.y, size, zorder=2)
        roots = places.loc[tree.index[tree.parent.isna()]]
        axes.scatter(roots.x, roots.y, 2 * size, "k", marker="s", zorder=3)
        lost = places[states.reindex(places.index) != "finished"]
        axes.scatter(lost.x, lost.y, 3 * size, COLOURS[1], marker="x", zorder=4)
        label_places(axes, places)
    panels[0].set(ylabel="hops from the root", xticks=[], ylim=(tree.y.max() + 0.3, -0.3))
    panels[0].yaxis.set_major_locator(MaxNLocator(integer=True))
    panels[0].spines["bottom"].set_visible(False)
    for axes in panels[1:]:
        axes.set(xlabel="x (m)", ylabel="y (m)")
        axes.set_aspect("equal", adjustable="datalim")
    page.figure("tree", figure, "Each node's last parent. A square is a root, and a cross a node "
                f"that did not finish. Depth: {tree.y.max():.0f}. Changes of parent after a "
                f"node's first: {changes.node.duplicated().sum()}.")


def count_losses(frames: pd.DataFrame) -> pd.DataFrame:
    """A row for each direction of a link that lost frames, with a column for each reason.

    ACKs are left out, since the trace has no row for one that arrives.
    """
    frames = frames[frames.kind != "ack"].rename(columns={"peer": "from", "node": "to"})
    drops = frames[(frames.event == "drop") & ~frames.reason.isin(_NOT_LOSSES)]
    reasons = pd.crosstab([drops["from"], drops.to], drops.reason)
    if reasons.empty:
        return reasons
    arrived = frames[frames.event == "receive"].groupby(["from", "to"]).size()
    table = pd.DataFrame({"arrived": arrived.reindex(reasons.index, fill_value=0),
                          "missed": reasons.sum(axis=1)})
    table["share missed"] = table.missed / (table.missed + table.arrived)
    return table.join(reasons).sort_values("missed", ascending=False, kind="stable")


def describe_losses(page: Page, frames: pd.DataFrame) -> None:
    table = count_losses(frames)
    page.heading("Losses")
    if table.empty:
        page.text("The trace shows no lost frame, ACKs aside.")
        return
    worst = table.head(_DRAWN_LINKS)
    figure, (axes,) = make_figure(height=1.2 + 0.17 * len(worst))
    left = np.zeros(len(worst))
    for reason in table.columns[3:]:
        bars = axes.barh(range(len(worst)), worst[reason], left=left, label=for_plot(reason))
        left = left + worst[reason].to_numpy()
    axes.bar_label(bars, [f"{100 * share:.0f} %" for share in worst["share missed"]], padding=3)
    axes.set_yticks(range(len(worst)), [for_plot(f"{a:.20} → {b:.20}") for a, b in worst.index])
    axes.set(xlabel="frames that did not arrive", xlim=(0, 1.12 * left.max()),
             ylim=(len(worst) - 0.4, -0.6))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), title="reason")
    page.figure("losses", figure, "The links that lost the most frames, ACKs aside, each with the "
                "share of its frames that this was.")
    page.table("losses-by-link", table.reset_index(), "Every link that lost a frame.")


def describe_repeats(page: Page, frames: pd.DataFrame) -> None:
    """Earlier releases recorded no cause."""
    repeats = frames[frames.event == "retry"]
    if repeats.empty or "cause" not in frames:
        return
    table = repeats.groupby("cause").bytes.agg(repeats="size", bytes="sum")
    sent = frames.bytes[frames.event.isin(["send", "retry"])].sum()
    table["share of all bytes sent (%)"] = (100 * table.bytes / sent).round(1)
    page.table("repeats", table.sort_values("bytes", ascending=False).reset_index(),
               "Why frames were repeated. overdue is a request for a frame that has not come, and "
               "asked is the answer to one. The others say what became of the try before.")


def describe_timeline(page: Page, run: Run, frames: pd.DataFrame, phase: int | None) -> None:
    """By default of the longest phase but the first, which also waits for the set-up."""
    phases = run["phases"].set_index("phase")
    ends = phases.endSeconds.fillna(frames.seconds.max())
    if phase is None:
        if phases.empty:
            return
        phase = (ends - phases.startSeconds).iloc[min(1, len(phases) - 1):].idxmax()
    elif phase not in phases.index:
        raise InputError(f"--phase={phase} is not in this run, whose phases are "
                         f"{phases.index.min()} to {phases.index.max()}")
    start, end = phases.startSeconds[phase], ends[phase]
    during = frames[frames.seconds.between(start, end)]
    order = list(run["nodes"].node)
    if "tree" in run:
        changes = run["tree"]
        depths = lay_out_tree(changes[changes.seconds <= end]).y.to_dict()
        order.sort(key=lambda node: int(depths.get(node, len(depths))))
    rows = {node: row for row, node in enumerate(order)}
    ack = during.kind == "ack"
    lost = (during.event == "drop") & ~during.reason.isin(_NOT_LOSSES)
    marks = [("sends", (during.event == "send") & ~ack, "|", COLOURS[0]),
             ("sends again", during.event == "retry", "d", COLOURS[4]),
             ("receives", during.event == "receive", ".", COLOURS[2]),
             ("misses a frame", lost & ~ack, "x", COLOURS[1]),
             ("misses an ACK", lost & ack, "+", COLOURS[3])]
    figure, (axes,) = make_figure(height=1.6 + 0.16 * min(len(order), _NAMED_NODES))
    figure.set_figwidth(9.4)
    unit, factor = ("ms", 1000) if end - start < 2 else ("s", 1)
    for label, chosen, marker, colour in marks:
        if chosen.any():
            axes.plot(factor * (during.seconds[chosen] - start), during.node[chosen].map(rows),
                      marker, color=colour, label=label, markersize=8 if marker == "|" else 4,
                      markeredgewidth=1.5 if marker == "|" else 1, rasterized=len(during) > 5000)
    step = -(-len(order) // _NAMED_NODES)
    axes.set_yticks(range(0, len(order), step), [for_plot(f"{node:.20}") for node in order[::step]])
    axes.set(xlabel=f"time since the phase began ({unit})", ylim=(len(order) - 0.4, -0.6),
             ylabel="node, the root first" if "tree" in run else "node")
    if axes.lines:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), title="The node")
    page.heading("One phase")
    page.figure("timeline", figure, f"Phase {phase}, from {start:.6g} s to {end:.6g} s. "
                "Phases overlap, and every frame of this time is shown. --phase chooses another.")
