"""Reading a schedule from a table that any program, or any person, may have written.

`table` and `sequences` find the rows, `placing` matches them with operations, and `times` and
`speeds` read their cells.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.schedules.reading.placing import PlacedRows
from hfsbench.schedules.reading.sequences import find_sequences, labelled_lines
from hfsbench.schedules.reading.speeds import read_speeds
from hfsbench.schedules.reading.table import (
    TIMES,
    ScheduleTable,
    SheetTable,
    find_tables,
    joined,
    no_table,
    splits,
)
from hfsbench.schedules.reading.times import TimeColumns
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.derived import with_finer_ticks
from hfsbench.shop.fields import UNLIMITED
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.ticks import MOST_DECIMALS, check_span, choose_scale
from hfsbench.tables.encoding import decode
from hfsbench.tables.files import errors_naming, read_content
from hfsbench.tables.grid import Sheet, name_in, shown
from hfsbench.tables.workbook import is_workbook, read_workbook

_FEATURE_OF_COLUMN = {"leave": "buffer", "speed": "speeds"}  # without it, the column is left out


class Removed(NamedTuple):
    """An operation whose job or machine the shop no longer has. Times are in the shop's unit."""

    job: str
    machine: str
    begin: float = np.inf
    end: float = np.inf


@dataclass(frozen=True)
class ParsedSchedule:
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
) -> ParsedSchedule:
    """Read a schedule from a text file or a workbook. Every error starts with the file's path.

    Parameters
    ----------
    written_for
        For a plan from before the shop was edited, the shop as it was then, or else the same one.
        Numbers count in its working time, and unknown jobs and machines are then no faults.
    """
    with errors_naming(path):
        table, other_tables, other_sheets = _find(path, instance)
        for column, feature in _FEATURE_OF_COLUMN.items():
            if feature not in instance.features:
                for part in (*table.parts, *other_tables):
                    part.columns.pop(column, None)
                    part.twins.pop(column, None)
        placed = PlacedRows(table, instance, allows_unknown=written_for is not None)
        used = set(table.columns)
        if table.is_timed:
            reader = TimeColumns(table, instance, written_for)
            parsed = _from_times(placed, reader)
            for other in other_tables:
                parsed.faults.extend(_edited_dates(joined([other]), written_for or instance))
            used -= {"position"} if reader.used_days else {"position", "day"}
        else:
            parsed = _from_sequences(placed)
        if other_sheets:
            parsed.notes.insert(0, f"Sheets left out: {listing(other_sheets)}.")
        if unused := table.unused(used, has_twins=instance.calendar is not None):
            parsed.notes.insert(0, f"Columns left out: {listing(unused)}.")
        return parsed


def _find(path: Path, shop: Instance) -> tuple[ScheduleTable, list[SheetTable], list[str]]:
    """Return the schedule's table, the tables with times on other sheets, and those sheets."""
    content = read_content(path)
    if is_workbook(content):
        book = sorted(read_workbook(content), key=lambda sheet: sheet.hidden)
        parts = find_tables(book, shop, timed=True)
        visible = [part for part in parts if not part.sheet.hidden]
        table = joined(visible or parts) if parts else find_sequences(book, shop)
        if table is None:
            raise no_table(book)
        read = [part.sheet for part in table.parts]
        others = [shown(sheet.name) for sheet in book if sheet.rows and sheet not in read]
        return table, [part for part in visible if part.sheet not in read], others
    text = decode(content)[0]
    sheets: list[Sheet] = []
    for sheet in splits(text):
        if parts := find_tables([sheet], shop, timed=True):
            return joined(parts), [], []
        sheets.append(sheet)
    if table := find_sequences(labelled_lines(text, shop) or sheets[-1:], shop):
        return table, [], []
    raise no_table(sheets)


def _edited_dates(table: ScheduleTable, shop: Instance) -> list[str]:
    """A date that was changed on a sheet that is not read must not go unnoticed."""
    reader, sheet = TimeColumns(table, shop), shown(table.parts[0].sheet.name)
    return [
        f"Row {table.place(row)} of {sheet} {problem}"
        for row in table.rows
        if (problem := reader.disagreement(row))
    ]


