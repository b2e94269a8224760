"""Lists of electricity prices, of transport times and of speeds."""

import math
from typing import Any

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.columns import Column, TableCell
from hfsbench.instances.spreadsheets.machine_facts import machine_field, read_kilowatts, read_money
from hfsbench.instances.spreadsheets.setup_tables import pair_columns
from hfsbench.instances.spreadsheets.sides.side_table import RuleContext, SideTable
from hfsbench.instances.spreadsheets.sides.spans import (
    DAY,
    OF_THE_SHOP,
    Span,
    days_in,
    find_span,
    from_and_to,
    minute_of_day,
)
from hfsbench.shop.arrays import Floats
from hfsbench.shop.limits import MAX_NUMBERS, MAX_PRICES, check_limit
from hfsbench.tables import words
from hfsbench.tables.grid import name_in

_MONEY = ("price", "tariff", "rate", "cost", "currency", "cents")
_ONE_PRICE = "it must have one price for each hour, the same on every day."
_ENERGY = ("kwh", "mwh")
_TIME = ("time", *words.TIME_UNITS)


def read_tariff(shop: RuleContext) -> dict[str, Any] | None:
    """Read the price of a kWh from each time of day."""
    for side in shop.sides:
        table, prices = side.table, side.table.headed(*_MONEY, beside=_ENERGY)
        is_own = side.is_titled_only("tariff", "price", "rate", beside=OF_THE_SHOP)
        if not ((is_own and side.is_titled("tariff")) or side.is_titled(*_ENERGY)):
            prices = [column for column in prices if words.mentions(column.heading, *_ENERGY)]
        if side.used or len(prices) != 1 or side.is_titled("fuel"):
            continue
        span = find_span(side, *from_and_to(table, *_TIME))
        span = span or find_span(side, table.headed(*_TIME), [])
        if not span or span.is_dated or not shop.may_read(side, dated=True):
            continue
        unit = " ".join([prices[0].heading, *side.titles])
        factor = 0.001 if words.mentions(unit, "mwh") else 1
        factor *= 0.01 if words.mentions(unit, "cents") else 1
        with side.declining():
            listed = _daily_prices(span, prices[0], shop)
            how = "" if words.mentions(unit, *_ENERGY) else " (per kWh assumed)"
            side.use(span.clocks + prices, "Tariff", "a daily tariff", how)
            return {
                "prices": [[f"{m // 60:02}:{m % 60:02}", round(p * factor, 12)] for m, p in listed]
            }
    return None


def _daily_prices(span: Span, column: Column, shop: RuleContext) -> list[tuple[int, float]]:
    """Return each price with the minute from which it holds. Together they must fill the day."""
    by_day = column.table.headed("days", "weekday")
    if not all(len(days_in(text)) == 7 for days in by_day for text in days.names if text):
        raise InputError(_ONE_PRICE)
    check_limit(len(column.rows), MAX_PRICES, "prices")
    has_ends = span.ends or "-" in span.begins[0].names[0].replace("–", "-")
    periods = []
    for cell in column:
        price = read_money(cell, shop.amounts)
        if math.isnan(price):
            raise cell.error("the price is missing.")
        if has_ends:
            periods += [(begin, end, price) for begin, end in span.daily_minutes(cell.row)]
        else:
            periods.append((minute_of_day(span.begins[0][cell.row]) % DAY, 0, price))
    periods.sort(key=lambda period: period[0] % DAY)
    if not periods:
        raise InputError("it has no times of day.")
    for (begin, end, _), (following, _, _) in zip(periods, periods[1:] + periods[:1], strict=True):
        is_twice = len(periods) > 1 and begin == following
        if is_twice or (has_ends and (following - end) % DAY > 1):  # 05:59 meets 06:00
            raise InputError(_ONE_PRICE)
    return [(begin % DAY, price) for begin, _, price in periods]


def read_transport(shop: RuleContext) -> Floats:
    """Return the time from each machine to any other, or to each if a table lists the ways."""
    times = np.nan_to_num(shop.machines.values("transport", 0.0))
    for side in shop.sides:
        table = side.table
        is_named = side.is_titled("transport") or table.headed("transport", beside=_TIME)
        if side.used or not is_named:
            continue
        pair = pair_columns(table, ("stage", "machine", "step"))
        timed = table.headed("transport", *_TIME)
        is_fit = len(timed) == 1 if pair else _is_transport_matrix(side, shop)
        if not (is_fit and shop.may_read(side, dated=False)):
            continue
        check_limit(len(times) ** 2, MAX_NUMBERS, "transport times")
        if times.ndim == 1:
            times = np.repeat(times[:, None], len(times), axis=1)
        ways = []
        for row in table.rows:
            with side.leaving_out(row):
                if pair:
                    ways.append(_way(pair[0][row], pair[1][row], timed[0][row], side, shop))
                    continue
                for column in table.columns[1:]:
                    if not column[row].is_empty:
                        target = column[table.heading_rows[0]]
                        ways.append(_way(table.first[row], target, column[row], side, shop))
        # A way between two machines overrules one between their stages.
        for sources, targets, time in sorted(ways, key=lambda way: -len(way[0]) * len(way[1])):
            times[np.ix_(sources, targets)] = time
        side.use(pair + timed if pair else table.columns, "Transport", "transport times")
    return times


def _is_transport_matrix(side: SideTable, shop: RuleContext) -> bool:
    """Tell a matrix of times between stages or machines, but not one of distances or costs."""
    table, texts = side.table, [*side.titles, side.table.first.heading]
    known = ("transport", "previous", "following", "stage", "machine", "untitled", *_TIME)
    is_in_time = all(words.consists_of(text, *known) and "(m)" not in text for text in texts)
    has_machines = any(heading in shop.machines.owners for heading in table.headings[1:])
    return len(table.heading_rows) == 1 and is_in_time and has_machines


def _way(
    source: TableCell, target: TableCell, cell: TableCell, side: SideTable, shop: RuleContext
) -> tuple[list[int], list[int], float]:
    time = shop.amounts.working_time(cell, cell.column.unit or side.unit)
    if math.isnan(time):
        raise cell.error("the time is missing.")
    return shop.machines.named_in(source), shop.machines.named_in(target), time


def read_speeds(shop: RuleContext) -> dict[int, list[dict[str, Any]]]:
    """Read a row for each speed of a machine, with its time factor and perhaps its power."""
    for side in shop.sides:
        table = side.table
        names, factors = table.headed("speed", beside=("name",)), table.headed("time_factor")
        if side.used or not (names and factors and (owners := shop.machines.columns_in(table))):
            continue
        if not shop.may_read(side, dated=False):
            continue
        powers = [column for column in table.columns if machine_field(column.heading) == "power_kw"]
        powers = [column for column in powers if column.content != "nothing"][:1]
        speeds: dict[int, list[dict[str, Any]]] = {}
        with side.declining():
            for row in table.rows:
                speed = {
                    "name": name_in(names[0][row]),
                    "time_factor": shop.amounts.number(factors[0][row]),
                }
                for power in powers:
                    speed["power_kw"] = read_kilowatts(power[row], power.heading, shop.amounts)
                for machine in shop.machines.named_at(owners, row):
                    speeds.setdefault(machine, []).append(speed)
            side.use([names[0], factors[0], *owners, *powers], "Speeds", "speeds")
            return speeds
    return {}
