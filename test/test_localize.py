"""The localize program."""

import numpy as np
import pandas as pd
import pytest

POINTS = np.array([[0, 0], [10, 0], [0, 8], [9, 9], [4, 3], [6, 7.5]])
NAMES = list("ABCDEF")
DISTANCES = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
ANCHORS = "node,x,y\nA,0,0\nB,10,0\nC,0,8\n"


def pairs(without=()):
    return "a,b,distance\n" + "".join(
        f"{a},{b},{DISTANCES[i, j]}\n" for i, a in enumerate(NAMES) for j, b in enumerate(NAMES)
        if i < j and a + b not in without)


@pytest.fixture
def locate(dsvd, write):
    def run(ranges, anchors=ANCHORS, **options):
        options.setdefault("radio", "ideal")
        return dsvd("localize", ranges=write("r.csv", ranges), anchors=write("a.csv", anchors),
                    **options)

    return run


def test_svt_gives_the_errors_of_the_papers_second_figure(dsvd, real_data):
    paper = real_data.parent / "paper"
    run = dsvd("localize", radio="ideal", method="svt", positions=paper / "fig2-positions.csv",
               obstacles=paper / "fig2-obstacles.csv")
    drawn = pd.read_csv(paper / "fig2-links.csv")
    assert run.table("ranges")[["a", "b"]].equals(drawn)
    assert run["error.edm"] == pytest.approx(0.086, abs=0.002)
    assert run["error.position"] == pytest.approx(0.045, abs=0.002)


def test_svt_on_any_algorithm_equals_a_centralized_svt(dsvd):
    options = dict(radio="ideal", method="svt", nodes=10, missing=0.1, tau=20, iterations=30)
    runs = [dsvd("localize", algorithm=algorithm, **options)
            for algorithm in ("raSvd1", "raEvd", "directSvd1", "collect", "pmSvd1")]
    truth, ranges = runs[0].matrix("positions"), runs[0].table("ranges")
    edm = ((truth[:, None] - truth) ** 2).sum(axis=2)
    mask = np.eye(10)
    mask[ranges.a, ranges.b] = mask[ranges.b, ranges.a] = 1
    state = np.zeros((10, 10))
    for _ in range(30):
        u, s, vh = np.linalg.svd(state)
        completed = (u * np.maximum(s - 20, 0)) @ vh
        state += 1.5 * mask * (edm - completed)
    for run in runs:
        assert run["error.edm"] == pytest.approx(
            np.linalg.norm(completed - edm) / np.linalg.norm(edm), rel=1e-3)
        np.testing.assert_allclose(run.matrix("estimates"), runs[0].matrix("estimates"), atol=1e-3)


def test_the_errors_are_those_of_the_files(dsvd):
    run = dsvd("localize", radio="ideal", noise=0.05, side=20)
    assert run["scene.missing"] == pytest.approx(0.2, abs=0.04)
    truth, ranges = run.matrix("positions"), run.table("ranges")
    miss = np.linalg.norm(run.matrix("estimates") - truth)
    assert run["error.position"] == pytest.approx(miss / np.linalg.norm(truth))
    assert run["error.rmse"] == pytest.approx(miss / np.sqrt(30))
    ratios = ranges.distance / np.linalg.norm(truth[ranges.a] - truth[ranges.b], axis=1)
    assert ratios.std() == pytest.approx(0.05, rel=0.15)


@pytest.mark.parametrize("method", ["refined", "svt"])
def test_the_scenes_unit_changes_no_relative_error(dsvd, method):
    small, large = (dsvd("localize", radio="ideal", method=method, nodes=14, noise=0.01, side=side)
                    for side in (1, 1000))
    assert large["error.position"] == pytest.approx(small["error.position"], rel=1e-6)
    assert large["error.rmse"] == pytest.approx(1000 * small["error.rmse"], rel=1e-6)


@pytest.mark.parametrize("options", [
    {"radio": "graph", "loss": 0.3}, {"radio": "lrwpan", "loss": 0.1}, {"radio": "wifi"},
    {"radio": "graph", "consensus": "robustPushSum", "loss": 0.1},
    {"radio": "ideal", "consensus": "chebyshev", "agree": False}])
def test_every_radio_and_protocol_gives_the_same_map(dsvd, options):
    scene = dict(nodes=10, noise=0.02, missing=0.1, side=50, refinements=40)
    exact, run = dsvd("localize", radio="ideal", **scene), dsvd("localize", **scene, **options)
    np.testing.assert_allclose(run.matrix("estimates"), exact.matrix("estimates"), atol=1e-4)


def test_a_runs_own_files_repeat_it_without_the_truth(dsvd):
    first = dsvd("localize", radio="ideal", noise=0.02, nodes=12)
    again = dsvd("localize", radio="graph", ranges=first.folder / "ranges.csv",
                 anchors=first.folder / "anchors.csv")
    estimates = again.table("estimates").sort_values("node")[["x", "y"]]
    np.testing.assert_allclose(estimates, first.matrix("estimates"), atol=1e-4)
    assert again["error.rmse"] is None


