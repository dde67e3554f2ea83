"""Every algorithm on matrices that break SVDs, checked here against numpy and not by the scorer."""

import numpy as np
import pytest


def normal(rng, is_complex, *shape):
    return rng.standard_normal(shape) + (1j * rng.standard_normal(shape) if is_complex else 0)


def with_values(rng, is_complex, n, t, values):
    u, v = (np.linalg.qr(normal(rng, is_complex, rows, len(values)))[0] for rows in (n, t))
    return (u * values) @ v.conj().T


def with_zeros(rng, is_complex):
    matrix = normal(rng, is_complex, 7, 12)
    matrix[[0, 4]] = 0
    matrix[:, [0, 1, 6, 11]] = 0
    return matrix


def with_twins(rng, is_complex):
    return np.repeat(np.repeat(normal(rng, is_complex, 3, 4), 2, axis=0), 3, axis=1)


def ring_laplacian(n):
    return np.eye(n) - (np.roll(np.eye(n), 1, 0) + np.roll(np.eye(n), -1, 0)) / 2


MATRICES = {
    "generic": lambda rng, c: normal(rng, c, 12, 40),
    "repeated values": lambda rng, c: with_values(rng, c, 8, 15, [3, 3, 3, 2, 2, 1, 1, 1]),
    "clustered values": lambda rng, c: with_values(rng, c, 8, 15, 1 + 1e-13 * np.arange(8)),
    "identity": lambda rng, c: np.eye(6) * (1j if c else 1),
    "rank one": lambda rng, c: np.outer([1, 2, 3, 4, 5], [2, -1, 1, 3, 1j if c else 1]),
    "low rank": lambda rng, c: with_values(rng, c, 10, 25, [5, 2, 1]),
    "zero rows and columns": with_zeros,
    "twin rows and columns": with_twins,
    "fewer samples than nodes": lambda rng, c: normal(rng, c, 12, 4),
    "one sample": lambda rng, c: normal(rng, c, 5, 1),
    "two nodes": lambda rng, c: normal(rng, c, 2, 9),
    "large offset": lambda rng, c: 1e6 + normal(rng, c, 8, 30),
    "tiny": lambda rng, c: 1e-9 * normal(rng, c, 6, 14),
    "huge": lambda rng, c: 1e9 * normal(rng, c, 6, 14),
    "condition 1e12": lambda rng, c: with_values(rng, c, 13, 30, np.logspace(0, -12, 13)),
    "graded rows": lambda rng, c: np.logspace(-6, 6, 9)[:, None] * normal(rng, c, 9, 20),
    "growing samples": lambda rng, c: normal(rng, c, 9, 20) * np.logspace(-6, 6, 20),
}
TOLERANCES = {"raEvd": 1e-6, "raSvd1": 1e-6, "raSvd2": 1e-6,
              "directSvd1": 1e-11, "directSvd2": 1e-11, "collect": 1e-11}


def solve(dsvd, write, algorithm, x, y, **options):
    """The run, and the matrix that it should have decomposed."""
    if algorithm.endswith("2"):
        options["dataY"] = write("y.csv", y)
    run = dsvd("svd", radio="ideal", algorithm=algorithm, data=write("x.csv", x),
               timeColumn="none", layout="sampleRows", **options)
    return run, x @ y.conj().T if algorithm.endswith("2") else x


def check(run, matrix, count, tolerance):
    """All nodes hold the `count` largest values, and orthonormal vectors that belong to them."""
    expected = np.linalg.svd(matrix, compute_uv=False)
    sigma, u = run.matrix("sigma"), run.matrix("u")
    allowed = tolerance * expected[0]
    assert sigma.shape[1] == count
    assert np.abs(sigma - expected[:count]).max() <= allowed
    assert np.abs(u.conj().T @ u - np.eye(count)).max() < tolerance
    assert np.abs(np.linalg.norm(u.conj().T @ matrix, axis=1) - expected[:count]).max() <= allowed
    if run["options.algorithm"] != "raEvd":
        v = run.matrix("v")
        assert np.abs(v.conj().T @ v - np.eye(count)).max() < tolerance
        rest = np.linalg.norm(matrix - (u * sigma[0]) @ v.conj().T, 2)
        assert rest <= allowed + expected[count:].max(initial=0)
    assert run["status"] == "ok", run.stderr


