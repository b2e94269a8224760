"""Reading the native format, from a parsed YAML or JSON document."""

from dataclasses import replace
from typing import Any

import numpy as np

from hfsbench.errors import InputError, suggest
from hfsbench.instances.formats import values
from hfsbench.instances.formats.native.extra import read_extra, read_shop_extra
from hfsbench.instances.formats.native.prices import read_prices
from hfsbench.instances.formats.native.rules import (
    date_of,
    dated_windows,
    is_date,
    read_rules,
    time_of,
)
from hfsbench.instances.formats.native.setups import read_labels, read_setups
from hfsbench.instances.formats.native.stages import NativeShop
from hfsbench.shop.arrays import Floats
from hfsbench.shop.as_written import AsWritten
from hfsbench.shop.build import make_instance
from hfsbench.shop.calendar import Calendar
from hfsbench.shop.fields import JOB_FIELDS, MACHINE_FIELDS, Field
from hfsbench.shop.instance import SECONDS_PER_UNIT, Instance
from hfsbench.shop.limits import check_size
from hfsbench.tables.words import unit_named

FORMAT = 1
_SETTINGS = ("format", "name", "notes", "time_unit", "calendar", "anticipatory_setups")
_TOP = (*_SETTINGS, "stages", "jobs", "setups", "extra", "idle_period", "tariff")
_JOB = ("name", *JOB_FIELDS, "times", "rates", "skips", "labels", "extra")


def read_native(document: Any, default_name: str) -> Instance:
    """Build the instance that a native document describes."""
    if isinstance(document, dict) and not values.is_blank(document.get("format")):
        version = values.whole_number(document["format"], "format")
        if version != FORMAT:
            raise InputError(
                f"This release reads format {FORMAT}, not {version}; upgrade hfsbench."
            )
    top = values.mapping(document, "the file", _TOP)
    for key in ("stages", "jobs"):
        if not values.items(top.get(key), key):
            raise InputError(f"The file has no '{key}'. Is it cut short?")

    shop = NativeShop(top["stages"])
    setups = values.items(top.get("setups"), "setups")
    check_size(len(top["jobs"]), shop.counts, len(setups))
    jobs = [_job(entry, place) for place, entry in enumerate(top["jobs"])]
    skips: dict[int | tuple[int, int], list[int]] = {}
    for machine, entry in enumerate(shop.machines):
        skips[machine] = shop.stages_named(entry.skips, f"the skips of '{entry.name}'")
    for place, job in enumerate(jobs):
        where = f"the skips of job '{job['name']}'"
        for key, skipped in values.mapping(job.get("skips"), where).items():
            stages = shop.stages_named(values.names(skipped, where), where)
            for machine in shop.machines_named(key, where):
                skips.setdefault((place, machine), []).extend(stages)

    unit = values.text(top.get("time_unit", "minute"), "time_unit")
    unit = (unit.strip().isalpha() and unit_named(unit)) or unit
    if unit not in SECONDS_PER_UNIT:
        raise InputError(f"Unknown time_unit '{unit}'. {suggest(unit, SECONDS_PER_UNIT)}")
    calendar = _calendar(top.get("calendar"))
    given: dict[str, Any] = {
        field.attribute: [machine.amounts[name] for machine in shop.machines]
        for name, field in MACHINE_FIELDS.items()
    }
    own_rates = np.array([_by_machine(shop, job, "rates") for job in jobs])
    given["rates"] = np.where(np.isnan(own_rates), given["rates"], own_rates)
    for field in JOB_FIELDS.values():
        given[field.attribute] = [_job_value(job, field, calendar, unit) for job in jobs]
    notes = values.names(top.get("notes"), "notes")
    given |= read_rules(shop, calendar, unit, notes) | read_prices(top, shop, calendar, unit)
    times, names = np.array([_times(shop, job) for job in jobs]), [job["name"] for job in jobs]
    labels = read_labels(jobs)
    tables, families = read_setups(shop, setups, names, labels, times > 0)
    instance = make_instance(
        times,
        shop.counts,
        name=values.text(top.get("name") or default_name, "name"),
        job_names=names,
        stage_names=shop.stage_names,
        machine_names=shop.machine_names,
        time_unit=unit,
        setups=tables,
        anticipatory_setups=values.truth(top.get("anticipatory_setups"), "anticipatory_setups"),
        skips=skips,
        extra=read_extra("job", [(job["name"], job) for job in jobs]),
        stage_extra=read_extra("stage", list(zip(shop.stage_names, shop.entries, strict=True))),
        machine_extra=read_extra("machine", [(m.name, m.sources[1]) for m in shop.machines]),
        shop_extra=read_shop_extra(top.get("extra")),
        notes=notes,
        calendar=calendar,
        **given,
    )
    dates = {
        name: tuple(job[name] if is_date(job.get(name)) else "" for job in jobs)
        for name, field in JOB_FIELDS.items()
        if field.is_time and any(is_date(job.get(name)) for job in jobs)
    }
    return replace(
        instance, as_written=AsWritten(dates, families, labels, windows=dated_windows(shop))
    )


def _calendar(entry: Any) -> Calendar | None:
    given = values.mapping(entry, "the calendar", ("start", "hours", "days", "holidays"))
    if not given:
        return None
    start, hours, days = (
        ",".join(values.names(given.get(key), f"'{key}' of the calendar"))
        for key in ("start", "hours", "days")
    )
    return Calendar.parse(start, hours, days, values.names(given.get("holidays"), "The holidays"))


def _job(entry: Any, place: int) -> dict[str, Any]:
    called = entry.get("name") if isinstance(entry, dict) else None
    where = f"job '{called}'" if isinstance(called, str) else f"job {place + 1}"
    job = values.mapping(entry, where, _JOB)
    if not isinstance(job.get("times"), dict | list) and values.is_blank(job.get("times")):
        raise InputError(
            f"There are no times for {where}. If it skips every stage, say times: {{}}."
        )
    return {**job, "name": values.text(job.get("name", f"J{place + 1}"), f"The name of {where}")}


def _job_value(job: dict[str, Any], field: Field, calendar: Calendar | None, unit: str) -> float:
    """Read a number, or a date where the field may be one."""
    value, where = job.get(field.name), f"'{field.name}' of job '{job['name']}'"
    if field.kind in ("moment", "deadline") and is_date(value):
        return time_of(date_of(value, where, calendar, field.kind == "deadline"), calendar, unit)
    return values.number(value, where)


def _by_machine(shop: NativeShop, job: dict[str, Any], field: str) -> Floats:
    return shop.by_machine(job.get(field), f"the {field} of job '{job['name']}'")


def _times(shop: NativeShop, job: dict[str, Any]) -> Floats:
    row = _by_machine(shop, job, "times")
    for index in np.flatnonzero(row == 0):
        machine = shop.machines[index]
        if machine.name in job["times"] and shop.counts[machine.stage] > 1:
            raise InputError(
                f"Job '{job['name']}' has a time of zero on machine '{machine.name}'. Leave the "
                "machine out if it cannot take the job, or give the stage zero to skip it."
            )
    return row
