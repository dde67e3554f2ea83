"""The localize program."""

import numpy as np
import pandas as pd
import pytest
import scenes
from conftest import ROOT

POINTS = np.array([[0, 0], [10, 0], [0, 8], [9, 9], [4, 3], [6, 7.5]])
NAMES = list("ABCDEF")
DISTANCES = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
ANCHORS = "node,x,y\nA,0,0\nB,10,0\nC,0,8\n"


def pairs(without=()):
    return "a,b,distance\n" + "".join(
        f"{a},{b},{DISTANCES[i, j]}\n" for i, a in enumerate(NAMES) for j, b in enumerate(NAMES)
        if i < j and a + b not in without)


def positions(run):
    return run.table("estimates").filter(["x", "y", "z"]).to_numpy()


def to_csv(points, names):
    return pd.DataFrame(points, pd.Index(list(names), name="node"),
                        list("xyz")[:len(points[0])]).to_csv()


def measure(points, names, measured):
    """Exact ranges, of pairs that are written as two names of one letter."""
    places = dict(zip(names, np.array(points, float)))
    return "a,b,distance\n" + "".join(
        f"{a},{b},{np.linalg.norm(places[a] - places[b]):.9f}\n" for a, b in measured.split())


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
        np.testing.assert_allclose(positions(run), positions(runs[0]), atol=1e-3)


def test_the_errors_are_those_of_the_files(dsvd):
    run = dsvd("localize", radio="ideal", noise=0.05, side=20)
    assert run["scene.missing"] == pytest.approx(0.2, abs=0.04)
    truth, ranges = run.matrix("positions"), run.table("ranges")
    miss = np.linalg.norm(positions(run) - truth)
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


@pytest.mark.parametrize("algorithm", ["raSvd1", "raEvd", "directSvd1", "collect", "pmSvd1"])
def test_the_start_from_paths_takes_any_algorithm_and_more_nodes_than_landmarks(dsvd, algorithm):
    scene = dict(radio="ideal", noise=0.01, nodes=32)
    grown = dsvd("localize", starts=1, **scene)
    run = dsvd("localize", starts=2, algorithm=algorithm, **scene)
    assert run["status"] == "ok" and run["cost.sums"] > grown["cost.sums"] + 100
    np.testing.assert_allclose(positions(run), positions(grown), atol=1e-4)


CORNERS = [[0, 0], [12, 0], [12, 9], [0, 9]]
CUBE = [[10.89, 20.569, 11.176], [34.802, 13.982, 0.998], [23.846, 24.663, 22.281],
        [3.308, 25.487, 1.385], [37.98, 27.895, 35.386], [49.849, 39.562, 15.776],
        [6.359, 24.013, 33.763], [4.219, 10.665, 34.209]]


@pytest.mark.parametrize("points, anchors, measured", [
    (CORNERS + [[3, 2]], 4, "EA EB EC ED"),
    (CORNERS + [[6, 8], [2, 4], [8, 8]], 4, "EA EB EC ED FA FB FC FD GA GB GC GD"),
    ([[11, 19], [19, 13], [5, 16], [6, 0], [0, 3]], 3, "DA DB DC EA EB EC AB AC BC"),
    (CUBE, 4, "AB AC AD AE AF AG AH BC BD BE BF CD CE CF CG CH DG DH EF EG EH GH"),
    ([[.6927, .8158], [.3444, .0448], [.5716, .1462], [.7188, .3454], [.457, .9759]], 4,
     "AC AD AE BC BD CD CE DE"),
], ids=["one tag", "three tags", "fold", "cube", "stress"])
def test_few_exact_ranges_with_one_solution_give_it(locate, points, anchors, measured):
    names = "ABCDEFGH"[:len(points)]
    run = locate(measure(points, names, measured), to_csv(points[:anchors], names[:anchors]),
                 radio="graph")
    np.testing.assert_allclose(scenes.read_map(run.table("estimates")), points, atol=1e-6)
    assert run["status"] == "ok" and run["error.stress"] < 1e-8
    assert run.table("estimates").uncertainty.max() < 1e-3


@pytest.mark.parametrize("method", ["refined", "svt"])
def test_the_stress_is_that_of_the_map_that_is_written(dsvd, method):
    run = dsvd("localize", radio="ideal", method=method, nodes=8, noise=0.05, missing=0.1)
    points, ranges = positions(run), run.table("ranges")
    misses = np.linalg.norm(points[ranges.a] - points[ranges.b], axis=1) - ranges.distance
    assert run["error.stress"] == pytest.approx(
        np.linalg.norm(misses) / np.linalg.norm(ranges.distance))


def solve(dsvd, scene, folder, **options):
    run = dsvd("localize", **scene.write(folder), **options)
    return run, scenes.read_map(run.table("estimates"))


