"""Reading the table of times in whichever layout it has."""

from collections.abc import Mapping
from dataclasses import replace

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.decisions import DecisionLog
from hfsbench.instances.spreadsheets.draft import Context, DraftShop
from hfsbench.instances.spreadsheets.heading_rows import transposed, with_headings
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.instances.spreadsheets.times.ambiguities import check_not_results
from hfsbench.instances.spreadsheets.times.long import read_long
from hfsbench.instances.spreadsheets.times.long_columns import long_columns
from hfsbench.instances.spreadsheets.times.orientation import has_jobs_in_rows
from hfsbench.instances.spreadsheets.times.wide import NO_JOBS, read_wide
from hfsbench.shop.limits import MAX_JOBS, check_limit
from hfsbench.tables import name_keys, words
from hfsbench.tables.cells import BLANK, Kind
from hfsbench.tables.grid import name_in


def read_times(table: Table, stage_of: Mapping[str, str], context: Context) -> DraftShop:
    """Read the jobs and stages. ``stage_of`` has the stage of the machines that the file lists."""
    options, log = context.options, context.log
    upright = table
    if options.header is not None and options.layout != "stages_in_rows":
        upright = with_headings(replace(table, rows=table.all_rows), options.header)
    if not upright.rows:
        raise InputError(NO_JOBS)
    check_not_results(upright, options)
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
    ignored = table.find_rows(options.ignore_rows, "ignore_rows")
    for row in sorted(ignored):
        log.leave_out(table.row_name(row), "ignore_rows")
    table = table.without(ignored)
    if not table.rows:
        raise InputError(NO_JOBS)
    if columns:
        return read_long(table, columns, stage_of, context)
    if len(table.rows) > 2 * MAX_JOBS:  # spares sorting them into jobs and totals
        check_limit(len(table.rows), MAX_JOBS, "jobs")
    return read_wide(table, stage_of, context)


def with_aligned_headings(table: Table) -> Table:
    """Move headings over their columns, on the sheet, where a text file has none for the first."""
    widths = table.sheet.widths
    if not widths or len(table.heading_rows) != 1 or table.indices[0] != 0:
        return table
    head, first = table.heading_rows[0], table.first.heading
    is_short = all(widths[row] == widths[head] + 1 == len(table.columns) for row in table.rows[:50])
    meaning, is_spaced = words.meaning_of(first), table.sheet.separator[0] == " "
    is_stage = meaning == "process" or (not meaning and (is_spaced or name_keys.stem(first)))
    if is_short and first and is_stage and table.first.content == "text":
        table.sheet.rows[head].insert(0, BLANK)
        widths[head] += 1
        return replace(table)  # its columns have cached the old headings
    return table


def _without_footnotes(table: Table, log: DecisionLog) -> Table:
    lone = [
        row
        for row in table.rows
        if [cell.kind for cell in table.row(row) if cell.kind] == [Kind.TEXT]
        and words.meaning_of(name_in(table.first[row])) != "process"
    ]
    for row in lone:
        log.leave_out(table.row_name(row), "", "no times")
    return table.without(lone) if len(lone) < len(table.rows) else table
