"""Reports show what the results hold, open offline, and keep users' text as text."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from tools import browse, load_sweep, tool

HOSTILE = "=<img src=x onerror=alert(1)> $\\bad{ & 5%"
STUDY = f"""program = "svd"
runs = 3
[options]
radio = "graph"
nodes = [4, 6]
samples = 5
loss = [0.0, 0.2, 1.0]
[variants.exact]
[variants.'{HOSTILE}']
consensus = "pushSum"
rounds = 2
topology = "ring"
"""


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    (folder / "study.toml").write_text(STUDY)
    tool("sweep", folder / "study.toml", f"--out={folder / 'out'}")
    return folder / "out"


@pytest.fixture
def sweep(swept, tmp_path):
    return shutil.copytree(swept, tmp_path / "sweep")


def figures(folder):
    return {path.stem for path in (folder / "report-files").glob("*.pdf")}


def test_a_report_says_when_latencies_and_lifetimes_are_bounds(dsvd, sweep):
    runs = {radio: dsvd("svd", radio=radio, nodes=4, samples=4) for radio in ("graph", "lrwpan")}
    for folder, bound in [(sweep, True), (runs["graph"].folder, True),
                          (runs["lrwpan"].folder, False)]:
        tool("report", folder)
        assert ("lower bound" in (folder / "report.html").read_text()) == bound


def test_every_kind_of_report_opens_offline_with_all_its_figures(dsvd, write, sweep):
    named = pd.DataFrame(np.eye(4) + 1, columns=[HOSTILE, "_b", "c", "d"]).to_csv(index=False)
    shared = {"network", "phases", "airtime"}
    expected = {
        dsvd("svd", data=write("d.csv", named), trace=True).folder:
            shared | {"spectrum", "tracking", "explained-variance", "map-u", "timeline",
                      "deployment"},
        dsvd("consensus", nodes=9, consensus="pushSum").folder: shared | {"convergence"},
        dsvd("localize", nodes=10, radio="graph").folder: shared | {"estimates"},
        dsvd("radar", trials=5, radio="ideal").folder: {"roc", "network", "phases"},
        sweep: {"results-by-nodes", "results-by-loss", "error-sigma-by-cost-energyJoules"}}
    for folder, names in expected.items():
        tool("report", folder)
        names |= {"tree"} if (folder / "tree.csv").exists() else set()
        names |= {"losses"} if (folder / "report-files" / "losses-by-link.csv").exists() else set()
        assert figures(folder) == names
    # The last page shows that the browser does notice a fault.
    faulty = write("faulty.html", '<img src="absent.png">')
    *seen, control = browse([folder / "report.html" for folder in expected] + [faulty])
    assert control[0] and control[1] and control[2] == [0]
    for (complaints, fetched, widths), names in zip(seen, expected.values()):
        assert (complaints, fetched) == ([], [])
        assert len(widths) == len(names) and min(widths) > 0


def test_a_point_pools_only_its_own_finished_runs_and_counts_the_others(sweep):
    tool("report", sweep, "--x=loss", "--y=cost.framesSent", "--facet=nodes")
    assert figures(sweep) == {"cost-framesSent-by-loss"}
    points = pd.read_csv(sweep / "report-files" / "points.csv")
    runs = load_sweep(sweep)
    assert len(points) == 12 and set(points.runs) == {3}
    assert points.inaccurate.sum() == (runs.status == "inaccurate").sum() > 0
    dead = points[points.loss == 1]
    assert set(dead.unfinished) == {3} and dead["cost.framesSent"].isna().all()
    where = "variant == 'exact' and nodes == 6 and loss == 0.2"
    frames = runs.query(where)["cost.framesSent"]
    np.testing.assert_allclose(
        points.query(where)[["cost.framesSent low", "cost.framesSent high"]].iloc[0],
        stats.t.interval(0.95, 2, frames.mean(), stats.sem(frames)))

    assert "'" + HOSTILE in set(points.variant)
    assert "<img src=x" not in (sweep / "report.html").read_text()
    latex = (sweep / "report-files" / "points.tex").read_text()
    assert r"\$\textbackslash{}bad\{ \& 5\%" in latex


def test_a_bad_choice_names_the_nearest_and_leaves_the_earlier_report(sweep):
    (sweep / "report.html").write_text("earlier")
    assert "did you mean error.sigma?" in tool("report", sweep, "--y=error.sgima", expect=2).stderr
    assert (sweep / "report.html").read_text() == "earlier"
    assert not list(sweep.glob(".report-*"))


def test_a_run_that_did_not_finish_is_reported_as_such(dsvd):
    run = dsvd("svd", radio="graph", nodes=4, samples=4, loss=1, expect=3)
    tool("report", run.folder)
    assert "This run is incomplete" in (run.folder / "report.html").read_text()


def test_a_summary_that_lacks_keys_gives_a_report_that_names_them(dsvd):
    run = dsvd("consensus", radio="graph", nodes=3)
    summary = run.summary
    del summary["version"], summary["warnings"], summary["cost"]["ackFrames"]
    (run.folder / "summary.json").write_text(json.dumps(summary))
    assert "cost.ackFrames" in tool("report", run.folder).stderr
    assert "summary.json lacks version." in (run.folder / "report.html").read_text()
    assert "network" in figures(run.folder) and "airtime" not in figures(run.folder)


def test_a_traced_run_shows_its_tree_its_links_losses_and_a_chosen_phase(dsvd):
    run = dsvd("svd", radio="graph", nodes=5, samples=5, topology="line", loss=0.2, trace=True)
    (run.folder / "tree.csv").write_text(
        "seconds,node,parent\n0,2,\n0.1,1,2\n0.1,3,2\n0.2,0,3\n0.2,4,3\n0.3,0,1\n")
    assert tool("report", run.folder, "--phase=2").stderr == ""
    assert {"tree", "losses", "timeline"} <= figures(run.folder)
    page = (run.folder / "report.html").read_text()
    assert "Depth: 2. Changes of parent after a node&#39;s first: 1." in page
    assert f"Phase 2, from {run.table('phases').startSeconds[2]:.6g} s" in page
    assert page.index("Energy (J)") < page.index("<img") < page.index("cost.bytesSent")
    links = pd.read_csv(run.folder / "report-files" / "losses-by-link.csv")
    lost_acks = len(run.table("frames").query("kind == 'ack' and event == 'drop'"))
    assert links.missed.sum() == run["cost.framesLost"] - lost_acks
    assert set(abs(links["from"] - links.to)) == {1}
    assert links.missed.sum() / (links.missed + links.arrived).sum() == pytest.approx(0.2, abs=0.08)


def test_a_folder_without_results_is_refused(tmp_path):
    assert "neither summary.json nor" in tool("report", tmp_path, expect=2).stderr
