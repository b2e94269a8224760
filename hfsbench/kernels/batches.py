"""Decoding and pricing whole batches of valid candidates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.general import place_jobs
from hfsbench.kernels.lanes import decode_choices, decode_orders
from hfsbench.kernels.layout import (
    BUSY_TIME,
    COST,
    DRAWN,
    ENERGY,
    INTERVAL,
    LATE_JOBS,
    LOADS,
    MAINTENANCE,
    MAKESPAN,
    NARROW,
    NEAREST,
    OPERATING_COST,
    POWER,
    RATE,
    SERVICE,
    UP,
    WIDE,
    Lanes,
    Prices,
    Scratch,
    ShopArrays,
)
from hfsbench.kernels.numba_internals import call_at
from hfsbench.kernels.power import Timing, set_speeds
from hfsbench.kernels.rule_lanes import place_orders
from hfsbench.kernels.rules import PLACED, STUCK_JOB, Rules
from hfsbench.kernels.scalar import decode_rows
from hfsbench.kernels.structs import Struct
from hfsbench.kernels.timed import finish_timetable
from hfsbench.shop.arrays import Floats, Ints

FEWEST_FOR_LANES = 5  # rows; below this, one at a time is quicker

# The decoders, which `price_batch` calls by address: so each is compiled only once it is needed,
# and not again into every caller.
DECODERS = range(9)
SCALAR, NARROW_ORDERS, WIDE_ORDERS, NARROW_CHOICES, WIDE_CHOICES, GENERAL, RULE_ORDERS = range(7)
TIMED, FINISH = 7, 8


@dataclass(frozen=True, eq=False)
class Tables(Struct):
    """What `price_orders` reads. Its fields are private."""

    shop: ShopArrays
    prices: Prices
    scratch: Scratch
    rules: Rules
    timing: Timing
    narrow: Lanes
    wide: Lanes
    one_by_one: int  # the decoder for single rows
    addresses: Ints  # by decoder; 0 until it is loaded
    no_choices: Ints
    no_speeds: Ints
    no_timetables: Ints


def decoder_call(tables: Tables, decoder: int) -> tuple[Any, ...]:
    """Return a decoder's kernel, and arguments of the types that `price_batch` gives it."""
    shop, scratch, orders = tables.shop, tables.scratch, np.empty((0, 0), np.int32)
    lanes = tables.narrow if decoder in (NARROW_ORDERS, NARROW_CHOICES) else tables.wide
    if decoder == SCALAR:
        return decode_rows, shop, scratch, orders, tables.no_choices, tables.no_timetables
    if decoder == GENERAL:
        batch = orders, tables.no_choices, tables.no_timetables
        return place_jobs, shop, scratch, tables.rules, *batch
    if decoder == TIMED:
        arrays = orders, tables.no_choices, tables.no_speeds, tables.no_timetables
        return price_timed, tables, *arrays, np.empty((0, 0))
    if decoder == FINISH:
        lists = np.empty(0, np.int32), tables.rules.placed, tables.timing.timetables[0]
        return finish_timetable, shop, scratch, tables.rules, tables.timing, *lists
    if decoder == RULE_ORDERS:
        return place_orders, shop, scratch, tables.rules, tables.narrow, orders
    if decoder in (NARROW_ORDERS, WIDE_ORDERS):
        return decode_orders, shop, scratch, lanes, orders
    return decode_choices, shop, scratch, lanes, orders, tables.no_choices


@kernel
def price_batch(tables: Tables, orders: Ints, choices: Ints, values: Floats) -> int:
    """Write each row's `Pricing.columns` into ``values[:, row]``. Nothing is checked.

    ``orders`` is int32 ``[row, place]`` and may leave jobs out. ``choices`` is int8
    ``[row, stage, job]``, with −1 for a skip, or has no rows. Returns −1, or else the decoder that
    must be loaded before the call is repeated. A row without a schedule gets infinity.
    """
    shop, scratch, row = tables.shop, tables.scratch, 0
    if tables.one_by_one == TIMED:
        arguments = tables, orders, choices, tables.no_speeds, tables.no_timetables, values
        call_at(tables.addresses[TIMED], arguments)
        return -1
    while row < len(orders):
        rows = min(WIDE, len(orders) - row)
        if not shop.lane_bits or rows < FEWEST_FOR_LANES:
            decoder, rows = tables.one_by_one, 1
        elif tables.one_by_one == GENERAL:
            decoder, rows = (GENERAL, 1) if len(choices) else (RULE_ORDERS, min(rows, NARROW))
        elif len(choices):
            decoder = WIDE_CHOICES if rows > NARROW else NARROW_CHOICES
        else:
            decoder = WIDE_ORDERS if rows > NARROW else NARROW_ORDERS
        address = tables.addresses[decoder]
        if not address:
            return decoder
        own, given = orders[row : row + rows], choices[row : row + rows]
        if decoder == SCALAR:
            call_at(address, (shop, scratch, own, given, tables.no_timetables))
        elif decoder == GENERAL:
            call_at(address, (shop, scratch, tables.rules, own, given, tables.no_timetables))
        elif decoder == RULE_ORDERS:
            call_at(address, (shop, scratch, tables.rules, tables.narrow, own))
        elif decoder == NARROW_ORDERS:
            call_at(address, (shop, scratch, tables.narrow, own))
        elif decoder == WIDE_ORDERS:
            call_at(address, (shop, scratch, tables.wide, own))
        elif decoder == NARROW_CHOICES:
            call_at(address, (shop, scratch, tables.narrow, own, given))
        else:
            call_at(address, (shop, scratch, tables.wide, own, given))

        _write_values(tables, values, row, rows)
        row += rows
    return -1


