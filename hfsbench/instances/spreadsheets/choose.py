"""Which of a file's tables holds the processing times."""

import re
from dataclasses import replace

import numpy as np

from hfsbench.errors import InputError, suggest
from hfsbench.instances.spreadsheets.blocks import with_headings
from hfsbench.instances.spreadsheets.columns import FACTS, meaning
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.instances.spreadsheets.rows import stage_field
from hfsbench.instances.spreadsheets.setups import is_between_jobs, is_setup_table
from hfsbench.tables import words
from hfsbench.tables.cells import Kind
from hfsbench.tables.grid import MAX_COLUMNS, Sheet, Table, column_of, name_in, shown

_NO_TIMES = (*FACTS, "other", "total", "job", "id", "name", "machines", "setup")
_SAMPLE = 300


def find_sheet(sheets: list[Sheet], wanted: str, option: str) -> Sheet:
    """Find the sheet that an option names, or numbers from 1."""
    for sheet in sheets:
        if words.fold(sheet.name) == words.fold(wanted):
            return sheet
    if re.fullmatch("[0-9]{1,5}", wanted) and 1 <= int(wanted) <= len(sheets):
        return sheets[int(wanted) - 1]
    hint = suggest(wanted, [sheet.name for sheet in sheets if sheet.name])
    raise InputError(f"instance.{option}: there is no sheet '{wanted}'. {hint}")


def choose_table(sheets: list[Sheet], tables: list[Table], options: SheetOptions) -> Table:
    """Return the first table that is full of times, unless another sheet has as good a claim."""
    if options.sheet is not None:
        sheets = [find_sheet(sheets, options.sheet, "sheet")]
    else:
        sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets
    for sheet in sheets:
        if sheet.too_long:
            hint = (
                " If the times are elsewhere, say instance.sheet=NAME." if len(sheets) > 1 else ""
            )
            raise InputError(f"Sheet {shown(sheet.name)}: {sheet.too_long}{hint}")
    tables = [table for table in tables if table.sheet in sheets]
    if options.range is not None:
        sheet = (
            sheets[0]
            if len(sheets) == 1
            else choose_table(sheets, tables, replace(options, range=None)).sheet
        )
        return _in_range(sheet, options.range)
    if not tables:
        if any(sheet.rows for sheet in sheets):
            raise InputError("There is no table with jobs and times, only headings or text.")
        raise InputError("The file is empty.")
    if options.layout is None and all(map(is_between_jobs, tables)):
        raise InputError(
            f"The only table, {tables[0]}, looks like setups between jobs. If it holds the "
            "times, say instance.layout=jobs_in_rows."
        )
    sizes = {table: _size(table) for table in tables}
    plain = [table for table in tables if sizes[table] and not is_setup_table(table)] or tables
    plain = [table for table in plain if not _is_result(table)] or plain
    largest = max(sizes[table] for table in plain)
    likely = [table for table in plain if 3 * sizes[table] >= largest]
    likely = [table for table in likely if _is_headed(table)] or likely
    likely = [table for table in likely if _names_stages(table)] or likely
    named = [
        t for t in likely if words.mentions(f"{t.sheet.name} {' '.join(t.captions[-1:])}", "time")
    ]
    first = (named or likely)[0]
    for other in named or likely:
        if other.sheet is not first.sheet and _rivals(first, other):
            one, two = (f"instance.sheet={_as_typed(table.sheet.name)}" for table in (first, other))
            raise InputError(
                f"Two sheets hold times for the same stages. Say which: {one} or {two}."
            )
    return first


def _as_typed(name: str) -> str:
    return name if re.fullmatch(r"\w+", name, re.ASCII) else f"\"'{name}'\""


