"""The cheapest way through the shop for each job by itself."""

import numpy as np

from hfsbench.shop.arrays import Bools, Floats
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import check_limit

_MAX_ROUTES = 2_000  # skips can encode set cover, so some limit is needed


def cheapest_routes(instance: Instance, costs: Floats) -> Floats:
    """Return each job's least sum of ``costs[job, machine]`` over the routes open to it."""
    costs = np.where(instance.times > 0, costs, np.inf)
    by_stage = np.minimum.reduceat(costs, instance.first_machine[:-1], axis=1)
    least = np.where(instance.eligible_counts > 0, by_stage, 0).sum(axis=1)
    masks = [sum(1 << int(stage) for stage in np.flatnonzero(row)) for row in instance.skip_sets]
    for job in np.flatnonzero(instance.skip_set_of.any(axis=1)):
        skips = [masks[each] for each in instance.skip_set_of[job]]
        least[job] = _with_skips(instance, costs[job].tolist(), skips)
    return least


def usable_factories(instance: Instance) -> Bools:
    """Tell which factories can take each job, ``[job, factory]``; none counts as one."""
    count = len(instance.factory_names)
    if count < 2:
        return np.ones((instance.n_jobs, 1), bool)
    is_foreign = (instance.factory >= 0) & (instance.factory != np.arange(count)[:, None])
    return np.transpose([cheapest_routes(instance, each) == 0 for each in is_foreign.astype(float)])


def _with_skips(instance: Instance, costs: list[float], skips: list[int]) -> float:
    skipping = sum({1 << int(instance.stage_of[m]) for m, bits in enumerate(skips) if bits})
    routes = {0: 0.0}  # the stages ahead that will be skipped, as bits: the least cost so far
    for stage in range(instance.n_stages):
        options = [(skips[m], costs[m]) for m in instance.machines_of(stage) if costs[m] < np.inf]
        extended: dict[int, float] = {}
        for skipped, so_far in routes.items():
            for more, cost in options if options and not skipped >> stage & 1 else [(0, 0.0)]:
                ahead = (skipped | more) & ~(1 << stage)
                extended[ahead] = min(extended.get(ahead, np.inf), so_far + cost)
        # A route that skips no more than the cheapest cannot overtake it, unless a stage that it
        # alone visits leads to further skips.
        best = min(extended, key=extended.__getitem__)
        routes = {
            bits: cost
            for bits, cost in extended.items()
            if bits == best or bits & ~best or best & ~bits & skipping
        }
        check_limit(len(routes), _MAX_ROUTES, "combinations of skipped stages for one job")
    return min(routes.values())
