"""``hfsbench check``, and the reading of schedules that were made anywhere."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from shops import random_shop

import hfsbench
from hfsbench.records.files import write_text
from hfsbench.schedules.csv_file import read_schedule, schedule_csv
from hfsbench.schedules.reading import read_any_schedule

pytestmark = pytest.mark.slow

SHOP = """
format: 1
name: tiny
stages: [{name: Cut, machines: 1}, {name: Sew, machines: 2}]
jobs:
  - {name: Été, due: 5, times: {Cut: 2, Sew: 4.5}}
  - {name: "007", due: 20, release: 1, times: {Cut: 3, Sew: 2}}
setups: [{machines: [Cut], initial: [0, 0], matrix: [[0, 1], [1, 0]]}]
"""
HEAD = "job,stage,machine,setup_start,start,end\n"
GOOD = (
    HEAD + "Été,Cut,Cut-1,0,0,2\nÉté,Sew,Sew-1,2,2,6.5\n007,Cut,Cut-1,2,3,6\n007,Sew,Sew-2,6,6,8\n"
)
# Completions 6.5 and 8; flow times 6.5 and 7; 11.5 of processing and 1 of setup.
TERMS = "makespan 8, tardiness 1.5, flow_time 13.5, busy_time 12.5"


@pytest.fixture
def check(cli):
    def run(text, *overrides, encoding="utf-8", shop=SHOP):
        Path("my shop.yaml").write_text(shop, "utf-8")
        Path("plan.csv").write_bytes(text.encode(encoding))
        return cli("check", "my shop.yaml", "plan.csv", *overrides)

    return run


def test_a_valid_schedule_is_priced_as_by_hand(check):
    outcome = check(GOOD, "cost=bi_objective", "cost.weight=0.2")
    assert outcome.status == 0
    assert "Fitness: 2.8 (cost=bi_objective)" in outcome.out
    assert TERMS in outcome.out


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (GOOD.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "cp1252"),
        (GOOD.replace(",", "\t"), "utf-16"),
        (f"Plan for Monday\n\n{GOOD}\nMakespan,8\n", "utf-8-sig"),
        (GOOD.replace("007", "7").replace("Été", " ÉTÉ "), "utf-8"),
        (GOOD.replace("6.5", "6.500000000001").replace(",2,3,", ",,3,"), "utf-8"),
        ("Machine,Job,Start\nSew-2,007,6\nCut-1,007,3\nCut-1,Été,0\nSew-1,Été,2", "utf-8"),
        ("job,stage,machine,start\nÉté,1,1,0\nÉté,2,1,2\n007,1,1,3\n007,2,2,6", "utf-8"),
        ("job,stage,machine,start\nÉté,0,0,0\nÉté,1,1,2\n007,0,0,3\n007,1,2,6", "utf-8"),
        ("job,machine,start_s\nÉté,Cut-1,0\nÉté,Sew-1,120\n007,Cut-1,180\n007,Sew-2,360", "utf-8"),
    ],
)  # fmt: skip
def test_other_ways_to_write_it_give_the_same_price(check, text, encoding):
    outcome = check(text, encoding=encoding)
    assert (outcome.status, TERMS in outcome.out) == (0, True), outcome


def test_decimals_finer_than_the_instances_are_kept(check):
    assert "makespan 8.0625," in check(GOOD.replace("6,6,8", "6.0625,6.0625,8.0625")).out
    assert "before its earlier stages end" in check(GOOD.replace("6,6,8", "5.999,5.999,7.999")).out


@pytest.mark.parametrize(
    ("times", "makespan"),
    [("1.000;1.000;1.002", "1002"), ("7.125;7.125;9.125", "9.125"), ("7,125;7,125;9,125", "9.125")],
)
def test_the_durations_settle_whether_a_mark_groups_thousands(check, times, makespan):
    text = GOOD.replace(",", ";").replace("6.5", "6").replace("6;6;8", times)
    assert f"makespan {makespan}," in check(text, shop=SHOP.replace("4.5", "4")).out


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        ("2,2,6.5", "2,2,6", "Job 'Été' on 'Sew-1' takes 4 instead of 4.5."),
        ("2,3,6", "3,3,6", "has a setup of 0 but needs 1"),
        ("Sew-2", "Sew-1", "overlaps job 'Été'"),
        ("6,6,8", "5,5,7", "before its earlier stages end at 6"),
        ("007,Sew,Sew-2,6,6,8\n", "", "Job '007' is missing from stage 'Sew'."),
        ("6,6,8\n", "6,6,8\n007,Sew,Sew-1,9,9,11", "Row 6 has job '007' at stage 'Sew' again"),
        ("6,6,8\n", "6,6,8\n[red]x,Sew,Sew-1,9,9,11", "Row 6 has the unknown job '[red]x'."),
        ("6,6,8\n", "6,6,8\nx,y,z,9,9,11", "Row 6 has the unknown job 'x'."),
        ("Sew-2", "Sew-3", "Row 5 has the unknown machine 'Sew-3'."),
        ("Sew,Sew-2", "Sow,Sew-2", "unknown stage 'Sow'. Did you mean 'Sew'?"),
        ("Sew-2", "Cut-1", "Row 5 has 'Cut-1', no machine of 'Sew'."),
        ("Sew-2", "", "Row 5 names no machine."),
    ],
)
def test_each_broken_rule_is_named_and_nothing_is_priced(check, old, new, rule):
    outcome = check(GOOD.replace(old, new))
    assert outcome.status == 1
    assert rule in outcome.out
    assert "Fitness" not in outcome.out


OVERTAKING = GOOD.replace("2,2,6.5", "8,8,12.5").replace("Sew-2", "Sew-1")


def test_overtaking_breaks_a_rule_only_under_permutation(check):
    assert check(OVERTAKING).status == check(OVERTAKING, "sequencing=fifo").status == 0
    assert check(GOOD, "sequencing=permutation").status == 0
    outcome = check(OVERTAKING, "sequencing=permutation")
    assert outcome.status == 1
    assert "'007' is before 'Été' on 'Sew-1'" in " ".join(outcome.out.split())


def test_a_runs_own_schedule_is_checked_under_the_runs_sequencing(cli):
    Path("shop.yaml").write_text(SHOP, "utf-8")
    words = "instance=shop.yaml", "algo=spt", "tracking=none", "hydra.run.dir=run"
    assert cli(*words, "sequencing=permutation").status == 0
    outcome = cli("check", "shop.yaml", "run/schedule.csv")
    assert (outcome.status, "sequencing=permutation" in outcome.out) == (0, True)

    for name in ("schedule.csv", "another.csv"):
        Path("run", name).write_text(OVERTAKING, "utf-8")
    assert cli("check", "shop.yaml", "run/schedule.csv").status == 1
    assert cli("check", "shop.yaml", "run/schedule.csv", "sequencing=fifo").status == 0
    assert cli("check", "shop.yaml", "run/another.csv").status == 0
    Path("run/result.json").write_text("{")
    assert "sequencing is unknown" in " ".join(
        cli("check", "shop.yaml", "run/schedule.csv").out.split()
    )


def test_a_schedule_over_the_cap_is_not_given_a_cost(check):
    outcome = check(GOOD, "cost=weighted", "cost.makespan=1", "cost.makespan_cap=7.9")
    assert (outcome.status, "INFEASIBLE" in outcome.out, "Fitness" in outcome.out) == (
        1,
        True,
        False,
    )


@pytest.mark.parametrize(
    ("text", "overrides", "message"),
    [
        ("", [], "The file is empty."),
        (GOOD.replace(",start,", ",when,"), [], "No column is headed start."),
        (GOOD.replace("setup_start", "start"), [], "Columns D and E are both headed start."),
        (GOOD.replace("6.5", "soon"), [], "Row 3, column F (end): 'soon' is no time."),
        (GOOD[:-3], [], "Row 5, column F (end): it is empty."),
        (GOOD.replace("6.5", "2026-03-02 08:00"), [], "has no start date"),
        (GOOD.replace("6.5", "1e300"), [], "past the limit"),
        (HEAD + "a,b,c,0,0,1", [], "No row is an operation of tiny"),
        (GOOD, ["algo=abc"], "settings of cost, variant, instance and sequencing only"),
        (GOOD, ["sequencing=permutations"], "permutation"),
        (GOOD, ["sequencing=fifo,permutation"], "takes one value"),
        (GOOD, ["cost=makespan,energy"], "takes one value"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_in_one_line(check, text, overrides, message):
    outcome = check(text, *overrides)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert message in outcome.err


@pytest.mark.parametrize("seed", range(25))
def test_a_written_schedule_reads_back_whatever_its_names(tmp_path, seed):
    names = ["=A1+1", "${oc.env:HOME}", "NA", "007", "7", 'a;b,"c"', "two\nlines", "-", "job"]
    shop = random_shop(seed)
    shop = replace(shop, job_names=tuple(np.roll(names, seed)[: shop.n_jobs].tolist()))
    written = hfsbench.solve(shop, algo="random", budget={"evaluations": 1}).schedule
    write_text(tmp_path / "plan.csv", schedule_csv(written))
    read = read_schedule(tmp_path / "plan.csv", shop)
    assert read.instance is shop
    assert list(read.operations()) == list(written.operations())


def test_a_damaged_file_gives_a_reading_or_our_own_error(tmp_path):
    (tmp_path / "shop.yaml").write_text(SHOP, "utf-8")
    shop, rng = hfsbench.load(tmp_path / "shop.yaml"), np.random.default_rng(0)
    pieces = [
        b",",
        b";",
        b"\n",
        b'"',
        b"-",
        b"1e99",
        b"1e999",
        b"\xff",
        b"\0",
        b".000",
        b"9" * 20,
        b"",
    ]
    refused = 0
    for _ in range(400):
        content = bytearray(GOOD.encode())
        for at in rng.integers(len(content), size=2):
            content[at : at + rng.integers(4)] = pieces[rng.integers(len(pieces))]
        (tmp_path / "plan.csv").write_bytes(content)
        try:
            read_any_schedule(tmp_path / "plan.csv", shop)
        except hfsbench.InputError:
            refused += 1
    assert 0 < refused < 400
