"""Reading a shop from sheets, with a log of each decision."""

from dataclasses import replace
from typing import NamedTuple

from hfsbench.errors import InputError, listing
from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.assemble import assemble
from hfsbench.instances.spreadsheets.blocks import find_tables, with_headings
from hfsbench.instances.spreadsheets.choose import choose_table, find_sheet, sheets_are_stages
from hfsbench.instances.spreadsheets.columns import FACTS, content
from hfsbench.instances.spreadsheets.draft import Decision, DecisionLog, Draft
from hfsbench.instances.spreadsheets.due_dates import noted_settings
from hfsbench.instances.spreadsheets.extras import join_jobs, join_stage_sheets, join_stages
from hfsbench.instances.spreadsheets.long import read_long
from hfsbench.instances.spreadsheets.long_columns import long_columns
from hfsbench.instances.spreadsheets.options import NONE, SheetOptions, find_column, find_rows
from hfsbench.instances.spreadsheets.orientation import has_jobs_in_rows, transposed
from hfsbench.instances.spreadsheets.setups import is_setup_table
from hfsbench.instances.spreadsheets.wide import read_wide
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_JOBS, MAX_STAGES, check_limit
from hfsbench.tables import words
from hfsbench.tables.cells import BLANK, TIMES, Kind, filled
from hfsbench.tables.grid import Sheet, Table, name_in, shown

_MOST_NOTES = 100


class Reading(NamedTuple):
    """An instance, and every decision that led to it."""

    instance: Instance
    decisions: tuple[Decision, ...] = ()


def read_sheets(sheets: list[Sheet], name: str, options: SheetOptions, log: DecisionLog) -> Reading:
    """Read the shop that some sheets describe."""
    tables = [table for sheet in sheets for table in find_tables(sheet)]
    main = choose_table(sheets, tables, options)
    others = [table for table in tables if not _overlap(table, main)]
    notes = _notes(main, sheets, others)
    _align_headings(main)
    amounts = Amounts(main, notes, options, log)
    draft = _read_times(main, amounts, options, log)
    alike = [table for table in others if _is_next_stage(main, table)]
    if options.sheet is None and options.range is None and sheets_are_stages([main, *alike]):
        check_limit(len(alike) + 1, MAX_STAGES, "stages")
        inner = replace(options, time_unit=amounts.unit, machines=None)  # type: ignore[arg-type]
        unsaid = DecisionLog()
        drafts = [read_wide(t, Amounts(t, notes, inner, unsaid), inner, unsaid) for t in alike]
        draft = join_stage_sheets([draft, *drafts], [t.sheet.name for t in (main, *alike)])
        log.record("Stages", "each sheet is a stage", "sheet")
        others = [table for table in others if table not in alike]

    setups = _setup_tables(sheets, others, options)
    for table in others:
        joined = table in setups or (
            not table.sheet.hidden
            and not is_setup_table(table)
            and (join_jobs(draft, table, options, log) or join_stages(draft, table, amounts, log))
        )
        if not joined and not _is_settings(table):
            log.leave_out(f"the table in {table}", "sheet, range")
    used = {table.sheet for table in (main, *tables)}
    for sheet in sheets:
        if sheet not in used and (sheet.rows or sheet.too_long):
            log.leave_out(f"sheet {shown(sheet.name)}", "sheet")
    for fact in FACTS:
        if (wanted := getattr(options, fact)) not in (None, NONE) and fact not in draft.facts:
            find_column(main, wanted, fact)
    if hidden := len(main.sheet.hidden_rows.intersection(main.rows)):
        log.record("Jobs", f"{hidden} hidden row(s) included", "ignore_rows")
    instance = assemble(name, draft, setups, notes, amounts, options, log)
    summary = _summary(instance, log)
    return Reading(replace(instance, notes=(*summary, *instance.notes)), tuple(log))


def _is_next_stage(main: Table, table: Table) -> bool:
    return (
        not table.sheet.hidden
        and sheets_are_stages([main, table])
        and table.heading(table.columns[0]) == main.heading(main.columns[0])
        and not is_setup_table(table)
        and words.meaning_of(table.sheet.name) in ("", "process")
    )


def _is_settings(table: Table) -> bool:
    """Tell whether each row is a note such as a start date, which is read with the notes."""
    lines = ("\t".join(map(name_in, table.row(row))) for row in table.all_rows)
    return len(table.columns) == 2 and all(noted_settings([line]) for line in lines)


def _overlap(first: Table, second: Table) -> bool:
    if first.sheet is not second.sheet or set(first.columns).isdisjoint(second.columns):
        return False
    return not set(first.rows).isdisjoint(second.rows)


def _align_headings(table: Table) -> None:
    """Move headings over their columns where a text file has none for the first."""
    widths = table.sheet.widths
    if not widths or len(table.heading_rows) != 1 or table.columns[0] != 0:
        return
    head, first = table.heading_rows[0], table.heading(0)
    short = all(widths[row] == widths[head] + 1 == len(table.columns) for row in table.rows[:50])
    said, is_spaced = words.meaning_of(first), table.sheet.separator[0] == " "
    is_stage = said == "process" or (not said and (is_spaced or words.stem(first)))
    if short and first and is_stage and content(table, 0) == "text":
        table.sheet.rows[head].insert(0, BLANK)
        widths[head] += 1


