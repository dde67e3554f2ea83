"""The parts of a run's report that localize and radar bring."""

import numpy as np
from matplotlib.collections import EllipseCollection, LineCollection

from ..escaping import for_plot
from ..results import Run
from .page import Page
from .plotting import COLOURS, label_places, make_figure

_LIGHT_KM = 299_792.458


def describe_estimates(page: Page, run: Run) -> None:
    found = run["estimates"].set_index("node")
    figure, (axes,) = make_figure(height=4.8)
    caption = "The estimated positions"
    # Without a score, any positions.csv only says where the radios were put.
    source = "truth" if "truth" in run else "positions"
    if source in run and run.summary.get("error.rmse") is not None:
        truth = run[source].set_index("node")
        own = found.loc[truth.index]
        axes.plot([truth.x, own.x], [truth.y, own.y], color="0.6", linewidth=0.8)
        axes.plot(truth.x, truth.y, "o", color="0.2", markerfacecolor="none", markersize=6,
                  label="true")
        caption += ", each joined to the true one"
        found = found.join(truth.filter(["error", "bound"]))
    caption += ", seen from above." if "z" in found else "."
    axes.plot(found.x, found.y, "+", color=COLOURS[1], markersize=7, label="estimated")
    if "uncertainty" in found and found.uncertainty.notna().any():
        width = 4 * found.uncertainty.fillna(0)
        axes.add_collection(EllipseCollection(
            width, width, 0, units="xy", offsets=found[["x", "y"]], offset_transform=axes.transData,
            facecolors=COLOURS[1], alpha=0.15), autolim=False)
        caption += " A disc's radius is twice the node's own uncertainty."
    if "anchors" in run:
        anchors = run["anchors"]
        axes.plot(anchors.x, anchors.y, "s", color=COLOURS[0], markerfacecolor="none",
                  markersize=10, label="anchor")
    if "suspects" in run:
        ends = [found.loc[run["suspects"][end], ["x", "y"]].to_numpy() for end in "ab"]
        axes.add_collection(LineCollection(np.stack(ends, axis=1), colors=COLOURS[2], zorder=1,
                                           linewidths=0.6, linestyles="--", label="suspect range"))
    axes.set(xlabel="x (the input's unit)", ylabel="y (the input's unit)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=4)
    page.heading("Positions")
    page.figure("estimates", figure, caption)
    page.table("estimated-positions", found.reset_index(), "The same as numbers.")
    if "suspects" in run:
        page.table("suspect-ranges", run["suspects"],
                   "The ranges that run long, beside their length in the best fit to the others.")


def describe_decisions(page: Page, run: Run) -> None:
    blocks = run["decisions"]
    if blocks.empty:
        return
    found = blocks[blocks.detected == 1]
    searched = "delay" in blocks and len(found) > 0
    figure, panels = make_figure(2 if searched else 1)
    axes = panels[0]
    axes.plot(blocks["sample"], blocks.statistic, color="0.4", linewidth=0.7,
              marker="." if len(blocks) < 100 else "", label="statistic")
    caption = "The statistic of each block."
    if blocks.threshold.notna().any():
        axes.axhline(blocks.threshold.iloc[0], color=COLOURS[0], linewidth=1, label="threshold")
        axes.plot(found["sample"], found.statistic, ".", color=COLOURS[1], label="detected")
    axes.set(xlabel="first sample of the block", ylabel="statistic",
             yscale="log" if (blocks.statistic > 0).all() else "linear")
    axes.set_ylim(axes.get_ylim())  # The bands below would stretch it to 1
    for hypothesis, name, colour in (0, "quiet", COLOURS[0]), (1, "target", COLOURS[1]):
        if (blocks.hypothesis == hypothesis).any():
            axes.fill_between(blocks["sample"], 0, 1, where=blocks.hypothesis == hypothesis,
                              color=colour, alpha=0.1, linewidth=0, label=f"known {name}",
                              transform=axes.get_xaxis_transform())
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=3, fontsize="small")
    if searched:
        cells = found.groupby(["delay", "doppler"]).size().reset_index(name="blocks")
        panels[1].scatter(cells.delay, cells.doppler, 8 + 200 * cells.blocks / cells.blocks.max(),
                          color=COLOURS[1])
        panels[1].set(xlabel="delay (samples)", ylabel="Doppler shift (cycles a sample)")
        panels[1].xaxis.get_major_locator().set_params(integer=True)
        caption += " Beside it, the cells of the detections: a larger dot stands for more."
    page.heading("Decisions")
    page.figure("decisions", figure, caption)


