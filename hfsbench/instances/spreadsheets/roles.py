"""Telling stages from numberings, totals and other figures, by their values."""

import re

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.columns import (
    FACTS,
    Columns,
    content,
    meaning,
    named_columns,
    role_by_heading,
)
from hfsbench.instances.spreadsheets.options import NONE, SheetOptions, find_column
from hfsbench.instances.spreadsheets.rows import agree
from hfsbench.shop.arrays import Floats
from hfsbench.shop.limits import MAX_STAGES
from hfsbench.tables import words
from hfsbench.tables.cells import Kind
from hfsbench.tables.grid import Table, name_in, shown


def classify_columns(
    table: Table, count_row: int | None, amounts: Amounts, options: SheetOptions
) -> Columns:
    """Give each column a role: by the options, then by its heading, then by its values."""
    found = Columns(table, options, named_columns(table, options, ("job", *FACTS), spare=True))
    found.roles |= {find_column(table, each, "stages"): "stage" for each in options.stages or ()}
    contents = {column: content(table, column) for column in table.columns}
    for column in table.columns:
        if column not in found.roles:
            role_by_heading(found, column, contents[column])
    # "Colour" or "Label" between two stages is a stage.
    timed = found.having("numbers", "likely stage")
    for column in found.having("unused", "label"):
        ambiguous = meaning(table, column) in ("other", "id", "name") and not words.mentions(
            table.heading(column), "never"
        )
        if ambiguous and contents[column] == "numbers" and timed and timed[0] < column < timed[-1]:
            found.roles[column] = "numbers"
    dates = found.having("dates")
    if dates and not found.having("due") and options.due is None:
        if len(dates) > 1:
            both = " or ".join(
                f"{table.column_name(c)} (instance.due={table.column_key(c)})" for c in dates[:3]
            )
            raise InputError(f"The due dates are in {both}. Say which, or instance.due=none.")
        found.offer(dates[0], "due")
    if options.stages is not None:
        found.roles |= dict.fromkeys(found.having("numbers", "likely stage"), "unused")
        return found
    _find_numbering(found, amounts)
    _find_totals(found, amounts)
    _find_outliers(found, count_row, amounts)
    _check_series(found)
    found.roles |= dict.fromkeys(found.having("numbers", "likely stage"), "stage")
    _check_strays(found)
    return found


def _find_numbering(found: Columns, amounts: Amounts) -> None:
    """Find running numbers and order numbers before the times."""
    table = found.table
    numeric = found.having("numbers", "likely stage")
    for place, column in enumerate(numeric[:-1][:3]):
        if found.roles[column] != "numbers" or found.options.job == NONE:
            return
        values = amounts.matrix(table, numeric[place:][: MAX_STAGES + 1])
        own, names = values[:, 0], found.having("label", "job")
        is_first, before_names = (
            column == table.columns[0],
            bool(names) and column < names[0] < numeric[place + 1],
        )
        cells = table.column(column)
        whole = (
            all(cell.kind is Kind.NUMBER and not cell.unit for cell in cells)
            and not (own % 1).any()
        )
        # A numbering with a gap or a slip in it is no stage either.
        nearly = is_first and len(own) > 4 and (own == np.arange(1, len(own) + 1)).mean() >= 0.8
        marked = (
            any(re.fullmatch(r"0\d+", name_in(cell)) for cell in cells)
            or (is_first and bool(table.heading_rows) and not table.heading(column))
            or (is_first and before_names and len(set(cells)) == len(cells))
        )
        if nearly or (
            whole
            and (
                marked
                or _counts(own, is_first, bool(names))
                or _are_codes(own, np.nan_to_num(values[:, 1:]), bool(names))
            )
        ):
            found.roles[column] = "label"
        elif whole and is_first and not names and len(own) >= 6 and (np.diff(own) > 0).all():
            raise InputError(
                f"The rising numbers in {table.column_name(column)} are either job numbers "
                f"(instance.job={table.column_key(column)}) or times of a stage "
                "(instance.job=none). Say which."
            )
        else:
            return


def _counts(own: Floats, is_first: bool, has_names: bool) -> bool:
    """Tell whether whole numbers count the rows: in steps of 1 or 10, or shuffled."""
    steps, count = set(np.diff(own).tolist()), len(own)
    if steps == {1}:
        return (count > 2 or own[0] <= 1) if is_first else (count > 3 and not 1 < own[0] < 100)
    shuffled = sorted(own.tolist()) == list(range(1, count + 1))
    return not has_names and count > 3 and (shuffled or (steps == {own[0]} and own[0] in (10, 100)))


def _are_codes(own: Floats, times: Floats, has_names: bool) -> bool:
    """Tell whether whole numbers are distinct, and too large for times."""
    if len(set(own.tolist())) < len(own):
        return False
    huge = own.min() >= max(1000, 10 * np.median(times))
    large = len(own) > 1 and own.min() >= 100 and own.min() > 2 * times.max()
    close = own.max() < 1.5 * own.min()
    return bool((huge and close) if has_names else (huge or (large and close)))


