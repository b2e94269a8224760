"""Lines such as "Start date: 2026-03-02" and "Times in hours", outside the tables or in a list."""

import re
from collections.abc import Iterator

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.dates import DateReader
from hfsbench.instances.spreadsheets.decisions import NEEDS_RULES, NEEDS_START, DecisionLog
from hfsbench.instances.spreadsheets.draft import Context
from hfsbench.instances.spreadsheets.sides.side_table import SideTable
from hfsbench.instances.spreadsheets.sides.spans import ANY_START
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.shop.calendar import Calendar
from hfsbench.tables import dates, words
from hfsbench.tables.cells import TIMES, filled
from hfsbench.tables.grid import Sheet, name_in, shown

_MOST_LINES = 100  # of a sheet
_COUNTS = re.compile(r"\[?\d{1,3}([-,;/ ]+\d{1,3})+\]?")
_ABOUT_TIMES = ("time", "unit_word", "everything", *words.TIME_UNITS)


class NotedSettings:
    """What such lines say.

    Attributes
    ----------
    given
        The texts for ``start``, ``machines``, ``hours``, ``days``, ``holidays``, and for the
        ``begins`` and ``ends`` of the working day.
    about_times
        The lines that may give the unit of the processing times.
    sheets
        Those that give a setting.
    """

    def __init__(self, main: Table, sheets: list[Sheet], others: list[Table]) -> None:
        self.given: dict[str, str] = {}
        self.about_times: list[str] = []
        self.sheets: set[Sheet] = set()
        self._rows: set[tuple[Sheet, int]] = set()
        for sheet in sorted(sheets, key=lambda sheet: sheet is not main.sheet):
            is_other = words.mentions(sheet.name, "downtime", "breaks", "tariff", "records")
            if sheet is main.sheet or not (sheet.hidden or is_other):  # their "Start" is their own
                self._read(sheet, main, [table for table in others if table.sheet is sheet])

    def list_unused(self, side: SideTable) -> bool:
        """If a table is a list of settings, record its other rows as left out."""
        table = side.table
        if side.used or not any((table.sheet, row) in self._rows for row in table.all_rows):
            return False
        for row in table.rows if _has_value_column(table) else table.all_rows:
            if (table.sheet, row) not in self._rows:
                side.log.leave_out(side.row_name(row))
        return True

    def _read(self, sheet: Sheet, main: Table, tables: list[Table]) -> None:
        lists = [table for table in tables if len(table.columns) <= 2 or _has_value_column(table)]
        titles = {title for table in tables for title in table.captions}
        for row, texts in _lines_outside(sheet, main, tables):
            line = " ".join(texts)
            is_near = sheet is main.sheet and line not in titles
            is_plain = words.mentions(line, *_ABOUT_TIMES[:2]) and not re.search(r"\d", line)
            is_plain &= words.consists_of(line, *_ABOUT_TIMES) or not tables
            if is_near or (is_plain and (sheet is main.sheet or len(lists) == len(tables))):
                self.about_times.append("\t".join(texts))
            self._take(sheet, row, "\t".join(texts))
        for table in [table for table in tables if len(table.rows) == 1]:  # settings side by side
            pairs = [(column.heading, column.names[0]) for column in table.columns]
            names = [_setting(*pair) for pair in pairs]
            if all(names) and "start" in names:
                for pair in pairs:
                    self._take(sheet, table.rows[0], "\t".join(pair))
                self._rows.update((sheet, row) for row in table.heading_rows)
        for table in lists:
            for row in table.all_rows[:_MOST_LINES]:
                cells = table.row(row)
                self._take(sheet, row, "\t".join(map(name_in, cells[:2])))
                if cells.n_filled == 1 and words.is_about(cells.text, "time", beside=_ABOUT_TIMES):
                    self._take(sheet, row, f"Unit: {words.unit_in_note(cells.text)}")

    def _take(self, sheet: Sheet, row: int, line: str) -> None:
        parts = re.fullmatch(r"([^\d:=\t]+?)\s*(?:[:=\t]\s*)+(.+)", line[:1000])
        if not parts or not (name := _setting(parts[1], value := parts[2].replace("\t", " "))):
            return
        if name == "unit":
            self.about_times.append(f"Times in {words.unit_named(value)}s")
        elif name == "holidays":
            self.given[name] = f"{self.given.get(name, '')};{value}"
        elif self.given.setdefault(name, value) != value:
            return
        self._rows.add((sheet, row))
        self.sheets.add(sheet)


