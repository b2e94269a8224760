"""The power that a schedule draws, from moment to moment."""

from collections.abc import Iterator

import numpy as np

from hfsbench.shop.arrays import Floats, Ints
from hfsbench.verify.operations import Operations


def power_profiles(ops: Operations) -> Iterator[tuple[Ints, Floats]]:
    """Give each machine's steps: their edges in ticks, from 0 to the makespan, and their kW."""
    shop, makespan = ops.instance, int(ops.completion.max())
    for machine, own in ops.by_machine():
        # Along a machine these never fall, so a moment's place among them tells what goes on.
        events = np.column_stack([ops.begin[own], ops.start[own], ops.end[own]]).ravel()
        off = shop.time_off(machine, makespan).ravel()
        edges = np.unique(np.concatenate([[0, makespan], events, off]))
        idle = np.nan_to_num(shop.idle_kw[machine])
        levels = np.full(len(events) + 1, idle)
        levels[1::3], levels[2::3] = (
            shop.power_kw[machine],
            shop.speed_power[machine, ops.speed[own]],
        )
        if shop.idle_period == "own":
            levels[[0, -1]] = 0
        power = levels[np.searchsorted(events, edges[:-1], "right")]
        yield edges, np.where(np.searchsorted(off, edges[:-1], "right") % 2, 0, power)


def energy_and_cost(ops: Operations) -> tuple[float, float]:
    """Return the kWh drawn, and what the tariff charges for them; 0 without one."""
    energy, cost = energy_and_cost_by_machine(ops)
    return float(energy.sum()), float(cost.sum())


def energy_and_cost_by_machine(ops: Operations) -> tuple[Floats, Floats]:
    """Return the same for each machine."""
    shop = ops.instance
    machine, begin, end, power = map(np.concatenate, zip(*_spans(ops), strict=True))
    kwh = power * shop.minutes_per_unit / 60 / shop.ticks_per_unit  # in one tick
    prices = np.zeros(len(machine))
    if shop.tariff:
        durations = shop.tariff.time_at_prices(end) - shop.tariff.time_at_prices(begin)
        prices = durations @ shop.tariff.prices
    by_machine = np.zeros((shop.n_machines, 2))
    np.add.at(by_machine, machine, np.column_stack([kwh * (end - begin), kwh * prices]))
    return by_machine[:, 0], by_machine[:, 1]


def _spans(ops: Operations) -> Iterator[tuple[Ints, Ints, Ints, Floats]]:
    """Give the machines, beginnings, ends and kW of the stretches of constant power.

    Where no machine is ever off they need no loop over the machines, so a front is quick to check.
    """
    shop = ops.instance
    if shop.has_breaks or "downtime" in shop.features:
        for machine, (edges, power) in enumerate(power_profiles(ops)):
            yield np.full(len(power), machine), edges[:-1], edges[1:], power
        return
    idle = np.nan_to_num(shop.idle_kw)
    is_on = (ops.previous_job >= 0) | (shop.idle_period == "shop")
    yield ops.machine, ops.machine_free, ops.begin, np.where(is_on, idle[ops.machine], 0)
    yield ops.machine, ops.begin, ops.start, shop.power_kw[ops.machine]
    yield ops.machine, ops.start, ops.end, shop.speed_power[ops.machine, ops.speed]
    if shop.idle_period == "shop":
        last_end = np.zeros(shop.n_machines, np.int64)
        np.maximum.at(last_end, ops.machine, ops.end)
        makespan = np.full(shop.n_machines, ops.completion.max())
        yield np.arange(shop.n_machines), last_end, makespan, idle
