"""Tables of sequence-dependent setup times: a matrix of jobs or families, or a list of pairs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from hfsbench.errors import InputError, listing, suggest
from hfsbench.instances.spreadsheets.amounts import Amounts, unit_of
from hfsbench.instances.spreadsheets.draft import DecisionLog
from hfsbench.shop.arrays import Floats
from hfsbench.shop.limits import MAX_NUMBERS, check_limit
from hfsbench.tables import words
from hfsbench.tables.cells import Kind
from hfsbench.tables.grid import Table, name_in, shown


def _titles(table: Table) -> list[str]:
    """Return what may say which machines a table is for, the nearest first."""
    return [table.heading(table.columns[0]), *reversed(table.captions), table.sheet.name]


def _axes(table: Table) -> tuple[list[str], list[str]]:
    """Return the names down a table and across it."""
    across = [name_in(cell) for row in table.heading_rows[-1:] for cell in table.row(row)[1:]]
    return table.names(table.columns[0]), across


def _pair_columns(table: Table) -> tuple[int, int] | None:
    if len(table.columns) > 6:
        return None
    before, after = (
        [c for c in table.columns if words.says_only(table.heading(c), way, "job", "id")]
        for way in ("previous", "following")
    )
    return (before[0], after[0]) if before and after and before != after else None


def is_between_jobs(table: Table) -> bool:
    """Tell whether a table has the same names down and across, or lists pairs of names."""
    labels, headings = (set(map(words.fold, names)) for names in _axes(table))
    if _pair_columns(table):
        return True
    if len(labels & headings) > max(1, len(labels) / 2, len(headings) / 2):
        diagonal = [table.at(row, c) for row, c in zip(table.rows, table.columns[1:], strict=False)]
        return not (all(map(str.isdigit, labels & headings)) and any(c.value > 0 for c in diagonal))
    return False


def is_setup_table(table: Table) -> bool:
    """Tell whether a table's shape or its title says that it holds setups."""
    if is_between_jobs(table):
        return True
    title = table.captions[-1] if table.captions else table.sheet.name
    has_times = any(words.meaning_of(name) in ("time", "process") for name in _axes(table)[1])
    return words.mentions(title, "setup") and not has_times


def read_setups(
    tables: Sequence[Table],
    labels: Sequence[Sequence[str]],
    owners: dict[str, list[int]],
    amounts: Amounts,
    log: DecisionLog,
) -> dict[int, Floats]:
    """Return the setup table of each machine.

    ``labels`` holds the jobs' names and then other words for them, such as their colours, and
    ``owners`` the machines that each name of a stage or a machine stands for.
    """
    jobs = len(labels[0])
    parts = [part for table in tables for part in _by_owner(table, owners)]
    check_limit(len(parts) * jobs * (jobs + 1), MAX_NUMBERS, "numbers")
    setups: dict[int, Floats] = {}
    sources: dict[int, Table] = {}
    everyone = sorted({machine for machines in owners.values() for machine in machines})
    # A table for all machines gives way to one for a stage, and that to one for a machine.
    sizes: dict[int, int] = {}
    for table, names in parts:
        machines = sorted({m for name in names for m in owners[name]}) if names else everyone
        pair = _pair_columns(table)
        matrix = _pairs(table, *pair, labels, amounts) if pair else _matrix(table, labels, amounts)
        size = len(machines) + (not names)
        for machine in machines:
            if sizes.get(machine) == size:
                raise InputError(
                    f"Both {sources[machine]} and {table} hold setups for the same machines. Put a "
                    "stage's name in each title or sheet name, or say instance.setups=SHEET."
                )
            if size < sizes.get(machine, len(everyone) + 2):
                setups[machine], sources[machine], sizes[machine] = matrix, table, size
        owner = listing(names, 3) or "every stage"
        log.record("Setups", f"setups for {owner} from {table}", "setups")
    return setups


def _by_owner(table: Table, owners: dict[str, list[int]]) -> list[tuple[Table, list[str]]]:
    """Split a table by the stages or machines that it is for; none stands for all."""
    if pair := _pair_columns(table):
        by_key = {words.fold(name): name for name in owners}
        for column in table.columns:
            said = words.meaning_of(table.heading(column))
            if column not in pair and said in ("stage", "machine", "step"):
                rows: dict[str, list[int]] = {}
                for row, cell in zip(table.rows, table.column(column), strict=True):
                    if words.fold(cell.text) not in by_key:
                        problem = f"unknown stage or machine {shown(cell.text)}."
                        raise table.error(row, column, f"{problem} {suggest(cell.text, owners)}")
                    rows.setdefault(by_key[words.fold(cell.text)], []).append(row)
                return [(replace(table, rows=tuple(own)), [name]) for name, own in rows.items()]
    for title in _titles(table):
        found = [name for name in owners if words.contains_name(title, name)]
        within = {part for name, part in permutations(found, 2) if words.contains_name(name, part)}
        if named := [name for name in found if name not in within]:
            return [(table, named)]
    return [(table, [])]


