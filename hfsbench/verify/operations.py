"""A schedule's operations, with what the checker needs to know of each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hfsbench.shop.arrays import Bools, Ints
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.ticks import format_ticks


class Operations:
    """Flat arrays, sorted by machine and then by start.

    Parameters
    ----------
    tolerance
        By how many ticks a time may miss a rule. It serves only to tell faults from rounding.
    shows_dates
        Whether sentences give moments as dates.

    Attributes
    ----------
    previous_job, machine_free
        The job before on the same machine, or −1; and when that ends.
    arrival
        When the job's earlier stages have ended, or else its release.
    source
        The job's operation before this one, as an index into these arrays; −1 for its first.
    begin, taken
        When the operation first occupies its machine, and when the machine takes the job.
    travel, departure
        The transport time to the machine, and when the job sets out for it.
    """

    def __init__(self, schedule: Schedule, tolerance: int = 0, shows_dates: bool = False) -> None:
        self.tolerance, self._shows_dates = tolerance, shows_dates
        shop = self.instance = schedule.instance
        job, stage = np.nonzero(schedule.machine >= 0)
        machine = shop.first_machine[stage] + schedule.machine[job, stage]
        order = np.lexsort((schedule.start[job, stage], machine))
        self.job, self.stage, self.machine = job[order], stage[order], machine[order]
        self.setup_start = schedule.setup_start[self.job, self.stage]
        self.start = schedule.start[self.job, self.stage]
        self.end = schedule.end[self.job, self.stage]
        self.leave = schedule.leave[self.job, self.stage]
        self.speed = schedule.speed[self.job, self.stage]
        self.time = shop.time_at(self.job, self.machine, self.speed)

        follows = np.diff(self.machine, prepend=-1) == 0
        self.previous_job = np.where(follows, np.roll(self.job, 1), -1)
        self.machine_free = np.where(follows, np.roll(self.end, 1), 0)
        table = shop.setup_table_of[self.machine]
        has = table >= 0
        self.setup = np.zeros_like(self.time)
        self.setup[has] = shop.setup_tables[table[has], self.previous_job[has], self.job[has]]

        # Column s holds when the job arrives at stage s; the last column, when it is complete.
        ends = np.column_stack([shop.release, np.where(schedule.machine >= 0, schedule.end, 0)])
        arrivals = np.maximum.accumulate(ends, axis=1)
        self.arrival = arrivals[self.job, self.stage]
        self.completion = arrivals[:, -1]

        by_job = np.argsort(order)
        self.source = np.where(np.diff(job, prepend=-1) == 0, np.roll(by_job, 1), -1)[order]
        self.begin = np.minimum(self.setup_start, self.start)
        self.taken = self.start if shop.anticipatory_setups else self.begin
        transport = shop.transport[self.machine[self.source], self.machine]
        self.travel = np.where(self.source >= 0, transport, 0)
        self.departure = self.taken - self.travel

    def by_machine(self) -> Iterator[tuple[int, slice]]:
        """Go through the machines, with the part of the arrays that is theirs."""
        bounds = np.searchsorted(self.machine, np.arange(self.instance.n_machines + 1)).tolist()
        return enumerate(map(slice, bounds[:-1], bounds[1:]))

    def worked(self, times: Ints) -> Ints:
        """Return how long each operation's machine has worked by some time, without its breaks."""
        if not self.instance.has_breaks:
            return times
        working_time = self.instance.working_time
        return np.concatenate([working_time[m].worked(times[own]) for m, own in self.by_machine()])

    def is_before(self, one: Ints, other: Ints | int) -> Bools:
        """Compare times, within the tolerance."""
        return one + self.tolerance < other

    def text_of(self, ticks: int, kind: str = "") -> str:
        """Write a beginning or, by its kind, an ``end`` or a ``length`` of time."""
        shop = self.instance
        text = format_ticks(int(ticks), shop.ticks_per_unit)
        if not self._shows_dates:
            return text
        if kind == "length":
            return f"{text} {shop.time_unit}s"
        moment = shop.date_of(ticks, end=kind == "end")
        return f"{moment:%a %Y-%m-%d %H:%M}" + (f":{moment:%S}" if moment.second else "")

    def report(self, broken: Bools, rule: str, *times: Ints) -> Iterator[str]:
        """Make a sentence for each operation that breaks a rule.

        ``times`` fill the rule's blanks in turn: ``{}`` for a beginning, ``{:end}`` for an end and
        ``{:length}`` for a duration.
        """
        shop = self.instance
        for at in np.flatnonzero(broken):
            words = rule.format(
                *(_Time(self, own[at]) for own in times),
                previous=shop.job_names[self.previous_job[at]],
                source=shop.machine_names[self.machine[self.source[at]]],
                stage_before=shop.stage_names[self.stage[self.source[at]]],
            )
            job, machine = shop.job_names[self.job[at]], shop.machine_names[self.machine[at]]
            yield f"Job '{job}' on '{machine}' {words}."


class _Time(NamedTuple):
    """A time in a sentence, whose format specification is the kind of `Operations.text_of`."""

    ops: Operations
    ticks: int

    def __format__(self, kind: str) -> str:
        return self.ops.text_of(self.ticks, kind)
