"""Input files as people really save them give the clean file's result, or a clear refusal."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

NAMES = ["north", "café", "west"]
VALUES = np.array([[1.5, 2.25, 1234.5], [-1.125, 3, 7.5], [0.5, 2.75, 8.25], [4, 1.5, 9],
                   [2.5, -6, 0.125], [0.25, 7, 3.5]])
FRAME = pd.DataFrame(VALUES, columns=NAMES)
CLEAN = FRAME.to_csv(index=False)
BARE = FRAME.to_csv(index=False, header=False)
GERMAN = FRAME.to_csv(index=False, sep=";", decimal=",")
TIMED = FRAME.set_axis(pd.date_range("2024-01-30", periods=6, freq="13H", name="when"))
LONG = TIMED.rename_axis("time").reset_index().melt("time", var_name="sensor")


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def product(run):
    """The matrix that a run factored, with a row for each sample."""
    return ((run.matrix("u") * run.matrix("sigma")[0]) @ run.matrix("v").conj().T).T


SAVED_AS = {
    "clean": CLEAN,
    "CRLF and a BOM": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": CLEAN.replace("\n", "\r"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": GERMAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "thousands points": GERMAN.replace("1234,5", "1.234,5"),
    "thousands spaces": GERMAN.replace("1234,5", "1\u202f234,5"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "spaces and decimal commas": GERMAN.replace(";", "  "),
    "aligned": FRAME.to_string(index=False),
    "padded": CLEAN.replace(",", ",\t"),
    "all quoted": FRAME.to_csv(index=False, quoting=1),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "title and blank rows": "Lab 3, 2024\n\n" + CLEAN.replace("\n", "\n\n") + ",,\n",
    "padded title": "Lab,,\nRows,6,\n,,\n" + CLEAN,
    "margins": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "comments": "# lab\n" + CLEAN.replace("7.5\n", "7.5  # door open\n# noon\n"),
    "numpy's header": "# " + CLEAN,
    "units": CLEAN.replace("west\n", "west\n°C,°C,V\n"),
    "dashes for units": CLEAN.replace("west\n", "west\n-,-,-\n"),
    "pandas index": FRAME.to_csv(),
    "dates": TIMED.to_csv(),
    "dates and a total": TIMED.to_csv(date_format="%d.%m.%Y %H:%M") + "Total,1,2,3\n",
    "time last": FRAME.assign(**{"Time (s)": [0, 1, 3, 4, 9, 11]}).to_csv(index=False),
    "a column of notes": FRAME.assign(remark="fine").to_csv(index=False),
    "an empty column": FRAME.assign(spare="").to_csv(index=False),
    "long": LONG.to_csv(index=False),
    "long with an index": LONG[["value", "sensor", "time"]].to_csv(),
    "long, newest first": LONG.sort_values("time", ascending=False, kind="stable").to_csv(),
    "long, day first": LONG.to_csv(index=False, header=False, date_format="%d/%m/%Y %H:%M"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_saved_another_way_gives_the_same_named_matrix(read, form):
    run = read(SAVED_AS[form])
    assert list(run.table("u").sensor) == NAMES
    np.testing.assert_allclose(product(run), VALUES, atol=1e-7)
    assert "3 sensors and 6 samples from" in run.stdout


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
@pytest.mark.parametrize("names", ["séjour value date", "entrée hall Århus", "baño µm °C"])
def test_a_few_accented_names_above_numbers_keep_their_letters(read, names, encoding):
    content = FRAME.set_axis(names.split(), axis=1).to_csv(index=False).encode(encoding)
    assert list(read(content, timeColumn="none").table("u").sensor) == names.split()


UNNAMED = {
    "bare": BARE,
    "titled": "Readings\n" + BARE,
    "pandas' numbered columns": pd.DataFrame(VALUES).to_csv(index=False),
    "pandas' numbered columns and index": pd.DataFrame(VALUES).to_csv(),
    "index": FRAME.to_csv(header=False),
    "date and time apart": TIMED.to_csv(header=False).replace(",", " "),
    "npy": npy(VALUES),
    "npy in Fortran order": npy(np.asfortranarray(VALUES)),
    "npy of big-endian floats": npy(VALUES.astype(">f4")),
}


@pytest.mark.parametrize("form", UNNAMED)
def test_a_file_without_names_gives_the_same_matrix(read, form):
    np.testing.assert_allclose(product(read(UNNAMED[form])), VALUES, atol=1e-7)


@pytest.mark.parametrize("content", [
    FRAME.T.to_csv(), FRAME.T.to_csv(header=False), TIMED.T.rename_axis("sensor").to_csv(),
    FRAME.T.to_csv(header=False, index=False), npy(VALUES.T), npy(VALUES.T.copy())], ids=range(6))
def test_sensor_rows_are_read_as_the_transpose(read, content):
    run = read(content, layout="sensorRows", samples=5)
    np.testing.assert_allclose(product(run), VALUES[:5], atol=1e-7)


@pytest.mark.parametrize("content", [
    "1+2j,3-1e-1j\n-2j,4\n", " (1+2j)  (3+-1e-01j)\n (0-2j)  (4+0j)\n",
    "1 + 2i;3 - 0,1i\n-2i;4\n", npy(np.array([[1 + 2j, 3 - 0.1j], [-2j, 4]]))], ids=range(4))
def test_complex_cells_are_read_as_numpy_and_matlab_write_them(read, content):
    np.testing.assert_allclose(product(read(content)), [[1 + 2j, 3 - 0.1j], [-2j, 4]], atol=1e-9)


@pytest.mark.parametrize("content", [
    "a,b\n,5\n2,NaN\nn/a,7\n", "time,sensor,value\n0,a,\n0,b,5\n1,a,2\n2,b,7\n",
    npy(np.array([[np.nan, 5], [2, np.nan], [np.nan, 7]]))], ids=range(3))
def test_a_gap_holds_the_last_value_or_the_first_and_is_counted(read, content):
    run = read(content)
    np.testing.assert_allclose(product(run), [[2, 5], [2, 5], [2, 7]], atol=1e-9)
    assert "3 gaps" in run.stderr


def test_the_run_says_which_column_was_the_time(read):
    assert "the time is column 1 ('when')" in read(TIMED.to_csv()).stdout
    assert "no time column" in read(CLEAN).stdout


def test_a_rising_column_is_never_a_sensor_in_silence(read):
    uneven = FRAME.set_axis([0, 1, 3, 4, 9, 11]).to_csv(header=False)
    assert "--timeColumn" in read(uneven, expect=2).stderr
    assert "--skipColumns=4" in read(npy(np.c_[VALUES, range(6)]), expect=2).stderr
    np.testing.assert_allclose(product(read(uneven, timeColumn=1)), VALUES, atol=1e-7)
    kept = read(FRAME.to_csv(header=False), timeColumn="none")
    assert (kept["data.sensors"], kept["warnings"]) == (4, [])


def test_other_cells_decide_what_a_comma_before_three_digits_means(read):
    np.testing.assert_allclose(product(read("1,250\t0,5\n2\t7\n")), [[1.25, 0.5], [2, 7]])
    np.testing.assert_allclose(product(read("1,250\t0.5\n2\t7\n")), [[1250, 0.5], [2, 7]])


@pytest.mark.parametrize("content, cause", [
    ("", "is empty"),
    ("a,b,c\n", "no rows"),
    ("a,b\n1,2\n3\n4,5\n", "line 3 has 1 cell"),
    ("1,2\n3,4,5\n6,7,9\n", "line 1 has 2 cells"),
    ("a,b\n1,5,2,5\n3,5,4,5\n", "line 1 has 2 cells"),
    ("a,b\n1,2\n3,inf\n", "line 3, column 2: 'inf'"),
    ("a,b\n1,2\n3,(4)\n5,6\n", "'(4)'"),
    ("oops,2\n3,4\n1,6\n", "line 1, column 1: 'oops'"),
    ("a,b\n1,2 V\n3,4 mV\n", "'4 mV'"),
    ('a,b\n1,"2\n3,4\n', "line 2 opens a quote"),
    ("a,a\n1,2\n", "names two sensors 'a'"),
    ("1,,2\n3,,4\n", "column 2 has no value"),
    ("a\tb\n1,250\t2\n3\t4\n", "decimals or thousands"),
    ("a;b\n1.250;2\n987;4\n", "decimals or thousands"),
    (FRAME.rename_axis("Messung").to_csv(), "--timeColumn=1"),
    (FRAME.T.to_csv(header=False), "--layout=sensorRows"),
    ("0,1,2.5\n0,2,3.5\n1,1,4.5\n1,2,1.5\n", "--layout=long"),
    ("time,sensor,value\n0,a,1\n0,b,2\n0,a,3\n", "line 4 repeats the time of line 2"),
    ("time,sensor,value\n0,a,1\n0.1,b,2\n1,a,3\n1.1,b,4\n", "--resample"),
    ("time,node,heat,light\n0,a,1,2\n0,b,2,3\n1,a,3,4\n", "--valueColumn"),
    (b"PK\3\4rest", "zip archive that is damaged"),
    (b"1,2\n\0\0\0\1", "is not text"),
    (gzip.compress(CLEAN.encode())[:-12], "cut short"),
    (npy(VALUES)[:-8], "its shape needs 144"),
    (npy(np.zeros((2, 2, 2))), "3 dimensions"),
    (npy(np.array([["a"]])), "plain numbers"),
], ids=lambda value: value if isinstance(value, str) and "\n" not in value else "")
def test_a_faulty_or_ambiguous_file_is_refused_with_the_cause(read, content, cause):
    run = read(content, expect=2)
    assert cause in run.stderr and "data.csv" in run.stderr
    assert not run.folder.exists()


def test_a_file_past_the_size_limit_is_refused_unread(dsvd, tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(2**30 + 1)
    assert "limit of 1 GiB" in dsvd("svd", data="huge.csv", expect=2).stderr


def test_a_file_that_does_not_fit_in_memory_is_refused(dsvd, tmp_path):
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(2**30 - 1)
    run = dsvd("svd", data="big.csv", expect=2, limit_bytes=2**30)
    assert "not enough memory to read big.csv" in run.stderr


@pytest.mark.parametrize("content", [
    "node,x,y\nwest,0,1.5\nnorth,3,0\ncafé,2,2\n",
    "north 3 0\ncafé 2 2\nwest 0 1.5\n",
    "Y (cm);anchor;Name;X (cm)\n150;1;west;0\n0;0;north;300\n200;1;café;200\n",
], ids=range(3))
def test_positions_are_matched_by_name_in_any_order_of_rows_and_columns(read, write, content):
    run = read(CLEAN, positions=write("p.csv", content))
    assert run.table("positions").values.tolist() == [
        ["north", 3, 0], ["café", 2, 2], ["west", 0, 1.5]]


@pytest.mark.parametrize("content, cause", [
    ("node,lat,lon\n1,48.1,11.5\n2,98.2,11.6\n", "line 3, column 2"),
    ("1.5,2,0\n2.5,3,1\n", "add the header"),
    ("node,x,y\n1,0,0\n1.0,2,2\n", "line 3: node '1' is listed twice"),
    ("node,x,y\n1,0,0\n2,,2\n", "line 3, column 2"),
    ("station,0,0\na,1,0\nb,0,1\n", "may be a header or a node"),
], ids=range(5))
def test_doubtful_positions_are_refused_with_the_cause(dsvd, write, content, cause):
    assert cause in dsvd("svd", positions=write("p.csv", content), expect=2).stderr


def test_awkward_names_survive_a_run_from_its_own_results(dsvd, write):
    names = ["#1", 'a "b", c', "x;y", "<b>"]
    table = pd.DataFrame({"node": names, "x": range(4), "y": 0}).to_csv(index=False, quoting=1)
    first = dsvd("svd", radio="ideal", positions=write("p.csv", table))
    again = dsvd("svd", radio="ideal", positions=first.folder / "positions.csv")
    assert list(again.table("positions").node) == names


@pytest.mark.parametrize("content", [
    "from,to,delivery,delay\n10,2,0.9,0.005\n2,10,1,0.002\n",
    "10 2 90% 5ms\n2 10 100% 2000us\n",
    "Delay (ms);RSSI;PDR;Dst;Src\n5;-70;0,9;2;10\n2;-60;1;10;2\n",
], ids=range(3))
def test_links_are_read_by_heading_with_units_and_read_back(dsvd, write, content):
    first = dsvd("svd", radio="graph", samples=3, links=write("l.csv", content))
    again = dsvd("svd", radio="graph", samples=3, links=first.folder / "links.csv")
    columns = {"from": [2, 10], "to": [10, 2], "delivery": [1, 0.9], "delay": [0.002, 0.005]}
    if "RSSI" in content:
        columns["rssi"] = [-60, -70]
    assert list(again.table("links").to_dict("list").items()) == list(columns.items())


@pytest.mark.parametrize("content, cause", [
    ("from,to,loss\n1,2,0.1\n2,1,0.1\n", "('loss') is not known"),
    ("1,2,90\n2,1,80\n", "from 0 to 1"),
    ("1,2\n2,1\n1,2\n", "line 3: the link from '1' to '2' is listed twice"),
    ("1,2,1,5 weeks\n2,1,1,3\n", "the unit 'weeks'"),
    ("src,dst,channel,pdr\n0,1,11,1\n1,0,26,1\n", "choose one with --channel"),
    ("gate,relay\n1,2\n2,1\n", "may be a header or a link"),
], ids=range(6))
def test_doubtful_links_are_refused_with_the_cause(dsvd, write, content, cause):
    assert cause in dsvd("svd", radio="graph", links=write("l.csv", content), expect=2).stderr


def test_a_k7_trace_gives_each_links_mean_delivery_on_the_channel(dsvd, real_data):
    path = real_data / "grenoble" / "grenoble.k7.gz"
    links = dsvd("svd", radio="ideal", samples=2, links=path, channel=26).table("links")
    trace = pd.read_csv(path, skiprows=1).query("channel == 26")
    assert list(links) == ["from", "to", "delivery", "rssi"]
    # A strength is a mean over the frames that arrived.
    means = trace.assign(rssi=trace.mean_rssi * trace.pdr).groupby(["src", "dst"])[["pdr", "rssi"]]
    expected = means.mean().eval("rssi = rssi / pdr").reset_index()
    np.testing.assert_allclose(links, expected)
    assert (len(links), (links.delivery < 0.5).sum()) == (386, 59)


def test_the_intel_lab_file_gives_numpys_singular_values(dsvd, real_data):
    path = real_data / "intel-lab" / "temperatures.txt"
    run = dsvd("svd", radio="ideal", data=path, samples=300, rank=2)
    expected = np.linalg.svd(np.loadtxt(path)[:300], compute_uv=False)
    np.testing.assert_allclose(run.table("reference").sigma[:2], expected[:2], rtol=1e-12)
    assert run["data.sensors"] == 52


@pytest.mark.parametrize("path", sorted((ROOT / "test/fuzz/inputs/readers").iterdir()),
                         ids=lambda path: path.name[:20])
def test_an_input_from_the_fuzzer_is_read_or_refused(dsvd, path):
    for options in [{"data": path}, {"data": path, "layout": "sensorRows"},
                    {"data": path, "layout": "long"}, {"positions": path}, {"links": path}]:
        assert dsvd("svd", radio="ideal", expect=None, **options).code in (0, 2)
