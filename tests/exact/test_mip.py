import itertools

import pytest
from exact.enumeration import all_sequences
from shops import RULES, random_rule_shop, random_shop

from hfsbench import Schedule, Unsupported, cost_model, make_instance, solve
from hfsbench.costs.pricing import Pricing
from hfsbench.verify.bounds import lower_bound
from hfsbench.verify.checker import evaluate_schedule
from hfsbench_algorithms.mip import Mip

pytestmark = pytest.mark.slow

PROVEN = ("optimal", "optimal among first-in-first-out schedules")


def example(cap=None, **options):
    model = cost_model("operational", makespan_cap=cap)
    return solve("operational_example", cost=model, algo=Mip, **options)


def is_first_in_first_out(schedule):
    shop = schedule.instance
    for stage, jobs in enumerate(schedule.sequences()[shop.machine_counts[0] :], 1):
        ends = (schedule.end * (schedule.machine >= 0))[:, :stage]
        arrivals = [max(shop.release[job], *ends[job]) for job in jobs]
        if arrivals != sorted(arrivals):
            return False
    return True


@pytest.mark.parametrize(("cap", "cost"), [(None, 812), (60, 1010), (53, 1102), (45, 1242)])
def test_it_finds_the_front_of_the_papers_example(cap, cost):
    result = example(cap)
    assert (result.fitness, result.feasible) == (cost, True)
    assert result.solver_status in PROVEN


@pytest.mark.parametrize(
    ("seed", "status"), [(0, "feasible"), (1, "feasible: a random candidate reached the target")]
)
def test_the_schedule_that_reaches_a_target_is_returned(seed, status):
    result = example(53, budget={"target": 1102}, seed=seed)
    assert (result.fitness, result.solver_status) == (1102, status)


def test_a_loose_target_ends_the_search_early_and_proves_nothing():
    whole, result = example(45), example(45, budget={"target": 1e30})
    assert (result.feasible, result.solver_status) == (True, "feasible")
    assert result.evaluations < whole.evaluations


@pytest.mark.parametrize("target", [1101, 0, -5])
def test_a_target_out_of_reach_leaves_the_optimum_and_its_proof(target):
    result = example(53, budget={"target": target})
    assert (result.fitness, result.solver_status) == (1102, PROVEN[1])


def test_its_bound_is_not_reported_as_a_general_one():
    result = example(53)
    model = cost_model("operational", makespan_cap=53)
    assert result.lower_bound == lower_bound(Pricing(result.instance, model)) < 1102


def test_an_impossible_cap_is_reported():
    result = example(44)
    assert not result.feasible
    assert result.solver_status == "infeasible: no first-in-first-out schedule meets the cap"


def test_its_optimum_equals_enumeration_of_first_in_first_out_schedules():
    shops = (random_shop(seed, 3, 2 + seed % 2, most_machines=2) for seed in itertools.count())
    covered = (
        shop
        for shop in shops
        if max(shop.machine_counts[1:]) == 1 and not shop.skip_set_of[:, shop.machines_of(1)].any()
    )
    for shop in itertools.islice(covered, 25):
        schedules = (Schedule.from_sequences(shop, each) for each in all_sequences(shop))
        fifo = list(filter(is_first_in_first_out, schedules))
        shortest = min(each.completion.max() for each in fifo) / shop.ticks_per_unit
        for model in (
            cost_model("operational"),
            cost_model("weighted", operating_cost=0.1, makespan=1, makespan_cap=shortest + 1),
        ):
            optimum = min(evaluate_schedule(each, Pricing(shop, model)).fitness for each in fifo)
            result = solve(shop, cost=model, algo=Mip)
            assert result.fitness == pytest.approx(optimum), (shop, model)
            assert result.solver_status in PROVEN
            assert is_first_in_first_out(result.schedule)
            aimed = solve(shop, cost=model, algo=Mip, budget={"target": optimum})
            assert aimed.fitness == pytest.approx(optimum), (shop, model)


def test_a_run_that_its_node_limit_ends_repeats():
    first, second = (example(53, budget={"evaluations": 30}) for _ in range(2))
    assert first.solver_status == second.solver_status not in PROVEN
    assert first.evaluations == second.evaluations <= 30
    assert first.schedule.sequences() == second.schedule.sequences()


@pytest.mark.parametrize(
    ("shop", "options", "reason"),
    [
        (make_instance([[1, 2]], [1, 2]), {}, "'S2' has 2"),
        (make_instance([[1, 2, 3]], [1, 1, 1], skips={1: [2]}), {}, "only the first stage"),
        (make_instance([[1]], [1], due=1), {"cost": "bi_objective"}, "only the operating cost"),
        (make_instance([[1]], [1]), {"sequencing": "permutation"}, "first in, first out"),
        (make_instance([[1]] * 300, [1]), {}, "90,300 binary variables"),
    ],
)
def test_it_declines_other_problems_with_the_reason(shop, options, reason):
    with pytest.raises(Unsupported, match=reason):
        solve(shop, algo=Mip, **options)


@pytest.mark.parametrize("rule", RULES)
def test_it_declines_each_rule_by_name(rule):
    shop = random_rule_shop(3, [rule], jobs=3, stages=2, most_machines=1)
    with pytest.raises(Unsupported, match=f"does not support {rule}. Use algo=cpsat"):
        solve(shop, cost="makespan", algo=Mip)
