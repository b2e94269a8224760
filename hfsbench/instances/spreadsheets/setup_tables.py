"""Tables of sequence-dependent setup times: a matrix of jobs or families, or a list of pairs."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.columns import NO_ROW, Column
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.shop.arrays import Floats
from hfsbench.shop.limits import MAX_JOBS, check_limit
from hfsbench.tables import words
from hfsbench.tables.grid import shown

_Times = tuple[list[str], Floats]  # names, and the times between them with a row of initial setups
_Line = TypeVar("_Line", int, Column)


def names_across(table: Table) -> list[str]:
    """Return the names over the columns of a matrix."""
    return [line for column in table.columns[1:] for line in column.heading_lines[-1:]]


def pair_columns(table: Table, nouns: Sequence[str] = ("job", "id", "family")) -> list[Column]:
    """Return the columns From and To if a table lists pairs of the nouns, and else none."""
    if len(table.columns) > 8:
        return []
    before, after = (
        [column for column in table.columns if words.says_only(column.heading, way, *nouns)]
        for way in ("previous", "following")
    )
    if not before or not after or before == after:
        return []
    are_moments = any(cell.is_clock or cell.is_date for cell in after[0].cells)
    return [] if are_moments else [before[0], after[0]]


def is_between_jobs(table: Table) -> bool:
    """Tell whether a table has the same names down and across, or lists pairs of names."""
    if pair_columns(table):
        return True
    down = set(map(words.fold, table.first.names))
    across = set(map(words.fold, names_across(table)))
    if len(down & across) <= max(1, len(down) / 2, len(across) / 2):
        return False
    diagonal = map(table.at, table.rows, table.indices[1:])
    return not (all(map(str.isdigit, down & across)) and any(cell.value > 0 for cell in diagonal))


def is_setup_table(table: Table) -> bool:
    """Tell whether a table's shape or its title says that it holds setups."""
    has_times = any(words.meaning_of(name) in ("time", "process") for name in names_across(table))
    is_titled = words.mentions(table.caption or table.sheet.name, "setup")
    return is_between_jobs(table) or (is_titled and not has_times)


def time_column(table: Table) -> Column:
    """Return the column of times in a list of pairs."""
    timed = table.headed("setup", "cleaning", "time", *words.TIME_UNITS)
    if len(timed) != 1:
        raise InputError("it needs one column of times, headed as in 'Setup (min)'.")
    return timed[0]


def read_unnamed_matrix(table: Table, jobs: int, unit: str, amounts: Amounts) -> Floats:
    """Read a matrix whose rows and columns follow the jobs' order."""
    has_labels = table.heading_rows or table.first.cells[0].is_text
    columns = table.columns[1:] if has_labels else table.columns
    if not len(table.rows) == len(columns) == jobs:
        raise InputError(
            f"the setup matrix has {len(table.rows)} rows and {len(columns)} columns, and needs "
            f"one of each for the {jobs} jobs, by name."
        )
    return np.nan_to_num(amounts.block([*table.rows, NO_ROW], columns, unit, diagonal=False))


def read_matrix(table: Table, unit: str, are_families: bool, amounts: Amounts) -> _Times:
    """Read a matrix with the same names down and across."""
    down, slash, _ = table.first.heading.partition("\\")
    if slash and words.is_about(down, "following", beside=("job", "family")):
        raise InputError("it has the next job in rows. Transpose it, to have the previous there.")
    across = names_across(table)
    row_of = _by_name(table.first.names, table.rows, "row")
    column_of = _by_name(across, table.columns[1:], "column")
    names = [name for name in across if name and words.fold(name) in row_of]
    if not names:
        raise InputError("its rows and its columns have different names.")
    keys = list(map(words.fold, names))
    rows, columns = [row_of[key] for key in keys], [column_of[key] for key in keys]
    initial = (row_of[key] for key in row_of if key and key not in column_of and _is_initial(key))
    block = amounts.block([*rows, next(initial, NO_ROW)], columns, unit, diagonal=are_families)
    unknown = np.argwhere(np.isnan(block[:-1])).tolist()
    blank = [(r, c) for r, c in unknown if r != c and not table.at(rows[r], columns[c].index).kind]
    if len(blank) == len(rows) * (len(rows) - 1) // 2 and len({r < c for r, c in blank}) == 1:
        cell = columns[blank[0][1]][rows[blank[0][0]]]
        raise cell.error("half of the setup matrix is blank. Fill it in, with 0 for no setup.")
    return names, np.nan_to_num(block)


def _by_name(names: Sequence[str], lines: Sequence[_Line], noun: str) -> dict[str, _Line]:
    found: dict[str, _Line] = {}
    for name, line in zip(names, lines, strict=True):
        if found.setdefault(words.fold(name), line) != line and name:
            raise InputError(f"Duplicate name: the setup matrix has two {noun}s for {shown(name)}.")
    return found


def read_pairs(table: Table, labels: list[str], unit: str, amounts: Amounts) -> _Times:
    """Read a list in which a pair that is missing has no setup, and "any" stands for all others."""
    (source, target), timed = pair_columns(table), time_column(table)
    known = {words.fold(label): label for label in labels if label}
    spellings: dict[str, str] = {}
    for text in source.names + target.names:
        key = words.fold(text)
        if key in known or not (_is_initial(key) or _is_any(key)):
            spellings.setdefault(key, text)
    pairs = [
        (words.fold(a), words.fold(b)) for a, b in zip(source.names, target.names, strict=True)
    ]
    if any(_is_any(key) and key not in spellings for pair in pairs for key in pair):
        spellings = known | spellings
    check_limit(len(spellings), MAX_JOBS, "names in a list of setups")
    numbers = {key: number for number, key in enumerate(spellings)}
    times, seen = np.zeros((len(numbers) + 1, len(numbers))), set()
    rows = zip(pairs, table.rows, strict=True)
    # Rows with "any" come first, so that the others overwrite them.
    for pair, row in sorted(rows, key=lambda each: sum(key in numbers for key in each[0])):
        if pair in seen:
            raise target[row].error("duplicate setup for this pair of jobs.")
        if pair[1] not in numbers and not _is_any(pair[1]):
            raise target[row].error("the next job is missing.")
        seen.add(pair)
        before, after = (
            [numbers[key]] if key in numbers else list(numbers.values()) if _is_any(key) else [-1]
            for key in pair
        )
        diagonal = times.diagonal().copy()
        times[np.ix_(before, after)] = amounts.time(timed[row], timed.unit or unit)
        if len(before) * len(after) > 1:
            np.fill_diagonal(times[:-1], diagonal)
    return list(spellings.values()), np.nan_to_num(times)


def _is_initial(key: str) -> bool:
    return key in ("", "0", "-") or words.mentions(key, "initial")


def _is_any(key: str) -> bool:
    return key == "*" or words.says_only(key, "everything")
