"""Running the solver under the search's budget: first to meet the cap, then to lower the cost."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

from ortools.sat.python import cp_model

from hfsbench import Search, Unsupported, Weights
from hfsbench_algorithms.cpsat.groups import Layout
from hfsbench_algorithms.cpsat.model import ShopModel
from hfsbench_algorithms.solver_limits import cap_ticks, evaluations_left, latest_end

MOST_VARIABLES = 500_000  # about 2 GB in the solver
_LONGEST_HORIZON = 10**15  # ticks, which is all that a schedule can hold
_SECONDS_PER_VARIABLE = 1e-4  # building and loading a model, which cannot be interrupted
EVALUATIONS_PER_WORK = 10_000  # for each second of CP-SAT's deterministic time
_POLL_SECONDS = 0.01


class SolverResult(NamedTuple):
    """The proven bound on the model's objective, and whether its best solution meets it."""

    bound: float
    is_proven: bool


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
    return _run(search, ShopModel(layout, search.best_schedule, makespans), workers)


def _makespan(search: Search) -> int:
    return int(search.best_schedule.completion.max())


class _Submitter(cp_model.CpSolverSolutionCallback):
    """Pays for the solver's work so far and submits each solution that it finds."""

    def __init__(self, search: Search, model: ShopModel) -> None:
        super().__init__()
        self._search, self._model = search, model
        self._spent_before = search.evaluations
        self.error: BaseException | None = None

    def on_solution_callback(self) -> None:
        search = self._search
        try:
            # One evaluation is kept back, so that a later solution can still be paid for.
            owed = min(self.owed(self.deterministic_time), evaluations_left(search) - 1)
            if search.running and evaluations_left(search) and search.reserve(int(max(owed, 1))):
                search.submit(self._model.schedule(list(self.response_proto.solution)))
        except BaseException as error:  # it must not unwind through the solver's own code
            self.error = error
        if self.error or search.is_optimal or not (search.running and evaluations_left(search)):
            self.stop_search()

    def owed(self, work: float) -> int:
        """Return how many evaluations of this much work are not paid yet."""
        return (
            math.ceil(work * EVALUATIONS_PER_WORK) + self._spent_before - self._search.evaluations
        )


def _run(search: Search, model: ShopModel, workers: int) -> SolverResult:
    """Solve until the model is proven, the budget ends or the user presses Ctrl-C."""
    solver, submitter = _solver(search, model.layout, workers), _Submitter(search, model)
    # The solver's own limit is on the wall clock, so this thread watches the CPU time instead.
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model.cp, submitter)
        try:
            while search.seconds_left and not solving.done():
                wait([solving], _POLL_SECONDS)
        finally:
            while not solving.done():  # again and again, in case it had not begun
                solver.stop_search()
                wait([solving], _POLL_SECONDS)
    status = solving.result()
    if submitter.error:
        raise submitter.error
    if status == cp_model.MODEL_INVALID:
        raise Unsupported("the times are too long for its integers; use fewer decimals.")
    if status == cp_model.INFEASIBLE:
        raise RuntimeError("CP-SAT calls a model infeasible that its starting schedule satisfies.")

    is_proven = status == cp_model.OPTIMAL and search.running
    owed = min(submitter.owed(solver.deterministic_time), evaluations_left(search))
    if owed > 0:
        search.reserve(int(owed))
    return SolverResult(max(solver.best_objective_bound, 0) / model.scale, is_proven)


def _solver(search: Search, layout: Layout, workers: int) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = workers
    parameters.random_seed = int(search.rng.integers(2**31))
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0
    # Where jobs can block, presolve weakens the model: even five jobs may then go unproven.
    parameters.cp_model_presolve = "buffer" not in layout.shop.features
    if math.isfinite(left := evaluations_left(search)):
        parameters.max_deterministic_time = left / EVALUATIONS_PER_WORK
        parameters.interleave_search = workers > 1  # or else the threads race
    if workers == 1 and not layout.is_timed:
        parameters.linearization_level = 2  # what is left is a routing problem, with strong cuts
    elif workers == 1:
        # By itself one worker runs a single complete search. Taking turns with the neighbourhood
        # searches finds better schedules. The linear relaxation pays only for priced setups.
        parameters.interleave_search = True
        parameters.use_feasibility_jump = False
        prices_setups = any(g.setups is not None and g.prices.any() for g in layout.groups)
        parameters.subsolvers.append("max_lp" if prices_setups else "no_lp")
    return solver
