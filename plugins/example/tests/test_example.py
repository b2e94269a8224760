from hfsbench_example.earliness import EarlinessTardiness
from hfsbench_example.setup_operator import SetupOperator
from hfsbench_example.swapper import Swapper

import hfsbench
from hfsbench.testing import check_algorithm, check_variant


def test_the_algorithm_keeps_the_contract():
    check_algorithm(Swapper)


def test_the_better_of_two_orders_is_found_and_priced_as_by_hand():
    """A then B: 2 early × 1 + 3 late × 5 = 17. B then A: 1 early × 2 + 4 late × 3 = 14."""
    extra = {"earliness_weight": [1, 2], "tardiness_weight": [3, 5]}
    shop = hfsbench.make_instance([[4], [6]], [1], due=[6, 7], extra=extra)
    budget = {"evaluations": 100}
    assert hfsbench.solve(shop, cost=EarlinessTardiness, algo=Swapper, budget=budget).fitness == 14


def test_the_variant_keeps_the_contract():
    check_variant(SetupOperator)


def test_one_operator_sets_two_machines_up_in_turn():
    """Two setups of 3, then 5 and 4 of work: 8 side by side, and 3 + 3 + 4 = 10 in turn."""
    setups = dict.fromkeys([0, 1], [[3, 3]] * 3)
    shop = hfsbench.make_instance([[5], [4]], [2], setups=setups)
    settings = {"cost": "makespan", "algo": Swapper, "budget": {"evaluations": 100}}
    assert hfsbench.solve(shop, variant=SetupOperator, **settings).fitness == 10
    side_by_side = hfsbench.solve(shop, variant=SetupOperator(operators=2), **settings)
    assert side_by_side.fitness == 8
    assert SetupOperator().check(side_by_side.schedule) == [
        "No operator is free at 0 to set up 'S1-2' for job 'J2'."
    ]
