"""A cost model bound to an instance."""

import math
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from hfsbench.costs.measures import MEASURES
from hfsbench.costs.needs import declared_needs, needs_of, require, require_declared
from hfsbench.costs.objectives import read_objectives, require_objectives, why_no_objective
from hfsbench.costs.schedules import Schedules, named_values
from hfsbench.costs.timetables import Rounding, Timetables
from hfsbench.costs.weights import Weights
from hfsbench.errors import HfsbenchError, PluginError
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.instance import Instance


class Pricing:
    """How schedules of one instance are priced.

    A model has either ``weights(instance)``, or ``price(schedules)`` and optionally ``needs``.
    ``called`` names it in errors. Raises `MissingData` if the instance cannot serve it.

    Attributes
    ----------
    timing
        The weights by which the timing step delays operations: the model's own, or those that one
        without weights returns from ``timing(instance)``; else None.
    objectives
        Two to five measures, values that the model returns, or ``fitness`` for the cost without a
        penalty. By default they are the makespan and the model's second objective.
    seeks_front
        Whether the user named the objectives, and so asks for their front.
    columns
        What a batch is priced into: the fitness, the makespan, and what is left of the objectives,
        which always come last.
    measures
        Those that the fitness or an objective depends on.
    """

    def __init__(
        self,
        instance: Instance,
        model: Any,
        called: str = "The cost model",
        objectives: Sequence[str] | None = None,
    ) -> None:
        self.instance = instance
        self.model = model
        self._called = called
        require_declared(instance, declared_needs(model))
        self.weights = self._weights_from("weights")
        self.timing = self.weights or self._weights_from("timing")
        if self.timing and not self.weights:
            require(instance, needs_of(self.timing.reads()))

        second = self.weights.second if self.weights else "fitness"
        self.seeks_front = objectives is not None
        self.objectives: tuple[str, ...] = ("makespan", second)
        if objectives is not None:
            self.objectives = read_objectives(objectives)
            require_objectives(instance, self.objectives, self.weights)
        others = self.objectives[1:] if self.objectives[0] == "makespan" else self.objectives
        self.columns = ("fitness", "makespan", *others)
        read = {*self.columns, *(self.weights.reads() if self.weights else ())}
        self.measures = [name for name in MEASURES if name in read]
        if self.weights is None:  # the model may return one that lacks its data
            self.measures = [name for name in self.measures if not why_no_objective(instance, name)]
        require(instance, needs_of(self.measures))

    @property
    def balance(self) -> float:
        """The λ of M1 and M2."""
        return self.weights.balance if self.weights else 0.5

    @property
    def rounding(self) -> Rounding:
        """How a machine's load becomes a number of services."""
        return self.weights.maintenance_rounding if self.weights else "up"

    @property
    def to_minutes(self) -> tuple[float, ...]:
        """The factors that put each objective in minutes, if it is a time."""
        minutes = self.instance.minutes_per_unit
        times = {name for name, measure in MEASURES.items() if measure.unit == "time"}
        return tuple(minutes if name in times else 1.0 for name in self.objectives)

    @property
    def cap(self) -> float:
        """The greatest feasible makespan, in the instance's unit; infinite without a cap."""
        if self.weights is None or self.weights.makespan_cap is None:
            return math.inf
        return float(self.weights.makespan_cap)

    @cached_property
    def cap_ticks(self) -> int:
        """The greatest feasible makespan, in ticks."""
        if self.cap == math.inf:
            return NEVER_DUE
        # Through decimal text, since 0.29 × 100 is just under 29 in binary.
        cap = Decimal(repr(self.cap)) * self.instance.ticks_per_unit
        return min(math.floor(cap), NEVER_DUE)

    @cached_property
    def ceiling(self) -> float:
        """An upper bound on the cost of any schedule within the cap; 0 without a cap."""
        shop, weights = self.instance, self.weights
        if weights is None or self.cap == math.inf:
            return 0.0
        costs = shop.longest_loads / shop.ticks_per_unit * _load_prices(shop, weights)
        ceiling = np.maximum.reduceat(costs, shop.first_machine[:-1], axis=1).sum()
        for name, weight in weights.by_measure().items():
            if weight:
                ceiling += weight * MEASURES[name].ceiling(shop, self.cap)
        return float(ceiling)

    def machines_matter(self) -> bool:
        """Tell whether a job's route, or what its load adds, depends on the machine it gets.

        That is what it adds to the cost or, if the run seeks a front, to any objective.
        """
        if self.instance.has_machine_skips:
            return True
        for name in self.objectives if self.seeks_front else ["fitness"]:
            weights = self.weights if name == "fitness" else None
            if name in self.measures:
                unit: dict[str, Any] = {name: 1.0}
                weights = Weights(**unit, maintenance_rounding=self.rounding)
            if weights and _differs_by_machine(self.instance, weights):
                return True
        return False

    def price_timetables(
        self, machine: Ints, setup_start: Ints, start: Ints, end: Ints, speed: Ints | None = None
    ) -> Floats:
        """Return ``[column, row]`` for a batch.

        This takes any cost model. The arguments are those of `Timetables`.
        """
        shop, weights = self.instance, self.weights
        batch = Timetables(shop, machine, setup_start, start, end, self.rounding, speed)
        values = {name: MEASURES[name].of(batch) for name in self.measures}
        if weights is None:
            schedules = Schedules._from_ticks(shop, machine, setup_start, start, end, speed)
            values |= self.price(schedules)
        else:
            charges = [getattr(weights, name) * each for name, each in values.items()]
            values["fitness"] = np.sum(charges, axis=0)
        makespan, fitness = values["makespan"], values["fitness"]
        if self.cap < math.inf:
            fitness = np.where(makespan > self.cap, self.ceiling + (makespan - self.cap), fitness)
        return np.array([fitness, *(values[name] for name in self.columns[1:])])

    def price(self, schedules: Schedules) -> dict[str, Floats]:
        """Have a model without weights price a batch; return ``fitness`` and any other values."""
        values = named_values(self._call("price", schedules), len(schedules.machine), self._called)
        for name in self.objectives:
            if name not in values and name not in self.measures:
                reason = why_no_objective(self.instance, name, values)
                raise PluginError(f"{self._called} returns {', '.join(values)}. {reason}")
        return values

    def _weights_from(self, method: str) -> Weights | None:
        if not callable(getattr(self.model, method, None)):
            return None
        weights = self._call(method, self.instance)
        if not isinstance(weights, Weights):
            raise PluginError(f"{self._called} must return hfsbench.Weights from {method}().")
        return weights

    def _call(self, method: str, argument: object) -> Any:
        try:
            return getattr(self.model, method)(argument)
        except HfsbenchError:
            raise
        except (Exception, SystemExit) as error:
            raise PluginError.raised_by(self._called, error) from error


