"""A bound on what the machines' loads cost: busy time, energy, operating cost and maintenance."""

import math

import numpy as np

from hfsbench.costs.pricing import Pricing
from hfsbench.costs.weights import Weights
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.verify.bounds.relaxation import Relaxation

_CELLS = 2_000  # of the table in which services are chosen; more work is counted in larger steps


def least_load_cost(relaxed: Relaxation, pricing: Pricing, weights: Weights) -> float:
    """Give each job its cheapest route, with maintenance pro rata or in whole services."""
    shop = relaxed.shop
    if not pricing.load_prices.any():
        return 0.0
    pro_rata = _cheapest_loads(relaxed, pricing.load_prices / shop.ticks_per_unit, shop.times)
    if not weights.maintenance or weights.maintenance_rounding == "none":
        return pro_rata

    to_nearest = weights.maintenance_rounding == "nearest"
    intervals, costs = shop.maintenance_interval, weights.maintenance * shop.maintenance_cost
    unserviced = np.where(to_nearest, (intervals - 1) // 2, 0)  # the load that rounding forgives
    services = 0.0
    for stage, work in enumerate(_least_work(relaxed)):
        own = [m for m in shop.machines_of(stage) if shop.times[:, m].any()]
        services += _cheapest_services(
            work - int(unserviced[own].sum()), intervals[own], costs[own]
        )
    running = _cheapest_loads(relaxed, weights.load_prices(shop) / shop.ticks_per_unit, shop.times)
    return max(running + services, pro_rata - float((costs * unserviced / intervals).sum()))


def least_setup_time(relaxed: Relaxation) -> float:
    """Bound the sum of the setups, in ticks."""
    return _cheapest_loads(relaxed, prices=1.0, times=0)


def _cheapest_loads(relaxed: Relaxation, prices: Floats | float, times: Ints | int) -> float:
    """Allow every job the initial setup, or else just one job on each machine."""
    bound = relaxed.cheapest(prices * (times + relaxed.least_setup)).total.sum()
    if (savings := _first_job_savings(relaxed, prices)).any():
        later = relaxed.cheapest(prices * (times + relaxed.later_setup)).total.sum()
        bound = max(bound, later - savings.sum())
    return float(bound)


def _least_work(relaxed: Relaxation) -> list[int]:
    """Bound the sum of the loads in each stage, in ticks."""
    shop = relaxed.shop
    savings = np.add.reduceat(_first_job_savings(relaxed, 1.0), shop.first_machine[:-1])
    later = relaxed.work(shop.times + relaxed.later_setup).sum(axis=0) - savings
    least = relaxed.work(shop.times + relaxed.least_setup).sum(axis=0)
    return [int(work) for work in np.maximum(least, later)]


def _first_job_savings(relaxed: Relaxation, prices: Floats | float) -> Floats:
    """Return the most that each machine saves by an initial setup in place of a later one."""
    shorter = np.where(relaxed.shop.times > 0, relaxed.later_setup - relaxed.least_setup, 0)
    return (prices * shorter).max(axis=0)


def _cheapest_services(work: int, intervals: Ints, costs: Floats) -> float:
    """Solve the knapsack: the cheapest services whose intervals together cover the work."""
    if work <= 0:
        return 0.0
    step = math.ceil(work / _CELLS)
    needs = np.arange(-(-work // step) + 1)
    least = np.where(needs > 0, np.inf, 0)
    for interval, cost in set(zip(intervals.tolist(), costs.tolist(), strict=True)):
        covered = -(-interval // step)  # rounded up, which can only lower the bound
        for doubling in range((len(needs) // covered + 1).bit_length()):
            count = 2**doubling
            least = np.minimum(least, least[np.maximum(needs - count * covered, 0)] + count * cost)
    return max(float(least[-1]), work * float((costs / intervals).min()))
