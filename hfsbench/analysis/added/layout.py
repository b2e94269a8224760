"""Finding the tables in a grid, by where the names of the report's instances stand."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from hfsbench.analysis.added.grids import Grid, LocatedCell
from hfsbench.analysis.added.headings import role_of, statistic_of
from hfsbench.analysis.added.matching import Matcher
from hfsbench.errors import InputError
from hfsbench.tables.cells import Kind
from hfsbench.tables.words import fold

_SUMMARY = re.compile(
    r"((overall|total|grand) )?(average|avg|ave|mean|total|sum|overall|all|a?rpd|summe|gesamt)\b.*"
)
_MOST_JOINED = 3  # columns that name an instance together, as jobs, stages and number do


@dataclass
class InstanceTable:
    """Rows about instances, under their headings.

    Attributes
    ----------
    keys
        The columns that name the instance.
    rows
        Each with that name, which is empty where the row has none.
    """

    keys: range
    heading_rows: Grid = field(default_factory=list)
    rows: list[tuple[str, list[LocatedCell]]] = field(default_factory=list)

    def columns(self) -> list[int]:
        """Return the other columns that hold anything."""
        width = len(self.rows[0][1])
        others = (at for at in range(width) if at not in self.keys)
        return [at for at in others if any(row[at].kind for _, row in self.rows)]

    def headings(self) -> dict[int, list[str]]:
        """Return the headings above each column, from the top."""
        if not self.heading_rows:
            return {at: [] for at in self.columns()}
        *upper, lowest = (list(map(_heading_text, row)) for row in self.heading_rows[-3:])
        spread = [_spread(row, lowest, self.keys.stop) for row in upper]
        return {at: [*(row[at] for row in spread), lowest[at]] for at in self.columns()}


def find_tables(grid: Grid, matcher: Matcher) -> list[InstanceTable]:
    """Return the tables, with instances down or across, side by side or one below another."""
    turned = [list(column) for column in zip(*grid, strict=True)]
    (down, keys), (across, turned_keys) = _key_columns(grid, matcher), _key_columns(turned, matcher)
    if across > down:
        grid, keys = turned, turned_keys
    if not keys:
        return []
    starts = [0, *(at - keys.start for at in _further_keys(grid, keys, matcher))]
    tables: list[InstanceTable] = []
    for start, stop in zip(starts, [*starts[1:], None], strict=True):
        tables += _stacked([row[start:stop] for row in grid], keys, matcher)
    return tables


def _key_columns(grid: Grid, matcher: Matcher) -> tuple[tuple[bool, int], range]:
    """Choose the columns that name the most instances, by preference under such a heading."""
    width = len(grid[0])
    choices = [range(at, at + 1) for at in range(width)]
    for count in range(2, _MOST_JOINED + 1):
        choices += [range(at, at + count) for at in range(min(3, width - count))]
    is_filled = [sum(cell.kind > Kind.BLANK for cell in row) > 1 for row in grid]
    has_number = [any(cell.kind >= Kind.NONE or cell.number for cell in row) for row in grid]
    best, merit = range(0), (False, 0, 0)
    for keys in choices:
        names = _names(grid, keys)
        found = [
            matcher.find(name) if name and full else None
            for name, full in zip(names, is_filled, strict=True)
        ]
        count = len(set(found) - {None})
        is_headed = any(role_of(row[at].text) == "instance" for row in grid[:30] for at in keys)
        beside_numbers = sum(bool(name) and n for name, n in zip(found, has_number, strict=True))
        own = is_headed and beside_numbers > 0, count, min(beside_numbers, 1)
        if count and own > merit:
            best, merit = keys, own
    return (merit[0], 2 * merit[1] + merit[2]), best


def _names(grid: Grid, keys: range) -> list[str]:
    """Join the key columns. All but the last keep their value from above, as merged cells do."""
    names, above = [], [""] * len(keys)
    for row in grid:
        own = [row[at].text for at in keys]
        above = [text or earlier for text, earlier in zip(own, above, strict=True)]
        names.append(" ".join(above if own[-1] else own).strip())
    return names


def _further_keys(grid: Grid, keys: range, matcher: Matcher) -> Iterator[int]:
    """Yield where a long table, folded to fit a page, names its instances again."""
    if len(keys) > 1:
        return
    first = keys.start
    heading = next((row for row in grid if role_of(row[first].text) == "instance"), None)
    for at in range(keys.stop + first + 1, len(grid[0])):
        if (heading and heading[at].text == heading[first].text) or any(
            row[at].kind is Kind.TEXT
            and matcher.find(row[at].text) not in (None, matcher.find(row[first].text))
            for row in grid
        ):
            yield at


def _stacked(grid: Grid, keys: range, matcher: Matcher) -> Iterator[InstanceTable]:
    table, corners, has_begun = InstanceTable(keys), {""}, False
    is_summary = False
    for name, row in zip(_names(grid, keys), grid, strict=True):
        others = [cell for at, cell in enumerate(row) if at not in keys and cell.kind]
        is_instance = bool(name and matcher.find(name))
        has_values = any(cell.kind is Kind.NONE or cell.number for cell in others)
        if name:  # rows without a name may continue an average, under a merged cell
            is_summary = not is_instance and bool(_SUMMARY.fullmatch(fold(name)))
        if not others or (has_values and (is_summary or (not name and _is_total(row, table)))):
            continue  # a title, a note or an average
        is_named = any(role_of(row[at].text) == "instance" for at in keys)
        is_subheading = bool(table.heading_rows) and not table.rows and not name
        is_heading = not has_values and (not has_begun or name in corners)
        if is_instance or not (is_named or is_subheading or is_heading):
            has_begun |= is_instance
            _check_width(row, table)
            table.rows.append((name, row))
            continue
        if table.rows:
            if table.heading_rows or has_begun:  # or else it was a title with a number
                yield table
            table = InstanceTable(keys)
        # Above the row that names the instances' column, only a row that is blank there belongs.
        if table.heading_rows and name and any(table.heading_rows[-1][at].text for at in keys):
            table.heading_rows.clear()
        table.heading_rows.append(row)
        is_summary = False
        corners.add(name)
    if table.rows:
        yield table


def _is_total(row: list[LocatedCell], table: InstanceTable) -> bool:
    """Tell a row that starts with Total from the mean that follows an instance's best."""
    first = next(at for at, cell in enumerate(row) if cell.kind)
    if not table.rows or statistic_of(table.rows[-1][1][first].text):
        return False
    return bool(_SUMMARY.fullmatch(fold(row[first].text)))


