"""One run, validated and ready. Preparing it imports no compiler and compiles nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NoReturn

from hfsbench.costs.needs import MissingData, declared_needs, require
from hfsbench.costs.pricing import Pricing
from hfsbench.errors import CheckError, HfsbenchError, InputError, Unsupported, listing
from hfsbench.parameters import configure, parameter
from hfsbench.search import registry
from hfsbench.search.adopting import adopt
from hfsbench.search.budget import Budget
from hfsbench.search.registry import COSTS, Plugin
from hfsbench.search.variants import Variant
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule

Encoding = Literal["auto", "order", "machines"]
Sequencing = Literal["fifo", "permutation"]


@dataclass(frozen=True)
class RunSettings:
    """The choices of a run that belong to no plugin."""

    seed: int = parameter(0, low=0)
    encoding: Encoding = "auto"
    sequencing: Sequencing = "fifo"


@dataclass(frozen=True, eq=False)
class Problem:
    """An instance under a cost model, and perhaps a variant."""

    instance: Instance
    plugin: Plugin
    model: Any
    pricing: Pricing
    variant: Variant | None = None


@dataclass(frozen=True, eq=False)
class Task:
    """Everything that decides a run's result."""

    problem: Problem
    plugin: Plugin
    algorithm: Any
    budget: Budget
    settings: RunSettings
    initial: Schedule | None = None  # checked: set it through `with_initial`

    @property
    def plugins(self) -> list[Plugin]:
        """Its algorithm, its cost model and any variant."""
        variant = self.problem.variant
        return [self.plugin, self.problem.plugin, *([variant.plugin] if variant else [])]


def make_problem(
    instance: Instance, plugin: Plugin, model: Any, objectives: Sequence[str] | None = None
) -> Problem:
    """Bind a cost model, or say which fields are missing and which models would work."""
    try:
        return Problem(instance, plugin, model, Pricing(instance, model, str(plugin), objectives))
    except MissingData as missing:
        raise InputError(
            f"cost={plugin.name} needs {missing}, which the instance '{instance.name}' lacks. "
            f"Cost models that work with it: {listing(usable_costs(instance))}. "
            "For an experiment, instance.add=all makes up due dates, power, rates and maintenance."
        ) from None


def with_variant(problem: Problem, plugin: Plugin, model: Any) -> Problem:
    """Add a variant, or say which fields it needs that are missing."""
    try:
        require(problem.instance, declared_needs(model))
    except MissingData as missing:
        raise MissingData(
            f"variant={plugin.name} needs {missing}, which the instance "
            f"'{problem.instance.name}' lacks."
        ) from None
    return replace(problem, variant=Variant(plugin, model))


def with_initial(task: Task, schedule: Schedule) -> Task:
    """Add a schedule to start from, or say which of the run's rules it breaks."""
    if not isinstance(schedule, Schedule):
        raise InputError(
            f"initial must be a hfsbench.Schedule, such as a result's .schedule, "
            f"not {type(schedule).__name__}."
        )
    problem = task.problem
    refusal = f"The initial schedule does not fit '{problem.instance.name}'."
    try:
        initial = adopt(schedule, problem.instance, task.settings.sequencing)
    except CheckError as error:
        raise InputError(f"{refusal} {error}") from None
    if problem.variant and (broken := problem.variant.broken_rules(initial)):
        raise InputError(f"{refusal} {broken[0]}")
    return replace(task, initial=initial)


def declined_problem(instance: Instance, plugin: Plugin, model: Any, reason: str) -> Problem:
    """Stand in for a problem that its cost model declines, so that its runs are skipped."""
    declining = _Declining(f"{plugin} cannot price '{instance.name}': {reason}")
    return Problem(instance, plugin, model, Pricing(instance, declining, str(plugin)))


@dataclass(frozen=True)
class _Declining:
    reason: str

    def price(self, schedules: object) -> NoReturn:
        raise Unsupported(self.reason)


def default_cost(instance: Instance) -> str:
    """Return ``chfs`` where the instance has its data, else ``makespan``."""
    return "chfs" if _serves(instance, "chfs") else "makespan"


def usable_costs(instance: Instance) -> list[str]:
    """Return the installed cost models that an instance can serve at their defaults."""
    return [name for name in registry.names(COSTS) if _serves(instance, name)]


def make_settings(values: Mapping[str, Any]) -> RunSettings:
    """Validate the seed, the encoding and the sequencing."""
    return configure(RunSettings, values, "")


def _serves(instance: Instance, name: str) -> bool:
    try:
        Pricing(instance, registry.cost_model(name))
    except HfsbenchError:
        return False
    return True
