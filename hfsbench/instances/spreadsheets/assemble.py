"""From a draft to the instance."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.draft import DecisionLog, Draft, JobColumn
from hfsbench.instances.spreadsheets.due_dates import Dates, read_job_dates, written_dates
from hfsbench.instances.spreadsheets.machine_facts import NEEDS_RULES, topic_of
from hfsbench.instances.spreadsheets.machines import Machines
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.instances.spreadsheets.rules.lists import read_speeds, read_tariff, read_transport
from hfsbench.instances.spreadsheets.rules.spans import Context
from hfsbench.instances.spreadsheets.rules.windows import (
    Windows,
    in_working_time,
    read_windows,
    written_windows,
)
from hfsbench.instances.spreadsheets.rules.working_hours import WorkingHours
from hfsbench.instances.spreadsheets.settings import usable_settings
from hfsbench.instances.spreadsheets.setups import SetupReader
from hfsbench.instances.spreadsheets.side_tables import SideTable
from hfsbench.instances.spreadsheets.weights import read_factors, read_weights, weight_options
from hfsbench.shop.arrays import Floats
from hfsbench.shop.as_written import AsWritten
from hfsbench.shop.build import make_instance
from hfsbench.shop.calendar import seconds_per_unit
from hfsbench.shop.fields import MACHINE_FIELDS, STAGE_FIELDS
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import check_size
from hfsbench.tables import words
from hfsbench.tables.cells import Kind
from hfsbench.tables.grid import shown


def assemble(
    name: str,
    draft: Draft,
    sides: list[SideTable],
    noted: dict[str, str],
    amounts: Amounts,
    options: SheetOptions,
    log: DecisionLog,
) -> Instance:
    """Apply machine counts, quantities, setups, dates, weights and rules."""
    machines = Machines(draft.stages, noted.get("machines", ""), options, log)
    check_size(len(draft.jobs), machines.counts)
    times = _times(draft, machines, amounts, options, log)
    work = float(np.maximum.reduceat(times, np.cumsum([0, *machines.counts[:-1]]), axis=1).sum())
    setups = SetupReader(draft, machines, amounts, log).read(sides, options)
    tables = {id(each): each.between_jobs() for each in dict.fromkeys(setups.values())}
    factors = _take_job_columns(draft, amounts, options, log)

    sources = {f: draft.facts[f] for f in ("due", "release", "due_from") if f in draft.facts}
    texts = [c.text for source in sources.values() for c in source.cells() if c.kind is Kind.DATE]
    noted = usable_settings(noted, bool(texts), options, log)
    reader = Dates(texts, noted, options, log)
    texts.append(options.start or noted.get("start", ""))
    context = Context(machines, amounts, options, log, texts, reader.calendar)
    rules, windows = _rules(draft, sides, noted, work, context)
    rules |= factors
    reader.calendar = context.calendar
    values: dict[str, Any] = {
        field.attribute: machines.values(field.name, np.nan) for field in MACHINE_FIELDS.values()
    }
    dates = {}
    for fact, source in sources.items():
        with _unless_optional(draft, fact, log):
            moments = read_job_dates(fact, source, work, reader, amounts, log)
            (rules if fact == "due_from" else values)[fact] = moments
            dates[fact] = written_dates(source, reader)
    if reader.calendar:
        log.record("Calendar", str(reader.calendar), "start, hours, days, holidays")

    build = partial(
        make_instance,
        times,
        machines.counts,
        name=name,
        job_names=draft.jobs,
        stage_names=[stage.name for stage in draft.stages],
        machine_names=machines.names,
        time_unit=amounts.unit,
        weight=read_weights(draft, amounts, options, log),
        setups={machine: tables[id(each)] for machine, each in setups.items()},
        anticipatory_setups=bool(options.anticipatory_setups),
        calendar=reader.calendar,
        **values,
    )
    as_written = AsWritten(
        dates={fact: own for fact, own in dates.items() if any(own)},
        families={machines.names[machine]: each for machine, each in setups.items() if each.by},
        windows={
            (topic, machines.names[machine]): written
            for topic, by_machine in windows.items()
            for machine, own in by_machine.items()
            if (written := written_windows(own))
        },
        columns={heading: tuple(source.names()) for heading, source in draft.columns.items()},
        weight_options=weight_options(draft, options),
    )
    return replace(_with_possible_rules(build, rules, log), as_written=as_written)


def _rules(
    draft: Draft, sides: list[SideTable], noted: dict[str, str], work: float, context: Context
) -> tuple[dict[str, Any], dict[str, Windows]]:
    """Return the arguments of `make_instance` that ``instance.rules`` adds, and their windows."""
    machines, tariff = context.machines, read_tariff(sides, context)
    shifts = WorkingHours(context, machines.values("hours", ""), machines.values("days", ""))
    shifts.read(sides, noted)
    windows = {topic: read_windows(topic, sides, context) for topic in ("downtime", "breaks")}
    closed = shifts.shorter_days(work * seconds_per_unit(context.amounts.unit, context.calendar))
    if closed:
        for machine in range(len(machines.names)):
            windows["breaks"].setdefault(machine, []).extend(closed)
    limits = {
        field: [stage.facts.get((field, ""), np.nan) for stage in draft.stages]
        for field in STAGE_FIELDS
    }
    rules = limits | {
        "hours": shifts.hours,
        "days": shifts.days,
        **{topic: in_working_time(own, context) for topic, own in windows.items()},
        "factory": machines.values("factory", ""),
        "transport": read_transport(sides, machines.values("transport", 0.0), context),
        "speeds": read_speeds(sides, context),
        "tariff": tariff,
    }
    return rules, windows


def _with_possible_rules(
    build: Callable[..., Instance], rules: dict[str, Any], log: DecisionLog
) -> Instance:
    """Build the shop with all the rules that it can have, and name the others as left out."""
    try:
        return build(**rules)
    except InputError:
        instance = build()
    kept: dict[str, Any] = {}
    for name, value in rules.items():
        try:
            instance = build(**kept, **{name: value})
            kept[name] = value
        except InputError as error:
            log[:] = [each for each in log if each.topic != topic_of(name).capitalize()]
            log.leave_out(f"the {topic_of(name)}", "", error)
    return instance


def _take_job_columns(
    draft: Draft, amounts: Amounts, options: SheetOptions, log: DecisionLog
) -> dict[str, Any]:
    """Find the columns of due windows. Add ``due_from`` to the facts, and return the weights."""
    factors = {}
    for heading, unused in list(draft.unused.items()):
        for field in ("due_from", "earliness_weight"):
            if not words.says_only(heading, field):
                continue
            if not options.rules:
                draft.unused[heading] = unused._replace(option="rules", why=NEEDS_RULES)
            elif field == "due_from":
                draft.facts[field] = draft.use_column(heading)
                draft.optional.add(field)
            else:
                try:
                    factors[field] = read_factors(draft.columns[heading], amounts)
                except InputError as error:
                    draft.unused[heading] = unused._replace(why=str(error))
                    continue
                draft.use_column(heading)
                log.record("Earliness weight", f"earliness weights from {unused.what}", "rules")
    return factors


@contextmanager
def _unless_optional(draft: Draft, fact: str, log: DecisionLog) -> Iterator[None]:
    """Let an error in a fact's column pass, or leave the column out if it is optional."""
    try:
        yield
    except InputError as error:
        if fact not in draft.optional:
            raise
        table, column, _ = draft.facts.pop(fact)
        log.leave_out(table.column_name(column), "", str(error))


