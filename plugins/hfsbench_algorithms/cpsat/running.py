"""Running the solver under the search's budget."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

from ortools.sat.python import cp_model

from hfsbench import Search, Unsupported
from hfsbench_algorithms.cpsat.groups import Layout
from hfsbench_algorithms.cpsat.model import Model
from hfsbench_algorithms.solver_limits import evaluations_left

EVALUATIONS_PER_WORK = 10_000  # for each second of CP-SAT's deterministic time
_POLL_SECONDS = 0.01


class SolverResult(NamedTuple):
    """The proven bound on the model's objective, and whether its best solution meets it."""

    bound: float
    is_proven: bool


class _Submitter(cp_model.CpSolverSolutionCallback):
    """Pays for the solver's work so far and submits each solution that it finds."""

    def __init__(self, search: Search, model: Model) -> None:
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


def run(search: Search, model: Model, workers: int) -> SolverResult:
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
