"""A sweep's figures and tables say what its runs hold, and are fit to print."""

import contextlib
import itertools
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from tools import load_sweep, tool

from dsvd.errors import InputError
from dsvd.report import write_report
from dsvd.report.choice import Choice
from dsvd.report.page import Page
from dsvd.report.sweep_tables import show_interval
from dsvd.sweeps.runner import Outcome
from dsvd.sweeps.store import Store
from dsvd.sweeps.study import Study

pytestmark = pytest.mark.filterwarnings("error")
ENERGY, ERROR, LIFE = "cost.energyJoules", "error.sigma", "cost.lifetimeSeconds"


def store(folder, measure, runs=3, variants=None, **grid):
    """A sweep whose results come from measure(run, **options). None is a run that failed."""
    study = Study(folder, "svd", runs,
                  {name: grid | own for name, own in (variants or {"": {}}).items()})
    with contextlib.closing(Store(folder, create=True)) as results:
        results._database.execute("PRAGMA synchronous = OFF")
        results.set_plan(study.plan(), {"program": "svd"})
        for run in study.plan():
            summary = measure(run.rng_run, **run.options)
            status = summary.pop("status", "ok") if summary else "failed"
            results.add(run.key, Outcome(status, "", summary or {}), "b", "")
    return folder


@pytest.fixture
def protocols(tmp_path):
    """The seed moves the energy far more than the protocol does."""
    def measure(run, consensus, loss, nodes):
        factor = {"tree": 1, "pushSum": 1.1 + 0.01 * run, "average": 1.5}[consensus]
        failed = (run, consensus, loss) == (2, "tree", 0.2)
        joules = run ** 3 * factor * nodes * (1 + 5 * loss) ** (nodes / 2)
        return None if failed else {ENERGY: joules, ERROR: 10 ** (-9 * factor) * (1 + run + loss)}

    return store(tmp_path, measure, 4, consensus=["tree", "pushSum", "average"],
                 loss=[0, 0.1, 0.2], nodes=[4, 20])


@pytest.fixture
def report(monkeypatch):
    """Returns the figures, which are laid out and saved only if `save` is set."""
    figures, real = [], Page.figure

    def make(folder, save=False, **choice):
        def keep(page, name, figure, caption):
            figures.append(figure)
            return real(page, name, figure, caption) if save else folder

        figures.clear()
        monkeypatch.setattr(Page, "figure", keep)
        write_report(folder, Choice(**choice))
        return list(figures)

    return make


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_one_command_gives_a_columns_figure_and_a_pivot_table(protocols):
    process = tool("report", protocols, "--x=loss", f"--y={ENERGY}", "--where=nodes<10",
                   "--where=consensus!=average", "--width=84mm", "--height=50mm", "--name=energy",
                   r"--label=pushSum=Push-sum, $\alpha_1$ & co")
    figure, table, _ = process.stdout.splitlines()
    assert process.stderr == "" and figure == str(protocols / "report-files" / "energy.pdf")
    box = re.search(rb"MediaBox \[ 0 0 (\S+) (\S+)", (protocols / figure).read_bytes())
    assert [float(side) * 25.4 / 72 for side in box.groups()] == pytest.approx([84, 50])
    latex = (protocols / table).read_text()
    assert r"Push-sum, $\alpha_1$ \& co" in latex and "Energy (J)" in latex
    rows = [line.split(" & ") for line in latex.splitlines() if line.startswith("0")]
    assert [row[0] for row in rows] == ["0", "0.1", "0.2"] and {len(row) for row in rows} == {3}
    assert rows[0][1] == "100 (0 to 280)" and "1u" in rows[2][1]  # Of 4, 32, 108 and 256


