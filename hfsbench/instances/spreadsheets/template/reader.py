"""Reading a template workbook, in which nothing is guessed. It becomes a native document."""

import math
from dataclasses import replace

from hfsbench.errors import InputError, suggest
from hfsbench.instances.formats.native.read import read_native
from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.columns import Column, TableCell
from hfsbench.instances.spreadsheets.dates import DateReader, read_calendar, read_job_dates
from hfsbench.instances.spreadsheets.decisions import DecisionLog, ExplainedInstance
from hfsbench.instances.spreadsheets.machine_facts import TEXT_FIELDS
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.instances.spreadsheets.template.cells import (
    field_columns,
    heading_cell,
    key_of,
    known_name,
    known_names,
    read_records,
    table_of,
    unique_names,
)
from hfsbench.instances.spreadsheets.template.document import Entry, Template
from hfsbench.instances.spreadsheets.template.extra import read_extra_sheet
from hfsbench.instances.spreadsheets.template.layout import (
    COLUMNS,
    EXTRA,
    EXTRA_SHEET,
    LABEL,
    MARK,
    PRICE_SHEETS,
    REPEATED_SETTINGS,
    RULE_SHEETS,
    SETTINGS,
    WINDOW_SHEETS,
)
from hfsbench.instances.spreadsheets.template.prices import read_prices
from hfsbench.instances.spreadsheets.template.rules import read_rules
from hfsbench.instances.spreadsheets.template.setups import family_label, read_setup_sheet
from hfsbench.parameters import values_of
from hfsbench.shop.calendar import SECONDS_PER_UNIT
from hfsbench.shop.fields import JOB_FIELDS, MACHINE_FIELDS
from hfsbench.shop.limits import MAX_JOBS, check_limit
from hfsbench.tables import name_keys, words
from hfsbench.tables.cells import Cell
from hfsbench.tables.grid import Sheet, shown

_SHEETS = (*COLUMNS, "Times", "Rates", "Help")
_NEEDED = ("Shop", "Machines", "Times")
TEMPLATE_OPTIONS = ("start", "hours", "days", "holidays", "dates", "decimal", "rules")


def is_template(sheets: list[Sheet]) -> bool:
    """Tell whether a workbook has the template's mark."""
    named = {words.fold(sheet.name): sheet for sheet in sheets}
    rows = named["shop"].rows.values() if "shop" in named else ()
    keys = {key_of(cell.text) for row in rows for cell in row[:9]}
    is_laid_out = {"setting", "value"} <= keys or {"value", "help"} <= keys
    return key_of(MARK) in keys or ({"machines", "times"} <= named.keys() and is_laid_out)


def read_template(sheets: list[Sheet], name: str, options: SheetOptions) -> ExplainedInstance:
    """Read the instance."""
    for option, value in values_of(options).items():
        if value is not None and option not in TEMPLATE_OPTIONS:
            raise InputError(f"instance.{option} does not apply to a template; edit the workbook.")
    log = DecisionLog()
    log.record("Table", "the sheets of a template")
    setups = [sheet for sheet in sheets if words.fold(sheet.name).startswith("setup")]
    tables = _tables([sheet for sheet in sheets if sheet not in setups], log)
    notes = [f"Left out: {decision.text}." for decision in log[1:]]
    settings = _settings(tables["Shop"])
    cells = {key: values[0] for key, values in settings.items() if values}
    texts = {key: cell.text.strip() for key, cell in cells.items()}
    labels = _label_columns(tables["Jobs"], setups) if "Jobs" in tables else {}
    if labels:
        tables["Jobs"] = tables["Jobs"].without_columns(list(labels.values()))

    holidays = [cell.text.strip() for cell in settings["holiday"]]
    start = options.start or texts.get("start", "")
    dates = DateReader([*_dates_in(tables), *holidays, start], options, log)
    calendar = read_calendar(texts, dates, replace(options, holidays=options.holidays or holidays))
    amounts = Amounts(tables["Times"], [], options, log, calendar)
    amounts.unit = amounts.plain_unit = _time_unit(texts.get("time_unit", "minute"))
    template = Template(tables, amounts, dates, calendar, labels=list(labels))
    _read_machines(template)
    _read_times_and_rates(template)
    if "Jobs" in tables:
        _read_jobs(template, labels)
    _read_skips(template)
    notes += read_rules(template)
    read_prices(template, cells)
    read_extra_sheet(template)

    document = template.shop | {
        "format": texts.get(MARK),
        "name": cells["name"].text if "name" in cells else None,
        "time_unit": amounts.unit,
        "anticipatory_setups": texts.get("anticipatory_setups"),
        "notes": [cell.text for cell in settings["note"]],
        "calendar": calendar and calendar.texts(),
        "stages": list(template.stages.values()),
        "jobs": list(template.jobs.values()),
        "setups": [
            read_setup_sheet(sheet, template) for sheet in setups if sheet.rows or sheet.too_long
        ],
    }
    instance = read_native(document, name)
    instance = replace(instance, notes=tuple(dict.fromkeys([*instance.notes, *notes])))
    return ExplainedInstance(instance, tuple(log))


