"""The algorithms on orders choose speeds where a shop has them."""

from types import SimpleNamespace

import numpy as np
import pytest

import hfsbench
from hfsbench.operators import Genome

ECO = [{"name": "full", "time_factor": 1}, {"name": "eco", "time_factor": 2, "power_kw": 1}]
THREE = [*ECO, {"name": "fast", "time_factor": 0.5, "power_kw": 30}]
# Three stages: the first has three speeds, the second none, and the last two.
SHOP = hfsbench.make_instance(
    np.ones((6, 3)), [2, 1, 1], time_unit="hour", power_kw=10, speeds={0: THREE, 1: THREE, 3: ECO}
)


def genome(chooses_machines):
    rng = np.random.default_rng(0)
    return Genome(SimpleNamespace(instance=SHOP, rng=rng, chooses_machines=chooses_machines))


@pytest.mark.parametrize(
    "algo",
    ["ga", "ga_hasani", "ma", "hsa_ga_ls", "nsga2", "moead", "aco", ("abc", {"move": "any"})],
    ids=str,
)
def test_every_operation_comes_to_run_at_its_most_frugal_speed(algo):
    """By chance, that happens once in 6⁶ = 46,656 candidates."""
    algo = algo if isinstance(algo, str) else hfsbench.algorithm(algo[0], **algo[1])
    cost = hfsbench.cost_model("weighted", energy=1)
    result = hfsbench.solve(SHOP, algo=algo, cost=cost, budget={"evaluations": 4000})
    assert result.fitness == pytest.approx(6 * (2 + 10 + 2))


@pytest.mark.parametrize(("chooses_machines", "share"), [(False, 1 / 2), (True, 1 / 3)])
def test_a_neighbour_differs_in_its_order_a_machine_or_a_speed_at_even_odds(
    chooses_machines, share
):
    own = genome(chooses_machines)
    rows = own.draw(3000)
    differs = own.neighbours(rows, "swap") != rows
    order, machines, speeds = (part.sum(axis=1) for part in np.hsplit(differs, [6, -12]))
    assert (order / 2 + machines + speeds == 1).all()
    assert [order.mean() / 2, speeds.mean()] == pytest.approx([share, share], abs=0.03)


def test_speed_genes_keep_to_their_ranges_and_children_share_out_their_parents():
    own = genome(True)
    firsts, seconds = own.draw(200), own.change_speed(own.draw(200))
    assert firsts[:, -12:].max(axis=0).tolist() == seconds[:, -12:].max(0).tolist() == [2, 1] * 6
    one, other = (child[:, -12:] for child in own.cross(firsts, seconds))
    assert (one + other == firsts[:, -12:] + seconds[:, -12:]).all()
    assert (one != firsts[:, -12:]).any()
