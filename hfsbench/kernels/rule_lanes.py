"""The general decoder for 16 job orders side by side, under the rules that `has_rule_lanes` admits.

It gives exactly what `general` gives. A lane that meets a break or downtime is timed by itself.
"""

from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.lanes import (
    MACHINE,
    ORDER,
    QUEUE,
    begin_lanes,
    finish_lanes,
    place_of,
    requeue,
    start_in_lanes,
)
from hfsbench.kernels.layout import (
    LANE_MAX,
    LOADS,
    NARROW,
    SETUPS,
    UNEQUAL,
    Lanes,
    Scratch,
    ShopArrays,
)
from hfsbench.kernels.rules import Rules
from hfsbench.kernels.vector import (
    Vector,
    any_lane,
    gather,
    gather_rows,
    load,
    maximum,
    minimum,
    scatter_rows,
    spread,
    store,
    where,
)
from hfsbench.kernels.windows import clear_until, earliest_end
from hfsbench.shop.arrays import Ints
from hfsbench.shop.fields import UNLIMITED

# The rows of a machine. From when it is free until `_CLEAR`, it has no break and no downtime.
_FREE, _LAST, _LOAD, _CLEAR = range(4)
_CHOSEN, _DEPARTURE, _END, _BUSY = range(4)  # of a stage in a way; the job departs *for* it
_BEST, _TRIED = range(2)  # of the ways


@kernel
def place_orders(
    shop: ShopArrays, scratch: Scratch, rules: Rules, lanes: Lanes, orders: Ints
) -> None:
    """Do what `lanes.decode_orders` does."""
    begin_lanes(shop, scratch, lanes, orders)
    for state in rules.lane_machines:
        for row in (_FREE, _LOAD, _CLEAR):
            store(state, row, spread(NARROW, 0))
        store(state, _LAST, spread(NARROW, len(shop.release)))
    for place in range(len(rules.lane_places)):
        store(rules.lane_places, place, spread(NARROW, 0))
    if rules.goes_by_job:
        _job_by_job(shop, rules, lanes, orders.shape[1])
    else:
        _stage_by_stage(shop, rules, lanes, orders.shape[1])
    finish_lanes(shop, scratch, lanes, orders)
    for machine in range(len(rules.lane_machines) if shop.traits[0] & LOADS else 0):
        for lane in range(NARROW):
            scratch.loads[machine, lane] = rules.lane_machines[machine, _LOAD, lane]


@inlined
def _stage_by_stage(shop: ShopArrays, rules: Rules, lanes: Lanes, count: int) -> None:
    queue, machines = lanes.by_job[QUEUE], lanes.by_job[MACHINE]
    previous, has_transport = spread(NARROW, -1), len(rules.transport) > 1
    for position in range(count):
        store(machines, position, previous)
    for stage in range(len(shop.traits)):
        for position in range(count):
            entry = load(NARROW, queue, position)
            place, ready = place_of(shop, entry), entry >> shop.lane_bits
            job = gather_rows(lanes.by_job[ORDER], place)
            if has_transport:
                previous = gather_rows(machines, place)
            chosen, _, end, busy = _first_to_finish(shop, rules, 0, stage, job, previous, ready)
            _occupy(shop, rules, stage, job, chosen, end, busy)
            if has_transport:
                scatter_rows(machines, place, where(chosen < 0, previous, chosen))
            served = end << shop.lane_bits | place
            requeue(lanes, queue, position, served, stage < len(shop.traits) - 1)


