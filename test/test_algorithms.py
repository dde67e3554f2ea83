"""What the algorithms cost, how they track, and how they go on without a node."""

import numpy as np
import pytest
from conftest import ROOT

SCENARIO_1 = ["raEvd", "raSvd1", "pmSvd1", "directSvd1", "collect"]
SCENARIO_2 = ["raSvd2", "pmSvd2", "directSvd2"]
OJA = ROOT / "examples" / "plugins" / "dsvd-oja.cc"


def draw(n, t, seed=0, is_complex=False):
    rng = np.random.default_rng(seed)
    return rng.standard_normal((n, t)) + (1j * rng.standard_normal((n, t)) if is_complex else 0)


def files(write, algorithm, x, y):
    pair = {"dataY": write("y.csv", y)} if algorithm in SCENARIO_2 else {}
    return {"algorithm": algorithm, "data": write("x.csv", x), **pair}


def rebuild(run):
    return (run.matrix("u") * run.matrix("sigma")[0]) @ run.matrix("v").conj().T


def count(dsvd, algorithm, n, t, **options):
    return dsvd("svd", radio="ideal", algorithm=algorithm, nodes=n, samples=t,
                reorthogonalize="never", **options)


@pytest.mark.parametrize("n, t, power, full, truncated, direct",
                         [(10, 5, 130, 205, 40, 30), (100, 50, 1120, 20050, 400, 2550)])
def test_the_papers_table_two(dsvd, n, t, power, full, truncated, direct):
    assert count(dsvd, "pmSvd2", n, t, powerIterations=10)["cost.sums"] == power
    assert count(dsvd, "raSvd2", n, t)["cost.sums"] == full
    assert count(dsvd, "raSvd2", n, t, rank=1)["cost.sums"] <= truncated
    run = count(dsvd, "directSvd2", n, t)
    assert (run["cost.sums"], run["cost.phases"]) == (direct, t)


def test_direct_svd1_needs_no_second_pass_at_full_rank(dsvd):
    run = count(dsvd, "directSvd1", 20, 2000)
    assert run["error.reconstruction"] < 1e-12
    assert run["cost.phases"] == 2000


def test_truncation_errs_as_in_the_papers_first_figure(dsvd):
    errors = [dsvd("svd", radio="ideal", algorithm="raEvd", nodes=100, samples=500, rank=10,
                   spectrum="4,3,2,1", noiseFloor=0.1, scoreRank=4, RngRun=n)["error.sigma"]
              for n in range(1, 6)]
    assert 8.2e-7 / 2 < np.mean(errors) < 8.2e-7 * 2


@pytest.mark.parametrize("algorithm", ["raEvd", "raSvd1", "directSvd1"])
def test_a_spare_rank_and_a_large_offset_survive_rough_sums(dsvd, write, algorithm):
    x = 1000 + np.outer(draw(20, 1), draw(1, 200, 1))
    run = dsvd("svd", radio="ideal", algorithm=algorithm, data=write("x.csv", x), rank=3,
               consensus="pushSum", tolerance=4e-8)
    expected, u = np.linalg.svd(x, compute_uv=False)[:3], run.matrix("u")
    assert run["error.sum"] > 1e-9
    np.testing.assert_allclose(run.matrix("sigma")[0], expected, rtol=1e-4, atol=1e-4 * expected[1])
    assert np.linalg.norm(u.T @ u - np.eye(3)) < 1e-4


def weigh(x, center=False, forget=1, window=0):
    weights = forget ** np.arange(x.shape[1] - 1, -1, -1.0)
    weights[:-window or 0] = 0
    mean = np.average(x, axis=1, weights=weights)[:, None] if center else 0
    return (x - mean) * np.sqrt(weights)


@pytest.mark.parametrize("algorithm", ["raSvd1", "directSvd2"])
@pytest.mark.parametrize("weighting", [{"center": True, "forget": 0.8},
                                       {"center": True, "forget": 0.95, "window": 9}])
def test_tracking_is_scored_against_the_weighted_data(dsvd, write, algorithm, weighting):
    x, y = 5 + draw(6, 40, 1, True), draw(6, 40, 2, True) - 2j
    run = dsvd("svd", radio="ideal", trace=True, **files(write, algorithm, x, y), **weighting)
    expected = weigh(x, **weighting)
    if algorithm in SCENARIO_2:
        expected = expected @ weigh(y, **weighting).conj().T
    np.testing.assert_allclose(run.table("reference").sigma,
                               np.linalg.svd(expected, compute_uv=False), rtol=1e-9)
    tracking = run.table("tracking")
    assert list(tracking["sample"]) == list(range(40))
    assert (tracking.sigmaError[1:] < 1e-6).all()
    assert run["status"] == "ok"


