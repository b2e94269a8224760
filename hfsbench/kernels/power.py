"""Speeds, idle power, the tariff and due windows as arrays, and the totals of their measures."""

from dataclasses import dataclass

import numpy as np

from hfsbench.costs.pricing import Pricing
from hfsbench.costs.weights import Weights
from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.layout import (
    DRAWN,
    ENERGY_COST,
    MAKESPAN,
    MEASURE_ROWS,
    SUPPORTED,
    Scratch,
    ShopArrays,
)
from hfsbench.kernels.links import END, JOB_BEFORE, SETUP_START, START
from hfsbench.kernels.rules import Rules
from hfsbench.kernels.scalar import LAST, Index
from hfsbench.kernels.structs import Struct
from hfsbench.kernels.windows import Windows, clear_until, resumes_at
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.tariff import Tariff

_NO_WEIGHTS = Weights(makespan=1)
_NO_TARIFF = Tariff(np.zeros(0, np.int64), np.zeros(0))
# Under these, a job may start its last stage at any later time.
_FREE_RULES = SUPPORTED | {"transport", "factory", "speeds"}


@dataclass(frozen=True, eq=False)
class Timing(Struct):
    """What the timing step reads. Times are in ticks, and power is in kWh for each time unit."""

    speed_times: Ints  # [speed, machine, job]; empty without speeds
    speed_power: Floats  # [machine, speed]
    setup_power: Floats
    idle_power: Floats
    idles_throughout: bool  # from 0 to the makespan
    draws_power: bool  # whether energy or its cost is read
    edges: Ints  # of the tariff, with its period last; empty without one
    prices: Floats
    paid_by: Floats  # the integral of the price up to each edge
    opens: Ints  # each job's due window
    earliness_weight: Floats
    weight: Floats
    weights: Floats  # of the timing step, for a tick of each measure; for a whole late job
    cap: int
    times_last_stage: bool
    delays_operations: bool
    # Working memory.
    speed: Ints  # [job, stage]
    order_speeds: Ints  # those of a candidate that gives none
    timetables: Ints  # [copy, part, job, stage]
    extremes: Ints  # the makespan and the longest tardiness
    chain: Ints  # the jobs of one machine


def lay_out_timing(pricing: Pricing, is_used: bool) -> Timing:
    """Arrange an instance and the weights of the timing step."""
    shop, weights = pricing.instance, pricing.timing or _NO_WEIGHTS
    jobs, stages = (shop.n_jobs, shop.n_stages) if is_used else (0, 0)
    speed_times = np.zeros((0, 0, 0), np.int64)
    if "speeds" in shop.features:
        speed, machine, job = np.indices((*shop.speed_factors.T.shape, jobs), sparse=True)
        speed_times = np.ascontiguousarray(shop.time_at(job, machine, speed))
    tariff = shop.tariff or _NO_TARIFF
    by_measure = weights.by_measure()
    by_measure["late_jobs"] *= shop.ticks_per_unit
    waits = weights.can_waiting_pay(shop)
    is_convex = not (weights.energy_cost or weights.late_jobs or weights.max_tardiness)
    is_convex &= not (weights.energy and "idle_kw" in shop.features)
    is_free = shop.rules <= _FREE_RULES
    all_end_last = shop.eligible_counts[:, -1].all() and not shop.has_machine_skips

    def power(kw: Floats) -> Floats:
        return np.array(np.nan_to_num(kw) * shop.hours_per_unit, order="C")

    return Timing(
        speed_times=speed_times,
        speed_power=power(shop.speed_power),
        setup_power=power(shop.power_kw),
        idle_power=power(shop.idle_kw),
        idles_throughout="idle_period" in shop.features,
        draws_power=not {"energy", "energy_cost"}.isdisjoint(pricing.measures),
        edges=tariff.edges.copy(),
        prices=tariff.prices.copy(),
        paid_by=np.append(0.0, np.cumsum(np.diff(tariff.edges) * tariff.prices)),
        opens=shop.window_opens.copy(),
        earliness_weight=shop.earliness_weight.copy(),
        weight=shop.weight.copy(),
        weights=np.array([by_measure[name] for name in MEASURE_ROWS]) / shop.ticks_per_unit,
        cap=pricing.cap_ticks,
        times_last_stage=waits and is_convex and is_free,
        delays_operations=waits and not (is_convex and is_free and all_end_last),
        speed=np.zeros((jobs, stages), np.int64),
        order_speeds=np.zeros((jobs, stages), np.int64),
        timetables=np.zeros((3, 4, jobs, stages), np.int64),
        extremes=np.zeros(2, np.int64),
        chain=np.zeros(jobs, np.int64),
    )


