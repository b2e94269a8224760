"""``initial=`` on the command line, and an algorithm's curves and files in folders and MLflow."""

import shutil
from pathlib import Path

import pytest
from sweep_tools import SMALL, logged

from hfsbench.records.folder import find_runs, intact_run, read_run
from hfsbench.records.labels import algorithm_labels
from hfsbench.records.retrieval import fetch_runs
from hfsbench.records.store import Tracking

PLUGIN = """
from dataclasses import dataclass

@dataclass
class Warm:
    fails: bool = False

    def solve(self, search):
        search.initial
        search.attach("failure.txt" if self.fails else "notes.txt", "é")
        for heat in (8, 4, 2):
            search.evaluate_orders([[0, 1]])
            search.log(heat=heat)
        assert not self.fails
"""
HEADER = "job,stage,machine,start\n"
BEST = (
    HEADER + "b,cut,cut,0\nb,sew,sew,1\na,cut,cut,1\na,sew,sew,4\n"
)  # 5, where a before b takes 7
SHOP = """
stages: [{name: cut, machines: [{name: cut}]}, {name: sew, machines: [{name: sew}]}]
jobs: [{name: a, times: {cut: 3, sew: 1}}, {name: b, times: {cut: 1, sew: 3}}]
"""
WARM = ("algo=warm.py", "instance=shop.yaml", SMALL)


@pytest.fixture(autouse=True)
def files(cli):
    for name, text in {"warm.py": PLUGIN, "shop.yaml": SHOP, "my plän.csv": BEST}.items():
        Path(name).write_text(text, "utf-8")


@pytest.mark.slow
def test_a_start_is_part_of_a_runs_identity(cli):
    sweep = (*WARM, "tracking=none", "-m", "initial=null,my plän.csv", "hydra.sweep.dir=s")
    assert cli(*sweep).status == 0
    cold, warm = sorted(find_runs(Path("s")), key=lambda run: -run.record["fitness"])
    assert (cold.record["fitness"], warm.record["fitness"]) == (7, 5)
    assert warm.record["used_initial"] and "initial" not in cold.record
    assert algorithm_labels([cold.record, warm.record])[1] == "warm.py:Warm (initial=my plän.csv)"
    assert "2 of 2 runs are done" in cli("resume=true").err

    Path("my plän.csv").write_text(BEST.replace(",4", ",5"))
    assert "1 of 2 runs are done" in cli("resume=true").err
    edited = read_run(warm.folder).record
    assert edited["fitness"] == 6
    assert len(set(algorithm_labels([edited, warm.record]))) == 2

    again = cli("algo=random", *WARM[1:], "tracking=none", f"initial={warm.folder}")
    assert "random did not start from the initial schedule" in again.out
    assert (
        "would replace" in cli(*WARM, f"initial={warm.folder}", f"hydra.run.dir={warm.folder}").err
    )
    assert "Name one run's folder" in cli(*WARM, "initial=s").err


@pytest.mark.parametrize(
    ("text", "cause"),
    [(BEST.replace(",4", ",3"), "does not fit"), (HEADER + "c,cut,cut,0", "'c'"), ("", "empty")],
)
def test_a_wrong_start_stops_the_command_before_any_run(cli, text, cause):
    Path("bad.csv").write_text(text)
    outcome = cli(*WARM, "initial=bad.csv")
    assert outcome.status == 2 and cause in outcome.err
    assert not Path("outputs").exists()


def test_a_failed_run_keeps_its_curves_and_files_and_replaces_only_its_own(cli):
    assert cli(*WARM, "tracking=none", "hydra.run.dir=r").status == 0
    Path("r/files/mine.txt").touch()
    assert cli(*WARM, "tracking=none", "hydra.run.dir=r", "algo.fails=true").status == 1
    assert sorted(path.name for path in Path("r/files").iterdir()) == ["failure.txt", "mine.txt"]
    assert [point.value for point in intact_run(Path("r")).curves()["heat"]] == [8, 4, 2]
    Path("r/curves.csv").unlink()
    assert intact_run(Path("r")) is None


@pytest.mark.slow
def test_mlflow_has_the_curves_and_files(cli, database):
    assert cli(*WARM, "initial=my plän.csv", "hydra.run.dir=r").status == 0
    [run] = logged()
    assert (run.data.params["initial"], run.data.metrics["log.heat"]) == ("my plän.csv", 2)
    assert next(Path("outputs").rglob("files/notes.txt")).read_text("utf-8") == "é"
    shutil.rmtree("r")
    [tracked], _ = fetch_runs(Tracking())
    points = [(point.evaluations, point.value) for point in tracked.curves()["heat"]]
    assert points == [(2, 8), (3, 4), (4, 2)]


def test_a_study_starts_every_run_from_it(cli):
    study = ("tune", *WARM, "tracking=none", "initial=my plän.csv", "hydra.run.dir=t")
    study += ("tuner=random", "tuner.trials=1", "tuner.replicates=1", "tuner.fresh_seeds=0")
    study += ("tuner.factors.fails=[false,true]",)
    assert cli(*study).status == 0
    assert '"fitness": 5' in Path("t/runs.jsonl").read_text()
    Path("my plän.csv").write_text(BEST.replace(",4", ",5"))
    assert "the initial schedule" in cli(*study).err
