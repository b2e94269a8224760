"""The general decoder keeps every rule, and prices as the checker does."""

import numpy as np
import pytest
from shops import REGULAR, RULES, random_rule_shop

from hfsbench import InputError, Schedule, cost_model, load, make_instance, solve
from hfsbench.costs.pricing import Pricing
from hfsbench.kernels.evaluator import Evaluator
from hfsbench.verify.checker import evaluate_schedule
from hfsbench.verify.rules import broken_rules

WEEK = {"start": "2026-03-02", "hours": "00:00-24:00"}  # a Monday


def decoded(shop, order, machines=None):
    evaluator = Evaluator(Pricing(shop, cost_model("makespan")), machine_keys=False)
    orders, choices = evaluator.read_orders([order], None if machines is None else [machines])
    return evaluator.schedule(orders[0], choices[0].T if len(choices) else None)


@pytest.mark.parametrize("seed", range(150))
def test_every_candidate_passes_the_checker_at_its_price(seed):
    shop, rng = (
        random_rule_shop(seed, RULES if seed % 5 == 0 else None),
        np.random.default_rng(seed),
    )
    model = cost_model("weighted", **{name: rng.random() for name in REGULAR})
    pricing, sequencing = Pricing(shop, model), "fifo" if seed % 3 else "permutation"
    for machine_keys in (False, True):
        evaluator = Evaluator(pricing, machine_keys=machine_keys, fifo=sequencing == "fifo")
        orders, choices = evaluator.read_keys(rng.random((6, evaluator.dimension)))
        values = evaluator.price(orders, choices)
        from_table = pricing.price_timetables(*evaluator.timetables(orders, choices).swapaxes(0, 1))
        np.testing.assert_allclose(values, from_table, rtol=1e-12)
        for row, order in enumerate(orders):
            schedule = evaluator.schedule(order, choices[row].T if machine_keys else None)
            checked = evaluate_schedule(schedule, pricing, sequencing=sequencing)
            assert [checked.fitness, *checked.objectives] == pytest.approx(
                values[:, row], rel=1e-12
            )


@pytest.mark.parametrize("seed", range(140))
def test_the_lanes_give_what_one_candidate_at_a_time_gives(seed):
    rules = [[rule] for rule in RULES] + [
        ["buffer", "max_wait", "transport"],
        ["factory", "max_wait", "transport"],
        ["factory", "transport", "downtime", "breaks", "shifts"],
    ]
    for draw in range(seed, 10**6, 140):
        shop = random_rule_shop(draw, rules[seed % 10], jobs=4 + seed % 17)
        model = cost_model("weighted", makespan=1, tardiness=0.3, flow_time=0.1, energy=2)
        evaluator = Evaluator(Pricing(shop, model), machine_keys=False, fifo=seed % 3 > 0)
        if evaluator.shop.lane_bits:
            break
    orders, choices = evaluator.read_keys(np.random.default_rng(seed).random((23, shop.n_jobs)))
    alone = np.hstack([evaluator.price(order[None], choices) for order in orders])
    assert np.array_equal(evaluator.price(orders, choices), alone)
    assert alone[1].max() * shop.ticks_per_unit <= shop.horizon


@pytest.mark.parametrize("seed", range(100))
def test_a_decoded_schedule_follows_from_its_starts_and_from_its_sequences(seed):
    shop = random_rule_shop(seed)
    schedule = decoded(shop, np.random.default_rng(seed).permutation(shop.n_jobs))
    assert list(Schedule.from_starts(shop, schedule.machine, schedule.start).operations()) == list(
        schedule.operations()
    )
    timed = Schedule.from_sequences(shop, schedule.sequences())
    assert not list(broken_rules(timed))
    assert timed.sequences() == schedule.sequences()
    if not ((shop.buffer > 0) & (shop.buffer < shop.n_jobs)).any():  # else places may go otherwise
        assert list(timed.operations()) == list(schedule.operations())


@pytest.mark.parametrize(
    ("rule", "starts", "leaves"),
    [
        ({"buffer": 0}, [[0, 1], [1, 6], [6, 11]], [1, 6, 11]),
        ({"buffer": 1}, [[0, 1], [1, 6], [2, 11]], [1, 2, 6]),
        ({"max_wait": 0}, [[0, 1], [5, 6], [10, 11]], [1, 6, 11]),
        ({"max_wait": 3}, [[0, 1], [2, 6], [7, 11]], [1, 3, 8]),
        ({"transport": 2}, [[0, 3], [1, 8], [2, 13]], [1, 2, 3]),
        ({"transport": 2, "buffer": 0}, [[0, 3], [1, 8], [6, 13]], [1, 6, 11]),
        ({"downtime": {1: [[8, 9]]}}, [[0, 1], [1, 9], [2, 14]], [1, 2, 3]),
        ({"breaks": {1: [[8, 9]]}}, [[0, 1], [1, 6], [2, 12]], [1, 2, 3]),
        ({"breaks": {1: [[6, 9]]}}, [[0, 1], [1, 9], [2, 14]], [1, 2, 3]),
        ({"breaks": {0: [[5, 8]]}, "max_wait": 0}, [[0, 1], [8, 9], [13, 14]], [1, 9, 14]),
    ],
)
def test_three_jobs_worked_by_hand(rule, starts, leaves):
    schedule = decoded(make_instance([[1, 5]] * 3, [1, 1], **rule), [0, 1, 2])
    assert schedule.start.tolist() == starts
    assert schedule.leave[:, 0].tolist() == leaves


