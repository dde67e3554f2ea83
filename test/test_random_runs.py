"""Random mixes of options, scored by numpy alone. DSVD_RANDOM_RUNS=FIRST:END picks other seeds."""

import itertools
import os

import numpy as np
import pandas as pd
import pytest

FIRST, END = map(int, os.environ.get("DSVD_RANDOM_RUNS", "0:300").split(":"))
BATCH = {"pmSvd1", "pmSvd2", "collect"}
# The verdict turns at the accuracy. Between these multiples of it, either is fair.
RIGHT, WRONG = 0.03, 20
ROUNDING = 1e-12  # Smaller shares of the largest value are zeros


def draw_matrix(random, n, t, is_complex):
    def normal(*shape):
        return random.normal(size=shape) + (1j * random.normal(size=shape) if is_complex else 0)

    rank = random.integers(1, n + 1) if random.random() < 0.3 else n
    x = normal(n, rank) * random.choice([1, 0.6, 0.1]) ** np.arange(rank) @ normal(rank, t)
    return (x + random.choice([0, 0, 5, 1e3, 1e5])) * random.choice([1, 1, 1e-6, 1e6])


def draw_options(random, n, t):
    def pick(*choices):
        return choices[random.integers(len(choices))]

    algorithm = pick("raEvd", "raSvd1", "directSvd1", "directSvd1", "collect", "pmSvd1", "raSvd2",
                     "directSvd2", "pmSvd2", "mergeSvd", "mergeSvd")
    gossips = algorithm not in ("collect", "mergeSvd") and random.random() < 0.4
    slow = gossips or algorithm.startswith("pm")
    radio = pick("ideal", "graph") if slow else pick("ideal", "graph", "graph", "lrwpan", "wifi")
    if gossips and algorithm.startswith("pm"):
        radio = "ideal"
    options = dict(algorithm=algorithm, radio=radio, RngRun=random.integers(1, 10 ** 6),
                   topology=pick("geometric", "line", "complete", "ring"), center=pick(0, 0, 1))
    if gossips:
        options.update(consensus=pick("average", "pushSum", "robustPushSum", "chebyshev"),
                       agree=pick(1, 1, 0), **pick({}, {}, {"rounds": 12}))
    if algorithm != "pmSvd2":
        options["rank"] = pick(0, *range(1, n + 1))
    if algorithm.startswith("pm"):
        options["powerIterations"] = pick(3, 40, 150)
    if algorithm not in BATCH:
        options["forget"] = pick(1, 1, 0.9)
    if algorithm not in BATCH | {"mergeSvd"}:
        options["reorthogonalize"] = pick("auto", "auto", "never")
    if algorithm in ("collect", "mergeSvd"):
        options.update(block=pick(0, 1, 5), sink=pick(0, n - 1))
    options["sampleInterval"] = pick("0s", "1s", "20s")
    options["arithmetic"] = pick(64, 64, 64, 32)
    if radio != "ideal":
        options.update(loss=pick(0, 0, 0.1, 0.4),
                       precision=pick(64, 64, 32, 64 if gossips else 16),
                       sleep=pick(0, 1) if options["sampleInterval"] != "0s" else 0)
    if radio in ("graph", "lrwpan") and options["RngRun"] % 3 == 0:
        options.update(mac="tsch", cells=pick("fitted", "fitted", "minimal", "orchestra"))
    if random.random() < 0.4 and not (gossips and radio == "ideal"):
        span = t * float(options["sampleInterval"][:-1]) + (radio != "ideal") * 3
        span += 300 * ("mac" in options)
        dead = random.choice(n, pick(1, 1, 2) if n > 4 else 1, replace=False)
        options["fail"] = ",".join(f"{node}@{random.uniform(0, span):.4f}s" for node in dead)
    return options


def make_terms(x, options):
    """Columns whose outer products, with forgetting, add up to those of the weighed data."""
    terms, mean, total = [], 0, 0
    for column in x.T:
        before = total * options.get("forget", 1)
        total = before + 1
        terms.append((column - mean) * np.sqrt(before / total) if options["center"] else column)
        mean = mean + (column - mean) / total
    return np.array(terms).T


def weigh(x, options):
    weights = options.get("forget", 1) ** np.arange(x.shape[1])[::-1]
    for _ in range(2 * options["center"]):  # The second takes out the rounding of a large mean
        x = x - (x @ weights / weights.sum())[:, None]
    return x * np.sqrt(weights)


