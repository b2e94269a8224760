"""Decoding and pricing whole batches of valid candidates."""

import numpy as np

from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.lanes import decode_lanes
from hfsbench.kernels.layout import (
    BUSY_TIME,
    COST,
    ENERGY,
    INTERVAL,
    LATE_JOBS,
    LOADS,
    MAINTENANCE,
    MAKESPAN,
    NEAREST,
    OPERATING_COST,
    POWER,
    RATE,
    SERVICE,
    UP,
    Prices,
    Scratch,
    Shop,
)
from hfsbench.kernels.scalar import decode
from hfsbench.kernels.vector import WIDTH
from hfsbench.shop.arrays import Floats, Ints

FEWEST_FOR_LANES = 5  # rows; below this, one at a time is quicker


@kernel
def price_batch(
    shop: Shop, prices: Prices, scratch: Scratch, orders: Ints, choices: Ints, values: Floats
) -> None:
    """Write each row's `Pricing.columns` into ``values[:, row]``.

    ``orders`` is int32 ``[row, place]`` and may leave jobs out. ``choices`` is int8
    ``[row, stage, job]``, with −1 for a skip, or has no rows. Nothing is checked.
    """
    no_timetable = scratch.by_job.reshape((1, 1, *scratch.by_job.shape))[:0]
    row = 0
    while row < len(orders):
        rows = min(WIDTH, len(orders) - row)
        if shop.lane_bits and rows >= FEWEST_FOR_LANES:
            decode_lanes(shop, scratch, orders[row : row + rows], choices[row : row + rows])
        else:
            rows = 1
            decode(shop, scratch, orders[row], choices[row : row + 1], no_timetable)
        price_totals(shop, prices, scratch, rows)
        for lane in range(rows):
            makespan, cost = scratch.totals[MAKESPAN, lane], scratch.totals[COST, lane]
            excess = makespan - prices.cap
            values[0, row + lane] = prices.ceiling + excess if excess > 0 else cost
            for column in range(1, len(prices.columns)):
                values[column, row + lane] = scratch.totals[prices.columns[column], lane]
        row += rows


@kernel
def time_batch(shop: Shop, scratch: Scratch, orders: Ints, choices: Ints, timetables: Ints) -> None:
    """Fill ``timetables[row, 0:4, job, stage]`` with machines, setup starts, starts and ends."""
    for row in range(len(orders)):
        decode(shop, scratch, orders[row], choices[row : row + 1], timetables[row : row + 1])


@inlined
def price_totals(shop: Shop, prices: Prices, scratch: Scratch, lanes: int) -> None:
    """Turn the totals and loads of the first lanes from ticks into measures and their cost."""
    totals = scratch.totals
    for measure in (BUSY_TIME, ENERGY, MAINTENANCE, COST):
        for lane in range(lanes):
            totals[measure, lane] = 0
    if shop.traits[0] & LOADS:
        for machine in range(len(scratch.loads)):
            power, rate = prices.by_machine[POWER, machine], prices.by_machine[RATE, machine]
            interval = prices.by_machine[INTERVAL, machine]
            service = prices.by_machine[SERVICE, machine]
            for lane in range(lanes):
                load = scratch.loads[machine, lane]
                totals[BUSY_TIME, lane] += load
                totals[ENERGY, lane] += load * power * prices.hours_per_unit
                totals[OPERATING_COST, lane] += load * rate
                totals[MAINTENANCE, lane] += service * services(load, interval, prices.rounding)
    for measure in range(COST):
        is_read = prices.weights[measure] != 0
        for column in prices.columns:
            is_read |= column == measure
        if not is_read:
            continue
        scale = 1.0 if measure in (MAINTENANCE, LATE_JOBS) else prices.ticks_per_unit
        for lane in range(lanes):
            totals[measure, lane] /= scale
            totals[COST, lane] += prices.weights[measure] * totals[measure, lane]


@inlined
def services(load: float, interval: float, rounding: int) -> float:
    """Count a machine's services. Below the limit on ticks, float division rounds them exactly."""
    if rounding == UP:
        return np.ceil(load / interval)
    if rounding == NEAREST:
        return np.floor((2 * load + interval) / (2 * interval))
    return load / interval
