"""Reading a template workbook, in which nothing is guessed. It becomes a native document."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hfsbench.errors import InputError, suggest
from hfsbench.instances.formats.native import read_native
from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.draft import DecisionLog, JobColumn
from hfsbench.instances.spreadsheets.due_dates import Dates, make_calendar, read_job_dates
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.instances.spreadsheets.read import Reading
from hfsbench.instances.spreadsheets.template_tables import (
    check_unique,
    field_columns,
    key_of,
    known_name,
    table_of,
)
from hfsbench.parameters import values_of
from hfsbench.shop.fields import JOB_FIELDS, MACHINE_FIELDS
from hfsbench.shop.instance import SECONDS_PER_UNIT
from hfsbench.shop.limits import MAX_JOBS, check_limit
from hfsbench.tables import words
from hfsbench.tables.cells import Kind
from hfsbench.tables.grid import Sheet, Table, shown

MARK = "hfsbench template"
FIRST_COLUMNS = {"Machines": ("stage", "machine"), "Skips": ("machine", "skipped stage", "job")}
_SETTINGS = (
    MARK,
    "name",
    "time_unit",
    "anticipatory_setups",
    "start",
    "hours",
    "days",
    "holiday",
    "note",
)
_SHEETS = ("Shop", "Machines", "Jobs", "Times", "Rates", "Skips", "Help")
_OPTIONS = ("start", "hours", "days", "holidays", "dates", "decimal")


def is_template(sheets: list[Sheet]) -> bool:
    """Tell whether a workbook has the template's mark."""
    named = {words.fold(sheet.name): sheet for sheet in sheets}
    rows = named["shop"].rows.values() if "shop" in named else ()
    keys = {key_of(cell.text) for row in rows for cell in row[:9]}
    return key_of(MARK) in keys or (
        {"machines", "times"} <= named.keys() and {"setting", "value"} <= keys
    )


def read_template(sheets: list[Sheet], name: str, options: SheetOptions) -> Reading:
    """Read the instance."""
    for option, value in values_of(options).items():
        if value is not None and option not in _OPTIONS:
            raise InputError(f"instance.{option} does not apply to a template; edit the workbook.")
    reader = _Template(sheets, options)
    instance = read_native(reader.document(), name)
    return Reading(replace(instance, notes=(*instance.notes, *reader.notes)), tuple(reader.log))


