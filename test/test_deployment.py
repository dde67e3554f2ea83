"""Long runs: their duration, churn and batteries, and the figures that say how they went."""

import re

import numpy as np
import pandas as pd
import pytest
from tools import tool

DAY = 86400
FIELD = dict(radio="graph", mote="cc2650", sleep=True, nodes=10, degree=8, sampleInterval="60s",
             algorithm="raEvd", rank=2)


@pytest.fixture
def ideal(dsvd):
    usual = dict(radio="ideal", nodes=6, algorithm="raEvd", rank=2, sampleInterval="10s")
    return lambda **options: dsvd("svd", **usual | options)


def list_absences(run):
    members = run.table("members")
    members["until"] = members.groupby("node").seconds.shift(-1)
    return members[members.event == "left"]


@pytest.mark.parametrize("duration, samples", [("40s", 4), ("41s", 5), ("3min", 18)])
def test_a_duration_cuts_a_file_or_repeats_it(ideal, write, duration, samples):
    x = np.random.default_rng(1).normal(size=(6, 7))
    run = ideal(data=write("x.csv", x), duration=duration, rank=0)
    expected = np.linalg.svd(np.tile(x, 3)[:, :samples], compute_uv=False)
    np.testing.assert_allclose(run.matrix("sigma")[0, :4], expected[:4])
    assert run["data.samples"] == samples and ("repeats" in run.stderr) == (samples > 7)


def test_a_duration_counts_radars_trials(dsvd):
    run = dsvd("radar", radio="ideal", nodes=4, samples=8, duration="1min", sampleInterval="5s")
    assert len(run.table("statistics")) == 12


def test_churn_has_its_rate_and_its_downtime(ideal):
    run = ideal(nodes=20, duration="2d", sampleInterval="60s", churn=6, downtime="30min")
    absences = list_absences(run)
    lengths = (absences.until - absences.seconds).dropna()
    assert len(absences) == pytest.approx(20 * 2 * 6, rel=0.2)
    assert lengths.mean() == pytest.approx(1800, rel=0.2)
    assert lengths.std() == pytest.approx(1800, rel=0.3)
    assert run.table("timeline").alive.mean() == pytest.approx(20 * (1 - 6 / 48), rel=0.03)


def test_churn_is_the_same_for_another_algorithm_and_a_longer_run(ideal):
    def leaves(**options):
        absences = list_absences(ideal(churn=40, downtime="2min", **options))
        return absences[absences.seconds < 3500][["node", "sample"]].values.tolist()

    first = leaves(duration="1h")
    assert len(first) > 5 and first == leaves(duration="2h", algorithm="directSvd1")
    assert first != leaves(duration="1h", RngRun=2)


def test_churn_spares_a_gateway_and_what_was_asked_for(dsvd):
    run = dsvd("svd", **FIELD, duration="6h", churn=30, downtime="2min", gateway=True,
               fail="1@1h", outage="2@1h-3h", expect=None)
    absences = list_absences(run)
    assert set(absences.node) == set(range(1, 10)) and "was to" not in run.stderr
    assert absences.query("node == 1").seconds.max() < 3700
    assert absences.query("node == 2 and 3700 < seconds < 10800").empty


def test_availability_leaves_out_what_a_node_takes_while_it_listens(ideal):
    run = ideal(samples=100, reboot="3@95s-195s", fail="4@795s")
    listened = int(re.search(r"estimate of its samples 0 to (\d+)", run.stderr)[1]) + 1 - 20
    assert listened == 2 + 16
    assert run["cost.availability"] == pytest.approx(1 - listened / (600 - 10 - 20))
    np.testing.assert_allclose(run.table("nodes").availability, [1, 1, 1, 1 - listened / 90, 1, 1])


@pytest.mark.parametrize("options, lost", [
    (dict(outage="3@95s-295s"), 20 + 1),  # It is admitted with the first sample after its return
    (dict(algorithm="mergeSvd", block=10, fail="3@255s"), 6),
    (dict(algorithm="collect", block=10, outage="3@95s-295s"), 0),
    (dict(algorithm="collect", block=10, reboot="3@145s-295s"), 5),
    (dict(algorithm="pmSvd1", fail="3@255s"), 26)])
def test_availability_counts_the_readings_that_no_result_had(ideal, options, lost):
    taken = 26 if "fail" in options else 85 if "reboot" in options else 100
    run = ideal(samples=100, **options)
    assert run["cost.availability"] == pytest.approx(1 - lost / (500 + taken))


