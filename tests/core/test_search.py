"""`Search` owns the budget, the randomness and the record, whatever an algorithm does."""

import json
import os
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest

from hfsbench import Budget, InputError, PluginError, Schedule, algorithm, load, solve


def run(body, instance="j10c5a2", cost=None, **budget):
    plugin = type("Probe", (), {"solve": lambda self, search: body(search)})
    return solve(instance, cost=cost, algo=plugin, budget=budget)


def draw(search, rows):
    return search.evaluate_keys(search.rng.random((rows, search.dimension)))


def test_a_budget_of_1010_uses_1010_and_later_rows_are_infinite():
    seen = []

    def body(search):
        while search.running:
            seen.extend(draw(search, 64))

    assert run(body, evaluations=1010).evaluations == 1010
    assert np.isfinite(seen).tolist() == [True] * 1010 + [False] * 14
    assert solve("j10c5a2", budget=Budget(evaluations=1010)).evaluations == 1010


def test_the_default_budget_also_backs_a_target():
    assert solve("j10c5a2", algo="random", budget={"target": 0}).evaluations == 50_000


def test_a_target_stops_the_run_in_the_call_that_reaches_it():
    result = solve("j10c5a2", algo="random", budget={"target": 2000})
    assert result.trace[-1].fitness <= 2000
    assert result.evaluations - next(e for e, _, f in result.trace if f <= 2000) < 64


@pytest.mark.parametrize("budget", [{"seconds": 0.05}, {"ms_per_operation": 1, "seconds": 9}])
def test_a_time_budget_is_used_and_then_ends_the_run(budget):
    assert solve("j10c5a2", budget=budget | {"evaluations": 10**6}).cpu_time >= 0.05
    assert solve("j10c5a2", budget={"seconds": 1e-9}).evaluations == 15


def test_each_call_is_an_iteration_unless_the_algorithm_counts_its_own():
    def calls(search):
        while search.running:
            draw(search, 2), draw(search, 2)

    def generations(search):
        assert all(np.isfinite(draw(search, 1)[0]) for _ in range(3)) or search.progress == 1
        for generation in search.iterations():
            assert search.progress == generation / 2
            draw(search, 2), draw(search, 2)

    assert run(calls, iterations=5).evaluations == 10
    assert run(generations, iterations=2).evaluations == 3 + 2 * 4


def test_an_algorithm_that_ignores_the_budget_is_ended():
    def body(search):
        while True:
            draw(search, 7)

    assert run(body, evaluations=20).evaluations == 20


def test_reserved_evaluations_pay_for_what_is_submitted():
    found = []

    def body(search):
        schedule = Schedule.from_sequences(search.instance, [range(6), [], range(6), []])
        found.extend([search.reserve(70), search.reserve(70), search.reserve(1)])
        found.append(search.submit(schedule))

    result = run(body, "chfs_example", "makespan", evaluations=100)
    assert found == [70, 30, 0, 75]
    assert (result.evaluations, result.encoding) == (100, "schedule")


def test_every_reservation_still_pays_once_the_budget_has_ended():
    found = []

    def body(search):
        schedule = Schedule.from_sequences(search.instance, [range(6), [], range(6), []])
        assert [search.reserve(3), search.reserve(3)] == [3, 1]  # as two threads would
        found.extend(search.submit(schedule) for _ in range(5))

    assert run(body, "chfs_example", "makespan", evaluations=4).evaluations == 4
    assert found == [75, 75, 75, 75, np.inf]


def test_the_trace_and_the_front_are_those_of_all_rows_seen():
    fitness, objectives = [], []

    def body(search):
        while search.running:
            fitness.extend(draw(search, 50))
            objectives.extend(map(tuple, search.objectives))

    result = run(body, "j15c5d1", "energy", evaluations=3000)
    best = np.minimum.accumulate(fitness)
    improvements = [(at + 1, best[at]) for at in np.flatnonzero(np.diff(best, prepend=np.inf))]
    assert [(point.evaluations, point.fitness) for point in result.trace] == improvements
    assert all(a.cpu_time <= b.cpu_time <= result.cpu_time for a, b in pairwise(result.trace))
    points = np.unique(objectives, axis=0)
    front = [tuple(p) for p in points if (points <= p).all(axis=1).sum() == 1]
    assert len(front) > 2
    assert [point.objectives for point in result.front] == front
    assert result.lowest == tuple(points.min(axis=0))


def test_a_huge_batch_is_cut_exactly_at_the_budget():
    def body(search):
        assert np.isfinite(draw(search, 30_000)).sum() == 25_001

    assert run(body, evaluations=25_001).iterations == 1


