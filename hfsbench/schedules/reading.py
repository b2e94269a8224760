"""From the rows of a file to a schedule, and to what is wrong with the rows themselves."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.schedules.placing import place_rows
from hfsbench.schedules.sequences import find_sequences, labelled_lines
from hfsbench.schedules.speeds import duration_errors, read_speeds
from hfsbench.schedules.table import (
    TIMES,
    Block,
    ScheduleTable,
    find_blocks,
    joined,
    no_table,
    splits,
)
from hfsbench.schedules.times import TimeReader, error_at
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.derived import with_finer_ticks
from hfsbench.shop.fields import UNLIMITED
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.ticks import MOST_DECIMALS, check_span, choose_scale
from hfsbench.tables.cells import decimal_marks
from hfsbench.tables.encoding import decode
from hfsbench.tables.files import errors_naming, read_content
from hfsbench.tables.grid import Sheet, name_in, shown
from hfsbench.tables.workbook import is_workbook, read_workbook

_EXACT = 1e-3  # ticks
_DAY_ZERO = datetime(1899, 12, 30)  # of spreadsheets


class Removed(NamedTuple):
    """An operation whose job or machine the shop no longer has. Times are in the shop's unit."""

    job: str
    machine: str
    begin: float
    end: float


@dataclass(frozen=True)
class Reading:
    """A schedule as a file has it, not yet checked against the shop's rules.

    Attributes
    ----------
    schedule
        Its instance counts finer ticks than the one given, if the file's decimals need them.
    faults
        The rows that have no place in it, and why.
    notes
        What was assumed or left out.
    written
        All the times that the file gives, in the instance's unit; none if it has only sequences.
    has_dates
        Whether it gives them as dates.
    removed
        In a plan for an earlier state of the shop, the operations that have no place any more.
    """

    schedule: Schedule
    faults: list[str]
    notes: list[str]
    written: Floats = field(default_factory=lambda: np.zeros(0))
    has_dates: bool = False
    removed: list[Removed] = field(default_factory=list)


def read_any_schedule(
    path: Path, instance: Instance, *, written_for: Instance | None = None
) -> Reading:
    """Read a schedule from a text file or a workbook. Every error starts with the file's path.

    Parameters
    ----------
    written_for
        For a plan from before the shop was edited, the shop as it was then, or else the same one.
        Numbers count in its working time, and unknown jobs and machines are then no faults.
    """
    with errors_naming(path):
        table, other_blocks, other_sheets = _find(path, instance)
        unread = {"leave": "buffer", "speed": "speeds"}
        for block in (*table.blocks, *other_blocks):
            for column in (c for c, feature in unread.items() if feature not in instance.features):
                block.columns.pop(column, None)
                block.twins.pop(column, None)
        faults: list[str] = []
        notes: list[str] = []
        unknown: list[int] | None = None if written_for is None else []
        placed = place_rows(table, instance, faults, notes, unknown)
        reader = TimeReader(table, instance, written_for)
        if "start" in table.columns:
            reading = _timed(table, instance, placed, reader, faults, notes, unknown or [])
            for block in other_blocks:
                faults += _disagreements(joined([block]), written_for or instance)
            used = table.columns - {"position", *(() if reader.used_days else ["day"])}
        else:
            reading = _sequenced(table, instance, placed, faults, notes, unknown or [])
            used = table.columns
        if other_sheets:
            notes.insert(0, f"Sheets left out: {listing(other_sheets)}.")
        if unused := table.unused(used, has_twins=instance.calendar is not None):
            notes.insert(0, f"Columns left out: {listing(unused)}.")
        return reading


def _find(path: Path, shop: Instance) -> tuple[ScheduleTable, list[Block], list[str]]:
    """Return the schedule's table, the tables with times on other sheets, and those sheets."""
    content = read_content(path)
    if is_workbook(content):
        book = sorted(read_workbook(content), key=lambda sheet: sheet.hidden)
        blocks = find_blocks(book, shop, timed=True)
        visible = [block for block in blocks if not block.sheet.hidden]
        table = joined(visible or blocks) if blocks else find_sequences(book, shop)
        if table is None:
            raise no_table(book)
        read = [block.sheet for block in table.blocks]
        others = [shown(sheet.name) for sheet in book if sheet.rows and sheet not in read]
        return table, [block for block in visible if block.sheet not in read], others
    text = decode(content)[0]
    sheets: list[Sheet] = []
    for sheet in splits(text):
        if blocks := find_blocks([sheet], shop, timed=True):
            return joined(blocks), [], []
        sheets.append(sheet)
    if table := find_sequences(labelled_lines(text, shop) or sheets[-1:], shop):
        return table, [], []
    raise no_table(sheets)


