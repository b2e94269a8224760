"""What a new user meets: the help, the lists, the names of folders and the summary."""

import json
import re
from pathlib import Path

import pytest

import hfsbench

QUICK = ("algo=random", "budget.evaluations=20", "tracking=none")


def test_the_help_fits_a_terminal_of_24_by_80(cli):
    text = cli("--help").out
    assert len(text.splitlines()) < 24 and max(map(len, text.splitlines())) <= 80
    assert all(word in text for word in ("workers=", "resume=", "+experiment="))


def test_the_list_names_the_public_sets(cli):
    text = cli("list", "instances").out
    assert all(word in text for word in ("carlier:", "fv_small:", "fv_large:", "hfsbench data"))


def test_an_export_to_a_workbook_reads_back_the_same(cli):
    assert cli("export", "print_shop", "shop.xlsx").status == 0
    assert hfsbench.load("shop.xlsx").fingerprint == hfsbench.load("print_shop").fingerprint


def test_a_runs_folder_keeps_the_end_of_a_long_name(cli):
    name = "注文" * 20 + "_week_17"
    Path(f"{name}.csv").write_text("Job,Cut,Weld\nA,3,5\nB,4,2\n")
    assert cli(*QUICK, f"instance={name}.csv", "-m", "seed=0,1").status == 0
    assert len(list(Path("outputs").glob("*/random_注文*_week_17_makespan_seed*"))) == 2


def test_the_table_of_many_problems_has_the_gap_to_the_best_known(cli):
    text = cli(*QUICK, "instance=ta00*", "-m", "seed=0,1").out
    row = re.search(r"^ta001, cost=makespan +random +2 +(\S+) .* 1278 +(\S+)\s*$", text, re.M)
    assert row[2] == f"{100 * (float(row[1]) / 1278 - 1):.2f}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "known"),
    [
        ("instance.buffer=0 cost=makespan", 1374),
        ("instance.max_wait=0", 1486),
        ("instance.factories=2", 746),
        ("cost=weighted cost.flow_time=1", 14033),
        ("instance.buffer=1", None),
    ],
)
def test_a_run_has_the_best_known_value_of_its_own_problem(cli, words, known):
    text = cli(*QUICK, "instance=ta001", "sequencing=permutation", *words.split()).out
    record = json.loads(next(Path("outputs").rglob("result.json")).read_text())
    assert record["best_known"] == known
    if known is None:
        assert "best known" not in text
    else:
        assert (
            f"best known {known}, gap to it {100 * (record['fitness'] / known - 1):+.2f}%" in text
        )
        assert record["best_known_source"]


def test_a_cost_model_that_declines_an_instance_skips_only_its_runs(cli):
    Path("picky.py").write_text(
        "from hfsbench import Unsupported, Weights\n"
        "class Picky:\n"
        "    def weights(self, instance):\n"
        "        if instance.n_jobs > 10:\n"
        "            raise Unsupported('too many jobs')\n"
        "        return Weights(makespan=1)\n"
    )
    done = cli(*QUICK, "cost=picky.py", "instance=ta001,j10c5a2", "-m")
    records = [json.loads(path.read_text()) for path in Path("outputs").rglob("result.json")]
    assert {r["instance"]: r["status"] for r in records} == {
        "ta001": "skipped",
        "j10c5a2": "finished",
    }
    assert done.status == 0 and "too many jobs" in done.out + done.err


@pytest.mark.parametrize(
    ("typed", "remedy"),
    [
        ("instance=a.csv instance.machines=2,2,1", "write 'instance.machines=[2,2,1]'"),
        ("instance=a.csv machines=[2,2,1]", "Did you mean 'instance.machines'?"),
        ("seconds=3", "Did you mean 'budget.seconds'?"),
        ("--instance a.csv", "write instance=a.csv"),
        ("--budget.seconds=3", "write budget.seconds=3"),
        ("instance = a.csv", "space after 'instance'"),
        ("algo=abc, ga -m", "space after 'algo=abc,'"),
        ("run algo=abc", "needs no command"),
        ("export print_shop a.ods", ".xlsx"),
    ],
)
def test_an_ordinary_mistake_is_answered_with_what_to_type(cli, typed, remedy):
    Path("a.csv").write_text("Job,Cut,Weld,Pack\nA,3,5,1\nB,4,2,7\n")
    done = cli(*typed.split())
    assert done.status == 2 and remedy in done.err
