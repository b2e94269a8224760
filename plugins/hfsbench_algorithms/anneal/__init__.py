"""``anneal``: simulated annealing on job orders, and then on the sequences of all machines."""

from dataclasses import dataclass

from hfsbench import Search
from hfsbench_algorithms.anneal.blind import minimise_blindly
from hfsbench_algorithms.anneal.general import minimise_cost
from hfsbench_algorithms.anneal.makespan import race_sequences
from hfsbench_algorithms.anneal.pace import Pace
from hfsbench_algorithms.anneal.packs import packs_pay, race_packs
from hfsbench_algorithms.insertion import longest_first


@dataclass
class Anneal:
    """Our strongest: anneals job orders, then machine sequences, so jobs may overtake.

    It fits its temperatures and its restarts to the instance and the budget, and stops at the lower
    bound.
    """

    def solve(self, search: Search) -> None:
        """Spend the whole budget."""
        improve(search)


def improve(search: Search, evaluations: int | None = None) -> None:
    """Anneal for so many evaluations at most; the result is ``search.best_schedule``."""
    pace, shop, weights = Pace(search, evaluations), search.instance, search.weights
    if weights is None or search.sequencing == "permutation":
        minimise_blindly(pace)
        return
    search.evaluate_orders([longest_first(shop)])  # so that even the least budget gives a schedule
    priced = [name for name, weight in weights.by_measure().items() if weight]
    is_plain = not (shop.has_setups or shop.has_machine_skips)
    if is_plain and priced == ["makespan"] and weights.makespan_cap is None:
        race = race_packs if packs_pay(pace) else race_sequences
        race(pace, weights.makespan)
    else:
        minimise_cost(pace, weights)
