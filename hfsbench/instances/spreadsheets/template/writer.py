"""Writing an instance as a template workbook."""

import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from datetime import time as time_of_day
from functools import cache, partial
from pathlib import Path
from typing import Any

from openpyxl import Workbook

from hfsbench.errors import InputError
from hfsbench.instances.formats.native.write import to_document
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.instances.spreadsheets.template.extra import extra_rows
from hfsbench.instances.spreadsheets.template.formatting import add_sheet
from hfsbench.instances.spreadsheets.template.help import EXTRA_GUIDE, GUIDE, SETTING_HELP
from hfsbench.instances.spreadsheets.template.layout import (
    COLUMNS,
    EXTRA,
    EXTRA_SHEET,
    LABEL,
    MARK,
    WINDOW_SHEETS,
)
from hfsbench.instances.spreadsheets.template.reader import read_template
from hfsbench.instances.spreadsheets.template.setups import setup_rows
from hfsbench.shop.calendar import has_hour, parse_moment
from hfsbench.shop.fields import JOB_FIELDS, STAGE_FIELDS, Field
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_FILE_BYTES, check_limit
from hfsbench.shop.ticks import MOST_DECIMALS
from hfsbench.tables.files import draft_of
from hfsbench.tables.workbook import read_workbook

_BYTES_PER_CELL = 30  # at least, in a sheet's XML


def save_template(instance: Instance, path: Path) -> None:
    """Write a template workbook. The file appears only if it reads back as the same instance."""
    try:
        if not instance.as_written.families:
            most = MAX_FILE_BYTES // _BYTES_PER_CELL
            check_limit(instance.setup_tables.size, most, "setup times")
        content = template_bytes(instance)
        copy = read_template(read_workbook(content), instance.name, SheetOptions()).instance
        same = ("fingerprint", "job_names", "stage_names", "machine_names", "calendar")
        if any(getattr(copy, each) != getattr(instance, each) for each in same):
            raise InputError("It would not read back the same.")
    except InputError as error:
        raise InputError(f"{path} was not written. {error} Use hfsbench export.") from None
    with draft_of(path) as draft:
        draft.write_bytes(content)


def template_bytes(instance: Instance) -> bytes:
    """Return an .xlsx workbook that reads back as the same instance."""
    book, document = Workbook(write_only=True), to_document(instance, as_written=True)
    jobs, calendar = document["jobs"], document.get("calendar", {})
    tariff = document.get("tariff", {})
    settings = [
        (MARK, 1),
        ("name", instance.name),
        ("time_unit", instance.time_unit),
        ("anticipatory_setups", "yes" if instance.anticipatory_setups else "no"),
        *((key, calendar.get(key)) for key in ("start", "hours", "days")),
        *(("holiday", day) for day in calendar.get("holidays") or [None]),
        ("idle_period", instance.idle_period),
        ("tariff_period", tariff.get("period")),
        *(("note", note) for note in instance.notes),
    ]

    def add(sheet: str, rows: Iterable[Sequence[Any]]) -> None:
        add_sheet(book, sheet, [COLUMNS[sheet], *rows])

    add("Shop", ((key, value, SETTING_HELP.get(key)) for key, value in settings))
    stages, fields = document["stages"], COLUMNS["Machines"][2:]
    machines = [(s["name"], m["name"], *map(m.get, fields)) for s in stages for m in s["machines"]]
    add("Machines", machines)
    add_sheet(book, "Jobs", _jobs(instance, jobs))
    add_sheet(book, "Times", _times(instance))
    rated = [m for m in instance.machine_names if any(m in j.get("rates", ()) for j in jobs)]
    rates = [(job["name"], *map(job["rates"].get, rated)) for job in jobs if "rates" in job]
    add_sheet(book, "Rates", [("job", *rated), *rates])
    add("Skips", _skips(instance, jobs))
    for number, entry in enumerate(document.get("setups", ()), 1):
        add_sheet(book, f"Setups {number}", *setup_rows(entry, instance.job_names))
    add("Stages", ((stage["name"], *map(stage.get, STAGE_FIELDS)) for stage in stages))
    add("Transport", _transport(stages))
    for sheet in WINDOW_SHEETS:
        add(sheet, _windows(instance, stages, sheet.lower()))
    add("Speeds", _speeds(stages))
    add("Tariff", _prices(tariff))
    guide = list(GUIDE.items())
    if instance.other_extra:
        add(EXTRA_SHEET, extra_rows(instance))
        guide.insert(-1, (EXTRA_SHEET, EXTRA_GUIDE))
    add_sheet(book, "Help", [("sheet", "what it holds"), *guide])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _jobs(instance: Instance, jobs: list[dict[str, Any]]) -> list[Sequence[Any]]:
    columns: dict[str, list[Any]] = {"job": [job["name"] for job in jobs]}
    for name, field in JOB_FIELDS.items():
        columns[name] = [job.get(name) for job in jobs]
        if any(isinstance(value, str) for value in columns[name]):
            try:
                columns[name] = [_job_date(instance, field, value) for value in columns[name]]
            except InputError:  # a column holds either dates or numbers
                columns[name] = [None if x != x else x for x in field.values(instance).tolist()]
    for key in instance.extra:
        columns[f"{EXTRA}{key}"] = [job.get("extra", {}).get(key) for job in jobs]
    used = dict.fromkeys(key for job in jobs for key in job.get("labels", ()))
    for key in [key for key in {**instance.as_written.columns, **used} if key in used]:
        columns[f"{LABEL}{key}"] = [job.get("labels", {}).get(key) for job in jobs]
    return [tuple(columns), *zip(*columns.values(), strict=True)]


