"""Bounds on the measures of the completion times, in ticks.

Each is the best of what the jobs need by themselves and of what one stage needs when all others
have machines to spare. There a job has a *head* before the stage, its *work* in it, and a *tail*.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hfsbench.shop.arrays import Bools, Floats, Ints
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.routes import least_by_stage
from hfsbench.verify.bounds.availability import Capacity, available_time
from hfsbench.verify.bounds.relaxation import Relaxation

_NOISE = 1e-13  # relative; what floating point may have added before rounding up


class _Pauses(NamedTuple):
    """What bounds a stage whose machines pause.

    ``spared`` is the most setup time that their first jobs save, or have done before they arrive.
    """

    capacity: Capacity
    spared: float


class _Bottleneck(NamedTuple):
    """The jobs that surely visit a stage. Work includes the least setup after another job.

    A machine's first job may have a shorter setup, so its head is its earliest end less its work.
    """

    jobs: Bools
    machines: int
    heads: Floats
    work: Floats
    tails: Floats
    arrivals: Floats
    pauses: _Pauses | None


class CompletionBounds:
    """Heads, work and tails of every operation, and the bounds that follow from them.

    Attributes
    ----------
    completion
        By job, its earliest completion if no other job is in its way.
    """

    def __init__(self, relaxed: Relaxation) -> None:
        shop = self._shop = relaxed.shop
        self._is_sure = relaxed.is_sure
        setup = relaxed.least_setup
        lengths = relaxed.fastest.astype(np.float64)
        if not shop.anticipatory_setups:
            lengths += setup
        route = relaxed.cheapest(lengths + relaxed.least_transport[:, shop.stage_of])
        self._arrivals = shop.release[:, None] + route.before + relaxed.least_transport
        ends = np.maximum(
            self._arrivals + least_by_stage(shop, lengths),
            least_by_stage(shop, relaxed.fastest + setup),
        )
        self._work = relaxed.work(relaxed.fastest + relaxed.later_setup)
        self._pauses: dict[int, _Pauses] = {}
        if shop.has_breaks or "downtime" in shop.features:
            ends = self._ends_with_pauses(relaxed, lengths)
        self._heads, self._tails = ends - self._work, route.after
        through = np.where(self._is_sure, ends + route.after, 0).max(axis=1)
        self.completion = np.maximum(shop.release + route.total, through)

    def makespan(self) -> int:
        """Bound the last completion time."""
        return self._max_lateness(np.zeros_like(self._shop.due))

    def max_tardiness(self) -> int:
        """Bound the longest time past a due date."""
        return max(0, self._max_lateness(self._shop.due))

    def late_jobs(self) -> int:
        """Count the jobs that are late even by themselves; at least one, if any must be late."""
        alone = int(np.count_nonzero(self.completion > self._shop.due))
        return max(alone, min(1, self.max_tardiness()))

    def tardiness(self) -> float:
        """Bound the weighted tardiness: what a job alone does not cause has the least weight."""
        due, weight = self._shop.due, self._shop.weight
        alone = np.maximum(self.completion - due, 0)
        rest = self._unweighted_tardiness(alone) - alone.sum()
        return float((alone * weight).sum() + rest * weight[due < NEVER_DUE].min())

    def _ends_with_pauses(self, relaxed: Relaxation, lengths: Floats) -> Floats:
        """Take each job alone through its sure stages, and note what each stage's pauses cost."""
        shop = self._shop
        loads = relaxed.fastest + relaxed.least_setup
        spared = self._work - relaxed.work(lengths)
        ends, ready = np.zeros(self._arrivals.shape), np.zeros(shop.n_jobs)
        for stage in np.flatnonzero(self._is_sure.any(axis=0)).tolist():
            jobs = self._is_sure[:, stage]
            arrivals = np.maximum(
                self._arrivals[:, stage], ready + relaxed.least_transport[:, stage]
            )
            self._arrivals[:, stage] = arrivals = np.where(jobs, arrivals, 0)
            usable = [m for m in shop.machines_of(stage) if shop.times[jobs, m].any()]
            machines = [available_time(shop, machine) for machine in usable]
            earliest = np.full(shop.n_jobs, np.inf)
            for machine, own in zip(usable, machines, strict=True):
                worked = own.worked(arrivals.astype(np.int64)) + lengths[:, machine]
                end = own.end_at(np.maximum(worked, loads[:, machine]).astype(np.int64))
                earliest = np.where(shop.times[:, machine] > 0, np.minimum(earliest, end), earliest)
            ends[jobs, stage] = ready[jobs] = earliest[jobs]
            if any(len(own.breaks) for own in machines):
                work = int(self._work[:, stage].sum())
                capacity = Capacity(machines, int(arrivals[jobs].max()), work)
                most_spared = np.sort(spared[:, stage])[-len(machines) :].sum()
                self._pauses[stage] = _Pauses(capacity, most_spared)
        return ends

    def _max_lateness(self, due: Ints) -> int:
        """Bound the greatest completion − due date, as a makespan with tails less the due dates."""
        bound = (self.completion - due).max()
        for stage in self._stages(due < NEVER_DUE):
            machines, heads, work = stage.machines, stage.heads, stage.work
            tails = stage.tails - due[stage.jobs]
            forwards = _busiest_subset(machines, heads, work, tails)
            bound = max(bound, forwards, _busiest_subset(machines, tails, work, heads))
            if stage.pauses:
                for order in (np.argsort(-stage.arrivals), np.argsort(-tails)):
                    ends = _ends_of_sets(stage.pauses, stage.arrivals[order], work[order])
                    bound = max(bound, (ends + np.minimum.accumulate(tails[order])).max())
        return int(bound)

    def _unweighted_tardiness(self, alone: Floats) -> int:
        due, bound = self._shop.due, alone.sum()
        for stage in self._stages(due < NEVER_DUE):
            # Of all ways to give the jobs their ends, that by due date is the least late.
            latest = np.sort(due[stage.jobs] - stage.tails)
            in_turn = np.maximum(_earliest_ends(stage) - latest, 0).sum()
            on_average = _least_sum_of_ends(stage) - latest.sum()
            bound = max(bound, alone[~stage.jobs].sum() + max(in_turn, on_average))
        return int(bound)

    def flow_time(self) -> int:
        """Bound the total flow time."""
        bound = self.completion.sum()
        for stage in self._stages(np.True_):
            ends = max(_least_sum_of_ends(stage), _earliest_ends(stage).sum())
            bound = max(bound, self.completion[~stage.jobs].sum() + ends + stage.tails.sum())
        return int(bound) - sum(self._shop.release.tolist())

    def _stages(self, among: Bools | np.bool_) -> Iterator[_Bottleneck]:
        shop = self._shop
        for number in range(shop.n_stages):
            jobs = self._is_sure[:, number] & among
            if jobs.any():
                usable = shop.times[:, shop.machines_of(number)][jobs].any(axis=0).sum()
                heads, work, tails, arrivals = (
                    each[jobs, number]
                    for each in (self._heads, self._work, self._tails, self._arrivals)
                )
                machines, pauses = int(min(usable, jobs.sum())), self._pauses.get(number)
                yield _Bottleneck(jobs, machines, heads, work, tails, arrivals, pauses)


