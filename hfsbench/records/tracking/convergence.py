"""A run's curve in MLflow, at steps that all runs share.

The UI averages a group's curves over only those runs that have a point at the very same step. So
every run has a point at each of 1, 2, … 6, 8, 10, 15, 20, 25, 30, 40, … evaluations, and one that
stops early keeps its last value for as long as the longest run of its sweep goes on.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import chain, count
from typing import NamedTuple

from hfsbench.search.result import Improvement

_FIRST = (1, 2, 3, 4, 5, 6, 8)
_DECADE = (10, 15, 20, 25, 30, 40, 50, 60, 80)


class Point(NamedTuple):
    """The best fitness within so many evaluations, and the CPU time at which it was found."""

    step: int
    cpu_time: float
    fitness: float


def steps_to(evaluations: int) -> Iterator[int]:
    """Yield the shared steps, up to the first that is at least so many evaluations."""
    later = (step * 10**power for power in count() for step in _DECADE)
    for step in chain(_FIRST, later):
        yield step
        if step >= evaluations:
            return


def on_shared_steps(trace: Sequence[Improvement], horizon: int) -> list[Point]:
    """Read a trace at each shared step from its first result to the horizon."""
    spent = [improvement.evaluations for improvement in trace]
    points = []
    for step in steps_to(horizon):
        if found := bisect_right(spent, step):
            points.append(Point(step, trace[found - 1].cpu_time, trace[found - 1].fitness))
    return points
