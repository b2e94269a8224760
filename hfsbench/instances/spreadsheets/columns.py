"""What the columns of a table hold, as far as headings and options say."""

import re
from collections import Counter
from dataclasses import dataclass, field

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.options import NONE, SheetOptions, find_column
from hfsbench.tables import words
from hfsbench.tables.cells import Kind
from hfsbench.tables.grid import Table, name_in

FACTS = ("due", "release", "quantity")
_NAMING = ("job", "name", "id")
_SYMBOLS = {"d": "due", "r": "release", "q": "quantity", "w": "other"}
_TIMES = (Kind.NUMBER, Kind.CLOCK, Kind.LIST, Kind.ERROR)


def meaning(table: Table, column: int) -> str:
    """Return what a column's headings say that it holds."""
    texts = [name_in(table.at(row, column)) for row in table.heading_rows]
    meanings = [words.meaning_of(text) for text in texts if text]
    if len(meanings) > 1:  # "Cut" over "time" is a stage, and "Times" over "A" too
        if meanings[-1] == "machine":
            return "other"
        whole = words.meaning_of(table.heading(column))
        return whole or next((each for each in meanings if each in (*FACTS, "total", "other")), "")
    return meanings[0] if meanings else ""


def content(table: Table, column: int) -> str:
    """Tell whether a column holds "numbers", "dates", "text" or "nothing"."""
    kinds = Counter(cell.kind for cell in table.column(column))
    numbers = sum(kinds[kind] for kind in _TIMES)
    most = max(numbers, kinds[Kind.DATE], kinds[Kind.TEXT])
    if not most:
        return "nothing"
    return "numbers" if numbers == most else "dates" if kinds[Kind.DATE] == most else "text"


def named_columns(
    table: Table, options: SheetOptions, roles: tuple[str, ...], spare: bool = False
) -> dict[int, str]:
    """Return the roles that options give to columns; with ``spare``, facts may be elsewhere."""
    named = {find_column(table, each, "ignore"): "ignored" for each in options.ignore or ()}
    for role in roles:
        if (wanted := getattr(options, role)) not in (None, NONE):
            try:
                named[find_column(table, wanted, role)] = role
            except InputError:
                if not (spare and role in FACTS):
                    raise
    return named


@dataclass
class Columns:
    """The role of each column: "stage", "setup", "label", a fact, or why it is left out.

    Until their values have been looked at, some are "dates", "numbers" or a "likely stage".
    """

    table: Table
    options: SheetOptions
    roles: dict[int, str] = field(default_factory=dict)

    def having(self, *roles: str) -> list[int]:
        """Return the columns with any of some roles."""
        return [column for column in self.table.columns if self.roles.get(column) in roles]

    def offer(self, column: int, fact: str) -> None:
        """Take a column for a fact, unless the user or an earlier column has settled that."""
        free = getattr(self.options, fact) is None and not self.having(fact)
        self.roles[column] = fact if free else "unused"


def role_by_heading(found: Columns, column: int, holds: str) -> None:
    """Give a column the role that its heading and the kind of its cells suggest."""
    table = found.table
    said, heading = meaning(table, column), table.heading(column)
    if (
        len(heading) == 1
        and heading.isalpha()
        and holds == "numbers"
        and column != table.columns[0]
    ):
        said = ""  # stages A, B, C
    if any(_in_series(table, other) for other in table.columns[:4]):  # p1, p2, d, w as in papers
        said = _SYMBOLS.get(re.sub(r"_?[ij]$", "", heading.lower()), said)
    if said in FACTS and (
        holds != "text"
        or (said == "due" and re.search(r"\d", "".join(c.text for c in table.column(column)[:9])))
    ):
        if holds == "nothing":
            found.roles[column] = "empty"
        else:
            found.offer(column, said)
    elif holds == "dates":
        if words.says_only(heading, "filler") and not found.having("numbers", "likely stage"):
            found.roles[column] = "unused"  # a bare "Date" in front is that of the entry
        elif said == "delivery":
            found.offer(column, "due")
        else:
            found.roles[column] = (
                "unused" if said in ("other", "total") else "label" if said in _NAMING else "dates"
            )
    elif said == "name" and holds == "numbers":
        found.roles[column] = "numbers"  # such as the stage "Label"
    elif said in _NAMING and (holds == "text" or len(heading) > 1 or column == table.columns[0]):
        found.roles[column] = "label"
    elif holds == "text":
        timed = any(cell.kind in _TIMES for cell in table.column(column))
        is_stage = said == "process" or (not said and bool(found.having("numbers", "likely stage")))
        found.roles[column] = (
            "likely stage"
            if is_stage and (timed or said) and column != table.columns[0]
            else "label"
        )
    elif said in ("total", "other"):
        found.roles[column] = "totals" if said == "total" else "unused"
    elif said == "setup" and (
        len(table.heading_rows) > 1 or not words.says_only(heading, "setup", "time")
    ):
        found.roles[column] = "setup"
    elif holds == "nothing":
        dashes = any(cell.kind is Kind.NONE for cell in table.column(column))
        in_series = said == "process" or _in_series(table, column)
        found.roles[column] = "likely stage" if heading and (dashes or in_series) else "empty"
    else:
        found.roles[column] = (
            "likely stage" if said == "process" or _in_series(table, column) else "numbers"
        )


def _in_series(table: Table, column: int) -> bool:
    """Tell whether a heading is numbered like a neighbour's, as ``M2`` beside ``M1``."""
    own = words.stem(table.heading(column))
    near = [c for c in (column - 1, column + 1) if c in table.columns]
    return own is not None and any(words.stem(table.heading(c)) == own for c in near)
