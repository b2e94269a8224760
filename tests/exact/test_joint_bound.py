"""The bound on loads and completion times together."""

import numpy as np
import pytest
from exact.enumeration import all_sequences, tiny_shops
from shops import random_price_shop, random_rule_shop

import hfsbench
from hfsbench import Schedule, cost_model, make_instance, solve
from hfsbench.costs.pricing import Pricing
from hfsbench.verify import bounds
from hfsbench.verify.bounds import lagrangian, lower_bound
from hfsbench.verify.bounds.completion import CompletionBounds
from hfsbench.verify.bounds.relaxation import Relaxation
from hfsbench.verify.checker import evaluate_schedule

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::RuntimeWarning")]


def joint(shop, model):
    relaxed = Relaxation(shop)
    return lagrangian.joint_bound(
        relaxed, Pricing(shop, model).weights, CompletionBounds(relaxed).completion
    )


def random_model(shop, seed):
    """Weigh the measures that the bound covers, over several orders of magnitude."""
    rng = np.random.default_rng([seed, 4])
    names = ["flow_time", "late_jobs", "busy_time", "energy", "operating_cost"]
    names += ["energy_cost"] if shop.tariff else []
    weights = {name: 10 ** rng.uniform(-2, 0.5) for name in names if rng.random() < 0.3}
    weights["tardiness"] = 10 ** rng.uniform(-1, 2)
    weights["maintenance"] = float(rng.random() < 0.8)
    rounding = str(rng.choice(["up", "up", "up", "nearest", "none"]))
    return cost_model("weighted", **weights, maintenance_rounding=rounding)


def shrink(patch, seed):
    """Treat a tiny shop as a large one: long cells, short windows and few sets."""
    rng, whole = np.random.default_rng([seed, 5]), lagrangian._Scale.of
    unit, share = int(rng.integers(1, 4)), rng.uniform(0, 0.5)

    def scale(sets, due):
        own = whole(sets, due)
        return own._replace(unit=own.unit * unit, span=int(own.span * share))

    patch.setattr(lagrangian._Scale, "of", scale)
    patch.setattr(lagrangian, "_MOST_SETS", int(rng.choice([1, 4])))


def test_no_schedule_of_a_tiny_shop_beats_it_on_any_grid_and_most_optima_are_near(monkeypatch):
    shares = []
    for seed, (shop, schedules) in enumerate(tiny_shops(60, most_schedules=150)):
        model = random_model(shop, seed)
        pricing = Pricing(shop, model)
        optimum = min(evaluate_schedule(each, pricing).fitness for each in schedules)
        found = joint(shop, model)
        assert found <= optimum * (1 + 1e-9), (shop, model)
        shares.append(found / optimum if optimum else 1)
        with monkeypatch.context() as patch:
            shrink(patch, seed)
            assert joint(shop, model) <= optimum * (1 + 1e-9), (shop, model)
    assert np.median(shares) > 0.95


@pytest.mark.parametrize("draw", [random_rule_shop, random_price_shop])
def test_no_optimum_under_rules_and_prices_beats_it(draw, unaided):
    for seed in range(6):
        shop = draw(seed, jobs=3, stages=2)
        model = random_model(shop, seed)
        result = solve(shop, cost=model, algo="cpsat", budget={"evaluations": 500})
        assert joint(shop, model) <= result.fitness * (1 + 1e-9), (seed, model)


@pytest.mark.parametrize(("lateness", "optimum"), [(1, 100 + 10 + 20 + 30), (9, 200 + 9 * 20)])
def test_a_second_machine_is_weighed_against_the_lateness_that_it_saves(lateness, optimum):
    """Four jobs of 10 are due at 10. Apart, the bounds are one service and 20 late minutes."""
    shop = make_instance([[10]] * 4, [2], due=10, maintenance_interval=99, maintenance_cost=100)
    found = lower_bound(Pricing(shop, cost_model("weighted", maintenance=1, tardiness=lateness)))
    assert 0.95 * optimum < found <= optimum


def test_a_machine_that_suits_all_jobs_cannot_lend_its_speed_to_the_other():
    """The fast machine does two jobs within its interval, and the slow one two. There are five."""
    prices = {"maintenance_interval": [20, 40], "maintenance_cost": 100}
    shop = make_instance([[10, 20]] * 5, [2], due=1000, **prices)
    model = cost_model("weighted", maintenance=1, tardiness=1)
    assert lower_bound(Pricing(shop, model)) == pytest.approx(300, rel=0.01)


@pytest.mark.parametrize("name", ["j10c5a2", "j10c5b1", "j10c5c1", "j15c5c1"])
def test_the_gap_of_a_good_schedule_under_chfs_is_under_15_percent(name):
    result = solve(name, algo="anneal", budget={"evaluations": 100_000})
    assert 0.85 * result.fitness < result.lower_bound < result.fitness


def test_a_whole_numbered_measure_is_rounded_up_to_its_optimum():
    shop = make_instance([[1, 5, 1], [2, 1, 3]], [1, 1, 1])
    optimum = min(
        Schedule.from_sequences(shop, each).completion.sum() for each in all_sequences(shop)
    )
    assert joint(shop, cost_model("weighted", flow_time=2)) == 2 * optimum


def test_the_unit_of_time_does_not_weaken_it():
    shop = hfsbench.load("j10c5c1")

    def in_units(factor):
        times = {"due": shop.due, "maintenance_interval": shop.maintenance_interval}
        times = {name: values * factor for name, values in times.items()}
        own = make_instance(shop.times * factor, shop.machine_counts, maintenance_cost=150, **times)
        return joint(own, cost_model("weighted", maintenance=1, tardiness=5 / factor))

    assert [in_units(0.25), in_units(6000)] == pytest.approx([in_units(1)] * 2, rel=0.01)


@pytest.mark.parametrize("price", [1e-60, 1e60])
def test_extreme_prices_still_raise_the_bound(price):
    """Services and loads alone are bounded by 758."""
    model = cost_model("chfs", lateness_per_minute=price)
    assert 1000 < lower_bound(Pricing(hfsbench.load("j10c5c1"), model)) < 1e61


def test_it_is_computed_once_for_each_problem(monkeypatch):
    calls = []
    monkeypatch.setattr(bounds, "_KNOWN", {})
    monkeypatch.setattr(bounds, "joint_bound", lambda *given: calls.append(given) or 0)
    for name, price in [("j10c5a2", 5), ("j10c5a2", 5), ("j10c5a2", 6), ("j10c5a3", 5)]:
        lower_bound(Pricing(hfsbench.load(name), cost_model("chfs", lateness_per_minute=price)))
    assert len(calls) == 3