def describe_ambiguity(page: Page, run: Run) -> None:
    cells = run["ambiguity"]
    rate = run.summary.get("scene.sampleRate")
    powers = cells.pivot(index="doppler", columns="delay", values="power")
    decibels = 10 * np.log10(powers.clip(lower=1))
    figure, (axes,) = make_figure(height=3.8)
    mesh = axes.pcolormesh(powers.columns * (_LIGHT_KM / rate if rate else 1),
                           powers.index * (rate or 1), decibels, shading="nearest", vmin=0,
                           vmax=max(12, decibels.to_numpy().max()), rasterized=True)
    figure.colorbar(mesh, label="power over the noise (dB)")
    axes.set(xlabel="path beyond the direct one (km)" if rate else "delay (samples)",
             ylabel=f"Doppler shift ({'Hz' if rate else 'cycles a sample'})",
             title=f"node {for_plot(cells.node[0])}, block {cells.block[0]}")
    axes.grid(False)
    page.heading("Delay and Doppler shift")
    page.figure("ambiguity", figure, "The map of the receiver with the highest peak, in the block "
                "with the largest statistic. Static echoes have been taken out.")


def describe_targets(page: Page, run: Run) -> None:
    found, receivers = run["targets"], run["positions"].set_index("node")
    figure, (axes,) = make_figure(height=5.2)
    caption = "The detections among the receivers. An arrow shows a velocity."
    axes.plot(receivers.x, receivers.y, "^", color=COLOURS[0], markersize=7, label="receiver")
    label_places(axes, receivers)
    axes.plot(run.summary["scene.transmitterX"], run.summary["scene.transmitterY"], "*",
              color="black", markersize=11, label="transmitter")
    if "truth" in run:
        truth = run["truth"].set_index("block")
        is_real = found.block.isin(truth.index)
        false, found = found[~is_real], found[is_real]
        own = truth.loc[found.block]
        axes.plot([own.x, found.x], [own.y, found.y], color="0.6", linewidth=0.8)
        axes.plot(truth.x, truth.y, "o", color="0.2", markerfacecolor="none", markersize=6,
                  markeredgewidth=0.6, label="true")
        axes.plot(false.x, false.y, "x", color=COLOURS[3], label="false alarm")
        caption += " Each is joined to the true target of its block."
    axes.plot(found.x, found.y, ".", color=COLOURS[1], label="detected")
    if len(found) > 0:
        axes.quiver(found.x, found.y, found.vx, found.vy, color=COLOURS[1], angles="xy",
                    width=0.003, scale=15 * max(np.hypot(found.vx, found.vy).max(), 1e-9))
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=5, fontsize="small")
    page.heading("Targets")
    page.figure("targets", figure, caption)


def describe_roc(page: Page, run: Run) -> None:
    roc = run["roc"].sort_values(["pfa", "pd"])
    figure, (axes,) = make_figure(height=4.4)
    axes.plot(roc.pfa, roc.pd, label="detector")
    axes.fill_between(roc.pfa, roc.pdLow, roc.pdHigh, alpha=0.2, label="95 % interval")
    axes.plot([0, 1], [0, 1], ":", color="0.5", label="chance")
    axes.set(xlabel="probability of false alarm", ylabel="probability of detection",
             xlim=(0, 1), ylim=(0, 1.01))
    axes.legend(loc="lower right")
    page.heading("Detection")
    page.figure("roc", figure, "The receiver operating characteristic.")
