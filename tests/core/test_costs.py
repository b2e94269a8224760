"""Cost models, their encodings, and M1 to M4, on cases worked by hand."""

import math

import numpy as np
import pytest

from hfsbench import InputError, Weights, cost_model, load, make_instance, solve
from hfsbench.costs.metrics import compute_metrics
from hfsbench.costs.pricing import Pricing
from hfsbench.kernels.evaluator import Evaluator
from hfsbench.shop.routes import cheapest_routes

SERVICED = {"power_kw": 6, "maintenance_interval": 60, "maintenance_cost": 10}


@pytest.mark.parametrize(("unit", "minutes"), [("second", 1 / 60), ("minute", 1), ("hour", 60)])
def test_prices_do_not_depend_on_the_time_unit(unit, minutes):
    """90 busy minutes, 30 of them late: 18 + 9 kWh × 0.65 + 2 services + 150."""
    data = SERVICED | {"maintenance_interval": 60 / minutes}
    shop = make_instance([[90 / minutes]], [1], time_unit=unit, due=60 / minutes, **data)
    assert solve(shop, algo="spt").fitness == pytest.approx(18 + 5.85 + 20 + 150)


@pytest.mark.parametrize(("hours", "length"), [("00:00-24:00", 24), ("08:00-16:00", 8)])
def test_a_day_is_priced_by_its_working_hours(hours, length):
    """One day at 6 kW, with labour at 12 an hour and one service. The bound is for this day too."""
    calendar = {"start": "2026-03-02", "hours": hours}
    shop = make_instance([[1]], [1], time_unit="day", calendar=calendar, due=1, **SERVICED)
    result = solve(shop, algo="spt")
    assert result.terms["energy"] == pytest.approx(6 * length)
    assert result.fitness == pytest.approx(12 * length + 0.65 * 6 * length + 10)
    by_energy = solve(shop, algo="spt", cost=cost_model("weighted", energy=1))
    assert by_energy.lower_bound == by_energy.fitness == pytest.approx(6 * length)


def test_a_daily_charge_is_pro_rata():
    cost = cost_model("chfs", lateness_per_day=100, hours_per_day=10)
    shop = make_instance([[90]], [1], due=60, **SERVICED)
    assert solve(shop, cost=cost, algo="spt").terms["lateness"] == pytest.approx(5)


@pytest.mark.parametrize(
    ("load_", "rounding", "services"),
    [(0.3, "up", 3), (0.31, "up", 4), (0.35, "nearest", 4), (0.34, "nearest", 3)],
)
def test_services_are_counted_exactly_on_decimal_times(load_, rounding, services):
    shop = make_instance([[load_]], [1], maintenance_interval=0.1, maintenance_cost=1)
    cost = cost_model("weighted", maintenance=1, maintenance_rounding=rounding)
    assert solve(shop, cost=cost, algo="spt").fitness == services


def test_a_makespan_equal_to_a_decimal_cap_is_feasible():
    shop = make_instance([[0.1, 0.19]], [1, 1], rates=1)
    assert solve(shop, cost=cost_model("operational", makespan_cap=0.29), algo="spt").feasible


def test_an_impossible_cap_gives_a_penalty_above_every_cost_and_no_front():
    cost = cost_model("operational", makespan_cap=40)
    result = solve("operational_example", cost=cost, algo="random")
    ceiling = Pricing(result.instance, cost).ceiling
    assert (result.feasible, result.front, result.lowest) == (False, [], None)
    assert result.metrics == dict.fromkeys(["M1", "M2", "M3", "M4"])
    assert result.fitness == ceiling + 45 - 40
    dearest = Evaluator(Pricing(result.instance, cost_model("operational")), machine_keys=True)
    keys = np.random.default_rng(0).random((5000, dearest.dimension))
    assert dearest.price(*dearest.read_keys(keys))[0].max() <= ceiling


@pytest.mark.parametrize(
    ("shop", "cost", "dimension"),
    [
        (load("j10c5a2"), "makespan", 10),
        (load("j10c5a2"), "bi_objective", 10),
        (load("j10c5a2"), "chfs", 50),
        (load("operational_example"), "makespan", 8),
        (make_instance([[1], [2]], [2], due=1, **SERVICED), "chfs", 2),
        (make_instance([[1], [2]], [2], power_kw=[1, 2]), "energy", 4),
    ],
)
def test_machine_keys_are_there_when_the_machine_matters(shop, cost, dimension):
    class Peek:
        def solve(self, search):
            self.dimension = search.dimension
            search.evaluate_keys(np.zeros((1, search.dimension)))

    result = solve(shop, cost=cost, algo=(peek := Peek()))
    assert peek.dimension == dimension
    assert result.encoding == ("order" if dimension == shop.n_jobs else "machines")


def test_the_user_can_force_either_encoding():
    for cost, encoding in (("chfs", "order"), ("makespan", "machines")):
        result = solve("j10c5a2", cost=cost, encoding=encoding, budget={"evaluations": 50})
        assert result.encoding == encoding


def test_missing_data_is_named_with_the_models_that_work():
    shop = make_instance([[1, 2]], [2], due=3, power_kw=[1, np.nan])
    with pytest.raises(InputError, match=r"'power_kw' of machine 'S1-2'.*bi_objective, makespan"):
        solve(shop, cost="energy")
    assert solve(shop, algo="spt").cost == "makespan"


def test_the_shortest_route_may_visit_a_stage_to_skip_a_dearer_one():
    shop = make_instance([[1, 2, 1, 100]], [2, 1, 1], skips={0: [1], 2: [2]})
    assert cheapest_routes(shop, shop.times.astype(float)).tolist() == [3]


def test_metrics_by_hand():
    """r₁ = 1.2 and r₂ = 1.6."""
    metrics = compute_metrics((120, 80), (100, 50), 0.25, (1, 1))
    assert metrics == pytest.approx({"M1": 96 / 65, "M2": 90, "M3": 53.130102, "M4": 2})


def test_a_lowest_value_of_zero_counts_in_minutes():
    """Half an hour late gives r₂ = 31."""
    assert compute_metrics((8, 0.5), (8, 0), 0.5, (60, 60))["M4"] == math.hypot(1, 31)


def test_needs_may_be_one_name():
    class Lateness:
        needs = "due"

        def price(self, schedules):
            return (schedules.completion - schedules.due).sum(axis=1)

    shop = make_instance([[5]], [1], due=2)
    assert solve(shop, cost=Lateness, algo="spt").fitness == 3
    with pytest.raises(InputError, match="needs 'due', which"):
        solve("ta001", cost=Lateness, algo="spt")


def test_weights_in_single_precision_are_summed_in_double():
    class Rent:
        def weights(self, instance):
            return Weights(makespan=np.float32(0.1), makespan_cap=np.float32(170.5))

    result = solve(make_instance([[165]], [1]), cost=Rent, algo="spt")
    assert result.fitness == 165 * float(np.float32(0.1))