def test_the_last_line_of_the_tracking_file_is_the_final_score(dsvd):
    run = dsvd("svd", radio="graph", nodes=8, samples=30, rank=3, scoreRank=2, drift=0.02,
               forget=0.9, trace=True)
    tracking = run.table("tracking")
    assert run["error.sigma"] > 1e-6
    assert tracking.sigmaError.iloc[-1] == pytest.approx(run["error.sigma"])
    assert tracking.subspaceError.iloc[-1] == pytest.approx(run["error.subspace"])
    assert (tracking[["seconds", "joules"]].diff()[1:] > 0).all().all()


@pytest.mark.parametrize("algorithm", ["raSvd1", "directSvd1", "pmSvd1", "collect"])
def test_centring_gives_the_principal_components(dsvd, write, algorithm):
    x = 1e9 + np.array([[-1.0, -2, -3, 1, 2, 3], [-1, -1, -2, 1, 1, 2]])
    run = dsvd("svd", radio="ideal", center=True, timeColumn="none",
               **files(write, algorithm, x, None))
    scores = run.matrix("v")[-1] * run.matrix("sigma")[0]
    np.testing.assert_allclose(np.abs(scores), [3.605, 0.042], atol=1e-3)


def test_an_outlier_that_left_the_window_is_reported(dsvd, write):
    x = draw(5, 30)
    x[:, 3] *= 1e8
    run = dsvd("svd", radio="ideal", data=write("x.csv", x), window=10)
    assert run["status"] == "inaccurate"
    assert "left the window" in run.stderr


def test_a_stream_longer_than_the_phase_counter_stays_right(dsvd):
    run = dsvd("svd", radio="graph", algorithm="directSvd1", nodes=2, samples=70000)
    assert run["cost.phases"] > 2 ** 16
    np.testing.assert_allclose(run.matrix("sigma")[0], [10, 2.5], rtol=1e-10)


@pytest.mark.parametrize("group", [SCENARIO_1, ["raSvd2", "directSvd2"]])
def test_all_algorithms_write_the_same_signs(dsvd, group):
    first, *others = (dsvd("svd", radio="ideal", algorithm=algorithm, nodes=5, samples=9,
                           complex=True).matrix("u") for algorithm in group)
    for u in others:
        np.testing.assert_allclose(u, first, atol=1e-8)


def test_synthetic_data_has_the_spectrum_and_the_drift_asked_for(dsvd):
    def values(**options):
        return dsvd("svd", radio="ideal", algorithm="collect", nodes=20, spectrum="4,2",
                    **options).matrix("sigma")[0]

    np.testing.assert_allclose(values(), [4, 2] + [0] * 18, atol=1e-13)
    floor = values(noiseFloor=0.1, complex=True)[2:]
    assert 0 < floor.min() < 0.05 and 0.15 < floor.max() < 0.2
    turning = values(drift=0.01)
    assert turning[3] > 0.1
    assert np.linalg.norm(turning) == pytest.approx(np.hypot(4, 2))


@pytest.mark.parametrize("algorithm", SCENARIO_1 + SCENARIO_2)
def test_nodes_may_hold_several_rows_or_none(dsvd, write, algorithm):
    x = draw(7, 12) * 2.0 ** -np.arange(7)[:, None]
    owners = write("owners.csv", "sensor,node\n6,0\n1,3\n2,0\n3,1\n4,3\n5,3\n0,1\n")
    run = dsvd("svd", radio="graph", nodes=4, owners=owners, **files(write, algorithm, x, x))
    u, sigma, _ = np.linalg.svd(x @ x.T if algorithm in SCENARIO_2 else x)
    assert len(run.table("nodes")) == 4
    assert run.matrix("sigma")[0, 0] == pytest.approx(sigma[0])
    np.testing.assert_allclose(np.abs(run.matrix("u")[:, 0]), np.abs(u[:, 0]), atol=1e-8)
    assert run["status"] == "ok"


