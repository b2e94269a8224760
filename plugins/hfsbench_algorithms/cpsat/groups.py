"""Machines that the model need not tell apart.

Choosing among equal machines only multiplies the solutions, so the model gives an operation a
*group*, and the machine within it is settled afterwards.
"""

from dataclasses import dataclass

import numpy as np

from hfsbench import Floats, Instance, Ints, Weights

# The measures that only the machines and their sequences decide.
_UNTIMED = {"busy_time", "energy", "maintenance", "operating_cost", "setup_time"}


@dataclass(frozen=True, eq=False)
class Group:
    """Machines of one stage with the same times, setups, skips and prices.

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
    """The groups of an instance under some weights, and about how many variables they need."""

    def __init__(self, shop: Instance, weights: Weights) -> None:
        self.shop = shop
        self.weights = weights
        prices = weights.load_prices(shop) / shop.ticks_per_unit
        self.stages = [_groups(shop, weights, prices, stage) for stage in range(shop.n_stages)]
        self.groups = [group for groups in self.stages for group in groups]
        priced = {name for name, weight in weights.by_measure().items() if weight}
        self.is_timed = weights.makespan_cap is not None or not priced <= _UNTIMED
        self.size = 2 * shop.n_jobs * shop.n_stages + sum(
            len(group.jobs) ** (1 if group.setups is None else 2) for group in self.groups
        )


def _groups(shop: Instance, weights: Weights, running_prices: Floats, stage: int) -> list[Group]:
    groups: dict[object, Group] = {}
    for machine in shop.machines_of(stage):
        times, table = shop.times[:, machine], int(shop.setup_table_of[machine])
        service_cost = weights.maintenance and weights.maintenance * shop.maintenance_cost[machine]
        prices = running_prices[:, machine]
        if service_cost and weights.maintenance_rounding == "none":
            prices, service_cost = prices + service_cost / shop.maintenance_interval[machine], 0
        alike = (table, *(each.tobytes() for each in (times, prices, shop.skip_set_of[:, machine])))
        if jobs := np.flatnonzero(times).tolist():
            setups = shop.setup_tables[table] if table >= 0 else None
            group = Group(stage, [], jobs, times, prices, setups, float(service_cost))
            groups.setdefault(machine if service_cost else alike, group).machines.append(machine)
    return list(groups.values())
