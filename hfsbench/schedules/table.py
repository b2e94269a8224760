"""Finding a schedule's table in a file that any program, or any person, may have written."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from hfsbench.errors import InputError, listing
from hfsbench.shop.instance import Instance, seconds_per_unit
from hfsbench.tables import dates, words
from hfsbench.tables.cells import BLANK, Cell, Kind
from hfsbench.tables.delimited import read_delimited
from hfsbench.tables.encoding import decode
from hfsbench.tables.files import read_content
from hfsbench.tables.grid import Sheet, letters, name_in, shown
from hfsbench.tables.workbook import is_workbook, read_workbook

TIMES = ("setup_start", "start", "end", "leave")
# Without spaces and signs. Where a table has several for one column, the earliest here is taken.
_HEADINGS = {
    "job": ("job", "jobname", "jobid", "jobno", "jobnumber", "order", "orderid", "orderno"),
    "stage": ("stage", "stagename", "stageid", "stageno", "operation", "step"),
    "machine": ("machine", "machinename", "machineid", "machineno", "resource"),
    "setup_start": ("setupstart", "setupstarttime", "setupbegin", "setupstartdate"),
    "start": ("start", "starttime", "begin", "from", "startdate"),
    "end": ("end", "endtime", "finish", "finishtime", "completion", "stop", "to", "enddate"),
    "leave": ("leave", "leaves", "leavetime", "leavedate"),
    "speed": ("speed", "speedname", "speedlevel"),
}
_MOST_TITLES = 50


@dataclass(frozen=True, eq=False)
class ScheduleTable:
    """A sheet, the row of its headings, and the place of each known column that it has."""

    sheet: Sheet
    head: int
    columns: dict[str, int]

    @property
    def rows(self) -> list[int]:
        """The numbers of the rows below the headings."""
        return [row for row in self.sheet.rows if row > self.head]

    def cell(self, row: int, column: str) -> Cell:
        """Return a cell, which is blank if the table has no such column."""
        return self.sheet.at(row, self.columns[column]) if column in self.columns else BLANK

    def unused(self) -> list[str]:
        """Return the headings of the columns that are not read."""
        heads = enumerate(self.sheet.rows[self.head])
        return [shown(c.text) for at, c in heads if c.text and at not in self.columns.values()]

    def error(self, row: int, column: str, problem: str) -> InputError:
        """Make the error for a bad cell."""
        return InputError(f"{self.sheet.place(row, self.columns[column])} ({column}): {problem}")

    def time(self, row: int, column: str, shop: Instance, thousands: str) -> float:
        """Read a time in the instance's unit. ``1,234`` is a thousand if that mark is given."""
        cell = self.cell(row, column)
        if cell.kind is Kind.DATE:
            return self._date(row, column, shop)
        if cell.kind is not Kind.NUMBER:
            what = "it is empty" if cell.kind is Kind.BLANK else f"{shown(cell.text)} is no time"
            raise self.error(row, column, f"{what}. Give the {shop.time_unit}s since time 0.")
        value = round(cell.value * 1000) if cell.decimal == f"{thousands}?" else cell.value
        unit = cell.unit or words.split_unit(self.cell(self.head, column).text)[1]
        if unit in ("", shop.time_unit):
            return value
        given, own = (seconds_per_unit(each, shop.calendar) for each in (unit, shop.time_unit))
        return value * given / own

    def _date(self, row: int, column: str, shop: Instance) -> float:
        text = self.cell(row, column).text
        moments = {moment for moment in dates.readings(text) if moment}
        if shop.calendar is None:
            problem = f"is a date, but {shop.name} has no start date. Give times as numbers."
        elif len(moments) != 1:
            problem = "could have the day or the month first. Write it as in 2026-03-02 08:00."
        else:
            return shop.time_of(moments.pop())
        raise self.error(row, column, f"{shown(text)} {problem}")


def find_table(path: Path) -> tuple[ScheduleTable, list[str]]:
    """Return the first table with a schedule's headings, and the names of the other sheets."""
    content = read_content(path)
    book = read_workbook(content) if is_workbook(content) else []
    nearest: dict[str, int] = {}
    for sheet in sorted(book, key=lambda each: each.hidden) or _splits(decode(content)[0]):
        for row, cells in islice(sheet.rows.items(), _MOST_TITLES):
            columns = _columns(cells)
            if "job" in columns and "start" in columns and {"stage", "machine"} & set(columns):
                _refuse_duplicates(cells, columns)
                others = [shown(each.name) for each in book if each is not sheet and each.rows]
                return ScheduleTable(sheet, row, columns), others
            nearest = max(nearest, columns, key=len)
    lacking = [name for name in ("job", "machine", "start") if name not in nearest]
    raise InputError(
        f"No column is headed {listing(lacking)}. A schedule has the headings "
        "job, stage, machine, start, end, and a row for each operation."
    )


def _splits(text: str) -> Iterator[Sheet]:
    """Split a text in each way that its headings allow; the data alone could mislead."""
    if not text.strip():
        raise InputError("The file is empty.")
    heads = [line for line in text[:100_000].splitlines() if re.search("(?i)start|begin", line)]
    # Line by line, since a job below the headings may have "start" and any sign in its name.
    separators = [sign for line in heads[:3] for sign in "\t;|," if line.count(sign) >= 2]
    for separator in dict.fromkeys(separators):
        yield read_delimited(text, separator)
    yield read_delimited(text)


def _key(cell: Cell) -> str:
    heading = words.split_unit(name_in(cell)[:200])[0]
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", words.fold(heading))


def _columns(cells: list[Cell]) -> dict[str, int]:
    keys = [_key(cell) for cell in cells]
    found = {
        name: [keys.index(heading) for heading in headings if heading in keys]
        for name, headings in _HEADINGS.items()
    }
    return {name: places[0] for name, places in found.items() if places}


def _refuse_duplicates(cells: list[Cell], columns: dict[str, int]) -> None:
    keys = [_key(cell) for cell in cells]
    for name, place in columns.items():
        if keys[place] in keys[place + 1 :]:
            again = keys.index(keys[place], place + 1)
            raise InputError(
                f"Columns {letters(place)} and {letters(again)} are both headed {name}. Remove one."
            )
