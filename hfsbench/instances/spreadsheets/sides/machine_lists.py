"""Lists of stages or machines, joined by name."""

import re
from collections.abc import Container

from hfsbench.instances.spreadsheets.columns import Column
from hfsbench.instances.spreadsheets.decisions import MAY_BE_MACHINES, NEEDS_RULES
from hfsbench.instances.spreadsheets.draft import Context, DraftShop, DraftStage
from hfsbench.instances.spreadsheets.heading_rows import transposed
from hfsbench.instances.spreadsheets.machine_facts import (
    lacks_time_unit,
    machine_field,
    may_count_machines,
    obstacle,
    read_facts,
    read_machine_count,
)
from hfsbench.instances.spreadsheets.machines import Owner, find_owners
from hfsbench.instances.spreadsheets.sides.side_table import SideTable
from hfsbench.instances.spreadsheets.table import MOST_COLUMNS, Table
from hfsbench.shop.limits import MAX_MACHINES_PER_STAGE
from hfsbench.tables import words
from hfsbench.tables.grid import name_in, shown
from hfsbench.tables.words import name_key

_OF_EVENTS = ("downtime", "breaks", "speed", "people", "records")


def listed_stages(sides: list[SideTable]) -> dict[str, str]:
    """Return the stage of each machine, by `name_key`, if a table lists them."""
    for side in _machine_lists_first(sides):
        machines = _machine_column(side)
        headed = side.table.headed("stage", "step", beside=("id", "name"))
        stages = [column for column in headed if not words.mentions(column.heading, "department")]
        if machines and stages and _may_list_machines(side):
            return dict(zip(map(name_key, machines.names), stages[0].filled_down(), strict=True))
    return {}


def join_machines(draft: DraftShop, sides: list[SideTable], context: Context) -> None:
    """Take machines, their numbers and the facts about them."""
    stages = {name_key(stage.name): stage for stage in draft.stages}
    for side in _machine_lists_first(sides):
        table = side.table
        if side.is_taken or min(len(table.columns), len(table.rows)) > MOST_COLUMNS:
            continue
        machines = {name_key(name) for stage in draft.stages for name in stage.machines}
        is_across = table.heading_rows and not _key_column(table, {*stages, *machines})
        if is_across and len(table.rows) <= MOST_COLUMNS:
            side.table = transposed(table)
        _join(side, stages, machines, context)
        if not side.is_taken:
            side.table = table


def _join(
    side: SideTable, stages: dict[str, DraftStage], machines: set[str], context: Context
) -> None:
    of_stages = _key_column(side.table, stages)
    of_machines = _key_column(side.table, machines, but=of_stages)
    if not (of_stages or of_machines):
        return
    has_new_machines = False
    if not of_machines and (headed := _machine_column(side)) and headed != of_stages:
        of_machines, has_new_machines = headed, _may_list_machines(side)
    keys = list(filter(None, [of_stages, of_machines]))
    fields = _fields(side, keys, context)
    if not fields and not has_new_machines:
        return
    rows = side.entries().rows
    keys = [column.over(rows) for column in keys]
    if has_new_machines:
        _name_machines(side, keys, fields.pop("machines", None), stages, context)
    owners: list[tuple[int, Owner]] = []
    stage_names = keys[0].filled_down() if len(keys) > 1 else [""] * len(rows)
    for row, stage, name in zip(rows, stage_names, keys[-1].names, strict=True):
        with side.leaving_out(row):
            owners += [(row, owner) for owner in find_owners(list(stages.values()), stage, name)]
    for field, column in fields.items():
        side.used.update([*keys, column])
        cells = [(*owner, column[row]) for row, owner in owners]
        read_facts(field, column.heading, cells, side.column_name(column), context)


def _machine_lists_first(sides: list[SideTable]) -> list[SideTable]:
    return sorted(sides, key=lambda side: not side.is_titled("machine", "machines"))


def _key_column(table: Table, names: Container[str], but: Column | None = None) -> Column | None:
    """Return the first column that holds the given names in half of its rows."""
    for column in table.columns[:4]:
        may_name = column.meaning != "job" and not machine_field(column.heading)
        is_key = column != but and (may_name or column.content == "text")
        if is_key and column.share_among(names, name_key) >= 0.5:
            return column
    return None


def _machine_column(side: SideTable) -> Column | None:
    """Return the column that a heading says holds the names of machines."""
    headed = side.table.headed("machine", "machines", beside=("id", "name"))
    columns = [
        column for column in headed if column.content != "nothing" and not _holds_counts(column)
    ]
    if side.title_says_only("machine", "shop"):
        columns += [
            column for column in side.table.headed("name", "id") if column.content == "text"
        ]
    return next(iter(columns), None)


