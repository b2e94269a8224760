"""Taking over a schedule that was made elsewhere, perhaps for another copy of the instance."""

from dataclasses import replace
from itertools import islice

import numpy as np

from hfsbench.errors import CheckError
from hfsbench.shop.derived import with_finer_ticks
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.verify.rules import broken_rules

_MOST_NAMED = 3
_TIMES = ("setup_start", "start", "end", "leave")


def adopt(schedule: Schedule, instance: Instance, sequencing: str) -> Schedule:
    """Return the schedule as one of this instance, or raise `CheckError` with what it breaks.

    Times between two ticks of the instance are checked as they are, and then rounded down.
    """
    theirs = schedule.instance
    if _size(theirs) != _size(instance):
        raise CheckError(f"It is for {_size(theirs)}, but '{instance.name}' has {_size(instance)}.")
    scale = max(theirs.ticks_per_unit, instance.ticks_per_unit)
    factor = scale // theirs.ticks_per_unit
    times = {name: getattr(schedule, name) * factor for name in _TIMES}
    exact = replace(schedule, instance=with_finer_ticks(instance, scale), **times)
    _check(exact, sequencing)
    if scale == instance.ticks_per_unit:
        return replace(exact, instance=instance)

    factor = scale // instance.ticks_per_unit
    whole = Schedule.from_starts(instance, exact.machine, exact.start // factor, speed=exact.speed)
    # A job that waited for less than a tick, over a break, may now end before that break.
    leave = np.where(exact.leave == exact.end, whole.end, exact.leave // factor)
    rounded = replace(whole, leave=leave)
    _check(rounded, sequencing)
    return rounded


def _size(shop: Instance) -> str:
    return f"{shop.n_jobs} jobs on machines {shop.machine_counts}, in {shop.time_unit}s"


def _check(schedule: Schedule, sequencing: str) -> None:
    if broken := list(islice(broken_rules(schedule, sequencing=sequencing), _MOST_NAMED)):
        raise CheckError(" ".join(broken))
