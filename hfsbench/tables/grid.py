"""A sheet of cells, and how a message names and quotes them."""

from dataclasses import dataclass, field
from itertools import pairwise

from hfsbench.shop.limits import MAX_JOBS, MAX_NUMBERS, check_limit
from hfsbench.tables import words
from hfsbench.tables.cells import BLANK, Cell, Kind

MAX_ROWS = 1_048_576  # as in Excel
MAX_COLUMNS = 16_384
MAX_SHEETS = 10_100  # a template has one for each setup table
_MAX_BLANKS = 10_000_000
_SPARE_ROWS = 500  # for titles, totals and notes
_LONG_SHEETS = ("transport", "downtime", "breaks")  # of a template; their rows are no jobs
Corners = tuple[int, int, int, int]  # top, left, bottom, right


@dataclass(eq=False)
class Sheet:
    """The rows of a sheet that hold something, by their number from 0."""

    name: str = ""  # a text file's sheet has none
    hidden: bool = False
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    merged: list[Corners] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    separator: str = ""
    widths: dict[int, int] = field(default_factory=dict)  # the fields of each line of a text file
    too_long: str = ""  # why it keeps no rows: it has more than any shop within the limits needs
    _cells: int = 0
    _blanks: int = 0
    _keys: dict[int, set[str]] | None = None

    def add(self, row: int, cells: list[Cell]) -> None:
        """Add a row, and stop as soon as the sheet is past a limit."""
        while cells and cells[-1] is BLANK:
            cells.pop()
        if not cells or self.too_long:
            return
        self._cells += len(cells)
        self._blanks += cells.count(BLANK)
        if row >= MAX_ROWS or len(cells) > MAX_COLUMNS or self._cells > _MAX_BLANKS:
            check_limit(row + 1, MAX_ROWS, "rows")
            check_limit(len(cells), MAX_COLUMNS, "columns")
            check_limit(self._cells, MAX_NUMBERS, "cells")
            check_limit(self._blanks, _MAX_BLANKS, "empty cells between filled ones")
        self.rows[row] = cells
        if len(self.rows) == MAX_JOBS + _SPARE_ROWS and words.fold(self.name) not in _LONG_SHEETS:
            self._watch_keys()
        if self._keys is not None:
            self._count_keys(cells)

    def _watch_keys(self) -> None:
        """Find the columns of jobs and stages: only a list of operations may be this long."""
        rows = list(self.rows.values())
        said = {
            words.meaning_of(cell.text): place
            for row in rows[19::-1]
            for place, cell in reversed(list(enumerate(row[:30])))
        }
        columns = [[row[c] for row in rows if c < len(row)] for c in range(min(len(rows[-1]), 8))]
        worded = [
            c
            for c, cells in enumerate(columns)
            if 2 * sum(x.kind is Kind.TEXT for x in set(cells)) > len(set(cells))
            and len(set(cells)) < MAX_JOBS
        ]
        grouped = [
            c
            for c, cells in enumerate(columns)
            if sum(a != b for a, b in pairwise(cells)) < 0.7 * len(cells)
        ]
        if "job" in said:
            keys = [said["job"]]
        else:
            keys = worded[:2] if len(worded) > 1 else grouped[:1] if len(rows[-1]) <= 5 else []
        self._keys = {c: {row[c].text for row in rows if c < len(row)} for c in keys}

    def _count_keys(self, cells: list[Cell]) -> None:
        for column, names in (self._keys or {}).items():
            names.add(cells[column].text if column < len(cells) else "")
            if len(names) > MAX_JOBS + _SPARE_ROWS // 10:
                self._keys = {}
        if not self._keys:
            self.rows, self.too_long = {}, f"The rows are past the limit of {MAX_JOBS:,} jobs."

    def at(self, row: int, column: int) -> Cell:
        """Return a cell."""
        cells = self.rows.get(row, ())
        return cells[column] if column < len(cells) else BLANK

    def place(self, row: int, column: int) -> str:
        """Name a cell for the user."""
        sheet = f"Sheet '{self.name}', row" if self.name else "Row"
        return f"{sheet} {row + 1}, column {letters(column)}"


def letters(column: int) -> str:
    """Return a column's letters: A for 0, AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def column_of(name: str) -> int:
    """Return the number of a column from its letters."""
    number = 0
    for letter in name.upper():
        number = 26 * number + ord(letter) - 64
    return number - 1


def shown(text: str) -> str:
    """Quote a cell's text on one short line."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text[:200]).split())
    return f"'{line[:40]}…'" if len(line) > 40 else f"'{line}'"


def name_in(cell: Cell) -> str:
    """Return a cell's text as a name, without the spaces around it."""
    return cell.text.strip().strip("\ufeff\u200b").strip()
