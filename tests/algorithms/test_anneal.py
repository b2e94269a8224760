"""`anneal` and its moves, against the checker, enumeration and `cpsat`."""

import numpy as np
import pytest
from shops import REGULAR, random_shop

from hfsbench import Weights, cost_model, make_instance, solve
from hfsbench.costs.pricing import Pricing
from hfsbench.verify.checker import evaluate_schedule
from hfsbench.verify.rules import broken_rules
from hfsbench_algorithms.anneal import plan_annealing, plans, sweep
from hfsbench_algorithms.anneal.cooling_schedule import Scales, draw_variation
from hfsbench_algorithms.anneal.draws import new_stream
from hfsbench_algorithms.anneal.tables import lay_out, service_cost

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("instance", "cost", "first_in_first_out"),
    [
        ("operational_example", "operational", 812),
        ("operational_example", cost_model("operational", makespan_cap=53), 1102),
        ("chfs_example", "chfs", 342.149892),
        ("print_shop", "makespan", 127.5),
        ("print_shop", "chfs", 453.197917),
        ("print_shop", "bi_objective", 71.25),
    ],
)
def test_anneal_is_as_good_as_enumeration_on_the_examples(instance, cost, first_in_first_out):
    assert solve(instance, cost=cost, algo="anneal").fitness <= first_in_first_out + 1e-6


def test_anneal_lets_jobs_overtake_unless_told_not_to():
    """With one order these two jobs need 14; passing each other after stage 2 they need 12."""
    shop = make_instance([[4, 1, 1, 4], [1, 4, 4, 1]], [1] * 4)
    assert solve(shop, algo="anneal").fitness == 12
    assert solve(shop, algo="anneal", sequencing="permutation").fitness == 14


@pytest.mark.parametrize("seed", range(40))
def test_a_sweep_keeps_the_schedule_valid_and_knows_its_makespan(seed):
    shop = random_shop(seed, jobs=12, plain=seed % 4 == 0)
    if shop.has_machine_skips or shop.has_setups:
        shop = make_instance(shop.times, shop.machine_counts, release=shop.release)
    layout = sweep.lay_out(shop)
    state = sweep.from_schedule(layout, solve(shop, cost="makespan", algo="spt").schedule)
    best, makespans = sweep.clone(state), np.array([0, 2**62])
    stream = new_stream(np.random.default_rng(seed))
    for _ in range(5):
        sweep.anneal_sequences(
            layout, state, best, makespans, stream, 3, 2.0 * shop.ticks_per_unit, 5, 0.1
        )
        now, kept = (sweep.to_schedule(shop, layout, each) for each in (state, best))
        assert [*broken_rules(now), *broken_rules(kept)] == []
        assert [now.completion.max(), kept.completion.max()] == makespans.tolist()


@pytest.mark.parametrize("seed", range(120))
def test_a_cooling_keeps_the_plan_valid_and_prices_it_as_the_checker_does(seed):
    shop, rng = random_shop(seed, jobs=1 + seed % 14), np.random.default_rng(seed)
    prices = {name: rng.random() * rng.integers(2) for name in REGULAR}
    prices[REGULAR[seed % len(REGULAR)]] = 1.0
    rounding = ["up", "nearest", "none"][seed % 3]
    model = cost_model("weighted", **prices, maintenance_rounding=rounding)
    tables, pricing = lay_out(shop, model.weights(shop)), Pricing(shop, model)
    start = solve(shop, cost=model, algo="spt")
    run, variant = (
        plan_annealing.new_plan_run(start.schedule, new_stream(rng)),
        draw_variation(seed, 0, shop.n_machines, rng),
    )
    for share in np.linspace(0, 1, 5):
        cooling = Scales(shop, tables).state_at(variant, share, 1.0, 1)
        plan_annealing.anneal_steps(tables, run, cooling, cooling, 27)
        now, best = (plans.to_schedule(shop, each) for each in (run.plan, run.best))
        assert list(broken_rules(now)) == []
        assert run.least[1] == pytest.approx(evaluate_schedule(best, pricing).fitness)
        assert run.least[1] <= min(start.fitness, evaluate_schedule(now, pricing).fitness) + 1e-6


@pytest.mark.parametrize(
    ("load", "softness", "cost"),
    [(0, 0.5, 0), (10, 0, 60), (11, 0, 120), (15, 1, 90), (15, 0.5, 100), (20, 0.5, 120)],
)
def test_soft_services_by_hand(load, softness, cost):
    """A service costs 60 every 10. Half into one, at half softness, ½ ÷ (½ + ¼) of it is felt."""
    shop = make_instance([[1]], [1], maintenance_interval=[10], maintenance_cost=[60])
    tables = lay_out(shop, Weights(maintenance=1))
    assert service_cost(tables, 0, load, softness) == pytest.approx(cost)


@pytest.mark.parametrize("cost", ["makespan", "chfs", "operational", "bi_objective", "energy"])
def test_anneal_repeats_under_a_budget_in_evaluations(cost):
    shop, budget = random_shop(7, jobs=15, stages=4), {"evaluations": 20_000}
    one, two = (solve(shop, cost=cost, algo="anneal", seed=3, budget=budget) for _ in range(2))
    assert one.schedule.sequences() == two.schedule.sequences()
    assert one.evaluations == two.evaluations <= 20_000


@pytest.mark.parametrize("cost", ["makespan", "chfs", "operational", "bi_objective", "energy"])
def test_anneal_matches_cpsat_on_tiny_shops_with_every_feature(cost):
    pytest.importorskip("ortools")
    for seed in range(12):
        shop = random_shop(seed, jobs=4)
        exact = solve(shop, cost=cost, algo="cpsat")
        budget = {"evaluations": 300_000, "target": exact.fitness}
        assert solve(shop, cost=cost, algo="anneal", budget=budget).fitness == pytest.approx(
            exact.fitness
        )