@inlined
def set_speeds(shop: ShopArrays, rules: Rules, timing: Timing, speeds: Ints) -> None:
    """Write the times at these speeds into the shop, so that no decoder need know of speeds."""
    if not len(timing.speed_times):
        return
    for machine, stage in enumerate(rules.stage_of):
        for job in range(len(speeds)):
            speed = timing.speed[job, stage] = speeds[job, stage]
            shop.times[machine, job] = timing.speed_times[np.uint32(speed), machine, job]


@kernel
def time_on(
    windows: Windows, timing: Timing, machine: Index, begin: int, end: int
) -> tuple[int, float]:
    """Return how long a machine is on between two moments, and the integral of the price then."""
    if not windows.kinds[machine]:
        return end - begin, _paid(timing, begin, end)
    time, paid = 0, 0.0
    begin = resumes_at(windows, machine, begin)
    while begin < end:
        until = min(clear_until(windows, machine, begin), end)
        time, paid = time + until - begin, paid + _paid(timing, begin, until)
        begin = resumes_at(windows, machine, until)
    return time, paid


@inlined
def _paid(timing: Timing, begin: int, end: int) -> float:
    if not len(timing.edges) or begin == end:
        return 0.0
    period = timing.edges[-1]
    first, last = begin // period, end // period
    until_end = (last - first) * timing.paid_by[-1] + _paid_by(timing, end - last * period)
    return until_end - _paid_by(timing, begin - first * period)


@inlined
def _paid_by(timing: Timing, moment: int) -> float:
    low, high = 0, len(timing.prices)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if timing.edges[middle] <= moment else (low, middle)
    return timing.paid_by[low] + timing.prices[low] * (moment - timing.edges[low])


@inlined
def total_power(
    shop: ShopArrays, scratch: Scratch, rules: Rules, timing: Timing, timetable: Ints
) -> None:
    """Total the energy and its cost, going back along each machine. The makespan must be known."""
    energy = cost = 0.0
    for machine, stage in enumerate(rules.stage_of):
        job, idle = scratch.by_machine[LAST, machine], timing.idle_power[machine]
        job = job if job < len(shop.release) else -1
        until = timetable[END, job, stage] if job >= 0 else 0
        if timing.idles_throughout:
            until = np.int64(scratch.totals[MAKESPAN, 0])
        while job >= 0:
            running = timing.speed_power[machine, timing.speed[job, stage]]
            for part, power in (
                (END, idle),
                (START, running),
                (SETUP_START, timing.setup_power[machine]),
            ):
                if timetable[part, job, stage] < until and power:
                    time, paid = time_on(
                        rules.windows, timing, machine, timetable[part, job, stage], until
                    )
                    energy, cost = energy + power * time, cost + power * paid
                until = timetable[part, job, stage]
            job = rules.links[JOB_BEFORE, job, stage]
        if timing.idles_throughout:
            time, paid = time_on(rules.windows, timing, machine, 0, until)
            energy, cost = energy + idle * time, cost + idle * paid
    scratch.totals[DRAWN, 0], scratch.totals[ENERGY_COST, 0] = energy, cost
