"""The cheapest way through the shop for each job by itself."""

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.shop.arrays import Bools, Floats, Ints
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import check_limit

_MAX_ROUTES = 2_000  # skips can encode set cover, so some limit is needed


def least_by_stage(instance: Instance, costs: Floats | Ints) -> Floats:
    """Return the least of ``costs[job, machine]`` in each stage; 0 where none is eligible."""
    eligible = np.where(instance.times > 0, costs, np.inf)
    least = np.minimum.reduceat(eligible, instance.first_machine[:-1], axis=1)
    return np.where(instance.eligible_counts > 0, least, 0)


def skip_masks(instance: Instance) -> list[int]:
    """Return each set of skipped stages as the bits of a number."""
    return [sum(1 << int(stage) for stage in np.flatnonzero(row)) for row in instance.skip_sets]


def cheapest_routes(instance: Instance, costs: Floats) -> Floats:
    """Return each job's least sum of ``costs[job, machine]`` over the routes open to it."""
    least = least_by_stage(instance, costs).sum(axis=1)
    costs = np.where(instance.times > 0, costs, np.inf)
    masks = skip_masks(instance)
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


def check_factories(instance: Instance) -> list[str]:
    """Refuse a job that no factory can take. Return a note on each factory that can take none."""
    usable = usable_factories(instance)
    for job in np.flatnonzero(~usable.any(axis=1)).tolist():
        lacks = [
            f"'{name}' has no machine for it at '{_first_lacking(instance, job, factory)}'"
            for factory, name in enumerate(instance.factory_names)
        ]
        raise InputError(
            f"No factory can take job '{instance.job_names[job]}': {listing(lacks, 4)}."
        )
    return [
        f"Factory '{instance.factory_names[factory]}' can take no job, so its machines stay idle: "
        f"it has none for '{instance.job_names[0]}' at '{_first_lacking(instance, 0, factory)}'."
        for factory in np.flatnonzero(~usable.any(axis=0)).tolist()
    ]


def _first_lacking(instance: Instance, job: int, factory: int) -> str:
    usable = (instance.times[job] > 0) & np.isin(instance.factory, (factory, -1))
    has_machine = np.logical_or.reduceat(usable, instance.first_machine[:-1])
    return instance.stage_names[np.argmax(~has_machine & (instance.eligible_counts[job] > 0))]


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
