"""Writing an instance as a native document, which reads back as the same instance."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hfsbench.instances.formats.native import FORMAT
from hfsbench.instances.formats.native_extra import write_extra
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.extra import Owner
from hfsbench.shop.fields import JOB_FIELDS, MACHINE_FIELDS, STAGE_FIELDS, Field
from hfsbench.shop.instance import Instance


def to_document(instance: Instance) -> dict[str, Any]:
    """Describe an instance in the native format, with plain Python values."""
    # A machine's rate is its lowest; jobs that differ from it carry their own.
    rates = np.fmin.reduce(instance.rates, axis=0)
    rates[(np.isnan(instance.rates) & (instance.times > 0)).any(axis=0)] = np.nan
    by_machine = {field: field.values(instance) for field in MACHINE_FIELDS.values()}
    by_job = {field: field.values(instance) for field in JOB_FIELDS.values()}
    by_machine[MACHINE_FIELDS["rate"]] = rates
    machines = _entries(instance, instance.machine_names, by_machine)
    for machine, entry in enumerate(machines):
        entry |= _machine_rules(instance, machine)
    by_stage = {field: field.values(instance) for field in STAGE_FIELDS.values()}
    stages = _entries(instance, instance.stage_names, by_stage)
    jobs = _entries(instance, instance.job_names, by_job)
    _add_extra(instance, "machine", machines)
    _add_extra(instance, "stage", stages)
    document = {
        "format": FORMAT,
        "name": instance.name,
        "notes": list(instance.notes),
        "time_unit": instance.time_unit,
        "calendar": instance.calendar and instance.calendar.texts(),
        "anticipatory_setups": instance.anticipatory_setups,
        "idle_period": instance.idle_period == "shop" and "shop",
        "tariff": _tariff(instance),
        "stages": [
            entry | {"machines": [machines[m] for m in instance.machines_of(stage)]}
            for stage, entry in enumerate(stages)
        ],
        "jobs": [entry | _job(instance, job, rates.tolist()) for job, entry in enumerate(jobs)],
        "setups": [_setup(instance, table) for table in range(len(instance.setup_tables))],
        "extra": write_extra(instance, "shop"),
    }
    return {key: value for key, value in document.items() if value}


def _units(instance: Instance, ticks: Ints) -> Any:
    scale = instance.ticks_per_unit
    return (ticks if scale == 1 else ticks / scale).tolist()


def _entries(
    instance: Instance, names: Sequence[str], columns: dict[Field, Floats]
) -> list[dict[str, Any]]:
    """Describe each job, stage or machine by its name and the fields that it has."""
    entries: list[dict[str, Any]] = [{"name": name} for name in names]
    for field, values in columns.items():
        is_whole = field.kind == "count" or (field.is_time and instance.ticks_per_unit == 1)
        kind = int if is_whole else float
        for entry, value in zip(entries, values.tolist(), strict=True):
            if not math.isnan(value):
                entry[field.name] = kind(value)
    return entries


def _add_extra(instance: Instance, owner: Owner, entries: list[dict[str, Any]]) -> None:
    for place, entry in enumerate(entries):
        if extra := write_extra(instance, owner, place):
            entry["extra"] = extra


def _machine_rules(instance: Instance, machine: int) -> dict[str, Any]:
    transport = None
    if "transport" in instance.features:
        later = instance.first_machine[instance.stage_of[machine] + 1]
        travel = _units(instance, instance.transport[machine])
        transport = travel[later] if len(set(travel[later:])) == 1 else _times(instance, travel)
    shifts, factory = instance.shifts[machine], instance.factory[machine]
    rules = {
        "transport": transport,
        "downtime": _units(instance, instance.downtime[machine]),
        "breaks": _units(instance, instance.breaks[machine]),
        "hours": shifts and shifts.texts()["hours"],
        "days": shifts and shifts.texts()["days"],
        "speeds": [
            {key: value for key, value in speed._asdict().items() if value == value}  # no NaN
            for speed in instance.speeds[machine]
        ],
        "factory": factory >= 0 and instance.factory_names[factory],
    }
    return {name: value for name, value in rules.items() if value}


def _tariff(instance: Instance) -> dict[str, Any] | None:
    tariff = instance.tariff
    if tariff is None:
        return None
    if tariff.by_clock:
        return {"prices": [[f"{m // 60:02}:{m % 60:02}", price] for m, price in tariff.by_clock]}
    *begins, period = _units(instance, tariff.edges)
    pairs = zip(begins, tariff.prices.tolist(), strict=True)
    return {"period": period, "prices": list(map(list, pairs))}


def _job(instance: Instance, job: int, machine_rates: Sequence[float]) -> dict[str, Any]:
    names = instance.machine_names
    entry = {"times": _times(instance, _units(instance, instance.times[job]))}
    rates = instance.rates[job]
    differ = np.flatnonzero((rates != machine_rates) & ~np.isnan(rates))
    optional = {
        "rates": {names[machine]: float(rates[machine]) for machine in differ},
        "skips": {
            names[machine]: [
                instance.stage_names[stage]
                for stage in np.flatnonzero(instance.skip_sets[instance.skip_set_of[job, machine]])
            ]
            for machine in np.flatnonzero(instance.skip_set_of[job])
        },
        "extra": write_extra(instance, "job", job),
    }
    return entry | {key: value for key, value in optional.items() if value}


def _times(instance: Instance, row: list[float]) -> dict[str, float]:
    times: dict[str, float] = {}
    first = 0
    for name, count in zip(instance.stage_names, instance.machine_counts, strict=True):
        own = row[first : first + count]
        if min(own) < max(own):
            times.update(zip(instance.machine_names[first : first + count], own, strict=True))
        else:
            times[name] = own[0]
        first += count
    return {name: time for name, time in times.items() if time}


def _setup(instance: Instance, table: int) -> dict[str, Any]:
    machines = np.flatnonzero(instance.setup_table_of == table)
    rows = _units(instance, instance.setup_tables[table])
    return {
        "machines": [instance.machine_names[machine] for machine in machines],
        "initial": rows[-1],
        "matrix": rows[:-1],
    }
