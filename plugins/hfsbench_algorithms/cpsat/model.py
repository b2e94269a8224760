"""The whole model, and the way back from a solution to a schedule."""

from collections.abc import Sequence

import numpy as np
from ortools.sat.python.cp_model import CpModel

from hfsbench import InputError, Ints, Schedule
from hfsbench_algorithms.cpsat.constraints import add_constraints
from hfsbench_algorithms.cpsat.groups import Group, Layout
from hfsbench_algorithms.cpsat.objective import add_objective
from hfsbench_algorithms.cpsat.variables import IDLE, Variables


class ShopModel:
    """A shop for CP-SAT, with a schedule to start from and the least and greatest makespan."""

    def __init__(self, layout: Layout, start: Schedule, makespans: tuple[int, int]) -> None:
        self.cp, self.layout = CpModel(), layout
        # The model has each setup just before its operation. Under rules every schedule does.
        if layout.has_rules:
            if not layout.can_waiting_pay:
                start = _left_shifted(start)
        elif layout.can_waiting_pay:
            start = Schedule.from_starts(layout.shop, start.machine, start.start, speed=start.speed)
        else:
            start = Schedule.from_sequences(layout.shop, start.sequences(), speed=start.speed)
        self._v = Variables(self.cp, layout, start, makespans)
        add_constraints(self._v)
        self.scale = add_objective(self._v)

    def schedule(self, values: Sequence[int]) -> Schedule:
        """Read a solution's sequences and speeds. Its waiting is kept only where that can pay."""
        shop = self._v.shop
        sequences: list[list[int]] = [[] for _ in range(shop.n_machines)]
        for group in self.layout.groups:
            read = self._deal_out if group.setups is None else self._follow
            for machine, jobs in zip(group.machines, read(group, values), strict=False):
                sequences[machine] = jobs
        if self.layout.can_waiting_pay:
            return self._as_timed(sequences, values)
        if self.layout.has_rules and self.layout.is_timed:
            return _left_shifted(self._as_timed(sequences, values))
        return Schedule.from_sequences(shop, sequences, speed=self._speeds(values))

    def _speeds(self, values: Sequence[int]) -> Ints:
        shop = self._v.shop
        speed = np.zeros((shop.n_jobs, shop.n_stages), np.int64)
        for group, by_job in self._v.runs_at.items():
            if len(group.speeds) > 1:
                for job, choices in by_job.items():
                    for number, runs in enumerate(choices):
                        if values[runs.index]:
                            speed[job, group.stage] = number
        return speed

    def _as_timed(self, sequences: list[list[int]], values: Sequence[int]) -> Schedule:
        """Return the schedule with the solver's own times."""
        v, shop = self._v, self._v.shop
        machine = np.full((shop.n_jobs, shop.n_stages), -1)
        times = np.zeros((4, *machine.shape), np.int64)
        for number, jobs in enumerate(sequences):
            stage = int(shop.stage_of[number])
            machine[jobs, stage] = number - shop.first_machine[stage]
            for job in jobs:
                moments = (v.begins, v.starts, v.ends, v.leaves)
                times[:, job, stage] = [values[each[job, stage].index] for each in moments]
        setup_start, start, end, leave = times
        return Schedule(
            shop, machine, setup_start, start, end, leave=leave, speed=self._speeds(values)
        )

    def _follow(self, group: Group, values: Sequence[int]) -> list[list[int]]:
        pairs = [pair for pair, follows in self._v.follows[group].items() if values[follows.index]]
        after = dict(pairs)
        sequences = [[job] for previous, job in pairs if previous == IDLE]
        for jobs in sequences:
            while after[jobs[-1]] != IDLE:
                jobs.append(after[jobs[-1]])
        return sequences

    def _deal_out(self, group: Group, values: Sequence[int]) -> list[list[int]]:
        """Give each job, in the order of their starts, to the machine that is free first."""
        v = self._v
        begins = {
            job: values[v.begins[job, group.stage].index] if v.layout.is_timed else 0
            for job, takes in v.takes[group].items()
            if values[takes.index]
        }
        sequences: list[list[int]] = [[] for _ in group.machines]
        free = [0] * len(sequences)
        for job in sorted(begins, key=begins.__getitem__):
            first = free.index(min(free))
            sequences[first].append(job)
            if v.layout.is_timed:
                free[first] = values[v.leaves[job, group.stage].index]
            else:
                free[first] += int(group.speeds[0].times[job])
        return sequences


def _left_shifted(schedule: Schedule) -> Schedule:
    """Take out needless waiting, unless that does harm.

    The earliest times give a buffer's places first come, first served, which can hold a job up.
    """
    try:
        earliest = Schedule.from_sequences(
            schedule.instance, schedule.sequences(), speed=schedule.speed
        )
    except InputError:
        return schedule
    return earliest if (earliest.completion <= schedule.completion).all() else schedule
