"""The tables beside the times, and the account of which of their columns are used."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from itertools import product

from hfsbench.errors import InputError, listing
from hfsbench.instances.spreadsheets.columns import Column, column_named
from hfsbench.instances.spreadsheets.dates import DateReader
from hfsbench.instances.spreadsheets.decisions import NEEDS_RULES, NEEDS_START, DecisionLog
from hfsbench.instances.spreadsheets.draft import Context
from hfsbench.instances.spreadsheets.machines import Machines
from hfsbench.instances.spreadsheets.table import MOST_COLUMNS, Table
from hfsbench.instances.spreadsheets.times.rows import is_total
from hfsbench.shop.calendar import Calendar
from hfsbench.tables import words
from hfsbench.tables.grid import shown


@dataclass(eq=False)
class SideTable:
    """A table that may add to the times. Whatever no reader uses is listed as left out.

    Attributes
    ----------
    titles
        The title above it and its sheet's name, unless that is the sheet of the times.
    name
        For the user.
    """

    table: Table
    titles: list[str]
    name: str
    log: DecisionLog
    is_named_for_setups: bool = False  # by instance.setups
    used: set[Column] = field(default_factory=set)
    _reasons: dict[Column | None, tuple[str, str | InputError]] = field(default_factory=dict)

    def is_titled(self, *meanings: str) -> bool:
        """Tell whether a title has a word with one of the meanings."""
        return any(words.mentions(title, *meanings) for title in self.titles)

    def is_titled_only(self, *meanings: str, beside: Sequence[str] = ()) -> bool:
        """Tell whether a title has one of the meanings, and no unknown word but a number."""
        titles = (re.sub(r"\d", "", title) for title in self.titles)
        return any(words.is_about(title, *meanings, beside=beside) for title in titles)

    def title_says_only(self, *meanings: str) -> bool:
        """Tell whether `words.says_only` holds for a title."""
        return any(words.says_only(title, *meanings) for title in self.titles)

    @property
    def unit(self) -> str:
        """The time unit that a title gives, or ""."""
        return next(filter(None, map(words.unit_within, self.titles)), "")

    @property
    def is_taken(self) -> bool:
        """Whether a reader has used some column, or has said why it cannot."""
        return bool(self.used or self._reasons.keys() - {None})

    def column_name(self, column: Column) -> str:
        """Name a column for the user."""
        return f"{column} of {self.name}"

    def row_name(self, row: int) -> str:
        """Name a row for the user."""
        return f"{self.table.row_name(row)} of {self.name}"

    def entries(self) -> Table:
        """Return the table without its totals and remarks, which are recorded as left out."""
        rows = {row: self.table.row(row) for row in self.table.rows}
        least = min(2, len(self.table.columns))
        dropped = [r for r in rows if is_total(rows[r][0].text) or rows[r].n_filled < least]
        for row in dropped:
            self.log.leave_out(self.row_name(row))
        return self.table.without(dropped)

    def use(self, columns: Iterable[Column], topic: str, what: str, how: str = "") -> None:
        """Record that some rule is read from these columns."""
        self.used.update(columns)
        self.log.record(topic, f"{what} from {self.name}{how}", "rules")

    def decline(self, option: str, why: str | InputError, columns: Sequence[Column] = ()) -> None:
        """Say why the table is not used, and which option would help, if any.

        If it has other uses, the reason is given for the ``columns``.
        """
        self._reasons.setdefault(None, (option, why))
        for column in columns if self.used else ():
            self.decline_column(column, option, why)

    def decline_column(self, column: Column, option: str, why: str | InputError) -> None:
        """Give the reason why a column is not used."""
        self._reasons.setdefault(column, (option, why))

    @contextmanager
    def declining(self, columns: Sequence[Column] = ()) -> Iterator[None]:
        """Decline the table if reading it fails."""
        try:
            yield
        except InputError as error:
            self.decline("", error, columns)

    def leaving_out(self, row: int, option: str = "") -> AbstractContextManager[None]:
        """Leave a row out if reading it fails."""
        return self.log.leaving_out(self.row_name(row), option)

    def list_unused(self) -> None:
        """Record what is left out."""
        unused = [column for column in self.table.columns if column not in self.used]
        if self.is_taken:
            for column in unused:
                self.log.leave_out(self.column_name(column), *self._reasons.get(column, ("", "")))
            return
        headings = [shown(text) for text in self.table.headings[:MOST_COLUMNS] if text]
        columns = f" with {listing(headings, 8)}" if headings else ""
        option, why = self._reasons.get(None, ("", ""))
        self.log.leave_out(self.name + columns, option, str(why))  # with the place of a bad cell


@dataclass
class RuleContext(Context):
    """What the readers of the tables for ``instance.rules`` share."""

    sides: list[SideTable]
    machines: Machines
    date_texts: list[str]  # of the jobs and the start
    calendar: Calendar | None

    def may_read(self, side: SideTable, columns: Sequence[Column] = (), *, dated: bool) -> bool:
        """Tell whether rules are wanted and can be placed in time, or else say what is missing."""
        missing = [] if self.options.rules else [NEEDS_RULES]
        if dated and self.calendar is None:
            missing.append(NEEDS_START)
        if missing:
            side.decline("start" if self.options.rules else "rules", "; ".join(missing), columns)
        return not missing

    def date_reader(self, texts: Iterable[str]) -> DateReader:
        """Return a reader for some dates, with day and month in the order of the jobs' dates."""
        return DateReader([*self.date_texts, *texts], self.options, self.log)


def side_tables(main: Table, tables: list[Table], log: DecisionLog) -> list[SideTable]:
    """Give the other tables their titles and names."""
    counts = Counter(table.sheet for table in (main, *tables))
    sides = []
    for table in tables:
        sheet = table.sheet
        titles = [table.caption, "" if sheet is main.sheet else sheet.name]
        name = f"sheet {shown(sheet.name)}" if counts[sheet] == 1 else f"the table in {table}"
        sides.append(SideTable(table, list(filter(None, titles)), name, log))
        if sheet.hidden:
            sides[-1].decline("", "it is hidden")
    return sides


def drop_ignored(sides: list[SideTable], ignored: list[str]) -> set[str]:
    """Take the sheets and columns that ``instance.ignore`` names away, and return those names."""
    found = set()
    for side, name in product(list(sides), ignored):
        column = column_named(side.table.columns, name, by_letter=False)
        if words.fold(name) in map(words.fold, side.titles) or side.table.columns == [column]:
            side.log.leave_out(side.name, "ignore")
            sides[:] = [other for other in sides if other is not side]
        elif column:
            side.log.leave_out(side.column_name(column), "ignore")
            side.table = side.table.without_columns([column])
        else:
            continue
        found.add(name)
    return found