def usable_settings(noted: dict[str, str], has_dates: bool, context: Context) -> dict[str, str]:
    """Return the settings less those that cannot be used; the jobs' dates need the start."""
    options, given, usable = context.options, dict(noted), dict[str, str]()
    is_pair = "hours" not in given and {"begins", "ends"} <= given.keys()
    if is_pair:
        given["hours"] = f"{given.pop('begins')}-{given.pop('ends')}"
    for name in sorted(given, key=lambda name: name != "start"):
        value = words.in_english(given[name]) if name == "days" else given[name]
        with context.log.leaving_out(f"the setting {shown(value.strip(';'))}"):
            if name in ("begins", "ends"):
                raise InputError("write the working hours as 06:00-14:00")
            if (name == "holidays" or (name == "hours" and is_pair)) and not options.rules:
                raise InputError(NEEDS_RULES)
            if name in ("hours", "days"):
                Calendar.parse(ANY_START, **{name: value})
            if name == "start" and not (has_dates or options.start):
                DateReader([value], options, DecisionLog()).read(value)
            start = options.start or usable.get("start", "none")
            if name in ("hours", "days", "holidays") and start.lower() == "none":
                raise InputError(NEEDS_START)
            usable[name] = value
    return usable


def _setting(label: str, value: str) -> str:
    """Return the setting that a label names, if the value is of its kind."""
    has_digit = re.search(r"\d", value) is not None
    if words.says_only(label, "start") and dates.looks_like_date(value):
        return "start"
    if words.meaning_of(label) == "machines" and _COUNTS.fullmatch(value):
        return "machines"
    if words.is_about(label, "time", "unit_word", beside=("everything",)):
        return "unit" if words.unit_named(value) else ""
    if words.says_only(label, "holidays") and has_digit:
        return "holidays"
    for end in ("begins", "ends"):
        if words.says_only(label, end, "hours", "time") and re.fullmatch(r"\d\d?:\d\d", value):
            return end
    is_amount = re.fullmatch(r"[\d.,:]+ ?\w*", value) is not None  # "Shifts: 3"
    if words.says_only(label, "hours") or words.fold(label) == "hours":
        return "hours" if has_digit and not is_amount else ""
    is_days = words.says_only(label, "days") or words.fold(label) == "days"
    return "days" if is_days and not has_digit else ""


def _has_value_column(table: Table) -> bool:
    return len(table.columns) > 1 and words.says_only(table.headings[1], "value")


def _lines_outside(
    sheet: Sheet, main: Table, others: list[Table]
) -> Iterator[tuple[int, list[str]]]:
    """Yield the short lines that no table covers."""
    taken: dict[int, list[range]] = {}  # the columns of each row that tables cover
    for table in [main, *others] if sheet is main.sheet else others:
        for row in table.all_rows:
            has_times = any(cell.kind in TIMES for cell in sheet.rows[row])
            if table is not main or row in table.heading_rows or has_times:
                taken.setdefault(row, []).append(range(table.indices[0], table.indices[-1] + 1))
    count = 0
    for row, cells in sheet.rows.items():
        spans = taken.get(row, [])
        if count < _MOST_LINES and not any(0 in s and len(cells) - 1 in s for s in spans):
            outside = [p for p in filled(cells[:300]) if not any(p in span for span in spans)]
            if 0 < len(outside) <= 6:
                count += 1
                yield row, [name_in(cells[place]) for place in outside]
