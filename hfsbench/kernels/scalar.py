"""The decoder for one candidate at a time, stage by stage.

A queue entry packs a job's arrival time above its place in the order, so that entries sort first
in, first out, with ties by place.
"""

from typing import Any

import numpy as np

from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.layout import (
    FLOW_TIME,
    JOB_RATES,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    OPERATING_COST,
    PLACE_BITS,
    SETUP_TIME,
    SETUPS,
    SKIPPED,
    SKIPPING,
    SUMS_SETUPS,
    TARDINESS,
    Scratch,
    ShopArrays,
)
from hfsbench.shop.arrays import Ints

Index = Any  # a signed or unsigned integer
PLACE = (1 << PLACE_BITS) - 1
QUEUE, _SERVED, _PASSED = range(3)
FREE, LAST, LOAD = range(3)
NEVER = 2**62


@kernel
def decode_rows(
    shop: ShopArrays, scratch: Scratch, orders: Ints, choices: Ints, timetables: Ints
) -> None:
    """Decode one row after another; the scratch totals and loads are left as the last one's.

    ``timetables`` has no rows, or ``timetables[row, 0:4, job, stage]`` receives the machines, setup
    starts, starts and ends.
    """
    for row in range(len(orders)):
        _decode(shop, scratch, orders[row], choices[row : row + 1], timetables[row : row + 1])


@inlined
def _decode(
    shop: ShopArrays, scratch: Scratch, order: Ints, choices: Ints, timetable: Ints
) -> None:
    """Decode an order, which may leave jobs out, into lane 0 of the scratch totals and loads.

    ``choices`` is ``[1, stage, job]``, with −1 for a skip, or empty for the machine that finishes
    first. ``timetable`` has one row or none.
    """
    queue, state = scratch.by_job[QUEUE], scratch.by_machine
    for place in range(len(order)):
        queue[place] = shop.release[order[place]] << PLACE_BITS | place
    state[FREE], state[LAST], state[LOAD] = 0, len(shop.release), 0
    scratch.skipped[:, :, 0] = 0
    scratch.totals[OPERATING_COST, 0] = scratch.totals[SETUP_TIME, 0] = 0

    for stage in range(len(shop.traits)):
        if len(choices) or len(timetable) or shop.traits[stage]:
            _general_stage(shop, scratch, stage, order, choices, timetable)
        else:
            _plain_stage(shop, scratch, stage, order)

    total_jobs(shop, scratch, order)
    for machine in range(state.shape[1]):
        scratch.loads[machine, 0] = state[LOAD, machine]


@inlined
def total_jobs(shop: ShopArrays, scratch: Scratch, order: Ints) -> None:
    """Total the measures of the completion times, which the queue holds, in lane 0."""
    queue = scratch.by_job[QUEUE]
    makespan = tardiness = flow_time = 0
    for position in range(len(order)):
        job, end = order[queue[position] & PLACE], queue[position] >> PLACE_BITS
        makespan = max(makespan, end)
        tardiness += max(0, end - shop.due[job])
        flow_time += end - shop.release[job]
    scratch.totals[MAKESPAN, 0] = makespan
    scratch.totals[TARDINESS, 0] = tardiness
    scratch.totals[FLOW_TIME, 0] = flow_time
    if len(shop.weight):
        measure_lateness(shop, scratch, order, queue, PLACE_BITS, 0)


@inlined
def _plain_stage(shop: ShopArrays, scratch: Scratch, stage: int, order: Ints) -> None:
    """Identical machines whose identity is of no account: keep their free times sorted."""
    queue, time_of = scratch.by_job[QUEUE], shop.times[shop.first[stage]]
    frees = scratch.by_machine[FREE, shop.first[stage] : shop.first[stage + 1]]
    sorts = shop.fifo and stage < len(shop.traits) - 1
    for position in range(len(order)):
        place, arrival = queue[position] & PLACE, queue[position] >> PLACE_BITS
        busy_until = end = max(arrival, frees[0]) + time_of[np.uint32(order[place])]
        for machine in range(len(frees) - 1):
            frees[machine] = min(busy_until, frees[machine + 1])
            busy_until = max(busy_until, frees[machine + 1])
        frees[len(frees) - 1] = busy_until
        if sorts:
            insert_sorted(queue, position, end << PLACE_BITS | place)
        else:
            queue[position] = end << PLACE_BITS | place


