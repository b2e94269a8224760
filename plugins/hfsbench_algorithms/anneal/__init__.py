"""``anneal``: simulated annealing on job orders, and then on the sequences of all machines."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hfsbench import Search, Weights, parameter
from hfsbench.operators import longest_first
from hfsbench_algorithms.anneal.budget_slices import BudgetSlices
from hfsbench_algorithms.anneal.front import search_front
from hfsbench_algorithms.anneal.makespan import race_sequences
from hfsbench_algorithms.anneal.orders import GENERAL_FEATURES
from hfsbench_algorithms.anneal.packs import packs_pay, race_packs
from hfsbench_algorithms.anneal.plan_annealing import compile_plans_ahead
from hfsbench_algorithms.anneal.random_keys import anneal_keys
from hfsbench_algorithms.anneal.team import Team
from hfsbench_algorithms.anneal.ties import break_ties, compile_ties_ahead, tie_share
from hfsbench_algorithms.anneal.weighted import minimise_cost
from hfsbench_algorithms.anneal.with_rules import minimise_with_rules

# What each engine supports. For anything else it anneals keys, and knows only their fitness.
MAKESPAN_FEATURES = frozenset({"makespan", "release", "unrelated_machines", "skipped_stages"})
WEIGHTED_FEATURES = MAKESPAN_FEATURES | {
    "machine_skips", "setups", "anticipatory_setups", "weight", "makespan_cap",
    "tardiness", "flow_time", "busy_time", "energy", "maintenance", "operating_cost",
    "late_jobs", "max_tardiness", "setup_time",
}  # fmt: skip


@dataclass
class Anneal:
    """Our strongest: anneals job orders, then machine sequences, so jobs may overtake.

    It fits its temperatures and its restarts to the instance and the budget, and stops at the lower
    bound. With ``objectives=`` it searches the whole front.
    """

    workers: int = parameter(
        1, low=1, high=256, omit_default=True, help="threads, which spend the budget together"
    )

    def solve(self, search: Search) -> None:
        """Spend the whole budget."""
        if search.seeks_front:
            search_front(search)
            return
        weights = _known_weights(search)
        if weights is None:
            improve(search)
            return
        share = tie_share(search, weights)
        if _strategy(search, weights) is minimise_cost:
            compile_plans_ahead()  # first, since it is needed first
        if share:
            compile_ties_ahead()
        improve(search, share=1 - share, workers=self.workers)
        if share:
            break_ties(search, weights)


def improve(
    search: Search, evaluations: float | None = None, share: float = 1.0, workers: int = 1
) -> None:
    """Anneal for so many evaluations at most, or a share of the budget.

    The result is ``search.best_schedule``.
    """
    if evaluations is None:
        evaluations = np.inf
    weights = _known_weights(search)
    if weights is None:
        anneal_keys(BudgetSlices(search, evaluations, share))
        return
    strategy = _strategy(search, weights)
    if strategy is minimise_cost:
        compile_plans_ahead()
    if not search.initial:
        search.evaluate_orders([longest_first(search.instance)])  # so that any budget gives one
    team = Team(workers, repeats=search.seconds_left == np.inf or bool(search.budget.evaluations))
    budgets = [
        BudgetSlices(search, evaluations, share, team=team, worker=each) for each in range(workers)
    ]
    team.run(lambda worker: strategy(budgets[worker], weights))


def _known_weights(search: Search) -> Weights | None:
    """Return the cost model's weights, if the compiled engines support them and the shop."""
    weights = search.weights
    if weights and weights.features(search.instance) <= WEIGHTED_FEATURES | GENERAL_FEATURES:
        return weights
    return None


def _strategy(search: Search, weights: Weights) -> Callable[[BudgetSlices, Weights], None]:
    """Return the most specialised strategy that supports the shop and the weights."""
    features = weights.features(search.instance)
    if search.sequencing != "fifo" or not features <= WEIGHTED_FEATURES:
        return minimise_with_rules
    return _minimise_makespan if features <= MAKESPAN_FEATURES else minimise_cost


def _minimise_makespan(budget: BudgetSlices, weights: Weights) -> None:
    race = race_packs if packs_pay(budget) else race_sequences
    race(budget, weights.makespan)
