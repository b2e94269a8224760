"""Which rows of a table are its titles, its headings and its body."""

import re
from dataclasses import replace
from itertools import pairwise
from statistics import median

from hfsbench.instances.spreadsheets.table import CellRow, Table
from hfsbench.tables import name_keys, words
from hfsbench.tables.cells import Cell, filled

SAMPLE = 60  # rows that show a table's shape
HOURS_RANGE = re.compile(
    r"\d{1,2}([:.h]\d\d)? ?([ap]m)? ?(-|–|to) ?\d{1,2}([:.h]\d\d)? ?([ap]m)?\b.*", re.I
)
_MOST_HEADING_ROWS = 3
_LABEL_WORDS = ("job", "stage", "step", "machine", "id", "name")


def with_headings(block: Table, count: int | None = None) -> Table:
    """Split rows into titles, headings and body; ``count`` fixes the number of heading rows."""
    rows = list(map(block.row, block.rows[:SAMPLE]))
    first, after = _find_heading_rows(block, rows)
    if count is not None:
        after = first + count
    # Facts about the stages may stand above their names.
    kept = [at for at in range(first) if counts_machines(rows[at]) and rows[at].n_values > 1]
    return replace(
        block,
        heading_rows=block.rows[first:after],
        rows=(*(block.rows[at] for at in kept), *block.rows[after:]),
        captions=(*block.captions, *(rows[at].text for at in range(first) if at not in kept)),
    )


def transposed(table: Table, heading_rows: int | None = None) -> Table:
    """Swap a table's rows and columns, and find its headings again."""
    swapped = Table(table.sheet, table.indices, table.all_rows, (), table.captions, transposed=True)
    return with_headings(swapped, heading_rows)


def is_label_word(cell: Cell) -> bool:
    """Tell a heading such as ``Job`` or ``Name``, under which the rows have their labels."""
    return words.meaning_of(cell.text) in _LABEL_WORDS


def counts_machines(row: CellRow) -> bool:
    """Tell whether a row is labelled as the number of machines, or of people."""
    label = row.label
    return words.meaning_of(label) == "machines" or words.says_only(label, "people", "counting")


