"""The columns that name the jobs or give a fact about each, in whichever table they stand."""

import re
from collections.abc import Sequence

from hfsbench.instances.spreadsheets.columns import JOB_FACTS, Column, column_named
from hfsbench.instances.spreadsheets.draft import Unused
from hfsbench.instances.spreadsheets.options import NONE, SheetOptions
from hfsbench.instances.spreadsheets.table import MOST_COLUMNS, Table
from hfsbench.tables.grid import shown

_WEIGHTS = ("weight", "priority")  # options that name a column; no heading does
_WHY_UNUSED = {
    "totals": "totals",
    "empty": "empty",
    "no unit": "unlike the stages, it has no known time unit (see instance.stages)",
}


def roles_by_options(
    table: Table, options: SheetOptions, roles: Sequence[str]
) -> dict[Column, str]:
    """Return the roles that options give to columns. Facts may be in another table."""
    named = {table.find_column(name, "ignore"): "ignored" for name in options.ignore or ()}
    for role in (*_WEIGHTS, *roles):
        wanted, may_be_elsewhere = getattr(options, role), role in (*JOB_FACTS, *_WEIGHTS)
        if wanted in (None, NONE) or (may_be_elsewhere and not column_named(table.columns, wanted)):
            continue
        named[table.find_column(wanted, role)] = role
    return named


def fact_columns(columns: Sequence[Column], options: SheetOptions) -> dict[str, Column]:
    """Return the column of each of the `JOB_FACTS`: that which an option names, or a heading."""
    facts = {}
    for fact in JOB_FACTS:
        wanted = getattr(options, fact)
        headed = [column for column in columns if column.meaning == fact and may_hold(column, fact)]
        if fact == "due":
            headed += [c for c in columns if c.meaning == "delivery" and c.content == "dates"]
        column = next(iter(headed), None) if wanted is None else column_named(columns, wanted)
        if column and wanted != NONE:
            facts[fact] = column
    return facts


def may_hold(column: Column, fact: str) -> bool:
    """Rule out words such as "yes", but not due dates that are badly written."""
    has_digits = re.search(r"\d", "".join(column.names[:9])) is not None
    return column.content in ("numbers", "dates") or (fact == "due" and has_digits)


def unused_column(column: Column, role: str, options: SheetOptions) -> Unused:
    """Say why a column of the table of times is left out, and which option would take it."""
    has_due = options.due or any(c.meaning == "due" for c in column.table.columns[:MOST_COLUMNS])
    if role == "maybe due" and not has_due:
        return Unused(str(column), "due", f"if these are due dates, say instance.due={column.key}")
    return Unused(str(column), "stages", _WHY_UNUSED.get(role, ""))


def job_names(table: Table, columns: Sequence[Column]) -> list[str]:
    """Read the jobs' names, which must be there and differ. Without a column, number the jobs."""
    if not columns:
        return [f"J{place + 1}" for place in range(len(table.rows))]
    rows: dict[str, int] = {}
    for row, *parts in zip(table.rows, *(column.names for column in columns), strict=True):
        name = " ".join(filter(None, parts))
        if not name:
            remedy = f"Add one, or say instance.ignore_rows={table.row_key(row)}."
            raise columns[0][row].error(f"the job has no name. {remedy}")
        if rows.setdefault(name, row) != row:
            first = table.row_name(rows[name]).partition(" (")[0]
            problem = f"duplicate name {shown(name)}, as in {first}."
            raise columns[0][row].error(f"{problem} Rename one, or say instance.job=none.")
    return list(rows)