@inlined
def _general_stage(
    shop: ShopArrays, scratch: Scratch, stage: int, order: Ints, choices: Ints, timetable: Ints
) -> None:
    """Any stage. Indices are made unsigned, which spares numba's test for negative ones."""
    queue, served, passed = scratch.by_job[QUEUE], scratch.by_job[_SERVED], scratch.by_job[_PASSED]
    state, traits, first = scratch.by_machine, shop.traits[stage], shop.first[stage]
    frees, lasts, loads = state[FREE], state[LAST], state[LOAD]
    sorts = shop.fifo and stage < len(shop.traits) - 1
    has_more = traits & (JOB_RATES | SUMS_SETUPS | SKIPPING) or len(timetable)
    given = choices[0, stage]
    n_served = n_passed = 0
    for position in range(len(order)):
        place, arrival = queue[position] & PLACE, queue[position] >> PLACE_BITS
        job = np.uint32(order[place])
        if len(choices):
            chosen = first + given[job]
        elif traits & SKIPPED and scratch.skipped[stage, place, 0]:
            chosen = -1
        else:
            chosen = first_to_finish(shop, state, stage, job, arrival)
        if chosen < first:
            if sorts:
                insert_sorted(passed, n_passed, queue[position])
                n_passed += 1
            continue

        machine = np.uint32(chosen)
        setup = setup_of(shop, lasts, machine, job) if traits & SETUPS else 0
        start, time = start_of(shop, arrival, frees[machine], setup), shop.times[machine, job]
        frees[machine], lasts[machine] = start + time, job
        loads[machine] += setup + time
        if sorts:
            insert_sorted(served, n_served, start + time << PLACE_BITS | place)
            n_served += 1
        else:
            queue[position] = start + time << PLACE_BITS | place
        if has_more:
            scratch.totals[SETUP_TIME, 0] += setup
            if traits & JOB_RATES:
                scratch.totals[OPERATING_COST, 0] += (setup + time) * shop.job_rates[machine, job]
            if traits & SKIPPING and not len(choices):
                mark_skips(shop, scratch, stage, machine, job, place, 0)
            if len(timetable):
                for part, value in enumerate((chosen - first, start - setup, start, start + time)):
                    timetable[0, part, job, stage] = value
    _merge(served, n_served, passed, n_passed, queue)


@inlined
def measure_lateness(
    shop: ShopArrays, scratch: Scratch, order: Ints, queue: Ints, place_bits: int, lane: int
) -> None:
    """Set a lane's weighted tardiness, late jobs and longest tardiness from its last queue."""
    weighted, late_jobs, longest = 0.0, 0, 0
    for position in range(len(order)):
        job = np.uint32(order[np.uint32(queue[position] & (1 << place_bits) - 1)])
        late = max(0, (queue[position] >> place_bits) - shop.due[job])
        weighted += late * shop.weight[job]
        late_jobs, longest = late_jobs + (late > 0), max(longest, late)
    scratch.totals[TARDINESS, lane] = weighted
    scratch.totals[LATE_JOBS, lane] = late_jobs
    scratch.totals[MAX_TARDINESS, lane] = longest


@inlined
def mark_skips(
    shop: ShopArrays,
    scratch: Scratch,
    stage: int,
    machine: Index,
    job: Index,
    place: int,
    lane: int,
) -> None:
    """Note the later stages that a job skips for having been on this machine."""
    skips = shop.skip_set_of[machine, job]
    if skips:
        for later in range(stage + 1, len(shop.traits)):
            scratch.skipped[later, place, lane] |= shop.skip_sets[skips, later]


@inlined
def first_to_finish(shop: ShopArrays, state: Ints, stage: int, job: Index, arrival: int) -> int:
    """Return the machine that would finish a job first, or −1 if none can take it."""
    chosen, best_end, best_free = -1, NEVER, 0
    frees, lasts, has_setups = state[FREE], state[LAST], shop.traits[stage] & SETUPS
    for machine in range(np.uint32(shop.first[stage]), np.uint32(shop.first[stage + 1])):
        time, free = shop.times[machine, job], frees[machine]
        setup = setup_of(shop, lasts, machine, job) if has_setups else 0
        end = start_of(shop, arrival, free, setup) + time
        # All ones if this machine is better; as arithmetic, since a branch would be a coin toss.
        better = (end - (free < best_free) - best_end) >> 63 & -time >> 63
        chosen += (np.int64(machine) - chosen) & better
        best_end += (end - best_end) & better
        best_free += (free - best_free) & better
    return chosen


@inlined
def setup_of(shop: ShopArrays, lasts: Ints, machine: Index, job: Index) -> int:
    """Return a job's setup after the machine's last job, in a stage that has setups."""
    return shop.setups[
        np.uint32(shop.setup_base[machine] + lasts[machine] * len(shop.release) + job)
    ]


@inlined
def start_of(shop: ShopArrays, arrival: int, free: int, setup: int) -> int:
    """Return when processing can start."""
    return max(arrival, free + setup) if shop.anticipatory else max(arrival, free) + setup


@inlined
def insert_sorted(entries: Ints, count: int, entry: int) -> None:
    """Insert from the back: jobs leave a stage in nearly the order in which they came."""
    while count > 0 and entries[count - 1] > entry:
        entries[count] = entries[count - 1]
        count -= 1
    entries[count] = entry


@inlined
def _merge(served: Ints, n_served: int, passed: Ints, n_passed: int, queue: Ints) -> None:
    while n_passed:
        if n_served and served[n_served - 1] > passed[n_passed - 1]:
            n_served -= 1
            queue[n_served + n_passed] = served[n_served]
        else:
            n_passed -= 1
            queue[n_served + n_passed] = passed[n_passed]
    for position in range(n_served):
        queue[position] = served[position]
