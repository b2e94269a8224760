"""The strategy for shops with rules: rounds that anneal a job order, and then all operations."""

from dataclasses import replace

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

ORDER_TEMPERATURES = (0.4, 0.04)  # in the cost of a typical change
LIST_TEMPERATURES = (0.2, 0.02)
TEMPERATURE_FACTORS = (1, 3, 1, 8)  # of the rounds in turn; shifts make for high barriers
ORDER_SHARE = (0.1, 0.9)
SHARE_AT = (1, 100)
ROUND_LENGTH = 60  # × operations², the evaluations that the budget must hold for each round
FEWEST_SLICES = 40  # in a round
ORDER_BATCH = 2  # the general decoder gains nothing from more


def minimise_with_rules(budget: BudgetSlices, weights: Weights) -> None:
    """Spend the budget on any weighted cost, under any rules."""
    search, shop = budget.search, budget.search.instance
    keeps_order = search.sequencing == "permutation"
    decoder = Decoder(shop, replace(weights, second="fitness"), search.sequencing)
    routes, first = lay_out_routes(shop, keeps_order), first_order(budget, decoder)
    tables = lay_out(shop, weights)
    change, _ = typical_change(tables, Scales(shop, tables), weights, decoder.schedule(first))

    effort = budget.affordable(EVALUATION_COST) / budget.operations**2
    order_share = np.interp(-np.log(effort), -np.log(SHARE_AT[::-1]), ORDER_SHARE)
    rounds = max(1, int(min(effort / ROUND_LENGTH, budget.count / FEWEST_SLICES)))
    for number, (begin, end) in enumerate(budget.rounds(rounds)):
        unit = change * TEMPERATURE_FACTORS[number % len(TEMPERATURE_FACTORS)]
        order = search.rng.permutation(shop.n_jobs) if number else first
        until, temperatures = (
            begin + (end - begin) * order_share,
            np.multiply(unit, ORDER_TEMPERATURES),
        )
        order = anneal_order(
            budget, decoder, order, until, temperatures, decoder.schedule, ORDER_BATCH
        )
        temperatures = np.multiply((unit, change), LIST_TEMPERATURES)
        start = decoder.schedule(order)
        anneal_operations(
            budget, decoder, routes, start, order if keeps_order else None, end, temperatures
        )