def test_the_intel_labs_motes_are_placed_within_30_cm(dsvd, write, real_data):
    path = real_data / "intel-lab" / "positions.txt"
    motes = pd.read_csv(path, sep=" ", names=["node", "x", "y"]).set_index("node")
    anchors = write("a.csv", motes.loc[[1, 16, 24, 42, 50]].to_csv())
    errors = [dsvd("localize", radio="ideal", positions=path, anchors=anchors, range=10,
                   noise=0.02, RngRun=n)["error.rmse"] for n in range(1, 10)]
    assert np.median(errors) <= 0.3


def test_real_uwb_ranges_place_the_nodes_within_35_cm(dsvd, real_data):
    run = dsvd("localize", **{name: real_data / "uwb" / f"{name}.csv"
                              for name in ("ranges", "anchors", "positions")})
    assert run["error.rmse"] <= 0.35
    assert run["status"] == "ok"


@pytest.mark.parametrize("index, header", [(True, True), (False, True), (False, False)])
@pytest.mark.parametrize("names", [NAMES, [3, 5, 8, 9, 11, 20]])
def test_a_square_table_with_gaps_gives_the_map(locate, index, header, names):
    names = names if header else range(6)
    table = pd.DataFrame(DISTANCES.copy(), names, names)
    table.iloc[0, 3] = table.iloc[3, 0] = table.iloc[4, 1] = np.nan
    anchors = pd.DataFrame(POINTS[:3], pd.Index(names[:3], name="node"), ["x", "y"]).to_csv()
    run = locate(table.to_csv(index=index, header=header), anchors)
    assert list(run.table("estimates").node) == list(names)
    np.testing.assert_allclose(run.matrix("estimates"), POINTS, atol=1e-6)


def test_repeated_readings_are_combined_by_their_median(locate):
    run = locate(pairs(["AE"]) + "A,E,-40\nE,A,5\nA,E,900\nA,E,\n")
    estimates = run.table("estimates").sort_values("node")[["x", "y"]]
    np.testing.assert_allclose(estimates, POINTS, atol=1e-6)
    assert "1 readings with no distance" in run.stderr


def test_ranges_that_break_the_triangle_inequality_are_clamped_with_a_warning(locate):
    run = locate("a,b,distance\nA,B,0.9\nB,C,0.1\nA,C,0.5\n", "node,x,y\nA,0,0\nB,.7,0\nC,.6,.2\n")
    assert np.isfinite(run.matrix("estimates")).all()
    assert "clamped" in run.stderr
    assert run["status"] == "inaccurate"


@pytest.mark.parametrize("ranges, anchors, words", [
    (pairs(["AE", "BE", "CE"]), ANCHORS, "too few ranges to place node E"),
    (pairs(["DF"]) + "D,F,9\n", ANCHORS, "the fit stays poor at nodes"),
    (pairs(), "node,x,y\nA,0,0\nB,1000,0\nC,0,800\n", "in the ranges' unit"),
    (pairs(), "node,x,y\nA,0,0\nE,4,3\nD,10,7.6\n", "the side is ambiguous"),
])
def test_a_doubtful_map_is_marked_and_the_cause_named(locate, ranges, anchors, words):
    run = locate(ranges, anchors)
    assert words in run.stderr
    assert run["status"] == "inaccurate"


@pytest.mark.parametrize("ranges, anchors, words", [
    (pairs(), "node,x,y\nA,0,0\nB,10,0\n", "too few anchors"),
    (pairs(), "node,x,y\nA,0,0\nB,1,1\nC,3,3\nD,7,7\n", "on one line"),
    (pairs(), "node,x,y,z\nA,0,0,0\nB,10,0,0\nC,0,8,0\nD,9,9,0\n", "on one plane"),
    (pairs(), ANCHORS + "Q,1,1\n", "unknown node Q"),
    (pairs() + "X,Y,1\n", ANCHORS, "no chain of ranges joins nodes X and Y"),
    (pairs(["AB"]) + "A,B,-1\n", ANCHORS, "line 16: the range between nodes A and B is negative"),
    (pairs() + "A,A,2\n", ANCHORS, "line 17: a range from node A to itself"),
    (pairs() + "A,B,far\n", ANCHORS, "line 17"),
    ("a,b\nA,B\nB,C\n", ANCHORS, "needs the columns a,b,distance"),
])
def test_a_scene_that_cannot_be_mapped_is_refused(locate, ranges, anchors, words):
    assert words in locate(ranges, anchors, expect=2).stderr


def test_ranges_must_name_the_nodes_that_the_positions_do(locate, write):
    run = locate(pairs(), positions=write("p.csv", ANCHORS), expect=2)
    assert "line 4: unknown node D" in run.stderr
    assert "needs --positions" in locate(pairs(), radio="lrwpan", expect=2).stderr


@pytest.mark.parametrize("options, words", [
    ({"tau": 3}, "--tau does not apply to refined"),
    ({"method": "svt", "refinements": 9}, "--refinements does not apply to svt"),
    ({"algorithm": "raSvd2"}, "scenario 1"),
    ({"rank": 31}, "--rank=31"),
    ({"anchors": 31}, "--anchors=31"),
    ({"range": 0.05}, "the network is cut"),
    ({"topology": "grid"}, "--topology does not apply"),
])
def test_options_that_do_not_fit_are_refused(dsvd, options, words):
    assert words in dsvd("localize", expect=2, **options).stderr


def test_a_dead_node_leaves_the_run_incomplete(dsvd):
    run = dsvd("localize", radio="graph", nodes=10, fail="7@1s", expect=3)
    assert run["error.rmse"] is None
