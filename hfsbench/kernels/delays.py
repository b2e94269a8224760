"""Delaying single operations where that lowers the cost, under any rules and prices.

It goes through the operations from the last to the first. Each tries a few later ends, up to the
latest that disturbs nothing after it, and takes the cheapest. Among equals it takes the latest,
which makes room for those before it. Every move leaves a valid schedule.
"""

import numpy as np

from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.layout import (
    EARLINESS,
    ENERGY,
    ENERGY_COST,
    FLOW_TIME,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    TARDINESS,
    ShopArrays,
)
from hfsbench.kernels.links import (
    END,
    JOB_AFTER,
    JOB_BEFORE,
    MACHINE,
    SETUP_START,
    STAGE_AFTER,
    STAGE_BEFORE,
    START,
    departure_for,
    machine_of,
    retime,
)
from hfsbench.kernels.power import Timing, time_on
from hfsbench.kernels.rules import Rules
from hfsbench.kernels.scalar import NEVER
from hfsbench.kernels.windows import last_end_by
from hfsbench.shop.arrays import Ints
from hfsbench.shop.fields import UNLIMITED

_KEPT, _FIRST = 1, 2  # of `Timing.timetables`: before the move that is tried, and before any
_LANDMARKS = 4  # the ends that are tried besides those of the tariff


@inlined
def delay_operations(
    shop: ShopArrays, rules: Rules, timing: Timing, operations: Ints, timetable: Ints
) -> None:
    """If nothing is gained in the end, all stays as it was."""
    kept, gain = timing.timetables[_KEPT], 0.0
    _copy(timetable, kept)
    _copy(timetable, timing.timetables[_FIRST])
    for at in range(len(operations) - 1, -1, -1):
        job, stage = operations[at, 0] + 0, operations[at, 1] + 0  # widened to 64 bits
        if timetable[MACHINE, job, stage] < 0:
            continue
        machine, end = machine_of(shop, timetable, job, stage), timetable[END, job, stage]
        latest, best, least = _latest_end(shop, rules, timing, timetable, job, stage), end, 0.0
        for number in range(_LANDMARKS + 2 * len(timing.prices) if latest > end else 0):
            target = _target(shop, rules, timing, timetable, job, stage, latest, number)
            target = last_end_by(rules.windows, machine, min(target, latest))
            if end < target < NEVER // 2 and target != best:
                change = _move(shop, rules, timing, timetable, job, stage, target)
                _copy_way(rules, kept, timetable, job, stage)
                if change < least or (change == least and target > best):
                    best, least = target, change
        if best > end:
            gain -= _move(shop, rules, timing, timetable, job, stage, best)
            _copy_way(rules, timetable, kept, job, stage)
            if rules.links[STAGE_AFTER, job, stage] < 0:
                end = timetable[END, job, stage]
                timing.extremes[0] = max(timing.extremes[0], end)
                timing.extremes[1] = max(timing.extremes[1], end - shop.due[job])
    if gain < 1e-9 * _largest(timing):
        _copy(timing.timetables[_FIRST], timetable)


