"""Sharing the budget out in slices, short enough to heed the clock and Ctrl-C."""

from collections.abc import Callable, Iterator

import numpy as np

from hfsbench import Floats, Schedule, Search

_SLICES = 2000  # that a budget is cut into, if each then lasts
_SHORTEST, _LONGEST = 4e-4, 4e-3  # seconds
_FEWEST_EVALUATIONS = 32
_ITERATION = 1e-3  # seconds; under a budget in iterations, a slice is one


class BudgetSlices:
    """The budget of a search, or a part of it given in evaluations.

    A slice's size follows from nominal costs and never from the clock, so that a run under a budget
    in evaluations repeats exactly. ``most_evaluations`` may be infinite, and ``count`` is
    about how many slices there will be.
    """

    def __init__(self, search: Search, evaluations: int | None = None) -> None:
        self.search = search
        self.operations = search.instance.n_jobs * search.instance.n_stages
        self._first = search.evaluations
        self.most_evaluations = min(evaluations or np.inf, search.budget.evaluations or np.inf)
        iterations = search.budget.iterations or np.inf
        self._seconds = min(search.seconds_left, iterations * _ITERATION)
        self._slice = min(max(self._seconds / _SLICES, _SHORTEST), _LONGEST)
        if iterations < np.inf:
            self._slice = _ITERATION
        self.count = min(self._seconds / self._slice, self.most_evaluations / _FEWEST_EVALUATIONS)
        self._unsubmitted = 0.0  # nominal seconds of search since the last submission

    @property
    def progress(self) -> float:
        """The share that is used; all of it once the search has ended or has proved its best."""
        if self.search.is_optimal or not self.search.running:
            return 1.0
        used = (self.search.evaluations - self._first) / self.most_evaluations
        return max(self.search.progress, used)

    def affordable(self, nanoseconds: float) -> float:
        """Estimate how many evaluations the whole budget buys, at this cost for each operation."""
        return min(self.most_evaluations, self._seconds / (1e-9 * nanoseconds * self.operations))

    def rounds(self, count: int) -> Iterator[tuple[float, float]]:
        """Yield the progress at which each of some equal rounds begins, and is to end."""
        for number in range(count):
            if (now := self.progress) < (end := (number + 1) / count):
                yield now, end

    def slices(
        self, until: float, nanoseconds: float, unit: int = 1
    ) -> Iterator[tuple[int, float]]:
        """Reserve evaluations until some progress; yield their number and the share of the way."""
        by_time = self._slice / (1e-9 * nanoseconds * self.operations)
        by_count = max(self.most_evaluations / _SLICES, _FEWEST_EVALUATIONS)
        wanted = max(1, int(min(by_time, by_count)) // unit) * unit
        start = self.progress
        while (now := self.progress) < until and (granted := self.search.reserve(wanted)):
            self._unsubmitted += 1e-9 * nanoseconds * self.operations * granted
            yield granted, (now - start) / (until - start)

    def offer(self, fitness: float, schedule: Callable[[], Schedule], now: bool = False) -> None:
        """Submit a new best: at once if it ends the search, else seldom, since checking is slow."""
        search = self.search
        slack = 1e-9 * abs(fitness)
        if fitness + slack < search.best_fitness:
            goals = [
                goal for goal in (search.lower_bound, search.budget.target) if goal is not None
            ]
            is_due = self._unsubmitted > 0.03 + 2e-5 * self.operations
            if now or is_due or any(fitness - slack <= goal for goal in goals):
                search.submit(schedule())
                self._unsubmitted = 0


def cooled(temperatures: Floats | tuple[float, float], share: float) -> float:
    """Fall geometrically from the first value to the second."""
    hot, cold = map(float, temperatures)
    return hot * (cold / hot) ** share if hot else 0.0
