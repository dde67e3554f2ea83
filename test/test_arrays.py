"""MATLAB's and numpy's files give what the same numbers give as CSV."""

import struct
import zipfile
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
from test_files import npy, product

RANDOM = np.random.default_rng(8)
REAL = RANDOM.normal(size=(30, 4))
COMPLEX = REAL + 1j * RANDOM.normal(size=(30, 4))


def set_class(item, name):
    """As MATLAB writes it: text that is said to end in a zero, and has no room for one."""
    kind = h5py.h5t.C_S1.copy()
    kind.set_size(len(name))
    attribute = h5py.h5a.create(item.id, b"MATLAB_class", kind, h5py.h5s.create(h5py.h5s.SCALAR))
    attribute.write(np.array(name.encode()), kind)


def store(group, arrays, packs):
    """Version 7.3 is HDF5, with each matrix transposed and a struct as a group."""
    for name, value in arrays.items():
        if isinstance(value, dict):
            set_class(group.create_group(name), "struct")
            store(group[name], value, packs)
            continue
        text = isinstance(value, str)
        array = np.atleast_2d(np.array(list(value.encode()), "u2") if text else value).T.copy()
        part = array.real.dtype
        if np.iscomplexobj(array):
            array = array.view([("real", part), ("imag", part)])
        kind = {"float64": "double", "float32": "single"}.get(part.name, part.name)
        set_class(group.create_dataset(name, data=array, compression="gzip" if packs else None),
                  "char" if text else kind)


def save(path, form, **arrays):
    packs = form.endswith("z")
    if form.startswith("5"):
        scipy.io.savemat(path, arrays, do_compression=packs)
    elif form.startswith("7.3"):
        with h5py.File(path, "w", userblock_size=512) as file:
            store(file, arrays, packs)
        with open(path, "r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    else:
        with open(path, "wb") as file:
            (np.savez_compressed if packs else np.savez)(file, **arrays)
    return path


FORMS = ["5", "5z", "7.3", "7.3z", "numpy", "numpyz"]


@pytest.fixture
def load(dsvd, tmp_path):
    def run(form, arrays, **options):
        (tmp_path / "data.mat").unlink(missing_ok=True)
        return dsvd("svd", radio="ideal", data=save(tmp_path / "data.mat", form, **arrays),
                    **options)

    return run


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("values", [REAL, COMPLEX, COMPLEX.astype("c8"), (99 * REAL).astype("i2")],
                         ids=["real", "complex", "single", "whole"])
def test_an_array_gives_the_csv_files_factors(dsvd, write, load, form, values):
    run = load(form, dict(rate=100.0, readings=values, note="in the lab"))
    table = dsvd("svd", radio="ideal", data=write("data.csv", values.T))
    for factor in "u", "sigma", "v":
        np.testing.assert_array_equal(run.matrix(factor), table.matrix(factor))
    np.testing.assert_allclose(product(run), values, atol=1e-6)


@pytest.mark.parametrize("form", FORMS[1::2])
def test_one_of_several_arrays_is_chosen_by_name(dsvd, load, tmp_path, form):
    gappy = np.where(np.arange(120).reshape(30, 4) == 9, np.nan, REAL)
    arrays = dict(x=gappy.T, y=COMPLEX.T)
    assert "--variable, or for Y with --variableY, from 'x' and 'y'" in load(
        form, arrays, expect=2).stderr
    run = load(form, arrays, variable="x", layout="sensorRows")
    np.testing.assert_allclose(product(run), np.where(np.isnan(gappy), REAL[1], REAL))
    both = load(form, dict(x=REAL, y=COMPLEX), variable="x", dataY=tmp_path / "data.mat",
                variableY="y", algorithm="directSvd2")
    np.testing.assert_allclose(both.matrix("sigma")[0], np.linalg.svd(REAL.T @ COMPLEX.conj())[1])


@pytest.mark.parametrize("form", FORMS[:4])
@pytest.mark.parametrize("rows", [30, 3000])
def test_a_structs_field_is_an_array(load, form, rows):
    values = RANDOM.normal(size=(rows, 3))
    log = dict(rate=2.0, inner=dict(heat=values), light=REAL)
    run = load(form, dict(log=log), variable="log.inner.heat", samples=30)
    np.testing.assert_allclose(product(run), values[:30])


@pytest.mark.parametrize("name, values", [
    ("testhdf5_7.4_GLNX86", np.arange(9) * np.pi / 4),
    *((f"testcomplex_{release}", np.exp(1j * np.arange(9) * np.pi / 4))
      for release in ("6.1_SOL2", "6.5.1_GLNX86", "7.4_GLNX86"))])
def test_files_that_matlab_itself_saved_are_read(dsvd, name, values):
    path = Path(scipy.io.matlab.__file__).parent / "tests" / "data" / f"{name}.mat"
    run = dsvd("svd", radio="ideal", data=path, layout="sensorRows", skipColumns="none")
    np.testing.assert_allclose(product(run)[:, 0], values, atol=1e-12)


def test_an_array_of_a_class_that_is_not_known_is_not_passed_over(dsvd, tmp_path):
    with h5py.File(save(tmp_path / "a.mat", "7.3", times=REAL[:, :1]), "r+") as file:
        set_class(file.create_dataset("log", (6, 1), "u4"), "table")
    assert "'log' and 'times'" in dsvd("svd", data="a.mat", expect=2).stderr
    assert "table2array" in dsvd("svd", data="a.mat", variable="log", expect=2).stderr


@pytest.mark.parametrize("form", ["5z", "numpyz"])
@pytest.mark.parametrize("values, cause", [
    (np.ones((2, 3, 4)), "3 dimensions"), (np.array([["a", 1]], object), "plain numbers")])
def test_what_is_no_matrix_of_numbers_is_refused(load, form, values, cause):
    assert cause in load(form, dict(a=values), expect=2).stderr


@pytest.mark.parametrize("form", FORMS)
def test_a_file_that_is_cut_short_is_refused(dsvd, write, tmp_path, form):
    whole = save(tmp_path / "whole.mat", form, a=COMPLEX).read_bytes()
    for size in [len(whole) - 9, *np.random.default_rng(9).integers(1, len(whole) - 9, 5)]:
        assert "cut.mat" in dsvd("svd", data=write("cut.mat", whole[:size]), expect=2).stderr


@pytest.mark.parametrize("form", ["5z", "numpy", "numpyz"])
def test_a_flipped_bit_is_caught_by_the_files_checksum(dsvd, write, tmp_path, form):
    whole = save(tmp_path / "whole.mat", form, a=COMPLEX[:6]).read_bytes()
    for place in np.random.default_rng(10).integers(len(whole) - 280, len(whole) - 130, 6):
        damaged = whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1:]
        assert "a.mat" in dsvd("svd", data=write("a.mat", damaged), expect=2).stderr


