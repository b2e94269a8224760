"""Reading a template's speeds and tariff into its native document."""

import math
from typing import Any

from hfsbench.instances.spreadsheets.columns import TableCell
from hfsbench.instances.spreadsheets.template.cells import Record, known_name, unique_names
from hfsbench.instances.spreadsheets.template.document import NEEDS_START, Entry, Template
from hfsbench.shop.instance import IDLE_PERIODS
from hfsbench.shop.limits import MAX_PRICES, MAX_SPEEDS, MAX_TIME_FACTOR
from hfsbench.tables.grid import shown

_DAY = 86_400  # seconds


def read_prices(template: Template, settings: dict[str, TableCell]) -> None:
    """Read the prices that are no column of a job or a machine."""
    _read_speeds(template)
    if cell := settings.get("idle_period"):
        template.shop["idle_period"] = known_name(cell, IDLE_PERIODS, "idle_period")
    cell = settings.get("tariff_period")
    period = template.amounts.time(cell) if cell and not cell.is_empty else None
    if cell and period == 0:
        raise cell.error("the tariff_period must be above 0.")
    if prices := _tariff(template, period):
        template.shop["tariff"] = {"period": period, "prices": prices}
    elif cell and period:
        raise cell.error("there is a tariff_period, but no price on 'Tariff'.")


def _read_speeds(template: Template) -> None:
    by_name: dict[str, list[Record]] = {}
    for row in template.filled_records("Speeds"):
        by_name.setdefault(template.owner_in(row["machine"]), []).append(row)
    for name, rows in by_name.items():
        unique_names([row["speed"] for row in rows])
        if len(rows) > MAX_SPEEDS:
            problem = f"{shown(name)} is past the limit of {MAX_SPEEDS} speeds."
            raise rows[MAX_SPEEDS]["speed"].error(problem)
        template.owners[name]["speeds"] = [_speed(template, row) for row in rows]


def _speed(template: Template, row: Record) -> Entry:
    factor, power = _number(template, row["time_factor"]), _number(template, row["power_kw"])
    if not 1 / MAX_TIME_FACTOR <= factor <= MAX_TIME_FACTOR:
        problem = f"it needs a number from {1 / MAX_TIME_FACTOR:g} to {MAX_TIME_FACTOR:,}."
        raise row["time_factor"].error(problem)
    return {"name": row["speed"].text, "time_factor": factor, "power_kw": power}


def _tariff(template: Template, period: float | None) -> list[list[Any]]:
    """Return each price with its beginning: a time within the period, or else a time of day."""
    rows: dict[Any, Record] = {}
    for row in template.filled_records("Tariff"):
        cell = row["from"]
        begin = _time_within(template, cell, period) if period else _time_of_day(template, cell)
        if (first := rows.setdefault(begin, row)) is not row:
            raise cell.error(f"row {first['from'].row + 1} has a price from then already.")
        if len(rows) > MAX_PRICES:
            raise cell.error(f"it is past the limit of {MAX_PRICES:,} prices.")
    if period and rows and min(rows) != 0:
        raise rows[min(rows)]["from"].error("the first price must be from 0.")
    prices = []
    for begin in sorted(rows):
        if math.isnan(price := _number(template, rows[begin]["price"])):
            raise rows[begin]["price"].error("the price is missing.")
        prices.append([begin, price])
    return prices


def _time_within(template: Template, cell: TableCell, period: float) -> float:
    if cell.is_clock:
        raise cell.invalid(
            "is a time of day, which repeats daily. Clear tariff_period on sheet 'Shop'."
        )
    if not (begin := template.amounts.time(cell)) < period:
        raise cell.error(f"it needs a time from 0 to below the tariff_period of {period:g}.")
    return begin


def _time_of_day(template: Template, cell: TableCell) -> str:
    if not cell.is_clock or cell.value % 60 or not 0 <= cell.value < _DAY:
        raise cell.invalid(
            "is no time of day from 00:00 to 23:59. For working time since the start, fill in "
            "tariff_period on sheet 'Shop'."
        )
    if template.calendar is None:
        raise cell.error(f"a time of day {NEEDS_START}")
    hour, minute = divmod(int(cell.value) // 60, 60)
    return f"{hour:02}:{minute:02}"


def _number(template: Template, cell: TableCell) -> float:
    if cell.is_number and cell.unit:
        raise cell.invalid("must be a number without a unit.")
    return template.amounts.number(cell)
