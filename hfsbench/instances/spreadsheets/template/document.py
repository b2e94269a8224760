"""A template as far as it has been read, in the form of a native document's entries."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.columns import TableCell
from hfsbench.instances.spreadsheets.dates import DateReader
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.instances.spreadsheets.template.cells import Record, known_name, read_records
from hfsbench.shop.calendar import Calendar

Entry = dict[str, Any]  # the shop, a stage, a machine or a job
NEEDS_START = "needs the shop's start date. Fill in 'start' on sheet 'Shop'."


@dataclass
class Template:
    """A template's tables by their sheets' names, and the entries read from them by theirs.

    Its readers check what they can, though `read_native` will too, so that errors name a cell.
    """

    tables: dict[str, Table]
    amounts: Amounts
    dates: DateReader
    calendar: Calendar | None
    shop: Entry = field(default_factory=dict)
    stages: dict[str, Entry] = field(default_factory=dict)
    machines: dict[str, Entry] = field(default_factory=dict)
    jobs: dict[str, Entry] = field(default_factory=dict)
    labels: list[str] = field(default_factory=list)  # of the jobs

    @cached_property
    def owners(self) -> dict[str, Entry]:
        """The stages and the machines, once all are read. Stages come first, and prevail."""
        return self.stages | self.machines | self.stages

    def records(self, sheet: str) -> list[Record]:
        """Return the rows of a sheet, or none if there is no such sheet."""
        return read_records(self.tables[sheet], sheet) if sheet in self.tables else []

    def filled_records(self, sheet: str, but: str = "") -> list[Record]:
        """Pass over the rows that hold nothing but a remark, or but one field."""
        rows = self.records(sheet)
        return [row for row in rows if any(row[key].kind for key in row if key != but)]

    def owner_in(self, cell: TableCell) -> str:
        """Read the name of a stage or a machine."""
        if not cell.unmerged().kind:
            raise cell.error("the stage or machine is missing.")
        return known_name(cell.unmerged(), self.owners, "stage or machine")
