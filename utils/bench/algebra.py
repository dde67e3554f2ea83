"""Benchmarks of the local arithmetic."""

import time
from typing import Any

import numpy as np
from measure import run, show

NODES, SAMPLES, ROUNDS = 100, 500, 200


def track_in_numpy(data: Any, rank: int, mixing: Any) -> float:
    """Seconds for d-TraEVD: one solve a sample with exact sums, else one batch of N solves."""
    start = time.perf_counter()
    solvers = 1 if mixing is None else NODES
    if mixing is not None:
        mixing = np.linalg.matrix_power(mixing, ROUNDS)
        mixing *= NODES / mixing.sum(axis=1, keepdims=True)
    u = np.eye(NODES, rank)
    # Not zeros: for tied values, eigh would give each node other vectors.
    values = np.tile(np.linspace(1e-5, 0, rank + 1), (solvers, 1))
    diagonal = np.arange(rank + 1)
    for x in data.T:
        terms = np.column_stack([u, x]) * x[:, None]
        z = terms.sum(axis=0, keepdims=True) if mixing is None else mixing @ terms
        z[:, rank] = np.sqrt(np.maximum(z[:, rank] - (z[:, :rank] ** 2).sum(axis=1), 1e-300))
        extended = np.column_stack([u, (x - (u * z[:, :rank]).sum(axis=1)) / z[:, rank]])
        matrices = z[:, :, None] * z[:, None, :]
        matrices[:, diagonal, diagonal] += values
        roots, vectors = np.linalg.eigh(matrices)
        values[:, :rank] = roots[:, :0:-1]
        kept = vectors[:, :, :0:-1]
        if mixing is not None:  # Every node must pick the same signs
            kept = kept * np.sign(np.take_along_axis(kept, np.abs(kept).argmax(1)[:, None], 1))
        u = extended @ kept[0] if mixing is None else np.einsum("ni,nij->nj", extended, kept)
    seconds = time.perf_counter() - start
    np.testing.assert_allclose(np.sqrt(values[0, :4]), [4, 3, 2, 1], rtol=1e-3)
    return seconds


def ideal() -> None:
    """Figure 1's experiment on the ideal radio against vectorized numpy, each on one core"""
    random = np.random.default_rng(1)
    left, right = (np.linalg.qr(random.normal(size=(n, NODES)))[0] for n in (NODES, SAMPLES))
    data = (left * np.r_[4, 3, 2, 1, random.uniform(0, 0.1, NODES - 4)]) @ right.T
    figure = [
        "--radio=ideal",
        "--algorithm=raEvd",
        f"--nodes={NODES}",
        f"--samples={SAMPLES}",
        "--topology=smallWorld",
        "--degree=10",
        "--spectrum=4,3,2,1",
        "--noiseFloor=0.1",
        "--reorthogonalize=never",
    ]
    for rank in (4, 10, 20, 49):
        each = run(
            "svd", *figure, rank=rank, consensus="pushSum", rounds=ROUNDS, agree=False, repeats=2
        )
        shares = np.eye(NODES)
        shares[each.table("links")["to"], each.table("links")["from"]] = 1
        theirs = min(track_in_numpy(data, rank, shares / shares.sum(axis=0)) for _ in range(2))
        show(
            f"rank {rank}, every node solving, times faster",
            theirs / each.seconds,
            f"{each.seconds:.3f} s against {theirs:.3f} s",
        )
        exact = run("svd", *figure, rank=rank, repeats=9)
        theirs = min(track_in_numpy(data, rank, None) for _ in range(9))
        show(
            f"rank {rank}, exact sums, times faster",
            theirs / exact.seconds,
            f"{exact.seconds:.3f} s against {theirs:.3f} s",
        )


def samples() -> None:
    """Ten times the samples, at 30 nodes and rank 4"""
    for algorithm, radio in (("directSvd1", "ideal"), ("directSvd1", "graph"), ("raEvd", "graph")):
        short, long = (
            run("svd", algorithm=algorithm, radio=radio, rank=4, samples=count, repeats=2)
            for count in (10000, 100000)
        )
        times = [each.summary["wallSeconds"] for each in (short, long)]
        name = f"{algorithm} on {radio}"
        show(
            f"{name}, times the time",
            times[1] / times[0],
            f"{times[1]:.2f} s against {times[0]:.2f} s",
        )
        show(
            f"{name}, added memory over the added data's",
            (long.peak_bytes - short.peak_bytes) / (90000 * 30 * 8),
            f"{long.peak_bytes / 1e6:.0f} MB against {short.peak_bytes / 1e6:.0f} MB",
        )
        show(
            f"{name}, share outside the simulation",
            1 - long.seconds / times[1],
            "making the data, scoring and files",
        )
