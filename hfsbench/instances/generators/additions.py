"""``instance.add``: made-up data, such as due dates or downtime, for instances that lack it."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hfsbench.errors import InputError, suggest
from hfsbench.instances.generators import made_up
from hfsbench.instances.generators.draws import Draws
from hfsbench.parameters import parameter
from hfsbench.shop.arrays import frozen
from hfsbench.shop.instance import Instance
from hfsbench.shop.ticks import check_span


class _Addition(NamedTuple):
    """A kind of data to make up.

    Attributes
    ----------
    feature
        An instance with this feature gets none, not even for the jobs or machines without it.
    needs
        The kind that is added with it.
    """

    words: str
    draw: Callable[[Instance, Draws], made_up.Attributes]
    feature: str = ""
    needs: str = ""


# In the order of drawing: after what each needs, and last the speeds, which may change the ticks.
_KINDS = {
    "due": _Addition("due dates", made_up.due_dates, "due"),
    "power": _Addition("power", made_up.power),
    "rates": _Addition("rates", made_up.rates),
    "maintenance": _Addition("maintenance", made_up.maintenance),
    "weights": _Addition("job weights", made_up.weights, "weight"),
    "transport": _Addition("transport times", made_up.transport, "transport"),
    "downtime": _Addition("downtime", made_up.downtime, "downtime"),
    "windows": _Addition("due windows", made_up.windows, "due_from", needs="due"),
    "idle": _Addition("idle power", made_up.idle_power, "idle_kw", needs="power"),
    "tariff": _Addition("a tariff", made_up.tariff, "tariff", needs="power"),
    "speeds": _Addition("speeds", made_up.speeds, "speeds", needs="power"),
}
_ALL = ("due", "power", "rates", "maintenance")  # the data of the cost models


@dataclass(frozen=True)
class Additions:
    """What to make up. Data that the instance has is never replaced."""

    add: str | list[str] | None = parameter(None, help="due, power, …, or all; weights, speeds, …")
    seed: int = parameter(0, low=0, help="of the added data, apart from the run's")

    def __post_init__(self) -> None:
        for kind in self._asked():
            if kind not in (*_KINDS, "all"):
                hint = suggest(kind, [*_KINDS, "all"])
                raise InputError(f"instance.add cannot add '{kind}'. {hint}")

    def _asked(self) -> list[str]:
        return [self.add] if isinstance(self.add, str) else self.add or []

    def apply(self, instance: Instance) -> Instance:
        """Return the instance with the additions, which its name and its notes then state."""
        named = set(self._asked())
        if not named:
            return instance
        if "all" in named:
            named = named.union(_ALL) - {"all"}
        wanted = named | {_KINDS[kind].needs for kind in named}
        # Seeded by the times, so that every copy of an instance gets the same under any name.
        times = np.ascontiguousarray(instance.times, dtype="<i8")
        draws = Draws("add", hashlib.sha256(times.tobytes()).hexdigest(), self.seed)
        added = []
        for kind, addition in _KINDS.items():
            is_lacking = kind in wanted and addition.feature not in instance.features
            if is_lacking and (drawn := addition.draw(instance, draws)):
                instance = replace(instance, **_frozen(drawn))
                added.append(kind)
        if "speeds" in added:
            instance = made_up.with_ticks_for_speeds(instance)
        check_span(instance.horizon, instance.ticks_per_unit)

        name, notes = instance.name, list(instance.notes)
        if added:
            parts = ["all", *added[len(_ALL) :]] if set(_ALL) <= set(added) else added
            name = "+".join([name, *parts])
            if self.seed and not instance.name.endswith(f"_seed{self.seed}"):
                name += f"_seed{self.seed}"
            notes.append(f"Made up where missing, with instance.seed={self.seed}: {_words(added)}.")
        if kept := [kind for kind in _KINDS if kind in named and kind not in added]:
            notes.append(f"Not added, since the instance has its own: {_words(kept)}.")
        return replace(instance, name=name, notes=tuple(notes))


def _frozen(drawn: made_up.Attributes) -> made_up.Attributes:
    return {k: frozen(v) if isinstance(v, np.ndarray) else v for k, v in drawn.items()}


def _words(kinds: list[str]) -> str:
    return ", ".join(_KINDS[kind].words for kind in kinds)
