"""The stages and machines of a native document."""

import math
import unicodedata
from typing import Any, NamedTuple

import numpy as np

from hfsbench.errors import InputError, check_choice
from hfsbench.instances.formats import values
from hfsbench.shop.arrays import Floats
from hfsbench.shop.axes import default_machine_names, stage_and_machine_axes
from hfsbench.shop.fields import MACHINE_FIELDS, STAGE_FIELDS
from hfsbench.shop.limits import MAX_MACHINES_PER_STAGE, MAX_STAGES, check_limit

_RULES = ("transport", "downtime", "breaks", "hours", "days", "factory")
_MACHINE = ("name", "skips", "speeds", *MACHINE_FIELDS, *_RULES, "extra")
_STAGE = ("machines", *STAGE_FIELDS, *_MACHINE)


class Machine(NamedTuple):
    """A machine as the file has it, with its stage's entry and its own."""

    name: str
    stage: int
    shared: dict[str, Any]
    own: dict[str, Any]

    def get(self, key: str) -> Any:
        """Return its own value of a field, or else its stage's."""
        return self.shared.get(key) if values.is_blank(self.own.get(key)) else self.own[key]


class NativeShop:
    """The stages and machines of a document, and what each of their names stands for.

    Attributes
    ----------
    stages
        Each stage's entry, by its name.
    """

    def __init__(self, stages: list[Any]) -> None:
        check_limit(len(stages), MAX_STAGES, "stages")
        self.stages: dict[str, dict[str, Any]] = {}
        self.stage_names: list[str] = []
        self.counts: list[int] = []
        self.machines: list[Machine] = []
        self._named: dict[str, range] = {}
        for stage, entry in enumerate(stages):
            self._add_stage(stage, entry)
        self.machine_names = [machine.name for machine in self.machines]
        # Refuse duplicate names now, or they would show as unknown names further on.
        stage_and_machine_axes(self.counts, self.stage_names, self.machine_names)
        self._named |= {name: range(m, m + 1) for m, name in enumerate(self.machine_names)}

    def _add_stage(self, stage: int, entry: Any) -> None:
        shared = values.mapping(entry, f"stage {stage + 1}", _STAGE)
        name = values.text(shared.get("name", f"S{stage + 1}"), f"The name of stage {stage + 1}")
        listed = shared.get("machines", 1)
        if not isinstance(listed, list):
            count = values.whole_number(listed, f"The machines of stage '{name}'")
            check_limit(count, MAX_MACHINES_PER_STAGE, "machines in a stage")
            listed = [{}] * max(count, 0)
        count = len(listed)
        if not count:
            raise InputError(f"Stage '{name}' needs at least one machine.")
        self.stages[name] = shared
        self.stage_names.append(name)
        self.counts.append(count)
        self._named[name] = range(len(self.machines), len(self.machines) + count)
        where = f"a machine of stage '{name}'"
        for given, default in zip(listed, default_machine_names([name], [count]), strict=True):
            own = values.mapping({"name": given} if type(given) is str else given, where, _MACHINE)
            called = values.text(own.get("name", default), f"The name of {where}")
            self.machines.append(Machine(called, stage, shared, own))

    def _spelt(self, name: str) -> str:
        """Return a name as the shop spells it: an accent may be typed with its letter or after."""
        if name in self._named:
            return name
        spellings = (unicodedata.normalize(form, name) for form in ("NFC", "NFD"))
        return next((each for each in spellings if each in self._named), name)

    def machines_named(self, name: str, where: str) -> range:
        """Return a machine, or those of a stage."""
        name = self._spelt(name)
        check_choice("stage or machine", name, self._named, where)
        return self._named[name]

    def stages_named(self, entry: Any, where: str) -> list[int]:
        """Read one stage's name or several, and return their numbers."""
        names = [self._spelt(name) for name in values.names(entry, where)]
        for name in names:
            check_choice("stage", name, self.stages, where)
        return [self.stage_names.index(name) for name in names]

    def by_machine(self, entry: Any, where: str) -> Floats:
        """Spread numbers by name over the machines; a machine's own overrides its stage's."""
        given = values.mapping(entry, where)
        row = np.full(len(self.machines), math.nan)
        for name in sorted(given, key=lambda name: self._spelt(name) not in self.stages):
            machines = self.machines_named(name, where)
            row[machines.start : machines.stop] = values.number(given[name], f"'{name}' in {where}")
        return row
