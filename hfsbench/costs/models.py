"""The bundled cost models. Each turns its parameters into `Weights` for an instance."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from hfsbench.costs.measures import MEASURES, MeasureWeights
from hfsbench.costs.needs import require
from hfsbench.costs.timetables import Rounding
from hfsbench.costs.weights import Weights
from hfsbench.parameters import parameter
from hfsbench.shop.calendar import seconds_per_unit
from hfsbench.shop.instance import Instance
from hfsbench.shop.routes import cheapest_routes

if TYPE_CHECKING:
    _Objective = str
else:
    _Objective = Literal["fitness", *MEASURES]


@dataclass(frozen=True)
class TotalCost:
    """Labour + electricity + maintenance + lateness (Ullah et al. 2023)."""

    labour_per_hour: float = parameter(12.0, low=0, help="for each busy hour of a machine")
    electricity_per_kwh: float = parameter(0.65, low=0, help="unless the shop has a tariff")
    lateness_per_minute: float = parameter(5.0, low=0, help="for each minute that a job is late")
    lateness_per_day: float | None = parameter(None, low=0, help="instead; charged pro rata")
    hours_per_day: float = parameter(8.0, above=0, high=24, help="the length of that day")
    maintenance_rounding: Rounding = parameter("up", help="of the number of services")

    def __post_init__(self) -> None:
        by_minute = self.lateness_per_minute not in (0, TotalCost.lateness_per_minute)
        if by_minute and self.lateness_per_day is not None:
            raise ValueError("give lateness_per_minute or lateness_per_day, not both.")

    def weights(self, instance: Instance) -> Weights:
        """Convert the prices to the instance's time unit."""
        per_late_minute = self.lateness_per_minute
        if self.lateness_per_day is not None:
            per_late_minute = self.lateness_per_day / (60 * self.hours_per_day)
        electricity = "energy_cost" if instance.tariff else "energy"
        return Weights(
            busy_time=self.labour_per_hour * instance.minutes_per_unit / 60,
            energy=0 if instance.tariff else self.electricity_per_kwh,
            energy_cost=1 if instance.tariff else 0,
            maintenance=1,
            tardiness=per_late_minute * instance.minutes_per_unit,
            maintenance_rounding=self.maintenance_rounding,
            terms={"labour": "busy_time", "electricity": electricity, "lateness": "tardiness"},
            note=self._note(instance),
        )

    def _note(self, instance: Instance) -> str:
        prices, notes = ["labour_per_hour"], []
        if instance.tariff:
            notes.append("Electricity is priced by the tariff, and not by electricity_per_kwh.")
        else:
            prices.append("electricity_per_kwh")
        if self.lateness_per_day is None:
            prices.append("lateness_per_minute")
        elif instance.calendar or instance.time_unit == "day":
            hours = seconds_per_unit("day", instance.calendar) / 3600
            if hours != self.hours_per_day == TotalCost.hours_per_day:
                notes.append(
                    f"lateness_per_day is charged for every {self.hours_per_day:g} hours, but the "
                    f"shop's day has {hours:g}. To charge it once a day, give "
                    f"cost.hours_per_day={hours:g}."
                )
        kept = [
            f"cost.{name}={getattr(self, name):g}"
            for name in prices
            if getattr(self, name) == getattr(TotalCost, name)
        ]
        if kept:
            notes.append(f"Default prices of Ullah et al. (2023), in ringgit: {' '.join(kept)}")
        return " ".join(notes)


@dataclass(frozen=True)
class Operational:
    """Rate × (setup + processing) over all operations (Hasani et al. 2021)."""

    makespan_cap: float | None = parameter(None, low=0, help="in the instance's time unit")

    def weights(self, instance: Instance) -> Weights:
        """Charge the operating cost alone."""
        return Weights(operating_cost=1, second="operating_cost", makespan_cap=self.makespan_cap)


@dataclass(frozen=True)
class BiObjective:
    """λ × makespan + (1 − λ) × tardiness (Mousavi and Zandieh)."""

    weight: float = parameter(0.5, low=0, high=1, help="λ, the makespan's share")

    def weights(self, instance: Instance) -> Weights:
        """Share the weight between the two objectives."""
        return Weights(
            makespan=self.weight, tardiness=1 - self.weight, second="tardiness", balance=self.weight
        )


@dataclass(frozen=True)
class Energy:
    """w × makespan ÷ C₀ + (1 − w) × energy ÷ E₀ (Osman et al.)."""

    weight: float = parameter(0.5, low=0, high=1, help="w, the makespan's share")

    def weights(self, instance: Instance) -> Weights:
        """Scale by the instance alone, so that fitness compares across runs."""
        require(instance, ["power_kw"])
        times = instance.times.astype(np.float64)
        longest = (instance.release + cheapest_routes(instance, times)).max()
        least = cheapest_routes(instance, times * instance.power_kw).sum()
        c0 = float(longest) / instance.ticks_per_unit
        e0 = float(least) / instance.ticks_per_unit * instance.minutes_per_unit / 60
        return Weights(
            makespan=self.weight / (c0 or 1),
            energy=(1 - self.weight) / (e0 or 1),
            second="energy",
            balance=self.weight,
        )


@dataclass(frozen=True)
class Makespan:
    """The last completion time; the second objective is the flow time."""

    def weights(self, instance: Instance) -> Weights:
        """Charge the makespan alone."""
        return Weights(makespan=1, second="flow_time")


@dataclass(frozen=True)
class Weighted(MeasureWeights):
    """Your own weights on the measures, with times in the instance's unit."""

    second: _Objective = parameter("fitness", help="the second objective")
    makespan_cap: float | None = parameter(None, low=0, help="in the instance's time unit")
    maintenance_rounding: Rounding = parameter("up", help="of the number of services")

    def weights(self, instance: Instance) -> Weights:
        """Pass the user's weights on."""
        return Weights(**asdict(self))