def _in_range(sheet: Sheet, cells: str) -> Table:
    found = re.fullmatch(
        r"([A-Z]{1,3})([0-9]{1,7})[:-]([A-Z]{1,3})([0-9]{1,7})", cells.upper().replace("$", "")
    )
    if not found:
        raise InputError(f"instance.range must be like C4:I9, not '{cells}'.")
    left, right = column_of(found[1]), min(column_of(found[3]), MAX_COLUMNS)
    rows = [
        r
        for r, own in sheet.rows.items()
        if int(found[2]) <= r + 1 <= int(found[4]) and any(c.kind for c in own[left : right + 1])
    ]
    columns = {
        left + p
        for r in rows
        for p, cell in enumerate(sheet.rows[r][left : right + 1])
        if cell.kind
    }
    if not rows:
        raise InputError(f"instance.range: there is nothing in {cells}.")
    return with_headings(Table(sheet, tuple(rows), tuple(sorted(columns))))


def _size(table: Table) -> float:
    """Estimate how many cells could be processing times."""
    sample = replace(table, rows=table.rows[:_SAMPLE])
    share = len(table.rows) / len(sample.rows)
    sample = sample.without(
        row for row in sample.rows if stage_field(table.at(row, table.columns[0]).text)
    )
    columns = [
        c
        for c in table.columns[:_SAMPLE]
        if meaning(table, c) not in _NO_TIMES and not stage_field(table.heading(c))
    ]
    timed = sum(
        cell.kind in (Kind.NUMBER, Kind.CLOCK, Kind.LIST, Kind.ERROR)
        for c in columns
        for cell in sample.column(c)
    )
    return timed * share


def _is_headed(table: Table) -> bool:
    """Rule out a list of settings, which has one value to a label and no headings."""
    return bool(table.heading_rows) or len(table.columns) > 2


def _names_stages(table: Table) -> bool:
    """Tell whether a table's headings or labels are known words for stages or times."""
    names = [table.heading(column) for column in table.columns[:_SAMPLE]]
    names += [table.at(row, table.columns[0]).text for row in table.rows[:10]]
    stems = [words.stem(name) or name for name in (*names, table.sheet.name, *table.captions[-1:])]
    return any(
        stem in ("m", "s") or words.mentions(stem, "process", "stage", "step", "machine", "time")
        for stem in stems
    )


def _is_result(table: Table) -> bool:
    """Tell a table of results or prices by its name, or by completion times that only ever grow."""
    if words.mentions(
        " ".join([table.sheet.name, *table.captions[-1:]]), "result", "never", "power_kw", "rate"
    ) and not words.mentions(table.sheet.name, "time"):
        return True
    values = np.array([[cell.value for cell in table.row(row)[1:]] for row in table.rows[:_SAMPLE]])
    values = np.clip(values, -1e15, 1e15)
    return values.size >= 9 and bool(
        (np.diff(values, axis=0) > 0).all() and (np.diff(values) > 0).all()
    )


def _rivals(first: Table, other: Table) -> bool:
    def headings(table: Table) -> set[str]:
        return {words.fold(table.heading(column)) for column in table.columns[1:]}

    def labels(table: Table) -> set[str]:
        return {name_in(cell) for cell in table.column(table.columns[0])}

    if [first.row(row) for row in first.rows] == [other.row(row) for row in other.rows]:
        return False
    if sheets_are_stages([first, other]):
        return False
    same_stages = headings(first) == headings(other)
    return same_stages or (
        labels(first) == labels(other)
        and not headings(first) & headings(other)
        and all(words.meaning_of(x) == "process" for x in labels(first))
    )


def sheets_are_stages(tables: list[Table]) -> bool:
    """Tell whether each table is a sheet of its own, named after a stage."""
    names = [table.sheet.name for table in tables]
    series = words.common_stem(names) or ""
    named = words.meaning_of(series) in ("stage", "step", "machine") or series in ("s", "m")
    worded = 2 * sum(words.meaning_of(name) == "process" for name in names) >= len(names)
    one_time = (
        all([meaning(t, c) for c in t.columns[1:]] == ["time"] for t in tables) and not series
    )
    headed = all(
        t.heading_rows
        and meaning(t, t.columns[0]) in ("job", "id", "name", "")
        and not any(meaning(t, c) in ("process", "stage", "step") for c in t.columns)
        for t in tables
    )
    return len(set(names)) == len(names) > 1 and headed and (named or worded or one_time)
