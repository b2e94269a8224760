"""The decoder for `WIDTH` candidates side by side, with no branch that depends on one of them.

It gives exactly what `scalar` gives. A queue entry packs a job's arrival time above its place in
the order, so one minimum and one maximum sort two entries in every lane at once.
"""

from typing import Any

import numpy as np

from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.layout import (
    FLOW_TIME,
    JOB_RATES,
    LANE_MAX,
    LOADS,
    MAKESPAN,
    OPERATING_COST,
    PASSED,
    PLACE_BITS,
    SETUP_TIME,
    SETUPS,
    SKIPPED,
    SKIPPING,
    SUMS_SETUPS,
    TARDINESS,
    UNEQUAL,
    Scratch,
    Shop,
)
from hfsbench.kernels.scalar import mark_skips, measure_lateness
from hfsbench.kernels.vector import (
    WIDTH,
    any_lane,
    gather,
    lane_numbers,
    load,
    maximum,
    minimum,
    spread,
    store,
    where,
)
from hfsbench.shop.arrays import Ints

Vector = Any
_ORDER, _QUEUE, _JOB, _MACHINE, _TIME = range(5)
_FREE, _LAST, _LOAD = range(3)


@kernel
def decode_lanes(shop: Shop, scratch: Scratch, orders: Ints, choices: Ints) -> None:
    """Decode up to `WIDTH` rows into the scratch totals and loads. Spare lanes repeat the last.

    ``choices`` is ``[row, stage, job]``, or empty for the machine that finishes first.
    """
    rows, count = orders.shape
    order, queue = scratch.lanes_by_job[_ORDER], scratch.lanes_by_job[_QUEUE]
    row_start = minimum(lane_numbers(), rows - 1) * count
    released = spread(0)
    for place in range(count):
        job = gather(orders, row_start + place)
        release = gather(shop.release, job)
        released = released + release
        store(order, place, job)
        store(queue, place, release << shop.lane_bits | place)
    scratch.skipped[:] = 0
    for lane in range(WIDTH):
        scratch.totals[OPERATING_COST, lane] = scratch.totals[SETUP_TIME, lane] = 0

    for stage in range(len(shop.traits)):
        if len(choices) or shop.traits[stage] & ~PASSED:
            _general_stage(shop, scratch, stage, count, choices)
        else:
            _plain_stage(shop, scratch, stage, count)

    makespan = tardiness = completion = spread(0)
    for position in range(count):
        entry = load(queue, position)
        end = entry >> shop.lane_bits
        makespan, completion = maximum(makespan, end), completion + end
        if shop.tracks_due:
            job = gather(order, _place(shop, entry) * WIDTH + lane_numbers())
            tardiness = tardiness + maximum(end - gather(shop.due, job), 0)
    _hand_over(scratch, makespan, scratch.totals[MAKESPAN])
    _hand_over(scratch, tardiness, scratch.totals[TARDINESS])
    _hand_over(scratch, completion - released, scratch.totals[FLOW_TIME])
    if len(shop.weight):
        for lane in range(rows):
            measure_lateness(shop, scratch, orders[lane], queue[:, lane], shop.lane_bits, lane)


@inlined
def _plain_stage(shop: Shop, scratch: Scratch, stage: int, count: int) -> None:
    """Identical machines whose identity is of no account: keep their free times sorted."""
    order, queue = scratch.lanes_by_job[_ORDER], scratch.lanes_by_job[_QUEUE]
    times, frees = scratch.lanes_by_job[_TIME], scratch.lanes_by_machine[_FREE]
    time_of, machines = shop.times[shop.first[stage]], shop.first[stage + 1] - shop.first[stage]
    bits, may_pass = shop.lane_bits, shop.traits[stage] & PASSED
    sorts = shop.fifo and stage < len(shop.traits) - 1
    # Look the times up ahead, in a loop without dependencies: first where each job is in `order`.
    for position in range(count):
        store(times, position, _place(shop, load(queue, position)) * WIDTH + lane_numbers())
    flat_order, flat_times = order.reshape(-1), times.reshape(-1)
    for position in range(count):
        for lane in range(WIDTH):
            at = np.uint32(position * WIDTH) + np.uint32(lane)
            flat_times[at] = time_of[np.uint32(flat_order[np.uint32(flat_times[at])])]
    for machine in range(machines):
        store(frees, machine, spread(0))
    for position in range(count):
        entry, time, free = load(queue, position), load(times, position), load(frees, 0)
        busy_until = end = maximum(entry >> bits, free) + time
        if may_pass:
            busy_until, end = where(time > 0, end, free), where(time > 0, end, entry >> bits)
        for machine in range(1, machines):
            other = load(frees, machine)
            store(frees, machine - 1, minimum(busy_until, other))
            busy_until = maximum(busy_until, other)
        store(frees, machines - 1, busy_until)
        _requeue(queue, position, end << bits | _place(shop, entry), sorts)


