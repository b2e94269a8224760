"""Facts about stages and machines. Each needs a heading that names it, in a known unit."""

import math
import re
from typing import NamedTuple

from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.columns import TableCell
from hfsbench.instances.spreadsheets.decisions import NEEDS_RULES
from hfsbench.instances.spreadsheets.draft import Context, DraftStage
from hfsbench.shop.fields import STAGE_FIELDS
from hfsbench.shop.limits import MAX_MACHINES_PER_STAGE
from hfsbench.tables import words
from hfsbench.tables.cells import Kind, text_cell
from hfsbench.tables.grid import name_in, shown

TEXT_FIELDS = ("hours", "days", "factory")
_TIME_FIELDS = ("setup", "transport", "max_wait", "maintenance_interval")
_RULE_FIELDS = ("idle_kw", "buffer", "max_wait", "transport", *TEXT_FIELDS)
_NEEDS_POWER_UNIT = "write (kW) or (W) in the heading of the power"
_KILOWATTS = {"kilowatts": 1, "watts": 0.001, "megawatts": 1000}
_BESIDE_A_UNIT = re.compile(r"([^\d−–-]*?)((?:(?<![^\W\d])[.,])?\d[\d.,]*)(\D*)")
_POWER = " ".join(_KILOWATTS)
_TIME = " ".join(words.TIME_UNITS)
_ANY_UNIT = (*_KILOWATTS, *words.TIME_UNITS, "currency", "period", "other_unit", "pieces")


class _Heading(NamedTuple):
    """The meanings of a heading's words, as named in ``words.toml``."""

    example: str
    needed: tuple[str, ...]  # one word of each group
    allowed: str = ""
    units: str = ""

    def meanings(self) -> list[str]:
        return " ".join([*self.needed, self.allowed, "machine"]).split()


_HEADINGS = {
    "idle_kw": _Heading("Idle power (kW)", ("idle", f"power_kw {_POWER}"), "running"),
    "power_kw": _Heading("Power (kW)", (f"power_kw {_POWER}",), "running"),
    "maintenance_cost": _Heading("Maintenance cost", ("maintenance", "cost currency")),
    "maintenance_interval": _Heading(
        "Maintenance interval (h)", ("maintenance", "interval"), "running", _TIME
    ),
    "rate": _Heading("Rate (EUR/h)", ("hourly_rate rate cost currency",), "running", _TIME),
    "setup": _Heading("Setup (min)", ("setup",), "time job", _TIME),
    "buffer": _Heading("Buffer (jobs)", ("buffer",), "places stage", "job"),
    "max_wait": _Heading("Max wait (min)", ("longest", "wait"), "time places", _TIME),
    "transport": _Heading("Transport (min)", ("transport",), "time following stage", _TIME),
    "hours": _Heading("Working hours", ("hours calendar",), "running"),
    "days": _Heading("Working days", ("days weekday",)),
    "factory": _Heading("Factory", ("factory",)),
}
# A cell with a fact about a machine, or about a whole stage if the machine's name is "".
FactCell = tuple[DraftStage, str, TableCell]


def machine_field(heading: str) -> str:
    """Return the fact that a heading names, whatever its unit, or ""."""
    if _counts_machines(heading):
        return "machines"
    bare = words.without_brackets(heading)
    for field, known in _HEADINGS.items():
        is_named = all(words.mentions(heading, *group.split()) for group in known.needed)
        if field == "rate" and not words.mentions(heading, "hourly_rate", "rate", "cost"):
            is_named &= words.unit_within(heading) != ""  # "EUR/h", but not "CAD"
        if is_named and len(bare) > 1 and words.consists_of(bare, *known.meanings(), *_ANY_UNIT):
            return field
    return ""


def _counts_machines(heading: str) -> bool:
    nouns = ("machines", "machine", "equipment")
    is_counted = words.mentions(heading, "counting") and words.mentions(heading, *nouns)
    if words.unit_within(heading) or not (is_counted or words.meaning_of(heading) == "machines"):
        return False
    beside = ("counting", "quantity", "id", "stage", "release", "process")
    return words.consists_of(re.sub("(?i)identical", "", heading), *nouns, *beside)


def may_count_machines(label: str) -> bool:
    """Tell a label such as ``Operators`` or ``Capacity``, which some use for machines."""
    nouns = ("people", "places", "machine", "counting", "quantity")
    return words.is_about(label, *nouns, beside=("figure", "id"))


def lacks_time_unit(field: str, heading: str) -> bool:
    """Tell whether a fact is a time, but its heading names no unit."""
    return field in _TIME_FIELDS and not words.unit_within(heading)


def topic_of(field: str) -> str:
    """Name a fact for the user."""
    return {"power_kw": "power", "idle_kw": "idle power"}.get(field, field.replace("_", " "))


