"""What people do with a PCA: rebuild the data, fill gaps, raise alarms and correlate."""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from scipy.linalg import subspace_angles
from test_files import npy
from tools import load_run, tool

TRACKERS = ["raEvd", "raSvd1", "directSvd1"]


def normal(random, shape, is_complex=False):
    return random.normal(size=shape) + (1j * random.normal(size=shape) if is_complex else 0)


def low_rank(seed, samples, sensors=12, rank=3, is_complex=False):
    """Stationary and Gaussian, with a row for each sample."""
    random = np.random.default_rng(seed)
    signals = normal(random, (samples, rank), is_complex)
    return (signals @ normal(random, (rank, sensors), is_complex)
            + 0.05 * normal(random, (samples, sensors), is_complex))


def rms(values):
    assert values.size > 0
    return np.sqrt(np.mean(np.abs(values) ** 2))


@pytest.fixture
def svd(dsvd, write):
    return lambda data, **options: dsvd("svd", **{
        "radio": "ideal", "algorithm": "directSvd1", "data": write("x.npy", npy(data)), **options})


def fill(data, run):
    """The data with the run's filled.csv in its gaps, which that must cover exactly."""
    filled = load_run(run.folder)["filled"]
    at = (filled["sample"].to_numpy(), filled.sensor.astype(int).to_numpy())
    assert np.isnan(data[at]).all() and len(filled) == np.isnan(data).sum() == run["data.gaps"]
    whole = data.copy()
    whole[at] = filled.value
    return whole


def alarm_mask(run, shape):
    alarms = load_run(run.folder)["alarms"]
    assert (alarms.residual.abs() > alarms.threshold).all() and len(alarms) == run["alarms.count"]
    mask = np.zeros(shape, bool)
    mask[alarms["sample"], alarms.sensor.astype(int)] = True
    return mask


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("options", [
    {}, dict(center=True), dict(center=True, forget=0.9), dict(algorithm="collect", center=True),
    dict(algorithm="raSvd1", center=True, forget=0.95, window=9)], ids=str)
def test_the_data_is_rebuilt_from_a_result_folder(svd, options, is_complex):
    data = low_rank(1, 30, 5, is_complex=is_complex) + 20
    rebuilt = load_run(svd(data, **options).folder).rebuild()
    kept = options.get("window", 30)
    np.testing.assert_allclose(rebuilt[-kept:], data[-kept:], atol=1e-7)
    assert rebuilt[:-kept].isna().all().all()


def test_a_lower_rank_rebuilds_the_best_approximation(svd):
    data = low_rank(2, 30, 6) + 20
    run = load_run(svd(data, center=True).folder)
    np.testing.assert_allclose(run["means"]["mean"], data.mean(axis=0))
    u, sigma, vh = np.linalg.svd(data - data.mean(axis=0))
    np.testing.assert_allclose(run.rebuild(2), u[:, :2] * sigma[:2] @ vh[:2] + data.mean(axis=0))
    with pytest.raises(ValueError, match="with its V"):
        load_run(svd(data, algorithm="raEvd").folder).rebuild()


@pytest.mark.parametrize("options", [
    *(dict(algorithm=name, rank=3) for name in TRACKERS), dict(rank=3, center=True, forget=0.99),
    dict(rank=0), dict(algorithm="raSvd1", window=100),
    dict(rank=3, consensus="chebyshev", agree=False)], ids=str)
@pytest.mark.parametrize("is_complex", [False, True])
def test_gaps_are_filled_from_the_other_sensors(svd, options, is_complex):
    truth = low_rank(3, 250, is_complex=is_complex)
    data = truth.copy()
    data[150:220, 4] = np.nan
    data[np.random.default_rng(4).integers(60, 250, 99), np.arange(99) % 12] = np.nan
    run = svd(data, gaps="estimate", **options)
    whole = fill(data, run)
    assert run["status"] == "ok" and rms((whole - truth)[np.isnan(data)]) < 0.25
    if len(options) == 1:
        np.testing.assert_allclose(run.table("reference").sigma, np.linalg.svd(whole)[1])


def test_held_gaps_are_listed_too(svd):
    data = np.array([[np.nan, 1], [2, np.nan], [3, 4]])
    np.testing.assert_array_equal(fill(data, svd(data)), [[2, 1], [2, 1], [3, 4]])


def test_only_a_sample_with_gaps_takes_more_than_one_extra_sum(svd):
    data = low_rank(5, 40)
    options = dict(rank=3, reorthogonalize="never", radio="graph")
    plain = svd(data, **options)
    data[[10, 20, 20], [0, 1, 2]] = np.nan
    run = svd(data, gaps="estimate", **options)
    assert run["cost.sums"] == plain["cost.sums"] + 40 + 2 * (9 + 4)
    assert run["cost.phases"] == plain["cost.phases"] + 2 * 2
    assert run["cost.framesSent"] > plain["cost.framesSent"]


