"""Due and release dates as working time."""

import math
from collections.abc import Sequence
from datetime import datetime, time, timedelta

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.amounts import Amounts, unit_of
from hfsbench.instances.spreadsheets.draft import DecisionLog, JobColumn
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.shop.calendar import Calendar, seconds_per_unit
from hfsbench.tables import dates
from hfsbench.tables.cells import Cell, Kind, date_cell
from hfsbench.tables.grid import Table, shown

_EXCEL_EPOCH = datetime(1899, 12, 30)
SERIALS = (40_000, 60_000)  # the years 2009 to 2064, as Excel counts days
_UNLIKE = "is not a date like the others. Write it as 2026-03-02."


class Dates:
    """Reads the dates of one file, all with day and month in the same order.

    Attributes
    ----------
    calendar
        From the options, and else from the settings that the file notes.
    """

    def __init__(
        self, texts: Sequence[str], noted: dict[str, str], options: SheetOptions, log: DecisionLog
    ) -> None:
        start = options.start or noted.get("start")
        pairs = [dates.readings(text) for text in (*texts, start or "")]
        self._log = log
        self._orders = [o for o in (0, 1) if all(pair[o] for pair in pairs if any(pair))] or [0]
        if options.dates:
            self._orders = [int(options.dates == "month_first")]
        self.calendar = None
        for name in ("hours", "days", "holidays"):
            if start is None and getattr(options, name):
                example = "instance.start=2026-03-02"
                raise InputError(f"instance.{name} needs a start date, as in {example}.")
        if start is not None and start.lower() != "none":
            hours = options.hours or noted.get("hours", "")
            days = options.days or noted.get("days", "")
            holidays = map(self._iso, options.holidays or ())
            self.calendar = Calendar.parse(self._iso(start), hours, days, holidays)

    def _iso(self, text: str) -> str:
        return self.read(text).isoformat() if dates.looks_like_date(text) else text

    def read(self, text: str) -> datetime:
        """Read a date, or raise an error that the caller gives a place."""
        both = dates.readings(text)
        found = [both[order] for order in self._orders]
        if found[0] is None or found[-1] is None:
            raise InputError(f"{shown(text)} {_UNLIKE}")
        if found[0] != found[-1]:
            raise InputError(
                f"{shown(text)} is {found[0]:%Y-%m-%d} with instance.dates=day_first, or "
                f"{found[-1]:%Y-%m-%d} with instance.dates=month_first. Say which."
            )
        if both[0] != both[1]:
            first = "month" if self._orders[0] else "day"
            self._log.record("Dates", f"dates read {first} first", "dates")
        return found[0]

    def at(self, table: Table, row: int, column: int) -> tuple[datetime, bool]:
        """Read a cell's date, and tell whether it has an hour."""
        cell = table.at(row, column)
        try:
            moment = self.read(cell.text)
        except InputError as error:
            raise table.error(row, column, str(error)) from None
        return moment, cell.shows_hour or moment.time() != time() or ":" in cell.text


def read_job_dates(
    fact: str, source: JobColumn, work: float, reader: Dates, amounts: Amounts, log: DecisionLog
) -> list[float]:
    """Read the due or release date of each job; ``work`` is the sum of all processing times."""
    table, column, rows = source
    unit, name, calendar = unit_of(table, column), table.column_name(column), reader.calendar
    length = seconds_per_unit(amounts.unit, calendar)
    cells = {row: table.at(row, column) for row in rows if row is not None}
    numbers = {row: cell.value for row, cell in cells.items() if cell.kind is Kind.NUMBER}
    dated = any(cell.kind is Kind.DATE for cell in cells.values())
    # Dates that lost their format are numbers far beyond all the work there is.
    if numbers and not unit and (dated or min(numbers.values()) > 2 * work):
        restored = {row: date for row, number in numbers.items() if (date := _unformatted(number))}
        if len(restored) == len(numbers):
            cells, dated = cells | restored, True
            log.record("Dates", f"the numbers in {name} read as dates", fact)
    within_a_day = all(cell.value < 86400 for cell in cells.values() if cell.kind is Kind.CLOCK)
    values, early = {}, 0
    for row, cell in cells.items():
        if cell.kind is Kind.DATE:
            if calendar is None:
                problem = (
                    f"{shown(cell.text)} is a date, so say when work starts, as in "
                    f"instance.start=2026-03-02 (or instance.{fact}=none). Unless the file gives "
                    "them, add the working hours: instance.hours=08:00-16:00 instance.days=mon-fri."
                )
                raise table.error(row, column, problem)
            try:
                moment = reader.read(cell.text)
            except InputError as error:
                raise table.error(row, column, str(error)) from None
            if fact == "due" and moment.time() == time():
                moment = calendar.end_of(moment.date())
        elif dated and cell.kind not in (Kind.BLANK, Kind.NONE):
            raise table.error(row, column, f"{shown(cell.text)} {_UNLIKE}")
        elif cell.kind is Kind.TEXT:
            problem = f"{shown(cell.text)} is neither a number nor a date such as 2026-03-02."
            raise table.error(row, column, problem)
        elif calendar and cell.kind is Kind.CLOCK and within_a_day:
            midnight = datetime.combine(calendar.start.date(), time())
            moment = midnight + timedelta(seconds=max(cell.value, 0))
            log.record("Dates", f"{name} read as hours of the first day", "start")
        elif calendar and (cell.unit or unit) == "day":
            days = amounts.number(table, row, column)
            values[row] = round(days * calendar.seconds_per_day / length, 9)
            continue
        else:
            values[row] = amounts.time(table, row, column, unit)
            continue
        seconds = calendar.working_seconds(moment)
        if seconds < 0 or (seconds == 0 and moment <= calendar.start):
            early += 1
        values[row] = round(max(seconds, 0) / length, 6)
    log.record(fact.replace("_", " ").capitalize(), f"{fact} dates from {name}", fact)
    if early and fact == "due":
        log.record("Due", f"{early} job(s) due before the start count as due at it", "start")
    return [math.nan if row is None else values[row] for row in rows]


def written_dates(source: JobColumn, reader: Dates) -> tuple[str, ...]:
    """Return each job's date in ISO form, without an hour if it has none; "" for a number."""
    return tuple(
        date_cell(reader.read(cell.text)).text.removesuffix(":00") if cell.kind is Kind.DATE else ""
        for cell in source.cells()
    )


def _unformatted(number: float) -> Cell | None:
    """Return the date that a number is as Excel counts days, or as ``20260302``."""
    if SERIALS[0] <= number <= SERIALS[1]:
        return date_cell(_EXCEL_EPOCH + timedelta(minutes=round(number * 1440)))
    return Cell(Kind.DATE, f"{number:.0f}") if dates.looks_like_date(f"{number:.15g}") else None
