"""Rules that build one job order. Each job takes the machine that would finish it first."""

from dataclasses import dataclass

import numpy as np

from hfsbench import Floats, Ints, Search
from hfsbench.operators import mean_times, neh


@dataclass
class ShortestProcessingTime:
    """Jobs by rising total processing time."""

    def solve(self, search: Search) -> None:
        """Evaluate the one order."""
        totals = mean_times(search.instance).sum(axis=1)
        dispatch(search, totals, "all jobs have the same total time")


@dataclass
class EarliestDueDate:
    """Jobs by rising due date; those without one come last, in the instance's order."""

    def solve(self, search: Search) -> None:
        """Evaluate the one order."""
        shop = search.instance
        tie = (
            "all jobs have the same due date" if "due" in shop.features else "no job has a due date"
        )
        dispatch(search, shop.due, tie)


@dataclass
class Neh:
    """Insert the jobs, longest first, each at its best place (Nawaz, Enscore and Ham 1983).

    The best place is the first with the least fitness. It takes n (n + 1) ÷ 2 evaluations; under a
    smaller budget the remaining jobs follow at the end.
    """

    def solve(self, search: Search) -> None:
        """Build the order."""
        neh(search)


def dispatch(search: Search, priorities: Floats | Ints, tie: str) -> None:
    """Evaluate the jobs by rising priority value, and report if that tells none from another."""
    search.evaluate_orders([np.argsort(priorities, kind="stable")])
    if len(priorities) > 1 and priorities.min() == priorities.max():
        search.report(f"arbitrary order: {tie}")
