"""Reading a template workbook, in which nothing is guessed. It becomes a native document."""

import math
from dataclasses import replace
from typing import Any

from hfsbench.errors import InputError, suggest
from hfsbench.instances.formats.native.read import read_native
from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.draft import DecisionLog, JobColumn
from hfsbench.instances.spreadsheets.due_dates import Dates, read_job_dates
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.instances.spreadsheets.read import Reading
from hfsbench.instances.spreadsheets.template_extra import EXTRA_SHEET, read_extra_sheet
from hfsbench.instances.spreadsheets.template_prices import (
    PRICE_SETTINGS,
    PRICE_SHEETS,
    Place,
    PriceReader,
)
from hfsbench.instances.spreadsheets.template_rules import (
    MACHINE_TEXTS,
    RULE_SHEETS,
    WINDOW_SHEETS,
    RuleReader,
)
from hfsbench.instances.spreadsheets.template_setups import family_label, read_setup_sheet
from hfsbench.instances.spreadsheets.template_tables import (
    check_unique,
    field_columns,
    key_of,
    known_name,
    known_names,
    table_of,
)
from hfsbench.parameters import values_of
from hfsbench.shop.calendar import SECONDS_PER_UNIT
from hfsbench.shop.fields import JOB_FIELDS, MACHINE_FIELDS
from hfsbench.shop.limits import MAX_JOBS, check_limit
from hfsbench.tables import words
from hfsbench.tables.cells import Kind, date_cell
from hfsbench.tables.grid import Sheet, Table, shown

MARK = "hfsbench template"
LABEL = "label "
FIRST_COLUMNS = {"Machines": ("stage", "machine"), "Skips": ("machine", "skipped stage", "job")}
_REPEATED = ("holiday", "note")
_CALENDAR = ("start", "hours", "days")
_SETTINGS = (
    MARK,
    "name",
    "time_unit",
    "anticipatory_setups",
    *_CALENDAR,
    *PRICE_SETTINGS,
    *_REPEATED,
)
_SHEETS = (
    "Shop",
    "Machines",
    "Jobs",
    "Times",
    "Rates",
    "Skips",
    "Help",
    EXTRA_SHEET,
    *RULE_SHEETS,
    *PRICE_SHEETS,
)
_NEEDED = ("Machines", "Times")
_OPTIONS = ("start", "hours", "days", "holidays", "dates", "decimal", "rules")


def is_template(sheets: list[Sheet]) -> bool:
    """Tell whether a workbook has the template's mark."""
    named = {words.fold(sheet.name): sheet for sheet in sheets}
    rows = named["shop"].rows.values() if "shop" in named else ()
    keys = {key_of(cell.text) for row in rows for cell in row[:9]}
    is_laid_out = {"setting", "value"} <= keys or {"value", "help"} <= keys
    return key_of(MARK) in keys or ({"machines", "times"} <= named.keys() and is_laid_out)


def read_template(sheets: list[Sheet], name: str, options: SheetOptions) -> Reading:
    """Read the instance."""
    for option, value in values_of(options).items():
        if value is not None and option not in _OPTIONS:
            raise InputError(f"instance.{option} does not apply to a template; edit the workbook.")
    reader = _Template(sheets, options)
    instance = read_native(reader.document(), name)
    return Reading(
        replace(instance, notes=tuple(dict.fromkeys([*instance.notes, *reader.notes]))),
        tuple(reader.log),
    )


def _is_users_own(name: str, sheet: Sheet, machines: Sheet) -> bool:
    """Tell a sheet that only shares its name with one that earlier templates did not have."""
    if name == EXTRA_SHEET and sheet.rows and not sheet.too_long:
        table = table_of(sheet)
        return not {"owner", "field"} <= {key_of(table.heading(each)) for each in table.columns}
    layouts = RULE_SHEETS | PRICE_SHEETS
    if name not in layouts or sheet.too_long or not sheet.rows:
        return False
    # These columns came with the sheets, so a template that has them is no earlier one.
    newer = MACHINE_TEXTS if name in RULE_SHEETS else (key_of("idle_kw"),)
    table = table_of(machines)
    if any(key_of(table.heading(column)) in newer for column in table.columns):
        return False
    try:
        field_columns(table_of(sheet), *layouts[name])
    except InputError:
        return True
    return False


