"""What each job needs at the least, if no other job is in its way."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from hfsbench.shop.arrays import Bools, Floats, Ints
from hfsbench.shop.instance import Instance
from hfsbench.shop.routes import least_by_stage, skip_masks

_MOST_STEPS = 3_000  # skips can encode set cover; past this, a stage that may be skipped is free
_PASS = -1  # in place of a skip set: the job is not processed at this stage


class Route(NamedTuple):
    """The least cost of each job before and after a stage that it visits, and in all."""

    before: Floats
    after: Floats
    total: Floats


class _Step(NamedTuple):
    """A way through one stage, between two sets of stages still to be skipped, held as bits."""

    source: int
    target: int
    skip_set: int


class Relaxation:
    """The least setups and the routes of an instance.

    Attributes
    ----------
    fastest
        ``[job, machine]``: the processing time at the fastest speed.
    later_setup
        ``[job, machine]``: the least setup after another job.
    least_setup
        The same, or the initial setup if that is less.
    is_sure
        ``[job, stage]``: whether the job visits the stage whichever machines it gets.
    least_transport
        ``[job, stage]``: the least time on the way to the stage, if the job visits it.
    """

    def __init__(self, shop: Instance) -> None:
        self.shop = shop
        self.fastest = self.times_at(shop.speed_factors.argmin(axis=1))
        self.later_setup, self.least_setup = _least_setups(shop)
        self.is_sure = _sure_visits(shop)
        self.least_transport = _least_transport(shop, self.is_sure)
        self._steps = _steps(shop) if shop.has_machine_skips else None

    def times_at(self, speed: Ints | int) -> Ints:
        """Return ``[job, machine]``: the processing times at one speed, or one for each machine."""
        shop = self.shop
        if "speeds" not in shop.features:
            return shop.times
        return shop.time_at(np.arange(shop.n_jobs)[:, None], np.arange(shop.n_machines), speed)

    def work(self, costs: Floats) -> Floats:
        """Return the least of ``costs[job, machine]`` in each sure stage, and 0 in the others."""
        return np.where(self.is_sure, least_by_stage(self.shop, costs), 0)

    def cheapest(self, costs: Floats) -> Route:
        """Find each job's cheapest route under ``costs[job, machine]``."""
        if self._steps is None:
            work = self.work(costs)
            so_far = work.cumsum(axis=1)
            return Route(so_far - work, so_far[:, -1:] - so_far, so_far[:, -1])
        prices = [self._step_costs(costs, stage) for stage in range(self.shop.n_stages)]
        before, total = self._shortest_paths(self._steps, prices, backwards=False)
        after, _ = self._shortest_paths(self._steps, prices, backwards=True)
        return Route(before, after, total)

    def _shortest_paths(
        self, steps: list[list[_Step]], prices: list[dict[int, Floats]], backwards: bool
    ) -> tuple[Floats, Floats]:
        """Return each job's least cost from one end of the shop to each stage, and to the other."""
        jobs, stages = self.is_sure.shape
        to_stage = np.full((jobs, stages), np.inf)
        reached = {0: np.zeros(jobs)}
        for stage in sorted(range(stages), reverse=backwards):
            ahead: dict[int, Floats] = defaultdict(lambda: np.full(jobs, np.inf))
            for source, target, skip_set in steps[stage]:
                here, there = (target, source) if backwards else (source, target)
                so_far = reached[here]
                if not source >> stage & 1:
                    to_stage[:, stage] = np.minimum(to_stage[:, stage], so_far)
                    so_far = so_far + prices[stage][skip_set]
                ahead[there] = np.minimum(ahead[there], so_far)
            reached = ahead
        return to_stage, reached[0]

    def _step_costs(self, costs: Floats, stage: int) -> dict[int, Floats]:
        """Return each job's least cost in a stage, by the skip set that it leaves with."""
        shop, machines = self.shop, self.shop.machines_of(stage)
        own = np.where(shop.times[:, machines] > 0, costs[:, machines], np.inf)
        sets = shop.skip_set_of[:, machines]
        least = {int(k): np.where(sets == k, own, np.inf).min(axis=1) for k in np.unique(sets)}
        return least | {_PASS: np.where(shop.eligible_counts[:, stage] > 0, np.inf, 0)}


def _least_setups(shop: Instance) -> tuple[Floats, Floats]:
    jobs = shop.n_jobs
    later, initial = np.zeros((2, len(shop.setup_tables) + 1, jobs))  # the last row: no setups
    others = ~np.eye(jobs if shop.has_setups else 0, dtype=bool)
    for number, table in enumerate(shop.setup_tables):
        initial[number] = table[-1]
        later[number] = table[:-1].min(axis=0, where=others, initial=table.max())
    return later[shop.setup_table_of].T, np.minimum(later, initial)[shop.setup_table_of].T


def _sure_visits(shop: Instance) -> Bools:
    is_sure = shop.eligible_counts > 0
    for machine in np.flatnonzero(shop.skip_set_of.any(axis=0)):
        is_sure &= ~shop.skip_sets[shop.skip_set_of[:, machine]]
    return is_sure


def _least_transport(shop: Instance, is_sure: Bools) -> Floats:
    """A job comes from its last sure stage, or a later one that it may visit; or from outside."""
    least = np.zeros(is_sure.shape)
    if "transport" not in shop.features:
        return least
    firsts = shop.first_machine[:-1]
    between = np.minimum.reduceat(np.minimum.reduceat(shop.transport, firsts), firsts, axis=1)
    for stage in range(shop.n_stages):
        ahead, onwards = least[:, stage + 1 :], between[stage, stage + 1 :]
        may_visit = shop.eligible_counts[:, stage] > 0
        ahead[may_visit] = np.minimum(ahead[may_visit], onwards)
        ahead[is_sure[:, stage]] = onwards
    return least


def _steps(shop: Instance) -> list[list[_Step]] | None:
    """List the ways through each stage, for all jobs at once; None if they are too many."""
    bits = skip_masks(shop)
    layers: list[list[_Step]] = []
    sources, count = {0}, 0
    for stage in range(shop.n_stages):
        sets = np.unique(shop.skip_set_of[:, shop.machines_of(stage)]).tolist()
        count += len(sources) * (len(sets) + 1)
        if count > _MOST_STEPS:
            return None
        steps = [_Step(source, source & ~(1 << stage), _PASS) for source in sources]
        visiting = [source for source in sources if not source >> stage & 1]
        steps += [_Step(source, source | bits[k], k) for source in visiting for k in sets]
        layers.append(steps)
        sources = {step.target for step in steps}
    return layers