def _busiest_subset(machines: int, heads: Floats, work: Floats, tails: Floats) -> float:
    """Bound the makespan by each set of the jobs with the longest heads.

    If a set uses k machines, these spend k heads, all of its work and k tails before the makespan.
    """
    order = np.argsort(-heads, kind="stable")
    used = np.arange(1, machines + 1)
    places = np.arange(len(order))[:, None] + 1 - used  # [set, k]: where its k-th least head is
    own_heads = np.where(places >= 0, heads[order][np.maximum(places, 0)], np.inf)
    own_tails = np.maximum(np.minimum.accumulate(tails[order])[:, None], np.sort(tails)[:machines])
    spent = (own_heads + own_tails).cumsum(axis=1) + work[order].cumsum()[:, None]
    return float(_round_up((spent / used).min(axis=1)).max())


def _earliest_ends(stage: _Bottleneck) -> Floats:
    """Bound the time by which 1, 2, ... jobs can have left the stage."""
    used = np.arange(1, stage.machines + 1)
    spent = np.sort(stage.work).cumsum()[:, None] + np.sort(stage.heads)[: len(used)].cumsum()
    is_possible = used <= np.arange(1, len(spent) + 1)[:, None]
    shared = np.where(is_possible, spent / used, np.inf).min(axis=1)
    ends = np.maximum(_round_up(shared), np.sort(stage.heads + stage.work))
    if stage.pauses:
        in_turn = _ends_of_sets(stage.pauses, np.sort(stage.arrivals), np.sort(stage.work))
        return np.maximum(ends, in_turn)
    return ends


def _ends_of_sets(pauses: _Pauses, arrivals: Floats, work: Floats) -> Floats:
    """Bound when machines that pause can have done the first 1, 2, ... of some jobs."""
    return pauses.capacity.end_of(work.cumsum() - pauses.spared, np.minimum.accumulate(arrivals))


def _least_sum_of_ends(stage: _Bottleneck) -> float:
    """Take the shortest work first, which is optimal on machines that open at the least heads."""
    free = np.sort(stage.heads)[: stage.machines].tolist()
    total = 0.0
    for work in np.sort(stage.work).tolist():
        total += free[0] + work
        heapq.heapreplace(free, free[0] + work)
    return total


def _round_up(ticks: Floats) -> Floats:
    return np.ceil(ticks - _NOISE * np.abs(ticks))
