"""The exact solvers and the bounds under due windows, idle power, speeds and tariffs."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from exact.timetables import least_fitness
from shops import PRICES, RULES, random_price_shop, random_weights

from hfsbench import Unsupported, cost_model, make_instance, solve
from hfsbench.costs.pricing import Pricing
from hfsbench.verify.bounds import lower_bound
from hfsbench_algorithms.cpsat import CpSat
from hfsbench_algorithms.mip import Mip

model = pytest.importorskip("hfsbench_algorithms.cpsat.model", reason="it needs OR-Tools")
pytestmark = pytest.mark.slow

WEEK = {"start": "2026-03-02", "hours": "00:00-24:00"}  # a Monday
SIZES = [(2, 2, 1), (3, 1, 2), (1, 3, 2), (2, 2, 2)]  # jobs, stages, machines
SPEEDS = [
    {"name": "normal", "time_factor": 1},
    {"name": "eco", "time_factor": 2, "power_kw": 1},
    {"name": "fast", "time_factor": 0.5, "power_kw": 12},
]


def random_cost(shop, seed):
    """Some leave out the makespan, so that it does not limit the horizon; some price the loads."""
    weights = random_weights(shop, seed)
    if seed % 3 == 0:
        weights["makespan"] = 0
    if seed % 4 == 1:
        weights |= {"busy_time": 0.5, "setup_time": 1, "maintenance": 0.1, "operating_cost": 0.1}
    if seed % 7 == 2:
        weights["makespan_cap"] = 14
    return cost_model("weighted", **weights)


def tiny_price_shops():
    """Yield shops with few ticks, whose tariffs repeat every 7 of them."""
    for seed in itertools.count():
        jobs, stages, machines = SIZES[seed % len(SIZES)]
        prices = PRICES if seed % 3 == 0 else None
        shop = random_price_shop(
            seed, prices, None, jobs, stages, most_machines=machines, longest=3
        )
        if shop.features >= {"tariff", "shifts"}:  # weeks of such short periods are slow to prove
            continue
        if shop.tariff:
            shop = replace(shop, tariff=replace(shop.tariff, edges=np.array([0, 2, 3, 5, 7])))
        if shop.ticks_per_unit <= 2 and shop.speed_counts.prod() <= 27:
            yield seed, shop


def check_against_enumeration(seed, shop, until):
    """Return whether the optimum was within reach of the enumeration."""
    cost = random_cost(shop, seed)
    result, pricing = solve(shop, cost=cost, algo=CpSat), Pricing(shop, cost)
    status = "optimal" if result.feasible else "infeasible: no schedule meets the cap"
    assert result.solver_status == status, seed
    assert lower_bound(pricing) <= result.fitness * (1 + 1e-9), seed
    least = least_fitness(pricing, until)
    assert result.fitness <= least * (1 + 1e-9), seed
    is_within = result.schedule.completion.max() <= until
    if is_within:
        assert result.fitness == pytest.approx(least, rel=1e-9), seed
    return is_within


def check_between_bound_and_others(seed, shop):
    cost = random_cost(shop, seed)
    result = solve(shop, cost=cost, algo=CpSat)
    assert result.solver_status.startswith(("optimal", "infeasible")), seed
    assert lower_bound(Pricing(shop, cost)) <= result.fitness * (1 + 1e-9), seed
    for algo in ("random", "anneal"):
        other = solve(shop, cost=cost, algo=algo, budget={"evaluations": 1000})
        assert result.fitness <= other.fitness * (1 + 1e-9), (seed, algo)


def check_hint(seed):
    from ortools.sat.python import cp_model

    shop = random_price_shop(seed, PRICES, RULES if seed % 2 else None, jobs=4)
    cost = cost_model("weighted", **random_weights(shop, seed))
    start = solve(shop, cost=cost, algo="random", budget={"evaluations": 1})
    layout = model.Layout(shop, cost.weights(shop), "fifo")
    built = model.ShopModel(layout, start.schedule, (0, 2 * start.schedule.completion.max().item()))
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    free = {at for at, each in enumerate(built.cp.proto.variables) if len(set(each.domain)) > 1}
    assert free <= set(built.cp.proto.solution_hint.vars), seed
    assert solver.solve(built.cp) == cp_model.OPTIMAL, seed
    assert solver.objective_value / built.scale == pytest.approx(start.fitness, rel=1e-9), seed


def proven(shop, **weights):
    result = solve(shop, cost=cost_model("weighted", **weights), algo=CpSat)
    assert result.solver_status == "optimal"
    return result.fitness


def test_the_optimum_equals_enumeration_of_all_start_times_and_speeds(unaided):
    seen = set()
    for seed, shop in itertools.islice(tiny_price_shops(), 20):
        if check_against_enumeration(seed, shop, until=18):
            seen |= shop.features
    assert seen >= {"due_from", "idle_kw", "idle_period", "speeds", "tariff", "breaks", "setups"}


def test_the_optimum_lies_between_the_bound_and_other_algorithms(unaided):
    for seed in range(12):
        shop = random_price_shop(seed, jobs=3, stages=2)
        if shop.ticks_per_unit == 1 or not shop.tariff:  # a tariff in fine steps is slow to prove
            check_between_bound_and_others(seed, shop)


def test_the_hint_is_a_whole_solution_at_the_checkers_price():
    for seed in range(4):
        check_hint(seed)


def test_a_job_waits_for_a_due_window_far_past_its_work(unaided):
    shop = make_instance([[2], [3]], [1], due=[1000, 1000])
    assert proven(shop, earliness=1, tardiness=5) == 2


def test_a_skipped_last_stage_does_not_hide_earliness(unaided):
    """The cap lets the job end at 6 at the latest, but the downtime at 4."""
    shop = make_instance([[2, 1]], [1, 1], due=[6], skips={0: [1]}, downtime={0: [[4, 9]]})
    assert proven(shop, earliness=1, makespan_cap=6) == 2


def test_each_operation_waits_for_the_cheap_hour_to_meet_its_shift(unaided):
    """Every 25th hour is cheap, and that is on a Monday from 08:00 to 09:00 once in 25 weeks."""
    shop = make_instance(
        [[1], [1]],
        [1],
        time_unit="hour",
        calendar=WEEK,
        hours="08:00-09:00",
        days="mon",
        power_kw=1,
        tariff={"period": 25, "prices": [[0, 1], [1, 9]]},
    )
    assert proven(shop, energy_cost=1) == 2


def test_equal_machines_idle_each_in_its_own_period(unaided):
    """With a machine for each job, none idles between 2 and 10."""
    shop = make_instance(
        [[2], [2]], [2], time_unit="hour", release=[0, 10], due=[2, 12], power_kw=3, idle_kw=1
    )
    assert proven(shop, energy=1, tardiness=100) == 12


def test_a_machine_that_takes_no_job_idles_through_the_shops_period(unaided):
    shop = make_instance(
        [[4, 0]], [2], time_unit="hour", power_kw=3, idle_kw=[1, 2], idle_period="shop"
    )
    assert proven(shop, energy=1) == 4 * 3 + 4 * 2
    assert lower_bound(Pricing(shop, cost_model("weighted", energy=1))) == 20


def test_a_rounded_tariff_gives_a_bound_and_claims_no_optimum(unaided):
    tariff = {"period": 3, "prices": [[0, 1], [1, 2**0.5], [2, np.pi]]}
    shop = make_instance([[2]], [1], time_unit="hour", power_kw=1, tariff=tariff)
    result = solve(shop, cost=cost_model("weighted", energy_cost=1), algo=CpSat)
    assert result.fitness == pytest.approx(1 + 2**0.5)
    assert result.fitness - 1e-6 < result.lower_bound < result.fitness
    assert result.solver_status == "feasible: optimal for the prices as rounded"


@pytest.mark.parametrize(
    ("weights", "bound"),
    [
        ({"makespan": 1}, 3),
        ({"busy_time": 1}, 3),
        ({"energy": 1}, 12),
        ({"energy_cost": 1}, 6),
        ({"energy": 1, "busy_time": 3}, 42),  # at the normal speed, 6 × (4 + 3)
    ],
)
def test_the_bound_takes_the_best_speed_and_the_lowest_price(weights, bound):
    tariff = {"period": 24, "prices": [[0, 2], [6, 0.5]]}
    shop = make_instance(
        [[2], [4]], [1], time_unit="hour", power_kw=4, speeds=SPEEDS, tariff=tariff
    )
    assert lower_bound(Pricing(shop, cost_model("weighted", **weights))) == pytest.approx(bound)


@pytest.mark.parametrize(
    ("price", "measure", "name"),
    [
        ("windows", "earliness", "earliness"),
        ("idle", "energy", "idle_kw"),
        ("speeds", "makespan", "speeds"),
        ("tariff", "energy_cost", "energy_cost"),
    ],
)
def test_mip_declines_each_price_by_name(price, measure, name):
    shop = random_price_shop(3, [price], [], jobs=3, stages=2, most_machines=1)
    with pytest.raises(Unsupported, match=f"does not support .*{name}.*Use algo=cpsat"):
        solve(shop, cost=cost_model("weighted", **{measure: 1}), algo=Mip)