@inlined
def _general_stage(shop: Shop, scratch: Scratch, stage: int, count: int, choices: Ints) -> None:
    """Any stage. Each lane picks its machine's state out by mask; machine −1 skips the stage."""
    by_job, state = scratch.lanes_by_job, scratch.lanes_by_machine
    queue, frees, lasts, loads = by_job[_QUEUE], state[_FREE], state[_LAST], state[_LOAD]
    first, traits = shop.first[stage], shop.traits[stage]
    machines, sorts = shop.first[stage + 1] - first, shop.fifo and stage < len(shop.traits) - 1
    _look_up(shop, scratch, stage, count, choices)
    for number in range(machines):
        store(frees, number, spread(0))
        store(lasts, number, spread(len(shop.release)))
        store(loads, number, spread(0))

    for position in range(count):
        entry, job = load(queue, position), load(by_job[_JOB], position)
        arrival, place = entry >> shop.lane_bits, _place(shop, entry)
        if len(choices):
            chosen, end, busy = _given(shop, scratch, stage, position, job, arrival)
        else:
            chosen, end, busy = _first_to_finish(shop, scratch, stage, position, job, arrival)
            if traits & SKIPPED:
                skips = gather(scratch.skipped[stage], place * WIDTH + lane_numbers())
                chosen = where(skips > 0, -1, chosen)
        # Updates are maxima of growing values: a select would become a masked store, which is
        # several times slower on some processors.
        latest = job | position + 1 << PLACE_BITS
        for number in range(machines):
            here = chosen == number
            store(frees, number, maximum(load(frees, number), here & end))
            store(lasts, number, maximum(load(lasts, number), here & latest))
            store(loads, number, load(loads, number) + (here & busy))
        if traits & (JOB_RATES | SUMS_SETUPS) or (traits & SKIPPING and not len(choices)):
            store(by_job[_MACHINE], position, chosen)
            store(by_job[_TIME], position, busy)
            _lane_by_lane(shop, scratch, stage, position, len(choices) > 0)
        _requeue(queue, position, where(chosen < 0, arrival, end) << shop.lane_bits | place, sorts)

    if traits & LOADS:
        for number in range(machines):
            for lane in range(WIDTH):
                scratch.loads[first + number, lane] = loads[number, lane]


@inlined
def _look_up(shop: Shop, scratch: Scratch, stage: int, count: int, choices: Ints) -> None:
    """Fetch each position's job, and what else is known ahead, in a loop without dependencies."""
    by_job, first, mask = scratch.lanes_by_job, shop.first[stage], (1 << shop.lane_bits) - 1
    order, queue, jobs = by_job[_ORDER], by_job[_QUEUE], by_job[_JOB]
    machines, times = by_job[_MACHINE], by_job[_TIME]
    row = minimum(lane_numbers(), len(choices) - 1) * (len(shop.traits) * len(shop.release))
    for position in range(count):
        store(
            jobs, position, gather(order, (load(queue, position) & mask) * WIDTH + lane_numbers())
        )
    if len(choices):
        for position in range(count):
            store(machines, position, gather(choices[0, stage], row + load(jobs, position)))
    for position in range(count):
        at = load(jobs, position)
        if len(choices):
            at = at + maximum(load(machines, position), 0) * len(shop.release)
        store(times, position, gather(shop.times[first], at))


