"""The ``instance.NAME=VALUE`` options that overrule what is guessed about a spreadsheet."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from hfsbench.parameters import configure, parameter
from hfsbench.tables import words

NONE = "none"
_LISTS = ("stages", "ignore", "ignore_rows", "keep_rows", "holidays")
_JOINED = ("hours", "days")
_AS_TYPED = ("header", "machines", "anticipatory_setups", "rules")


@dataclass(frozen=True)
class SheetOptions:
    """What the user says about a file. None leaves the matter to the reader."""

    sheet: str | None = None  # the sheet with the times, by name or number
    range: str | None = None  # the table's cells, such as C4:I9
    layout: Literal["jobs_in_rows", "stages_in_rows", "long"] | None = None
    header: int | None = parameter(None, low=0, high=3)  # the number of heading rows
    job: str | None = None
    stages: list[str] | None = None  # the columns with times, in the shop's order
    stage: str | None = None
    machine: str | None = None
    time: str | None = None
    due: str | None = None
    release: str | None = None
    quantity: str | None = None
    ignore: list[str] | None = None  # columns to leave out
    ignore_rows: list[str] | None = None
    keep_rows: list[str] | None = None  # rows that are jobs after all
    machines: list[int] | int | None = None
    setups: str | None = None  # the sheet with the setups, or none
    anticipatory_setups: bool | None = None
    time_unit: Literal["second", "minute", "hour", "day"] | None = None
    clock: Literal["h:mm", "m:ss"] | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: Literal["day_first", "month_first"] | None = None
    separator: str | None = None
    encoding: str | None = None
    start: str | None = None
    hours: str | None = None
    days: str | None = None
    holidays: list[str] | None = None
    rules: bool | None = parameter(None, omit_default=True)  # take downtime, shifts, a tariff, …
    weight: str | None = parameter(None, omit_default=True)  # a column; more is more urgent
    priority: str | None = parameter(None, omit_default=True)  # a column; 1 is the most urgent


def sheet_options(given: Mapping[str, Any]) -> SheetOptions:
    """Check a user's options, in the types that a command line or Python gives them."""
    values = {name: _normalised(name, value) for name, value in given.items() if value is not None}
    return configure(SheetOptions, values, "instance")


def _normalised(name: str, value: Any) -> Any:
    if name == "header" and isinstance(value, bool):
        return int(value)
    if name == "machines" and isinstance(value, str) and re.fullmatch(r"[0-9, \[\]]{1,999}", value):
        return [int(count) for count in re.findall(r"\d+", value)]
    if name in _AS_TYPED:
        return value
    listed = list(value) if isinstance(value, list | tuple) else [value]
    if name in _LISTS:
        return [_text(each) for each in listed]
    if name in _JOINED:
        return ",".join(map(str, listed))
    if name == "time_unit" and isinstance(value, str):
        return words.unit_named(value) or value
    spellings = {
        "decimal": {".": "point", ",": "comma"},
        "clock": {"mm:ss": "m:ss", "hh:mm": "h:mm"},
    }
    return spellings.get(name, {}).get(str(value), _text(value))


def _text(value: Any) -> Any:
    if value is False:
        return NONE
    return str(value) if isinstance(value, int | float | date) and value is not True else value
