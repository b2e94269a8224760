"""What breaks, shifts and downtime leave of the machines' time, in ticks.

Downtime counts as a break here. That only allows more, since work may then pause in it.
"""

import numpy as np

from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.instance import Instance
from hfsbench.shop.working_time import WorkingTime

_MOST_WEEKS = 500  # of shifts that are laid out; what comes later is left out of the bound


def available_time(shop: Instance, machine: int) -> WorkingTime:
    """Return when a machine can work."""
    own, downtime = shop.working_time[machine], shop.downtime[machine]
    downtime = downtime[downtime[:, 1] <= _last_counted(own)]
    return own.with_breaks(downtime) if len(downtime) else own


def least_time_on(shop: Instance, machine: int, until: int) -> int:
    """Bound a machine's time outside breaks and downtime; where both meet, each is taken off."""
    down = np.diff(np.minimum(shop.downtime[machine], until), axis=1).sum()
    return max(int(shop.working_time[machine].worked(until) - down), 0)


class Capacity:
    """The work that some machines can do together, from time 0.

    It counts their breaks until they can have done ``work`` after ``since``, and none later.
    """

    def __init__(self, machines: list[WorkingTime], since: int, work: int) -> None:
        share = work // len(machines) + 1
        until = max(int(own.end_at(own.worked(since) + share)) for own in machines)
        breaks = np.vstack([own.breaks_until(min(until, _last_counted(own))) for own in machines])
        moments = np.append(0, breaks)
        changes = np.append(len(machines), np.tile([-1, 1], len(breaks)))
        order = np.argsort(moments, kind="stable")
        self._moments: Ints = moments[order]
        self._working: Ints = changes[order].cumsum()  # the machines at work from each moment on
        self._done: Ints = np.append(0, (np.diff(self._moments) * self._working[:-1]).cumsum())

    def end_of(self, work: Floats, since: Floats) -> Floats:
        """Return the earliest end of some work, none of which is done before ``since``."""
        begin = since.astype(np.int64)
        at = np.searchsorted(self._moments, begin, "right") - 1
        before = self._done[at] + (begin - self._moments[at]) * self._working[at]
        needed = before + np.maximum(work, 1).astype(np.int64)
        at = np.searchsorted(self._done, needed, "left") - 1
        rest = -((self._done[at] - needed) // self._working[at])
        return np.where(work > 0, self._moments[at] + rest, since)


def _last_counted(own: WorkingTime) -> int:
    return own.repeats_from + _MOST_WEEKS * own.period if own.period else np.iinfo(np.int64).max
