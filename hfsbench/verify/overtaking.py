"""The permutation rule: there is one order of the jobs that every machine keeps.

Only jobs that share a machine are compared. Parallel machines may start jobs in any order, as they
do when an order is decoded, and a job that skips a stage has no place there. Without overtaking
between any two jobs, three can still go round in a circle, so the test is for a cycle.
"""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from hfsbench.shop.schedule import Schedule


def overtaking(schedule: Schedule) -> str | None:
    """Name jobs that no single order can hold as their machines take them; None if one can."""
    neighbours = {pair for jobs in schedule.sequences() for pair in pairwise(jobs)}
    graph: TopologicalSorter[int] = TopologicalSorter()
    for earlier, later in sorted(neighbours):
        graph.add(later, earlier)
    try:
        graph.prepare()
    except CycleError as error:
        *steps, last = _steps(schedule, error.args[1])
        return (
            f"Jobs overtake, which sequencing=permutation forbids: {', '.join(steps)}, but {last}."
        )
    return None


def _steps(schedule: Schedule, cycle: list[int]) -> Iterator[str]:
    """Describe a cycle in few steps: each leaps to the furthest job that follows on a machine."""
    shop, machine, start = schedule.instance, schedule.machine, schedule.start
    job, rest = cycle[0], np.array(cycle[1:])
    while len(rest):
        shares = (machine[rest] == machine[job]) & (machine[job] >= 0) & (rest != job)[:, None]
        place, stage = np.argwhere(shares & (start[rest] >= start[job]))[-1]
        name = shop.machine_names[shop.first_machine[stage] + machine[job, stage]]
        yield f"'{shop.job_names[job]}' is before '{shop.job_names[rest[place]]}' on '{name}'"
        job, rest = rest[place], rest[place + 1 :]
