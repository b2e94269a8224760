"""Reading a table with a row for each operation."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.amounts import ZERO_ON_MACHINE, Amounts, zeros_among_times
from hfsbench.instances.spreadsheets.columns import JOB_FACTS, NO_ROW, Column
from hfsbench.instances.spreadsheets.draft import Context, DraftShop, DraftStage
from hfsbench.instances.spreadsheets.job_columns import unused_column
from hfsbench.instances.spreadsheets.machine_facts import read_machine_count
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.instances.spreadsheets.times.ambiguities import (
    check_are_times,
    check_can_be_read,
    check_widths,
)
from hfsbench.instances.spreadsheets.times.long_columns import LongColumns
from hfsbench.instances.spreadsheets.times.long_stages import stage_order, stages_of_machines
from hfsbench.instances.spreadsheets.times.rows import is_total
from hfsbench.instances.spreadsheets.times.wide import NO_JOBS
from hfsbench.shop.arrays import Floats
from hfsbench.shop.limits import MAX_JOBS, MAX_STAGES, check_limit, check_size
from hfsbench.tables import name_keys, words
from hfsbench.tables.grid import shown


class _Entry(NamedTuple):
    """A row of the table, with a time for all machines of its stage or one for each."""

    row: int
    job: int
    machine: str  # "" for all of them
    times: Floats
    setup: float


def read_long(
    table: Table, columns: LongColumns, stage_of: Mapping[str, str], context: Context
) -> DraftShop:
    """Read the jobs and stages. ``stage_of`` has the stage of the machines that the file lists."""
    options, amounts = context.options, context.amounts
    table = _without_other_rows(table, columns.within(table), context)
    columns = columns.within(table)
    roles, timed = columns.roles, columns.timed
    jobs, stages, machines = _names(columns, stage_of, context)
    numbers = {job: number for number, job in enumerate(dict.fromkeys(jobs))}
    check_limit(len(numbers), MAX_JOBS, "jobs")
    check_limit(len(set(stages)), MAX_STAGES, "stages")
    check_widths(table, timed, list(roles.values()))
    check_are_times(timed)
    check_can_be_read(timed, options)
    amounts.choose_unit(timed, [roles["setup"]] if "setup" in roles else [])
    lists = len(timed) == 1 and not any(machines)
    times = np.hstack([amounts.times(column, lists=lists) for column in timed])
    setups = np.zeros(len(jobs))
    if "setup" in roles:
        setups = np.nan_to_num(amounts.times(roles["setup"])[:, 0])

    order = stage_order(columns, jobs, stages, options.stages)
    entries: dict[str, list[_Entry]] = {name: [] for name in order}
    rows = map(_Entry, table.rows, map(numbers.__getitem__, jobs), machines, times, setups)
    for name, entry in zip(stages, rows, strict=True):
        entries[name].append(entry)
    counts = [len(_machines(entries[name])) or times.shape[1] for name in order]
    check_size(len(numbers), counts)
    draft = DraftShop(list(numbers), [], timed)
    draft.stages = [_stage(name, entries[name], columns, len(numbers), amounts) for name in order]
    for fact in JOB_FACTS:
        if fact in roles:
            draft.facts[fact] = _one_for_each_job(roles[fact].unmerged(), jobs)
            draft.add_column(draft.facts[fact])

    sources = [
        f"{role}s from {roles[role]}" for role in ("job", "stage", "machine") if role in roles
    ]
    text = f"{', '.join(sources)}, times from {timed[0]}"
    context.log.record("Columns", text, "job, stage, machine, time", brief=columns.are_guessed)
    if "setup" in roles:
        context.log.record("Setups", f"{roles['setup']} added to the times", "ignore")
    for column in table.columns:
        if column not in (*roles.values(), *timed, *amounts.unit_columns):
            role = "maybe due" if column.content == "dates" and not column.meaning else ""
            unused = unused_column(column, role, options)
            try:
                draft.add_column(_one_for_each_job(column, jobs), unused)
            except InputError:  # it is about operations
                context.log.leave_out(column)
    return draft


def _without_other_rows(table: Table, columns: LongColumns, context: Context) -> Table:
    """Drop totals, notes and repeated headings."""
    kept = table.find_rows(context.options.keep_rows, "keep_rows")
    jobs, stages, timed = columns.roles["job"], columns.roles["stage"], columns.timed
    kept |= {row for row, _ in timed[0].merged_cells() if not jobs[row].kind}  # refused later
    totals = {cell for cell in {*jobs.cells, *stages.cells} if cell.is_text and is_total(cell.text)}
    headings = [table.row(row) for row in table.heading_rows]
    dropped = {}
    everything, by_job = 0.0, defaultdict[str, float](float)
    current = ""
    rows = zip(table.rows, jobs.cells, stages.cells, timed[0].cells, strict=True)
    for row, job, stage, time in rows:
        value = context.amounts.approximate(time)
        if row not in kept:
            sums = [everything] if "machine" in columns.roles else [everything, by_job[current]]
            is_sum = not stage.kind and value > 0 and np.isclose(value, sums).any()
            if job in totals or stage in totals or is_sum:
                dropped[row] = "totals"
            elif not stage.kind and not any(column[row].is_value for column in timed):
                dropped[row] = "no times"
            elif time.is_text and table.row(row) in headings:
                dropped[row] = "repeated headings"
        if row not in dropped and value > 0:
            current = job.text or current
            everything += value
            by_job[current] += value
    for row, why in dropped.items():
        context.log.leave_out(table.row_name(row), "keep_rows", why)
    machines = columns.roles.get("machine")
    # A job's name may stand on a line of its own, above its operations.
    for above, row in pairwise(table.rows):
        is_title = dropped.get(above) == "no times" and not (machines and machines[above].kind)
        if is_title and row not in dropped and not jobs[row].kind:
            raise jobs[row].error("the job has no name. Write it beside its first operation.")
    if len(dropped) == len(table.rows):
        raise InputError(NO_JOBS)
    return table.without(dropped)


def _names(
    columns: LongColumns, stage_of: Mapping[str, str], context: Context
) -> tuple[list[str], list[str], list[str]]:
    """Return each row's job, stage and machine; the machine is "" if none is named."""
    roles, machine = columns.roles, columns.roles.get("machine")
    written = list(filter(None, roles["stage"].names))
    # Without machines, a blank repeats the stage above only if the rows are grouped by stage.
    is_repeated = machine or len(set(written)) == len(written)
    jobs = _one_spelling(roles["job"].filled_down())
    stages = _one_spelling(roles["stage"].filled_down() if is_repeated else roles["stage"].names)
    for role, names in (("job", jobs), ("stage", stages)):
        if "" in names:
            raise list(roles[role])[names.index("")].error(f"the {role} has no name.")
    if machine:
        return jobs, stages, _one_spelling(machine.names)
    is_open = context.options.stage is None
    if is_open and (groups := stages_of_machines(columns, jobs, stages, stage_of, context)):
        return jobs, groups, stages
    return jobs, stages, [""] * len(jobs)


