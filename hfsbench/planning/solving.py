"""The best plan for a shop: the least weighted tardiness, and then the earliest finish."""

from typing import NamedTuple

import numpy as np

from hfsbench.costs.models import Makespan, Weighted
from hfsbench.schedules.clock import tardiness
from hfsbench.search.registry import algorithm
from hfsbench.search.solve import solve
from hfsbench.shop.arrays import Ints
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule

_LATENESS_FACTOR = 3  # of a late minute over one of the finish, while the search still roams
_ROAMING_SHARE = 0.6  # of the time


class Quality(NamedTuple):
    """In ticks. As tuples compare, the smaller is the better."""

    tardiness: float
    makespan: int


def quality(shop: Instance, completion: Ints) -> Quality:
    """Judge a plan by when its jobs are done."""
    weighted = float(tardiness(shop, completion) @ shop.weight)
    return Quality(round(weighted, 6), int(completion.max()))


def has_due_dates(shop: Instance) -> bool:
    """Tell whether any job can be late at a cost."""
    return bool(((shop.due != NEVER_DUE) & (shop.weight > 0)).any())


def default_seconds(shop: Instance) -> int:
    """Allow a tenth of a second for each operation, within 2 and 120."""
    return int(np.clip(np.count_nonzero(shop.eligible_counts) // 10, 2, 120))


def best_plan(
    shop: Instance, seconds: float, workers: int, rival: Schedule | None = None
) -> Schedule:
    """Anneal for some seconds on some cores. The plan is no worse than a ``rival`` of the shop."""

    def anneal(cost: object, share: float, initial: Schedule | None = None) -> Schedule:
        budget = {"seconds": share * seconds * workers}
        engine = algorithm("anneal", workers=workers)
        return solve(shop, cost=cost, algo=engine, budget=budget, initial=initial).schedule

    def best_of(*schedules: Schedule) -> Schedule:
        known = [*schedules, rival] if rival else schedules
        return min(known, key=lambda each: quality(shop, each.completion))

    if not has_due_dates(shop):
        return best_of(anneal(Makespan(), 1))
    weights = shop.weight[(shop.due != NEVER_DUE) & (shop.weight > 0)]
    cost = Weighted(tardiness=_LATENESS_FACTOR / float(weights.mean()), makespan=1)
    first = best_of(anneal(cost, _ROAMING_SHARE))
    if quality(shop, first.completion).tardiness:
        # No finish, however early, is now worth one tick of the lightest job's lateness.
        cost = Weighted(tardiness=int(first.completion.max()) / float(weights.min()), makespan=1)
    return best_of(anneal(cost, 1 - _ROAMING_SHARE, first), first)
