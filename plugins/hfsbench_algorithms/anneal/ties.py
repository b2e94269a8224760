"""The last of the budget: among equally fit schedules, find one in which no job waits in vain.

The second objective, the makespan and the flow time get weights too small to outweigh the fitness.
With these, the list of operations descends, and operations move up into idle time that holds them.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from hfsbench import Schedule, Search, Weights, make_instance
from hfsbench.kernels import Decoder, compile_in_background
from hfsbench_algorithms.anneal.budget_slices import BudgetSlices
from hfsbench_algorithms.anneal.draws import new_stream
from hfsbench_algorithms.anneal.operation_lists import (
    BEST,
    EVALUATION_COST,
    best_schedule,
    list_steps,
    new_lists,
)
from hfsbench_algorithms.anneal.operation_moves import lay_out_routes
from hfsbench_algorithms.anneal.timing_moves import lay_out_choices

SHARE = (0.015, 0.08)  # of the budget, at least and at most
WANTED, MOST = 2, 60  # evaluations for each operation
PHASES = ((0.3, 1.0), (0.8, 0.2), (1.0, 1.0))  # the end of each, and its share of moves into gaps
TIE_WEIGHTS = (1e-6, 1e-8, 1e-10)  # what each of the three measures is worth, against the fitness


def tie_share(search: Search, weights: Weights) -> float:
    """Return the share of the budget to keep for this: none where jobs wait on purpose."""
    if weights.can_waiting_pay(search.instance):
        return 0.0
    budget = BudgetSlices(search)
    affordable = max(budget.affordable(EVALUATION_COST), 1)
    if MOST * budget.operations < SHARE[0] * affordable:
        return MOST * budget.operations / affordable
    return float(np.clip(WANTED * budget.operations / affordable, *SHARE))


def break_ties(search: Search, weights: Weights) -> None:
    """Spend the rest of the budget, or a little of it if the best schedule is proved optimal."""
    shop, whole = search.instance, BudgetSlices(search)
    if not search.running or search.best_fitness == np.inf:
        return
    most = np.inf
    if search.is_optimal:
        most = max(1.0, min(MOST * whole.operations, SHARE[1] * whole.affordable(EVALUATION_COST)))
    budget, start = BudgetSlices(search, most, stops_at_bound=False), search.best_schedule
    decoder = Decoder(shop, _tie_weights(search, weights, start), search.sequencing)
    routes = lay_out_routes(shop, keeps_order=search.sequencing == "permutation")
    order = search.encode(start).order if routes.keeps_order else None
    lists, choices = new_lists(start, order, new_stream(search.rng)), lay_out_choices(shop, weights)
    first = budget.progress
    for end, gaps in PHASES:
        for granted, _ in budget.slices(first + (1 - first) * end, EVALUATION_COST):
            list_steps(decoder.tables, routes, choices, lists, granted, 0.0, gaps)
    if lists.fitness[BEST] < np.inf:
        search.submit(best_schedule(shop, lists))


@cache
def compile_ties_ahead() -> None:
    """Have another core compile `list_steps`. Any shop gives arguments of the right types."""
    # This time is too long for the lanes, whose compiling the `Decoder` would otherwise wait for.
    shop, weights = make_instance([[2**31]], [1]), Weights(makespan=1)
    lists = new_lists(Schedule.from_sequences(shop, [[0]]), None, np.zeros(1, np.uint64))
    tables, routes = Decoder(shop, weights).tables, lay_out_routes(shop, keeps_order=False)
    choices = lay_out_choices(shop, weights)
    compile_in_background(list_steps, tables, routes, choices, lists, 1, 0.0, 0.0)


def _tie_weights(search: Search, weights: Weights, start: Schedule) -> Weights:
    """Add the small weights. The cap keeps the makespan from paying for the second objective."""
    shop, total = search.instance, weights.by_measure()
    makespan = start.completion.max() / shop.ticks_per_unit
    sizes = {"makespan": makespan, "flow_time": start.completion.sum() / shop.ticks_per_unit}
    if weights.second != "fitness":
        sizes = {weights.second: search.lowest[1]} | sizes
    fitness = search.best_fitness or min(filter(None, total.values())) / shop.ticks_per_unit
    for (measure, size), tie in zip(sizes.items(), TIE_WEIGHTS, strict=False):
        total[measure] += tie * fitness / (size or 1)
    cap = weights.makespan_cap if weights.makespan_cap is not None else np.inf
    return replace(weights, second="fitness", makespan_cap=min(cap, makespan), **total)  # type: ignore[arg-type]
