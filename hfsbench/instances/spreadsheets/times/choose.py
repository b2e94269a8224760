"""Which of a file's tables holds the processing times."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hfsbench.errors import InputError, suggest
from hfsbench.instances.spreadsheets.columns import JOB_FACTS, NAMING
from hfsbench.instances.spreadsheets.heading_rows import with_headings
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.instances.spreadsheets.setup_tables import is_between_jobs, is_setup_table
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.instances.spreadsheets.times.rows import describes_stages
from hfsbench.instances.spreadsheets.times.stage_sheets import sheets_are_stages
from hfsbench.tables import name_keys, words
from hfsbench.tables.cells import TIMES, filled
from hfsbench.tables.grid import Sheet, column_of, shown

_NO_TIMES = (*JOB_FACTS, *NAMING, "other", "total", "machines", "setup")
_SIDE_TITLES = (
    *("setup", "downtime", "breaks", "hours", "holidays", "tariff", "transport"),
    *("figure", "people", "records", "weight", "rate", "speed"),
)
_RANGE = re.compile(r"([A-Z]{1,3})([0-9]{1,7})[:-]([A-Z]{1,3})([0-9]{1,7})")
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
    """Return the table that the options name, or else the first that is full of times."""
    if options.sheet is not None:
        sheets = [find_sheet(sheets, options.sheet, "sheet")]
    else:
        sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets
    tables = [table for table in tables if table.sheet in sheets]
    hint = " If the times are elsewhere, say instance.sheet=NAME." if len(sheets) > 1 else ""
    for sheet in sheets:
        if sheet.too_long and (_is_about_jobs(sheet.name) or not any(map(_is_certain, tables))):
            raise InputError(f"Sheet {shown(sheet.name)}: {sheet.too_long}{hint}")
    if options.range is not None:
        if len(sheets) > 1:
            sheets = [choose_table(sheets, tables, replace(options, range=None)).sheet]
        return _in_range(sheets[0], options.range)
    if not tables:
        if any(sheet.rows for sheet in sheets):
            raise InputError("There is no table with jobs and times, only headings or text.")
        raise InputError("The file is empty.")
    are_setups = options.layout is None and all(map(is_between_jobs, tables))
    table = tables[0] if are_setups or len(tables) == 1 else _most_likely(tables)
    is_titled_setups = options.layout is None and words.mentions(_title(table), "setup")
    if are_setups or (is_titled_setups and is_between_jobs(table)):
        raise InputError(
            f"The only table with times, {table}, looks like setups between jobs. If it holds "
            "the processing times, say instance.layout=jobs_in_rows."
        )
    return table


def _most_likely(tables: list[Table]) -> Table:
    """Narrow the tables down step by step, and stop if another sheet has as good a claim."""
    sizes = {table: _size(table) for table in tables}
    tables = _prefer(tables, lambda table: sizes[table] > 0 and not is_setup_table(table))
    tables = _prefer(tables, lambda table: not _is_result(table))
    tables = _prefer(tables, lambda table: not _is_side_table(table))
    if any(table.starts_with("job") for table in tables):
        tables = _prefer(
            tables, lambda table: table.starts_with("job") or not _lists_machines(table)
        )
    if any(map(_is_certain, tables)):
        tables = _prefer(tables, _names_stages)
    largest = max(sizes[table] for table in tables)
    likely = _prefer(tables, lambda table: 3 * sizes[table] >= largest)
    likely = _prefer(_prefer(likely, _is_headed), _names_stages)
    best = _prefer(likely, lambda table: words.mentions(_title(table), "time"))
    best = _prefer(best, lambda table: _is_about_jobs(_title(table)))
    first = best[0]
    for other in likely:
        is_rival = other in best or _is_by_machine(first) or _is_by_machine(other)
        if is_rival and other.sheet is not first.sheet and _hold_the_same(first, other):
            raise InputError(
                f"Two sheets hold times for the same jobs or stages. Say which: {_option(first)} "
                f"or {_option(other)}. If it has a column for each machine, add the machines of "
                "each stage, as in 'instance.machines=[2,2,1]'."
            )
    return first


def _prefer(tables: list[Table], is_better: Callable[[Table], bool]) -> list[Table]:
    """Keep the better tables, or all if none is."""
    return list(filter(is_better, tables)) or tables


def _title(table: Table) -> str:
    return f"{table.sheet.name} {table.caption}"


def _is_about_jobs(title: str) -> bool:
    return words.mentions(title, "job", "time") and not words.mentions(title, *_SIDE_TITLES)


def _is_certain(table: Table) -> bool:
    """Tell whether the headings name jobs, and stages or their times."""
    columns = table.columns[:_SAMPLE]
    meanings = [column.meaning for column in columns]
    with_unit = [column for column in columns if column.meaning in ("", "process") and column.unit]
    is_wide = len(with_unit) + meanings.count("process") > 1
    is_long = "time" in meanings and not {"stage", "step", "machine"}.isdisjoint(meanings)
    return "job" in meanings and (is_wide or is_long) and not _is_side_table(table)


def _is_side_table(table: Table) -> bool:
    """Tell a table whose title or headings say that it holds something else than times."""
    topics = ("time", "job", "machine", "stage", "shop", "price", "other_unit")
    titles, headings = (table.sheet.name, table.caption), table.headings[:_SAMPLE]
    if any(words.is_about(title, *_SIDE_TITLES, beside=topics) for title in titles):
        return True
    ends = (any(words.says_only(h, end, "time") for h in headings) for end in ("begins", "ends"))
    return not table.starts_with("job") and all(ends)


def _lists_machines(table: Table) -> bool:
    return any(words.says_only(table.sheet.name, noun, "shop") for noun in ("machine", "machines"))


def _option(table: Table) -> str:
    """Spell the option that chooses a table's sheet."""
    name = table.sheet.name
    return "instance.sheet=" + (name if re.fullmatch(r"\w+", name, re.ASCII) else f"\"'{name}'\"")


