"""``nsga2`` and ``moead``: their steps by hand, and their fronts against enumeration."""

from itertools import permutations, product

import numpy as np
import pytest

import hfsbench
from hfsbench_algorithms import moead

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SPEEDS = [{"name": "full", "time_factor": 1}, {"name": "eco", "time_factor": 2, "power_kw": 1}]
TIMES = [[4, 6, 3], [2, 3, 7], [8, 5, 2], [3, 7, 5]]
SHOP = hfsbench.make_instance(
    TIMES, [2, 1], due=[9, 16, 12, 20], power_kw=[5, 3, 4], rates=[1, 4, 2], speeds={2: SPEEDS}
)


def enumerated_front(cost, objectives, cap):
    """Price all 24 × 16 × 16 candidates, and compare each with every other."""
    found = []

    class Everything:
        def solve(self, search):
            bits = np.array(list(product([0, 1], repeat=4)))
            machines, speeds = np.zeros((2, 256, 4, 2), int)
            machines[:, :, 0], speeds[:, :, 1] = bits.repeat(16, axis=0), np.tile(bits, (16, 1))
            for order in permutations(range(4)):
                search.evaluate_orders([order] * 256, machines, speeds=speeds)
                found.extend(search.objectives[search.makespans <= (cap or np.inf)].round(9))

    hfsbench.solve(SHOP, cost=cost, algo=Everything, objectives=objectives)
    points = np.unique(found, axis=0)
    return [point for point in points.tolist() if (points <= point).all(axis=1).sum() == 1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objectives", "cap"),
    [
        (["tardiness", "energy"], None),
        (["energy", "tardiness"], 26),
        (["makespan", "tardiness", "energy"], None),
        (["energy", "late_jobs", "operating_cost", "makespan", "flow_time"], 24),
    ],
)
def test_the_enumerated_front_is_found(objectives, cap):
    cost = hfsbench.cost_model("weighted", makespan=1, makespan_cap=cap)
    expected = enumerated_front(cost, objectives, cap)
    assert len(expected) > 3
    for algo in ("nsga2", "moead"):
        settings = {"objectives": objectives, "budget": {"evaluations": 20_000}}
        front = hfsbench.solve(SHOP, cost=cost, algo=algo, **settings).front
        assert sorted(np.round([each.objectives for each in front], 9).tolist()) == expected, algo


@pytest.mark.parametrize("algo", ["ig", "hsa_ga_ls", "ga_mousavi"])
def test_those_that_steer_by_the_default_objectives_take_others(algo):
    objectives, budget = ["late_jobs", "flow_time", "makespan"], {"evaluations": 400}
    result = hfsbench.solve(
        "j10c5a2", cost="bi_objective", algo=algo, objectives=objectives, budget=budget
    )
    assert result.objectives == tuple(result.terms[name] for name in objectives)


def test_the_lattice_and_its_neighbourhoods():
    assert [len(moead.simplex_lattice(count, 100)) for count in (2, 3, 4, 5)] == [100, 91, 84, 70]
    assert moead.simplex_lattice(3, 2).tolist() == [[0, 0, 1], [0, 1, 0], [1, 0, 0]]
    lattice = moead.simplex_lattice(2, 4)
    assert lattice.tolist() == [[0, 3], [1, 2], [2, 1], [3, 0]]
    assert moead.nearest(lattice, 3).tolist() == [[0, 1, 2], [1, 0, 2], [2, 1, 3], [3, 2, 1]]


def test_a_child_replaces_the_neighbours_that_it_matches_or_beats():
    """The solutions have the distances 0.25, 0.25 and 0.25; the children are the last three."""
    weights = np.array([[0.25, 0.75], [0.5, 0.5], [0.75, 0.25]])
    scaled = np.array([[1, 0], [0.5, 0.5], [0, 1], [0.3, 0.4], [1, 1], [0.5, 0.125]])
    neighbourhoods = np.array([[0, 1], [1, 0], [2, 1]])

    def kept(excess):
        return moead.update_neighbours(scaled, np.array(excess, float), weights, neighbourhoods)

    assert kept([0, 0, 0, 0, 0, 0]).tolist() == [0, 3, 2]
    assert kept([0, 0, 0, 1, 0, 0]).tolist() == [0, 5, 2]
    assert kept([2, 0, 0, 1, 0, 1]).tolist() == [4, 1, 2]


def test_objectives_are_scaled_between_the_ideal_and_the_worst_feasible():
    objectives = np.array([[10.0, 7], [30, 7], [90, 9]])
    scaled = moead.normalise(objectives, np.array([0, 0, 1]), np.array([10, 7]))
    assert scaled.tolist() == [[0, 0], [1, 0], [4, 2]]
