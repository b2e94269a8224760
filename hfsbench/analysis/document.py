"""The parts of a report, whatever the format: tables, plots and sections."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Cell = str | int | float | None


@dataclass(frozen=True)
class Table:
    """Rows under a header. None is a value that does not exist.

    Attributes
    ----------
    name
        The stem of its files.
    keys
        How many columns at the left identify a row.
    best
        The (row, column) of each cell that is marked as the best.
    formats
        How to write the floats of a column, by its number; the default is six digits.
    """

    name: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    keys: int = 1
    best: set[tuple[int, int]] = field(default_factory=set)
    formats: dict[int, Callable[[float], str]] = field(default_factory=dict)

    def frame(self) -> "DataFrame":
        """Return the values, unrounded."""
        from pandas import DataFrame

        return DataFrame(self.rows, columns=self.header)


@dataclass(frozen=True)
class Plot:
    """A figure that is drawn only when it is written, so that one at a time is in memory."""

    name: str
    title: str
    draw: Callable[[], "Figure"]
    note: str = ""


@dataclass(frozen=True)
class Section:
    """A heading over paragraphs, tables and plots."""

    title: str
    parts: Sequence[str | Table | Plot]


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
    """

    title: str
    scope: str
    answers: dict[str, list[str]]
    caveats: list[str]
    sections: list[Section]
    runs: Table
    reference_fronts: str = ""
