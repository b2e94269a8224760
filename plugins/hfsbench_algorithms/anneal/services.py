"""Finding which machines to leave unused, where each one that is used costs a whole service.

A service is worth many moves of single jobs, so machine sequences settle on their services early.
On a small shop, a population of dispatched candidates is cooled several times instead.
"""

import numpy as np

from hfsbench import Instance, Ints
from hfsbench_algorithms.anneal.budget_slices import BudgetSlices, cooled
from hfsbench_algorithms.anneal.cooling_schedule import Scales
from hfsbench_algorithms.anneal.dispatch import (
    CURRENT,
    LANES,
    can_dispatch,
    new_dispatch_lanes,
    to_schedule,
)
from hfsbench_algorithms.anneal.dispatch_moves import dispatch_steps, new_dispatch_run
from hfsbench_algorithms.anneal.draws import new_stream
from hfsbench_algorithms.anneal.tables import NEVER, PlanTables

SHARE = 0.7  # of the budget
FEWEST_STEPS = 1.5  # × jobs² × operations, that the budget must hold
COOLING_STEPS = 2  # the same, for each cooling
HOT, COLD = 0.35, 0.05  # in the cost of a service, and in that of a typical small change
CLONINGS = 30  # in a cooling
ELITE = 4  # how many of the best are cloned


def services_pay(budget: BudgetSlices, tables: PlanTables) -> bool:
    """Tell whether there are whole services to save, and the budget for it."""
    shop, machines = budget.search.instance, tables.machines
    has_services = (machines["service"] * (1 - machines["softness"])).any()
    has_choice = max(shop.machine_counts) > 1 and tables.cap == NEVER
    is_ample = _effort(budget) >= FEWEST_STEPS
    return bool(has_services and has_choice and is_ample and can_dispatch(shop, tables))


def save_services(budget: BudgetSlices, tables: PlanTables, scales: Scales, order: Ints) -> None:
    """Spend a share of the budget. Now and then the worst lane copies a good one."""
    shop, rng = budget.search.instance, budget.search.rng
    lanes = new_dispatch_lanes(shop, tables, order)
    run, services = new_dispatch_run(lanes, new_stream(rng)), tables.machines["service"]
    hot = HOT * services[services > 0].mean()
    temperatures = hot, min(hot, COLD * max(scales.by_time, scales.by_load))
    coolings, clonings = max(1, round(_effort(budget) * SHARE / COOLING_STEPS)), 0
    for granted, share in budget.slices(SHARE, _evaluation_cost(shop), 8 * LANES):
        temperature = cooled(temperatures, share * coolings % 1)
        budget.call(dispatch_steps, run, granted // LANES, temperature)
        budget.offer(run.least[0], lambda: to_schedule(shop, run.best_queues))
        if share * coolings * CLONINGS > clonings + 1:
            clonings += 1
            ranked = np.argsort(lanes.costs[CURRENT], kind="stable")
            good = ranked[rng.integers(ELITE)]
            lanes.choices[..., ranked[-1]] = lanes.choices[..., good]
    budget.offer(run.least[0], lambda: to_schedule(shop, run.best_queues), now=True)


def _evaluation_cost(shop: Instance) -> float:
    """Return roughly the nanoseconds for each operation of one lane."""
    return float(np.mean(shop.machine_counts)) * (1.5 if shop.has_setups else 1)


def _effort(budget: BudgetSlices) -> float:
    shop = budget.search.instance
    steps = budget.affordable(_evaluation_cost(shop)) / LANES
    return steps / (shop.n_jobs**2 * budget.operations)
