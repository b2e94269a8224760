"""The model's variables, each hinted with its value in the starting schedule."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar, LinearExpr, LinearExprT

from hfsbench import Ints, Schedule
from hfsbench_algorithms.cpsat.groups import Group, Layout

IDLE = -1  # stands before a machine's first job and after its last
Operation = tuple[int, int]  # job, stage


class Term(NamedTuple):
    """A price for each unit of an amount that is never negative and whose parts sum to `most`."""

    price: float
    amount: LinearExprT
    most: int


class Variables:
    """Choices, sequences and times. All times are ticks.

    Attributes
    ----------
    takes
        ``[group][job]``: whether the group processes the job.
    runs_at
        ``[group][job][speed]``: whether it does so at that speed.
    follows
        ``[group][previous, job]``, for groups with setups: whether the two are neighbours.
    loads
        ``[group][job]``: setup plus processing; 0 if the group does not take the job.
    begins, ends
        ``[job, stage]``: when the setup begins and the processing ends. They are equal where a
        machine makes the job skip the stage, and absent where it always does.
    starts, departures
        Likewise, in a shop with rules: when the processing starts, and when the job sets out for
        its next machine. The starts are also there wherever waiting can pay.
    leaves
        When the job leaves its machine. Where it cannot block, that is the variable of its end.
    """

    def __init__(
        self, cp: CpModel, layout: Layout, start: Schedule, makespans: tuple[int, int]
    ) -> None:
        self.cp, self.layout, self.start = cp, layout, start
        self.shop = layout.shop
        self.horizon = makespans[1]
        self.sequences = start.sequences()
        self._hints: dict[int, int] = {}
        self.takes = {group: self._takes(group) for group in layout.groups}
        self.runs_at = {
            group: {job: self._runs_at(group, job) for job in group.jobs} for group in layout.groups
        }
        self.follows = {g: self._follows(g) for g in layout.groups if g.setups is not None}
        self.loads = {group: self._loads(group) for group in layout.groups}
        self.begins: dict[Operation, IntVar] = {}
        self.starts: dict[Operation, IntVar] = {}
        self.ends: dict[Operation, IntVar] = {}
        self.leaves: dict[Operation, IntVar] = {}
        self.departures: dict[Operation, IntVar] = {}
        self.completions: list[IntVar | int] = []
        if layout.is_timed:
            self.completions = [self._time(job) for job in range(self.shop.n_jobs)]
        self.makespan = self.integer(*makespans, start.completion.max() if layout.is_timed else 0)

    def integer(self, low: int, high: int, hint: int) -> IntVar:
        """Make a variable, with its value in the starting schedule."""
        variable = self.cp.new_int_var(int(low), int(high), "")
        self.cp.add_hint(variable, int(hint))
        self._hints[variable.index] = int(hint)
        return variable

    def boolean(self, hint: int) -> IntVar:
        """Make a variable that is 0 or 1, likewise."""
        return self.integer(0, 1, hint)

    def interval(self, since: IntVar, span: IntVar, until: IntVar, is_there: IntVar) -> IntervalVar:
        """Make an interval that counts only under a condition."""
        return self.cp.new_optional_interval_var(since, span, until, is_there, "")

    def hint(self, variable: IntVar) -> int:
        """Return a variable's value in the starting schedule."""
        return self._hints[variable.index]

    def hinted_load(self, machine: int) -> int:
        """Return a machine's setups and processing in the starting schedule."""
        own = self.sequences[machine], self.shop.stage_of[machine]
        worked = self.shop.working_time[machine].worked
        return int((worked(self.start.end[own]) - worked(self.start.setup_start[own])).sum())

    def span(self, since: IntVar, until: IntVar) -> IntVar:
        """Make a variable for the time from one moment to a later one."""
        span = self.integer(0, self.horizon, self.hint(until) - self.hint(since))
        self.cp.add(since + span == until)
        return span

    def share(self, intervals: list[IntervalVar], machines: int) -> None:
        """Let no more intervals overlap than there are machines."""
        if machines == 1:
            self.cp.add_no_overlap(intervals)
        else:
            self.cp.add_cumulative(intervals, [1] * len(intervals), machines)

    def stages_of(self, job: int) -> list[int]:
        """Return the stages that a job may visit."""
        return self.shop.eligible_counts[job].nonzero()[0].tolist()

    def options(self, job: int, stage: int) -> list[Group]:
        """Return the groups that can take an operation."""
        return [group for group in self.layout.stages[stage] if job in self.takes[group]]

    def load(self, job: int, stage: int) -> LinearExpr:
        """Return an operation's setup plus processing, on whichever machine takes it."""
        return LinearExpr.sum([self.loads[group][job] for group in self.options(job, stage)])

    def total_load(self, group: Group) -> LinearExpr:
        """Return all setups and processing of a group."""
        return LinearExpr.sum(list(self.loads.get(group, {}).values()))

    def processing(self, job: int, stage: int) -> LinearExpr:
        """Return an operation's processing time, on whichever machine takes it."""
        return LinearExpr.sum([self.time_on(group, job) for group in self.options(job, stage)])

    def time_on(self, group: Group, job: int) -> LinearExpr:
        """Return a job's processing time on a group; 0 if that does not take it."""
        times = [int(speed.times[job]) for speed in group.speeds]
        return LinearExpr.weighted_sum(self.runs_at[group][job], times)

    def time_if_taken(self, group: Group, job: int) -> LinearExprT:
        """Return the same for a job that the group takes, which is a constant with one speed."""
        if len(group.speeds) == 1:
            return int(group.speeds[0].times[job])
        return self.time_on(group, job)

    def taken(self, job: int, stage: int) -> IntVar:
        """Return when the machine takes the job, in a shop with rules."""
        return (self.starts if self.shop.anticipatory_setups else self.begins)[job, stage]

    def _takes(self, group: Group) -> dict[int, IntVar]:
        taken = {job for machine in group.machines for job in self.sequences[machine]}
        return {job: self.boolean(job in taken) for job in group.jobs}

    def _runs_at(self, group: Group, job: int) -> list[IntVar]:
        takes = self.takes[group][job]
        if len(group.speeds) == 1:
            return [takes]
        hinted = self.start.speed[job, group.stage] if self.hint(takes) else None
        choices = [self.boolean(speed == hinted) for speed in range(len(group.speeds))]
        self.cp.add_exactly_one([~takes, *choices])
        return choices

    def _follows(self, group: Group) -> dict[tuple[int, int], IntVar]:
        chosen = {
            pair for m in group.machines for pair in pairwise([IDLE, *self.sequences[m], IDLE])
        }
        nodes = [IDLE, *group.jobs]
        return {(i, j): self.boolean((i, j) in chosen) for i in nodes for j in nodes if i != j}

    def _loads(self, group: Group) -> dict[int, LinearExpr]:
        loads = {job: self.time_on(group, job) for job in group.jobs}
        if group.setups is None:
            return loads
        # Charging the least setup for taking the job shows its cost before any neighbour is known.
        arriving: dict[int, list[IntVar]] = defaultdict(list)
        for (_, job), follows in self.follows[group].items():
            arriving[job].append(follows)
        for job, takes in self.takes[group].items():
            setups = group.setups[[each for each in (IDLE, *group.jobs) if each != job], job]
            more = LinearExpr.weighted_sum(arriving[job], (setups - setups.min()).tolist())
            loads[job] = loads[job] + int(setups.min()) * takes + more
        return loads

    def _time(self, job: int) -> IntVar | int:
        """Make the times of a job's operations, and return its completion."""
        start, hinted = self.start, int(self.shop.release[job])
        completion: IntVar | int = hinted
        for stage in self.stages_of(job):
            begin = hinted
            if start.machine[job, stage] >= 0:
                begin, hinted = start.setup_start[job, stage], start.end[job, stage]
            self.begins[job, stage] = self.integer(0, self.horizon, begin)
            self.ends[job, stage] = completion = self.integer(0, self.horizon, hinted)
            self.leaves[job, stage] = completion
            if self.layout.has_rules or self.layout.can_waiting_pay:
                self._further_times(job, stage)
        return completion

    def _further_times(self, job: int, stage: int) -> None:
        op, end = (job, stage), self.ends[job, stage]

        def moment(times: Ints) -> IntVar:
            hint = times[op] if self.start.machine[op] >= 0 else self.hint(end)
            return self.integer(0, self.horizon, hint)

        has_setups = any(group.setups is not None for group in self.options(job, stage))
        self.starts[op] = moment(self.start.start) if has_setups else self.begins[op]
        if not self.layout.has_rules:
            return
        if stage == self.stages_of(job)[-1]:
            self.departures[op] = end
            return
        self.departures[op] = moment(self.start.departure)
        if self.shop.buffer[stage] == 0:
            self.leaves[op] = self.departures[op]
        elif self.shop.buffer[stage] < self.shop.n_jobs:
            self.leaves[op] = moment(self.start.leave)