def _find_totals(found: Columns, amounts: Amounts) -> None:
    """Find columns that add up the others, perhaps times a quantity."""
    table = found.table
    numeric = found.having("numbers", "likely stage")
    totals = [c for c in found.having("totals") if content(table, c) == "numbers"]
    values = dict(
        zip(numeric + totals, np.nan_to_num(amounts.matrix(table, numeric + totals)).T, strict=True)
    )
    quantities = [np.nan_to_num(amounts.matrix(table, [c])[:, 0]) for c in found.having("quantity")]
    if len(table.rows) < 2:
        return
    for column in [*numeric[:1], *numeric[:0:-1][:MAX_STAGES], *totals]:
        if found.roles[column] not in ("numbers", "totals"):
            continue
        parts = [c for c in found.having("numbers", "likely stage") if c != column]
        before = [c for c in parts if c < column] or parts[::-1]
        if len(before) < 2:
            continue
        own, block = values[column], np.array([values[c] for c in before])
        sums = np.cumsum(block[::-1], axis=0)[1:]
        options = [sums, *(sums * quantity for quantity in quantities)]
        if (own % 1).any() and len(own) > 2:
            options += [sums / 60, sums / np.arange(2, len(block) + 1)[:, None]]
        # One stale total among many does not make the column a stage.
        needed = len(own) - (len(own) + 5) // 10
        if (
            own.any()
            and np.ptp(own)
            and any((agree(own, each).sum(axis=1) >= needed).any() for each in options)
        ):
            found.roles[column] = "totals"
        elif len(before) > 2 and not quantities and found.options.quantity is None and np.ptp(own):
            for place in (0, -1):
                rest = block.sum(axis=0) - block[place]
                if (
                    agree(own, block[place] * rest).all()
                    and found.roles[before[place]] == "numbers"
                ):
                    found.roles[column], found.roles[before[place]] = "totals", "quantity"
                    break


def _find_outliers(found: Columns, count_row: int | None, amounts: Amounts) -> None:
    """Look twice at a first or last column whose numbers are unlike the others'."""
    table, options = found.table, found.options
    numeric = found.having("numbers", "likely stage")
    for column in numeric[-1:] + numeric[:1]:
        others = [c for c in found.having("numbers", "likely stage") if c != column]
        if found.roles[column] != "numbers" or not others or not table.heading(column):
            continue
        own, rest = (
            amounts.matrix(table, [column])[:, 0],
            np.nan_to_num(amounts.matrix(table, others)),
        )
        known = ~np.isnan(own)
        if not known.any():
            continue
        late = bool(
            (own[known] >= rest[known].sum(axis=1)).mean() >= 0.8
            and np.median(own[known]) > 2 * np.median(rest.max(axis=1))
        )
        # Pieces are whole, and times per piece seldom are.
        late |= bool(
            column < others[0]
            and (rest % 1).any(axis=0).all()
            and np.median(own[known]) > 3 * np.median(rest.max(axis=1))
        )
        uncounted = count_row is not None and not table.at(count_row, column).kind
        apart = column > others[-1] + 1 and column - 1 not in table.columns
        key, name = table.column_key(column), table.column_name(column)
        due_open = options.due is None and not found.having("due")
        if due_open and (
            (late and (apart or meaning(table, column) == "delivery"))
            or (
                uncounted
                and column > others[-1]
                and np.median(own[known]) > np.median(rest.max(axis=1))
            )
        ):
            found.offer(column, "due")
        elif late and len(others) > 1 and known.sum() > 2 and len(set(own[known].tolist())) > 1:
            whole = not (own[known] % 1).any()
            if (
                column < others[0]
                and whole
                and options.quantity is None
                and not found.having("quantity")
            ):
                fact, what = "quantity", "quantities"
            elif column > others[-1] and due_open:
                fact, what = "due", "due dates"
            else:
                continue
            raise InputError(
                f"The numbers in {name} are far above the others: either {what} "
                f"(instance.{fact}={key}) "
                f"or times of a stage (instance.{fact}=none). Say which."
            )


def _check_series(found: Columns) -> None:
    """Question an unknown heading beside ``Stage 1`` to ``Stage 3``."""
    table, options = found.table, found.options
    if len(table.heading_rows) != 1:
        return
    numeric = found.having("numbers", "likely stage")
    stems = {column: words.stem(table.heading(column)) or "" for column in numeric}
    meanings = {column: words.meaning_of(stem) for column, stem in stems.items()}
    if "time" in meanings.values():  # "Machine 1, Time 1": the first says where, not how long
        found.roles |= {c: "unused" for c in numeric if meanings[c] == "machine"}
    series = [
        c
        for c in numeric
        if stems[c] in ("m", "s", "p") or meanings[c] in ("stage", "step", "machine")
    ]
    odd = [
        c
        for c in found.having("numbers")
        if not stems[c] and table.heading(c) and not meaning(table, c)
    ]
    if len(series) > 2 and odd and NONE not in (options.due, options.quantity):
        key, stages = table.column_key(odd[0]), ",".join(map(table.column_key, numeric))
        raise InputError(
            f"Unlike the others, {table.column_name(odd[0])} has no stage's number. It is either "
            f"a stage ('instance.stages=[{stages}]') or not (instance.ignore={key}, "
            f"instance.due={key} or instance.quantity={key}). Say which."
        )


def _check_strays(found: Columns) -> None:
    """Refuse numbers beyond the headings, as a decimal comma among commas leaves them."""
    table = found.table
    if len(table.heading_rows) != 1:
        return
    for column in found.having("stage"):
        if not table.heading(column) and not table.sheet.merged:
            row = next(row for row in table.rows if table.at(row, column).kind)
            raise table.error(
                row, column,
                f"{shown(table.at(row, column).text)} has no heading above it. Correct the row, "
                "add "
                f"a heading, or say instance.ignore={table.column_key(column)}.",
            )  # fmt: skip
