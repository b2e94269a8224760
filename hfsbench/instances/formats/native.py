"""Reading the native format, from a parsed YAML or JSON document."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np

from hfsbench.errors import InputError, suggest
from hfsbench.instances.formats import fields
from hfsbench.shop.arrays import Floats
from hfsbench.shop.build import default_machine_names, make_instance
from hfsbench.shop.calendar import Calendar, parse_moment
from hfsbench.shop.fields import JOB_FIELDS, MACHINE_FIELDS, Field
from hfsbench.shop.instance import SECONDS_PER_UNIT, Instance, seconds_per_unit
from hfsbench.shop.limits import (
    MAX_MACHINES_PER_STAGE,
    MAX_NUMBERS,
    MAX_STAGES,
    check_limit,
    check_size,
)

FORMAT = 1
_SETTINGS = ("format", "name", "notes", "time_unit", "calendar", "anticipatory_setups")
_TOP = (*_SETTINGS, "stages", "jobs", "setups")
_MACHINE = ("name", "skips", *MACHINE_FIELDS)
_JOB = ("name", *JOB_FIELDS, "times", "rates", "skips", "extra")
_SETUP = ("machines", "initial", "matrix")


def read_native(document: Any, default_name: str) -> Instance:
    """Build the instance that a native document describes."""
    if isinstance(document, dict) and not fields.is_blank(document.get("format")):
        version = fields.whole_number(document["format"], "format")
        if version != FORMAT:
            raise InputError(
                f"This release reads format {FORMAT}, not {version}; upgrade hfsbench."
            )
    top = fields.mapping(document, "the file", _TOP)
    for key in ("stages", "jobs"):
        if not fields.items(top.get(key), key):
            raise InputError(f"The file has no '{key}'. Is it cut short?")

    shop = _Layout(top["stages"])
    setups = fields.items(top.get("setups"), "setups")
    check_size(len(top["jobs"]), shop.counts, len(setups))
    jobs = [_job(entry, place) for place, entry in enumerate(top["jobs"])]
    skips: dict[int | tuple[int, int], list[int]] = {}
    for machine, entry in enumerate(shop.machines):
        skips[machine] = shop.stages_named(entry.skips, f"the skips of '{entry.name}'")
    for place, job in enumerate(jobs):
        where = f"the skips of job '{job['name']}'"
        for key, skipped in fields.mapping(job.get("skips"), where).items():
            stages = shop.stages_named(fields.names(skipped, where), where)
            for machine in shop.machines_named(key, where):
                skips.setdefault((place, machine), []).extend(stages)

    unit = fields.text(top.get("time_unit", "minute"), "time_unit")
    calendar = _calendar(top.get("calendar"))
    values: dict[str, Any] = {
        field.attribute: [machine.amounts[name] for machine in shop.machines]
        for name, field in MACHINE_FIELDS.items()
    }
    own_rates = np.array([shop.by_machine(job, "rates") for job in jobs])
    values["rates"] = np.where(np.isnan(own_rates), values["rates"], own_rates)
    for field in JOB_FIELDS.values():
        values[field.attribute] = [_job_value(job, field, calendar, unit) for job in jobs]
    return make_instance(
        [_times(shop, job) for job in jobs],
        shop.counts,
        name=fields.text(top.get("name") or default_name, "name"),
        job_names=[job["name"] for job in jobs],
        stage_names=shop.stage_names,
        machine_names=shop.machine_names,
        time_unit=unit,
        setups=_setups(shop, setups, len(jobs)),
        anticipatory_setups=fields.truth(top.get("anticipatory_setups"), "anticipatory_setups"),
        skips=skips,
        extra=_extra(jobs),
        notes=fields.names(top.get("notes"), "notes"),
        calendar=calendar,
        **values,
    )


def _calendar(entry: Any) -> Calendar | None:
    given = fields.mapping(entry, "the calendar", ("start", "hours", "days", "holidays"))
    if not given:
        return None
    start, hours, days = (
        ",".join(fields.names(given.get(key), f"'{key}' of the calendar"))
        for key in ("start", "hours", "days")
    )
    return Calendar.parse(start, hours, days, fields.names(given.get("holidays"), "The holidays"))


@dataclass
class _Machine:
    name: str
    stage: int
    skips: list[str]
    amounts: dict[str, float]


class _Layout:
    """The stages and machines of a document, and what each of their names stands for."""

    def __init__(self, stages: list[Any]) -> None:
        check_limit(len(stages), MAX_STAGES, "stages")
        self.stage_names: list[str] = []
        self.counts: list[int] = []
        self.machines: list[_Machine] = []
        self._of_stage: dict[str, range] = {}
        for entry in stages:
            self._add_stage(entry)
        self.machine_names = [machine.name for machine in self.machines]
        alone = {name: range(m, m + 1) for m, name in enumerate(self.machine_names)}
        self._named = alone | self._of_stage
        # Refuse duplicate names now, or they would show as unknown names further on.
        make_instance(
            np.zeros((1, len(stages))),
            self.counts,
            stage_names=self.stage_names,
            machine_names=self.machine_names,
        )

    def _add_stage(self, entry: Any) -> None:
        stage = len(self.stage_names)
        shared = fields.mapping(entry, f"stage {stage + 1}", ("machines", *_MACHINE))
        name = fields.text(shared.get("name", f"S{stage + 1}"), f"The name of stage {stage + 1}")
        listed = shared.get("machines", 1)
        if not isinstance(listed, list):
            count = fields.whole_number(listed, f"The machines of stage '{name}'")
            check_limit(count, MAX_MACHINES_PER_STAGE, "machines in a stage")
            listed = [{}] * max(count, 0)
        if not listed:
            raise InputError(f"Stage '{name}' needs at least one machine.")
        self._of_stage[name] = range(len(self.machines), len(self.machines) + len(listed))
        self.stage_names.append(name)
        self.counts.append(len(listed))
        where, defaults = (
            f"a machine of stage '{name}'",
            default_machine_names([name], [len(listed)]),
        )
        for given, default in zip(listed, defaults, strict=True):
            own = fields.mapping({"name": given} if type(given) is str else given, where, _MACHINE)
            called = fields.text(own.get("name", default), f"The name of {where}")
            amounts = {
                key: fields.number(own.get(key, shared.get(key)), f"The {key} of '{called}'")
                for key in MACHINE_FIELDS
            }
            skips = [
                skipped
                for source in (shared, own)
                for skipped in fields.names(source.get("skips"), f"The skips of '{called}'")
            ]
            self.machines.append(_Machine(called, stage, skips, amounts))

    def _spelt(self, name: str) -> str:
        """Return a name as the shop spells it: an accent may be typed with its letter or after."""
        if name in self._named:
            return name
        spellings = (unicodedata.normalize(form, name) for form in ("NFC", "NFD"))
        return next((each for each in spellings if each in self._named), name)

    def machines_named(self, name: str, where: str) -> range:
        name = self._spelt(name)
        if name not in self._named:
            hint = suggest(name, [*self._of_stage, *self.machine_names])
            raise InputError(f"Unknown stage or machine '{name}' in {where}. {hint}")
        return self._named[name]

    def stages_named(self, names: list[str], where: str) -> list[int]:
        names = [self._spelt(name) for name in names]
        for name in names:
            if name not in self._of_stage:
                hint = suggest(name, self._of_stage)
                raise InputError(f"Unknown stage '{name}' in {where}. {hint}")
        return [self.stage_names.index(name) for name in names]

    def by_machine(self, job: dict[str, Any], field: str) -> Floats:
        """Spread a job's values over the machines; a machine's own overrides its stage's."""
        where = f"the {field} of job '{job['name']}'"
        given = fields.mapping(job.get(field), where)
        row = np.full(len(self.machines), math.nan)
        for name in sorted(given, key=lambda name: self._spelt(name) not in self._of_stage):
            machines = self.machines_named(name, where)
            row[machines.start : machines.stop] = fields.number(given[name], f"'{name}' in {where}")
        return row