def test_axes_have_plain_names_or_the_users_and_the_scale_asked_for(protocols, report):
    (figure,) = report(protocols, x="nodes", y=ENERGY, where=("loss=0.10",))
    (axes,) = figure.axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Nodes", "Energy (J), median")
    assert legend(figure) == ["tree", "pushSum", "average"]
    (figure,) = report(protocols, x="nodes", y=ERROR, xlabel="$N$", ylabel="5 $ each",
                       xscale="log", yscale="linear", where=("loss=0,0.2", "consensus=tree"))
    (axes,) = figure.axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("$N$", r"5 \$ each")
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "linear")
    assert legend(figure) == ["Frame loss 0", "Frame loss 0.2"]


@pytest.mark.parametrize("ratio", [False, True])
def test_a_comparison_pairs_runs_by_their_seed_and_other_options(protocols, report, ratio):
    report(protocols, x="loss", y=ENERGY, baseline="consensus=tree", ratio=ratio, name="paired",
           where=("consensus=pushSum", "nodes=4"))
    points = pd.read_csv(protocols / "report-files" / "paired.csv").set_index("loss")
    assert list(points.unfinished) == [0, 0, 1]
    for loss, runs in load_sweep(protocols).query("nodes == 4").groupby("loss"):
        pairs = runs.pivot(index="RngRun", columns="consensus", values=ENERGY).dropna()
        values = np.log(pairs.pushSum / pairs.tree) if ratio else pairs.pushSum - pairs.tree
        ends = stats.t.interval(0.95, len(values) - 1, values.mean(), stats.sem(values))
        np.testing.assert_allclose(points.loc[loss, [f"{ENERGY} low", f"{ENERGY} high"]],
                                   np.exp(ends) if ratio else ends)


def test_a_variant_is_a_baseline_for_variants_with_other_options(tmp_path, report):
    store(tmp_path, lambda run, nodes, rank=0: {ENERGY: run * nodes + rank}, nodes=[4, 8],
          variants={"whole": {}, "few": {"rank": [1, 2]}})
    report(tmp_path, x="nodes", y=ENERGY, baseline="variant=whole", name="paired")
    points = pd.read_csv(tmp_path / "report-files" / "paired.csv")
    assert list(points[f"{ENERGY} high"]) == list(points["rank"]) == [1, 2, 1, 2]


def test_the_facets_of_a_result_share_one_scale(protocols, report):
    # Alone, the panel of 4 nodes would be linear and that of 20 logarithmic.
    (figure,) = report(protocols, x="loss", y=ENERGY, facet="nodes")
    few, many = figure.axes
    assert few.get_yscale() == many.get_yscale() == "log"
    assert (few.get_ylim(), few.get_xlim()) == (many.get_ylim(), many.get_xlim())


def test_accuracy_against_energy_names_its_points_and_joins_no_protocols(tmp_path, report):
    store(tmp_path, lambda run, consensus: {ENERGY: len(consensus), ERROR: 0.1 ** len(consensus)},
          consensus=["tree", "pushSum", "chebyshev"])
    (axes,) = report(tmp_path)[-1].axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Energy (J)", "Singular-value error, median")
    assert [text.get_text() for text in axes.texts] == ["tree", "pushSum", "chebyshev"]
    assert not axes.lines


@pytest.mark.parametrize("count", [9, 12, 14])
def test_series_can_be_told_apart_even_where_they_coincide(tmp_path, report, count):
    store(tmp_path, lambda run, rank, loss: {ENERGY: max(rank, 2) + loss}, 1,
          rank=list(range(count)), loss=[0, 0.5])
    figures = report(tmp_path, x="loss", y=ENERGY)
    looks = [[(line.get_color(), line.get_marker()) for line in figure.legends[0].get_lines()]
             for figure in figures]
    assert len(set(itertools.chain(*looks))) == count
    assert [len(set(part)) for part in zip(*looks[0])] == [min(count, 12)] * 2
    axes = figures[0].axes[0]
    sizes = [dots.get_sizes()[0] for dots in axes.collections if hasattr(dots, "get_sizes")]
    assert sizes[0] < sizes[1] < sizes[2] and sizes[3] == sizes[0]
    assert len({line.get_linestyle() + str(line._dash_pattern) for line in axes.lines[:3]}) == 3


