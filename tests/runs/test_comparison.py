"""What MLflow holds for comparing a sweep: curves, marks, views and the summary."""

import json
import re
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import pytest
from mlflow_tools import artifacts, best_within, client, curve, summaries
from sweep_tools import SMALL, assert_mirrored, connect, logged

from hfsbench.records.folder import find_runs
from hfsbench.records.store import Tracking
from hfsbench.runs.tracking import views
from hfsbench.runs.tracking.content import MlflowRun, steps_to
from hfsbench.runs.tracking.groups import describe_mean
from hfsbench.search.result import Improvement, Point

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("rendered")]

TWO = "algo=abc,random", "cost=energy", "seed=0..2", SMALL, "-m", "hydra.sweep.dir=outputs/a"
PRICE = """
from hfsbench import Weights

class Price:
    def weights(self, instance):
        return Weights(makespan={})
"""
VIEW = "mlflow.sharedViewState."


def folders():
    return {run.record["id"]: run for run in find_runs(Path("outputs"))}


def experiment_tags():
    return client().get_experiment(connect(Tracking())[1]).tags


def test_the_shared_steps_end_at_the_first_that_covers_the_run():
    assert list(steps_to(1)) == [1]
    assert list(steps_to(7)) == [1, 2, 3, 4, 5, 6, 8]
    assert list(steps_to(21))[-4:] == [10, 15, 20, 25]
    assert list(steps_to(5000))[-3:] == [3000, 4000, 5000]


@pytest.mark.parametrize("budget", [("budget.seconds=0.02",), (SMALL, "budget.target=1000")])
def test_all_curves_of_a_sweep_have_the_same_steps_however_their_runs_end(cli, database, budget):
    cli("algo=abc,spt", "cost=makespan", "seed=0..2", *budget, "-m")
    made = folders()
    spent = [run.record["evaluations"] for run in made.values()]
    assert len(set(spent)) > 1
    [steps] = {tuple(curve(run)) for run in logged()}
    assert steps[0] == 1
    assert steps[-2] < max(spent) <= steps[-1]
    for run in logged():
        folder = made[run.data.tags["hfsbench.id"]]
        assert curve(run) == pytest.approx({step: best_within(folder, step) for step in steps})


def test_a_longer_run_that_joins_a_sweep_lengthens_the_curves_of_the_others(cli, database):
    words = "-m", "hydra.sweep.dir=outputs/a", "resume=true"
    cli(SMALL, *words)
    [first] = logged()
    cli("budget.evaluations=300,700", *words)
    assert [max(curve(run)) for run in logged()] == [800, 800]
    assert first.info.run_id in [run.info.run_id for run in logged()]


def test_every_run_has_its_schedule_and_the_first_of_the_best_a_star_and_the_chart(cli, database):
    shops = "instance=j10c5a2,j10c5b1"
    done = cli("algo=abc,ga", shops, "cost=makespan", "seed=0..2", "budget.evaluations=2000", "-m")
    made = folders()
    assert "0 were added or updated" in cli("sync").out
    starred = {run.data.params["instance"]: run for run in logged() if "★" in run.info.run_name}
    ties = 0
    for name in ("j10c5a2", "j10c5b1"):
        rivals = [run.record["fitness"] for run in made.values() if run.record["instance"] == name]
        assert starred[name].data.metrics["fitness"] == min(rivals)
        assert made[starred[name].data.tags["hfsbench.id"]].folder.name in done.out
        ties += rivals.count(min(rivals)) - 1
    assert ties
    assert sum(run.data.tags["best"] == "true" for run in logged()) == 2
    for run in logged():
        is_best, folder = run.data.tags["best"] == "true", made[run.data.tags["hfsbench.id"]]
        assert run.info.run_name.startswith("★") == is_best
        assert artifacts(run) == (["gantt.png", "schedule.csv"] if is_best else ["schedule.csv"])
        copy = Path("outputs/mlflow-artifacts", run.info.run_id, "artifacts/schedule.csv")
        assert copy.read_bytes() == (folder.folder / "schedule.csv").read_bytes()
        duration = run.info.end_time - run.info.start_time
        assert duration == pytest.approx(1000 * folder.record["cpu_time"], abs=1.5)


