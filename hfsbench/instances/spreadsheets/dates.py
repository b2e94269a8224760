"""A file's dates, the shop's calendar, and due and release dates as working time."""

import math
from collections.abc import Iterable, Mapping
from datetime import datetime, time, timedelta

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.columns import Column, TableCell
from hfsbench.instances.spreadsheets.decisions import DecisionLog
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.shop.calendar import Calendar, seconds_per_unit
from hfsbench.shop.ticks import MOST_DECIMALS
from hfsbench.tables import dates
from hfsbench.tables.cells import Cell, Kind, date_cell
from hfsbench.tables.grid import shown

_EXCEL_EPOCH = datetime(1899, 12, 30)
SERIALS = (40_000, 60_000)  # the years 2009 to 2064, as Excel counts days
_UNLIKE = "is not a date like the others. Write it as 2026-03-02."


class DateReader:
    """Reads dates with day and month in one order: the option's, or one that fits all ``texts``."""

    def __init__(self, texts: Iterable[str], options: SheetOptions, log: DecisionLog) -> None:
        self._log = log
        pairs = list(filter(any, map(dates.readings, texts)))
        self._orders = [order for order in (0, 1) if all(pair[order] for pair in pairs)] or [0]
        if options.dates:
            self._orders = [int(options.dates == "month_first")]

    def read(self, text: str) -> datetime:
        """Read a date, or raise an error that the caller gives a place."""
        both = dates.readings(text)
        first, last = both[self._orders[0]], both[self._orders[-1]]
        if first is None or last is None:
            raise InputError(f"{shown(text)} {_UNLIKE}")
        if first != last:
            raise InputError(
                f"{shown(text)} is {first:%Y-%m-%d} with instance.dates=day_first, or "
                f"{last:%Y-%m-%d} with instance.dates=month_first. Say which."
            )
        if both[0] != both[1]:
            order = "month" if self._orders[0] else "day"
            self._log.record("Dates", f"dates read {order} first", "dates")
        return first

    def read_cell(self, cell: TableCell) -> tuple[datetime, bool]:
        """Read a cell's date, and tell whether it has an hour."""
        with cell.named_in_errors():
            moment = self.read(cell.text)
        return moment, cell.shows_hour or moment.time() != time() or ":" in cell.text

    def iso(self, text: str) -> str:
        """Spell a date in ISO form, without an hour if it has none. Other text stays."""
        return date_cell(self.read(text)).text if dates.looks_like_date(text) else text


def read_calendar(
    noted: Mapping[str, str], reader: DateReader, options: SheetOptions
) -> Calendar | None:
    """Return the calendar that the options give, and else the settings that the file notes."""
    start, hours, days = (
        getattr(options, name) or noted.get(name, "") for name in ("start", "hours", "days")
    )
    for name in ("hours", "days", "holidays"):
        if not start and getattr(options, name):
            raise InputError(
                f"instance.{name} needs a start date, as in instance.start=2026-03-02."
            )
    if start.lower() in ("", "none"):
        return None
    return Calendar.parse(reader.iso(start), hours, days, map(reader.iso, options.holidays or ()))


def time_of(moment: datetime, calendar: Calendar, unit: str, log: DecisionLog) -> float:
    """Return the working time from the start to a moment, or 0 if that is earlier."""
    exact = max(calendar.working_seconds(moment), 0) / seconds_per_unit(unit, calendar)
    if not math.isclose(rounded := round(exact, MOST_DECIMALS), exact, rel_tol=0, abs_tol=1e-9):
        log.record("Dates", f"dates rounded to {MOST_DECIMALS} decimals in {unit}s")
    return rounded


def read_job_dates(
    fact: str,
    column: Column,
    work: float,
    reader: DateReader,
    calendar: Calendar | None,
    amounts: Amounts,
    log: DecisionLog,
) -> list[float]:
    """Read the due or release date of each job; ``work`` is the sum of all processing times."""
    cells = list(column)
    if _has_unformatted_dates(column, work):
        cells = [cell.holding(_as_date(cell) or cell) for cell in cells]
        log.record("Dates", f"the numbers in {column} read as dates", fact)
    has_dates = any(cell.is_date for cell in cells)
    within_a_day = all(cell.value < 86400 for cell in cells if cell.is_clock)
    values, early = [], 0
    for cell in cells:
        if cell.is_date:
            if calendar is None:
                raise cell.invalid(
                    "is a date, so say when work starts, as in "
                    f"instance.start=2026-03-02 (or instance.{fact}=none). Unless the file gives "
                    "them, add the working hours: instance.hours=08:00-16:00 instance.days=mon-fri."
                )
            moment = reader.read_cell(cell)[0]
            if fact == "due" and moment.time() == time():
                moment = calendar.end_of(moment.date())
        elif has_dates and not cell.is_empty:
            raise cell.invalid(_UNLIKE)
        elif cell.is_text:
            raise cell.invalid("is neither a number nor a date such as 2026-03-02.")
        elif calendar and cell.is_clock and within_a_day:
            midnight = datetime.combine(calendar.start.date(), time())
            moment = midnight + timedelta(seconds=max(cell.value, 0))
            log.record("Dates", f"{column} read as hours of the first day", "start")
        else:
            values.append(amounts.time(cell, column.unit))
            continue
        values.append(time_of(moment, calendar, amounts.unit, log))
        if moment <= calendar.start:
            early += 1
    text = f"{fact} dates from {column}"
    if any(cell.is_number and not cell.unit for cell in cells) and not column.unit:
        text += f", as {amounts.plain_unit}s from time 0"
    elif not calendar and any(cell.is_clock for cell in cells):
        text += ", as time since 0:00"
    log.record(fact.replace("_", " ").capitalize(), text, fact)
    if early and fact == "due":
        log.record("Due", f"{early} job(s) due before the start count as due at it", "start")
    return values


def _has_unformatted_dates(column: Column, work: float) -> bool:
    """Tell dates that lost their format: numbers among dates, or far beyond all the work."""
    numbers = [cell for cell in column.cells if cell.is_number]
    if column.unit or not numbers or not all(map(_as_date, numbers)):
        return False
    has_dates = any(cell.is_date for cell in column.cells)
    return has_dates or all(cell.value > 2 * work for cell in numbers)


def _as_date(cell: Cell) -> Cell | None:
    """Return the date that a number is as Excel counts days, or as ``20260302``."""
    if not cell.is_number:
        return None
    if SERIALS[0] <= cell.value <= SERIALS[1]:
        return date_cell(_EXCEL_EPOCH + timedelta(minutes=round(cell.value * 1440)))
    digits = f"{cell.value:.15g}"
    return Cell(Kind.DATE, digits) if dates.looks_like_date(digits) else None
