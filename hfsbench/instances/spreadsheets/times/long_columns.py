"""Recognising a table with a row for each operation, and what its columns hold."""

import re
from dataclasses import dataclass, replace
from itertools import combinations, groupby

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.columns import JOB_FACTS, Column
from hfsbench.instances.spreadsheets.job_columns import fact_columns, roles_by_options
from hfsbench.instances.spreadsheets.machine_facts import machine_field
from hfsbench.instances.spreadsheets.options import NONE, SheetOptions
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.instances.spreadsheets.times.orientation import stage_score
from hfsbench.tables import name_keys, words

_SAMPLE = 20_000  # rows; enough for a list sorted by stage to reach its fourth stage
_MOST_COLUMNS = 120
_STEPS = ("sequence", "step", "stage")
_MAY_BE_KEYS = ("", "id", "name", "process", "job", "stage", "step", "machine")
_Meanings = dict[Column, str]
_Keys = dict[str, Column]


@dataclass(frozen=True)
class LongColumns:
    """The columns of a long table.

    Attributes
    ----------
    roles
        Those of "job" and "stage", and perhaps of "machine", "setup", the `JOB_FACTS`, a stage's
        number of "machines", and the "step" that puts a job's operations in order.
    timed
        Those of the times; several stand for a machine each.
    are_guessed
        Whether the job or the stage was found without a heading that says so.
    """

    roles: _Keys
    timed: list[Column]
    are_guessed: bool
    stage_is_machine: bool

    def within(self, table: Table) -> "LongColumns":
        """Return the same columns of a table that has other rows."""
        same = {column: column for column in table.columns}
        roles = {role: same[column] for role, column in self.roles.items()}
        return replace(self, roles=roles, timed=[same[column] for column in self.timed])


def long_columns(table: Table, options: SheetOptions) -> LongColumns | None:
    """Return the columns if the table is a long one."""
    named = {options.stage, options.machine, options.time} - {None, NONE}
    forced = options.layout == "long" or bool(named)
    if not forced and (options.layout or not 3 <= len(table.columns) <= _MOST_COLUMNS):
        return None
    # Totals and notes would blur the pattern of repeats.
    full = [row for row in table.rows[:_SAMPLE] if table.row(row).n_filled > 1]
    table = replace(table, rows=tuple(full) or table.rows[:1])
    if not forced and not _might_be_long(table):
        return None
    meanings = _meanings(table, options)
    untimed = {column: meanings[column] for column in meanings if not _is_timed(column)}
    keys = _by_headings(meanings if forced else untimed)
    if guessed := not {"job", "stage"} <= keys.keys():
        keys = _by_repeats(table, meanings, keys)
    if not {"job", "stage"} <= keys.keys():
        if forced:
            raise InputError(
                "Name the columns, as in instance.job=A instance.stage=B instance.time=C."
            )
        return None

    def numeric(*wanted: str) -> list[Column]:
        free = (column for column in table.columns if column not in keys.values())
        return [c for c in free if meanings[c] in wanted and c.content == "numbers"]

    timed = [c for c in table.columns if meanings[c] == "time" and c.content != "dates"]
    is_doubtful = guessed or len(timed) != 1 or numeric("", "process")
    if not forced and is_doubtful and _count_distinct(keys["job"]) == len(table.rows):
        return None
    names_stages = len(numeric("process")) > 1  # then an "OP" that never repeats is an order
    if not forced and names_stages and _count_distinct(keys["stage"]) == len(table.rows):
        return None
    timed = timed or [c for c in numeric("job") if words.unit_named(c.heading)]  # "Min per piece"
    numbers = numeric("", "id", "step", "stage")
    keys |= _step_columns(numbers if timed else numbers[:-1])
    timed = timed or numeric("", "process", "machine")
    timed = timed or [
        column for column in numeric("other") if words.throughput_unit(column.heading)
    ]
    timed = timed or ([] if guessed else numeric("total"))
    series = name_keys.common_stem([column.heading for column in timed])
    by_machine = "machine" not in keys and series is not None
    like_stages = len(timed) != 2 or by_machine or any(meanings[c] == "process" for c in timed)
    if guessed and not forced and len(timed) != 1 and like_stages:
        return None
    are_stages = words.meaning_of(series or "") in ("stage", "step")
    if are_stages and meanings[keys["stage"]] == "machine" and not forced:
        raise InputError(
            f"{table} has a row for each job and machine, and a column for each stage. Write a "
            "row for each operation (Job, Stage, Machine, Time), or a column for each machine."
        )
    _check_timed(table, timed, by_machine)
    counts = [
        column for column in numeric("machines") if machine_field(column.heading) == "machines"
    ]
    found = {"setup": numeric("setup"), "machines": counts}
    keys |= {role: columns[0] for role, columns in found.items() if columns}
    about_jobs = [column for column in meanings if meanings[column] in (*JOB_FACTS, "delivery")]
    keys |= fact_columns(about_jobs, options)
    keys.pop("numbering", None)
    return LongColumns(keys, timed, guessed, meanings[keys["stage"]] == "machine")


