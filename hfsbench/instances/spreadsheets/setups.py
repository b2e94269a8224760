"""Tables of sequence-dependent setup times: a matrix of jobs or families, or a list of pairs."""

from collections.abc import Sequence
from dataclasses import replace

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
    labels = [name_in(cell) for cell in table.column(table.columns[0])]
    return labels, [
        name_in(table.at(table.heading_rows[-1], c)) for c in table.columns[1:]
    ] if table.heading_rows else []


def _pair_columns(table: Table) -> tuple[int, int] | None:
    found = [
        [c for c in table.columns[:6] if words.says_only(table.heading(c), way, "job", "id")]
        for way in ("previous", "following")
    ]
    return (
        (found[0][0], found[1][0])
        if all(found) and found[0] != found[1] and len(table.columns) < 7
        else None
    )


def is_between_jobs(table: Table) -> bool:
    """Tell whether a table has the same names down and across, or lists pairs of names."""
    labels, headings = (set(map(words.fold, names)) for names in _axes(table))
    if _pair_columns(table):
        return True
    if len(labels & headings) > max(1, len(labels) / 2, len(headings) / 2):
        diagonal = [table.at(row, c) for row, c in zip(table.rows, table.columns[1:], strict=False)]
        if not all(map(str.isdigit, labels & headings)) or not any(c.value > 0 for c in diagonal):
            return True
    return False


def is_setup_table(table: Table) -> bool:
    """Tell whether a table's shape or its title says that it holds setups."""
    if is_between_jobs(table):
        return True
    headings = _axes(table)[1]
    near = table.captions[-1:] or (table.sheet.name,)
    return words.mentions(near[0], "setup") and not any(
        words.meaning_of(h) in ("time", "process") for h in headings
    )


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
        matrix = (
            _pairs(table, labels, amounts)
            if _pair_columns(table)
            else _matrix(table, labels, amounts)
        )
        size = len(machines) + (not names)
        for machine in machines:
            if sizes.get(machine) == size:
                raise InputError(
                    f"Both {sources[machine]} and {table} hold setups for the same machines. Put a "
                    "stage's name in each title or sheet name, or say instance.setups=SHEET."
                )
            if size < sizes.get(machine, len(everyone) + 2):
                setups[machine], sources[machine], sizes[machine] = matrix, table, size
        log.record(
            "Setups", f"setups for {listing(names, 3) or 'every stage'} from {table}", "setups"
        )
    return setups


def _by_owner(table: Table, owners: dict[str, list[int]]) -> list[tuple[Table, list[str]]]:
    """Split a table by the stages or machines that it is for; none stands for all."""
    if pair := _pair_columns(table):
        by_key = {words.fold(name): name for name in owners}
        for column in table.columns:
            if column not in pair and words.meaning_of(table.heading(column)) in (
                "stage",
                "machine",
                "step",
            ):
                rows: dict[str, list[int]] = {}
                for row, cell in zip(table.rows, table.column(column), strict=True):
                    if words.fold(cell.text) not in by_key:
                        raise table.error(
                            row,
                            column,
                            f"unknown stage or machine {shown(cell.text)}. "
                            f"{suggest(cell.text, owners)}",
                        )
                    rows.setdefault(by_key[words.fold(cell.text)], []).append(row)
                return [(replace(table, rows=tuple(own)), [name]) for name, own in rows.items()]
    for title in _titles(table):
        named = [name for name in owners if words.contains_name(title, name)]
        named = [
            n
            for n in named
            if not any(n != other and words.contains_name(other, n) for other in named)
        ]
        if named:
            return [(table, named)]
    return [(table, [])]


def _keys(names: Sequence[str], labels: Sequence[Sequence[str]]) -> list[str]:
    """Return the word for each job that a table uses."""
    used = set(map(words.fold, names))
    return list(max(labels, key=lambda own: sum(words.fold(name) in used for name in own)))