def _job(entry: Any, place: int) -> dict[str, Any]:
    called = entry.get("name") if isinstance(entry, dict) else None
    where = f"job '{called}'" if isinstance(called, str) else f"job {place + 1}"
    job = fields.mapping(entry, where, _JOB)
    if not isinstance(job.get("times"), dict | list) and fields.is_blank(job.get("times")):
        raise InputError(
            f"There are no times for {where}. If it skips every stage, say times: {{}}."
        )
    return {**job, "name": fields.text(job.get("name", f"J{place + 1}"), f"The name of {where}")}


def _job_value(job: dict[str, Any], field: Field, calendar: Calendar | None, unit: str) -> float:
    """Read a number, or a date where the field may be one."""
    value, where = job.get(field.name), f"'{field.name}' of job '{job['name']}'"
    takes_dates = field.kind in ("moment", "deadline") and unit in SECONDS_PER_UNIT
    if not (takes_dates and isinstance(value, str) and re.match(r"\d{4}-\d", value)):
        return fields.number(value, where)
    if calendar is None:
        raise InputError(
            f"{where} is a date, so add a line such as calendar: {{start: 2026-03-02}}."
        )
    moment = parse_moment(value, where)
    if field.kind == "deadline" and ":" not in value:
        moment = calendar.end_of(moment.date())
    return round(max(calendar.working_seconds(moment), 0) / seconds_per_unit(unit, calendar), 6)