def _is_timed(column: Column) -> bool:
    """Tell numbers under ``Machine shop (h)``, which are times; ``Machine(s)`` is a plural."""
    is_plural = re.search(r"\w\(s\)$", column.heading)
    return bool(column.unit) and column.content == "numbers" and not is_plural


def _count_distinct(*columns: Column) -> int:
    """Count the different names in a column, or their combinations in several."""
    return len(set(zip(*(column.filled_down() for column in columns), strict=True)))


def _decides(first: Column, second: Column) -> bool:
    """Tell whether each name in one column always has the same name beside it in another."""
    return _count_distinct(first, second) == _count_distinct(first)


def _might_be_long(table: Table) -> bool:
    """Rule out a table with neither the headings nor two columns that repeat."""
    meanings = {column.meaning for column in table.columns}
    if "job" in meanings and {"stage", "step", "machine"} & meanings:
        return True
    columns = [column for column in table.columns[:6] if column.content in ("text", "numbers")]
    return sum(_count_distinct(column) <= len(table.rows) * 0.7 for column in columns) >= 2


def _meanings(table: Table, options: SheetOptions) -> _Meanings:
    """Return the columns' meanings once the options have had their say."""
    roles, meanings = ("job", "stage", "machine", "time", *JOB_FACTS), {}
    taken = {role for role in roles if getattr(options, role) is not None}
    for column in table.columns:
        lists_machines = column.meaning == "machines" and column.content == "text"
        meaning = "machine" if lists_machines else column.meaning
        meanings[column] = "other" if meaning in taken else meaning
    return meanings | roles_by_options(table, options, roles)


def _check_timed(table: Table, timed: list[Column], by_machine: bool) -> None:
    if not timed:
        raise InputError(
            f"No column of {table} holds times. Name it, as in instance.time=C. "
            "Starts and ends are not read: add a column of durations."
        )
    if len(timed) > 1 and not by_machine:
        either = " or ".join(f"{column} (instance.time={column.key})" for column in timed[:3])
        raise InputError(f"The processing times are in {either}. Say which.")


def _by_headings(meanings: _Meanings) -> _Keys:
    """Find the columns of jobs, stages and machines, as far as the headings name them."""
    jobs, stages, steps, machines = (
        [column for column in meanings if meanings[column] == role and column.content != "nothing"]
        for role in ("job", "stage", "step", "machine")
    )
    keys = {}
    worded = [column for column in stages + steps if column.content == "text"]
    if stages or steps:
        keys["stage"] = (worded + stages + steps)[0]
    for machine in machines[:1]:
        # Beside numbered steps, the machines are the stages, unless each keeps to one step.
        are_steps = steps and not (stages or worded)
        wanders = are_steps and machine.content == "text" and not _decides(machine, steps[0])
        keys["stage" if wanders or "stage" not in keys else "machine"] = machine
    if jobs:  # a "Work order" may name the operation, and then tells no rows apart
        others = keys.values()
        keys["job"] = max(jobs, key=lambda c: (_count_distinct(c, *others), _count_distinct(c)))
    return keys


