"""The strategy for shops with rules: rounds that anneal a job order, and then all operations."""

from dataclasses import replace
from functools import partial

import numpy as np

from hfsbench import Weights
from hfsbench.kernels import Decoder
from hfsbench_algorithms.anneal.budget_slices import BudgetSlices
from hfsbench_algorithms.anneal.cooling_schedule import Scales
from hfsbench_algorithms.anneal.operation_lists import EVALUATION_COST, anneal_operations
from hfsbench_algorithms.anneal.operation_moves import lay_out_routes
from hfsbench_algorithms.anneal.orders import anneal_order, first_order
from hfsbench_algorithms.anneal.tables import lay_out
from hfsbench_algorithms.anneal.weighted import typical_change

ORDER_TEMPERATURES = (0.25, 0.02)  # in the cost of a typical change
LIST_TEMPERATURES = (0.2, 0.02)
TEMPERATURE_FACTORS = (1, 3, 1, 8)  # of the rounds in turn; shifts make for high barriers
ORDER_BATCH = 16

# The effort is the number of evaluations that the budget buys ÷ operations². Where it is low, the
# list can only polish what the order has found. The pairs hold at these two efforts.
EFFORTS = (10, 1000)
ORDER_SHARE = (0.6, 0.15)  # of a round
LIST_FACTOR = (0.2, 1.0)  # on its temperatures
FEWEST_TRIES = 3  # evaluations for each operation, below which the list gets nothing
ROUND_EFFORT = 60
FEWEST_SLICES = 40  # in a round


def minimise_with_rules(budget: BudgetSlices, weights: Weights) -> None:
    """Spend the budget on any weighted cost, under any rules."""
    search, shop = budget.search, budget.search.instance
    keeps_order = search.sequencing == "permutation"
    decoder = Decoder(shop, replace(weights, second="fitness"), search.sequencing)
    routes, first = lay_out_routes(shop, keeps_order), first_order(budget, decoder)
    tables = lay_out(shop, weights)
    change, _ = typical_change(tables, Scales(shop, tables), weights, decoder.schedule(first))

    effort = budget.affordable(EVALUATION_COST) / budget.operations**2
    order_share, list_factor = (
        np.interp(np.log(effort), np.log(EFFORTS), pair) for pair in (ORDER_SHARE, LIST_FACTOR)
    )
    if effort * budget.operations < FEWEST_TRIES:
        order_share = np.float64(1)
    rounds = max(1, int(min(effort / ROUND_EFFORT, budget.count / FEWEST_SLICES)))
    anneal = partial(anneal_order, budget, decoder, schedule_of=decoder.schedule, batch=ORDER_BATCH)
    for number, (begin, end) in enumerate(budget.rounds(rounds)):
        scales = np.array([TEMPERATURE_FACTORS[number % len(TEMPERATURE_FACTORS)], 1]) * change
        order = search.rng.permutation(shop.n_jobs) if number else first
        order = anneal(order, begin + (end - begin) * order_share, scales * ORDER_TEMPERATURES)
        if budget.progress < end:
            start, kept = decoder.schedule(order), order if keeps_order else None
            temperatures = list_factor * scales * LIST_TEMPERATURES
            anneal_operations(budget, decoder, routes, start, kept, end, temperatures)
        if budget.progress < end:  # the list could not be timed
            anneal(order, end, np.full(2, change * ORDER_TEMPERATURES[1]))