def test_a_second_report_keeps_the_first_ones_files(protocols, report):
    files = protocols / "report-files"
    report(protocols, True, x="loss", y=ENERGY, where=("nodes=4",))
    first = [(files / f"cost-energyJoules-by-loss.{kind}").read_bytes() for kind in ("pdf", "tex")]
    report(protocols, True, x="nodes", y=ENERGY, where=("loss=0",))
    report(protocols, True, x="loss", y=ENERGY, where=("nodes=20",))
    names = set(files.iterdir())
    assert set(first) <= {path.read_bytes() for path in names}
    assert (files / "cost-energyJoules-by-loss.pdf").read_bytes() != first[0]
    report(protocols, True, x="loss", y=ENERGY, where=("nodes=20",), width="column")
    assert set(files.iterdir()) == names and len(list(files.glob("*.pdf"))) == 3


def test_600_points_with_gaps_and_zeros_give_no_warning(tmp_path, report, capfd):
    def measure(run, nodes, loss, rank):
        return None if loss > 0.8 - run / 10 else {ERROR: loss * run * (rank > 2) / nodes}

    store(tmp_path, measure, 2, nodes=list(range(10, 60)), loss=[0, 0.3, 0.65, 0.9], rank=[1, 2, 3])
    (figure,) = report(tmp_path, True, x="nodes")
    assert figure.axes[0].get_yticklabels()[-1].get_text() == "0"
    assert capfd.readouterr().err == ""
    blocks = (tmp_path / "report-files" / "points.tex").read_text().split(r"\begin{tabular}")[1:]
    rows = [len(re.findall(r"^\d\d & ", block, re.MULTILINE)) for block in blocks]
    assert sum(rows) == 600 and max(rows) < 50


def test_a_point_with_no_finished_run_is_counted_at_its_own_place(tmp_path, report):
    store(tmp_path, lambda run, loss: {ENERGY: run} if loss < 1 else None, loss=[0, 0.5, 1])
    (count,) = report(tmp_path, x="loss", y=ENERGY)[0].axes[0].texts
    assert count.get_text() == "3u" and count.xy[0] > 0.9 and count.xy[1] == pytest.approx(0)


def test_the_table_of_points_has_few_columns_plain_names_and_no_negative_joules(protocols, report):
    report(protocols)
    latex = (protocols / "report-files" / "points.tex").read_text()
    assert latex.count(r"\begin{tabular}") == 1 and "{@{}lllll@{}}" in latex
    assert "Energy (J)" in latex and "cost." not in latex and "$-$" not in latex
    assert pd.read_csv(protocols / "report-files" / "points.csv")[f"{ENERGY} low"].min() == 0


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_tables_compile_with_no_package_and_fit_their_width(protocols, report):
    report(protocols, x="loss", y=f"{ENERGY},{ERROR}", width="column",
           label=(r"tree=σ₁ & $\beta^2$ 5% #_", "average=" + "W" * 70))
    inputs = "".join(rf"\input{{{path.name}}}\par" + "\n"
                     for path in (protocols / "report-files").glob("*.tex"))
    process = subprocess.run(
        ["pdflatex", "-halt-on-error", r"\documentclass{article}\textwidth=3.5in\begin{document}"
         + inputs.replace("\n", " ") + r"\end{document}"], cwd=protocols / "report-files",
        capture_output=True, text=True, stdin=subprocess.DEVNULL)
    assert process.returncode == 0 and "Overfull" not in process.stdout, process.stdout


@pytest.mark.parametrize("ends, text", [
    ((0.84614, 0.83380, 0.85848), "0.846 ± 0.012"), ((22686, 21452, 23920), "22700 ± 1200"),
    ((4.96e-16, 3.76e-16, 6.16e-16), "(5.0 ± 1.2)e-16"), ((64, 64, 64), "64 ± 0"),
    ((-0.002, -0.5, 0.496), "0.00 ± 0.50"), ((2, 1, 4), "2.0 (1.0 to 4.0)"),
    ((3e-9, 0, 8e-9), "3.0e-9 (0 to 8.0e-9)"), ((1.5, np.nan, np.nan), "1.5"),
    ((np.nan,) * 3, "–")])
