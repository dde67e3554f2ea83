"""Recordings as radio receivers save them."""

import json

import numpy as np
import pytest

from conftest import ROOT

CASES = ROOT / "test" / "cases"
PARTS = np.random.default_rng(1).integers(-100, 100, (2, 40, 3, 2))


def define(parts):
    s, r = parts @ [1, 1j]
    return np.linalg.norm(s.T @ r.conj() / len(s)) ** 2


@pytest.fixture
def listen(dsvd):
    return lambda s, r, **options: dsvd(
        "radar", **dict(radio="ideal", detector="frobenius", data=s, dataY=r) | options)


@pytest.fixture
def sigmf(write):
    def save(name, values, datatype="cf32_le", captures=({"core:frequency": 6e8},), **fields):
        write(f"{name}.sigmf-data", values.tobytes())
        fields = dict(datatype=datatype, version="1.0.0", sample_rate=2e6) | fields
        return write(f"{name}.sigmf-meta", json.dumps({
            "global": {f"core:{key}": value for key, value in fields.items()},
            "captures": captures, "annotations": []}))

    return save


def test_one_channel_gives_the_same_statistic_in_every_form(listen, sigmf):
    pair = [sigmf(name, np.fromfile(CASES / f"{name}.cf32", "<c8")) for name in ("iq", "iq-ref")]
    for files in (pair, [path.with_suffix(".sigmf-data") for path in pair],
                  [CASES / "iq.cf32", CASES / "iq-ref.cf32"],
                  [CASES / "iq-one-channel.npy", CASES / "iq-one-channel-ref.npy"]):
        assert listen(*files)["detection.statistic"] == pytest.approx(81.1665, abs=1e-4)


def test_a_row_for_each_channel_is_not_taken_for_300_sensors(listen):
    files = CASES / "iq-channel-rows.npy", CASES / "iq-channel-rows-ref.npy"
    assert "--layout=sensorRows" in listen(*files, expect=2).stderr
    run = listen(*files, layout="sensorRows")
    assert run["detection.statistic"] == pytest.approx(326.102, abs=1e-3)


@pytest.mark.parametrize("datatype, dtype, zero", [
    ("cf64_le", "<f8", 0), ("cf32_be", ">f4", 0), ("ci16_le", "<i2", 0), ("ci32_be", ">i4", 0),
    ("ci8", "i1", 0), ("cu8", "u1", 127.5), ("cu16_le", "<u2", 32767.5)])
def test_sigmf_gives_its_channels_and_its_tuning(listen, sigmf, datatype, dtype, zero):
    stored = (PARTS + np.ceil(zero)).astype(dtype)
    run = listen(*(sigmf(name, values, datatype, num_channels=3)
                   for name, values in zip("sr", stored)))
    assert run["detection.statistic"] == pytest.approx(define(stored.astype(float) - zero))
    assert (run["scene.sampleRate"], run["scene.carrier"]) == (2e6, 6e8)


def test_a_list_of_files_gives_a_sensor_for_each(listen, write):
    files = [",".join(str(write(f"{name}{i}.cs16", parts[:40 - i, i].astype("<i2").tobytes()))
                      for i in range(3)) for name, parts in zip("sr", PARTS)]
    assert "--samples=38" in listen(*files, expect=2).stderr
    assert listen(*files, samples=38)["detection.statistic"] == pytest.approx(define(PARTS[:, :38]))


@pytest.mark.parametrize("fields, options, words", [
    ({"datatype": "cf32"}, {}, "core:datatype"),
    ({"datatype": 5}, {}, "not SigMF's metadata"),
    ({"num_channels": 0}, {}, "core:num_channels"),
    ({"num_channels": 7}, {}, "whole samples"),
    ({"dataset": "s.wav"}, {}, "non-conforming"),
    ({"captures": [{"core:header_bytes": 8}]}, {}, "non-conforming"),
    ({"captures": [{"core:frequency": 1e8}, {"core:frequency": 6e8}]}, {}, "several frequencies"),
    ({"sample_rate": 1e6}, {}, "states a sampleRate of 2000000"),
    ({}, {"carrier": 600}, "--carrier gives 600"),
    ({}, {"layout": "sensorRows"}, "leave out --layout"),
    ({}, {"block": 500}, "lower it"),
])
def test_a_recording_that_may_be_misread_is_refused(listen, sigmf, fields, options, words):
    values = PARTS[0].astype("<f4")
    run = listen(sigmf("s", values, **fields), sigmf("r", values), expect=2, **options)
    assert words in run.stderr


def test_raw_samples_with_no_type_in_their_name_are_told_how_to_give_it(listen, write):
    path = write("capture.bin", (CASES / "iq.cf32").read_bytes())
    assert ".cf32" in listen(path, path, expect=2).stderr
