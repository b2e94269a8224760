"""Reading a template's speeds and tariff into its native document."""

import math
from typing import Any

from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.template_rules import RuleReader, filled_rows
from hfsbench.instances.spreadsheets.template_tables import check_unique, field_columns, known_name
from hfsbench.shop.instance import IDLE_PERIODS
from hfsbench.shop.limits import MAX_PRICES, MAX_SPEEDS, MAX_TIME_FACTOR
from hfsbench.tables.cells import Kind
from hfsbench.tables.grid import Table, shown

PRICE_SETTINGS = ("idle_period", "tariff_period")
# The columns of each sheet, and how many of them must be there.
PRICE_SHEETS = {
    "Speeds": (("machine", "speed", "time_factor", "power_kw"), 3),
    "Tariff": (("from", "price"), 2),
}
Place = tuple[Table, int, int]
_DAY = 86_400  # seconds


class PriceReader:
    """Reads the prices that are no column of a job or a machine. Its errors name a cell."""

    def __init__(self, rules: RuleReader, amounts: Amounts, has_calendar: bool) -> None:
        self._rules, self._amounts, self._has_calendar = rules, amounts, has_calendar

    def read(self, tables: dict[str, Table], settings: dict[str, Place]) -> dict[str, Any]:
        """Add the speeds to the stages and machines, and return the shop's own fields."""
        if "Speeds" in tables:
            self._read_speeds(tables["Speeds"])
        shop: dict[str, Any] = {}
        if "idle_period" in settings:
            shop["idle_period"] = known_name(*settings["idle_period"], IDLE_PERIODS, "idle_period")
        period = self._period(settings.get("tariff_period"))
        if prices := self._prices(tables.get("Tariff"), period):
            shop["tariff"] = {"period": period, "prices": prices}
        elif period:
            table, row, column = settings["tariff_period"]
            raise table.error(row, column, "there is a tariff_period, but no price on 'Tariff'.")
        return shop

    def _read_speeds(self, table: Table) -> None:
        columns = field_columns(table, *PRICE_SHEETS["Speeds"])
        by_name: dict[str, list[int]] = {}
        for row in filled_rows(table, list(columns.values())):
            by_name.setdefault(self._rules.name_at(table, row, columns["machine"]), []).append(row)
        for name, rows in by_name.items():
            places = [(row, columns["speed"]) for row in rows]
            check_unique(table, places, [table.at(*place).text for place in places])
            if len(rows) > MAX_SPEEDS:
                problem = f"{shown(name)} is past the limit of {MAX_SPEEDS} speeds."
                raise table.error(*places[MAX_SPEEDS], problem)
            self._rules.entries[name]["speeds"] = [self._speed(table, row, columns) for row in rows]

    def _speed(self, table: Table, row: int, columns: dict[str, int]) -> dict[str, Any]:
        speed: dict[str, Any] = {"name": table.at(row, columns["speed"]).text}
        for field in ("time_factor", "power_kw"):
            if field in columns:
                speed[field] = self._number(table, row, columns[field])
        if not 1 / MAX_TIME_FACTOR <= speed["time_factor"] <= MAX_TIME_FACTOR:
            problem = f"it needs a number from {1 / MAX_TIME_FACTOR:g} to {MAX_TIME_FACTOR:,}."
            raise table.error(row, columns["time_factor"], problem)
        return speed

    def _period(self, place: Place | None) -> float | None:
        if place is None or math.isnan(period := self._rules.time_at(*place)):
            return None
        if period == 0:
            raise place[0].error(*place[1:], "the tariff_period must be above 0.")
        return period

    def _prices(self, table: Table | None, period: float | None) -> list[list[Any]]:
        if table is None:
            return []
        columns = field_columns(table, *PRICE_SHEETS["Tariff"])
        rows: dict[Any, int] = {}
        for row in filled_rows(table, list(columns.values())):
            place = row, columns["from"]
            begin = self._begin(table, *place, period) if period else self._clock(table, *place)
            if (first := rows.setdefault(begin, row)) != row:
                raise table.error(*place, f"row {first + 1} has a price from then already.")
            if len(rows) > MAX_PRICES:
                raise table.error(*place, f"it is past the limit of {MAX_PRICES:,} prices.")
        if period and rows and min(rows) != 0:
            raise table.error(rows[min(rows)], columns["from"], "the first price must be from 0.")
        prices = []
        for begin, row in sorted(rows.items()):
            price = self._number(table, row, columns["price"])
            if math.isnan(price):
                raise table.error(row, columns["price"], "the price is missing.")
            prices.append([begin, price])
        return prices

    def _begin(self, table: Table, row: int, column: int, period: float) -> float:
        cell = table.at(row, column)
        if cell.kind is Kind.CLOCK:
            problem = "is a time of day, which repeats daily. Clear tariff_period on sheet 'Shop'."
            raise table.error(row, column, f"{shown(cell.text)} {problem}")
        begin = self._rules.time_at(table, row, column)
        if not begin < period:
            problem = f"it needs a time from 0 to below the tariff_period of {period:g}."
            raise table.error(row, column, problem)
        return begin

    def _clock(self, table: Table, row: int, column: int) -> str:
        cell = table.at(row, column)
        if cell.kind is not Kind.CLOCK or cell.value % 60 or not 0 <= cell.value < _DAY:
            problem = (
                f"{shown(cell.text)} is no time of day from 00:00 to 23:59. For working time since "
                "the start, fill in tariff_period on sheet 'Shop'."
            )
            raise table.error(row, column, problem)
        if not self._has_calendar:
            problem = "a time of day needs the shop's start date. Fill in 'start' on sheet 'Shop'."
            raise table.error(row, column, problem)
        hour, minute = divmod(int(cell.value) // 60, 60)
        return f"{hour:02}:{minute:02}"

    def _number(self, table: Table, row: int, column: int) -> float:
        cell = table.at(row, column)
        if cell.kind is Kind.NUMBER and cell.unit:
            raise table.error(row, column, f"{shown(cell.text)} must be a number without a unit.")
        return self._amounts.number(table, row, column)
