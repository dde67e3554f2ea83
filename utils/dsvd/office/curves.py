"""Each method's costs against its error, and what the methods cost at one error."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..report.plotting import COLOURS, make_figure
from ..report.points import FINISHED, identify
from .plan import COLLECT, COLLECT_EACH, DIRECT, MERGE, PAPER, RAW, TRACKERS

TARGET = 0.05
ERROR, AIRTIME, LIFE = "error", "airtime a sample, ms", "first battery, days"
_COLOURS = dict(zip([COLLECT, MERGE, RAW, "lanczos", "dasf"], COLOURS)) | dict(
    zip([COLLECT_EACH, DIRECT, PAPER, "past"], [COLOURS[0], COLOURS[1], *COLOURS[6:]]))
_LEAST_DRAWN = 1e-3


def tidy(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each run of a sweep. One that did not finish has no figures."""
    finished = runs.status.isin(FINISHED)

    def read(key: str) -> pd.Series:
        return runs.reindex(columns=[key])[key].astype(float).where(finished)

    return pd.DataFrame({
        "nodes": int(runs["network.nodes"].max()), "method": runs.variant,
        "setting": identify(runs, runs.attrs["parameters"]), "network": runs.RngRun,
        "finished": finished, ERROR: read("error.againstComplete"),
        AIRTIME: 1000 * read("cost.dataAirtimeSeconds") / read("data.samples"),
        LIFE: read("cost.lifetimeSeconds") / 86400,
        "life in doubt": runs.warnings.astype(str).str.contains("to tell the lifetime"),
        "availability, %": 100 * read("cost.availability")})


def _cost_at_target(curve: pd.DataFrame) -> pd.Series:
    """One method's costs on one network, at its cheapest setting that is within the target.

    If a cheaper one is not, the costs lie between the two, in proportion to the error's logarithm.
    """
    curve = curve.dropna(subset=[ERROR]).sort_values(AIRTIME)
    within = np.flatnonzero(curve[ERROR] <= TARGET)
    if len(within) == 0:
        return pd.Series({AIRTIME: np.nan, LIFE: np.nan})
    ends = curve.iloc[max(within[0] - 1, 0):within[0] + 1][::-1]
    errors = np.log(ends[ERROR].clip(lower=1e-17))
    return pd.Series({cost: np.interp(np.log(TARGET), errors, ends[cost])
                      for cost in (AIRTIME, LIFE)})


def compare(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each size and method: its costs at the target, and their ratios to collect's."""
    costs = runs.groupby(["nodes", "method", "network"]).apply(_cost_at_target)
    rows = []
    for nodes, method in runs[["nodes", "method"]].drop_duplicates().itertuples(index=False):
        own = costs.loc[nodes, method]
        ratios = own / costs.loc[nodes, COLLECT_EACH if method in TRACKERS else COLLECT]
        row = {"nodes": nodes, "method": method, "networks": own[AIRTIME].count(),
               **{cost: own[cost].dropna().median() for cost in own}}
        for name, cost in ("airtime", AIRTIME), ("life", LIFE):
            row |= {f"{name} over collect's": ratios[cost].dropna().median(),
                    f"{name}: least": ratios[cost].min(), f"{name}: most": ratios[cost].max()}
        rows.append(row)
    return pd.DataFrame(rows)


def _name_winner(ratio: float, rival: str) -> str:
    """The ratio is above 1 if the rival is better."""
    if abs(np.log(ratio)) < np.log(1.05):
        return f"sending the data and {rival} are within 5 %"
    return (f"{rival} beats sending the data by a factor of {ratio:.2f}" if ratio > 1 else
            f"sending the data beats {rival} by a factor of {1 / ratio:.2f}")


def judge(table: pd.DataFrame) -> Iterator[str]:
    """A sentence on sending the data against its best rival, for each size and kind of result."""
    for (nodes, tracks), own in table.groupby([table.nodes, table.method.isin(TRACKERS)]):
        rivals = own[~own.method.str.startswith(COLLECT)].set_index("method")
        gains = {"airtime": 1 / rivals["airtime over collect's"].dropna(),
                 "battery life": rivals["life over collect's"].dropna()}
        verdicts = [f"in {cost}, {_name_winner(gain.max(), gain.idxmax())}"
                    for cost, gain in gains.items() if len(gain) > 0]
        yield (f"{nodes} nodes, a result after each {'sample' if tracks else 'block'}: "
               + ("; ".join(verdicts) or f"no pair of methods reaches an error of {TARGET}") + ".")


def draw(curves: Mapping[str, pd.DataFrame]) -> Figure:
    """A row of panels for each title."""
    figure, panels = make_figure(2 * len(curves), height=2.6, columns=2)
    lines = {}
    for row, (title, runs) in zip(np.reshape(panels, (-1, 2)), curves.items()):
        for method, own in runs.groupby("method", sort=False):
            points = own.groupby("setting")[[ERROR, AIRTIME, LIFE]]
            middle = points.median().sort_values(AIRTIME)
            errors = middle[ERROR].clip(lower=_LEAST_DRAWN)
            for axes, cost in zip(row, (AIRTIME, LIFE)):
                lines[method], = axes.plot(errors, middle[cost], color=_COLOURS[method],
                                           linestyle="--" if method in TRACKERS else "-",
                                           marker="s" if method in TRACKERS else "o")
                axes.vlines(errors, points.min()[cost][middle.index],
                            points.max()[cost][middle.index], _COLOURS[method], alpha=0.4)
        for axes, cost in zip(row, (AIRTIME, LIFE)):
            axes.axvline(TARGET, color="0.5", linestyle=":")
            axes.set(xscale="log", xlim=(0.8 * _LEAST_DRAWN, 1.25), xlabel=ERROR, ylabel=cost)
        row[0].set_yscale("log")
        row[1].set_ylim(bottom=0)
        row[0].set_title(title, loc="left", fontweight="bold")
    figure.set_figheight(figure.get_figheight() + 0.5)
    figure.get_layout_engine().set(rect=(0, 0, 1, 1 - 0.5 / figure.get_figheight()))
    shown = [method for method in _COLOURS if method in lines]
    figure.legend([lines[method] for method in shown], shown, loc="upper center", ncols=5)
    return figure