@pytest.mark.parametrize("algorithm", TOLERANCES)
@pytest.mark.parametrize("kind", MATRICES)
def test_a_hard_matrix_gives_its_svd(dsvd, write, algorithm, kind):
    for is_complex in (False, True):
        rng = np.random.default_rng(1)
        x, y = MATRICES[kind](rng, is_complex), MATRICES[kind](rng, is_complex)
        run, matrix = solve(dsvd, write, algorithm, x, y)
        check(run, matrix, min(x.shape), TOLERANCES[algorithm])


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("algorithm", TOLERANCES)
def test_a_rank_above_the_datas_loses_nothing(dsvd, write, algorithm, is_complex):
    rng = np.random.default_rng(2)
    for scale in (1e-9, 1, 1e9):
        x = with_values(rng, is_complex, 10, 25, [5 * scale, scale, scale])
        run, matrix = solve(dsvd, write, algorithm, x, normal(rng, is_complex, 10, 25), rank=5)
        check(run, matrix, 5, TOLERANCES[algorithm])


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("algorithm", ["pmSvd1", "pmSvd2"])
def test_the_power_methods_find_values_that_are_well_apart(dsvd, write, algorithm, is_complex):
    rng = np.random.default_rng(3)
    for n, t, scale in ((6, 14, 1e-9), (6, 14, 1e9), (9, 4, 1), (2, 7, 1)):
        x = with_values(rng, is_complex, n, t, scale * np.array([8, 4, 2])[:n])
        run, matrix = solve(dsvd, write, algorithm, x, x[::-1])
        check(run, matrix, 1 if algorithm == "pmSvd2" else min(n, t), 1e-6)


@pytest.mark.parametrize("algorithm", ["pmSvd1", "pmSvd2"])
def test_a_power_method_that_has_not_converged_says_so(dsvd, algorithm):
    run = dsvd("svd", radio="ideal", algorithm=algorithm, nodes=6, spectrum="1,0.99,0.98",
               powerIterations=10)
    assert run["status"] == "inaccurate"
    assert "--powerIterations" in run.stderr


@pytest.mark.parametrize("algorithm", [*TOLERANCES, "pmSvd1", "pmSvd2"])
def test_a_matrix_of_zeros_gives_zeros_and_an_orthonormal_u(dsvd, write, algorithm):
    run, _ = solve(dsvd, write, algorithm, np.zeros((4, 6)), np.zeros((4, 6)))
    u = run.matrix("u")
    assert not run.matrix("sigma").any()
    np.testing.assert_allclose(u.T @ u, np.eye(u.shape[1]), atol=1e-12)
    assert run["status"] == "ok"


@pytest.mark.parametrize("algorithm", ["raEvd", "raSvd1", "directSvd1"])
def test_the_repeated_values_of_a_ring_survive(dsvd, write, algorithm):
    run, matrix = solve(dsvd, write, algorithm, ring_laplacian(20), None)
    check(run, matrix, 20, TOLERANCES[algorithm])
    np.testing.assert_allclose(run.matrix("sigma")[0, :5],
                               [2, 1.95106, 1.95106, 1.80902, 1.80902], atol=1e-5)


def test_an_offset_in_x_alone_is_flagged_by_the_papers_method_and_solved_by_ours(dsvd, write):
    rng = np.random.default_rng(4)
    x, y = 1e8 + rng.integers(-9, 9, (6, 20)), rng.integers(-9, 9, (6, 10)).astype(float)
    y = np.hstack([y, -y])
    run, _ = solve(dsvd, write, "raSvd2", x, y)
    assert run["status"] == "inaccurate"
    assert "offset" in run.stderr
    run, matrix = solve(dsvd, write, "directSvd2", x, y)
    check(run, matrix, 6, 1e-6)


@pytest.mark.parametrize("algorithm", ["raSvd1", "directSvd1", "raSvd2", "directSvd2", "pmSvd1"])
@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_numbers_whose_squares_do_not_fit_are_never_ok_and_wrong(dsvd, write, algorithm, scale):
    x = scale * np.random.default_rng(5).standard_normal((4, 9))
    y = {"dataY": write("y.csv", np.eye(4, 9))} if algorithm.endswith("2") else {}
    run = dsvd("svd", radio="ideal", algorithm=algorithm, data=write("x.csv", x), expect=None, **y)
    assert run.code in (0, 2, 3)
    if run.code == 0 and run["status"] == "ok":
        expected = np.linalg.svd(x[:, :4] if y else x, compute_uv=False)
        np.testing.assert_allclose(run.matrix("sigma")[0], expected, rtol=1e-6)
