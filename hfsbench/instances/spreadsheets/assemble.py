"""From a draft to the instance."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.instances.spreadsheets.columns import NO_ROW
from hfsbench.instances.spreadsheets.dates import DateReader, read_calendar, read_job_dates
from hfsbench.instances.spreadsheets.decisions import NEEDS_RULES, DecisionLog
from hfsbench.instances.spreadsheets.draft import Context, DraftShop
from hfsbench.instances.spreadsheets.machine_facts import topic_of
from hfsbench.instances.spreadsheets.machines import Machines
from hfsbench.instances.spreadsheets.sides.prices_and_transport import (
    read_speeds,
    read_tariff,
    read_transport,
)
from hfsbench.instances.spreadsheets.sides.settings import usable_settings
from hfsbench.instances.spreadsheets.sides.setups import SetupReader
from hfsbench.instances.spreadsheets.sides.side_table import RuleContext, SideTable
from hfsbench.instances.spreadsheets.sides.windows import (
    Windows,
    in_working_time,
    read_windows,
    written_windows,
)
from hfsbench.instances.spreadsheets.sides.working_hours import WorkingHours
from hfsbench.instances.spreadsheets.weights import read_factors, read_weights, weight_options
from hfsbench.shop.arrays import Floats
from hfsbench.shop.as_written import AsWritten
from hfsbench.shop.build import make_instance
from hfsbench.shop.calendar import seconds_per_unit
from hfsbench.shop.fields import MACHINE_FIELDS, STAGE_FIELDS
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import check_size
from hfsbench.tables import words
from hfsbench.tables.grid import shown


def assemble(
    name: str, draft: DraftShop, sides: list[SideTable], noted: dict[str, str], context: Context
) -> Instance:
    """Apply machine counts, quantities, setups, dates, weights and rules."""
    options, log, amounts = context.options, context.log, context.amounts
    machines = Machines(draft.stages, noted.get("machines", ""), context)
    check_size(len(draft.jobs), machines.counts)
    times = _times(draft, machines, context)
    work = float(np.maximum.reduceat(times, np.cumsum([0, *machines.counts[:-1]]), axis=1).sum())
    setups = SetupReader(draft, machines, context).read(sides)
    tables = {each: each.between_jobs() for each in set(setups.values())}
    earliness = _take_due_windows(draft, context)

    dated = {f: draft.facts[f] for f in ("due", "release", "due_from") if f in draft.facts}
    texts = [cell.text for column in dated.values() for cell in column.cells if cell.is_date]
    noted = usable_settings(noted, bool(texts), context)
    texts.append(options.start or noted.get("start", ""))
    reader = DateReader(texts, options, log)
    calendar = read_calendar(noted, reader, options)
    shop = RuleContext(options, log, amounts, sides, machines, texts, calendar)
    rules, windows = _rules(draft, noted, work, shop)
    rules |= earliness
    values: dict[str, Any] = {
        field.attribute: machines.values(field.name, np.nan) for field in MACHINE_FIELDS.values()
    }
    dates = {}
    for fact, column in dated.items():
        with _unless_optional(draft, fact, log):
            moments = read_job_dates(fact, column, work, reader, shop.calendar, amounts, log)
            (rules if fact == "due_from" else values)[fact] = moments
            dates[fact] = tuple(
                reader.iso(cell.text).removesuffix(":00") if cell.is_date else "" for cell in column
            )
    if shop.calendar:
        log.record("Calendar", str(shop.calendar), "start, hours, days, holidays")

    build = partial(
        make_instance,
        times,
        machines.counts,
        name=name,
        job_names=draft.jobs,
        stage_names=[stage.name for stage in draft.stages],
        machine_names=machines.names,
        time_unit=amounts.unit,
        weight=read_weights(draft, context),
        setups={machine: tables[each] for machine, each in setups.items()},
        anticipatory_setups=bool(options.anticipatory_setups),
        calendar=shop.calendar,
        **values,
    )
    as_written = AsWritten(
        dates={fact: texts for fact, texts in dates.items() if any(texts)},
        families={machines.names[machine]: each for machine, each in setups.items() if each.by},
        windows={
            (topic, machines.names[machine]): written
            for topic, by_machine in windows.items()
            for machine, listed in by_machine.items()
            if (written := written_windows(listed))
        },
        columns={heading: tuple(column.names) for heading, column in draft.columns.items()},
        weight_options=weight_options(draft, options),
    )
    return replace(_with_possible_rules(build, rules, log), as_written=as_written)


def _rules(
    draft: DraftShop, noted: dict[str, str], work: float, shop: RuleContext
) -> tuple[dict[str, Any], dict[str, Windows]]:
    """Return the arguments of `make_instance` that ``instance.rules`` adds, and their windows."""
    tariff, shifts = read_tariff(shop), WorkingHours(shop)
    shifts.read(noted)
    windows = {topic: read_windows(topic, shop) for topic in ("downtime", "breaks")}
    if closed := shifts.shorter_days(work * seconds_per_unit(shop.amounts.unit, shop.calendar)):
        for machine in range(len(shop.machines.names)):
            windows["breaks"].setdefault(machine, []).extend(closed)
    limits = {
        field: [stage.facts.get((field, ""), np.nan) for stage in draft.stages]
        for field in STAGE_FIELDS
    }
    rules = limits | {
        "hours": shifts.hours,
        "days": shifts.days,
        **{topic: in_working_time(windows[topic], shop) for topic in windows},
        "factory": shop.machines.values("factory", ""),
        "transport": read_transport(shop),
        "speeds": read_speeds(shop),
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
            log[:] = [decision for decision in log if decision.topic.lower() != topic_of(name)]
            log.leave_out(f"the {topic_of(name)}", "", error)
    return instance


def _take_due_windows(draft: DraftShop, context: Context) -> dict[str, list[float]]:
    """Add a column of ``due_from`` to the facts, and return any of ``earliness_weight``."""
    weights = {}
    for heading, unused in list(draft.unused.items()):
        is_opening = words.says_only(heading, "due_from")
        if not (is_opening or words.says_only(heading, "earliness_weight")):
            continue
        if not context.options.rules:
            draft.unused[heading] = unused._replace(option="rules", why=NEEDS_RULES)
        elif is_opening:
            draft.facts["due_from"] = draft.use_column(heading)
            draft.optional.add("due_from")
        else:
            try:
                weights["earliness_weight"] = read_factors(draft.columns[heading], context.amounts)
            except InputError as error:
                draft.unused[heading] = unused._replace(why=str(error))
                continue
            draft.use_column(heading)
            context.log.record("Earliness weight", f"earliness weights from {unused.what}", "rules")
    return weights


@contextmanager
def _unless_optional(draft: DraftShop, fact: str, log: DecisionLog) -> Iterator[None]:
    """Let an error in a fact's column pass, or leave the column out if it is optional."""
    try:
        yield
    except InputError as error:
        if fact not in draft.optional:
            raise
        log.leave_out(draft.facts.pop(fact), "", str(error))