ORDER = [list(range(10))]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.evaluate_keys(np.zeros(50)), r"shape \(rows, 50\), not \(50,\)"),
        (lambda s: s.evaluate_keys(np.zeros((2, 49))), r"not \(2, 49\)"),
        (lambda s: s.evaluate_keys([[0] * 50, [0] * 49 + [np.nan]]), "Key 49 in row 1 .* NaN"),
        (lambda s: s.evaluate_keys([[0] * 50, [0]]), "differ in length"),
        (lambda s: s.evaluate_orders([[3, *range(1, 10)]]), "repeats job 3 and lacks job 0"),
        (lambda s: s.evaluate_orders([range(1, 11)]), "has job 10"),
        (lambda s: s.evaluate_orders([[2**32, *range(1, 10)]]), "has job 4294967296"),
        (lambda s: s.evaluate_orders(np.array(ORDER) + 0.5), "must hold integers"),
        (lambda s: s.evaluate_orders(ORDER, np.ones((1, 10, 5), int)), r"machines\[0, 0, 2\] is 1"),
        (lambda s: s.evaluate_orders(ORDER, np.full((1, 10, 5), 256)), "is 256"),
        (lambda s: s.evaluate_orders(ORDER, np.zeros((1, 5, 10), int)), "machines needs the shape"),
        (lambda s: s.submit(Schedule.from_sequences(s.instance, [[]] * 9)), "missing from stage"),
    ],
)
def test_a_malformed_candidate_is_named(call, message):
    with pytest.raises(PluginError, match=message):
        run(call)


def test_machines_are_ignored_where_the_job_skips():
    machines = np.zeros((1, 4, 5), int)
    machines[0, :, 2] = 99  # the first machine makes every job skip this stage
    result = run(lambda search: search.evaluate_orders([range(4)], machines), "operational_example")
    assert result.schedule.machine[:, 2].tolist() == [-1] * 4


def test_the_callers_keys_are_left_as_they_were():
    keys = np.full((1, 50), np.inf)
    assert run(lambda search: search.evaluate_keys(keys)).evaluations == 1
    assert np.isinf(keys).all()


def test_an_instance_cannot_be_changed_by_accident():
    with pytest.raises(ValueError, match="read-only"):
        load("j10c5a2").times[0, 0] = 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"algo": "abd"}, "Did you mean 'abc'"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"budget": Budget(evaluations=0)}, "budget.evaluations must be at least 1"),
        ({"budget": {"second": 1}}, "Did you mean 'seconds'"),
        ({"cost": "weighted"}, "Every weight"),
    ],
)
def test_a_wrong_setting_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        solve("j10c5a2", **settings)


def test_a_parameter_is_never_rounded_to_fit():
    with pytest.raises(InputError, match=r"population must be a whole number, not 10\.5"):
        algorithm("abc", population=10.5)


SCRIPT = """
import json, sys, hfsbench
result = hfsbench.solve("j10c5a2", seed=7, budget={"evaluations": 3000})
loaded = [name for name in ("hydra", "mlflow") if name in sys.modules]
print(json.dumps([result.fitness, result.schedule.start.tolist(), loaded]))
"""


@pytest.mark.slow
def test_a_seed_repeats_here_and_in_another_process_that_loads_no_framework():
    first, again, other = (
        solve("j10c5a2", seed=s, budget={"evaluations": 3000}) for s in (7, 7, 8)
    )
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT])
    assert json.loads(printed) == [first.fitness, first.schedule.start.tolist(), []]
    assert [point.fitness for point in first.trace] == [point.fitness for point in again.trace]
    assert first.fitness != other.fitness


@pytest.mark.slow
def test_compiling_is_no_part_of_the_cpu_time():
    """The clock is compared with itself around a compilation, so no speed is assumed."""
    from time import process_time

    import numba

    spent = []

    def body(search):
        before = process_time()
        numba.njit(lambda values: np.sort(values).sum())(np.ones(3))
        spent.append(process_time() - before)
        draw(search, 1)

    assert run(body).cpu_time < spent[0] / 2


@pytest.mark.slow
def test_a_function_compiles_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    script = tmp_path / "script.py"
    script.write_text("import hfsbench\nprint(hfsbench.compiled(lambda x: x + 1)(1))")
    environment = os.environ | {"HFSBENCH_CACHE": str(tmp_path / "file/cache")}
    assert subprocess.check_output([sys.executable, script], env=environment).strip() == b"2"
