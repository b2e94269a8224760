"""The command that solves, as users type it."""

import csv
import json
import math
import os
import pty
import signal
import statistics
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import yaml
from mlflow_tools import artifacts, best_within, curve
from sweep_tools import SMALL, assert_mirrored, connect, free_port, logged, results

import hfsbench
from hfsbench.records.folder import find_runs, read_run
from hfsbench.records.store import Tracking

pytestmark = pytest.mark.slow

QUIET = SMALL, "tracking=none"
SHOP = "stages: [{name: Cut, machines: 1}, {name: Bend, machines: 2}]\njobs:\n"
JOBS = """\
  - {name: Hinge, times: {Cut: 7, Bend: 2}}
  - {name: Latch, times: {Cut: 4, Bend: 5}}
"""


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_the_headline_command_leaves_twenty_pooled_runs_in_mlflow(cli):
    done = cli("algo=abc", "instance=j10c5a2", "-m", "seed=range(20)")
    runs = find_runs(Path("outputs"))
    records = [run.record for run in runs]
    assert done.status == 0
    assert "[20/20]" in done.err
    assert sorted(record["seed"] for record in records) == list(range(20))
    assert_mirrored("outputs")

    fitness = [record["fitness"] for record in records]
    best = runs[np.argmin(fitness)]
    for told in (f"{statistics.fmean(fitness):.7g}", f"{max(fitness):.7g}", str(best.folder)):
        assert told in done.out
    lowest = np.min([point for run in runs for point in run.front()], axis=0)
    for record in records:
        r1, r2 = record["objectives"] / lowest
        pooled = 2 / (1 / r1 + 1 / r2), math.degrees(math.atan(r2 / r1)), math.hypot(r1, r2)
        assert [record["metrics"][name] for name in ("M1", "M3", "M4")] == pytest.approx(pooled)

    [mirrored] = [run for run in logged() if run.data.tags["hfsbench.id"] == best.record["id"]]
    points = curve(mirrored)
    assert points == {step: best_within(best, step) for step in points}
    assert points[max(points)] == min(fitness)
    assert mirrored.data.tags["sweep"] == best.folder.parent.name
    assert artifacts(mirrored) == ["gantt.png", "schedule.csv"]


def test_a_run_writes_its_result_schedule_trace_and_config(cli):
    Path("shop.yaml").write_text(SHOP + JOBS)
    assert cli("instance=shop.yaml", "seed=3", *QUIET, "hydra.run.dir=one").status == 0
    record = json.loads(Path("one/result.json").read_text())
    expected = {"format": 1, "algorithm": "abc", "instance": "shop", "cost": "makespan", "seed": 3}
    # Latch first: cut by 4 and 11, bent by 9 and 13. Hinge first ends at 16.
    expected |= {"fitness": 13, "feasible": True, "evaluations": 300, "status": "finished"}
    assert record.items() >= expected.items()
    assert record["terms"]["makespan"] == 13
    assert list(record["metrics"]) == ["M1", "M2", "M3", "M4"]
    assert record["fingerprint"] == hfsbench.load("shop.yaml").fingerprint
    assert all(record[key] for key in ("cpu_time", "parameters", "budget", "versions", "processor"))
    schedule = rows(Path("one/schedule.csv"))
    assert list(schedule[0]) == ["job", "stage", "machine", "setup_start", "start", "end"]
    assert {(row["job"], row["stage"], row["start"], row["end"]) for row in schedule} == {
        ("Latch", "Cut", "0", "4"),
        ("Latch", "Bend", "4", "9"),
        ("Hinge", "Cut", "4", "11"),
        ("Hinge", "Bend", "11", "13"),
    }
    trace = rows(Path("one/trace.csv"))
    assert (list(trace[0]), float(trace[-1]["fitness"])) == (
        ["evaluations", "cpu_time", "fitness"],
        13,
    )
    assert yaml.safe_load(Path("one/.hydra/config.yaml").read_text())["seed"] == 3
    assert "seed=3" in yaml.safe_load(Path("one/.hydra/overrides.yaml").read_text())