def _matrix(table: Table, labels: Sequence[Sequence[str]], amounts: Amounts) -> Floats:
    jobs = len(labels[0])
    if len(table.heading_rows) + len(table.rows) == jobs == len(table.columns) and all(
        c.kind is Kind.NUMBER for r in table.heading_rows for c in table.row(r)
    ):
        table = replace(
            table, rows=table.heading_rows + table.rows, heading_rows=()
        )  # 0, 1, 2 were times
    down, across = _axes(table)
    unit = next(filter(None, map(words.unit_within, _titles(table))), "")
    names = _keys(across, labels)
    keys = [words.fold(name) for name in names]
    if not set(keys) & set(map(words.fold, across)):
        columns = (
            table.columns[1:]
            if table.heading_rows or table.at(table.rows[0], table.columns[0]).kind is Kind.TEXT
            else table.columns
        )
        if (
            len(table.rows) != jobs
            or len(columns) != jobs
            or not all(name.isdigit() for name in across)
        ):
            raise InputError(
                f"The setup matrix in {table} has {len(table.rows)} rows and {len(columns)} "
                "columns, and needs one of each "
                f"for the {jobs} jobs, by name. Correct it, or say instance.setups=none."
            )
        matrix = np.vstack([amounts.block(table, table.rows, columns, unit), np.zeros(jobs)])
        return np.nan_to_num(matrix)
    rows, columns_by_key = (
        _places(table, down, table.rows, names, "row"),
        _places(table, across, table.columns[1:], names, "column"),
    )
    spare = [
        row
        for key, row in rows.items()
        if key not in keys and (words.mentions(key, "initial") or key in ("0", "-"))
    ]
    needed = list(dict.fromkeys(keys))
    block = amounts.block(
        table,
        [rows[key] for key in needed] + spare[:1],
        [columns_by_key[key] for key in needed],
        unit,
        diagonal=len(needed) < jobs,
    )
    blank = [
        (r, c)
        for r, c in np.argwhere(np.isnan(block[: len(needed)])).tolist()
        if r != c and not table.at(rows[needed[r]], columns_by_key[needed[c]]).kind
    ]
    if (
        blank
        and len(blank) == len(needed) * (len(needed) - 1) // 2
        and len({r < c for r, c in blank}) == 1
    ):
        raise table.error(
            rows[needed[blank[0][0]]],
            columns_by_key[needed[blank[0][1]]],
            "half of the setup matrix is blank. Fill it in, with 0 for no setup.",
        )
    if not spare:
        block = np.vstack([block, np.zeros(len(needed))])
    numbers = {key: number for number, key in enumerate(needed)}
    order = [numbers[key] for key in keys]
    return np.nan_to_num(block[np.ix_([*order, len(needed)], order)])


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
            "none "
            f"for {listing(map(shown, missing), 3)}. Add it, or say instance.setups=none."
        )
    return found


def _pairs(table: Table, labels: Sequence[Sequence[str]], amounts: Amounts) -> Floats:
    before, after = _pair_columns(table) or (0, 0)
    timed = [
        c
        for c in table.columns
        if c not in (before, after) and words.meaning_of(table.heading(c)) in ("setup", "time", "")
    ]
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
        initial = first not in jobs and (
            first in ("", "0", "-") or words.mentions(first, "initial")
        )
        for key, column in ((second, after), *([] if initial else [(first, before)])):
            if key not in jobs and len(jobs) == len(keys):
                raise table.error(
                    row, column, f"unknown job {shown(key)}. {suggest(key, labels[0])}"
                )
        if pair in seen:
            raise table.error(row, after, "duplicate setup for this pair of jobs.")
        seen.add(pair)
        matrix[np.ix_([-1] if initial else jobs.get(first, []), jobs.get(second, []))] = (
            amounts.time(table, row, timed[0], unit)
        )
    return np.nan_to_num(matrix)
