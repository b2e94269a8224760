"""The five experiments at a small scale, their full plans, and what overrides do to them."""

import csv
import json
from importlib import resources
from pathlib import Path

import pytest
from mlflow_tools import artifacts, summaries

from hfsbench.config.composer import Composer
from hfsbench.config.experiment import plan_experiment
from hfsbench.records.folder import find_runs
from hfsbench.records.retrieval import fetch_runs
from hfsbench.records.store import Tracking
from hfsbench.records.store.connection import open_store
from hfsbench.runs.tracking.landing import landing_of, latest_landing
from hfsbench.runs.tracking.syncing import batches_in

pytestmark = pytest.mark.slow

QUIET = ("tracking=none", "hydra.sweep.dir=out")
TINY = ("seed=0..1", "budget.iterations=4", "budget.evaluations=300")
TINY_TUNING = ("tuner.replicates=1", "tuner.fresh_seeds=0")
OUTCOMES = {"holds", "does not hold", "cannot be told"}
OWN_FIGURES = {"tuning_sn", "paper_generations", "paper_sizes", "paper_fronts"}


@pytest.fixture(autouse=True)
def figures(rendered):
    """Of the figures that any report has, only the curves are rendered here."""
    rendered.update(OWN_FIGURES, ["paper_convergence", "equal_convergence"])