@pytest.mark.parametrize("cost", ["chfs", "bi_objective"])
def test_each_row_of_the_front_rebuilds_its_schedule(cli, cost):
    cli(f"cost={cost}", "budget.evaluations=3000", "tracking=none", "hydra.run.dir=one")
    front = rows(Path("one/front.csv"))
    assert len(front) > 1
    for row in front:

        class Replay:
            def solve(self, search, row=row):
                order = np.array(row["order"].split(), int) - 1
                machines = [job.split() for job in row["machines"].split("|")]
                chosen = [np.array(machines, int) - 1] if row["machines"] else None
                search.evaluate_orders([order], chosen)

        result = hfsbench.solve(read_run(Path("one")).instance(), cost=cost, algo=Replay())
        claimed = [float(row[key]) for key in ("makespan", "second_objective", "fitness")]
        assert [*result.objectives, result.fitness] == pytest.approx(claimed)


def test_the_command_and_python_agree_on_a_seed(cli):
    cli(*QUIET, "seed=1,2", "-m")
    first, second = (run.record["fitness"] for run in find_runs(Path("outputs")))
    assert first == hfsbench.solve("j10c5a2", seed=1, budget={"evaluations": 300}).fitness != second


def test_flags_work_in_any_position_and_seeds_as_a_span(cli):
    cli("-m", *QUIET, "seed=range(2)", "hydra.sweep.dir=a")
    cli(SMALL, "--multirun", "tracking=none", "seed=0..1", "hydra.sweep.dir=b")
    cli(*QUIET, "seed=0,1", "hydra.sweep.dir=c", "-m")
    assert len(results("a")) == 2
    assert results("a") == results("b") == results("c")


def test_cfg_shows_the_config_with_every_default_and_writes_nothing(cli):
    config = yaml.safe_load(cli("algo=abc", "--cfg", "job", "algo.population=50").out)
    assert (config["algo"]["population"], config["cost"]["plugin"]) == (50, "chfs")
    assert "limit" in config["algo"]
    assert list(yaml.safe_load(cli("--cfg", "hydra").out)) == ["hydra"]
    assert not list(Path().iterdir())


def test_presets_work_by_name_and_by_path_and_parameters_go_to_those_that_have_them(cli):
    Path("my preset.yaml").write_text("plugin: abc\npopulation: 44\n")
    cli("algo=abc_large,my preset.yaml", *QUIET, "-m", "hydra.sweep.dir=a")
    assert {run.record["parameters"]["population"] for run in find_runs(Path("a"))} == {100, 44}
    cli("algo=abc,random", "algo.population=20,50", *QUIET, "-m", "hydra.sweep.dir=b")
    populations = [run.record["parameters"].get("population", 0) for run in find_runs(Path("b"))]
    assert sorted(populations) == [0, 20, 50]


@pytest.mark.parametrize(
    "name", ["my shop", "Müller & Söhne", "${oc.env:HOME}", "a ${b c", "5%25?"]
)
def test_any_character_may_be_in_a_path(cli, database, monkeypatch, name):
    Path(name).mkdir()
    Path(database).parent.rename(Path(name, "outputs"))
    monkeypatch.chdir(name)
    Path(f"{name}.yaml").write_text(SHOP + JOBS, "utf-8")
    done = cli(f"instance={name}.yaml", SMALL, "seed=0,1", "-m", "hydra.job.chdir=true")
    assert (done.status, "Warning" in done.err) == (0, False), done.err
    assert [run.record["instance"] for run in find_runs(Path("outputs"))] == [name] * 2
    assert "2 of 2 runs are done" in cli("resume=true", "tracking=none").err
    assert_mirrored("outputs")
    assert [path.name for path in Path("..").iterdir()] == [name]