def _tables(sheets: list[Sheet], log: DecisionLog) -> dict[str, Table]:
    """Return the table on each of the template's own sheets, and leave the others out."""
    named = {sheet.name.strip().capitalize(): sheet for sheet in sheets}
    for name in _NEEDED:
        if name not in named:
            raise InputError(f"The template has no sheet '{name}'.")
    tables = {}
    for name, sheet in named.items():
        if name not in _SHEETS or _is_users_own(name, sheet, named["Machines"]):
            log.leave_out(f"sheet {shown(sheet.name)}")
        elif sheet.rows or sheet.too_long or name in _NEEDED:
            tables[name] = table_of(sheet)
    return tables


def _is_users_own(name: str, sheet: Sheet, machines: Sheet) -> bool:
    """Tell a sheet that only shares its name with one that earlier templates did not have."""
    if name not in (EXTRA_SHEET, *RULE_SHEETS, *PRICE_SHEETS) or not sheet.rows:
        return False
    if name == EXTRA_SHEET:
        return not {"owner", "field"} <= set(map(key_of, table_of(sheet).headings))
    # These columns came with the sheets, so a template that has them is no earlier one.
    newer = TEXT_FIELDS if name in RULE_SHEETS else (key_of("idle_kw"),)
    if any(key_of(heading) in newer for heading in table_of(machines).headings):
        return False
    try:
        field_columns(table_of(sheet), name)
    except InputError:
        return True
    return False


def _settings(table: Table) -> dict[str, list[TableCell]]:
    """Return the values of each setting; only the `REPEATED_SETTINGS` may have several."""
    settings: dict[str, list[TableCell]] = {name: [] for name in SETTINGS}
    by_key = {key_of(name): name for name in SETTINGS}
    for row in read_records(table, "Shop"):
        key, value = row["setting"], row["value"]
        if not key.kind and not value.kind:
            continue
        name = by_key.get(key_of(key.text))
        if name is None:
            raise key.error(f"unknown setting {shown(key.text)}. {suggest(key.text, SETTINGS)}")
        if settings[name] and name not in REPEATED_SETTINGS:
            raise key.error(f"duplicate setting {shown(key.text)}.")
        if value.kind:
            settings[name].append(value)
    return settings


def _time_unit(text: str) -> str:
    if not (unit := words.unit_named(text)):
        hint = suggest(text, SECONDS_PER_UNIT)
        raise InputError(f"Sheet 'Shop': unknown time_unit {shown(text)}. {hint}")
    return unit


def _dates_in(tables: dict[str, Table]) -> set[str]:
    """Return the dates of jobs and windows; the first column holds names."""
    dated = (tables[sheet] for sheet in ("Jobs", *WINDOW_SHEETS) if sheet in tables)
    columns = (column for table in dated for column in table.columns[1:])
    return {cell.text for column in columns for cell in column.cells if cell.is_date}