@inlined
def _given(
    shop: Shop, scratch: Scratch, stage: int, position: int, job: Vector, arrival: Vector
) -> tuple[Vector, Vector, Vector]:
    """Return the given machine, and the operation's end and load on it."""
    state, first, has_setups = (
        scratch.lanes_by_machine,
        shop.first[stage],
        shop.traits[stage] & SETUPS,
    )
    chosen = load(scratch.lanes_by_job[_MACHINE], position)
    time = load(scratch.lanes_by_job[_TIME], position)
    free = setup = row = spread(0)
    for number in range(shop.first[stage + 1] - first):
        free = free | (chosen == number) & load(state[_FREE], number)
    if has_setups:
        for number in range(shop.first[stage + 1] - first):
            row = row | (chosen == number) & _setup_row(shop, state, first, number)
        setup = gather(shop.setups, row + job)
    return chosen, _start(shop, arrival, free, setup) + time, setup + time


@inlined
def _first_to_finish(
    shop: Shop, scratch: Scratch, stage: int, position: int, job: Vector, arrival: Vector
) -> tuple[Vector, Vector, Vector]:
    """Return the machine that would finish first, and the operation's end and load on it."""
    state, first, traits = scratch.lanes_by_machine, shop.first[stage], shop.traits[stage]
    time = load(scratch.lanes_by_job[_TIME], position)
    chosen, best_end = spread(-1), spread(LANE_MAX)
    best_free = busy = setup = spread(0)
    for number in range(shop.first[stage + 1] - first):
        if number and traits & UNEQUAL:
            time = gather(shop.times[first + number], job)
        if traits & SETUPS:
            setup = gather(shop.setups, _setup_row(shop, state, first, number) + job)
        free = load(state[_FREE], number)
        end = _start(shop, arrival, free, setup) + time
        better = (time > 0) & ((end < best_end) | (end == best_end) & (free < best_free))
        chosen, busy = where(better, number, chosen), where(better, setup + time, busy)
        best_end, best_free = where(better, end, best_end), where(better, free, best_free)
    return chosen, best_end, busy


@kernel
def _lane_by_lane(shop: Shop, scratch: Scratch, stage: int, position: int, given: bool) -> None:
    """Do what no vector can: charge rates that differ by job, sum the setups, and note skips."""
    by_job, traits = scratch.lanes_by_job, shop.traits[stage]
    for lane in range(WIDTH):
        job, number = by_job[_JOB, position, lane], by_job[_MACHINE, position, lane]
        if number >= 0:
            machine, busy = shop.first[stage] + number, by_job[_TIME, position, lane]
            if traits & SUMS_SETUPS:
                scratch.totals[SETUP_TIME, lane] += busy - shop.times[machine, job]
            if traits & JOB_RATES:
                scratch.totals[OPERATING_COST, lane] += busy * shop.job_rates[machine, job]
            if traits & SKIPPING and not given:
                place = by_job[_QUEUE, position, lane] & (1 << shop.lane_bits) - 1
                mark_skips(shop, scratch, stage, machine, job, place, lane)


@inlined
def _requeue(queue: Ints, position: int, entry: Vector, sorts: bool) -> None:
    """Put a served job back, sinking it into the sorted front of the queue until no lane moves."""
    while sorts and position > 0:
        ahead = load(queue, position - 1)
        if not any_lane(ahead > entry):
            break
        store(queue, position, maximum(ahead, entry))
        entry = minimum(ahead, entry)
        position -= 1
    store(queue, position, entry)


@inlined
def _place(shop: Shop, entry: Vector) -> Vector:
    return entry & (1 << shop.lane_bits) - 1


@inlined
def _setup_row(shop: Shop, state: Ints, first: int, number: int) -> Vector:
    last = load(state[_LAST], number) & (1 << PLACE_BITS) - 1
    return last * len(shop.release) + shop.setup_base[first + number]


@inlined
def _start(shop: Shop, arrival: Vector, free: Vector, setup: Vector) -> Vector:
    return maximum(arrival, free + setup) if shop.anticipatory else maximum(arrival, free) + setup


@inlined
def _hand_over(scratch: Scratch, values: Vector, total: Any) -> None:
    staging = scratch.lanes_by_job[_TIME]
    store(staging, 0, values)
    for lane in range(WIDTH):
        total[lane] = staging[0, lane]
