"""The office study: the paper's algorithms, ours and collect, on motes, under CSMA and TSCH."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..report.page import Page
from ..report.plotting import COLOURS, make_figure
from ..report.points import FINISHED
from ..results import load_sweep
from ..sweeps.driver import Settings, run_sweep
from ..sweeps.shipped import copy_study, require_room
from ..sweeps.study import read_study

STUDIES = Path(__file__).with_name("studies")
# A column of the table, the result that it comes from, and the factor between them.
_RESULTS = {"error in the singular values, %": ("error.sigma", 100),
            "latency, s": ("cost.latencySeconds", 1),
            "duty cycle, %": ("cost.dutyCycle", 100),
            "first battery, days": ("cost.lifetimeSeconds", 1 / 86400)}
_MACS = {"csma": ("CSMA, asleep between samples", COLOURS[1], "s"),
         "tsch": ("TSCH, fitted cells", COLOURS[0], "o")}
_SETTING = ("Each node is a CC2650 mote in an office, with a battery of 20 kJ and a sample every "
            "31 s. The nodes keep rank 4. On the tree, the sink is a gateway and frames carry 16 "
            "bits a number. The study files are in studies/.")
_LEFT_OUT = ("Left out as too slow to simulate: the power method, and gossip above 30 nodes. "
             "TSCH often fails to settle on 300. The paper's push-sum is replaced by "
             "robustPushSum, since every lost frame would bias it.")


def _summarize(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each network, method and MAC: the medians of the runs that finished."""
    rows = []
    for (nodes, method, mac), own in runs.groupby(["nodes", "variant", "mac"], sort=False):
        finished = own[own.status.isin(FINISHED)]
        row = {"nodes": nodes, "method": method, "mac": mac, "runs": len(own),
               "inaccurate": (own.status == "inaccurate").sum(),
               "unfinished": len(own) - len(finished),
               "lifetime in doubt": own.warnings.astype(str).str.contains("too short").sum()}
        for name, (key, factor) in _RESULTS.items():
            values = finished[key].astype(float) * factor if key in own else pd.Series(dtype=float)
            row |= {name: values.median(), f"{name}, least": values.min(),
                    f"{name}, most": values.max()}
        rows.append(row)
    return pd.DataFrame(rows).sort_values("nodes", kind="stable")


def _draw(table: pd.DataFrame) -> Figure:
    sizes = list(table.nodes.unique())
    figure, panels = make_figure(len(sizes) * len(_RESULTS), height=2.4, columns=len(_RESULTS))
    grid = np.reshape(panels, (len(sizes), -1))
    for row, nodes in zip(grid, sizes):
        own = table[table.nodes == nodes]
        methods = list(own.method.unique())
        for axes, top, name in zip(row, grid[0], _RESULTS):
            if axes is not top:
                axes.sharex(top)
            for shift, (mac, (label, colour, marker)) in zip((-0.15, 0.15), _MACS.items()):
                points = own[own.mac == mac]
                places = [methods.index(method) + shift for method in points.method]
                axes.hlines(places, points[f"{name}, least"], points[f"{name}, most"], colour)
                axes.plot(points[name], places, marker, color=colour, markersize=5, label=label)
            if not name.startswith("error"):  # Which is zero for collect
                axes.set_xscale("log")
            axes.set_yticks(range(len(methods)), methods if axes is row[0] else [""] * len(methods))
            axes.set_ylim(len(methods) - 0.5, -0.5)
            axes.set_xlabel(name)
            axes.autoscale(axis="x")
        row[0].set_title(f"{nodes} nodes", loc="left", fontweight="bold")
    figure.get_layout_engine().set(rect=(0, 0, 1, 0.98))
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="upper right", ncols=2)
    return figure


def run_study(folder: Path, smoke: bool, settings: Settings) -> int:
    """Runs what the folder lacks, writes its report.html, and returns the exit status."""
    require_room(folder)
    studies = {name: read_study(copy_study(STUDIES / f"{name}.toml", folder / "studies"))
               for name in (["smoke"] if smoke else ["small", "gossip", "medium", "large"])}
    if not smoke:
        print("from nothing, this takes about 15 minutes on two cores; it can be stopped and "
              "resumed", flush=True)
    for name, study in studies.items():
        run_sweep(study, folder / name, settings)
    table = _summarize(pd.concat([load_sweep(folder / name) for name in studies]))
    shown = table[[name for name in table if not name.endswith((", least", ", most"))]]
    print(shown.to_string(index=False, float_format="{:.3g}".format))
    print(_LEFT_OUT)
    if (table.unfinished == table.runs).all():
        print("no report, as no run finished; see the results.csv of the studies")
        return 3
    with Page(folder, "Decentralized SVD in an office") as page:
        page.text(_SETTING)
        if table.unfinished.any():
            page.warning(f"{table.unfinished.sum()} runs did not finish, and are in no median; see "
                         "the results.csv of their studies.")
        page.figure("study", _draw(table), "Medians, with lines from the least to the most.")
        page.table("study", shown, "Medians over the runs that finished, inaccurate ones too. Duty "
                   "cycles are the nodes' mean in the steady state.")
        page.text(_LEFT_OUT)
    print(page.path)
    return 3 if table.unfinished.any() else 0
