"""The stages and machines of a native document."""

import math
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np

from hfsbench.errors import InputError, suggest
from hfsbench.instances.formats import values
from hfsbench.shop.arrays import Floats
from hfsbench.shop.build import default_machine_names, make_instance
from hfsbench.shop.fields import MACHINE_FIELDS, STAGE_FIELDS
from hfsbench.shop.limits import MAX_MACHINES_PER_STAGE, MAX_STAGES, check_limit

MACHINE_RULES = ("transport", "downtime", "breaks", "hours", "days", "factory")
_MACHINE = ("name", "skips", "speeds", *MACHINE_FIELDS, *MACHINE_RULES, "extra")
_STAGE = ("machines", *STAGE_FIELDS, *_MACHINE)


@dataclass
class Machine:
    """A machine as the file has it. ``sources`` are its stage's entry, and its own."""

    name: str
    stage: int
    skips: list[str]
    amounts: dict[str, float]
    sources: tuple[dict[str, Any], dict[str, Any]]


class NativeShop:
    """The stages and machines of a document, and what each of their names stands for."""

    def __init__(self, stages: list[Any]) -> None:
        check_limit(len(stages), MAX_STAGES, "stages")
        self.stage_names: list[str] = []
        self.entries: list[dict[str, Any]] = []  # of the stages
        self.counts: list[int] = []
        self.machines: list[Machine] = []
        self.limits: dict[str, list[float]] = {name: [] for name in STAGE_FIELDS}
        self._of_stage: dict[str, range] = {}
        for entry in stages:
            self._add_stage(entry)
        self.machine_names = [machine.name for machine in self.machines]
        alone = {name: range(m, m + 1) for m, name in enumerate(self.machine_names)}
        self._named = alone | self._of_stage
        # Refuse duplicate names now, or they would show as unknown names further on.
        make_instance(
            np.zeros((1, len(stages))),
            self.counts,
            stage_names=self.stage_names,
            machine_names=self.machine_names,
        )

    def _add_stage(self, entry: Any) -> None:
        stage = len(self.stage_names)
        shared = values.mapping(entry, f"stage {stage + 1}", _STAGE)
        name = values.text(shared.get("name", f"S{stage + 1}"), f"The name of stage {stage + 1}")
        listed = shared.get("machines", 1)
        if not isinstance(listed, list):
            count = values.whole_number(listed, f"The machines of stage '{name}'")
            check_limit(count, MAX_MACHINES_PER_STAGE, "machines in a stage")
            listed = [{}] * max(count, 0)
        if not listed:
            raise InputError(f"Stage '{name}' needs at least one machine.")
        self._of_stage[name] = range(len(self.machines), len(self.machines) + len(listed))
        self.stage_names.append(name)
        self.entries.append(shared)
        self.counts.append(len(listed))
        for key, limits in self.limits.items():
            limits.append(values.number(shared.get(key), f"The {key} of stage '{name}'"))
        where, defaults = (
            f"a machine of stage '{name}'",
            default_machine_names([name], [len(listed)]),
        )
        for given, default in zip(listed, defaults, strict=True):
            own = values.mapping({"name": given} if type(given) is str else given, where, _MACHINE)
            called = values.text(own.get("name", default), f"The name of {where}")
            amounts = {
                key: values.number(own.get(key, shared.get(key)), f"The {key} of '{called}'")
                for key in MACHINE_FIELDS
            }
            skips = [
                skipped
                for source in (shared, own)
                for skipped in values.names(source.get("skips"), f"The skips of '{called}'")
            ]
            self.machines.append(Machine(called, stage, skips, amounts, (shared, own)))

    def _spelt(self, name: str) -> str:
        """Return a name as the shop spells it: an accent may be typed with its letter or after."""
        if name in self._named:
            return name
        spellings = (unicodedata.normalize(form, name) for form in ("NFC", "NFD"))
        return next((each for each in spellings if each in self._named), name)

    def machines_named(self, name: str, where: str) -> range:
        """Return a machine, or those of a stage."""
        name = self._spelt(name)
        if name not in self._named:
            hint = suggest(name, [*self._of_stage, *self.machine_names])
            raise InputError(f"Unknown stage or machine '{name}' in {where}. {hint}")
        return self._named[name]

    def stages_named(self, names: list[str], where: str) -> list[int]:
        """Return the numbers of some stages."""
        names = [self._spelt(name) for name in names]
        for name in names:
            if name not in self._of_stage:
                hint = suggest(name, self._of_stage)
                raise InputError(f"Unknown stage '{name}' in {where}. {hint}")
        return [self.stage_names.index(name) for name in names]

    def by_machine(self, entry: Any, where: str) -> Floats:
        """Spread numbers by name over the machines; a machine's own overrides its stage's."""
        given = values.mapping(entry, where)
        row = np.full(len(self.machines), math.nan)
        for name in sorted(given, key=lambda name: self._spelt(name) not in self._of_stage):
            machines = self.machines_named(name, where)
            row[machines.start : machines.stop] = values.number(given[name], f"'{name}' in {where}")
        return row