def _find_heading_rows(block: Table, rows: list[CellRow]) -> tuple[int, int]:
    """Return where the headings start and where the body does."""
    data = [row for row in rows if row.n_values]
    if not data:
        found = [at for at, row in enumerate(rows) if row.n_filled > 1]
        found += [at for at, pair in enumerate(pairwise(rows)) if _heads_hours(*pair)]
        return (found[0], found[0] + 1) if found else (0, 0)
    valued = {place for row in data for place, cell in enumerate(row) if cell.is_value}
    usual_width = median(row.n_filled for row in data[len(data) // 2 :])
    series = name_keys.common_stem([row[0].text for row in data])
    is_job = [bool(series) and name_keys.stem(row[0].text) == series for row in rows]
    # How many columns of values each row could head.
    heads = [
        0 if row.n_values or is_job[at] else sum(row[place].is_text for place in valued)
        for at, row in enumerate(rows)
    ]

    def is_above_body(at: int) -> bool:
        row, label = rows[at], rows[at].label
        is_setting = label.endswith(":") or counts_machines(row)
        is_size = words.meaning_of(label) in ("job", "stage") and row.n_filled == 2  # "Jobs, 20"
        has_wider = any(not r.n_values and r.n_filled > row.n_filled for r in rows[at : at + 12])
        return (
            not row.n_values
            or label.startswith("# ")
            or (row.n_filled < usual_width and (has_wider or is_size or is_setting))
            or (is_setting and any(heads[at : at + 3]))
        )

    def claim(at: int) -> tuple[int, bool, int]:
        return heads[at], is_label_word(rows[at][0]), -at if heads[at] > 1 else at

    body = next((at for at in range(len(rows)) if not is_above_body(at)), 0)
    first = max(range(body), key=claim, default=0)
    is_title = not body or rows[first].n_filled == 1 < len(valued)
    headed = 0 if is_title else heads[first]
    if headed < len(valued) / 2 and heads_by_number(rows[body], rows[body + 1 :]):
        first = body
    elif not headed:
        while body and is_job[body - 1]:
            body -= 1
        return body, body
    after, limit = first + 1, min(first + _MOST_HEADING_ROWS, len(rows))
    while after < limit and not is_job[after] and _is_lower_heading(rows[after]):
        after += 1
    while first and after - first < _MOST_HEADING_ROWS:
        is_adjacent = block.rows[first - 1] + 1 == block.rows[first]
        if not (is_adjacent and _is_upper_heading(rows[first - 1], rows[first], valued)):
            break
        first -= 1
    return first, after


def _heads_hours(row: CellRow, below: CellRow) -> bool:
    """Tell ``Hours`` over ``06:00-14:00``, which is a table though it has one column of text."""
    return words.is_about(row.label, "hours", "calendar") and bool(HOURS_RANGE.match(below.label))


def _is_lower_heading(row: CellRow) -> bool:
    """Tell a further row of headings, such as units or machines, from the first job."""
    if row.n_values:
        return False
    if not row[0].kind:
        return True
    texts = [cell.text for cell in row[1:] if cell.is_text]
    is_label = words.meaning_of(row[0].text) not in ("", "process")
    return bool(texts) and (is_label or any(map(words.unit_named, texts)))


def _is_upper_heading(row: CellRow, below: CellRow, valued: set[int]) -> bool:
    """Tell a row of headings over the headings from a title; ``valued`` columns hold values."""
    heads_values = any(row[place].is_text for place in valued if place)
    if row[0].kind and not below[0].kind:
        heads_values = row.n_filled > 1
    if row.n_values or not heads_values or row.label.endswith(":"):
        return False
    has_units = any(words.unit_named(cell.text) for cell in below[1:])
    return is_label_word(row[0]) or has_units or not row[0].kind or not below[0].kind


def heads_by_number(row: CellRow, below: list[CellRow]) -> bool:
    """Tell whether a row with numbers is one of headings, such as ``Job, 1, 2, 3``."""
    if not any(other.n_values for other in below) or len(row) < 2:
        return False
    start = min(min(filled(other), default=len(row) - 1) for other in (row, *below[:5]))
    corner, rest = row[start], [cell for cell in row[start + 1 :] if cell.kind]
    numbers = [cell.value for cell in rest if cell.is_number]
    labels = [other[start].text for other in below]
    if len(set(numbers)) < len(numbers) or not all(number.is_integer() for number in numbers):
        return False
    steps = {b - a for a, b in pairwise(numbers)}
    counts_up = steps in ({1}, {10}) and numbers[0] in (0, *steps)
    if corner.is_number:  # 0, 1, 2 or 1, 2, 3
        others_count = all(other[start + 1].value == other[start].value + 1 for other in below)
        goes_on = steps == {1} and numbers[0] == corner.value + 1 in (1, 2)
        return len(numbers) >= 2 + corner.value and goes_on and not others_count
    if len(numbers) > 1 and {cell.text for cell in rest[: SAMPLE // 2]} <= set(labels):
        return True  # a matrix between numbered jobs
    if not corner.kind:
        has_names = not any(other[start].is_value for other in below)
        unlike_times = has_names or min(numbers, default=0) > 999
        return all(labels) and (counts_up or (len(below) > 1 and len(rest) > 1 and unlike_times))
    stems = set(map(name_keys.stem, labels)) - {None}
    if corner.text == labels[0] or name_keys.stem(corner.text) in stems:
        return False
    meaning = words.meaning_of(re.split(r"[/\\]", corner.text)[0])
    over_values = sum(a.is_text and b.is_value for a, b in zip(row, below[0], strict=True))
    enough = 4 if name_keys.common_stem(labels) is None else 3
    return (
        (meaning in (*_LABEL_WORDS, "time") and len(corner.text) > 1)
        or (counts_up and (meaning == "machines" or len(numbers) >= enough))
        or over_values > max(1, len(rest) / 2)
    )