def test_a_mean_has_the_digits_that_its_interval_warrants(ends, text):
    assert show_interval(*ends) == text


def test_a_choice_that_cannot_be_met_names_the_fix(protocols, report):
    for choice, cause in [
            ({"where": ("node=4",)}, "did you mean nodes?"),
            ({"where": ("consensus=tre",)}, "did you mean tree?"),
            ({"where": ("consensus<3",)}, "compares numbers"),
            ({"where": ("nodes>20",)}, "widen --where"),
            ({"baseline": "tree"}, "must be OPTION=VALUE"),
            ({"baseline": "nodes=4,20"}, "must name one value"),
            ({"baseline": "nodes=4", "where": ("nodes=4",)}, "no other run"),
            ({"ratio": True}, "needs a --baseline"), ({"width": "84"}, "in mm, cm, in or pt"),
            ({"xscale": "log"}, "needs numbers above 0"), ({"height": "1.2in"}, "give at least"),
            ({"label": ("los=Loss",)}, "did you mean loss?"),
            ({"xlabel": r"$\nosuch$"}, "cannot draw the formula")]:
        with pytest.raises(InputError, match=re.escape(cause)):
            report(protocols, x="loss", y=ENERGY, **choice)
    for choice, cause in [
            ({"maximize": "cost.energy"}, "did you mean cost.energyJoules?"),
            ({"maximize": ENERGY, "minimize": ERROR}, "only one of the two"),
            ({"minimize": ENERGY, "x": "loss"}, "another result as --x"),
            ({"minimize": ENERGY, "where": ("error.sigm<1",)}, "did you mean error.sigma?"),
            ({"minimize": ENERGY, "where": ("error.sigma<0.3°C",)}, "a number in its own unit")]:
        with pytest.raises(InputError, match=re.escape(cause)):
            report(protocols, **choice)
    assert not (protocols / "report.html").exists()


@pytest.mark.parametrize("runs, beyond", [(3, 0), (6, 0), (9, 1), (20, 5)])
def test_a_logarithmic_axis_has_medians_with_positive_intervals(tmp_path, report, runs, beyond):
    errors = np.random.default_rng(runs).lognormal(-9, 3, runs)
    store(tmp_path, lambda run, loss: {ERROR: errors[run - 1] * loss}, runs, loss=[1, 2])
    (axes,) = report(tmp_path, x="loss", y=ERROR)[0].axes
    assert axes.get_yscale() == "log" and axes.get_ylabel().endswith(", median")
    np.testing.assert_allclose(axes.lines[0].get_ydata(), np.median(errors) * np.array([1, 2]))
    bars = next(group for group in axes.collections if hasattr(group, "get_segments"))
    np.testing.assert_allclose(bars.get_segments()[0][:, 1], np.sort(errors)[[beyond, -1 - beyond]])
    (axes,) = report(tmp_path, x="loss", y=ERROR, yscale="linear")[0].axes
    assert axes.lines[0].get_ydata()[0] == pytest.approx(errors.mean())


def test_text_beside_points_crosses_no_line_is_explained_and_can_be_left_out(protocols, report):
    choice = dict(x=ENERGY, y=ERROR, series="consensus", where=("nodes=20",), width="column")
    (figure,) = report(protocols, True, **choice)
    (axes,) = figure.axes
    figure.draw_without_rendering()
    ends = [line.get_xydata() for line in axes.lines] + [
        bar for group in axes.collections for bar in getattr(group, "get_segments", list)()]
    ink = np.concatenate([np.linspace(*pair, 400) for line in ends
                          for pair in itertools.pairwise(axes.transData.transform(line))])
    boxes = [text.get_window_extent() for text in axes.texts]
    assert len(boxes) >= 6 and "0.2 1u" in [text.get_text() for text in axes.texts]
    assert [box.count_contains(ink) for box in boxes] == [0] * len(boxes)
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)
    title = " ".join(figure.legends[0].get_title().get_text().split())
    assert "Beside a point: Frame loss" in title and "2u: two unfinished" in title
    (bare,) = report(protocols, bare=True, **choice)
    assert not bare.axes[0].texts
    assert "not all runs are ok" in bare.legends[0].get_title().get_text()