def _from_sequences(placed: PlacedRows) -> ParsedSchedule:
    """Time the sequences. Where no times keep to the limits on waiting, the checker says why."""
    shop, columns = placed.shop, placed.table.columns
    by = "by their positions" if "position" in columns else "in the order listed"
    placed.notes.append(
        f"It has no times, so each machine takes its jobs {by}, and each as early as it can."
    )
    speed = None
    if "speed" in columns:
        no_times = np.full(len(placed.rows), np.nan)
        speed = read_speeds(placed, no_times, no_times)
    elif "speeds" in shop.features:
        placed.notes.append("Each machine runs at its first speed.")
    sequences = [placed.job[placed.machine == each].tolist() for each in range(shop.n_machines)]
    try:
        schedule = Schedule.from_sequences(shop, sequences, speed=speed)
    except InputError as error:
        placed.faults.append(str(error))
        unlimited = np.full(shop.n_stages, UNLIMITED)
        free = Schedule.from_sequences(
            replace(shop, buffer=unlimited, max_wait=unlimited), sequences, speed=speed
        )
        schedule = Schedule(
            shop, free.machine, free.setup_start, free.start, free.end, speed=free.speed
        )
    removed = [
        Removed(name_in(row.cell("job")), name_in(row.cell("machine"))) for row in placed.unknown
    ]
    return ParsedSchedule(schedule, placed.faults, placed.notes, removed=removed)


def _from_times(placed: PlacedRows, reader: TimeColumns) -> ParsedSchedule:
    times = reader.read_all(placed)
    written = times[~np.isnan(times)]
    for row in placed.rows:
        if problem := reader.disagreement(row):
            placed.add_fault(row, problem)
    speed = read_speeds(placed, times[1], times[2]) if "speeds" in placed.shop.features else None
    removed = []
    for row in placed.unknown:
        own = [reader.time(row, column) for column in TIMES if row.has_time(column)]
        job, machine, stage = (name_in(row.cell(each)) for each in ("job", "machine", "stage"))
        removed.append(Removed(job, machine or stage, min(own, default=0), max(own, default=0)))
    placed.notes += reader.notes(written)
    schedule = _assemble(placed, times, speed)
    return ParsedSchedule(schedule, placed.faults, placed.notes, written, reader.has_dates, removed)


def _assemble(placed: PlacedRows, times: Floats, speed: Ints | None) -> Schedule:
    """Make a schedule of the `TIMES` of each row, and fill in those that are NaN."""
    rounded = np.round(np.nan_to_num(times), MOST_DECIMALS)
    scale = max(choose_scale([np.abs(rounded)])[0], placed.shop.ticks_per_unit)
    check_span(np.abs(rounded).max(initial=0) * scale, scale)
    shop = with_finer_ticks(placed.shop, scale)
    setup_start, start, end, leave = map(placed.by_operation, np.rint(rounded * scale))
    has_setup_start, _, has_end, has_leave = map(placed.by_operation, ~np.isnan(times))
    machine = placed.by_operation(placed.machine - shop.first_machine[placed.stage], elsewhere=-1)

    implied = Schedule.from_starts(shop, machine, start, speed=speed)
    if np.any((implied.setup_start < start) & (has_setup_start == 0)):
        placed.notes.append(
            "A setup without a setup_start is taken to end as its operation starts."
        )
    setup_start = np.where(has_setup_start, setup_start, implied.setup_start)
    end = np.where(has_end, end, implied.end)
    schedule = Schedule(shop, machine, setup_start, start, end, speed=implied.speed)
    if "buffer" not in shop.features:
        return schedule
    if np.isnan(times[3]).any():
        placed.notes.append(
            "A job without a leave is taken to leave its machine as soon as it can."
        )
    return replace(schedule, leave=np.where(has_leave, leave, schedule.leave))
