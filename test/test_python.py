"""dsvd.run and dsvd.sweep, on arrays and data frames, from a checkout and from an installation."""

import re
import subprocess
import sys
import textwrap

import numpy as np
import pandas as pd
import pytest
from conftest import BIN, ROOT, skip_if_sanitized
from tools import load_run

import dsvd

pytestmark = pytest.mark.filterwarnings("error")
VALUES = np.random.default_rng(11).normal(size=(12, 3))
FRAME = pd.DataFrame(VALUES, columns=["#1", "a, \"b\"", "=x <i>"])
DATES = pd.date_range("2030-10-27 01:00", periods=12, freq="20min", tz="Europe/Berlin")
TRIALS = pd.Index(np.arange(12) ** 2, name="trial")
LONG = FRAME.set_axis(DATES).rename_axis(index="time", columns="sensor").stack().rename("value")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DSVD_BIN_DIR", str(BIN))


@pytest.mark.parametrize("data, options", [
    (FRAME, {}), (FRAME.set_axis(TRIALS), {}), (FRAME.set_axis([8, 12, 14], axis=1), {}),
    (FRAME.set_axis([f"#{row}" for row in range(12)]), {}), (pd.DataFrame(VALUES), {}),
    (FRAME.set_axis(DATES), dict(resample=pd.Timedelta("20min"))),
    (FRAME.set_axis(DATES - DATES[0]), dict(resample="20min")),
    (FRAME.set_axis(pd.Index(np.arange(12) * 500, name="t (ms)")), dict(resample="0.5s")),
    (FRAME.T, dict(layout="sensorRows")), (LONG, {}), (LONG.reset_index(), {}),
    (FRAME.assign(z=1), dict(columns=list(FRAME)[:1] + [3, 4])),
    (VALUES, dict(rank=np.int64(3), samples=None)), (VALUES.tolist(), {})], ids=range(14))
def test_a_frame_or_an_array_gives_its_own_factors(data, options):
    run = dsvd.run("svd", data=data, radio="ideal", **options)
    np.testing.assert_allclose(run.rebuild(), VALUES, atol=1e-9)
    assert run == load_run(run.folder) and run.folder.parent.name == "results"


def test_names_complex_numbers_and_gaps_arrive():
    data = FRAME + 1j * FRAME[::-1].to_numpy()
    rebuilt = dsvd.run("svd", data=data, radio="ideal").rebuild()
    assert list(rebuilt) == list(FRAME)
    np.testing.assert_allclose(rebuilt, data, atol=1e-9)
    with pytest.warns(dsvd.RunWarning, match="^data has 1 gap in 36"):
        run = dsvd.run("svd", data=np.ma.masked_equal(VALUES, VALUES[4, 1]), radio="ideal")
    assert run.rebuild().iloc[4, 1] == pytest.approx(VALUES[3, 1])


def test_positions_and_links_may_be_frames_or_arrays():
    places = pd.DataFrame({"x": [0, 5, 10.0], "y": [1, 2, 3.0]}, index=[14, 8, 12])
    data = FRAME.set_axis([8, 12, 14], axis=1)
    for given in places, places.rename_axis("node"), places.rename_axis("node").reset_index():
        run = dsvd.run("svd", data=data, positions=given, radio="ideal")
        assert run["positions"].values.tolist() == [["8", 5, 2], ["12", 10, 3], ["14", 0, 1]]
    run = dsvd.run("svd", data=VALUES, positions=places.to_numpy(), radio="ideal")
    assert list(run["positions"].x) == [0, 5, 10]
    links = pd.DataFrame({"from": [8, 12], "to": [12, 14], "delivery": 0.9}, index=[3, 7])
    run = dsvd.run("svd", data=data, links=links, mirrorLinks=True, radio="graph")
    assert list(run["links"].delivery) == [0.9] * 4


@pytest.mark.parametrize("options, cause", [
    (dict(rnak=2), "rank"), (dict(rank={}), "not dict"), (dict(data=[["a"]]), "array of numbers"),
    (dict(positions=VALUES.T), "(3, 12)"), (dict(data="no.csv"), "no.csv"),
    (dict(data=FRAME.mask(FRAME == VALUES[4, 1], -999)), "data line 6: -999")], ids=range(6))
