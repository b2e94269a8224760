"""When jobs leave their machines, for a schedule that does not say."""

from typing import TYPE_CHECKING

import numpy as np

from hfsbench.shop.arrays import Ints
from hfsbench.shop.fields import UNLIMITED

if TYPE_CHECKING:
    from hfsbench.shop.schedule import Schedule


def earliest_leaves(schedule: "Schedule") -> Ints:
    """Return ``[job, stage]``: each job leaves as soon as it has a place in the buffer, or departs.

    A job that the next one pushes off its machine takes a place whether or not one is free. So the
    buffers overflow only if they would with any times of leaving.
    """
    shop, departure, leave = schedule.instance, schedule.departure, schedule.end.copy()
    for stage in np.flatnonzero(shop.buffer < UNLIMITED):
        jobs = np.flatnonzero(schedule.machine[:, stage] >= 0)
        jobs = jobs[np.lexsort((schedule.start[jobs, stage], schedule.machine[jobs, stage]))]
        machine = shop.first_machine[stage] + schedule.machine[jobs, stage]
        end = schedule.end[jobs, stage]
        departs = np.maximum(departure[jobs, stage], end)
        has_next = np.append(machine[:-1] == machine[1:], False)
        needed = np.where(has_next, np.roll(schedule.setup_start[jobs, stage], -1), UNLIMITED)
        latest = np.clip(needed, end, departs)
        for factory in np.unique(shop.factory[machine]):
            waits = (shop.factory[machine] == factory) & (end < departs)
            stays = np.array([end[waits], latest[waits], departs[waits]])
            leave[jobs[waits], stage] = _enter(stays, shop.buffer[stage])
    return leave


def _enter(stays: Ints, places: int) -> Ints:
    """Let jobs into one buffer; the rows of ``stays`` hold when each may, must, and departs."""
    if places == 0:
        return stays[1]
    moments, indices = np.unique(stays, return_inverse=True)
    may, must, departs = indices.reshape(stays.shape)
    change = np.bincount(must, None, len(moments)) - np.bincount(departs, None, len(moments))
    held = np.cumsum(change).tolist()  # from each moment to the next
    enters, earliest = must.tolist(), may.tolist()
    for job in np.argsort(may, kind="stable").tolist():
        while enters[job] > earliest[job] and held[enters[job] - 1] < places:
            enters[job] -= 1
            held[enters[job]] += 1
    return moments[enters]