@inlined
def _job_by_job(shop: ShopArrays, rules: Rules, lanes: Lanes, count: int) -> None:
    queue, ways = lanes.by_job[QUEUE], rules.lane_ways
    for place in range(count):
        job = load(NARROW, lanes.by_job[ORDER], place)
        release = load(NARROW, queue, place) >> shop.lane_bits
        least = spread(NARROW, LANE_MAX)
        for factory in range(len(rules.first_option)):
            way = ways[_TRIED if factory else _BEST]
            end = _find_way(shop, rules, factory, job, release, way)
            if len(rules.first_option) > 1:
                takes = gather(rules.takes, job * len(rules.first_option) + factory)
                end = where(takes > 0, end, LANE_MAX)
            for row in range(way.size // NARROW if factory else 0):
                kept = load(NARROW, ways[_BEST], row)
                store(ways[_BEST], row, where(end < least, load(NARROW, way, row), kept))
            least = minimum(least, end)
        _take_way(shop, rules, job, ways[_BEST])
        store(queue, place, least << shop.lane_bits | place)


@inlined
def _find_way(
    shop: ShopArrays, rules: Rules, factory: int, job: Vector, ready: Vector, way: Ints
) -> Vector:
    """Fill in a job's earliest way through a factory, whatever it waits, and return its end."""
    previous = spread(NARROW, -1)
    for stage in range(len(shop.traits)):
        found = _first_to_finish(shop, rules, factory, stage, job, previous, ready)
        for row, vector in enumerate(found):
            store(way[stage], row, vector)
        previous, ready = where(found[_CHOSEN] < 0, previous, found[_CHOSEN]), found[_END]
    return ready


@inlined
def _take_way(shop: ShopArrays, rules: Rules, job: Vector, way: Ints) -> None:
    """From the last stage to the first, delay what would wait too long, and take the machines."""
    departure = spread(NARROW, 0)
    for stage in range(len(shop.traits) - 1, -1, -1):
        own, first = way[stage], shop.first[stage]
        chosen, end = load(NARROW, own, _CHOSEN), load(NARROW, own, _END)
        delay = maximum(departure - end - min(rules.max_wait[first], LANE_MAX // 2), 0)
        leave = end + delay
        if rules.buffer[first] < UNLIMITED:
            leave = _leave(rules, first, leave, where(chosen < 0, 0, departure))
        _occupy(shop, rules, stage, job, chosen, leave, load(NARROW, own, _BUSY))
        departure = where(chosen < 0, departure, load(NARROW, own, _DEPARTURE) + delay)


@inlined
def _leave(rules: Rules, machine: int, end: Vector, departure: Vector) -> Vector:
    """As `rules.leave_machine`."""
    count, places = rules.buffer[machine], rules.lane_places[rules.first_place[machine] :]
    if count == 0:
        return maximum(end, departure)
    leave = maximum(end, minimum(load(NARROW, places, 0), departure))
    before = spread(NARROW, 0)
    for at in range(count):
        own = load(NARROW, places, at)
        after = load(NARROW, places, at + 1) if at + 1 < count else spread(NARROW, LANE_MAX)
        kept = where(after > leave, after, own)  # the places but the one that is taken
        store(places, at, where(leave < departure, minimum(kept, maximum(before, departure)), own))
        before = kept
    return leave


@inlined
def _first_to_finish(
    shop: ShopArrays,
    rules: Rules,
    factory: int,
    stage: int,
    job: Vector,
    previous: Vector,
    ready: Vector,
) -> tuple[Vector, Vector, Vector, Vector]:
    """Return a stage of a way. A job that skips it gets machine −1, and ends when it is ready."""
    traits, bounds = shop.traits[stage], rules.first_option[factory]
    chosen, best_end = spread(NARROW, -1), spread(NARROW, LANE_MAX)
    best_free = departure = busy = setup = travel = spread(NARROW, 0)
    time = gather(shop.times[shop.first[stage]], job)
    for option in range(bounds[stage], bounds[stage + 1]):
        machine = rules.options[option]
        state = rules.lane_machines[machine]
        if traits & UNEQUAL and machine > shop.first[stage]:
            time = gather(shop.times[machine], job)
        if traits & SETUPS:
            row = load(NARROW, state, _LAST) * len(shop.release) + shop.setup_base[machine]
            setup = gather(shop.setups, row + job)
        if len(rules.transport) > 1:
            travel = gather(rules.transport, (previous + 1) * len(rules.stage_of) + machine)
        free = load(NARROW, state, _FREE)
        start = start_in_lanes(shop, ready + travel, free, setup)
        end = start + time
        if rules.windows.kinds[machine]:
            # A window can only delay it, so a machine that has lost already needs no look.
            meets = where(end > best_end, 0, (time > 0) & (end > load(NARROW, state, _CLEAR)))
            if any_lane(meets):
                for row, vector in enumerate((end, ready + travel, setup, meets & time)):
                    store(rules.lane_spare, row, vector)
                _time_lanes(shop, rules, machine)
                end = load(NARROW, rules.lane_spare, 0)
        better = (time > 0) & ((end < best_end) | (end == best_end) & (free < best_free))
        taken = start if shop.anticipatory else start - setup
        chosen, busy = where(better, machine, chosen), where(better, setup + time, busy)
        best_end, best_free = where(better, end, best_end), where(better, free, best_free)
        departure = where(better, taken - travel, departure)
    return chosen, departure, where(chosen < 0, ready, best_end), busy


@kernel
def _time_lanes(shop: ShopArrays, rules: Rules, machine: int) -> None:
    """Correct the ends in the spare rows, for the lanes that have a time there."""
    state, spare = rules.lane_machines[machine], rules.lane_spare
    for lane in range(NARROW):
        end, arrival, setup, time = spare[0, lane], spare[1, lane], spare[2, lane], spare[3, lane]
        if not time:
            continue
        free = state[_FREE, lane]
        if free > state[_CLEAR, lane] or not state[_CLEAR, lane]:
            state[_CLEAR, lane] = min(clear_until(rules.windows, machine, free), LANE_MAX)
        if end > state[_CLEAR, lane]:
            spare[0, lane] = earliest_end(shop, rules.windows, machine, free, arrival, setup, time)


@inlined
def _occupy(
    shop: ShopArrays,
    rules: Rules,
    stage: int,
    job: Vector,
    chosen: Vector,
    leave: Vector,
    busy: Vector,
) -> None:
    """Updates avoid a select, which would become a masked store, and slow on some processors."""
    for machine in range(shop.first[stage], shop.first[stage + 1]):
        state, here = rules.lane_machines[machine], chosen == machine
        store(state, _FREE, maximum(load(NARROW, state, _FREE), here & leave))
        if shop.traits[stage] & LOADS:
            store(state, _LOAD, load(NARROW, state, _LOAD) + (here & busy))
        if shop.traits[stage] & SETUPS:
            last = load(NARROW, state, _LAST)
            store(state, _LAST, last + (here & job - last))
