"""Reading a shop from sheets, with a log of each decision."""

from dataclasses import replace

from hfsbench.errors import listing
from hfsbench.instances.spreadsheets.amounts import DAY_LENGTH, Amounts
from hfsbench.instances.spreadsheets.assemble import assemble
from hfsbench.instances.spreadsheets.blocks import find_tables
from hfsbench.instances.spreadsheets.columns import JOB_FACTS, column_named
from hfsbench.instances.spreadsheets.decisions import DecisionLog, ExplainedInstance
from hfsbench.instances.spreadsheets.draft import Context
from hfsbench.instances.spreadsheets.options import NONE, SheetOptions
from hfsbench.instances.spreadsheets.sides.job_lists import join_job_setups, join_jobs
from hfsbench.instances.spreadsheets.sides.machine_lists import join_machines, listed_stages
from hfsbench.instances.spreadsheets.sides.settings import NotedSettings
from hfsbench.instances.spreadsheets.sides.side_table import drop_ignored, side_tables
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.instances.spreadsheets.times.choose import choose_table, find_sheet
from hfsbench.instances.spreadsheets.times.layout import read_times, with_aligned_headings
from hfsbench.instances.spreadsheets.times.stage_sheets import join_stage_sheets, later_stages
from hfsbench.shop.calendar import Calendar
from hfsbench.shop.instance import Instance
from hfsbench.tables.grid import Sheet, shown

_MOST_LISTED = 30


def read_sheets(
    sheets: list[Sheet], name: str, options: SheetOptions, log: DecisionLog
) -> ExplainedInstance:
    """Read the shop that some sheets describe. ``log`` has the decisions that gave the sheets."""
    read = _read(sheets, name, options, DecisionLog(log), None)
    # The hours of a working day are known last, as shifts may name machines that the times bring.
    if read.instance.calendar and any(each.topic == DAY_LENGTH for each in read.decisions):
        return _read(sheets, name, options, DecisionLog(log), read.instance.calendar)
    return read


def _read(
    sheets: list[Sheet],
    name: str,
    options: SheetOptions,
    log: DecisionLog,
    calendar: Calendar | None,
) -> ExplainedInstance:
    tables = [table for sheet in sheets for table in find_tables(sheet)]
    main = choose_table(sheets, tables, options)
    others = [table for table in tables if not _overlap(table, main)]
    settings = NotedSettings(main, sheets, others)
    main = with_aligned_headings(main)
    later = [] if options.sheet or options.range else later_stages(main, others)
    all_sides = side_tables(main, [table for table in others if table not in later], log)
    if options.ignore:  # a name that the times lack may be in a side table
        elsewhere = [text for text in options.ignore if not column_named(main.columns, text)]
        found = drop_ignored(all_sides, elsewhere)
        options = replace(options, ignore=[text for text in options.ignore if text not in found])
    sides = [side for side in all_sides if not side.table.sheet.hidden]
    context = Context(options, log, Amounts(main, settings.about_times, options, log, calendar))

    if later:  # on a stage's own sheet, numbered columns are certain to be machines
        one_stage = replace(context, options=replace(options, machines=options.machines or 1))
        draft = read_times(main, listed_stages(sides), one_stage)
        draft = join_stage_sheets(draft, later, settings.about_times, context)
    else:
        draft = read_times(main, listed_stages(sides), context)
    join_jobs(draft, sides, context)
    join_job_setups(draft, sides, context)
    join_machines(draft, sides, context)
    for fact in JOB_FACTS:
        if (wanted := getattr(options, fact)) not in (None, NONE) and fact not in draft.facts:
            main.find_column(wanted, fact)
    if hidden := len(main.sheet.hidden_rows.intersection(main.rows)):
        log.record("Jobs", f"{hidden} hidden row(s) included", "ignore_rows")
    if options.setups is not None and options.setups != NONE:
        sheet = find_sheet(sheets, options.setups, "setups")
        sides += [side for side in all_sides if side.table.sheet is sheet and sheet.hidden]
        for side in sides:
            side.is_named_for_setups = side.table.sheet is sheet
    instance = assemble(name, draft, sides, settings.given, context)

    for unused in draft.unused.values():
        log.leave_out(*unused)
    for side in all_sides:
        if not settings.list_unused(side):
            side.list_unused()
    used = {table.sheet for table in (main, *tables)} | settings.sheets
    for sheet in sheets:
        if sheet not in used and (sheet.rows or sheet.too_long):
            log.leave_out(f"sheet {shown(sheet.name)}", "sheet", sheet.too_long)
    notes = (*_summary(instance, log), *instance.notes)
    return ExplainedInstance(replace(instance, notes=notes), tuple(log))


def _overlap(first: Table, second: Table) -> bool:
    if first.sheet is not second.sheet or set(first.indices).isdisjoint(second.indices):
        return False
    return not set(first.rows).isdisjoint(second.rows)


def _summary(instance: Instance, log: DecisionLog) -> list[str]:
    """Put the decisions in a line for what was read, and one for what was not."""
    brief = [decision for decision in log if decision.brief]
    table = next(decision.text for decision in brief if decision.topic == "Table")
    read = [decision.text for decision in brief if decision.topic not in ("Table", "Left out")]
    stages = listing((shown(name)[1:-1] for name in instance.stage_names), 12)
    job_count = "1 job" if instance.n_jobs == 1 else f"{instance.n_jobs} jobs"
    stage_count = "1 stage" if instance.n_stages == 1 else f"{instance.n_stages} stages"
    lines = [f"Read {job_count} and {stage_count} ({stages}) from {table}; {_joined(read)}."]
    left = [decision.text for decision in brief if decision.topic == "Left out"]
    if left:  # single rows come last, so that many of them hide no column or sheet
        lines.append(f"Left out: {_joined(sorted(left, key=lambda text: text[:4] == 'row '))}.")
    return lines


def _joined(texts: list[str]) -> str:
    rest = len(texts) - _MOST_LISTED
    more = f"; and {rest} more (see hfsbench inspect)" if rest > 0 else ""
    return "; ".join(texts[:_MOST_LISTED]) + more
