"""A template's sheets of setups, between jobs or between their families."""

from collections.abc import Collection, Sequence
from itertools import islice
from typing import Any

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.instances.spreadsheets.template.cells import (
    heading_cell,
    key_of,
    known_name,
    known_names,
    table_of,
    unique_names,
)
from hfsbench.instances.spreadsheets.template.document import Entry, Template
from hfsbench.instances.spreadsheets.template.layout import BY
from hfsbench.tables.cells import filled
from hfsbench.tables.grid import Sheet, shown


def setup_rows(entry: Entry, jobs: Sequence[str]) -> tuple[list[Sequence[Any]], int]:
    """Return the rows of a sheet for an entry of a native document, and how many are headings."""
    names = entry.get("families", jobs)
    top: list[Sequence[Any]] = [("machines", *entry["machines"])]
    if BY in entry:
        top.append((BY, entry[BY]))
    top.append(("from \\ to", *names))
    matrix = [(name, *row) for name, row in zip(names, entry["matrix"], strict=True)]
    return [*top, ("(initial)", *entry["initial"]), *matrix], len(top)


def family_label(sheet: Sheet) -> str:
    """Return the label whose families a sheet's matrix is between, or "" if it is between jobs."""
    cells = next(islice(sheet.rows.values(), _top(sheet) + 1, None), [])
    texts = [cell.text for cell in cells if cell.kind]
    return texts[1] if len(texts) == 2 and key_of(texts[0]) == BY else ""


def read_setup_sheet(sheet: Sheet, template: Template) -> Entry:
    """Return a sheet as an entry of a native document."""
    top, by, rows = _top(sheet), family_label(sheet), list(sheet.rows)
    table = table_of(sheet, skip=top + (2 if by else 1))

    def names_in(row: int, known: Collection[str], what: str) -> list[str]:
        """Read a row above the matrix, less its label."""
        line = Table(sheet, (row,), tuple(filled(sheet.rows[row])))
        return [known_name(column[row], known, what) for column in line.columns[1:]]

    entry: Entry = {"machines": names_in(rows[top], template.owners, "stage or machine")}
    if not by:
        return entry | _matrix(table, list(template.jobs), "job", template.amounts)
    entry[BY] = names_in(rows[top + 1], template.labels, "label on sheet 'Jobs',")[0]
    entry["families"] = unique_names(list(map(heading_cell, table.columns[1:])))
    return entry | _matrix(table, entry["families"], "family", template.amounts)


def _top(sheet: Sheet) -> int:
    """Return the place, among the rows, of the one that lists the machines."""
    starts = ({key_of(cell.text) for cell in cells[:9]} for cells in sheet.rows.values())
    return next((place for place, keys in enumerate(starts) if "machines" in keys), 0)


def _matrix(table: Table, names: list[str], what: str, amounts: Amounts) -> Entry:
    columns, count = table.columns[1:], len(names)
    first = table.first.cells[0].text if table.rows else ""
    is_spare = len(table.rows) > count or first not in names
    initial = table.rows[:1] if key_of(first).strip("()") == "initial" and is_spare else ()
    rows = table.rows[len(initial) :]
    if len(rows) != count or len(columns) != count or not count:
        rule = "but it needs a row and a column for each family."
        if what == "job":
            rule = (
                f"but there are {count} jobs. For a matrix between families, such as colours, add "
                "a row below 'machines' with 'by' and the label's name."
            )
        raise InputError(
            f"The setup matrix on sheet {shown(table.sheet.name)} has {len(rows)} rows and "
            f"{len(columns)} columns, {rule}"
        )
    across = known_names(map(heading_cell, columns), names, what)
    down = known_names(table.first.over(rows), names, what)
    rows = tuple(rows[down.index(name)] for name in names)
    columns = [columns[across.index(name)] for name in names]
    block = amounts.block(rows + initial, columns, diagonal=what == "family")
    matrix = np.nan_to_num(block).tolist()
    return {"matrix": matrix[:count], "initial": matrix[-1]} if initial else {"matrix": matrix}