def _times(
    draft: Draft, machines: Machines, amounts: Amounts, options: SheetOptions, log: DecisionLog
) -> Floats:
    """Return the times by job and machine, for each job's quantity and with its own setups."""
    if options.quantity and not any(stage.pieces for stage in draft.stages):
        for stage in draft.stages:  # the option overrules the headings
            stage.pieces = 1
    quantity = np.ones((1, 1))
    if "quantity" in draft.facts:
        with _unless_optional(draft, "quantity", log):
            quantity = _quantities(draft, amounts, options, log)
    by_stage, setups = [], np.array(machines.values("setup", 0.0))
    for stage in draft.stages:
        factor = quantity / stage.pieces if stage.pieces and "quantity" in draft.facts else 1
        setup = stage.setup if np.any(stage.setup) else setups[machines.owners[stage.name]]
        own = np.where((stage.times > 0) & (quantity > 0), stage.times * factor + setup, 0)
        by_stage.append(np.broadcast_to(own, (len(draft.jobs), len(stage.machines))))
    times = np.hstack(by_stage)
    has_setups = setups.any() or any(np.any(stage.setup) for stage in draft.stages)
    if "quantity" in draft.facts or has_setups:
        times = np.where(times > 1e-6, times.round(9), times)  # 0.1 × 3 is not quite 0.3
    if not times.any():
        raise InputError(
            "Every time is blank or zero. Name the columns with times, as in instance.stages=[B,C]."
        )
    if idle := [draft.jobs[job] for job in np.flatnonzero(~times.any(axis=1)).tolist()]:
        log.record("Jobs", f"no times for {listing(map(shown, idle), 3)}", "ignore_rows")
    if skipped := sum(int((~own.any(axis=1)).sum()) for own in by_stage):
        log.record("Skips", f"{skipped} operation(s) without a time are skipped")
    return times


def _quantities(draft: Draft, amounts: Amounts, options: SheetOptions, log: DecisionLog) -> Floats:
    """Return each job's number of pieces, as a column."""
    table, column, rows = draft.facts["quantity"]
    if options.quantity is None and not _counts_what_is_timed(draft, draft.facts["quantity"]):
        draft.optional.add("quantity")
        key = table.column_key(column)
        raise InputError(f"if the times are for one such unit, say instance.quantity={key}.")
    pieces = [math.nan if row is None else amounts.number(table, row, column) for row in rows]
    for job in np.flatnonzero(np.isnan(pieces)).tolist():
        problem = f"job {shown(draft.jobs[job])} has no quantity (see instance.quantity)."
        if (row := rows[job]) is None:
            raise InputError(f"{table}: {problem}")
        raise table.error(row, column, problem)
    whole = [shown(stage.name) for stage in draft.stages if not stage.pieces]
    lots = sorted({stage.pieces for stage in draft.stages} - {0})
    per = " or ".join("piece" if lot == 1 else f"{lot} pieces" for lot in lots)
    said = f"times are per {per}, multiplied by {table.column_name(column)}"
    if len(whole) == len(draft.stages):
        said = f"times are for whole jobs, not multiplied by {table.column_name(column)}"
    elif whole:
        said += f", except at {listing(whole, 3)}"
    log.record("Quantity", said, "quantity")
    return np.array(pieces)[:, None]


def _counts_what_is_timed(draft: Draft, source: JobColumn) -> bool:
    """Rule out ``Quantity (kg)``, unless the times are per kg."""
    unit = words.fold(words.in_brackets(source.table.heading(source.column)))
    spelt = words.fold(draft.time_headings).replace(" per ", "/").replace("/ ", "/")
    return words.consists_of(unit, "pieces", "quantity") or f"/{unit}" in spelt
