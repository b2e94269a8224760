"""The headings, rows and names on the sheets of a template workbook."""

from collections.abc import Collection, Iterable, Sequence

from hfsbench.errors import InputError, suggest
from hfsbench.instances.spreadsheets.columns import Column, TableCell
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.instances.spreadsheets.template.layout import COLUMNS, EXTRA, NEEDED_COLUMNS
from hfsbench.tables import name_keys, words
from hfsbench.tables.cells import Cell, filled
from hfsbench.tables.grid import MAX_COLUMNS, Sheet, shown

Record = dict[str, TableCell]  # a row, by the fields of its sheet


def key_of(text: str) -> str:
    """Return a field's name without case, spaces or dashes."""
    return words.fold(text.replace("_", " ").replace("-", " ")).replace(" ", "")


def table_of(sheet: Sheet, skip: int = 0) -> Table:
    """Return a sheet's cells, with its first row after ``skip`` as headings."""
    if sheet.too_long:
        raise InputError(f"Sheet {shown(sheet.name)}: {sheet.too_long}")
    rows = list(sheet.rows)[skip:]
    while len(rows) > 1 and _is_title(*(sheet.rows[row] for row in rows[:4])):
        del rows[0]
    indices = sorted({place for row in rows for place in filled(sheet.rows[row])})
    return Table(sheet, tuple(rows[1:]), tuple(indices) or (0,), tuple(rows[:1]) or (0,))


def _is_title(cells: list[Cell], *below: list[Cell]) -> bool:
    has_table_below = sum(len(filled(row[1:])) for row in below) > 1
    return len(filled(cells)) == 1 and has_table_below and key_of(cells[-1].text) != "job"


def heading_cell(column: Column) -> TableCell:
    """Return the cell over a column. Unlike `Column.heading`, its text keeps any spaces."""
    return column[column.table.heading_rows[0]]


def field_columns(table: Table, sheet: str) -> dict[str, Column]:
    """Return the column of each field that a sheet has. Other columns may only hold remarks."""
    known, found = COLUMNS[sheet], {}
    by_key = {key_of(field): field for field in known}
    for column in table.columns:
        text = heading_cell(column).text
        field = text if text.startswith(EXTRA) and sheet == "Jobs" else by_key.get(key_of(text))
        if field is None and words.meaning_of(text) == "other" and column.content == "text":
            continue  # remarks
        if field == "weight" and _has_only_text(column):
            continue  # remarks too, as templates without that field were allowed to have
        place = table.sheet.place(table.heading_rows[0], column.index)
        if field is None:
            raise InputError(f"{place}: unknown field {shown(text)}. {suggest(text, known)}")
        if field in found:
            raise InputError(f"{place}: duplicate field {shown(text)}.")
        found[field] = column
    for field in (known[0], *NEEDED_COLUMNS.get(sheet, ())):
        if field not in found:
            raise InputError(f"Sheet {shown(table.sheet.name)} has no column '{field}'.")
    return found


def _has_only_text(column: Column) -> bool:
    has_text = any(cell.is_text for cell in column.cells)
    return has_text and not any(cell.is_number for cell in column.cells)


def read_records(table: Table, sheet: str) -> list[Record]:
    """Return every row of a sheet. A field without a column is blank."""
    blank = Column(MAX_COLUMNS, table, table.rows)
    columns = dict.fromkeys(COLUMNS[sheet], blank) | field_columns(table, sheet)
    return [{field: column[row] for field, column in columns.items()} for row in table.rows]


def known_name(cell: TableCell, known: Collection[str], what: str) -> str:
    """Read the name of something that another sheet has introduced."""
    if cell.text in known:
        return cell.text
    near = [name for name in known if name_keys.same_name(name) == name_keys.same_name(cell.text)]
    if len(near) != 1:
        raise cell.error(f"unknown {what} {shown(cell.text)}. {suggest(cell.text, known)}")
    return near[0]


def known_names(cells: Iterable[TableCell], known: Collection[str], what: str) -> list[str]:
    """Read such names along one row or down one column, each of which may stand there once."""
    cells = list(cells)
    return unique_names(cells, [known_name(cell, known, what) for cell in cells])


def unique_names(cells: Sequence[TableCell], names: list[str] | None = None) -> list[str]:
    """Return some cells' names, by default their texts, and refuse a missing or repeated one."""
    names, seen = names or [cell.text for cell in cells], set()
    for cell, name in zip(cells, names, strict=True):
        if not name.strip():
            raise cell.error("the name is missing.")
        if name in seen:
            raise cell.error(f"duplicate name {shown(name)}.")
        seen.add(name)
    return names
