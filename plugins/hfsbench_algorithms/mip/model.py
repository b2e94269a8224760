"""The paper's model, with the numbers of its equations.

It differs from the print as follows.

- Equations 11 to 13 are substituted into the objective, so that only the machine which a job gets
  is charged. As printed, 11 charges every machine of the first stage.
- Equation 4 covers the first stage too.
- No job is held back needlessly, or else it could choose its place in a queue and so evade 9.
- A stage with just the jobs of the single machine before it keeps that machine's order, by 9, so
  the two share their variables.
- Release dates, anticipatory setups and a weight on the makespan are added.
"""

from collections import defaultdict

import numpy as np

from hfsbench import Floats, Instance, Weights
from hfsbench_algorithms.mip.program import Program, Sum

DUMMY = -1  # the paper's job 0, which stands before a machine's first job and after its last
_LONGEST = 1000  # longer schedules are scaled down to this, for the sake of HiGHS's tolerances


def keeps_order(shop: Instance, stage: int) -> bool:
    """Tell whether a stage always gets the very jobs of a single machine just before it."""
    return bool(
        stage > 0
        and shop.machine_counts[stage - 1] == 1
        and np.array_equal(shop.eligible_counts[:, stage], shop.eligible_counts[:, stage - 1])
        and np.array_equal(shop.skip_sets[:, stage], shop.skip_sets[:, stage - 1])
    )


def count_binaries(shop: Instance) -> int:
    """Return the number of variables X."""
    jobs = (shop.times > 0).sum(axis=0)
    own = [not keeps_order(shop, stage) for stage in shop.stage_of]
    return int((jobs * (jobs + 1))[own].sum())


class MipModel:
    """X, whether one job follows another on a machine, and C, when a job leaves a stage."""

    def __init__(self, shop: Instance, weights: Weights, latest: int) -> None:
        self.shop, self.program = shop, Program()
        self._tick = _LONGEST / max(latest, _LONGEST)
        self._big = latest * self._tick  # the paper's M
        self._is_kept = [keeps_order(shop, stage) for stage in range(shop.n_stages)]
        self._x: list[dict[tuple[int, int], int]] = []
        self._z: dict[tuple[int, int], Sum] = defaultdict(list)  # 10, by job and machine
        self._queues: dict[tuple[int, int], int] = {}  # by job and stage: whether it has to wait
        self._c = [
            [self.program.variable(self._big) for _ in range(shop.n_stages)]
            for _ in range(shop.n_jobs)
        ]
        for machine, stage in enumerate(shop.stage_of):
            self._x.append(self._x[-1] if self._is_kept[stage] else self._new_sequence(machine))
            self._charge(machine, weights.operating_cost)
        price = weights.makespan / shop.ticks_per_unit / self._tick
        makespan = self.program.variable(self._big, price)  # 15
        for job in range(shop.n_jobs):
            for stage in range(shop.n_stages):
                self._add_visit(job, stage)
                self._add_stay(job, stage)
            self.program.require([(makespan, 1), (self._c[job][-1], -1)], low=0)  # 14
        for machine in range(shop.n_machines):
            self._add_neighbours(machine, makespan)

    def sequences(self, values: Floats) -> list[list[int]]:
        """Read the jobs of each machine from a solution."""
        sequences = []
        for arcs in self._x:
            after = dict(pair for pair, x in arcs.items() if values[x] > 0.5)
            jobs, job = [], after.get(DUMMY, DUMMY)
            while job != DUMMY:
                jobs.append(job)
                job = after[job]
            sequences.append(jobs)
        return sequences

    def _load(self, machine: int, previous: int, job: int) -> int:
        return self.shop.setup_time(machine, previous, job) + int(self.shop.times[job, machine])

    def _new_sequence(self, machine: int) -> dict[tuple[int, int], int]:
        require = self.program.require
        jobs = np.flatnonzero(self.shop.times[:, machine]).tolist()
        nodes = [DUMMY, *jobs]
        x = {(i, j): self.program.variable() for i in nodes for j in nodes if i != j}
        require([(x[DUMMY, job], 1) for job in jobs], high=1)  # 4
        for job in jobs:
            arriving = [(x[i, job], 1) for i in nodes if i != job]
            require([*arriving, *((x[job, j], -1) for j in nodes if j != job)], 0, 0)  # 5
        return x

    def _charge(self, machine: int, weight: float) -> None:
        prices = weight * np.nan_to_num(self.shop.rates[:, machine]) / self.shop.ticks_per_unit
        for (i, j), x in self._x[machine].items():
            if j != DUMMY:
                self.program.costs[x] += prices[j] * self._load(machine, i, j)  # 1, 11, 12, 13
                self._z[j, machine].append((x, 1))

    def _visits(self, job: int, stage: int) -> Sum:
        return [term for machine in self.shop.machines_of(stage) for term in self._z[job, machine]]

    def _add_visit(self, job: int, stage: int) -> None:
        shop = self.shop
        if visits := self._visits(job, stage):
            skips = shop.skip_sets[shop.skip_set_of[job], stage]
            skipping = [term for m in shop.machines_of(0) if skips[m] for term in self._z[job, m]]
            self.program.require([*visits, *skipping], 1, 1)  # 2, 3

    def _add_stay(self, job: int, stage: int) -> None:
        shop, require = self.shop, self.program.require
        loads, times = [], []
        for m in shop.machines_of(stage):
            for i in (DUMMY, *range(shop.n_jobs)):
                if (x := self._x[m].get((i, job))) is not None:
                    loads.append((x, -self._tick * self._load(m, i, job)))
                    times.append((x, -self._tick * int(shop.times[job, m])))
        end = self._c[job][stage], 1
        stay: Sum = [end, (self._c[job][stage - 1], -1)] if stage else [end]
        wait = [*stay, *(times if shop.anticipatory_setups else loads)]
        release = 0 if stage else self._tick * int(shop.release[job])
        require([end, *loads], low=0)  # 6
        require(wait, low=release)  # 8
        if not all(self._is_kept[stage + 1 :]):
            # A job waits only for its machine, and so not at all in a stage that it skips.
            self._queues[job, stage] = queues = self.program.variable()
            require([*wait, (queues, -self._big)], high=release)
            require([(queues, -1), *self._visits(job, stage)], low=0)

    def _add_neighbours(self, machine: int, makespan: int) -> None:
        stage, c, require = self.shop.stage_of[machine], self._c, self.program.require
        big = self._big
        busy: Sum = []
        for (i, j), x in self._x[machine].items():
            if j == DUMMY:
                continue
            load = self._tick * self._load(machine, i, j)
            busy.append((x, -load))
            gap: Sum = [(c[j][stage], 1)]
            if i != DUMMY:
                gap.append((c[i][stage], -1))
                require([*gap, (x, -big - load)], low=-big)  # 7
                if stage and not self._is_kept[stage]:
                    require([(c[j][stage - 1], 1), (c[i][stage - 1], -1), (x, -big)], low=-big)  # 9
            if (queues := self._queues.get((j, stage))) is not None:
                # A job that waits for its machine starts as soon as that is free.
                require([*gap, (x, big), (queues, big)], high=load + 2 * big)
        require([(makespan, 1), *busy], low=0)  # redundant, but M hides it from the relaxation
