"""Further tables about the same jobs or stages, joined by name."""

import numpy as np

from hfsbench.errors import InputError, suggest
from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.columns import FACTS, content, meaning
from hfsbench.instances.spreadsheets.draft import DecisionLog, Draft, DraftStage, JobColumn
from hfsbench.instances.spreadsheets.options import NONE, SheetOptions, find_column
from hfsbench.instances.spreadsheets.orientation import transposed
from hfsbench.instances.spreadsheets.rows import is_total, stage_field
from hfsbench.instances.spreadsheets.wide import add_machine_fact, job_names
from hfsbench.shop.limits import MAX_JOBS, check_limit
from hfsbench.tables import words
from hfsbench.tables.grid import Table, name_in, shown

_MOST_COLUMNS = 40
_USUAL_MACHINES = 20


def _key_column(table: Table, names: set[str]) -> int | None:
    """Return the first column that mostly holds the given names."""
    for column in table.columns[:4]:
        keys = [words.fold(cell.text) for cell in table.column(column) if cell.kind]
        if keys and 2 * sum(key in names for key in keys) > len(keys):
            return column
    return None


def join_jobs(draft: Draft, table: Table, options: SheetOptions, log: DecisionLog) -> bool:
    """Take due dates, releases and quantities from a list of jobs or orders."""
    facts = _fact_columns(draft, table, options)
    if not facts or len(table.columns) > _MOST_COLUMNS:
        return False
    table = _without_totals_and_notes(table)
    for names in (draft.jobs, *draft.labels):
        numbers = {words.fold(name): number for number, name in enumerate(names)}
        if len(numbers) == len(names) and (key := _key_column(table, set(numbers))) is not None:
            break
    else:
        return False
    jobs = []
    for row, cell in zip(table.rows, table.column(key), strict=True):
        if words.fold(cell.text) not in numbers:
            raise table.error(
                row, key, f"there are no times for {shown(cell.text)}. {suggest(cell.text, names)}"
            )
        jobs.append(numbers[words.fold(cell.text)])
    own = [
        c
        for c in table.columns
        if c != key and c not in facts.values() and (meaning(table, c) in ("job", "id") or c < key)
    ]
    if own and (
        len(set(jobs)) < len(jobs) or any(meaning(table, c) == "job" and c < key for c in own)
    ):
        _make_orders(draft, table, own[0], jobs, log)
        jobs = list(range(len(jobs)))
    rows: list[int | None] = [None] * len(draft.jobs)
    for job, row in zip(jobs, table.rows, strict=True):
        if rows[job] is not None:
            raise table.error(row, key, f"duplicate name {shown(draft.jobs[job])}.")
        rows[job] = row
    draft.facts |= {fact: JobColumn(table, column, rows) for fact, column in facts.items()}
    return True


def _fact_columns(draft: Draft, table: Table, options: SheetOptions) -> dict[str, int]:
    facts = {}
    for fact in FACTS:
        wanted = getattr(options, fact)
        if fact in draft.facts or wanted == NONE:
            continue
        if wanted is not None:
            try:
                facts[fact] = find_column(table, wanted, fact)
            except InputError:
                continue
        for column in table.columns[:_MOST_COLUMNS]:
            said = meaning(table, column)
            dated = fact == "due" and said in ("", "delivery") and content(table, column) == "dates"
            if said == fact and wanted is None:
                facts[fact] = column
                break
            if dated:
                facts.setdefault(fact, column)
    return facts


def _make_orders(
    draft: Draft, table: Table, column: int, products: list[int], log: DecisionLog
) -> None:
    """Make each order a job, with the times of its product."""
    check_limit(len(products), MAX_JOBS, "jobs")
    draft.labels = [[names[p] for p in products] for names in (draft.jobs, *draft.labels)]
    draft.jobs = job_names(table, [column], DecisionLog())
    for stage in draft.stages:
        stage.times = stage.times[products]
        if isinstance(stage.setup, np.ndarray):
            stage.setup = stage.setup[products]
    draft.facts = {
        fact: s._replace(rows=[s.rows[p] for p in products]) for fact, s in draft.facts.items()
    }
    log.record(
        "Jobs", f"the jobs are the orders in {table}, each with its product's times", "range"
    )


