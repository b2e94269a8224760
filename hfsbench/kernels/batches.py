"""Decoding and pricing whole batches of valid candidates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.lanes import decode_choices, decode_orders
from hfsbench.kernels.layout import (
    BUSY_TIME,
    COST,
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
from hfsbench.kernels.scalar import decode_rows
from hfsbench.kernels.structs import Struct
from hfsbench.shop.arrays import Floats, Ints

FEWEST_FOR_LANES = 5  # rows; below this, one at a time is quicker

# The decoders, which `price_batch` calls by address: so each is compiled only once it is needed,
# and not again into every caller.
SCALAR, NARROW_ORDERS, WIDE_ORDERS, NARROW_CHOICES, WIDE_CHOICES = range(5)


@dataclass(frozen=True, eq=False)
class Tables(Struct):
    """What `price_orders` reads. Its fields are private."""

    shop: ShopArrays
    prices: Prices
    scratch: Scratch
    narrow: Lanes
    wide: Lanes
    addresses: Ints  # by decoder; 0 until it is loaded
    no_choices: Ints
    no_timetables: Ints


def decoder_call(tables: Tables, decoder: int) -> tuple[Any, ...]:
    """Return a decoder's kernel, and arguments of the types that `price_batch` gives it."""
    shop, scratch, orders = tables.shop, tables.scratch, np.empty((0, 0), np.int32)
    lanes = tables.narrow if decoder in (NARROW_ORDERS, NARROW_CHOICES) else tables.wide
    if decoder == SCALAR:
        return decode_rows, shop, scratch, orders, tables.no_choices, tables.no_timetables
    if decoder in (NARROW_ORDERS, WIDE_ORDERS):
        return decode_orders, shop, scratch, lanes, orders
    return decode_choices, shop, scratch, lanes, orders, tables.no_choices


@kernel
def price_batch(tables: Tables, orders: Ints, choices: Ints, values: Floats) -> int:
    """Write each row's `Pricing.columns` into ``values[:, row]``. Nothing is checked.

    ``orders`` is int32 ``[row, place]`` and may leave jobs out. ``choices`` is int8
    ``[row, stage, job]``, with −1 for a skip, or has no rows. Returns −1, or else the decoder that
    must be loaded before the call is repeated.
    """
    shop, prices, scratch, row = tables.shop, tables.prices, tables.scratch, 0
    while row < len(orders):
        rows = min(WIDE, len(orders) - row)
        if not shop.lane_bits or rows < FEWEST_FOR_LANES:
            decoder, rows = SCALAR, 1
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
        elif decoder == NARROW_ORDERS:
            call_at(address, (shop, scratch, tables.narrow, own))
        elif decoder == WIDE_ORDERS:
            call_at(address, (shop, scratch, tables.wide, own))
        elif decoder == NARROW_CHOICES:
            call_at(address, (shop, scratch, tables.narrow, own, given))
        else:
            call_at(address, (shop, scratch, tables.wide, own, given))

        totals = scratch.totals
        if shop.traits[0] & LOADS:
            _total_loads(prices, scratch, rows)
        _total_cost(prices, totals, rows)
        for lane in range(rows):
            excess = totals[MAKESPAN, lane] - prices.cap
            values[0, row + lane] = prices.ceiling + excess if excess > 0 else totals[COST, lane]
            for column in range(1, len(prices.columns)):
                values[column, row + lane] = totals[prices.columns[column], lane]
        row += rows
    return -1


@inlined
def _total_loads(prices: Prices, scratch: Scratch, lanes: int) -> None:
    """Total the measures of the machines' loads, in the first lanes."""
    totals = scratch.totals
    for lane in range(lanes):
        totals[BUSY_TIME, lane] = totals[ENERGY, lane] = totals[MAINTENANCE, lane] = 0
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
