"""How many machines each stage has, what they are called, and the facts about each."""

import re
from collections import Counter
from functools import cache, partial
from typing import Any

from hfsbench.errors import InputError, listing, suggest
from hfsbench.instances.spreadsheets.columns import Column, TableCell
from hfsbench.instances.spreadsheets.decisions import DecisionLog
from hfsbench.instances.spreadsheets.draft import Context, DraftStage
from hfsbench.instances.spreadsheets.machine_facts import topic_of
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.shop.limits import check_size
from hfsbench.tables import words
from hfsbench.tables.grid import name_in, shown
from hfsbench.tables.words import name_key

Owner = tuple[DraftStage, str]  # a machine, or a whole stage if its name is ""


def find_owners(stages: list[DraftStage], stage_name: str, machine_name: str) -> list[Owner]:
    """Return what a row is about: a stage, a machine, a list of them, or "all"."""
    within, text = (stage_name, machine_name) if machine_name else ("", stage_name)
    named = [stage for stage in stages if name_key(stage.name) == name_key(within)]
    whole = [(stage, "") for stage in named or stages]
    single = [(stage, name) for stage in named or stages for name in stage.machines]
    keys = {name_key(text), name_key(f"{within}-{text}")}  # the machine "2" is also "Cut-2"
    for found in (
        [(stage, name) for stage, name in whole + single if text == (name or stage.name)],
        [(stage, name) for stage, name in whole if name_key(stage.name) in keys],
        [(stage, name) for stage, name in single if name_key(name) in keys],
        [(stage, name) for stage, name in single if name_key(f"{stage.name}-{name}") in keys],
    ):
        if len(found) == 1:
            return found
    numbered = [
        pair for pair in single if re.sub(r" \d+$", "", name_key(pair[1])) == name_key(text)
    ]
    if within and not named and not _is_all(within):
        text = within
    elif (named and _has_one_unnamed_machine(named[0])) or _is_all(text):
        return whole
    elif numbered:  # "Laser" for Laser-1 and Laser-2
        return numbered
    elif len(parts := re.split("[,;+&]", text[:1000])) > 1:
        return [owner for part in parts for owner in find_owners(named or stages, "", part.strip())]
    known = [name or stage.name for stage, name in whole + single]
    raise InputError(f"unknown stage or machine {shown(text)}. {suggest(text, known)}")


def _is_all(text: str) -> bool:
    return words.says_only(text, "everything", "machine", "stage")


def _has_one_unnamed_machine(stage: DraftStage) -> bool:
    return stage.count <= 1 and stage.machines in ([], [f"{stage.name}-1"])


class Machines:
    """The machines of all stages, numbered through the shop.

    Attributes
    ----------
    owners
        The machines that each name of a stage or a machine stands for.
    """

    def __init__(self, stages: list[DraftStage], noted: str, context: Context) -> None:
        self._stages, self._find = stages, cache(partial(find_owners, stages))
        self.counts = _counts(stages, noted, context)
        check_size(1, self.counts)
        for stage, count in zip(stages, self.counts, strict=True):
            _resize(stage, count, context.log)
        if twice := [name for name, count in Counter(s.name for s in stages).items() if count > 1]:
            raise InputError(
                f"Duplicate name: two stages are called {shown(twice[0])}. Rename one."
            )
        uses = Counter(name for stage in stages for name in {*stage.machines, stage.name})
        self.names: list[str] = []
        self.owners: dict[str, list[int]] = {}
        for stage in stages:
            names, first = stage.machines, len(self.names)
            if any(uses[name] > 1 or (name == stage.name and len(names) > 1) for name in names):
                names = [f"{stage.name}-{name}" for name in names]
            self.names += names
            self.owners |= {name: [number] for number, name in enumerate(names, first)}
            self.owners[stage.name] = list(range(first, len(self.names)))

    def named_in(self, *cells: TableCell) -> list[int]:
        """Return the machines that a cell names, or a stage's cell and a machine's together."""
        texts = [name_in(cell.unmerged()) for cell in cells]
        with cells[-1].named_in_errors():
            if not any(texts):
                raise InputError("the machine is missing.")
            found = self._find(texts[0] if len(texts) > 1 else "", texts[-1])
        return [
            number
            for stage, machine in found
            for number, name in zip(self.owners[stage.name], stage.machines, strict=True)
            if machine in ("", name)
        ]

    def named_at(self, columns: list[Column], row: int) -> list[int]:
        """Return the machines that a row names in the columns that `columns_in` found."""
        return self.named_in(*(column[row] for column in columns))

    def columns_in(self, table: Table) -> list[Column]:
        """Return a table's column of stages and that of machines, as far as it has any."""
        headed = table.headed("stage", "step", beside=("id", "name"))[:1]
        headed += table.headed("machine", "machines", beside=("id", "name"))[:1]
        if found := [column for column in headed if column.content != "nothing"]:
            return found
        known = set(map(name_key, self.owners))
        worded = [column for column in table.columns[:4] if column.content == "text"]
        return [column for column in worded if known & set(map(name_key, column.names))][:1]

    def values(self, field: str, default: Any) -> list[Any]:
        """Return a fact for each machine."""
        return [
            stage.facts.get((field, machine), stage.facts.get((field, ""), default))
            for stage in self._stages
            for machine in stage.machines
        ]


def _counts(stages: list[DraftStage], noted: str, context: Context) -> list[int]:
    """Take the numbers of machines from the option, else from the tables, else from a note."""
    counts, given = [stage.count or 1 for stage in stages], context.options.machines
    in_note = list(map(int, re.findall(r"\d+", noted)))
    if given is not None:
        counts = [given] * len(stages) if isinstance(given, int) else given
    elif len(in_note) == len(stages) and not any(stage.count for stage in stages):
        counts = in_note
    elif in_note and in_note != counts:
        why = "they do not fit the stages"
        context.log.leave_out(f"the machines {shown(noted)}", "machines", why)
    if len(counts) != len(stages):
        names = listing((stage.name for stage in stages), 6)
        raise InputError(
            f"instance.machines has {len(counts)} numbers, but there are {len(stages)} stages: "
            f"{names}."
        )
    for stage, count in zip(stages, counts, strict=True):
        if stage.times.shape[1] not in (1, count):
            raise InputError(
                f"Stage {shown(stage.name)} has times for {stage.times.shape[1]} machines, so it "
                f"cannot have {count}."
            )
    text = "one machine a stage" if max(counts) == 1 else f"machines {listing(map(str, counts))}"
    context.log.record("Machines", text, "machines")
    return counts


def _resize(stage: DraftStage, count: int, log: DecisionLog) -> None:
    """Keep the first machines that the file names. An added one gets what all of those share."""
    named = stage.machines
    usual = (f"{stage.name}-{number + 1}" for number in range(len(named), len(named) + count))
    added = [name for name in usual if name not in named][: max(count - len(named), 0)]
    stage.machines = named[:count] + added
    if dropped := named[count:]:
        what = f"machine(s) {listing(map(shown, dropped), 4)}"
        log.leave_out(what, "machines", f"instance.machines gives {shown(stage.name)} only {count}")
    if not (named and added):
        return
    text = f"{listing(map(shown, added), 4)} added, like {listing(map(shown, named), 4)}"
    for field in dict.fromkeys(field for field, machine in stage.facts if machine):
        if len({stage.facts.get((field, machine)) for machine in named}) == 1:
            stage.facts |= {(field, name): stage.facts[field, named[0]] for name in added}
        elif (field, "") not in stage.facts:
            text += f", but without {topic_of(field)}"
    log.record("Machines", text, "machines")
