"""Running a task: search, then check."""

import copy
from collections.abc import Callable

import numpy as np

from hfsbench.costs.metrics import METRICS, compute_metrics
from hfsbench.costs.weights import is_close
from hfsbench.errors import CheckError, PluginError, Unsupported
from hfsbench.kernels.evaluator import Evaluator
from hfsbench.parameters import values_of
from hfsbench.search.budget import Budget, effective
from hfsbench.search.result import Improvement, Result, Solution
from hfsbench.search.search import CountsGenerations, Overrun, Search
from hfsbench.search.task import Task
from hfsbench.shop.schedule import Schedule
from hfsbench.verify.checker import Appraisal


def execute(task: Task, watch: Callable[[Search], object] = lambda search: None) -> Result:
    """Run the algorithm under its budget, and verify what it found. ``watch`` gets the search."""
    evaluator = make_evaluator(task)
    search = Search(evaluator, effective(task.budget), task.settings.seed)
    watch(search)
    try:
        cpu_time = _drive(task, search)
    except CountsGenerations:  # its first population took more calls than it has iterations
        search = Search(evaluator, search.budget, task.settings.seed, counts_generations=True)
        watch(search)
        cpu_time = _drive(task, search)
    return conclude(task, search, cpu_time)


def make_evaluator(task: Task) -> Evaluator:
    """Lay the problem out, and have its kernels compiled or loaded before any clock starts."""
    pricing, encoding = task.problem.pricing, task.settings.encoding
    machine_keys = pricing.machines_matter() if encoding == "auto" else encoding == "machines"
    fifo = task.settings.sequencing == "fifo"
    evaluator = Evaluator(pricing, machine_keys=machine_keys, fifo=fifo)
    if pricing.weights:  # a model that prices for itself should see real candidates alone
        Search(evaluator, Budget(), 0).evaluate_keys(np.zeros((1, evaluator.dimension)))
    evaluator.schedule(np.arange(pricing.instance.n_jobs), None)  # `salvage` has no time to compile
    return evaluator


def conclude(task: Task, search: Search, cpu_time: float) -> Result:
    """Check the best solution and the front of a search, and report them."""
    archive, problem = search._archive, task.problem
    if archive.best is None:
        raise PluginError(f"{task.plugin} returned without evaluating or submitting anything.")
    schedule, checked = _verify(archive.best, search)
    for solution in archive.front:
        if solution is not archive.best:
            _verify(solution, search)

    objectives, lowest = archive.best.objectives, None
    metrics: dict[str, float | None] = dict.fromkeys(METRICS)
    if checked.feasible:
        lowest = search.lowest[0], min(search.lowest[1], objectives[1])
        pricing = problem.pricing
        metrics |= compute_metrics(objectives, lowest, pricing.balance, pricing.to_minutes)
    return Result(
        algorithm=task.plugin.name,
        instance=problem.instance,
        cost=problem.plugin.name,
        seed=task.settings.seed,
        fitness=archive.best_fitness,
        feasible=checked.feasible,
        evaluations=search.evaluations,
        iterations=search._iterations,
        cpu_time=cpu_time,
        terms=checked.terms,
        metrics=metrics,
        objectives=objectives,
        second_objective=problem.pricing.second,
        lowest=lowest,
        lower_bound=search.lower_bound,
        gap=_gap(search) if checked.feasible else None,
        solver_status=search._solver_status,
        parameters=values_of(task.algorithm),
        cost_parameters=values_of(problem.model),
        budget=search.budget,
        encoding=next(e for e in ("schedule", "machines", "order") if e in search._encodings),
        sequencing=task.settings.sequencing,
        schedule=schedule,
        trace=archive.trace,
        front=archive.front,
    )


def salvage(task: Task, search: Search) -> Result | None:
    """Check and report the best solution of a search that was stopped at any point.

    The front is left out, since there may be no time to check it.
    """
    search = copy.copy(search)
    archive = search._archive = copy.copy(search._archive)
    if (best := archive.best) is None:
        return None
    archive.front, archive.best_fitness = [best] * (best.objectives[0] <= archive.cap), best.fitness
    archive.trace = archive.trace[:] or [Improvement(1, 0.0, best.fitness)]
    search._evaluations = max(search.evaluations, archive.trace[-1].evaluations)
    search._encodings = set(search._encodings) or {"order" if best.machines is None else "machines"}
    return conclude(task, search, search._clock.read())


def _drive(task: Task, search: Search) -> float:
    """Run a fresh copy of the algorithm, so that no run sees what another left in it."""
    algorithm = task.plugin.copy_of(task.algorithm)
    with search._clock.ticking():
        try:
            algorithm.solve(search)
        except Overrun:
            pass
        except Unsupported as reason:
            raise Unsupported(f"{task.plugin} declined: {reason}") from None
        except PluginError:  # the cost model's
            raise
        except (Exception, SystemExit) as error:
            raise PluginError.raised_by(str(task.plugin), error) from error
        return search._clock.read()


def _gap(search: Search) -> float | None:
    """Return the percentage of the fitness that a better schedule could at most save."""
    fitness, bound = search.best_fitness, search.lower_bound
    if bound is None:
        return None
    if fitness < bound and not is_close(fitness, bound):
        raise CheckError(f"The fitness {fitness} is below its lower bound {bound}.")
    return 0.0 if search.is_optimal else 100 * (fitness - bound) / max(abs(fitness), abs(bound))


def _verify(solution: Solution, search: Search) -> tuple[Schedule, Appraisal]:
    schedule = search._schedule_of(solution)
    checked = search._appraise(schedule)
    claimed = solution.fitness, *solution.objectives
    found = checked.fitness, *checked.objectives
    if claimed[1] != found[1] or not all(map(is_close, claimed, found)):
        raise CheckError(
            f"The search gave a schedule the fitness and objectives {claimed}, "
            f"but the checker finds {found}."
        )
    return schedule, checked
