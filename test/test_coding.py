"""collect and mergeSvd with --resolution."""

import numpy as np
import pytest
from test_returns import angle, draw_mishaps, low_rank


@pytest.fixture
def svd(dsvd, tmp_path):
    def run(x, **options):
        np.save(tmp_path / "x.npy", x.T)
        return dsvd("svd", data=tmp_path / "x.npy", skipColumns="none",
                    **{"radio": "graph"} | options)

    return run


def rebuild(run):
    return run.matrix("u") * run.matrix("sigma")[0] @ run.matrix("v").conj().T


def draw_readings(random, sensors, samples, is_complex):
    """Walks, noise, constants and spikes, of any size."""
    def draw():
        steps = random.normal(size=(sensors, samples)) * (random.random((sensors, 1)) < 0.8)
        rows = np.where(random.random((sensors, 1)) < 0.5, steps.cumsum(axis=1), steps)
        return rows + 1e3 * (random.random(rows.shape) < 0.02) + random.choice([0, -300])

    return (draw() + 1j * draw() if is_complex else draw()) * random.choice([1, 1e-9, 1e7])


def count_up_seconds(run):
    frames = run.table("frames").query("event == 'send' and kind in ('item', 'pass')")
    return (frames.bytes + 6).sum() * 32e-6


@pytest.mark.parametrize("seed", range(24))
def test_every_reading_arrives_within_half_a_step(svd, write, seed):
    random = np.random.default_rng(seed)
    x = draw_readings(random, 7, random.choice([1, 9, 60, 600]), seed % 3 == 0)
    step = np.abs(x).max() * 10 ** random.uniform(-8, 0)
    options = dict(radio=random.choice(["ideal", "graph", "lrwpan", "wifi"]), topology="line",
                   block=random.choice([0, 7] + [1] * (x.shape[1] < 100)), sink=seed % 3,
                   coding="dct" if seed % 4 == 1 else "delta")
    if options["radio"] != "ideal":
        options |= dict(loss=0.2, precision=random.choice([64, 16]))
    if seed % 5 == 0:
        owners = "".join(f"{sensor},{min(sensor, 3)}\n" for sensor in range(7))
        options |= dict(owners=write("o.csv", "sensor,node\n" + owners), nodes=5)
    run = svd(x, algorithm="collect", resolution=step, **options)
    miss = (rebuild(run) - x).astype(complex).view(float)
    assert run["status"] == "ok"
    if options["coding"] == "delta":
        assert np.abs(miss).max() <= step / 2 + 1e-12 * np.abs(x).max()
    else:
        assert np.sqrt(np.mean(miss ** 2)) <= step / 2


def test_the_intel_data_comes_back_exactly_for_a_third_of_the_airtime(intel):
    coded = intel(algorithm="collect", block=120, resolution=0.01)
    raw = intel(algorithm="collect", block=120, precision=16)
    assert coded["error.worst"] < 1e-10
    assert coded["cost.dataAirtimeSeconds"] < raw["cost.dataAirtimeSeconds"] / 3


def test_a_node_with_nothing_new_sends_one_word(svd):
    x = np.repeat(np.arange(8.0)[:, None] + 20, 200, axis=1)
    run = svd(x, algorithm="collect", resolution=0.01, block=50, topology="line", trace=True)
    frames = run.table("frames").query("event == 'send' and kind == 'item' and phase == 3")
    assert np.diff(frames.sort_values("node").bytes).tolist() == [-2] * 6


def test_coding_is_charged_to_the_processor(svd):
    def leaf_seconds(**options):
        run = svd(low_rank(1), algorithm="collect", mote="cc2650", gateway=True, **options)
        return run.table("nodes").computeSeconds.iloc[-1]

    assert 0 == leaf_seconds() < leaf_seconds(resolution=0.1) < leaf_seconds(resolution=0.1,
                                                                             coding="dct")


@pytest.mark.parametrize("seed", range(24))
def test_both_live_through_churn_with_the_error_of_their_step(svd, seed):
    random = np.random.default_rng(seed)
    x, step = low_rank(seed, is_complex=seed % 3 == 0), 1e-4
    options = dict(algorithm=["collect", "mergeSvd"][seed % 2], block=7, rank=5, scoreRank=3,
                   coding=random.choice(["delta", "dct"]), center=bool(random.integers(2)))
    run = svd(x, topology="grid", sampleInterval="10s", radio="ideal" if seed > 3 else "graph",
              resolution=step, **options, **draw_mishaps(random))
    kept = x[run.table("u").sensor]
    kept = kept - options["center"] * kept.mean(axis=1, keepdims=True)
    assert run["status"] == "ok"
    assert 0 < angle(run.matrix("u"), kept, 3) < 20 * step


