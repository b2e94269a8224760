"""Telling the rows of jobs from totals, notes and facts about the stages."""

import re

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.instances.spreadsheets.decisions import MAY_BE_MACHINES, DecisionLog
from hfsbench.instances.spreadsheets.draft import Context
from hfsbench.instances.spreadsheets.machine_facts import (
    TEXT_FIELDS,
    machine_field,
    may_count_machines,
)
from hfsbench.instances.spreadsheets.table import CellRow, Table
from hfsbench.shell import command_line
from hfsbench.shop.arrays import Bools, Floats
from hfsbench.tables import name_keys, words
from hfsbench.tables.cells import TIMES, Kind
from hfsbench.tables.grid import name_in

_TIMES = (*TIMES, Kind.NONE)
_USUAL_MACHINES = 9


def describes_stages(label: str) -> bool:
    """Tell whether a row's label names a fact about the stages, which we may not know."""
    bare = words.without_brackets(label)
    topics = ("figure", "people", "release", "hours", "machine", "idle", "never", "spread")
    beside = ("downtime", "setup", "job", "stage", "time", "counting", "id", "period", "places")
    is_about = words.mentions(bare, *topics)
    is_about |= bare != label and words.mentions(bare, "downtime")  # a bare "Repair" may be a job
    return bool(
        machine_field(label) not in ("", "factory", "days")
        or ("%" in label and words.has_other_unit(label))
        or (is_about and words.consists_of(bare, *topics, *beside, *words.TIME_UNITS))
        or re.match(r"(number|no\.?) of ", label, re.IGNORECASE)
    )


def is_total(label: str) -> bool:
    """Tell whether a label says "total" and no more; "Total Energies" may be a job."""
    return words.says_only(label, "total", "time", "job", "stage", "machine", "quantity")


def classify_rows(table: Table, context: Context) -> tuple[Table, dict[str, int]]:
    """Return the table with only its jobs, and the row of each fact about the stages."""
    kept = table.find_rows(context.options.keep_rows, "keep_rows")
    rows = {row: table.row(row) for row in table.rows}
    label_place = _label_place(list(rows.values())[:50])
    labels = {row: _label(cells, label_place) for row, cells in rows.items()}
    # In a numbered series every row is a job, even one that happens to be a sum of others.
    series = name_keys.common_stem(list(labels.values()))
    odd = {row for row in rows if series is None or name_keys.stem(labels[row]) != series} - kept
    headings = [table.row(row) for row in table.heading_rows]
    timed = {row for row, cells in rows.items() if any(cell.kind in _TIMES for cell in cells)}
    last = max(timed, default=-1)
    width = max(cells.n_filled for row, cells in rows.items() if row <= last or not timed)
    dropped: dict[int, str] = {}
    facts: dict[str, int] = {}
    for row in sorted(odd):
        cells, label = rows[row], labels[row]
        count, field = cells.n_filled, machine_field(label)
        is_remark = label.endswith(":") or label.startswith("# ")
        is_prose = count == 1 or is_remark or words.meaning_of(label) == "other"
        if cells in headings:
            dropped[row] = "repeated headings"
        elif field not in ("", *facts) and _suits(field, cells, row in timed):
            facts[field] = row
        elif any(is_total(cell.text) for cell in (*cells[:3], cells[label_place]) if cell.is_text):
            dropped[row] = "totals"
        elif row not in timed and (is_prose or (row > last and count != width)):
            dropped[row] = "no times"
        elif cells[label_place].is_empty and all(c.is_empty or c.value == 0 for c in cells):
            dropped[row] = "no times"  # formulas that were filled down past the last job
        elif describes_stages(label) or (
            row > table.rows[0] and words.is_about(label, "statistic")
        ):
            dropped[row] = MAY_BE_MACHINES if may_count_machines(label) else "no job"
        elif is_remark and (count == 2 < len(cells) - 1 or label.startswith("# ")):
            dropped[row] = "a note"

    body = table.without([*dropped, *facts.values()])
    values = context.amounts.matrix(body.columns)
    may_be_sum = [row in odd for row in body.rows]
    if series == "" and len(body.rows) > 3 and body.rows[-1] not in kept:
        may_be_sum[-1] = True  # a total of numbered jobs may sum their numbers too
    dropped |= {body.rows[place]: "totals" for place in _sums(values, may_be_sum)}
    if "machines" not in facts:
        jobs = [place for place, row in enumerate(body.rows) if row not in dropped]
        unknown = [place for place in jobs if body.rows[place] in odd]
        is_open = context.options.machines is None
        if series is not None and len(unknown) == 1 and unknown[0] in (jobs[0], jobs[-1]):
            if _are_counts(values[unknown[0]], values[[p for p in jobs if p != unknown[0]]]):
                dropped[body.rows[unknown[0]]] = f"unlike the jobs; {MAY_BE_MACHINES}"
        elif is_open and not series and len(jobs) > 2 and body.rows[0] not in kept:
            _check_first_row(body, values)
    for row, why in dropped.items():
        context.log.leave_out(table.row_name(row), "keep_rows", why)
    body = body.without(dropped)
    totals = [row for row, why in dropped.items() if why == "totals"]
    if body.rows and totals and body.rows[0] < min(totals):
        _point_out_below(body, [row for row in body.rows if row in odd], totals, context.log)
    return body, facts


