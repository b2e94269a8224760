"""What the planner gives beside the orders: the moment of replanning, and plans made earlier."""

import math
from dataclasses import replace
from datetime import datetime, time, timedelta
from pathlib import Path

from hfsbench.analysis.words import many
from hfsbench.errors import InputError
from hfsbench.planning.folder import SCHEDULE, WORKBOOK, is_edited, shop_of
from hfsbench.schedules.reading import ParsedSchedule, read_any_schedule
from hfsbench.schedules.rounding import checked
from hfsbench.schedules.timing import no_earlier
from hfsbench.shop.calendar import seconds_per_unit
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.ticks import MOST_DECIMALS, check_span
from hfsbench.tables import dates
from hfsbench.tables.cells import Kind, text_cell
from hfsbench.verify.operations import Operations
from hfsbench.verify.rules import broken_routes


def read_now(text: str, shop: Instance) -> int:
    """Read a date and hour, ``now``, or working time since the start, rounding up to ticks."""
    cell = text_cell(text)
    if cell.doubtful_mark == ",":
        raise InputError(
            f"The comma in --now {text} may mark decimals or thousands. Write "
            f"{text.replace(',', '.')} or {text.replace(',', '')}."
        )
    if cell.kind is Kind.NUMBER:
        given, own = (seconds_per_unit(u or shop.time_unit, shop.calendar) for u in (cell.unit, ""))
        value = cell.value * given / own
    elif shop.calendar is None:
        raise InputError(
            f"{shop.name} has no start date, so --now must be the {shop.time_unit}s since time 0, "
            f"not '{text}'."
        )
    else:
        moments = {each for each in dates.readings(text) if each}
        if text.lower() == "now":
            moments = {datetime.now().replace(second=0, microsecond=0)}
        if len(moments) != 1:
            example = datetime.combine(shop.calendar.start.date() + timedelta(days=1), time(10))
            raise InputError(
                f"--now must be a date and hour such as {example:%Y-%m-%dT%H:%M}, or now; "
                f"not '{text}'."
            )
        value = shop.time_of(moments.pop())
    if value < 0:
        start = f"{shop.calendar.start:%Y-%m-%d %H:%M}" if shop.calendar else "time 0"
        raise InputError(f"--now {text} is before the plan's start, {start}.")
    check_span(value * shop.ticks_per_unit, shop.ticks_per_unit)
    return math.ceil(round(round(value, MOST_DECIMALS) * shop.ticks_per_unit, 3))


def read_kept(path: Path, shop: Instance) -> ParsedSchedule:
    """Read a plan that was made before the shop was edited, perhaps under other working hours."""
    before = shop_of(path) or shop
    if bool(before.calendar) != bool(shop.calendar):
        which = "was made with" if before.calendar else "was made without"
        raise InputError(
            f"{path} {which} a start date, unlike the orders as they are read now, so its times "
            "would mean something else. Read the orders as they were read then."
        )
    parsed = read_any_schedule(path, shop, written_for=before)
    if parsed.faults:
        raise InputError(f"{path}: {parsed.faults[0]}")
    if (parsed.schedule.machine < 0).all():
        raise InputError(f"{path} holds no operation.")
    if shop.calendar and parsed.written.min(initial=0) < 0:
        raise InputError(
            f"{path} has work before the orders' start, {shop.calendar.start:%Y-%m-%d %H:%M}. "
            "Leave the start as it was: --now says how far the plan has got."
        )
    notes = list(parsed.notes)
    if before.calendar != shop.calendar:
        notes.append(f"It ran {before.calendar}; its times are taken by their dates.")
    if path.name == SCHEDULE and is_edited(lists := path.with_name(WORKBOOK)):
        notes.append(f"The edits in {lists} were NOT read. To mind them, give that to --keep.")
    return replace(parsed, notes=notes)


def read_other(path: Path, shop: Instance) -> tuple[Schedule, list[str]]:
    """Return the plant's own plan with notes. If its times cannot be kept, its sequences are."""
    parsed = read_any_schedule(path, shop)
    if faults := [*parsed.faults, *broken_routes(parsed.schedule, Operations(parsed.schedule))]:
        raise InputError(f"{path} cannot be compared. {' '.join(faults[:3])}")
    parsed = checked(parsed)
    if not parsed.faults:
        return parsed.schedule, parsed.notes
    delayed = no_earlier(parsed.schedule)
    if delayed is None or checked(ParsedSchedule(delayed, [], []), exact=True).faults:
        raise InputError(f"{path} cannot be compared. {' '.join(parsed.faults[:3])}")
    note = (
        f"It has {many(len(parsed.faults), 'broken rule')}, so it is compared as it would run: "
        f"in the same sequences, and later where need be. The first: {parsed.faults[0]}"
    )
    return delayed, [note, *parsed.notes]
