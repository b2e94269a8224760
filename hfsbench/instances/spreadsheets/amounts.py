"""Cells as numbers and as times in one unit."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.draft import DecisionLog
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.shop.arrays import Floats
from hfsbench.shop.calendar import SECONDS_PER_UNIT
from hfsbench.tables import words
from hfsbench.tables.cells import BLANK, Cell, Kind, decimal_marks
from hfsbench.tables.grid import Table, shown

_MARKS = {"point": ".", "comma": ","}
_MOST_COLUMNS = 120
_LARGEST = 1e15


def unit_of(table: Table, column: int) -> str:
    """Return the time unit that a column's heading names, or ""."""
    for row in reversed(table.heading_rows):
        text = table.at(row, column).text.strip()
        if unit := words.split_unit(text)[1] or (
            row != table.heading_rows[0] and words.unit_named(text)
        ):
            return unit
    return ""


class Amounts:
    """Reads numbers by the conventions of one file.

    Attributes
    ----------
    unit
        The instance's time unit, once `choose_unit` has been called.
    plain_unit
        That of a number without one.
    unit_column
        The column that names each row's unit, if there is one.
    """

    def __init__(
        self, table: Table, notes: Sequence[str], options: SheetOptions, log: DecisionLog
    ) -> None:
        self._options, self._log, self._notes = options, log, notes
        self._table = table
        self.unit_column: int | None = None
        self.plain_unit = self.unit = "minute"
        said = " ".join([*notes, *map(table.heading, table.columns)])
        in_minutes = re.search(r"(?<![:\w])(mm?|min):(ss|sec|sek)", said, re.IGNORECASE)
        self._clock = options.clock or ("m:ss" if in_minutes else "h:mm")

    @cached_property
    def _mark(self) -> str:
        return _MARKS.get(self._options.decimal or "") or _decimal_mark(self._table)

    def approximate(self, cell: Cell) -> float:
        """Return a cell's value for comparing with others; NaN if it has none."""
        if cell.kind is Kind.LIST:
            return min((p.value for p in cell.parts if p.kind is not Kind.NONE), default=math.nan)
        if cell.doubtful_mark and self._mark not in ("", cell.doubtful_mark):
            return cell.number(thousands=cell.doubtful_mark)
        if cell.kind is Kind.CLOCK:
            return cell.value / 60
        return cell.value * SECONDS_PER_UNIT[cell.unit] / 60 if cell.unit else cell.value

    def matrix(self, table: Table, columns: Sequence[int]) -> Floats:
        """Return the approximate values of some columns, ``[row, column]``."""
        values = [[self.approximate(cell) for cell in table.column(column)] for column in columns]
        array = np.array(values, dtype=float).reshape(len(columns), len(table.rows)).T
        return np.clip(array, -_LARGEST, _LARGEST)

    def choose_unit(self, table: Table, columns: Sequence[int]) -> None:
        """Settle the unit from the columns with processing times."""
        self.unit_column = _apply_unit_column(table, columns)
        headed = {unit_of(table, column) for column in columns}
        groups = [cell.text for row in table.heading_rows[:-1] for cell in table.row(row)]
        corner = table.heading(table.columns[0])
        corner = corner if words.mentions(corner, "time") or words.unit_named(corner) else ""
        noted = list(map(words.unit_in_note, (*groups, corner, *table.captions, *self._notes)))
        noted += [words.split_unit(corner)[1], words.split_unit(table.sheet.name)[1]]
        cells = {part for c in columns for x in set(table.column(c)) for part in x.parts or [x]}
        own = {cell.unit for cell in cells if cell.kind is Kind.NUMBER and cell.value}
        clocks = [self._seconds(cell) for cell in cells if cell.kind is Kind.CLOCK]
        stated = next(filter(None, noted), "")
        if not stated and len(headed) == 1:
            stated = unit_of(table, columns[0])
        self.plain_unit = self._options.time_unit or stated or "minute"
        used = {unit or self.plain_unit for unit in headed if "" in own} | own - {""}
        if clocks:
            exact = all(round(seconds) % 3 == 0 and seconds.is_integer() for seconds in clocks)
            used.add("minute" if exact else "second")
            self._log.record("Durations", f"durations read as {self._clock}", "clock")
        finest = min(used or {self.plain_unit}, key=SECONDS_PER_UNIT.__getitem__)
        self.unit = self._options.time_unit or finest
        assumed = "" in own and "" in headed and not (stated or self._options.time_unit)
        how = " (assumed)" if assumed else ""
        if converted := sorted(f"{unit}s" for unit in used - {self.unit}):
            plain = "; plain numbers taken as minutes" if assumed else ""
            how = f" ({' and '.join(converted)} converted{plain})"
        self._log.record("Time unit", f"times in {self.unit}s{how}", "time_unit")

    def number(self, table: Table, row: int, column: int, cell: Cell | None = None) -> float:
        """Read a number that is not negative; a blank or a dash is NaN."""
        cell = table.at(row, column) if cell is None else cell
        if cell.kind in (Kind.BLANK, Kind.NONE):
            return math.nan
        if cell.kind is not Kind.NUMBER:
            raise table.error(row, column, _problem(cell))
        value = cell.value
        if (mark := cell.doubtful_mark) and self._mark != mark:
            if not self._mark:
                as_decimal, other = ("point", "comma") if mark == "." else ("comma", "point")
                problem = (
                    f"{shown(cell.text)} is {value:g} with instance.decimal={as_decimal}, or "
                    f"{value * 1000:.0f} with instance.decimal={other}. Say which."
                )
                raise table.error(row, column, problem)
            value = cell.number(thousands=mark)
            self._log.record("Numbers", f"'{mark}' read as grouping thousands", "decimal")
        return _checked(value, table, row, column)

    def time(
        self, table: Table, row: int, column: int, unit: str, cell: Cell | None = None
    ) -> float:
        """Read a time, given the unit of its heading; a blank or a dash is NaN."""
        cell = table.at(row, column) if cell is None else cell
        if cell.kind is Kind.CLOCK:
            seconds = _checked(self._seconds(cell), table, row, column)
            return round(seconds / SECONDS_PER_UNIT[self.unit], 9)
        value, unit = self.number(table, row, column, cell), cell.unit or unit or self.plain_unit
        if unit == self.unit:
            return value
        return round(value * SECONDS_PER_UNIT[unit] / SECONDS_PER_UNIT[self.unit], 9)

    def times(self, table: Table, column: int, *, lists: bool = False) -> Floats:
        """Read a column of times as ``[row, machine]``; a cell may list one for each machine."""
        cells, unit = table.column(column), unit_of(table, column)
        per = self._throughput_unit(table, column)
        unit = self.unit if per else unit
        first_row = dict(zip(reversed(cells), reversed(table.rows), strict=True))
        distinct = list(dict.fromkeys(cells))
        width = max((len(c.parts) for c in distinct if lists and c.kind is Kind.LIST), default=0)
        has_clocks = any(cell.kind is Kind.CLOCK for cell in distinct)
        read = np.empty((len(distinct), width or 1))
        for place, cell in enumerate(distinct):
            row = first_row[cell]
            parts = cell.parts if width and cell.kind is Kind.LIST else (cell,)
            if len(parts) not in (1, width):
                problem = (
                    f"{shown(cell.text)} has {len(parts)} times, but other jobs have {width}. "
                    "Write - for a machine that cannot take the job."
                )
                raise table.error(row, column, problem)
            is_plain = cell.kind is Kind.NUMBER and not (unit or cell.unit)
            if has_clocks and is_plain and 0 < cell.value < 1:
                problem = f"{shown(cell.text)} stands among clock times. Write it as h:mm too."
                raise table.error(row, column, problem)
            read[place] = [self.time(table, row, column, unit, part) for part in parts]
            if len(parts) > 1 and (read[place] == 0).any() and (read[place] > 0).any():
                raise zero_on_machine(table, row, column)
        if per:
            span = SECONDS_PER_UNIT[per] / SECONDS_PER_UNIT[self.unit]
            np.divide(span, read, out=read, where=read > 0)
            self._log.record("Throughput", f"pieces per {per} turned into times per piece")
        places = {cell: place for place, cell in enumerate(distinct)}
        return read[[places[cell] for cell in cells]]

    def block(
        self, table: Table, rows: Sequence[int], columns: Sequence[int], unit: str, diagonal: bool
    ) -> Floats:
        """Read a matrix of times. Unless it is wanted, the diagonal may hold anything."""
        known: dict[Cell, float] = {}
        block = np.empty((len(rows), len(columns)))
        part = replace(table, columns=tuple(columns))
        for place, row in enumerate(rows):
            cells = part.row(row)
            if not diagonal and place < len(cells):
                cells[place] = BLANK
            for cell in [cell for cell in dict.fromkeys(cells) if cell not in known]:
                known[cell] = self.time(table, row, columns[cells.index(cell)], unit, cell)
            block[place] = [known[cell] for cell in cells]
        return block

    def fix_unit(self, unit: str) -> None:
        """Take the unit that a template states."""
        self.plain_unit = self.unit = unit

    def per_unit(self, unit: str) -> float:
        """Return the factor that turns a rate per some unit into one per the instance's."""
        return SECONDS_PER_UNIT[self.unit] / SECONDS_PER_UNIT[unit or self.plain_unit]

    def _throughput_unit(self, table: Table, column: int) -> str:
        """Return the unit in which a column counts pieces, or "" if it holds times."""
        texts = [table.at(row, column).text for row in table.heading_rows]
        if not unit_of(table, column):
            texts += table.captions[-1:]
        return next(filter(None, map(words.throughput_unit, texts)), "")

    def _seconds(self, cell: Cell) -> float:
        # Excel takes a typed 1:30 for hours and minutes, so stored clocks can mean m:ss too.
        two_parts = cell.unit == "h:mm" or re.fullmatch(r"\d+:\d\d", cell.text)
        typed = cell.unit == "h:mm" or self._options.clock or cell.value >= 3600
        return cell.value / 60 if self._clock == "m:ss" and two_parts and typed else cell.value


