"""Machines that the model need not tell apart.

Choosing among equal machines only multiplies the solutions, so the model gives an operation a
*group*, and the machine within it is settled afterwards.
"""

from dataclasses import dataclass

import numpy as np

from hfsbench import Floats, Instance, Ints, Weights

# The measures that only the machines and their sequences decide.
_UNTIMED = {"busy_time", "energy", "maintenance", "operating_cost", "setup_time"}
# Under these rules, some sequences have no times at which they can run.
_HOLDING_RULES = {"buffer", "max_wait"}
RULES = {*_HOLDING_RULES, "transport", "downtime", "breaks", "shifts", "factory"}


@dataclass(frozen=True, eq=False)
class Group:
    """Machines of one stage with the same times, setups, skips, rules and prices.

    Attributes
    ----------
    jobs
        Those that they can take.
    times, prices
        By job: the processing time, and the cost of a tick of load.
    setups
        ``[previous, job]``, with ``previous`` −1 for the initial setup; None without setups.
    service_cost
        The cost of one service where these are counted whole; the group is then one machine.
    """

    stage: int
    machines: list[int]
    jobs: list[int]
    times: Ints
    prices: Floats
    setups: Ints | None
    service_cost: float


class Layout:
    """The groups of an instance under some weights.

    Attributes
    ----------
    has_rules
        Whether the shop has buffers, limits on waiting, transport, downtime, breaks or factories.
    is_timed
        Whether the model needs times. Otherwise they follow from the sequences afterwards.
    """

    def __init__(self, shop: Instance, weights: Weights, sequencing: str) -> None:
        self.shop = shop
        self.weights = weights
        self.is_permutation = sequencing == "permutation"
        self.has_rules = not shop.features.isdisjoint(RULES)
        prices = weights.load_prices(shop) / shop.ticks_per_unit
        self.stages = [_groups(shop, weights, prices, stage) for stage in range(shop.n_stages)]
        self.groups = [group for groups in self.stages for group in groups]
        priced = {name for name, weight in weights.by_measure().items() if weight}
        self.is_timed = (
            weights.makespan_cap is not None
            or not priced <= _UNTIMED
            or not shop.features.isdisjoint(_HOLDING_RULES)
            or self.is_permutation
        )

    def has_breaks(self, group: Group) -> bool:
        """Tell whether a group's machines ever pause."""
        return len(self.shop.working_time[group.machines[0]].breaks) > 0

    def size(self, horizon: int) -> int:
        """Return about how many variables the model needs."""
        operations = self.shop.n_jobs * self.shop.n_stages
        size = 2 * operations
        for group in self.groups:
            size += len(group.jobs) ** (1 if group.setups is None else 2)
        if self.is_permutation:
            size += self.shop.n_jobs * operations // 2
        if self.has_rules and self.is_timed:
            size += 5 * operations
            for group in self.groups:
                machine = group.machines[0]
                moments = len(group.jobs) * (2 if group.setups is None else 3)
                breaks = self.shop.working_time[machine].breaks
                downtime = self.shop.downtime[machine]
                size += moments * int((breaks[:, 0] < horizon).sum())
                size += int((downtime[:, 0] < horizon).sum())
        return size


def _groups(shop: Instance, weights: Weights, running_prices: Floats, stage: int) -> list[Group]:
    groups: dict[object, Group] = {}
    for machine in shop.machines_of(stage):
        times, table = shop.times[:, machine], int(shop.setup_table_of[machine])
        service_cost = weights.maintenance and weights.maintenance * shop.maintenance_cost[machine]
        prices = running_prices[:, machine]
        if service_cost and weights.maintenance_rounding == "none":
            prices, service_cost = prices + service_cost / shop.maintenance_interval[machine], 0
        arrays = (times, prices, shop.skip_set_of[:, machine], *_rules_of(shop, machine))
        alike = (table, shop.factory[machine], shop.shifts[machine], *(a.tobytes() for a in arrays))
        if jobs := np.flatnonzero(times).tolist():
            setups = shop.setup_tables[table] if table >= 0 else None
            group = Group(stage, [], jobs, times, prices, setups, float(service_cost))
            groups.setdefault(machine if service_cost else alike, group).machines.append(machine)
    return list(groups.values())


def _rules_of(shop: Instance, machine: int) -> list[Ints]:
    arrays = [shop.downtime[machine], shop.breaks[machine]]
    if "transport" in shop.features:
        arrays += [shop.transport[machine], shop.transport[:, machine]]
    return arrays
