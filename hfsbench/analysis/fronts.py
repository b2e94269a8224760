"""The Pareto fronts of the runs on one problem: merged, as attainment curves, and by name."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from hfsbench.analysis.run_set import ProblemRuns, measures_equal_to_fitness
from hfsbench.costs.measures import MEASURES
from hfsbench.records.indicators import non_dominated
from hfsbench.records.pooling import read_front
from hfsbench.records.record import objective_names
from hfsbench.records.retrieval import TrackedRun
from hfsbench.shop.arrays import Floats

_UNITS = {"energy": "kWh", "late_jobs": "count"}
_MONEY = "currency units"  # of the measures that are neither of these nor a time


class Fronts:
    """The readable fronts of the runs that count on one problem.

    Attributes
    ----------
    by_entry
        The front of each run, for the entries that have any.
    unread
        How many runs have a folder but no readable front.
    names
        The objectives.
    """

    def __init__(self, problem: ProblemRuns) -> None:
        self.problem, self.unread = problem, 0
        self.by_entry: dict[str, list[Floats]] = {}
        for entry, runs in problem.runs.items():
            for run in runs:
                if (front := read_front(run)) is not None:
                    self.by_entry.setdefault(entry, []).append(front)
                elif not isinstance(run, TrackedRun):
                    self.unread += 1
        self.names = objective_names(problem.best.record)

    @cached_property
    def points(self) -> Floats:
        """The points of all the fronts."""
        return np.vstack([front for own in self.by_entry.values() for front in own])

    @cached_property
    def merged(self) -> dict[str, Floats]:
        """For each entry, the non-dominated points of all its runs, by the first objective."""
        return {entry: non_dominated(np.vstack(own)) for entry, own in self.by_entry.items()}

    def label(self, objective: int) -> tuple[str, str]:
        """Return an objective's name on an axis, and its unit if that is known."""
        name, record = self.names[objective], self.problem.best.record
        if name == "fitness":
            name = self._measure_that_is_the_cost() or f"cost ({record['cost']})"
        unit = ""
        if name in MEASURES:
            is_time = MEASURES[name].unit == "time"
            unit = f"{record['time_unit']}s" if is_time else _UNITS.get(name, _MONEY)
        return name.replace("_", " "), unit

    def _measure_that_is_the_cost(self) -> str | None:
        records = self.problem.records
        weighed = [name for name in MEASURES if records[0]["cost_parameters"].get(name)]
        same = [
            name for name in measures_equal_to_fitness(records) if name in (weighed or MEASURES)
        ]
        is_all_zero = not any(each["fitness"] for each in records)
        if len(weighed) > 1 or len(same) != 1 or (is_all_zero and not weighed):
            return None
        return same[0]


def attainment(fronts: Sequence[Floats], shares: Sequence[float]) -> tuple[Floats, Floats]:
    """Return the attainment curves of fronts in two objectives (Fonseca and Fleming 1996).

    The first array holds rising values of the first objective. The second has a row for each
    share: the least second objective that this share of the fronts reach with no more of the
    first, or infinity.
    """
    grid = np.unique(np.concatenate([front[:, 0] for front in fronts]))
    reached = []
    for front in fronts:
        first, second = front[np.argsort(front[:, 0])].T
        least = np.append(np.inf, np.minimum.accumulate(second))
        reached.append(least[np.searchsorted(first, grid, side="right")])
    curves = np.sort(reached, axis=0)[[math.ceil(share * len(fronts)) - 1 for share in shares]]
    changes = np.append(True, (curves[:, 1:] != curves[:, :-1]).any(axis=0))
    return grid[changes], curves[:, changes]
