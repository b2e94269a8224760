"""What the exact solvers share: their budget in evaluations, and their limits on the makespan."""

import math
from decimal import Decimal

from hfsbench import Instance, Search, Weights

EVALUATIONS_PER_ITERATION = 100


def evaluations_left(search: Search) -> float:
    """Return what is left of the limits on evaluations and iterations; infinity without any."""
    budget = search.budget
    by_iterations = (budget.iterations or math.inf) * EVALUATIONS_PER_ITERATION
    return max(min(budget.evaluations or math.inf, by_iterations) - search.evaluations, 0)


def cap_ticks(shop: Instance, weights: Weights) -> float:
    """Return the greatest feasible makespan; infinity without a cap."""
    if weights.makespan_cap is None:
        return math.inf
    # Through decimal text, since 0.29 × 100 is just under 29 in binary.
    return math.floor(Decimal(repr(float(weights.makespan_cap))) * shop.ticks_per_unit)


def latest_end(search: Search, weights: Weights) -> int:
    """Return a time, in ticks, by which an optimal schedule within the cap has ended."""
    shop = search.instance
    latest = min(cap_ticks(shop, weights), shop.horizon)
    if weights.makespan:  # a longer schedule costs more than the best by its makespan alone
        latest = min(latest, search.best_fitness / weights.makespan * shop.ticks_per_unit + 1)
    return int(latest)