def table(name):
    with Path(f"out/report/tables/{name}.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def records(stage):
    return [run.record for run in find_runs(Path("out", stage))]


def planned(*words):
    return {stage.name: plan.jobs for stage, plan in plan_experiment(words, Composer()).stages}


def judged(cli, name, *words):
    """Run an experiment, check what every report must have, and return the reasons."""
    outcome = cli(f"+experiment={name}", *QUIET, *words)
    assert outcome.status == 0, outcome.err
    page = Path("out/report/report.html").read_text("utf-8")
    assert "follow its recipe but are not its own" in page
    is_changed = any(word.startswith("budget.iterations") for word in words)
    assert ("is that changed budget" in page) == is_changed
    for comparison in ("paper", "equal"):
        rows = table(f"{comparison}_results")
        assert {"random", "anneal"} <= {row["algorithm"] for row in rows}
        assert all(0 <= float(row["gap %"]) < 100 for row in rows if row["mean"])
        assert Path(f"out/report/figures/{comparison}_convergence.png").stat().st_size
    verified = cli("verify", "out")
    assert verified.status == 0, verified.out
    reasons = table("reasons")
    assert all(row["verdict"] in OUTCOMES and row["claim"] in outcome.out for row in reasons)
    return reasons


def test_ullah_with_two_workers(cli):
    reasons = judged(cli, "ullah", *TINY, "workers=2")
    assert all("p = " in row["why"] for row in reasons)
    assert {record["evaluations"] for record in records("equal")} == {300}
    assert {record["iterations"] for record in records("paper")} == {4}
    assert {record["parameters"]["population"] for record in records("paper")} == {50}


def test_tpso_tunes_and_cannot_tell_without_its_algorithms(cli):
    reasons = judged(cli, "tpso", *TINY, *TINY_TUNING, "algo=tpso,neh", "instance=j10c5b1")
    assert [row["role"] for row in table("tuning_trials")].count("row") == 9
    assert Path("out/report/figures/tuning_sn.png").is_file()
    assert {row["verdict"] for row in reasons} == {"cannot be told"}
    assert "pso, aoa and sca" in reasons[0]["why"]


def test_tpso_is_judged_again_with_each_other_clamp(cli):
    words = ("experiment.tuning=null", "~experiment.stages.equal_tight", "algo.max_velocity=0.5")
    reasons = judged(cli, "tpso", *TINY, *words)
    stages = {
        "our choices": ("paper", "paper", 0.5),
        "no velocity clamp": ("paper_unclamped", "choice1_paper", None),
        "a velocity clamp of 0.05": ("paper_tight", "choice2_paper", 0.05),
    }
    page = Path("out/report/report.html").read_text("utf-8")
    for choice, (stage, tables, clamp) in stages.items():
        runs = [r for r in records(stage) if (r["algorithm"], r["instance"]) == ("tpso", "j10c5b1")]
        assert [run["parameters"]["max_velocity"] for run in runs] == [clamp] * 2
        mean = (runs[0]["fitness"] + runs[1]["fitness"]) / 2
        rows = {(r["algorithm"], r["problem"]): r for r in table(f"{tables}_results")}
        assert float(rows["tpso", "j10c5b1"]["mean"]) == pytest.approx(mean)
        assert len(rows) == 6 * 3
        why = next(row["why"] for row in reasons if row["with"] == choice)
        assert f"j10c5b1: tpso {mean:.5g}," in why
        assert (f"With {choice}, no verdict changes" in page) == (choice != "our choices")
    assert [row["at equal evaluations"] in OUTCOMES for row in table("verdicts")[:3]] == [1, 1, 0]


def test_hasani_takes_a_cap_that_some_schedule_meets(cli):
    short = "tuner.factors.budget.iterations=[1,2,3]"
    judged(cli, "hasani", *TINY, *TINY_TUNING, short, "instance=hasani_1,hasani_3")
    assert [row["role"] for row in table("tuning_trials")].count("row") == 27

    def longest(stage, name):  # the higher median of two
        return max(r["terms"]["makespan"] for r in records(stage) if r["instance"] == name)

    for record in records("capped") + records("exact_capped") + records("baselines_capped"):
        name = record["instance"]
        cap = max(0.8 * longest("uncapped", name), longest("shortest", name))
        assert record["cost_parameters"]["makespan_cap"] == pytest.approx(cap)
    (exact,) = records("exact_uncapped")
    assert float(table("paper_uncapped")[0]["optimum"]) == exact["fitness"]


def test_mousavi_gives_the_rival_the_hybrid_s_time_and_evaluations(cli):
    one = ("instance.jobs=8", "instance.stages=3", "instance.tau=0.5", "instance.due_range=0.5")
    judged(cli, "mousavi", "seed=0", "budget.iterations=3", "cost.weight=0.25,0.75", *one)
    assert "ga_mousavi is our stand-in" in Path("out/report/report.html").read_text("utf-8")
    hybrid = {record["cost_parameters"]["weight"]: record for record in records("hybrid")}
    assert len(table("paper_metrics")) == len(records("paper")) == len(records("equal")) == 2
    assert [row["algorithm"] for row in table("algorithms")] == [
        "hybrid: hsa_ga_ls", "paper: ga_mousavi", "equal: ga_mousavi",
        "baselines: random", "baselines: anneal",
    ]  # fmt: skip
    for record in records("paper"):
        seconds = hybrid[record["cost_parameters"]["weight"]]["cpu_time"]
        assert record["budget"]["seconds"] == pytest.approx(max(seconds, 1e-3), abs=1e-6)
        assert record["budget"]["evaluations"] is None
    for record in records("equal"):
        assert record["evaluations"] == hybrid[record["cost_parameters"]["weight"]]["evaluations"]


def test_osman(cli):
    reasons = judged(cli, "osman", "seed=0", *TINY[1:])
    assert len(table("paper_means")) == 12
    assert not any("It needs" in row["why"] for row in reasons)
    assert [row["rival"] for row in table("paper_rivals")] == ["ga", "pso", "ma", "woa"] * 2
    for stage, move in (("paper", None), ("paper_moves", "any"), ("equal_moves", "any")):
        assert {r["parameters"].get("move") for r in records(stage) if r["algorithm"] == "abc"} == {
            move
        }
    ours, other = table("equal_means"), table("choice1_equal_means")
    assert [row["ma"] for row in ours] == [row["ma"] for row in other]
    assert [row["abc"] for row in ours] != [row["abc"] for row in other]


def test_a_copy_is_a_study_of_one_s_own_that_resumes(cli):
    text = (resources.files("hfsbench.conf") / "experiment/ullah.yaml").read_text("utf-8")
    Path("own/experiment").mkdir(parents=True)
    Path("own/experiment/mine.yaml").write_text(
        text.replace("paper: ullah", "paper: null"), "utf-8"
    )
    smaller = (*TINY, "algo=abc", "instance=chfs_example", "~experiment.stages.baselines")
    assert cli("--config-dir", "own", "+experiment=mine", *QUIET, *smaller).status == 0
    assert not Path("out/report/tables/verdicts.csv").exists()
    before = {record["id"] for record in records("")}
    next(Path("out/paper").glob("*/result.json")).unlink()
    assert cli("resume=true").status == 0
    after = {record["id"] for record in records("")}
    assert (len(after), len(after & before)) == (4, 3)

    other = cli("+experiment=osman", "resume=true", "tracking=none", *TINY)
    assert other.status == 2
    assert "holds the experiment 'mine', not 'osman'" in other.err
    assert {record["id"] for record in records("")} == after
    assert "only the stage 'equal'" in cli("report", "--draw", "0").out

    own = Path("out/report/report.html").read_bytes()
    assert "pools the stages of an experiment" in cli("report", "out", "--draw", "0").out
    assert Path("out/report/report.html").read_bytes() == own
    assert Path("outputs/report/report.html").is_file()


@pytest.mark.parametrize(
    ("name", "stage", "runs", "iterations", "population"),
    [
        ("ullah", "paper", 5 * 3 * 10, 1000, 50),
        ("tpso", "paper", 4 * 3 * 5, 2000, 50),
        ("hasani", "uncapped", 10 * 10, 150, 20),
        ("osman", "paper", 5 * 12 * 20, 500, 30),
    ],
)
def test_the_full_plans_have_the_papers_settings(name, stage, runs, iterations, population):
    jobs = planned(f"+experiment={name}")[stage]
    assert len(jobs) == runs
    settings = {(j.config["budget"]["iterations"], j.config["algo"]["population"]) for j in jobs}
    assert settings == {(iterations, population)}


def test_a_stage_keeps_what_it_names_itself():
    stages = planned("+experiment=hasani", "seed=3,4", "algo=pso", "instance=hasani_1",
                     "cost.makespan_cap=1400", "experiment.tuning=null",
                     "experiment.stages.baselines_capped.algo=neh,spt")  # fmt: skip

    def shown(stage):
        return {
            (job.subject["algorithm"], job.subject["seed"], job.config["cost"]["makespan_cap"])
            for job in stages[stage]
        }

    assert shown("uncapped") == {("pso", 3, None), ("pso", 4, None)}
    assert shown("exact_capped") == {("mip", 0, 1400)}
    assert {each[0] for each in shown("baselines_capped")} == {"neh", "spt"}


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("+experiment=ulah", "ullah"),
        ("+experiment=ullah,osman", "one value"),
        ("+experiment=ullah algo=acoo", "aco"),
        ("+experiment=ullah algo=abc algo.populaton=5", "algo.population"),
        ("+experiment=ullah sed=1", "seed"),
        ("+experiment=ullah seed=1 seed=2", "twice"),
        ("+experiment=ullah algo=abc tuner.replicates=2", "tunes nothing"),
        ("+experiment=ullah +experiment.note=x", "notes"),
        ("+experiment=ullah experiment.paper=osmann", "osman"),
        ("+experiment=ullah experiment.stages.paper.counts_for=[all]", "paper and equal"),
        ("+experiment=tpso experiment.stages.paper_tight.choice=3", "must be a text"),
        ("+experiment=tpso experiment.stages.paper_tight.counts_for=[]", "needs counts_for"),
        ("+experiment=mousavi ~experiment.stages.hybrid", "no earlier stage"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(cli, words, named):
    outcome = cli(*words.split())
    assert (outcome.status, named in outcome.err) == (2, True), outcome.err
    assert not Path("outputs").exists()


def test_mousavi_plans_its_sixty_problems():
    jobs = planned("+experiment=mousavi")["hybrid"]
    problems = {(job.subject["instance"], job.config["cost"]["weight"]) for job in jobs}
    assert (len(jobs), len(problems)) == (180, 60)
    assert ("mousavi_25x10_tau0.8_R0.2", 0.75) in problems


def test_every_stage_is_mirrored_as_a_sweep_of_its_own(cli):
    words = ("seed=0", *TINY[1:], "algo=pso", "instance=j10c5a2", "hydra.sweep.dir=out")
    done = cli("+experiment=ullah", *words)
    assert done.status == 0
    runs, _ = fetch_runs(Tracking(), "")
    sweeps = sorted(run.record["sweep"] for run in runs)
    assert sweeps == ["out/baselines", "out/baselines", "out/equal", "out/paper"]
    assert "In MLflow: hfsbench ui out\n" in done.out
    assert [artifacts(each) for each in summaries("sweep")] == [["report.html"]] * 3
    client = open_store(Tracking())
    whole, stage = (
        landing_of(client, "hfsbench", batches_in(Path(name))[0]) for name in ("out", "out/paper")
    )
    assert whole == latest_landing(client, "hfsbench", with_studies=True) != stage
    home = client.get_experiment_by_name("hfsbench-summaries")
    view = json.loads(home.tags[f"mlflow.sharedViewState.{whole.page.rpartition('=')[2]}"])
    listed = client.search_runs([home.experiment_id], json.loads(view["state"])["searchFilter"])
    counts = {run.data.tags["sweep"]: run.data.tags["ranking"].split()[0] for run in listed}
    assert counts == {"out/paper": "1", "out/equal": "1", "out/baselines": "2"}
