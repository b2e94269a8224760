"""``hfsbench verify``: a moved folder is enough by itself, and no edit to it goes unnoticed."""

import json
import shutil
import sys
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest
import scipy
from sweep_tools import forget_plugins, moody  # noqa: F401

from hfsbench.cli.main import main
from hfsbench.instances.formats.native.write import to_document
from hfsbench.instances.load import load
from hfsbench.records.folder import find_runs, write_record

pytestmark = pytest.mark.slow

RELEASED = Path(__file__).parents[1] / "released/0.1.0/sweep"
SMALL = ("budget.evaluations=120", "tracking=none")
FILES = {
    "steps/shuffling.py": """
import scipy
def shuffled(search):
    return search.rng.random((20, search.dimension))
""",
    "mine.py": """
from pathlib import Path
from importlib import import_module
shuffled = import_module("steps.shuffling").shuffled
Path("was_run").touch()

class Mine:
    def solve(self, search):
        search.attach("result.json", "{}")
        while search.running:
            search.evaluate_keys(shuffled(search))
""",
    "costs.py": """
from pathlib import Path
from hfsbench import Weights
Path("was_run").touch()

class Linear:
    def weights(self, instance):
        return Weights(makespan=2, energy=3, second="energy", terms={"power": "energy"})

class Square:
    def price(self, schedules):
        return schedules.end.max(axis=(1, 2)) ** 2
""",
    "rule.py": """
from hfsbench import Schedule

class FirstIsFirst:
    def decode(self, instance, order, machines):
        return Schedule.from_order(instance, sorted(order, key=bool), machines)

    def check(self, schedule):
        return ["J1 waits."] if schedule.setup_start[0, 0] else []
""",
}


@pytest.fixture(scope="module")
def sweeps(tmp_path_factory):
    """Some sweeps, whose plugins and instance are gone."""
    project = tmp_path_factory.mktemp("project")
    (project / "steps").mkdir()
    for name, text in FILES.items():
        (project / name).write_text(text)
    (project / "shop.json").write_text(json.dumps(to_document(load("print_shop"))))
    commands = {
        "linear": "algo=mine.py cost=costs.py:Linear instance=shop.json seed=0,1",
        "square": "algo=mine.py cost=costs.py:Square variant=rule.py",
        "fronts": "algo=random,nsga2 instance=print_shop objectives=[makespan,energy]",
    }
    with chdir(project):
        for name, words in commands.items():
            assert main([*words.split(), *SMALL, "-m", f"hydra.sweep.dir=all/{name}"]) == 0
    moved = shutil.copytree(project / "all", tmp_path_factory.mktemp("elsewhere") / "all")
    shutil.rmtree(project)
    forget_steps()
    return moved


@pytest.fixture(autouse=True)
def no_steps_left():
    yield
    forget_steps()


def forget_steps():
    for module in ("steps", "steps.shuffling"):
        sys.modules.pop(module, None)


def copy_of(sweeps, name):
    return find_runs(shutil.copytree(sweeps / name, Path("s")))[0]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_no_stored_code_runs_unless_asked(cli, sweeps):
    outcome = cli("verify", sweeps)
    assert outcome.status == 0, outcome.out
    assert not Path("was_run").exists()
    assert "Not priced, 1 run: the prices of cost=costs.py:Square" in outcome.out
    assert "Variant not checked, 1 run" in outcome.out


def test_a_moved_folder_repeats_its_runs_with_its_own_code(cli, sweeps, monkeypatch):
    Path("steps").mkdir()
    Path("steps/__init__.py").write_text("raise SystemExit('not this one')")
    monkeypatch.syspath_prepend(Path.cwd())
    before = contents(sweeps)
    outcome = cli("verify", sweeps, "--rerun")
    assert "Repeated 5 of 5 runs.\nEverything agrees." in outcome.out
    assert contents(sweeps) == before


def test_a_run_keeps_its_source_and_the_versions_that_it_imported(sweeps):
    run = find_runs(sweeps / "linear")[0]
    assert (run.folder / "code/algo/steps/shuffling.py").read_text() == FILES["steps/shuffling.py"]
    assert run.record["versions"]["scipy"] == scipy.__version__
    assert f"numpy=={np.__version__}\n" in (run.folder / "code/environment.txt").read_text()