def obstacle(field: str, heading: str, context: Context) -> tuple[str, str] | None:
    """If the fact under a heading cannot be read, return the option that helps, if any, and why."""
    if field == "machines":
        return None
    known, per = _HEADINGS[field], words.unit_within(heading)
    is_known = words.consists_of(heading, *known.meanings(), *known.units.split())
    if field == "rate":
        is_known &= words.mentions(heading, "hourly_rate", "cost", "currency") and per != ""
    if field in ("rate", "setup"):
        is_known &= per != "day" or context.amounts.unit == "day"  # "Setups per day"
    elif known.units != _TIME and field not in TEXT_FIELDS:
        is_known &= not per  # "Maintenance cost per day"
    if not is_known:
        return "", f"its unit is unknown (known: {shown(known.example)})"
    return ("rules", NEEDS_RULES) if field in _RULE_FIELDS and not context.options.rules else None


def read_facts(
    field: str,
    heading: str,
    cells: list[FactCell],
    name: str,
    context: Context,
    strict: bool = False,
) -> None:
    """Read a row or column, called ``name``, into the stages. Unless ``strict``, skip bad cells."""
    log, amounts = context.log, context.amounts
    has_plain = any(cell.is_number and not cell.unit for _, _, cell in cells)
    power_unit = _power_unit(heading) if field.endswith("_kw") else "kilowatts"
    if has_plain and not power_unit:
        log.leave_out(name, "", _NEEDS_POWER_UNIT)
        return
    is_used = False
    for stage, machine, cell in cells:
        if not cell.is_empty:
            with log.leaving_out(f"{name} for {shown(machine or stage.name)}", strict=strict):
                _read_fact(field, heading, stage, machine, cell, amounts)
                is_used = True
    is_assumed = has_plain and lacks_time_unit(field, heading)
    how = f" ({amounts.plain_unit}s assumed)" if is_assumed else ""
    if power_unit not in ("", "kilowatts"):
        how = f" ({power_unit} converted to kW)"
    elif field == "setup":
        has_unit = all(cell.column.unit for _, _, cell in cells)
        how = ", added to the times" + ("" if has_unit else how)
    if not is_used:
        log.leave_out(name)
    elif field != "machines" or context.options.machines is None:
        log.record(topic_of(field).capitalize(), f"{topic_of(field)} from {name}{how}")


def _read_fact(
    field: str, heading: str, stage: DraftStage, machine: str, cell: TableCell, amounts: Amounts
) -> None:
    if field == "machines":
        count = read_machine_count(cell, amounts)
        if stage.count not in (0, count):
            raise cell.error(f"{count} machines, but elsewhere {stage.count}.")
        stage.count = count
        return
    value = _value(field, heading, cell, amounts)
    if stage.facts.setdefault((field, "" if field in STAGE_FIELDS else machine), value) != value:
        raise cell.invalid("differs from an earlier value.")


def _value(field: str, heading: str, cell: TableCell, amounts: Amounts) -> float | str:
    unit = words.unit_within(heading)
    if field in TEXT_FIELDS:
        if cell.kind is Kind.ERROR:
            raise cell.error(f"the cell holds {shown(cell.text)}.")
        return words.in_english(cell.text) if field == "days" else name_in(cell)
    if field.endswith("_kw"):
        return read_kilowatts(cell, heading, amounts)
    if field in ("max_wait", "transport"):
        return amounts.working_time(cell, unit)
    if field == "setup":
        return amounts.time(cell, unit or cell.column.unit)
    if field == "maintenance_interval":
        if not (interval := amounts.time(cell, unit)):
            raise cell.error("an interval cannot be zero.")
        return interval
    if field == "buffer":
        if not (places := amounts.number(cell)).is_integer() or cell.unit:
            raise cell.invalid("is no number of jobs.")
        return places
    money = read_money(cell, amounts)
    return money * amounts.convert(1, amounts.unit, unit) if field == "rate" else money


def read_machine_count(cell: TableCell, amounts: Amounts) -> int:
    """Read a number of machines; 0 for a blank."""
    count = amounts.number(cell)
    if math.isnan(count):
        return 0
    if not (count.is_integer() and 1 <= count <= MAX_MACHINES_PER_STAGE):
        limit = f"the limit is a whole number from 1 to {MAX_MACHINES_PER_STAGE}"
        raise cell.error(f"{count:g} machines; {limit}.")
    return int(count)


def read_kilowatts(cell: TableCell, heading: str, amounts: Amounts) -> float:
    """Read a power in the unit that the cell or its heading gives."""
    number, suffix = _split_amount(cell, *_KILOWATTS)
    value, unit = amounts.number(number), _power_unit(suffix) or _power_unit(heading)
    if value > 0 and not unit:
        raise cell.error(f"{_NEEDS_POWER_UNIT}.")
    return round(value * _KILOWATTS.get(unit, 1), 9)


def read_money(cell: TableCell, amounts: Amounts) -> float:
    """Read a number, which may have a currency beside it."""
    return amounts.number(_split_amount(cell, "currency")[0])


def _power_unit(text: str) -> str:
    return next((unit for unit in _KILOWATTS if words.mentions(text, unit)), "")


def _split_amount(cell: TableCell, *units: str) -> tuple[TableCell, str]:
    """Split a text such as ``18 kW`` or ``$.45``. After a letter, a point is no decimal mark."""
    found = _BESIDE_A_UNIT.fullmatch(cell.text[:50])
    if found and cell.is_text and words.consists_of(unit := f"{found[1]} {found[3]}", *units):
        return cell.holding(text_cell(found[2])), unit
    return cell, ""