def _times(draft: DraftShop, machines: Machines, context: Context) -> Floats:
    """Return the times by job and machine, for each job's quantity and with its own setups."""
    log = context.log
    if context.options.quantity and not any(stage.pieces for stage in draft.stages):
        for stage in draft.stages:  # the option overrules the headings
            stage.pieces = 1
    quantity = np.ones((1, 1))
    if "quantity" in draft.facts:
        with _unless_optional(draft, "quantity", log):
            quantity = _quantities(draft, context)
    by_stage, setups = [], np.array(machines.values("setup", 0.0))
    for stage in draft.stages:
        factor = quantity / stage.pieces if stage.pieces and "quantity" in draft.facts else 1
        for_all = setups[machines.owners[stage.name]]
        setup = stage.setup if np.any(stage.setup) else for_all
        if np.any(stage.setup) and for_all.any():
            what = f"the one setup for all jobs at {shown(stage.name)}"
            log.leave_out(what, "ignore", "they have their own")
        total = np.where((stage.times > 0) & (quantity > 0), stage.times * factor + setup, 0)
        by_stage.append(np.broadcast_to(total, (len(draft.jobs), len(stage.machines))))
    times = np.hstack(by_stage)
    has_setups = setups.any() or any(np.any(stage.setup) for stage in draft.stages)
    if "quantity" in draft.facts or has_setups:
        times = np.where(times > 1e-6, times.round(9), times)  # 0.1 × 3 is not quite 0.3
    if not times.any():
        raise InputError(
            "Every time is blank or zero. Name the columns with times, as in instance.stages=[B,C]."
        )
    if idle := [job for job, row in zip(draft.jobs, times, strict=True) if not row.any()]:
        log.record("Jobs", f"no times for {listing(map(shown, idle), 3)}", "ignore_rows")
    if skipped := sum(np.sum(~block.any(axis=1)) for block in by_stage):
        log.record("Skips", f"{skipped} operation(s) without a time are skipped")
    return times


def _quantities(draft: DraftShop, context: Context) -> Floats:
    """Return each job's number of pieces, as a column."""
    column = draft.facts["quantity"]
    if context.options.quantity is None and not _counts_what_is_timed(draft):
        draft.optional.add("quantity")
        raise InputError(f"if the times are for one such unit, say instance.quantity={column.key}.")
    pieces = list(map(context.amounts.number, column))
    for job, cell in zip(draft.jobs, column, strict=True):
        if cell.is_empty:
            problem = f"job {shown(job)} has no quantity (see instance.quantity)."
            has_row = cell.row != NO_ROW
            raise cell.error(problem) if has_row else InputError(f"{column.table}: {problem}")
    whole = [shown(stage.name) for stage in draft.stages if not stage.pieces]
    lots = sorted({stage.pieces for stage in draft.stages} - {0})
    per = " or ".join("piece" if lot == 1 else f"{lot} pieces" for lot in lots)
    text = f"times are per {per}, multiplied by {column}"
    if not lots:
        text = f"times are for whole jobs, not multiplied by {column}"
    elif whole:
        text += f", except at {listing(whole, 3)}"
    if lots and context.options.quantity is None:
        text += " (if not: instance.quantity=none)"
    context.log.record("Quantity", text, "quantity")
    return np.array(pieces)[:, None]


def _counts_what_is_timed(draft: DraftShop) -> bool:
    """Rule out ``Quantity (kg)``, unless the times are per kg."""
    unit = words.fold(words.in_brackets(draft.facts["quantity"].heading))
    above = " ".join([*(column.heading for column in draft.timed), draft.timed[0].table.caption])
    spelt = words.fold(above).replace(" per ", "/").replace("/ ", "/")
    return words.consists_of(unit, "pieces", "quantity") or f"/{unit}" in spelt