@pytest.mark.parametrize(
    ("words", "told"),
    [
        ("algo=abd", "Did you mean 'abc'?"),
        ("cost=energi", "Did you mean 'energy'?"),
        ("instance=print_shap", "print_shop"),
        ("sed=1", "Did you mean 'seed'?"),
        ("+worker=2", "Did you mean 'workers'?"),
        ("lst", "Did you mean 'list'?"),
        ("algo.population=1", "population"),
        ("algo.populaton=50", "Did you mean 'population'?"),
        ("algo=random algo.population=50", "population"),
        ("budget.seconds=-1", "budget.seconds"),
        ("workers=0", "workers"),
        ("workers=1,2 -m", "takes one value"),
        ("resume=perhaps", "resume"),
        ("timeout=0", "timeout"),
        ("seed=0,1", "Add -m"),
        ("seed=5..1 -m", "upwards"),
        ("seed=0,1 -m hydra.sweep.subdir=same", "two different runs"),
        ("--nonsense", "--nonsense"),
        ("tracking=null", "cannot apply tracking=null"),
        ("+hydra.sweeper.params.seed=1", "hydra.sweeper.params.seed"),
        ("hydra.launcher=null", "hydra/launcher=NAME"),
        ("tune +experiment=tpso", "its own tuning"),
        ("tune tuner.factors.limit=glob(*)", "List its values"),
        ("inspect shop.yaml instance.source=shop.yaml", "Expected SOURCE"),
        ("algo=~nobody-has-this-name/a.yaml", "Cannot read the preset"),
        ("sync ~nobody-has-this-name", "No such folder"),
        ("instance=absent.yaml", "absent.yaml"),
        ("instance=malformed.yaml", "malformed.yaml"),
        ("instance=negative.yaml", "-4"),
        ("instance=shop.yaml cost=energy", "makespan"),
    ],
)
def test_a_mistake_is_one_clear_message(cli, words, told):
    Path("shop.yaml").write_text(SHOP + JOBS)
    Path("malformed.yaml").write_text(SHOP + "  - {name: [")
    Path("negative.yaml").write_text(SHOP + JOBS.replace("4", "-4"))
    done = cli(*words.split())
    assert (done.status, done.out) == (2, "")
    assert len(done.err.splitlines()) <= 2
    assert told in done.err
    assert not Path("outputs").exists()


def test_help_the_version_and_a_misspelt_name_load_neither_mlflow_nor_numba(tmp_path):
    code = """
import sys
from hfsbench.cli.main import main
for word in ("--help", "--version", "algo=abd", "cost=energi", "instance=print_shap", "lst"):
    print(main([word]), *{"mlflow", "numba"} & set(sys.modules), file=sys.stderr)
"""
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path
    )
    assert [line for line in done.stderr.splitlines() if line[0].isdigit()] == [*"002222"]
    assert f"hfsbench {hfsbench.__version__}" in done.stdout
    assert len(done.stdout.splitlines()) < 40


def on_a_terminal(start, *words):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": "1"}
    process = start(*words, stderr=theirs, env=environment)
    os.close(theirs)
    shown = b""
    with suppress(OSError):
        while part := os.read(ours, 4096):
            shown += part
    os.close(ours)
    assert process.wait() == 0
    return shown.decode()


def test_a_terminal_gets_one_bar_with_an_estimate(start):
    words = "seed=0..5", "budget.seconds=0.15", "workers=2", "tracking=none", "-m"
    shown = on_a_terminal(start, *words)
    frames = [frame for frame in shown.split("\r") if "/6" in frame]
    assert any(frame.count("0:00:") == 2 for frame in frames)
    assert "[6/6]" not in shown


SLOW_TO_COMPILE = """
import time
from numba.extending import overload
from hfsbench import compiled

def hold(): ...

@overload(hold)
def hold_the_compiler():
    time.sleep(1)
    return lambda: None

@compiled
def fresh():
    hold()

class Slow:
    def solve(self, search):
        fresh()
        search.evaluate_keys(search.rng.random((1, search.dimension)))
"""


def test_the_bar_says_so_while_a_kernel_is_compiled(start):
    Path("slow.py").write_text(f"{SLOW_TO_COMPILE}# new to the cache: {time.time_ns()}")
    assert "compiling" in on_a_terminal(start, "algo=slow.py", "tracking=none")


def test_a_log_is_told_once_of_compiling(start):
    Path("slow.py").write_text(f"{SLOW_TO_COMPILE}# new to the cache: {time.time_ns()}")
    _, err = start("algo=slow.py", "tracking=none").communicate()
    assert err == "Compiling; later runs need not.\n"


def test_ui_serves_the_runs_on_loopback_until_it_is_stopped(cli, start, database, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    cli(SMALL)
    port = free_port()
    process = start("ui", "--port", port)
    link = next(line for line in process.stdout if line.startswith("Open ")).split()[1]
    experiment = connect(Tracking())[1]
    assert link.startswith(f"http://127.0.0.1:{port}/#/experiments/{experiment}/runs")
    assert b"<html" in urllib.request.urlopen(link).read()
    assert len(logged(Tracking(uri=f"http://127.0.0.1:{port}"))) == 1
    assert "not free" in cli("ui", "--port", port).err
    process.send_signal(signal.SIGTERM)
    assert process.wait(60) == 0


def test_ui_without_runs_says_how_to_make_one(cli):
    assert "hfsbench algo=abc" in cli("ui").err
