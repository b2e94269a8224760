"""Reading a table with a row for each job and a column for each stage or machine."""

import re
from collections.abc import Mapping
from itertools import repeat

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.instances.spreadsheets.amounts import ZERO_ON_MACHINE, Amounts, zeros_among_times
from hfsbench.instances.spreadsheets.columns import JOB_FACTS, NAMING, Column
from hfsbench.instances.spreadsheets.decisions import DecisionLog
from hfsbench.instances.spreadsheets.draft import Context, DraftShop, DraftStage
from hfsbench.instances.spreadsheets.job_columns import job_names, unused_column
from hfsbench.instances.spreadsheets.machine_facts import FactCell, obstacle, read_facts
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.instances.spreadsheets.times.ambiguities import (
    check_are_times,
    check_can_be_read,
    check_departments,
    check_estimates,
    check_numbered_stages,
    check_routes,
    check_widths,
)
from hfsbench.instances.spreadsheets.times.classify import classify_columns
from hfsbench.instances.spreadsheets.times.headings import (
    group_columns,
    stage_and_machine,
)
from hfsbench.instances.spreadsheets.times.roles import Roles
from hfsbench.instances.spreadsheets.times.rows import classify_rows
from hfsbench.shop.limits import MAX_JOBS, MAX_MACHINES_PER_STAGE, MAX_STAGES, check_limit
from hfsbench.tables import words
from hfsbench.tables.grid import shown

NO_JOBS = "The table has headings but no jobs."
_COUNTED = re.compile(
    r"(.+?)(?:\s*[(\[]\s*[x×]?\s*(\d{1,3})\s*[x×]?\s*([^\d)\]]*)[)\]]|\s+[x×]\s?(\d{1,3}))",
    re.DOTALL,
)


def read_wide(table: Table, stage_of: Mapping[str, str], context: Context) -> DraftShop:
    """Read the jobs and stages. ``stage_of`` has the stage of the machines that the file lists."""
    options, log, amounts = context.options, context.log, context.amounts
    if options.stages is None and options.machines is None:
        _check_width(table)
    table, fact_rows = classify_rows(table, context)
    check_limit(len(table.rows), MAX_JOBS, "jobs")
    if not table.rows:
        raise InputError(NO_JOBS)
    roles = classify_columns(table, fact_rows.get("machines"), context)
    timed = [table.find_column(name, "stages") for name in options.stages or ()]
    timed = timed or roles.having("stage")
    if not timed:
        raise InputError(
            f"No column of {table} holds times. Name them, as in instance.stages=[B,C]."
        )
    facts = {fact: column.unmerged() for fact in JOB_FACTS for column in roles.having(fact)}
    check_widths(table, timed, list(facts.values()))
    check_can_be_read(timed, options)
    amounts.choose_unit(timed, roles.having("setup"))
    naming = roles.having("job") if options.job is not None else _naming_columns(roles)
    draft = DraftShop(job_names(table, naming), [], timed, facts)
    _record_names(naming, log)

    groups = group_columns(timed, stage_of, options)
    check_limit(len(groups), MAX_STAGES, "stages")
    if options.stages is None:
        check_are_times(timed)
        check_routes(roles.having("label", "unused"))
        is_open = options.machines is None and "machines" not in fact_rows
        if is_open and not stage_of:
            check_departments(groups)
            check_estimates(timed)
            if shared := [shown(name) for name in groups if len(groups[name]) > 1]:
                text = f"a job takes only one of the times under {listing(shared, 3)}"
                log.record("Machines", f"{text}, as they are parallel machines", "stages")
        if is_open and len(groups) == len(timed):
            check_numbered_stages(list(groups), log)
    columns_of = {_stage(name, groups[name], amounts): list(groups[name]) for name in groups}
    draft.stages = list(columns_of)
    for field, row in fact_rows.items():
        _read_fact_row(table, row, field, columns_of, context)
    for column in roles.having("setup"):
        _add_setups(draft.stages, column, context)

    for column in table.columns:
        role = roles[column]
        is_read = role in ("stage", "setup") or column in amounts.unit_columns or [column] == naming
        if is_read or (role == "empty" and not column.heading):
            continue
        if column in naming or role in JOB_FACTS:
            draft.add_column(column)
        elif role in ("totals", "empty"):
            log.leave_out(*unused_column(column, role, options))
        else:
            draft.add_column(column, unused_column(column, role, options))
    return draft


def _check_width(table: Table) -> None:
    """Refuse far too many stages from the headings alone, before any cell is looked at."""
    if len(table.columns) > 3 * MAX_STAGES:
        stages = {stage for stage, _ in stage_and_machine(table.columns[1:])}
        if len(stages) > 3 * MAX_STAGES:
            check_limit(len(stages), MAX_STAGES, "stages")


