"""Annealing a list of all operations, with their machines. Each change is timed and priced in full.

The framework times the list, so this knows no rule but where a job may go.
"""

from dataclasses import dataclass

import numpy as np

from hfsbench import Floats, Ints, Schedule
from hfsbench.kernels import Decoder, Struct, Tables, inlined, kernel, price_operations
from hfsbench_algorithms.anneal.budget_slices import BudgetSlices, cooled
from hfsbench_algorithms.anneal.draws import bits, exponential, new_stream
from hfsbench_algorithms.anneal.operation_moves import Routes, change

EVALUATION_COST = 30.0  # nominal nanoseconds for each operation
_CURRENT, _TRIED, _BEST = range(3)
_MACHINE, _SETUP_START, _START, _END = range(4)
_MOST_TIMED = 500_000  # operations, over all the passes of one evaluation
_STEP = 256  # between priorities, which leaves room for a stage's number and for insertions


@dataclass(frozen=True, eq=False)
class Lists(Struct):
    """The current list, the one that is tried, and the best timetable."""

    operations: Ints  # [which, place, job or stage]
    priority: Ints  # [which, job, stage]
    timetables: Ints  # [which, part, job, stage]
    fitness: Floats  # by which
    stream: Ints


def new_lists(start: Schedule, order: Ints | None, stream: Ints) -> Lists:
    """Begin at a schedule. With an order, every machine will keep to one."""
    shop = start.instance
    timetable = np.array(
        [start.machine, start.setup_start, start.start, start.end, start.speed, 0 * start.end]
    )
    if order is None:
        priority = np.where(start.machine >= 0, start.setup_start, 0)
    else:
        priority = np.repeat(np.argsort(order)[:, None], shop.n_stages, axis=1)
    places = np.unravel_index(np.argsort(priority, axis=None, kind="stable"), priority.shape)
    return Lists(
        operations=np.array([np.transpose(places)] * 2, np.int32, order="C"),
        priority=np.array([priority * _STEP] * 2, np.int64, order="C"),
        timetables=np.array([timetable] * 3, np.int64, order="C"),
        fitness=np.full(3, np.inf),
        stream=stream,
    )


def anneal_operations(
    budget: BudgetSlices,
    decoder: Decoder,
    routes: Routes,
    start: Schedule,
    order: Ints | None,
    until: float,
    temperatures: Floats,
) -> None:
    """Anneal from a schedule until some progress, and submit the best.

    It returns early if that schedule takes too many passes to time, as a long no-wait one can.
    """
    lists = new_lists(start, order, new_stream(budget.search.rng))

    def best() -> Schedule:
        return Schedule(
            start.instance, *lists.timetables[_BEST, :4], speed=lists.timetables[_BEST, 4]
        )

    for granted, share in budget.slices(until, EVALUATION_COST):
        list_steps(decoder.tables, routes, lists, granted, cooled(temperatures, share))
        if lists.fitness[_CURRENT] == np.inf:
            return
        budget.offer(lists.fitness[_BEST], best)
    budget.offer(lists.fitness[_BEST], best, now=True)


@kernel
def list_steps(
    tables: Tables, routes: Routes, lists: Lists, evaluations: int, temperature: float
) -> None:
    """Try so many changes. The very first evaluation is of the list as it is."""
    operations, priority = lists.operations[_TRIED], lists.priority[_TRIED]
    timetable, fitness = lists.timetables[_TRIED], lists.fitness
    passes = 10 + min(2 * len(priority), _MOST_TIMED // len(operations))
    for _ in range(evaluations):
        _copy(lists.operations[_CURRENT], operations)
        _copy(lists.priority[_CURRENT], priority)
        _copy(lists.timetables[_CURRENT, _MACHINE], timetable[_MACHINE])
        if fitness[_CURRENT] < np.inf:
            if not change(routes, operations, priority, timetable[_MACHINE], lists.stream):
                continue
            _sort(operations, priority)
        limit = fitness[_CURRENT] + temperature * exponential(bits(lists.stream))
        found = price_operations(tables, operations, timetable, limit, passes)
        if found == np.inf and fitness[_CURRENT] == np.inf:
            return
        if found == np.inf:
            continue
        fitness[_CURRENT] = found
        _renumber(routes, operations, priority, timetable)
        _copy(operations, lists.operations[_CURRENT])
        _copy(priority, lists.priority[_CURRENT])
        _copy(timetable[_MACHINE], lists.timetables[_CURRENT, _MACHINE])
        if found < fitness[_BEST]:
            fitness[_BEST] = found
            for part in range(len(timetable)):
                _copy(timetable[part], lists.timetables[_BEST, part])


@inlined
def _renumber(routes: Routes, operations: Ints, priority: Ints, timetable: Ints) -> None:
    """Make the priorities follow the times, or else the one order of the jobs.

    Of operations that start together the later stage comes first, since it frees a machine.
    """
    jobs, stages = priority.shape
    if routes.keeps_order:
        for place in range(len(operations)):
            priority[operations[place, 0], operations[place, 1]] = place // stages * _STEP
        return
    for job in range(jobs):
        ready = 0
        for stage in range(stages):
            time = ready
            if timetable[_MACHINE, job, stage] >= 0:
                time, ready = timetable[_SETUP_START, job, stage], timetable[_END, job, stage]
            priority[job, stage] = time * _STEP + 2 * (stages - stage)
    _sort(operations, priority)


@inlined
def _sort(operations: Ints, priority: Ints) -> None:
    """Sort by insertion, since the list is nearly in order."""
    highest = priority[np.uint32(operations[0, 0]), np.uint32(operations[0, 1])]
    for place in range(1, len(operations)):
        job, stage = np.uint32(operations[place, 0]), np.uint32(operations[place, 1])
        own, at = priority[job, stage], place
        if own >= highest:
            highest = own
            continue
        while at and priority[operations[at - 1, 0], operations[at - 1, 1]] > own:
            operations[at, 0], operations[at, 1] = operations[at - 1, 0], operations[at - 1, 1]
            at -= 1
        operations[at, 0], operations[at, 1] = job, stage


@inlined
def _copy(source: Ints, target: Ints) -> None:
    flat_source, flat_target = source.flat, target.flat
    for place in range(np.uint32(source.size)):
        flat_target[place] = flat_source[place]
