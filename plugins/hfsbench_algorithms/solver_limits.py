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
    horizon = shop.horizon
    if weights.can_waiting_pay(shop):
        best = int(search.best_schedule.completion.max())
        horizon = max(horizon + _useful_waiting(shop, weights), best)
    latest = min(cap_ticks(shop, weights), horizon)
    if weights.makespan:  # a longer schedule costs more than the best by its makespan alone
        latest = min(latest, search.best_fitness / weights.makespan * shop.ticks_per_unit + 1)
    return int(latest)


def _useful_waiting(shop: Instance, weights: Weights) -> int:
    """Return how far past the shop's horizon some optimal schedule ends at most, in ticks.

    Once all jobs are released, all due windows are open and all listed breaks are past, the tariff
    and the shifts repeat with a common period. A whole period in which no job is worked on or
    travels can be cut out of a schedule: that breaks no rule and raises no measure. So less than
    one period need pass before each operation, and the horizon has room for all else.
    """
    periods = [each.period or 1 for each in shop.working_time]
    if weights.energy_cost and shop.tariff:
        periods.append(shop.tariff.period)
    waiting = int((shop.eligible_counts > 0).sum()) * (math.lcm(*periods) - 1)
    if weights.earliness:
        settled = max(int(shop.release.max()), shop.regular_from)
        waiting += max(int(shop.window_opens.max()) - settled, 0)
    return waiting
