"""The shop's calendar and the machines' shifts, from settings and from lists of hours."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.blocks import unbroken_runs
from hfsbench.instances.spreadsheets.columns import Column, TableCell
from hfsbench.instances.spreadsheets.decisions import NEEDS_START
from hfsbench.instances.spreadsheets.sides.side_table import RuleContext, SideTable
from hfsbench.instances.spreadsheets.sides.spans import (
    DAY,
    OF_THE_SHOP,
    Span,
    dates_in,
    days_in,
    from_and_to,
    is_closed,
    point_out_afternoon,
    spans_about,
)
from hfsbench.instances.spreadsheets.table import MOST_COLUMNS
from hfsbench.shop.calendar import Calendar
from hfsbench.shop.limits import check_limit
from hfsbench.shop.shifts import own_shifts
from hfsbench.tables import words
from hfsbench.tables.grid import name_in, shown

_Week = dict[int, set[int]]  # the minutes of each weekday; a night shift goes on past 1440
_SHOP = -1  # in place of a machine's number
_EARLIEST_SHIFT = 4 * 60  # minutes; one that begins earlier may be meant for the afternoon
_MOST_ROWS = 2_000
# Beside these words, the holidays are not a school's or a client's.
_OUR_HOLIDAYS = (*OF_THE_SHOP, "public", "calendar", "hours", "closed")
_MOST_DAYS_CLOSED = 366
_FEWEST_WEEKS, _MOST_WEEKS = 26, 520  # for which shorter days are written out


class WorkingHours:
    """Reads lists of shifts, daily breaks and holidays into the shop's calendar.

    Attributes
    ----------
    hours, days
        Each machine's own, or "".
    """

    def __init__(self, shop: RuleContext) -> None:
        self._shop = shop
        self.hours, self.days = shop.machines.values("hours", ""), shop.machines.values("days", "")
        self._open: dict[int, _Week] = {}
        self._paused: dict[int, _Week] = {}
        self._has_days: set[int] = set()
        self._shorter: _Week = {}  # the minutes that some weekdays lack

    def read(self, noted: dict[str, str]) -> None:
        """Read the tables, and check each machine's shifts against the shop's."""
        shop = self._shop
        is_given = bool(shop.options.hours or "hours" in noted)
        for topic in ("hours", "breaks"):
            for side, span in spans_about(topic, shop.sides):
                if _is_daily(span) and shop.may_read(side, span.columns, dated=True):
                    with side.declining(span.columns):  # some of the hours would be wrong hours
                        self._read_table(side, span, topic, is_given)
        holidays = _read_holidays(noted.get("holidays", ""), shop)
        if shop.calendar:
            closed = tuple(sorted({*shop.calendar.holidays, *holidays}))
            shop.calendar = self._with_listed_hours(replace(shop.calendar, holidays=closed))
        for machine, name in enumerate(shop.machines.names):
            is_listed = machine in self._open or machine in self._paused
            if is_listed or self.hours[machine] or self.days[machine]:
                shifts = "", ""
                with shop.log.leaving_out(f"the shifts of {shown(name)}"):
                    shifts = self._shifts_of(machine, name)
                self.hours[machine], self.days[machine] = shifts

    def shorter_days(self, working_seconds: float) -> list[tuple[datetime, datetime]]:
        """Return when the shop is closed on days that are shorter than the others."""
        calendar = self._shop.calendar
        if not calendar or not self._shorter:
            return []
        minutes = len(calendar.days) * calendar.seconds_per_day / 60
        minutes -= sum(map(len, self._shorter.values()))
        weeks = min(_FEWEST_WEEKS + math.ceil(working_seconds / 60 / minutes), _MOST_WEEKS)
        text = f"the shorter days are breaks of every machine, for {weeks} weeks"
        self._shop.log.record("Calendar", text, "hours, days")
        first = datetime.combine(calendar.start, time()) - timedelta(1)
        closed = {day: _periods(minutes) for day, minutes in self._shorter.items()}
        return [
            (day + timedelta(minutes=begin), day + timedelta(minutes=end))
            for day in (first + timedelta(number) for number in range(7 * weeks + 1))
            for begin, end in closed.get(day.weekday(), ())
        ]

    def _read_table(self, side: SideTable, span: Span, topic: str, is_given: bool) -> None:
        table = side.table
        check_limit(len(table.rows), _MOST_ROWS, "rows")
        owners = self._shop.machines.columns_in(table)
        if not owners and topic == "hours" and is_given:
            raise InputError("the working hours are given elsewhere.")
        of_days = [c for c in table.headed("days", "weekday") if c.content != "nothing"][:1]
        headed = {column: days_in(column.heading) for column in table.columns[:MOST_COLUMNS]}
        by_day = {column: days for column, days in headed.items() if days and not of_days}
        entries = []
        for row in table.rows:
            parts = [(_weekdays(of_days[0][row]) if of_days else (), span)]
            if by_day:  # a column for each day, with a tick or with its hours
                parts = [
                    (days, span if span.ends else Span([column], []))
                    for column, days in by_day.items()
                    if not is_closed(column[row])
                ]
            labels = [cell.text for cell in table.row(row)[:2] if cell.is_text]
            is_break = topic == "breaks" or any(words.mentions(text, "breaks") for text in labels)
            for days, hours in parts:
                periods = hours.daily_minutes(row)
                cells = [column[row] for column in hours.clocks]
                for begin, end in periods:  # 9:00 to 5:00, or 1:00 to 5:00
                    point_out_afternoon(
                        cells[-1:], end > DAY and DAY / 2 < end - begin < DAY, side.log
                    )
                    point_out_afternoon(cells[:1], 60 <= begin < _EARLIEST_SHIFT, side.log)
                if minutes := _minutes(periods):
                    for machine in self._machines(owners, row, is_break):
                        entries.append((is_break, machine, days, minutes))
        for is_break, machine, days, minutes in entries:  # only now that every row is sound
            week = (self._paused if is_break else self._open).setdefault(machine, {})
            for day in days or range(7):
                week.setdefault(day, set()).update(minutes)
            if days and not is_break:
                self._has_days.add(machine)
        if entries:
            what = "daily breaks" if topic == "breaks" else "working hours"
            side.use([*span.clocks, *owners, *of_days, *by_day], "Calendar", what)

    def _machines(self, owners: list[Column], row: int, is_break: bool) -> list[int]:
        """Return whose hours a row gives. A break without a machine is everyone's."""
        if not owners or (is_break and not any(column[row].unmerged().kind for column in owners)):
            return [_SHOP]
        return self._shop.machines.named_at(owners, row)

    def _week(self, owner: int, usual: Calendar) -> _Week:
        """Return the listed hours, or else the usual ones, less the breaks."""
        week = self._open.get(owner) or dict.fromkeys(usual.days, _minutes(usual.shifts))
        is_overruled = owner == _SHOP and self._shop.options.days
        has_own_days = owner in self._has_days and not is_overruled
        pauses = [self._paused.get(each, {}) for each in (owner, _SHOP)]
        working = {}
        for day, minutes in week.items():
            paused = {m + by for each in pauses for m in each.get(day, ()) for by in (-DAY, 0, DAY)}
            if (has_own_days or day in usual.days) and minutes - paused:
                working[day] = minutes - paused
        return working

    def _with_listed_hours(self, calendar: Calendar) -> Calendar:
        if _SHOP not in self._open and _SHOP not in self._paused:
            return calendar
        week = self._week(_SHOP, calendar)
        longest = set[int]().union(*week.values())
        if not longest or max(longest) - min(longest) >= DAY:
            self._shop.log.leave_out("the listed hours", "hours", "they do not fit in one day")
            return calendar
        self._shorter = {
            day: longest - minutes for day, minutes in week.items() if minutes != longest
        }
        return replace(calendar, shifts=_periods(longest), days=tuple(sorted(week)))

    def _shifts_of(self, machine: int, name: str) -> tuple[str, str]:
        """Return a machine's hours and days, which must lie within the shop's."""
        calendar = self._shop.calendar
        if calendar is None:
            raise InputError(NEEDS_START)
        texts = calendar.texts()
        usual = Calendar.parse(
            texts["start"],
            self.hours[machine] or texts["hours"],
            self.days[machine] or texts["days"],
        )
        week = self._week(machine, usual)
        shifts = set(map(_periods, week.values()))
        if len(shifts) != 1:
            raise InputError("a machine needs the same hours on each of its days.")
        texts = replace(usual, shifts=shifts.pop(), days=tuple(sorted(week))).texts()
        own_shifts(calendar, texts["hours"], texts["days"], name)
        return texts["hours"], texts["days"]