def _in_range(sheet: Sheet, cells: str) -> Table:
    found = _RANGE.fullmatch(cells.upper().replace("$", ""))
    if not found:
        raise InputError(f"instance.range must be like C4:I9, not '{cells}'.")
    left, right = column_of(found[1]), column_of(found[3])
    inside = (row for row in sheet.rows if int(found[2]) <= row + 1 <= int(found[4]))
    rows = {row: places for row in inside if (places := filled(sheet.rows[row][left : right + 1]))}
    if not rows:
        raise InputError(f"instance.range: there is nothing in {cells}.")
    indices = {left + place for places in rows.values() for place in places}
    return with_headings(Table(sheet, tuple(rows), tuple(sorted(indices))))


def _size(table: Table) -> float:
    """Estimate how many cells could be processing times."""
    sample = table.rows[:_SAMPLE]
    rows = [cell.row for cell in table.first.over(sample) if not describes_stages(cell.text)]
    timed = sum(
        cell.kind in TIMES
        for column in table.columns[:_SAMPLE]
        if column.meaning not in _NO_TIMES and not describes_stages(column.heading)
        for cell in column.over(rows).cells
    )
    return timed * (len(table.rows) / len(sample))


def _is_headed(table: Table) -> bool:
    """Rule out a list of settings, which has one value to a label and no headings."""
    return bool(table.heading_rows) or len(table.columns) > 2


def _names_stages(table: Table) -> bool:
    """Tell whether a table's headings or labels are known words for stages or times."""
    names = [
        *table.headings[:_SAMPLE],
        *table.first.over(table.rows[:10]).names,
        table.sheet.name,
        table.caption,
    ]
    return _is_certain(table) or any(
        stem in ("m", "s") or words.mentions(stem, "process", "stage", "step", "machine", "time")
        for stem in (name_keys.stem(name) or name for name in names)
    )


def _is_result(table: Table) -> bool:
    """Tell a table of results or prices by its name, or by completion times that only ever grow."""
    is_named = words.mentions(_title(table), "result", "never", "power_kw", "rate")
    if is_named and not words.mentions(table.sheet.name, "time"):
        return True
    values = [[cell.value for cell in table.row(row)[1:]] for row in table.rows[:_SAMPLE]]
    matrix = np.clip(values, -1e15, 1e15)
    return matrix.size >= 9 and all((np.diff(matrix, axis=way) > 0).all() for way in (0, 1))


def _is_by_machine(table: Table) -> bool:
    name = table.sheet.name
    return words.says_only(name, "time", "machine") and words.mentions(name, "machine")


def _hold_the_same(first: Table, other: Table) -> bool:
    """Tell whether two tables give different times for the same stages or jobs."""
    if list(first.cells()) == list(other.cells()) or sheets_are_stages([first, other]):
        return False
    headings, others = (set(map(words.fold, table.headings[1:])) for table in (first, other))
    labels = set(first.first.names)
    are_stages = all(words.meaning_of(label) == "process" for label in labels)
    only_rows_match = labels == set(other.first.names) and not headings & others
    is_by_machine = _is_by_machine(first) or _is_by_machine(other)
    return headings == others or (only_rows_match and (are_stages or is_by_machine))
