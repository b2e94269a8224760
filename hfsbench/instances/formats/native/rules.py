"""Reading the rules of a native document's stages and machines, and its dates."""

import re
from datetime import datetime
from itertools import product
from typing import Any

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.instances.formats import values
from hfsbench.instances.formats.native.stages import Machine, NativeShop
from hfsbench.shop.arrays import Floats
from hfsbench.shop.calendar import Calendar, parse_moment
from hfsbench.shop.instance import seconds_per_unit
from hfsbench.shop.limits import MAX_NUMBERS, MAX_WINDOWS, check_limit
from hfsbench.shop.machine_rules import check_order, checked_windows
from hfsbench.shop.working_time import merged


def read_rules(
    shop: NativeShop, calendar: Calendar | None, unit: str, notes: list[str]
) -> dict[str, Any]:
    """Return the arguments of `make_instance` for the rules, and add to the notes."""
    rules: dict[str, Any] = dict(shop.limits)
    for name, limits in shop.limits.items():
        if not np.isnan(limits[-1]):
            notes.append(
                f"The {name} of '{shop.stage_names[-1]}' is left out: it applies after a stage, "
                "and that is the last."
            )
    for key in ("hours", "days", "factory"):
        rules[key] = [_text(machine, key) for machine in shop.machines]
    if any("transport" in source for machine in shop.machines for source in machine.sources):
        check_limit(len(shop.machines) ** 2, MAX_NUMBERS, "transport times")
        rules["transport"] = [_transport(shop, machine) for machine in shop.machines]
    reader = _WindowReader(calendar, unit)
    for key in ("downtime", "breaks"):
        rules[key] = [reader.of_machine(shop, machine, key) for machine in shop.machines]
    if reader.left_out:
        windows = listing(reader.left_out, 3)
        notes.append(f"Left out, as it is before the start or while the shop is closed: {windows}.")
    return rules


def dated_windows(shop: NativeShop) -> dict[tuple[str, str], list[list[str]]]:
    """Return the lists of windows that `read_rules` has read, where they hold only dates."""
    found = {}
    for machine, key in product(shop.machines, ("downtime", "breaks")):
        pairs = [pair for source in machine.sources for pair in values.items(source.get(key), key)]
        if pairs and all(is_date(value) for pair in pairs for value in pair):
            found[key, machine.name] = pairs
    return found


def working_windows(pairs: list[list[str]], calendar: Calendar | None, unit: str) -> Floats:
    """Return one list of windows in working time."""
    return _WindowReader(calendar, unit).read(pairs, "a list of windows")


def is_date(value: Any) -> bool:
    """Tell whether a value is meant as a date."""
    return isinstance(value, str) and bool(re.match(r"\d{4}-\d", value))


def date_of(value: Any, where: str, calendar: Calendar | None, is_end: bool) -> datetime:
    """Read a date. As an end, one without an hour means when that day is over."""
    if calendar is None:
        raise InputError(
            f"{where} is a date, so add a line such as calendar: {{start: 2026-03-02}}."
        )
    moment = parse_moment(value, where)
    return calendar.end_of(moment.date()) if is_end and ":" not in value else moment


def time_of(moment: datetime, calendar: Calendar | None, unit: str) -> float:
    """Return the working time until a date that `date_of` has read; 0 if it is before the start."""
    assert calendar
    return round(max(calendar.working_seconds(moment), 0) / seconds_per_unit(unit, calendar), 6)


def _text(machine: Machine, key: str) -> str:
    shared, own = (source.get(key) for source in machine.sources)
    value, where = shared if values.is_blank(own) else own, f"The {key} of '{machine.name}'"
    if values.is_blank(value):
        return ""
    return values.text(value, where) if key == "factory" else ",".join(values.names(value, where))


def _transport(shop: NativeShop, machine: Machine) -> Floats:
    """Return the time to each machine. The machine's own entry overrides its stage's."""
    row, where = np.zeros(len(shop.machines)), f"the transport of '{machine.name}'"
    for source in machine.sources:
        given = source.get("transport")
        if isinstance(given, dict):
            times = shop.by_machine(given, where)
            for target in np.flatnonzero(times > 0):
                if shop.machines[target].stage <= machine.stage:
                    raise InputError(
                        f"No job goes from '{machine.name}' to '{shop.machines[target].name}', "
                        f"which is named in {where}. Name only later stages and their machines."
                    )
        else:
            times = np.full_like(row, values.number(given, where))
        row = np.where(np.isnan(times), row, times)
    return row


class _WindowReader:
    """Reads lists of windows, each of them once, though a stage's is that of all its machines."""

    def __init__(self, calendar: Calendar | None, unit: str) -> None:
        self._calendar, self._unit = calendar, unit
        self._read: dict[int, Floats] = {}
        self.left_out: list[str] = []

    def of_machine(self, shop: NativeShop, machine: Machine, key: str) -> Floats:
        owners = f"stage '{shop.stage_names[machine.stage]}'", f"machine '{machine.name}'"
        shared, own = (
            self.read(source.get(key), f"the {key} of {owner}")
            for source, owner in zip(machine.sources, owners, strict=True)
        )
        both = np.vstack([shared, own])
        return merged(both) if len(shared) and len(own) else both

    def read(self, entry: Any, where: str) -> Floats:
        if id(entry) not in self._read:
            pairs = values.items(entry, where)
            check_limit(len(pairs), MAX_WINDOWS, f"windows in {where}")
            self._read[id(entry)] = self._windows(pairs, where)
        return self._read[id(entry)]

    def _windows(self, pairs: list[Any], where: str) -> Floats:
        """Dates are checked by the clock first, since closed hours hide a wrong order."""
        kept, dated = [], []
        for pair in pairs:
            if not isinstance(pair, list) or len(pair) != 2:
                raise InputError(f"Write {where} as pairs of times: [[FROM, TO], [FROM, TO]].")
            text = f"[{pair[0]}, {pair[1]}]"
            times, moments = [], []
            for value, is_end in zip(pair, (False, True), strict=True):
                what = f"{'TO' if is_end else 'FROM'} of {text} in {where}"
                if is_date(value):
                    moments.append(date_of(value, what, self._calendar, is_end))
                    times.append(time_of(moments[-1], self._calendar, self._unit))
                else:
                    times.append(values.number(value, what))
            if len(moments) == 2:
                dated.append(([(each - datetime.min).total_seconds() for each in moments], text))
            if len(moments) == 2 and times[0] == times[1]:
                self.left_out.append(f"{text} in {where}")
            else:
                kept.append(times)
        if dated:
            seconds, texts = zip(*sorted(dated), strict=True)
            check_order(np.array(seconds), texts, where)
        return checked_windows(kept, where)
