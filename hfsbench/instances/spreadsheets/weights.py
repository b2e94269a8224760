"""The jobs' weights, from a column that an option names. No heading says which way one counts."""

import math
import re
from itertools import product

from hfsbench.errors import InputError, suggest
from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.columns import Column, column_named
from hfsbench.instances.spreadsheets.draft import Context, DraftShop
from hfsbench.instances.spreadsheets.options import NONE, SheetOptions
from hfsbench.shell import command_line
from hfsbench.tables import words
from hfsbench.tables.cells import Cell
from hfsbench.tables.grid import name_in, shown

_URGENCY = ("highest", "high", "medium", "low", "lowest")
_MOST_URGENT = {"priority": "1 or High", "weight": "the largest"}


def read_weights(draft: DraftShop, context: Context) -> list[float] | float:
    """Return the factor on each job's tardiness."""
    weight, priority = context.options.weight or NONE, context.options.priority or NONE
    if weight == priority == NONE:
        return 1
    if NONE not in (weight, priority):
        raise InputError("Give instance.weight or instance.priority, not both.")
    if priority == NONE:
        column = _use_column(draft, weight, "weight")
        text = f"weights from {column}: the larger, the more urgent"
        context.log.record("Weights", text, "priority")
        return read_factors(column, context.amounts)
    column = _use_column(draft, priority, "priority")
    weights = _by_priority(column)
    named = list(zip(weights, column.names, strict=True))
    most, least = (shown(text) if text else "a blank" for _, text in (max(named), min(named)))
    how = f"{most} is the most urgent, with weight {max(weights):g}, and {least} the least, with 1"
    context.log.record("Weights", f"priorities from {column}: {how}", "weight")
    return weights


def read_factors(column: Column, amounts: Amounts) -> list[float]:
    """Read a column of weights, in which a blank is 1."""
    return [1 if cell.is_empty else amounts.number(cell) for cell in column]


def weight_options(draft: DraftShop, options: SheetOptions) -> tuple[str, ...]:
    """Return the options that would take weights from the unused columns, and note them there."""
    if options.weight or options.priority:
        return ()
    found: list[str] = []
    for heading, unused in draft.unused.items():
        column, bare = draft.columns[heading], words.without_brackets(heading)
        is_priority = words.mentions(heading, "priority")
        is_weight = words.is_about(heading, "weight", beside=("job", "lateness"))
        fits = {
            "priority": is_priority and column.content in ("numbers", "text"),
            "weight": (is_priority or is_weight) and column.content == "numbers",
        }
        value = bare if re.fullmatch(r"\w+( \w+)*", bare) else column.key
        if typed := {
            name: command_line([f"instance.{name}={value}"]) for name in fits if fits[name]
        }:
            hints = (f"{typed[name]} if {_MOST_URGENT[name]} is the most urgent" for name in typed)
            why = f"to weight lateness, say {', or '.join(hints)}"
            draft.unused[heading] = unused._replace(option=", ".join(typed), why=why)
            found += typed.values()
    return tuple(found)


def _use_column(draft: DraftShop, wanted: str, option: str) -> Column:
    """Return the column that an option names. Any table's heading goes before a letter."""
    for by_letter, (heading, column) in product((False, True), draft.columns.items()):
        named = column_named(column.table.columns, wanted, by_letter=by_letter)
        if heading == wanted or named == column:
            return draft.use_column(heading)
    problem = f"there is no column '{wanted}' with one value for each job"
    raise InputError(f"instance.{option}: {problem}. {suggest(wanted, draft.columns)}")


def _by_priority(column: Column) -> list[float]:
    """Give the least urgent jobs the weight 1, and each level above them one more."""
    are_letters = all(re.fullmatch("[A-F]", name_in(cell)) for cell in column.cells if cell.is_text)
    levels, scales = [], set()
    for cell in column:
        scale, level = _level(cell, are_letters)
        scales.add(scale)
        if math.isnan(level) or len(scales - {""}) > 1:
            raise cell.invalid(
                "is no priority like the others. Write 1, 2, 3, or High, Medium, Low."
            )
        levels.append(level)
    weights = {level: rank + 1.0 for rank, level in enumerate(sorted(set(levels), reverse=True))}
    return [weights[level] for level in levels]


def _level(cell: Cell, are_letters: bool) -> tuple[str, float]:
    """Return the scale of a priority and its level, which is lower for the more urgent."""
    text = name_in(cell)
    if cell.is_empty and text.lower() != "x":
        return "", math.inf
    if cell.is_number:
        return "number", cell.value
    if cell.is_text and (number := re.fullmatch(r"\D*(\d{1,6})\D*", text[:50])):
        return "number", int(number[1])
    if cell.is_text and are_letters:
        return "letter", ord(text)
    for level, meaning in enumerate(_URGENCY):
        if words.is_about(text, meaning, beside=("priority",)):
            return "word", level
    return "", math.nan
