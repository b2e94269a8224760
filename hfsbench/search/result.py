"""What a run returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hfsbench.search.budget import Budget
from hfsbench.shop.arrays import Ints
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule


class Improvement(NamedTuple):
    """A new best fitness, and what had been spent when it was found."""

    evaluations: int
    cpu_time: float
    fitness: float


class Point(NamedTuple):
    """A value that an algorithm logged, and what had been spent by then."""

    evaluations: int
    cpu_time: float
    value: float


@dataclass(frozen=True, eq=False)
class Solution:
    """An evaluated candidate or a submitted schedule.

    Attributes
    ----------
    fitness
        Its cost.
    objectives
        By default the makespan and the cost model's second objective.
    order
        The job order that was decoded; None for a submitted schedule.
    machines
        ``[job, stage]``, counted within the stage and −1 for a skip; None where each job took the
        machine that would finish it first.
    schedule
        The schedule, if it was submitted. On a result's front, every solution has its own.
    speeds
        ``[job, stage]``, if the candidate chose any.
    """

    fitness: float
    objectives: tuple[float, ...]
    order: Ints | None = None
    machines: Ints | None = None
    schedule: Schedule | None = None
    speeds: Ints | None = None


@dataclass(frozen=True, eq=False)
class SearchOutcome:
    """What a search has found and spent, unchecked. ``decode`` gives a solution's schedule."""

    best: Solution | None
    fitness: float
    trace: list[Improvement]
    front: list[Solution]
    evaluations: int
    iterations: int
    cpu_time: float
    lower_bound: float | None
    solver_status: str | None
    encoding: str | None
    used_initial: bool | None
    curves: dict[str, list[Point]]
    files: dict[str, str]
    decode: Callable[[Solution], Schedule]


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A checked schedule, and how it was found.

    Attributes
    ----------
    algorithm, instance, cost, seed
        What was run: the names of the algorithm and the cost model, the `Instance`, and the seed.
    parameters, cost_parameters, variant_parameters
        The settings of the algorithm, the cost model and any variant, by name.
    budget, sequencing
        As given to `solve`.
    evaluations, iterations, cpu_time
        What the search spent; the last is in seconds.
    schedule
        The best `Schedule`.
    trace
        The ``evaluations``, ``cpu_time`` and ``fitness`` at each improvement.
    fitness, feasible
        The best fitness. If no schedule kept to the makespan cap, it is a penalty and not a cost.
    terms
        Every measure that the instance has data for, and the cost model's own terms.
    objectives, objective_names, lowest
        The schedule's objectives, by default the makespan and the cost model's second one; their
        names; and the lowest value seen of each.
    second_objective
        The name of the second of them.
    seeks_front
        Whether the user named the objectives, so that the run is judged by its front.
    metrics
        M1 to M4 against ``lowest``; None if the run is infeasible.
    lower_bound, gap
        A fitness that no schedule beats, and (fitness − bound) ÷ fitness as a percentage. A gap of
        0 proves the schedule optimal. None where no bound is known.
    solver_status
        How an exact solver ended, or why a dispatching rule's order is arbitrary.
    front
        The non-dominated solutions among all that were evaluated, by the first objective, and
        thinned to at most 200.
    is_retimed
        Whether a variant or the timing step may have moved operations from where
        `Schedule.from_order` puts them.
    encoding
        What the algorithm proposed: ``order``, ``machines`` (an order with them) or ``schedule``.
    variant
        The name of the variant whose rule the schedule also keeps, if there is one.
    used_initial
        Whether the algorithm started from the ``initial`` schedule; None if none was given.
    curves
        What the algorithm gave `Search.log`: by name, up to 1,000 points of ``evaluations``,
        ``cpu_time`` and ``value``.
    files
        The texts that it gave `Search.attach`, by name.
    """

    algorithm: str
    instance: Instance
    cost: str
    seed: int
    fitness: float
    feasible: bool
    evaluations: int
    iterations: int
    cpu_time: float
    terms: dict[str, float]
    metrics: dict[str, float | None]
    objectives: tuple[float, ...]
    objective_names: tuple[str, ...]
    second_objective: str
    lowest: tuple[float, ...] | None
    lower_bound: float | None
    gap: float | None
    solver_status: str | None
    parameters: dict[str, Any]
    cost_parameters: dict[str, Any]
    budget: Budget
    encoding: str
    sequencing: str
    seeks_front: bool = False
    is_retimed: bool = False
    variant: str | None = None
    variant_parameters: dict[str, Any] = field(default_factory=dict)
    used_initial: bool | None = None
    curves: dict[str, list[Point]] = field(default_factory=dict, repr=False)
    files: dict[str, str] = field(default_factory=dict, repr=False)
    schedule: Schedule = field(repr=False)
    trace: list[Improvement] = field(repr=False)
    front: list[Solution] = field(repr=False)

    def _repr_html_(self) -> str:
        from hfsbench.notebooks.display import result_html

        return result_html(self)


def caveat_of(result: Result) -> str:
    """Return a sentence if a dispatching rule had nothing to sort the jobs by."""
    state, _, reason = (result.solver_status or "").partition(": ")
    if state != "arbitrary order":
        return ""
    return f"{result.algorithm} kept the jobs in the instance's own order, as {reason}."