class _Template:
    """The sheets of a template, and the names that they introduce."""

    def __init__(self, sheets: list[Sheet], options: SheetOptions) -> None:
        self._options, self.log = options, DecisionLog()
        self.notes: list[str] = []
        self.log.record("Table", "the sheets of a template")
        self._setups = [sheet for sheet in sheets if words.fold(sheet.name).startswith("setup")]
        self._sheets = {
            sheet.name.strip().capitalize(): sheet for sheet in sheets if sheet not in self._setups
        }
        for name in ("Machines", "Times"):
            if name not in self._sheets:
                raise InputError(f"The template has no sheet '{name}'.")
        for name, sheet in self._sheets.items():
            if name not in _SHEETS:
                self.log.leave_out(f"sheet {shown(sheet.name)}")
                self.notes.append(f"Left out: sheet {shown(sheet.name)}.")
        self._tables = {
            n: table_of(s)
            for n, s in self._sheets.items()
            if n in _SHEETS and (s.rows or s.too_long or n in ("Machines", "Times"))
        }
        self._amounts = Amounts(self._tables["Times"], [], options, self.log)
        self._machines: dict[str, dict[str, Any]] = {}
        self._stages: dict[str, list[dict[str, Any]]] = {}
        self._jobs: dict[str, dict[str, Any]] = {}

    def document(self) -> dict[str, Any]:
        settings = self._settings()
        one = {key: values[-1] for key, values in settings.items()}
        unit = words.unit_named(one.get("time_unit", "minute")) or one["time_unit"]
        if unit not in SECONDS_PER_UNIT:
            raise InputError(
                f"Sheet 'Shop': unknown time_unit {shown(unit)}. {suggest(unit, SECONDS_PER_UNIT)}"
            )
        self._amounts.fix_unit(unit)
        self._read_machines(self._tables["Machines"])
        times = self._tables["Times"]
        check_limit(len(times.rows), MAX_JOBS, "jobs")
        self._jobs = {times.at(row, times.columns[0]).text: {} for row in times.rows}
        for field, sheet in (("times", "Times"), ("rates", "Rates")):
            if sheet in self._tables:
                self._read_by_machine(self._tables[sheet], field)
        calendar = self._read_jobs(one, settings.get("holiday", []))
        if "Skips" in self._tables:
            self._read_skips(self._tables["Skips"])
        return {
            **{key: one[key] for key in ("name", "anticipatory_setups") if key in one},
            "format": one.get(MARK),
            "time_unit": unit,
            "notes": settings.get("note", []),
            "calendar": calendar,
            "stages": [{"name": name, "machines": own} for name, own in self._stages.items()],
            "jobs": [{"name": name, **job} for name, job in self._jobs.items()],
            "setups": [self._read_setups(sheet) for sheet in self._setups if sheet.rows],
        }

    def _settings(self) -> dict[str, list[str]]:
        table, by_key = self._tables["Shop"], {key_of(name): name for name in _SETTINGS}
        settings: dict[str, list[str]] = {}
        columns = field_columns(table, ("setting", "value", "help"), 2)
        for row in table.rows:
            key, value = table.at(row, columns["setting"]), table.at(row, columns["value"])
            if not key.kind and not value.kind:
                continue
            name = by_key.get(key_of(key.text))
            if name is None or (name in settings and name not in ("note", "holiday")):
                problem = "duplicate setting" if name else "unknown setting"
                raise table.error(
                    row,
                    columns["setting"],
                    f"{problem} {shown(key.text)}. {'' if name else suggest(key.text, _SETTINGS)}",
                )
            if value.kind:
                settings.setdefault(name, []).append(
                    value.text if name in ("name", "note") else value.text.strip()
                )
        return settings

    def _read_machines(self, table: Table) -> None:
        columns = field_columns(table, (*FIRST_COLUMNS["Machines"], *MACHINE_FIELDS), 1)
        stage, names = "", []
        for row in table.rows:
            stage = table.at(row, columns["stage"]).text or stage
            if not stage:
                raise table.error(row, columns["stage"], "the name is missing.")
            own = self._stages.setdefault(stage, [])
            name = table.at(row, columns["machine"]).text if "machine" in columns else ""
            machine: dict[str, Any] = {"name": name or f"{stage}-{len(own) + 1}", "skips": []}
            for field in columns.keys() & MACHINE_FIELDS:
                place = (table, row, columns[field])
                is_time = MACHINE_FIELDS[field].is_time
                machine[field] = (
                    self._amounts.time(*place, "") if is_time else self._amounts.number(*place)
                )
            own.append(machine)
            names.append(machine["name"])
            self._machines[machine["name"]] = machine
        check_unique(table, [(row, columns.get("machine", 0)) for row in table.rows], names)

    def _job_rows(self, table: Table, column: int, rows: Sequence[int]) -> list[str]:
        names = [known_name(table, row, column, self._jobs, "job") for row in rows]
        check_unique(table, [(row, column) for row in rows], names)
        return names

    def _read_by_machine(self, table: Table, field: str) -> None:
        head, known = table.heading_rows[0], {**self._stages, **self._machines}
        jobs = self._job_rows(table, table.columns[0], table.rows)
        names = [
            known_name(table, head, column, known, "stage or machine")
            for column in table.columns[1:]
        ]
        check_unique(table, [(head, column) for column in table.columns[1:]], names)
        for job, row in zip(jobs, table.rows, strict=True):
            values = [
                self._amounts.time(table, row, c, "")
                if field == "times"
                else self._amounts.number(table, row, c)
                for c in table.columns[1:]
            ]
            self._jobs[job][field] = {
                n: v for n, v in zip(names, values, strict=True) if not math.isnan(v)
            }

    def _read_jobs(self, settings: dict[str, str], holidays: list[str]) -> dict[str, Any] | None:
        """Read the sheet of jobs, and return the calendar that its dates need."""
        table = self._tables.get("Jobs")
        texts = (
            [c.text for row in table.rows for c in table.row(row)[1:] if c.kind is Kind.DATE]
            if table
            else []
        )
        options = replace(self._options, holidays=self._options.holidays or holidays)
        reader = Dates(
            [*texts, *holidays, options.start or settings.get("start", "")], options, self.log
        )
        calendar = make_calendar(options, settings, reader)
        if table:
            columns = field_columns(table, ("job", *JOB_FIELDS), 1)
            jobs = [
                self._jobs[name] for name in self._job_rows(table, columns.pop("job"), table.rows)
            ]
            for field, column in columns.items():
                if field.startswith("extra "):
                    for job, row in zip(jobs, table.rows, strict=True):
                        value = self._number(table, row, column)
                        job.setdefault("extra", {})[field.removeprefix("extra ")] = value
                elif not JOB_FIELDS[field].is_time:
                    for job, row in zip(jobs, table.rows, strict=True):
                        job[field] = self._amounts.number(table, row, column)
                else:
                    source = JobColumn(table, column, list(table.rows))
                    values = read_job_dates(
                        field, source, math.inf, calendar, reader, self._amounts, DecisionLog()
                    )
                    for job, value in zip(jobs, values.tolist(), strict=True):
                        job[field] = value
        return calendar.texts() if calendar else None

    def _number(self, table: Table, row: int, column: int) -> float:
        cell = table.at(row, column)
        if cell.kind is Kind.NUMBER and not cell.decimal[1:]:
            return cell.value
        return self._amounts.number(table, row, column)

    def _read_skips(self, table: Table) -> None:
        columns = field_columns(table, FIRST_COLUMNS["Skips"], 2)
        for row in table.rows:
            name = known_name(
                table,
                row,
                columns["machine"],
                {**self._stages, **self._machines},
                "stage or machine",
            )
            stage = known_name(table, row, columns["skipped stage"], self._stages, "stage")
            if "job" in columns and table.at(row, columns["job"]).kind:
                job = self._jobs[known_name(table, row, columns["job"], self._jobs, "job")]
                job.setdefault("skips", {}).setdefault(name, []).append(stage)
            else:
                for machine in self._stages.get(name) or [self._machines[name]]:
                    machine["skips"].append(stage)

    def _read_setups(self, sheet: Sheet) -> dict[str, Any]:
        top = next(
            (
                place
                for place, cells in enumerate(sheet.rows.values())
                if any(key_of(c.text) == "machines" for c in cells[:9])
            ),
            0,
        )
        table, row = table_of(sheet, skip=top + 1), list(sheet.rows)[top]
        listed = [place for place, cell in enumerate(sheet.rows[row]) if cell.kind][1:]
        machines = [
            known_name(
                replace(table, heading_rows=()),
                row,
                c,
                {**self._stages, **self._machines},
                "stage or machine",
            )
            for c in listed
        ]
        label, head, count = table.columns[0], table.heading_rows[0], len(self._jobs)
        initial = [
            r
            for r in table.rows[:1]
            if key_of(table.at(r, label).text).strip("()") == "initial"
            and (len(table.rows) > count or table.at(r, label).text not in self._jobs)
        ]
        rows = table.rows[len(initial) :]
        if len(rows) != count or len(table.columns) != count + 1:
            raise InputError(
                f"The setup matrix on sheet {shown(sheet.name)} has {len(rows)} rows and "
                f"{len(table.columns) - 1} columns, but there are {count} jobs."
            )
        names = [known_name(table, head, column, self._jobs, "job") for column in table.columns[1:]]
        check_unique(table, [(head, column) for column in table.columns[1:]], names)
        across = dict(zip(names, table.columns[1:], strict=True))
        down = dict(zip(self._job_rows(table, label, rows), rows, strict=True))
        block = self._amounts.block(
            table,
            [*map(down.__getitem__, self._jobs), *initial],
            [*map(across.__getitem__, self._jobs)],
            "",
        )
        matrix = [[0.0 if math.isnan(value) else value for value in own] for own in block.tolist()]
        return {
            "machines": machines,
            "matrix": matrix[:count],
            **({"initial": matrix[-1]} if initial else {}),
        }
