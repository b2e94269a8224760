"""Columns of a wide table whose numbers show that they are no times."""

import re

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.columns import Column
from hfsbench.instances.spreadsheets.options import NONE
from hfsbench.instances.spreadsheets.times.roles import Roles
from hfsbench.instances.spreadsheets.times.rows import agree
from hfsbench.shop.arrays import Floats
from hfsbench.shop.limits import MAX_STAGES


def find_numbering(roles: Roles) -> None:
    """Find running numbers and order numbers before the times."""
    numeric = roles.candidates()
    for place, column in enumerate(numeric[:-1][:3]):
        if roles[column] != "numbers" or roles.options.job == NONE:
            return
        matrix = roles.amounts.matrix(numeric[place:][: MAX_STAGES + 1])
        values, times = matrix[:, 0], np.nan_to_num(matrix[:, 1:])
        names, count = roles.having("label", "job"), len(values)
        is_whole = all(cell.is_number and not cell.unit for cell in column.cells)
        is_whole &= not (values % 1).any()
        is_marked = any(re.fullmatch(r"0\d+", name) for name in column.names)
        nearly_counts = False
        if column.is_first:
            is_before_names = names and column < names[0] < numeric[place + 1]
            is_marked |= bool(roles.table.heading_rows) and not column.heading
            is_marked |= bool(is_before_names) and len(set(column.cells)) == count
            # A numbering with a gap or a slip in it is no stage either.
            nearly_counts = count > 4 and (values == np.arange(1, count + 1)).mean() >= 0.8
        is_numbering = is_whole and (
            is_marked
            or _are_codes(values, times, bool(names))
            or _counts_rows(values, column.is_first, bool(names))
        )
        if nearly_counts or is_numbering:
            roles[column] = "label"
        elif is_whole and column.is_first and not names and count >= 6 and all(np.diff(values) > 0):
            raise InputError(
                f"The rising numbers in {column} are either job numbers "
                f"(instance.job={column.key}) or times of a stage (instance.job=none). Say which."
            )
        else:
            return


def _counts_rows(values: Floats, is_first: bool, has_names: bool) -> bool:
    """Tell whether whole numbers count the rows: in steps of 1 or 10, or shuffled."""
    steps, count, start = set(np.diff(values)), len(values), values[0]
    if steps == {1}:
        return (count > 2 or start <= 1) if is_first else (count > 3 and not 1 < start < 100)
    is_shuffled = sorted(values) == list(range(1, count + 1))
    return (
        not has_names and count > 3 and (is_shuffled or (steps == {start} and start in (10, 100)))
    )


def _are_codes(values: Floats, times: Floats, has_names: bool) -> bool:
    """Tell whether whole numbers are distinct, and too large for times."""
    least, count = values.min(), len(values)
    if len(set(values)) < count:
        return False
    huge = least >= max(1000, 10 * np.median(times))
    large = count > 1 and least >= 100 and least > 2 * times.max()
    close = values.max() < 1.5 * least
    return bool((huge and close) if has_names else (huge or (large and close)))


def find_totals(roles: Roles) -> None:
    """Find columns that add up the others, perhaps times a quantity."""
    numeric, count = roles.candidates(), len(roles.table.rows)
    if count < 2:
        return
    totals = [column for column in roles.having("totals") if column.content == "numbers"]
    columns = numeric + totals + roles.having("quantity")
    values = dict(zip(columns, np.nan_to_num(roles.amounts.matrix(columns)).T, strict=True))
    quantities = [values[column] for column in roles.having("quantity")]
    for column in numeric[:1] + numeric[:0:-1][:MAX_STAGES] + totals:
        if roles[column] not in ("numbers", "totals"):
            continue
        others = [other for other in roles.candidates() if other != column]
        parts = [other for other in others if other < column] or others[::-1]
        total, block = values[column], np.array([values[part] for part in parts])
        if len(parts) < 2 or not np.ptp(total):
            continue
        sums = np.cumsum(block[::-1], axis=0)[1:]  # of the nearest two, three, ... columns
        formulas = [sums, *(sums * quantity for quantity in quantities)]
        if (total % 1).any() and count > 2:  # in hours, or a mean
            formulas += [sums / 60, sums / np.arange(2, len(block) + 1)[:, None]]
        # One stale total among many does not make the column a stage.
        needed = count - (count + 5) // 10
        if any((agree(total, formula).sum(axis=1) >= needed).any() for formula in formulas):
            roles[column] = "totals"
        elif len(parts) > 2 and roles.is_open("quantity"):
            for place in (0, -1):
                products = block[place] * (block.sum(axis=0) - block[place])
                if agree(total, products).all() and roles[parts[place]] == "numbers":
                    why = f"multiply the others to give {column}"
                    raise _fact_or_stage(parts[place], why, "quantity")


def find_outliers(roles: Roles, count_row: int | None) -> None:
    """Look twice at a first or last column whose numbers are unlike the others'."""
    numeric = roles.candidates()
    for column in numeric[-1:] + numeric[:1]:
        others = [other for other in roles.candidates() if other != column]
        if roles[column] != "numbers" or not others or not column.heading:
            continue
        if column.unit not in ("", *(other.unit for other in others)):
            continue  # seconds are far above minutes
        values = roles.amounts.matrix([column])[:, 0]
        known = ~np.isnan(values)
        if not known.any():
            continue
        values, rest = values[known], np.nan_to_num(roles.amounts.matrix(others))
        usual, longest = np.median(values), np.median(rest.max(axis=1))
        is_first, is_last = column < others[0], column > others[-1]
        is_large = (values >= rest[known].sum(axis=1)).mean() >= 0.8 and usual > 2 * longest
        # Pieces are whole, and times per piece seldom are.
        is_large |= is_first and (rest % 1).any(axis=0).all() and usual > 3 * longest
        has_no_machines = count_row is not None and not column[count_row].kind
        is_apart = column.index - 1 not in roles.table.indices
        is_like_due = is_last and ((is_large and is_apart) or (has_no_machines and usual > longest))
        if roles.is_open("due") and is_large and column.meaning == "delivery":
            roles[column] = "due"
        elif roles.is_open("due") and is_like_due:
            roles[column] = "maybe due"
        elif is_large and len(others) > 1 and len(values) > 2 and np.ptp(values):
            fact = "quantity" if is_first and not (values % 1).any() else "due" if is_last else ""
            if fact and roles.is_open(fact):
                raise _fact_or_stage(column, "are far above the others", fact)


def _fact_or_stage(column: Column, why: str, fact: str) -> InputError:
    what = "quantities" if fact == "quantity" else "due dates"
    return InputError(
        f"The numbers in {column} {why}: either {what} (instance.{fact}={column.key}) or times of "
        f"a stage (instance.{fact}=none). Say which."
    )