def _times(shop: _Layout, job: dict[str, Any]) -> Floats:
    row = shop.by_machine(job, "times")
    for index in np.flatnonzero(row == 0):
        machine = shop.machines[index]
        if machine.name in job["times"] and shop.counts[machine.stage] > 1:
            raise InputError(
                f"Job '{job['name']}' has a time of zero on machine '{machine.name}'. Leave the "
                "machine out if it cannot take the job, or give the stage zero to skip it."
            )
    return row


def _extra(jobs: list[dict[str, Any]]) -> dict[str, Floats]:
    columns: dict[str, Floats] = {}
    for place, job in enumerate(jobs):
        where = f"the extra fields of job '{job['name']}'"
        for key, value in fields.mapping(job.get("extra"), where).items():
            if key not in columns:
                check_limit((len(columns) + 1) * len(jobs), MAX_NUMBERS, "numbers")
                columns[key] = np.full(len(jobs), math.nan)
            columns[key][place] = fields.number(value, f"'{key}' in {where}")
    return columns


def _setups(shop: _Layout, entries: list[Any], jobs: int) -> dict[int, Floats]:
    tables: dict[int, Floats] = {}
    for place, given in enumerate(entries):
        where = f"setups entry {place + 1}"
        entry = fields.mapping(given, where, _SETUP)
        table = _setup_table(entry, jobs, where)
        named = fields.names(entry.get("machines"), f"The machines of {where}")
        if not named:
            raise InputError(f"There are no machines in {where}.")
        for machine in (each for name in named for each in shop.machines_named(name, where)):
            if tables.setdefault(machine, table) is not table:
                raise InputError(f"Machine '{shop.machines[machine].name}' has two setup entries.")
    return tables


def _setup_table(entry: dict[str, Any], jobs: int, where: str) -> Floats:
    table = np.zeros((jobs + 1, jobs))
    if "matrix" not in entry and "initial" not in entry:
        raise InputError(f"There is neither a matrix nor initial setups in {where}.")
    if "matrix" in entry:
        rows = fields.counted(entry["matrix"], jobs, f"The matrix of {where}", "rows")
        for index, row in enumerate(rows):
            table[index] = fields.numbers(row, jobs, f"Row {index + 1} of the matrix of {where}")
    if "initial" in entry:
        table[-1] = fields.numbers(entry["initial"], jobs, f"'initial' of {where}")
    np.fill_diagonal(table[:jobs], 0)
    if np.isnan(table).any():
        raise InputError(f"A setup time is blank in {where}; write 0 for none.")
    return table