def test_the_first_releases_folder_verifies_and_its_edits_are_found(cli):
    assert "Repeated 4 of 4 runs.\nEverything agrees." in cli("verify", RELEASED, "--rerun").out
    run = find_runs(shutil.copytree(RELEASED, Path("s")))[0]
    (run.folder / "result.json").write_text(json.dumps(run.record | {"fitness": 1.2}))
    assert "is 1.2, but schedule.csv gives 1.33005" in cli("verify", "s").out


def cell(name, row, column, change):
    def edit(run):
        rows = [line.split(",") for line in (run.folder / name).read_text().splitlines()]
        at = rows[0].index(column)
        rows[row][at] = str(change(rows[row][at]))
        (run.folder / name).write_text("".join(",".join(each) + "\n" for each in rows))

    return edit


def lines(name, change):
    def edit(run):
        text = (run.folder / name).read_text().splitlines(keepends=True)
        (run.folder / name).write_text("".join(change(text)))

    return edit


def key(path, value):
    def edit(run):
        *outer, last = path.split(".")
        holder = run.record
        for name in outer:
            holder = holder[name]
        holder[last] = value

    return edit


def cheaper_power(run):
    document = json.loads((run.folder / "instance.json").read_text())
    document["stages"][0]["machines"][0]["power_kw"] /= 2
    (run.folder / "instance.json").write_text(json.dumps(document))
    run.record["fingerprint"] = run.instance().fingerprint


@pytest.mark.parametrize(
    ("sweep", "edit", "named"),
    [
        ("linear", cell("schedule.csv", 1, "end", lambda end: float(end) - 1), "is invalid: Job"),
        ("linear", cell("schedule.csv", 1, "machine", lambda _: "Lathe"), "'Lathe'"),
        ("linear", lines("schedule.csv", lambda rows: rows[:-1]), "is missing from stage"),
        ("linear", lines("schedule.csv", lambda rows: []), "empty"),
        ("linear", key("fitness", 1.0), "'fitness' in result.json is 1, but schedule.csv gives"),
        ("linear", key("fitness", "low"), "'fitness' in result.json is \"low\""),
        ("linear", key("feasible", False), "'feasible'"),
        ("linear", key("terms.power", 1.0), "'terms.power'"),
        ("linear", key("weights.energy", 2), "'weights' in result.json are not those"),
        ("linear", key("metrics.M2", 1.0), "'M2'"),
        ("linear", key("gap", 0.0), "'gap'"),
        ("linear", key("lower_bound", 1e9), "below its lower bound"),
        ("linear", key("status", "failed"), "but it has a fitness"),
        ("linear", key("evaluations", 121), "its budget allows 120"),
        ("linear", key("cpu_time", 0.0), "'cpu_time'"),
        ("linear", key("seed", 7), "sweep.json has 0"),
        ("linear", key("budget.evaluations", 500), "its config has"),
        ("linear", key("config.encoding", "order"), "its folder is named after"),
        (
            "linear",
            lines(".hydra/config.yaml", lambda text: [*text, "seed: 3"]),
            "config.yaml is 3",
        ),
        ("linear", key("terms", None), "cannot be checked"),
        ("linear", cheaper_power, "'terms.energy'"),
        ("linear", lines("instance.json", lambda text: ["{"]), "instance.json"),
        ("linear", cell("trace.csv", -1, "fitness", lambda _: 1), "trace.csv ends at 1"),
        ("square", key("fitness", 1.0), "trace.csv ends at"),
        ("square", key("terms.makespan", 1.0), "Its makespan is"),
        ("fronts", cheaper_power, "is not the built-in instance print_shop"),
        ("fronts", key("cost_parameters.hourly_rate", 1), "hourly_rate"),
        ("fronts", key("indicators.hypervolume", 9.0), "'indicators.hypervolume'"),
        (
            "fronts",
            cell("front.csv", 2, "energy", lambda _: 50),
            "Point 2 of front.csv: its energy",
        ),
        ("fronts", cell("front.csv", 1, "order", lambda _: "1 1 1 1 1"), "cannot be rebuilt"),
        ("fronts", lines("front.csv", lambda rows: [*rows, rows[1]]), "dominated, or there twice"),
        ("fronts", lines("front.csv", lambda rows: rows[:1]), "has 0 points"),
    ],
)
def test_an_edit_is_named_even_if_the_checksums_were_made_to_fit(cli, sweeps, sweep, edit, named):
    run = copy_of(sweeps, sweep)
    edit(run)
    write_record(run.folder, run.record)
    outcome = cli("verify", "s")
    assert outcome.status == 1
    assert named in outcome.out
    assert outcome.out.count("MISMATCH") == 1 and f"MISMATCH in {run.folder.name}" in outcome.out


