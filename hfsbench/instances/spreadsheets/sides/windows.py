"""Lists of downtime and of breaks on certain dates."""

from datetime import datetime, time, timedelta
from functools import cache

import numpy as np

from hfsbench.instances.spreadsheets.columns import Column, TableCell
from hfsbench.instances.spreadsheets.dates import DateReader, time_of
from hfsbench.instances.spreadsheets.sides.side_table import RuleContext
from hfsbench.instances.spreadsheets.sides.spans import (
    DAY,
    Span,
    date_columns,
    dates_in,
    minute_of_day,
    point_out_afternoon,
    spans_about,
)
from hfsbench.shop.arrays import Floats
from hfsbench.shop.working_time import merged
from hfsbench.tables import words

_Window = tuple[datetime, datetime] | tuple[float, float]  # dates, or working time
Windows = dict[int, list[_Window]]  # by machine
_LONGEST = 1e9  # seconds
_BACKWARDS = "it must end after it begins."


def read_windows(topic: str, shop: RuleContext) -> Windows:
    """Read the ``downtime`` or the ``breaks``. A row that cannot be read is left out."""
    windows: Windows = {}
    machines = shop.machines
    for side, span in spans_about(topic, shop.sides):
        table, owners = side.table, machines.columns_in(side.table)
        lengths = [] if span.ends else table.headed("time", topic, *words.TIME_UNITS)
        lengths = [column for column in lengths if column not in span.begins and column.unit][:1]
        columns = span.columns + lengths
        dated = span.is_dated or any(cell.is_date for cell in span.begins[0].cells)
        titled = [n for n in machines.owners if any(words.contains_name(t, n) for t in side.titles)]
        if not (span.ends or lengths) or span.begins[0] in side.used:
            continue
        if not owners and len(titled) != 1:
            side.decline("", "it needs a column 'Machine', which may say 'all'", columns)
            continue
        if not shop.may_read(side, columns, dated=dated):
            continue
        reader = shop.date_reader(dates_in(table)) if dated else None
        has_unit = dated or all(column.unit for column in columns)
        how = "" if has_unit else f", in {shop.amounts.plain_unit}s from the start"
        for row in table.rows:
            if all(column[row].is_empty for column in columns) and not side.is_titled(topic):
                continue  # a list of all machines has few that are down
            with side.leaving_out(row):
                down = machines.named_at(owners, row) if owners else []
                window = _window(row, span, lengths, reader, shop)
                for machine in down or machines.owners[titled[0]]:
                    windows.setdefault(machine, []).append(window)
                side.use([], topic.capitalize(), topic, how)
        side.used.update(columns + owners + date_columns(table)[:1])
    return windows


def in_working_time(windows: Windows, shop: RuleContext) -> dict[int, Floats]:
    """Join the windows that overlap, and drop what lies before the start or in closed hours."""

    @cache
    def as_time(moment: datetime | float) -> float:
        if not isinstance(moment, datetime):
            return moment
        assert shop.calendar  # no date is read without one
        return time_of(moment, shop.calendar, shop.amounts.unit, shop.log)

    return {
        machine: merged(np.array([list(map(as_time, window)) for window in listed]))
        for machine, listed in windows.items()
    }


def written_windows(windows: list[_Window]) -> list[tuple[str, str]]:
    """Return one machine's windows as dates, in order; none if any is given in working time."""
    if not all(isinstance(begin, datetime) for begin, _ in windows):
        return []
    joined = merged(np.array(windows, "datetime64[s]")).tolist()
    return [(str(begin).removesuffix(":00"), str(end).removesuffix(":00")) for begin, end in joined]


def _window(
    row: int, span: Span, lengths: list[Column], reader: DateReader | None, shop: RuleContext
) -> _Window:
    """Read a row with a beginning and either an end or a length; without a reader, no dates."""
    begins, ends = ([column[row] for column in end] for end in (span.begins, span.ends or lengths))
    for cells in (begins, ends):
        if all(cell.is_empty for cell in cells):
            raise cells[0].error(f"{cells[0].column} is empty.")
    if reader is None or shop.calendar is None:
        start, stop = _since_start(begins[0], shop), _since_start(ends[0], shop)
        stop += start if lengths else 0
        if stop <= start:
            raise ends[0].error(_BACKWARDS)
        return start, stop
    days = [column[row] for column in date_columns(span.begins[0].table)]
    begin, has_hour = _moment(begins, days[:1], reader)
    if lengths:
        if not has_hour:
            raise begins[0].error("its beginning has no hour.")
        end = begin + timedelta(seconds=min(shop.amounts.elapsed_seconds(ends[0]), _LONGEST))
    else:
        end, has_hour = _moment(ends, begins + days, reader)
        if not has_hour:
            end = shop.calendar.end_of(end.date())
        elif end < begin and not any(cell.is_date for cell in ends):  # from 22:00 to 06:00
            end += timedelta(1)
            point_out_afternoon(ends, (end - begin) / timedelta(minutes=1) > DAY / 2, shop.log)
    if end <= begin:
        raise ends[0].error(_BACKWARDS)
    if end <= shop.calendar.start:
        raise ends[0].error("it ends before the start.")
    return begin, end


def _since_start(cell: TableCell, shop: RuleContext) -> float:
    if cell.is_clock or (shop.calendar and not (cell.column.unit or cell.unit)):
        raise cell.invalid("has no date. Write 2026-03-02 12:00.")
    return shop.amounts.working_time(cell, cell.column.unit)


def _moment(
    cells: list[TableCell], others: list[TableCell], reader: DateReader
) -> tuple[datetime, bool]:
    """Read a date and an hour, and tell whether there is an hour. The date may be in ``others``."""
    dates = [cell for cell in cells + others if cell.is_date]
    clocks = [cell for cell in cells if not (cell.is_date or cell.is_empty)]
    if not dates:
        raise cells[0].invalid("is no date, such as 2026-03-02 12:00.")
    moment, has_hour = reader.read_cell(dates[0])
    if not clocks:
        return moment, has_hour
    return datetime.combine(moment, time()) + timedelta(minutes=minute_of_day(clocks[0])), True