def test_exact_scenes_with_one_solution_are_solved(dsvd, tmp_path):
    for seed in range(30):
        scene = scenes.draw_exact(seed)
        run, points = solve(dsvd, scene, tmp_path)
        assert run["status"] == "ok" and np.abs(points - scene.points).max() < 1e-3, seed


@pytest.mark.parametrize("seed, starts", [(93, 1), (106, 1), (355, 1), (401, 1), (464, 0), (609, 0),
                                          (1077, 0)])
def test_a_fold_that_passes_for_noise_is_found_without_the_truth(dsvd, tmp_path, seed, starts):
    scene = scenes.draw_exact(seed)
    run, points = solve(dsvd, scene, tmp_path, starts=starts)
    assert (run["status"] == "ok") == (scene.rmse(points) < 1e-3)


@pytest.mark.parametrize("kind, factor", [("open", 1.3), ("blocked", 1.5), ("c", 3)])
def test_noisy_scenes_come_near_least_squares_from_the_truth(dsvd, tmp_path, kind, factor):
    errors, best, claimed, statuses = [], [], [], []
    for seed in range(7):
        scene = scenes.draw_noisy(kind, seed)
        run, points = solve(dsvd, scene, tmp_path)
        errors.append(scene.rmse(points))
        best.append(scene.rmse(scene.fit_from_truth()))
        claimed.append(run["error.uncertainty"])
        statuses.append(run["status"])
        assert run["status"] != "ok" or np.abs(points - scene.points).max() < 0.05
        assert run["status"] != "ok" or scene.has_one_solution()
    assert np.median(errors) < factor * np.median(best) and statuses.count("ok") >= 3
    assert 0.6 < np.median(claimed) / np.median(errors) < 1.6


def test_ranges_that_run_long_are_listed_and_left_out(dsvd):
    run = dsvd("localize", radio="ideal", noise=0.01, outliers=0.1, side=20)
    truth, ranges = run.matrix("positions"), run.table("ranges")
    excess = ranges.distance - np.linalg.norm(truth[ranges.a] - truth[ranges.b], axis=1)
    long = ranges[excess > 1.2]
    assert len(long) / len(ranges) == pytest.approx(0.1, abs=0.04) and excess.max() < 9
    assert run.table("suspects")[["a", "b"]].values.tolist() == long[["a", "b"]].values.tolist()
    assert run["status"] == "ok" and run["scene.suspects"] == len(long)
    assert run["scene.noise"] == pytest.approx(0.01, rel=0.15)
    assert run["error.rmse"] < 1.3 * run["error.bound"]


def test_one_long_range_among_few_is_named(locate):
    run = locate(pairs(["DF"]) + "D,F,9\n")
    np.testing.assert_allclose(scenes.read_map(run.table("estimates")), POINTS, atol=1e-4)
    assert run["status"] == "ok" and "line of sight: D-F" in run.stderr


def test_the_bound_is_cramer_and_raos_and_the_nodes_know_it(dsvd):
    run = dsvd("localize", radio="ideal", nodes=40, range=0.6, noise=0.02)
    truth, ranges = run.matrix("positions"), run.table("ranges")
    measured = np.zeros((40, 40), bool)
    measured[ranges.a, ranges.b] = True
    scene = scenes.Scene(truth, 5, measured)
    jacobian = scene.differentiate(truth) / (0.02 * scene.ranges[:, None])
    bounds = np.sqrt(np.diag(np.linalg.inv(jacobian.T @ jacobian)).reshape(-1, 2).sum(axis=1))
    np.testing.assert_allclose(run.table("truth").bound, [0] * 5 + list(bounds), rtol=1e-6)
    assert run["error.bound"] == pytest.approx(np.linalg.norm(bounds) / np.sqrt(40))
    ratios = run.table("estimates").uncertainty[5:] / bounds
    assert 0.6 < ratios.min() and ratios.max() < 1.6


def weighted(column, good, bad):
    """The ranges, a millimetre off at most, but for two that are 30 cm short."""
    table = pd.DataFrame([row.split(",") for row in pairs().split()[1:]], columns=["a", "b", "d"])
    spoilt = (table.a + table.b).isin(["AE", "BF"])
    table["d"] = table.d.astype(float) + 1e-3 * np.sin(np.arange(15) ** 2) - 0.3 * spoilt
    table[column] = np.where(spoilt, bad, good)
    return table.to_csv(index=False)


@pytest.mark.parametrize("column, good, bad", [
    ("weight", 1, 1e-5), ("weight", 5, 0), ("sigma", 1e-3, 0.3), ("sigma (mm)", 1, 300)])