def _timed(
    table: ScheduleTable,
    shop: Instance,
    placed: Ints,
    reader: TimeReader,
    faults: list[str],
    notes: list[str],
    unknown: list[int],
) -> Reading:
    times, thousands = _read_times(table, reader, shop, placed)
    _refuse_serial_dates(shop, times[~np.isnan(times)])
    for row in placed[0].tolist():
        if disagreement := reader.disagreement(row, thousands):
            faults.append(f"Row {table.place(row)} {disagreement}")
    speeds: Ints = np.zeros(placed.shape[1], np.int64)
    if "speeds" in shop.features:
        errors = duration_errors(shop, placed, times[1], times[2])
        speeds = read_speeds(table, shop, placed, errors, faults, notes)
    removed = []
    for row in unknown:
        own = [reader.time(row, each, thousands) for each in TIMES if reader.is_given(row, each)]
        job, machine, stage = (name_in(table.cell(row, c)) for c in ("job", "machine", "stage"))
        removed.append(Removed(job, machine or stage, min(own, default=0), max(own, default=0)))
    if reader.has_dates and reader.is_month_first is not None:
        first = "month" if reader.is_month_first else "day"
        notes.append(f"Dates are read with the {first} first, which puts them nearest the start.")
    if closed := [table.place(row) for row in dict.fromkeys(reader.outside_hours)]:
        notes.append(
            f"The shop is closed at a time in row(s) {listing(closed, 5)}; it runs "
            f"{shop.calendar}. Only its working hours are counted."
        )
    if not reader.has_dates and _has_more_decimals(times[~np.isnan(times)]):
        notes.append(f"Times are rounded to {MOST_DECIMALS} decimals.")
    schedule = _assemble(shop, placed, times, speeds, notes)
    return Reading(schedule, faults, notes, times[~np.isnan(times)], reader.has_dates, removed)


def _refuse_serial_dates(shop: Instance, times: Floats) -> None:
    """A date that has lost its format is the days since 1900, which could pass for a time."""
    if shop.calendar and len(times) > 1:
        days = times - (shop.calendar.start - _DAY_ZERO).days
        if days.min() >= -1 and days.max() < 366 and not shop.release.all():
            raise InputError(
                f"Times such as {times[0]:.10g} look like dates that have lost their format. "
                "Format them as dates, and save the file again."
            )


def _disagreements(table: ScheduleTable, shop: Instance) -> list[str]:
    """A date that was changed on a sheet that is not read must not go unnoticed."""
    reader, sheet = TimeReader(table, shop), shown(table.blocks[0].sheet.name)
    found = {row: reader.disagreement(row, "") for row in range(len(table.rows))}
    return [f"Row {table.place(row)} of {sheet} {text}" for row, text in found.items() if text]


def _sequenced(
    table: ScheduleTable,
    shop: Instance,
    placed: Ints,
    faults: list[str],
    notes: list[str],
    unknown: list[int],
) -> Reading:
    """Time the sequences. Where no times keep to the limits on waiting, the checker says why."""
    by = "by their positions" if "position" in table.columns else "in the order listed"
    notes.append(
        f"It has no times, so each machine takes its jobs {by}, and each as early as it can."
    )
    for row, job, machine in placed.T[shop.times[placed[1], placed[2]] == 0].tolist():
        faults.append(
            f"Row {table.place(row)} has job '{shop.job_names[job]}' on "
            f"'{shop.machine_names[machine]}', which cannot take it."
        )
    placed = placed[:, shop.times[placed[1], placed[2]] > 0]
    _, job, machine = placed
    speed = np.zeros((shop.n_jobs, shop.n_stages), np.int64)
    if "speed" in table.columns:
        no_ends = np.full((len(job), shop.speed_factors.shape[1]), np.nan)
        speed[job, shop.stage_of[machine]] = read_speeds(
            table, shop, placed, no_ends, faults, notes
        )
    elif "speeds" in shop.features:
        notes.append("Each machine runs at its first speed.")
    sequences = [job[machine == each].tolist() for each in range(shop.n_machines)]
    try:
        schedule = Schedule.from_sequences(shop, sequences, speed=speed)
    except InputError as error:
        faults.append(str(error))
        unlimited = np.full(shop.n_stages, UNLIMITED)
        free = Schedule.from_sequences(
            replace(shop, buffer=unlimited, max_wait=unlimited), sequences, speed=speed
        )
        schedule = Schedule(shop, free.machine, free.setup_start, free.start, free.end, speed=speed)
    names = ([name_in(table.cell(row, c)) for c in ("job", "machine")] for row in unknown)
    removed = [Removed(job, machine, np.inf, np.inf) for job, machine in names]
    return Reading(schedule, faults, notes, removed=removed)


