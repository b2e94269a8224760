"""Reading the speeds, the idle period and the tariff of a native document."""

from typing import Any

from hfsbench.instances.formats import values
from hfsbench.instances.formats.native.rules import date_of, is_date, time_of
from hfsbench.instances.formats.native.stages import Machine, NativeShop
from hfsbench.shop.calendar import Calendar


def read_prices(
    top: dict[str, Any], shop: NativeShop, calendar: Calendar | None, unit: str
) -> dict[str, Any]:
    """Return the arguments of `make_instance` for them."""
    period = top.get("idle_period")
    return {
        "speeds": [_speeds(machine) for machine in shop.machines],
        "idle_period": "own" if values.is_blank(period) else values.text(period, "idle_period"),
        "tariff": _tariff(top.get("tariff"), calendar, unit),
    }


def _speeds(machine: Machine) -> list[dict[str, Any]]:
    shared, own = (source.get("speeds") for source in machine.sources)
    where = f"the speeds of '{machine.name}'"
    return [
        {
            key: (values.text if key == "name" else values.number)(value, f"'{key}' in {where}")
            for key, value in values.mapping(
                entry, where, ("name", "time_factor", "power_kw")
            ).items()
        }
        for entry in values.items(shared if values.is_blank(own) else own, where)
    ]


def _tariff(entry: Any, calendar: Calendar | None, unit: str) -> dict[str, Any] | None:
    given = values.mapping(entry, "the tariff", ("period", "prices"))
    if not given:
        return None
    where = "the tariff's prices"

    def begin(value: Any) -> float | str:
        if is_date(value):
            return time_of(date_of(value, f"A time in {where}", calendar, False), calendar, unit)
        return value if ":" in str(value) else values.number(value, f"A time in {where}")

    prices = [
        [begin(pair[0]), values.number(pair[1], f"A price in {where}")]
        if isinstance(pair, list) and len(pair) == 2
        else []
        for pair in values.items(given.get("prices"), where)
    ]
    period = given.get("period")
    if values.is_blank(period):
        return {"prices": prices}
    return {"period": values.number(period, "The tariff's period"), "prices": prices}
