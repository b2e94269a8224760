"""What follows when a shop, a plugin or a price is edited between two commands."""

import csv
import json
import shutil
import sys
from pathlib import Path

import openpyxl
import pytest
from sweep_tools import SMALL, forget_plugins

from hfsbench.records.folder import find_runs
from hfsbench.search.source_files import code_hash, source_files

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("rendered")]

QUIET = SMALL, "tracking=none", "-m"
BY_WEIGHTS = """
from hfsbench import Weights
{imports}

class Price:
    def weights(self, instance):
        return Weights(makespan={rate})
"""
BY_PRICE = """
{imports}

class Price:
    def price(self, schedules):
        return {rate} * schedules.completion.max(axis=1)
"""
# Where the rate stands: the imports, the expression, and the file to edit.
HOMES = {
    "in the file": ("", "2.0", "price.py"),
    "in an import": ("import rates", "rates.RATE", "rates.py"),
    "in a data file": (
        "from pathlib import Path",
        "float(Path('rate.txt').read_text())",
        "rate.txt",
    ),
}
SHOP = {
    "calendar": {"start": "2026-03-02 08:00"},
    "stages": [{"name": "Cut", "machines": 1}, {"name": "Bend", "machines": 2}],
    "jobs": [
        {"name": "Hinge", "times": {"Cut": 7, "Bend": 2}},
        {"name": "Latch", "times": {"Cut": 4, "Bend": 5}},
    ],
}


