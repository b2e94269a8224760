"""Workbooks with a sheet for each stage."""

from dataclasses import replace

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.amounts import DAY_LENGTH, Amounts
from hfsbench.instances.spreadsheets.columns import NAMING
from hfsbench.instances.spreadsheets.decisions import DecisionLog
from hfsbench.instances.spreadsheets.draft import Context, DraftShop, DraftStage
from hfsbench.instances.spreadsheets.machine_facts import topic_of
from hfsbench.instances.spreadsheets.setup_tables import is_setup_table
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.instances.spreadsheets.times.wide import read_wide
from hfsbench.shop.fields import STAGE_FIELDS
from hfsbench.shop.limits import MAX_JOBS, MAX_STAGES, check_limit
from hfsbench.tables import name_keys, words
from hfsbench.tables.grid import shown


def sheets_are_stages(tables: list[Table]) -> bool:
    """Tell whether each table is a sheet of its own, named after a stage."""
    names = [table.sheet.name for table in tables]
    if not (len(set(names)) == len(names) > 1 and all(map(_may_be_one_stage, tables))):
        return False
    series = name_keys.common_stem(names) or ""
    are_numbered = words.meaning_of(series) in ("stage", "step", "machine") or series in ("s", "m")
    are_named = 2 * sum(words.meaning_of(name) == "process" for name in names) >= len(names)
    have_one_time = all([c.meaning for c in table.columns[1:]] == ["time"] for table in tables)
    return are_numbered or are_named or (have_one_time and not series)


def _may_be_one_stage(table: Table) -> bool:
    has_stages = any(column.meaning in ("process", "stage", "step") for column in table.columns)
    return bool(table.heading_rows) and table.first.meaning in ("", *NAMING) and not has_stages


def later_stages(main: Table, others: list[Table]) -> list[Table]:
    """Return the tables that are laid out like the first stage's, each on a sheet of its own."""
    alike = [
        table
        for table in others
        if not table.sheet.hidden
        and sheets_are_stages([main, table])
        and table.first.heading == main.first.heading
        and not is_setup_table(table)
        and words.meaning_of(table.sheet.name) in ("", "process")
    ]
    return alike if sheets_are_stages([main, *alike]) else []


def join_stage_sheets(
    first: DraftShop, tables: list[Table], notes: list[str], context: Context
) -> DraftShop:
    """Add the later sheets to the first. Each is one stage, whose columns are its machines."""
    check_limit(len(tables) + 1, MAX_STAGES, "stages")
    context.log.record("Stages", "each sheet is a stage", "sheet")
    drafts = [first, *(_read_sheet(table, notes, context) for table in tables)]
    jobs = list(dict.fromkeys(job for draft in drafts for job in draft.jobs))
    check_limit(len(jobs), MAX_JOBS, "jobs")
    numbers, stages = {job: number for number, job in enumerate(jobs)}, []
    for draft in drafts:
        stage, rows = _as_one_stage(draft, context.log), [numbers[job] for job in draft.jobs]
        shape = len(jobs), stage.times.shape[1]
        times, setup = np.full(shape, np.nan), np.zeros(shape)
        times[rows], setup[rows] = stage.times, stage.setup
        stages.append(replace(stage, times=times, setup=setup))
    first.reorder_columns([job if job < len(first.jobs) else None for job in range(len(jobs))])
    return replace(first, jobs=jobs, stages=stages)


def _read_sheet(table: Table, notes: list[str], context: Context) -> DraftShop:
    """Read a later sheet, and log only those decisions that are about it alone."""
    options = replace(context.options, machines=1, time_unit=context.amounts.unit)  # type: ignore[arg-type]
    log, where = DecisionLog(), f"on sheet {shown(table.sheet.name)}"
    amounts = Amounts(table, notes, options, log, context.amounts.calendar)
    draft = read_wide(table, {}, Context(options, log, amounts))
    topics = {topic_of(field) for stage in draft.stages for field, _ in stage.facts}
    for column in draft.columns.values():
        log.leave_out(column)
    for decision in log:
        if decision.topic == DAY_LENGTH:
            context.log.record(*decision[:3])
        elif decision.topic.lower() in ("setups", "left out", *topics):
            context.log.record(decision.topic, f"{where}, {decision.text}")
    return draft


def _as_one_stage(draft: DraftShop, log: DecisionLog) -> DraftStage:
    """Join the columns of one sheet, each of which was read as a stage."""
    name = draft.timed[0].table.sheet.name
    columns = [each for each in draft.stages if not words.says_only(each.name, "setup", "time")]
    columns = columns or draft.stages
    if len({column.pieces for column in columns}) > 1:
        raise InputError(f"The times on sheet {shown(name)} must all be for as many pieces.")
    times = np.hstack([column.times for column in columns])
    setup = np.hstack([np.broadcast_to(column.setup, column.times.shape) for column in columns])
    for other in draft.stages:
        if other not in columns:
            setup = setup + np.nan_to_num(other.times)
            text = f"column {shown(other.name)} of sheet {shown(name)} added to the times"
            log.record("Setups", text, "ignore")
    stage = DraftStage(name, times, [], columns[0].count, columns[0].pieces, setup)
    if len(columns) == times.shape[1] > 1:
        stage.machines = [column.name for column in columns]
    for column in columns:
        for (field, _), value in column.facts.items():
            is_of_machine = stage.machines and field not in STAGE_FIELDS
            stage.facts[field, column.name if is_of_machine else ""] = value
    return stage
