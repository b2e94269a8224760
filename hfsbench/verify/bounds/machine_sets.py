"""The sets of machines that each stage may put to use, and the least that each set costs.

Only the operations that are sure to take place count. A schedule *uses* the set of machines that
get at least one of them.
"""

from collections.abc import Iterator
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from hfsbench.costs.weights import Weights
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.verify.bounds.loads import at_lowest_tariff, cheapest_services, operation_prices
from hfsbench.verify.bounds.relaxation import Relaxation

_FACTOR_STEPS = np.array([0, -4, -3, -2, -1, 1, 2, 4, 7])  # in tenths


class MachineSets(NamedTuple):
    """The sets of all stages. A *pool* is the machines of one set that have the same times.

    Attributes
    ----------
    length
        ``[pool, job]``: the least ticks from taking the job to its end; 0 if it may skip the stage.
    transport
        ``[pool, job]``: the least ticks from there to the next stage.
    cost
        ``[pool, job]``: the least cost of that load; infinite if the pool cannot take the job.
    capacity, set_of
        By pool: its number of machines, and its set.
    services
        By set, the least cost of its maintenance beyond what is in ``cost``.
    first_pool
        By stage, its first pool; and last, the number of pools. Its last set has all machines.
    release
        By job, in ticks.
    """

    length: Ints
    transport: Ints
    cost: Floats
    capacity: Ints
    set_of: Ints
    services: Floats
    first_pool: Ints
    release: Ints

    def earliest_arrivals(self, release: Ints, moves: Ints) -> Ints:
        """Return ``[stage, job]``, and last the completions, given each ``[pool, job]``'s time."""
        possible = np.where(np.isfinite(self.cost), moves, moves.max())
        least = np.minimum.reduceat(possible, self.first_pool[:-1])
        return np.vstack([release, least]).cumsum(axis=0)


def machine_sets(relaxed: Relaxation, weights: Weights, most_sets: int) -> MachineSets:
    """List up to so many sets for each stage that has a sure operation.

    The smallest sets are listed one by one. The last, of all machines, stands for any other.
    """
    shop = relaxed.shop
    stages = np.flatnonzero(relaxed.is_sure.any(axis=0)).tolist()
    operations = _SureOperations(relaxed, weights)
    if not weights.maintenance or weights.maintenance_rounding != "up":
        most_sets = 1  # a machine costs nothing for being used at all
    lengths, costs, capacity, set_of, first_pool = [], [], [], [], [0]
    services: list[float] = []
    for stage in stages:
        usable = [m for m in shop.machines_of(stage) if operations.takes[m].any()]
        for machines, least_used in _subsets(usable, most_sets):
            if not np.isfinite(operations.cost[machines].min(axis=0)).all():
                continue
            whole, cost = operations.maintained(machines, least_used)
            for pool in operations.pools(machines):
                lengths.append(operations.length[machines[pool[0]]])
                costs.append(cost[pool].min(axis=0))
                capacity.append(len(pool))
                set_of.append(len(services))
            services.append(whole)
        first_pool.append(len(capacity))

    arriving = np.where(relaxed.is_sure, relaxed.least_transport, 0).T[stages].astype(np.int64)
    leaving = np.vstack([arriving[1:], np.zeros_like(arriving[:1])])
    return MachineSets(
        length=np.array(lengths),
        transport=leaving.repeat(np.diff(first_pool), axis=0),
        cost=np.array(costs),
        capacity=np.array(capacity),
        set_of=np.array(set_of),
        services=np.array(services),
        first_pool=np.array(first_pool),
        release=shop.release,
    )


def _subsets(machines: list[int], most: int) -> Iterator[tuple[list[int], int]]:
    """Yield sets of machines, each with the number of them that are used at the least."""
    size, count = 1, 1
    while size < len(machines) and (count := count + comb(len(machines), size)) <= most:
        for subset in combinations(machines, size):
            yield list(subset), size
        size += 1
    yield machines, size


class _SureOperations:
    """The sure operations, ``[machine, job]``. The others take no time and cost nothing."""

    def __init__(self, relaxed: Relaxation, weights: Weights) -> None:
        shop = self._shop = relaxed.shop
        self._weights = weights
        is_sure = relaxed.is_sure[:, shop.stage_of].T
        self.takes = is_sure & (shop.times.T > 0)
        barred = np.where(is_sure, np.inf, 0)
        loads = (relaxed.fastest + relaxed.least_setup).T
        self._load = np.where(self.takes, loads, barred)
        lengths = relaxed.fastest.T if shop.anticipatory_setups else loads
        self.length = np.where(self.takes, lengths, 0).astype(np.int64)
        prices, processing = operation_prices(relaxed, at_lowest_tariff(shop, weights), wear=0.0)
        self.cost = np.where(self.takes, (processing + prices * relaxed.least_setup).T, barred)

    def pools(self, machines: list[int]) -> list[list[int]]:
        """Group the places in a list of machines by the machines' times."""
        groups: dict[bytes, list[int]] = {}
        for place, machine in enumerate(machines):
            groups.setdefault(self.length[machine].tobytes(), []).append(place)
        return list(groups.values())

    def maintained(self, machines: list[int], least_used: int) -> tuple[float, Floats]:
        """Return a fixed cost, and the cost of each operation on these machines.

        Maintenance is in the first as whole services or in the second pro rata, whichever is more.
        """
        shop, weights, cost = self._shop, self._weights, self.cost[machines]
        if not weights.maintenance:
            return 0.0, cost
        intervals = shop.maintenance_interval[machines]
        prices = weights.maintenance * shop.maintenance_cost[machines]
        loads = self._load[machines]
        wear = (prices / intervals)[:, None] * np.where(self.takes[machines], loads, 0)
        work = int(loads.min(axis=0).sum())

        if weights.maintenance_rounding == "none":
            return 0.0, cost + wear
        forgiven = 0.0  # the most by which rounding can undercut pro rata
        if weights.maintenance_rounding == "nearest":
            unserviced = (intervals - 1) // 2
            forgiven = float(prices @ (unserviced / intervals))
            whole = cheapest_services(work - int(unserviced.sum()), intervals, prices)
        elif least_used == len(machines):
            whole = prices.sum() + _further_services(loads, intervals, prices)
        else:
            first_services = np.sort(prices)[:least_used].sum()
            whole = max(first_services, cheapest_services(work, intervals, prices))
        pro_rata = np.where(np.isfinite(loads), wear, np.inf).min(axis=0).sum() - forgiven
        return (float(whole), cost) if whole >= pro_rata else (-forgiven, cost + wear)


def _further_services(loads: Floats, intervals: Ints, prices: Floats) -> float:
    """Bound the cost of the services after each machine's first.

    With any factor on each machine's time, the services must cover every job's least load. Factors
    that differ show when the machine that suits most jobs has too short an interval for them.
    """
    count = len(intervals)
    factors = 10 + (np.eye(count, dtype=np.int64) * _FACTOR_STEPS[:, None, None]).reshape(-1, count)
    work, covered = (factors[:, :, None] * loads).min(axis=1).sum(axis=1), factors @ intervals
    return max(
        cheapest_services(int(work[row] - covered[row]), factors[row] * intervals, prices)
        for row in {0, int(np.argmax(work / covered))}
    )