def test_a_fill_does_not_depend_on_later_readings(svd):
    data = low_rank(6, 80)
    data[40:60, 3] = np.nan
    whole = fill(data, svd(data, gaps="estimate", rank=3))
    np.testing.assert_array_equal(fill(data[:50], svd(data[:50], gaps="estimate", rank=3)),
                                  whole[:50])


def test_gaps_and_alarms_survive_owners_loss_and_a_death(svd, write):
    truth = low_rank(7, 150)
    data = truth.copy()
    data[70:140, 4] = data[60:80, 11] = np.nan
    data[90, 10] += 3
    owners = write("o.csv", "sensor,node\n" + "".join(f"{i},{i // 2}\n" for i in range(12)))
    run = svd(data, gaps="estimate", alarm=0.001, rank=3, radio="graph", topology="complete",
              loss=0.2, owners=owners, sampleInterval="10s", fail="5@1000.01s", trace=True)
    assert run["status"] == "ok" and alarm_mask(run, data.shape)[90, 10]
    assert rms((fill(data, run) - truth)[np.isnan(data)]) < 0.25
    assert run.table("tracking").sigmaError.iloc[-1] == pytest.approx(run["error.sigma"], rel=1e-4)


@pytest.mark.parametrize("options, cause", [
    (dict(alarm=0.01), "give a --rank below 12"),
    (dict(alarm=0.01, algorithm="collect", rank=2), "--alarm does not apply to collect"),
    (dict(gaps="estimate", algorithm="pmSvd1"), "--gaps does not apply to pmSvd1"),
    (dict(columnsY="1"), "without --dataY")], ids=range(4))
def test_what_cannot_be_done_is_refused(svd, options, cause):
    assert cause in svd(low_rank(8, 9), expect=2, **options).stderr


@pytest.mark.parametrize("algorithm", TRACKERS)
def test_a_spike_raises_an_alarm_with_no_extra_frame(svd, algorithm):
    data = low_rank(9, 100)
    data[80, 5] += 3
    options = dict(algorithm=algorithm, rank=3, radio="graph")
    run, plain = svd(data, alarm=0.001, gaps="hold", **options), svd(data, **options)
    assert run.table("alarms").sort_values("residual").values[-1, :2].tolist() == [80, 5]
    assert alarm_mask(run, data.shape)[80].sum() <= 3  # Most of the others hear an echo
    for key in "cost.sums", "cost.framesSent", "cost.bytesSent", "error.sigma":
        assert run[key] == plain[key]


def test_too_few_samples_for_alarms_get_a_warning(svd):
    assert "no reading was judged" in svd(low_rank(10, 30), alarm=0.01, rank=3).stderr


@pytest.mark.parametrize("share, is_complex", [(0.001, False), (0.02, False), (0.001, True)])
def test_gaussian_data_raises_about_the_share_that_was_asked_for(svd, share, is_complex):
    data = low_rank(11, 4000, 20, is_complex=is_complex)
    run = svd(data, alarm=share, rank=3, forget=0.998, algorithm="raEvd")
    assert share / 1.5 < alarm_mask(run, data.shape).mean() < 1.5 * share


@pytest.fixture
def lab(real_data):
    return np.loadtxt(real_data / "intel-lab" / "temperatures.txt")


def test_spikes_in_the_intel_labs_data_raise_alarms(svd, lab):
    random = np.random.default_rng(12)
    spikes = np.zeros(lab.shape, bool)
    spikes[random.choice(np.arange(100, len(lab)), 200, False), random.integers(0, 52, 200)] = True
    raised = alarm_mask(svd(lab + 3 * spikes, rank=8, alarm=0.001, forget=0.998), lab.shape)
    assert raised[spikes].mean() > 0.9 and raised[~spikes].mean() < 0.01


@pytest.mark.parametrize("kind", ["outages", "at random"])
def test_gaps_in_the_intel_labs_data_are_filled_better_than_by_holding(svd, lab, kind):
    random = np.random.default_rng(13)
    # The first morning is left whole: before it, nothing shows which rooms the sun reaches.
    since = np.arange(len(lab))[:, None] - random.integers(1200, len(lab) - 700, 52)
    gaps = (0 <= since) & (since < 700) if kind == "outages" else random.random(lab.shape) < 0.2
    data = np.where(gaps, np.nan, lab)
    held = rms((pd.DataFrame(data).ffill().bfill().to_numpy() - lab)[gaps])
    error = rms((fill(data, svd(data, rank=8, gaps="estimate")) - lab)[gaps])
    assert error < (0.8 if kind == "outages" else held)


