"""The ``extra`` fields of a native document: numbers, lists and matrices of the user's own."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.formats import values
from hfsbench.shop.arrays import Floats
from hfsbench.shop.extra import Owner
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_NUMBERS, check_limit


def read_extra(
    owner: Owner, names: Sequence[str], entries: Collection[dict[str, Any]]
) -> dict[str, Floats]:
    """Gather the extra fields of all jobs, stages or machines, given their names and entries."""
    columns: dict[str, Floats] = {}
    blank: set[str] = set()
    numbers = 0
    for place, (name, entry) in enumerate(zip(names, entries, strict=True)):
        where = f"the extra fields of {owner} '{name}'"
        for key, given in values.mapping(entry.get("extra"), where).items():
            if values.is_blank(given):
                blank.add(key)
                continue
            value = _value(given, f"'{key}' in {where}")
            if key not in columns:
                numbers += len(entries) * value.size
                check_limit(numbers, MAX_NUMBERS, "numbers")
                columns[key] = np.full((len(entries), *value.shape), math.nan)
            if value.shape != columns[key].shape[1:]:
                raise InputError(
                    f"'{key}' in {where} is {describe_shape(value.shape)}, but an earlier "
                    f"{owner}'s is {describe_shape(columns[key].shape[1:])}."
                )
            columns[key][place] = value
    check_limit(numbers + len(blank) * len(entries), MAX_NUMBERS, "numbers")
    return columns | {key: np.full(len(entries), math.nan) for key in sorted(blank - set(columns))}


def read_shop_extra(entry: Any) -> dict[str, Floats]:
    """Read the extra fields of the shop itself."""
    where = "the extra fields of the shop"
    given = values.mapping(entry, where)
    return {key: _value(value, f"'{key}' in {where}") for key, value in given.items()}


def write_extra(instance: Instance, owner: Owner, place: int = 0) -> dict[str, Any]:
    """Return the extra fields that one job, stage or machine has, or the shop, as plain values."""
    written = {}
    for key, array in instance.extra_of(owner).items():
        own = array if owner == "shop" else array[place]
        if not np.isnan(own).all():
            written[key] = np.where(np.isnan(own), np.array(None), own).tolist()
    return written


def describe_shape(shape: tuple[int, ...]) -> str:
    """Say what one owner's value is, such as ``a list of 3``."""
    if not shape:
        return "a number"
    return f"a list of {shape[0]}" if len(shape) == 1 else f"a {shape[0]} × {shape[1]} matrix"


def _value(given: Any, where: str) -> Floats:
    if not isinstance(given, list):
        return np.array(values.number(given, where))
    if not given:
        raise InputError(f"{where} is an empty list.")
    if not isinstance(given[0], list):
        return np.array([values.number(each, f"Each item of {where}") for each in given])
    rows = []
    for number, row in enumerate(given, 1):
        what = f"Row {number} of {where}"
        listed = values.counted(row, len(given[0]), what, "values", "in the first row")
        rows.append(
            [values.number(each, f"Each item in row {number} of {where}") for each in listed]
        )
    return np.array(rows)
