"""Timing a list of operations under all the rules of a shop, so that jobs may overtake.

A blocked machine waits for a later stage, and a limit on waiting delays an earlier one. So the list
is timed again and again, each operation never earlier than before, until nothing moves.
"""

import numpy as np

from hfsbench.kernels.batches import TIMED, Tables, finish, fitness_of, price_totals
from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.layout import (
    DRAWN,
    EARLINESS,
    ENERGY_COST,
    OPERATING_COST,
    PLACE_BITS,
    SETUP_TIME,
    Scratch,
    ShopArrays,
)
from hfsbench.kernels.links import (
    DEPARTURE,
    END,
    LEAST_END,
    MACHINE,
    SETUP_START,
    SPEED,
    STAGE_BEFORE,
    completion_of,
    departure_for,
    link_operations,
    machine_of,
    retime,
)
from hfsbench.kernels.power import set_speeds
from hfsbench.kernels.rules import Rules, empty_shop, leave_machine, travel_time
from hfsbench.kernels.scalar import FREE, LAST, QUEUE, Index, total_jobs
from hfsbench.shop.arrays import Ints


@kernel
def price_operations(
    tables: Tables, operations: Ints, timetable: Ints, limit: float, passes: int
) -> float:
    """Start a list of operations as early as the rules allow, and return the fitness.

    Where waiting can pay, the timing step follows. Nothing is checked, and no budget is spent.

    Parameters
    ----------
    tables
        Those of a `Decoder`.
    operations
        Contiguous int32 rows of ``[job, stage]``. Each machine takes its jobs, and each buffer
        gives out its places, in this order. A stage that the job skips is passed over.
    timetable
        Contiguous int64 ``[6, job, stage]``. Parts 0, 4 and 5 give the machines and the speeds, as
        in a `Schedule`, and a time before which each operation may not end. Parts 1 to 3 receive
        the starts of the setups, the starts and the ends.
    limit, passes
        It gives up, and returns infinity, once the fitness is above the limit or the times have not
        settled in so many passes. A list that cannot keep the rules never settles.
    """
    shop, scratch, rules, totals = tables.shop, tables.scratch, tables.rules, tables.scratch.totals
    set_speeds(shop, rules, tables.timing, timetable[SPEED])
    link_operations(shop, scratch, rules, operations, timetable)
    for job in range(len(shop.release)):
        for stage in range(len(shop.traits)):
            timetable[END, job, stage] = timetable[LEAST_END, job, stage]
            rules.links[DEPARTURE, job, stage] = 0
    by_rates, setups = totals[OPERATING_COST, 0], totals[SETUP_TIME, 0]
    has_moved = True
    for _ in range(passes):
        has_moved = _time_once(shop, scratch, rules, operations, timetable)
        # Without what waiting can lower, the fitness only rises from pass to pass.
        for job in rules.jobs:
            completion = completion_of(shop, rules, timetable, job)
            scratch.by_job[QUEUE, job] = completion << PLACE_BITS | job
        total_jobs(shop, scratch, rules.jobs)
        totals[OPERATING_COST, 0], totals[SETUP_TIME, 0] = by_rates, setups
        totals[EARLINESS, 0] = totals[ENERGY_COST, 0] = totals[DRAWN, 0] = 0
        price_totals(tables, 1)
        if fitness_of(tables, 0) > limit or not has_moved:
            break
    if has_moved or fitness_of(tables, 0) > limit:
        return np.inf
    if tables.one_by_one == TIMED:
        finish(tables, rules.jobs, operations, timetable)
        price_totals(tables, 1)
    return fitness_of(tables, 0) if fitness_of(tables, 0) <= limit else np.inf


@inlined
def _time_once(
    shop: ShopArrays, scratch: Scratch, rules: Rules, operations: Ints, timetable: Ints
) -> bool:
    """Go through the list, and tell whether any time has changed."""
    empty_shop(shop, scratch, rules)
    frees, lasts, has_moved = scratch.by_machine[FREE], scratch.by_machine[LAST], False
    for at in range(len(operations)):
        job, stage = np.uint32(operations[at, 0]), np.uint32(operations[at, 1])
        if timetable[MACHINE, job, stage] < 0:
            continue
        machine, before = (
            machine_of(shop, timetable, job, stage),
            rules.links[STAGE_BEFORE, job, stage],
        )
        arrival, end = shop.release[job], timetable[END, job, stage]
        if before >= 0:
            travel = travel_time(rules, machine_of(shop, timetable, job, before), machine)
            arrival = timetable[END, job, before] + travel
        retime(shop, rules, timetable, job, stage, frees[machine], arrival, end)
        if lasts[machine] < len(shop.release):
            needed = timetable[SETUP_START, job, stage]
            departure = rules.links[DEPARTURE, lasts[machine], stage]
            leave = leave_machine(rules, machine, needed, departure)
            if leave > needed:
                retime(shop, rules, timetable, job, stage, leave, arrival, 0)
        frees[machine], lasts[machine] = timetable[END, job, stage], job
        has_moved |= frees[machine] != end
        has_moved |= _pull_earlier_stages(shop, rules, timetable, job, stage)
    return has_moved


@inlined
def _pull_earlier_stages(
    shop: ShopArrays, rules: Rules, timetable: Ints, job: Index, stage: Index
) -> bool:
    """Note when a job departs for a stage, and delay the earlier ones if it waits too long."""
    stage, has_moved = np.int64(stage), False
    while rules.links[STAGE_BEFORE, job, stage] >= 0:
        before = rules.links[STAGE_BEFORE, job, stage]
        source = machine_of(shop, timetable, job, before)
        departure = departure_for(shop, rules, timetable, job, stage)
        has_moved |= departure != rules.links[DEPARTURE, job, before]
        rules.links[DEPARTURE, job, before] = departure
        least_end: Index = departure - rules.max_wait[source]
        if timetable[END, job, before] >= least_end:
            break
        retime(shop, rules, timetable, job, before, 0, 0, least_end)
        stage, has_moved = before, True
    return has_moved
