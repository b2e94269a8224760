"""A schedule as a workbook: what each machine does, what each job goes through, and who is late."""

import io
import re
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from hfsbench.errors import InputError
from hfsbench.schedules.pauses import breaks_and_downtime
from hfsbench.shop.arrays import Floats
from hfsbench.shop.instance import NEVER_DUE, Instance
from hfsbench.shop.schedule import Operation, Schedule
from hfsbench.shop.working_time import WorkingTime, merged
from hfsbench.verify.operations import Operations
from hfsbench.verify.power import energy_and_cost_by_machine

_Row = dict[str, Any]
_BOLD, _LATE = Font(bold=True), Font(bold=True, color="9B1C1C")
# XML cannot hold control characters, so workbooks spell them as _x001B_ (ECMA-376, 22.9.2.19).
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


def schedule_workbook(schedule: Schedule, title: str = "") -> bytes:
    """Return the content of an .xlsx file. Names stay text, whatever they look like."""
    shop = schedule.instance
    completion = schedule.completion
    late = (completion > shop.due).tolist()
    by_job = list(schedule.operations())
    by_machine = sorted(by_job, key=lambda each: (each.machine, each.start))
    rows = {each: _operation(schedule, each, late[each.job]) for each in by_job}
    book = Workbook(write_only=True)
    book.properties.creator = "hfsbench"
    _add(book, "By machine", [rows[each] for each in by_machine], ("Stage", "Machine", "Job"))
    _add(book, "By job", list(rows.values()))
    _add(book, "Jobs", [_job(shop, job, done) for job, done in enumerate(completion.tolist())])
    _add(book, "Machines", _machines(schedule))
    about = {"Schedule": title or shop.name, **_times(shop, ("Makespan", completion.max(), True))}
    if (shop.due != NEVER_DUE).any():
        about["Late jobs"] = sum(late)
    if shop.calendar:
        about["Calendar"] = str(shop.calendar)
    _add(book, "About", [{"Item": item, "Value": value} for item, value in about.items()])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _operation(schedule: Schedule, operation: Operation, late: bool) -> _Row:
    shop = schedule.instance
    times = [("Start", operation.start, False), ("End", operation.end, True)]
    if shop.has_setups:
        times.insert(0, ("Setup start", operation.setup_start, False))
    if "buffer" in shop.features:
        times.append(("Leave", schedule.leave[operation.job, operation.stage], True))
    speeds, speed = shop.speeds[operation.machine], schedule.speed[operation.job, operation.stage]
    return {
        "Job": shop.job_names[operation.job],
        "Stage": shop.stage_names[operation.stage],
        "Machine": shop.machine_names[operation.machine],
        "Factory": _factory(shop, operation.machine),
        "Speed": speeds[speed].name if speeds else None,
        **_times(shop, *times),
        "Late": "late" if late else None,
    }


def _factory(shop: Instance, machine: int) -> str | None:
    return (*shop.factory_names, None)[shop.factory[machine]]


def _machines(schedule: Schedule) -> list[_Row]:
    """Divide each machine's time up to the makespan, so that no moment counts twice."""
    shop, makespan = schedule.instance, int(schedule.completion.max())
    breaks, downtime = breaks_and_downtime(schedule)
    rows, energies = [], _energies(schedule)
    for machine, jobs in enumerate(schedule.sequences()):
        stage = shop.stage_of[machine]
        setups = [shop.setup_time(machine, *pair) for pair in pairwise([-1, *jobs])]
        work = shop.time_at(np.array(jobs, int), machine, schedule.speed[jobs, stage])
        load = int(work.sum()) + sum(setups)
        usable = WorkingTime(merged(np.vstack([breaks[machine], downtime[machine]])))
        available, paused = int(usable.worked(makespan)), int(np.diff(breaks[machine]).sum())
        stays = usable.worked([schedule.end[jobs, stage], schedule.leave[jobs, stage]])
        times = {"Load": load}
        if "buffer" in shop.features:
            times["Blocked"] = int((stays[1] - stays[0]).sum())
        if shop.has_breaks:
            times["Breaks"] = paused
        if "downtime" in shop.features:
            times["Downtime"] = makespan - paused - available
        rows.append(
            {
                "Stage": shop.stage_names[stage],
                "Machine": shop.machine_names[machine],
                "Factory": _factory(shop, machine),
                "Jobs": len(jobs),
                **{f"{k} ({shop.time_unit}s)": v / shop.ticks_per_unit for k, v in times.items()},
                "Utilisation (%)": round(100 * load / available, 1) if available else None,
                **{heading: float(f"{own[machine]:.12g}") for heading, own in energies.items()},
            }
        )
    return rows