def _job_date(instance: Instance, field: Field, value: str | float | None) -> date | None:
    """Return a job's date for its cell, in which a due date without an hour is that whole day."""
    if value is None:
        return None
    is_due = field.kind == "deadline"
    moment = (
        _written_date(value) if isinstance(value, str) else _exact_date(instance, value, is_due)
    )
    if is_due and isinstance(moment, datetime) and moment.time() == time_of_day():
        day_before = moment.date() - timedelta(days=1)
        if instance.calendar and instance.calendar.end_of(day_before) != moment:
            raise InputError("A cell cannot state midnight within a night shift.")
        return day_before
    return moment


def _written_date(text: str) -> date:
    moment = parse_moment(text, "A date")
    return moment if has_hour(text) else moment.date()


def _exact_date(instance: Instance, time: float, is_end: bool) -> datetime:
    moment = instance.date_of(round(time * instance.ticks_per_unit), end=is_end)
    is_exact = round(instance.time_of(moment), MOST_DECIMALS) == time
    if not is_exact or moment.second or moment.microsecond or moment.year >= 3000:
        raise InputError("A date cannot state it.")
    return moment


def _times(instance: Instance) -> list[Sequence[Any]]:
    """Give a stage one column where its machines are alike, and else one for each machine."""
    columns: dict[str, int] = {}
    for stage, name in enumerate(instance.stage_names):
        machines = instance.machines_of(stage)
        own = instance.times[:, machines]
        if (own == own[:, :1]).all():
            columns[name] = machines[0]
        else:
            columns |= {instance.machine_names[machine]: machine for machine in machines}
    times = (instance.times[:, list(columns.values())] / instance.ticks_per_unit).tolist()
    rows = zip(instance.job_names, times, strict=True)
    return [("job", *columns), *((job, *(time or None for time in row)) for job, row in rows)]


def _skips(instance: Instance, jobs: list[dict[str, Any]]) -> Iterable[Sequence[Any]]:
    for number, machine in enumerate(instance.machine_names):
        able = [jobs[job] for job in instance.times[:, number].nonzero()[0].tolist()]
        own = [job.get("skips", {}).get(machine, []) for job in able]
        for stage in dict.fromkeys(stage for stages in own for stage in stages):
            names = [job["name"] for job, stages in zip(able, own, strict=True) if stage in stages]
            for name in names if len(names) < len(able) or len(able) == 1 else [None]:
                yield machine, stage, name


def _by_owner(stages: list[dict[str, Any]], field: str) -> Iterable[tuple[str, Any]]:
    """Give a rule under its stage's name if all its machines have the same, else under theirs."""
    for stage in stages:
        own = {machine["name"]: machine.get(field) for machine in stage["machines"]}
        first, *others = own.values()
        if others and all(value == first for value in others):
            own = {stage["name"]: first}
        yield from ((name, value) for name, value in own.items() if value)


def _transport(stages: list[dict[str, Any]]) -> Iterable[Sequence[Any]]:
    for name, times in _by_owner(stages, "transport"):
        for target, time in times.items() if isinstance(times, dict) else [(None, times)]:
            yield name, target, time


def _speeds(stages: list[dict[str, Any]]) -> Iterable[Sequence[Any]]:
    for name, speeds in _by_owner(stages, "speeds"):
        for speed in speeds:
            yield name, speed["name"], speed["time_factor"], speed.get("power_kw")


def _prices(tariff: dict[str, Any]) -> Iterable[Sequence[Any]]:
    for begin, price in tariff.get("prices", ()):
        yield begin if "period" in tariff else time_of_day.fromisoformat(begin), price


def _windows(instance: Instance, stages: list[dict[str, Any]], field: str) -> list[Sequence[Any]]:
    """Give dates where there is a calendar, and whole minutes state all the windows exactly."""
    exact_date = cache(partial(_exact_date, instance))

    def date_of(value: str | float, is_end: bool) -> date:
        return _written_date(value) if isinstance(value, str) else exact_date(value, is_end)

    def rows(stages: list[dict[str, Any]]) -> list[Sequence[Any]]:
        return [(name, *window) for name, own in _by_owner(stages, field) for window in own]

    try:
        return [
            (name, date_of(begin, False), date_of(end, True)) for name, begin, end in rows(stages)
        ]
    except InputError:
        return rows(to_document(instance)["stages"])
