"""The fields of a shop: those that the native format's reader accepts, in its order."""

import math

from docgen.markdown import code, paragraphs, table
from hfsbench.instances.formats.native import read, setups, stages
from hfsbench.shop.fields import FIELDS, NEVER_DUE, UNLIMITED, Field

_KINDS = {
    "number": "number",
    "count": "whole number",
    "duration": "time",
    "moment": "time or date",
    "deadline": "time or date",
}
_EXTRA = ("mapping", "[data of your own](native-format.md#data-of-your-own)")
_WINDOWS = "`[[FROM, TO], …]`"
# The value and the meaning of each field that is more than a number, and so not in `FIELDS`.
_OF_FILE = {
    "format": ("whole number", "the version of this format; 1 by default"),
    "name": ("text", "the instance's name in results; by default the file's"),
    "notes": ("texts", "lines that a run prints"),
    "time_unit": (
        "text",
        "`second`, `minute` (the default), `hour` or `day`; also in capitals, in the plural or as "
        "`min` or `h`",
    ),
    "calendar": (
        "mapping",
        "`start`, `hours`, `days` and `holidays`, as for "
        "[dates in a spreadsheet](spreadsheets.md#dates)",
    ),
    "anticipatory_setups": (
        "`true` or `false`",
        "whether a setup may run before its job arrives; by default it may not",
    ),
    "stages": ("list", "in the order in which jobs pass them; required"),
    "jobs": ("list", "required"),
    "setups": ("list", "tables of [sequence-dependent setup times](native-format.md#setups)"),
    "extra": _EXTRA,
    "idle_period": (
        "`own` or `shop`",
        "a machine is on from its first `setup_start` to its last `end` (the default), or from 0 "
        "to the makespan",
    ),
    "tariff": (
        "`{period: P, prices: [[FROM, PRICE], …]}`",
        "the price of a kWh, from each moment of a repeating period; the first is 0. With a "
        "calendar it may instead repeat daily by the clock.",
    ),
}
_OF_STAGE = {
    "name": ("text", "by default `S1`, `S2`, …"),
    "machines": ("count or list", "how many (1 by default), or their names, or their mappings"),
    "extra": _EXTRA,
}
_OF_MACHINE = {
    "name": ("text", "by default the stage's with a number: `Bind-1`"),
    "skips": ("names", "later stages that a job skips after this machine"),
    "speeds": (
        "`[{name, time_factor, power_kw}, …]`",
        "each operation runs at one. A speed's `power_kw` is by default the machine's.",
    ),
    "transport": (
        "`T` or `{NAME: T}`",
        "the time to the job's next machine, perhaps by that machine's name or stage; otherwise 0",
    ),
    "downtime": (_WINDOWS, "windows that no operation overlaps"),
    "breaks": (_WINDOWS, "windows in which work pauses"),
    "hours": ("`06:00-14:00`", "its own shifts, which lie within the shop's calendar"),
    "days": ("`mon-fri`", "the days of those shifts"),
    "factory": ("text", "the name of its factory"),
    "extra": _EXTRA,
}
_OF_JOB = {
    "name": ("text", "by default `J1`, `J2`, …"),
    "times": (
        "mapping",
        "processing times by stage or machine; a machine's own overrides its stage's. A machine "
        "without a time cannot take the job. A stage with none, or with 0, is skipped. Required.",
    ),
    "rates": ("mapping", "by stage or machine, where the job's differ from the machine's"),
    "skips": ("mapping", "by stage or machine: later stages that this job skips after it"),
    "labels": ("mapping", "texts by name, such as `{customer: Acme, colour: red}`"),
    "extra": _EXTRA,
}
_OF_SETUP = {
    "machines": ("names", "those that have these setups; a stage stands for all of its own"),
    "by": ("text", "one of the jobs' labels, for setups between families"),
    "families": ("texts", "that label's values, in the order of `initial` and `matrix`"),
    "initial": ("list", "`initial[j]` is the setup before `j` on an unused machine"),
    "matrix": ("list of lists", "`matrix[i][j]` is the setup before `j` when `i` ran last"),
}


def page() -> str:
    """Return a table for each owner of fields."""
    of_stage_alone = [key for key in stages._STAGE if key not in stages._MACHINE]
    owners = {
        "The file": (read._TOP, _OF_FILE),
        "A stage": (("name", *of_stage_alone, "extra"), _OF_STAGE),
        "A machine": (stages._MACHINE, _OF_MACHINE),
        "A job": (read._JOB, _OF_JOB),
        "An entry of `setups`": (setups._SETUP, _OF_SETUP),
    }
    parts = []
    for owner, (keys, others) in owners.items():
        described = {key: others.get(key) or _describe(FIELDS[key]) for key in keys}
        rows = [(code(key), f"*{value}:* {text}") for key, (value, text) in described.items()]
        parts += [f"## {owner}", table(["Field", "Value and meaning"], rows)]
    return paragraphs(*parts)


def _describe(field: Field) -> tuple[str, str]:
    if not field.meaning:
        raise LookupError(f"The field '{field.name}' has no meaning.")
    has_default = not math.isnan(field.default) and field.default not in (0, NEVER_DUE, UNLIMITED)
    default = f"; {field.default:g} by default" if has_default else ""
    return _KINDS[field.kind], field.meaning + default
