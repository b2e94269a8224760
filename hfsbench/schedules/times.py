"""The times in a schedule's table: numbers, dates, or a day and a time of day."""

from datetime import datetime, time, timedelta
from functools import cached_property

from hfsbench.errors import InputError
from hfsbench.schedules.table import TIMES, Row, ScheduleTable
from hfsbench.shop.calendar import seconds_per_unit
from hfsbench.shop.instance import Instance
from hfsbench.tables import dates, words
from hfsbench.tables.cells import BLANK, Cell, Kind
from hfsbench.tables.grid import shown

_DAY = timedelta(days=1)
_ROUNDING = timedelta(seconds=59.5), timedelta(seconds=1.5)  # of a date without and with seconds


class TimeReader:
    """Reads times into an instance's unit.

    Parameters
    ----------
    written_for
        The instance in whose unit and working time the numbers count, if that is another.

    Attributes
    ----------
    has_dates
        Whether any time so far was read from a date.
    outside_hours
        The rows with a date at which the shop is closed.
    used_days
        Whether any time of day took its date from the column of days.
    """

    def __init__(
        self, table: ScheduleTable, shop: Instance, written_for: Instance | None = None
    ) -> None:
        self._table, self._shop, self._old = table, shop, written_for or shop
        self.has_dates = self.used_days = False
        self.outside_hours: list[int] = []

    def is_given(self, row: int, column: str) -> bool:
        """Tell whether a row has anything for a time."""
        own, twin = self._cells(self._table.rows[row], column)
        return own.kind not in (Kind.BLANK, Kind.NONE) or twin.kind is Kind.DATE

    def time(self, row: int, column: str, thousands: str) -> float:
        """Read a time. ``1,234`` is a thousand if that mark is given."""
        line, shop, old = self._table.rows[row], self._shop, self._old
        own = line.cell(column)
        if own.kind is Kind.NUMBER:
            value = self._number(line, column, own, thousands)
            if old.calendar and shop.calendar and old.calendar != shop.calendar:
                return shop.time_of(_moments(old, value)[column in ("end", "leave")])
            given, unit = (seconds_per_unit(each.time_unit, each.calendar) for each in (old, shop))
            return value if given == unit else value * given / unit
        moment = self._moment(line, column)
        if moment is None:
            what = "it is empty" if own.kind is Kind.BLANK else f"{shown(own.text)} is no time"
            if own.kind is Kind.CLOCK:
                what = f"{shown(own.text)} has no day. Add a column date"
            else:
                what += f". Give the {shop.time_unit}s since time 0"
            raise error_at(line, column, f"{what}.")
        value, self.has_dates = shop.time_of(moment), True
        if value >= 0 and all(abs(moment - m) > _ROUNDING[1] for m in _moments(shop, value)):
            self.outside_hours.append(row)
        return value

    def disagreement(self, row: int, thousands: str) -> str:
        """Say how a row's dates and numbers differ, where it has both for one time."""
        line, old = self._table.rows[row], self._old
        for column in line.block.twins if old.calendar else ():
            cells = {cell.kind: cell for cell in self._cells(line, column)}
            if cells.keys() != {Kind.NUMBER, Kind.DATE}:
                continue
            value = self._number(line, column, cells[Kind.NUMBER], thousands)
            typed, meant = self._date(line, column, cells[Kind.DATE]), _moments(old, value)
            agrees = any(abs(typed - each) < _ROUNDING[typed.second > 0] for each in meant)
            if not _has_hour(cells[Kind.DATE]):
                agrees |= any(typed.date() == each.date() for each in meant)
            if not agrees:
                return (
                    f"has the {column} {typed:%Y-%m-%d %H:%M} as a date, but {value:.12g} as a "
                    f"number, which is {meant[column in ('end', 'leave')]:%Y-%m-%d %H:%M}."
                )
        return ""

    @cached_property
    def is_month_first(self) -> bool | None:
        """Whether the month first makes all dates valid and nearer the start; None if neither."""
        start = self._shop.calendar.start if self._shop.calendar else datetime.min
        cells = {
            cell
            for line in self._table.rows
            for column in (*TIMES, "day")
            for cell in self._cells(line, column)
        }
        readings = [dates.readings(cell.text) for cell in cells if cell.kind is Kind.DATE]
        if all(first == second for first, second in readings):
            return None
        day_first, month_first = (
            max(abs(moment - start) if moment else timedelta.max for moment in moments)
            for moments in zip(*readings, strict=True)
        )
        return None if day_first == month_first else month_first < day_first

    def _cells(self, line: Row, column: str) -> tuple[Cell, Cell]:
        place = line.block.twins.get(column)
        return line.cell(column), BLANK if place is None else line.block.sheet.at(
            line.number, place
        )

    def _number(self, line: Row, column: str, cell: Cell, thousands: str) -> float:
        block, old = line.block, self._old
        place = block.columns[column] if cell is line.cell(column) else block.twins[column]
        value = cell.number(thousands)
        unit = cell.unit or words.split_unit(block.sheet.at(block.head, place).text)[1]
        if unit in ("", old.time_unit):
            return value
        given, own = (seconds_per_unit(each, old.calendar) for each in (unit, old.time_unit))
        return value * given / own

    def _moment(self, line: Row, column: str) -> datetime | None:
        """Return a date, or a time of day on its own day, its row's or that of the start."""
        own, twin = self._cells(line, column)
        if own.kind not in (Kind.BLANK, Kind.DATE, Kind.CLOCK):
            return None
        cells = {cell.kind: cell for cell in (twin, own)}
        day, clock = cells.get(Kind.DATE), cells.get(Kind.CLOCK)
        if clock is None:
            return day and self._date(line, column, day)
        if day is None and column != "start":
            if (start := self._moment(line, "start")) is None:
                return None
            moment = _on_day(start, clock)
            if column == "setup_start":
                return moment - _DAY if moment > start else moment
            return moment + _DAY if moment < start else moment
        if day is None and line.cell("day").kind is Kind.DATE:
            day, self.used_days = line.cell("day"), True
        return day and _on_day(self._date(line, column, day), clock)

    def _date(self, line: Row, column: str, cell: Cell) -> datetime:
        readings = dates.readings(cell.text)
        moments = {moment for moment in readings if moment}
        if self._shop.calendar is None:
            problem = (
                f"is a date, but {self._shop.name} has no start date. Give one with "
                "instance.start, or give times as numbers."
            )
        elif len(moments) == 1:
            return moments.pop()
        elif self.is_month_first is not None and (moment := readings[self.is_month_first]):
            return moment
        else:
            problem = "could have the day or the month first. Write it as in 2026-03-02 08:00."
        raise error_at(line, column, f"{shown(cell.text)} {problem}")


def error_at(line: Row, column: str, problem: str) -> InputError:
    """Make the error for a bad cell."""
    place = line.block.sheet.place(line.number, line.block.columns.get(column, 0))
    return InputError(f"{place} ({column}): {problem}")


def _moments(shop: Instance, value: float) -> tuple[datetime, datetime]:
    """Return the date of a time as a start and as an end, which differ when the shop closes."""
    assert shop.calendar
    seconds = min(value * seconds_per_unit(shop.time_unit, shop.calendar), 1e15)
    return shop.calendar.moment(seconds), shop.calendar.moment(seconds, end=True)


def _has_hour(cell: Cell) -> bool:
    return cell.shows_hour or ":" in cell.text


def _on_day(day: datetime, clock: Cell) -> datetime:
    return datetime.combine(day.date(), time()) + timedelta(seconds=min(clock.value, 1e9))
