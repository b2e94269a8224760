"""Checking a plan whose times were rounded, as to the minute, and finding its exact ones."""

from dataclasses import replace

import numpy as np

from hfsbench.schedules.clock import has_rounded_ticks
from hfsbench.schedules.reading import ParsedSchedule
from hfsbench.shop.calendar import seconds_per_unit
from hfsbench.shop.fields import UNLIMITED
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.verify.operations import Operations
from hfsbench.verify.rules import broken_rules, broken_times

_NOISE = 1e-6  # of a unit, to which times are read


def checked(
    parsed: ParsedSchedule,
    sequencing: str = "fifo",
    *,
    exact: bool = False,
    is_partial: bool = False,
) -> ParsedSchedule:
    """Add the broken rules to the faults that were found in reading a schedule.

    Unless ``exact``, what rounding explains is no fault. If there is no other, the schedule gets
    the nearest exact times in the same sequences, and is then held to the rules in full. From a
    partial schedule, operations may be missing.
    """

    def broken(schedule: Schedule, tolerance: int = 0) -> list[str]:
        operations = Operations(schedule, tolerance, shows_dates=parsed.has_dates)
        if is_partial:
            return list(broken_times(operations))
        return list(broken_rules(schedule, operations, sequencing=sequencing))

    schedule, notes = parsed.schedule, parsed.notes
    rules = broken(schedule)
    # A lone wrong number is a mistake. Rounding shows in many places, or in the form of a date.
    may_be_rounded = not exact and len(rules) > (0 if parsed.has_dates else 1)
    step, name = rounding_step(parsed) if may_be_rounded else (0, "")
    if step and len(beyond := broken(schedule, step)) < len(rules):
        note = f"Its times are taken as rounded to {name}."
        if beyond or parsed.faults:
            rules = beyond
            notes = [f"{note} What that explains is not listed; check --exact lists it.", *notes]
        elif exactly := _retimed(schedule, step):
            shift = np.abs([exactly.start - schedule.start, exactly.end - schedule.end])
            most = shift[:, schedule.machine >= 0].max() * _seconds_per_tick(schedule.instance)
            by = f"{most:.2g} s" if most < 60 else f"{most / 60:.1f} minutes"
            notes = [f"{note} The figures are for the exact ones, at most {by} away.", *notes]
            schedule, rules = exactly, broken(exactly)
    return replace(parsed, schedule=schedule, faults=[*parsed.faults, *rules], notes=notes)


def _seconds_per_tick(shop: Instance) -> float:
    return seconds_per_unit(shop.time_unit, shop.calendar) / shop.ticks_per_unit


def rounding_step(parsed: ParsedSchedule) -> tuple[int, str]:
    """Return the step, in ticks, that the file's times keep to and the shop's own do not."""
    shop = parsed.schedule.instance
    unit = seconds_per_unit(shop.time_unit, shop.calendar)
    steps = {10.0**-digits: f"{10.0**-digits:g} {shop.time_unit}s" for digits in range(5)}
    steps |= {1 / unit: "the second", 60 / unit: "the minute"}
    limits = shop.max_wait[shop.max_wait < UNLIMITED]
    speeds = range(shop.speed_factors.shape[1])
    jobs, machines = np.indices(shop.times.shape)
    own = [shop.time_at(jobs, machines, speed) for speed in speeds]
    own += [shop.setup_tables, shop.release, shop.transport_table, limits]
    own += [*shop.downtime, *shop.breaks]

    def keeps_to(times: np.ndarray, step: float) -> bool:
        return bool((np.abs(times - np.rint(times / step) * step) <= _NOISE).all())

    for step in sorted(steps, reverse=True):
        if step <= 60 / unit and len(parsed.written) and keeps_to(parsed.written, step):
            if all(keeps_to(ticks / shop.ticks_per_unit, step) for ticks in own):
                break
            return int(np.ceil(step * shop.ticks_per_unit - _NOISE)), steps[step]
    if parsed.has_dates and has_rounded_ticks(shop):  # the shop's own were rounded, and add up
        return int(np.ceil(1 / _seconds_per_tick(shop))), "the second"
    return 0, ""


def _retimed(rounded: Schedule, step: int) -> Schedule | None:
    """Keep the sequences. An operation follows at once if it nearly did, or keeps its start."""
    # These load numba, which checking alone does without.
    from hfsbench.kernels.links import END, LEAST_END
    from hfsbench.schedules.timing import Timer, least_ends, timetable_of

    shop, timetable = rounded.instance, timetable_of(rounded)
    timer = Timer(shop)

    timetable[LEAST_END] = least_ends(rounded, rounded.start - step)
    if not timer.time(timetable, rounded.start):
        return None
    earliest = timetable.copy()
    waits = timetable[END] == timetable[LEAST_END]
    timetable[LEAST_END] = np.where(waits, least_ends(rounded, rounded.start), timetable[LEAST_END])
    # Keeping a rounded start may push an operation past a downtime or a due date.
    fits = timer.time(timetable, rounded.start)
    schedule, early = timer.schedule(timetable), timer.schedule(earliest)
    newly_late = (schedule.completion > shop.due) & (rounded.completion <= shop.due)
    newly_late &= early.completion <= shop.due
    is_pushed = (timetable[END] - np.maximum(earliest[END], rounded.end) > step).any()
    return schedule if fits and not is_pushed and not newly_late.any() else early