@pytest.mark.parametrize("seed", range(16))
def test_a_merge_is_ok_at_any_step_and_knows_its_error(svd, seed):
    random = np.random.default_rng(seed)
    x = draw_readings(random, 12, 40, seed % 2 == 0)
    options = dict(rank=random.choice([0, 3]), coding=random.choice(["delta", "dct"]),
                   resolution=x.std() * 10 ** random.uniform(-5, 0), degree=4, RngRun=seed + 1)
    run = svd(x, algorithm="mergeSvd", **options)
    assert run["status"] == "ok"
    assert run["extra.reconstruction"] == pytest.approx(run["error.reconstruction"], rel=0.25)
    run = svd(x, algorithm="mergeSvd", block=9, center=True, forget=0.95, **options)
    assert run["status"] == "ok"


@pytest.mark.parametrize("algorithm", ["collect", "mergeSvd"])
def test_a_step_excuses_no_other_fault(svd, algorithm):
    x = 1e5 + 0.01 * low_rank(1)
    assert svd(x, algorithm=algorithm, resolution=1e-4, rank=3)["status"] == "ok"
    run = svd(x, algorithm=algorithm, resolution=1e-4, rank=3, arithmetic=32)
    assert run["status"] == "inaccurate" and "rounding" in run.stderr


def test_a_merge_sends_far_less_of_a_smooth_field_and_no_more_of_noise(dsvd, svd):
    options = dict(radio="graph", nodes=100, trace=True, coding="dct")
    merged, collected = (dsvd("svd", field=0.5, algorithm=algorithm, resolution=step, **options)
                         for algorithm, step in [("mergeSvd", 0.03), ("collect", 0.05)])
    assert merged["error.rms"] < collected["error.rms"]
    assert count_up_seconds(merged) < 0.75 * count_up_seconds(collected)
    noise = np.random.default_rng(1).normal(size=(30, 400))
    merged, collected = (svd(noise, algorithm=algorithm, resolution=0.1, trace=True, coding="dct")
                         for algorithm in ["mergeSvd", "collect"])
    assert merged["error.rms"] < 1.1 * collected["error.rms"]
    assert count_up_seconds(merged) < 1.1 * count_up_seconds(collected)


def test_a_merge_gives_intels_top_vectors_for_an_eighth_of_the_airtime(intel):
    coded, raw = (intel(algorithm="mergeSvd", block=480, rank=8, scoreRank=4, **options)
                  for options in [dict(resolution=0.5), dict(precision=16)])
    assert coded["status"] == "ok" and coded["error.subspace"] < 0.02
    assert coded["cost.airtimeSeconds"] < raw["cost.airtimeSeconds"] / 8


def test_the_field_has_its_covariance(dsvd):
    run = dsvd("svd", radio="ideal", algorithm="collect", field=0.4, fieldNoise=0.3, samples=4000,
               nodes=9, topology="grid")
    places = run.table("positions")[["x", "y"]].to_numpy()
    distances = np.linalg.norm(places[:, None] - places, axis=2) / np.ptp(places)
    expected = np.exp(-(distances / 0.4) ** 2) + 0.09 * np.eye(9)
    np.testing.assert_allclose(np.cov(rebuild(run)), expected, atol=0.08)


@pytest.mark.parametrize("arguments, message", [
    ("--algorithm=collect --resolution=0", "must be positive"),
    ("--algorithm=mergeSvd --resolution=-1", "such as 0.01"),
    ("--algorithm=collect --resolution=1e-12", "use at least 1e-09"),
    ("--algorithm=collect --coding=dct", "without --resolution"),
    ("--algorithm=collect --resolution=1 --coding=zip", "delta"),
    ("--algorithm=raEvd --resolution=1", "use collect or mergeSvd"),
    ("--algorithm=collect --resolution=1 --consensus=average", "--consensus=tree"),
    ("--field=0.3 --spectrum=2,1", "together with --field"),
    ("--fieldNoise=0.3", "without --field")])
def test_bad_input_exits_2_with_what_would_do(dsvd, arguments, message):
    assert message in dsvd("svd", *arguments.split(), expect=2).stderr
