"""The bundled search algorithms from start to end. The checker verifies every result."""

from dataclasses import dataclass

import numpy as np
import pytest
from shops import random_shop

import hfsbench
from hfsbench.parameters import parameters_of
from hfsbench.search.clock import Clock
from hfsbench_algorithms import ant_colony, hybrid_annealing

ON_KEYS = ["abc", "pso", "tpso", "sca", "aoa", "woa", "tlbo", "coa"]
ON_ORDERS = ["aco", "ga", "ga_hasani", "ga_mousavi", "ma", "hsa_ga_ls", "nsga2", "moead"]
every_algorithm = pytest.mark.parametrize("name", ON_KEYS + ON_ORDERS)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@dataclass
class ScaledMakespan:
    scale: float = 1.0
    offset: float = 0.0

    def price(self, schedules):
        return self.scale * schedules.completion.max(axis=1) + self.offset


def run(name, shop, cost=None, seed=0, **budget):
    return hfsbench.solve(shop, algo=name, cost=cost, seed=seed, budget=budget)


@every_algorithm
def test_every_cost_model_and_feature_of_the_shop_under_a_budget_that_ends_anywhere(name):
    costs = ["chfs", "operational", "bi_objective", "energy", "makespan"]
    costs += [hfsbench.cost_model("operational", makespan_cap=cap) for cap in (0, 25)]
    costs += [hfsbench.cost_model("bi_objective", weight=weight) for weight in (0, 1)]
    for seed in range(27):
        shop, budget = random_shop(seed, jobs=1 if seed % 7 == 0 else None), 1 + 17 * seed
        result = run(name, shop, costs[seed % len(costs)], seed, evaluations=budget)
        assert result.evaluations == budget


@every_algorithm
@pytest.mark.parametrize("offset", [-1e4, -120, -100])
def test_a_fitness_that_is_negative_or_crosses_or_reaches_zero(name, offset):
    shop = hfsbench.make_instance([[9, 40], [30, 20], [20, 30], [40, 1]], [1, 1])
    result = run(name, shop, ScaledMakespan(offset=offset), evaluations=600)
    assert result.fitness == 100 + offset  # by Johnson's rule: 9 + 20 + 30 + 40 + 1


@every_algorithm
def test_a_fitness_that_is_always_zero(name):
    assert run(name, "j10c5a2", ScaledMakespan(scale=0), evaluations=700).evaluations == 700


@every_algorithm
def test_one_seed_repeats_and_another_differs(name):
    def course(seed):
        trace = run(name, "j10c5a2", seed=seed, evaluations=600).trace
        return [(step.evaluations, step.fitness) for step in trace]

    assert course(1) == course(1) != course(2)


@pytest.mark.slow
@every_algorithm
def test_the_ends_of_every_tuning_range_and_the_least_population_run(name):
    shop = hfsbench.load("print_shop")
    for key, declared in parameters_of(type(hfsbench.algorithm(name))).items():
        least = [declared.range.low] if key == "population" else []
        for value in [*(declared.range.tune or []), *least]:
            algorithm = hfsbench.algorithm(name, **{key: value})
            assert run(algorithm, shop, iterations=3).iterations == 3


@pytest.mark.parametrize("name", ON_ORDERS)
def test_algorithms_on_orders_evolve_the_machines(name):
    """Three of the twelve jobs' cheap machines come by chance, and all twelve once in 4¹²."""
    rates = 1 + 9 * (np.arange(12)[:, None] % 4 != np.arange(4))
    shop = hfsbench.make_instance(np.ones((12, 4)), [4], rates=rates)
    floor = run("random", shop, "operational", evaluations=8000).fitness
    assert run(name, shop, "operational", evaluations=8000).fitness < floor


@pytest.mark.parametrize(("cap", "optimum"), [(None, 812), (53, 1102)])
def test_ga_hasani_finds_the_optima_of_its_papers_example(cap, optimum):
    """As in the paper: the best of ten runs of 150 generations."""
    cost = hfsbench.cost_model("operational", makespan_cap=cap)
    runs = [
        run("ga_hasani", "operational_example", cost, seed, iterations=150) for seed in range(10)
    ]
    assert min(result.fitness for result in runs) == pytest.approx(optimum)