def test_work_pauses_between_shifts_week_after_week():
    shop = make_instance(
        [[10], [400]], [1], time_unit="hour", calendar=WEEK, hours="08:00-16:00", days="mon-fri"
    )
    schedule = decoded(shop, [0, 1])
    assert schedule.start.ravel().tolist() == [8, 24 + 10]
    assert schedule.end.ravel().tolist() == [24 + 10, 10 * 168 + 24 + 10]


def test_a_job_takes_the_factory_that_finishes_it_first_or_that_of_its_first_machine():
    shop = make_instance([[1, 2, 9, 3]], [2, 2], factory=["N", "S", "N", "S"])
    assert decoded(shop, [0]).machine.tolist() == [[1, 1]]
    assert decoded(shop, [0], [[0, 1]]).machine.tolist() == [[0, 0]]


def test_a_job_goes_back_for_a_machine_whose_shift_meets_the_next():
    hours = ["00:00-08:00", "10:00-18:00", "12:00-20:00"]
    shop = make_instance([[2, 2]], [2, 1], time_unit="hour", calendar=WEEK, hours=hours, max_wait=0)
    schedule = decoded(shop, [0])
    assert (schedule.machine.tolist(), schedule.start.tolist()) == ([[1, 0]], [[10, 12]])


@pytest.mark.parametrize("algo", ["abc", "neh", "anneal"])
def test_shifts_that_never_meet_are_named_with_the_job(algo):
    stages = 12
    shop = make_instance(
        np.full((3, stages), 0.5),
        [4] * stages,
        time_unit="hour",
        calendar=WEEK | {"holidays": ["2026-12-25"]},
        hours=["00:00-08:00"] * (4 * stages - 4) + ["12:00-20:00"] * 4,
        max_wait=[1e9, *[0] * (stages - 2)],
    )
    with pytest.raises(InputError, match=r"Job 'J1'.* stage 'S12'.* max_wait.* shifts"):
        solve(shop, algo=algo)


def test_a_candidate_without_a_way_is_infinitely_bad():
    """After J1, the setup of J2 is too long for it to be done while the last shift lasts."""
    shop = make_instance(
        [[1, 1, 1]] * 2,
        [1, 1, 1],
        time_unit="hour",
        calendar=WEEK,
        hours=["00:00-01:00", "", "02:00-03:00"],
        setups={1: [[0, 5], [0, 0], [0, 0]]},
        max_wait=0,
    )
    evaluator = Evaluator(Pricing(shop, cost_model("makespan")), machine_keys=False)
    assert evaluator.price(*evaluator.read_orders([[0, 1], [1, 0]], None))[0].tolist() == [
        np.inf,
        27,
    ]
    assert solve(shop, algo="ga", budget={"evaluations": 200}).fitness == 27


@pytest.mark.parametrize("algo", ["ga", "anneal"])
def test_if_no_candidate_has_a_way_the_shop_is_blamed_and_not_the_algorithm(algo):
    hours, setups = ["00:00-01:00", "", "02:00-03:00"], {1: [[0, 5], [5, 0], [0, 0]]}
    shop = make_instance(
        [[1, 1, 1]] * 2,
        [1, 1, 1],
        time_unit="hour",
        calendar=WEEK,
        hours=hours,
        setups=setups,
        max_wait=0,
    )
    with pytest.raises(InputError, match="finds no way to stage 'S3'"):
        solve(shop, algo=algo, budget={"evaluations": 200})


def test_sequences_that_cannot_keep_the_rules_are_refused():
    shop = make_instance([[1, 1]] * 2, [1, 1], buffer=0)
    with pytest.raises(InputError, match="keep to buffer"):
        Schedule.from_sequences(shop, [[0, 1], [1, 0]])


@pytest.mark.parametrize("rule", [{"buffer": 0}, {"max_wait": 0}])
def test_one_order_on_a_flow_shop_follows_the_textbook_recursion(rule):
    times, order = load("ta001").times, np.random.default_rng(0).permutation(20)
    left = np.zeros(6, int)  # when the last job left each machine; nothing follows the last
    for own in times[order]:
        if "buffer" in rule:
            now = left[0]
            for machine in range(5):
                now = left[machine] = max(now + own[machine], left[machine + 1])
        else:
            left[:5] = max(left[:5] - (np.cumsum(own) - own)) + np.cumsum(own)
    assert decoded(make_instance(times, [1] * 5, **rule), order).completion.max() == left[4]