def cut(matrix, rank):
    u, sigma, vh = np.linalg.svd(matrix, full_matrices=False)
    return u[:, :rank] * sigma[:rank] @ vh[:rank]


def track(x, y, options, rank, losses):
    """A central tracker's X X^H or X Y^H. `losses` gives the sample at which a row goes."""
    a, b = make_terms(x, options), make_terms(x if y is None else y, options)
    matrix = np.zeros((len(x), len(x)), a.dtype)
    for t in range(x.shape[1] + 1):
        if t < x.shape[1]:
            matrix = options.get("forget", 1) * matrix + np.outer(a[:, t], b[:, t].conj())
        gone = [row for row, sample in losses.items() if sample <= t]
        matrix[gone], matrix[:, gone] = 0, 0
        matrix = cut(matrix, rank)
    return matrix


def merge(x, options, rank, losses, run):
    """The same for mergeSvd, along the trees of tree.csv."""
    terms, tree, kept, taken = make_terms(x, options), run.table("tree"), x[:, :0], 0
    for phase in run.table("phases").query("membershipChanged == 0").itertuples():
        ages = np.arange(phase.sample + 1 - taken)[::-1]
        root = options["forget"] ** 0.5
        block = terms[:, taken:phase.sample + 1] * root ** ages
        rows = np.hstack([kept * root ** len(ages), block])
        gone = [row for row, sample in losses.items() if sample <= phase.sample]
        rows[gone] = 0
        changes = tree[tree.seconds <= phase.endSeconds]
        parents = {node: parent for node, parent in zip(changes.node, changes.parent)
                   if node not in gone}

        def reduce(node):
            below = [node, *(row for child, parent in parents.items() if parent == node
                             for row in reduce(child))]
            rows[below] = cut(rows[below], rank)
            return below

        for node in (node for node, parent in parents.items() if np.isnan(parent)):
            reduce(node)
        kept, taken = rows, phase.sample + 1
    return kept @ kept.conj().T


def list_histories(run, samples):
    """When each dead node's rows may have gone, as far as the files tell."""
    dead = list(run.table("nodes").query("state == 'dead'").node)
    changes = run.table("phases").query("membershipChanged == 1")["sample"].astype(int)
    times = {*changes, *(samples for t in changes if t == samples - 1)}
    times |= {np.inf} if "covers its data" in run.stderr or not times else set()
    times |= set() if run["options.agree"] in (True, None) else {0}  # No node learnt of it
    return [dict(zip(dead, each)) for each in itertools.product(times, repeat=len(dead))]


def form_truth(x, y, options, losses):
    """The matrix to decompose, with zeros for the sensors that were lost."""
    counted = np.array([losses.get(row, np.inf) == np.inf for row in range(len(x))])[:, None]
    r = weigh(x * counted, options)
    return (r if y is None else r @ weigh(y * counted, options).conj().T), counted.sum()


def recompute_errors(run, x, y, options, losses):
    """The errors as the manual defines them. One that rounding could decide is left out."""
    truth, counted = form_truth(x, y, options, losses)
    sigmas, u, rows = run.matrix("sigma").real, run.matrix("u"), run.table("u").sensor.to_numpy()
    left, sigma, _ = np.linalg.svd(truth, full_matrices=False)
    d = u.shape[1]
    errors = {"sigma": np.linalg.norm(sigmas - sigma[:d], axis=1).max() / np.linalg.norm(sigma[:d])}
    if len(rows) < counted:
        return errors
    errors["orthogonality"] = np.linalg.norm(u.conj().T @ u - np.eye(d))
    if (run.folder / "v.csv").exists():
        rest = truth[rows][:, slice(None) if y is None else rows]
        rest = rest - u * sigmas[0] @ run.matrix("v").conj().T
        errors["reconstruction"] = np.linalg.norm(rest) / np.linalg.norm(truth)
    k = min(d, (sigma > ROUNDING * sigma[0]).sum())
    if sigma[k - 1] - np.append(sigma, 0)[k] > 1e-8 * sigma[0] and errors["orthogonality"] < 0.5:
        found = np.linalg.qr(u[:, :k])[0]
        errors["subspace"] = np.linalg.norm(
            found - left[rows, :k] @ (left[rows, :k].conj().T @ found), 2)
    return errors


