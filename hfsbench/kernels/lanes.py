"""The decoder for 16 or 32 candidates side by side, with no branch that depends on one of them.

It gives exactly what `scalar` gives. A queue entry packs a job's arrival time above its place in
the order, so one minimum and one maximum sort two entries in every lane at once.
"""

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
    WIDE,
    Lanes,
    Scratch,
    ShopArrays,
)
from hfsbench.kernels.scalar import mark_skips, measure_lateness
from hfsbench.kernels.vector import (
    Vector,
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

ORDER, QUEUE, _JOB, MACHINE, _TIME = range(5)
_FREE, _LAST, _LOAD = range(3)


@kernel
def decode_orders(shop: ShopArrays, scratch: Scratch, lanes: Lanes, orders: Ints) -> None:
    """Decode a row in each lane into the scratch totals and loads. Spare lanes repeat the last.

    Each job takes the machine that finishes it first.
    """
    begin_lanes(shop, scratch, lanes, orders)
    scratch.skipped[:] = 0
    for stage in range(len(shop.traits)):
        if shop.traits[stage] & ~PASSED:
            _general_stage(shop, scratch, lanes, stage, orders.shape[1])
        else:
            _plain_stage(shop, lanes, stage, orders.shape[1])
    finish_lanes(shop, scratch, lanes, orders)


@kernel
def decode_choices(
    shop: ShopArrays, scratch: Scratch, lanes: Lanes, orders: Ints, choices: Ints
) -> None:
    """As `decode_orders`, on the machines in ``choices[row, stage, job]``."""
    begin_lanes(shop, scratch, lanes, orders)
    for stage in range(len(shop.traits)):
        _given_stage(shop, scratch, lanes, stage, orders.shape[1], choices)
    finish_lanes(shop, scratch, lanes, orders)


@inlined
def begin_lanes(shop: ShopArrays, scratch: Scratch, lanes: Lanes, orders: Ints) -> None:
    """Queue the jobs at their release dates. The flow time starts at minus the sum of these."""
    rows, count = orders.shape
    order, queue = lanes.by_job[ORDER], lanes.by_job[QUEUE]
    row_start = minimum(lane_numbers(lanes.width), rows - 1) * count
    release = released = spread(lanes.width, 0)
    for place in range(count):
        job = gather(orders, row_start + place)
        if shop.has_releases:
            release = gather(shop.release, job)
        released = released - release
        store(order, place, job)
        store(queue, place, release << shop.lane_bits | place)
    store(lanes.by_job[_TIME], 0, released)
    for lane in range(lanes.width):
        scratch.totals[FLOW_TIME, lane] = lanes.by_job[_TIME, 0, lane]
        scratch.totals[OPERATING_COST, lane] = scratch.totals[SETUP_TIME, lane] = 0


@inlined
def finish_lanes(shop: ShopArrays, scratch: Scratch, lanes: Lanes, orders: Ints) -> None:
    """Total the measures of the completion times, which the last queue holds."""
    order, queue = lanes.by_job[ORDER], lanes.by_job[QUEUE]
    makespan = tardiness = completion = spread(lanes.width, 0)
    for position in range(orders.shape[1]):
        entry = load(lanes.width, queue, position)
        end = entry >> shop.lane_bits
        makespan, completion = maximum(makespan, end), completion + end
        if shop.tracks_due:
            job = gather(order, place_of(shop, entry) * lanes.width + lane_numbers(lanes.width))
            tardiness = tardiness + maximum(end - gather(shop.due, job), 0)
    sums, totals = lanes.by_machine[:, 0], scratch.totals
    store(sums[0], 0, makespan)
    store(sums[1], 0, tardiness)
    store(sums[2], 0, completion)
    for lane in range(lanes.width):
        totals[MAKESPAN, lane], totals[TARDINESS, lane] = sums[0, lane], sums[1, lane]
        totals[FLOW_TIME, lane] += sums[2, lane]
    if len(shop.weight):
        for lane in range(len(orders)):
            measure_lateness(shop, scratch, orders[lane], queue[:, lane], shop.lane_bits, lane)


@inlined
def _plain_stage(shop: ShopArrays, lanes: Lanes, stage: int, count: int) -> None:
    """Identical machines whose identity is of no account: keep their free times sorted."""
    width, order, queue = lanes.width, lanes.by_job[ORDER], lanes.by_job[QUEUE]
    times, frees = lanes.by_job[_TIME], lanes.by_machine[_FREE]
    time_of, machines = shop.times[shop.first[stage]], shop.first[stage + 1] - shop.first[stage]
    bits, may_pass = shop.lane_bits, shop.traits[stage] & PASSED
    sorts = shop.fifo and stage < len(shop.traits) - 1
    # Look the times up ahead, in a loop without dependencies: first where each job is in `order`.
    for position in range(count):
        place = place_of(shop, load(width, queue, position))
        store(times, position, place * width + lane_numbers(width))
    flat_order, flat_times = order.reshape(-1), times.reshape(-1)
    for position in range(count):
        for lane in range(width):
            at = np.uint32(position * width) + np.uint32(lane)
            flat_times[at] = time_of[np.uint32(flat_order[np.uint32(flat_times[at])])]
    for machine in range(machines):
        store(frees, machine, spread(width, 0))
    for position in range(count):
        entry, time = load(width, queue, position), load(width, times, position)
        free = load(width, frees, 0)
        busy_until = end = maximum(entry >> bits, free) + time
        if may_pass:
            busy_until, end = where(time > 0, end, free), where(time > 0, end, entry >> bits)
        for machine in range(1, machines):
            other = load(width, frees, machine)
            store(frees, machine - 1, minimum(busy_until, other))
            busy_until = maximum(busy_until, other)
        store(frees, machines - 1, busy_until)
        requeue(lanes, queue, position, end << bits | place_of(shop, entry), sorts)


@inlined
def _general_stage(
    shop: ShopArrays, scratch: Scratch, lanes: Lanes, stage: int, count: int
) -> None:
    """Any stage. Each lane picks its machine's state out by mask; machine −1 skips the stage."""
    width, by_job, traits = lanes.width, lanes.by_job, shop.traits[stage]
    queue, jobs, times = by_job[QUEUE], by_job[_JOB], by_job[_TIME]
    _begin_stage(shop, lanes, stage, count)
    for position in range(count):
        store(times, position, gather(shop.times[shop.first[stage]], load(width, jobs, position)))
    for position in range(count):
        entry, job = load(width, queue, position), load(width, jobs, position)
        time, arrival = load(width, times, position), entry >> shop.lane_bits
        chosen, end, busy = _first_to_finish(shop, lanes, stage, job, time, arrival)
        if traits & SKIPPED:
            skips = gather(
                scratch.skipped[stage], place_of(shop, entry) * WIDE + lane_numbers(width)
            )
            chosen = where(skips > 0, -1, chosen)
        if traits & SKIPPING:
            store(by_job[MACHINE], position, chosen)
            _mark_skips(shop, scratch, lanes, stage, position)
        _serve(shop, scratch, lanes, stage, position, entry, job, chosen, end, busy)
    _end_stage(shop, scratch, lanes, stage)


@inlined
def _given_stage(
    shop: ShopArrays, scratch: Scratch, lanes: Lanes, stage: int, count: int, choices: Ints
) -> None:
    """The same on given machines."""
    width, by_job, time_of = lanes.width, lanes.by_job, shop.times[shop.first[stage]]
    queue, jobs, machines, times = by_job[QUEUE], by_job[_JOB], by_job[MACHINE], by_job[_TIME]
    _begin_stage(shop, lanes, stage, count)
    row = minimum(lane_numbers(width), len(choices) - 1) * choices[0].size
    for position in range(count):
        store(machines, position, gather(choices[0, stage], row + load(width, jobs, position)))
    for position in range(count):
        machine = maximum(load(width, machines, position), 0)
        store(
            times, position, gather(time_of, machine * len(time_of) + load(width, jobs, position))
        )
    for position in range(count):
        entry, job = load(width, queue, position), load(width, jobs, position)
        chosen, time = load(width, machines, position), load(width, times, position)
        end, busy = _on_given(shop, lanes, stage, chosen, job, time, entry >> shop.lane_bits)
        _serve(shop, scratch, lanes, stage, position, entry, job, chosen, end, busy)
    _end_stage(shop, scratch, lanes, stage)


@inlined
def _begin_stage(shop: ShopArrays, lanes: Lanes, stage: int, count: int) -> None:
    """Clear the machines. Jobs, like times, are looked up ahead, in a loop without dependencies."""
    width, by_job, state = lanes.width, lanes.by_job, lanes.by_machine
    for position in range(count):
        at = place_of(shop, load(width, by_job[QUEUE], position)) * width + lane_numbers(width)
        store(by_job[_JOB], position, gather(by_job[ORDER], at))
    for number in range(shop.first[stage + 1] - shop.first[stage]):
        store(state[_FREE], number, spread(width, 0))
        store(state[_LAST], number, spread(width, len(shop.release)))
        store(state[_LOAD], number, spread(width, 0))


@inlined
def _serve(
    shop: ShopArrays, scratch: Scratch, lanes: Lanes, stage: int, position: int,
    entry: Vector, job: Vector, chosen: Vector, end: Vector, busy: Vector,
) -> None:  # fmt: skip
    """Put an operation on its machine, and its job in the queue of the next stage."""
    width, by_job, state = lanes.width, lanes.by_job, lanes.by_machine
    frees, lasts, loads = state[_FREE], state[_LAST], state[_LOAD]
    # Updates are maxima of growing values: a select would become a masked store, which is
    # several times slower on some processors.
    latest = job | position + 1 << PLACE_BITS
    for number in range(shop.first[stage + 1] - shop.first[stage]):
        here = chosen == number
        store(frees, number, maximum(load(width, frees, number), here & end))
        store(lasts, number, maximum(load(width, lasts, number), here & latest))
        store(loads, number, load(width, loads, number) + (here & busy))
    if shop.traits[stage] & (JOB_RATES | SUMS_SETUPS):
        store(by_job[MACHINE], position, chosen)
        store(by_job[_TIME], position, busy)
        _charge(shop, scratch, lanes, stage, position)
    served = where(chosen < 0, entry, end << shop.lane_bits | place_of(shop, entry))
    requeue(lanes, by_job[QUEUE], position, served, shop.fifo and stage < len(shop.traits) - 1)


@inlined
def _end_stage(shop: ShopArrays, scratch: Scratch, lanes: Lanes, stage: int) -> None:
    if shop.traits[stage] & LOADS:
        first, loads = shop.first[stage], lanes.by_machine[_LOAD]
        for number in range(shop.first[stage + 1] - first):
            for lane in range(lanes.width):
                scratch.loads[np.uint64(first + number), lane] = loads[number, lane]


@inlined
def _on_given(
    shop: ShopArrays,
    lanes: Lanes,
    stage: int,
    chosen: Vector,
    job: Vector,
    time: Vector,
    arrival: Vector,
) -> tuple[Vector, Vector]:
    """Return the operation's end and load on the chosen machine."""
    first, frees = shop.first[stage], lanes.by_machine[_FREE]
    free = setup = row = spread(lanes.width, 0)
    for number in range(shop.first[stage + 1] - first):
        free = free | (chosen == number) & load(lanes.width, frees, number)
    if shop.traits[stage] & SETUPS:
        for number in range(shop.first[stage + 1] - first):
            row = row | (chosen == number) & _setup_row(shop, lanes, first, number)
        setup = gather(shop.setups, row + job)
    return start_in_lanes(shop, arrival, free, setup) + time, setup + time


@inlined
def _first_to_finish(
    shop: ShopArrays, lanes: Lanes, stage: int, job: Vector, time: Vector, arrival: Vector
) -> tuple[Vector, Vector, Vector]:
    """Return the machine that would finish first, and the operation's end and load on it."""
    first, traits, frees = shop.first[stage], shop.traits[stage], lanes.by_machine[_FREE]
    chosen, best_end = spread(lanes.width, -1), spread(lanes.width, LANE_MAX)
    best_free = busy = setup = spread(lanes.width, 0)
    for number in range(shop.first[stage + 1] - first):
        if number and traits & UNEQUAL:
            time = gather(shop.times[first + number], job)
        if traits & SETUPS:
            setup = gather(shop.setups, _setup_row(shop, lanes, first, number) + job)
        free = load(lanes.width, frees, number)
        end = start_in_lanes(shop, arrival, free, setup) + time
        better = (time > 0) & ((end < best_end) | (end == best_end) & (free < best_free))
        chosen, busy = where(better, number, chosen), where(better, setup + time, busy)
        best_end, best_free = where(better, end, best_end), where(better, free, best_free)
    return chosen, best_end, busy


@kernel
def _charge(shop: ShopArrays, scratch: Scratch, lanes: Lanes, stage: int, position: int) -> None:
    """Lane by lane, sum the setups and charge rates that differ by job."""
    by_job, traits = lanes.by_job, shop.traits[stage]
    for lane in range(lanes.width):
        job, number = by_job[_JOB, position, lane], by_job[MACHINE, position, lane]
        if number >= 0:
            machine, busy = shop.first[stage] + number, by_job[_TIME, position, lane]
            if traits & SUMS_SETUPS:
                scratch.totals[SETUP_TIME, lane] += busy - shop.times[machine, job]
            if traits & JOB_RATES:
                scratch.totals[OPERATING_COST, lane] += busy * shop.job_rates[machine, job]


@kernel
def _mark_skips(
    shop: ShopArrays, scratch: Scratch, lanes: Lanes, stage: int, position: int
) -> None:
    by_job = lanes.by_job
    for lane in range(lanes.width):
        job, number = by_job[_JOB, position, lane], by_job[MACHINE, position, lane]
        if number >= 0:
            place = by_job[QUEUE, position, lane] & (1 << shop.lane_bits) - 1
            mark_skips(shop, scratch, stage, shop.first[stage] + number, job, place, lane)


@inlined
def requeue(lanes: Lanes, queue: Ints, position: int, entry: Vector, sorts: bool) -> None:
    """Put a served job back, sinking it into the sorted front of the queue until no lane moves."""
    while sorts and position > 0:
        ahead = load(lanes.width, queue, position - 1)
        if not any_lane(ahead > entry):
            break
        store(queue, position, maximum(ahead, entry))
        entry = minimum(ahead, entry)
        position -= 1
    store(queue, position, entry)


@inlined
def place_of(shop: ShopArrays, entry: Vector) -> Vector:
    """Return a queue entry's place in the order."""
    return entry & (1 << shop.lane_bits) - 1


@inlined
def _setup_row(shop: ShopArrays, lanes: Lanes, first: int, number: int) -> Vector:
    last = load(lanes.width, lanes.by_machine[_LAST], number) & (1 << PLACE_BITS) - 1
    return last * len(shop.release) + shop.setup_base[first + number]


@inlined
def start_in_lanes(shop: ShopArrays, arrival: Vector, free: Vector, setup: Vector) -> Vector:
    """Return when processing can start."""
    return maximum(arrival, free + setup) if shop.anticipatory else maximum(arrival, free) + setup
