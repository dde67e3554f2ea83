"""Localization of tags under anchors that hang at one height."""

import numpy as np
import pandas as pd
import pytest

from conftest import ROOT

CASES = ROOT / "test" / "cases"
CEILING = dict(radio="graph", ranges=CASES / "ceiling-ranges.csv",
               anchors=CASES / "ceiling-anchors.csv")


def read_tags(run):
    found = run.table("estimates").set_index("node").filter(like="t", axis=0).sort_index()
    return found.filter(["x", "y", "z"]).to_numpy()


@pytest.mark.parametrize("option", [{"below": True}, {"height": 1}])
def test_tags_under_a_ceiling_are_placed(dsvd, option):
    run = dsvd("localize", **CEILING, **option)
    assert run["status"] == "ok"
    np.testing.assert_allclose(read_tags(run), [(2, 1.5, 1), (5.5, 4, 1), (6.5, 1, 1)], atol=0.003)


def test_anchors_in_one_plane_are_refused_with_both_options(dsvd):
    message = dsvd("localize", expect=2, **CEILING).stderr
    assert "--below" in message and "--height" in message


def test_a_range_of_zero_is_no_reading(dsvd):
    run = dsvd("localize", radio="graph", ranges=CASES / "zero-ranges.csv",
               anchors=CASES / "room-anchors.csv")
    assert run["status"] == "ok" and "left out 4 readings" in run.stderr
    np.testing.assert_allclose(read_tags(run)[0], (2, 1.5), atol=0.03)


@pytest.mark.parametrize("option", [{"below": True}, {"height": 1}])
@pytest.mark.parametrize("seed", range(6))
def test_noisy_ranges_under_an_uneven_or_sloping_ceiling_give_the_tags(dsvd, write, seed, option):
    random = np.random.default_rng(seed)
    anchors = np.array([(x, y, 3 + seed % 2 * x / 10) for x in (0, 6, 12) for y in (0, 8)])
    anchors[:, 2] += random.normal(0, 0.02, 6)
    tags = random.uniform((0, 0, 0.3), (12, 8, 1.5), (8, 3))
    tags[0, :2] = anchors[2, :2]
    tags[:, 2] = option.get("height", tags[:, 2])
    points = np.vstack([anchors, tags]) + (5e5, 5e6, 0)
    names = [f"a{i}" for i in range(6)] + [f"t{i}" for i in range(8)]
    # In half of the scenes the tags also range to each other.
    ranges = pd.DataFrame(
        [(names[a], names[b], np.linalg.norm(points[a] - points[b]) * random.normal(1, 0.005))
         for b in range(6, 14) for a in range(b if seed < 3 else 6)],
        columns=["a", "b", "distance"])
    places = pd.DataFrame(points, pd.Index(names, name="node"), list("xyz"))
    run = dsvd("localize", radio="ideal", ranges=write("r.csv", ranges.to_csv(index=False)),
               anchors=write("a.csv", places[:6].to_csv()), **option)
    misses = np.linalg.norm(read_tags(run) - points[6:], axis=1)
    assert run["status"] == "ok" and misses.max() < (0.1 if "height" in option else 0.3)
    assert np.sqrt(np.sum(misses ** 2) / 14) < 2.5 * run["error.uncertainty"]


@pytest.mark.parametrize("options, words", [
    ({"below": True, "height": 1}, "give one"),
    ({"below": True, "anchors": CASES / "room-anchors.csv"}, "add a column z"),
    ({"height": 1, "anchors": CASES / "room-anchors.csv"}, "add a column z"),
    ({"height": 100}, "check --height"),
    ({"below": True, "method": "svt"}, "--below does not apply"),
    ({"below": True, "ranges": "", "anchors": 5}, "give --ranges or --positions"),
])
def test_a_height_or_a_side_that_cannot_hold_is_refused(dsvd, options, words):
    assert words in dsvd("localize", expect=2, **CEILING | options).stderr


def test_anchors_on_a_wall_have_no_below(dsvd, write):
    wall = write("a.csv", "node,x,y,z\na1,0,0,0\na2,8,0,0\na3,8,0,6\na4,0,0,6\n")
    run = dsvd("localize", below=True, expect=2, **CEILING | {"anchors": wall})
    assert "such as a ceiling" in run.stderr
