"""Speeds, idle power, tariffs and due windows in the decoder, and the timing step."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linprog
from shops import random_price_shop, random_weights

from hfsbench import Schedule, Weights, cost_model, make_instance, solve
from hfsbench.costs.pricing import Pricing
from hfsbench.kernels.evaluator import Evaluator
from hfsbench.verify.checker import evaluate_schedule


@pytest.mark.parametrize("seed", range(160))
def test_a_timed_candidate_is_valid_at_its_price_and_no_dearer_than_without_waiting(seed):
    shop, rng = random_price_shop(seed), np.random.default_rng(seed)
    cap = shop.horizon / shop.ticks_per_unit / 2 if seed % 7 == 0 else None
    pricing = Pricing(shop, cost_model("weighted", makespan_cap=cap, **random_weights(shop, seed)))
    sequencing = "fifo" if seed % 3 else "permutation"
    evaluator = Evaluator(pricing, machine_keys=seed % 2 == 0, fifo=sequencing == "fifo")
    keys = rng.random((4, evaluator.dimension))
    (orders, choices), speeds = evaluator.read_keys(keys), evaluator.speeds_of_keys(keys)
    values = evaluator.price(orders, choices, speeds)
    for row, order in enumerate(orders):
        machines = choices[row].T if len(choices) else None
        own = None if speeds is None else speeds[row]
        timed = evaluator.schedule(order, machines, own)
        checked = evaluate_schedule(timed, pricing, sequencing=sequencing)
        assert [checked.fitness, *checked.objectives] == pytest.approx(values[:, row], rel=1e-10)
        arrays = timed.machine, timed.setup_start, timed.start, timed.end, timed.speed
        from_table = pricing.price_timetables(*(each[None] for each in arrays))
        assert from_table[:, 0] == pytest.approx(values[:, row], rel=1e-10)

        early = Schedule.from_order(shop, order, machines, speeds=own, sequencing=sequencing)
        assert timed.sequences() == early.sequences()
        before = evaluate_schedule(early, pricing).fitness
        assert checked.fitness < before or list(timed.operations()) == list(early.operations())


def least_by_linear_programme(schedule, early_price, late_price):
    """Variables: the end of each job at the last stage, its earliness and its tardiness."""
    shop, jobs = schedule.instance, schedule.instance.n_jobs
    ends, early, late = np.eye(3 * jobs).reshape(3, jobs, -1)
    rows, limits = (
        [*(-ends - early), *(ends - late)],
        [*-shop.window_opens, *shop.due.clip(0, 10**6)],
    )
    for sequence in schedule.sequences()[shop.first_machine[-2] :]:
        for before, job in pairwise(sequence):
            rows.append(ends[before] - ends[job])
            limits.append(schedule.setup_start[job, -1] - schedule.end[job, -1])
    costs = early_price * shop.earliness_weight @ early + late_price * shop.weight @ late
    bounds = [*((end, None) for end in schedule.completion), *[(0, None)] * (2 * jobs)]
    return linprog(costs, rows, limits, bounds=bounds).fun / shop.ticks_per_unit


def test_the_last_stage_is_timed_as_a_linear_programme_times_it():
    gains = []
    for seed in range(80):
        shop = random_price_shop(seed, ["windows"], rules=[], jobs=3 + seed % 8)
        order = np.random.default_rng(seed).permutation(shop.n_jobs)
        early = Schedule.from_order(shop, order)
        if (early.machine[:, -1] >= 0).all():
            pricing = Pricing(shop, cost_model("weighted", earliness=3, tardiness=1))
            timed = Evaluator(pricing, machine_keys=False).schedule(order, None)
            fitness = evaluate_schedule(timed, pricing).fitness
            assert fitness == pytest.approx(least_by_linear_programme(early, 3, 1), abs=1e-7)
            gains.append(evaluate_schedule(early, pricing).fitness - fitness)
    assert np.count_nonzero(gains) > 15


@pytest.mark.parametrize("algo", ["spt", "abc", "ga", "neh", "anneal"])
def test_two_jobs_wait_for_their_due_dates(algo):
    shop = make_instance([[5, 5], [5, 5]], [1, 1], due=[50, 75])
    cost = cost_model("weighted", earliness=1, tardiness=1)
    assert solve(shop, cost=cost, algo=algo, budget={"evaluations": 100}).fitness == 0


HOURS = {"time_unit": "hour", "power_kw": 10}
TARIFF = {"period": 24, "prices": [[0, 3], [8, 1], [12, 2]]}


@pytest.mark.parametrize(
    ("given", "weights", "starts", "fitness"),
    [
        ({"tariff": TARIFF}, {"energy_cost": 1}, [[8, 9], [10, 11]], 50),
        ({"idle_kw": 2, "release": [0, 6]}, {"energy": 1}, [[4, 5], [6, 7]], 52),
        ({"idle_kw": 2, "idle_period": "shop"}, {"energy": 1}, [[0, 1], [1, 3]], 56),
        ({"due": [9, 20], "max_wait": 0}, {"earliness": 1, "tardiness": 1}, [[6, 7], [18, 19]], 0),
    ],
)
def test_two_jobs_worked_by_hand(given, weights, starts, fitness):
    shop = make_instance([[1, 2], [1, 1]], [1, 1], **HOURS, **given)
    pricing = Pricing(shop, cost_model("weighted", **weights))
    schedule = Evaluator(pricing, machine_keys=False).schedule(np.arange(2), None)
    assert evaluate_schedule(schedule, pricing).fitness == pytest.approx(fitness)
    assert schedule.start.tolist() == starts


def test_a_speed_multiplies_the_time_exactly_and_leaves_the_setup():
    speeds = [
        {"name": "eco", "time_factor": 1.25, "power_kw": 4},
        {"name": "fast", "time_factor": 0.5},
    ]
    shop = make_instance([[3]], [1], **HOURS, speeds=speeds, setups={0: [[0], [2]]})
    first = solve(shop, algo="spt", cost="makespan")
    assert (first.fitness, first.terms["energy"]) == (5.75, 2 * 10 + 3.75 * 4)
    best = solve(shop, algo="abc", cost="makespan", budget={"evaluations": 50})
    assert (best.fitness, best.terms["energy"], best.schedule.speed.tolist()) == (3.5, 35, [[1]])


def test_a_model_that_prices_schedules_sees_the_speeds_and_may_ask_for_the_timing_step():
    @dataclass
    class OnTime:
        def timing(self, instance):
            return Weights(earliness=1, tardiness=1)

        def price(self, schedules):
            missed = np.abs(schedules.completion - schedules.due).sum(axis=1)
            return missed + (schedules.speed != 1).sum(axis=(1, 2))

    speeds = [{"name": "slow", "time_factor": 2}, {"name": "fast", "time_factor": 1}]
    shop = make_instance([[2], [2]], [1], due=[10, 20], speeds=speeds)
    assert solve(shop, cost=OnTime, budget={"evaluations": 300}).fitness == 0