def test_bad_input_is_an_exception_that_names_the_fix(tmp_path, options, cause):
    with pytest.raises(dsvd.InputError, match=re.escape(cause)):
        dsvd.run("svd", radio="ideal", **options)
    assert not list(tmp_path.rglob("summary.json"))


def test_a_run_that_is_not_ok_never_passes_in_silence():
    small = dict(radio="graph", nodes=6, samples=5, rank=2)
    with pytest.warns(dsvd.RunWarning, match="the run is inaccurate"):
        dsvd.run("svd", consensus="pushSum", loss=0.3, **small)
    with pytest.raises(dsvd.RunError, match="incomplete") as caught:
        dsvd.run("svd", loss=0.999, **small)
    assert caught.value.run.summary["cost.framesSent"] > 0


def test_a_run_shows_itself_with_users_text_as_text():
    run = dsvd.run("svd", data=FRAME, radio="ideal", out="<script>")
    assert re.search(r"^status +ok$", repr(run), re.MULTILINE)
    page = run._repr_html_()
    assert "<th>error.sigma</th>" in page and "&lt;script&gt;" in page and "<script>" not in page


def test_a_sweep_goes_on_where_it_was_and_keeps_other_data_apart(tmp_path, capsys):
    def sweep(data, ranks, out="ranks"):
        return dsvd.sweep("svd", out=out, data=data, radio="ideal", rank=ranks, jobs=1,
                          variants={"direct": {"algorithm": "directSvd1"}})

    assert list(sweep(FRAME, range(1, 3))["rank"]) == [1, 2]
    (tmp_path / "ranks").rename("moved")
    runs = sweep(FRAME, np.arange(1, 4), "moved")
    assert "3 runs, 1 of them new" in capsys.readouterr().out
    assert runs["error.rms"].is_monotonic_decreasing and runs["error.rms"][2] < 1e-9
    both = sweep([FRAME, 2 * FRAME], 1, "moved")["error.rms"]
    assert list(both) == pytest.approx([runs["error.rms"][0], 2 * runs["error.rms"][0]])


def test_a_sweeps_failures_are_warnings_or_exceptions():
    options = dict(data=VALUES, radio="ideal", jobs=1)
    with pytest.warns(dsvd.RunWarning, match="1 failed"):
        dsvd.sweep("svd", out="a", samples=[5, 50], **options)
    with pytest.raises(dsvd.RunError, match="has only 12"):
        dsvd.sweep("svd", out="b", samples=50, **options)
    with pytest.raises(dsvd.InputError, match="did you mean rank"):
        dsvd.sweep("svd", out="c", rnak=2, **options)


def test_the_installed_package_goes_from_a_frame_to_a_plot_or_says_what_it_lacks(tmp_path):
    skip_if_sanitized()

    def call(*command, **how):
        return subprocess.run(command, capture_output=True, text=True, **how)

    # The system's pip and libraries serve, so that nothing is downloaded.
    python = tmp_path / "venv" / "bin" / "python"
    call(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
    made = call(python, "-m", "pip", "install", "--no-index", "--no-build-isolation", ROOT)
    assert made.returncode == 0, made.stdout + made.stderr
    tutorial = (ROOT / "doc" / "tutorial.rst").read_text()
    for name in "rooms.csv", "rooms.py":
        body = re.search(rf":caption: {name}\n\n((?:   .*\n|\n)+)", tutorial)[1]
        (tmp_path / name).write_text(textwrap.dedent(body))
    environment = {"PATH": str(tmp_path / "prefix" / "bin"), "HOME": str(tmp_path)}
    assert "cmake --install" in call(python, "rooms.py", env=environment).stderr
    call("cmake", "--install", BIN.parent, "--prefix", tmp_path / "prefix", check=True)
    call(python, "rooms.py", env=environment, check=True)
    assert (tmp_path / "rooms.png").read_bytes().startswith(b"\x89PNG")
