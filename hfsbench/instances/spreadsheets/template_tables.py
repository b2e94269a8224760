"""The headings and names on the sheets of a template workbook."""

from collections.abc import Collection, Sequence
from itertools import product

from hfsbench.errors import InputError, suggest
from hfsbench.instances.spreadsheets.columns import content
from hfsbench.tables import words
from hfsbench.tables.cells import Cell, Kind, filled
from hfsbench.tables.grid import Sheet, Table, shown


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
    columns = sorted({place for row in rows for place in filled(sheet.rows[row])})
    return Table(sheet, tuple(rows[1:]), tuple(columns) or (0,), tuple(rows[:1]) or (0,))


def _is_title(cells: list[Cell], *below: list[Cell]) -> bool:
    has_table_below = sum(len(filled(row[1:])) for row in below) > 1
    return len(filled(cells)) == 1 and has_table_below and key_of(cells[-1].text) != "job"


def known_name(table: Table, row: int, column: int, known: Collection[str], what: str) -> str:
    """Read the name of something that another sheet has introduced."""
    text = table.at(row, column).text
    if text in known:
        return text
    near = [name for name in known if words.same_name(name) == words.same_name(text)]
    if len(near) != 1:
        raise table.error(row, column, f"unknown {what} {shown(text)}. {suggest(text, known)}")
    return near[0]


def known_names(
    table: Table, rows: Sequence[int], columns: Sequence[int], known: Collection[str], what: str
) -> list[str]:
    """Read such names along one row or down one column, each of which may stand there once."""
    places = list(product(rows, columns))
    names = [known_name(table, *place, known, what) for place in places]
    check_unique(table, places, names)
    return names


def field_columns(table: Table, known: Sequence[str], needed: int) -> dict[str, int]:
    """Return the column of each field, of which the first few must be there."""
    by_key, found = {key_of(field): field for field in known}, {}
    for column in table.columns:
        text = table.at(table.heading_rows[0], column).text
        field = text if text.startswith("extra ") and "due" in known else by_key.get(key_of(text))
        if field is None and words.meaning_of(text) == "other" and content(table, column) == "text":
            continue  # remarks
        if field == "weight" and _has_only_text(table, column):
            continue  # remarks too, as templates without that field were allowed to have
        if field is None or field in found:
            problem = f"duplicate field {shown(text)}."
            if field is None:
                problem = f"unknown field {shown(text)}. {suggest(text, known)}"
            raise InputError(f"{table.sheet.place(table.heading_rows[0], column)}: {problem}")
        found[field] = column
    for field in known[:needed]:
        if field not in found:
            raise InputError(f"Sheet {shown(table.sheet.name)} has no column '{field}'.")
    return found


def _has_only_text(table: Table, column: int) -> bool:
    kinds = {cell.kind for cell in table.column(column)}
    return Kind.TEXT in kinds and Kind.NUMBER not in kinds


def check_unique(table: Table, places: Sequence[tuple[int, int]], names: Sequence[str]) -> None:
    """Refuse a name that is missing or repeated, by its cell."""
    seen = set()
    for place, name in zip(places, names, strict=True):
        if not name.strip():
            raise table.error(*place, "the name is missing.")
        if name in seen:
            raise table.error(*place, f"duplicate name {shown(name)}.")
        seen.add(name)
