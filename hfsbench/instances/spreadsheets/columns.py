"""A column of a table, what its heading and its cells say about it, and a cell in its place."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Literal

from hfsbench.errors import InputError
from hfsbench.tables import words
from hfsbench.tables.cells import BLANK, TIMES, Cell, Kind
from hfsbench.tables.grid import MAX_ROWS, letters, name_in, shown

if TYPE_CHECKING:
    from hfsbench.instances.spreadsheets.table import Table

Content = Literal["numbers", "dates", "text", "nothing"]
JOB_FACTS = ("due", "release", "quantity")
NAMING = ("job", "name", "id")  # the meanings of a column that may name the jobs
NO_ROW = MAX_ROWS  # lies beyond every sheet, so its cells are blank


class CellError(InputError):
    """A bad cell. ``problem`` is the message without the cell's place."""

    problem = ""


class TableCell(Cell):
    """A cell that knows its place, so that an error can name it."""

    column: "Column"
    row: int

    def error(self, problem: str) -> InputError:
        """Make an error that starts with the sheet, the row, the column and its heading."""
        table, heading = self.column.table, self.column.heading
        place = table.sheet.place(*table.position(self.row, self.column.index))
        if heading:
            place += f" ({shown(heading)})"
        error = CellError(f"{place}: {problem}")
        error.problem = problem
        return error

    def invalid(self, problem: str) -> InputError:
        """Make an error that also quotes the cell, for a problem such as "is negative."."""
        return self.error(f"{shown(self.text)} {problem}")

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """Give this cell's place to any error."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None

    def holding(self, content: Cell) -> "TableCell":
        """Return some other content in this cell's place, such as one item of its list."""
        return self.column.placed(self.row, content)

    def unmerged(self) -> "TableCell":
        """Return the first of the cells that are merged down to this one, which has their text."""
        table = self.column.table
        if not self.kind and not table.transposed:
            for top, left, bottom, _ in table.sheet.merged:
                if left == self.column.index and top <= self.row <= bottom:
                    return self.column[top]
        return self


