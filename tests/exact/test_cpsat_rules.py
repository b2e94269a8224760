"""``cpsat`` under buffers, waits, transport, downtime, breaks, shifts and factories."""

import csv
import itertools

import numpy as np
import pytest
from exact.enumeration import models_and_optima
from exact.timetables import best_schedules
from shops import REGULAR, RULES, random_rule_shop

from hfsbench import cost_model, make_instance, solve
from hfsbench.costs.pricing import Pricing
from hfsbench.verify.bounds import lower_bound
from hfsbench_algorithms.cpsat import CpSat

model = pytest.importorskip("hfsbench_algorithms.cpsat.model", reason="it needs OR-Tools")
pytestmark = pytest.mark.slow

WEEK = {"start": "2026-03-02", "hours": "00:00-24:00"}  # a Monday
SIZES = [(3, 2, 2), (2, 3, 2), (4, 2, 1), (3, 2, 1), (2, 4, 2), (3, 3, 1)]  # jobs, stages, machines


def tiny_rule_shops(sizes=SIZES, sequencing="fifo"):
    """Yield shops in whole units with few sequences, and a time a little after their shortest."""
    for seed in itertools.count():
        rules = RULES if seed % 5 == 0 else None
        shop = random_rule_shop(seed, rules, *sizes[seed % len(sizes)], longest=3)
        if shop.ticks_per_unit == 1:
            until = int(solve(shop, cost="makespan", algo=CpSat, sequencing=sequencing).fitness) + 2
            if until <= 22:
                yield seed, shop, until


def check_against_enumeration(shop, until, sequencing="fifo", models=slice(None)):
    schedules = best_schedules(shop, until, sequencing)
    for cost, optimum, is_feasible in list(models_and_optima(shop, schedules))[models]:
        result = solve(shop, cost=cost, algo=CpSat, sequencing=sequencing)
        if result.schedule.completion.max() <= until:
            assert result.fitness == pytest.approx(optimum, rel=1e-9), (shop, cost)
        else:
            assert result.fitness <= optimum * (1 + 1e-9), (shop, cost)
        status = "optimal" if is_feasible else "infeasible: no schedule meets the cap"
        assert result.solver_status == status, (shop, cost)
        assert lower_bound(Pricing(shop, cost)) <= result.fitness * (1 + 1e-9), (shop, cost)


def check_between_bound_and_others(seed):
    shop = random_rule_shop(seed, RULES if seed % 4 == 0 else None, jobs=4, stages=3)
    rng = np.random.default_rng(seed)
    cost = cost_model("weighted", **dict.fromkeys(rng.choice(REGULAR, 1 + seed % 3), 1))
    result = solve(shop, cost=cost, algo=CpSat)
    assert result.solver_status == "optimal", shop
    assert lower_bound(Pricing(shop, cost)) <= result.fitness * (1 + 1e-9), shop
    for algo in ("random", "anneal"):
        other = solve(shop, cost=cost, algo=algo, budget={"evaluations": 1000})
        assert result.fitness <= other.fitness * (1 + 1e-9), (shop, algo)


def test_the_optimum_equals_enumeration_of_all_start_times(unaided):
    seen = set()
    for seed, shop, until in itertools.islice(tiny_rule_shops(), 14):
        check_against_enumeration(shop, until, models=slice(seed % 4, None, 4))
        seen |= shop.features
    assert seen >= {*RULES, "anticipatory_setups", "machine_skips", "release"}


def test_the_optimum_lies_between_the_bound_and_other_algorithms(unaided):
    for seed in range(12):
        check_between_bound_and_others(seed)


def test_one_order_on_a_flow_shop_equals_enumeration(unaided):
    shops = tiny_rule_shops([(3, 3, 1), (3, 2, 1)], "permutation")
    for seed, shop, until in itertools.islice(shops, 4):
        check_against_enumeration(shop, until, "permutation", slice(seed % 4, None, 4))


def test_jobs_that_skip_stages_cannot_go_round_in_a_circle(unaided):
    """None is late only if J1 is before J2, J2 before J3, and J3 before J1."""
    times = [[1, 4, 0, 1], [1, 0, 1, 0], [0, 0, 1, 1]]
    shop = make_instance(times, [1] * 4, release=[0, 1, 3], due=[6, 3, 5])
    for sequencing, optimum in (("fifo", 0), ("permutation", 2)):
        cost = cost_model("weighted", tardiness=1)
        result = solve(shop, cost=cost, algo=CpSat, sequencing=sequencing)
        assert (result.fitness, result.solver_status) == (optimum, "optimal")


@pytest.mark.parametrize("seed", range(12))
def test_the_hint_is_a_whole_solution(seed):
    from ortools.sat.python import cp_model

    shop = random_rule_shop(seed, RULES if seed % 2 else None, jobs=5, longest=30)
    cost = cost_model("weighted", **dict.fromkeys(REGULAR, 1))
    start = solve(shop, cost=cost, algo="random", budget={"evaluations": 1}).schedule
    layout = model.Layout(shop, cost.weights(shop), "fifo")
    built, solver = model.ShopModel(layout, start, (0, shop.horizon)), cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    free = {at for at, each in enumerate(built.cp.proto.variables) if len(set(each.domain)) > 1}
    assert free <= set(built.cp.proto.solution_hint.vars)
    assert solver.solve(built.cp) == cp_model.OPTIMAL


def test_it_proves_the_optima_of_the_examples(public_data):
    folder = public_data.parent / "examples" / "variants"
    if not folder.is_dir():
        pytest.skip("the examples of the rules are not beside HFSBENCH_DATA")
    with (folder / "expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 15
    for row in rows:
        weights = dict(each.removeprefix("cost.").split("=") for each in row["weights"].split())
        cost = cost_model("weighted", **{name: float(value) for name, value in weights.items()})
        result = solve(folder / row["file"], cost=cost, algo=CpSat)
        assert (result.fitness, result.solver_status) == (float(row["optimum"]), "optimal"), row


def test_work_goes_on_through_many_weeks_of_shifts(unaided):
    """The short job ends on Tuesday at 10:00, and the long one ten weeks of 40 hours later."""
    shop = make_instance(
        [[400], [10]], [1], time_unit="hour", calendar=WEEK, hours="08:00-16:00", days="mon-fri"
    )
    result = solve(shop, cost=cost_model("weighted", flow_time=1), algo=CpSat)
    assert (result.fitness, result.solver_status) == (34 + 10 * 168 + 34, "optimal")


def test_equal_machines_share_their_downtime_and_stay_blocked(unaided):
    """Two jobs wait on the first stage until 9; only then can the third begin its 4 there."""
    shop = make_instance([[4, 1]] * 3, [2, 2], buffer=0, downtime={2: [[0, 9]], 3: [[0, 9]]})
    result = solve(shop, cost="makespan", algo=CpSat)
    assert (result.fitness, result.solver_status) == (14, "optimal")


def test_a_place_in_the_buffer_may_go_to_the_job_that_comes_later(unaided):
    """With the places given first come, first served, the same sequences are late by 46."""
    times = [[2, 6, 1], [4, 5, 5], [5, 8, 6], [2, 5, 6], [2, 1, 7]]
    shop = make_instance(
        times, [2, 1, 1], buffer=1, release=[0, 1, 1, 4, 3], due=[14, 24, 11, 10, 8]
    )
    result = solve(shop, cost=cost_model("weighted", tardiness=1), algo=CpSat)
    assert (result.fitness, result.solver_status) == (45, "optimal")
