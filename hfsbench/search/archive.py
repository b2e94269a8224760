"""What a search remembers: the best solution, its history and the Pareto front."""

import sys

import numpy as np

from hfsbench.costs.pricing import Pricing
from hfsbench.costs.weights import TOLERANCE, is_close
from hfsbench.kernels.compiling import bind, inlined, kernel
from hfsbench.search.result import Improvement, Solution
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule

MOST_IN_RESULT = 200  # each is checked at the end, and stored
MOST_IN_SEARCH = 1_000  # more, so that few points enter that a dropped one would have dominated
_FEWEST_IN_SEARCH = 40
_MOST_OPERATIONS = 2_000_000  # of all the solutions that a search holds


@inlined
def _covers(points: Floats, one: int, other: int, tolerances: Floats) -> bool:
    """Tell whether one row is at least as good as the other on every objective."""
    covers = True
    for objective in range(len(tolerances)):
        value = points[other, objective]
        covers &= points[one, objective] <= value + tolerances[objective] * abs(value)
    return covers


@inlined
def _is_covered(points: Floats, size: int, tolerances: Floats) -> bool:
    """Tell whether a row before ``size`` covers that row. The newest are the likeliest to."""
    point = size - 1
    while point >= 0 and not _covers(points, point, size, tolerances):
        point -= 1
    return point >= 0


@kernel
def _next_to_keep(
    values: Floats, row: int, points: Floats, size: int, tolerances: Floats, best: float, cap: float
) -> int:
    """Find the next row that beats the best, or is feasible and not dominated; else −1."""
    first = len(values) - len(tolerances)
    for at in range(row, values.shape[1]):
        if values[0, at] + TOLERANCE * abs(values[0, at]) < best:
            return at
        if values[1, at] <= cap:
            for objective in range(len(tolerances)):
                points[size, objective] = values[first + objective, at]
            if not _is_covered(points, size, tolerances):
                return at
    return -1


@kernel
def _admit(points: Floats, size: int, tolerances: Floats, dropped: Ints, lowest: Floats) -> int:
    """Drop the rows that row ``size`` covers, list them, and count them; −1 if it is covered."""
    if _is_covered(points, size, tolerances):
        return -1
    count = 0
    for objective in range(len(lowest)):
        lowest[objective] = np.inf
    for point in range(size + 1):
        if point < size and _covers(points, size, point, tolerances):
            dropped[count] = point
            count += 1
            continue
        for objective in range(len(lowest)):
            value = points[point - count, objective] = points[point, objective]
            if value < lowest[objective]:
                lowest[objective] = value
    return count