@pytest.mark.parametrize("algorithm", ["raSvd1", "directSvd1"])
@pytest.mark.parametrize("options", [{}, {"rank": 4}, {"center": True, "forget": 0.9}])
def test_recovery_survives_the_loss_of_the_only_loud_node(dsvd, write, algorithm, options):
    x = draw(9, 2) @ draw(2, 20, 1)
    x[2] = 300 * draw(1, 20, 2)
    run = dsvd("svd", radio="ideal", sampleInterval="1s", fail="2@4.5s,7@11.5s",
               **files(write, algorithm, x, None), **options)
    expected = weigh(np.delete(x, [2, 7], 0), options.get("center"), options.get("forget", 1))
    np.testing.assert_allclose(rebuild(run), expected, atol=1e-5)
    assert run["error.orthogonality"] < 1e-10


def test_a_node_may_die_while_v_is_being_summed(dsvd):
    options = dict(radio="graph", nodes=6, samples=60, topology="ring")
    last = dsvd("svd", **options).table("phases").iloc[-1]
    run = dsvd("svd", fail=f"3@{last.startSeconds + 0.02}s", **options)
    assert run.table("phases").membershipChanged.iloc[60] == 1
    assert run.matrix("u").shape == (5, 5)
    assert run["error.reconstruction"] < 1e-9


@pytest.mark.parametrize("radio", ["lrwpan", "graph"])
def test_collect_sums_nothing_and_only_its_sink_has_the_values(dsvd, radio):
    run = dsvd("svd", radio=radio, algorithm="collect", nodes=12, samples=40, loss=0.2)
    np.testing.assert_allclose(run.matrix("sigma"), [10 / np.arange(1, 13) ** 2], rtol=1e-12)
    assert run["cost.sums"] == 0
    assert run["cost.bytesSent"] > 11 * 40 * 8


@pytest.mark.parametrize("algorithm", ["directSvd1", "raSvd2", "directSvd2"])
def test_nodes_that_do_not_agree_stay_in_step(dsvd, algorithm):
    run = dsvd("svd", radio="ideal", algorithm=algorithm, nodes=8, samples=20, rank=3,
               spectrum="3,2,1", consensus="pushSum", tolerance=1e-13, agree=False)
    assert run["error.sigma"] < 1e-6
    assert "acted as never" in run.stderr


@pytest.mark.parametrize("options, words", [
    ({"rank": 31}, "--rank=31 is above the 30"),
    ({"rank": 3, "scoreRank": 4}, "--scoreRank=4"),
    ({"rank": 3, "window": 10}, "--window needs full rank"),
    ({"algorithm": "directSvd1", "window": 10}, "--window does not apply to directSvd1"),
    ({"algorithm": "pmSvd1", "forget": 0.9}, "--forget does not apply to pmSvd1"),
    ({"algorithm": "pmSvd1", "shift": 0.2}, "--shift does not apply"),
    ({"algorithm": "pmSvd2", "rank": 2}, "--rank does not apply"),
    ({"algorithm": "collect", "reorthogonalize": "always"}, "--reorthogonalize does not apply"),
    ({"algorithm": "collect", "consensus": "pushSum"}, "use --consensus=tree"),
    ({"algorithm": "svt"}, "choose cca, collect"),
    ({"powerIterations": 5}, "--powerIterations does not apply to raSvd1"),
    ({"forget": 0}, "--forget"),
    ({"spectrum": "3,x"}, "'x'"),
    ({"spectrum": "3,2,1", "nodes": 2}, "room for 2"),
    ({"noiseFloor": 0.1}, "without --spectrum"),
    ({"load": "absent.cc"}, "absent.cc"),
])
def test_options_that_do_not_fit_are_refused(dsvd, options, words):
    assert words in dsvd("svd", expect=2, **options).stderr


def test_x_and_y_must_go_together(dsvd, write):
    x, y = write("x.csv", draw(4, 9)), write("y.csv", draw(4, 8))
    assert "same shape" in dsvd("svd", algorithm="raSvd2", data=x, dataY=y, expect=2).stderr
    assert "needs Y" in dsvd("svd", algorithm="raSvd2", data=x, expect=2).stderr
    assert "no Y" in dsvd("svd", data=x, dataY=x, expect=2).stderr


def test_the_sensors_of_y_are_matched_by_name(dsvd, write):
    run = dsvd("svd", radio="ideal", algorithm="directSvd2", data=write("x.csv", "p,q\n1,0\n0,2\n"),
               dataY=write("y.csv", "q,p\n3,5\n7,1j\n"))
    np.testing.assert_allclose(rebuild(run), [[5, 3], [-2j, 14]], atol=1e-12)