def save_huge(path, form):
    """A small file whose matrix unpacks to 2 GiB of zeros. Blocks of deflate can be repeated."""
    side, block = 2**14, 2**24

    def deflate(head):
        packer = zlib.compressobj(wbits=-15)
        start, zeros = (packer.compress(part) + packer.flush(zlib.Z_FULL_FLUSH)
                        for part in (head, bytes(block)))
        return start + zeros * (8 * side**2 // block) + packer.flush()

    if form == "7.3z":
        with h5py.File(save(path, form, rate=1.0), "r+") as file:
            set_class(file.create_dataset("a", (side, side), "f8", compression="gzip"), "double")
    elif form == "5z":
        head = struct.pack("<10IHH4s2I", 14, 48 + 8 * side**2, 6, 8, 6, 0, 5, 8, side, side,
                           1, 1, b"a", 9, 8 * side**2)
        stream = b"\x78\x9c" + deflate(head) + bytes(4)
        path.write_bytes(save(path, form).read_bytes() + struct.pack("<2I", 15, len(stream))
                         + stream)
    else:
        head = npy(np.zeros((1, 1)))[:-8].replace(b"(1, 1), }" + b" " * 8, b"(16384, 16384), }")
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("a.npy", deflate(head))
            archive.filelist[0].compress_type = zipfile.ZIP_DEFLATED
            archive.filelist[0].file_size = len(head) + 8 * side**2
    return path


@pytest.mark.parametrize("form", FORMS[1::2])
def test_a_file_that_would_unpack_past_the_limit_is_refused_in_little_memory(dsvd, tmp_path, form):
    run = dsvd("svd", data=save_huge(tmp_path / "huge.mat", form), expect=2, limit_bytes=2**29)
    assert "limit of 1 GiB" in run.stderr
