"""The parts of a report, whatever the format: tables, plots and sections."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from hfsbench.analysis.words import Format
from hfsbench.costs.weights import is_close
from hfsbench.records.record import grouped

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Cell = str | int | float | None  # None is a value that does not exist
Rows = list[list[Cell]]
LEAST, GREATEST = 1, -1  # which value is the best, as the sign that makes it the least


class Bold(float):
    """A number that stands out in its table."""


class ReportColumn(NamedTuple):
    """A column of a table.

    Attributes
    ----------
    write
        How to write its floats; by default with six digits, or as whole numbers if all are.
    best
        `LEAST` or `GREATEST`, if `bold_in_columns` is to mark that value.
    group
        A heading above its own, which neighbours share.
    """

    title: str
    write: Format | None = None
    best: int | None = None
    group: str = ""


Header = list[str | ReportColumn]  # a plain column needs only its title


@dataclass(frozen=True)
class ReportTable:
    """Rows under a header.

    Attributes
    ----------
    name
        The stem of its files.
    keys
        How many columns at the left identify a row.
    """

    name: str
    title: str
    header: Sequence[str | ReportColumn]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    keys: int = 1

    @classmethod
    def from_dicts(cls, name: str, title: str, rows: Sequence[Mapping[str, Cell]]) -> "ReportTable":
        """Make a column for each key that any row has."""
        header = list(dict.fromkeys(key for row in rows for key in row))
        return cls(name, title, header, [[row.get(key) for key in header] for row in rows])

    @cached_property
    def columns(self) -> list[ReportColumn]:
        """The header, with a `ReportColumn` for each title."""
        return [ReportColumn(each) if isinstance(each, str) else each for each in self.header]

    @property
    def full_header(self) -> list[str]:
        """Each column's heading in one text, after that of its group."""
        return [f"{c.group} {c.title}" if c.group else c.title for c in self.columns]

    @cached_property
    def best(self) -> set[tuple[int, int]]:
        """The (row, column) of each cell that is bold."""
        cells = ((r, c, cell) for r, row in enumerate(self.rows) for c, cell in enumerate(row))
        return {(r, c) for r, c, cell in cells if isinstance(cell, Bold)}

    def spans(self, columns: Sequence[int] | None = None) -> list[tuple[str, list[int]]]:
        """Return each group with its columns. A column without a group stands alone."""
        spans: list[tuple[str, list[int]]] = []
        for at in range(len(self.header)) if columns is None else columns:
            group = self.columns[at].group
            if group and spans and spans[-1][0] == group:
                spans[-1][1].append(at)
            else:
                spans.append((group, [at]))
        return spans

    def frame(self) -> "DataFrame":
        """Return the values, unrounded."""
        from pandas import DataFrame

        return DataFrame(self.rows, columns=self.full_header)


@dataclass(frozen=True)
class Plot:
    """A figure that is drawn only when it is written, so that one at a time is in memory."""

    name: str
    title: str
    draw: Callable[[], "Figure"]
    note: str = ""


Part = str | ReportTable | Plot


@dataclass(frozen=True)
class Section:
    """A heading over paragraphs, tables and plots."""

    title: str
    parts: Sequence[Part]


@dataclass(frozen=True)
class Document:
    """A report.

    Attributes
    ----------
    answers
        For each cost model with its prices, the answer's sentences.
    runs
        The content of ``runs.csv``.
    reference_fronts
        The content of ``reference_fronts.json``; empty without runs that seek a front.
    print_names
        What readers see in place of some names.
    """

    title: str
    scope: str
    answers: dict[str, list[str]]
    caveats: list[str]
    sections: list[Section]
    runs: ReportTable
    reference_fronts: str = ""
    print_names: dict[str, str] = field(default_factory=dict)

    @property
    def tables(self) -> list[ReportTable]:
        """The tables of all sections."""
        return [
            part for each in self.sections for part in each.parts if isinstance(part, ReportTable)
        ]

    @property
    def plots(self) -> list[Plot]:
        """The figures of all sections."""
        return [part for each in self.sections for part in each.parts if isinstance(part, Plot)]


def bold_if(condition: object, value: float) -> float:
    """Mark a number if a condition holds."""
    return Bold(value) if condition else value


def bold_best(cells: Iterable[Cell], best: int = LEAST) -> list[Cell]:
    """Mark the best of several cells, and those that equal it but for rounding."""
    cells = list(cells)
    numbers = {at: cell for at, cell in enumerate(cells) if isinstance(cell, int | float)}
    least = min((best * number for number in numbers.values()), default=0)
    for at, number in numbers.items():
        cells[at] = bold_if(len(cells) > 1 and is_close(best * number, least), number)
    return cells


def bold_in_columns(header: Header, rows: Rows) -> Rows:
    """Mark the best cells of each column that has a `best`. Short rows are filled with None."""
    marked = []
    for at, column in enumerate(header):
        cells = [row[at] if at < len(row) else None for row in rows]
        if isinstance(column, ReportColumn) and column.best:
            cells = bold_best(cells, column.best)
        marked.append(cells)
    return [list(row) for row in zip(*marked, strict=True)]


def by_instance(name: str, title: str, header: Header, rows: Rows, note: str) -> ReportTable:
    """Tabulate rows that start with an instance and an algorithm, marking each instance's best."""
    blocks = grouped((row[0], row) for row in rows).values()
    marked = [row for block in blocks for row in bold_in_columns(header, block)]
    return ReportTable(name, title, header, marked, note, keys=2)
