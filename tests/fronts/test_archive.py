"""The front's limit, and what a cost model's named values do."""

import numpy as np
import pytest

import hfsbench
from hfsbench.costs.pricing import Pricing
from hfsbench.search.archive import SolutionArchive, front_limits
from hfsbench.search.result import Solution

SHOP = hfsbench.load("j10c5a2")
NO_DUE_DATES = hfsbench.make_instance([[3], [5]], [1])


def archive_of(points, fitness):
    names = ["tardiness", "energy", "flow_time"][: points.shape[1]]
    archive = SolutionArchive(Pricing(SHOP, hfsbench.cost_model("chfs"), objectives=names))
    for point, own in zip(points.tolist(), fitness, strict=True):
        archive.add(Solution(own, tuple(point)), 0, 1, 0)
        assert len(archive.solutions) <= 1000
    return archive


def test_a_thinned_front_keeps_its_ends_its_spread_and_the_fittest():
    """Points crowd at one end of a line, on which 200 even ones would be 1 ÷ 199 apart."""
    x = np.random.default_rng(0).random(2500) ** 3
    archive = archive_of(np.column_stack([x, 1000 * (1 - x)]), range(2500))
    kept = np.array([each.objectives[0] for each in archive.final_front()])
    assert len(kept) == 200
    assert {x.min(), x.max(), x[0]} <= set(kept)
    assert 0 < np.diff(kept).min() <= np.diff(kept).max() < 2 / 199
    assert archive.lowest == (x.min(), 1000 * (1 - x.max()))


def test_after_thinning_new_points_still_drop_just_those_that_they_dominate():
    points = np.random.default_rng(0).dirichlet(np.ones(3), 1200)
    archive = archive_of(points, np.ones(1200))
    before = {each.objectives for each in archive.solutions}
    archive.add(Solution(2, (0.2, 0.2, 0.2)), 0, 1, 0)
    survivors = {point for point in before if min(point) < 0.2}
    assert {each.objectives for each in archive.solutions} == {*survivors, (0.2, 0.2, 0.2)}


def test_the_limits_fall_in_a_large_shop():
    large = hfsbench.make_instance(np.ones((5000, 10)), [1] * 10)
    assert (front_limits(SHOP), front_limits(large)) == ((1000, 200), (40, 20))


def test_a_candidate_without_a_way_stays_off_the_front():
    assert archive_of(np.ones((1, 2)), [1]).next_to_keep(np.full((4, 1), np.inf), 0) == -1


def returning(**values):
    class Named:
        def price(self, schedules):
            return {name: value(schedules.completion) for name, value in values.items()}

    return Named


def first(completion):
    return completion[:, 0]


def second(completion):
    return completion[:, 1]


@pytest.mark.parametrize("name", ["rush", "setup_time", "late_jobs"])
def test_named_values_are_terms_and_objectives_and_win_over_newer_measures(name):
    """Two jobs of 3 and 5 on one machine end at (3, 8) or at (8, 5)."""
    cost = returning(fitness=second, **{name: first})
    settings = {"objectives": [name, "fitness"], "budget": {"evaluations": 20}}
    result = hfsbench.solve(NO_DUE_DATES, cost=cost, algo="random", **settings)
    assert [each.objectives for each in result.front] == [(3, 8), (8, 5)]
    assert (result.fitness, result.terms[name], result.terms["makespan"]) == (5, 8, 8)
    assert "fitness" not in result.terms


@pytest.mark.parametrize(
    ("values", "objective", "message"),
    [
        ({"rush": first}, "flow_time", "without 'fitness'"),
        ({"fitness": first, "energy": first}, "flow_time", "'energy', which is a measure"),
        ({"fitness": first, "a,b": first}, "flow_time", "named a value 'a,b'"),
        ({"fitness": first, "rush": np.sum}, "rush", "schedules in 'rush'"),
        ({"fitness": first, "rush": first}, "rash", "Did you mean 'rush'"),
        ({"fitness": first}, "late_jobs", "late_jobs needs 'due'"),
        ({"fitness": first}, "energy", "energy needs 'power_kw'"),
        ({"fitness": first, "order": first}, "order", "cannot be called 'order'"),
    ],
)
def test_a_wrong_value_or_objective_is_named(values, objective, message):
    with pytest.raises(hfsbench.HfsbenchError, match=message):
        hfsbench.solve(NO_DUE_DATES, cost=returning(**values), objectives=["makespan", objective])


@pytest.mark.parametrize(
    ("objectives", "message"),
    [
        ("makespan", "must be a list"),
        (["energy", "energy"], "given twice"),
        (list("abcdef"), "at most 5"),
        (["makespan", "labour"], "price of busy_time"),
        (["makespan", "energy_cost"], "needs a 'tariff'"),
    ],
)
def test_a_wrong_list_is_refused(objectives, message):
    with pytest.raises(hfsbench.InputError, match=message):
        hfsbench.solve(SHOP, objectives=objectives)


@pytest.mark.parametrize(
    ("cost", "objective", "matters"),
    [("makespan", "energy", True), ("chfs", "tardiness", False), ("chfs", "fitness", True)],
)
def test_machines_are_chosen_where_an_objective_depends_on_them(cost, objective, matters):
    pricing = Pricing(SHOP, hfsbench.cost_model(cost), objectives=["makespan", objective])
    assert pricing.machines_matter() == matters
