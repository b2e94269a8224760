"""The plans that follow a past: how they are timed, judged against the kept plan, and altered."""

from bisect import bisect_left
from random import Random
from time import process_time
from typing import NamedTuple

import numpy as np

from hfsbench.kernels.links import END, LEAST_END, MACHINE, SETUP_START, SPEED, START
from hfsbench.planning.past import Past, machines_in_shop, stages_needed
from hfsbench.planning.remaining import shop_as_run
from hfsbench.planning.solving import Quality, quality
from hfsbench.schedules.timing import Timer, least_ends, timetable_of
from hfsbench.shop.arrays import Bools, Floats, Ints
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.schedule import Schedule

_RESEQUENCING = 3  # what another machine or place counts, on top of the 1 for another time
_PER_SHIFT = 0.02  # for each mean processing time by which a start moves
_NEIGHBOURS = 8
_TRIES = 100  # for each operation that may move
# A uniform draw chooses the first move whose bound is above it, or else a swap.
_RESTORE, _RELEASE, _BORROW, _INSERT = 0.3, 0.36, 0.4, 0.8


class TimedPlan(NamedTuple):
    """A timed plan for the whole shop.

    Attributes
    ----------
    timetable
        As `Timer` takes it. An operation is *held* if its least end keeps it from starting earlier
        than in the kept plan.
    slip
        By how many ticks it would have to delay what has begun; only a plan with 0 can be run.
    changes
        How much it differs from the kept plan.
    """

    timetable: Ints
    slip: int
    quality: Quality
    changes: float
    completion: Ints


