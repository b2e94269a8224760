"""The one description of a shop that every cost model and algorithm reads."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.errors import InputError, suggest
from hfsbench.shop.arrays import Bools, Floats, Ints, frozen
from hfsbench.shop.as_written import AsWritten
from hfsbench.shop.calendar import Calendar, seconds_per_unit
from hfsbench.shop.extra import OWNERS, Owner
from hfsbench.shop.fields import FIELDS, NEVER_DUE
from hfsbench.shop.fingerprint import fingerprint_of
from hfsbench.shop.shifts import shift_breaks
from hfsbench.shop.speeds import Speed
from hfsbench.shop.tariff import Tariff
from hfsbench.shop.working_time import NO_WINDOWS, WorkingTime, merged

IDLE_PERIODS = ("own", "shop")
# The rules under which an operation does not simply follow the one before it.
TIMING_RULES = frozenset(
    {"transport", "downtime", "breaks", "shifts", "factory"}
    | {name for name, each in FIELDS.items() if each.is_rule and name != "release"}
)


def _multiplied(times: Ints, factors: Floats) -> Ints:
    """The ticks are fine enough to hold the products, unless those have over six decimals."""
    return np.maximum(np.rint(times * factors).astype(np.int64), times > 0)


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A hybrid flow shop and its jobs. Get one from `load` or `make_instance`.

    Times are whole *ticks*, so that they are exact: divide by `ticks_per_unit` for the instance's
    own unit. Machines are numbered through the whole shop, stage after stage, from 0.

    Attributes
    ----------
    name, job_names, stage_names, machine_names
        As they appear in results and charts.
    time_unit, ticks_per_unit
        ``second``, ``minute``, ``hour`` or ``day``, and the number of ticks in one.
    machine_counts
        The number of machines of each stage.
    times
        Processing times, ``[job, machine]``; 0 where the machine cannot take the job. A job
        always skips a stage in which no machine can take it.
    release, due
        By job. A job without a due date has one beyond any schedule.
    weight
        By job, the factor on its tardiness; 1 where not given.
    due_from, earliness_weight
        By job, as given; `window_opens` has the defaults of the first filled in.
    setup_tables, setup_table_of
        ``setup_tables[setup_table_of[machine], previous, job]`` is a setup time, with ``previous``
        −1 for the initial setup. ``setup_table_of`` is −1 for a machine without setups.
    anticipatory_setups
        Whether a setup may run before its job arrives.
    skip_sets, skip_set_of
        ``skip_sets[skip_set_of[job, machine], stage]`` tells whether a job skips a later stage
        after that machine. Set 0 is empty.
    power_kw, idle_kw, maintenance_cost
        By machine; NaN where not given.
    idle_period
        A machine is on from its first setup to its last end (``own``), or from 0 to the makespan
        (``shop``).
    speeds
        By machine; empty where it has none. `times` are those at a factor of 1; see `time_at`.
    tariff
        The prices of electricity, if any.
    maintenance_interval
        By machine; 0 where not given.
    rates
        Money per time unit, ``[job, machine]``; NaN where not given.
    buffer, max_wait
        By stage: the places after it, and the longest wait there; 2⁶² where there is no limit.
    transport_table
        What `transport` shows; a single 0 in a shop without any.
    downtime, breaks
        By machine, rows of ``[from, to]`` in order. `breaks_of` adds the breaks between shifts.
    shifts
        By machine, its own hours and days; None where it works whenever the shop does.
    factory, factory_names
        By machine, its factory's place among the names; −1 for none.
    extra
        The user's own fields that have one number for each job; NaN where not given.
    other_extra
        All the user's other fields, by their owner. Read them with `extra_of`.
    notes
        What the user should know about how the instance was made or read.
    calendar
        The start date and working hours, if known; see `date_of`.
    variant
        In ``search.instance``, the name of the run's variant, if it has one: a further rule, which
        only its own decoder keeps.
    as_written
        The dates, families and columns as the file gave them. No schedule depends on them.
    """

    name: str
    job_names: tuple[str, ...]
    stage_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    machine_counts: tuple[int, ...]
    time_unit: str
    ticks_per_unit: int
    times: Ints
    release: Ints
    due: Ints
    weight: Floats
    due_from: Ints
    earliness_weight: Floats
    setup_tables: Ints
    setup_table_of: Ints
    anticipatory_setups: bool
    skip_sets: Bools
    skip_set_of: Ints
    power_kw: Floats
    idle_kw: Floats
    idle_period: str
    speeds: tuple[tuple[Speed, ...], ...]
    tariff: Tariff | None
    rates: Floats
    maintenance_interval: Ints
    maintenance_cost: Floats
    buffer: Ints
    max_wait: Ints
    transport_table: Ints
    downtime: tuple[Ints, ...]
    breaks: tuple[Ints, ...]
    shifts: tuple[Calendar | None, ...]
    factory: Ints
    factory_names: tuple[str, ...]
    extra: Mapping[str, Floats]
    other_extra: Mapping[Owner, Mapping[str, Floats]]
    notes: tuple[str, ...]
    calendar: Calendar | None = None
    variant: str = ""
    as_written: AsWritten = field(default_factory=AsWritten)

    @property
    def n_jobs(self) -> int:
        """The number of jobs."""
        return len(self.job_names)

    @property
    def n_stages(self) -> int:
        """The number of stages."""
        return len(self.stage_names)

    @property
    def n_machines(self) -> int:
        """The number of machines in all stages."""
        return len(self.machine_names)

    @property
    def minutes_per_unit(self) -> float:
        """The length of the instance's time unit. Under a calendar, a day is a working day."""
        return self._calendar_seconds() / 60

    @property
    def hours_per_unit(self) -> float:
        """The same in hours."""
        return self.minutes_per_unit / 60

    @cached_property
    def features(self) -> frozenset[str]:
        """The rules and the data that this shop has beyond stages of identical machines.

        They are the fields that it gives, such as ``release`` or ``weight``, and any of
        ``unrelated_machines``, ``skipped_stages``, ``machine_skips``, ``setups``,
        ``anticipatory_setups``, ``shifts`` (a machine's own hours or days) and ``variant``. Later
        releases add more, so list those that you support.
        """
        first_of_stage = self.times[:, self.first_machine[self.stage_of]]
        present = {
            "unrelated_machines": (self.times != first_of_stage).any(),
            "skipped_stages": (self.eligible_counts == 0).any(),
            "machine_skips": self.has_machine_skips,
            "setups": self.has_setups,
            "anticipatory_setups": self.has_setups and self.anticipatory_setups,
            "transport": self.transport_table.any(),
            "downtime": any(map(len, self.downtime)),
            "breaks": any(map(len, self.breaks)),
            "shifts": any(self.shifts),
            "factory": bool(self.factory_names),
            "speeds": any(self.speeds),
            "tariff": self.tariff is not None,
            "idle_period": self.idle_period == "shop" and not np.isnan(self.idle_kw).all(),
            "variant": bool(self.variant),
            **{name: each.is_given(self).any() for name, each in FIELDS.items()},
        }
        return frozenset(name for name, is_present in present.items() if is_present)

    @property
    def rules(self) -> frozenset[str]:
        """The `features` that decide which schedules are valid. The others only change prices."""
        prices = {name for name, each in FIELDS.items() if not each.is_rule}
        return self.features - prices - {"tariff", "idle_period"}

    @property
    def has_setups(self) -> bool:
        """Whether any machine needs a setup."""
        return len(self.setup_tables) > 0

    @property
    def has_machine_skips(self) -> bool:
        """Whether any machine makes a job skip a later stage."""
        return len(self.skip_sets) > 1

    @property
    def transport(self) -> Ints:
        """The time that a job travels, ``[machine, next machine]``."""
        return np.broadcast_to(self.transport_table, (self.n_machines, self.n_machines))

    @property
    def has_breaks(self) -> bool:
        """Whether any machine pauses, for breaks or between its shifts."""
        return not self.features.isdisjoint({"breaks", "shifts"})

    @cached_property
    def working_time(self) -> tuple[WorkingTime, ...]:
        """When each machine works. It converts between the shop's time and the time worked."""
        by_shifts: dict[Calendar | None, WorkingTime] = {None: WorkingTime(NO_WINDOWS)}
        seconds = self._calendar_seconds()
        for own in filter(None, set(self.shifts)):
            by_shifts[own] = shift_breaks(self._known_calendar(), own, seconds, self.ticks_per_unit)
        return tuple(
            by_shifts[own].with_breaks(breaks) if len(breaks) else by_shifts[own]
            for own, breaks in zip(self.shifts, self.breaks, strict=True)
        )

    @cached_property
    def regular_from(self) -> int:
        """A time, in ticks, after which there is no downtime and every week is alike."""
        ends = [int(windows[-1, 1]) for windows in (*self.downtime, *self.breaks) if len(windows)]
        return max([*ends, *(each.repeats_from for each in self.working_time)])

    @cached_property
    def window_opens(self) -> Ints:
        """By job, the time before which it is early: ``due_from``, or else ``due``, or else 0."""
        opens = np.minimum(self.due_from, self.due)
        return frozen(np.where(opens == NEVER_DUE, 0, opens))

    @cached_property
    def speed_factors(self) -> Floats:
        """The factor on the time, ``[machine, speed]``. Past its last, a machine keeps to that."""
        return frozen(self._by_speed[:, :, 0])

    @cached_property
    def speed_power(self) -> Floats:
        """The power while processing, likewise."""
        power = self._by_speed[:, :, 1]
        return frozen(np.where(np.isnan(power), self.power_kw[:, None], power))

    @cached_property
    def speed_counts(self) -> Ints:
        """The most speeds that a machine offers each operation, ``[job, stage]``; at least 1."""
        counts = np.where(self.times > 0, list(map(len, self.speeds)), 0)
        return frozen(np.maximum.reduceat(counts, self.first_machine[:-1], axis=1).clip(1))

    @cached_property
    def first_machine(self) -> Ints:
        """The number of each stage's first machine, and then the number of machines."""
        return frozen(np.concatenate([[0], np.cumsum(self.machine_counts)]))

    @cached_property
    def stage_of(self) -> Ints:
        """The stage of each machine."""
        return frozen(np.repeat(np.arange(self.n_stages), self.machine_counts))

    @cached_property
    def eligible_counts(self) -> Ints:
        """How many machines can take each operation, ``[job, stage]``."""
        counts = np.add.reduceat(self.times > 0, self.first_machine[:-1], axis=1, dtype=np.int64)
        return frozen(counts)

    @cached_property
    def longest_loads(self) -> Ints:
        """The slowest time plus the longest setup, ``[job, machine]``; 0 where not eligible."""
        longest = np.vstack([self.setup_tables.max(axis=1), np.zeros(self.n_jobs, np.int64)])
        times = self.times
        if any(self.speeds):
            times = _multiplied(times, self.speed_factors.max(axis=1))
        return frozen(np.where(times > 0, times + longest[self.setup_table_of].T, 0))

    @cached_property
    def horizon(self) -> int:
        """A time, in ticks, by which every schedule without needless waiting has ended."""
        spans = self.longest_loads
        if "transport" in self.features:
            spans = spans + np.where(spans > 0, self.transport.max(axis=1), 0)
        if "shifts" in self.features:
            spans, loads = spans.astype(object), self.longest_loads.astype(object)  # no overflow
            for machine, own in enumerate(self.working_time):
                weeks = -(-loads[:, machine] // (own.work_per_period or 1))
                if "max_wait" in self.features:  # a week to find a way, and as long again to go it
                    spans[:, machine] += 2 * (weeks + 1) * own.period
                else:
                    spans[:, machine] += weeks * (own.period - own.work_per_period)
        by_stage = np.maximum.reduceat(spans, self.first_machine[:-1], axis=1)
        return max(int(self.release.max()), self.regular_from) + sum(by_stage.sum(axis=1).tolist())

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the content. Names and notes are no part of it, nor dates but for shifts."""
        return fingerprint_of(self)

    def extra_of(self, owner: Owner) -> Mapping[str, Floats]:
        """Return the user's own fields of each ``job``, ``stage`` or ``machine``, or the ``shop``.

        Each owner has a number, a list or a matrix, with NaN where none is given. Except for the
        shop, the first axis counts the owners. Nothing is converted to ticks.

        Parameters
        ----------
        owner
            ``job``, ``stage``, ``machine`` or ``shop``.
        """
        if owner not in OWNERS:
            raise InputError(f"Extra fields have no owner '{owner}'. {suggest(owner, OWNERS)}")
        others = self.other_extra.get(owner, {})
        return {**self.extra, **others} if owner == "job" else others

    def machines_of(self, stage: int) -> range:
        """Return the numbers of a stage's machines.

        Parameters
        ----------
        stage
            Counted from 0.
        """
        return range(self.first_machine[stage], self.first_machine[stage + 1])

    def breaks_of(self, machine: int, until: int) -> Ints:
        """Return rows of ``[from, to]`` for a machine's breaks, and the time between its shifts.

        They are in ticks, and in order.

        Parameters
        ----------
        machine
            Its number in the whole shop.
        until
            The time, in ticks, at which the rows are cut off.
        """
        return self.working_time[machine].breaks_until(until)

    def time_off(self, machine: int, until: int) -> Ints:
        """As `breaks_of`, joined with the machine's downtime.

        Parameters
        ----------
        machine, until
            As for `breaks_of`.
        """
        downtime = np.minimum(self.downtime[machine], until)
        return merged(np.vstack([self.breaks_of(machine, until), downtime]))

    def time_at(self, job: ArrayLike, machine: ArrayLike, speed: ArrayLike) -> Ints:
        """Return processing times at some speeds, in ticks. The arguments broadcast.

        Parameters
        ----------
        job, machine
            Their numbers in the whole shop.
        speed
            A place among the machine's speeds, from 0.
        """
        job, machine, speed = map(np.asarray, (job, machine, speed))
        times = self.times[job, machine]
        return _multiplied(times, self.speed_factors[machine, speed]) if any(self.speeds) else times

    def setup_time(self, machine: int, previous: int, job: int) -> int:
        """Return the sequence-dependent setup time before a job, in ticks.

        Parameters
        ----------
        machine
            Its number in the whole shop.
        previous
            The job that it ran last, or −1 if it is unused.
        job
            The job that it runs next.
        """
        table = self.setup_table_of[machine]
        return 0 if table < 0 else int(self.setup_tables[table, previous, job])

    def date_of(self, ticks: int, *, end: bool = False) -> datetime:
        """Return the date and hour of a time.

        Parameters
        ----------
        ticks
            Working time since the calendar's start.
        end
            Whether work ends then. A time at a break then falls before the break.
        """
        time = int(ticks) / self.ticks_per_unit
        return self._known_calendar().moment_at(time, self.time_unit, end=end)

    def time_of(self, moment: datetime) -> float:
        """Return the working time from the start to a moment, in the instance's unit.

        Parameters
        ----------
        moment
            A date and hour. The instance needs a calendar.
        """
        return self._known_calendar().working_seconds(moment) / self._calendar_seconds()

    @cached_property
    def _by_speed(self) -> Floats:
        most = max(1, *map(len, self.speeds))
        listed = [[speed[1:] for speed in own] or [(1.0, np.nan)] for own in self.speeds]
        return np.array([own + own[-1:] * (most - len(own)) for own in listed], np.float64)

    def _known_calendar(self) -> Calendar:
        if self.calendar is None:
            raise InputError(f"{self.name} has no start date; give one with instance.start.")
        return self.calendar

    def _calendar_seconds(self) -> int:
        return seconds_per_unit(self.time_unit, self.calendar)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.n_jobs} jobs, machines {self.machine_counts}>"

    def _repr_html_(self) -> str:
        from hfsbench.notebooks.display import instance_html

        return instance_html(self)
