import numpy as np
import pytest
from exact.enumeration import models_and_optima, tiny_shops

import hfsbench
from hfsbench import cost_model, make_instance
from hfsbench.costs.pricing import Pricing
from hfsbench.instances.sets.tables import read_table
from hfsbench.verify import bounds
from hfsbench.verify.bounds import lower_bound, relaxation

WEEK = {"start": "2026-03-02", "hours": "00:00-24:00"}  # a Monday


def bound(shop, name="weighted", **parameters):
    return lower_bound(Pricing(shop, cost_model(name, **parameters)))


@pytest.mark.slow
def test_no_schedule_of_a_tiny_shop_beats_the_bound_and_many_meet_it(monkeypatch):
    met = []
    for shop, schedules in tiny_shops(60, most_schedules=200):
        for model, optimum, _ in models_and_optima(shop, schedules):
            found = lower_bound(Pricing(shop, model))
            assert found <= optimum * (1 + 1e-9), (shop, model)
            met.append(found == pytest.approx(optimum))
            with monkeypatch.context() as patch:  # as with too many ways to skip stages
                patch.setattr(relaxation, "_MOST_STEPS", 0)
                patch.setattr(bounds, "_KNOWN", {})
                patch.setattr(bounds, "joint_bound", lambda *_: 0)
                assert lower_bound(Pricing(shop, model)) <= optimum * (1 + 1e-9), (shop, model)
    assert np.mean(met) > 0.5


def test_the_makespan_bound_shares_heads_work_and_tails_and_rounds_up():
    # The middle stage: (1 + 2) + 31 + (1 + 1) over two machines is 18; with 32, 18.5.
    times = np.array([[1, 10, 1], [2, 10, 1], [3, 5, 2], [3, 6, 2]])
    assert bound(make_instance(times, [4, 2, 4]), "makespan") == 18
    times[3, 1] += 1
    assert bound(make_instance(times, [4, 2, 4]), "makespan") == 19
    assert bound(make_instance(times / 10, [4, 2, 4]), "makespan") == 1.9


def test_late_releases_bound_the_makespan_by_themselves():
    shop = make_instance([[1], [5], [5], [5]], [1], release=[0, 100, 100, 100])
    assert bound(shop, "makespan") == 115


def test_only_one_job_of_a_machine_gets_its_initial_setup():
    shop = make_instance([[2], [3], [4]], [1], setups={0: [[5] * 3] * 3 + [[0] * 3]})
    assert bound(shop, "makespan") == bound(shop, busy_time=1) == 9 + 2 * 5


def test_one_machine_bounds_flow_time_and_tardiness_by_the_shortest_first():
    shop = make_instance([[4], [2], [3]], [1], due=[4, 4, 4])
    assert bound(shop, flow_time=1) == 2 + 5 + 9
    assert bound(shop, tardiness=1) == 0 + 1 + 5


@pytest.mark.parametrize(("rounding", "cost"), [("up", 17), ("nearest", 10), ("none", 12.5)])
def test_maintenance_is_bounded_in_whole_services(rounding, cost):
    """A load of 25 needs intervals of 20 and 10; to nearest, 9 and 4 of it are forgiven."""
    shop = make_instance([[1]] * 25, [2], maintenance_interval=[20, 10], maintenance_cost=[10, 7])
    assert bound(shop, maintenance=1, maintenance_rounding=rounding) == cost


def test_a_dearer_machine_may_lead_to_a_cheaper_route():
    """The first machine skips the one stage that would let the job skip the long third."""
    shop = make_instance([[1, 2, 1, 100]], [2, 1, 1], skips={0: [1], 2: [2]})
    assert bound(shop, "makespan") == 3


def test_transport_lengthens_heads_and_tails_and_follows_skips():
    assert bound(make_instance([[1, 5, 1]] * 3, [1, 1, 1], transport=2), "makespan") == 21
    transport = [[0, 7, 3], [0, 0, 9], [0, 0, 0]]
    shop = make_instance([[1, 0, 1], [0, 2, 1]], [1, 1, 1], transport=transport)
    assert bound(shop, flow_time=1) == (1 + 3 + 1) + (2 + 9 + 1)
    shop = make_instance([[1, 2, 1]], [1, 1, 1], transport=transport, skips={0: [1]})
    assert bound(shop, "makespan") == 5


def test_a_stage_works_only_in_its_shifts():
    """Two machines do 16 hours a day, so 96 hours end on the second Monday at 16:00."""
    shifts = {"calendar": WEEK, "time_unit": "hour", "hours": "08:00-16:00", "days": "mon-fri"}
    shop = make_instance([[8]] * 12, [2], due=16, **shifts)
    assert bound(shop, "makespan") == 168 + 16
    assert bound(shop, max_tardiness=1) == 168
    assert bound(make_instance([[8]] * 3, [1], due=16, **shifts), tardiness=1) == 24 + 48


def test_a_job_alone_waits_for_the_next_shift():
    """It is mixed by Tuesday at 10:00, and baked on Wednesday from midnight."""
    hours = ["08:00-16:00", "00:00-08:00"]
    shop = make_instance([[10, 3]], [1, 1], calendar=WEEK, time_unit="hour", hours=hours)
    assert bound(shop, "makespan") == 48 + 3


@pytest.mark.parametrize("rule", ["downtime", "breaks"])
def test_windows_take_capacity_from_a_stage(rule):
    shop = make_instance([[3]] * 6, [2], **{rule: {0: [[0, 6]], 1: [[3, 9]]}})
    assert bound(shop, "makespan") == 15


def test_downtime_ages_ahead_is_left_out():
    shifts = {"calendar": WEEK, "time_unit": "hour", "hours": "08:00-16:00"}
    shop = make_instance([[8]] * 2, [1], downtime=[[[8, 16], [1e9, 2e9]]], **shifts)
    assert bound(shop, "makespan") == 48 + 16


def test_a_model_without_weights_has_no_bound():
    class Own:
        def price(self, schedules):
            return schedules.completion.max(axis=1)

    assert lower_bound(Pricing(hfsbench.load("j10c5a2"), Own())) is None


@pytest.mark.slow
def test_the_bound_never_exceeds_a_known_makespan_and_reaches_most_of_carliers(public_data):
    reached = []
    for row in read_table("bounds"):
        is_classic = row["instance"].startswith(("carlier/", "fv_", "ta"))
        if not is_classic or row["rule"] or row["measure"] != "makespan":
            continue
        found = bound(hfsbench.load(row["instance"]), "makespan")
        assert found <= int(row["upper"]), row["instance"]
        reached += [found >= int(row["lower"])] * row["instance"].startswith("carlier/")
    assert np.mean(reached) > 0.95
