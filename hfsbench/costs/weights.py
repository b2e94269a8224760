"""A cost model as weights on the measures of a schedule."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import get_args

import numpy as np

from hfsbench.costs.measures import MEASURES, MeasureWeights, features_in_use
from hfsbench.costs.timetables import Rounding
from hfsbench.errors import InputError, check_choice
from hfsbench.shop.arrays import Floats
from hfsbench.shop.instance import Instance

TOLERANCE = 1e-9  # money and energy are equal within this, relatively


@dataclass(frozen=True, kw_only=True)
class Weights(MeasureWeights):
    """What a cost model charges for one unit of each measure.

    Each measure is a keyword, as in ``Weights(makespan=1, late_jobs=20)``. Times are in the
    instance's own unit and energy is in kWh.

    Attributes
    ----------
    second
        The second objective: a measure's name, or ``fitness``. The first is the makespan.
    balance
        The λ of the metrics M1 and M2.
    makespan_cap
        A schedule that ends later is infeasible.
    maintenance_rounding
        How load ÷ interval becomes a number of services; ``nearest`` rounds halves up.
    terms
        Names under which weighted measures are reported, such as ``{"labour": "busy_time"}``.
    note
        What the user should know about these prices.
    """

    second: str = "fitness"
    balance: float = 0.5
    makespan_cap: float | None = None
    maintenance_rounding: Rounding = "up"
    terms: Mapping[str, str] = field(default_factory=dict)
    note: str = ""

    def __post_init__(self) -> None:
        for name, value in {**self.by_measure(), "makespan_cap": self.makespan_cap or 0}.items():
            if isinstance(value, np.float32 | np.float16):  # they would round the checker's sums
                value = float(value)
                object.__setattr__(self, name, value)
            if not 0 <= value < 1e100:
                raise InputError(f"{name} must be a finite number of at least 0, not {value}.")
        if not any(self.by_measure().values()):
            raise InputError(
                "Every weight of the cost model is zero. Give one a positive value; "
                "with cost=weighted, for example, cost.makespan=1."
            )
        if not 0 <= self.balance <= 1:
            raise InputError(f"balance must be from 0 to 1, not {self.balance}.")
        check_choice("second objective", self.second, (*MEASURES, "fitness"))
        check_choice("maintenance_rounding", self.maintenance_rounding, get_args(Rounding))
        for name, measure in self.terms.items():
            check_choice("measure", measure, MEASURES)
            if name in MEASURES and MEASURES[name].is_original:
                raise InputError(f"The cost term '{name}' has the name of a measure.")

    def by_measure(self) -> dict[str, float]:
        """Return the weight of each measure, by name."""
        return {name: getattr(self, name) for name in MEASURES}

    def features(self, instance: Instance) -> frozenset[str]:
        """Return all that a solver must support to minimise this cost on an instance.

        That is the instance's `rules`, the measures that have a weight, the optional fields that
        change those (such as ``weight``), and ``makespan_cap`` if there is one.

        Parameters
        ----------
        instance
            The shop.
        """
        used = features_in_use(instance, self._charged())
        return used if self.makespan_cap is None else used | {"makespan_cap"}

    def can_waiting_pay(self, instance: Instance) -> bool:
        """Tell whether starting an operation later than it could start may lower this cost.

        Parameters
        ----------
        instance
            The shop.
        """
        features = [each for name in self._charged() for each in MEASURES[name].waiting_pays]
        return not instance.features.isdisjoint(features)

    def load_prices(self, instance: Instance) -> Floats:
        """Return the cost of one time unit of load, ``[job, machine]``, without maintenance.

        Parameters
        ----------
        instance
            The shop.
        """
        kwh = np.nan_to_num(instance.power_kw) * instance.minutes_per_unit / 60
        rates = np.nan_to_num(instance.rates)
        return self.busy_time + self.energy * kwh + self.operating_cost * rates

    def reads(self) -> list[str]:
        """Return the measures that the fitness or the second objective depends on."""
        return [name for name in MEASURES if getattr(self, name) or name == self.second]

    def _charged(self) -> list[str]:
        return [name for name in MEASURES if getattr(self, name)]


def is_close(first: float, second: float) -> bool:
    """Tell whether two costs are equal."""
    return math.isclose(first, second, rel_tol=TOLERANCE)
