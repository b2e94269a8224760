"""Job weights and the table of measures, on a shop that is worked by hand."""

import dataclasses

import numpy as np
import pytest

from hfsbench import InputError, Schedule, Weights, cost_model, make_instance, solve
from hfsbench.costs.measures import MEASURES
from hfsbench.costs.pricing import Pricing
from hfsbench.errors import CheckError
from hfsbench.parameters import values_of
from hfsbench.shop.fields import FIELDS
from hfsbench.verify.bounds import lower_bound
from hfsbench.verify.bounds.completion import CompletionBounds
from hfsbench.verify.bounds.relaxation import Relaxation
from hfsbench.verify.checker import evaluate_schedule

# By due date, the first stage runs 1-4, 6-8 and 8.5-12.5, and the second 4-6, 8-11 and 12.5-13.5.
# The jobs are late by 1, 0 and 1.5.
SHOP = make_instance(
    [[3, 2], [2, 3], [4, 1]],
    [1, 1],
    due=[5, 11, 12],
    weight=[4, 9, 0.5],
    setups={0: [[0, 2, 7], [7, 0, 0.5], [7, 7, 0], [1, 7, 7]]},
)
BY_HAND = {"tardiness": 4.75, "late_jobs": 2, "max_tardiness": 1.5, "setup_time": 3.5}


@dataclasses.dataclass
class Fixed:
    given: Weights

    def weights(self, instance):
        return self.given


@pytest.mark.parametrize(("name", "value"), BY_HAND.items())
def test_each_measure_is_a_fitness_a_second_objective_and_a_term(name, value):
    result = solve(SHOP, algo="edd", cost=cost_model("weighted", **{name: 2}, second=name))
    assert (result.fitness, result.objectives) == (2 * value, (13.5, value))
    assert BY_HAND.items() <= result.terms.items()


def test_the_weight_counts_in_every_cost_model():
    assert solve(SHOP, algo="edd", cost="bi_objective").fitness == (13.5 + 4.75) / 2


def test_a_term_keeps_the_name_of_a_later_measure_and_wins_over_it():
    weights = Weights(makespan=2, terms={"late_jobs": "makespan"}, second="late_jobs")
    result = solve(SHOP, algo="edd", cost=Fixed(weights))
    assert (result.terms["late_jobs"], result.objectives) == (27, (13.5, 2))
    with pytest.raises(InputError, match="has the name of a measure"):
        Weights(makespan=1, terms={"tardiness": "makespan"})


def test_a_model_that_needs_an_extra_field_called_weight_still_gets_that():
    class Own:
        needs = ("weight",)

        def price(self, schedules):
            return schedules.completion @ schedules.instance.extra["weight"]

    shop = make_instance([[2], [3]], [1], extra={"weight": [10, 1]})
    assert solve(shop, algo="spt", cost=Own()).fitness == 25
    with pytest.raises(InputError, match="the extra field 'weight'"):
        solve(SHOP, algo="spt", cost=Own())


def test_a_later_measure_is_no_part_of_a_stored_config_until_it_has_a_weight():
    """These keys are hashed into the names of run folders, and decide which runs pool."""
    released = ["makespan", "tardiness", "flow_time", "busy_time", "energy", "maintenance"]
    released += ["operating_cost", "second", "makespan_cap", "maintenance_rounding"]
    assert list(values_of(cost_model("weighted", makespan=1, late_jobs=0))) == released
    assert values_of(cost_model("weighted", late_jobs=3))["late_jobs"] == 3


def test_missing_due_dates_are_named_once():
    cost = cost_model("weighted", late_jobs=1, max_tardiness=1)
    with pytest.raises(InputError, match="needs 'due', which"):
        solve(make_instance([[1]], [1]), cost=cost)


def test_the_bounds_on_one_machine():
    """Alone, only the first job is late, by 1; together they end at 2, 5 and 9 at best."""
    shop = make_instance([[4], [2], [3]], [1], due=[3, 3, 3], weight=[5, 2, 3])

    def bound(name):
        return lower_bound(Pricing(shop, cost_model("weighted", **{name: 1})))

    assert CompletionBounds(Relaxation(shop)).tardiness() == 5 * 1 + 2 * (0 + 2 + 6 - 1)
    assert bound("tardiness") == 5 * 1 + 2 * 3 + 3 * 6  # the optimum, in the jobs' own order
    assert (bound("late_jobs"), bound("max_tardiness"), bound("setup_time")) == (2, 6, 0)


def test_only_one_job_gets_the_initial_setup_in_the_bound():
    shop = make_instance([[2], [3], [4]], [1], setups={0: [[5] * 3] * 3 + [[1] * 3]})
    assert lower_bound(Pricing(shop, cost_model("weighted", setup_time=1))) == 11


@pytest.mark.parametrize("name", BY_HAND)
def test_the_penalty_for_missing_a_cap_exceeds_the_cost_of_any_schedule_within_it(name):
    pricing = Pricing(SHOP, cost_model("weighted", **{name: 1}, makespan_cap=33))
    backwards = evaluate_schedule(Schedule.from_sequences(SHOP, [[2, 1, 0]] * 2), pricing)
    assert backwards.feasible
    assert 0 < backwards.fitness <= pricing.ceiling


def test_candidates_choose_machines_where_their_setups_differ():
    shop = make_instance([[1], [1]], [2], setups={0: np.ones((3, 2))})
    result = solve(shop, algo="random", cost=cost_model("weighted", setup_time=1))
    assert (result.encoding, result.fitness) == ("machines", 0)


def test_every_field_is_a_rule_or_belongs_to_a_measure():
    """Any other would be silently ignored by everything that declares its features."""
    named = {name for measure in MEASURES.values() for name in (*measure.needs, *measure.uses)}
    assert named - {"tariff", "idle_period"} == {
        name for name, field in FIELDS.items() if not field.is_rule
    }


def test_a_price_that_depends_on_its_batch_is_blamed_on_the_cost_model():
    class Relative:
        def price(self, schedules):
            return schedules.completion.max(axis=1) - len(schedules.completion)

    with pytest.raises(CheckError, match="cost model 'Relative' gave one schedule the fitness"):
        solve(SHOP, algo="random", cost=Relative(), budget={"evaluations": 20})
