"""The prices in native files and in `make_instance`, and what the checker makes of them."""

import numpy as np
import pytest
import yaml
from shops import random_price_shop

from hfsbench import InputError, Schedule, cost_model, load, make_instance, solve
from hfsbench.costs.pricing import Pricing
from hfsbench.instances.formats.native.write import to_document
from hfsbench.shop.derived import with_finer_ticks
from hfsbench.verify.checker import evaluate_schedule
from hfsbench.verify.rules import broken_rules

BY_CLOCK = "tariff: {prices: [[20:00, 1], [06:00, 3], [12:30, 2]]}"


@pytest.fixture
def read(tmp_path):
    def shop_with(top="", stage="", job=""):
        path = tmp_path / "shop.yaml"
        path.write_text(
            f"time_unit: hour\n{top}\nstages: [{{name: A, power_kw: 1, {stage}}}]\n"
            f"jobs: [{{times: {{A: 1}}, {job}}}]\n"
        )
        return load(path)

    return shop_with


@pytest.mark.parametrize("seed", range(25))
def test_every_price_survives_a_file_and_finer_ticks(seed, tmp_path):
    shop = random_price_shop(seed)
    (tmp_path / "copy.yaml").write_text(yaml.safe_dump(to_document(shop)))
    assert load(tmp_path / "copy.yaml").fingerprint == shop.fingerprint
    assert to_document(with_finer_ticks(shop, 10 * shop.ticks_per_unit)) == to_document(shop)


def test_each_price_has_a_fingerprint_of_its_own():
    prices = [
        {},
        {"due_from": 1},
        {"earliness_weight": 2},
        {"idle_kw": 1},
        {"idle_kw": 1, "idle_period": "shop"},
        *({"speeds": [{"time_factor": 2, "power_kw": power}]} for power in (1, 2)),
        *({"tariff": {"period": 4, "prices": [[0, 1], [at, 2]]}} for at in (1, 2)),
    ]
    assert len({make_instance([[1]], [1], **each).fingerprint for each in prices}) == len(prices)


@pytest.mark.parametrize(
    ("calendar", "edges", "prices"),
    [
        ("start: 2026-03-02", [0, 6, 12.5, 20, 24], [1, 3, 2, 1]),
        ("start: 2026-03-02 13:00", [0, 7, 17, 23.5, 24], [2, 1, 3, 2]),
        ("start: 2026-03-01, hours: 08:00-16:00, days: mon-fri", [0, 4.5, 8], [3, 2]),
        ("start: 2026-03-02 23:00, hours: 22:00-07:00", [0, 7, 8, 9], [1, 3, 1]),
    ],
)
def test_a_tariff_by_the_clock_follows_the_working_hours(calendar, edges, prices, read):
    shop = read(f"calendar: {{{calendar}}}\n{BY_CLOCK}")
    assert (shop.tariff.edges / shop.ticks_per_unit).tolist() == edges
    assert shop.tariff.prices.tolist() == prices
    assert to_document(shop)["tariff"] == {"prices": [["06:00", 3], ["12:30", 2], ["20:00", 1]]}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"top": BY_CLOCK}, "needs a calendar"),
        ({"top": "tariff: {prices: [[0, 1]]}"}, "needs a period"),
        ({"top": "tariff: {period: 24, prices: [[6, 1]]}"}, "must begin at 0"),
        ({"top": "tariff: {period: 24, prices: [[0, 1], [24, 2]]}"}, "below the period of 24"),
        ({"top": "tariff: {period: 24, prices: [[0, -1]]}"}, "at least 0, not -1"),
        ({"top": "tariff: {period: 24, prices: [0, 1]}"}, "as pairs"),
        (
            {"top": "calendar: {start: 2026-03-02}\ntariff: {prices: [[25:00, 1]]}"},
            "no time of day",
        ),
        ({"top": "idle_period: always"}, "Unknown idle_period 'always'"),
        ({"stage": "speeds: [{name: eco}]"}, "'eco' in the speeds of machine 'A-1' needs a time_f"),
        ({"stage": "speeds: [{name: eco, factor: 2}]"}, "Unknown field 'factor'"),
        ({"stage": "speeds: [{name: a, time_factor: 1}, {name: a, time_factor: 2}]"}, "Duplicate"),
        ({"job": "due: 3, due_from: 4"}, "'J1' has a due_from of 4, after its due of 3"),
    ],
)
def test_an_impossible_price_is_named(given, words, read):
    with pytest.raises(InputError, match=words):
        read(**given)


@pytest.mark.parametrize(
    ("period", "idle", "paid"), [("own", 3, 1 + 2 * 5), ("shop", 5, 3 + 2 * 5)]
)
def test_idle_energy_and_its_cost_worked_by_hand(period, idle, paid):
    """The machine works 2-3, pauses 3-4, works 4-5, idles 5-8, is down 8-9 and works 9-10."""
    shop = make_instance(
        [[2], [1]],
        [1],
        time_unit="hour",
        power_kw=10,
        idle_kw=2,
        idle_period=period,
        breaks=[[[3, 4]]],
        downtime=[[[8, 9]]],
        tariff={"period": 9, "prices": [[0, 1], [6, 5]]},
    )
    schedule = Schedule.from_starts(shop, [[0], [0]], [[2], [9]])
    terms = evaluate_schedule(schedule, Pricing(shop, cost_model("makespan"))).terms
    assert (terms["energy"], terms["energy_cost"]) == (30 + 2 * idle, 30 + 2 * paid)


def test_a_job_is_early_before_its_window_and_never_without_one():
    nan = np.nan
    shop = make_instance(
        [[1]] * 4,
        [4],
        due=[9, 9, nan, nan],
        due_from=[5, nan, 3, nan],
        earliness_weight=[2, 1, 1, 1],
    )
    assert solve(shop, algo="spt", cost="makespan").terms["earliness"] == 2 * 4 + 8 + 2


def test_an_operation_must_last_as_long_as_its_speed_says():
    shop = make_instance([[2]], [1], speeds=[{"time_factor": 1}, {"time_factor": 2}])
    arrays = [[0]], [[0]], [[0]], [[4]]
    assert not list(broken_rules(Schedule(shop, *arrays, speed=[[1]])))
    assert "takes 4 instead of 2" in next(broken_rules(Schedule(shop, *arrays)))
    with pytest.raises(InputError, match="whose speeds go from 0 to 1"):
        Schedule(shop, *arrays, speed=[[2]])


def test_a_tariff_is_the_electricity_of_chfs():
    data = {"due": 9, "power_kw": 3, "maintenance_interval": 9, "maintenance_cost": 0}
    tariff = {"period": 2, "prices": [[0, 4]]}
    shop = make_instance([[2]], [1], time_unit="hour", tariff=tariff, **data)
    assert solve(shop, algo="spt").terms["electricity"] == 2 * 3 * 4