def test_weights_say_which_ranges_to_trust(dsvd, locate, column, good, bad):
    run = locate(weighted(column, good, bad))
    assert np.abs(scenes.read_map(run.table("estimates")) - POINTS).max() < 3e-3
    assert run["status"] == "ok"
    again = locate((run.folder / "ranges.csv").read_text())
    np.testing.assert_allclose(*(scenes.read_map(each.table("estimates")) for each in (again, run)),
                               atol=1e-4)


def test_a_misfit_beyond_the_stated_deviations_is_marked(locate):
    assert np.abs(positions(locate(weighted("note", 1, 1))) - POINTS).max() > 0.05
    run = locate(weighted("sigma", 1e-3, 1e-3))
    assert run["status"] == "inaccurate" and "their standard deviations explain" in run.stderr


@pytest.mark.parametrize("points, measured, nodes", [
    # D, E and F hang on A and B alone, and turn over together.
    ([[0, 0], [10, 0], [0, 8], [2, -3], [5, -6], [8, -2]], "AC AD AE AF BD BE BF DE DF EF",
     "nodes D, E and F"),
    # D and E each have three ranges, but one of them is to the other.
    ([[0, 0], [10, 0], [0, 8], [3, -3], [7, -4]], "AC AD BD AE BE DE", "nodes D and E"),
    # E has three ranges, to nodes on a line.
    ([[0, 0], [10, 0], [0, 8], [4, 0], [5, 4]], "AD BD CD AE BE DE", "node E"),
])
def test_a_second_solution_is_marked_with_its_nodes(locate, points, measured, nodes):
    run = locate(measure(points, "ABCDEF", measured))
    assert run["status"] == "inaccurate"
    assert f"a second solution, which moves {nodes};" in run.stderr


def test_a_node_that_could_be_on_either_side_says_how_unsure_it_is(locate):
    found = locate(pairs(["CE", "DE", "EF"])).table("estimates").set_index("node").uncertainty
    assert found.E > 3 and found.drop("E").max() < 1e-3


def test_an_anchor_in_the_wrong_place_is_named(dsvd, write):
    first = dsvd("localize", radio="ideal", noise=0.01)
    anchors = first.table("anchors")
    anchors.loc[2, "x"] += 0.15
    run = dsvd("localize", radio="ideal", ranges=first.folder / "ranges.csv",
               anchors=write("a.csv", anchors.to_csv(index=False)))
    assert run["status"] == "inaccurate"
    assert "2" in run.stderr.split("stays poor at")[1].split(";")[0].replace(",", " ").split()


def test_a_map_that_stops_short_of_its_ranges_is_marked(dsvd):
    full, blocked = (dsvd("localize", radio="ideal", method="svt", missing=share)
                     for share in (0, 0.2))
    assert full["status"] == "ok" and blocked["status"] == "inaccurate"
    assert "by more than the noise explains" in blocked.stderr
    assert 0.4 < blocked["error.uncertainty"] / blocked["error.rmse"] < 2.5


def test_600_nodes_find_room_for_obstacles_or_are_refused_for_want_of_memory(dsvd):
    run = dsvd("localize", radio="ideal", nodes=600, missing=0.2, range=0.15)
    assert len(run.table("obstacles")) > 5 and run["error.rmse"] < 1e-6
    assert "GB of memory" in dsvd("localize", nodes=600, limit_bytes=7 * 10**8, expect=2).stderr


def test_a_users_method_is_run_and_judged(locate):
    own = dict(load=ROOT / "examples" / "plugins" / "dsvd-centroid.cc", method="Centroid")
    run = locate(pairs(), radio="graph", **own)
    weights = 1 / DISTANCES[4, :3]
    np.testing.assert_allclose(positions(run)[4], weights @ POINTS[:3] / weights.sum())
    assert run["status"] == "inaccurate" and run["error.uncertainty"] is None
    assert "needs no SVD" in locate(pairs(), rank=2, expect=2, **own).stderr


def test_a_runs_own_files_repeat_it_without_the_truth(dsvd):
    first = dsvd("localize", radio="ideal", noise=0.02, nodes=12)
    again = dsvd("localize", radio="graph", ranges=first.folder / "ranges.csv",
                 anchors=first.folder / "anchors.csv")
    estimates = again.table("estimates").sort_values("node")[["x", "y"]]
    np.testing.assert_allclose(estimates, positions(first), atol=1e-4)
    assert again["error.rmse"] is None


def test_the_intel_labs_motes_are_placed_within_22_cm(dsvd, write, real_data):
    path = real_data / "intel-lab" / "positions.txt"
    motes = pd.read_csv(path, sep=" ", names=["node", "x", "y"]).set_index("node")
    anchors = write("a.csv", motes.loc[[1, 16, 24, 42, 50]].to_csv())
    errors = [dsvd("localize", radio="ideal", positions=path, anchors=anchors, range=10,
                   noise=0.02, RngRun=n)["error.rmse"] for n in range(1, 10)]
    assert np.median(errors) <= 0.22


