"""Reading a template's rules into the stages and machines of its native document."""

import math
from itertools import pairwise
from typing import Any

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.columns import TableCell
from hfsbench.instances.spreadsheets.dates import SERIALS
from hfsbench.instances.spreadsheets.machine_facts import TEXT_FIELDS
from hfsbench.instances.spreadsheets.template.cells import known_names
from hfsbench.instances.spreadsheets.template.document import NEEDS_START, Template
from hfsbench.instances.spreadsheets.template.layout import WINDOW_SHEETS
from hfsbench.shop.fields import STAGE_FIELDS, Field
from hfsbench.shop.shifts import own_shifts
from hfsbench.tables import name_keys
from hfsbench.tables.cells import Kind
from hfsbench.tables.grid import name_in, shown


def read_rules(template: Template) -> list[str]:
    """Read the shifts, factories, limits, transport, downtime and breaks, and return any notes."""
    _read_shifts_and_factories(template)
    _read_limits(template)
    _read_transport(template)
    for sheet in WINDOW_SHEETS:
        _read_windows(template, sheet)
    spellings: dict[str, str] = {}
    return [
        f"'{first}' and '{name}' are taken as two factories."
        for name in filter(None, (machine.get("factory") for machine in template.machines.values()))
        if (first := spellings.setdefault(name_keys.same_name(name), name)) != name
    ]


def _read_shifts_and_factories(template: Template) -> None:
    for row, machine in zip(template.records("Machines"), template.machines.values(), strict=True):
        for field in TEXT_FIELDS:
            cell = row[field].unmerged()
            if cell.kind is Kind.ERROR:
                raise row[field].error(f"the cell holds {shown(cell.text)}.")
            if name_in(cell).lower().strip("-–—") not in ("", "n/a"):
                machine[field] = cell.text
        if given := [row[field] for field in ("hours", "days") if field in machine]:
            if template.calendar is None:
                raise given[0].error(f"a machine's own shift {NEEDS_START}")
            hours, days = machine.get("hours", ""), machine.get("days", "")
            try:
                own_shifts(template.calendar, hours, days, machine["name"])
            except InputError as error:
                raise given[-1 if "Working days" in str(error) else 0].error(str(error)) from None


def _read_limits(template: Template) -> None:
    # A row without a limit may be left over from the example.
    rows = template.filled_records("Stages", but="stage")
    names = known_names([row["stage"] for row in rows], template.stages, "stage")
    for row, name in zip(rows, names, strict=True):
        for key, field in STAGE_FIELDS.items():
            template.stages[name][key] = _limit(template, row[key], field)


def _limit(template: Template, cell: TableCell, field: Field) -> float:
    if cell.kind in (Kind.NONE, Kind.TEXT):
        raise cell.invalid("is no number. Write 0 for none at all, or leave it blank for no limit.")
    if field.is_time:
        return template.amounts.time(cell)
    value = template.amounts.number(cell)
    if cell.kind and (cell.unit or not value.is_integer() or value > field.most):
        raise cell.invalid(f"must be a whole number, up to {field.most:,.0f}.")
    return value


def _read_transport(template: Template) -> None:
    stage_of = {
        entry["name"]: number
        for number, stage in enumerate(template.stages.values())
        for entry in (*stage["machines"], stage)
    }
    seen: dict[tuple[str, str], int] = {}
    for row in template.filled_records("Transport"):
        start, end = row["from"], row["to"]
        source = template.owner_in(start)
        later = list(template.stages)[stage_of[source] + 1 :]
        if not later:
            raise start.error("no job goes on from the last stage.")
        target = template.owner_in(end) if end.unmerged().kind else ""
        if target and stage_of[target] <= stage_of[source]:
            raise end.error(
                f"no job goes from {shown(source)} to {shown(target)}. Name a later stage."
            )
        if (first := seen.setdefault((source, target), start.row)) != start.row:
            raise start.error(f"row {first + 1} has this way already.")
        if math.isnan(time := template.amounts.time(row["time"])):
            raise row["time"].error("the time is missing.")
        times = template.owners[source].setdefault("transport", {})
        times.update({target: time} if target else dict.fromkeys(later, time) | times)


def _read_windows(template: Template, sheet: str) -> None:
    rows = template.filled_records(sheet, but="reason")
    cells = [row[end] for row in rows for end in ("from", "to")]
    is_dated = any(cell.is_date for cell in cells)
    may_be_dates = all(SERIALS[0] <= cell.value <= SERIALS[1] and not cell.unit for cell in cells)
    if cells and template.calendar and may_be_dates and cells[0].is_number:
        raise cells[0].invalid(
            "may be a date that has lost its format. Format the cells as dates, or write "
            f"'{cells[0].text} {template.amounts.unit}s' for a working time."
        )
    by_name: dict[str, list[tuple[Any, Any, TableCell]]] = {}
    for row in rows:
        name = template.owner_in(row["machine"])
        begin, end = (_moment(template, row[key], is_dated, key == "to") for key in ("from", "to"))
        if end <= begin:
            raise row["to"].invalid("must be later than 'from'.")
        by_name.setdefault(name, []).append((begin, end, row["from"]))
    for name, windows in by_name.items():
        for (_, end, before), (begin, _, cell) in pairwise(sorted(windows, key=lambda w: w[:2])):
            if begin < end:
                raise cell.error(f"it overlaps the window in row {before.row + 1}.")
        template.owners[name][sheet.lower()] = [
            [moment.isoformat() if is_dated else moment for moment in window[:2]]
            for window in windows
        ]


def _moment(template: Template, cell: TableCell, is_dated: bool, is_end: bool) -> Any:
    """Read an end of a window: a date if the sheet has dates, and else a time."""
    if cell.is_empty:
        raise cell.error("it is missing.")
    if cell.is_clock:
        raise cell.invalid(
            "has no date. Write it as 2026-03-02 12:00. For a break every day, give the machine "
            "hours such as 06:00-12:00,12:30-14:00 on sheet 'Machines'."
        )
    if not cell.is_date and (is_dated or cell.is_text):
        what = "not a date like the others" if is_dated else "no number and no date"
        raise cell.invalid(f"is {what}. Write it as 2026-03-02 12:00.")
    if not is_dated:
        return template.amounts.time(cell)
    if template.calendar is None:
        raise cell.error(f"a date {NEEDS_START}")
    moment, has_hour = template.dates.read_cell(cell)
    return template.calendar.end_of(moment.date()) if is_end and not has_hour else moment
