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
    energy, cost = np.zeros((2, shop.n_machines))
    for machine, (edges, power) in enumerate(power_profiles(ops)):
        energy[machine] = power @ np.diff(edges)
        if shop.tariff:
            durations = np.diff(shop.tariff.time_at_prices(edges), axis=0)
            cost[machine] = power @ durations @ shop.tariff.prices
    hours = shop.minutes_per_unit / 60 / shop.ticks_per_unit
    return energy * hours, cost * hours
