"""What a search remembers: the best solution, its history and the Pareto front."""

import numpy as np

from hfsbench.costs.pricing import Pricing
from hfsbench.costs.weights import TOLERANCE, is_close
from hfsbench.kernels.compiling import bind, kernel
from hfsbench.search.result import Improvement, Solution
from hfsbench.shop.arrays import Floats


@kernel
def _next_to_keep(values: Floats, row: int, points: Floats, best: float, cap: float) -> int:
    """Find the next row that beats the best, or is feasible and not dominated; else −1.

    The first row of ``points`` holds each objective's tolerance, and the others are the front.
    """
    count = points.shape[1]
    first = len(values) - count
    for at in range(row, values.shape[1]):
        if values[0, at] + TOLERANCE * abs(values[0, at]) < best:
            return at
        if values[1, at] > cap:
            continue
        for point in range(1, len(points)):
            is_dominated = True
            for objective in range(count):
                value = values[first + objective, at]
                limit = value + points[0, objective] * abs(value)
                is_dominated &= points[point, objective] <= limit
            if is_dominated:
                break
        else:
            return at
    return -1


class Archive:
    """The best solution, the trace of its improvements, and the front of feasible solutions.

    Attributes
    ----------
    lowest
        The lowest value of each objective on the front; infinite while that is empty.
    """

    def __init__(self, pricing: Pricing) -> None:
        self.best: Solution | None = None
        self.best_fitness = np.inf
        self.trace: list[Improvement] = []
        self.front: list[Solution] = []
        self.lowest = (np.inf,) * len(pricing.objectives)
        self._cap = pricing.cap
        self._tolerances = [0.0 if name == "makespan" else TOLERANCE for name in pricing.objectives]
        self._points = np.array([self._tolerances])
        self._find = bind(_next_to_keep, self._points, 0, self._points, 0.0, 0.0)

    def next_to_keep(self, values: Floats, row: int) -> int:
        """Return the first row from this one on that `add` would keep, or −1.

        ``values`` is ``[column, row]``, with the `Pricing.columns`.
        """
        return self._find(values, row, self._points, self.best_fitness, self._cap)

    def add(self, solution: Solution, makespan: float, evaluations: int, cpu_time: float) -> None:
        """Keep a solution as the best, on the front, or both, as it deserves."""
        fitness = solution.fitness
        if fitness + TOLERANCE * abs(fitness) < self.best_fitness:
            self.best, self.best_fitness = solution, fitness
            self.trace.append(Improvement(evaluations, cpu_time, fitness))
        if makespan > self._cap or any(self._covers(kept, solution) for kept in self.front):
            return
        front = [kept for kept in self.front if not self._covers(solution, kept)]
        self.front = sorted([*front, solution], key=lambda kept: kept.objectives)
        points = [kept.objectives for kept in self.front]
        self._points = np.array([self._tolerances, *points])
        self.lowest = tuple(map(min, zip(*points, strict=True)))
        # Of two equally fit schedules, report the one that is better on the objectives.
        if self.best and is_close(fitness, self.best_fitness) and self._covers(solution, self.best):
            self.best = solution

    def _covers(self, one: Solution, other: Solution) -> bool:
        """Tell whether one is at least as good as the other on every objective."""
        for index, tolerance in enumerate(self._tolerances):
            limit = other.objectives[index]
            if one.objectives[index] > limit + tolerance * abs(limit):
                return False
        return True
