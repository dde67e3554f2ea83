"""A log that can be misread is read right, or refused with advice that leads to the right value."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from test_files import product
from test_loggers import CASES, READINGS, case

PLAIN = pd.read_csv(CASES / "plain.csv", index_col="time", parse_dates=True)
P = [3.136531, 1.065048, 0.880590]
PCA = dict(algorithm="directSvd1", center=True)


def advised(refusal, option):
    """The first value that a message gives for the option, as a shell would pass it on."""
    given = re.search(rf"--{option}(=(?:'[^']*'|[^\s;,']|,(?! ))+)?", refusal.stderr)
    assert given, refusal.stderr
    return {option: shlex.split(given[0])[0].partition("=")[2] or True}


def melt(table):
    return table.rename_axis("time").stack().rename_axis(["time", "sensor"]).rename("value")


@pytest.mark.parametrize("name, options, line, option, values", [
    ("plain.csv", {}, None, None, P),
    ("toa5.dat", {}, None, None, P),
    ("units-in-cells.csv", {}, None, None, P),
    ("one-code.csv", {}, 52, "gapCode", [29.64]),
    ("uptime-column.csv", {}, 26, "skipColumns", [6.637849, 5.570254, 3.168031]),
    ("dst-local.csv", dict(resample="20min"), 20, "timeZone", P),
    ("dst-local.csv", dict(resample="20min"), 20, "timeOrder", P),
    ("dst-local.csv", {}, 20, "timeZone", P),
    ("reboot-uptime.csv", dict(resample="10s"), 9, "timeOrder", P),
    ("reboot-counter.csv", {}, 27, "timeOrder", P),
    ("influx-two-fields.csv", {}, 41, "where", P),
    ("influx-two-fields.csv", dict(resample="10min"), 41, "where", P),
    ("rig.lvm", {}, 16, "firstRow", [9.607821, 8.152181, 3.137777]),
])
def test_a_log_gives_the_right_values_at_once_or_on_our_advice(dsvd, name, options, line, option,
                                                               values):
    options = dict(radio="ideal", data=CASES / name, **PCA, **options)
    if option:
        refusal = dsvd("svd", expect=2, **options)
        assert re.search(rf"{name}.* line {line}\b", refusal.stderr), refusal.stderr
        options |= advised(refusal, option)
    sigma = dsvd("svd", **options).matrix("sigma")[0]
    np.testing.assert_allclose(sigma[:len(values)], values, atol=5e-3 if len(values) < 3 else 1e-6)


def test_a_stray_date_is_refused_with_its_line_and_can_be_left_out(read):
    refusal = read(case("clock-1970.csv"), resample="10min", expect=2)
    assert "line 24:" in refusal.stderr
    run = read(case("clock-1970.csv"), resample="10min", **advised(refusal, "skipBadRows"))
    expected = PLAIN.copy()
    expected.iloc[7, 1] = expected.iloc[6, 1]
    np.testing.assert_allclose(product(run), expected)


def test_links_that_run_one_way_are_named_and_can_be_mirrored(dsvd):
    options = dict(radio="graph", links=CASES / "uplinks-only.k7", channel=11, samples=5)
    refusal = dsvd("svd", expect=2, **options)
    assert "one way" in refusal.stderr
    run = dsvd("svd", **options, **advised(refusal, "mirrorLinks"))
    links = run.table("links")
    assert sorted(zip(links["from"], links.to)) == sorted(zip(links.to, links["from"]))
    assert (run["status"], list(links.delivery)) == ("ok", pytest.approx([0.95] * 10))


def test_a_link_that_is_listed_both_ways_is_not_mirrored(dsvd, write):
    run = dsvd("svd", radio="graph", samples=3, mirrorLinks=True,
               links=write("l.csv", "from,to,delivery\n1,2,0.9\n2,1,0.8\n3,2,0.7\n"))
    assert run.table("links").values.tolist() == [
        [1, 2, 0.9], [2, 1, 0.8], [2, 3, 0.7], [3, 2, 0.7]]


@pytest.mark.parametrize("form, options", [
    ("%F %T", dict(timeZone="America/New_York")), ("%F %T%z", {}),
    ("%F %T %Z", dict(timeZone="America/New_York")),
    ("%d.%m.%Y %H:%M %Z", dict(timeFormat="%d.%m.%Y %H:%M %Z", timeZone="America/New_York"))])
@pytest.mark.parametrize("start, step", [("2030-11-03 00:20", "20min"), ("2030-11-02 20:00", "1h"),
                                         ("2030-03-10 00:20", "20min")])
def test_a_change_of_summer_time_neither_joins_samples_nor_parts_them(
        read, form, options, start, step):
    times = pd.date_range(start, periods=12, freq=step, tz="America/New_York").strftime(form)
    table = PLAIN.set_axis(times.rename("time"))
    for content in table.to_csv(), melt(table).to_csv(), melt(table)[::-1].to_csv():
        run = read(content, resample=step, **options)
        names = run.table("u").sensor
        np.testing.assert_allclose(product(run), PLAIN[names])
    if "%Z" in form:
        unplaced = {name: value for name, value in options.items() if name != "timeZone"}
        assert "--timeZone" in read(content, resample=step, expect=2, **unplaced).stderr


@pytest.mark.parametrize("seed", range(6))
def test_time_that_runs_backwards_is_never_averaged(read, seed):
    random = np.random.default_rng(seed)
    starts = np.sort(random.choice(np.arange(4, 38, 3), random.integers(1, 4), replace=False))
    uptime = np.concatenate([np.arange(count) * 10 + random.uniform(0, 3)
                             for count in np.diff([0, *starts, 40])])
    table = READINGS.set_axis(pd.Index(uptime.round(seed % 3), name="time"))
    content = (melt(table) if seed % 2 else table).to_csv()
    refusal = read(content, resample="10s", expect=2)
    run = read(content, resample="10s", **advised(refusal, "timeOrder"))
    np.testing.assert_allclose(product(run), READINGS)


def test_a_restart_is_not_averaged_even_if_the_rows_are_said_to_be_in_any_order(read):
    refusal = read(case("reboot-uptime.csv"), resample="10s", timeOrder="any", expect=2)
    assert advised(refusal, "timeOrder") == {"timeOrder": "restarts"}


def test_times_that_are_too_coarse_are_averaged_only_when_asked(read):
    content = READINGS.set_axis(pd.Index(np.arange(40) // 2, name="time")).to_csv()
    refusal = read(content, resample="1s", expect=2)
    run = read(content, resample="1s", **advised(refusal, "timeOrder"))
    np.testing.assert_allclose(product(run), READINGS.groupby(np.arange(40) // 2).mean())


@pytest.mark.parametrize("heading, lag", [("field", "0s"), ("field", "1s"), ("kind of", "0s")])
@pytest.mark.parametrize("long", [False, True])
def test_two_quantities_are_never_taken_for_one(read, heading, lag, long):
    parts = [(PLAIN, "air, °C"), ((PLAIN * 2).shift(freq=lag), "it's damp")]
    log = pd.concat([(melt(table).to_frame() if long else table).assign(**{heading: name})
                     for table, name in parts]).sort_values("time", kind="stable")
    options = dict(resample="10min", sensorColumn="sensor") if long else dict(resample="10min")
    refusal = read(log.to_csv(), expect=2, **options)
    condition = shlex.split(refusal.stderr.partition("--where=")[2].partition(";")[0])[0]
    run = read(log.to_csv(), where=condition, **options)
    np.testing.assert_allclose(product(run), PLAIN * (2 if "damp" in condition else 1))


@pytest.mark.parametrize("unit", ["%", " µg/m3", "\u00a0hPa"])
def test_a_unit_in_each_cell_is_left_off_but_two_units_are_refused(read, unit):
    table = PLAIN.astype(str) + unit
    np.testing.assert_allclose(product(read(table.to_csv())), PLAIN)
    table.iloc[5, 1] = "70.4 °F"
    assert "line 7, column 3" in read(table.to_csv(), expect=2).stderr


def test_a_minus_after_each_number_is_no_unit(read):
    assert "'19.68-'" in read((PLAIN.astype(str) + "-").to_csv(), expect=2).stderr


def test_a_misspelt_name_makes_no_sensor(read):
    content = melt(PLAIN).to_csv().replace("20:00,north", "20:00,North", 1)
    refusal = read(content, expect=2)
    assert "'North' has one reading" in refusal.stderr and "line 8" in refusal.stderr
    assert read(content, **advised(refusal, "skipColumns"))["data.sensors"] == 3


def test_a_spreadsheets_days_are_not_taken_for_seconds(read):
    table = PLAIN.set_axis(47974 + np.arange(12) / 144)
    assert "'time (d)'" in read(table.to_csv(index_label="time"), resample="10min", expect=2).stderr
    run = read(table.to_csv(index_label="time (d)"), resample="10min")
    np.testing.assert_allclose(product(run), PLAIN)


@pytest.mark.parametrize("line", [1, 2])
def test_a_row_that_may_number_the_sensors_is_settled_by_firstrow(read, line):
    content = "101,102,107\n" + READINGS.to_csv(index=False, header=False, float_format="%.2f")
    assert f"--firstRow={line} " in read(content, expect=2).stderr
    expected = READINGS if line == 2 else np.r_[[[101, 102, 107]], READINGS]
    np.testing.assert_allclose(product(read(content, firstRow=line)), expected)


def test_a_counter_is_refused_even_in_a_file_that_has_no_time(read):
    content = READINGS.assign(packets=np.arange(40) % 25 * 3).to_csv(index=False)
    refusal = read(content, timeColumn="none", expect=2)
    run = read(content, timeColumn="none", **advised(refusal, "skipColumns"))
    np.testing.assert_allclose(product(run), READINGS)
    assert read(content, skipColumns="none")["data.sensors"] == 4


@pytest.mark.parametrize("options, cause", [
    (dict(where="field"), "COLUMN=VALUE"), (dict(where="_field=tmp"), "hum and temp"),
    (dict(firstRow=900), "--firstRow"), (dict(variable="x"), "--columns"),
    (dict(where="_field=temp", timeZone="Berlin"), "Europe/Berlin")])
def test_an_option_that_does_not_fit_the_file_names_the_fix(read, options, cause):
    assert cause in read(case("influx-two-fields.csv"), expect=2, **options).stderr