@dataclass(frozen=True, order=True)
class Column:
    """Some cells of a table's column. Columns are equal, and are sorted, by their index alone.

    ``column[row]`` and iterating give each `TableCell`, and ``str(column)`` names it for the user.
    """

    index: int
    table: "Table" = field(compare=False)
    rows: Sequence[int] = field(compare=False)

    def __getitem__(self, row: int) -> TableCell:
        return self.placed(row, self.table.at(row, self.index))

    def __iter__(self) -> Iterator[TableCell]:
        return map(self.placed, self.rows, self.cells)

    def __str__(self) -> str:
        noun = "row" if self.table.transposed else "column"
        return f"{noun} {shown(self.full_heading) if self.heading else self.key}"

    def placed(self, row: int, content: Cell) -> TableCell:
        """Return some content as the cell in a row."""
        cell = TableCell._make(content)
        cell.column, cell.row = self, row
        return cell

    def over(self, rows: Sequence[int]) -> "Column":
        """Return the column in other rows, such as one for each job, or `NO_ROW` if it has none."""
        return replace(self, rows=rows)

    @cached_property
    def cells(self) -> list[Cell]:
        """The cells below the heading, without their places."""
        index = self.index
        if self.table.transposed:
            return [self.table.at(row, index) for row in self.rows]
        rows = map(self.table.sheet.rows.get, self.rows, repeat(()))
        return [cells[index] if index < len(cells) else BLANK for cells in rows]

    def merged_cells(self) -> Iterator[tuple[int, TableCell]]:
        """Yield each row whose cell is merged into a value, with the cell that has the value."""
        table, rows = self.table, sorted(self.rows)
        for top, left, bottom, right in table.sheet.merged:
            (start, first), (end, last) = table.position(top, left), table.position(bottom, right)
            if first <= self.index <= last and start not in table.heading_rows:
                origin = replace(self, index=first)[start]
                for row in rows[bisect_left(rows, start) : bisect_right(rows, end)]:
                    if origin.is_value and origin.value != 0 and not table.at(row, self.index).kind:
                        yield row, origin

    def unmerged(self) -> "Column":
        """Return the column with a value that is merged down in each of its rows."""
        origins = {row: cell.row for row, cell in self.merged_cells() if cell.column == self}
        return self.over([origins.get(row, row) for row in self.rows]) if origins else self

    @cached_property
    def names(self) -> list[str]:
        """The cells' texts, as names."""
        return list(map(name_in, self.cells))

    def filled_down(self) -> list[str]:
        """Return the names, where a blank repeats the one above."""
        above = ""
        return [above := name or above for name in self.names]

    def share_among(self, known: Container[str], key: Callable[[str], str]) -> float:
        """Return the share of the filled cells whose text has a key among the known ones."""
        keys = [key(cell.text) for cell in self.cells if cell.kind]
        return sum(each in known for each in keys) / max(len(keys), 1)

    @cached_property
    def heading_lines(self) -> list[str]:
        """The text in each row of headings."""
        return [name_in(self.table.at(row, self.index)) for row in self.table.heading_rows]

    @cached_property
    def heading(self) -> str:
        """All the words above the column."""
        return " ".join(filter(None, self.heading_lines))

    @cached_property
    def group(self) -> str:
        """The top heading, which may be written once for several columns."""
        table, lines = self.table, self.heading_lines
        if not lines or lines[0]:
            return lines[0] if lines else ""
        row = table.heading_rows[0]
        down, across = table.position(row, self.index)
        for top, left, bottom, right in table.sheet.merged:
            if top <= down <= bottom and left <= across <= right:
                return name_in(table.sheet.at(top, left))
        has_merged = any(top <= row <= bottom for top, _, bottom, _ in table.sheet.merged)
        if len(lines) == 1 or (has_merged and not table.transposed):
            return ""
        before = (name_in(table.at(row, i)) for i in range(self.index - 1, table.indices[0], -1))
        group = next(filter(None, before), "")
        if words.meaning_of(group) in ("", "process", "time"):
            return group
        # "M2" under nothing is of the group "Setup" only if another group has an "M2" too.
        is_repeated = sum(c.heading_lines[1:] == lines[1:] for c in table.columns[:300]) > 1
        return group if is_repeated else ""

    @property
    def full_heading(self) -> str:
        """The heading, with its `group` if that is written over an earlier column."""
        is_continued = self._shared_heading and not self.heading_lines[0]
        return f"{self.group} {self.heading}" if is_continued else self.heading

    @property
    def key(self) -> str:
        """The letter or number by which an option can name the column."""
        return str(self.index + 1) if self.table.transposed else letters(self.index)

    @property
    def is_first(self) -> bool:
        """Whether it is the table's first column."""
        return self.index == self.table.indices[0]

    @cached_property
    def content(self) -> Content:
        """What most of the cells hold."""
        kinds = Counter(cell.kind for cell in self.cells)
        numbers = sum(kinds[kind] for kind in TIMES)
        most = max(numbers, kinds[Kind.DATE], kinds[Kind.TEXT])
        if not most:
            return "nothing"
        return "numbers" if numbers == most else "dates" if kinds[Kind.DATE] == most else "text"

    @cached_property
    def unit(self) -> str:
        """The time unit that the heading names, or "". A lower row may hold nothing but a unit."""
        lines = self.heading_lines[:-1] if self.ends_in_name else self.heading_lines
        for level, text in reversed(list(enumerate(lines))):
            if unit := words.split_unit(text)[1] or (level and words.unit_named(text)):
                return unit
        return words.split_unit(self._shared_heading)[1]

    @cached_property
    def heading_words(self) -> list[str]:
        """The words of the `full_heading`."""
        return re.findall(r"[^\W_]+", self.full_heading[:200])

    @cached_property
    def ends_in_name(self) -> bool:
        """Whether the heading's last word is no unit but a name, as ``Day`` is beside ``Night``."""
        last = "".join(self.heading_words[-1:])
        if not words.mentions(last, "also_name") or (len(last) == 1 and last.islower()):
            return False
        return last in self.table.alternatives

    @cached_property
    def meaning(self) -> str:
        """What the heading says that the column holds, as in `words.meaning_of`."""
        meaning, shared = _meaning_of_lines(self), self._shared_heading
        if shared and words.meaning_of(shared) in ("setup", "other"):
            lower = words.meaning_of(" ".join(self.heading_lines[1:]))
            meaning = lower if lower in ("", "process") else meaning  # as for the others under it
        if shared and meaning in ("", "process"):
            if words.says_only(shared, "setup", "time"):
                return "setup"
            if _heads_no_times(shared):
                return "other"
        return "other" if _is_only_related(self, meaning) else meaning

    @property
    def _shared_heading(self) -> str:
        """The `group` if it has other columns too, unless it is the table's title."""
        if len(self.heading_lines) < 2 or self.group == self.table.first.group:
            return ""
        is_shared = (
            not self.heading_lines[0] or replace(self, index=self.index + 1).group == self.group
        )
        return self.group if is_shared else ""


