"""Pairs of columns such as From and To, and the times of day and weekdays in them."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.columns import Column, TableCell
from hfsbench.instances.spreadsheets.decisions import DecisionLog
from hfsbench.instances.spreadsheets.heading_rows import HOURS_RANGE
from hfsbench.instances.spreadsheets.sides.side_table import SideTable
from hfsbench.instances.spreadsheets.table import MOST_COLUMNS, Table
from hfsbench.shop.calendar import Calendar
from hfsbench.tables import words
from hfsbench.tables.cells import Cell
from hfsbench.tables.grid import name_in, shown

DAY = 1440  # minutes
ANY_START = "2026-01-01"  # for parsing hours or days alone
# What a From and a To may be about, by the words in a heading or a title. The first that fits wins.
_TOPICS = {
    "breaks": ("breaks",),
    "downtime": ("downtime",),
    "holidays": ("holidays",),
    "tariff": ("tariff",),
    "hours": ("hours", "calendar"),
}
OF_THE_SHOP = ("shop", "machine", "stage", "running", "untitled")  # in a title
_BESIDE = ("time", "other_unit", *words.TIME_UNITS)


class Span(NamedTuple):
    """The columns of a beginning and of an end, each perhaps with a date and an hour apart.

    If ``ends`` is empty, the one column of ``begins`` may hold texts such as ``06:00-14:00``.
    """

    begins: list[Column]
    ends: list[Column]

    @property
    def columns(self) -> list[Column]:
        """All the columns."""
        return self.begins + self.ends

    @property
    def clocks(self) -> list[Column]:
        """The columns that are read of a span that comes every day."""
        return self.begins[:1] + self.ends[:1]

    @property
    def is_dated(self) -> bool:
        """Whether the spans are on certain dates, or else come every day."""
        has_dates = any(column.content == "dates" for column in self.begins)
        return has_dates or bool(date_columns(self.begins[0].table))

    def daily_minutes(self, row: int) -> list[tuple[int, int]]:
        """Return a row's spans in minutes after midnight; one that ends next day passes 1440."""
        cells = [column[row] for column in self.clocks]
        if all(map(is_closed, cells)):
            return []
        if not self.ends:
            with cells[0].named_in_errors():
                return list(Calendar.parse(ANY_START, cells[0].text).shifts)
        begin, end = map(minute_of_day, cells)
        return [(begin % DAY, begin % DAY + ((end - begin) % DAY or DAY))]


def spans_about(topic: str, sides: list[SideTable]) -> Iterator[tuple[SideTable, Span]]:
    """Find From and To under a title with the topic, or with it in their own headings."""
    meanings = _TOPICS[topic]
    for side in sides:
        titled = next((name for name in _TOPICS if side.is_titled(*_TOPICS[name])), "")
        is_shops = side.is_titled("hours") or side.is_titled_only("calendar", beside=OF_THE_SHOP)
        if titled == "hours" and not is_shops:
            titled = ""  # "Office hours"
        if side.is_titled("records", "people", "result") and titled != "downtime":
            continue
        plain = from_and_to(side.table, *meanings, *_BESIDE)
        begins, ends = ([c for c in end if words.mentions(c.heading, *meanings)] for end in plain)
        if begins and ends:
            yield side, Span(begins, ends)
        elif begins:
            yield side, _between(begins, plain.ends)
        elif titled == topic and (span := find_span(side, *plain)):
            yield side, span


def from_and_to(table: Table, *beside: str) -> Span:
    """Return the columns that are headed From and To, with no other word than those beside."""
    return Span(table.headed("begins", beside=beside), table.headed("ends", beside=beside))


def find_span(side: SideTable, begins: list[Column], ends: list[Column]) -> Span | None:
    """Return the given columns, or else one of texts such as ``06:00-14:00``."""
    if begins:
        return _between(begins, ends)
    for column in side.table.columns[:MOST_COLUMNS]:
        texts = [text for text in column.names if re.search(r"\d", text)]
        is_other = words.mentions(column.heading, "breaks") and not side.is_titled("breaks")
        has_ranges = 2 * len(list(filter(HOURS_RANGE.fullmatch, texts))) > len(texts)
        if has_ranges and column not in side.used and not is_other:
            return Span([column], [])
    return None


def _between(begins: list[Column], ends: list[Column]) -> Span:
    return Span(begins[:2], [column for column in ends if column not in begins][:2])


def point_out_afternoon(cells: Iterable[TableCell], is_odd: bool, log: DecisionLog) -> None:
    """Say how an hour such as ``5:00`` was read, if an odd result suggests that it means 17:00."""
    for cell in cells if is_odd else ():
        if re.search(r"(?<![\d:.])[1-9](?!\d)", cell.text) and "m" not in cell.text.lower():
            log.record("Calendar", f"{shown(cell.text)} read by the 24-hour clock, as before noon")


def dates_in(table: Table) -> list[str]:
    """Return the texts of all of a table's dates."""
    return [cell.text for cell in table.cells() if cell.is_date]


def date_columns(table: Table) -> list[Column]:
    """Return the columns that are headed only "Date", and hold dates."""
    return [
        column for column in table.holding("dates") if words.says_only(column.heading, "filler")
    ]


def days_in(text: str) -> tuple[int, ...]:
    """Return the days of the week that a text names, if that is all it does."""
    if words.says_only(text, "everything"):
        return tuple(range(7))
    try:
        return Calendar.parse(ANY_START, days=words.in_english(text)).days if text[1:] else ()
    except InputError:
        return ()


def is_closed(cell: Cell) -> bool:
    """Tell a cell that is blank or says that there is no work; an ``x`` says that there is."""
    is_blank = cell.is_empty and name_in(cell).lower() not in ("x", "×")
    is_no = words.says_only(cell.text, "closed") or words.says_only(cell.text, "lowest")
    return is_blank or is_no or (cell.is_number and cell.value == 0)


def minute_of_day(cell: TableCell) -> int:
    """Read ``06:30``, ``6:30 pm`` or the whole hour ``6``. ``23:59`` is midnight."""
    if cell.is_clock and 0 <= cell.value <= 60 * DAY:
        return DAY if cell.value >= 60 * (DAY - 1) else round(cell.value / 60)
    if cell.is_number and cell.value in range(25) and cell.unit in ("", "hour"):
        return 60 * int(cell.value)
    found = re.fullmatch(r"(1[0-2]|0?\d)(?::([0-5]\d))?(?::00)? ?([ap])m", name_in(cell).lower())
    if not found:
        raise cell.invalid("is no time of day, such as 06:00.")
    return 60 * (int(found[1]) % 12 + (12 if found[3] == "p" else 0)) + int(found[2] or 0)
