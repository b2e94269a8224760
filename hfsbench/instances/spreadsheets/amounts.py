"""Cells as numbers and as times in one unit."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.columns import Column, TableCell
from hfsbench.instances.spreadsheets.decisions import DecisionLog
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.shop.arrays import Floats
from hfsbench.shop.calendar import SECONDS_PER_UNIT, Calendar, seconds_per_unit
from hfsbench.tables import words
from hfsbench.tables.cells import BLANK, Cell, Kind, decimal_marks
from hfsbench.tables.grid import name_in, shown

ZERO_ON_MACHINE = "a time of zero on one machine of several. Write - if it cannot take the job."
DAY_LENGTH = "Day"  # the topic of that decision
_MARKS = {"point": ".", "comma": ","}
_MOST_COLUMNS = 120
_LARGEST = 1e15


class Amounts:
    """Reads numbers by the conventions of one file.

    Attributes
    ----------
    unit
        The instance's time unit, once `choose_unit` has been called.
    plain_unit
        That of a number without one.
    unit_columns
        Those that name each row's unit.
    calendar
        If given, a day is one of its working days.
    """

    def __init__(
        self,
        table: Table,
        notes: Sequence[str],
        options: SheetOptions,
        log: DecisionLog,
        calendar: Calendar | None,
    ) -> None:
        self.calendar = calendar
        self._table, self._notes, self._options, self._log = table, notes, options, log
        self.unit_columns: list[Column] = []
        self.plain_unit = self.unit = "minute"
        texts = " ".join([*notes, *table.headings])
        in_minutes = re.search(r"(?<![:\w])(mm?|min):(ss|sec|sek)", texts, re.IGNORECASE)
        self._clock = options.clock or ("m:ss" if in_minutes else "h:mm")

    @cached_property
    def _decimal_mark(self) -> str:
        return _MARKS.get(self._options.decimal or "") or _infer_decimal_mark(self._table)

    def approximate(self, cell: Cell) -> float:
        """Return a cell's value for comparing with others; NaN if it has none."""
        if cell.kind is Kind.LIST:
            return min((part.value for part in cell.parts if not part.is_empty), default=math.nan)
        if cell.doubtful_mark and self._decimal_mark not in ("", cell.doubtful_mark):
            return cell.number(thousands=cell.doubtful_mark)
        if cell.is_clock:
            return cell.value / 60
        return cell.value * SECONDS_PER_UNIT[cell.unit] / 60 if cell.unit else cell.value

    def matrix(self, columns: Sequence[Column]) -> Floats:
        """Return the approximate values of some columns, ``[row, column]``."""
        values = [list(map(self.approximate, column.cells)) for column in columns]
        return np.clip(np.array(values, dtype=float).T, -_LARGEST, _LARGEST)

    def choose_unit(self, timed: Sequence[Column], setups: Sequence[Column]) -> None:
        """Settle the unit from the columns with processing times."""
        self.unit_columns = _apply_unit_columns([*timed, *(c for c in setups if not c.unit)])
        option, in_headings = self._options.time_unit, {column.unit for column in timed}
        cells = {part for c in timed for cell in set(c.cells) for part in cell.parts or [cell]}
        in_cells = {cell.unit for cell in cells if cell.is_number and cell.value}
        stated = option or self._noted_unit(timed[0].table)
        if not stated and len(in_headings) == 1:
            stated = timed[0].unit
        self.plain_unit = stated or "minute"
        used = {unit or self.plain_unit for unit in in_headings if "" in in_cells} | in_cells - {""}
        if clocks := [self._seconds(cell) for cell in cells if cell.is_clock]:
            # Three seconds are 0.05 minutes; fewer have no finite decimals.
            used.add("minute" if all(seconds % 3 == 0 for seconds in clocks) else "second")
            self._log.record("Durations", f"durations read as {self._clock}", "clock")
        self.unit = option or min(used, key=SECONDS_PER_UNIT.__getitem__, default=self.plain_unit)
        is_assumed = "" in in_cells and "" in in_headings and not stated
        how = " (assumed)" if is_assumed else ""
        if converted := sorted(f"{unit}s" for unit in used - {self.unit}):
            plain = "; plain numbers taken as minutes" if is_assumed else ""
            how = f" ({' and '.join(converted)} converted{plain})"
        self._log.record("Time unit", f"times in {self.unit}s{how}", "time_unit")

    def number(self, cell: TableCell) -> float:
        """Read a number that is not negative; a blank or a dash is NaN."""
        return _in_range(self.signed_number(cell), cell)

    def signed_number(self, cell: TableCell) -> float:
        """Read any number; a blank or a dash is NaN."""
        if not cell.is_number:
            if cell.is_empty:
                return math.nan
            raise _no_number(cell)
        mark = cell.doubtful_mark
        if not mark or mark == self._decimal_mark:
            return cell.value
        if not self._decimal_mark:
            as_decimal, other = ("point", "comma") if mark == "." else ("comma", "point")
            raise cell.invalid(
                f"is {cell.value:g} with instance.decimal={as_decimal}, or "
                f"{cell.number(mark):.0f} with instance.decimal={other}. Say which."
            )
        self._log.record("Numbers", f"'{mark}' read as grouping thousands", "decimal")
        return cell.number(thousands=mark)

    def time(self, cell: TableCell, unit: str = "") -> float:
        """Read a time, given the unit of its heading; a blank or a dash is NaN."""
        if cell.is_clock:
            seconds = self.elapsed_seconds(cell) - cell.days * SECONDS_PER_UNIT["day"]
            days = self.convert(cell.days, "day", self.unit) if cell.days else 0
            return round(days + self.convert(seconds, "second", self.unit), 9)
        value, unit = self.number(cell), cell.unit or unit or self.plain_unit
        return (
            value
            if unit == self.unit or cell.is_empty
            else round(self.convert(value, unit, self.unit), 9)
        )

    def elapsed_seconds(self, cell: TableCell) -> float:
        """Read a time by the wall clock, on which every day has 24 hours."""
        if cell.is_clock:
            return _in_range(self._seconds(cell), cell)
        return self.number(cell) * SECONDS_PER_UNIT[cell.unit or cell.column.unit]

    def convert(self, value: float, unit: str, to: str) -> float:
        """Convert working time between units, and say how long a day is if that matters."""
        if (unit == "day") != (to == "day"):
            hours = seconds_per_unit("day", self.calendar) / 3600
            self._log.record(DAY_LENGTH, f"a day counts as {hours:g} hours", "start, hours")
        return value * seconds_per_unit(unit, self.calendar) / seconds_per_unit(to, self.calendar)

    def working_time(self, cell: TableCell, unit: str) -> float:
        """Read a rule's time, in which days could be working days or have 24 hours."""
        if not cell.is_clock and (cell.unit or unit) == "day" != self.unit:
            raise cell.error(f"the length of a day is open; give it in {self.unit}s.")
        return self.time(cell, unit)

    def times(self, column: Column, *, lists: bool = False) -> Floats:
        """Read a column of times as ``[row, machine]``; a cell may list one for each machine."""
        for _, cell in column.merged_cells():
            raise cell.invalid(
                "is merged over several times, and may be each one or their sum. "
                "Unmerge it, and write each time."
            )
        per = _throughput_unit(column)
        unit = self.unit if per else column.unit
        first_rows = dict(zip(reversed(column.cells), reversed(column.rows), strict=True))
        listed = {cell: cell.parts for cell in first_rows if lists and cell.kind is Kind.LIST}
        width = max(map(len, listed.values()), default=1)
        has_clocks = any(cell.is_clock for cell in first_rows)
        known = {}
        for content in dict.fromkeys(column.cells):
            cell = column.placed(first_rows[content], content)
            if has_clocks and cell.is_number and not (unit or cell.unit) and 0 < cell.value < 1:
                raise cell.invalid("stands among clock times. Write it as h:mm too.")
            if content in listed:
                known[content] = self._listed_times(cell, unit, width)
            else:
                known[content] = [self.time(cell, unit)] * width
        times = np.array([known[cell] for cell in column.cells], dtype=float)
        if per:
            np.divide(self.convert(1, per, self.unit), times, times, where=times > 0)
            self._log.record("Throughput", f"pieces per {per} turned into times per piece")
        return times

    def block(
        self, rows: Sequence[int], columns: Sequence[Column], unit: str = "", diagonal: bool = True
    ) -> Floats:
        """Read a matrix of times. Unless it is wanted, the diagonal may hold anything."""
        known: dict[Cell, float] = {}
        block = np.empty((len(rows), len(columns)))
        part = replace(columns[0].table, indices=tuple(column.index for column in columns))
        for place, row in enumerate(rows):
            cells = part.row(row)
            if not diagonal and place < len(cells):
                cells[place] = BLANK
            for cell in dict.fromkeys(cells):
                if cell not in known:
                    known[cell] = self.time(columns[cells.index(cell)].placed(row, cell), unit)
            block[place] = [known[cell] for cell in cells]
        return block

    def _listed_times(self, cell: TableCell, unit: str, machines: int) -> list[float]:
        if len(cell.parts) != machines:
            raise cell.invalid(
                f"has {len(cell.parts)} times, but other jobs have {machines}. "
                "Write - for a machine that cannot take the job."
            )
        times = [self.time(cell.holding(part), unit) for part in cell.parts]
        if zeros_among_times(np.array([times])):
            raise cell.error(ZERO_ON_MACHINE)
        return times

    def _noted_unit(self, table: Table) -> str:
        """Return the unit in an upper heading, the corner, a title, a note or the sheet's name."""
        upper = [cell.text for row in table.heading_rows[:-1] for cell in table.row(row)]
        corner = table.first.heading
        corner = corner if words.mentions(corner, "time") or words.unit_named(corner) else ""
        units = list(map(words.unit_in_note, (*upper, corner, *table.captions, *self._notes)))
        units += [words.split_unit(corner)[1], words.split_unit(table.sheet.name)[1]]
        return next(filter(None, units), "")

    def _seconds(self, cell: Cell) -> float:
        # Excel takes a typed 1:30 for hours and minutes, so stored clocks can mean m:ss too.
        two_parts = cell.unit == "h:mm" or re.fullmatch(r"\d+:\d\d", cell.text)
        typed = cell.unit == "h:mm" or self._options.clock or cell.value >= 3600
        return cell.value / 60 if self._clock == "m:ss" and two_parts and typed else cell.value