def _read_times(table: Table, amounts: Amounts, options: SheetOptions, log: DecisionLog) -> Draft:
    upright = table
    if options.header is not None and options.layout != "stages_in_rows":
        upright = with_headings(replace(table, rows=table.all_rows), options.header)
    if not upright.rows:
        raise InputError("The table has headings but no jobs.")
    columns = None if options.layout == "stages_in_rows" else long_columns(upright, options)
    if columns:
        table, layout = upright, "a row for each operation"
    elif options.layout == "jobs_in_rows" or (options.layout is None and has_jobs_in_rows(upright)):
        table, layout = upright, "a row for each job"
    else:
        table = transposed(_without_footnotes(table, log), options.header)
        layout = "a column for each job"
    log.record("Table", f"{table}, {layout}", "sheet, range, layout")
    line = "column" if table.transposed else "row"
    log.record("Headings", f"{len(table.heading_rows)} heading {line}(s)", "header", brief=False)
    for row in sorted(ignored := find_rows(table, options.ignore_rows, "ignore_rows")):
        log.leave_out(table.row_name(row), "ignore_rows")
    table = table.without(ignored)
    if not table.rows:
        raise InputError("The table has headings but no jobs.")
    if columns:
        return read_long(table, columns, amounts, options, log)
    if len(table.rows) > 2 * MAX_JOBS:  # spares sorting them into jobs and totals
        check_limit(len(table.rows), MAX_JOBS, "jobs")
    return read_wide(table, amounts, options, log)


def _without_footnotes(table: Table, log: DecisionLog) -> Table:
    lone = [
        row
        for row in table.rows
        if [cell.kind for cell in table.row(row) if cell.kind] == [Kind.TEXT]
        and words.meaning_of(name_in(table.row(row)[0])) != "process"
    ]
    for row in lone:
        log.leave_out(f"{table.row_name(row)}: no times")
    return table.without(lone) if len(lone) < len(table.rows) else table


def _notes(main: Table, sheets: list[Sheet], others: list[Table]) -> list[str]:
    """Return the short lines that stand outside the tables, with tabs between their cells."""
    notes: list[str] = []
    for sheet in sorted(sheets, key=lambda sheet: sheet is not main.sheet):
        tables = [t for t in (main, *others) if t.sheet is sheet]
        tables = [t for t in tables if t is main or len(t.columns) > 2 or is_setup_table(t)]
        if sheet is not main.sheet and (tables or sheet.hidden):
            continue
        taken: dict[int, list[range]] = {}  # the columns of each row that tables cover
        for table in tables:
            for row in table.all_rows:
                has_times = any(cell.kind in TIMES for cell in sheet.rows[row])
                if table is not main or row in table.heading_rows or has_times:
                    taken.setdefault(row, []).append(range(table.columns[0], table.columns[-1] + 1))
        for row, cells in sheet.rows.items():
            spans = taken.get(row, [])
            if len(notes) >= _MOST_NOTES or any(0 in s and len(cells) - 1 in s for s in spans):
                continue
            outside = [p for p in filled(cells[:300]) if not any(p in span for span in spans)]
            if 0 < len(outside) <= 6:
                notes.append("\t".join(name_in(cells[place]) for place in outside))
    return notes


def _setup_tables(sheets: list[Sheet], tables: list[Table], options: SheetOptions) -> list[Table]:
    if options.setups is None:
        found = [table for table in tables if not table.sheet.hidden and is_setup_table(table)]
        return [t for t in found if len(t.columns) > 2 or t.row(t.rows[0])[0].kind is not Kind.TEXT]
    if options.setups == NONE:
        return []
    sheet = find_sheet(sheets, options.setups, "setups")
    own = [table for table in tables if table.sheet is sheet]
    if not own:
        raise InputError(f"instance.setups: sheet {shown(sheet.name)} has no table of setups.")
    return list(filter(is_setup_table, own)) or own[:1]


def _summary(instance: Instance, log: DecisionLog) -> list[str]:
    """Put the decisions in a line for what was read, and one for what was not."""
    brief = [decision for decision in log if decision.brief]
    table = next(decision.text for decision in brief if decision.topic == "Table")
    read = [decision.text for decision in brief if decision.topic not in ("Table", "Left out")]
    stages = listing((shown(name)[1:-1] for name in instance.stage_names), 5)
    job_count = "1 job" if instance.n_jobs == 1 else f"{instance.n_jobs} jobs"
    stage_count = "1 stage" if instance.n_stages == 1 else f"{instance.n_stages} stages"
    lines = [f"Read {job_count} and {stage_count} ({stages}) from {table}; {'; '.join(read[:12])}."]
    if left := [decision.text for decision in brief if decision.topic == "Left out"]:
        more = f"; and {len(left) - 6} more (see hfsbench inspect)" if len(left) > 6 else ""
        lines.append(f"Left out: {'; '.join(left[:6])}{more}.")
    return lines
