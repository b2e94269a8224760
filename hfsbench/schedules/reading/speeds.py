"""The speed of each operation in a schedule's file: by its name, or else by the duration."""

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.schedules.reading.names import Names
from hfsbench.schedules.reading.placing import PlacedRows
from hfsbench.schedules.reading.table import EMPTY
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.instance import Instance
from hfsbench.tables.grid import shown

_REMEDY = "Name it in a column speed."


def duration_errors(placed: PlacedRows, start: Floats, end: Floats) -> Floats:
    """Return by how many ticks each row misses its time at each speed, breaks apart.

    Its start and its end are in the instance's unit.
    """
    shop, job, machine = placed.shop, placed.job, placed.machine
    ticks = np.array([start, end]) * shop.ticks_per_unit
    for number in np.unique(machine) if shop.has_breaks else ():
        own = (machine == number) & ~np.isnan(end)
        ticks[:, own] = shop.working_time[number].worked(ticks[:, own])
    every_speed = np.arange(shop.speed_factors.shape[1])
    needed = shop.time_at(job[:, None], machine[:, None], every_speed)
    return np.abs((ticks[1] - ticks[0])[:, None] - needed)


def read_speeds(placed: PlacedRows, start: Floats, end: Floats) -> Ints:
    """Return each operation's place among its machine's speeds, ``[job, stage]``."""
    shop, all_errors = placed.shop, duration_errors(placed, start, end)
    names = [Names("speed", [speed.name for speed in own]) for own in shop.speeds]
    speeds, inferred = [], []
    for row, machine, errors in zip(placed.rows, placed.machine, all_errors, strict=True):
        cell, offered = row.cell("speed"), shop.speeds[machine]
        speed = names[machine].find(cell) if cell.kind else None
        if speed is None and cell.kind not in EMPTY:
            known = listing(each.name for each in offered) or "none"
            placed.add_fault(
                row,
                f"has the speed {shown(cell.text)}, but '{shop.machine_names[machine]}' has "
                f"{known}.",
            )
            speed = int(np.argmin(errors))  # so that its duration is no second fault
        elif speed is None and len(offered) > 1:
            inferred.append(placed.table.place(row))
            speed = _by_duration(shop, inferred[-1], machine, errors[: len(offered)])
        speeds.append(speed or 0)
    if inferred:
        placed.notes.append(
            "Where no speed is given, the one that fits the duration is taken: row(s) "
            f"{listing(inferred)}."
        )
    return placed.by_operation(speeds)


def _by_duration(shop: Instance, row: str, machine: int, errors: Floats) -> int:
    """Take the nearest speed. If it does not fit exactly, the checker will say so."""
    name = shop.machine_names[machine]
    if np.isnan(errors).any():
        raise InputError(f"Row {row} has no end, so its speed on '{name}' is unknown. {_REMEDY}")
    fitting = np.flatnonzero(errors < 0.5)
    if len(np.unique(shop.speed_power[machine, fitting])) > 1:
        speeds = listing(shop.speeds[machine][each].name for each in fitting)
        raise InputError(
            f"The duration in row {row} fits several speeds of '{name}': {speeds}. {_REMEDY}"
        )
    return int(np.argmin(errors))