def zeros_among_times(times: Floats) -> list[list[int]]:
    """Return the first ``[row, machine]``, if any, that is zero while another has a time."""
    return np.argwhere((times == 0) & np.any(times > 0, axis=1, keepdims=True))[:1].tolist()


def _apply_unit_columns(timed: Sequence[Column]) -> list[Column]:
    """Find columns such as "min, h, min", and give their units to the times' `Column.cells`.

    Of several, each time takes the next one, or the one before if they stand before their times.
    """
    if timed[0].table.transposed:
        return []
    others = timed[0].table.columns[:_MOST_COLUMNS]
    found = [column for column in others if column not in timed and _lists_units(column)]
    if all(column.unit for column in timed):  # then one that stands apart is for something else
        found = [units for units in found if any(abs(units.index - c.index) == 1 for c in timed)]
    if not found:
        return []
    stand_before = found[-1] < max(timed) and found[0] < min(timed)
    used = []
    for column in timed:
        before, after = [c for c in found if c < column], [c for c in found if c > column]
        units = after[0] if after and not stand_before else before[-1]
        used.append(units)
        for place, cell in enumerate(column.cells):
            if cell.is_number and not cell.unit:
                column.cells[place] = cell._replace(unit=words.unit_named(units.names[place]))
    return used


def _lists_units(column: Column) -> bool:
    if words.mentions(column.heading, "lead_time", "wait", "due"):  # the unit of something else
        return False
    odd = {text for text in set(column.names) if text and not words.unit_named(text)}
    if set(column.names) - odd <= {"", "S", "M", "m", "D", "H"}:  # S and M are sizes, m a length
        return False
    is_of_quantity = replace(column, index=max(column.index - 1, 0)).meaning == "quantity"
    is_of_quantity &= any(words.mentions(text, "pieces", "measure") for text in odd)
    if odd and words.is_about(column.heading, "unit_word", beside=("time",)) and not is_of_quantity:
        raise next(cell for cell in column if name_in(cell) in odd).invalid(
            "is no unit of time, unlike others in its column. Write s, min, h or days, or rename "
            "the column."
        )
    return not odd


