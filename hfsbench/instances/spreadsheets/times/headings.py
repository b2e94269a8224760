"""Which stage and machine each column of times belongs to."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import accumulate, groupby, pairwise

from hfsbench.instances.spreadsheets.columns import Column
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.tables import words
from hfsbench.tables.grid import shown

Groups = dict[str, dict[Column, str]]  # for each stage, its machines' names by their columns
_STAGE_AND_MACHINE = re.compile(
    r"(.+?)\s*(?:[/:>]| [-–] )\s*(.+)|(.+?)\s*\((.+)\)|(\D+\d+)[-_. ]?(\D*\d+)|(.+?)[-_ ](M\d+)",
    re.DOTALL,
)


def stage_and_machine(timed: list[Column]) -> list[tuple[str, str]]:
    """Return the stage that each column belongs to, and its machine if one is named."""
    levels = list(filter(any, zip(*map(_names_above, timed), strict=True)))
    if len(levels) > 1 and len(set(levels[0])) == 1 and len(timed) > 1:
        del levels[0]  # one heading over all the times
    if len(levels) > 1 and all(map(str.isdigit, levels[0])) and len(set(levels[0])) == len(timed):
        del levels[0]  # the stages' running numbers
    if not levels:
        return [(f"S{place + 1}", "") for place in range(len(timed))]
    if len(levels) > 1:
        pairs = zip(levels[0], levels[-1], strict=True)
        return [(upper, lower) if upper else (lower, "") for upper, lower in pairs]
    names = [_without_time(name or f"S{place + 1}") for place, name in enumerate(levels[0])]
    tops = [_stage_within(name) for name in names]
    shared = {top for top, count in Counter(tops).items() if 1 < count < len(names)} - set(names)
    return [(top, n) if top in shared else (n, "") for top, n in zip(tops, names, strict=True)]


def _names_above(column: Column) -> list[str]:
    """Return each row of a column's heading without its unit."""
    lines = [column.group, *column.heading_lines[1:]]
    names = [words.split_unit(text)[0] for text in lines]
    if len(names) > 1:
        names = ["" if _is_unit_or_time(name) else name for name in names]
    return [*names[:-1], lines[-1]] if column.ends_in_name else names


def _is_unit_or_time(name: str) -> bool:
    is_unit = bool(words.unit_named(name)) and (len(name) > 1 or name.islower())
    return is_unit or words.meaning_of(name) == "time"


def _stage_within(name: str) -> str:
    """Return the stage of a heading such as ``Cut / Laser`` or ``S1M2``, else the heading."""
    found = _STAGE_AND_MACHINE.fullmatch(name) if len(name) < 200 else None
    return found[found.lastindex - 1] if found and found.lastindex else name


def _without_time(name: str) -> str:
    shorter = re.sub(r"(?i)[\s_]+(time|duration)$", "", name[:200])
    return shorter if shorter != name[:200] and not words.says_only(name, "time") else name


def group_columns(
    timed: list[Column], stage_of: Mapping[str, str], options: SheetOptions
) -> Groups:
    """Gather the columns with times into stages."""
    pairs = stage_and_machine(timed)
    listed = [stage_of.get(words.name_key(name), "") for name, machine in pairs if not machine]
    runs = [stage for stage, _ in groupby(listed)]
    if all(listed) and len(set(runs)) == len(runs) < len(listed) == len(pairs):
        pairs = [(stage, name) for stage, (name, _) in zip(listed, pairs, strict=True)]
    counts = options.machines if isinstance(options.machines, list) else []
    stages = len({stage for stage, _ in pairs})
    if sum(counts) == len(timed) > len(counts) != stages and min(counts) > 0:
        names = [" ".join(filter(None, pair)) for pair in pairs]
        return _by_counts(list(zip(timed, names, strict=True)), counts)
    if len(counts) == len(timed) > stages and len({name for _, name in pairs}) == len(timed):
        pairs = [(machine or stage, "") for stage, machine in pairs]
    groups: Groups = {}
    for name, run in groupby(zip(timed, pairs, strict=True), key=lambda each: each[1][0]):
        members = {column: machine for column, (_, machine) in run}
        # The columns under one merged heading need no names of their own.
        named = any(members.values()) or all(column.heading for column in members)
        if named and len(members) > 1:
            _check_no_unit(name, members)
        if name in groups or (named and len(set(members.values())) < len(members)):
            last = max(members)
            raise last[last.table.heading_rows[-1]].error(
                f"duplicate name {shown(name)}. Rename one."
            )
        groups[name] = members
    return groups


def _check_no_unit(stage: str, machines: dict[Column, str]) -> None:
    """Refuse ``h`` and ``min``, or ``Crew`` and ``Hours``, as the machines of a stage."""
    for column, name in machines.items():
        if not name and words.unit_named(" ".join(column.heading_lines[1:])):
            raise column[column.table.heading_rows[-1]].invalid(
                f"is a unit, but {shown(stage)} has other columns too. Give its time in one column "
                "and name the others in instance.ignore, or head each with a machine's name."
            )


def _by_counts(columns: list[tuple[Column, str]], counts: list[int]) -> Groups:
    """Take each column for a machine, and name a stage by what its machines' names share."""
    groups: Groups = {}
    for place, (first, last) in enumerate(pairwise(accumulate(counts, initial=0))):
        members = dict(columns[first:last])
        shared = {re.sub(r"[\s_.-]*(\d+|\b\w)$", "", name[:200]) for name in members.values()}
        name = columns[first][1] if len(members) == 1 else shared.pop() if len(shared) == 1 else ""
        groups[name if len(name) > 1 and name not in groups else f"S{place + 1}"] = members
    return groups
