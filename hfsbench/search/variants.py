"""A rule of the user's own: calling its decoder and its check, and holding both to the contract."""

import inspect
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np

from hfsbench.costs.pricing import Pricing
from hfsbench.errors import CheckError, PluginError, Unsupported
from hfsbench.search.registry import Plugin
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.verify.checker import evaluate_schedule

_MOST_NAMED = 3
REPEAT = "Let it depend on its arguments and parameters alone, with no randomness."


@dataclass(frozen=True, eq=False)
class Variant:
    """A variant with its parameters set. ``model`` is the user's object."""

    plugin: Plugin
    model: Any

    def decode(
        self, instance: Instance, order: Ints, machines: Ints | None, speeds: Ints | None = None
    ) -> Schedule:
        """Have a candidate decoded. The user's code gets copies, which it may change."""
        given = None if machines is None else machines.astype(np.int64)
        keywords = {}
        if speeds is not None:
            if "speeds" not in inspect.signature(self.model.decode).parameters:
                reason = "its decode has no argument 'speeds'."
                raise Unsupported(f"{self.plugin} cannot take '{instance.name}': {reason}")
            keywords["speeds"] = speeds.copy()
        schedule = self._call(
            "decode", instance, instance, order.astype(np.int64), given, **keywords
        )
        if not isinstance(schedule, Schedule):
            self.blame("decode", f"must return a hfsbench.Schedule, not {type(schedule).__name__}.")
        if schedule.instance is not instance:
            self.blame("decode", "must return a schedule of the instance that it is given.")
        return schedule

    def broken_rules(self, schedule: Schedule) -> list[str]:
        """Return what the user's check finds in a schedule that keeps the shop's own rules."""
        broken = self._call("check", schedule.instance, schedule)
        if not isinstance(broken, list) or not all(isinstance(each, str) for each in broken):
            self.blame(
                "check",
                "must return a list with a text for each broken rule, and [] if there is none, "
                f"not {repr(broken)[:60]}.",
            )
        return broken

    def blame(self, method: str, fault: str) -> NoReturn:
        """Raise an error that points at the definition of one of the user's methods."""
        code = getattr(inspect.unwrap(getattr(self.model, method)), "__code__", None)
        where = f" at {code.co_filename}:{code.co_firstlineno}" if code else ""
        raise PluginError(f"{self.plugin} failed{where}: {method} {fault}") from None

    def _call(self, method: str, instance: Instance, *arguments: object, **keywords: object) -> Any:
        try:
            return getattr(self.model, method)(*arguments, **keywords)
        except Unsupported as reason:
            raise Unsupported(f"{self.plugin} cannot take '{instance.name}': {reason}") from None
        except (Exception, SystemExit) as error:
            raise PluginError.raised_by(str(self.plugin), error) from error


class VariantDecoder:
    """Decodes and prices one run's candidates with a variant, in place of the `Evaluator`.

    The checker prices every candidate, and so holds each to the shop's own rules. The user's check
    may be slow, so it sees only the first candidate and the schedules that are asked for in full.
    """

    def __init__(self, variant: Variant, pricing: Pricing, sequencing: str) -> None:
        self.variant = replace(variant, model=variant.plugin.copy_of(variant.model))
        self._pricing, self._sequencing = pricing, sequencing
        self._is_tried = False

    def price(self, orders: Ints, choices: Ints, speeds: Ints | None = None) -> Floats:
        """Return ``[column, row]`` for a batch, as `Evaluator.price` does."""
        values = np.empty((len(self._pricing.columns), len(orders)))
        for row, order in enumerate(orders):
            machines = choices[row].T if len(choices) else None
            own = None if speeds is None else speeds[row]
            if not self._is_tried:  # so that a fault ends a long run at its start
                self.schedule(order, machines, own)
                self._is_tried = True
            values[:, row] = self._decode(order, machines, own)[1]
        return values

    def schedule(self, order: Ints, machines: Ints | None, speeds: Ints | None = None) -> Schedule:
        """Decode a candidate twice, and hold the schedule to the user's check as well."""
        schedule = self._decode(order, machines, speeds)[0]
        if not is_same(schedule, self.variant.decode(schedule.instance, order, machines, speeds)):
            self.variant.blame("decode", f"gave two schedules for one candidate. {REPEAT}")
        if broken := self.variant.broken_rules(schedule):
            self.variant.blame(
                "decode",
                f"gave a schedule that its own check refuses, for {_describe(order, machines)}. "
                + " ".join(broken[:_MOST_NAMED]),
            )
        return schedule

    def check_submitted(self, schedule: Schedule) -> None:
        """Raise `CheckError` if the user's check refuses a schedule that an algorithm made."""
        if broken := self.variant.broken_rules(schedule):
            raise CheckError(
                f"{self.variant.plugin} refuses the schedule. {' '.join(broken[:_MOST_NAMED])}"
            )

    def _decode(
        self, order: Ints, machines: Ints | None, speeds: Ints | None
    ) -> tuple[Schedule, list[float]]:
        """Return a candidate's schedule and its `Pricing.columns`."""
        pricing = self._pricing
        schedule = self.variant.decode(pricing.instance, order, machines, speeds)
        try:
            found = evaluate_schedule(schedule, pricing, sequencing=self._sequencing)
        except CheckError as error:
            candidate = _describe(order, machines)
            self.variant.blame("decode", f"breaks the shop's own rules for {candidate}. {error}")
        columns = [found.fitness, found.terms["makespan"], *found.objectives]
        if pricing.objectives[0] == "makespan":
            del columns[1]
        return schedule, columns


def is_same(one: Schedule, other: Schedule) -> bool:
    """Tell whether two schedules have the same machines and times."""
    runs = one.machine >= 0
    return np.array_equal(one.machine, other.machine) and all(
        np.array_equal(getattr(one, times)[runs], getattr(other, times)[runs])
        for times in ("setup_start", "start", "end", "leave", "speed")
    )


def _describe(order: Ints, machines: Ints | None) -> str:
    jobs = np.array2string(order, separator=", ", threshold=20, formatter={"int": str})
    return f"the order {jobs} {'without' if machines is None else 'with'} machines"
