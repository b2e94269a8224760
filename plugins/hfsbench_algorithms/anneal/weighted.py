"""The strategy for any weights: rounds that anneal a job order, and then the machine sequences."""

from functools import partial

import numpy as np

from hfsbench import Schedule, Weights
from hfsbench.operators import mean_operation
from hfsbench_algorithms.anneal.budget_slices import WARM_START, BudgetSlices
from hfsbench_algorithms.anneal.cooling_schedule import (
    LAST_SOFTNESS,
    Scales,
    Variation,
    draw_variation,
)
from hfsbench_algorithms.anneal.orders import OrderSearch
from hfsbench_algorithms.anneal.plan_annealing import EVALUATION_COST, anneal_plan
from hfsbench_algorithms.anneal.services import save_services, services_pay
from hfsbench_algorithms.anneal.tables import PlanTables, has_due_prices, lay_out

ORDER_TEMPERATURES = (0.9, 0.13)  # in the cost of a typical change
ORDER_SHARE = (0.05, 0.35)  # of a round, if no job is late and if all are
LINE_SHARE = 0.7  # in a flow shop, where a job mostly has to move at all stages together
ROUND_LENGTH = 80  # × jobs², the evaluations that the budget must hold for each round
SERVICE_ROUNDS = 3  # times as many, since each settles early on its numbers of services
FEWEST_SLICES = 40  # in a round
FRESH_EVERY = 4  # rounds; the others reheat the best schedule
REHEAT_FROM = 0.15  # the share of the cooling that those leave out
POLISH_FROM, POLISH_FACTORS = 0.15, (0.5, 1, 2)  # the same, and the temperatures, after `services`


def minimise_cost(budget: BudgetSlices, weights: Weights) -> None:
    """Spend the budget on any weighted cost."""
    search, shop = budget.search, budget.search.instance
    tables, orders = lay_out(shop, weights), OrderSearch(budget, weights)
    scales = Scales(shop, tables)

    rounds = budget.affordable(EVALUATION_COST) / (ROUND_LENGTH * shop.n_jobs**2)
    rounds *= SERVICE_ROUNDS if tables.machines["service"].any() else 1
    rounds = max(1, int(min(rounds, budget.count / FEWEST_SLICES)))
    if services_pay(budget, tables):
        save_services(budget, tables, scales, orders.first)
        for number, (_, end) in enumerate(budget.rounds(rounds)):
            factor = POLISH_FACTORS[number % len(POLISH_FACTORS)]
            variation = Variation(POLISH_FROM, factor, LAST_SOFTNESS, np.ones(shop.n_machines))
            anneal_plan(
                budget, tables, search.best_schedule, end, partial(scales.state_at, variation)
            )
        return

    change, late = typical_change(tables, scales, weights, orders.decode(orders.first))
    order_temperatures = np.multiply(change, ORDER_TEMPERATURES)
    order_share = np.interp(1 if weights.flow_time else late / shop.n_jobs, (0, 1), ORDER_SHARE)
    if orders.lines:
        order_share = np.float64(LINE_SHARE)

    for number, (begin, end) in enumerate(budget.rounds(rounds)):
        if number % FRESH_EVERY:
            start, skipped = search.best_schedule, REHEAT_FROM
        else:
            start = orders.anneal(begin + (end - begin) * order_share, order_temperatures)
            skipped = WARM_START if orders.lines else 0.0
        if not number and (given := budget.unbeaten_start()):
            start, skipped = given, WARM_START
        turn = number + budget.worker * (rounds > 1)
        variation = draw_variation(turn, skipped, shop.n_machines, search.rng)
        anneal_plan(budget, tables, start, end, partial(scales.state_at, variation))


def typical_change(
    tables: PlanTables, scales: Scales, weights: Weights, start: Schedule
) -> tuple[float, int]:
    """Return what a change of the order typically costs, and how many jobs are priced as late.

    A change of the order shifts many jobs, and a sum over jobs counts each that it shifts.
    """
    shop = start.instance
    late = int(np.count_nonzero(start.completion > shop.due)) if has_due_prices(weights) else 0
    shifted = np.sqrt([1, max(1, late), shop.n_jobs])
    return max(float(shifted @ tables.time_prices) * mean_operation(shop), scales.by_load), late