def _holds_counts(column: Column) -> bool:
    """Tell numbers that may count machines from those under ``Machine no.``, which name them."""
    is_id = words.mentions(column.heading, "id") and not machine_field(column.heading)
    return column.content == "numbers" and not is_id


def _may_list_machines(side: SideTable) -> bool:
    """Rule out a table of events or people, which names only some machines, or some twice."""
    if side.title_says_only("machine", "shop", "stage", "id"):
        return True
    is_other = side.is_titled(*_OF_EVENTS, "holidays", "transport", "hours", "setup")
    return not (is_other or side.table.starts_with("job") or side.table.holding("dates"))


def _field_of(side: SideTable, column: Column, counts: list[Column]) -> str:
    """Return the fact that a column holds by its heading and its table's title, or ""."""
    field = machine_field(column.heading)
    if column in counts and not words.mentions(column.heading, "places"):  # not "Batch size"
        field = "machines"
    if side.is_titled("buffer") and words.says_only(column.heading, "places"):
        field = "buffer"
    if field in ("hours", "days"):  # a list of shifts has its own reader
        has_digits = re.search(r"\d\D+\d", max(column.names, key=len, default=""))
        is_fit = column.content == "text" and bool(has_digits) == (field == "hours")
        return field if is_fit and not side.is_titled("hours", "calendar") else ""
    return "" if field == "machines" and column.content != "numbers" else field


def _fields(side: SideTable, keys: list[Column], context: Context) -> dict[str, Column]:
    """Return the column of each fact that can be read, and say why others cannot."""
    table, fields = side.table, dict[str, Column]()
    is_of_machines = any(
        side.title_says_only(noun, "shop") for noun in ("machine", "machines", "stage")
    )
    is_untitled = all(
        words.consists_of(re.sub(r"\d", "", title), "untitled", "shop") for title in side.titles
    )
    is_of_machines |= is_untitled and table.first.meaning == "machine"
    counts = table.headed("counting", "quantity") if is_of_machines else []
    has_units = {"unit", "uom", "einheit"} & set(map(words.fold, table.headings))
    is_of_events = side.is_titled(*_OF_EVENTS)
    for column in table.columns[:MOST_COLUMNS]:
        if column in keys:
            continue
        field, is_numeric = _field_of(side, column, counts), column.content == "numbers"
        if not field or field in fields:
            if is_numeric and not is_of_events and may_count_machines(column.heading):
                side.decline_column(column, "machines", MAY_BE_MACHINES)
        elif is_of_events and not field.startswith("maintenance"):
            continue  # such as the rate of an operator, or the power at one speed
        elif why := obstacle(field, column.heading, context):
            side.decline_column(column, *why)
        elif has_units and is_numeric and lacks_time_unit(field, column.heading):
            side.decline_column(column, "", "write its unit in the heading")
        elif field == "setup" and side.is_titled("setup") and not context.options.rules:
            side.decline_column(column, "rules", NEEDS_RULES)
        elif field != "factory" or len(set(column.names) - {""}) > 1:
            fields[field] = column
    return fields


def _name_machines(
    side: SideTable,
    keys: list[Column],
    counts: Column | None,
    stages: dict[str, DraftStage],
    context: Context,
) -> None:
    """Give the stages of one column the machines of another, as many of each as a third counts."""
    (of_stages, of_machines), log = keys, context.log
    listed: dict[str, list[str]] = {}
    for stage_name, cell in zip(of_stages.filled_down(), of_machines, strict=True):
        text, count = name_in(cell), 0
        names = list(filter(None, map(str.strip, re.split("[,;]", text))))
        with log.leaving_out(f"the number of machines in {side.row_name(cell.row)}"):
            count = read_machine_count(counts[cell.row], context.amounts) if counts else 0
        if count > len(names):
            is_kind = len(names) == 1 and name_key(text) != name_key(stage_name)
            stem = text if is_kind else stage_name
            names = [f"{stem}-{number + 1}" for number in range(count)]
        listed.setdefault(name_key(stage_name), []).extend(names)
    for key, names in listed.items():
        stage = stages.get(key)
        if not stage or not names or stage.machines:
            continue
        what = f"the machines of {shown(stage.name)} on {side.name}"
        if len(set(map(name_key, names))) < len(names):
            log.leave_out(what, "machines", "one is listed twice")
        elif stage.count not in (0, len(names)) or len(names) > MAX_MACHINES_PER_STAGE:
            other = stage.count or f"at most {MAX_MACHINES_PER_STAGE}"
            log.leave_out(what, "machines", f"they are {len(names)}, but it has {other}")
        else:
            stage.machines, stage.count = names, len(names)
            log.record("Machines", f"machines from {side.name}", "machines")
            side.used.update(filter(None, [*keys, counts]))
