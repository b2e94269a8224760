"""Lists of downtime and of breaks on certain dates."""

from datetime import datetime, time, timedelta
from functools import cache

import numpy as np

from hfsbench.instances.spreadsheets.amounts import unit_of
from hfsbench.instances.spreadsheets.due_dates import Dates
from hfsbench.instances.spreadsheets.machine_facts import working_time
from hfsbench.instances.spreadsheets.rules.spans import (
    Context,
    Span,
    date_columns,
    dates_in,
    is_dated,
    minute_of_day,
    spans_about,
)
from hfsbench.instances.spreadsheets.side_tables import SideTable
from hfsbench.shop.arrays import Floats
from hfsbench.shop.calendar import SECONDS_PER_UNIT, seconds_per_unit
from hfsbench.shop.working_time import merged
from hfsbench.tables import words
from hfsbench.tables.cells import Kind
from hfsbench.tables.grid import Table, shown

_Window = tuple[datetime, datetime] | tuple[float, float]  # dates, or working time
Windows = dict[int, list[_Window]]  # by machine
_LONGEST = 1e9  # seconds


def read_windows(topic: str, sides: list[SideTable], context: Context) -> Windows:
    """Read the ``downtime`` or the ``breaks``. A row that cannot be read is left out."""
    windows: Windows = {}
    machines = context.machines
    for side, span in spans_about(topic, sides):
        table, owners = side.table, machines.columns_in(side.table)
        lengths = side.columns_headed("time", topic, *words.TIME_UNITS)
        lengths = [c for c in lengths if c not in span.begins and unit_of(table, c)]
        lengths = [] if span.ends else lengths[:1]
        columns, dated = [*span.begins, *span.ends, *lengths], is_dated(table, span)
        titled = [n for n in machines.owners if any(words.contains_name(t, n) for t in side.titles)]
        if not (span.ends or lengths) or span.begins[0] in side.used:
            continue
        if not owners and len(titled) != 1:
            context.decline(side, columns, "it needs a column 'Machine', which may say 'all'")
            continue
        if not context.may_read(side, columns, is_dated=dated):
            continue
        reader = context.dates(dates_in(table)) if dated else None
        has_unit = dated or all(unit_of(table, column) for column in columns)
        how = "" if has_unit else f", in {context.amounts.plain_unit}s from the start"
        for row in table.rows:
            is_empty = all(table.at(row, c).kind in (Kind.BLANK, Kind.NONE) for c in columns)
            if is_empty and not side.is_titled(topic):
                continue  # a list of all machines has few that are down
            with context.log.leaving_out(side.row_name(row)):
                own = machines.named_at(table, row, owners) if owners else None
                window = _window(table, row, span, lengths, reader, context)
                for machine in own or machines.owners[titled[0]]:
                    windows.setdefault(machine, []).append(window)
                context.log.record(topic.capitalize(), f"{topic} from {side.name}{how}", "rules")
        side.used.update([*columns, *owners, *date_columns(table)[:1]])
    return windows


def in_working_time(windows: Windows, context: Context) -> dict[int, Floats]:
    """Join the windows that overlap, and drop what lies before the start or in closed hours."""
    calendar = context.calendar
    length = seconds_per_unit(context.amounts.unit, calendar)

    @cache
    def time_of(moment: datetime | float) -> float:
        if not isinstance(moment, datetime):
            return moment
        assert calendar  # no date is read without one
        return round(max(calendar.working_seconds(moment), 0) / length, 6)

    return {
        machine: merged(np.array([list(map(time_of, window)) for window in own]))
        for machine, own in windows.items()
    }


def written_windows(windows: list[_Window]) -> list[tuple[str, str]]:
    """Return one machine's windows as dates, in order; none if any is given in working time."""
    if not all(isinstance(begin, datetime) for begin, _ in windows):
        return []
    joined = merged(np.array(windows, "datetime64[s]")).tolist()
    return [(str(begin).removesuffix(":00"), str(end).removesuffix(":00")) for begin, end in joined]


def _window(
    table: Table, row: int, span: Span, lengths: list[int], reader: Dates | None, context: Context
) -> _Window:
    for columns in (span.begins, span.ends or lengths):
        if all(table.at(row, column).kind in (Kind.BLANK, Kind.NONE) for column in columns):
            raise table.error(row, columns[0], f"{table.column_name(columns[0])} is empty.")
    last = (span.ends or lengths)[0]
    if reader is None or context.calendar is None:
        begin, end = (
            _since_start(table, row, column, context) for column in (span.begins[0], last)
        )
        end += begin if lengths else 0
        if end <= begin:
            raise table.error(row, last, "it must end after it begins.")
        return begin, end
    first, has_hour = _moment(table, row, span.begins, date_columns(table)[:1], reader)
    if lengths:
        if not has_hour:
            raise table.error(row, span.begins[0], "its beginning has no hour.")
        length = context.amounts.time(table, row, last, unit_of(table, last))
        after = first + timedelta(
            seconds=min(length * SECONDS_PER_UNIT[context.amounts.unit], _LONGEST)
        )
    else:
        after, has_hour = _moment(
            table, row, span.ends, [*span.begins, *date_columns(table)], reader
        )
        has_date = any(table.at(row, column).kind is Kind.DATE for column in span.ends)
        if not has_hour:
            after = context.calendar.end_of(after.date())
        elif not has_date and after < first:  # from 22:00 to 06:00
            after += timedelta(1)
    if after <= first:
        raise table.error(row, last, "it must end after it begins.")
    if after <= context.calendar.start:
        raise table.error(row, last, "it ends before the start.")
    return first, after


def _since_start(table: Table, row: int, column: int, context: Context) -> float:
    cell, unit = table.at(row, column), unit_of(table, column)
    if cell.kind is Kind.CLOCK or (context.calendar and not (unit or cell.unit)):
        raise table.error(row, column, f"{shown(cell.text)} has no date. Write 2026-03-02 12:00.")
    return working_time(table, row, column, unit, context.amounts)


def _moment(
    table: Table, row: int, columns: list[int], others: list[int], reader: Dates
) -> tuple[datetime, bool]:
    """Read a date and an hour, and tell whether there is an hour. The date may be in ``others``."""
    dated = [c for c in (*columns, *others) if table.at(row, c).kind is Kind.DATE]
    clocks = [c for c in columns if table.at(row, c).kind not in (Kind.DATE, Kind.BLANK, Kind.NONE)]
    if not dated:
        text = table.at(row, columns[0]).text
        raise table.error(row, columns[0], f"{shown(text)} is no date, such as 2026-03-02 12:00.")
    moment, has_hour = reader.at(table, row, dated[0])
    if not clocks:
        return moment, has_hour
    minutes = minute_of_day(table, row, clocks[0])
    return datetime.combine(moment.date(), time()) + timedelta(minutes=minutes), True
