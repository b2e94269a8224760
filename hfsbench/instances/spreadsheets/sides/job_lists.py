"""Further lists of the same jobs, or of orders for them, joined by name."""

import numpy as np

from hfsbench.errors import InputError, suggest
from hfsbench.instances.spreadsheets.columns import NAMING, NO_ROW, Column
from hfsbench.instances.spreadsheets.decisions import NEEDS_RULES
from hfsbench.instances.spreadsheets.draft import Context, DraftShop, Unused
from hfsbench.instances.spreadsheets.job_columns import fact_columns, job_names
from hfsbench.instances.spreadsheets.setup_tables import is_setup_table
from hfsbench.instances.spreadsheets.sides.side_table import SideTable
from hfsbench.instances.spreadsheets.table import MOST_COLUMNS, Table
from hfsbench.shop.limits import MAX_JOBS, check_limit
from hfsbench.tables import words
from hfsbench.tables.grid import shown


def join_jobs(draft: DraftShop, sides: list[SideTable], context: Context) -> None:
    """Take due dates, releases, quantities and the jobs' other columns."""
    has_orders = False
    for side in sorted(sides, key=lambda side: not side.is_titled("job")):
        is_record = side.is_titled("records", "result", "setup") and not _lists_orders(side)
        if is_record or len(side.table.columns) > MOST_COLUMNS or is_setup_table(side.table):
            continue
        if found := _find_key(draft, side):
            has_orders |= _join(draft, side, *found, has_orders, context)
        elif _lists_orders(side):
            side.decline("", "it names none of the jobs or products that have times")


def join_job_setups(draft: DraftShop, sides: list[SideTable], context: Context) -> None:
    """Take a table of setups that is laid out like the times, with a row for each job."""
    stages = {words.fold(stage.name): stage for stage in draft.stages if not np.any(stage.setup)}
    for side in sides:
        if not side.title_says_only("setup", "time", "job") or context.options.setups or side.used:
            continue
        table = side.table
        keys = {c: words.fold(words.split_unit(c.heading)[0]) for c in table.columns[1:]}
        stage_of = {column: stages[key] for column, key in keys.items() if key in stages}
        if not stage_of:
            continue
        row_of = dict(zip(map(words.fold, table.first.names), table.rows, strict=True))
        labels = (draft.jobs, *(column.names for column in draft.columns.values()))
        choices = ([row_of.get(words.fold(name), NO_ROW) for name in names] for names in labels)
        rows = next((rows for rows in choices if NO_ROW not in rows), None)
        if rows is None or len(row_of) < len(table.rows):
            side.decline("", "it needs one row for each job")
        elif not context.options.rules:
            side.decline("rules", NEEDS_RULES)
        else:
            for column, stage in stage_of.items():
                try:
                    times = context.amounts.block(rows, [column], column.unit or side.unit)
                except InputError as error:
                    side.decline_column(column, "", str(error))
                    continue
                stage.setup = np.nan_to_num(times)
                side.used.update([table.first, column])
                text = f"the setups on {side.name} added to the times"
                context.log.record("Setups", text, "rules")


def _lists_orders(side: SideTable) -> bool:
    return side.is_titled_only("job", "demand", beside=("id", "period"))


def _find_key(draft: DraftShop, side: SideTable) -> tuple[Column, list[str]] | None:
    """Return the column that holds most names of jobs, and each job's name there.

    Those must be most of its cells, unless the table is titled as one of orders.
    """
    labels = [c.names for c in draft.columns.values() if c.meaning in NAMING or c.content == "text"]
    # Machines may be numbered or lettered like the jobs.
    naming = ("job",) if side.table.starts_with("machine", "stage") else (*NAMING, "", "other")
    candidates = [
        column
        for column in side.table.columns[:8]
        if column.meaning in naming
        and (column.content == "text" or column.meaning in NAMING or column.is_first)
    ]
    found, best = None, 0.0 if _lists_orders(side) else 0.5
    for names in (draft.jobs, *labels):
        known = set(map(words.fold, names))
        for column in candidates if len(known) == len(names) else ():
            if (share := column.share_among(known, words.fold)) > best:
                found, best = (column, names), share
    return found


