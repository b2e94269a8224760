"""From the rows of a file to a schedule, and to what is wrong with the rows themselves."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.schedules.names import Names
from hfsbench.schedules.speeds import duration_errors, read_speeds
from hfsbench.schedules.table import TIMES, ScheduleTable, find_table
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.build import with_finer_ticks
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.ticks import MOST_DECIMALS, check_span, choose_scale
from hfsbench.tables.cells import Kind
from hfsbench.tables.files import errors_naming

_EMPTY = (Kind.BLANK, Kind.NONE)
_EXACT = 1e-3  # ticks


@dataclass(frozen=True)
class Reading:
    """A schedule as a file has it, not yet checked against the shop's rules.

    Attributes
    ----------
    schedule
        Its instance counts finer ticks than the one given, if the file's decimals need them.
    faults
        The rows that have no place in it, and why.
    notes
        What was assumed or left out.
    """

    schedule: Schedule
    faults: list[str]
    notes: list[str]


def read_any_schedule(path: Path, instance: Instance) -> Reading:
    """Read a schedule from a text file or a workbook. Every error starts with the file's path."""
    with errors_naming(path):
        table, other_sheets = find_table(path)
        if "buffer" not in instance.features:
            table.columns.pop("leave", None)
        if "speeds" not in instance.features:
            table.columns.pop("speed", None)
        faults: list[str] = []
        notes = []
        if table.unused():
            notes.append(f"Columns left out: {listing(table.unused())}.")
        if other_sheets:
            notes.append(f"Sheets left out: {listing(other_sheets)}.")
        placed = _place(table, instance, faults, notes)
        times = _read_times(table, instance, placed)
        speeds: Ints = np.zeros(placed.shape[1], np.int64)
        if "speeds" in instance.features:
            errors = duration_errors(instance, placed, times[1], times[2])
            speeds = read_speeds(table, instance, placed, errors, faults, notes)
        return Reading(_assemble(instance, placed, times, speeds, notes), faults, notes)


def _place(table: ScheduleTable, shop: Instance, faults: list[str], notes: list[str]) -> Ints:
    """Return the row, the job and the machine of each operation, ``[3, operation]``."""
    rows = table.rows
    known = {"job": shop.job_names, "stage": shop.stage_names, "machine": shop.machine_names}
    names = {k: Names(k, own, (table.cell(row, k) for row in rows)) for k, own in known.items()}
    jobs, stages, machines = names.values()
    counts = [table.cell(row, "machine").value for row in rows]
    within_stage = "stage" in table.columns and not any(
        count - (machines.counted_from or 0) >= max(shop.machine_counts) for count in counts
    )
    for kind, each in names.items():
        if each.counted_from is not None:
            where = " within each stage" if each is machines and within_stage else ""
            notes.append(
                f"{kind.capitalize()}s are taken as counted from {each.counted_from}{where}."
            )

    placed: dict[tuple[int, int], tuple[int, int, int]] = {}
    other_rows: list[str] = []
    foreign = 0
    for row in rows:
        job_cell, stage_cell, machine_cell = (table.cell(row, kind) for kind in known)
        job, stage = jobs.find(job_cell), stages.find(stage_cell)
        own = None if stage is None else shop.machines_of(stage)
        machine = machines.find(machine_cell, own if within_stage else None)
        start, end = table.cell(row, "start"), table.cell(row, "end")
        if machine is None and machine_cell.kind in _EMPTY and start.kind in _EMPTY:
            if job is None or stage is None:  # else a skipped stage
                other_rows.append(str(row + 1))
            continue
        if machine is None and machine_cell.kind is Kind.BLANK and own and len(own) == 1:
            machine = own[0]
        if stage is None and stage_cell.kind is Kind.BLANK and machine is not None:
            stage = int(shop.stage_of[machine])
        fault = ""
        is_foreign = job is None and stage is None and machine is None
        foreign += is_foreign
        if is_foreign and (machine_cell.kind in _EMPTY or start.kind < Kind.NUMBER):
            other_rows.append(str(row + 1))
        elif job is None:
            fault = jobs.unknown(job_cell)
        elif stage is None and stage_cell.kind is not Kind.BLANK:
            fault = stages.unknown(stage_cell)
        elif stage is not None and not shop.eligible_counts[job, stage] and start == end:
            pass  # some programs write a skipped stage as an operation of no length
        elif machine is None or stage is None:
            fault = machines.unknown(machine_cell)
        elif shop.stage_of[machine] != stage:
            fault = (
                f"has '{shop.machine_names[machine]}', no machine of '{shop.stage_names[stage]}'."
            )
        elif (first := placed.setdefault((job, stage), (row, job, machine))[0]) != row:
            fault = (
                f"has job '{shop.job_names[job]}' at stage '{shop.stage_names[stage]}' again, "
                f"after row {first + 1}."
            )
        if fault:
            faults.append(f"Row {row + 1} {fault}")
    if foreign and not placed:
        raise InputError(
            f"No row is an operation of {shop.name}, whose jobs are {listing(shop.job_names, 3)} "
            f"and whose machines are {listing(shop.machine_names, 3)}."
        )
    if other_rows:
        notes.append(f"Rows left out, as they are no operations: {listing(other_rows)}.")
    return np.array(list(placed.values()), np.int64).reshape(-1, 3).T