@inlined
def _target(
    shop: ShopArrays,
    rules: Rules,
    timing: Timing,
    timetable: Ints,
    job: int,
    stage: int,
    latest: int,
    number: int,
) -> int:
    """Return an end at which the slope of the cost may change; or 0 if this one does not apply."""
    is_last = rules.links[STAGE_AFTER, job, stage] < 0
    if number == 0:
        return latest if latest < timing.cap else 0
    if number < _LANDMARKS:
        return (timing.extremes[0], timing.opens[job], shop.due[job])[number - 1] if is_last else 0
    if not timing.weights[ENERGY_COST]:
        return 0
    # The operation ends, or else begins, as a price does.
    end, period = timetable[END, job, stage], timing.edges[-1]
    aligned = timing.edges[(number - _LANDMARKS) // 2]
    if number % 2:
        aligned += end - timetable[SETUP_START, job, stage]
    if is_last:
        return end + 1 + (aligned - end - 1) % period
    return latest - (latest - aligned) % period


@kernel
def _latest_end(
    shop: ShopArrays, rules: Rules, timing: Timing, timetable: Ints, job: int, stage: int
) -> int:
    """Estimate the latest end, with the earlier stages that a limit on waiting would pull along."""
    end = timetable[END, job, stage]
    room, slack = _next_need(shop, rules, timing, timetable, job, stage) - end, 0
    while rules.links[STAGE_BEFORE, job, stage] >= 0:
        before = rules.links[STAGE_BEFORE, job, stage]
        departure = departure_for(shop, rules, timetable, job, stage)
        room = min(
            room,
            slack + _latest_departure(shop, rules, timetable, job, before, departure) - departure,
        )
        max_wait = rules.max_wait[machine_of(shop, timetable, job, before)]
        if max_wait == UNLIMITED:
            break
        slack += timetable[END, job, before] + max_wait - departure
        room = min(
            room, slack + _next_setup(rules, timetable, job, before) - timetable[END, job, before]
        )
        stage = before
    return min(end + room, timing.cap)


@kernel
def _move(
    shop: ShopArrays,
    rules: Rules,
    timing: Timing,
    timetable: Ints,
    job: int,
    stage: int,
    least_end: int,
) -> float:
    """Delay an operation, and those that it pulls along. Return the change in cost, or infinity."""
    kept, change = timing.timetables[_KEPT], 0.0
    while True:
        retime(shop, rules, timetable, job, stage, 0, 0, least_end)
        if timetable[END, job, stage] > _next_need(shop, rules, timing, timetable, job, stage):
            return np.inf
        if timing.weights[ENERGY] or timing.weights[ENERGY_COST]:
            change += _change_in_power(shop, rules, timing, timetable, job, stage)
        if rules.links[STAGE_AFTER, job, stage] < 0:
            change += _change_at_end(
                shop, rules, timing, job, kept[END, job, stage], timetable[END, job, stage]
            )
        before = rules.links[STAGE_BEFORE, job, stage]
        if before < 0:
            return change
        departure = departure_for(shop, rules, timetable, job, stage)
        was = departure_for(shop, rules, kept, job, stage)
        if departure > _latest_departure(shop, rules, timetable, job, before, was):
            return np.inf
        source: int = machine_of(shop, timetable, job, before)
        least_end = departure - rules.max_wait[source]
        if timetable[END, job, before] >= least_end:
            return change
        stage = before


@inlined
def _next_setup(rules: Rules, timetable: Ints, job: int, stage: int) -> int:
    after = rules.links[JOB_AFTER, job, stage]
    return timetable[SETUP_START, after, stage] if after >= 0 else NEVER


@inlined
def _next_need(
    shop: ShopArrays, rules: Rules, timing: Timing, timetable: Ints, job: int, stage: int
) -> int:
    """Return when the operation's machine or its job is needed next."""
    after = rules.links[STAGE_AFTER, job, stage]
    departure = departure_for(shop, rules, timetable, job, after) if after >= 0 else timing.cap
    return min(departure, _next_setup(rules, timetable, job, stage))


@inlined
def _latest_departure(
    shop: ShopArrays, rules: Rules, timetable: Ints, job: int, stage: int, departure: int
) -> int:
    """A job may stay longer on its machine, but never longer in a limited buffer."""
    if rules.buffer[machine_of(shop, timetable, job, stage)] == UNLIMITED:
        return NEVER
    return max(departure, _next_setup(rules, timetable, job, stage))


@inlined
def _change_in_power(
    shop: ShopArrays, rules: Rules, timing: Timing, timetable: Ints, job: int, stage: int
) -> float:
    """Each edge of the operation moves, and what came before it then lasts longer."""
    machine: int = machine_of(shop, timetable, job, stage)
    kept = timing.timetables[_KEPT]
    before = after = timing.idle_power[machine]
    if not timing.idles_throughout:
        before = before if rules.links[JOB_BEFORE, job, stage] >= 0 else 0.0
        after = after if rules.links[JOB_AFTER, job, stage] >= 0 else 0.0
    running = timing.speed_power[machine, timing.speed[job, stage]]
    levels, change = (before, timing.setup_power[machine], running, after), 0.0
    if not timing.weights[ENERGY_COST]:  # each edge moves by the same time on, so spare the noise
        was, moved = kept[END, job, stage], timetable[END, job, stage]
        if not rules.windows.kinds[machine]:
            return timing.weights[ENERGY] * (before - after) * (moved - was)
    for edge, part in enumerate((SETUP_START, START, END)):
        if levels[edge] != levels[edge + 1]:
            span = _worth(
                rules, timing, machine, kept[part, job, stage], timetable[part, job, stage]
            )
            change += (levels[edge] - levels[edge + 1]) * span
    return change


@inlined
def _change_at_end(
    shop: ShopArrays, rules: Rules, timing: Timing, job: int, was: int, end: int
) -> float:
    weights, due, opens = timing.weights, shop.due[job], timing.opens[job]
    makespan, longest = timing.extremes[0], timing.extremes[1]
    change = weights[FLOW_TIME] * (end - was) + weights[MAKESPAN] * max(end - makespan, 0)
    change += weights[TARDINESS] * timing.weight[job] * (max(end, due) - max(was, due))
    change += (
        weights[EARLINESS] * timing.earliness_weight[job] * (min(was, opens) - min(end, opens))
    )
    change += weights[MAX_TARDINESS] * max(end - due - longest, 0)
    if was <= due < end:
        change += weights[LATE_JOBS]
    if timing.idles_throughout and end > makespan:
        for machine, idle in enumerate(timing.idle_power):
            change += idle * _worth(rules, timing, machine, makespan, end)
    return change


@inlined
def _worth(rules: Rules, timing: Timing, machine: int, begin: int, end: int) -> float:
    """Return what one unit of power costs on a machine between two moments."""
    time, paid = time_on(rules.windows, timing, np.int64(machine), begin, end)
    return timing.weights[ENERGY] * time + timing.weights[ENERGY_COST] * paid


@inlined
def _largest(timing: Timing) -> float:
    largest = 0.0
    for weight in timing.weights:
        largest = max(largest, weight)
    return largest


@inlined
def _copy_way(rules: Rules, source: Ints, target: Ints, job: int, stage: int) -> None:
    """Copy the times of the operations that a move has changed."""
    while stage >= 0 and source[END, job, stage] != target[END, job, stage]:
        for part in (SETUP_START, START, END):
            target[part, job, stage] = source[part, job, stage]
        stage = rules.links[STAGE_BEFORE, job, stage]


@kernel
def _copy(source: Ints, target: Ints) -> None:
    flat_source, flat_target = source.flat, target.flat
    for place in range(np.uint32(4 * source[0].size)):
        flat_target[place] = flat_source[place]
