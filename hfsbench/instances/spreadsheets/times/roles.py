"""The roles that the columns of a wide table have been given so far."""

from hfsbench.instances.spreadsheets.columns import Column
from hfsbench.instances.spreadsheets.draft import Context
from hfsbench.instances.spreadsheets.table import Table


class Roles(dict[Column, str]):
    """Each column's role: "stage", "setup", "label", a fact, or why it is left out.

    Until their values have been looked at, some are "numbers" or a "likely stage".
    """

    def __init__(self, table: Table, context: Context) -> None:
        self.table, self.options, self.amounts = table, context.options, context.amounts

    def having(self, *roles: str) -> list[Column]:
        """Return the columns with any of some roles."""
        return [column for column in self.table.columns if self.get(column) in roles]

    def candidates(self) -> list[Column]:
        """Return the columns that will be stages unless their values say otherwise."""
        return self.having("numbers", "likely stage")

    def is_open(self, fact: str) -> bool:
        """Tell whether neither the user nor a column has settled a fact."""
        return getattr(self.options, fact) is None and not self.having(fact)