def _read_times(table: ScheduleTable, shop: Instance, placed: Ints) -> Floats:
    """Return the `TIMES` of each operation, NaN where not given, settling what 1,234 means."""
    rows = placed[0].tolist()

    def read(thousands: str) -> Floats:
        times = np.full((len(TIMES), len(rows)), np.nan)
        for at, column in enumerate(TIMES):
            for place, row in enumerate(rows if column in table.columns else ()):
                if column in ("start", "end") or table.cell(row, column).kind not in _EMPTY:
                    times[at, place] = table.time(row, column, shop, thousands)
        check_span(np.abs(times[~np.isnan(times)]).max(initial=0), 1)
        return times

    marks = {table.cell(row, column).decimal: (row, column) for row in rows for column in TIMES}
    ambiguous = [mark for mark in ".," if f"{mark}?" in marks and mark not in marks]
    if not ambiguous:
        return read("")
    # The wrong reading of a mark spoils the durations, which the instance knows.
    readings = {mark: read(mark) for mark in ("", *ambiguous)}
    right = {mark: _right_durations(shop, placed, times) for mark, times in readings.items()}
    best = [mark for mark in right if right[mark] == max(right.values())]
    if len(best) == 1 or (ambiguous == ["."] and table.sheet.separator == "," and "" in best):
        return readings[best[0]]
    row, column = marks[f"{ambiguous[0]}?"]
    text = table.cell(row, column).text
    raise table.error(row, column, f"'{text}' may be a decimal or thousands. Add a column end.")


def _right_durations(shop: Instance, placed: Ints, times: Floats) -> int:
    """Count the operations that last their processing time at some speed, breaks apart."""
    errors = duration_errors(shop, placed, times[1], times[2])
    return int((errors < _EXACT).any(axis=1).sum())


def _assemble(
    shop: Instance, placed: Ints, times: Floats, speeds: Ints, notes: list[str]
) -> Schedule:
    given = ~np.isnan(times)
    rounded = np.round(np.nan_to_num(times), MOST_DECIMALS)
    if not np.allclose(rounded[given], times[given], rtol=1e-14, atol=1e-9):
        notes.append(f"Times are rounded to {MOST_DECIMALS} decimals.")
    scale = max(choose_scale([np.abs(rounded)])[0], shop.ticks_per_unit)
    check_span(np.abs(rounded).max(initial=0) * scale, scale)
    shop = with_finer_ticks(shop, scale)
    ticks = np.rint(rounded * scale).astype(np.int64)

    _, job, unit = placed
    stage = shop.stage_of[unit]
    machine = np.full((shop.n_jobs, shop.n_stages), -1)
    start, speed = np.zeros_like(machine), np.zeros_like(machine)
    speed[job, stage] = speeds
    machine[job, stage], start[job, stage] = unit - shop.first_machine[stage], ticks[1]
    implied = Schedule.from_starts(shop, machine, start, speed=speed)
    setup_start, end = implied.setup_start.copy(), implied.end.copy()
    for array, at in ((setup_start, 0), (end, 2)):
        array[job[given[at]], stage[given[at]]] = ticks[at, given[at]]
    if shop.has_setups and not given[0].all():
        notes.append("A setup without a setup_start is taken to end as its operation starts.")
    schedule = Schedule(shop, machine, setup_start, start, end, speed=speed)
    if "buffer" not in shop.features:
        return schedule
    if not given[3].all():
        notes.append("A job without a leave is taken to leave its machine as soon as it can.")
    leave = schedule.leave.copy()
    leave[job[given[3]], stage[given[3]]] = ticks[3, given[3]]
    return replace(schedule, leave=leave)