def measure_each(run, x, y, options, losses):
    """The worst miss of a value, and of a value or its vector, as a share of its own size."""
    truth, counted = form_truth(x, y, options, losses)
    sigmas, u, rows = run.matrix("sigma").real, run.matrix("u"), run.table("u").sensor.to_numpy()
    left, sigma, _ = np.linalg.svd(truth, full_matrices=False)
    k = min(u.shape[1], (sigma > ROUNDING * sigma[0]).sum())
    misses = np.abs(sigmas[:, :k] - sigma[:k])
    cosines = np.abs((left[rows, :k].conj() * u[:, :k]).sum(axis=0))
    sines = np.sqrt(np.abs(1 - cosines ** 2)) if len(rows) == counted else np.zeros(1)
    return (((misses - 2 * ROUNDING * sigma[0]) / sigma[:k]).max(),
            max((misses / sigma[:k]).max(), sines.max()))


def measure(run, x, y, options, losses):
    """How far the files are from a central run, and how far that is from the truth."""
    sigmas, u = run.matrix("sigma").real, run.matrix("u")
    rows, d = run.table("u").sensor.to_numpy(), u.shape[1]
    counted = np.array([losses.get(row, np.inf) == np.inf for row in range(len(x))])[:, None]
    r = weigh(x * counted, options)
    whole = r @ (r if y is None else weigh(y * counted, options)).conj().T
    rank = options.get("rank", 1) or len(x)
    central = (whole if options["algorithm"] in BATCH else
               merge(x, options, rank, losses, run) if options["algorithm"] == "mergeSvd" else
               track(x, y, options, rank, losses))
    power = 0.5 if y is None else 1
    true_sigma = np.linalg.svd(r if y is None else whole, compute_uv=False)
    scale = np.linalg.norm(true_sigma)
    central_sigma = np.linalg.svd(central, compute_uv=False)[:d] ** power
    if rank >= len(x) or options["algorithm"] in BATCH:
        central_sigma = true_sigma[:d]  # With no square in between
    v = u if y is None else run.matrix("v")
    block = np.ix_(rows, rows)
    own = u * sigmas[0] ** (1 / power) @ v.conj().T
    distances = [np.abs(sigmas - central_sigma).max() / scale,
                 np.linalg.norm(own - cut(central, d)[block]) / scale ** (1 / power)]
    if len(rows) == counted.sum():
        distances.append(np.linalg.norm(u.conj().T @ u - np.eye(d)) / 100)
    if y is None and (run.folder / "v.csv").exists() and d == min(len(x), rank, x.shape[1]):
        left = np.linalg.norm(r[rows] - u * sigmas[0] @ run.matrix("v").conj().T) / scale
        least = np.linalg.norm(true_sigma[d:]) / scale  # A merge's values may exceed the true ones
        distances.append(left - np.sqrt(max(least ** 2,
                                            1 - (np.linalg.norm(central_sigma) / scale) ** 2)))
    excuse = max(np.abs(central_sigma - true_sigma[:d]).max() / scale,
                 np.linalg.norm(cut(central, d) - cut(whole, d)) / scale ** (1 / power))
    return max(distances), excuse


def check(dsvd, write, seed):
    random = np.random.default_rng(seed)
    n, t, is_complex = random.integers(3, 8), random.integers(8, 16), random.random() < 0.3
    options = draw_options(random, n, t)
    x = draw_matrix(random, n, t, is_complex)
    y = draw_matrix(random, n, t, is_complex) if options["algorithm"].endswith("2") else None
    files = {"data": write("x.csv", x), **({} if y is None else {"dataY": write("y.csv", y)})}
    run = dsvd("svd", expect=None, **options, **files)
    story = f"seed {seed}: {options}\n{run.stderr}"
    assert run.code == (3 if run.code != 2 and run["status"] == "incomplete" else 0), story
    if run.code == 3:
        assert "fail" in options or options["loss"] > 0, story
        return "incomplete"
    histories = list_histories(run, t)
    recomputed = [recompute_errors(run, x, y, options, losses) for losses in histories]
    unscored = "shapes do not fit" in run.stderr  # Then only the values have an error
    assert any(all(run[f"error.{name}"] == pytest.approx(error, rel=1e-4, abs=1e-7)
                   for name, error in errors.items() if name == "sigma" or not unscored)
               for errors in recomputed), f"numpy has {recomputed}, not {run['error']}; {story}"
    accuracy = run["options.accuracy"]
    (distance, excuse), (value_miss, own_miss) = min(
        (measure(run, x, y, options, losses), measure_each(run, x, y, options, losses))
        for losses in histories)
    if run["status"] == "ok":
        assert distance < WRONG * accuracy + excuse / 2, f"{distance} off and ok; {story}"
        truncates = options["algorithm"] not in BATCH and 0 < options["rank"] < n
        assert truncates or value_miss <= accuracy ** 0.5, f"a value is {value_miss} off; {story}"
    elif accuracy == 1e-6 or "not converged" not in run.stderr:  # Which is judged at 1e-6
        assert (distance > RIGHT * accuracy or own_miss > accuracy ** 0.5 / 2
                or run["error.sum"] > accuracy), f"right and inaccurate; {story}"
    return run["status"]


