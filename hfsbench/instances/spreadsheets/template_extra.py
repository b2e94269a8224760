"""The template's sheet for all extra data but a job's single number, which has its own column."""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.template_tables import field_columns, known_name
from hfsbench.shop.extra import OWNERS
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import check_limit
from hfsbench.tables.cells import Kind
from hfsbench.tables.grid import MAX_ROWS, Table, shown

EXTRA_SHEET = "Extra data"
EXTRA_COLUMNS = ("owner", "field", "value", "name", "row", "column")  # the first three are needed
_HEADINGS = ("owner", "name", "field", "row", "column", "value")
_Place = tuple[int, ...]  # in a list or a matrix, from 1; a single number has none


def extra_rows(instance: Instance) -> Iterator[tuple[Any, ...]]:
    """Yield the headings, and a row for each number."""
    yield _HEADINGS
    count = 0
    for owner, fields in instance.other_extra.items():
        names = [None] if owner == "shop" else getattr(instance, f"{owner}_names")
        for field, values in fields.items():
            for name, own in zip(names, [values] if owner == "shop" else values, strict=True):
                if np.isnan(own).all():
                    continue
                count += own.size
                check_limit(count, MAX_ROWS - 1, "numbers in extra fields")
                for place, value in np.ndenumerate(own):
                    row, column = [*(index + 1 for index in place), None, None][:2]
                    given = None if math.isnan(value) else float(value)
                    yield owner, name, field, row, column, given


def read_extra_sheet(
    table: Table,
    entries: Mapping[str, Mapping[str, dict[str, Any]]],
    number: Callable[[Table, int, int], float],
) -> None:
    """Add the sheet's data to a document's entries, given by owner and name; the shop's is ""."""
    columns = field_columns(table, EXTRA_COLUMNS, 3)
    found: dict[tuple[str, str, str], dict[_Place, float]] = {}
    for row in table.rows:
        if not any(table.at(row, column).kind for column in columns.values()):
            continue  # a remark
        owner = known_name(table, row, columns["owner"], OWNERS, "owner")
        name_column = columns.get("name")
        has_name = name_column is not None and bool(table.at(row, name_column).kind)
        if has_name == (owner == "shop"):
            problem = "the shop takes no name." if has_name else f"the {owner}'s name is missing."
            raise table.error(row, columns.get("name", columns["owner"]), problem)
        name = known_name(table, row, columns["name"], entries[owner], owner) if has_name else ""
        field = table.at(row, columns["field"]).text
        if not field.strip():
            raise table.error(row, columns["field"], "the field's name is missing.")
        values, place = found.setdefault((owner, name, field), {}), _place(table, row, columns)
        if place in values or field in entries[owner][name].get("extra", ()):
            raise table.error(
                row, columns["field"], f"this value of {shown(field)} is given twice."
            )
        if values and len(place) != len(next(iter(values))):
            problem = f"give 'row' and 'column' for all values of {shown(field)} alike."
            raise table.error(row, columns["field"], problem)
        values[place] = number(table, row, columns["value"])
    for (owner, name, field), values in found.items():
        whose = f"{owner} {shown(name)}" if name else "the shop"
        value = _assemble(values, f"{shown(field)} of {whose}")
        entries[owner][name].setdefault("extra", {})[field] = value


def _place(table: Table, row: int, columns: dict[str, int]) -> _Place:
    given = [
        key for key in ("row", "column") if key in columns and table.at(row, columns[key]).kind
    ]
    if given == ["column"]:
        raise table.error(row, columns["column"], "a 'column' needs a 'row'.")
    cells = [table.at(row, columns[key]) for key in given]
    for key, cell in zip(given, cells, strict=True):
        if cell.kind is not Kind.NUMBER or cell.value % 1 or not 1 <= cell.value <= MAX_ROWS:
            problem = f"{shown(cell.text)} must be a whole number from 1 to {MAX_ROWS:,}."
            raise table.error(row, columns[key], problem)
    return tuple(int(cell.value) for cell in cells)


def _assemble(values: dict[_Place, float], what: str) -> Any:
    """Return a number, a list or a matrix, of which the sheet must have every place."""
    shape = [max(indices) for indices in zip(*values, strict=True)]
    ordered = []
    for place in product(*(range(1, count + 1) for count in shape)):
        if place not in values:
            where = " and ".join(map("{} {}".format, ("row", "column"), place))
            raise InputError(
                f"Sheet '{EXTRA_SHEET}' lacks {where} of {what}. Add it, with a blank value if "
                "it has none."
            )
        ordered.append(values[place])
    return np.reshape(ordered, shape).tolist()
