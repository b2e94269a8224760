"""How each machine spends its time until the last job is done."""

from dataclasses import dataclass

import numpy as np

from hfsbench.shop.arrays import Ints
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.working_time import WorkingTime
from hfsbench.verify.operations import Operations


@dataclass(frozen=True)
class Loads:
    """By machine, in ticks. No moment counts twice: a break is neither downtime nor blocked time.

    Attributes
    ----------
    jobs, changeovers
        The number of its operations, and of those with a setup.
    available
        The makespan less its breaks and downtime.
    """

    jobs: Ints
    changeovers: Ints
    processing: Ints
    setups: Ints
    blocked: Ints
    breaks: Ints
    downtime: Ints
    available: Ints

    @property
    def busy(self) -> Ints:
        """Processing and setups."""
        return self.processing + self.setups

    @property
    def idle(self) -> Ints:
        """The available time in which it is neither busy nor blocked."""
        return np.maximum(self.available - self.busy - self.blocked, 0)


def machine_loads(schedule: Schedule) -> Loads:
    """Divide each machine's time up to the makespan."""
    shop, makespan = schedule.instance, int(schedule.completion.max())
    ops, rows = Operations(schedule), []
    for machine, own in ops.by_machine():
        usable = WorkingTime(shop.time_off(machine, makespan))
        available = int(usable.worked(makespan))
        paused = int(np.diff(shop.breaks_of(machine, makespan)).sum())
        ended, left = usable.worked([ops.end[own], ops.leave[own]])
        counts = len(ended), np.count_nonzero(ops.setup[own])
        used = ops.time[own].sum(), ops.setup[own].sum(), (left - ended).sum()
        rows.append([*counts, *used, paused, makespan - paused - available, available])
    return Loads(*np.array(rows, np.int64).T)