def test_runs_of_two_sweeps_differ_in_name_and_say_what_their_metrics_refer_to(cli, database):
    for name, budget in (("short", 20), ("long", 2000)):
        words = f"budget.evaluations={budget}", f"hydra.sweep.dir=outputs/{name}"
        cli("algo.population=10,20", "cost=energy", *words, "-m")
    assert sorted(run.info.run_name.removeprefix("★ ") for run in logged()) == [
        f"abc population={size} #0 j10c5a2 energy @{name}"
        for size in (10, 20)
        for name in ("long", "short")
    ]
    for run in logged():
        own = find_runs(Path("outputs", run.data.tags["sweep"]))
        first, second = map(min, zip(*(p for each in own for p in each.front()), strict=True))
        assert (
            run.data.tags["M_against"]
            == f"{first:g}, {second:g} (lowest of {run.data.tags['sweep']})"
        )


def test_a_failed_run_has_a_group_of_its_own(cli, database, moody):
    moody.misbehave({1: "raise"})
    cli("algo=moody", "seed=0..2", SMALL, "-m", "hydra.sweep.dir=outputs/a")
    groups = {run.data.params["seed"]: run.data.tags["group"] for run in logged()}
    assert groups == {
        "0": "moody · j10c5a2 @a",
        "1": "moody · j10c5a2 (failed) @a",
        "2": "moody · j10c5a2 @a",
    }


def test_runs_under_two_versions_of_a_cost_model_share_no_group_and_no_star(cli, database):
    def sweep(price, seeds, folder):
        Path("price.py").write_text(PRICE.format(price))
        words = "cost=price.py", SMALL, "-m", "resume=true", f"hydra.sweep.dir=outputs/{folder}"
        assert cli(f"seed={seeds}", *words).status == 0

    sweep(10, "0,1", "a")
    sweep(5, "2,3", "a")
    sweep(1, "4,5", "b")
    for kind, key in (("tags", "group"), ("params", "cost_definition")):
        seeds = defaultdict(set)
        for run in logged():
            seeds[getattr(run.data, kind)[key]].add(int(run.data.params["seed"]))
        assert sorted(map(sorted, seeds.values())) == [[0, 1], [2, 3], [4, 5]]
    assert sum(run.data.tags["best"] == "true" for run in logged()) == 3


def test_the_summary_has_the_terminals_ranking_and_then_the_report(cli, database):
    printed = cli(*TWO).out.partition("Ranking by mean fitness")[2].splitlines()[3:5]
    [summary] = summaries("sweep")
    rows = summary.data.tags["mlflow.note.content"].splitlines()
    for line in printed:
        assert line.split() in [re.findall(r"[\w.]+", row) for row in rows]
    first, second = (line.split()[1] for line in printed)
    assert f"1. {first}, 2. {second}" in experiment_tags()["mlflow.note.content"]
    assert cli("report", "--draw", "0").status == 0
    copy = Path("outputs/mlflow-artifacts", summary.info.run_id, "artifacts/report.html")
    assert copy.read_bytes() == Path("outputs/a/report/report.html").read_bytes()
    assert (
        f"{summary.info.run_id}/artifacts/report.html" in experiment_tags()["mlflow.note.content"]
    )
    assert_mirrored("outputs")


def test_past_what_the_ui_loads_at_once_each_group_has_a_run_of_its_means(
    cli, database, monkeypatch
):
    monkeypatch.setattr(views, "LOADED_AT_ONCE", 5)
    cli(*TWO)
    cli(*(word.replace("0..2", "0..3") for word in TWO), "resume=true")
    means = summaries("mean")
    assert sorted(run.data.params["algorithm"] for run in means) == ["abc", "random"]
    for mean in means:
        own = [
            r for r in folders().values() if r.record["algorithm"] == mean.data.params["algorithm"]
        ]
        assert mean.data.metrics["runs"] == len(own) == 4
        assert mean.data.metrics["fitness"] == pytest.approx(
            fmean(r.record["fitness"] for r in own)
        )
        assert mean.data.metrics["M1"] == pytest.approx(
            fmean(r.record["metrics"]["M1"] for r in own)
        )
        expected = {step: fmean(best_within(r, step) for r in own) for step in steps_to(300)}
        assert curve(mean) == pytest.approx(expected)
    assert_mirrored("outputs")


