"""Made-up scenes for localization, and what a centralized solver makes of them."""

import numpy as np
from scipy.optimize import least_squares


class Scene:
    """Points, the pairs that are measured, and their ranges. The first points are the anchors."""

    def __init__(self, points, anchors, measured):
        self.points, self.anchors = points, anchors
        self.a, self.b = np.nonzero(np.triu(measured, 1))
        self.ranges = self.measure(points)
        self.good = np.ones(len(self.a), bool)
        self.size = np.ptp(points, axis=0).max()

    def measure(self, points):
        return np.linalg.norm(points[self.a] - points[self.b], axis=1)

    def is_connected(self):
        laplacian = self.weigh_pairs(np.ones(len(self.a)))
        return np.linalg.eigvalsh(laplacian)[1] > 1e-9

    def weigh_pairs(self, weights):
        matrix = np.zeros((len(self.points),) * 2)
        matrix[self.a, self.b] = matrix[self.b, self.a] = -weights
        return matrix - np.diag(matrix.sum(axis=1))

    def differentiate(self, points):
        """The distances by the coordinates of the nodes that are no anchors."""
        along = (points[self.a] - points[self.b]) / self.measure(points)[:, None]
        rows = np.arange(len(along))
        jacobian = np.zeros((len(along), *points.shape))
        jacobian[rows, self.a], jacobian[rows, self.b] = along, -along
        return jacobian[:, self.anchors:].reshape(len(along), -1)

    def has_one_solution(self):
        """Connelly's test: a random stress in equilibrium pins down all nodes but the anchors."""
        jacobian = self.differentiate(self.points)
        stress = np.random.default_rng(0).standard_normal(len(jacobian))
        stress -= jacobian @ np.linalg.lstsq(jacobian, stress, rcond=None)[0]
        matrix = self.weigh_pairs(stress / self.measure(self.points) * self.size)
        return np.abs(np.linalg.eigvalsh(matrix[self.anchors:, self.anchors:])).min() > 1e-8

    def fit_from_truth(self):
        """Least squares on the good ranges, each weighted by its length."""
        def place(free):
            return np.vstack([self.points[:self.anchors], free.reshape(-1, self.points.shape[1])])

        weights = self.good / self.ranges
        return place(least_squares(
            lambda free: weights * (self.measure(place(free)) - self.ranges),
            self.points[self.anchors:].ravel(),
            lambda free: weights[:, None] * self.differentiate(place(free)), method="lm").x)

    def rmse(self, points):
        return np.sqrt(((points - self.points) ** 2).sum(axis=1).mean())

    def write(self, folder):
        """The options that give the program this scene, without the truth."""
        rows = zip(self.a, self.b, self.ranges.tolist())
        (folder / "r.csv").write_text(
            "a,b,distance\n" + "".join(f"{a},{b},{length}\n" for a, b, length in rows))
        header = ",".join(["node", *"xyz"[:self.points.shape[1]]])
        (folder / "a.csv").write_text("\n".join([header] + [
            ",".join(map(str, [i, *point]))
            for i, point in enumerate(self.points[:self.anchors].tolist())]) + "\n")
        return dict(radio="ideal", ranges=folder / "r.csv", anchors=folder / "a.csv")


def read_map(estimates):
    return estimates.sort_values("node").filter(["x", "y", "z"]).to_numpy()


def distances(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def draw_exact(seed):
    """5 to 60 nodes in 2-D or 3-D, with exact ranges and one solution. The nearest pairs are
    measured, or in every third scene any pairs, from barely enough to twice as many."""
    random = np.random.default_rng(seed)
    dimensions, nodes = 2 + seed % 2, int(random.integers(5, 61))
    degree = random.uniform(1, 2) * (2 * dimensions + (2 if seed % 3 == 0 else 3))
    while True:
        points = random.uniform(0, 50, (nodes, dimensions))
        anchors = min(dimensions + int(random.integers(1, 4)), nodes - 1)
        keys = distances(points) if seed % 3 else np.triu(random.random((nodes, nodes)))
        limit = np.quantile(keys[np.triu_indices(nodes, 1)], min(degree / (nodes - 1), 0.85))
        scene = Scene(points, anchors, keys <= limit)
        spread = np.linalg.svd(points[:anchors] - points[:anchors].mean(axis=0))[1]
        if spread[-1] > 0.05 * spread[0] and scene.is_connected() and scene.has_one_solution():
            return scene
        degree *= 1.01


def draw_noisy(kind, seed):
    """60 nodes in the unit square, with 6 anchors and 2 % noise: "open", "blocked", where a tenth
    of the ranges run long by 0.1 to 0.4, or "c", a floor in the shape of a C."""
    random = np.random.default_rng(seed)
    while True:
        points = random.random((400, 2))
        if kind == "c":
            points = points[(points[:, 0] < 0.3) | (np.abs(points[:, 1] - 0.5) > 0.2)]
        scene = Scene(points[:60], 6, distances(points[:60]) <= (0.28 if kind == "c" else 0.35))
        if scene.is_connected():
            break
    scene.ranges *= 1 + 0.02 * random.standard_normal(len(scene.a))
    if kind == "blocked":
        scene.good = random.random(len(scene.a)) >= 0.1
        scene.ranges += ~scene.good * random.uniform(0.1, 0.4, len(scene.a))
    return scene
