"""The table of measures.

`Weights`, ``cost=weighted``, a result's terms, the data that a cost model needs and
``hfsbench list`` all follow from it. The checker keeps its own arithmetic.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np

from hfsbench.costs import power
from hfsbench.costs.timetables import Timetables
from hfsbench.parameters import RANGE, Range
from hfsbench.shop.arrays import Floats
from hfsbench.shop.instance import Instance


@dataclass(frozen=True)
class Measure:
    """Something about a schedule that can be priced. It is never negative.

    Attributes
    ----------
    function
        Its value for each row of a batch, counting time in ticks.
    unit
        A ``time``, an amount that accrues ``per_time``, or else a ``number``.
    ceiling
        Given an instance and a cap on the makespan, a value that no schedule within the cap
        exceeds. It leaves out what is charged for each unit of load, which `Pricing.ceiling` adds.
    needs
        The fields without which it has no value.
    uses
        The fields that change it where they are given.
    waiting_pays
        The features with any of which a later start can lower it.
    is_original
        Whether the first release had it. A later one may share its name with a cost model's term,
        and is left out of stored configs while its weight is 0, so that old runs still match.
    """

    definition: str
    function: Callable[[Timetables], Any]
    unit: Literal["time", "per_time", "number"]
    ceiling: Callable[[Instance, float], float]
    needs: tuple[str, ...] = ()
    uses: tuple[str, ...] = ()
    waiting_pays: tuple[str, ...] = ()
    is_original: bool = False

    def of(self, timetables: Timetables) -> Floats:
        """Return its value for each row, counting time in the instance's unit."""
        scale = 1 if self.unit == "number" else timetables.instance.ticks_per_unit
        return self.function(timetables) / scale


def _weight_of(measure: Measure) -> float:
    declared = Range(low=0, help=measure.definition, omit_default=not measure.is_original)
    return field(default=0.0, metadata={RANGE: declared, Measure: measure})


def _latest(shop: Instance, cap: float) -> Floats:
    """Return how late each job would be if it ended at the cap."""
    return np.maximum(cap - shop.due / shop.ticks_per_unit, 0)


def _only_loads(shop: Instance, cap: float) -> float:
    return 0.0


def _beyond_loads(shop: Instance, cap: float) -> float:
    return 0.0 if shop.features.isdisjoint({"speeds", "idle_kw"}) else power.most_energy(shop, cap)


def _most_earliness(shop: Instance, cap: float) -> float:
    return float(shop.window_opens @ shop.earliness_weight) / shop.ticks_per_unit


def _highest_price(shop: Instance) -> float:
    return float(shop.tariff.prices.max()) if shop.tariff else 0.0


@dataclass(frozen=True, kw_only=True)
class MeasureWeights:
    """A weight for each measure."""

    makespan: float = _weight_of(
        Measure(
            "the last completion time",
            lambda t: t.completion.max(axis=1),
            unit="time",
            ceiling=lambda shop, cap: cap,
            is_original=True,
        )
    )
    tardiness: float = _weight_of(
        Measure(
            "the sum of weight × time past the due date",
            lambda t: (t.tardiness * t.instance.weight).sum(axis=1),
            unit="time",
            ceiling=lambda shop, cap: (_latest(shop, cap) * shop.weight).sum(),
            needs=("due",),
            uses=("weight",),
            is_original=True,
        )
    )
    flow_time: float = _weight_of(
        Measure(
            "the sum of the times from release to completion",
            lambda t: (t.completion - t.instance.release).sum(axis=1),
            unit="time",
            ceiling=lambda shop, cap: cap * shop.n_jobs,
            is_original=True,
        )
    )
    busy_time: float = _weight_of(
        Measure(
            "the sum of the setup and processing times",
            lambda t: t.loads.sum(axis=1),
            unit="time",
            ceiling=_only_loads,
            is_original=True,
        )
    )
    energy: float = _weight_of(
        Measure(
            "time × power, busy and idle, in kWh",
            power.energy,
            unit="per_time",
            ceiling=_beyond_loads,
            needs=("power_kw",),
            uses=("idle_kw", "idle_period"),
            waiting_pays=("idle_kw",),
            is_original=True,
        )
    )
    maintenance: float = _weight_of(
        Measure(
            "the sum over machines of ⌈load ÷ maintenance_interval⌉ × maintenance_cost",
            lambda t: (t.services * t.instance.maintenance_cost).sum(axis=1),
            unit="number",
            ceiling=lambda shop, cap: shop.maintenance_cost.sum(),  # rounding adds one at most
            needs=("maintenance_interval", "maintenance_cost"),
            is_original=True,
        )
    )
    operating_cost: float = _weight_of(
        Measure(
            "busy time × rate",
            lambda t: (t.busy * t.of_operations(t.instance.rates)).sum((1, 2)),
            unit="per_time",
            ceiling=_only_loads,
            needs=("rate",),
            is_original=True,
        )
    )
    late_jobs: float = _weight_of(
        Measure(
            "the number of late jobs",
            lambda t: np.count_nonzero(t.tardiness, axis=1),
            unit="number",
            ceiling=lambda shop, cap: shop.n_jobs,
            needs=("due",),
        )
    )
    max_tardiness: float = _weight_of(
        Measure(
            "the longest time past a due date",
            lambda t: t.tardiness.max(axis=1),
            unit="time",
            ceiling=lambda shop, cap: _latest(shop, cap).max(),
            needs=("due",),
        )
    )
    setup_time: float = _weight_of(
        Measure(
            "the sum of the setup times",
            lambda t: t.setups.sum(axis=(1, 2)),
            unit="time",
            ceiling=lambda shop, cap: cap * shop.n_machines,
        )
    )
    earliness: float = _weight_of(
        Measure(
            "the sum of earliness_weight × time before the due window",
            lambda t: (
                np.maximum(t.instance.window_opens - t.completion, 0) @ t.instance.earliness_weight
            ),
            unit="time",
            ceiling=_most_earliness,
            needs=("due_from",),
            uses=("due_from", "earliness_weight"),
            waiting_pays=("due", "due_from"),
        )
    )
    energy_cost: float = _weight_of(
        Measure(
            "energy × the tariff's price",
            power.energy_cost,
            unit="per_time",
            ceiling=lambda shop, cap: power.most_energy(shop, cap) * _highest_price(shop),
            needs=("power_kw", "tariff"),
            uses=("idle_kw", "idle_period"),
            waiting_pays=("tariff",),
        )
    )


MEASURES: dict[str, Measure] = {
    each.name: each.metadata[Measure] for each in fields(MeasureWeights)
}


def features_in_use(instance: Instance, measures: Iterable[str]) -> frozenset[str]:
    """Return the instance's rules, these measures, and its optional fields that change them."""
    used = set(instance.rules)
    for name in measures:
        used |= {name, *instance.features.intersection(MEASURES[name].uses)}
    return frozenset(used)