def column_named(
    columns: Sequence[Column], wanted: str, *, by_letter: bool = True
) -> Column | None:
    """Return the column that an option names by its heading, with or without a unit, or letter."""
    for spellings in (
        [column.heading for column in columns],
        [words.split_unit(column.heading)[0] for column in columns],
        [words.without_brackets(column.heading) for column in columns],
        [column.key for column in columns if by_letter],
    ):
        for column, spelling in zip(columns, spellings, strict=False):
            if words.fold(spelling) == words.fold(wanted):
                return column
    return None


def is_alternative(column: Column, other: Column) -> bool:
    """Tell whether another column's heading differs only in a last word, which is a name."""
    if not other.heading or other.heading_words[:-1] != column.heading_words[:-1]:
        return False
    last = "".join(other.heading_words[-1:])
    is_name = len(last) == 1 or words.meaning_of(last) in ("", "process")
    return is_name and not words.unit_named(last) and other.content != "text"


def _heads_no_times(heading: str) -> bool:
    """Tell an upper heading such as ``Energy (kWh)`` or ``Cost``."""
    if words.split_unit(heading)[1] or words.is_other_throughput(heading):
        return False
    is_other = words.meaning_of(heading) == "other" and not words.says_only(heading, "also_process")
    return is_other or words.has_other_unit(heading)


def _meaning_of_lines(column: Column) -> str:
    lines = filter(None, column.heading_lines)
    meanings = [words.meaning_of(line) or _about_numbered(column.table, line) for line in lines]
    if len(meanings) < 2:
        return meanings[0] if meanings else ""
    if meanings[-1] == "machine":
        return "other"
    # "Cut" over "time" is a stage, and "Times" over "A" too.
    decisive = (meaning for meaning in meanings if meaning in (*JOB_FACTS, "total", "other"))
    return words.meaning_of(column.heading) or next(decisive, "")


def _about_numbered(table: "Table", heading: str) -> str:
    """Return what a heading such as ``Setup M1`` or ``Energy 1`` gives for the stage ``M1``."""
    rest = re.sub(r"(?<![^\W_])[^\W_]?\d+|\d+", " ", words.without_brackets(heading))
    if words.says_only(rest, "setup", "time", "stage", "machine"):
        number = re.findall(r"\d+", heading)
        alike = sum(re.findall(r"\d+", other) == number for other in table.headings[:300])
        return "setup" if alike > 1 else ""  # else it may be the first clamping of a part
    is_figure = any(
        words.says_only(rest, noun, "stage", "machine") for noun in ("figure", "people")
    )
    is_count = words.mentions(rest, "machines") and words.mentions(rest, "stage")
    return "other" if is_figure or is_count else ""


def _is_only_related(column: Column, meaning: str) -> bool:
    """Tell a heading that has the word for something, but is about another thing."""
    heading = column.heading
    if not meaning and words.mentions(heading, "amount") and not column.unit:
        return True  # "Input quantity"
    if meaning in ("due", "release"):
        if words.has_other_unit(heading) or words.mentions(heading, "quantity", "owed"):
            return True  # "Amount due"
        # "Days until due", "Due week" and "Release no."
        has_odd_unit = words.mentions(heading, *words.TIME_UNITS) and not column.unit
        is_odd = has_odd_unit or words.mentions(heading, "period", "id", "weight", "priority")
        return is_odd and column.content != "dates"
    if meaning == "quantity":
        is_limit = words.mentions(words.without_brackets(heading), "longest", "minute")  # "Min qty"
        return (
            is_limit or words.mentions(heading, "progress") or bool(words.throughput_unit(heading))
        )
    if meaning != "machines" and words.has_other_unit(heading):
        return not words.is_other_throughput(heading)
    return meaning == "setup" and (
        words.mentions(heading, "family", "id", "counting", "people")
        or words.says_only(heading, "quantity", "setup")  # the pieces that a setup spoils
    )
