"""A schedule as a workbook: what each machine does, what each job goes through, and who is late."""

from contextlib import suppress
from functools import partial

import numpy as np

from hfsbench.errors import InputError
from hfsbench.schedules.clock import clock_time, rounding_error, tardiness
from hfsbench.schedules.loads import machine_loads
from hfsbench.schedules.sheets import LATE, Book, Row
from hfsbench.shop.arrays import Floats
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Operation, Schedule
from hfsbench.verify.operations import Operations
from hfsbench.verify.power import energy_and_cost_by_machine


def schedule_workbook(schedule: Schedule, title: str = "") -> bytes:
    """Return the content of an .xlsx file. Names stay text, whatever they look like."""
    shop = schedule.instance
    completion = schedule.completion
    late = (tardiness(shop, completion) > 0).tolist()
    by_job = list(schedule.operations())
    by_machine = sorted(by_job, key=lambda each: (each.machine, each.start))
    rows = {each: _operation(schedule, each, late[each.job]) for each in by_job}
    book = Book()
    add = partial(book.add, font_of=lambda row, heading: LATE if heading == "Late" else None)
    add("By machine", [rows[each] for each in by_machine], first=("Stage", "Machine", "Job"))
    add("By job", list(rows.values()))
    add("Jobs", [_job(shop, job, done, late[job]) for job, done in enumerate(completion.tolist())])
    add("Machines", _machines(schedule))
    about = {"Schedule": title or shop.name, **_times(shop, ("Makespan", completion.max(), True))}
    if "due" in shop.features:
        about["Late jobs"] = sum(late)
    if shop.calendar:
        about["Calendar"] = str(shop.calendar)
    add("About", [{"Item": item, "Value": value} for item, value in about.items()])
    return book.content()


def _operation(schedule: Schedule, operation: Operation, late: bool) -> Row:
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


def _machines(schedule: Schedule) -> list[Row]:
    shop, loads, energies = schedule.instance, machine_loads(schedule), _energies(schedule)
    spent = {"Load": loads.busy}
    if "buffer" in shop.features:
        spent["Blocked"] = loads.blocked
    if shop.has_breaks:
        spent["Breaks"] = loads.breaks
    if "downtime" in shop.features:
        spent["Downtime"] = loads.downtime
    rows = []
    for machine, available in enumerate(loads.available.tolist()):
        stage, load = shop.stage_of[machine], int(loads.busy[machine])
        times = {name: int(ticks[machine]) for name, ticks in spent.items()}
        rows.append(
            {
                "Stage": shop.stage_names[stage],
                "Machine": shop.machine_names[machine],
                "Factory": _factory(shop, machine),
                "Jobs": int(loads.jobs[machine]),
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
    if shop.tariff:
        return {"Energy (kWh)": energy, "Energy cost": cost}
    return {"Energy (kWh)": energy}


def _job(shop: Instance, job: int, completion: int, late: bool) -> Row:
    due = int(shop.due[job])
    times = [("Release", shop.release[job], False), ("Completion", completion, True)]
    times += [("Due from", shop.due_from[job], False), ("Due", due, True)]
    lateness = None if due == NEVER_DUE else _but_for_rounding(shop, completion - due)
    earliness = None
    if not shop.features.isdisjoint({"due_from", "earliness_weight"}):
        earliness = _but_for_rounding(shop, max(int(shop.window_opens[job]) - completion, 0))
    return {
        "Job": shop.job_names[job],
        **_times(shop, *times),
        f"Earliness ({shop.time_unit}s)": earliness,
        f"Lateness ({shop.time_unit}s)": lateness,
        "Late": "late" if late else None,
    }


def _but_for_rounding(shop: Instance, ticks: int) -> float:
    return ticks / shop.ticks_per_unit if abs(ticks) > rounding_error(shop) else 0.0


def _times(shop: Instance, *times: tuple[str, int, bool]) -> Row:
    """Give each named time as a date, if there is a calendar, and in the instance's unit."""
    dates, numbers = {}, {}
    for name, ticks, is_end in times:
        date = number = None
        if ticks != NEVER_DUE:
            number = int(ticks) / shop.ticks_per_unit
            # No calendar; or past the year 9999, as a due date that stands for "never" may be.
            with suppress(InputError):
                date = clock_time(shop, ticks, end=is_end)
        dates[f"{name} date"], numbers[f"{name} ({shop.time_unit}s)"] = date, number
    return (dates if shop.calendar else {}) | numbers