@kernel
def price_timed(
    tables: Tables, orders: Ints, choices: Ints, speeds: Ints, timetables: Ints, values: Floats
) -> None:
    """As `price_batch`, with ``speeds[row, job, stage]`` and the timing step.

    ``speeds`` and ``values`` may have no rows; ``timetables`` is as for `place_jobs`.
    """
    shop, scratch, rules, timing = tables.shop, tables.scratch, tables.rules, tables.timing
    for row in range(len(orders)):
        set_speeds(shop, rules, timing, speeds[row] if len(speeds) else timing.order_speeds)
        timetable = timetables[row : row + 1] if len(timetables) else timing.timetables[:1]
        timetable[0, 0] = -1
        batch = orders[row : row + 1], choices[row : row + 1], timetable
        call_at(tables.addresses[GENERAL], (shop, scratch, rules, *batch))
        if rules.status[STUCK_JOB] < 0:
            finish(tables, orders[row], rules.placed[: rules.status[PLACED]], timetable[0])
        if len(values):
            _write_values(tables, values, row, 1)


@inlined
def finish(tables: Tables, order: Ints, operations: Ints, timetable: Ints) -> None:
    """Call `finish_timetable`."""
    structs = tables.shop, tables.scratch, tables.rules, tables.timing
    call_at(tables.addresses[FINISH], (*structs, order, operations, timetable))


@inlined
def _write_values(tables: Tables, values: Floats, row: int, lanes: int) -> None:
    columns = tables.prices.columns
    price_totals(tables, lanes)
    for lane in range(lanes):
        values[0, row + lane] = fitness_of(tables, lane)
        for column in range(1, len(columns)):
            values[column, row + lane] = tables.scratch.totals[columns[column], lane]
    if tables.rules.status[STUCK_JOB] >= 0:
        for column in range(len(columns)):
            values[column, row] = np.inf


@inlined
def price_totals(tables: Tables, lanes: int) -> None:
    """Turn what a decoder has left in the first lanes into the measures and the cost."""
    if tables.shop.traits[0] & LOADS:
        _total_loads(tables.prices, tables.scratch, lanes)
    _total_cost(tables.prices, tables.scratch.totals, lanes)


@inlined
def fitness_of(tables: Tables, lane: int) -> float:
    """Return a lane's cost, or its penalty if it is over the cap."""
    excess = tables.scratch.totals[MAKESPAN, lane] - tables.prices.cap
    return tables.prices.ceiling + excess if excess > 0 else tables.scratch.totals[COST, lane]


@inlined
def _total_loads(prices: Prices, scratch: Scratch, lanes: int) -> None:
    """Total the measures of the machines' loads, in the first lanes."""
    totals = scratch.totals
    for lane in range(lanes):
        totals[BUSY_TIME, lane] = totals[MAINTENANCE, lane] = 0
        totals[ENERGY, lane] = totals[DRAWN, lane]
    for machine in range(len(scratch.loads)):
        power, rate = prices.by_machine[POWER, machine], prices.by_machine[RATE, machine]
        interval, service = (
            prices.by_machine[INTERVAL, machine],
            prices.by_machine[SERVICE, machine],
        )
        for lane in range(lanes):
            load = scratch.loads[machine, lane]
            totals[BUSY_TIME, lane] += load
            totals[ENERGY, lane] += load * power * prices.hours_per_unit
            totals[OPERATING_COST, lane] += load * rate
            totals[MAINTENANCE, lane] += service * services(load, interval, prices.rounding)


@inlined
def _total_cost(prices: Prices, totals: Floats, lanes: int) -> None:
    """Turn the measures that are read from ticks into the instance's unit, and weigh them."""
    for lane in range(lanes):
        totals[COST, lane] = 0
    for measure in prices.measures:
        scale = 1.0 if measure in (MAINTENANCE, LATE_JOBS) else prices.ticks_per_unit
        weight = prices.weights[measure]
        for lane in range(lanes):
            totals[measure, lane] /= scale
            totals[COST, lane] += weight * totals[measure, lane]


@inlined
def services(load: float, interval: float, rounding: int) -> float:
    """Count a machine's services. Below the limit on ticks, float division rounds them exactly."""
    if rounding == UP:
        return np.ceil(load / interval)
    if rounding == NEAREST:
        return np.floor((2 * load + interval) / (2 * interval))
    return load / interval