def test_a_gap_is_no_reading(ideal, write):
    x = pd.DataFrame(np.random.default_rng(1).normal(size=(100, 6)), columns=list("abcdef"))
    x.loc[15:24, "d"] = x.loc[50:59, "a"] = np.nan
    run = ideal(data=write("x.csv", x.to_csv(index=False)), outage="d@95s-295s")
    assert run["cost.availability"] == pytest.approx(1 - 11 / 580)


@pytest.mark.parametrize("options", [
    dict(), dict(center=True, forget=0.9), dict(algorithm="directSvd2", complex=True),
    dict(algorithm="mergeSvd", block=7, center=True)])
def test_the_timeline_has_the_errors_that_a_shorter_run_ends_with(ideal, write, options):
    x, y = np.random.default_rng(2).normal(size=(2, 6, 70)) * 0.7 ** np.arange(6)[:, None]
    files = dict(data=write("x.csv", x))
    if options.pop("complex", False):
        files = dict(data=write("x.csv", x + 1j * y), dataY=write("y.csv", y))
    moments = ideal(**files, **options, fail="2@55s").table("timeline")
    for samples in 21, 49, 70:
        error = ideal(**files, **options, fail="2@55s", samples=samples)["error.subspace"]
        np.testing.assert_allclose(moments[moments["sample"] == samples - 1].subspaceError, error,
                                   atol=1e-12)
        assert (moments["sample"] == samples - 1).any()


def test_the_timeline_shows_a_stall_and_adds_up_to_the_summary(dsvd):
    away = ",".join(f"{node}@3000s-4000s" for node in range(6))
    run = dsvd("svd", **FIELD, duration="3h", outage=away, reboot="9@2h-150min", battery=100)
    moments = run.table("timeline")
    assert list(moments) == "seconds sample alive members ageSeconds joules subspaceError".split()
    assert 500 < len(moments) <= 1000 and np.ptp(np.diff(moments.seconds[:-1])) < 1e-6
    np.testing.assert_allclose(moments.ageSeconds, moments.seconds - 60 * moments["sample"], atol=2)
    assert moments.ageSeconds.max() > 1000 and moments.ageSeconds.median() < 60
    assert (moments.alive == np.where(moments.seconds.between(7200, 8999), 9, 10)).all()
    assert moments.query("7300 < seconds < 9000").members.eq(9).all()
    assert moments.joules.is_monotonic_increasing
    last, nodes = moments.iloc[-1], run.table("nodes")
    assert last.joules == pytest.approx(run["cost.energyJoules"])
    assert last.subspaceError == run["error.againstComplete"]
    np.testing.assert_allclose(run.table("batteries").iloc[-1, 1:],
                               np.quantile(100 - nodes.energyJoules, [0, 0.5, 1]))


def test_a_run_that_outlasts_its_samples_keeps_to_a_thousand_rows(dsvd):
    moments = dsvd("svd", nodes=5, degree=3, samples=400, algorithm="raEvd", radio="graph",
                   delay="100ms").table("timeline")
    assert 500 <= len(moments) <= 1000 and np.ptp(np.diff(moments.seconds[:-1])) < 1e-6


def test_a_run_goes_on_as_batteries_empty(dsvd):
    run = dsvd("svd", **FIELD, duration="1d", battery=1, expect=3)
    lifetimes = np.sort(run.table("nodes").lifetimeSeconds)
    assert run["cost.tenthGoneSeconds"] == run["cost.lifetimeSeconds"] == lifetimes[0]
    assert run["cost.halfGoneSeconds"] == lifetimes[4]
    assert run.table("phases").endSeconds.max() > lifetimes[0] + 600
    assert re.search(r"a tenth of the nodes after \d+ s, and half", run.stdout)


def test_a_flat_battery_is_replaced_and_its_node_comes_back(dsvd):
    run = dsvd("svd", **FIELD, duration="2d", battery=4, replace="20min",
               mains="0,1,2,3,4,5,6,7,9")
    first = run.table("nodes").lifetimeSeconds[8]
    absences = list_absences(run).query("node == 8")
    assert len(absences) > 1 and absences.seconds.iloc[0] == pytest.approx(first, abs=70)
    assert absences.until.iloc[0] == pytest.approx(first + 1200, abs=200)
    spent = run.table("nodes").energyJoules[8]
    assert len(absences) <= spent / 4 + 1e-3 < len(absences) + 1
    assert run["cost.lifetimeSeconds"] == first and run["cost.halfGoneSeconds"] is None
    batteries = run.table("batteries").set_index("seconds").lowestJoules
    assert batteries[first:first + 1200].eq(0).all() and batteries[first + 1200:].max() > 2


