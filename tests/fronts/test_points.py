"""Every point of a stored front comes back as the schedule that the search had."""

import csv
import runpy
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from shops import random_price_shop, random_shop, random_weights

import hfsbench
from hfsbench.records.folder import read_run, write_record, write_run
from hfsbench.search.variants import is_same

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parents[2]
THREE = ["flow_time", "energy", "makespan"]
BUDGET = {"evaluations": 30}


def stored(folder, result):
    record = {"fitness": result.fitness, "sequencing": result.sequencing}
    record["objective_names"] = result.objective_names
    if result.variant:
        record["variant"] = result.variant
    return write_run(folder, record, result)


def assert_rebuilt(folder, result):
    run = stored(folder, result)
    for number in {1, len(result.front)}:
        schedule, objectives = run.point(number)
        assert is_same(schedule, result.front[number - 1].schedule), result.instance
        assert tuple(objectives.values()) == result.front[number - 1].objectives
    return (folder / "front.csv").read_text().partition("\n")[0].split(",")


@pytest.mark.parametrize("waiting_pays", [False, True])
def test_under_any_rules_speeds_and_delays(waiting_pays, tmp_path):
    columns = set()
    for seed in range(12):
        shop, cost = random_price_shop(seed), "makespan"
        if waiting_pays:
            cost = hfsbench.cost_model("weighted", **random_weights(shop, seed))
        settings = {"objectives": THREE, "sequencing": "fifo" if seed % 3 else "permutation"}
        result = hfsbench.solve(shop, cost=cost, algo="random", budget=BUDGET, **settings)
        columns.update(assert_rebuilt(tmp_path, result))
    assert "speeds" in columns


def test_a_submitted_schedule_keeps_a_setup_that_began_early(tmp_path):
    class Early:
        def solve(self, search):
            search.submit(hfsbench.Schedule(search.instance, [[0]], [[1]], [[7]], [[9]]))

    shop = hfsbench.make_instance([[2]], [1], setups={0: [[3], [0]]})
    assert "setup_starts" in assert_rebuilt(tmp_path, hfsbench.solve(shop, algo=Early))


def test_a_variants_points_need_none_of_its_code(tmp_path):
    path = ROOT / "plugins/example/hfsbench_example/setup_operator.py"
    variant = runpy.run_path(str(path))["SetupOperator"]
    shop = hfsbench.make_instance([[3], [4]], [2], setups=dict.fromkeys([0, 1], np.ones((3, 2))))
    result = hfsbench.solve(shop, algo="random", variant=variant, budget=BUDGET)
    point = result.front[0]
    plain = hfsbench.Schedule.from_order(result.instance, point.order, point.machines)
    assert not is_same(plain, point.schedule)
    assert_rebuilt(tmp_path, result)


def test_a_point_that_no_longer_has_its_objectives_is_refused(tmp_path):
    result = hfsbench.solve(random_shop(1), algo="random", objectives=THREE, budget=BUDGET)
    run, path = stored(tmp_path, result), tmp_path / "front.csv"
    path.write_text(path.read_text().replace("\n", "\n1", 1))
    with pytest.raises(hfsbench.InputError, match=r"cannot be rebuilt\. Its flow_time is"):
        write_record(tmp_path, run.record).point(1)


def test_the_first_releases_folders_give_their_points():
    for path in ROOT.glob("tests/released/0.1.0/sweep/*/result.json"):
        run = read_run(path.parent)
        schedule, _ = run.point(len(run.front()))
        assert schedule.completion.max() / schedule.instance.ticks_per_unit == run.front()[-1][0]


def test_from_the_command_line_to_a_table_and_a_workbook(cli):
    words = ["algo=nsga2", "budget.evaluations=400", "tracking=none", "hydra.run.dir=run"]
    assert "gantt run --point 1" in cli(*words, "objectives=[tardiness,energy]").out
    rows = list(csv.DictReader(Path("run/front.csv").read_text().splitlines()))
    assert "point 2 " in cli("gantt", "run", "--point", 2, "--out", "two.csv").out
    checked = cli("check", "j10c5a2", "two.csv").out
    assert f"tardiness {float(rows[1]['tardiness']):g}," in checked
    assert f"energy {float(rows[1]['energy']):.7g}," in checked
    assert "exists" in cli("gantt", "run", "--point", 1, "--out", "two.csv").err
    assert cli("gantt", "run", "--point", 2, "--out", "two.xlsx").status == 0
    assert openpyxl.load_workbook("two.xlsx").sheetnames
    assert f"the points 1 to {len(rows)}" in cli("gantt", "run", "--point", 0).err


def test_a_sweep_keeps_runs_with_other_objectives_apart(cli):
    words = ["-m", "algo=random", "budget.evaluations=50", "tracking=none", "hydra.sweep.dir=all"]
    cli(*words)
    (plain,) = (read_run(path.parent).record for path in Path("all").glob("*/result.json"))
    assert "objectives" not in plain["config"]
    assert "seeks_front" not in plain
    cli(*words, "resume=true", "objectives=[makespan,fitness],[energy,tardiness,makespan]")
    records = [read_run(path.parent).record for path in Path("all").glob("*/result.json")]
    assert sorted(len(each["lowest"]) for each in records if each.get("seeks_front")) == [2, 3]
    assert all(np.array_equal(each["reference"]["lowest"], each["lowest"]) for each in records)
    assert "holds 3 runs" in cli("gantt", "all", "--point", 1).err
    assert "'objectives=[makespan,energy]'" in cli("objectives=makespan,energy").err