def _point_out_below(table: Table, odd: list[int], totals: list[int], log: DecisionLog) -> None:
    """Name the rows below the last totals, which are more often sums of another kind than jobs."""
    last = max(totals)
    if below := [row for row in odd if row > last]:
        option = command_line([f"instance.ignore_rows=[{','.join(map(table.row_key, below[:9]))}]"])
        rows = listing(map(table.row_name, below), 3)
        log.record(
            "Jobs", f"{rows} after the totals taken for job(s) (if not: {option})", "ignore_rows"
        )


def _suits(field: str, cells: CellRow, timed: bool) -> bool:
    """Tell whether a row's cells are of the kind that its fact needs; ``18 kW`` is a number."""
    if field in TEXT_FIELDS:
        return not timed and cells.n_filled > 1
    return timed or any(re.search(r"\d", cell.text) for cell in cells[1:])


def _label_place(rows: list[CellRow]) -> int:
    """Return the place of the first column of words, or else 0."""
    worded = (2 * sum(c.is_text for c in cells) > len(rows) for cells in zip(*rows, strict=True))
    return next((place for place, is_worded in enumerate(worded) if is_worded), 0)


def _label(cells: CellRow, place: int) -> str:
    """Return a row's name: its first words, or a number in its first place."""
    worded = (cell for cell in (*cells[:3], cells[place]) if cell.is_text)
    return name_in(next(worded, cells[0]))


def agree(first: Floats, second: Floats) -> Bools:
    """Compare sums, allowing for the rounding of decimals that were saved as shown."""
    whole = (first == np.rint(first)) & (second == np.rint(second))
    return np.abs(first - second) <= np.where(whole, 0, np.minimum(0.051, 0.005 * np.abs(second)))


def _sums(values: Floats, may_be_sum: list[bool]) -> list[int]:
    """Find rows that add up or average those above them, or all the others."""
    known = np.nan_to_num(values)
    found: list[int] = []
    group, everything = np.zeros(known.shape[1]), np.zeros(known.shape[1])
    in_group = in_all = 0

    def adds_up(row: Floats, total: Floats, count: int) -> bool:
        hits = int((agree(row, total) & (row > 0)).sum())
        positive = int((row > 0).sum())
        needed = 4 if hits == positive > 1 else 5
        return count >= 2 and hits + min(count, 4) >= needed and hits > positive / 2

    for place, row in enumerate(known):
        is_mean = in_all > 2 and place >= len(known) - 2 and (row % 1).any()
        if (
            may_be_sum[place]
            and (
                adds_up(row, group, in_group)
                or adds_up(row, everything, in_all)
                or ((row % 1).any() and adds_up(row, everything / 60, in_all))  # in hours
                or (
                    is_mean
                    and (row != known[0]).any()
                    and adds_up(row, everything / in_all, in_all)
                )
                or (place == 0 and adds_up(row, known[1:].sum(axis=0), len(known) - 1))
            )
        ):
            found.append(place)
            group, in_group = np.zeros_like(group), 0
        else:
            group, in_group = group + row, in_group + 1
            everything, in_all = everything + row, in_all + 1
    return found


def _check_first_row(table: Table, values: Floats) -> None:
    """Stop at a first row of small numbers that no name marks as a job or as machines."""
    counts, times = values[0][~np.isnan(values[0])], values[1:][values[1:] > 0]
    are_smallest = len(counts) > 2 and counts.max() < times.min(initial=np.inf)
    if are_smallest and _are_counts(values[0], values[1:]):
        key, listed = table.row_key(table.rows[0]), ",".join(f"{count:g}" for count in counts)
        raise InputError(
            f"The small numbers in {table.row_name(table.rows[0])} are either a job "
            f"(instance.keep_rows={key}) or machines (instance.ignore_rows={key} "
            f"'instance.machines=[{listed}]'). Say which."
        )


def _are_counts(row: Floats, others: Floats) -> bool:
    """Tell whether a row has a few machines where the others have far longer times."""
    counts, times = row[~np.isnan(row)], others[:, ~np.isnan(row)]
    times = times[~np.isnan(times)]
    few = np.isin(counts, range(1, _USUAL_MACHINES + 1)).all()
    return bool(len(counts) > 1 and len(times) and few and np.median(times) >= 4 * counts.mean())