def join_stages(draft: Draft, table: Table, amounts: Amounts, log: DecisionLog) -> bool:
    """Take machines, power, rates and maintenance from a list of stages or machines."""
    if min(len(table.columns), len(table.rows)) > _MOST_COLUMNS:
        return False
    stages = {words.fold(stage.name): stage for stage in draft.stages}
    machines = {
        words.fold(name): (stage, name) for stage in draft.stages for name in stage.machines
    }
    lists_jobs = meaning(table, table.columns[0]) == "job"
    if _key_column(table, {*stages, *machines}) is None and table.heading_rows:
        table = transposed(table)
    key, by_machine = _key_column(table, set(stages)), _key_column(table, set(machines))
    if key is None and by_machine is None:
        return False
    rest = [column for column in table.columns if column not in (key, by_machine)]
    worded = [
        c
        for c in rest
        if content(table, c) == "text" and meaning(table, c) in ("machine", "machines")
    ]
    fields = {c: stage_field(table.heading(c)) for c in rest if content(table, c) == "numbers"}
    counts = [
        c
        for c in fields
        if not fields[c]
        and meaning(table, c) in ("quantity", "id", "")
        and all(x.value in range(1, _USUAL_MACHINES) for x in table.column(c))
    ]
    is_job = counts and words.fold(table.heading(counts[0])) in map(words.fold, draft.jobs)
    if (
        counts
        and not (is_job or lists_jobs)
        and (len(table.columns) == 2 or words.mentions(table.heading(counts[0]), "quantity"))
        and "machines" not in fields.values()
        and not worded
    ):
        fields[counts[0]] = "machines"
    fields = {column: field for column, field in fields.items() if field}
    if not fields and not worded:
        return False
    table = _without_totals_and_notes(table)
    listed: dict[str, list[str]] = {}
    for row in table.rows:
        column = (
            by_machine
            if by_machine is not None
            else key or table.columns[0]
            if key is None
            else key
        )
        name = words.fold(table.at(row, column).text)
        if name not in stages and name not in machines:
            raise table.error(
                row,
                column,
                f"unknown stage or machine {shown(name)}. "
                f"{suggest(name, [s.name for s in draft.stages])}",
            )
        stage, machine = (
            machines[name] if by_machine is not None and name in machines else (stages[name], "")
        )
        if worded and not machine:
            machine = name_in(table.at(row, worded[0]))
            listed.setdefault(stage.name, []).extend(
                filter(None, map(str.strip, machine.replace(";", ",").split(",")))
            )
            machine = machine if machine in listed[stage.name] else ""
        for own, field in fields.items():
            if not (machine and field == "machines"):
                add_machine_fact(
                    stage,
                    machine,
                    field,
                    (table, row, own),
                    amounts,
                    words.unit_within(table.heading(own)),
                )
    for stage in draft.stages:
        if names := listed.get(stage.name):
            stage.machines, stage.count = names, len(names)
    what = sorted(
        {"machines"}
        if worded
        else set() | {f.removesuffix("_kw").replace("_", " ") for f in fields.values()}
    )
    log.record("Stages", f"{', '.join(what)} from {table}", "machines")
    return True


def join_stage_sheets(first: Draft, others: list[Draft], names: list[str]) -> None:
    """Make one stage of each sheet, whose columns are then its machines."""
    numbers = {job: number for number, job in enumerate(first.jobs)}
    for draft in others:
        for job in draft.jobs:
            numbers.setdefault(job, len(numbers))
    check_limit(len(numbers), MAX_JOBS, "jobs")
    stages = []
    for draft, name in zip((first, *others), names, strict=True):
        own = np.hstack([stage.times for stage in draft.stages])
        times = np.full((len(numbers), own.shape[1]), np.nan)
        times[[numbers[job] for job in draft.jobs]] = own
        machines = (
            [stage.name for stage in draft.stages] if len(draft.stages) == own.shape[1] > 1 else []
        )
        stages.append(
            DraftStage(
                name, times, machines, own.shape[1] if own.shape[1] > 1 else draft.stages[0].count
            )
        )
    added = len(numbers) - len(first.jobs)
    first.facts = {
        fact: s._replace(rows=[*s.rows, *[None] * added]) for fact, s in first.facts.items()
    }
    first.jobs, first.stages, first.labels = list(numbers), stages, []


def _without_totals_and_notes(table: Table) -> Table:
    return table.without(
        r
        for r in table.rows
        if is_total(table.row(r)[0].text) or sum(c.kind > 0 for c in table.row(r)) < 2
    )