def test_real_uwb_ranges_place_the_nodes_within_24_cm(dsvd, real_data):
    run = dsvd("localize", **{name: real_data / "uwb" / f"{name}.csv"
                              for name in ("ranges", "anchors", "positions")})
    assert run["error.rmse"] <= 0.24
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
    np.testing.assert_allclose(positions(run), POINTS, atol=1e-6)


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
    (pairs(["BF"]) + "B,F,2\n", ANCHORS, "the fit stays poor at nodes"),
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
    ("a,b,distance,weight\nA,B,1,-1\n", ANCHORS, "line 2, column 4"),
    ("a,b,distance,sigma\nA,B,1,0\n", ANCHORS, "a standard deviation above zero"),
    ("a,b\nA,B\nB,C\n", ANCHORS, "needs the columns a,b,distance"),
])
def test_a_scene_that_cannot_be_mapped_is_refused(locate, ranges, anchors, words):
    assert words in locate(ranges, anchors, expect=2).stderr


def test_positions_that_lack_a_node_score_the_others(locate, write):
    truth = write("p.csv", to_csv(POINTS[:5] + [[0, 0], [0, 0], [0, 0], [0.1, 0], [0, 0]], "ABCDE"))
    run = locate(pairs(), positions=truth)
    assert run["error.rmse"] == pytest.approx(0.1 / np.sqrt(5)) and run["status"] == "ok"
    assert list(run.table("truth").node) == list("ABCDE") and "no position for F" in run.stderr
    assert "lacks F" in locate(pairs(), positions=truth, radio="lrwpan", expect=2).stderr
    assert "needs --positions" in locate(pairs(), radio="lrwpan", expect=2).stderr
    misspelt = write("q.csv", to_csv(POINTS, "ABCDEf"))
    assert "spell them alike" in locate(pairs(), positions=misspelt, expect=2).stderr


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


@pytest.fixture
def field(dsvd, write):
    """field(without) localizes 14 nodes from noisy ranges, of which the first four are anchors."""
    random = np.random.default_rng(3)
    points = np.vstack([[[0, 0], [1, 0], [0, 1], [1, 1]], random.uniform(size=(10, 2))])
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    ranges = distances * (1 + 0.01 * random.normal(size=distances.shape))

    def run(without=(), **options):
        nodes = [node for node in range(len(points)) if node not in without]
        lines = [f"{a},{b},{ranges[a, b]}\n" for a in nodes for b in nodes
                 if a < b and distances[a, b] < 0.95]
        found = dsvd("localize", ranges=write("r.csv", "a,b,distance\n" + "".join(lines)),
                     positions=write("p.csv", to_csv(points[nodes], nodes)), anchors=4, **options)
        if found["error.rmse"] is not None:
            misses = positions(found) - points[found.table("estimates").node]
            assert found["error.rmse"] == pytest.approx(np.sqrt(np.mean(np.sum(misses ** 2, 1))))
        return found

    return run


@pytest.mark.parametrize("share, options", [
    *((share, dict(radio="graph")) for share in (0, 0.1, 0.4, 0.7)),
    (0.4, dict(radio="graph", method="svt", iterations=4, tau=1))])
def test_losing_a_node_is_as_good_as_never_having_had_it(field, share, options):
    never = field([7], **options)
    run = field(fail=f"7@{share * never['cost.simulatedSeconds']}s", **options)
    assert run["status"] == never["status"] == ("inaccurate" if "method" in options else "ok")
    assert list(run.table("estimates").node) == list(never.table("estimates").node)
    assert abs(positions(run) - positions(never)).max() < 0.1 * never["error.rmse"]
    assert run["error.bound"] == pytest.approx(never["error.bound"], rel=0.01)
    assert run["error.edm"] == pytest.approx(never["error.edm"], rel=0.05)


@pytest.mark.parametrize("radio", ["ideal", "graph"])
@pytest.mark.parametrize("mishap", [{"reboot": "7@0s-10min"}, {"reboot": "0@0s-5s,9@4s-2min"},
                                    {"outage": "7@0s-1s,9@0s-5min"}, {"outage": "7@4s-5min"}])
def test_a_node_that_comes_late_or_comes_back_is_placed(field, radio, mishap):
    whole, run = field(radio=radio), field(radio=radio, **mishap)
    assert run["status"] == "ok" and "installationTime" in run["priorKnowledge"]
    assert abs(positions(run) - positions(whole)).max() < 0.1 * whole["error.rmse"]


def test_too_few_anchors_among_the_survivors_leave_the_map_inaccurate(field):
    run = field(radio="ideal", fail="0@0s,1@0s")
    assert run["status"] == "inaccurate" and "only 2 anchors are left" in run.stderr
