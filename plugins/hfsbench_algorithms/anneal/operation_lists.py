"""Annealing a list of all operations, with their machines. Each change is timed and priced in full.

The framework times the list, so this knows no rule but where a job may go.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from hfsbench import Floats, Instance, Ints, Schedule
from hfsbench.kernels import Decoder, Struct, Tables, inlined, price_operations, threaded
from hfsbench_algorithms.anneal.budget_slices import BudgetSlices, cooled
from hfsbench_algorithms.anneal.copying import copy_array
from hfsbench_algorithms.anneal.draws import bits, exponential, new_stream, part
from hfsbench_algorithms.anneal.gaps import find_gap
from hfsbench_algorithms.anneal.operation_moves import Routes, change, repair
from hfsbench_algorithms.anneal.timing_moves import (
    END,
    LEAST_END,
    MACHINE,
    SETUP_START,
    SPEED,
    Choices,
    change_speed,
    change_wait,
    release_moved,
)

EVALUATION_COST = 30.0  # nominal nanoseconds for each operation
GAPS = 0.05  # the share of the moves that go into idle time
CURRENT, TRIED, BEST = range(3)
_MOST_SCANNED = 16  # operations, for one of those moves
_MOST_TIMED = 500_000  # operations, over all the passes of one evaluation
_STEP = 256  # between priorities, which leaves room for a stage's number and for insertions


@dataclass(frozen=True, eq=False)
class Lists(Struct):
    """The current list, the one that is tried, and the best timetable."""

    operations: Ints  # [which, place, job or stage]
    priority: Ints  # [which, job, stage]
    timetables: Ints  # [which, part, job, stage]
    fitness: Floats  # by which
    scanned: Ints  # how many operations have been tried in gaps
    idle: Ints  # scratch
    stream: Ints


def new_lists(start: Schedule, order: Ints | None, stream: Ints) -> Lists:
    """Begin at a schedule. With an order, every machine will keep to one."""
    shop = start.instance
    timetable = np.array(
        [
            start.machine,
            start.setup_start,
            start.start,
            start.end,
            start.speed,
            np.zeros_like(start.end),
        ]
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
        scanned=np.zeros(1, np.int64),
        idle=np.zeros(shop.n_machines, np.int64),
        stream=stream,
    )


def best_schedule(shop: Instance, lists: Lists) -> Schedule:
    """Return the best so far. A machine with fewer speeds than was chosen has run at its last."""
    timetable = lists.timetables[BEST]
    last = np.array([max(len(speeds) - 1, 0) for speeds in shop.speeds])
    speed = np.minimum(timetable[SPEED], last[timetable[MACHINE] + shop.first_machine[:-1]])
    return Schedule(shop, *timetable[:SPEED], speed=speed)


def anneal_operations(
    budget: BudgetSlices,
    decoder: Decoder,
    routes: Routes,
    choices: Choices,
    start: Schedule,
    order: Ints | None,
    until: float,
    temperatures: Floats,
) -> None:
    """Anneal from a schedule until some progress, and submit the best.

    It returns early if that schedule takes too many passes to time, as a long no-wait one can.
    """
    lists = new_lists(start, order, new_stream(budget.search.rng))
    best = partial(best_schedule, start.instance, lists)
    state = lists.operations, lists.priority, lists.timetables[:BEST], lists.fitness[:BEST]
    for granted, share in budget.slices(until, EVALUATION_COST):
        temperature = cooled(temperatures, share)
        budget.call(list_steps, decoder.tables, routes, choices, lists, granted, temperature, GAPS)
        if lists.fitness[CURRENT] == np.inf:
            return
        budget.offer(lists.fitness[BEST], best)
        budget.follow("lists", share, lists.fitness[CURRENT], state)
    budget.offer(lists.fitness[BEST], best, now=True)


@threaded
def list_steps(
    tables: Tables,
    routes: Routes,
    choices: Choices,
    lists: Lists,
    evaluations: int,
    temperature: float,
    gaps: float,
) -> None:
    """Try so many changes, a share of them into gaps. The very first is of the list as it is."""
    operations, priority = lists.operations[TRIED], lists.priority[TRIED]
    timetable, fitness = lists.timetables[TRIED], lists.fitness
    passes = 10 + min(2 * len(priority), _MOST_TIMED // len(operations))
    for _ in range(evaluations):
        copy_array(lists.operations[CURRENT], operations)
        copy_array(lists.priority[CURRENT], priority)
        for chosen in (MACHINE, SPEED, LEAST_END):
            copy_array(lists.timetables[CURRENT, chosen], timetable[chosen])
        if fitness[CURRENT] < np.inf:
            into_gap = not routes.keeps_order and part(bits(lists.stream), 0, 100) < 100 * gaps
            if not (_move_up(routes, lists) if into_gap else _change(routes, choices, lists)):
                continue
        limit = fitness[CURRENT] + temperature * exponential(bits(lists.stream))
        found = price_operations(tables, operations, timetable, limit, passes)
        if found == np.inf and fitness[CURRENT] == np.inf:
            return
        if found == np.inf:
            continue
        fitness[CURRENT] = found
        _renumber(routes, operations, priority, timetable)
        copy_array(operations, lists.operations[CURRENT])
        copy_array(priority, lists.priority[CURRENT])
        copy_array(timetable, lists.timetables[CURRENT])
        if found <= fitness[BEST]:
            fitness[BEST] = found
            copy_array(timetable, lists.timetables[BEST])


@inlined
def _change(routes: Routes, choices: Choices, lists: Lists) -> bool:
    """Change the list, a speed or a wait; at times two of them. Tell whether all routes hold."""
    operations, priority = lists.operations[TRIED], lists.priority[TRIED]
    timetable, drawn = lists.timetables[TRIED], bits(lists.stream)
    kind, goes_on = part(drawn, 0, 10), part(drawn, 1, 4) == 0
    if kind < 3 and choices.has_speeds:
        change_speed(choices, timetable, lists.stream)
        if drawn & 1:
            change_speed(choices, timetable, lists.stream)
        if not goes_on:
            return True
    elif 3 <= kind < 6 and choices.may_wait:
        change_wait(choices, lists.timetables[CURRENT], timetable[LEAST_END], lists.stream)
        if not goes_on:
            return True
    if not change(routes, operations, priority, timetable[MACHINE], lists.stream):
        return False
    if choices.may_wait and drawn & 6:
        release_moved(lists.priority[CURRENT], priority, timetable[LEAST_END])
    _sort(operations, priority)
    return True


@inlined
def _move_up(routes: Routes, lists: Lists) -> bool:
    """Move the next operation that has a gap into it, if one of the next few has."""
    priority, timetable = lists.priority[TRIED], lists.timetables[TRIED]
    jobs, stages = priority.shape
    for _ in range(_MOST_SCANNED):
        stage, job = divmod(lists.scanned[0] % priority.size, jobs)
        lists.scanned[0] += 1
        operations, times = lists.operations[CURRENT], lists.timetables[CURRENT]
        machine, start = find_gap(routes, operations, times, job, stage, lists.idle, lists.stream)
        if machine >= 0:
            timetable[MACHINE, job, stage] = machine
            priority[job, stage] = start * _STEP + 2 * (stages - stage) - 1
            _sort(lists.operations[TRIED], priority)
            return repair(routes, timetable[MACHINE], job, stage, lists.stream)
    return False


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
            if timetable[MACHINE, job, stage] >= 0:
                time, ready = timetable[SETUP_START, job, stage], timetable[END, job, stage]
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