def _apply_unit_column(table: Table, timed: Sequence[int]) -> int | None:
    """Move the units of a column such as "min, h, min" into the times of their rows."""
    if table.transposed:
        return None
    for column in [c for c in table.columns[:_MOST_COLUMNS] if c not in timed]:
        texts = {cell.text.strip() for cell in table.column(column)} - {""}
        # S and M are sizes, and m is a length.
        if texts - {"S", "M", "m", "D", "H"} and all(map(words.unit_named, texts)):
            for row, place in product(table.rows, timed):
                if (cell := table.at(row, place)).kind is Kind.NUMBER and not cell.unit:
                    unit = words.unit_named(table.at(row, column).text)
                    table.sheet.rows[row][place] = cell._replace(unit=unit)
            return column
    return None


def zeros_among_times(times: Floats) -> list[list[int]]:
    """Return the first ``[row, machine]``, if any, that is zero while another has a time."""
    return np.argwhere((times == 0) & np.any(times > 0, axis=1, keepdims=True))[:1].tolist()


def zero_on_machine(table: Table, row: int, column: int) -> InputError:
    """Make the error for a time of zero on one machine among several."""
    return table.error(
        row, column, "a time of zero on one machine of several. Write - if it cannot take the job."
    )


def _checked(value: float, table: Table, row: int, column: int) -> float:
    if not 0 <= value <= _LARGEST:
        problem = "is negative" if value < 0 else "is too large"
        raise table.error(row, column, f"{shown(table.at(row, column).text)} {problem}.")
    return value


