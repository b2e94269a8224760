"""Writing an instance as a native document, which reads back as the same instance."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice, pairwise, product
from typing import Any

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.formats.native.dates import TimeReader
from hfsbench.instances.formats.native.extra import write_extra
from hfsbench.instances.formats.native.machines import WINDOW_FIELDS
from hfsbench.instances.formats.native.read import FORMAT
from hfsbench.instances.formats.native.setups import write_families
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.extra import Owner
from hfsbench.shop.fields import JOB_FIELDS, MACHINE_FIELDS, STAGE_FIELDS, Field
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_LABELS
from hfsbench.tables.dates import readings


def to_document(instance: Instance, *, as_written: bool = False) -> dict[str, Any]:
    """Describe an instance in the native format, with plain Python values.

    Parameters
    ----------
    as_written
        Whether to keep the dates and the setups between families of the instance's file, for
        people to edit. If not, all is in working time and between jobs, for programs.
    """
    machines = _entries(instance, instance.machine_names, MACHINE_FIELDS)
    stages = _entries(instance, instance.stage_names, STAGE_FIELDS)
    jobs = _entries(instance, instance.job_names, JOB_FIELDS)
    for machine, entry in enumerate(machines):
        entry |= _machine_rules(instance, machine)
    setups, labels = [], dict(islice(instance.as_written.columns.items(), MAX_LABELS))
    if as_written:
        _add_dates(instance, jobs, machines)
        # A copy of a due date would go stale when the date itself is edited.
        dates = instance.as_written.dates.values()
        labels = {
            key: texts
            for key, texts in labels.items()
            if not any(_are_dates(texts, each) for each in dates)
        }
        setups = write_families(instance, labels)
    for place, entry in enumerate(jobs):
        if own := {heading: texts[place] for heading, texts in labels.items() if texts[place]}:
            entry["labels"] = own
    rates = _machine_rates(instance)
    for job, entry in enumerate(jobs):
        entry |= _job(instance, job, rates)
    covered = {name for entry in setups for name in entry["machines"]}
    for table in range(len(instance.setup_tables)):
        users = [
            instance.machine_names[m] for m in np.flatnonzero(instance.setup_table_of == table)
        ]
        if users := [name for name in users if name not in covered]:
            rows = _units(instance, instance.setup_tables[table])
            setups.append({"machines": users, "initial": rows[-1], "matrix": rows[:-1]})
    _add_extra(instance, "job", jobs)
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
        "jobs": jobs,
        "setups": setups,
        "extra": write_extra(instance, "shop"),
    }
    return _without_blanks(document)


def _without_blanks(entry: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if value}


def _machine_rates(instance: Instance) -> Floats:
    """A machine's rate is its lowest; jobs that differ from it carry their own."""
    rates = np.fmin.reduce(instance.rates, axis=0)
    rates[(np.isnan(instance.rates) & (instance.times > 0)).any(axis=0)] = np.nan
    return rates


def _units(instance: Instance, ticks: Ints) -> Any:
    scale = instance.ticks_per_unit
    return (ticks if scale == 1 else ticks / scale).tolist()


def _entries(
    instance: Instance, names: Sequence[str], fields: Mapping[str, Field]
) -> list[dict[str, Any]]:
    """Describe each job, stage or machine by its name and the fields that it has."""
    entries: list[dict[str, Any]] = [{"name": name} for name in names]
    for field in fields.values():
        values = _machine_rates(instance) if field.by_job else field.values(instance)
        is_whole = field.kind == "count" or (field.is_time and instance.ticks_per_unit == 1)
        kind = int if is_whole else float
        for entry, value in zip(entries, values.tolist(), strict=True):
            if not math.isnan(value):
                entry[field.name] = kind(value)
    return entries


def _add_dates(
    instance: Instance, jobs: list[dict[str, Any]], machines: list[dict[str, Any]]
) -> None:
    """Put the file's dates in place of the times, where they still state those."""
    if instance.calendar is None:
        return
    reader = TimeReader(instance.calendar, instance.time_unit)
    for key, dates in instance.as_written.dates.items():
        is_end = JOB_FIELDS[key].kind == "deadline"
        for job, date in zip(jobs, dates, strict=True):
            if date and reader.time(date, key, is_end) == job.get(key, 0):
                job[key] = date
    for machine, key in product(machines, WINDOW_FIELDS):
        pairs = list(map(list, instance.as_written.windows.get((key, machine["name"]), ())))
        with suppress(InputError):  # a stage's windows may overlap its machine's
            if pairs and reader.windows(pairs, key).tolist() == machine.get(key, []):
                machine[key] = pairs


def _are_dates(texts: Sequence[str], dates: Sequence[str]) -> bool:
    """Tell whether a column is the one from which some dates were read."""
    days = [
        (date[:10], {f"{each:%Y-%m-%d}" for each in readings(text) if each})
        for text, date in zip(texts, dates, strict=True)
        if date
    ]
    return bool(days) and all(day in read for day, read in days)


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
    return _without_blanks(rules)


def _tariff(instance: Instance) -> dict[str, Any] | None:
    tariff = instance.tariff
    if tariff is None:
        return None
    if tariff.by_clock:
        return {"prices": [[f"{m // 60:02}:{m % 60:02}", price] for m, price in tariff.by_clock]}
    *begins, period = _units(instance, tariff.edges)
    pairs = zip(begins, tariff.prices.tolist(), strict=True)
    return {"period": period, "prices": list(map(list, pairs))}


def _job(instance: Instance, job: int, machine_rates: Floats) -> dict[str, Any]:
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
    }
    return entry | _without_blanks(optional)


def _times(instance: Instance, row: list[float]) -> dict[str, float]:
    times: dict[str, float] = {}
    edges = pairwise(instance.first_machine.tolist())
    for name, (first, stop) in zip(instance.stage_names, edges, strict=True):
        own = row[first:stop]
        if min(own) < max(own):
            times.update(zip(instance.machine_names[first:stop], own, strict=True))
        else:
            times[name] = own[0]
    return _without_blanks(times)