def _one_spelling(names: list[str]) -> list[str]:
    """Take "Cut" and "cut " for one name, spelt as it is first."""
    spellings: dict[str, str] = {}
    same = {n: spellings.setdefault(name_keys.same_name(n), n) for n in dict.fromkeys(names)}
    return [same[name] for name in names]


def _machines(entries: list[_Entry]) -> list[str]:
    return sorted({entry.machine for entry in entries} - {""}, key=name_keys.natural_key)


def _stage(
    name: str, entries: list[_Entry], columns: LongColumns, jobs: int, amounts: Amounts
) -> DraftStage:
    """Make a stage from its rows."""
    machines, timed, table = _machines(entries), columns.timed, columns.timed[0].table
    numbers = {machine: number for number, machine in enumerate(machines)}
    shape = (jobs, len(machines) or len(entries[0].times))
    times, setups = np.full(shape, np.nan), np.zeros(shape)
    seen: dict[tuple[int, str], int] = {}
    # A row without a machine is for all of them, and a machine's own row overrides it.
    for row, job, machine, time, setup in sorted(entries, key=lambda entry: entry.machine != ""):
        if (first := seen.setdefault((job, machine), row)) != row:
            problem = f"duplicate operation, as in row {table.row_key(first)}."
            raise columns.roles["stage"][row].error(f"{problem} A job passes each stage once.")
        where = numbers[machine] if machine else slice(None)
        times[job, where], setups[job, where] = time[0] if machine else time, setup
    for job, _ in zeros_among_times(times):
        row = next(entry.row for entry in entries if entry.job == job and 0 in entry.times)
        raise timed[0][row].error(ZERO_ON_MACHINE)
    if len(timed) > 1:
        able = np.flatnonzero((times > 0).any(axis=0)).tolist() or [0]
        times, setups = times[:, able], setups[:, able]
        machines = [words.split_unit(timed[place].heading)[0] for place in able]
    stage = DraftStage(name, times, machines, setup=setups)
    stage.pieces = words.pieces_timed(timed[0].heading, table.caption)
    if "machines" in columns.roles and not machines:
        rows = [entry.row for entry in entries]
        stage.count = _count(columns.roles["machines"].over(rows), amounts)
    return stage


def _count(column: Column, amounts: Amounts) -> int:
    """Read the number of machines on which the rows of a stage agree."""
    agreed = 0
    for cell in column:
        count = read_machine_count(cell, amounts)
        if count and agreed and count != agreed:
            raise cell.error(f"{count} machines, but this stage has {agreed} above.")
        agreed = agreed or count
    return agreed


def _one_for_each_job(column: Column, jobs: list[str]) -> Column:
    """Return a column with one row for each job, whose rows must agree."""
    places: dict[str, int] = {}
    for place, (job, cell) in enumerate(zip(jobs, column.cells, strict=True)):
        if cell.is_empty:
            continue
        first = column.cells[places.setdefault(job, place)]
        if first.text != cell.text and first.value != cell.value:
            raise column[column.rows[place]].error(
                f"job {shown(job)} has {shown(cell.text)} here but {shown(first.text)} in row "
                f"{column.table.row_key(column.rows[places[job]])}. Make them agree, or say "
                f"instance.ignore={column.key}."
            )
    rows = {job: column.rows[place] for job, place in places.items()}
    return column.over([rows.get(job, NO_ROW) for job in dict.fromkeys(jobs)])