def test_a_users_views_and_description_are_never_touched(cli, database, monkeypatch):
    monkeypatch.setattr(views, "_MOST_VIEWS", 3)
    cli(*TWO)
    experiment, tags = connect(Tracking())[1], experiment_tags()
    key = VIEW + "hfsbench-" + json.loads(Path("outputs/a/sweep.json").read_text())["id"]
    theirs = {
        key: json.dumps(json.loads(tags[key]) | {"state": "{}"}),
        f"{VIEW}mine": json.dumps({"name": "Mine", "createdAt": 1, "state": "{}"}),
    }
    description = f"Before.\n\n{tags['mlflow.note.content']}\n\nAfter."
    for name, value in {**theirs, "mlflow.note.content": description}.items():
        client().set_experiment_tag(experiment, name, value)
    for name in "bcd":
        cli(SMALL, "-m", "tracking=none", f"hydra.sweep.dir=outputs/{name}")
    assert cli("sync").status == 0
    tags = experiment_tags()
    assert theirs.items() <= tags.items()
    names = sorted(json.loads(tags[key])["name"] for key in tags if key.startswith(VIEW))
    assert names == ["All runs, newest first", "Mine", "Sweep a", "Sweep c", "Sweep d"]
    first, *middle, last = tags["mlflow.note.content"].split("\n\n")
    assert (first, last) == ("Before.", "After.")
    assert [line.split("**")[1] for line in middle] == [f"Sweep {name}" for name in "dcba"]
    assert "hfsbench sync" in cli("ui", "outputs/b").err


def test_ui_creates_no_experiment_for_a_misspelt_name(cli, database):
    cli(SMALL)
    done = cli("ui", "--experiment", "hfsbenhc")
    assert (done.status, "Did you mean 'hfsbench'?" in done.err) == (2, True)
    assert client().get_experiment_by_name("hfsbenhc") is None


def test_sync_restores_a_study_whose_verdict_warns_off_its_best_trial(cli, database):
    few = "tuner=taguchi", "tuner.replicates=1", "tuner.fresh_seeds=6", "tracking=none"
    cli("tune", "algo=abc", SMALL, *few, "hydra.run.dir=outputs/study")
    path = Path("outputs/study/tuning.json")
    tuning = json.loads(path.read_text())
    [compared] = tuning["proof"]["comparisons"]
    for verdict, stars, advice in (("better", 1, ""), ("worse", 0, " Keep the defaults.")):
        tuning["proof"]["verdict"] = verdict
        path.write_text(json.dumps(tuning))
        assert cli("sync").status == 0
        trials = logged(Tracking(experiment="hfsbench-tuning"))
        assert len(trials) == len(tuning["trials"])
        [chosen] = [run for run in trials if run.data.tags["chosen"] == "true"]
        assert chosen.data.metrics["response"] == min(t.data.metrics["response"] for t in trials)
        assert sum(run.info.run_name.startswith("★") for run in trials) == stars
        said = f"significantly {verdict} than the defaults"
        assert chosen.data.tags["outcome"] == f"chosen: {said}"
        [study] = summaries("study")
        assert f"{said}.{advice}**" in study.data.tags["mlflow.note.content"]
    assert study.data.metrics["defaults_fitness"] == compared["defaults"]
    assert {"tuned.yaml", "main_effects_sn.png"} <= set(artifacts(study))
    assert "0 were added or updated" in cli("sync").out
    assert logged() == []


def test_a_run_of_means_does_not_show_one_member_s_logged_curve():
    members = [
        MlflowRun(
            slot=f"sweep/{seed}",
            attempt=str(seed),
            name="ga",
            started=0,
            ended=1,
            tags=dict.fromkeys(["sweep", "batch", "group", "hfsbench.order"], ""),
            curve=curve,
            own_curves={"log.diversity": [Point(1, 0.1, seed)]},
        )
        for seed, curve in enumerate(
            [[Improvement(1, 0.1, 9), Improvement(2, 0.25, 8)], [Improvement(2, 0.75, 4)]]
        )
    ]
    mean = describe_mean("ga", members)
    assert mean.curve == [(2, 0.5, 6)]
    assert not mean.own_curves
