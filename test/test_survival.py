"""Every algorithm, with every weighting, through deaths, outages and reboots."""

import numpy as np
import pytest
from conftest import ROOT
from test_returns import NODES, SAMPLES, angle, draw_mishaps, low_rank, weigh

PRODUCTS = ["raSvd2", "directSvd2"]
OJA = dict(load=ROOT / "examples" / "plugins" / "dsvd-oja.cc", algorithm="Oja")


@pytest.fixture
def svd(dsvd, tmp_path):
    """svd(x, y) runs on a grid with exact sums, and a sample every ten seconds."""

    def run(x, y=None, **options):
        for name, data in ("data", x), ("dataY", y):
            if data is not None:
                options[name] = tmp_path / f"{name}.npy"
                np.save(options[name], data.T)
        return dsvd("svd", **{"radio": "ideal", "topology": "grid", "sampleInterval": "10s",
                              **options})

    return run


def rebuild(run):
    return run.matrix("u") * run.matrix("sigma")[0] @ run.matrix("v").conj().T


def correlate(x, y, rank):
    """The canonical correlations of two matrices of this rank."""
    vx, vy = (np.linalg.svd(each, full_matrices=False)[2][:rank] for each in (x, y))
    return np.linalg.svd(vx @ vy.conj().T, compute_uv=False)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("algorithm, accuracy", [("raSvd2", 1e-6), ("directSvd2", 1e-11)])
@pytest.mark.parametrize("options", [
    dict(fail="2@0s,7@35s,4@615s"), dict(fail="0@305s,8@305s", radio="graph", loss=0.2)])
def test_the_survivors_get_their_own_product(svd, algorithm, accuracy, is_complex, options):
    x, y = (low_rank(seed, is_complex=is_complex, noise=0.5) for seed in (1, 2))
    x[8] *= 100  # It holds almost all of a vector
    run = svd(x, y, algorithm=algorithm, **options)
    dead = [int(each[0]) for each in options["fail"].split(",")]
    product = np.delete(x, dead, 0) @ np.delete(y, dead, 0).conj().T
    assert run["status"] == "ok"
    assert abs(rebuild(run) - product).max() < accuracy * np.linalg.norm(product, 2)


def draw_run(seed, noise):
    """Options for an algorithm, a weighting and mishaps; the data; and the weighed survivors'."""
    random = np.random.default_rng(seed)
    algorithm = [*PRODUCTS, "cca", "raEvd", "raSvd1", "directSvd1", "mergeSvd"][seed % 7]
    weighting = {"center": bool(random.integers(2)), "forget": random.choice([1, 0.98])}
    options = {"algorithm": algorithm, "rank": random.choice([3, 5, 0]), **weighting,
               **draw_mishaps(random)}
    options |= {"block": 7} if algorithm == "mergeSvd" else {}
    window = SAMPLES
    if algorithm not in ("cca", "directSvd1", "mergeSvd") and random.random() < 0.4:
        window = options["window"] = random.integers(12, 28)
        options["rank"] = 0
    away = ",".join(options.get(kind, "") for kind in ("outage", "reboot"))
    dead = [node for node in random.choice(NODES, random.integers(2)) if f"{node}@" not in away]
    options |= {"fail": f"{dead[0]}@{random.integers(1100)}s"} if dead else {}
    is_complex = random.integers(2)
    offset = 5 * weighting["center"]
    data = [low_rank(seed + side, is_complex=is_complex, offset=offset, noise=noise)
            for side in ((0, 1000) if algorithm in (*PRODUCTS, "cca") else (0,))]
    return options, data, [weigh(np.delete(each, dead, 0)[:, -window:], **weighting)
                           for each in data]


@pytest.mark.parametrize("seed", range(70))
def test_data_within_the_rank_comes_out_as_the_survivors_complete_data(svd, seed):
    options, data, weighed = draw_run(seed, noise=0)
    run = svd(*data, scoreRank=3, **options)
    assert run["status"] == "ok" and run["error.againstComplete"] < 1e-6, run.stderr
    if options["algorithm"] == "cca":
        np.testing.assert_allclose(run.matrix("sigma")[0], correlate(*weighed, 3), atol=1e-8)
        return
    matrix = weighed[0] @ weighed[1].conj().T if len(data) == 2 else weighed[0]
    assert angle(run.matrix("u"), matrix, 3) < 1e-6
    values = np.linalg.svd(matrix, compute_uv=False)
    np.testing.assert_allclose(run.matrix("sigma")[0, :3], values[:3], atol=1e-7 * values[0])
    if len(data) == 2:
        np.testing.assert_allclose(rebuild(run), matrix, atol=1e-6 * values[0])


@pytest.mark.parametrize("seed", range(70, 140))
def test_noisy_data_is_ok_and_its_miss_of_the_complete_data_is_reported(svd, seed):
    options, data, weighed = draw_run(seed, noise=0.03)
    run = svd(*data, scoreRank=3, trace=True, **options)
    assert run["status"] == "ok", run.stderr
    if options["algorithm"] == "cca":
        complete = correlate(*weighed, options["rank"] or NODES)
        miss = abs(run.matrix("sigma")[0, :3] - complete[:3]).max()
    else:
        matrix = weighed[0] @ weighed[1].conj().T if len(data) == 2 else weighed[0]
        miss = angle(run.matrix("u"), matrix, 3)
        assert options["rank"] > 0 or run.table("tracking").sigmaError.max() < 1e-6
    assert run["error.againstComplete"] == pytest.approx(miss, abs=1e-9)
    assert options["rank"] > 0 or run["error.sigma"] < 1e-6
    assert "window" not in options or miss < 1e-6  # A window holds no estimate


