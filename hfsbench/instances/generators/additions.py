"""Made-up data, such as due dates or downtime, for instances that lack it."""

import dataclasses
import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from hfsbench.errors import InputError, suggest
from hfsbench.instances.generators import added_prices
from hfsbench.instances.generators.draws import Draws
from hfsbench.instances.generators.estimates import (
    estimate_makespan,
    mean_operation,
    operation_lengths,
    typical_loads,
)
from hfsbench.instances.generators.family import POWER_CENTI_KW, RATE, SERVICE_TENS
from hfsbench.parameters import parameter
from hfsbench.shop.arrays import frozen
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_NUMBERS, check_limit
from hfsbench.shop.ticks import check_span

# As in the built-in family, whose intervals of 80 to 150 minutes hold so many mean operations.
_OPERATIONS_BETWEEN_SERVICES = (7, 13)
_WEIGHT = (1, 10)
_OPERATIONS_PER_DOWNTIME = 15
_ALL = ("due", "power", "rates", "maintenance")  # the data of the cost models
_NEEDS = {"windows": "due", "idle": "power", "tariff": "power", "speeds": "power"}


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
        named = {*self._asked(), *(_ALL if "all" in self._asked() else ())}
        needed = {_NEEDS[kind] for kind in named if kind in _NEEDS}
        asked = [kind for kind in _KINDS if kind in named | needed]
        if not asked:
            return instance
        # Seeded by the times, so that every copy of an instance gets the same under any name.
        times = np.ascontiguousarray(instance.times, dtype="<i8")
        draws = Draws("add", hashlib.sha256(times.tobytes()).hexdigest(), self.seed)
        added = []
        for kind in asked:
            if values := _KINDS[kind][1](instance, draws):
                instance = dataclasses.replace(instance, **_frozen(values))
                added.append(kind)
        if "speeds" in added:
            instance = added_prices.with_ticks_for_speeds(instance)
        name, notes = instance.name, list(instance.notes)
        if added:
            parts = ["all", *added[len(_ALL) :]] if set(_ALL) <= set(added) else added
            name += "".join(f"+{part}" for part in parts)
            seeded = f"_seed{self.seed}"
            name += seeded if self.seed and not instance.name.endswith(seeded) else ""
            notes.append(f"Made up where missing, with instance.seed={self.seed}: {_words(added)}.")
        if kept := [kind for kind in asked if kind in named and kind not in added]:
            notes.append(f"Not added, since the instance has its own: {_words(kept)}.")
        instance = dataclasses.replace(instance, name=name, notes=tuple(notes))
        check_span(instance.horizon, instance.ticks_per_unit)
        return instance


def _frozen(values: dict[str, Any]) -> dict[str, Any]:
    return {k: frozen(v) if isinstance(v, np.ndarray) else v for k, v in values.items()}


def _words(kinds: list[str]) -> str:
    return ", ".join(_KINDS[kind][0] for kind in kinds)


def _due_dates(instance: Instance, draws: Draws) -> dict[str, Any]:
    # Where some jobs have due dates, the others are meant to have none.
    if "due" in instance.features:
        return {}
    earliest = instance.release + operation_lengths(instance).sum(axis=1)
    due = draws.integers("due", earliest, estimate_makespan(instance), instance.n_jobs)
    opens = np.where(instance.due_from == NEVER_DUE, 0, instance.due_from)
    return {"due": np.maximum(due, opens)}


def _power(instance: Instance, draws: Draws) -> dict[str, Any]:
    missing = np.isnan(instance.power_kw)
    drawn = draws.integers("power", *POWER_CENTI_KW, instance.n_machines) / 100
    return {"power_kw": np.where(missing, drawn, instance.power_kw)} if missing.any() else {}


def _rates(instance: Instance, draws: Draws) -> dict[str, Any]:
    missing = np.isnan(instance.rates) & (instance.times > 0)
    drawn = draws.integers("rate", *RATE, instance.n_machines) * instance.minutes_per_unit
    return {"rates": np.where(missing, drawn, instance.rates)} if missing.any() else {}


def _maintenance(instance: Instance, draws: Draws) -> dict[str, Any]:
    no_interval, no_cost = instance.maintenance_interval == 0, np.isnan(instance.maintenance_cost)
    if not (no_interval | no_cost).any():
        return {}
    loads, machines = typical_loads(instance), instance.n_machines
    operations = draws.integers("interval", *_OPERATIONS_BETWEEN_SERVICES, machines)
    interval = operations * loads.sum(axis=0) // np.maximum(np.count_nonzero(loads, axis=0), 1)
    interval[interval == 0] = instance.ticks_per_unit  # a machine that can take no job
    cost = 10 * draws.integers("service", *SERVICE_TENS, machines)
    return {
        "maintenance_interval": np.where(no_interval, interval, instance.maintenance_interval),
        "maintenance_cost": np.where(no_cost, cost, instance.maintenance_cost),
    }


def _weights(instance: Instance, draws: Draws) -> dict[str, Any]:
    if "weight" in instance.features:
        return {}
    return {"weight": draws.integers("weight", *_WEIGHT, instance.n_jobs).astype(np.float64)}


def _transport(instance: Instance, draws: Draws) -> dict[str, Any]:
    if "transport" in instance.features:
        return {}
    check_limit(instance.n_machines**2, MAX_NUMBERS, "transport times")
    mean = mean_operation(instance)
    times = draws.integers("transport", max(mean // 10, 1), max(mean // 2, 1), instance.n_machines)
    is_later = instance.stage_of[:, None] < instance.stage_of
    return {"transport_table": np.where(is_later, times[:, None], 0)}


def _downtime(instance: Instance, draws: Draws) -> dict[str, Any]:
    """Cut the estimated makespan into equal periods, and put a window into each on each machine."""
    if "downtime" in instance.features:
        return {}
    mean = mean_operation(instance)
    span = max(estimate_makespan(instance), mean)
    count = min(max(span // (_OPERATIONS_PER_DOWNTIME * mean), 1), instance.n_jobs)
    period, shape = span // count, (instance.n_machines, count)
    length = draws.integers("downtime length", (mean + 1) // 2, min(3 * mean // 2, period), *shape)
    begin = period * np.arange(count) + draws.integers("downtime", 0, period - length, *shape)
    return {"downtime": tuple(map(frozen, np.stack([begin, begin + length], axis=-1)))}


# In the order of drawing: after what each needs, and last the speeds, which may change the ticks.
_KINDS = {
    "due": ("due dates", _due_dates),
    "power": ("power", _power),
    "rates": ("rates", _rates),
    "maintenance": ("maintenance", _maintenance),
    "weights": ("job weights", _weights),
    "transport": ("transport times", _transport),
    "downtime": ("downtime", _downtime),
    "windows": ("due windows", added_prices.windows),
    "idle": ("idle power", added_prices.idle_power),
    "tariff": ("a tariff", added_prices.tariff),
    "speeds": ("speeds", added_prices.speeds),
}