def _naming_columns(roles: Roles) -> list[Column]:
    """Choose the column, or two, that tell the jobs apart."""

    def rank(column: Column) -> int:
        return {"job": 0, "other": 3}.get(column.meaning, 1 if column.content == "text" else 2)

    def are_distinct(columns: list[Column]) -> bool:
        names = list(zip(*(column.names for column in columns), strict=True))
        return len(set(names)) == len(names) and all(map(any, names))

    # Words after the times are remarks, unless their heading says otherwise.
    first_time, worded = roles.having("stage")[0], roles.having("label")
    labels = [column for column in worded if column < first_time or column.meaning in NAMING]
    labels = sorted(labels or [c for c in worded if rank(c) < 3 and are_distinct([c])], key=rank)[
        :8
    ]
    best = [column for column in labels if rank(column) == rank(labels[0])]
    choices = [[c] for c in best] + [sorted([best[0], c]) for c in labels[1:] if rank(c) < 3]
    fallback = [column for column in best[:1] if rank(column) < 3]
    return next(filter(are_distinct, choices), fallback)


def _record_names(naming: list[Column], log: DecisionLog) -> None:
    """Say where the jobs' names are from; a run says so only if that is in doubt."""
    are_numbers = len(naming) == 1 and naming[0].content == "numbers"
    text = f"job {'numbers' if are_numbers else 'names'} from {' and '.join(map(str, naming))}"
    if len(naming) > 1:
        text += " (if each row is an operation: instance.layout=long)"
    is_doubtful = are_numbers or len(naming) > 1
    log.record("Jobs", text if naming else "jobs numbered J1, J2, …", "job", brief=is_doubtful)


def _stage(name: str, machines: dict[Column, str], amounts: Amounts) -> DraftStage:
    columns, table = list(machines), min(machines).table
    check_limit(len(columns), MAX_MACHINES_PER_STAGE, "machines in a stage")
    times = np.hstack([amounts.times(column, lists=len(columns) == 1) for column in columns])
    for job, machine in zeros_among_times(times):
        raise columns[machine][table.rows[job]].error(ZERO_ON_MACHINE)
    are_named = all(machines.values()) and len(columns) == times.shape[1]
    stage = DraftStage(name, times, list(machines.values()) if are_named else [])
    stage.pieces = words.pieces_timed(min(columns).heading, min(columns).group, table.caption)
    counted = _COUNTED.fullmatch(name) if len(name) < 200 else None
    if counted and not stage.count:
        # "Cut (2 machines)" and "Cut x2" count, but a bare "Coat (2)" may be the second coat.
        word, has_times_sign = counted[3], re.search("[x×]", name[counted.end(1) :])
        has_noun = words.mentions(word or "", "machine", "machines", "stage", "equipment")
        if has_noun or (has_times_sign and not word):
            stage.name, stage.count, stage.machines = counted[1], int(counted[2] or counted[4]), []
    return stage


def _read_fact_row(
    table: Table, row: int, field: str, columns_of: dict[DraftStage, list[Column]], context: Context
) -> None:
    """Read a row that holds a fact about each stage or machine."""
    label = next((cell.text for cell in table.row(row) if cell.is_text), "")
    if why := obstacle(field, label, context):
        context.log.leave_out(table.row_name(row), *why)
        return
    cells: list[FactCell] = []
    for stage, columns in columns_of.items():
        machines = stage.machines if len(columns) > 1 and stage.machines else repeat("")
        if len(columns) == 1 or field != "machines":
            cells += zip(repeat(stage), machines, (column[row] for column in columns), strict=False)
    read_facts(field, label, cells, table.row_name(row), context, strict=field == "machines")


def _add_setups(stages: list[DraftStage], column: Column, context: Context) -> None:
    """Add a column such as "Setup cut" to its stage."""
    heading = f"{column.group} {column.heading}"
    owners = [stage for stage in stages if words.contains_name(heading, stage.name)]
    if not owners and (number := re.findall(r"\d+", column.heading)):  # "Setup 2" is for "P2"
        owners = [stage for stage in stages if re.findall(r"\d+", stage.name) == number]
    if len(owners) != 1:
        context.log.leave_out(column, "stages", "it names no one stage")
    elif np.any(owners[0].setup):
        context.log.leave_out(column, "ignore", "an earlier column has that stage's setups")
    else:
        owners[0].setup = np.nan_to_num(context.amounts.times(column))
        context.log.record("Setups", f"{column} added to the times", "ignore")
