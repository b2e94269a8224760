"""The headings and names on the sheets of a template workbook."""

from collections.abc import Collection, Sequence

from hfsbench.errors import InputError, suggest
from hfsbench.instances.spreadsheets.columns import content
from hfsbench.tables import words
from hfsbench.tables.cells import Kind
from hfsbench.tables.grid import Sheet, Table, shown


def key_of(text: str) -> str:
    """Return a field's name without case, spaces or dashes."""
    return words.fold(text.replace("_", " ").replace("-", " ")).replace(" ", "")


def table_of(sheet: Sheet, skip: int = 0) -> Table:
    """Return a sheet's cells, with its first row after ``skip`` as headings."""
    if sheet.too_long:
        raise InputError(f"Sheet {shown(sheet.name)}: {sheet.too_long}")
    rows = list(sheet.rows)[skip:]
    while (
        len(rows) > 1
        and sum(c.kind > 0 for c in sheet.rows[rows[0]])
        == 1
        < sum(c.kind > 0 for r in rows[1:4] for c in sheet.rows[r][1:])
        and key_of(sheet.rows[rows[0]][-1].text) != "job"
    ):
        del rows[0]  # a title
    columns = sorted({p for row in rows for p, cell in enumerate(sheet.rows[row]) if cell.kind})
    return Table(sheet, tuple(rows[1:]), tuple(columns) or (0,), tuple(rows[:1]) or (0,))


def known_name(table: Table, row: int, column: int, known: Collection[str], what: str) -> str:
    """Read the name of something that another sheet has introduced."""
    text = table.at(row, column).text
    if text in known:
        return text
    near = [name for name in known if words.same_name(name) == words.same_name(text)]
    if len(near) != 1:
        raise table.error(row, column, f"unknown {what} {shown(text)}. {suggest(text, known)}")
    return near[0]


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
            problem = (
                f"duplicate field {shown(text)}."
                if field
                else f"unknown field {shown(text)}. {suggest(text, known)}"
            )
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
        if not name.strip() or name in seen:
            raise table.error(
                *place, f"duplicate name {shown(name)}." if name.strip() else "the name is missing."
            )
        seen.add(name)
