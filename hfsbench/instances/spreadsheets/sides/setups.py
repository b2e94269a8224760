"""Which machines and which families of jobs each table of sequence-dependent setups is for."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

from hfsbench.errors import InputError, listing
from hfsbench.instances.spreadsheets.columns import Column
from hfsbench.instances.spreadsheets.draft import Context, DraftShop
from hfsbench.instances.spreadsheets.machines import Machines
from hfsbench.instances.spreadsheets.options import NONE
from hfsbench.instances.spreadsheets.setup_tables import (
    is_setup_table,
    names_across,
    pair_columns,
    read_matrix,
    read_pairs,
    read_unnamed_matrix,
    time_column,
)
from hfsbench.instances.spreadsheets.sides.side_table import SideTable
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.shell import command_line
from hfsbench.shop.as_written import FamilySetups
from hfsbench.shop.limits import MAX_NUMBERS, check_limit
from hfsbench.tables import words
from hfsbench.tables.grid import shown


class _Part(NamedTuple):
    """The setups of some machines, and the names that a table has for those; none for all."""

    side: SideTable
    names: list[str]
    machines: set[int]
    setups: FamilySetups

    @property
    def breadth(self) -> tuple[bool, int]:
        """A table for all machines gives way to one for a stage, and that to one for a machine."""
        return not self.names, len(self.machines)


class SetupReader:
    """Finds the setups of each machine."""

    def __init__(self, draft: DraftShop, machines: Machines, context: Context) -> None:
        self._draft, self._machines, self._context = draft, machines, context

    def read(self, sides: list[SideTable]) -> dict[int, FamilySetups]:
        """Return the setups by machine; ``by`` is "" for those between the jobs themselves."""
        option = self._context.options.setups
        if option is None:
            sides = [side for side in sides if not side.used and is_setup_table(side.table)]
        else:
            named = [side for side in sides if side.is_named_for_setups]
            sides = [side for side in named if is_setup_table(side.table)] or named[:1]
            if not sides and option != NONE:
                raise InputError(f"instance.setups: sheet '{option}' has no table of setups.")
        jobs, parts = len(self._draft.jobs), []
        for side in sides:
            try:
                parts += self._parts(side)
            except InputError as error:
                _decline(side, error)
            check_limit(len(parts) * jobs * (jobs + 1), MAX_NUMBERS, "numbers")
        by_machine: dict[int, FamilySetups] = {}
        for part in sorted(parts, key=lambda part: part.breadth, reverse=True):
            peers = (
                other for other in parts if other is not part and other.breadth == part.breadth
            )
            if rival := next((other for other in peers if other.machines & part.machines), None):
                remedy = "Put a stage's name in each title, or say instance.setups=SHEET."
                problem = f"{rival.side.name} holds setups for the same machines. {remedy}"
                _decline(part.side, InputError(problem))
            else:
                by_machine |= dict.fromkeys(part.machines, part.setups)
                self._record(part.side, part.names, part.setups)
        return by_machine

    def _record(self, side: SideTable, names: list[str], setups: FamilySetups) -> None:
        table, labels, how, pair = side.table, self._draft.jobs, "", pair_columns(side.table)
        side.used.update(
            [*pair, time_column(table), *self._owner_columns(table)] if pair else table.columns
        )
        if setups.by:
            families = self._draft.use_column(setups.by)
            labels, how = families.names, f", by {families}"
        headings = _titles(table) + (table.headings if pair else [])
        has_plain = any(cell.is_number and cell.value and not cell.unit for cell in table.cells())
        if has_plain and not any(map(words.unit_within, headings)):
            how += f" ({self._context.amounts.plain_unit}s assumed)"
        owner = listing(names, 3) or "every stage"
        side.log.record("Setups", f"setups for {owner} from {side.name}{how}", "setups")
        families_of = zip(labels, setups.of_job, strict=True)
        if missing := dict.fromkeys(label for label, family in families_of if not family):
            lacking = listing((shown(text) if text else "a blank" for text in missing), 4)
            problem = f"{side.name} has the wrong size or names, with none for {lacking}."
            _decline(side, InputError(problem))
            side.log.leave_out(f"the setups before and after {lacking}", "", f"not on {side.name}")

    def _owner_columns(self, table: Table) -> list[Column]:
        """Return the columns that name a stage or a machine in a list of pairs."""
        pair = pair_columns(table)
        return self._machines.columns_in(table.without_columns(pair)) if pair else []

    def _parts(self, side: SideTable) -> list[_Part]:
        """Read a table for the stages or machines that its rows or its titles name."""
        table, owners = side.table, self._machines.owners
        if not (columns := self._owner_columns(table)):
            names = self._names_in_title(side)
            machines = {machine for name in names or owners for machine in owners[name]}
            return [_Part(side, names, machines, self._read(side, table))]
        rows_of: dict[tuple[int, ...], list[int]] = {}
        for row in table.rows:
            with side.log.leaving_out(side.row_name(row), strict=side.is_named_for_setups):
                rows_of.setdefault(tuple(self._machines.named_at(columns, row)), []).append(row)
        parts = []
        for numbers, rows in rows_of.items():
            names = [name for name in owners if tuple(owners[name]) == numbers][-1:]
            names = names or [self._machines.names[number] for number in numbers]
            setups = self._read(side, replace(table, rows=tuple(rows)))
            parts.append(_Part(side, names, set(numbers), setups))
        return parts

    def _names_in_title(self, side: SideTable) -> list[str]:
        for title in _titles(side.table):
            found = [name for name in self._machines.owners if words.contains_name(title, name)]
            within = {b for a, b in permutations(found, 2) if words.contains_name(a, b)}
            if named := [name for name in found if name not in within]:
                return named
        stages = {stage.name: words.fold(stage.name) for stage in self._draft.stages}
        for word in re.findall(r"\w+", " ".join(side.titles)):
            is_stage = words.mentions(word, "process", "equipment")
            if is_stage and not words.mentions(word, "cleaning"):
                key = words.fold(word)  # "Painting" may stand for "Paint"
                near = [
                    n
                    for n, other in stages.items()
                    if key.startswith(other) or other.startswith(key)
                ]
                if len(near) == 1:
                    return near
                if not side.is_named_for_setups:
                    raise InputError(f"no stage or machine is called {shown(word)}.")
        return []

    def _read(self, side: SideTable, table: Table) -> FamilySetups:
        pair, jobs, amounts = pair_columns(table), self._draft.jobs, self._context.amounts
        is_bare = all(cell.is_number for row in table.heading_rows for cell in table.row(row))
        if is_bare and len(table.all_rows) == len(jobs) == len(table.columns):  # 0, 1, 2 were times
            table = replace(table, rows=table.all_rows, heading_rows=())
        used = pair[0].names + pair[1].names if pair else names_across(table)
        by, labels = self._labels(table, used)
        if by is None and (pair or not all(map(str.isdigit, used))):
            raise InputError("it names no job, and no family in a column of the jobs.")
        if not side.is_named_for_setups:
            self._check_title(side, time_column(table) if pair else side.table.first, by or "")
        unit = next(filter(None, map(words.unit_within, _titles(table))), "")
        if pair:
            names, times = read_pairs(table, labels, unit, amounts)
        elif by is None:
            names, times = jobs, read_unnamed_matrix(table, len(jobs), unit, amounts)
        else:
            names, times = read_matrix(table, unit, bool(by), amounts)
        spellings = {words.fold(name): name for name in names}
        of_job = tuple(spellings.get(words.fold(label), "") for label in labels)
        return FamilySetups(by or "", of_job, tuple(names), times)

    def _labels(self, table: Table, used: Sequence[str]) -> tuple[str | None, list[str]]:
        """Return the jobs' column whose words a table uses, and those; "" is the jobs' names."""
        known = set(map(words.fold, used)) - {""}
        titles = " ".join(_titles(table) + table.headings[:20])
        choices = {"": self._draft.jobs}
        for heading, column in self._draft.columns.items():
            is_named = words.mentions(heading, "family", "job")
            is_named |= words.contains_name(titles, heading)
            are_codes = all(cell.value >= 100 for cell in column.cells)  # such as RAL colours
            if is_named or are_codes or column.content == "text":
                choices[heading] = column.names

        def claim(heading: str) -> tuple[int, bool]:
            count = sum(words.fold(label) in known for label in choices[heading])
            return count, words.contains_name(titles, heading)

        best = max(choices, key=claim)
        return (best, choices[best]) if claim(best)[0] else (None, self._draft.jobs)

    def _check_title(self, side: SideTable, column: Column, by: str) -> None:
        """Refuse a table of distances or costs: its title must name setups, or nothing else."""
        texts = [*side.titles, column.heading]
        is_other = any(
            words.mentions(text, "never", "figure", "counting") or words.has_other_unit(text)
            for text in texts
        )
        if any(words.mentions(text, "setup", "cleaning") for text in texts) and not is_other:
            return
        rest = " ".join(side.titles)
        for name in sorted([*self._machines.owners, by], key=len, reverse=True):
            rest = re.sub(rf"(?i)\b{re.escape(name)}s?\b", " ", rest)
        rest = re.sub(r"\d+|\b\w\b", " ", rest)
        if is_other or not words.consists_of(rest, "untitled", "family", "time", *words.TIME_UNITS):
            option = command_line([f"instance.setups={side.table.sheet.name or 1}"])
            raise InputError(f"if these are setup times, say {option}.")


def _titles(table: Table) -> list[str]:
    """Return what may say which machines a table is for, the nearest first."""
    return [table.first.heading, *reversed(table.captions), table.sheet.name]


def _decline(side: SideTable, error: InputError) -> None:
    """Stop if the user named the table, and give a reason if its title promised setups."""
    if side.is_named_for_setups:
        raise error
    if side.is_titled("setup", "cleaning") or "instance.setups" in str(error):
        side.decline("setups", error)