@pytest.mark.parametrize(("cap", "points"), [(None, 6), (53, 3)])
@pytest.mark.parametrize("name", ["nsga2", "moead"])
def test_the_whole_front_of_the_operational_example_is_found(name, cap, points):
    front = [(45, 1242), (47, 1208), (51, 1102), (58, 1010), (61, 1008), (66, 812)]
    cost = hfsbench.cost_model("operational", makespan_cap=cap)
    result = run(name, "operational_example", cost, evaluations=5000)
    assert [each.objectives for each in result.front] == front[:points]


@pytest.mark.parametrize(
    ("name", "first", "each"),
    [("pso", 30, 30), ("tlbo", 30, 60), ("aco", 0, 30), ("ga_mousavi", 30, 27), ("ma", 30, 180)],
)
def test_what_an_iteration_costs(name, first, each):
    assert run(name, "j10c5a2", iterations=4).evaluations == first + 4 * each


def test_a_scout_flies_when_a_source_has_failed_limit_times():
    def evaluations(limit):
        colony = hfsbench.algorithm("abc", limit=limit)
        return run(colony, "j10c5a2", ScaledMakespan(scale=0), iterations=4).evaluations

    assert (evaluations(1), evaluations(1000)) == (15 + 4 * 31, 15 + 4 * 30)


def test_55_iterations_of_hsa_ga_ls_are_the_papers_run():
    annealing, breeding, swaps, insertions = 30 * (1 + 10 - 5), 27, 45, 18
    result = run("hsa_ga_ls", "j10c5a2", "bi_objective", iterations=55)
    assert result.evaluations == 30 + 55 * (annealing + breeding) + swaps + insertions


@pytest.mark.parametrize("budget", [{"evaluations": 5000}, {"evaluations": 5000, "iterations": 99}])
def test_hsa_ga_ls_closes_with_its_local_searches_before_the_budget_ends(budget, monkeypatch):
    spent, search_insertions = [], hybrid_annealing.search_insertions

    def noting(steering, start):
        best = search_insertions(steering, start)
        spent.append(steering.search.evaluations)
        return best

    monkeypatch.setattr(hybrid_annealing, "search_insertions", noting)
    run("hsa_ga_ls", "j10c5a2", **budget)
    assert 4700 < spent[0] < 5000


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("ga_mousavi", {"crossover_rate": 0.95}, "at most 1"),
        ("hsa_ga_ls", {"crossover_rate": 0, "mutation_rate": 0}, "at least one child"),
        ("hsa_ga_ls", {"final_temperature": 3}, "must not exceed"),
        ("aoa", {"moa_min": 0.95}, "must not exceed"),
        ("ga", {"crossover": "pmx"}, "one of 1px, opx, cx, obx, pbx"),
        ("tlbo", {"population": 1}, "at least 2"),
    ],
)
def test_impossible_parameters_are_refused(name, values, message):
    with pytest.raises(hfsbench.InputError, match=message):
        hfsbench.algorithm(name, **values)


def test_ants_find_the_same_when_their_trails_are_laid_in_blocks(monkeypatch):
    whole = run("aco", "j10c5a2", evaluations=3000)
    monkeypatch.setattr(ant_colony, "_TRAILS_PER_CALL", 30)
    in_blocks = run("aco", "j10c5a2", evaluations=3000)
    assert [each.fitness for each in in_blocks.trace] == [each.fitness for each in whole.trace]


@pytest.mark.parametrize(("blocks_in_time", "evaluations"), [(0, 1), (2, 30)])
def test_no_trail_is_laid_once_the_time_has_ended(monkeypatch, blocks_in_time, evaluations):
    laid = []
    monkeypatch.setattr(ant_colony, "_TRAILS_PER_CALL", 30)  # four blocks of ten jobs
    monkeypatch.setattr(ant_colony.AntColony, "lay", lambda *arguments: laid.append(1))
    monkeypatch.setattr(Clock, "read", lambda clock: 0.0 if len(laid) < blocks_in_time else 9.0)
    result = run("aco", "j10c5a2", "makespan", seconds=1)
    assert (len(laid), result.evaluations) == (blocks_in_time, evaluations)
