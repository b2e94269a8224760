"""Runs under a rule of one's own, from the command line: they are kept apart from all others."""

import json
from pathlib import Path

import pytest

from hfsbench.analysis.run_set import make_run_set
from hfsbench.records.folder import find_runs
from hfsbench.runs.tracking.content import parameters, run_name
from hfsbench.runs.tracking.groups import make_groups

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("rendered")]
SOURCE = """
from dataclasses import dataclass
from hfsbench import Schedule

@dataclass
class Late:
    ticks: int = 7

    def decode(self, instance, order, machines):
        usual = Schedule.from_order(instance, order, machines)
        return Schedule.from_starts(instance, usual.machine, usual.start + self.ticks + 0)

    def check(self, schedule):
        return ["The shop is still closed."] if schedule.start.min() < self.ticks else []
"""
RUN = ["instance=ta001", "cost=makespan", "algo=spt", "tracking=none"]


@pytest.fixture
def late(cli):
    Path("late.py").write_text(SOURCE)
    return cli


def succeed(cli, *words):
    outcome = cli(*words)
    assert outcome.status == 0, outcome.out + outcome.err
    return outcome.out


def edit():
    Path("late.py").write_text(SOURCE.replace("+ 0", "+ 100"))


def test_names_parameters_and_edits_are_never_pooled(late, rendered):
    sweep = [*RUN, "variant=none,late.py", "variant.ticks=7,9", "-m"]
    printed = succeed(late, *sweep, "hydra.sweep.dir=runs/a")
    assert "ta001, cost=makespan, variant=late.py:Late (ticks=9)" in printed
    assert printed.count("best known") == 1
    edit()
    succeed(late, *RUN, "variant=late.py", "hydra.run.dir=runs/b")

    runs = sorted(find_runs(Path("runs/a")), key=lambda run: run.record["fitness"])
    runs += find_runs(Path("runs/b"))
    plain = runs[0].record["fitness"]
    assert [run.record["fitness"] - plain for run in runs] == [0, 7, 9, 107]
    assert all(run.record["reference"]["lowest"][0] == run.record["fitness"] for run in runs)
    assert len(make_groups(runs)) == 4
    pooled = make_run_set(runs)
    assert len(pooled.comparisons) == 4
    assert len({run.record["reference"]["lowest"][0] for _, run in pooled.runs}) == 4
    assert (
        parameters(runs[2].record).items()
        >= {"variant": "late.py:Late", "variant.ticks": "9"}.items()
    )
    assert "variant=late.py:Late" in run_name(runs[1])

    report = " ".join(succeed(late, "report", "runs", "--draw", "0").split())
    assert "The code or the prices of late.py:Late changed between runs" in report


def test_no_variant_leaves_no_trace_in_a_run(late):
    for folder, words in (("a", []), ("b", ["variant=none"])):
        succeed(late, *RUN, *words, "-m", f"hydra.sweep.dir={folder}")
    (one,), (other,) = (Path(folder).glob("*/result.json") for folder in "ab")
    assert one.parent.name == other.parent.name
    assert '"variant' not in other.read_text()


def test_resuming_repeats_a_run_only_if_its_variant_was_edited(late):
    def attempt():
        succeed(late, *RUN, "variant=late.py", "-m", "hydra.sweep.dir=a", "resume=true")
        (run,) = find_runs(Path("a"))
        return run.record["id"]

    first = attempt()
    assert attempt() == first
    edit()
    assert attempt() != first


def test_check_applies_the_rule_when_told_and_gantt_names_it(late):
    succeed(late, *RUN, "variant=late.py", "hydra.run.dir=run")
    check = ["check", "ta001", "run/schedule.csv"]
    assert "whose rule was not checked" in " ".join(succeed(late, *check).split())
    assert "variant=late.py:Late)" in succeed(late, *check, "variant=late.py")
    refused = late(*check, "variant=late.py", "variant.ticks=8")
    assert (refused.status, "The shop is still closed." in refused.out) == (1, True)
    Path("late.py").unlink()
    succeed(late, "gantt", "run", "--out", "plan.svg")
    assert "variant=late.py:Late" in Path("plan.svg").read_text("utf-8")


def test_a_study_runs_under_its_variant_and_does_not_continue_after_an_edit(late):
    study = [
        "tune", "algo=pso", "tuner=random", "tuner.trials=2", "tuner.replicates=1",
        "tuner.fresh_seeds=0", "instance=ta001", "cost=makespan", "budget.evaluations=5",
        "variant=late.py", "variant.ticks=5000", "tracking=none", "hydra.run.dir=study",
    ]  # fmt: skip
    assert "variant=late.py variant.ticks=5000" in " ".join(succeed(late, *study).split())
    lines = Path("study/runs.jsonl").read_text().splitlines()
    assert min(json.loads(line)["run"]["fitness"] for line in lines) > 5000
    edit()
    assert "differs in the code of the variant" in late(*study).err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["variant.ticks=3"], "variant.ticks needs a variant"),
        (["variant=late.py", "variant.tick=3"], "Did you mean 'ticks'?"),
        (["variant=lait"], "Unknown variant 'lait'"),
        (["variant=gone.py"], "Cannot read"),
        (["+varient=late.py"], "Did you mean 'variant'?"),
    ],
)
def test_a_mistake_stops_the_command_before_any_run(late, words, message):
    outcome = late(*RUN, *words)
    assert (outcome.status, message in outcome.err) == (2, True)
    assert not Path("outputs").exists()
