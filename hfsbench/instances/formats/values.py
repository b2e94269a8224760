"""Typed reading of the fields of a parsed document. ``where`` names the place in each error."""

import math
import re
from collections.abc import Collection
from typing import Any

from hfsbench.errors import InputError, check_choice

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_BLANKS = (None, "", "~", "null", "Null", "NULL")
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def is_blank(value: Any) -> bool:
    """Tell whether a value is YAML's or JSON's null."""
    return value in _BLANKS


def mapping(value: Any, where: str, known: Collection[str] | None = None) -> dict[str, Any]:
    """Read a mapping, whose keys must be among the known ones if those are given."""
    if is_blank(value):
        return {}
    if not isinstance(value, dict):
        raise InputError(f"{where} must be a mapping of names to values, not {_show(value)}.")
    if known is not None:
        for key in value:
            check_choice("field", key, known, where)
    return value


def items(value: Any, where: str) -> list[Any]:
    """Read a list."""
    if is_blank(value):
        return []
    if not isinstance(value, list):
        raise InputError(f"{where} must be a list, not {_show(value)}.")
    return value


def text(value: Any, where: str) -> str:
    """Read a name, just as it was typed."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{where} must be text, not {_show(value)}.")
    return str(value)


def names(value: Any, where: str) -> list[str]:
    """Read a list of names, or one name alone."""
    listed = [value] if isinstance(value, str) and not is_blank(value) else items(value, where)
    return [text(each, where) for each in listed]


def truth(value: Any, where: str) -> bool:
    """Read true or false; a blank is false."""
    if is_blank(value):
        return False
    if str(value).lower() not in _TRUTHS:
        raise InputError(f"{where} must be true or false, not {_show(value)}.")
    return _TRUTHS[str(value).lower()]


def number(value: Any, where: str) -> float:
    """Read a number; a blank is NaN."""
    if isinstance(value, float):
        return value
    if type(value) is int or (isinstance(value, str) and _NUMBER.fullmatch(value.strip())):
        return float(str(value))  # through text, a huge integer becomes infinite and is refused
    if is_blank(value):
        return math.nan
    raise InputError(f"{where} must be a number such as 12 or 2.5, not {_show(value)}.")


def whole_number(value: Any, where: str) -> int:
    """Read a whole number."""
    read = number(value, where)
    if not read.is_integer():
        raise InputError(f"{where} must be a whole number, not {_show(value)}.")
    return int(read)


def counted(value: Any, count: int, where: str, noun: str, what: str = "jobs") -> list[Any]:
    """Read a list with an item for each job, or for each of something else."""
    listed = items(value, where)
    if len(listed) != count:
        raise InputError(f"{where} has {len(listed)} {noun}, but there are {count} {what}.")
    return listed


def numbers(value: Any, count: int, where: str, what: str = "jobs") -> list[float]:
    """Read a list with one number for each job, or for each of something else."""
    return [number(each, where) for each in counted(value, count, where, "values", what)]


def _show(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a mapping"
    return repr(str(value)[:40])
