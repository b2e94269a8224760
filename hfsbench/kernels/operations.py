"""Timing a list of operations under all the rules of a shop, so that jobs may overtake.

A blocked machine waits for a later stage, and a limit on waiting delays an earlier one. So the list
is timed again and again, each operation never earlier than before, until nothing moves.
"""

import numpy as np

from hfsbench.kernels.batches import Tables, fitness_of, price_totals
from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.layout import OPERATING_COST, PLACE_BITS, SETUP_TIME, Scratch, ShopArrays
from hfsbench.kernels.rules import (
    Rules,
    add_load,
    clear_loads,
    empty_shop,
    leave_machine,
    next_setup,
    travel_time,
)
from hfsbench.kernels.scalar import FREE, LAST, QUEUE, Index, total_jobs
from hfsbench.kernels.windows import earliest_times
from hfsbench.shop.arrays import Ints

_MACHINE, _SETUP_START, _START, _END = range(4)  # the parts of a timetable
_STAGE_BEFORE, _SETUP, _DEPARTURE = range(3)  # the rows of `Rules.links`


@kernel
def price_operations(
    tables: Tables, operations: Ints, timetable: Ints, limit: float, passes: int
) -> float:
    """Start a list of operations as early as the rules allow, and return the fitness.

    Nothing is checked, and no budget is spent.

    Parameters
    ----------
    tables
        Those of a `Decoder`.
    operations
        Contiguous int32 rows of ``[job, stage]``. Each machine takes its jobs, and each buffer
        gives out its places, in this order. A stage that the job skips is passed over.
    timetable
        Contiguous int64 ``[4, job, stage]``. Its first part gives the machines, as in a `Schedule`.
        The others receive the starts of the setups, the starts and the ends.
    limit, passes
        It gives up, and returns infinity, once the fitness is above the limit or the times have not
        settled in so many passes. A list that cannot keep the rules never settles.
    """
    shop, scratch, rules = tables.shop, tables.scratch, tables.rules
    _link(shop, scratch, rules, operations, timetable)
    by_rates, setups = scratch.totals[OPERATING_COST, 0], scratch.totals[SETUP_TIME, 0]
    jobs = scratch.by_job[1]
    for job in range(len(jobs)):
        jobs[job] = job
    for _ in range(passes):
        has_moved = _time_once(shop, scratch, rules, operations, timetable)
        for job, last in enumerate(rules.previous):
            completion = timetable[_END, job, last] if last >= 0 else shop.release[job]
            scratch.by_job[QUEUE, job] = completion << PLACE_BITS | job
        total_jobs(shop, scratch, jobs)
        scratch.totals[OPERATING_COST, 0], scratch.totals[SETUP_TIME, 0] = by_rates, setups
        price_totals(tables, 1)
        fitness = fitness_of(tables, 0)
        if fitness > limit:
            break
        if not has_moved:
            return fitness
    return np.inf


@inlined
def _link(
    shop: ShopArrays, scratch: Scratch, rules: Rules, operations: Ints, timetable: Ints
) -> None:
    """Find what does not depend on time: each job's route and last stage, the setups, the loads."""
    job: Index
    stage: Index
    for job in range(len(shop.release)):
        before = -1
        for stage in range(len(shop.traits)):
            timetable[_END, job, stage] = rules.links[_DEPARTURE, job, stage] = 0
            if timetable[_MACHINE, job, stage] >= 0:
                rules.links[_STAGE_BEFORE, job, stage], before = before, stage
        rules.previous[job] = before
    empty_shop(shop, scratch, rules)
    clear_loads(scratch)
    for at in range(len(operations)):
        job, stage = np.uint32(operations[at, 0]), np.uint32(operations[at, 1])
        if timetable[_MACHINE, job, stage] >= 0:
            machine = _machine(shop, timetable, job, stage)
            setup = rules.links[_SETUP, job, stage] = next_setup(shop, scratch, stage, machine, job)
            scratch.by_machine[LAST, machine] = job
            add_load(shop, scratch, stage, machine, job, setup)


@inlined
def _time_once(
    shop: ShopArrays, scratch: Scratch, rules: Rules, operations: Ints, timetable: Ints
) -> bool:
    """Go through the list, and tell whether any time has changed."""
    empty_shop(shop, scratch, rules)
    frees, lasts, has_moved = scratch.by_machine[FREE], scratch.by_machine[LAST], False
    for at in range(len(operations)):
        job, stage = np.uint32(operations[at, 0]), np.uint32(operations[at, 1])
        if timetable[_MACHINE, job, stage] < 0:
            continue
        machine, before = (
            _machine(shop, timetable, job, stage),
            rules.links[_STAGE_BEFORE, job, stage],
        )
        arrival, end = shop.release[job], timetable[_END, job, stage]
        if before >= 0:
            travel = travel_time(rules, _machine(shop, timetable, job, before), machine)
            arrival = timetable[_END, job, before] + travel
        _delay(shop, rules, timetable, job, stage, frees[machine], arrival, end)
        if lasts[machine] < len(shop.release):
            needed = timetable[_SETUP_START, job, stage]
            departure = rules.links[_DEPARTURE, lasts[machine], stage]
            leave = leave_machine(rules, machine, needed, departure)
            if leave > needed:
                _delay(shop, rules, timetable, job, stage, leave, arrival, 0)
        frees[machine], lasts[machine] = timetable[_END, job, stage], job
        has_moved |= frees[machine] != end
        has_moved |= _pull_earlier_stages(shop, rules, timetable, job, stage)
    return has_moved


@inlined
def _pull_earlier_stages(
    shop: ShopArrays, rules: Rules, timetable: Ints, job: Index, stage: Index
) -> bool:
    """Note when a job departs for a stage, and delay the earlier ones if it waits too long."""
    stage, has_moved = np.int64(stage), False
    while rules.links[_STAGE_BEFORE, job, stage] >= 0:
        before = rules.links[_STAGE_BEFORE, job, stage]
        source = _machine(shop, timetable, job, before)
        taken = timetable[_START if shop.anticipatory else _SETUP_START, job, stage]
        departure = taken - travel_time(rules, source, _machine(shop, timetable, job, stage))
        has_moved |= departure != rules.links[_DEPARTURE, job, before]
        rules.links[_DEPARTURE, job, before] = departure
        least_end = departure - rules.max_wait[source]
        if timetable[_END, job, before] >= least_end:
            break
        _delay(shop, rules, timetable, job, before, 0, 0, least_end)
        stage, has_moved = before, True
    return has_moved


@inlined
def _delay(
    shop: ShopArrays,
    rules: Rules,
    timetable: Ints,
    job: Index,
    stage: Index,
    free: int,
    arrival: int,
    least_end: int,
) -> None:
    machine = _machine(shop, timetable, job, stage)
    setup: Index = rules.links[_SETUP, job, stage]
    time: Index = shop.times[machine, job]
    times = earliest_times(shop, rules.windows, machine, free, arrival, setup, time, least_end)
    for part, value in enumerate(times):
        timetable[_SETUP_START + part, job, stage] = value


@inlined
def _machine(shop: ShopArrays, timetable: Ints, job: Index, stage: Index) -> Index:
    return np.uint32(shop.first[stage] + timetable[_MACHINE, job, stage])