@pytest.fixture(autouse=True)
def fresh_imports(monkeypatch):
    """Each test's files have the same names, and edits come quicker than bytecode notices."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield
    for name in ("rates", "sizes"):
        sys.modules.pop(name, None)


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new))


def write_price(model, home):
    imports, rate, file = HOMES[home]
    Path("price.py").write_text(model.format(imports=imports, rate=rate))
    Path("rates.py").write_text("RATE = 2.0\n")
    Path("rate.txt").write_text("2.0\n")
    return file


def records(folder):
    return [run.record for run in find_runs(Path(folder))]


def reported(cli, *folders):
    done = cli("report", *folders, "--out", "report", "--draw", "0")
    assert done.status == 0, done.err
    rows = list(csv.DictReader(Path("report/runs.csv").read_text("utf-8-sig").splitlines()))
    return " ".join(done.out.split()), rows


def as_first_release(folder):
    """Take out of each record what release 0.1.0 did not write."""
    for run in find_runs(Path(folder)):
        for key in ("checksums", "code", "cost_definition", "calendar"):
            del run.record[key]
        (run.folder / "result.json").write_text(json.dumps(run.record))


@pytest.mark.parametrize("home", HOMES)
@pytest.mark.parametrize("model", [BY_WEIGHTS, BY_PRICE], ids=["weights", "price"])
def test_a_halved_price_is_neither_pooled_nor_resumed(cli, model, home):
    file = write_price(model, home)
    words = "cost=price.py", "hydra.sweep.dir=a", "resume=true", *QUIET
    cli("algo=abc", *words)
    assert "1 of 1 runs are done" in cli("algo=abc", *words).err
    edit(file, "2.0", "1.0")

    cli("algo=random", *words)
    for record in records("a"):
        assert record["reference"]["lowest"] == record["lowest"]

    assert "1 of 2 runs are done" in cli("algo=abc,random", *words).err
    abc, random = records("a")
    assert abc["fitness"] == abc["terms"]["makespan"]
    assert abc["reference"] == random["reference"]


@pytest.mark.parametrize(
    ("home", "is_old"), [("in the file", False), ("in the file", True), ("in a data file", False)]
)
def test_a_report_keeps_two_prices_apart_and_says_so(cli, home, is_old):
    file = write_price(BY_PRICE, home)
    cli("algo=abc", "cost=price.py", "hydra.sweep.dir=all/a", *QUIET)
    edit(file, "2.0", "1.0")
    cli("algo=random", "cost=price.py", "hydra.sweep.dir=all/b", *QUIET)
    if is_old:
        as_first_release("all")
    said, rows = reported(cli, "all")
    assert "The code or the prices of price.py:Price changed between runs" in said
    assert "% less" not in said
    assert [row["reference.lowest"] for row in rows] == [row["lowest"] for row in rows]


def test_runs_with_the_same_weights_compare_after_a_comment_or_an_upgrade(cli):
    write_price(BY_WEIGHTS, "in the file")
    cli("algo=abc", "cost=price.py", "hydra.sweep.dir=all/a", *QUIET)
    as_first_release("all")
    cli("algo=random", "cost=price.py", "hydra.sweep.dir=all/b", *QUIET)
    edit("price.py", "class Price", "# In euros.\nclass Price")
    cli("algo=pso", "cost=price.py", "hydra.sweep.dir=all/c", *QUIET)
    said, rows = reported(cli, "all")
    assert "changed between runs" not in said
    assert [row["cost"] for row in rows] == ["price.py:Price"] * 3


def test_a_cost_model_that_crashes_still_fails_its_runs_alone(cli):
    Path("price.py").write_text(BY_PRICE.format(imports="import os", rate="os._exit(3)"))
    assert cli("cost=price.py", "seed=0,1", "hydra.sweep.dir=a", *QUIET).status == 1
    assert cli("resume=true").status == 1
    assert [record["status"] for record in records("a")] == ["failed", "failed"]


@pytest.mark.parametrize("is_old", [False, True])
def test_a_new_calendar_gives_new_dates(cli, is_old):
    Path("shop.json").write_text(json.dumps(SHOP))
    cli("instance=shop.json", "seed=0,1", "hydra.sweep.dir=a", *QUIET)
    if is_old:
        as_first_release("a")
    edit("shop.json", "2026-03-02", "2027-06-07")
    assert "2 of 2" not in cli("resume=true").err
    cli("gantt", "a", "--out", "plan.xlsx")
    cells = [c for sheet in openpyxl.load_workbook("plan.xlsx") for r in sheet.values for c in r]
    assert {cell.year for cell in cells if hasattr(cell, "year")} == {2027}
    assert "2 of 2 runs are done" in cli("resume=true").err


def test_an_old_run_is_kept_while_it_costs_the_same_and_is_watched_from_then_on(cli):
    write_price(BY_PRICE, "in an import")
    for folder in "ab":
        cli("cost=price.py", f"hydra.sweep.dir={folder}", *QUIET)
        as_first_release(folder)
    assert "1 of 1 runs are done" in cli("resume=true", "hydra.sweep.dir=a").err
    edit("rates.py", "2.0", "1.0")
    for folder in "ab":
        cli("resume=true", f"hydra.sweep.dir={folder}")
        (record,) = records(folder)
        assert record["fitness"] == record["terms"]["makespan"]


def test_an_edit_to_what_an_algorithm_imports_repeats_its_runs(cli):
    Path("sizes.py").write_text("BATCH = 5\n")
    Path("once.py").write_text(
        "class Once:\n"
        "    def solve(self, search):\n"
        "        from sizes import BATCH\n"
        "        search.evaluate_keys(search.rng.random((BATCH, search.dimension)))\n"
    )
    cli("algo=once.py", "hydra.sweep.dir=a", *QUIET)
    shutil.copytree("a", "b")
    edit("sizes.py", "5", "7")
    cli("resume=true")
    assert [record["evaluations"] for record in records("a")] == [7]
    cli("algo=once.py", "seed=1", "hydra.sweep.dir=b", *QUIET)
    assert "a file that it imports, was edited" in reported(cli, "b")[0]


def test_an_edit_to_an_installed_plugin_repeats_its_runs(cli, moody):
    cli("algo=moody", "hydra.sweep.dir=a", *QUIET)
    moody.calls()
    edit(moody.folder / "moody.py", "(10, search", "(20, search")
    forget_plugins()
    cli("resume=true")
    assert moody.calls() == [0]


def test_a_plugins_code_is_what_its_imports_reach(tmp_path, monkeypatch):
    files = {
        "site-packages/shop/__init__.py": "",
        "site-packages/shop/algo.py": "import os, numpy, library, tools.moves\nfrom . import step",
        "site-packages/shop/step.py": "def step():\n    from .deep.size import SIZE",
        "site-packages/shop/deep/size.py": "from ..algo import *\nimport absent",
        "site-packages/shop/unused.py": "",
        "site-packages/library.py": "",
        "editable/tools/__init__.py": "",
        "editable/tools/moves.py": "this is not Python",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    for folder in ("site-packages", "editable"):
        monkeypatch.syspath_prepend(tmp_path / folder)
    found = source_files("shop.algo", tmp_path / "site-packages/shop/algo.py")
    assert set(found) == {
        "shop",
        "shop.algo",
        "shop.step",
        "shop.deep.size",
        "tools",
        "tools.moves",
    }
    before = code_hash(found)
    found["shop.step"].write_bytes(found["shop.step"].read_bytes().replace(b"\n", b"\r\n"))
    assert code_hash(found) == before


def test_a_study_does_not_continue_under_another_price(cli):
    write_price(BY_WEIGHTS, "in an import")
    words = "tune", "algo=pso", "cost=price.py", SMALL, "tracking=none", "hydra.run.dir=study"
    words += "tuner=random", "tuner.trials=2", "tuner.replicates=1", "tuner.fresh_seeds=0"
    assert cli(*words).status == 0
    edit("rates.py", "2.0", "1.0")
    assert "differs in the code or the prices of the cost model" in " ".join(
        cli(*words).err.split()
    )


@pytest.mark.parametrize(("cost", "fitness"), [("chfs", [127.2, 381.6]), ("makespan", [1, 1])])
def test_a_report_keeps_days_of_two_lengths_apart_where_they_set_the_prices(cli, cost, fitness):
    """A day at 6 kW costs 12 + 6 × 0.65 an hour. Both shops have one fingerprint."""
    for algo, hours in (("spt", "08:00-16:00"), ("random", "00:00-24:00")):
        Path("shop.yaml").write_text(
            f"time_unit: day\ncalendar: {{start: 2026-03-02, hours: '{hours}'}}\n"
            "stages: [{name: A, power_kw: 6, maintenance_interval: 9, maintenance_cost: 0}]\n"
            "jobs: [{due: 1, times: {A: 1}}]\n"
        )
        cli(
            f"algo={algo}",
            f"cost={cost}",
            "instance=shop.yaml",
            f"hydra.sweep.dir=all/{algo}",
            *QUIET,
        )
    said, rows = reported(cli, "all")
    assert sorted(float(row["fitness"]) for row in rows) == pytest.approx(fitness)
    assert ("compared apart, never pooled" in said) == (cost == "chfs")
