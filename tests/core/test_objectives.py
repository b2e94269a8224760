"""Any number of objectives, from the decoders to the run folder."""

import numpy as np
import pytest

from hfsbench import Budget, InputError, cost_model, load
from hfsbench.records.folder import write_run
from hfsbench.records.pooling import pool_metrics
from hfsbench.records.record import make_record
from hfsbench.search.execute import execute
from hfsbench.search.registry import ALGORITHMS, COSTS, resolve
from hfsbench.search.task import RunSettings, Task, make_problem

SHOP = load("j10c5a2")


class Squares:
    def price(self, schedules):
        return (schedules.completion**2).sum(axis=1)


def make_task(cost, objectives, seen):
    class Sampler:
        def solve(self, search):
            search.evaluate_keys(search.rng.random((300, search.dimension)))
            seen.extend(search.objectives.tolist())
            search.submit(search.best_schedule)
            seen.extend(search.objectives.tolist())

    problem = make_problem(SHOP, *resolve(COSTS, cost), objectives)
    return Task(problem, *resolve(ALGORITHMS, Sampler), Budget(), RunSettings())


@pytest.mark.parametrize("cost", ["chfs", Squares])
@pytest.mark.parametrize(
    "objectives",
    [
        ("makespan", "tardiness", "energy"),
        ("late_jobs", "flow_time"),
        ("max_tardiness", "fitness", "makespan", "maintenance", "busy_time"),
    ],
)
def test_the_front_is_that_of_all_rows_seen_and_is_stored_whole(cost, objectives, tmp_path):
    seen = []
    task = make_task(cost, objectives, seen)
    result = execute(task)
    points = np.unique(np.round(seen, 8), axis=0)
    front = [point for point in points if (points <= point).all(axis=1).sum() == 1]
    np.testing.assert_allclose([each.objectives for each in result.front], front)
    assert result.lowest == pytest.approx(points.min(axis=0))
    terms = result.terms | {"fitness": result.fitness}
    assert result.objectives == pytest.approx([terms[name] for name in objectives])

    run = write_run(tmp_path, make_record(task, result, "finished"), result)
    np.testing.assert_allclose(run.front(), front)
    assert (tmp_path / "front.csv").read_text().startswith(",".join(objectives))
    assert run.record["objective_names"] == list(objectives)


def test_a_cap_keeps_late_schedules_off_a_front_that_has_no_makespan():
    seen, cost = [], cost_model("weighted", energy=1, makespan_cap=0)
    assert execute(make_task(cost, ("energy", "tardiness"), seen)).front == []


def test_runs_pool_their_lowest_values_only_under_the_same_objectives():
    tasks = [make_task("chfs", names, []) for names in (None, ("energy", "fitness", "makespan"))]
    records = [make_record(task, execute(task), "finished") for task in tasks]
    pool_metrics(records, "sweep")
    assert [each["reference"]["lowest"] for each in records] == [each["lowest"] for each in records]


@pytest.mark.parametrize(
    ("objectives", "message"),
    [(["energy"], "at least two"), (["makespan", "enrgy"], "Did you mean 'energy'")],
)
def test_wrong_objectives_are_named(objectives, message):
    with pytest.raises(InputError, match=message):
        make_task("chfs", objectives, [])