class Neighbourhood:
    """Makes the plans that follow a past. Jobs that end after ``latest`` are moved more often."""

    def __init__(self, past: Past) -> None:
        shop = self.shop = past.begun.instance
        self._past, self._stays = past, past.begun.machine >= 0
        as_run, self._ends = shop_as_run(past)
        self._timer, self._random = Timer(as_run), Random(0)
        self.latest, self.passes = NEVER_DUE, 20 + 2 * shop.n_jobs
        self.mean_time = float(shop.times[shop.times > 0].mean())
        # Places in a buffer went in the order of the setups; elsewhere only the ends must be kept.
        turn = past.begun.setup_start if "buffer" in shop.features else self._ends
        self._first = turn - 2.0 * self._ends.max() - 2

        kept = past.kept
        self.is_planned = (kept.machine >= 0) & ~self._stays & ~past.redone
        self._planned = np.flatnonzero(self.is_planned)
        self._kept = timetable_of(kept)
        self._kept[LEAST_END] = self.is_planned * least_ends(kept, kept.start)
        self._planned_machine = machines_in_shop(shop, kept.machine).ravel()[self._planned]
        self._planned_before = self._kept.reshape(6, -1)[:, self._planned]
        self._turns = np.lexsort((self._planned_before[START], self._planned_machine)).argsort()

    def timed(self, timetable: Ints, priority: Floats | None = None) -> TimedPlan | None:
        """Time a timetable in place, by default in the order of its own times, and judge it."""
        priority = self._priority(timetable) if priority is None else priority
        if not self._timer.time(timetable, priority, self.passes):
            return None
        ends = timetable[END] * (timetable[MACHINE] >= 0)
        slip = int(((ends - self._ends) * self._stays).sum())
        completion = np.maximum(ends.max(axis=1), self._timer.shop.release)
        changes = self._changes(timetable)
        return TimedPlan(timetable, slip, quality(self.shop, completion), changes, completion)

    def after_past(self, rest: Schedule, jobs: Ints) -> Ints:
        """Return the timetable of what has begun, and of a schedule of the remaining shop."""
        timetable = np.zeros_like(self._kept)
        timetable[MACHINE] = -1
        timetable[:, jobs] = timetable_of(rest)
        timetable[MACHINE][self._stays] = self._past.begun.machine[self._stays]
        timetable[SPEED][self._stays] = self._past.begun.speed[self._stays]
        timetable[LEAST_END] = self._ends
        return timetable

    def as_kept(self, other: Ints, ahead: Bools | None = None) -> Ints:
        """Put jobs back as the kept plan has them, where they still can be.

        With ``ahead``, only the jobs that it marks are put back, and they go before all others.
        """
        shop, machine = self.shop, self._kept[MACHINE]
        rows = np.arange(shop.n_jobs)[:, None]
        usable = self.is_planned & (shop.times[rows, machines_in_shop(shop, machine)] > 0)
        timetable = np.where(
            usable if ahead is None else usable & ahead[:, None], self._kept, other
        )
        timetable[LEAST_END] = self._ends
        machine = timetable[MACHINE]
        machine[~stages_needed(shop, machine) & ~self._stays] = -1  # a kept machine may skip them
        factory = np.where(machine >= 0, shop.factory[machines_in_shop(shop, machine)], -1)
        is_whole = (((machine >= 0) == stages_needed(shop, machine)) | self._stays).all(axis=1)
        is_whole &= ((factory < 0) | (factory == factory.max(axis=1)[:, None])).all(axis=1)
        timetable[:, ~is_whole] = other[:, ~is_whole]
        if ahead is not None:
            timetable[SETUP_START, ~ahead] += timetable[END].max()
        return timetable

    def followed_by(self, plan: TimedPlan, other: Ints) -> Ints:
        """Return a plan's timetable, with the jobs that have not begun behind it as in another."""
        later = other.copy()
        later[SETUP_START] += plan.timetable[END].max()
        return np.where(self._stays.any(axis=1, keepdims=True), plan.timetable, later)

    def holding(self, plan: TimedPlan, which: Bools) -> TimedPlan | None:
        """Hold just these operations back until their kept times."""
        timetable = plan.timetable.copy()
        which = which & (timetable[MACHINE] == self._kept[MACHINE])
        timetable[LEAST_END] = self._ends + which * self._kept[LEAST_END]
        return self.timed(timetable)

    def is_held(self, plan: TimedPlan) -> Bools:
        """Return ``[job, stage]``."""
        return (plan.timetable[LEAST_END] > 0) & ~self._stays

    def free_operations(self, plan: TimedPlan) -> Ints:
        """Return rows of job and stage for all that have not begun."""
        return np.argwhere((plan.timetable[MACHINE] >= 0) & ~self._stays)

    def neighbour(self, plan: TimedPlan, operations: Ints, other: Ints) -> TimedPlan | None:
        """Alter an operation, or its job at several stages; ``other`` is a plan to borrow from."""
        random, timetable = self._random, plan.timetable.copy()
        priority, draw = self._priority(timetable), random.random()
        job, stage = operations[random.randrange(len(operations))].tolist()
        for _ in range(3 if random.random() < 0.5 else 0):  # prefer the operations that matter
            if self._is_at_stake(timetable, job, stage, draw < _RESTORE):
                break
            job, stage = operations[random.randrange(len(operations))].tolist()
        low = stage if random.random() < 0.6 else 0
        high = stage + 1 if random.random() < 0.5 else self.shop.n_stages
        stages = [s for s in range(low, high) if priority[job, s] >= 0]
        if draw < _RESTORE:
            for each in stages:
                self._restore(timetable, priority, job, each)
        elif draw < _RELEASE:  # free the job, or all that follows on the machine
            later = priority[:, stage] >= priority[job, stage]
            later &= timetable[MACHINE, :, stage] == timetable[MACHINE, job, stage]
            timetable[LEAST_END, later, stage] = timetable[LEAST_END, job, stages] = 0
        elif draw < _BORROW:  # take the job from the other plan
            own = ~self._stays[job]
            timetable[:, job, own] = other[:, job, own]
            priority = self._priority(timetable)
        else:
            self._move(timetable, priority, job, stage, stages, swaps=draw > _INSERT)
        return self.timed(timetable, priority)

    def least_slip(self, plan: TimedPlan, seconds: float) -> TimedPlan:
        """Alter a plan until nothing that has begun is delayed, if it can in that time."""
        operations, deadline = self.free_operations(plan), process_time() + seconds
        for _ in range(_TRIES * len(operations)):
            if not plan.slip or process_time() > deadline:
                break
            other = self.neighbour(plan, operations, plan.timetable)
            if other and other.slip <= plan.slip:
                plan = other
        return plan

    def schedule(self, plan: TimedPlan) -> Schedule:
        """Join a plan with the true times of what has begun."""
        whole = np.where(self._stays, timetable_of(self._past.begun), plan.timetable)
        return Schedule(self.shop, *whole[:SPEED], speed=whole[SPEED])

    def slipped(self, plan: TimedPlan) -> tuple[int, int]:
        """Return the job and the stage of the earliest operation that a plan would delay.

        One whose job cannot go on in time comes before those that it only pushes along.
        """
        slips = self._stays & (plan.timetable[END] > self._ends)
        stages = np.arange(self.shop.n_stages)
        last_begun = (self._stays * stages).max(axis=1, keepdims=True)
        goes_on = ((plan.timetable[MACHINE] >= 0) & ~self._stays).any(axis=1, keepdims=True)
        if (causes := slips & (stages == last_begun) & goes_on).any():
            slips = causes
        job, stage = np.argwhere(slips)[np.argmin(self._ends[slips])]
        return int(job), int(stage)

    def _priority(self, timetable: Ints) -> Floats:
        """Negative for what has begun, which comes first; NaN, and so last, for a skip."""
        planned = np.where(timetable[MACHINE] >= 0, np.maximum(timetable[SETUP_START], 0), np.nan)
        return np.where(self._stays, self._first, planned)

    def _changes(self, timetable: Ints) -> float:
        before = self._planned_before
        machine, _, start = timetable.reshape(6, -1)[: START + 1].take(self._planned, axis=1)
        stays = machine == before[MACHINE]
        shift = np.abs(start - before[START])
        unit = self._planned_machine[stays]
        order = np.lexsort((start[stays], unit))
        # All but a longest increasing subsequence of the kept turns are out of theirs.
        tails: list[int] = []
        for turn in self._turns[stays][order].tolist():
            if not tails or turn > tails[-1]:
                tails.append(turn)
            else:
                tails[bisect_left(tails, turn)] = turn
        overtaken = len(unit) - len(tails)
        moved = len(stays) - len(unit)
        shifted = np.count_nonzero(shift[stays] > self._past.step)
        distance = int(shift[shift > self._past.step].sum()) / self.mean_time
        return moved + shifted + _RESEQUENCING * (moved + overtaken) + _PER_SHIFT * distance

    def _is_at_stake(self, timetable: Ints, job: int, stage: int, restores: bool) -> bool:
        if restores:
            return bool(timetable[START, job, stage] != self._kept[START, job, stage])
        return not self.is_planned[job, stage] or timetable[END, job].max() > min(
            self.shop.due[job], self.latest
        )

    def _restore(self, timetable: Ints, priority: Floats, job: int, stage: int) -> None:
        """Put an operation on its kept machine, behind the nearest that was before it there."""
        machine, start = self._kept[MACHINE, :, stage], self._kept[START, :, stage]
        if not self.is_planned[job, stage] or not self._put(timetable, job, stage, machine[job]):
            return
        before = self.is_planned[:, stage] & (start < start[job]) & (machine == machine[job])
        before &= timetable[MACHINE, :, stage] == machine[job]
        if self._random.random() < 0.3:
            priority[job, stage] = max(self._kept[SETUP_START, job, stage] - 0.5, 0)
        else:
            nearest = np.argmax(np.where(before, start, -1))
            priority[job, stage] = priority[nearest, stage] + 0.5 if before.any() else -0.5
        timetable[SPEED, job, stage] = self._kept[SPEED, job, stage]
        if self._random.random() < 0.7:
            timetable[LEAST_END, job, stage] = self._kept[LEAST_END, job, stage]

    def _move(
        self,
        timetable: Ints,
        priority: Floats,
        job: int,
        stage: int,
        stages: list[int],
        swaps: bool,
    ) -> None:
        """Put a job beside another, mostly one that is near in time, or swap the two."""
        random = self._random
        others = np.flatnonzero(priority[:, stage] >= 0)
        if random.random() < 0.7:
            others = others[np.abs(priority[others, stage] - priority[job, stage]).argsort()]
            others = others[:_NEIGHBOURS]
        partner, side = int(others[random.randrange(len(others))]), random.choice((-0.5, 0.5))
        takes_machine = random.random() < 0.7
        for each in stages:
            timetable[LEAST_END, job, each] = 0
            if partner == job or not priority[partner, each] >= 0:
                self._put(timetable, job, each, random.randrange(self.shop.machine_counts[each]))
                continue
            own, theirs = timetable[MACHINE, [job, partner], each].tolist()
            if takes_machine:
                self._put(timetable, job, each, theirs)
            if swaps:
                priority[[job, partner], each] = priority[[partner, job], each]
                timetable[LEAST_END, partner, each] = 0
                if takes_machine:
                    self._put(timetable, partner, each, own)
            else:
                priority[job, each] = priority[partner, each] + side

    def _put(self, timetable: Ints, job: int, stage: int, machine: int) -> bool:
        """Give an operation a machine, if that leaves its job's route and factory as they are."""
        shop, first = self.shop, self.shop.first_machine[stage]
        old, new = first + timetable[MACHINE, job, stage], first + machine
        same_route = shop.skip_set_of[job, old] == shop.skip_set_of[job, new]
        if not (
            shop.times[job, new] and same_route and shop.factory[new] in (-1, shop.factory[old])
        ):
            return False
        timetable[MACHINE, job, stage] = machine
        last_speed = max(len(shop.speeds[new]) - 1, 0)
        timetable[SPEED, job, stage] = min(timetable[SPEED, job, stage], last_speed)
        return True