BLOCKS = dict(mac="tsch", sampleInterval="31s", gateway=True, rank=4, battery=20000)
STORED = BLOCKS | dict(algorithm="lanczos", mote="nrf52840", nodes=9, samples=240)
CODED = BLOCKS | dict(algorithm="collect", mote="cc2650", resolution=0.001)


def test_under_churn_one_long_block_has_the_figures_of_the_whole_run(dsvd):
    calm, run = (dsvd("svd", **STORED, churn=churn) for churn in (0, 1e-6))
    for key in "cost.dutyCycle", "cost.lifetimeSeconds":
        assert run[key] == pytest.approx(calm[key], rel=0.1)
    assert "too short" in run.stderr  # To know what a reboot costs


def test_the_set_up_ends_without_a_node_that_gets_its_place_with_the_first_block(dsvd):
    run = dsvd("svd", **STORED, outage="5@0s-1000s", fail="3@2000s")
    assert run["cost.setUpSeconds"] < run["cost.firstSampleSeconds"] < 1000
    calm = dsvd("svd", **STORED, fail="3@2000s")
    assert run["cost.lifetimeSeconds"] == pytest.approx(calm["cost.lifetimeSeconds"], rel=0.3)
    assert "too short" in run.stderr


@pytest.mark.parametrize("seed, downtime", [(5083, "10min"), (5167, "1h")])
def test_nodes_that_reboot_between_blocks_do_not_keep_each_others_time(dsvd, seed, downtime):
    run = dsvd("svd", **CODED, environment="office", samples=960, block=480, churn=1,
               downtime=downtime, RngRun=seed)
    assert run["status"] == "ok" and run["cost.worstRepairSeconds"] < 180


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_node_that_lost_the_time_between_blocks_finds_it_before_the_next(dsvd, seed):
    options = CODED | dict(topology="complete", nodes=4, samples=1440, block=480, RngRun=seed)
    calm, run = dsvd("svd", **options), dsvd("svd", **options, outage="3@16000s-25000s")
    assert run["status"] == "ok" and run["cost.repairs"] == 0
    assert run["cost.dutyCycle"] == pytest.approx(calm["cost.dutyCycle"], rel=0.1)


def test_under_churn_a_lifetime_includes_the_repairs(dsvd):
    run = dsvd("svd", **FIELD, duration="6h", churn=8, downtime="1min", battery=1000, expect=None)
    watts = run["cost.busiestNodeJoules"] / run["cost.simulatedSeconds"]
    assert run["cost.repairs"] > 10 and "too short" not in run.stderr
    assert run["cost.lifetimeSeconds"] == pytest.approx(1000 / watts, rel=0.1)


@pytest.mark.parametrize("program, arguments, message", [
    ("svd", "--duration=1d", "needs a --sampleInterval"),
    ("svd", "--duration=1d --sampleInterval=1h --samples=3", "give one"),
    ("svd", "--duration=300d --sampleInterval=1ms", "raise --sampleInterval"),
    ("svd", "--churn=1", "needs a --sampleInterval"),
    ("svd", "--churn=-1", "at least 0"),
    ("svd", "--sampleInterval=1h --churn=6 --downtime=2h", "no quorum on average; lower --churn"),
    ("svd", "--sampleInterval=1h --downtime=2h", "without --churn"),
    ("svd", "--sampleInterval=1h --replace=2h", "needs --battery"),
    ("svd", "--sampleInterval=1h --churn=1 --consensus=average", "--consensus=tree"),
    ("localize", "--churn=1", "does its work once"),
    ("consensus", "--duration=1d", "does its work once")])
def test_bad_input_exits_2_with_the_cause(dsvd, program, arguments, message):
    run = dsvd(program, *arguments.split(), expect=2)
    assert message in run.stderr and not run.folder.exists()


def test_a_study_can_give_a_downtime_with_no_churn(ideal):
    assert ideal(churn=0, downtime="5min")["cost.availability"] == 1


def test_the_report_draws_a_deployment_and_shows_days(dsvd):
    run = dsvd("svd", **FIELD, duration="4h", churn=4, battery=100, expect=None)
    tool("report", run.folder)
    page = (run.folder / "report.html").read_text()
    assert (run.folder / "report-files" / "deployment.pdf").exists()
    days = f"{run['cost.lifetimeSeconds'] / DAY:.4g}"
    assert re.search(rf"Battery lifetime \(days\)</td>\s*<td[^>]*>{days}<", page)
