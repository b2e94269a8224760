"""A table, as a view of some rows and columns of a sheet."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from hfsbench.errors import InputError, suggest
from hfsbench.instances.spreadsheets.columns import Column, Content, column_named, is_alternative
from hfsbench.tables import words
from hfsbench.tables.cells import BLANK, Cell, filled
from hfsbench.tables.grid import Sheet, letters, name_in, shown

MOST_COLUMNS = 60  # of a list of jobs or machines


class CellRow(list[Cell]):
    """The cells of a table's row."""

    @property
    def n_filled(self) -> int:
        """How many hold something."""
        return len(filled(self))

    @property
    def n_values(self) -> int:
        """How many hold values rather than words."""
        return sum(cell.is_value for cell in self)

    @property
    def label(self) -> str:
        """The text of the first that holds something."""
        return next((name_in(cell) for cell in self if cell.kind), "")

    @property
    def text(self) -> str:
        """All their texts, as one line."""
        return " ".join(name_in(cell) for cell in self if cell.kind)


@dataclass(frozen=True, eq=False)
class Table:
    """Some rows and columns of a sheet. Transposed, its rows are the sheet's columns.

    Attributes
    ----------
    rows, indices
        The places on the sheet, from 0, of the body's rows and of the columns.
    heading_rows
        Those of the headings, which are not among the ``rows``.
    captions
        The titles above it.
    """

    sheet: Sheet
    rows: tuple[int, ...]
    indices: tuple[int, ...]
    heading_rows: tuple[int, ...] = ()
    captions: tuple[str, ...] = ()
    transposed: bool = False

    def __str__(self) -> str:
        top, left = self.position(min(self.all_rows), min(self.indices))
        bottom, right = self.position(max(self.all_rows), max(self.indices))
        cells = f"{letters(left)}{top + 1}:{letters(right)}{bottom + 1}"
        return f"{cells} of sheet {shown(self.sheet.name)}" if self.sheet.name else cells

    @cached_property
    def columns(self) -> list[Column]:
        """The columns, from left to right."""
        return [Column(index, self, self.rows) for index in self.indices]

    @property
    def first(self) -> Column:
        """The first column."""
        return self.columns[0]

    @cached_property
    def alternatives(self) -> set[str]:
        """The last words that alone tell a heading from its neighbour's."""
        return {
            "".join(own.heading_words[-1:])
            for pair in pairwise(self.columns)
            for own, other in (pair, pair[::-1])
            if is_alternative(own, other)
        }

    @cached_property
    def headings(self) -> list[str]:
        """The heading of each column."""
        return [column.heading for column in self.columns]

    @property
    def caption(self) -> str:
        """The nearest title above the table, or ""."""
        return self.captions[-1] if self.captions else ""

    @property
    def all_rows(self) -> tuple[int, ...]:
        """The rows of the headings and of the body, in order."""
        return tuple(sorted((*self.heading_rows, *self.rows)))

    def position(self, row: int, index: int) -> tuple[int, int]:
        """Return a cell's row and column on the sheet."""
        return (index, row) if self.transposed else (row, index)

    def at(self, row: int, index: int) -> Cell:
        """Return a cell."""
        return self.sheet.at(index, row) if self.transposed else self.sheet.at(row, index)

    def row(self, row: int) -> CellRow:
        """Return the cells of a row."""
        if self.transposed:
            return CellRow([self.at(row, index) for index in self.indices])
        cells = self.sheet.rows.get(row, [])
        return CellRow([cells[index] if index < len(cells) else BLANK for index in self.indices])

    def cells(self) -> Iterable[Cell]:
        """Yield the cells of the body."""
        return (cell for row in self.rows for cell in self.row(row))

    def row_key(self, row: int) -> str:
        """Return the number or letter by which an option can name a row."""
        return letters(row) if self.transposed else str(row + 1)

    def row_name(self, row: int) -> str:
        """Name a row for the user."""
        label = next((cell.text for cell in self.row(row)[:3] if cell.is_text), "")
        name = f"{'column' if self.transposed else 'row'} {self.row_key(row)}"
        return f"{name} ({shown(label)})" if label else name

    def without(self, rows: Iterable[int]) -> "Table":
        """Return the table less some rows."""
        dropped = set(rows)
        return replace(self, rows=tuple(row for row in self.rows if row not in dropped))

    def without_columns(self, columns: Sequence[Column]) -> "Table":
        """Return the table less some columns."""
        return replace(self, indices=tuple(c.index for c in self.columns if c not in columns))

    def headed(self, *meanings: str, beside: Sequence[str] = ()) -> list[Column]:
        """Return the columns whose headings have one of the meanings, and no unknown word."""
        columns = self.columns[:MOST_COLUMNS]
        return [c for c in columns if words.is_about(c.heading, *meanings, beside=beside)]

    def holding(self, content: Content) -> list[Column]:
        """Return the columns with some `Column.content`."""
        return [column for column in self.columns[:MOST_COLUMNS] if column.content == content]

    def starts_with(self, *meanings: str) -> bool:
        """Tell whether one of the first few columns has one of the meanings."""
        return any(column.meaning in meanings for column in self.columns[:4])

    def find_column(self, wanted: str, option: str) -> Column:
        """Return the column that an option names, which must be there."""
        if column := column_named(self.columns, wanted):
            return column
        hint = suggest(wanted, [column.heading or column.key for column in self.columns])
        raise InputError(f"instance.{option}: {self} has no '{wanted}'. {hint}")

    def find_rows(self, wanted: list[str] | None, option: str) -> set[int]:
        """Find the rows that an option names by their number in the sheet, or by their label."""
        found: set[int] = set()
        for text in wanted or ():
            key = words.fold(text)
            rows = [row for row in self.rows if self.row_key(row).lower() == key] or [
                cell.row
                for column in self.columns[:3]
                for cell in column
                if words.fold(name_in(cell)) == key
            ]
            if not rows:
                raise InputError(
                    f"instance.{option}: no row of {self} has the number or name '{text}'."
                )
            found.update(rows)
        return found
