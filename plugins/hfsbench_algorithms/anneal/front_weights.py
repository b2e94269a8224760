"""Weight vectors for the objectives, fitted to the front so far."""

import numpy as np

from hfsbench import Floats, Search
from hfsbench_algorithms.anneal.front_moves import SUM_FACTOR

MARGIN = 0.1  # of each objective's range: how far the origin lies beyond the best values
LEAST_WEIGHT = 0.03  # at an end of the front, of the other objectives
RANDOM_SHARE = 0.3  # of the weight vectors; the others aim at gaps


class Front:
    """The front so far, with ``points[solution, objective]`` scaled to run from 0 to 1."""

    def __init__(self, search: Search) -> None:
        self.solutions = search.front
        self._rng = search.rng
        values = np.array([solution.objectives for solution in self.solutions])
        lowest, self.ranges = values.min(axis=0), np.ptp(values, axis=0)
        is_flat = self.ranges <= 1e-9 * np.abs(lowest)
        self.ranges[is_flat] = np.where(lowest, 0.02 * np.abs(lowest), 1)[is_flat]
        self.points = (values - lowest) / self.ranges
        self.origin = lowest - MARGIN * self.ranges

    def middle(self) -> Floats:
        """Return one row of equal weights."""
        return np.ones((1, len(self.ranges)))

    def ends_and_middle(self) -> Floats:
        """Return weights that favour each objective in turn, and then equal ones."""
        return np.vstack([np.maximum(np.eye(len(self.ranges)), LEAST_WEIGHT), self.middle()])

    def spread(self, count: int) -> Floats:
        """Return weights that aim between neighbouring points, the more often the wider the gap.

        Some are random instead, and often lopsided, so that the front also grows outwards.
        """
        rng, points = self._rng, self.points
        drawn = points[rng.integers(len(points), size=2 * count)]
        distances = np.square(drawn[:, None] - points).sum(axis=2)
        nearest = distances.argsort(axis=1, kind="stable")[:, : 2 * len(self.ranges)]
        neighbours = points[rng.choice(nearest, axis=1)]
        gaps = np.linalg.norm(drawn - neighbours, axis=1) * rng.random(len(drawn))
        targets = drawn + rng.random((len(drawn), 1)) * (neighbours - drawn)
        weights = 1 / (targets[np.argsort(-gaps, kind="stable")[:count]] + MARGIN)
        is_random = rng.random(count) < RANDOM_SHARE
        weights[is_random] = rng.dirichlet(np.full(len(self.ranges), 0.5), is_random.sum())
        return weights / weights.sum(axis=1, keepdims=True)

    def best_for(self, weights: Floats) -> int:
        """Return the number of the solution that an annealer with these weights likes best."""
        weighted = (self.points + MARGIN) * weights
        return int(np.argmin(weighted.max(axis=1) + SUM_FACTOR * weighted.sum(axis=1)))
