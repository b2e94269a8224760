"""A schedule: a machine and times for every operation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.errors import InputError
from hfsbench.shop.arrays import Ints, frozen
from hfsbench.shop.buffers import earliest_leaves
from hfsbench.shop.instance import TIMING_RULES, Instance
from hfsbench.shop.limits import MAX_TICKS
from hfsbench.shop.ticks import format_ticks


class Operation(NamedTuple):
    """One job at one stage.

    Attributes
    ----------
    job, stage, machine
        Counted from 0; the machine through the whole shop.
    setup_start, start, end
        In ticks.
    """

    job: int
    stage: int
    machine: int
    setup_start: int
    start: int
    end: int


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """When and where each operation runs. It is not known to be valid until it is checked.

    Attributes
    ----------
    instance
        The shop.
    machine
        ``[job, stage]``, counted from 0 within the stage; −1 where the job skips the stage.
    setup_start, start, end
        ``[job, stage]``, in ticks; ignored where the job skips the stage.
    leave
        When each job leaves its machine, likewise. If it is not given, a job leaves as soon as it
        has a place in the buffer, or else when it departs. Where no buffer is limited, it is `end`.
    speed
        Each operation's place among its machine's speeds; by default, and without speeds, 0.
    """

    instance: Instance
    machine: Ints
    setup_start: Ints
    start: Ints
    end: Ints
    leave: Ints = field(default=None, kw_only=True)  # type: ignore[arg-type]
    speed: Ints = field(default=None, kw_only=True)  # type: ignore[arg-type]

    def __post_init__(self) -> None:
        for name in ("machine", "setup_start", "start", "end"):
            object.__setattr__(self, name, _whole(self.instance, getattr(self, name), name))
        wrong = (self.machine < -1) | (self.machine >= self.instance.machine_counts)
        for job, stage in np.argwhere(wrong)[:1]:
            raise InputError(
                f"Job '{self.instance.job_names[job]}' is on machine {self.machine[job, stage]} of "
                f"stage '{self.instance.stage_names[stage]}', whose machines go from 0 to "
                f"{self.instance.machine_counts[stage] - 1}."
            )
        object.__setattr__(self, "speed", _speeds(self.instance, self.machine, self.speed))
        leave = self.end
        if "buffer" in self.instance.features:
            given = earliest_leaves(self) if self.leave is None else self.leave
            leave = _whole(self.instance, given, "leave")
        object.__setattr__(self, "leave", leave)

    @classmethod
    def from_order(
        cls,
        instance: Instance,
        order: ArrayLike,
        machines: ArrayLike | None = None,
        *,
        speeds: ArrayLike | None = None,
        sequencing: str = "fifo",
    ) -> "Schedule":
        """Decode a job order under the shop's own rules, as a run without a variant does.

        Parameters
        ----------
        instance
            The shop.
        order
            Every job's number, once.
        machines
            ``[job, stage]``, counted within the stage. Without it, each job takes the machine that
            would finish it first.
        speeds
            ``[job, stage]``, a place among the machine's speeds; by default the first.
        sequencing
            ``fifo`` or ``permutation``.
        """
        from hfsbench.kernels.decoder import decode_order  # so that nothing else loads numba

        return decode_order(instance, order, machines, speeds, sequencing)

    @classmethod
    def from_starts(
        cls,
        instance: Instance,
        machine: ArrayLike,
        start: ArrayLike,
        *,
        speed: ArrayLike | None = None,
    ) -> "Schedule":
        """Complete a schedule from its machines and the starts of processing, ``[job, stage]``.

        Each setup ends as its operation starts, and both pause in their machine's breaks.

        Parameters
        ----------
        instance
            The shop.
        machine
            ``[job, stage]``, counted within the stage; −1 for a skip.
        start
            ``[job, stage]``, in ticks.
        speed
            ``[job, stage]``, a place among the machine's speeds; by default the first.
        """
        starts = _whole(instance, start, "start")
        machine = _whole(instance, machine, "machine")
        given: Any = speed
        draft = cls(instance, machine, starts, starts, starts, leave=starts, speed=given)
        setup_start, end = starts.copy(), starts.copy()
        for number, jobs in enumerate(draft.sequences()):
            stage, own = instance.stage_of[number], instance.working_time[number]
            worked = own.worked(starts[jobs, stage])
            end[jobs, stage] = own.end_at(
                worked + instance.time_at(np.array(jobs, int), number, draft.speed[jobs, stage])
            )
            if jobs and (table := instance.setup_table_of[number]) >= 0:
                setups = instance.setup_tables[table, [-1, *jobs[:-1]], jobs]
                begins = own.start_at(worked - setups)
                setup_start[jobs, stage] = np.minimum(begins, starts[jobs, stage])
        return cls(instance, draft.machine, setup_start, starts, end, speed=draft.speed)

    @classmethod
    def from_sequences(
        cls,
        instance: Instance,
        sequences: Sequence[Sequence[int]],
        *,
        speed: ArrayLike | None = None,
    ) -> "Schedule":
        """Start every operation as early as it can, given the jobs of each machine in order.

        The places of a limited buffer go first come, first served. Raises `InputError` if the
        sequences then cannot keep to ``buffer`` or ``max_wait``.

        Parameters
        ----------
        instance
            The shop.
        sequences
            A list of jobs for each machine of the whole shop.
        speed
            ``[job, stage]``, a place among the machine's speeds; by default the first.
        """
        if len(sequences) != instance.n_machines:
            raise InputError(f"Expected {instance.n_machines} sequences, not {len(sequences)}.")
        machine = np.full((instance.n_jobs, instance.n_stages), -1)
        setup_start, start, end = np.zeros((3, *machine.shape), np.int64)
        ready, job_count = instance.release.tolist(), instance.n_jobs
        for number, jobs in enumerate(sequences):
            stage, free, previous = int(instance.stage_of[number]), 0, -1
            in_stage, times = number - instance.first_machine[stage], instance.times[:, number]
            for job in jobs:
                if not 0 <= job < job_count or machine[job, stage] >= 0:
                    raise InputError(
                        f"Job {job} is unknown or repeated at '{instance.stage_names[stage]}'."
                    )
                setup = instance.setup_time(number, previous, job)
                after_arrival = 0 if instance.anticipatory_setups else setup
                start[job, stage] = begin = max(free + setup, ready[job] + after_arrival)
                machine[job, stage], setup_start[job, stage] = in_stage, begin - setup
                end[job, stage] = free = ready[job] = begin + int(times[job])
                previous = job
        if instance.rules.isdisjoint({*TIMING_RULES, "speeds"}):
            return cls(instance, machine, setup_start, start, end)
        from hfsbench.kernels.decoder import timed_by_rules  # no plain shop should load numba here

        return timed_by_rules(instance, machine, start, _speeds(instance, machine, speed))

    @property
    def completion(self) -> Ints:
        """When each job is done, in ticks. One that skips every stage is done at its release."""
        last = np.where(self.machine >= 0, self.end, 0).max(axis=1)
        return np.maximum(last, self.instance.release)

    @cached_property
    def departure(self) -> Ints:
        """When each job sets out for its next machine, ``[job, stage]``; after its last, its end.

        That is one transport time before the machine takes it.
        """
        shop, departure = self.instance, self.end.copy()
        taken = self.start if shop.anticipatory_setups else self.setup_start
        machine = np.where(self.machine >= 0, self.machine + shop.first_machine[:-1], -1)
        next_machine, next_taken = np.full((2, shop.n_jobs), -1)
        for stage in reversed(range(shop.n_stages)):
            visits = machine[:, stage] >= 0
            goes_on = visits & (next_machine >= 0)
            travel = shop.transport[machine[goes_on, stage], next_machine[goes_on]]
            departure[goes_on, stage] = next_taken[goes_on] - travel
            next_machine[visits], next_taken[visits] = machine[visits, stage], taken[visits, stage]
        return frozen(departure)

    def sequences(self) -> list[list[int]]:
        """Return the jobs of each machine, in the order of their starts."""
        sequences = []
        for stage, count in enumerate(self.instance.machine_counts):
            by_start = np.argsort(self.start[:, stage], kind="stable")
            machines = self.machine[by_start, stage]
            sequences += [by_start[machines == number].tolist() for number in range(count)]
        return sequences

    def operations(self) -> Iterator[Operation]:
        """Go through the operations job by job, and within a job stage by stage."""
        runs = self.machine >= 0
        machine = self.machine + self.instance.first_machine[:-1]
        columns = [each[runs] for each in (machine, self.setup_start, self.start, self.end)]
        return map(Operation._make, np.column_stack([*np.nonzero(runs), *columns]).tolist())

    def __repr__(self) -> str:
        shop = self.instance
        makespan = format_ticks(int(self.completion.max()), shop.ticks_per_unit)
        return f"<Schedule of {shop.name!r}: {shop.n_jobs} jobs, makespan {makespan}>"

    def _repr_html_(self) -> str:
        from hfsbench.notebooks.display import schedule_html

        return schedule_html(self)


def _speeds(instance: Instance, machine: Ints, given: ArrayLike | None) -> Ints:
    """Check the speeds. What is given for a skip, or for a machine without speeds, is dropped."""
    if given is None or "speeds" not in instance.features:
        return frozen(np.zeros(machine.shape, np.int64))
    number = np.maximum(machine, 0) + instance.first_machine[:-1]
    counts = np.where(machine >= 0, np.array(list(map(len, instance.speeds)))[number], 0)
    speed = np.where(counts > 0, _whole(instance, given, "speed"), 0)
    for job, stage in np.argwhere((speed < 0) | (speed >= np.maximum(counts, 1)))[:1]:
        raise InputError(
            f"Job '{instance.job_names[job]}' has speed {speed[job, stage]} on "
            f"'{instance.machine_names[number[job, stage]]}', whose speeds go from 0 to "
            f"{counts[job, stage] - 1}."
        )
    return frozen(speed)


def _whole(instance: Instance, values: ArrayLike, name: str) -> Ints:
    array, shape = np.asarray(values), (instance.n_jobs, instance.n_stages)
    if array.shape != shape:
        raise InputError(f"A schedule's {name} needs the shape {shape}, not {array.shape}.")
    kind = array.dtype.kind
    if kind not in "iuf" or (kind == "f" and not np.all(array == np.floor(array))):
        raise InputError(f"A schedule's {name} must hold whole numbers; times are in ticks.")
    if np.abs(array).max() > MAX_TICKS:
        raise InputError(f"A schedule's {name} is past the limit of {MAX_TICKS:.0e} ticks.")
    return frozen(array.astype(np.int64))