@pytest.mark.parametrize("lines, words", [("p,a\nq,a\np,b", "line 4: sensor p is listed twice"),
                                          ("p,a\nq,a\nz,b", "line 4: unknown sensor z"),
                                          ("p,a\nq,b", "gives sensor r no node")])
def test_a_wrong_owners_file_is_refused(dsvd, write, lines, words):
    run = dsvd("svd", data=write("x.csv", "p,q,r\n4,2,3\n1,5,9\n"), expect=2,
               owners=write("owners.csv", f"sensor,node\n{lines}\n"))
    assert words in run.stderr


def test_owners_that_differ_only_in_spelling_get_a_warning(dsvd, write):
    run = dsvd("svd", radio="ideal", owners=write("o.csv", "sensor,node\np,gate\nq,Gate.\n"))
    assert "gate and Gate. count as two nodes" in run.stderr


def test_a_users_algorithm_runs_on_any_radio_and_is_scored_on_its_subspace(dsvd):
    assert len(OJA.read_text().splitlines()) < 60
    options = dict(load=OJA, algorithm="Oja", rank=2, nodes=6, samples=150, spectrum="3,2")
    ideal, radio = dsvd("svd", radio="ideal", trace=True, **options), dsvd("svd", **options)
    assert ideal["error.sigma"] is None
    assert ideal["error.subspace"] < 1e-6 < ideal.table("tracking").subspaceError[1]
    np.testing.assert_allclose(radio.matrix("u"), ideal.matrix("u"), atol=1e-8)
    assert dsvd("svd", "--Oja::Gain=0", radio="ideal", **options)["status"] == "inaccurate"


def test_a_users_protocol_is_loaded_too(dsvd, write):
    source = write("doubled.cc", """
        #include "ns3/dsvd-push-sum.h"
        struct Doubled : ns3::dsvd::PushSum
        {
            static ns3::TypeId GetTypeId()
            {
                static auto tid = WithRoundAttributes(
                    ns3::TypeId("Doubled").SetParent<Gossip>().AddConstructor<Doubled>());
                return tid;
            }
            void Reset(const ns3::dsvd::Reals& own) override
            {
                PushSum::Reset(own);
                m_mass.back() = 0.5;
            }
        };
        const ns3::TypeId REGISTERED = Doubled::GetTypeId();
        """)
    run = dsvd("svd", radio="graph", load=source, consensus="Doubled", algorithm="raEvd",
               rounds=30, topology="complete", data=write("x.csv", np.array([[3.0], [4.0]])))
    assert run.matrix("sigma")[0, 0] == pytest.approx(10)
    assert run["status"] == "inaccurate"


def test_a_file_that_does_not_compile_shows_the_compilers_message(dsvd, write):
    run = dsvd("svd", load=write("it's broken.cc", "int x = missing;\n"), expect=2)
    assert "missing" in run.stderr and "does not compile" in run.stderr


def test_an_offset_in_x_alone_is_flagged_by_the_papers_method_and_solved_by_ours(dsvd, write):
    rng = np.random.default_rng(4)
    x, y = 1e8 + rng.integers(-9, 9, (6, 20)), rng.integers(-9, 9, (6, 10)).astype(float)
    y = np.hstack([y, -y])
    papers, ours = (dsvd("svd", radio="ideal", timeColumn="none", **files(write, algorithm, x, y))
                    for algorithm in ("raSvd2", "directSvd2"))
    assert papers["status"] == "inaccurate" and "offset" in papers.stderr
    assert ours["status"] == "ok"
    np.testing.assert_allclose(rebuild(ours), x @ y.T, atol=1e-6 * np.linalg.norm(x @ y.T, 2))


@pytest.mark.parametrize("algorithm", ["raSvd1", "directSvd1", "raSvd2", "directSvd2", "pmSvd1"])
@pytest.mark.parametrize("scale", [1e-200, 1e-40, 1e40, 1e200])
def test_numbers_of_any_size_are_right_unless_their_squares_do_not_fit(dsvd, write, algorithm,
                                                                       scale):
    x = scale * draw(4, 9, 5) * 3.0 ** -np.arange(4)[:, None]
    run = dsvd("svd", radio="ideal", expect=None, **files(write, algorithm, x, np.eye(4, 9)))
    if scale in (1e-200, 1e200) and run["status"] != "ok":
        assert run["warnings"]
        return
    expected = np.linalg.svd(x[:, :4] if algorithm in SCENARIO_2 else x, compute_uv=False)
    assert run["status"] == "ok"
    np.testing.assert_allclose(run.matrix("sigma")[0], expected, rtol=1e-6)