class _Template:
    """The sheets of a template, and the names that they introduce."""

    def __init__(self, sheets: list[Sheet], options: SheetOptions) -> None:
        self._options, self.log = options, DecisionLog()
        self.notes: list[str] = []
        self.log.record("Table", "the sheets of a template")
        self._setups = [sheet for sheet in sheets if words.fold(sheet.name).startswith("setup")]
        named = {s.name.strip().capitalize(): s for s in sheets if s not in self._setups}
        for name in _NEEDED:
            if name not in named:
                raise InputError(f"The template has no sheet '{name}'.")
        self._tables: dict[str, Table] = {}
        for name, sheet in named.items():
            if name not in _SHEETS or _is_users_own(name, sheet, named["Machines"]):
                self.log.leave_out(f"sheet {shown(sheet.name)}")
                self.notes.append(f"Left out: sheet {shown(sheet.name)}.")
            elif sheet.rows or sheet.too_long or name in _NEEDED:
                self._tables[name] = table_of(sheet)
        self._amounts = Amounts(self._tables["Times"], [], options, self.log)
        self._owners: dict[str, list[dict[str, Any]]] = {}  # the machines that a name stands for
        self._stages: dict[str, list[dict[str, Any]]] = {}
        self._jobs: dict[str, dict[str, Any]] = {}
        self._labels: list[str] = []
        self._setting_cells: dict[str, Place] = {}

    def document(self) -> dict[str, Any]:
        settings = self._settings()
        one = {key: values[-1] for key, values in settings.items()}
        unit = words.unit_named(one.get("time_unit", "minute")) or one["time_unit"]
        if unit not in SECONDS_PER_UNIT:
            hint = suggest(unit, SECONDS_PER_UNIT)
            raise InputError(f"Sheet 'Shop': unknown time_unit {shown(unit)}. {hint}")
        self._amounts.fix_unit(unit)
        table = self._tables["Machines"]
        known = (*FIRST_COLUMNS["Machines"], *MACHINE_FIELDS, *MACHINE_TEXTS)
        columns = field_columns(table, known, 1)
        machines = self._read_machines(table, columns)
        times = self._tables["Times"]
        check_limit(len(times.rows), MAX_JOBS, "jobs")
        self._jobs = {times.at(row, times.columns[0]).text: {} for row in times.rows}
        for field, sheet in (("times", "Times"), ("rates", "Rates")):
            if sheet in self._tables:
                self._read_by_machine(self._tables[sheet], field)
        dates = self._dates(one, settings.get("holiday", []))
        if "Jobs" in self._tables:
            self._read_jobs(self._tables["Jobs"], dates)
        if "Skips" in self._tables:
            self._read_skips(self._tables["Skips"])
        stages = [{"name": name, "machines": own} for name, own in self._stages.items()]
        rules = RuleReader(stages, self._amounts, dates)
        rules.read_machines(table, columns, machines)
        for name in RULE_SHEETS:
            if name in self._tables:
                rules.read_sheet(name, self._tables[name])
        self.notes += rules.notes
        prices = PriceReader(rules, self._amounts, dates.calendar is not None)
        shop = prices.read(self._tables, self._setting_cells)
        if EXTRA_SHEET in self._tables:
            entries = {
                "job": self._jobs,
                "stage": dict(zip(self._stages, stages, strict=True)),
                "machine": {machine["name"]: machine for machine in machines},
                "shop": {"": shop},
            }
            read_extra_sheet(self._tables[EXTRA_SHEET], entries, self._signed)
        return {
            **shop,
            **{key: one[key] for key in ("name", "anticipatory_setups") if key in one},
            "format": one.get(MARK),
            "time_unit": unit,
            "notes": settings.get("note", []),
            "calendar": dates.calendar and dates.calendar.texts(),
            "stages": stages,
            "jobs": [{"name": name, **job} for name, job in self._jobs.items()],
            "setups": [
                read_setup_sheet(sheet, self._owners, self._jobs, self._labels, self._amounts)
                for sheet in self._setups
                if sheet.rows
            ],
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
            if name is None:
                problem = f"unknown setting {shown(key.text)}. {suggest(key.text, _SETTINGS)}"
                raise table.error(row, columns["setting"], problem)
            if name in settings and name not in _REPEATED:
                raise table.error(row, columns["setting"], f"duplicate setting {shown(key.text)}. ")
            if value.kind:
                text = value.text if name in ("name", "note") else value.text.strip()
                settings.setdefault(name, []).append(text)
                self._setting_cells[name] = table, row, columns["value"]
        return settings

    def _read_machines(self, table: Table, columns: dict[str, int]) -> list[dict[str, Any]]:
        """Return the machine of each row."""
        stage, machines = "", []
        for row in table.rows:
            stage = table.at(row, columns["stage"]).text or stage
            if not stage:
                raise table.error(row, columns["stage"], "the name is missing.")
            own = self._stages.setdefault(stage, [])
            name = table.at(row, columns["machine"]).text if "machine" in columns else ""
            machine: dict[str, Any] = {"name": name or f"{stage}-{len(own) + 1}", "skips": []}
            for field in [field for field in columns if field in MACHINE_FIELDS]:
                is_time = MACHINE_FIELDS[field].is_time
                machine[field] = self._amount(table, row, columns[field], is_time)
            own.append(machine)
            machines.append(machine)
            self._owners[machine["name"]] = [machine]
        names = [machine["name"] for machine in machines]
        check_unique(table, [(row, columns.get("machine", 0)) for row in table.rows], names)
        self._owners = self._stages | self._owners | self._stages  # stages come first, and prevail
        return machines

    def _amount(self, table: Table, row: int, column: int, is_time: bool) -> float:
        if is_time:
            return self._amounts.time(table, row, column, "")
        return self._amounts.number(table, row, column)

    def _read_by_machine(self, table: Table, field: str) -> None:
        columns = table.columns[1:]
        jobs = known_names(table, table.rows, table.columns[:1], self._jobs, "job")
        names = known_names(table, table.heading_rows, columns, self._owners, "stage or machine")
        for job, row in zip(jobs, table.rows, strict=True):
            values = [self._amount(table, row, column, field == "times") for column in columns]
            pairs = zip(names, values, strict=True)
            self._jobs[job][field] = {name: value for name, value in pairs if not math.isnan(value)}

    def _dates(self, settings: dict[str, str], holidays: list[str]) -> Dates:
        tables = [self._tables[name] for name in ("Jobs", *WINDOW_SHEETS) if name in self._tables]
        if "Jobs" in self._tables:
            tables[0] = self._without_labels(tables[0])
        cells = [cell for table in tables for row in table.rows for cell in table.row(row)[1:]]
        texts = {cell.text for cell in cells if cell.kind is Kind.DATE}
        options = replace(self._options, holidays=self._options.holidays or holidays)
        return Dates([*texts, *holidays], settings, options, self.log)

    def _read_jobs(self, table: Table, dates: Dates) -> None:
        labels = self._label_columns(table)
        columns = field_columns(self._without_labels(table), ("job", *JOB_FIELDS), 1)
        names = known_names(table, table.rows, [columns.pop("job")], self._jobs, "job")
        self._labels = list(labels)
        for row, name in zip(table.rows, names, strict=True):
            self._jobs[name]["labels"] = {key: table.at(row, c).text for key, c in labels.items()}
        for field, column in columns.items():
            owners = [self._jobs[name] for name in names]
            if field.startswith("extra "):
                owners = [job.setdefault("extra", {}) for job in owners]
                values = [self._signed(table, row, column) for row in table.rows]
            elif JOB_FIELDS[field].is_time:
                source, unsaid = JobColumn(table, column, list(table.rows)), DecisionLog()
                values = read_job_dates(field, source, math.inf, dates, self._amounts, unsaid)
            else:
                values = [self._amounts.number(table, row, column) for row in table.rows]
            for owner, value in zip(owners, values, strict=True):
                owner[field.removeprefix("extra ")] = value
        for row, name in zip(table.rows, names, strict=True):
            job = self._jobs[name]
            if job.get("due_from", math.nan) > job.get("due", math.nan):
                raise table.error(row, columns["due_from"], "it is later than the job's due.")
            for field, column in columns.items():
                cell = table.at(row, column)
                if field in JOB_FIELDS and JOB_FIELDS[field].is_time and cell.kind is Kind.DATE:
                    job[field] = date_cell(dates.read(cell.text)).text

    def _without_labels(self, table: Table) -> Table:
        labels = self._label_columns(table).values()
        return replace(table, columns=tuple(c for c in table.columns if c not in labels))

    def _label_columns(self, table: Table) -> dict[str, int]:
        """Return the columns that are headed 'label NAME', or that a sheet of setups names."""
        families = {words.same_name(family_label(sheet)) for sheet in self._setups} - {""}
        fields = set(map(key_of, ("job", *JOB_FIELDS)))
        labels = []
        for column in table.columns:
            text = table.at(table.heading_rows[0], column).text
            is_family = words.same_name(text) in families and key_of(text) not in fields
            if is_family or text.lower().startswith(LABEL):
                labels.append((text if is_family else text[len(LABEL) :], column))
        places = [(table.heading_rows[0], column) for _, column in labels]
        check_unique(table, places, [name for name, _ in labels])
        return dict(labels)

    def _signed(self, table: Table, row: int, column: int) -> float:
        cell = table.at(row, column)
        if cell.kind is Kind.NUMBER and not cell.doubtful_mark:
            return cell.value
        return self._amounts.number(table, row, column)

    def _read_skips(self, table: Table) -> None:
        columns = field_columns(table, FIRST_COLUMNS["Skips"], 2)
        for row in table.rows:
            name = known_name(table, row, columns["machine"], self._owners, "stage or machine")
            stage = known_name(table, row, columns["skipped stage"], self._stages, "stage")
            if "job" in columns and table.at(row, columns["job"]).kind:
                job = self._jobs[known_name(table, row, columns["job"], self._jobs, "job")]
                job.setdefault("skips", {}).setdefault(name, []).append(stage)
            else:
                for machine in self._owners[name]:
                    machine["skips"].append(stage)