def _load_prices(shop: Instance, weights: Weights) -> Floats:
    """Return the cost of one time unit of load, ``[job, machine]``, with maintenance pro rata."""
    interval = np.maximum(shop.maintenance_interval, 1) / shop.ticks_per_unit
    wear = weights.maintenance * np.nan_to_num(shop.maintenance_cost) / interval
    return weights.load_prices(shop) + wear


def _differs_by_machine(shop: Instance, weights: Weights) -> bool:
    """Tell whether these weights charge some operation differently on two of its machines."""
    prices = _load_prices(shop, weights)
    priced = [np.where(prices > 0, each, 0) for each in (shop.times, shop.setup_table_of)]
    by_machine = [prices, *priced]
    if weights.energy_cost:
        by_machine += [shop.power_kw, shop.times]
    if weights.energy or weights.energy_cost:
        by_machine += [np.nan_to_num(shop.idle_kw), *shop.speed_power.T, *shop.speed_factors.T]
    if weights.setup_time:
        by_machine.append(shop.setup_table_of)
    if weights.maintenance and weights.maintenance_rounding != "none":
        by_machine.append(np.where(shop.maintenance_cost > 0, shop.maintenance_interval, 0))
    for values in by_machine:
        eligible = np.where(shop.times > 0, values, np.nan)
        least, most = (
            extreme.reduceat(eligible, shop.first_machine[:-1], axis=1)
            for extreme in (np.fmin, np.fmax)
        )
        if (least < most).any():
            return True
    return False
