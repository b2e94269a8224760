"""From a starting schedule to a status: first meet the cap, then lower the cost."""

import math

from hfsbench import Search, Weights
from hfsbench_algorithms.cpsat.groups import Layout
from hfsbench_algorithms.cpsat.model import Model
from hfsbench_algorithms.cpsat.running import SolverResult, run
from hfsbench_algorithms.solver_limits import cap_ticks, evaluations_left, latest_end

MOST_VARIABLES = 500_000  # about 2 GB in the solver
_LONGEST_HORIZON = 10**15  # ticks, which is all that a schedule can hold
_SECONDS_PER_VARIABLE = 1e-4  # building and loading a model, which cannot be interrupted


class _NotRun(Exception):
    """The solver was not started; the message says why."""


def optimise(search: Search, weights: Weights, workers: int) -> None:
    """Improve the search's best schedule, and report the status and the bound."""
    cap = cap_ticks(search.instance, weights)
    is_impossible, remark = False, ""
    try:
        is_impossible = _makespan(search) > cap and _is_cap_impossible(search, cap, workers)
        if _makespan(search) <= cap:
            remark = _lower_cost(search, weights, workers)
    except _NotRun as reason:
        remark = f": {reason}"
    if search.is_optimal:
        search.report("optimal")
    elif is_impossible or _does_bound_rule_out_cap(search, weights):
        search.report("infeasible: no schedule meets the cap")
    else:
        search.report(("unknown" if _makespan(search) > cap else "feasible") + remark)


def _is_cap_impossible(search: Search, cap: float, workers: int) -> bool:
    """Shorten the makespan down to the cap, or else as far as it goes."""
    layout = Layout(search.instance, Weights(makespan=1), search.sequencing)
    outcome = _solve(search, layout, (int(cap), _makespan(search)), workers)
    # Bounds are whole ticks, so half a tick is a safe margin for floating point.
    return outcome.bound * search.instance.ticks_per_unit > cap + 0.5


def _does_bound_rule_out_cap(search: Search, weights: Weights) -> bool:
    """Tell whether the quick bound is above the most that a feasible schedule can cost."""
    cap, makespan = weights.makespan_cap, _makespan(search) / search.instance.ticks_per_unit
    if cap is None or makespan <= cap or search.lower_bound is None:
        return False
    ceiling = search.best_fitness - (makespan - cap)  # its fitness is this plus its excess
    return search.lower_bound > ceiling + 1e-9 * search.best_fitness


def _lower_cost(search: Search, weights: Weights, workers: int) -> str:
    """Minimise the fitness within the cap, and return a remark for the status."""
    if search.is_optimal:
        return ""
    makespans = 0, latest_end(search, weights)
    layout = Layout(search.instance, weights, search.sequencing)
    outcome = _solve(search, layout, makespans, workers)
    is_met = math.isclose(outcome.bound, search.best_fitness, rel_tol=1e-12)
    search.report("feasible", search.best_fitness if is_met else outcome.bound)
    return ": optimal for the prices as rounded" if outcome.is_proven else ""


def _solve(
    search: Search, layout: Layout, makespans: tuple[int, int], workers: int
) -> SolverResult:
    if makespans[1] > _LONGEST_HORIZON:
        raise _NotRun("not solved, as the best schedule might wait too long to count in ticks")
    size = layout.size(makespans[1])
    if size > MOST_VARIABLES:
        raise _NotRun(f"not solved, as {size:,} variables exceed {MOST_VARIABLES:,}")
    if not search.running or not evaluations_left(search):
        raise _NotRun("not solved, as the budget had ended")
    if size * _SECONDS_PER_VARIABLE > search.seconds_left:
        raise _NotRun(f"not solved, as the time is too short for {size:,} variables")
    return run(search, Model(layout, search.best_schedule, makespans), workers)


def _makespan(search: Search) -> int:
    return int(search.best_schedule.completion.max())
