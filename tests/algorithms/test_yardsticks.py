"""The constructive rules, `ig` and `anneal`, against known figures."""

import numpy as np
import pytest

from hfsbench import Budget, cost_model, load, make_instance, solve
from hfsbench.records.record import make_record
from hfsbench.search.execute import execute
from hfsbench.search.registry import ALGORITHMS, COSTS, resolve
from hfsbench.search.task import RunSettings, Task, make_problem
from hfsbench_algorithms import iterated_greedy
from hfsbench_algorithms.iterated_greedy import is_accepted

TWO_MACHINES = make_instance([[5, 2], [1, 6], [4, 4], [3, 2]], [1, 1], due=[9, np.nan, 20, 3])


@pytest.mark.parametrize(("algo", "order"), [("spt", [3, 0, 1, 2]), ("edd", [3, 0, 2, 1])])
def test_a_rule_sorts_the_jobs(algo, order):
    result = solve(TWO_MACHINES, cost="makespan", algo=algo)
    assert (result.schedule.sequences()[0], result.evaluations) == (order, 1)


@pytest.mark.parametrize(
    ("algo", "due", "reason"),
    [
        ("edd", np.nan, "no job has a due date"),
        ("edd", 7, "all jobs have the same due date"),
        ("spt", [3, 2, 1], "all jobs have the same total time"),
    ],
)
def test_a_rule_says_when_it_has_nothing_to_sort_by(algo, due, reason):
    shop = make_instance([[5, 2], [1, 6], [4, 3]], [1, 1], due=due)
    with pytest.warns(UserWarning, match=f"{algo} kept the jobs .* own order, as {reason}"):
        result = solve(shop, cost="makespan", algo=algo)
    assert (result.schedule.sequences()[0], result.fitness) == ([0, 1, 2], 16)


@pytest.mark.parametrize(("instance", "notes"), [("ta001", 1), ("j10c5a2", 0)])
def test_the_record_of_edd_notes_a_shop_without_due_dates(instance, notes):
    problem = make_problem(load(instance), *resolve(COSTS, "makespan"))
    task = Task(problem, *resolve(ALGORITHMS, "edd"), Budget(), RunSettings())
    record = make_record(task, execute(task), "finished")
    assert sum("no job has a due date" in note for note in record["notes"]) == notes


@pytest.mark.parametrize("instance", ["j10c5c1", "hasani_1"])  # of the second, all jobs are removed
def test_ig_has_the_encoding_of_its_rivals_wherever_its_budget_ends(instance):
    ends = [{"evaluations": count} for count in range(200, 400, 7)]
    runs = [solve(instance, cost="makespan", algo="ig", budget=each) for each in ends]
    assert {each.encoding for each in runs} == {"order"}


def test_neh_by_hand():
    """By total time J3 J1 J2 J4: J3 J1 (11), then J2 J3 J1 (13), then J4 at its first best."""
    result = solve(TWO_MACHINES, cost="makespan", algo="neh")
    assert (result.schedule.sequences()[0], result.fitness) == ([1, 3, 2, 0], 15)
    assert result.evaluations == 1 + 2 + 3 + 4


def test_neh_gives_its_published_makespan_on_ta001():
    assert solve("ta001", algo="neh").fitness == 1286


def test_neh_appends_the_rest_when_the_budget_ends():
    result = solve(TWO_MACHINES, cost="makespan", algo="neh", budget={"evaluations": 3})
    assert result.schedule.sequences()[0] == [2, 0, 1, 3]


def test_igs_temperature_and_acceptance_by_hand(monkeypatch):
    """The times sum to 27, so T = 0.4 × 27 ÷ (10 × 4 × 2); a step of T passes with chance 0.368."""
    temperatures = []

    def noting(worsening, temperature, draw):
        temperatures.append(temperature)
        return True

    monkeypatch.setattr(iterated_greedy, "is_accepted", noting)
    for cost in ("makespan", cost_model("weighted", makespan=10)):
        solve(TWO_MACHINES, cost=cost, algo="ig", budget={"iterations": 1})
    assert temperatures == pytest.approx([0.135, 1.35])
    assert [is_accepted(0.135, 0.135, draw) for draw in (0.36, 0.37)] == [True, False]
    assert [is_accepted(worsening, 0, 0.5) for worsening in (0, 1e-9)] == [True, False]


@pytest.mark.parametrize("algo", ["ig", "anneal"])
def test_the_search_stops_at_the_lower_bound(algo):
    result = solve(TWO_MACHINES, cost="makespan", algo=algo)
    assert (result.fitness, result.gap) == (15, 0)
    assert result.evaluations < 1000


@pytest.mark.parametrize("algo", ["ig", "anneal"])
def test_the_optimum_of_ta001(algo):
    budget = {"evaluations": 300_000, "target": 1278}
    assert solve("ta001", algo=algo, budget=budget).fitness == 1278