def _join(
    draft: DraftShop,
    side: SideTable,
    key: Column,
    names: list[str],
    has_orders: bool,
    context: Context,
) -> bool:
    """Join one table, and tell whether its rows became the jobs."""
    options, found = context.options, fact_columns(side.table.columns, context.options)
    facts = {fact: column for fact, column in found.items() if fact not in draft.facts}
    is_other = side.is_titled("figure", "process", "never") and not side.is_titled("job")
    if is_other and options.quantity is None:  # the quantity of scrap, or in a package
        facts.pop("quantity", None)
    meanings = {column.meaning for column in side.table.columns if column != key}
    if not facts and meanings.isdisjoint({*NAMING, "other"}):
        return False
    table = side.entries()
    key = key.over(table.rows)
    numbers = {words.fold(name): number for number, name in enumerate(names)}
    jobs, unknown = {}, {}  # by row
    for cell in key:
        if words.fold(cell.text) in numbers:
            jobs[cell.row] = numbers[words.fold(cell.text)]
        else:
            hint = suggest(cell.text.strip(), names)
            unknown[cell.row] = cell.error(f"there are no times for {shown(cell.text)}. {hint}")
    repeats = len(set(jobs.values())) < len(jobs)
    is_demand = _lists_orders(side) and "quantity" in facts and len(jobs) < len(names)
    naming = None if has_orders else _order_columns(side, table, key, repeats, is_demand)
    if naming is not None:
        for error in unknown.values():  # these rows are the jobs, so this is no side table
            raise error
        _make_orders(draft, table, naming, list(jobs.values()))
        text = f"the jobs are the orders in {table}, each with its product's times"
        context.log.record("Jobs", text, "range")
        rows = list(table.rows)
    elif repeats:
        side.decline("", "it has two rows for one job. If they are orders, add a column 'Order'")
        return False
    else:
        for row, error in unknown.items():
            context.log.leave_out(side.row_name(row), "", error)
        row_of = {job: row for row, job in jobs.items()}
        rows = [row_of.get(job, NO_ROW) for job in range(len(draft.jobs))]
        if not _lists_orders(side):
            draft.optional |= {fact for fact in facts if getattr(options, fact) is None}
    draft.facts |= {fact: column.over(rows).unmerged() for fact, column in facts.items()}
    for column in table.columns:
        if column not in ([key] if naming is None else naming):
            is_used = column == key or column in facts.values()
            unused = None if is_used else Unused(side.column_name(column))
            draft.add_column(column.over(rows), unused)
    side.used.update(table.columns)
    return naming is not None


def _order_columns(
    side: SideTable, table: Table, key: Column, repeats: bool, is_demand: bool
) -> list[Column] | None:
    """If the rows are orders for the products in one column, return any column that names them."""
    for column in table.columns:
        is_distinct = len(set(column.names)) == len(column.names)
        is_before = column.meaning == "job" and column < key and is_distinct
        is_unknown = column.is_first and not column.meaning and _lists_orders(side)
        is_name = column.meaning in ("job", "id") or is_unknown
        if column != key and (is_before or (is_name and (repeats or is_demand))):
            return [column]
    if repeats:
        return [] if _lists_orders(side) else None
    return [key] if is_demand else None


def _make_orders(draft: DraftShop, table: Table, naming: list[Column], products: list[int]) -> None:
    """Make each order a job, with the times of its product."""
    check_limit(len(products), MAX_JOBS, "jobs")
    draft.jobs = job_names(table, naming)
    draft.reorder_columns(products)
    for stage in draft.stages:
        stage.times = stage.times[products]
        if isinstance(stage.setup, np.ndarray):
            stage.setup = stage.setup[products]
