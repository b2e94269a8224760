"""What a new plan changes in the kept one."""

from bisect import bisect_left
from enum import Enum
from typing import NamedTuple

import numpy as np

from hfsbench.planning.past import Past, machines_in_shop
from hfsbench.shop.schedule import Operation, Schedule


class ChangeKind(Enum):
    """From the gravest on. An operation has the first that applies."""

    NEW = "new"
    REDONE = "done again"
    DROPPED = "no longer needed"
    MACHINE = "other machine"
    PLACE = "other place in the queue"
    LATER = "later"
    EARLIER = "earlier"


class Change(NamedTuple):
    """An operation that differs, as it was and as it is; None in the plan that lacks it."""

    kind: ChangeKind
    job: int
    stage: int
    before: Operation | None
    now: Operation | None


def changes_of(schedule: Schedule, past: Past) -> list[Change]:
    """List the changed operations by kind, and then by when they start."""
    kept, has_begun = past.kept, past.begun.machine >= 0
    was, is_now = (kept.machine >= 0) & ~has_begun, (schedule.machine >= 0) & ~has_begun
    shift = schedule.start - kept.start
    stays = was & ~past.redone & (schedule.machine == kept.machine)
    is_out_of_turn = np.zeros_like(stays)
    machine = machines_in_shop(kept.instance, kept.machine)
    for number in np.unique(machine[stays]):
        job, stage = np.nonzero(stays & (machine == number))
        order = np.argsort(schedule.start[job, stage])
        job, stage = job[order], stage[order]
        is_out_of_turn[job, stage] = True
        in_turn = _longest_increasing(kept.start[job, stage].tolist())
        is_out_of_turn[job[in_turn], stage[in_turn]] = False
    # One that the others have overtaken, without its own time changing, has not changed.
    is_shifted = stays & (np.abs(shift) > past.step)
    applies = {
        ChangeKind.NEW: is_now & ~was,
        ChangeKind.REDONE: is_now & past.redone,
        ChangeKind.DROPPED: was & ~is_now,
        ChangeKind.MACHINE: is_now & (schedule.machine != kept.machine),
        ChangeKind.PLACE: is_shifted & is_out_of_turn,
        ChangeKind.LATER: is_shifted & (shift > 0),
        ChangeKind.EARLIER: is_shifted & (shift < 0),
    }
    before, now = ({(o.job, o.stage): o for o in plan.operations()} for plan in (kept, schedule))
    found: dict[tuple[int, int], Change] = {}
    for kind, where in applies.items():
        for job, stage in np.argwhere(where)[schedule.start[where].argsort(kind="stable")].tolist():
            at = job, stage
            found.setdefault(at, Change(kind, job, stage, before.get(at), now.get(at)))
    return list(found.values())


def _longest_increasing(values: list[int]) -> list[int]:
    """Return the places of a longest increasing subsequence."""
    tails: list[int] = []
    before = []
    for place, value in enumerate(values):
        size = bisect_left(tails, value, key=values.__getitem__)
        before.append(tails[size - 1] if size else -1)
        tails[size : size + 1] = [place]
    places = [tails[-1]]
    while before[places[-1]] >= 0:
        places.append(before[places[-1]])
    return places