def _energies(schedule: Schedule) -> dict[str, Floats]:
    """Return each machine's energy and its cost, as far as the shop has the data."""
    shop = schedule.instance
    if np.isnan(shop.power_kw).any():
        return {}
    energy, cost = energy_and_cost_by_machine(Operations(schedule))
    return (
        {"Energy (kWh)": energy, "Energy cost": cost} if shop.tariff else {"Energy (kWh)": energy}
    )


def _job(shop: Instance, job: int, completion: int) -> _Row:
    due = None if shop.due[job] == NEVER_DUE else int(shop.due[job])
    times = ("Release", shop.release[job], False), ("Completion", completion, True)
    lateness = None if due is None else (completion - due) / shop.ticks_per_unit
    opens = None if shop.due_from[job] == NEVER_DUE else int(shop.due_from[job])
    earliness = None
    if not shop.features.isdisjoint({"due_from", "earliness_weight"}):
        earliness = max(int(shop.window_opens[job]) - completion, 0) / shop.ticks_per_unit
    return {
        "Job": shop.job_names[job],
        **_times(shop, *times, ("Due from", opens, False), ("Due", due, True)),
        f"Earliness ({shop.time_unit}s)": earliness,
        f"Lateness ({shop.time_unit}s)": lateness,
        "Late": "late" if lateness and lateness > 0 else None,
    }


def _times(shop: Instance, *times: tuple[str, int | None, bool]) -> _Row:
    """Give each named time as a date, if there is a calendar, and in the instance's unit."""
    dates, numbers = {}, {}
    for name, ticks, is_end in times:
        dates[f"{name} date"] = _date(shop, ticks, is_end)
        value = None if ticks is None else int(ticks) / shop.ticks_per_unit
        numbers[f"{name} ({shop.time_unit}s)"] = value
    return (dates if shop.calendar else {}) | numbers


def _date(shop: Instance, ticks: int | None, is_end: bool) -> datetime | None:
    try:
        return shop.date_of(ticks, end=is_end) if shop.calendar and ticks is not None else None
    except InputError:  # past the year 9999, as a due date that stands for "never" may be
        return None


def _add(book: Workbook, name: str, rows: list[_Row], first: Sequence[str] = ()) -> None:
    """Add a sheet, leaving out the columns that are empty throughout."""
    sheet = book.create_sheet(name)
    headings = dict.fromkeys([*first, *(rows[0] if rows else ())])
    filled = [each for each in headings if any(row[each] is not None for row in rows)]
    for number, heading in enumerate(filled, 1):
        longest = max(len(str(row[heading])) for row in rows)
        width = min(max(longest + 3, len(heading) + 5), 80)
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.freeze_panes = "A2"
    if filled:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(filled))}{len(rows) + 1}"
    sheet.append([_cell(sheet, heading, _BOLD) for heading in filled])
    for row in rows:
        sheet.append(
            [_cell(sheet, row[each], _LATE if each == "Late" else None) for each in filled]
        )


def _cell(sheet: Any, value: Any, font: Font | None) -> Any:
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, _UNWRITABLE.sub(lambda c: f"_x{ord(c[0]):04X}_", value))
        cell.data_type = "s"  # or =A1+1 would become a formula
        cell.number_format = "@"  # and it stays text when someone edits the cell
        if font:
            cell.font = font
        return cell
    if isinstance(value, datetime):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "yyyy-mm-dd hh:mm:ss" if value.second else "yyyy-mm-dd hh:mm"
        return cell
    return value
