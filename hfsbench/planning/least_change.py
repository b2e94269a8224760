"""Among the plans that are as good as the best, annealing for the one that changes least."""

import math
from collections.abc import Sequence
from random import Random
from time import process_time

import numpy as np

from hfsbench.kernels.links import SETUP_START
from hfsbench.planning.neighbourhood import Neighbourhood, TimedPlan
from hfsbench.planning.solving import Quality

_TEMPERATURES = (2.5, 0.25)  # in changes
_PENALTIES = (4.0, 100.0)  # changes for each mean processing time by which a plan is worse
_QUALITY_PENALTY = 20  # likewise, where changes do not count
_LATENESS_FACTOR = 3
_SLIP_FACTOR = 10
_TRIES = 60  # in a round at most, for each pair of operations
_ROUND_SHARES, _HOLDING_SHARE = (0.35, 0.25, 0.2, 0.15), 0.02  # of the time


class LeastChange:
    """Keeps the best plan seen, and the least changed one that is as good.

    Parameters
    ----------
    tolerance
        The share of the time from ``now`` by which an equally good plan may finish later.
    per_change
        A further such share for each change that it saves.
    """

    def __init__(
        self,
        neighbourhood: Neighbourhood,
        starts: Sequence[TimedPlan],
        now: int,
        tolerance: float,
        per_change: float,
    ) -> None:
        self._neighbourhood, self._now, self._tolerance = neighbourhood, now, tolerance
        self._per_change = per_change
        self._random, self._starts = Random(0), list(starts)
        self._nearest = min(starts, key=lambda each: each.changes)
        weights = neighbourhood.shop.weight
        self._weight = float(weights[weights > 0].mean()) if weights.any() else 1.0
        self.chosen = min(starts, key=lambda each: (each.slip, each.quality))
        self._set_best(self.chosen)
        for plan in starts:
            self._offer(plan)

    def improve(self, seconds: float) -> None:
        """Anneal for quality alone, from the start that is most like the kept plan and the best."""
        self._anneal(self._nearest, seconds / 2, minds_changes=False)
        self._anneal(self.best, seconds / 2, minds_changes=False)

    def search(self, seconds: float) -> None:
        """Anneal from the start that is most like the kept plan, until it is as good as the best.

        That leaves far fewer changes than undoing the best one's, which is the last resort.
        """
        to_hold = _HOLDING_SHARE * seconds
        for plan in (*self._starts, self.best):
            self._hold(plan, to_hold)
        current = self._hold(self._nearest, to_hold)
        for number, share in enumerate(_ROUND_SHARES, 1):
            if not (self._cost(self.chosen)[0] or self.chosen.slip):
                return
            if number == len(_ROUND_SHARES) or self.chosen.changes <= current.changes:
                current = self.chosen
            current = self._anneal(current, share * seconds, minds_changes=True)
            self._hold(self.chosen, to_hold)

    def _set_best(self, plan: TimedPlan) -> None:
        self.best, finish = plan, plan.quality.makespan
        self._neighbourhood.latest = finish + int(self._tolerance * max(finish - self._now, 0))

    def _excess(self, plan: TimedPlan) -> float:
        """Return by how many mean processing times a plan is worse than the best."""
        later = max(plan.quality.tardiness - self.best.quality.tardiness, 0) / self._weight
        ticks = _LATENESS_FACTOR * later
        # Every job counts, or the excess would be flat.
        if plan.quality.makespan > self._neighbourhood.latest:
            ticks += int(np.maximum(plan.completion - self._neighbourhood.latest, 0).sum())
        return (ticks + _SLIP_FACTOR * plan.slip) / self._neighbourhood.mean_time

    def _cost(self, plan: TimedPlan) -> tuple[float, Quality]:
        """Return the changes, plus those that a finish beyond the tolerance would have to save."""
        best, beyond = self.best, max(plan.quality.makespan - self._neighbourhood.latest, 0)
        per_change = self._per_change * max(best.quality.makespan - self._now, 0)
        is_worse = (plan.slip, plan.quality.tardiness) > (best.slip, best.quality.tardiness)
        if is_worse or (beyond and not per_change):
            return math.inf, plan.quality
        return plan.changes + (beyond and beyond / per_change), plan.quality

    def _offer(self, plan: TimedPlan) -> None:
        if (plan.slip, plan.quality) < (self.best.slip, self.best.quality):
            self._set_best(plan)
        self.chosen = min(self.chosen, plan, key=self._cost)

    def _anneal(self, current: TimedPlan, seconds: float, minds_changes: bool) -> TimedPlan:
        """Offer every plan on the way, and return the last."""
        neighbourhood, began = self._neighbourhood, process_time()
        operations = neighbourhood.free_operations(current)
        tries = _TRIES * len(operations) ** 2

        def energy(plan: TimedPlan, penalty: float) -> float:
            if minds_changes:
                excess = self._excess(plan)
                return plan.changes + penalty * (excess + 0.1 if excess else 0)
            late, finish = plan.quality
            ticks = _LATENESS_FACTOR * (late / self._weight + _SLIP_FACTOR * plan.slip) + finish
            return _QUALITY_PENALTY * ticks / neighbourhood.mean_time

        for count in range(tries):
            progress = max((process_time() - began) / max(seconds, 1e-9), count / tries)
            if progress >= 1:
                break
            plan = neighbourhood.neighbour(current, operations, self.best.timetable)
            if plan is None:
                continue
            self._offer(plan)
            temperature, penalty = (a * (b / a) ** progress for a, b in (_TEMPERATURES, _PENALTIES))
            rise = energy(plan, penalty) - energy(current, penalty)
            if rise <= -temperature * math.log(1 - self._random.random()):
                current = plan
                if neighbourhood.shop.has_machine_skips:
                    operations = neighbourhood.free_operations(current)
        return current

    def _hold(self, plan: TimedPlan, seconds: float) -> TimedPlan:
        """Keep operations from starting earlier than they did, where that gains nothing."""
        neighbourhood, deadline = self._neighbourhood, process_time() + seconds

        def better(one: TimedPlan, other: TimedPlan | None) -> TimedPlan:
            if other is None:
                return one
            self._offer(other)
            return min(other, one, key=lambda each: (self._excess(each), each.changes))

        plan = better(plan, neighbourhood.holding(plan, neighbourhood.is_planned))
        operations = np.argwhere(neighbourhood.is_planned & ~neighbourhood.is_held(plan))
        by_start = plan.timetable[SETUP_START][tuple(operations.T)].argsort()
        for job, stage in operations[by_start].tolist():
            if process_time() > deadline:
                break
            held = neighbourhood.is_held(plan)
            held[job, stage] = True
            plan = better(plan, neighbourhood.holding(plan, held))
        return plan
