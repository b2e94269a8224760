"""Finding the tables on a sheet, and the headings of each."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from statistics import median

from hfsbench.instances.spreadsheets.table import Table
from hfsbench.shop.limits import check_limit
from hfsbench.tables import words
from hfsbench.tables.cells import Cell, filled
from hfsbench.tables.grid import Sheet, name_in

_SAMPLE = 60  # rows that show a table's shape
_MOST_TABLES = 2_000
_LABEL_WORDS = ("job", "stage", "step", "machine", "id", "name")


def find_tables(sheet: Sheet) -> list[Table]:
    """Return the tables that hold values, from top to bottom and left to right."""
    width = max(map(len, sheet.rows.values()), default=0)
    tables: list[Table] = []
    titles: tuple[str, ...] = ()
    for count, piece in enumerate(_pieces(Table(sheet, tuple(sheet.rows), tuple(range(width))), 3)):
        check_limit(count, _MOST_TABLES, "tables and notes on a sheet")
        table = with_headings(piece)
        has_values = any(_count_values(table.row(row)) for row in table.rows[:_SAMPLE])
        if has_values or (table.rows and table.heading_rows):
            tables.append(replace(table, captions=(*titles, *table.captions)))
            titles = ()
        else:
            titles = (_line(piece.row(piece.rows[-1])),)
    return tables


def _count_values(cells: Sequence[Cell]) -> int:
    return sum(cell.is_value for cell in cells)


def _line(cells: Sequence[Cell]) -> str:
    return " ".join(name_in(cell) for cell in cells if cell.kind)


def _label(cells: Sequence[Cell]) -> str:
    return next((name_in(cell) for cell in cells if cell.kind), "")


def _is_label_word(cell: Cell) -> bool:
    return words.meaning_of(cell.text) in _LABEL_WORDS


def _counts_machines(cells: Sequence[Cell]) -> bool:
    label = _label(cells)
    return words.meaning_of(label) == "machines" or words.says_only(label, "people", "counting")


def unbroken_runs(numbers: Iterable[int]) -> list[list[int]]:
    """Sort some numbers, and split them wherever one is skipped."""
    runs = groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0])
    return [[number for _, number in run] for _, run in runs]


def _pieces(area: Table, depth: int) -> Iterator[Table]:
    """Cut at empty rows and columns, unless the same table goes on beyond them."""
    for section in _sections(area):
        parts = _side_by_side(section)
        for part in parts:
            yield from _pieces(part, depth - 1) if depth and len(parts) > 1 else [part]


def _sections(area: Table) -> Iterator[Table]:
    """Cut an area into the tables and notes that stand one above another."""
    rows: list[int] = []
    for band in unbroken_runs(area.rows):
        if rows and not _goes_on(area, rows, band):
            yield replace(area, rows=tuple(rows))
            rows = []
        rows += band
    if rows:
        yield replace(area, rows=tuple(rows))


def _goes_on(area: Table, above: list[int], band: list[int]) -> bool:
    """Tell whether the rows after an empty one belong to the table above."""
    before = [area.row(row) for row in above[-4:]]
    after = [area.row(row) for row in band[:6]]
    shapes = [filled(area.row(row)) for row in above[-20:]]
    used = {place for shape in (*shapes[-4:], max(shapes, key=len)) for place in shape}
    if max(len(filled(cells)) for cells in before) < min(2, len(area.indices)):
        return False
    labels = {name_in(cells[min(used)]) for cells in before}
    if len(after) > 1 and not _count_values(after[0]) and len(filled(after[0])) > 1:
        # Printed lists repeat their headings; a second table repeats the jobs too.
        repeated = any(after[0] == area.row(row) for row in above[:5])
        known = {area.at(row, area.indices[min(used)]) for row in above[-500:]}
        stems = {words.stem(label) for label in labels} - {None}
        own = [cells[min(used)] for cells in after[1:]]
        return repeated and not known & set(own) and words.stem(own[0].text) in stems
    if len(after) > 1 and len(filled(after[0])) == 1 and not _count_values(after[0]):
        if words.mentions(_label(after[0]), "setup", "result"):
            return False
        after = after[1:]  # a subheading
    if not _count_values(after[0]):
        return False
    # A list of operations may go on under a job that was named further up.
    if not after[0][min(used)].kind and filled(after[0]) in shapes:
        return True
    if _counts_machines(after[0]) and len(band) <= 2:
        return len(used.intersection(filled(after[0]))) > len(used) / 2  # 1, 2, 3 are counts
    if any(map(_count_values, before)) and _heads_by_number(after[0], after[1:]):
        return False
    stem = words.stem(_label(after[0]))
    own_places = {place for cells in after for place in filled(cells)}
    if stem and stem in map(words.stem, labels) and min(own_places) == min(used):
        return True
    if _label(after[0]).endswith(":") or any(
        len(filled(c)) > 2 and not _count_values(c) for c in after
    ):
        return False
    shared = len(own_places & used)
    if len(used) > 2 and shared <= 2:
        return False
    return shared > len(used) / 2 and len(own_places - used) <= max(1, shared / 2)


def _side_by_side(section: Table) -> list[Table]:
    """Cut some rows into the tables that stand side by side in them."""
    rows = [(row, section.sheet.rows[row]) for row in section.rows]
    inside = set(section.indices)
    used: set[int] = set()
    alone: set[int] = set()
    for _, cells in rows:
        if len(used) < len(inside):
            places = inside.intersection(filled(cells))
            (used if len(places) > 1 else alone).update(places)
    # A title may stand over the gap between two tables.
    valued = {i for i in alone if any(section.at(row, i).is_value for row in section.rows)}
    used |= {index for index in alone if not used or index in valued or index < min(used)}
    runs = unbroken_runs(used)
    check_limit(len(runs), _MOST_TABLES, "tables and notes on a sheet")
    parts: list[Table] = []
    for run in runs:
        own = tuple(r for r, cells in rows if any(c.kind for c in cells[run[0] : run[-1] + 1]))
        part = replace(section, rows=own, indices=tuple(run))
        if parts and _extends(parts[-1], part):
            joined = sorted({*parts[-1].rows, *own})
            parts[-1] = replace(part, rows=tuple(joined), indices=parts[-1].indices + part.indices)
        else:
            parts.append(part)
    return parts


def _extends(left: Table, right: Table) -> bool:
    """Tell whether the columns after an empty one belong to the table on the left."""
    if len(left.indices) == 1:
        return len(set(left.rows) & set(right.rows)) >= max(len(left.rows), len(right.rows)) / 2
    left = with_headings(left)
    if not left.rows:
        return False
    top = left.heading_rows[-1] if left.heading_rows else left.rows[0]
    if not (set(right.rows) & {*left.heading_rows, top}) or right.rows[-1] > left.rows[-1] + 1:
        return False
    own = [words.fold(cell.text) for cell in right.row(top) if cell.is_text]
    known = {words.fold(cell.text) for cell in left.row(top)}
    if left.heading_rows and own and sum(heading in known for heading in own) > len(own) / 2:
        return False
    first = right.first.over(left.rows[:_SAMPLE]).cells
    if len(right.indices) == 1 or _count_values(first) >= len(filled(first)) / 2:
        return True
    labels = set(left.first.cells[:_SAMPLE])
    has_times = any(_count_values(left.row(row)[1:]) for row in left.rows[:_SAMPLE])
    corner = right.first[top]
    if has_times and (labels & set(first) or _is_label_word(corner) or not corner.kind):
        return False
    return len(filled(first)) >= len(first) - 1 and not first[0].text.rstrip().endswith(":")


def with_headings(piece: Table, count: int | None = None) -> Table:
    """Split rows into titles, headings and body; ``count`` fixes the number of heading rows."""
    rows = [piece.row(row) for row in piece.rows[:_SAMPLE]]
    first, after = _find_heading_rows(piece, rows)
    if count is not None:
        after = first + count
    # Facts about the stages may stand above their names.
    kept = [i for i in range(first) if _counts_machines(rows[i]) and _count_values(rows[i]) > 1]
    return replace(
        piece,
        heading_rows=piece.rows[first:after],
        rows=(*(piece.rows[i] for i in kept), *piece.rows[after:]),
        captions=(*piece.captions, *(_line(rows[i]) for i in range(first) if i not in kept)),
    )


def transposed(table: Table, heading_rows: int | None = None) -> Table:
    """Swap a table's rows and columns, and find its headings again."""
    swapped = Table(table.sheet, table.indices, table.all_rows, (), table.captions, transposed=True)
    return with_headings(swapped, heading_rows)


