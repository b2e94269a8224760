"""A plan's workbook: a summary, the late orders, the machines' loads and their dispatch lists."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from openpyxl.styles import Font

from hfsbench.planning.changes import Change, ChangeKind
from hfsbench.planning.plan import ProductionPlan, aim
from hfsbench.planning.wording import due_date, moment, moment_value
from hfsbench.schedules.clock import tardiness
from hfsbench.schedules.gantt.colours import job_columns
from hfsbench.schedules.loads import machine_loads
from hfsbench.schedules.reading.table import column_headed
from hfsbench.schedules.sheets import LATE, PAST, Book, Row
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.tables import words
from hfsbench.tables.cells import text_cell
from hfsbench.verify.operations import Operations

_WIDEST = 30  # characters of a column, past which its text is wrapped
_UNITS = {"second": "s", "minute": "min", "hour": "h", "day": "days"}
_OUR_HEADINGS = ("Status", "Next", "Done", "Due at", "Longest wait")


def plan_workbook(plan: ProductionPlan, title: str) -> bytes:
    """Return the content of an .xlsx file, whose dispatch lists read back as the schedule."""
    shop, own = plan.schedule.instance, _own_columns(plan.schedule.instance)
    book = Book(_date_format(plan.schedule))

    def add(name: str, rows: Sequence[Row], remark: str = "", widest: int = _WIDEST) -> None:
        titles = [name, f"{title}. {remark}".strip()]
        book.add(name, rows, titles=titles, widest=widest, font_of=_font)

    add("Summary", _summary(plan), widest=110)
    if plan.past:
        rows = [_change(shop, each) for each in plan.changes]
        rows = [{"Change": "order gone", "Order": name} for name in plan.removed] + rows
        add("Changes", rows, "" if rows else "Nothing has changed.")
    if plan.other:
        headings = ("Figure", "This plan", "The plant's own")
        add("Comparison", [dict(zip(headings, row, strict=True)) for row in plan.comparison()])
    remark = "Lateness and waits are working time." if plan.late else "No order is late."
    add("Late orders", _late_orders(plan, own), remark, widest=28)
    add("Machines", _machines(plan.schedule), "From the start until the last order is done.")
    add("Orders", _orders(plan, own))
    for machine, rows in enumerate(_dispatch_lists(plan, own)):
        if rows:
            stage = shop.stage_names[shop.stage_of[machine]]
            add(shop.machine_names[machine], rows, f"Stage {stage}.{_downtime(plan, machine)}")
    return book.content()


def _date_format(schedule: Schedule) -> str:
    """The month is left to the title where it can be, so that the print is larger."""
    shop = schedule.instance
    first, last = (moment_value(shop, ticks) for ticks in (0, schedule.completion.max()))
    is_short = (
        isinstance(first, datetime) and isinstance(last, datetime) and (last - first).days < 21
    )
    day = "ddd dd" if is_short else "ddd dd mmm"
    return f"{day}, hh:mm:ss" if shop.time_unit == "second" else f"{day}, hh:mm"


def _font(row: Row, heading: str) -> Font | None:
    status = row.get("Status") or ""
    if status.startswith("done"):
        return PAST
    return LATE if status.endswith("late") and heading in ("Order", "Status") else None


def _own_columns(shop: Instance) -> list[Row]:
    """Return each job's own cells, under headings that cannot be taken for the plan's."""
    rows: list[Row] = [{} for _ in shop.job_names]
    columns = job_columns(shop)
    if not any(words.meaning_of(heading) == "due" for heading in columns):
        for row, due in zip(rows, shop.due.tolist(), strict=True):
            value = None if due == NEVER_DUE else moment_value(shop, due, end=True)
            row["Due"] = f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else value
    for heading, texts in columns.items():
        is_ours = re.match(r"(Setup|Run|Lateness|Work|Wait for .*) \(", heading)
        if is_ours or heading in _OUR_HEADINGS or column_headed(text_cell(heading)):
            heading = f"Order's {heading}"
        are_numbers = all(
            re.fullmatch(r"(-?(0|[1-9]\d{0,10})(\.\d{0,3}[1-9])?)?", t) for t in texts
        )
        for row, text in zip(rows, texts, strict=True):
            text = re.sub(r"^(\d{4}-\d\d-\d\d \d\d:\d\d):00$", r"\1", text)
            row[heading] = (_number(text) if are_numbers else text) if text else None
    return rows


def _number(text: str) -> float:
    return float(text) if "." in text else int(text)


def _at(shop: Instance, heading: str, ticks: Any, end: bool = False) -> Row:
    unit = "" if shop.calendar else f" ({_UNITS[shop.time_unit]})"
    return {heading + unit: None if ticks is None else moment_value(shop, ticks, end=end)}


def _span(shop: Instance, heading: str, ticks: Any) -> Row:
    value = None if ticks is None else round(int(ticks) / shop.ticks_per_unit, 3)
    return {f"{heading} ({_UNITS[shop.time_unit]})": value}


def _summary(plan: ProductionPlan) -> list[Row]:
    shop = plan.schedule.instance
    lines = [*plan.headlines().items(), *(("Warning", text) for text in plan.warnings())]
    lines += plan.replanning().items()
    lines.append(("Minds", aim(shop, plan.past is not None)))
    if shop.calendar:
        lines.append(("Calendar", str(shop.calendar)))
    lines += [("Assumed", text) for text in plan.assumptions]
    lines += [("Note", text) for text in plan.notes]
    return [{"Item": item, "Value": value} for item, value in lines]


def _dispatch_lists(plan: ProductionPlan, own: list[Row]) -> list[list[Row]]:
    schedule, shop, ops = plan.schedule, plan.schedule.instance, Operations(plan.schedule)
    goes_to = dict(zip(ops.source.tolist(), ops.machine.tolist(), strict=True))
    changed = {(each.job, each.stage): each.kind for each in plan.changes}
    is_late = tardiness(shop, schedule.completion) > 0
    lists: list[list[Row]] = [[] for _ in shop.machine_names]
    for at, (job, stage, machine) in enumerate(zip(ops.job, ops.stage, ops.machine, strict=True)):
        status = []
        if plan.past and plan.past.begun.machine[job, stage] >= 0:
            is_done = ops.end[at] <= plan.past.now + plan.past.step
            status.append("done" if is_done else "under way")
        elif kind := changed.get((job, stage)):
            status.append("new" if kind is ChangeKind.NEW else "changed")
        if is_late[job]:
            status.append("late")
        has_setup, speeds = ops.setup_start[at] < ops.start[at], shop.speeds[machine]
        lists[machine].append(
            {
                "No.": len(lists[machine]) + 1,
                "Order": shop.job_names[job],
                **_at(shop, "Setup start", ops.setup_start[at] if has_setup else None),
                **_at(shop, "Start", ops.start[at]),
                **_at(shop, "End", ops.end[at], end=True),
                **_at(shop, "Leave", ops.leave[at] if "buffer" in shop.features else None, True),
                **_span(shop, "Setup", ops.setup[at] or None),
                **_span(shop, "Run", ops.time[at]),
                "Speed": speeds[ops.speed[at]].name if speeds else None,
                "Next": shop.machine_names[goes_to[at]] if at in goes_to else None,
                "Status": ", ".join(status) or None,
                **own[job],
            }
        )
    return lists


def _downtime(plan: ProductionPlan, machine: int) -> str:
    shop, finish = plan.schedule.instance, plan.schedule.completion.max()
    windows = [each for each in shop.downtime[machine].tolist() if each[0] < finish]
    texts = [f"{moment(shop, a)} to {moment(shop, b, end=True)}" for a, b in windows[:2]]
    more = f", and {len(windows) - 2} more times" if windows[2:] else ""
    return f" Down from {' and from '.join(texts)}{more}." if texts else ""


def _machines(schedule: Schedule) -> list[Row]:
    shop, loads = schedule.instance, machine_loads(schedule)
    times = {"Available": loads.available, "Running": loads.processing, "Setups": loads.setups}
    times |= {"Blocked": loads.blocked, "Idle": loads.idle}
    times |= {"Off shift, breaks": loads.breaks, "Downtime": loads.downtime}
    rows = []
    for machine, available in enumerate(loads.available.tolist()):
        row: Row = {
            "Machine": shop.machine_names[machine],
            "Stage": shop.stage_names[shop.stage_of[machine]],
            "Orders": int(loads.jobs[machine]),
            "Changeovers": int(loads.changeovers[machine]) if shop.has_setups else None,
            "Load (%)": round(100 * int(loads.busy[machine]) / available) if available else None,
        }
        for heading, ticks in times.items():
            if ticks.any() or heading in ("Setups", "Idle"):
                row |= _span(shop, heading, ticks[machine])
        rows.append(row)
    return rows


def _late_orders(plan: ProductionPlan, own: list[Row]) -> list[Row]:
    shop, rows = plan.schedule.instance, []
    for late in plan.late:
        row: Row = {"Order": shop.job_names[late.job]}
        if shop.calendar:
            row["Due at"] = due_date(shop, late.job)
        else:
            row |= _at(shop, "Due at", shop.due[late.job])
        row |= _at(shop, "Done", shop.due[late.job] + late.lateness, end=True)
        row |= _span(shop, "Lateness", late.lateness) | {"Longest wait": late.cause}
        row |= _span(shop, "Work", late.work)
        for stage, wait in zip(shop.stage_names, late.waits, strict=True):
            row |= _span(shop, f"Wait for {stage}", wait or None)
        rows.append(row | {h: v for h, v in own[late.job].items() if words.meaning_of(h) != "due"})
    return rows


def _orders(plan: ProductionPlan, own: list[Row]) -> list[Row]:
    schedule, shop = plan.schedule, plan.schedule.instance
    completion, late, rows = schedule.completion, tardiness(shop, schedule.completion), []
    for job in np.argsort(completion, kind="stable").tolist():
        starts = schedule.start[job][schedule.machine[job] >= 0]
        row: Row = {"Order": shop.job_names[job]}
        row |= _at(shop, "First start", starts.min() if len(starts) else None)
        row |= _at(shop, "Done", completion[job], end=True)
        row |= _span(shop, "Lateness", late[job] or None)
        rows.append(row | {"Status": "late" if late[job] else None} | own[job])
    return rows


def _change(shop: Instance, change: Change) -> Row:
    row: Row = {
        "Change": change.kind.value,
        "Order": shop.job_names[change.job],
        "Stage": shop.stage_names[change.stage],
    }
    for when, operation in (("before", change.before), ("now", change.now)):
        row[f"Machine {when}"] = operation and shop.machine_names[operation.machine]
        row |= _at(shop, f"Start {when}", operation and operation.start)
    return row
