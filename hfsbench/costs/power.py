"""The energy of a batch of timetables, and its cost, with speeds, idle power and a tariff."""

from collections.abc import Callable

import numpy as np

from hfsbench.costs.timetables import Timetables
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.instance import Instance


def energy(batch: Timetables) -> Floats:
    """Return the kWh of each row, counting time in ticks."""
    shop = batch.instance
    if shop.features.isdisjoint({"speeds", "idle_kw"}):
        return (batch.loads * shop.power_kw).sum(axis=1) * shop.hours_per_unit
    return _drawn(batch, lambda times: times[..., None])[:, 0]


def energy_cost(batch: Timetables) -> Floats:
    """Return what the tariff charges for each row, counting time in ticks."""
    tariff = batch.instance.tariff
    assert tariff  # the measure needs it
    return _drawn(batch, tariff.time_at_prices) @ tariff.prices


def most_energy(shop: Instance, cap: float) -> float:
    """Return the kWh that no schedule within a cap on the makespan exceeds."""
    highest = np.fmax(np.fmax(shop.speed_power.max(axis=1), shop.power_kw), shop.idle_kw)
    return float(highest.sum()) * cap * shop.hours_per_unit


def _drawn(batch: Timetables, elapsed: Callable[[Ints], Ints]) -> Floats:
    """Return ``[row, price]``; ``elapsed`` splits the time until some moments among the prices."""
    shop, makespan = batch.instance, batch.completion.max(axis=1)
    total = np.zeros(elapsed(makespan).shape)
    for machine, stage in enumerate(shop.stage_of):
        is_own = batch.machine[:, :, stage] == machine - shop.first_machine[stage]
        setup_start, start, end = (
            np.where(is_own, times[:, :, stage], 0)
            for times in (batch.setup_start, batch.start, batch.end)
        )
        first = np.where(is_own, setup_start, end.max(axis=1, keepdims=True)).min(axis=1)
        last = end.max(axis=1)
        if shop.idle_period == "shop":
            first, last = np.zeros_like(makespan), makespan
        on_until = _time_on(shop, machine, int(makespan.max()), elapsed)
        setups = (on_until(start) - on_until(setup_start)).sum(axis=1)
        runs = on_until(end) - on_until(start)
        idle = on_until(last) - on_until(first) - setups - runs.sum(axis=1)
        power = shop.speed_power[machine, 0 if batch.speed is None else batch.speed[:, :, stage]]
        total += (runs * np.asarray(power)[..., None]).sum(axis=1) + setups * shop.power_kw[machine]
        total += idle * np.nan_to_num(shop.idle_kw[machine])
    return total * shop.hours_per_unit


def _time_on(
    shop: Instance, machine: int, until: int, elapsed: Callable[[Ints], Ints]
) -> Callable[[Ints], Ints]:
    """Leave a machine's breaks and downtime out of the elapsed time."""
    off = np.vstack([[0, 0], shop.time_off(machine, until)])
    off_by_end = np.cumsum(elapsed(off[:, 1]) - elapsed(off[:, 0]), axis=0)

    def on_until(times: Ints) -> Ints:
        last = np.searchsorted(off[:, 0], times, "right") - 1
        return elapsed(np.maximum(times, off[last, 1])) - off_by_end[last]

    return on_until
