"""A batch of decoded schedules in ticks, with what the measures have in common."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.instance import Instance

Rounding = Literal["up", "nearest", "none"]


@dataclass(frozen=True, eq=False)
class Timetables:
    """What a decoder returns, and a measure is a function of.

    Attributes
    ----------
    machine
        ``[row, job, stage]``, counted from 0 within the stage; −1 where the job skips the stage.
    setup_start, start, end
        ``[row, job, stage]``; 0 where the job skips the stage.
    maintenance_rounding
        How load ÷ interval becomes a number of services.
    speed
        ``[row, job, stage]``; None where all run at the first.
    """

    instance: Instance
    machine: Ints
    setup_start: Ints
    start: Ints
    end: Ints
    maintenance_rounding: Rounding = "up"
    speed: Ints | None = None

    @cached_property
    def completion(self) -> Ints:
        """When each job is done, ``[row, job]``."""
        return np.maximum(self.end.max(axis=2), self.instance.release)

    @cached_property
    def tardiness(self) -> Ints:
        """How late each job is, without its weight, ``[row, job]``."""
        return np.maximum(self.completion - self.instance.due, 0)

    @cached_property
    def busy(self) -> Ints:
        """The setup and processing time of each operation, without breaks."""
        return self._worked(self.end) - self._worked(self.setup_start)

    @cached_property
    def setups(self) -> Ints:
        """The setup time of each operation, without breaks."""
        return self._worked(self.start) - self._worked(self.setup_start)

    @cached_property
    def loads(self) -> Floats:
        """The setup and processing time of each machine, ``[row, machine]``."""
        rows, machines = len(self.machine), self.instance.n_machines
        cells = self._shop_machine + machines * np.arange(rows)[:, None, None]
        sums = np.bincount(cells.ravel(), self.busy.ravel(), rows * machines)
        return np.asarray(sums, np.float64).reshape(rows, machines)

    @cached_property
    def services(self) -> Floats:
        """How often each machine is serviced, ``[row, machine]``."""
        whole, rest = np.divmod(self.loads, interval := self.instance.maintenance_interval)
        if self.maintenance_rounding == "up":
            return whole + (rest > 0)
        if self.maintenance_rounding == "nearest":
            return whole + (2 * rest >= interval)
        return whole + rest / interval

    def of_operations(self, table: Floats) -> Floats:
        """Look each operation up in ``table[job, machine]``; 0 where the job skips the stage."""
        jobs = np.arange(self.instance.n_jobs)[:, None]
        return np.where(self.machine >= 0, table[jobs, self._shop_machine], 0)

    def _worked(self, times: Ints) -> Ints:
        """Return how long each operation's machine has worked by some time."""
        if not self.instance.has_breaks:
            return times
        worked = times.copy()
        for machine, own in enumerate(self.instance.working_time):
            is_own = self._shop_machine == machine
            worked[is_own] = own.worked(times[is_own])
        return worked

    @cached_property
    def _shop_machine(self) -> Ints:
        return np.maximum(self.machine, 0) + self.instance.first_machine[:-1]