def correlated(seed, is_complex, samples=60):
    random = np.random.default_rng(seed)
    x = normal(random, (samples, 5), is_complex) + 7
    return x, x[:, :2] @ normal(random, (2, 3), is_complex) + normal(random, (samples, 3))


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("options", [
    dict(radio="graph", loss=0.3), dict(radio="lrwpan", loss=0.2, center=True),
    dict(radio="graph", loss=0.2, consensus="robustPushSum", tolerance=1e-13)], ids=str)
def test_cca_gives_the_principal_angles_under_loss(svd, write, options, is_complex):
    x, y = correlated(14, is_complex, 25)
    run = svd(x, algorithm="cca", dataY=write("y.npy", npy(y)), **options)
    if "center" in options:
        x, y = x - x.mean(axis=0), y - y.mean(axis=0)
    cosines = np.cos(subspace_angles(x, y))[::-1]
    np.testing.assert_allclose(run.matrix("sigma"), [cosines] * 5, rtol=0, atol=1e-9)
    a, b = x @ run.matrix("u").conj(), y @ run.matrix("v").conj()
    np.testing.assert_allclose(a.conj().T @ b, np.diag(cosines), atol=1e-8)
    assert run["status"] == "ok" and run["error.sigma"] < 1e-9


def test_cca_takes_different_sensors_from_one_file_or_two(dsvd, write):
    x, y = correlated(15, False)
    left, right = pd.DataFrame(x, columns=list("abcde")), pd.DataFrame(y, columns=list("fcg"))
    both = write("both.csv", left.join(right, rsuffix="2").to_csv(index=False))
    for nodes, options in [
            (7, dict(data=write("x.csv", left.to_csv()), dataY=write("y.csv", right.to_csv()))),
            (8, dict(data=both, dataY=both, columns="1-5", columnsY="6-8"))]:
        run = dsvd("svd", algorithm="cca", radio="graph", **options)
        np.testing.assert_allclose(run.matrix("sigma")[0], np.cos(subspace_angles(x, y))[::-1])
        assert run["network.nodes"] == nodes and list(run.table("u").sensor) == list("abcde")
        weights = run.table("v").set_index("sensor").rename({"c2": "c"})
        np.testing.assert_allclose(np.linalg.norm(right @ weights, axis=0), 1)


def test_two_logs_are_resampled_from_one_start(dsvd, write):
    x = write("x.csv", "time,a\n0,1\n10,2\n20,4\n30,8\n")
    y = write("y.csv", "time,b\n12,5\n21,3\n39,9\n")
    run = dsvd("svd", algorithm="cca", radio="ideal", data=x, dataY=y, resample="10s", center=True)
    assert run.matrix("sigma")[0, 0] == pytest.approx(np.corrcoef([1, 2, 4, 8], [5, 5, 3, 9])[0, 1])
    assert run.table("filled").values.tolist() == [[0, "b", 5, "Y"]]


def test_cca_is_judged_at_a_lower_rank_too(dsvd):
    options = dict(algorithm="cca", radio="graph", nodes=8, samples=40)
    np.testing.assert_allclose(dsvd("svd", **options).matrix("sigma")[0], 0.9 ** np.arange(1, 9))
    assert dsvd("svd", rank=3, center=True, forget=0.98, **options)["status"] == "ok"
    run = dsvd("svd", rank=3, consensus="pushSum", loss=0.2, **options)
    assert run["status"] == "inaccurate" and "the correlations are up to" in run.stderr


def test_the_radar_refuses_cca(dsvd):
    assert "is no SVD" in dsvd("radar", algorithm="cca", expect=2).stderr


def test_the_report_of_cca_maps_both_weights_and_shows_the_gaps(svd, write):
    x, y = correlated(16, True)
    x[20:30, 2] = np.nan
    run = svd(x, algorithm="cca", dataY=write("y.npy", npy(y[:, :1])))
    assert tool("report", run.folder).stderr == ""
    assert {path.stem for path in (run.folder / "report-files").glob("*.pdf")} - {"tree"} == {
        "spectrum", "map-u", "map-v", "gaps", "filled", "phases", "network"}


@pytest.mark.parametrize("options", [dict(algorithm="directSvd1", gaps="estimate"),
                                     dict(algorithm="mergeSvd", radio="graph")])
def test_the_miss_in_the_datas_unit_is_that_of_the_rebuilt_readings(dsvd, options):
    path = ROOT / "test" / "cases" / "outage.csv"
    options = dict(data=path, radio="ideal", rank=2, center=True) | options
    run = dsvd("svd", **options)
    rebuilt = load_run(run.folder).rebuild()
    miss = (rebuilt - pd.read_csv(path)[rebuilt.columns]).to_numpy()
    assert np.isnan(miss).any()
    assert run["error.rms"] == pytest.approx(np.sqrt(np.nanmean(miss**2)))
    assert run["error.worst"] == pytest.approx(np.nanmax(abs(miss)))
    assert dsvd("svd", **options | dict(algorithm="directSvd1", forget=0.9))["error.rms"] is None