@pytest.mark.parametrize("seed", range(4))
def test_the_best_setting_and_the_front_are_those_of_sound_runs(tmp_path, report, seed):
    random = np.random.default_rng(seed)

    def measure(run, rank, mac):
        status = random.choice(["ok", "inaccurate", "incomplete"], p=[0.9, 0.05, 0.05])
        return {"status": str(status), ERROR: random.uniform(0.5, 2) / rank,
                LIFE: random.uniform(10, 30) - rank + 100 * (status != "ok")}

    store(tmp_path, measure, rank=list(range(1, 13)), mac=["csma", "tsch"])
    (figure,) = report(tmp_path, maximize=LIFE, where=(f"{ERROR}<0.3", "rank!=7"))
    runs = load_sweep(tmp_path).query("rank != 7")
    sound = runs.groupby(["rank", "mac"]).filter(lambda own: (own.status == "ok").all())
    settings = sound.groupby(["rank", "mac"])
    life, error = settings[LIFE].mean(), settings[ERROR].mean()
    front = pd.Series([not ((life > life[at]) & (error < error[at])).any() for at in life.index],
                      life.index)
    expected = life[settings[ERROR].max() < 0.3].sort_values(ascending=False).index
    table = pd.read_csv(tmp_path / "report-files" / "best.csv").set_index(["rank", "mac"])
    assert list(table.index) == list(expected) and 1 < len(expected) < len(life) < 22
    assert list(table.front) == list(front[expected])
    marked, best = (line.get_ydata() for line in figure.axes[0].lines if line.get_marker() == "o")
    assert sorted(marked) == pytest.approx(sorted(life[front] / 86400))
    assert list(best) == pytest.approx([life[expected[0]] / 86400])
    assert legend(figure)[-3:] == ["On the front", "Best: {1}, Rank {0}".format(*expected[0]),
                                   "Limit"]


def test_the_answer_says_if_there_is_no_winner_or_no_clear_one(protocols, monkeypatch):
    def answer(*where):
        return write_report(protocols, Choice(minimize=ENERGY, where=("nodes=4", *where)))[0]

    monkeypatch.setattr(Page, "figure", lambda *arguments: protocols)
    assert answer(f"{ERROR}<1e-30").startswith("No setting has status ok and error.sigma<1e-30")
    assert answer("loss=0.2").startswith("Best: consensus=pushSum,")  # The tree has a failure
    assert "do not tell the best from the next, consensus=pushSum" in answer("loss=0")


def test_a_clear_winner_is_not_doubted(tmp_path, monkeypatch):
    monkeypatch.setattr(Page, "figure", lambda *arguments: tmp_path)
    store(tmp_path, lambda run, rank: {ENERGY: 100 * run + rank + run * rank / 99}, rank=[2, 1])
    answer = write_report(tmp_path, Choice(minimize=ENERGY))[0]
    assert answer.startswith("Best: rank=1,") and "do not tell" not in answer


def test_a_limit_on_a_result_never_picks_among_the_seeds_of_a_point(tmp_path, report):
    store(tmp_path, lambda run, rank: {ERROR: run / rank}, rank=[1, 2, 4])
    report(tmp_path, x="rank", y=ERROR, where=(f"{ERROR}<=1.5",), name="kept")
    points = pd.read_csv(tmp_path / "report-files" / "kept.csv")
    assert points[["rank", "runs"]].values.tolist() == [[2, 3], [4, 3]]
