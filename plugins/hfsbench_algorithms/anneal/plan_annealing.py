"""Annealing a plan under any weights, by exchanges within stages and reinsertions across them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from hfsbench import Floats, Ints, Schedule, Weights, make_instance
from hfsbench.kernels import Struct, compile_in_background, inlined, threaded
from hfsbench_algorithms.anneal import plans
from hfsbench_algorithms.anneal.budget_slices import BudgetSlices
from hfsbench_algorithms.anneal.draws import bits, exponential, new_stream, part
from hfsbench_algorithms.anneal.exchanges import VISIT, PlanStage
from hfsbench_algorithms.anneal.passes import exchange_everywhere
from hfsbench_algorithms.anneal.plans import CoolingState, Cost, Plan, Times
from hfsbench_algorithms.anneal.reinsertion import (
    MOST_TAKEN,
    RemovedJobs,
    new_removed_jobs,
    reinsert,
)
from hfsbench_algorithms.anneal.tables import PlanTables, Records, lay_out

# An evaluation is one exchange tried for every operation, or one job reinserted.
EVALUATION_COST = 45.0  # nominal nanoseconds for each operation
TURNS, REINSERTIONS = 8, 12  # evaluations of each kind in a cycle
_CAP_STEP = 1.1


@dataclass(frozen=True, eq=False)
class PlanRun(Struct):
    """All that a cooling changes."""

    plan: Plan
    backup: Plan
    best: Plan
    least: Floats  # the best plan's excess over the cap, its cost, and its late jobs
    current: Floats  # the plan's smoothed cost
    phase: Ints  # how far the cycle has come
    times: Times
    visits: Records
    spare: Ints
    removed: RemovedJobs
    stream: Ints


def new_plan_run(start: Schedule, stream: Ints) -> PlanRun:
    """Begin at a schedule."""
    shop = start.instance
    return PlanRun(
        plan=plans.from_schedule(start),
        backup=plans.from_schedule(start),
        best=plans.from_schedule(start),
        least=np.array([np.inf, np.inf, 0]),
        current=np.zeros(1),
        phase=np.zeros(1, np.int64),
        times=plans.new_times(shop),
        visits=np.zeros(shop.n_jobs + 1, VISIT),
        spare=np.zeros(shop.n_jobs, np.uint32),
        removed=new_removed_jobs(shop),
        stream=stream,
    )


@cache
def compile_plans_ahead() -> None:
    """Have another core compile `anneal_steps`. Any shop gives arguments of the right types."""
    shop = make_instance([[1]], [1])
    run = new_plan_run(Schedule.from_sequences(shop, [[0]]), np.zeros(1, np.uint64))
    cooling = CoolingState(0.0, 0, 0, 0.0, 0.0, 0.0, np.ones(1))
    compile_in_background(
        anneal_steps, lay_out(shop, Weights(makespan=1)), run, cooling, cooling, 1
    )


def anneal_plan(
    budget: BudgetSlices,
    tables: PlanTables,
    start: Schedule,
    until: float,
    state_at: Callable[[float, float, int], CoolingState],
) -> None:
    """Anneal from a schedule until some progress, and submit the best.

    ``state_at`` gets the share of the way, a factor for the price of an excess over the cap, and
    the number of late jobs.
    """
    search, run, factor = budget.search, new_plan_run(start, new_stream(budget.search.rng)), 1.0
    schedule = partial(plans.to_schedule, search.instance, run.best)
    for granted, share in budget.slices(until, EVALUATION_COST, MOST_TAKEN):
        cooling = state_at(share, factor, int(run.least[2]))
        # A reinsertion is priced in full, so it needs no pull on the jobs that are late.
        reinserting = cooling._replace(late_depth=0)
        over = budget.call(anneal_steps, tables, run, cooling, reinserting, granted)
        # The excess gets dearer while the search is mostly over the cap, and cheaper while not.
        factor = min(max(factor * (_CAP_STEP if over > 0.5 else 1 / _CAP_STEP), 1e-3), 1e6)
        if run.least[0] == 0:
            budget.offer(run.least[1], schedule)
        budget.follow("plans", share, run.current[0], [run.plan.jobs, run.plan.counts])
    if run.least[0] == 0:
        budget.offer(run.least[1], schedule, now=True)
    elif run.least[0] < np.inf:
        search.submit(schedule())


@threaded
def anneal_steps(
    tables: PlanTables,
    run: PlanRun,
    cooling: CoolingState,
    reinserting: CoolingState,
    evaluations: int,
) -> float:
    """Go on with the cycles, and return for what share of the way the plan was over the cap."""
    plan, times, left, over = run.plan, run.times, evaluations, 0
    stage = PlanStage(tables, plan, run.visits, run.spare, cooling)
    plans.set_ends(tables, plan, times)
    cost = _evaluate(tables, run, cooling)
    plans.copy(plan, run.backup)
    while left > 0:
        drawn, phase = bits(run.stream), run.phase[0]
        if phase < TURNS:
            spent, threshold = min(TURNS - phase, left), np.inf
            plans.set_ends(tables, plan, times)
            plans.set_deadlines(tables, plan, times, cooling)
            exchange_everywhere(stage, times, spent, run.stream)
        else:
            spent = min(1 + part(drawn, 0, MOST_TAKEN), left, len(run.spare))
            threshold = cooling.temperature * exponential(drawn)
            reinsert(tables, plan, times, reinserting, run.removed, spent, run.stream)
        tried = _evaluate(tables, run, cooling)
        if tried.smoothed <= cost.smoothed + threshold:
            cost = tried
            plans.copy(plan, run.backup)
        else:
            plans.copy(run.backup, plan)
        run.phase[0] = phase + spent if phase + spent < TURNS + REINSERTIONS else 0
        left -= spent
        if cost.excess > 0:
            over += spent
    run.current[0] = cost.smoothed
    return over / evaluations


@inlined
def _evaluate(tables: PlanTables, run: PlanRun, cooling: CoolingState) -> Cost:
    """Price the timed plan, and keep it if it is the best so far."""
    cost, least = plans.price(tables, run.plan, run.times, cooling), run.least
    if cost.excess < least[0] or (cost.excess == least[0] and cost.exact < least[1] * (1 - 1e-12)):
        least[0], least[1], least[2] = cost.excess, cost.exact, cost.late
        plans.copy(run.plan, run.best)
    return cost
