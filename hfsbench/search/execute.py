"""Running a task: search, then check."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hfsbench.costs.metrics import METRICS, compute_metrics
from hfsbench.costs.weights import TOLERANCE, is_close
from hfsbench.errors import CheckError, PluginError, Unsupported
from hfsbench.kernels.evaluator import Evaluator
from hfsbench.parameters import values_of
from hfsbench.search.budget import effective
from hfsbench.search.clock import Clock
from hfsbench.search.meter import CountsGenerations, Overrun
from hfsbench.search.result import Improvement, Result, SearchOutcome, Solution
from hfsbench.search.search import Search
from hfsbench.search.task import Task
from hfsbench.search.variants import REPEAT, VariantDecoder
from hfsbench.shop.schedule import Schedule
from hfsbench.verify.checker import Evaluation, evaluate_schedule


def execute(task: Task, watch: Callable[[Search], object] = lambda search: None) -> Result:
    """Run the algorithm under its budget, and verify what it found. ``watch`` gets the search."""
    evaluator = make_evaluator(task)
    try:
        outcome = _search(task, evaluator, watch, counts_generations=False)
    except CountsGenerations:  # its first population took more calls than it has iterations
        outcome = _search(task, evaluator, watch, counts_generations=True)
    return _conclude(task, outcome)


def make_evaluator(task: Task) -> Evaluator:
    """Lay the problem out. Its kernels are compiled or loaded when first called, off the clock."""
    pricing, encoding = task.problem.pricing, task.settings.encoding
    machine_keys = pricing.machines_matter() if encoding == "auto" else encoding == "machines"
    fifo = task.settings.sequencing == "fifo"
    evaluator = Evaluator(pricing, machine_keys=machine_keys, fifo=fifo)
    evaluator.compile_ahead()
    return evaluator


def salvage(task: Task, search: Search) -> Result | None:
    """Check and report the best solution of a search that was stopped at any point.

    The rest of the front is left out, since there may be no time to check it.
    """
    outcome = search.outcome()
    if (best := outcome.best) is None:
        return None
    trace = outcome.trace or [Improvement(1, 0.0, best.fitness)]
    evaluations = max(outcome.evaluations, trace[-1].evaluations)
    encoding = outcome.encoding or ("order" if best.machines is None else "machines")
    whole = replace(outcome, trace=trace, evaluations=evaluations, encoding=encoding)
    return _conclude(task, replace(whole, fitness=best.fitness, front=[best]))


def _search(
    task: Task, evaluator: Evaluator, watch: Callable[[Search], object], counts_generations: bool
) -> SearchOutcome:
    """Run a fresh copy of the algorithm, so that no run sees what another left in it."""
    clock, problem, settings = Clock(), task.problem, task.settings
    variant = None
    if problem.variant:
        variant = VariantDecoder(problem.variant, problem.pricing, settings.sequencing)
    budget = effective(task.budget)
    search = Search(
        evaluator, budget, settings.seed, clock, counts_generations, variant, task.initial
    )
    watch(search)
    algorithm = task.plugin.copy_of(task.algorithm)
    with clock.ticking():
        try:
            algorithm.solve(search)
        except Overrun:
            pass
        except Unsupported as reason:
            raise Unsupported(f"{task.plugin} declined: {reason}") from None
        except PluginError:  # the cost model's or the variant's
            raise
        except (Exception, SystemExit) as error:
            _blame_shop(search, evaluator)
            raise PluginError.raised_by(str(task.plugin), error) from error
        _blame_shop(search, evaluator)
        return search.outcome()


def _blame_shop(search: Search, evaluator: Evaluator) -> None:
    """If no candidate had a way through the shop, that is no fault of the algorithm's."""
    if search.best_fitness == np.inf:
        evaluator.refuse_if_stuck()


def _conclude(task: Task, outcome: SearchOutcome) -> Result:
    """Check the best solution and the front of a search, and report them."""
    best, problem, pricing = outcome.best, task.problem, task.problem.pricing
    if best is None or outcome.encoding is None:
        raise PluginError(f"{task.plugin} returned without evaluating or submitting anything.")
    schedule, checked = _verify(best, task, outcome)
    front = []
    for solution in outcome.front:
        own = schedule if solution is best else _verify(solution, task, outcome)[0]
        front.append(replace(solution, schedule=own))
    is_delayed = pricing.timing is not None and pricing.timing.can_waiting_pay(problem.instance)

    lowest = None
    metrics: dict[str, float | None] = dict.fromkeys(METRICS)
    if checked.feasible:
        lowest = tuple(np.min([each.objectives for each in (best, *outcome.front)], 0).tolist())
        metrics |= compute_metrics(best.objectives, lowest, pricing.balance, pricing.to_minutes)
    return Result(
        algorithm=task.plugin.name,
        instance=problem.instance,
        cost=problem.plugin.name,
        seed=task.settings.seed,
        fitness=outcome.fitness,
        feasible=checked.feasible,
        evaluations=outcome.evaluations,
        iterations=outcome.iterations,
        cpu_time=outcome.cpu_time,
        terms=checked.terms,
        metrics=metrics,
        objectives=best.objectives,
        objective_names=pricing.objectives,
        second_objective=pricing.objectives[1],
        seeks_front=pricing.seeks_front,
        lowest=lowest,
        lower_bound=outcome.lower_bound,
        gap=_gap(outcome.fitness, outcome.lower_bound) if checked.feasible else None,
        solver_status=outcome.solver_status,
        parameters=values_of(task.algorithm),
        cost_parameters=values_of(problem.model),
        budget=effective(task.budget),
        encoding=outcome.encoding,
        sequencing=task.settings.sequencing,
        variant=problem.variant.plugin.name if problem.variant else None,
        variant_parameters=values_of(problem.variant.model) if problem.variant else {},
        used_initial=outcome.used_initial,
        curves=outcome.curves,
        files=outcome.files,
        schedule=schedule,
        trace=outcome.trace,
        front=front if checked.feasible else [],
        is_retimed=is_delayed or problem.variant is not None,
    )


def _gap(fitness: float, bound: float | None) -> float | None:
    """Return the percentage of the fitness that a better schedule could at most save."""
    if bound is None:
        return None
    if fitness < bound and not is_close(fitness, bound):
        raise CheckError(f"The fitness {fitness} is below its lower bound {bound}.")
    if fitness <= bound + TOLERANCE * abs(bound):
        return 0.0
    return 100 * (fitness - bound) / max(abs(fitness), abs(bound))


def _verify(solution: Solution, task: Task, outcome: SearchOutcome) -> tuple[Schedule, Evaluation]:
    schedule, pricing = outcome.decode(solution), task.problem.pricing
    checked = evaluate_schedule(schedule, pricing, sequencing=task.settings.sequencing)
    claimed = solution.fitness, *solution.objectives
    found = checked.fitness, *checked.objectives
    for name, one, other in zip(("fitness", *pricing.objectives), claimed, found, strict=True):
        if not is_close(one, other) or (name == "makespan" and one != other):
            if (variant := task.problem.variant) and solution.schedule is None:
                priced = f"gave one candidate the fitness and objectives {claimed}, then {found}."
                variant.blame("decode", f"{priced} {REPEAT}")
            if pricing.weights is None and name != "makespan":
                raise CheckError(
                    f"{task.problem.plugin} gave one schedule the {name} {one}, then {other}. A "
                    "price must depend on its own row alone, and on nothing random."
                )
            raise CheckError(
                f"The search gave a schedule the fitness and objectives {claimed}, "
                f"but the checker finds {found}."
            )
    return schedule, checked
