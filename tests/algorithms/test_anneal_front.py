"""`anneal` under ``objectives=``, against enumeration, figures worked by hand and the checker."""

from itertools import permutations, product

import moocore
import numpy as np
import pytest
from shops import random_price_shop, random_shop

from hfsbench import Schedule, cost_model, make_instance, solve

SPEEDS = [{"time_factor": 1, "power_kw": 8}, {"time_factor": 2, "power_kw": 3}]


class Enumeration:
    """Evaluates every order, with all machines of the first stage and all speeds of the second."""

    def solve(self, search):
        shop = search.instance
        choices = 2 if search.chooses_machines else 1
        each = [
            list(product(range(k), repeat=shop.n_jobs)) for k in (choices, shop.speed_counts.max())
        ]
        rows = np.array(list(product(permutations(range(shop.n_jobs)), *each)))
        machines, speeds = np.zeros((2, len(rows), shop.n_jobs, 2), int)
        machines[:, :, 0], speeds[:, :, 1] = rows[:, 1], rows[:, 2]
        search.evaluate_orders(rows[:, 0], machines if choices > 1 else None, speeds=speeds)


def points(result):
    return sorted(tuple(np.round(each.objectives, 6)) for each in result.front)


def anneal(shop, objectives, evaluations, **given):
    given = {"cost": "makespan"} | given
    budget = {"evaluations": evaluations}
    return solve(shop, algo="anneal", objectives=objectives, budget=budget, **given)


def plain_shop(seed):
    rng = np.random.default_rng(seed)
    return make_instance(rng.integers(1, 30, (7, 2)), [2, 1], due=rng.integers(10, 90, 7))


def shop_with_choices(seed):
    rng = np.random.default_rng(seed)
    return make_instance(
        rng.integers(1, 30, (4, 3)),
        [2, 1],
        due=rng.integers(10, 70, 4),
        power_kw=[2, 9, 8],
        speeds=[None, None, SPEEDS],
    )


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("sequencing", ["fifo", "permutation"])
@pytest.mark.parametrize(
    ("draw", "objectives"),
    [
        (plain_shop, ["flow_time", "tardiness"]),
        (plain_shop, ["makespan", "tardiness", "flow_time", "late_jobs", "max_tardiness"]),
        (shop_with_choices, ["makespan", "energy"]),
        (shop_with_choices, ["makespan", "tardiness", "energy"]),
    ],
)
def test_it_finds_the_enumerated_front(draw, objectives, sequencing, seed):
    """Where waiting cannot pay, it searches job orders, with any choice of machines and speeds."""
    given = {"cost": "makespan", "sequencing": sequencing, "encoding": "order"}
    if draw is shop_with_choices:
        given["encoding"] = "machines"
    exact = solve(draw(seed), algo=Enumeration(), objectives=objectives, **given)
    assert points(anneal(draw(seed), objectives, 30_000, **given)) == points(exact)


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_enumerated_front_under_the_tightest_cap(seed):
    shop, objectives = shop_with_choices(seed), ["energy", "flow_time"]
    cap = solve(shop, algo=Enumeration(), cost="makespan", encoding="machines").fitness
    given = {"cost": cost_model("weighted", energy=1, makespan_cap=cap), "encoding": "machines"}
    exact = solve(shop, algo=Enumeration(), objectives=objectives, **given)
    assert points(anneal(shop, objectives, 20_000, **given)) == points(exact) != []


def test_an_impossible_cap_leaves_no_front():
    cost = cost_model("weighted", energy=1, makespan_cap=1)
    result = anneal(shop_with_choices(0), ["energy", "flow_time"], 2000, cost=cost)
    assert (result.feasible, result.front, result.evaluations) == (False, [], 2000)


@pytest.mark.parametrize("sequencing", ["fifo", "permutation"])
def test_it_delays_for_the_objectives_though_the_cost_model_does_not(sequencing):
    """An hour at 10 kW costs 30 at once, 20 from hour 4, and 10 from hour 8."""
    tariff = {"period": 24, "prices": [[0, 3], [4, 2], [8, 1]]}
    shop = make_instance([[1]], [1], time_unit="hour", power_kw=10, tariff=tariff)
    result = anneal(shop, ["makespan", "energy_cost"], 2000, sequencing=sequencing)
    assert {(1, 30), (9, 10)} <= set(points(result))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_any_rules_and_prices_give_a_checked_front_that_repeats(seed):
    shop = random_price_shop(seed)
    objectives = ["makespan", "earliness", "energy_cost" if shop.tariff else "energy"]
    given = {"sequencing": ("fifo", "permutation")[seed % 2]}
    first, again = (anneal(shop, objectives, 600, **given) for _ in range(2))
    assert first.evaluations == 600
    assert points(first) == points(again)
    assert moocore.is_nondominated([each.objectives for each in first.front]).all()


@pytest.mark.parametrize("evaluations", [1, 5, 40])
@pytest.mark.parametrize("jobs", [1, 2, 6])
def test_the_least_budgets_and_shops_give_a_front(evaluations, jobs):
    result = anneal(random_shop(jobs, jobs=jobs), ["makespan", "energy"], evaluations)
    assert result.front
    assert result.evaluations == evaluations


class SquaredCompletions:
    def price(self, schedules):
        return np.square(schedules.completion).sum(axis=1)


class Reversed:
    """A variant that decodes each order from its end, and so has the plain shop's front."""

    def decode(self, instance, order, machines):
        return Schedule.from_order(instance, order[::-1], machines)

    def check(self, schedule):
        return []


def test_it_takes_a_cost_model_without_weights():
    shop, objectives = plain_shop(0), ["tardiness", "fitness"]
    exact = solve(shop, algo=Enumeration(), cost=SquaredCompletions(), objectives=objectives)
    assert points(anneal(shop, objectives, 10_000, cost=SquaredCompletions())) == points(exact)


@pytest.mark.slow
def test_it_takes_a_variant():
    shop = make_instance([[4, 9], [7, 2], [1, 6], [8, 8]], [1, 1], due=[14, 9, 30, 18])
    objectives = ["makespan", "tardiness"]
    exact = solve(shop, algo=Enumeration(), cost="makespan", objectives=objectives)
    assert len(exact.front) > 1
    assert points(anneal(shop, objectives, 500, variant=Reversed())) == points(exact)
