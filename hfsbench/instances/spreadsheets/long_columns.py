"""Recognising a table with a row for each operation, and what its columns hold."""

from dataclasses import dataclass, replace
from itertools import combinations, groupby

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.columns import (
    FACTS,
    content,
    fact_columns,
    meaning,
    named_columns,
)
from hfsbench.instances.spreadsheets.machine_facts import machine_field
from hfsbench.instances.spreadsheets.options import NONE, SheetOptions, either_column
from hfsbench.instances.spreadsheets.orientation import as_stages
from hfsbench.tables import words
from hfsbench.tables.cells import Cell, Kind, filled
from hfsbench.tables.grid import Table

_SAMPLE = 20_000  # rows; enough for a list sorted by stage to reach its fourth stage
_MOST_COLUMNS = 120
_STEPS = ("sequence", "step", "stage")
_KEYS = ("job", "stage", "step", "machine")


@dataclass(frozen=True)
class LongColumns:
    """The columns of a long table. Several with times stand for a machine each."""

    job: int
    stage: int
    machine: int | None
    step: int | None  # numbers that put a job's operations in order
    times: list[int]
    setup: int | None
    count: int | None  # each stage's number of machines
    facts: dict[str, int]
    guessed: bool
    stage_is_machine: bool


def filled_down(table: Table, column: int, *, only_grouped: bool = False) -> list[str]:
    """Return a column's names, where a blank repeats the one above."""
    names = table.names(column)
    written = [name for name in names if name]
    if only_grouped and len(set(written)) < len(written):
        return names
    for place in range(1, len(names)):
        names[place] = names[place] or names[place - 1]
    return names


def long_columns(table: Table, options: SheetOptions) -> LongColumns | None:
    """Return the columns if the table is a long one."""
    own = (options.stage, options.machine, options.time)
    forced = options.layout == "long" or any(each not in (None, NONE) for each in own)
    if not forced and (options.layout or not 3 <= len(table.columns) <= _MOST_COLUMNS):
        return None
    # Totals and notes would blur the pattern of repeats.
    full = [r for r in table.rows[:_SAMPLE] if len(filled(table.row(r))) > 1]
    table = replace(table, rows=tuple(full) or table.rows[:1])
    holds = {column: content(table, column) for column in table.columns}
    said = {column: meaning(table, column) for column in table.columns}
    if not forced and not _might_be_long(table, said, holds):
        return None
    said = _overruled(table, said, holds, options)
    keys = _by_headings(table, said, holds)
    if guessed := not {"job", "stage"} <= keys.keys():
        keys = _by_repeats(table, said, holds, keys)
    if not {"job", "stage"} <= keys.keys():
        if forced:
            raise InputError(
                "Name the columns, as in instance.job=A instance.stage=B instance.time=C."
            )
        return None

    def numeric(*roles: str) -> list[int]:
        free = (column for column in table.columns if column not in keys.values())
        return [column for column in free if said[column] in roles and holds[column] == "numbers"]

    jobs = filled_down(table, keys["job"])
    times = [c for c in table.columns if said[c] == "time" and holds[c] != "dates"]
    is_doubtful = guessed or len(times) != 1 or numeric("", "process")
    if not forced and len(set(jobs)) == len(jobs) and is_doubtful:
        return None
    keys |= _step_column(table, numeric("", "id", "step", "stage"), bool(times))
    times = times or numeric("", "process", "machine")
    times = times or [c for c in numeric("other") if words.throughput_unit(table.heading(c))]
    times = times or ([] if guessed else numeric("total"))
    series = words.common_stem(list(map(table.heading, times)))
    by_machine = "machine" not in keys and series is not None
    like_stages = len(times) != 2 or by_machine or any(said[c] == "process" for c in times)
    if guessed and not forced and len(times) != 1 and like_stages:
        return None
    _check_times(table, times, by_machine)
    counts = [c for c in numeric("machines") if machine_field(table.heading(c)) == "machines"]
    of_jobs = tuple(column for column in said if said[column] in (*FACTS, "delivery"))
    return LongColumns(
        job=keys["job"],
        stage=keys["stage"],
        machine=keys.get("machine"),
        step=keys.get("step"),
        times=times,
        setup=min(numeric("setup"), default=None),
        count=min(counts, default=None),
        facts=fact_columns(replace(table, columns=of_jobs), options),
        guessed=guessed,
        stage_is_machine=said[keys["stage"]] == "machine",
    )


def _overruled(
    table: Table, said: dict[int, str], holds: dict[int, str], options: SheetOptions
) -> dict[int, str]:
    """Return the columns' meanings once the options have had their say."""
    roles = ("job", "stage", "machine", "time", *FACTS)
    taken = {role for role in roles if getattr(options, role) is not None}
    said = {c: "machine" if (m, holds[c]) == ("machines", "text") else m for c, m in said.items()}
    said = {column: "other" if role in taken else role for column, role in said.items()}
    return said | named_columns(table, options, roles)


def _check_times(table: Table, times: list[int], by_machine: bool) -> None:
    if not times:
        raise InputError(
            f"No column of {table} holds times. Name it, as in instance.time=C. "
            "Starts and ends are not read: add a column of durations."
        )
    if len(times) > 1 and not by_machine:
        either = either_column(table, times, "time")
        raise InputError(f"The processing times are in {either}. Say which.")