def _throughput_unit(column: Column) -> str:
    """Return the unit in which a column counts pieces, or "" if it holds times."""
    texts = [*column.heading_lines, column.group, "" if column.unit else column.table.caption]
    return next(filter(None, map(words.throughput_unit, texts)), "")


def _in_range(value: float, cell: TableCell) -> float:
    if value < 0 or value > _LARGEST:
        raise cell.invalid("is negative." if value < 0 else "is too large.")
    return value


def _no_number(cell: TableCell) -> InputError:
    if cell.kind is Kind.ERROR:
        remedy = "Recalculate or correct it, and save the file."
        return cell.error(f"the cell holds {shown(cell.text)}. {remedy}")
    what = {Kind.DATE: "a date, not", Kind.LIST: "several numbers, not", Kind.CLOCK: "a time, not"}
    return cell.invalid(f"is {what.get(cell.kind, 'not')} a number. Correct it, or clear the cell.")


def _infer_decimal_mark(table: Table) -> str:
    """Return the decimal mark that settles ``1,234``, or "" if nothing does."""
    cells = {part for cell in table.cells() if not cell.is_date for part in cell.parts or [cell]}
    certain, doubtful = decimal_marks(cells), {cell.doubtful_mark for cell in cells} - {""}
    if len(certain) == 1:
        return certain.pop()
    if certain or len(doubtful) != 1:
        return ""
    mark, usual = doubtful.pop(), {",": ".", ";": ","}.get(table.sheet.separator, "")
    if mark == usual == ".":
        return mark
    # A column of decimals has no whole numbers to speak of; one with thousands has many.
    columns = [[cell.doubtful_mark for cell in c.cells if cell.value > 0] for c in table.columns]
    if all(2 * marks.count("") < len(marks) for marks in columns if any(marks)):
        whole = sum(bool(marks) and not any(marks) for marks in columns)
        return mark if mark == usual or 2 * whole < sum(map(bool, columns)) else usual
    return usual if usual != mark else ""