def _problem(cell: Cell) -> str:
    if cell.kind is Kind.ERROR:
        return f"the cell holds {shown(cell.text)}. Recalculate or correct it, and save the file."
    what = {Kind.DATE: "a date, not", Kind.LIST: "several numbers, not", Kind.CLOCK: "a time, not"}
    instead = what.get(cell.kind, "not")
    return f"{shown(cell.text)} is {instead} a number. Correct it, or clear the cell."


def _decimal_mark(table: Table) -> str:
    """Return the decimal mark that settles ``1,234``, or "" if nothing does."""
    cells = (cell for row in table.rows for cell in table.row(row) if cell.kind is not Kind.DATE)
    parts = {part for cell in cells for part in cell.parts or (cell,)}
    certain, ambiguous = decimal_marks(parts), {part.doubtful_mark for part in parts} - {""}
    if len(certain) == 1:
        return certain.pop()
    if certain or len(ambiguous) != 1:
        return ""
    usual = {",": ".", ";": ","}.get(table.sheet.separator, "")
    mark = ambiguous.pop()
    if mark == usual == ".":
        return mark
    # A column of decimals has no whole numbers to speak of; one with thousands has many.
    columns = [
        [cell.decimal_mark or cell.doubtful_mark for cell in table.column(c) if cell.value > 0]
        for c in table.columns
    ]
    if all(2 * own.count("") < len(own) for own in columns if any(own)):
        whole = sum(bool(own) and not any(own) for own in columns)
        return mark if mark == usual or 2 * whole < sum(map(bool, columns)) else usual
    return usual if usual != mark else ""