@pytest.mark.parametrize("algorithm", [*PRODUCTS, "cca"])
def test_a_rebooted_node_uses_no_reading_of_y_from_the_time_when_it_was_off(svd, algorithm):
    x, y = (low_rank(seed, noise=0.01, offset=3) for seed in (1, 2))
    poisoned = y.copy()
    poisoned[4, :61] *= -3
    first, second = (svd(x, each, algorithm=algorithm, rank=3, center=True, reboot="4@0s-605s")
                     for each in (y, poisoned))
    np.testing.assert_array_equal(first.matrix("v"), second.matrix("v"))
    np.testing.assert_allclose(second.matrix("means"), first.matrix("means"), atol=1e-12)
    assert first["error.againstComplete"] < 0.02 < second["error.againstComplete"]


@pytest.mark.parametrize("algorithm", PRODUCTS)
def test_a_product_goes_on_in_32_bits(svd, algorithm):
    x, y = (np.tile(low_rank(seed), 3) for seed in (3, 4))
    run = svd(x, y, algorithm=algorithm, rank=3, arithmetic=32, accuracy=1e-3,
              outage="2@205s-705s", reboot="0@405s-505s")
    assert run["status"] == "ok" and angle(run.matrix("u"), x @ y.T, 3) < 1e-3


def test_a_window_takes_in_what_it_still_holds_of_an_outage(svd):
    run = svd(low_rank(5), algorithm="raEvd", window=20, scoreRank=3, outage="4@305s-905s")
    assert "its readings count again from sample 72" in run.stderr
    assert run.table("nodes").availability[4] == pytest.approx(1 - (72 - 31) / SAMPLES)


def test_a_node_that_has_not_sensed_a_whole_window_is_left_out(svd):
    x = low_rank(5, noise=0.1)
    run = svd(x, algorithm="raEvd", window=40, scoreRank=3, reboot="4@305s-905s")
    assert run["status"] == "ok" and "came back too late" in run.stderr
    assert angle(run.matrix("u"), np.delete(x, 4, 0)[:, -40:], 3) < 1e-8


@pytest.mark.parametrize("radio", ["ideal", "graph"])
@pytest.mark.parametrize("algorithm", ["pmSvd1", "pmSvd2"])
def test_a_power_method_starts_again_among_those_that_have_every_sample(svd, algorithm, radio):
    x = low_rank(6, rank=2)[:, :12]
    data = (x, x.conj()) if algorithm == "pmSvd2" else (x,)
    options = dict(algorithm=algorithm, radio=radio, powerIterations=60, outage="2@25s-65s",
                   reboot="4@35s-45s", **({"rank": 2} if algorithm == "pmSvd1" else {}))
    phases = svd(*data, **options).table("phases")
    run = svd(*data, fail=f"8@{phases.endSeconds.iloc[-40] - 1e-3}s", **options)
    rest = np.delete(x, [4, 8], 0)
    matrix = rest @ rest.T if algorithm == "pmSvd2" else rest
    assert run["status"] == "ok" and angle(run.matrix("u"), matrix, 1) < 1e-8
    assert run.matrix("sigma")[0, 0] == pytest.approx(np.linalg.norm(matrix, 2), rel=1e-9)


def test_a_plugin_outlives_nodes_takes_them_back_centres_and_forgets(svd):
    # The subspace changes after 100 samples, and has an offset outside it.
    old, new = (np.tile(low_rank(seed, rank=2), 5) for seed in (7, 8))
    x = np.hstack([old[:, :100], new]) + 5
    options = dict(radio="graph", rank=2, fail="8@505s", outage="2@3005s-3505s",
                   reboot="0@0s-205s,4@4005s-4105s", **OJA)
    run = svd(x, center=True, forget=0.9, **options)
    assert run["status"] == "ok" and angle(run.matrix("u"), new[:8], 2) < 1e-6
    assert run["error.againstComplete"] < 1e-6
    assert angle(svd(x, **options).matrix("u"), new[:8], 2) > 0.1


@pytest.mark.parametrize("options", [
    dict(algorithm="directSvd1"), dict(algorithm="raEvd", forget=0.99),
    dict(algorithm="directSvd2"), dict(algorithm="mergeSvd", block=10),
    dict(algorithm="collect", block=10)])
def test_a_motes_memory_does_not_grow_with_the_samples_or_the_returns(dsvd, options):
    def measure(samples):
        absences = [f"{start}s-{start + 20}s" for start in range(50, samples - 99, 100)]
        run = dsvd("svd", radio="ideal", nodes=9, topology="grid", rank=3, samples=samples,
                   sampleInterval="1s", outage=",".join(f"4@{each}" for each in absences[::2]),
                   reboot=",".join(f"8@{each}" for each in absences[1::2]), **options)
        assert run["status"] == "ok" and len(run.table("members")) == 2 * len(absences)
        return run.table("nodes").peakBytes[1:].max()  # The sink of collect keeps all samples

    assert measure(3000) <= 1.1 * measure(600)


@pytest.mark.parametrize("mac", ["csma", "tsch"])
def test_the_nodes_keep_only_what_a_gateway_has_missed(svd, mac):
    x = np.tile(low_rank(9, noise=0.1), 5)
    options = dict(algorithm="collect", block=10, gateway=True, outage="0@4005s-4305s",
                   rank=3, radio="graph", mac=mac)
    run = svd(x, reboot="8@4105s-4155s", **options)
    assert run["status"] == "ok" and run["error.againstComplete"] < 0.01
    assert run["cost.peakBytes"] < 8 * 350 and run["cost.availability"] > 0.99
    run = svd(x, fail="0@5505s", **options)
    assert run["status"] == "ok" and angle(run.matrix("u"), x[1:], 3) < 1e-10