def _might_be_long(table: Table, said: dict[int, str], holds: dict[int, str]) -> bool:
    """Rule out a table with neither the headings nor two columns that repeat."""
    if "job" in said.values() and {"stage", "step", "machine"} & set(said.values()):
        return True
    columns = [c for c in table.columns[:6] if holds[c] in ("text", "numbers")]
    return sum(len(set(filled_down(table, c))) <= len(table.rows) * 0.7 for c in columns) >= 2


def _by_headings(table: Table, said: dict[int, str], holds: dict[int, str]) -> dict[str, int]:
    def having(*roles: str) -> list[int]:
        return [c for c in table.columns if said[c] in roles and holds[c] != "nothing"]

    keys = {}
    if jobs := having("job"):
        keys["job"] = max(jobs, key=lambda column: len(set(filled_down(table, column))))
    stages, machines = having("stage") + having("step"), having("machine")
    worded = [column for column in stages if holds[column] == "text"]
    if stages:
        keys["stage"] = (worded or stages)[0]
    if machines:
        # Beside numbered steps, the machines are the stages, unless each keeps to one step.
        are_steps = stages and not worded and said[stages[0]] == "step"
        machine = machines[0]
        wander = are_steps and holds[machine] == "text" and not _decides(table, machine, stages[0])
        keys["stage" if wander or not stages else "machine"] = machine
    return keys


def _decides(table: Table, first: int, second: int) -> bool:
    """Tell whether each name in one column always has the same name beside it in another."""
    names = filled_down(table, first)
    return len(set(zip(names, filled_down(table, second), strict=True))) == len(set(names))


def _by_repeats(
    table: Table, said: dict[int, str], holds: dict[int, str], known: dict[str, int]
) -> dict[str, int]:
    """Find two columns whose pairs of names fill most of a grid, each pair once."""
    possible = [c for c in table.columns[:8] if said[c] in ("", "id", "name", "process", *_KEYS)]
    worded = [c for c in possible if holds[c] == "text"]
    whole = [c for c in possible if holds[c] == "numbers" and _are_whole(table.column(c))]
    names = {column: filled_down(table, column) for column in sorted(worded + whole)}
    count = len(table.rows)
    sizes = {column: len(set(own)) for column, own in names.items()}
    for first in worded[:1]:  # words that differ in every row are the jobs of a wide table
        are_jobs = sizes[first] == count and said[first] not in ("id", "name")
        if are_jobs and first < max(names) and not known.get("stage"):
            return known
    grouped = {c for c, own in names.items() if sum(1 for _ in groupby(own)) == sizes[c]}
    repeating = [c for c in names if 2 <= sizes[c] < count]
    repeating = [c for c in repeating if c in worded or c in grouped or _counts_up(names[c])]
    for pair in combinations(repeating, 2):
        if not {known[role] for role in ("job", "stage") if role in known} <= set(pair):
            continue
        pairs = len(set(zip(names[pair[0]], names[pair[1]], strict=True)))
        are_words = pair[0] in worded and pair[1] in worded
        least = max(4, (0.5 if are_words else 0.7) * sizes[pair[0]] * sizes[pair[1]])
        is_grid = pairs >= least and pairs > max(sizes[column] for column in pair)
        if not is_grid or not (are_words or grouped.intersection(pair)):
            continue
        job, stage = _job_and_stage(pair, names, known)
        keys = {**known, "job": job, "stage": stage}
        for other in names.keys() - set(pair):
            triples = set(zip(names[job], names[stage], names[other], strict=True))
            names_machines = other in worded or (other < max(names) and _counts_up(names[other]))
            parallel = pairs < len(triples) == count and names_machines
            finer = other in worded and sizes[stage] < sizes[other] < count
            if parallel or (finer and _decides(table, other, stage)):
                keys.setdefault("machine", other)
        if pairs >= count - are_words or "machine" in keys:
            return keys
    return known


def _are_whole(cells: list[Cell]) -> bool:
    return not any(cell.decimal_mark or cell.doubtful_mark or cell.value % 1 > 0 for cell in cells)


def _counts_up(names: list[str]) -> bool:
    """Tell whether some names are 1, 2, 3 or 10, 20, 30."""
    own = set(names) - {""}
    runs = (range(len(own)), range(1, len(own) + 1), range(10, 10 * len(own) + 1, 10))
    return any(own == set(map(str, run)) for run in runs)


def _job_and_stage(
    pair: tuple[int, int], names: dict[int, list[str]], known: dict[str, int]
) -> tuple[int, int]:
    first, second = (list(dict.fromkeys(names[column])) for column in pair)
    score = as_stages(first[:200]) - as_stages(second[:200]) or (len(second) >= 2 * len(first))
    if "job" in known or "stage" in known:
        score = known.get("stage") == pair[0] or known.get("job") == pair[1]
    return pair[::-1] if score > 0 else pair


def _step_column(table: Table, columns: list[int], has_times: bool) -> dict[str, int]:
    """Find the numbers that a heading says put each job's operations in order.

    Others that count up are a ``numbering``, which gives neither times nor an order.
    """
    found: dict[str, int] = {}
    for column in columns if has_times else columns[:-1]:
        cells, heading = table.column(column), table.heading(column)
        numbers = [cell.text.strip() for cell in cells if cell.kind is Kind.NUMBER]
        is_headed = words.is_about(heading, *_STEPS, beside=("id",))
        if len(numbers) >= len(cells) - 1 and (is_headed or _counts_up(numbers)):
            found.setdefault("step" if is_headed else "numbering", column)
    return found