def _check_width(row: list[LocatedCell], table: InstanceTable) -> None:
    """Refuse a line whose cells may have slipped into other columns."""
    sheet = row[0].sheet
    if not sheet.separator or not table.heading_rows or row[0].row != row[-1].row:
        return
    widths = [sheet.widths[heading[0].row] for heading in table.heading_rows]
    filled = len(sheet.rows[row[0].row])
    if filled > max(widths) or (sheet.separator.startswith(" ") and filled != widths[-1]):
        raise InputError(
            f"Row {row[0].row + 1} has {filled} cells under {max(widths)} headings. Give each "
            "column a heading and each gap a dash, and quote any number that has a comma."
        )


def _heading_text(cell: LocatedCell) -> str:
    return cell.text if any(map(str.isalnum, cell.text)) or cell.text in ("#", "%") else ""


def _spread(upper: list[str], lowest: list[str], first: int) -> list[str]:
    """Give a heading to all the columns that it spans, whether it stands left or in the middle."""
    groups: list[list[int]] = [[]]
    for at in range(first, len(upper)):
        if lowest[at] in (lowest[each] for each in groups[-1]):
            groups.append([])
        if lowest[at]:
            groups[-1].append(at)
    spread = list(upper)
    for at in range(first + 1, len(upper)):
        if lowest[at] and not spread[at] and (lowest[at - 1] or not upper[at - 1]):
            spread[at] = spread[at - 1]
    if len(groups) > 1:
        for group in groups:
            if len(own := [upper[at] for at in group if upper[at]]) == 1:
                for at in group:
                    if lowest.count(lowest[at]) > 1:  # or it is a column by itself, such as NEH
                        spread[at] = own[0]
    return spread