def _keys(names: Sequence[str], labels: Sequence[Sequence[str]]) -> list[str]:
    """Return the word for each job that a table uses."""
    used = set(map(words.fold, names))
    return list(max(labels, key=lambda own: sum(words.fold(name) in used for name in own)))


def _is_initial(key: str) -> bool:
    return key in ("0", "-") or words.mentions(key, "initial")


def _matrix(table: Table, labels: Sequence[Sequence[str]], amounts: Amounts) -> Floats:
    jobs = len(labels[0])
    numeric = all(cell.kind is Kind.NUMBER for row in table.heading_rows for cell in table.row(row))
    if numeric and len(table.all_rows) == jobs == len(table.columns):  # 0, 1, 2 were times
        table = replace(table, rows=table.heading_rows + table.rows, heading_rows=())
    down, across = _axes(table)
    unit = next(filter(None, map(words.unit_within, _titles(table))), "")
    names = _keys(across, labels)
    keys = [words.fold(name) for name in names]
    if not set(keys) & set(map(words.fold, across)):
        has_labels = table.heading_rows or table.row(table.rows[0])[0].kind is Kind.TEXT
        columns = table.columns[1:] if has_labels else table.columns
        if not (len(table.rows) == len(columns) == jobs and all(map(str.isdigit, across))):
            raise InputError(
                f"The setup matrix in {table} has {len(table.rows)} rows and {len(columns)} "
                f"columns, and needs one of each for the {jobs} jobs, by name. Correct it, or say "
                "instance.setups=none."
            )
        block = amounts.block(table, table.rows, columns, unit, diagonal=False)
        return np.nan_to_num(np.vstack([block, np.zeros(jobs)]))
    row_of = _places(table, down, table.rows, names, "row")
    column_of = _places(table, across, table.columns[1:], names, "column")
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    rows, columns = [row_of[key] for key in numbers], tuple(column_of[key] for key in numbers)
    initial = [row for key, row in row_of.items() if key not in numbers and _is_initial(key)]
    block = amounts.block(table, rows + initial[:1], columns, unit, diagonal=len(rows) < jobs)
    unknown = np.argwhere(np.isnan(block[: len(rows)])).tolist()
    blank = [(r, c) for r, c in unknown if r != c and not table.at(rows[r], columns[c]).kind]
    if len(blank) == len(rows) * (len(rows) - 1) // 2 and len({r < c for r, c in blank}) == 1:
        problem = "half of the setup matrix is blank. Fill it in, with 0 for no setup."
        raise table.error(rows[blank[0][0]], columns[blank[0][1]], problem)
    if not initial:
        block = np.vstack([block, np.zeros(len(rows))])
    order = [numbers[key] for key in keys]
    return np.nan_to_num(block[np.ix_([*order, len(rows)], order)])


def _places(
    table: Table, names: Sequence[str], places: Sequence[int], keys: list[str], what: str
) -> dict[str, int]:
    found: dict[str, int] = {}
    for name, place in zip(names, places, strict=True):
        if found.setdefault(words.fold(name), place) != place:
            raise InputError(
                f"Duplicate name: the setup matrix in {table} has two {what}s for {shown(name)}."
            )
    if missing := [name for name in dict.fromkeys(keys) if words.fold(name) not in found]:
        raise InputError(
            f"The setup matrix in {table} has the wrong size or names: {len(found)} {what}s, but "
            f"none for {listing(map(shown, missing), 3)}. Add it, or say instance.setups=none."
        )
    return found


def _pairs(
    table: Table, before: int, after: int, labels: Sequence[Sequence[str]], amounts: Amounts
) -> Floats:
    rest = [column for column in table.columns if column not in (before, after)]
    timed = [c for c in rest if words.meaning_of(table.heading(c)) in ("setup", "time", "")]
    if len(timed) != 1:
        raise InputError(
            f"The setups in {table} need one column of times. Correct it, or say "
            "instance.setups=none."
        )
    keys = list(map(words.fold, _keys([cell.text for cell in table.column(after)], labels)))
    jobs: dict[str, list[int]] = {}
    for job, key in enumerate(keys):
        jobs.setdefault(key, []).append(job)
    matrix, unit, seen = np.zeros((len(keys) + 1, len(keys))), unit_of(table, timed[0]), set()
    for row in table.rows:
        pair = first, second = tuple(words.fold(table.at(row, c).text) for c in (before, after))
        initial = first not in jobs and (not first or _is_initial(first))
        for key, column in ((second, after), *([] if initial else [(first, before)])):
            if key not in jobs and len(jobs) == len(keys):
                hint = suggest(key, labels[0])
                raise table.error(row, column, f"unknown job {shown(key)}. {hint}")
        if pair in seen:
            raise table.error(row, after, "duplicate setup for this pair of jobs.")
        seen.add(pair)
        places = np.ix_([-1] if initial else jobs.get(first, []), jobs.get(second, []))
        matrix[places] = amounts.time(table, row, timed[0], unit)
    return np.nan_to_num(matrix)