def _by_repeats(table: Table, meanings: _Meanings, known: _Keys) -> _Keys:
    """Find two columns whose pairs of names fill most of a grid, each pair once."""
    possible = [column for column in table.columns[:8] if meanings[column] in _MAY_BE_KEYS]
    worded = [column for column in possible if column.content == "text"]
    columns = [column for column in possible if column in worded or _may_be_numbering(column)]
    sizes = {column: _count_distinct(column) for column in columns}
    count = len(table.rows)
    for first in worded[:1]:  # words that differ in every row are the jobs of a wide table
        are_jobs = sizes[first] == count and meanings[first] not in ("id", "name")
        if are_jobs and first < columns[-1] and "stage" not in known:
            return known
    grouped = {c for c in columns if len(list(groupby(c.filled_down()))) == sizes[c]}
    repeating = [column for column in columns if 2 <= sizes[column] < count]
    repeating = [c for c in repeating if c in worded or c in grouped or _counts_up(c.names)]
    for first, second in combinations(repeating, 2):
        pair = {first, second}
        if not {known[role] for role in ("job", "stage") if role in known} <= pair:
            continue
        pairs, are_words = _count_distinct(first, second), pair <= set(worded)
        least = max(4, (0.5 if are_words else 0.7) * sizes[first] * sizes[second])
        is_grid = pairs >= least and pairs > max(sizes[first], sizes[second])
        if not is_grid or not (are_words or grouped & pair):
            continue
        job, stage = (second, first) if _is_stage_first(first, second, known) else (first, second)
        keys = known | {"job": job, "stage": stage}
        for other in sorted(set(columns) - pair):
            names_machines = other in worded or (other < columns[-1] and _counts_up(other.names))
            is_parallel = names_machines and pairs < _count_distinct(job, stage, other) == count
            is_finer = other in worded and sizes[stage] < sizes[other] < count
            if is_parallel or (is_finer and _decides(other, stage)):
                keys.setdefault("machine", other)
        if pairs >= count - are_words or "machine" in keys:
            return keys
    return known


def _may_be_numbering(column: Column) -> bool:
    """Tell whole numbers, unless a unit shows them to be times."""
    if column.content != "numbers" or column.unit:
        return False
    return not any(
        cell.decimal_mark or cell.doubtful_mark or cell.value % 1 > 0 for cell in column.cells
    )


def _counts_up(names: list[str]) -> bool:
    """Tell whether some names are 1, 2, 3 or 10, 20, 30."""
    distinct = set(names) - {""}
    count = len(distinct)
    runs = (range(count), range(1, count + 1), range(10, 10 * count + 1, 10))
    return any(distinct == set(map(str, run)) for run in runs)


def _is_stage_first(first: Column, second: Column, known: _Keys) -> bool:
    if "job" in known or "stage" in known:
        return known.get("stage") == first or known.get("job") == second
    left, right = (list(dict.fromkeys(column.filled_down())) for column in (first, second))
    score = stage_score(left[:200]) - stage_score(right[:200])
    return score > 0 if score else len(right) >= 2 * len(left)


def _step_columns(columns: list[Column]) -> _Keys:
    """Find the numbers that a heading says put each job's operations in order.

    Others that count up are a "numbering", which gives neither times nor an order.
    """
    found: _Keys = {}
    for column in columns:
        numbers = [cell.text.strip() for cell in column.cells if cell.is_number]
        is_headed = words.is_about(column.heading, *_STEPS, beside=("id",))
        if len(numbers) >= len(column.cells) - 1 and (is_headed or _counts_up(numbers)):
            found.setdefault("step" if is_headed else "numbering", column)
    return found
