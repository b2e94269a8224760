"""A shop as far as it has been read, and what its readers share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.columns import NO_ROW, Column
from hfsbench.instances.spreadsheets.decisions import DecisionLog
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.shop.arrays import Floats


@dataclass
class Context:
    """The user's options, the log of decisions, and the reader of the file's numbers."""

    options: SheetOptions
    log: DecisionLog
    amounts: Amounts


class Unused(NamedTuple):
    """The arguments of `DecisionLog.leave_out`, for a column that may yet be used."""

    what: str
    option: str = ""
    why: str = ""


@dataclass(eq=False)
class DraftStage:
    """A stage, with ``times`` by ``[job, machine]``, or in one column for identical machines."""

    name: str
    times: Floats
    machines: list[str] = field(default_factory=list)
    count: int = 0  # of machines; 0 if the file does not say
    pieces: int = 1  # how many the times are for; 0 for the whole job, whatever its quantity
    setup: Floats | float = 0.0  # whatever ran before; not multiplied by a quantity
    # Such as power, by the field and a machine's name, or "" for all machines.
    facts: dict[tuple[str, str], float | str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.times.shape[1] > 1:
            self.count = self.times.shape[1]


@dataclass
class DraftShop:
    """The jobs and stages that the table of times gives, and what other tables add.

    Each of its columns has one row for each job.

    Attributes
    ----------
    timed
        The columns of times, whose headings may say what a quantity counts.
    facts
        The columns of ``due``, ``release`` and ``quantity``.
    optional
        Those of the facts that come from a side table, and are left out if they cannot be read.
    columns
        Every column about the jobs but their names and times, by its heading.
    unused
        Those of the columns that nothing has used so far.
    """

    jobs: list[str]
    stages: list[DraftStage]
    timed: list[Column]
    facts: dict[str, Column] = field(default_factory=dict)
    optional: set[str] = field(default_factory=set)
    columns: dict[str, Column] = field(default_factory=dict)
    unused: dict[str, Unused] = field(default_factory=dict)

    def add_column(self, column: Column, unused: Unused | None = None) -> None:
        """Keep a column about the jobs."""
        heading = column.heading or str(column)
        while heading in self.columns:
            heading += f" ({column.key})"
        self.columns[heading] = column
        if unused:
            self.unused[heading] = unused

    def use_column(self, heading: str) -> Column:
        """Return a column about the jobs, which is then not left out."""
        self.unused.pop(heading, None)
        return self.columns[heading]

    def reorder_columns(self, jobs: Sequence[int | None]) -> None:
        """Give the columns new jobs, each with the row of one of the old jobs, or with none."""
        for columns in (self.facts, self.columns):
            for name, column in columns.items():
                rows = [NO_ROW if job is None else column.rows[job] for job in jobs]
                columns[name] = column.over(rows)
