import _thread
import signal
import sys
import threading

import numpy as np
import pytest
from exact.enumeration import all_sequences, models_and_optima, tiny_shops

import hfsbench
from hfsbench import InputError, Schedule, Unsupported, cost_model, make_instance, solve
from hfsbench.costs.pricing import Pricing
from hfsbench.verify.bounds import lower_bound
from hfsbench_algorithms.cpsat import CpSat

pytestmark = pytest.mark.slow

solving = pytest.importorskip("hfsbench_algorithms.cpsat.solving", reason="it needs OR-Tools")

PLENTY = {"evaluations": 1_000_000}


def check_against_enumeration(shop, schedules):
    for model, optimum, is_feasible in models_and_optima(shop, schedules):
        result = solve(shop, cost=model, algo=CpSat)
        assert result.fitness == pytest.approx(optimum, rel=1e-9), (shop, model)
        assert result.feasible == is_feasible
        if is_feasible:
            assert (result.solver_status, result.gap) == ("optimal", 0), (shop, model)
        else:
            assert result.solver_status == "infeasible: no schedule meets the cap"
        decoded = solve(shop, cost=model, algo="random", budget={"evaluations": 256})
        assert lower_bound(Pricing(shop, model)) <= result.fitness * (1 + 1e-9)
        assert result.fitness <= decoded.fitness * (1 + 1e-9)


def test_the_optimum_equals_enumeration_and_lies_between_bound_and_candidates(unaided):
    for shop, schedules in tiny_shops(35, most_schedules=300):
        check_against_enumeration(shop, schedules)


@pytest.mark.parametrize("anticipatory", [False, True])
def test_equal_machines_with_setups_share_their_jobs_or_stay_unused(unaided, anticipatory):
    rng = np.random.default_rng(1)
    setups = rng.integers(0, 9, (4, 3))
    shop = make_instance(
        rng.integers(1, 6, (3, 2))[:, [0, 1, 1, 1]] * [1, 4, 4, 1],
        [1, 3],
        release=[0, 3, 1],
        due=[5, 12, 20],
        setups={1: setups, 2: setups},
        anticipatory_setups=anticipatory,
        power_kw=[1, 0.2, 0.2, 3],
        rates=[1, 2, 2, 7],
        maintenance_interval=10,
        maintenance_cost=[1, 0, 0, 4],
    )
    schedules = [Schedule.from_sequences(shop, each) for each in all_sequences(shop)]
    check_against_enumeration(shop, schedules)


@pytest.mark.parametrize(
    ("name", "model", "optimum"),
    [
        ("operational_example", cost_model("operational"), 812),
        ("operational_example", cost_model("operational", makespan_cap=53), 1102),
        ("chfs_example", cost_model("chfs"), 342.149892),
        ("chfs_example", cost_model("chfs", maintenance_rounding="nearest"), 19.713725),
    ],
)
def test_it_proves_the_optima_of_the_examples(name, model, optimum):
    result = solve(name, cost=model, algo=CpSat)
    assert result.fitness == pytest.approx(optimum, abs=1e-6)
    assert result.solver_status == "optimal"


@pytest.mark.parametrize(
    ("name", "optimum"),
    {
        "carlier/j10c5a2": 88,
        "carlier/j10c5b1": 130,
        "carlier/j10c5c1": 68,
        "carlier/j10c5d2": 73,
        "carlier/j10c10c2": 116,
        "fv_small/instancia_10_5_1": 408,
        "fv_small/instancia_10_15_3": 1091,
    }.items(),
)
def test_it_proves_the_known_optima_of_public_instances(public_data, name, optimum):
    result = solve(name, cost="makespan", algo=CpSat, budget=PLENTY)
    assert (result.fitness, result.lower_bound) == (optimum, optimum)
    assert result.solver_status == "optimal"


def test_it_lets_jobs_overtake():
    """With one order on all four machines the best is 14."""
    result = solve(make_instance([[1, 4, 4, 1], [4, 1, 1, 4]], [1] * 4), algo=CpSat)
    assert (result.fitness, result.solver_status) == (12, "optimal")


@pytest.mark.parametrize(("budget", "workers"), [({"evaluations": 300}, 1), ({"iterations": 3}, 2)])
def test_a_run_that_its_work_limit_ends_repeats(budget, workers):
    first, second = (solve("j10c5c1", algo=CpSat(workers), budget=budget) for _ in range(2))
    assert first.solver_status == "feasible"
    assert first.evaluations == second.evaluations <= 300
    assert first.lower_bound == second.lower_bound < first.fitness
    assert first.schedule.sequences() == second.schedule.sequences()


def test_it_stops_at_a_target(unaided):
    start = solve("j10c5c1", algo=CpSat, budget={"evaluations": 1})
    assert start.solver_status == "feasible: not solved, as the budget had ended"
    result = solve("j10c5c1", algo=CpSat, budget=PLENTY | {"target": 0.9 * start.fitness})
    assert result.trace[-1].fitness <= 0.9 * start.fitness < result.trace[-2].fitness
    assert result.solver_status == "feasible"


@pytest.mark.parametrize(("cap", "cost"), [(None, 812), (53, 1102)])
def test_the_schedule_that_reaches_a_target_is_returned(unaided, cap, cost):
    model = cost_model("operational", makespan_cap=cap)
    result = solve("operational_example", cost=model, algo=CpSat, budget={"target": cost})
    assert result.fitness <= cost


def test_a_model_that_is_too_large_leaves_the_start_and_says_so(monkeypatch):
    monkeypatch.setattr(solving, "MOST_VARIABLES", 100)
    result = solve("j10c5c1", algo=CpSat)
    assert result.feasible
    assert result.solver_status.endswith("variables exceed 100")


@pytest.mark.parametrize(("cap", "status"), [(9, "infeasible"), (10, "unknown")])
def test_the_quick_bound_rules_out_a_cap_where_the_solver_cannot_run(monkeypatch, cap, status):
    """The bound on the makespan is 10, and the optimum 12."""
    monkeypatch.setattr(solving, "MOST_VARIABLES", 1)
    shop = make_instance([[6], [6], [8]], [2], rates=1)
    result = solve(shop, cost=cost_model("operational", makespan_cap=cap), algo=CpSat)
    assert result.solver_status.startswith(status)


def test_ctrl_c_stops_the_solver(unaided, monkeypatch, request):
    # A shell makes its background jobs ignore Ctrl-C, and the solver would then run to the end.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))

    def interrupt(*_):
        monkeypatch.undo()
        _thread.interrupt_main()

    threads = threading.active_count()
    monkeypatch.setattr(hfsbench.Search, "submit", interrupt)
    with pytest.raises(KeyboardInterrupt):
        solve("mousavi", cost="bi_objective", algo=CpSat, budget=PLENTY)
    assert threading.active_count() == threads


def test_it_declines_what_it_cannot_model():
    class Own:
        def price(self, schedules):
            return schedules.completion.max(axis=1)

    with pytest.raises(Unsupported, match="needs weights"):
        solve("j10c5a2", cost=Own, algo=CpSat)
    with pytest.raises(Unsupported, match="permutation"):
        solve("j10c5a2", algo=CpSat, sequencing="permutation")


def test_without_ortools_one_message_gives_the_command(monkeypatch, cli):
    monkeypatch.setitem(sys.modules, "ortools.sat.python.cp_model", None)
    with pytest.raises(InputError, match=r"OR-Tools is not installed.*pip install ") as error:
        solve("j10c5a2", algo=CpSat)
    assert '"hfsbench[cpsat]"' not in str(error.value)
    assert cli("list", "algorithms").status == 0
