"""Cutting a sheet into its tables."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby

from hfsbench.instances.spreadsheets.heading_rows import (
    SAMPLE,
    counts_machines,
    heads_by_number,
    is_label_word,
    with_headings,
)
from hfsbench.instances.spreadsheets.table import CellRow, Table
from hfsbench.shop.limits import check_limit
from hfsbench.tables import name_keys, words
from hfsbench.tables.cells import filled
from hfsbench.tables.grid import Sheet, name_in

_MOST_TABLES = 2_000
_MOST_NESTED = 3


def find_tables(sheet: Sheet) -> list[Table]:
    """Return the tables that hold values, from top to bottom and left to right."""
    width = max(map(len, sheet.rows.values()), default=0)
    whole = Table(sheet, tuple(sheet.rows), tuple(range(width)))
    tables: list[Table] = []
    titles: tuple[str, ...] = ()
    for count, block in enumerate(_blocks(whole, _MOST_NESTED)):
        check_limit(count, _MOST_TABLES, "tables and notes on a sheet")
        table = with_headings(block)
        has_values = any(table.row(row).n_values for row in table.rows[:SAMPLE])
        if has_values or (table.rows and table.heading_rows):
            tables.append(replace(table, captions=titles + table.captions))
            titles = ()
        else:  # a note, whose last line may be the next table's title
            titles = (block.row(block.rows[-1]).text,)
    return tables


def unbroken_runs(numbers: Iterable[int]) -> list[list[int]]:
    """Sort some numbers, and split them wherever one is skipped."""
    runs = groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0])
    return [[number for _, number in run] for _, run in runs]


def _blocks(area: Table, depth: int) -> Iterator[Table]:
    """Cut at empty rows and columns, unless the same table goes on beyond them."""
    sections: list[list[int]] = []
    for band in unbroken_runs(area.rows):
        if sections and _goes_on_below(area, sections[-1], band):
            sections[-1] += band
        else:
            sections.append(band)
            check_limit(len(sections) - 1, _MOST_TABLES, "tables and notes on a sheet")
    for rows in sections:
        parts = _side_by_side(replace(area, rows=tuple(rows)))
        for part in parts:
            yield from _blocks(part, depth - 1) if depth and len(parts) > 1 else [part]


def _goes_on_below(area: Table, above: list[int], band: list[int]) -> bool:
    """Tell whether the rows after an empty one belong to the table above."""
    before, after = list(map(area.row, above[-4:])), list(map(area.row, band[:6]))
    if max(row.n_filled for row in before) < min(2, len(area.indices)):
        return False
    shapes = [filled(area.row(row)) for row in above[-20:]]
    used = {place for shape in (*shapes[-4:], max(shapes, key=len)) for place in shape}
    left = min(used)
    stems = {name_keys.stem(name_in(row[left])) for row in before} - {None}
    if len(after) > 1 and not after[0].n_values:
        if after[0].n_filled > 1:
            # Printed lists repeat their headings; a second table repeats the jobs too.
            is_repeated = after[0] in map(area.row, above[:5])
            known = {area.at(row, area.indices[left]) for row in above[-500:]}
            are_new = known.isdisjoint(row[left] for row in after[1:])
            return is_repeated and are_new and name_keys.stem(after[1][left].text) in stems
        if words.mentions(after[0].label, "setup", "result"):
            return False
        after = after[1:]  # a subheading
    first = after[0]
    if not first.n_values:
        return False
    # A list of operations may go on under a job that was named further up.
    if not first[left].kind and filled(first) in shapes:
        return True
    if counts_machines(first) and len(band) <= 2:
        return len(used.intersection(filled(first))) > len(used) / 2  # 1, 2, 3 are counts
    if any(row.n_values for row in before) and heads_by_number(first, after[1:]):
        return False
    places = {place for row in after for place in filled(row)}
    if name_keys.stem(first.label) in stems - {""} and min(places) == left:
        return True
    if first.label.endswith(":") or any(row.n_filled > 2 and not row.n_values for row in after):
        return False
    shared = len(places & used)
    if len(used) > 2 and shared <= 2:
        return False
    return shared > len(used) / 2 and len(places - used) <= max(1, shared / 2)


def _side_by_side(section: Table) -> list[Table]:
    """Cut some rows into the tables that stand side by side in them."""
    rows, inside = {row: section.sheet.rows[row] for row in section.rows}, set(section.indices)
    used: set[int] = set()
    alone: set[int] = set()  # the columns of cells that have their row to themselves
    for cells in rows.values():
        if len(used) < len(inside):
            indices = inside.intersection(filled(cells))
            (used if len(indices) > 1 else alone).update(indices)
    # A title may stand over the gap between two tables.
    valued = {index for index in alone if any(section.at(row, index).is_value for row in rows)}
    used |= {index for index in alone if not used or index in valued or index < min(used)}
    runs = unbroken_runs(used)
    check_limit(len(runs), _MOST_TABLES, "tables and notes on a sheet")
    parts: list[Table] = []
    for run in runs:
        own = tuple(row for row in rows if any(c.kind for c in rows[row][run[0] : run[-1] + 1]))
        part = replace(section, rows=own, indices=tuple(run))
        if parts and _goes_on_beside(parts[-1], part):
            left = parts.pop()
            joined = tuple(sorted({*left.rows, *own}))
            part = replace(part, rows=joined, indices=left.indices + part.indices)
        parts.append(part)
    return parts


def _goes_on_beside(left: Table, right: Table) -> bool:
    """Tell whether the columns after an empty one belong to the table on the left."""
    if len(left.indices) == 1:
        return len(set(left.rows) & set(right.rows)) >= max(len(left.rows), len(right.rows)) / 2
    left = with_headings(left)
    if not left.rows:
        return False
    top, sample = (left.heading_rows or left.rows[:1])[-1], left.rows[:SAMPLE]
    if {*left.heading_rows, top}.isdisjoint(right.rows) or right.rows[-1] > left.rows[-1] + 1:
        return False
    headings = [words.fold(cell.text) for cell in right.row(top) if cell.is_text]
    known = {words.fold(cell.text) for cell in left.row(top)}
    if left.heading_rows and sum(heading in known for heading in headings) > len(headings) / 2:
        return False
    first = CellRow(right.first.over(sample).cells)
    if len(right.indices) == 1 or first.n_values >= first.n_filled / 2:
        return True
    # Its first column holds words: remarks on the left table's rows, or labels of its own.
    has_times = any(cell.is_value for row in sample for cell in left.row(row)[1:])
    repeats_labels, corner = set(left.first.over(sample).cells) & set(first), right.first[top]
    if has_times and (repeats_labels or is_label_word(corner) or not corner.kind):
        return False
    return first.n_filled >= len(first) - 1 and not first[0].text.rstrip().endswith(":")
