"""Machines that the model need not tell apart.

Choosing among equal machines only multiplies the solutions, so the model gives an operation a
*group*, and the machine within it is settled afterwards.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hfsbench import Floats, Instance, Ints, Weights
from hfsbench_algorithms.cpsat.meters import EnergyMeter, flat_rate, surcharges

# The measures that only the machines and their sequences decide.
_UNTIMED = {"busy_time", "energy", "maintenance", "operating_cost", "setup_time"}
# Under these rules, some sequences have no times at which they can run.
_HOLDING_RULES = {"buffer", "max_wait"}
RULES = {*_HOLDING_RULES, "transport", "downtime", "breaks", "shifts", "factory"}


class GroupSpeed(NamedTuple):
    """By job, the processing time at one speed and the cost of a tick of it; and its power."""

    times: Ints
    prices: Floats
    power_kw: float


@dataclass(frozen=True, eq=False)
class Group:
    """Machines of one stage with the same times, setups, skips, rules and prices.

    Attributes
    ----------
    jobs
        Those that they can take.
    speeds
        At least one.
    prices
        By job, the cost of a tick of load at the machines' own power.
    setups
        ``[previous, job]``, with ``previous`` −1 for the initial setup; None without setups.
    service_cost
        The cost of one service where these are counted whole; the group is then one machine.
    power_kw, idle_kw
        The first, and the speeds' powers, are 0 unless a tariff is priced; the second, unless
        energy is. Where an idling machine has its own idle period, it is a group by itself.
    """

    stage: int
    machines: list[int]
    jobs: list[int]
    speeds: list[GroupSpeed]
    prices: Floats
    setups: Ints | None
    service_cost: float
    power_kw: float
    idle_kw: float
    has_breaks: bool

    @property
    def machine(self) -> int:
        """One of the machines, which stands for all."""
        return self.machines[0]


class Layout:
    """The groups of an instance under some weights.

    Attributes
    ----------
    has_rules
        Whether the shop has buffers, limits on waiting, transport, downtime, breaks or factories.
    unusable
        The groups that can take no job, and can only idle. They are not among the others.
    per_kwh
        The cost of a kWh when the tariff is lowest.
    can_waiting_pay
        Whether the solver's own times must be kept.
    is_timed
        Whether the model needs times. Otherwise they follow from the sequences afterwards.
    """

    def __init__(self, shop: Instance, weights: Weights, sequencing: str) -> None:
        self.shop = shop
        self.weights = weights
        self.is_permutation = sequencing == "permutation"
        self.has_rules = not shop.features.isdisjoint(RULES)
        self.can_waiting_pay = weights.can_waiting_pay(shop)
        self.per_kwh = weights.energy
        if shop.tariff:
            self.per_kwh += weights.energy_cost * float(shop.tariff.prices.min())
        groups = self._groups()
        self.groups = [group for group in groups if group.jobs]
        self.unusable = [group for group in groups if not group.jobs]
        self.stages: list[list[Group]] = [[] for _ in range(shop.n_stages)]
        for group in self.groups:
            self.stages[group.stage].append(group)
        priced = {name for name, weight in weights.by_measure().items() if weight}
        self.is_timed = (
            weights.makespan_cap is not None
            or not priced <= _UNTIMED
            or not shop.features.isdisjoint(_HOLDING_RULES)
            or self.is_permutation
            or self.can_waiting_pay
        )

    def size(self, horizon: int) -> int:
        """Return about how many variables the model needs."""
        operations = self.shop.n_jobs * self.shop.n_stages
        size = 2 * operations
        for group in self.groups:
            size += len(group.jobs) ** (1 if group.setups is None else 2)
            if len(group.speeds) > 1:
                size += len(group.jobs) * len(group.speeds)
        if self.can_waiting_pay:
            size += operations + self._meters_size(horizon)
        if self.is_permutation:
            size += self.shop.n_jobs * operations // 2
        if self.has_rules and self.is_timed:
            size += 5 * operations
            for group in self.groups:
                moments = len(group.jobs) * (2 if group.setups is None else 3)
                breaks = self.shop.working_time[group.machine].breaks
                downtime = self.shop.downtime[group.machine]
                size += moments * int((breaks[:, 0] < horizon).sum())
                size += int((downtime[:, 0] < horizon).sum())
        return size

    def _meters_size(self, horizon: int) -> int:
        flat = flat_rate(self.shop, self.per_kwh)
        rates = surcharges(self.shop, self.weights.energy_cost, horizon)
        size = 0
        for group in (*self.groups, *self.unusable):
            machine, moments = group.machine, 0
            if group.idle_kw:
                moments = 2
                size += moments * EnergyMeter(self.shop, machine, flat, horizon).size()
            if rates:
                if group.has_breaks:
                    moments += 2 * len(group.jobs)
                else:
                    size += 2 * len(rates.rates) * len(group.jobs) * len(group.speeds)
                if group.setups is not None:
                    moments += 2 * len(group.jobs)
                size += moments * (EnergyMeter(self.shop, machine, rates, horizon).size() + 5)
        return size

    def _load_prices(self, power_kw: Floats) -> Floats:
        """Return the cost of a tick of load at some powers, ``[job, machine]``."""
        weights = replace(self.weights, energy=self.per_kwh)
        return weights.load_prices(replace(self.shop, power_kw=power_kw)) / self.shop.ticks_per_unit

    def _groups(self) -> list[Group]:
        shop, weights, all_jobs = self.shop, self.weights, np.arange(self.shop.n_jobs)
        own_prices = self._load_prices(shop.power_kw)
        speed_prices = [self._load_prices(power) for power in shop.speed_power.T]
        groups: dict[object, Group] = {}
        for machine, stage in enumerate(shop.stage_of.tolist()):
            service_cost, wear = 0.0, 0.0
            if weights.maintenance:
                service_cost = float(weights.maintenance * shop.maintenance_cost[machine])
            if service_cost and weights.maintenance_rounding == "none":
                service_cost, wear = 0.0, service_cost / shop.maintenance_interval[machine]
            speeds = [
                GroupSpeed(
                    shop.time_at(all_jobs, machine, speed),
                    speed_prices[speed][:, machine] + wear,
                    float(shop.speed_power[machine, speed]) if weights.energy_cost else 0.0,
                )
                for speed in range(len(shop.speeds[machine]) or 1)
            ]
            table, idle_kw = shop.setup_table_of[machine], np.nan_to_num(shop.idle_kw[machine])
            group = Group(
                stage=stage,
                machines=[],
                jobs=np.flatnonzero(shop.times[:, machine]).tolist(),
                speeds=speeds,
                prices=own_prices[:, machine] + wear,
                setups=shop.setup_tables[table] if table >= 0 else None,
                service_cost=service_cost,
                power_kw=float(shop.power_kw[machine]) if weights.energy_cost else 0.0,
                idle_kw=float(idle_kw) if weights.energy or weights.energy_cost else 0.0,
                has_breaks=len(shop.working_time[machine].breaks) > 0,
            )
            is_alone = service_cost or (group.idle_kw and shop.idle_period == "own")
            key = machine if is_alone else _likeness(shop, machine, group)
            groups.setdefault(key, group).machines.append(machine)
        return list(groups.values())


def _likeness(shop: Instance, machine: int, group: Group) -> tuple[object, ...]:
    """Return all that two machines must share to be in one group."""
    arrays = [shop.skip_set_of[:, machine], shop.downtime[machine], shop.breaks[machine]]
    if "transport" in shop.features:
        arrays += [shop.transport[machine], shop.transport[:, machine]]
    rules = (shop.setup_table_of[machine], shop.factory[machine], shop.shifts[machine])
    prices = (group.prices.tobytes(), group.power_kw, group.idle_kw)
    speeds = [(each.times.tobytes(), each.prices.tobytes(), each.power_kw) for each in group.speeds]
    return group.stage, rules, prices, tuple(speeds), *(each.tobytes() for each in arrays)
