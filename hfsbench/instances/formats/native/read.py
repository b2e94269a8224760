"""Reading the native format, from a parsed YAML or JSON document."""

from dataclasses import replace
from typing import Any

import numpy as np

from hfsbench.errors import InputError, check_choice
from hfsbench.instances.formats import values
from hfsbench.instances.formats.native.dates import TimeReader, is_date
from hfsbench.instances.formats.native.extra import read_extra, read_shop_extra
from hfsbench.instances.formats.native.machines import dated_windows, read_machine_fields
from hfsbench.instances.formats.native.setups import read_labels, read_setups
from hfsbench.instances.formats.native.stages import NativeShop
from hfsbench.shop.arrays import Floats
from hfsbench.shop.as_written import AsWritten
from hfsbench.shop.build import make_instance
from hfsbench.shop.by_machine import Skips
from hfsbench.shop.calendar import CALENDAR_FIELDS, SECONDS_PER_UNIT, Calendar
from hfsbench.shop.fields import JOB_FIELDS, Field
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import check_size
from hfsbench.shop.tariff import TARIFF_FIELDS
from hfsbench.shop.ticks import rounding_notes
from hfsbench.tables.words import unit_named

FORMAT = 1
_SETTINGS = ("format", "name", "notes", "time_unit", "calendar", "anticipatory_setups")
_TOP = (*_SETTINGS, "stages", "jobs", "setups", "extra", "idle_period", "tariff")
_JOB = ("name", *JOB_FIELDS, "times", "rates", "skips", "labels", "extra")


def read_native(document: Any, default_name: str) -> Instance:
    """Build the instance that a native document describes."""
    top = _top(document)
    shop = NativeShop(top["stages"])
    setups = values.items(top.get("setups"), "setups")
    check_size(len(top["jobs"]), shop.counts, len(setups))
    jobs = [_job(entry, place) for place, entry in enumerate(top["jobs"])]
    job_names = [job["name"] for job in jobs]
    reader = TimeReader(_calendar(top.get("calendar")), _unit(top.get("time_unit", "minute")))
    notes = values.names(top.get("notes"), "notes")

    given = read_machine_fields(shop, reader, notes)
    own_rates = np.array([_by_machine(shop, job, "rates") for job in jobs])
    given["rates"] = np.where(np.isnan(own_rates), given["rates"], own_rates)
    dates = {}
    for key, field in JOB_FIELDS.items():
        given[key] = [_job_value(job, field, reader) for job in jobs]
        if any(is_date(job.get(key)) for job in jobs):
            dates[key] = tuple(job[key] if is_date(job.get(key)) else "" for job in jobs)
    if not values.is_blank(top.get("idle_period")):
        given["idle_period"] = values.text(top["idle_period"], "idle_period")
    times, labels = np.array([_times(shop, job) for job in jobs]), read_labels(jobs)
    tables, families = read_setups(shop, setups, job_names, labels, times > 0)
    if reader.has_rounded:
        notes += rounding_notes(reader.unit)

    instance = make_instance(
        times,
        shop.counts,
        name=values.text(top.get("name") or default_name, "name"),
        job_names=job_names,
        stage_names=shop.stage_names,
        machine_names=shop.machine_names,
        time_unit=reader.unit,
        setups=tables,
        anticipatory_setups=values.truth(top.get("anticipatory_setups"), "anticipatory_setups"),
        skips=_skips(shop, jobs),
        tariff=_tariff(top.get("tariff"), reader),
        extra=read_extra("job", job_names, jobs),
        stage_extra=read_extra("stage", shop.stage_names, shop.stages.values()),
        machine_extra=read_extra("machine", shop.machine_names, [m.own for m in shop.machines]),
        shop_extra=read_shop_extra(top.get("extra")),
        notes=notes,
        calendar=reader.calendar,
        **given,
    )
    written = AsWritten(dates, families, labels, windows=dated_windows(shop))
    return replace(instance, as_written=written)


def _top(document: Any) -> dict[str, Any]:
    """The version is checked first, since a later one may have other fields."""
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
    return top


def _unit(entry: Any) -> str:
    unit = values.text(entry, "time_unit")
    if unit.strip().isalpha():
        unit = unit_named(unit) or unit
    check_choice("time_unit", unit, SECONDS_PER_UNIT)
    return unit


def _calendar(entry: Any) -> Calendar | None:
    given = values.mapping(entry, "the calendar", CALENDAR_FIELDS)
    texts = {key: values.names(value, f"'{key}' of the calendar") for key, value in given.items()}
    return Calendar.from_mapping(texts) if texts else None


def _tariff(entry: Any, reader: TimeReader) -> dict[str, Any] | None:
    given = values.mapping(entry, "the tariff", TARIFF_FIELDS)
    if not given:
        return None
    where, prices = "the tariff's prices", []
    for pair in values.items(given.get("prices"), where):
        if isinstance(pair, list) and len(pair) == 2:  # `make_instance` refuses any other
            begin, price = pair
            if is_date(begin) or ":" not in str(begin):  # else it is a time of day
                begin = reader.time(begin, f"A time in {where}")
            pair = [begin, values.number(price, f"A price in {where}")]
        prices.append(pair)
    if values.is_blank(given.get("period")):
        return {"prices": prices}
    return {"period": values.number(given["period"], "The tariff's period"), "prices": prices}


def _job(entry: Any, place: int) -> dict[str, Any]:
    called = entry.get("name") if isinstance(entry, dict) else None
    where = f"job '{called}'" if isinstance(called, str) else f"job {place + 1}"
    job = values.mapping(entry, where, _JOB)
    if not isinstance(job.get("times"), dict | list) and values.is_blank(job.get("times")):
        raise InputError(
            f"There are no times for {where}. If it skips every stage, say times: {{}}."
        )
    return {**job, "name": values.text(job.get("name", f"J{place + 1}"), f"The name of {where}")}


def _job_value(job: dict[str, Any], field: Field, reader: TimeReader) -> float:
    """Read a number, or a date where the field may be one."""
    value, where = job.get(field.name), f"'{field.name}' of job '{job['name']}'"
    if field.kind in ("moment", "deadline"):
        return reader.time(value, where, is_end=field.kind == "deadline")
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


def _skips(shop: NativeShop, jobs: list[dict[str, Any]]) -> Skips:
    skips: dict[int | tuple[int, int], list[int]] = {}
    for number, machine in enumerate(shop.machines):
        where = f"the skips of '{machine.name}'"
        shared = shop.stages_named(machine.shared.get("skips"), where)
        skips[number] = shared + shop.stages_named(machine.own.get("skips"), where)
    for place, job in enumerate(jobs):
        where = f"the skips of job '{job['name']}'"
        for key, skipped in values.mapping(job.get("skips"), where).items():
            stages = shop.stages_named(skipped, where)
            for number in shop.machines_named(key, where):
                skips.setdefault((place, number), []).extend(stages)
    return skips
