"""What does not list a feature falls back to the general path, or declines by name."""

import dataclasses
from itertools import product

import numpy as np
import pytest
from shops import REGULAR, random_shop

from hfsbench import Unsupported, Weights, cost_model, load, make_instance, solve
from hfsbench.costs.pricing import Pricing
from hfsbench.instances.sets.best_known import best_known
from hfsbench.kernels import Decoder, evaluator, general
from hfsbench.kernels.batches import GENERAL, SCALAR
from hfsbench.kernels.evaluator import Evaluator
from hfsbench.verify import rules
from hfsbench.verify.bounds import lower_bound
from hfsbench.verify.checker import evaluate_schedule

BUDGET = {"evaluations": 300}


def with_new_rule(shop):
    """Return a copy that claims a rule which nothing has heard of."""
    copy = dataclasses.replace(shop)
    vars(copy)["features"] = shop.features | {"new_rule"}
    return copy


def teach(monkeypatch, *modules):
    for module in modules:
        monkeypatch.setattr(module, "SUPPORTED_RULES", module.SUPPORTED_RULES | {"new_rule"})


@pytest.mark.parametrize(
    ("given", "features"),
    [
        ({"weight": 1, "release": 0, "anticipatory_setups": True}, set()),
        ({"due": [0, np.nan], "weight": [1, 0]}, {"due", "weight"}),
        ({"release": [0, 1], "rates": 0}, {"release", "rate"}),
        ({"setups": {0: np.ones((3, 2))}, "skips": {1: [1]}}, {"setups", "machine_skips"}),
        ({"times": [[1, 2, 3], [1, 1, 0]]}, {"unrelated_machines", "skipped_stages"}),
    ],
)
def test_the_features_of_an_instance(given, features):
    shop = make_instance(**{"times": [[1, 2], [3, 4]], "machines": [2, 1], **given})
    assert shop.features == features


def test_data_counts_only_where_it_changes_the_cost():
    shop = make_instance([[1]], [1], release=1, due=1, weight=2, power_kw=3)
    assert Weights(makespan=1, second="tardiness").features(shop) == {"release", "makespan"}
    capped = Weights(tardiness=1, makespan_cap=0)
    assert capped.features(shop) == {"release", "tardiness", "weight", "makespan_cap"}


@pytest.mark.parametrize("seed", range(60))
def test_the_general_decoder_equals_the_others_in_a_plain_shop(seed, monkeypatch):
    """With the table of measures, job by job and stage by stage, against the checker too."""
    teach(monkeypatch, general)
    shop, rng = random_shop(seed, plain=seed % 5 == 0), np.random.default_rng(seed)
    model = cost_model(
        "weighted",
        **{name: rng.random() for name in REGULAR},
        second=[*REGULAR, "fitness"][seed % (len(REGULAR) + 1)],
        maintenance_rounding=["up", "nearest", "none"][seed % 3],
        makespan_cap=rng.integers(shop.horizon + 1) / shop.ticks_per_unit if seed % 4 else None,
    )
    for machine_keys, fifo in product((False, True), repeat=2):
        fast, slow = (
            Evaluator(Pricing(each, model), machine_keys=machine_keys, fifo=fifo)
            for each in (shop, with_new_rule(shop))
        )
        assert (fast.tables.one_by_one, slow.tables.one_by_one) == (SCALAR, GENERAL)
        orders, choices = fast.read_keys(rng.random((34, fast.dimension)))
        values, timetables = slow.price(orders, choices), slow.timetables(orders, choices)
        np.testing.assert_allclose(values, fast.price(orders, choices), rtol=1e-12)
        assert np.array_equal(timetables, fast.timetables(orders, choices))
        from_table = slow.pricing.price_timetables(*timetables.swapaxes(0, 1))
        np.testing.assert_allclose(values, from_table, rtol=1e-12)
        schedule = fast.schedule(orders[0], choices[0].T if machine_keys else None)
        checked = evaluate_schedule(schedule, fast.pricing)
        assert [checked.fitness, *checked.objectives] == pytest.approx(values[:, 0], rel=1e-12)


def test_a_measure_that_the_lanes_lack_is_priced_from_the_same_schedules(monkeypatch):
    shop = load("j10c5a2")
    cost = cost_model("weighted", late_jobs=10, makespan=1)
    compiled = solve(shop, algo="random", cost=cost, budget=BUDGET)
    monkeypatch.setattr(evaluator, "SUPPORTED", evaluator.SUPPORTED - {"late_jobs"})
    from_table = solve(shop, algo="random", cost=cost, budget=BUDGET)
    assert [point[::2] for point in from_table.trace] == [point[::2] for point in compiled.trace]
    with pytest.raises(Unsupported, match="does not support late_jobs"):
        Decoder(shop, Weights(late_jobs=1))


def test_a_new_rule_is_refused_until_a_decoder_and_the_checker_know_it(monkeypatch):
    shop = with_new_rule(load("j10c5a2"))
    with pytest.raises(Unsupported, match="No decoder supports new_rule"):
        solve(shop, algo="spt")
    teach(monkeypatch, general)
    with pytest.raises(Unsupported, match="The checker does not support new_rule"):
        solve(shop, algo="spt")


@pytest.mark.parametrize("algo", ["anneal", "neh", "ig", "ga"])
def test_heuristics_take_a_new_rule_through_the_general_decoder(algo, monkeypatch):
    teach(monkeypatch, general, rules)
    result = solve(with_new_rule(load("j10c5a2")), algo=algo, cost="makespan", budget=BUDGET)
    assert (result.encoding, result.lower_bound) == ("order", None)
    assert result.fitness == result.schedule.completion.max()


@pytest.mark.parametrize("algo", ["cpsat", "mip"])
def test_exact_solvers_decline_a_new_rule(algo, monkeypatch):
    if algo == "cpsat":
        pytest.importorskip("ortools")
    teach(monkeypatch, general, rules)
    with pytest.raises(Unsupported, match="does not support new_rule"):
        solve(with_new_rule(load("operational_example")), algo=algo, cost="makespan")


def test_mip_declines_a_measure_by_name():
    with pytest.raises(Unsupported, match="does not support setup_time"):
        solve("operational_example", algo="mip", cost=cost_model("weighted", setup_time=1))


def test_bounds_and_best_known_values_hold_with_more_data_but_not_with_a_new_rule():
    shop = load("ta001", add=["all", "weights"])
    assert best_known(shop) == best_known(load("ta001")) is not None
    assert lower_bound(Pricing(shop, cost_model("makespan"))) > 0
    assert best_known(with_new_rule(shop)) is None
    assert lower_bound(Pricing(with_new_rule(shop), cost_model("makespan"))) is None