def draw_churn(random, n, t):
    """Options of any kind that takes a node back, with a few reboots in the run."""
    options = draw_options(random, n, t)
    while "consensus" in options or options["algorithm"].startswith("pm"):
        options = draw_options(random, n, t)
    options.pop("fail", None)
    interval = 60 if "mac" in options else 20
    options.update(sampleInterval=f"{interval}s", downtime=f"{3 * interval}s",
                   churn=random.uniform(1, 4) * 86400 / (n * t * interval))
    return options | ({} if options["algorithm"] == "collect" else dict(probation=4))


def check_churn(dsvd, write, seed):
    """The files do not hold the estimated pasts, so this judges by what those cannot change."""
    random = np.random.default_rng(seed)
    n, t, is_complex = random.integers(6, 9), random.integers(50, 70), random.random() < 0.3
    options, is_narrow = draw_churn(random, n, t), random.random() < 0.5
    x = draw_matrix(random, n, t, is_complex)
    if is_narrow:
        x = random.normal(size=(n, 2)) @ x[:2]
    options["rank"] = random.integers(2, 5) if is_narrow else 0
    y = None
    if options["algorithm"].endswith("2"):
        y = random.normal(size=(n, 2 if is_narrow else n)) @ x[:2 if is_narrow else n, ::-1]
    files = {"data": write("x.csv", x), **({} if y is None else {"dataY": write("y.csv", y)})}
    run = dsvd("svd", expect=None, **options, **files)
    story = f"seed {seed}: {options}\n{run.stderr}"
    assert run.code == (3 if run.code != 2 and run["status"] == "incomplete" else 0), story
    if run.code == 3 or "covers its data" in run.stderr:
        return "incomplete"
    sigma, u, rows = run.matrix("sigma")[0].real, run.matrix("u"), run.table("u").sensor.to_numpy()
    losses = {row: 0 for row in range(n) if row not in rows}
    errors = recompute_errors(run, x, y, options, losses)
    if "subspace" in errors and "shapes do not fit" not in run.stderr:
        assert run["error.againstComplete"] == pytest.approx(errors["subspace"], rel=1e-4,
                                                             abs=1e-7), story

    # Narrow data must come back whole. Of any other, the sensors that never left must.
    left = set(pd.read_csv(run.folder / "members.csv").node)
    if len(left) > n - 3:
        return "unjudged"
    exact = [i for i, row in enumerate(rows) if is_narrow or row not in left]
    truth = form_truth(x, y, options, losses)[0]
    square = truth @ truth.conj().T if y is None else truth
    own = u * sigma ** 2 @ u.conj().T if y is None else u * sigma @ run.matrix("v").conj().T
    miss = (own - square[np.ix_(rows, rows)])[np.ix_(exact, exact)]
    distance, accuracy = np.linalg.norm(miss) / np.linalg.norm(square), run["options.accuracy"]
    if run["status"] == "ok":
        assert distance < WRONG * accuracy, f"{distance} off and ok; {story}"
    elif is_narrow:
        own_miss = measure_each(run, x, y, options, losses)[1]
        assert (max(distance, errors["orthogonality"]) > RIGHT * accuracy
                or own_miss > accuracy ** 0.5 / 2
                or (run["error.sum"] or 0) > accuracy), f"right and inaccurate; {story}"
    return run["status"] + (" with returns" if left & set(rows) else "")


@pytest.mark.parametrize("first", range(FIRST, END, 50))
def test_ok_means_right_and_inaccurate_means_wrong(dsvd, write, first):
    faults, statuses = [], set()
    for seed in range(first, first + 50):
        try:
            statuses.add(check(dsvd, write, seed))
            if seed % 3 == 0:
                statuses.add(check_churn(dsvd, write, seed))
        except AssertionError as fault:
            faults.append(str(fault))
    assert not faults, "\n".join(faults)
    assert {"ok", "inaccurate", "ok with returns"} <= statuses