def _find_heading_rows(piece: Table, rows: list[list[Cell]]) -> tuple[int, int]:
    """Return where the headings start and where the body does."""
    data = [cells for cells in rows if _count_values(cells)]
    if not data:
        wide = [i for i, cells in enumerate(rows) if len(filled(cells)) > 1]
        return (wide[0], wide[0] + 1) if wide else (0, 0)
    valued = {p for cells in data for p, cell in enumerate(cells) if cell.is_value}
    usual = median(len(filled(cells)) for cells in data[len(data) // 2 :])
    series = words.common_stem([cells[0].text for cells in data])

    def words_over_values(cells: list[Cell]) -> int:
        if _count_values(cells) or (series and words.stem(cells[0].text) == series):
            return 0
        return sum(cells[place].is_text for place in valued)

    def claim(i: int) -> tuple[int, bool, int]:
        count = words_over_values(rows[i])
        return count, _is_label_word(rows[i][0]), -i if count > 1 else i

    def is_preamble(i: int) -> bool:
        cells, label = rows[i], _label(rows[i])
        wider = any(
            not _count_values(c) and len(filled(c)) > len(filled(cells)) for c in rows[i : i + 12]
        )
        named = label.endswith(":") or _counts_machines(cells)
        wider |= words.meaning_of(label) in ("job", "stage") and len(filled(cells)) == 2
        return (
            not _count_values(cells)
            or label.startswith("# ")
            or (len(filled(cells)) < usual and (wider or named))
            or (named and any(map(words_over_values, rows[i : i + 3])))
        )

    body = next((i for i in range(len(rows)) if not is_preamble(i)), 0)
    best = max(range(body), key=claim, default=None)
    found = words_over_values(rows[best]) if best is not None else 0
    lone = best is not None and len(filled(rows[best])) == 1 < len(valued)
    if (lone or found < len(valued) / 2) and _heads_by_number(rows[body], rows[body + 1 :]):
        best = body
    elif best is None or not found or lone:
        while body and series and words.stem(rows[body - 1][0].text) == series:
            body -= 1
        return body, body
    first, after = best, best + 1
    while after - first < 3 and after < len(rows) and _is_subheading(rows[after], series):
        after += 1
    while first and after - first < 3 and _is_group_heading(piece, rows, first - 1, valued):
        first -= 1
    return first, after


def _is_subheading(cells: list[Cell], series: str | None) -> bool:
    """Tell a second row of headings, such as units, from a job of the numbered ``series``."""
    texts = [cell.text for cell in cells[1:] if cell.is_text]
    if not cells[0].kind and not _count_values(cells) and not texts:
        return True  # dashes in place of units
    if _count_values(cells) or not texts or (series and words.stem(cells[0].text) == series):
        return False
    has_units = any(map(words.unit_named, texts))
    is_label = words.meaning_of(cells[0].text) not in ("", "process")
    return not cells[0].kind or has_units or is_label


def _is_group_heading(piece: Table, rows: list[list[Cell]], at: int, valued: set[int]) -> bool:
    """Tell a row of headings over the headings from a title; ``valued`` columns hold values."""
    cells, below = rows[at], rows[at + 1]
    over = [place for place in valued if cells[place].is_text and place]
    if cells[0].kind and not below[0].kind:
        over = filled(cells)[1:]
    is_apart = piece.rows[at] + 1 != piece.rows[at + 1]
    if _count_values(cells) or not over or _label(cells).endswith(":") or is_apart:
        return False
    units = any(words.unit_named(cell.text) for cell in below[1:])
    return _is_label_word(cells[0]) or units or not cells[0].kind or not below[0].kind


def _heads_by_number(cells: list[Cell], below: list[list[Cell]]) -> bool:
    """Tell whether a row with numbers is one of headings, such as ``Job, 1, 2, 3``."""
    if not any(map(_count_values, below)) or len(cells) < 2:
        return False
    start = min(min(filled(row), default=len(cells) - 1) for row in (cells, *below[:5]))
    corner, rest = cells[start], [cell for cell in cells[start + 1 :] if cell.kind]
    numbers = [cell.value for cell in rest if cell.is_number]
    labels = [row[start].text for row in below]
    if len(set(numbers)) < len(numbers) or not all(number.is_integer() for number in numbers):
        return False
    steps = {b - a for a, b in pairwise(numbers)}
    running = len(steps) == 1 and steps <= {1, 10} and numbers[0] in (0, *steps)
    if corner.is_number:
        others_run = all(row[start + 1].value == row[start].value + 1 for row in below)
        goes_on = steps == {1} and numbers[0] == corner.value + 1 in (1, 2)
        return len(numbers) >= 2 + corner.value and goes_on and not others_run
    if len(numbers) > 1 and {cell.text for cell in rest[: _SAMPLE // 2]} <= set(labels):
        return True  # a matrix between numbered jobs
    if not corner.kind:
        unlike_times = (
            not _count_values([row[start] for row in below]) or min(numbers, default=0) > 999
        )
        return all(labels) and (running or (len(below) > 1 and len(rest) > 1 and unlike_times))
    if words.stem(corner.text) is not None and words.stem(corner.text) in map(words.stem, labels):
        return False
    meaning = words.meaning_of(re.split(r"[/\\]", corner.text)[0])
    over_values = sum(cell.is_text and below[0][place].is_value for place, cell in enumerate(cells))
    enough = 4 if words.common_stem(labels) is None else 3
    return (
        (meaning in (*_LABEL_WORDS, "time") and len(corner.text) > 1)
        or (running and (meaning == "machines" or len(numbers) >= enough))
        or over_values > max(1, len(rest) / 2)
    )