def test_each_missing_or_changed_file_is_named(cli, sweeps):
    run = copy_of(sweeps, "linear")
    for name in ["result.json", *run.file_names()]:
        path = run.folder / name
        content = path.read_bytes()
        path.unlink()
        assert f"{name} is missing" in cli("verify", "s").out
        path.write_bytes(content + b"#")
        outcome = cli("verify", "s")
        assert outcome.status == 1 and name in outcome.out
        path.write_bytes(content.replace(b"\n", b"\r\n"))  # as version control may
    assert cli("verify", "s").status == 0
    run.folder.rename("s/other")
    outcome = cli("verify", "s")
    assert "though sweep.json lists it" in outcome.out and "does not list this run" in outcome.out
    Path("s/sweep.json").unlink()
    assert "sweep.json is damaged or missing" in cli("verify", "s").out
    assert cli("verify", "s/other").status == 0
    assert (cli("verify", "s/other/code").status, cli("verify", "nothing").status) == (2, 2)


@pytest.mark.parametrize(
    ("name", "old", "new", "status", "named"),
    [
        ("algo/steps/shuffling.py", "return", "return 1 -", 1, "The repeat gives"),
        ("algo/mine.py", "while", "1 / 0; x = 1\n        while", 1, "ZeroDivisionError"),
        ("cost/costs.py", "** 2", "** 3", 1, "but schedule.csv gives"),
        ("variant/rule.py", "if schedule", "if not schedule", 1, "is invalid: J1 waits"),
        ("algo/mine.py", "import Path", "import Path; import absent", 0, "named 'absent'"),
        ("cost/costs.py", "** 2", "* len(open('rates').read())", 0, "Not priced, 1 run: its code"),
    ],
)
def test_a_repeat_tells_other_code_from_what_is_not_at_hand(
    cli, sweeps, name, old, new, status, named
):
    run = copy_of(sweeps, "square")
    lines(f"code/{name}", lambda text: [line.replace(old, new) for line in text])(run)
    write_record(run.folder, run.record)
    outcome = cli("verify", "s", "--rerun")
    assert outcome.status == status and named in outcome.out


def test_a_packages_runs_repeat_without_it_but_not_under_a_clock(cli, moody):  # noqa: F811
    source = moody.folder / "moody.py"
    source.write_text("import steps.shuffling\n" + FILES["mine.py"].replace("Mine", "Moody"))
    (moody.folder / "steps").mkdir()
    (moody.folder / "steps/shuffling.py").write_text(FILES["steps/shuffling.py"])
    assert cli("algo=moody", *SMALL, "hydra.run.dir=all/first").status == 0
    assert cli("algo=ig", *SMALL, "initial=all/first", "hydra.run.dir=all/warm").status == 0
    timed = ("algo=random", "budget.seconds=0.01", "tracking=none", "hydra.run.dir=all/timed")
    assert cli(*timed).status == 0
    shutil.rmtree(moody.folder)
    forget_plugins()
    outcome = cli("verify", "all", "--rerun")
    assert outcome.status == 0 and "Repeated 2 of 3 runs" in outcome.out
    assert "in CPU time, so its result depends on the machine.\n  timed" in outcome.out


def test_resuming_adds_the_source_to_a_run_that_lacks_it(cli):
    Path("costs.py").write_text(FILES["costs.py"])
    words = ("algo=spt", "cost=costs.py:Linear", *SMALL, "hydra.run.dir=r")
    assert cli(*words).status == 0
    [run] = find_runs(Path("r"))
    shutil.rmtree("r/code")
    added = ("sources", "weights", "checksums")
    write_record(run.folder, {key: each for key, each in run.record.items() if key not in added})
    assert "the folder has no copy of it" in cli("verify", "r", "--rerun").out
    assert "1 of 1 runs are done" in cli(*words, "resume=true").err
    assert "Everything agrees" in cli("verify", "r").out
    assert "Repeated 1 of 1" in cli("verify", "r", "--rerun").out