class SolutionArchive:
    """The best solution, the trace of its improvements, and the front of feasible solutions.

    Attributes
    ----------
    solutions
        The front, oldest first. It is thinned to a half whenever it outgrows its capacity.
    lowest
        The lowest value of each objective on the front; infinite while that is empty.
    """

    def __init__(self, pricing: Pricing) -> None:
        count = len(pricing.objectives)
        self.best: Solution | None = None
        self.best_fitness = np.inf
        self.trace: list[Improvement] = []
        self.solutions: list[Solution] = []
        self.lowest = (np.inf,) * count
        self._capacity, self._limit = front_limits(pricing.instance)
        self._cap = min(pricing.cap, sys.float_info.max)  # a candidate with no way is infinite
        self._tolerances = tolerances = np.array(
            [0.0 if name == "makespan" else TOLERANCE for name in pricing.objectives]
        )
        # The objectives of the solutions, and after them those of a candidate.
        self._points = points = np.empty((self._capacity + 1, count))
        self._dropped, self._lowest = np.empty(self._capacity, np.int64), np.empty(count)
        self._find = bind(_next_to_keep, points, 0, points, 0, tolerances, 0.0, 0.0)
        self._admit = bind(_admit, points, 0, tolerances, self._dropped, self._lowest)

    def front(self) -> list[Solution]:
        """Return the solutions by their objectives."""
        return sorted(self.solutions, key=lambda kept: kept.objectives)

    def has_reached(self, fitness: float) -> bool:
        """Tell whether the best solution is feasible, and at least as good as some fitness."""
        return bool(self.solutions) and self.best_fitness <= fitness + TOLERANCE * abs(fitness)

    def final_front(self) -> list[Solution]:
        """Return as much of the front as a result may hold."""
        return thin(self.front(), self._limit, self.best)

    def next_to_keep(self, values: Floats, row: int) -> int:
        """Return the first row from this one on that `add` would keep, or −1.

        ``values`` is ``[column, row]``, with the `Pricing.columns`.
        """
        size, best = len(self.solutions), self.best_fitness
        return self._find(values, row, self._points, size, self._tolerances, best, self._cap)

    def add(self, solution: Solution, makespan: float, evaluations: int, cpu_time: float) -> None:
        """Keep a solution as the best, on the front, or both, as it deserves."""
        fitness = solution.fitness
        if fitness + TOLERANCE * abs(fitness) < self.best_fitness:
            self.best, self.best_fitness = solution, fitness
            self.trace.append(Improvement(evaluations, cpu_time, fitness))
        if makespan > self._cap:
            return
        if self._waits_less(solution):
            self.solutions = [solution if kept is self.best else kept for kept in self.solutions]
            self.best = solution
        size = len(self.solutions)
        self._points[size] = solution.objectives
        count = self._admit(self._points, size, self._tolerances, self._dropped, self._lowest)
        if count < 0:
            return
        for point in reversed(self._dropped[:count].tolist()):
            del self.solutions[point]
        self.solutions.append(solution)
        self.lowest = tuple(self._lowest.tolist())
        # Of two equally fit schedules, report the one that is better on the objectives.
        if self.best and self.best is not solution and is_close(fitness, self.best_fitness):
            limits = np.array(self.best.objectives)
            if (solution.objectives <= limits + self._tolerances * np.abs(limits)).all():
                self.best = solution
        if len(self.solutions) > self._capacity:
            self.solutions = thin(self.solutions, self._capacity // 2, self.best)
            self._points[: len(self.solutions)] = [each.objectives for each in self.solutions]

    def _waits_less(self, solution: Solution) -> bool:
        """Tell whether a submitted schedule equals the best in every figure, and ends work sooner.

        A decoded order has no schedule at hand to compare, and gives way.
        """
        best = self.best
        if solution.schedule is None or best is None or best is solution:
            return False
        own, others = (solution.fitness, *solution.objectives), (best.fitness, *best.objectives)
        if not all(map(is_close, own, others)):
            return False
        return best.schedule is None or _total_ends(solution.schedule) < _total_ends(best.schedule)


def front_limits(instance: Instance) -> tuple[int, int]:
    """Return how many points a search may hold, and how many its result."""
    fitting = _MOST_OPERATIONS // (instance.n_jobs * instance.n_stages)
    capacity = min(max(fitting, _FEWEST_IN_SEARCH), MOST_IN_SEARCH)
    return capacity, min(capacity // 2, MOST_IN_RESULT)


def thin(front: list[Solution], count: int, best: Solution | None) -> list[Solution]:
    """Keep ``count`` solutions, in their order, by farthest-point sampling.

    The lowest in each objective and the fittest stay. Then comes, again and again, the one that is
    farthest from all that stay, with each objective scaled to its range.
    """
    if len(front) <= count:
        return front
    points = np.array([each.objectives for each in front]).T.copy()  # [objective, point]
    fittest = min(range(len(front)), key=lambda at: (front[at] is not best, front[at].fitness))
    required = list({fittest, *points.argmin(axis=1).tolist()})
    ranges = np.ptp(points, axis=1, keepdims=True)
    points /= np.where(ranges > 0, ranges, 1)
    kept, distances = [], np.full(len(front), np.inf)
    for _ in range(count):
        chosen = required.pop() if required else int(distances.argmax())
        kept.append(chosen)
        np.minimum(distances, ((points - points[:, chosen, None]) ** 2).sum(axis=0), out=distances)
        distances[chosen] = -1
    return [front[at] for at in sorted(kept)]


def _total_ends(schedule: Schedule) -> float:
    return float(schedule.end.sum(where=schedule.machine >= 0, dtype=float))