def _label_columns(jobs: Table, setups: list[Sheet]) -> dict[str, Column]:
    """Return the columns that are headed 'label NAME', or that a sheet of setups names."""
    families = {name_keys.same_name(family_label(sheet)) for sheet in setups} - {""}
    fields, names = set(map(key_of, COLUMNS["Jobs"])), {}
    for column in jobs.columns:
        text = heading_cell(column).text
        if name_keys.same_name(text) in families and key_of(text) not in fields:
            names[column] = text
        elif text.lower().startswith(LABEL):
            names[column] = text[len(LABEL) :]
    unique_names(list(map(heading_cell, names)), list(names.values()))
    return {name: column for column, name in names.items()}


def _read_machines(template: Template) -> None:
    amounts, name = template.amounts, ""
    for row in template.records("Machines"):
        name = row["stage"].text or name
        if not name:
            raise row["stage"].error("the name is missing.")
        machines = template.stages.setdefault(name, {"name": name, "machines": []})["machines"]
        machine: Entry = {"name": row["machine"].text or f"{name}-{len(machines) + 1}", "skips": []}
        for key, field in MACHINE_FIELDS.items():
            machine[key] = amounts.time(row[key]) if field.is_time else amounts.number(row[key])
        if machine["name"] in template.machines:
            raise row["machine"].error(f"duplicate name {shown(machine['name'])}.")
        machines.append(machine)
        template.machines[machine["name"]] = machine


def _read_times_and_rates(template: Template) -> None:
    names = template.tables["Times"].first
    check_limit(len(names.rows), MAX_JOBS, "jobs")
    template.jobs = {cell.text: {"name": cell.text} for cell in names.cells}
    for sheet, read in (("Times", template.amounts.time), ("Rates", template.amounts.number)):
        if table := template.tables.get(sheet):
            jobs, columns = known_names(table.first, template.jobs, "job"), table.columns[1:]
            owners = known_names(map(heading_cell, columns), template.owners, "stage or machine")
            known: dict[Cell, float] = {}  # most numbers stand in many cells
            for job, row in zip(jobs, table.rows, strict=True):
                values = template.jobs[job][sheet.lower()] = {}
                for owner, column, cell in zip(owners, columns, table.row(row)[1:], strict=True):
                    if cell not in known:
                        known[cell] = read(column[row])
                    if not math.isnan(known[cell]):
                        values[owner] = known[cell]


def _read_jobs(template: Template, labels: dict[str, Column]) -> None:
    amounts, dates = template.amounts, template.dates
    columns = field_columns(template.tables["Jobs"], "Jobs")
    jobs = [template.jobs[name] for name in known_names(columns.pop("job"), template.jobs, "job")]
    for place, job in enumerate(jobs):
        job["labels"] = {label: column.cells[place].text for label, column in labels.items()}
    dated = [key for key in columns if key in JOB_FIELDS and JOB_FIELDS[key].is_time]
    for key, column in columns.items():
        if key.startswith(EXTRA):
            for job, cell in zip(jobs, column, strict=True):
                job.setdefault("extra", {})[key.removeprefix(EXTRA)] = amounts.signed_number(cell)
            continue
        if key in dated:
            values = read_job_dates(
                key, column, math.inf, dates, template.calendar, amounts, DecisionLog()
            )
        else:
            values = list(map(amounts.number, column))
        for job, value in zip(jobs, values, strict=True):
            job[key] = value
    for job, row in zip(jobs, template.tables["Jobs"].rows, strict=True):
        if job.get("due_from", math.nan) > job.get("due", math.nan):
            raise columns["due_from"][row].error("it is later than the job's due.")
    for key in dated:  # dates stay dates, so that they hold under other working hours
        for job, content in zip(jobs, columns[key].cells, strict=True):
            if content.is_date:
                job[key] = dates.iso(content.text)


def _read_skips(template: Template) -> None:
    for row in template.records("Skips"):
        name = known_name(row["machine"], template.owners, "stage or machine")
        stage = known_name(row["skipped stage"], template.stages, "stage")
        if row["job"].kind:
            job = template.jobs[known_name(row["job"], template.jobs, "job")]
            job.setdefault("skips", {}).setdefault(name, []).append(stage)
        else:
            owner = template.owners[name]
            for machine in owner.get("machines", [owner]):
                machine["skips"].append(stage)
