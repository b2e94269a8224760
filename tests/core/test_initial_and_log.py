"""A start from `initial=`, and the curves and files that an algorithm keeps."""

from dataclasses import replace

import numpy as np
import pytest
from shops import random_price_shop, random_shop

from hfsbench import InputError, PluginError, Schedule, load, make_instance, solve
from hfsbench.kernels.evaluator import Evaluator
from hfsbench.search.encoding import encode
from hfsbench.shop.derived import with_finer_ticks

SHOP = make_instance([[3, 1], [1, 3]], [1, 1])
BEST = Schedule.from_starts(SHOP, [[0, 0], [0, 0]], [[1, 4], [0, 1]])


def run(body, instance=SHOP, **settings):
    return solve(instance, algo=type("Probe", (), {"solve": lambda _, s: body(s)}), **settings)


def test_an_algorithm_that_reads_the_start_ends_no_worse_and_pays_once():
    def body(search):
        assert search.initial.instance is search.instance
        assert search.encode(search.initial).order.tolist() == [1, 0]
        assert search.evaluate_orders([[0, 1]]) == 7

    result = run(body, make_instance([[3, 1], [1, 3]], [1, 1]), initial=BEST)
    assert (result.fitness, result.evaluations, result.used_initial) == (5, 2, True)


def test_an_algorithm_that_ignores_the_start_is_not_credited_with_it():
    with pytest.warns(UserWarning, match="did not start from the initial schedule"):
        result = run(lambda search: search.evaluate_orders([[0, 1]]), initial=BEST)
    assert (result.fitness, result.used_initial) == (7, False)
    assert run(lambda search: search.initial or search.submit(BEST)).used_initial is None


def test_a_start_between_ticks_is_checked_as_it_is_and_then_rounded_down():
    finer = with_finer_ticks(SHOP, 10)
    late = Schedule.from_starts(finer, BEST.machine, [[15, 47], [5, 15]])
    assert run(lambda search: search.initial, initial=late).fitness == 5
    overlapping = Schedule.from_starts(finer, BEST.machine, [[12, 47], [5, 15]])
    with pytest.raises(InputError, match="does not fit"):
        run(lambda search: search.initial, initial=overlapping)


def test_a_wrong_start_is_refused_by_its_cause():
    overtaking = Schedule.from_sequences(SHOP, [[0, 1], [1, 0]])
    for settings, cause in [
        ({"initial": [1, 0]}, "must be a hfsbench.Schedule"),
        ({"initial": replace(BEST, end=BEST.end + 1)}, "does not fit"),
        ({"initial": overtaking, "sequencing": "permutation"}, "does not fit"),
        ({"initial": Schedule.from_order(load("j10c5a2"), range(10))}, "is for 10 jobs"),
    ]:
        with pytest.raises(InputError, match=cause):
            run(lambda search: search.initial, **settings)


@pytest.mark.parametrize("draw", [random_shop, random_price_shop])
def test_a_schedule_of_one_job_order_is_encoded_without_loss(draw):
    def body(search):
        (fitness,) = search.evaluate_keys(search.rng.random((1, search.dimension)))
        order, machines, speeds, keys = search.encode(search.best_schedule)
        assert search.evaluate_keys([keys]) == fitness
        speeds = None if speeds is None else [speeds]
        assert search.evaluate_orders([order], [machines], speeds=speeds) == fitness

    for seed in range(25):
        shop = draw(seed)
        if "factory" not in shop.features:  # where a job's machines may be of two factories
            run(body, shop, cost="makespan", encoding="machines", sequencing="permutation")


def test_curves_hold_what_was_spent_and_are_thinned_evenly():
    def body(search):
        search.evaluate_orders([[0, 1]] * 3)
        search.log(accepted=np.True_, spread=np.inf)
        for step in range(4_002):
            search.log(step=step)

    curves = run(body).curves
    assert list(curves) == ["accepted", "step"]
    assert [(point.evaluations, point.value) for point in curves["accepted"]] == [(3, 1.0)]
    assert [point.value for point in curves["step"]] == [*range(0, 4_001, 8), 4_001]


def test_a_long_file_keeps_its_two_ends():
    def body(search):
        search.submit(BEST)
        search.attach("log.txt", "replaced")
        search.attach("log.txt", "first" + "." * 2_000_000 + "last")

    text = run(body).files["log.txt"]
    assert text.startswith("first") and text.endswith("last") and len(text) < 1_000_100
    assert "[1,000,009 characters left out]" in text


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (lambda search: search.log(x="high"), "needs a number for 'x'"),
        (lambda search: search.log(**{"a b": 1}), "A curve's name"),
        (lambda search: search.log(**{f"c{n}": 1 for n in range(21)}), "no room for 'c20'"),
        (lambda search: search.attach("../up.txt", ""), "A file's name"),
        (lambda search: search.attach("a.txt", b""), "needs a text"),
        (lambda search: [search.attach(f"{n}.txt", "") for n in range(11)], "no room for '10"),
    ],
)
def test_what_cannot_be_kept_is_refused(body, cause):
    with pytest.raises(PluginError, match=cause):
        run(body)


STARTING = "abc aco aoa coa ga hsa_ga_ls ig ma moead nsga2 pso sca tlbo woa"


@pytest.mark.parametrize("name", STARTING.split())
def test_a_bundled_algorithm_evaluates_the_start_first_and_ends_no_worse(name, monkeypatch):
    shop = random_price_shop(1, ["speeds"], [], jobs=7)
    settings = {"cost": "makespan", "encoding": "machines", "sequencing": "permutation"}
    start = solve(shop, algo="ga", budget={"evaluations": 300}, **settings)
    orders, price = [], Evaluator.price

    def noting(self, rows, *choices):
        orders.append(rows[0].tolist())
        return price(self, rows, *choices)

    monkeypatch.setattr(Evaluator, "price", noting)
    for evaluations in (1, 120):
        budget = {"evaluations": evaluations}
        result = solve(shop, algo=name, budget=budget, initial=start.schedule, **settings)
        assert result.used_initial and result.fitness <= start.fitness
    wanted = encode(start.schedule, with_machines=True, by_job=True, backwards=False)
    assert orders[0] == wanted.order.tolist()