def _read_holidays(noted: str, shop: RuleContext) -> list[date]:
    """Read a setting, and lists of dates or of From and To that name no machine and no person."""
    found, texts = [], list(filter(None, map(str.strip, re.split("[;,]", noted))))
    for text in texts:
        with shop.log.leaving_out(f"the holiday {shown(text)}", "holidays"):
            found.append(shop.date_reader(texts).read(text).date())
    for side in shop.sides:
        table, dated, span = side.table, side.table.holding("dates"), from_and_to(side.table)
        columns = span.clocks if all(span) else dated
        is_titled = side.is_titled_only("holidays", beside=_OUR_HOLIDAYS)
        is_list = len(dated) == 1 and (is_titled or table.headed("holidays"))
        is_named = is_list or (is_titled and all(span))
        is_personal = side.is_titled("people") or table.headed("people", beside=("name",))
        is_fit = is_named and not (is_personal or shop.machines.columns_in(table))
        if not (is_fit and shop.may_read(side, columns, dated=True)):
            continue
        reader = shop.date_reader(dates_in(table))
        for row in table.rows:
            first, last = columns[0][row].text, columns[-1][row].text
            with side.leaving_out(row, "holidays"):
                begin, end = reader.read(first).date(), reader.read(last or first).date()
                if not 0 <= (end - begin).days <= _MOST_DAYS_CLOSED:
                    raise InputError("it must end after it begins, and within a year.")
                found += [begin + timedelta(number) for number in range((end - begin).days + 1)]
                side.use(columns, "Calendar", "holidays")
    return found


def _is_daily(span: Span) -> bool:
    """Rule out dates, and From and To in working time, such as 120 and 180 minutes."""
    if span.is_dated or (not span.ends and span.begins[0].content != "text"):
        return False
    return not any(cell.is_number and cell.value > 24 for c in span.columns for cell in c.cells)


def _weekdays(cell: TableCell) -> tuple[int, ...]:
    text = name_in(cell.unmerged())
    if text and not days_in(text):
        raise cell.error(f"{shown(text)} are no days such as Mon-Fri.")
    return days_in(text)


def _minutes(periods: Iterable[tuple[int, int]]) -> set[int]:
    return {minute for begin, end in periods for minute in range(begin, end)}


def _periods(minutes: set[int]) -> tuple[tuple[int, int], ...]:
    """Return where each unbroken run of minutes begins and ends."""
    return tuple((run[0], run[-1] + 1) for run in unbroken_runs(minutes))
