"""Reading the fields of a native document's stages and machines."""

from typing import Any

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.instances.formats import values
from hfsbench.instances.formats.native.dates import TimeReader, is_date
from hfsbench.instances.formats.native.stages import Machine, NativeShop
from hfsbench.shop.arrays import Floats
from hfsbench.shop.fields import MACHINE_FIELDS, STAGE_FIELDS
from hfsbench.shop.limits import MAX_NUMBERS, check_limit
from hfsbench.shop.speeds import Speed
from hfsbench.shop.working_time import merged

WINDOW_FIELDS = ("downtime", "breaks")


def read_machine_fields(shop: NativeShop, reader: TimeReader, notes: list[str]) -> dict[str, Any]:
    """Return the arguments of `make_instance` for them, and add to the notes."""
    given: dict[str, Any] = {"speeds": list(map(_speeds, shop.machines))}
    for key in STAGE_FIELDS:
        given[key] = [
            values.number(stage.get(key), f"The {key} of stage '{name}'")
            for name, stage in shop.stages.items()
        ]
        if not np.isnan(given[key][-1]):
            notes.append(
                f"The {key} of '{shop.stage_names[-1]}' is left out: it applies after a stage, "
                "and that is the last."
            )
    for key, field in MACHINE_FIELDS.items():
        given[field.attribute] = [
            values.number(m.own.get(key, m.shared.get(key)), f"The {key} of '{m.name}'")
            for m in shop.machines
        ]
    for key in ("hours", "days", "factory"):
        given[key] = [_text(machine, key) for machine in shop.machines]
    if any("transport" in m.shared or "transport" in m.own for m in shop.machines):
        check_limit(len(shop.machines) ** 2, MAX_NUMBERS, "transport times")
        given["transport"] = [_transport(shop, machine) for machine in shop.machines]
    for key in WINDOW_FIELDS:
        given[key] = _windows(shop, key, reader)
    if reader.left_out:
        windows = listing(reader.left_out, 3)
        notes.append(f"Left out, as it is before the start or while the shop is closed: {windows}.")
    return given


def dated_windows(shop: NativeShop) -> dict[tuple[str, str], list[list[str]]]:
    """Return each machine's downtime and breaks as written, where they hold only dates."""
    found = {}
    for machine in shop.machines:
        for key in WINDOW_FIELDS:
            pairs = values.items(machine.shared.get(key), key)
            pairs = pairs + values.items(machine.own.get(key), key)
            if pairs and all(is_date(value) for pair in pairs for value in pair):
                found[key, machine.name] = pairs
    return found


def _text(machine: Machine, key: str) -> str:
    value, where = machine.get(key), f"The {key} of '{machine.name}'"
    if values.is_blank(value):
        return ""
    return values.text(value, where) if key == "factory" else ",".join(values.names(value, where))


def _speeds(machine: Machine) -> list[dict[str, Any]]:
    where, speeds = f"the speeds of '{machine.name}'", []
    for entry in values.items(machine.get("speeds"), where):
        speed = {}
        for key, value in values.mapping(entry, where, Speed._fields).items():
            read = values.text if key == "name" else values.number
            speed[key] = read(value, f"'{key}' in {where}")
        speeds.append(speed)
    return speeds


def _transport(shop: NativeShop, machine: Machine) -> Floats:
    """Return the time to each machine. The machine's own entry overrides its stage's."""
    row, where = np.zeros(len(shop.machines)), f"the transport of '{machine.name}'"
    for given in (machine.shared.get("transport"), machine.own.get("transport")):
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


def _windows(shop: NativeShop, key: str, reader: TimeReader) -> list[Floats]:
    """Return each machine's downtime or breaks, which add to its stage's."""
    known: dict[int, Floats] = {}  # a list that machines share, also by an alias, is read once

    def read(entry: Any, owner: str) -> Floats:
        if id(entry) not in known:
            known[id(entry)] = reader.windows(entry, f"the {key} of {owner}")
        return known[id(entry)]

    windows = []
    for machine in shop.machines:
        shared = read(machine.shared.get(key), f"stage '{shop.stage_names[machine.stage]}'")
        own = read(machine.own.get(key), f"machine '{machine.name}'")
        both = np.vstack([shared, own])
        windows.append(merged(both) if len(shared) and len(own) else both)
    return windows
