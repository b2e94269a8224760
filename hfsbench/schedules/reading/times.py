"""The times in a schedule's table: numbers, dates, or a day and a time of day."""

from datetime import datetime, time, timedelta
from functools import cached_property

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.schedules.clock import clock_time, has_rounded_ticks
from hfsbench.schedules.reading.placing import PlacedRows
from hfsbench.schedules.reading.speeds import duration_errors
from hfsbench.schedules.reading.table import TIMES, Row, ScheduleTable
from hfsbench.shop.arrays import Floats
from hfsbench.shop.calendar import seconds_per_unit
from hfsbench.shop.instance import Instance
from hfsbench.shop.ticks import MOST_DECIMALS, check_span
from hfsbench.tables import dates, words
from hfsbench.tables.cells import Cell, Kind, decimal_marks
from hfsbench.tables.grid import shown

_DAY = timedelta(days=1)
_DAY_ZERO = datetime(1899, 12, 30)  # of spreadsheets
# By how much a date may be off that is written to the minute, or to the second.
_MINUTE_SLACK, _SECOND_SLACK = timedelta(seconds=59.5), timedelta(seconds=1.5)
_EXACT = 1e-3  # ticks


class TimeColumns:
    """Reads times into an instance's unit.

    Parameters
    ----------
    written_for
        The instance in whose unit and working time the numbers count, if that is another.

    Attributes
    ----------
    has_dates
        Whether any time so far was read from a date.
    used_days
        Whether any time of day took its date from the column of days.
    """

    def __init__(
        self, table: ScheduleTable, shop: Instance, written_for: Instance | None = None
    ) -> None:
        self._table, self._shop, self._old = table, shop, written_for or shop
        self.has_dates = self.used_days = False
        self._thousands = ""  # the mark that groups them, if any does
        self._closed_rows: list[str] = []  # with a date at which the shop is closed

    def read_all(self, placed: PlacedRows) -> Floats:
        """Return the `TIMES` of the rows, ``[time, row]``, with NaN where one is not given."""
        self._thousands = self._mark_of_thousands(placed)
        times = self._read(placed.rows)
        self._refuse_serial_dates(times[~np.isnan(times)])
        return times

    def time(self, row: Row, column: str) -> float:
        """Read one time."""
        shop, old, cell = self._shop, self._old, row.cell(column)
        if cell.kind is Kind.NUMBER:
            value = self._number(row, cell, row.part.columns[column])
            if old.calendar and shop.calendar and old.calendar != shop.calendar:
                return shop.time_of(_dates_of(old, value)[column in ("end", "leave")])
            given, unit = (seconds_per_unit(each.time_unit, each.calendar) for each in (old, shop))
            return value if given == unit else value * given / unit
        moment = self._moment(row, column)
        if moment is None and cell.kind is Kind.CLOCK:
            raise row.error(column, f"{shown(cell.text)} has no day. Add a column date.")
        if moment is None:
            problem = f"{shown(cell.text)} is no time" if cell.kind else "it is empty"
            raise row.error(column, f"{problem}. Give the {shop.time_unit}s since time 0.")
        value, self.has_dates = shop.time_of(moment), True
        if value >= 0 and all(abs(moment - d) > _SECOND_SLACK for d in _dates_of(shop, value)):
            self._closed_rows.append(self._table.place(row))
        return value

    def disagreement(self, row: Row) -> str:
        """Say how a row's dates and numbers differ, where it has both for one time."""
        for column in row.part.twins if self._old.calendar else ():
            places = row.part.columns[column], row.part.twins[column]
            by_kind = {row.at(place).kind: place for place in places}
            if by_kind.keys() != {Kind.NUMBER, Kind.DATE}:
                continue
            number, date = row.at(by_kind[Kind.NUMBER]), row.at(by_kind[Kind.DATE])
            value = self._number(row, number, by_kind[Kind.NUMBER])
            typed, meant = self._date(row, column, date), _dates_of(self._old, value)
            slack = _SECOND_SLACK if typed.second else _MINUTE_SLACK
            agrees = any(abs(typed - each) < slack for each in meant)
            if has_rounded_ticks(self._old):  # a tick may lie between an evening and a morning
                ticks = round(value * self._old.ticks_per_unit)
                agrees |= typed == clock_time(self._old, ticks, end=column in ("end", "leave"))
            if not date.shows_hour and ":" not in date.text:
                agrees |= any(typed.date() == each.date() for each in meant)
            if not agrees:
                return (
                    f"has the {column} {typed:%Y-%m-%d %H:%M} as a date, but {value:.12g} as a "
                    f"number, which is {meant[column in ('end', 'leave')]:%Y-%m-%d %H:%M}."
                )
        return ""

    def notes(self, times: Floats) -> list[str]:
        """Say what was assumed in reading these times."""
        notes = []
        if self.has_dates and self._is_month_first is not None:
            first = "month" if self._is_month_first else "day"
            notes.append(
                f"Dates are read with the {first} first, which puts them nearest the start."
            )
        if rows := listing(dict.fromkeys(self._closed_rows), 5):
            notes.append(
                f"The shop is closed at a time in row(s) {rows}; it runs {self._shop.calendar}. "
                "Only its working hours are counted."
            )
        is_exact = np.allclose(np.round(times, MOST_DECIMALS), times, rtol=1e-14, atol=1e-9)
        if not self.has_dates and not is_exact:
            notes.append(f"Times are rounded to {MOST_DECIMALS} decimals.")
        return notes

    def _read(self, rows: list[Row]) -> Floats:
        times = np.full((len(TIMES), len(rows)), np.nan)
        for at, column in enumerate(TIMES):
            for number, row in enumerate(rows if column in self._table.columns else ()):
                is_needed = column in ("start", "end") and column in row.part.columns
                if is_needed or row.has_time(column):
                    times[at, number] = self.time(row, column)
        check_span(np.abs(times[~np.isnan(times)]).max(initial=0), 1)
        return times

    def _mark_of_thousands(self, placed: PlacedRows) -> str:
        """Settle whether ``1,234`` is a thousand: the wrong reading spoils the durations."""
        cells = [(row, column) for row in placed.rows for column in TIMES]
        doubtful = {row.cell(column).doubtful_mark: (row, column) for row, column in cells}
        certain = decimal_marks(row.cell(column) for row, column in cells)
        ambiguous = [mark for mark in ".," if mark in doubtful and mark not in certain]
        if not ambiguous:
            return ""
        right_durations = {}
        for mark in ("", *ambiguous):
            self._thousands = mark
            _, start, end, _ = self._read(placed.rows)
            right_durations[mark] = (duration_errors(placed, start, end) < _EXACT).any(axis=1).sum()
        most = max(right_durations.values())
        best = [mark for mark, count in right_durations.items() if count == most]
        separator = self._table.parts[0].sheet.separator
        if len(best) == 1 or (ambiguous == ["."] and separator == "," and "" in best):
            return best[0]
        row, column = doubtful[ambiguous[0]]
        text = row.cell(column).text
        raise row.error(column, f"'{text}' may be a decimal or thousands. Add a column end.")

    def _refuse_serial_dates(self, times: Floats) -> None:
        """A date that has lost its format is the days since 1900, which could pass for a time."""
        if self._shop.calendar and len(times) > 1:
            days = times - (self._shop.calendar.start - _DAY_ZERO).days
            if days.min() >= -1 and days.max() < 366 and not self._shop.release.all():
                raise InputError(
                    f"Times such as {times[0]:.10g} look like dates that have lost their format. "
                    "Format them as dates, and save the file again."
                )

    @cached_property
    def _is_month_first(self) -> bool | None:
        """Whether the month first makes all dates valid and nearer the start; None if neither."""
        start = self._shop.calendar.start if self._shop.calendar else datetime.min
        cells = {
            cell
            for row in self._table.rows
            for column in (*TIMES, "day")
            for cell in (row.cell(column), row.twin(column))
        }
        readings = [dates.readings(cell.text) for cell in cells if cell.kind is Kind.DATE]
        if all(first == second for first, second in readings):
            return None
        day_first, month_first = (
            max(abs(moment - start) if moment else timedelta.max for moment in moments)
            for moments in zip(*readings, strict=True)
        )
        return None if day_first == month_first else month_first < day_first

    def _number(self, row: Row, cell: Cell, place: int) -> float:
        """Return a number in the unit of the shop that it was written for."""
        old, heading = self._old, row.part.sheet.at(row.part.head, place)
        value = cell.number(self._thousands)
        unit = cell.unit or words.split_unit(heading.text)[1]
        if unit in ("", old.time_unit):
            return value
        given, own = (seconds_per_unit(each, old.calendar) for each in (unit, old.time_unit))
        return value * given / own

    def _moment(self, row: Row, column: str) -> datetime | None:
        """Return a date, or a time of day on its own day, its row's or that of the start."""
        if row.cell(column).kind not in (Kind.BLANK, Kind.DATE, Kind.CLOCK):
            return None
        cells = {cell.kind: cell for cell in (row.twin(column), row.cell(column))}
        day, clock = cells.get(Kind.DATE), cells.get(Kind.CLOCK)
        if clock is None:
            return day and self._date(row, column, day)
        if day is None and column != "start":
            if (start := self._moment(row, "start")) is None:
                return None
            moment = _on_day(start, clock)
            if column == "setup_start":
                return moment - _DAY if moment > start else moment
            return moment + _DAY if moment < start else moment
        if day is None and row.cell("day").kind is Kind.DATE:
            day, self.used_days = row.cell("day"), True
        return day and _on_day(self._date(row, column, day), clock)

    def _date(self, row: Row, column: str, cell: Cell) -> datetime:
        readings = dates.readings(cell.text)
        moments = {moment for moment in readings if moment}
        if self._shop.calendar is None:
            problem = (
                f"is a date, but {self._shop.name} has no start date. Give one with "
                "instance.start, or give times as numbers."
            )
        elif len(moments) == 1:
            return moments.pop()
        elif self._is_month_first is not None and (moment := readings[self._is_month_first]):
            return moment
        else:
            problem = "could have the day or the month first. Write it as in 2026-03-02 08:00."
        raise row.error(column, f"{shown(cell.text)} {problem}")


def _dates_of(shop: Instance, value: float) -> tuple[datetime, datetime]:
    """Return the date of a time as a start and as an end, which differ when the shop closes."""
    assert shop.calendar
    moment_at, unit = shop.calendar.moment_at, shop.time_unit
    return moment_at(value, unit), moment_at(value, unit, end=True)


def _on_day(day: datetime, clock: Cell) -> datetime:
    return datetime.combine(day.date(), time()) + timedelta(seconds=min(clock.value, 1e9))
