"""``schedule.csv``: a schedule by names, in the instance's own time unit."""

from pathlib import Path

from hfsbench.errors import InputError
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.ticks import format_ticks
from hfsbench.tables.writing import csv_text, no_formula

COLUMNS = ("job", "stage", "machine", "setup_start", "start", "end")


def schedule_csv(schedule: Schedule) -> str:
    """Write a row for each operation, job by job; with ``leave`` and ``speed`` where needed."""
    shop = schedule.instance
    jobs, stages, machines = (
        [no_formula(name) for name in names]
        for names in (shop.job_names, shop.stage_names, shop.machine_names)
    )
    has_leave, has_speed = "buffer" in shop.features, "speeds" in shop.features
    optional = {"leave": has_leave, "speed": has_speed}
    rows = [[*COLUMNS, *(column for column, is_there in optional.items() if is_there)]]
    for job, stage, machine, *times in schedule.operations():
        if has_leave:
            times.append(int(schedule.leave[job, stage]))
        texts = [format_ticks(time, shop.ticks_per_unit) for time in times]
        if has_speed:
            own = shop.speeds[machine]
            texts.append(no_formula(own[schedule.speed[job, stage]].name) if own else "")
        rows.append([jobs[job], stages[stage], machines[machine], *texts])
    return csv_text(rows)


def read_schedule(path: Path, instance: Instance) -> Schedule:
    """Read a schedule. It is not checked against the shop's rules."""
    from hfsbench.schedules.reading import read_any_schedule  # a run has no need of it

    reading = read_any_schedule(path, instance)
    if reading.faults:
        raise InputError(f"{path}: {reading.faults[0]}")
    return reading.schedule