def _read_times(
    table: ScheduleTable, reader: TimeReader, shop: Instance, placed: Ints
) -> tuple[Floats, str]:
    """Return the `TIMES` of each operation, NaN where not given, and any mark of thousands."""
    rows = placed[0].tolist()

    def read(thousands: str) -> Floats:
        times = np.full((len(TIMES), len(rows)), np.nan)
        for at, column in enumerate(TIMES):
            for place, row in enumerate(rows if column in table.columns else ()):
                is_needed = column in ("start", "end") and column in table.rows[row].block.columns
                if is_needed or reader.is_given(row, column):
                    times[at, place] = reader.time(row, column, thousands)
        check_span(np.abs(times[~np.isnan(times)]).max(initial=0), 1)
        return times

    cells = {(row, column): table.cell(row, column) for row in rows for column in TIMES}
    marks = {cell.doubtful_mark: place for place, cell in cells.items()}
    certain = decimal_marks(cells.values())
    ambiguous = [mark for mark in ".," if mark in marks and mark not in certain]
    if not ambiguous:
        return read(""), ""
    # The wrong reading of a mark spoils the durations, which the instance knows.
    readings = {mark: read(mark) for mark in ("", *ambiguous)}
    right = {mark: _right_durations(shop, placed, times) for mark, times in readings.items()}
    best = [mark for mark in right if right[mark] == max(right.values())]
    separator = table.blocks[0].sheet.separator
    if len(best) == 1 or (ambiguous == ["."] and separator == "," and "" in best):
        return readings[best[0]], best[0]
    row, column = marks[ambiguous[0]]
    text = table.cell(row, column).text
    problem = f"'{text}' may be a decimal or thousands. Add a column end."
    raise error_at(table.rows[row], column, problem)


def _right_durations(shop: Instance, placed: Ints, times: Floats) -> int:
    """Count the operations that last their processing time at some speed, breaks apart."""
    errors = duration_errors(shop, placed, times[1], times[2])
    return int((errors < _EXACT).any(axis=1).sum())


def _has_more_decimals(times: Floats) -> bool:
    return not np.allclose(np.round(times, MOST_DECIMALS), times, rtol=1e-14, atol=1e-9)


def _assemble(
    shop: Instance, placed: Ints, times: Floats, speeds: Ints, notes: list[str]
) -> Schedule:
    given = ~np.isnan(times)
    rounded = np.round(np.nan_to_num(times), MOST_DECIMALS)
    scale = max(choose_scale([np.abs(rounded)])[0], shop.ticks_per_unit)
    check_span(np.abs(rounded).max(initial=0) * scale, scale)
    shop = with_finer_ticks(shop, scale)
    ticks = np.rint(rounded * scale).astype(np.int64)

    _, job, unit = placed
    stage = shop.stage_of[unit]
    machine = np.full((shop.n_jobs, shop.n_stages), -1)
    start, speed = np.zeros_like(machine), np.zeros_like(machine)
    speed[job, stage] = speeds
    machine[job, stage], start[job, stage] = unit - shop.first_machine[stage], ticks[1]
    implied = Schedule.from_starts(shop, machine, start, speed=speed)
    setup_start, end = implied.setup_start.copy(), implied.end.copy()
    for array, at in ((setup_start, 0), (end, 2)):
        array[job[given[at]], stage[given[at]]] = ticks[at, given[at]]
    if ((setup_start < start)[job, stage] & ~given[0]).any():
        notes.append("A setup without a setup_start is taken to end as its operation starts.")
    schedule = Schedule(shop, machine, setup_start, start, end, speed=speed)
    if "buffer" not in shop.features:
        return schedule
    if not given[3].all():
        notes.append("A job without a leave is taken to leave its machine as soon as it can.")
    leave = schedule.leave.copy()
    leave[job[given[3]], stage[given[3]]] = ticks[3, given[3]]
    return replace(schedule, leave=leave)
