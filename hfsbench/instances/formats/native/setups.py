"""The setups of a native document: between jobs, or between the families that a label names."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hfsbench.errors import InputError, suggest
from hfsbench.instances.formats import values
from hfsbench.instances.formats.native.stages import NativeShop
from hfsbench.shop.arrays import Bools, Floats
from hfsbench.shop.as_written import FamilySetups
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_JOBS, MAX_LABELS, check_limit
from hfsbench.shop.ticks import to_ticks
from hfsbench.tables.name_keys import same_name

Labels = dict[str, tuple[str, ...]]  # by name, a text for each job
_SETUP = ("machines", "by", "families", "initial", "matrix")
_NO_FAMILY = "(none)"


def read_labels(jobs: list[dict[str, Any]]) -> Labels:
    """Gather the jobs' labels, with "" where a job lacks one."""
    labels: dict[str, list[str]] = {}
    for place, job in enumerate(jobs):
        where = f"the labels of job '{job['name']}'"
        for key, value in values.mapping(job.get("labels"), where).items():
            if key not in labels:
                check_limit(len(labels) + 1, MAX_LABELS, "labels")
                labels[key] = [""] * len(jobs)
            if value is not None:
                labels[key][place] = values.text(value, f"'{key}' in {where}")
    return {key: tuple(texts) for key, texts in labels.items()}


def read_setups(
    shop: NativeShop, entries: list[Any], names: list[str], labels: Labels, eligible: Bools
) -> tuple[dict[int, Floats], dict[str, FamilySetups]]:
    """Return each machine's table between the named jobs, and any between families."""
    tables: dict[int, Floats] = {}
    families: dict[str, FamilySetups] = {}
    for place, given in enumerate(entries):
        where = f"setups entry {place + 1}"
        entry = values.mapping(given, where, _SETUP)
        named = values.names(entry.get("machines"), f"The machines of {where}")
        if not named:
            raise InputError(f"There are no machines in {where}.")
        machines = [each for name in named for each in shop.machines_named(name, where)]
        if "by" in entry or "families" in entry:
            own = _family_setups(entry, where, labels)
            users = eligible[:, machines].max(axis=1)
            own = replace(own, of_job=_families_of(own, names, users, named[0]))
            families |= {shop.machine_names[machine]: own for machine in machines}
            table = own.between_jobs()
        else:
            table = _table(entry, len(names), "jobs", where)
        for machine in machines:
            if tables.setdefault(machine, table) is not table:
                raise InputError(f"Machine '{shop.machines[machine].name}' has two setup entries.")
    return tables, families


def _family_setups(entry: dict[str, Any], where: str, labels: Labels) -> FamilySetups:
    """Read the table. The jobs' families are still as they were typed."""
    names = values.names(entry.get("families"), f"The families of {where}")
    if not names or values.is_blank(entry.get("by")):
        raise InputError(f"Between families, {where} needs both 'by' and 'families'.")
    check_limit(len(names), MAX_JOBS, "families")
    if len(set(names)) < len(names):
        raise InputError(f"A family is listed twice in {where}.")
    by = values.text(entry["by"], f"'by' of {where}")
    if by not in labels:
        raise InputError(f"No job has the label '{by}' of {where}. {suggest(by, labels)}")
    times = _table(entry, len(names), "families", where)
    if (times < 0).any() or np.isinf(times).any():
        raise InputError(f"A setup time in {where} is negative or infinite.")
    return FamilySetups(by, labels[by], tuple(names), times)


def _families_of(own: FamilySetups, jobs: list[str], users: Bools, owner: str) -> tuple[str, ...]:
    """Spell each job's family as the table does. A job that never comes there needs none."""
    found = tuple(_spelt(own.of_job, own.names))
    for job, text, family, is_user in zip(jobs, own.of_job, found, users, strict=True):
        if is_user and not family:
            has = f"the {own.by} '{text}', which is not among" if text else f"no {own.by}, one of"
            raise InputError(
                f"Job '{job}' has {has} the families of the setups on '{owner}'. "
                f"{suggest(text, own.names)}"
            )
    return found


def _spelt(texts: Sequence[str], names: Sequence[str]) -> list[str]:
    """Return the name that each text is, but for case and spacing, or "" for none."""
    known = {same_name(name): name for name in names} | {name: name for name in names}
    return [known.get(text) or known.get(same_name(text), "") for text in texts]


def _table(entry: dict[str, Any], count: int, what: str, where: str) -> Floats:
    table = np.zeros((count + 1, count))
    if "matrix" not in entry and "initial" not in entry:
        raise InputError(f"There is neither a matrix nor initial setups in {where}.")
    if "matrix" in entry:
        rows = values.counted(entry["matrix"], count, f"The matrix of {where}", "rows", what)
        for index, row in enumerate(rows):
            place = f"Row {index + 1} of the matrix of {where}"
            table[index] = values.numbers(row, count, place, what)
    if "initial" in entry:
        table[-1] = values.numbers(entry["initial"], count, f"'initial' of {where}", what)
    if what == "jobs":
        np.fill_diagonal(table[:count], 0)
    if np.isnan(table).any():
        raise InputError(f"A setup time is blank in {where}; write 0 for none.")
    return table


def write_families(instance: Instance, labels: Labels) -> list[dict[str, Any]]:
    """Return entries for the machines whose setups lie between families, and add the labels."""
    users: dict[FamilySetups, list[int]] = {}
    given = instance.as_written.families
    for machine, name in enumerate(instance.machine_names):
        if own := given.get(name) or given.get(name.partition("/")[2]):  # a factory's copy
            users.setdefault(own, []).append(machine)
    for by in dict.fromkeys(own.by for own in users):
        columns = [own.of_job for own in users if own.by == by]
        columns += [labels[by]] if by in labels else []
        labels[by] = tuple(next(filter(None, texts), "") for texts in zip(*columns, strict=True))
    entries = []
    for own, machines in users.items():
        comes = instance.times[:, machines].max(axis=1) > 0
        pairs = zip(labels[own.by], comes, strict=True)
        labels[own.by] = tuple(text or (_NO_FAMILY if is_user else "") for text, is_user in pairs)
        # A family that the table lacks has no setups, which a row of zeros says.
        known = zip(labels[own.by], _spelt(labels[own.by], own.names), comes, strict=True)
        more = [text for text, family, is_user in known if is_user and not family]
        names = tuple(dict.fromkeys([*own.names, *more]))
        times = np.zeros((len(names) + 1, len(names)))
        times[[*range(len(own.names)), -1], : len(own.names)] = np.nan_to_num(own.times)
        full = FamilySetups(own.by, tuple(_spelt(labels[own.by], names)), names, times)
        if kept := _machines_with(instance, full, machines):
            rows = [[int(x) if x.is_integer() else x for x in row] for row in times.tolist()]
            entry = {"machines": kept, "by": own.by, "families": list(names)}
            entries.append(entry | {"initial": rows[-1], "matrix": rows[:-1]})
    return entries


def _machines_with(instance: Instance, own: FamilySetups, machines: list[int]) -> list[str]:
    """Return the names of those machines whose setups still are the families'."""
    ticks = to_ticks(own.between_jobs(), instance.ticks_per_unit)
    np.fill_diagonal(ticks[:-1], 0)
    tables = set(instance.setup_table_of[machines].tolist())
    same = [t for t in tables if (ticks == (instance.setup_tables[t] if t >= 0 else 0)).all()]
    return [instance.machine_names[m] for m in machines if instance.setup_table_of[m] in same]
