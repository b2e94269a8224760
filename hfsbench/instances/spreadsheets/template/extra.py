"""The template's sheet for all extra data but a job's single number, which has its own column."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.template.cells import Record, known_name
from hfsbench.instances.spreadsheets.template.document import Template
from hfsbench.instances.spreadsheets.template.layout import EXTRA_SHEET
from hfsbench.shop.extra import OWNERS
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import check_limit
from hfsbench.tables.grid import MAX_ROWS, shown

_Place = tuple[int, ...]  # in a list or a matrix, from 1; a single number has none


def extra_rows(instance: Instance) -> Iterator[tuple[Any, ...]]:
    """Yield a row for each number."""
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


def read_extra_sheet(template: Template) -> None:
    """Add the sheet's data to the shop, the stages, the machines and the jobs."""
    entries = {
        "shop": {"": template.shop},
        "stage": template.stages,
        "machine": template.machines,
        "job": template.jobs,
    }
    found: dict[tuple[str, str, str], dict[_Place, float]] = {}
    for row in template.filled_records(EXTRA_SHEET):
        owner = known_name(row["owner"], OWNERS, "owner")
        named, field = row["name"], row["field"].text
        if owner == "shop" and named.kind:
            raise named.error("the shop takes no name.")
        if owner != "shop" and not named.kind:
            raise (named if named.column.heading else row["owner"]).error(
                f"the {owner}'s name is missing."
            )
        name = known_name(named, entries[owner], owner)
        if not field.strip():
            raise row["field"].error("the field's name is missing.")
        values, place = found.setdefault((owner, name, field), {}), _place(row)
        if place in values or field in entries[owner][name].get("extra", ()):
            raise row["field"].error(f"this value of {shown(field)} is given twice.")
        if values and len(place) != len(next(iter(values))):
            problem = f"give 'row' and 'column' for all values of {shown(field)} alike."
            raise row["field"].error(problem)
        values[place] = template.amounts.signed_number(row["value"])
    for (owner, name, field), values in found.items():
        whose = f"{owner} {shown(name)}" if name else "the shop"
        value = _assemble(values, f"{shown(field)} of {whose}")
        entries[owner][name].setdefault("extra", {})[field] = value


def _place(row: Record) -> _Place:
    if row["column"].kind and not row["row"].kind:
        raise row["column"].error("a 'column' needs a 'row'.")
    cells = [cell for cell in (row["row"], row["column"]) if cell.kind]
    for cell in cells:
        if not cell.is_number or cell.value % 1 or not 1 <= cell.value <= MAX_ROWS:
            raise cell.invalid(f"must be a whole number from 1 to {MAX_ROWS:,}.")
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
