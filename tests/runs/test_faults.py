"""Runs that fail, signals, and disks that fill, each caused for real."""

import json
import os
import random
import resource
import shlex
import signal
import subprocess
import time
from pathlib import Path

import pytest
from sweep_tools import SMALL, assert_mirrored, results, statuses, strays, until

from hfsbench.kernels.compiling import COMPILING
from hfsbench.records.folder import find_runs, intact_run
from hfsbench.runs import local
from hfsbench.schedules.csv_file import read_schedule

pytestmark = pytest.mark.slow

MOODY = "algo=moody", SMALL, "-m"


@pytest.mark.parametrize("workers", [1, 2])
def test_a_run_that_raises_exits_crashes_or_hangs_fails_alone(cli, moody, workers):
    faults = {1: "raise", 2: "exit", 3: "sys.exit", 4: "segfault", 5: "hang"}
    moody.misbehave(faults)
    words = *MOODY, "seed=0..6", "tracking=none", f"workers={workers}"
    done = cli(*words, "timeout=4", "hydra.sweep.dir=a")
    assert done.status == 1
    assert statuses("a") == {s: "failed" if s in faults else "finished" for s in range(7)}
    for told in ("a bad mood", "exited with status 0", "SystemExit", "signal 11", "limit of 4 s"):
        assert told in done.err
    assert "Traceback" not in done.err
    assert "a bad mood" in next(Path("a").glob("*seed1*/traceback.txt")).read_text()
    assert not strays(Path.cwd())

    moody.misbehave({})
    moody.calls()
    assert cli("resume=true", "timeout=null").status == 0
    assert moody.calls() == sorted(faults)
    assert cli(*words, "hydra.sweep.dir=b").status == 0
    assert results("a") == results("b")
    assert not list(Path("a").rglob("traceback.txt"))


def test_without_a_timeout_only_a_run_that_stops_evaluating_is_ended(cli, moody, monkeypatch):
    monkeypatch.setattr(local, "HANG_TIMEOUT", 4.0)
    moody.misbehave({0: 0.2, 1: "hang"})  # the first takes six seconds
    done = cli(*MOODY, "seed=0,1", "workers=2", "tracking=none", "hydra.sweep.dir=a")
    assert statuses("a") == {0: "finished", 1: "failed"}
    assert "evaluated nothing" in done.err


def test_a_skipped_run_is_no_failure(cli, moody):
    moody.misbehave({1: "decline"})
    done = cli(*MOODY, "seed=0,1", "tracking=none", "hydra.sweep.dir=a")
    assert (done.status, statuses("a")) == (0, {0: "finished", 1: "skipped"})
    assert "not today" in done.err


def test_a_mistake_in_the_last_run_is_found_before_the_first(cli, moody):
    done = cli("algo=moody,abc", "algo.population=50,1", "-m")
    assert done.status == 2
    assert moody.calls() == []
    assert not Path("outputs").exists()


@pytest.mark.parametrize(
    ("number", "faults"), [(signal.SIGINT, ("hang", "deaf")), (signal.SIGTERM, ("native", "hang"))]
)
def test_a_signal_keeps_finished_and_partial_runs_and_says_how_to_resume(
    cli, start, moody, database, number, faults
):
    moody.misbehave(dict(enumerate(faults, 2)))
    process = start(*MOODY, "seed=0..5", "workers=2", "hydra.sweep.dir=my swéep")
    until(lambda: moody.has_reached(2, 3))
    os.killpg(process.pid, number)  # as a terminal does
    _, err = process.communicate(timeout=60)  # left alone, each fault would last ten minutes
    assert process.returncode == 128 + number
    assert "Traceback" not in err
    assert not strays(Path.cwd())
    assert statuses("my swéep") == {0: "finished", 1: "finished", 2: "partial", 3: "partial"}
    for run in find_runs(Path("my swéep"))[2:]:
        schedule = read_schedule(run.folder / "schedule.csv", run.instance())
        assert schedule.end.max() == run.record["terms"]["makespan"]
        assert run.record["evaluations"] == 10

    moody.misbehave({})
    moody.calls()
    assert cli(*shlex.split(err.partition("To resume: hfsbench ")[2])).status == 0
    assert moody.calls() == [2, 3, 4, 5]
    assert_mirrored("my swéep")


def test_an_interrupted_bundled_search_keeps_its_best_schedule(cli, start):
    assert cli("tracking=none", SMALL).status == 0  # so that the kernels are on disk
    process = start("budget.seconds=600", "tracking=none", "hydra.run.dir=one")
    until(Path("one/.hydra").exists)

    def has_searched():
        stats = [Path(f"/proc/{pid}/stat").read_text().split() for pid in strays(Path.cwd())]
        return any(int(s[3]) == process.pid and int(s[13]) > 150 for s in stats)

    until(has_searched)
    process.send_signal(signal.SIGINT)
    _, err = process.communicate(timeout=60)
    record = intact_run(Path("one")).record
    assert (record["status"], process.returncode) == ("partial", 130)
    assert len([line for line in err.splitlines() if line != COMPILING]) == 1
    assert "resume=true" in err
    assert record["fitness"] == intact_run(Path("one")).trace()[-1][2]


def test_a_sweep_killed_at_random_moments_resumes_to_an_undisturbed_one(cli, start, moody):
    """Kills fall among the runs, and while MLflow's database is being made and filled."""
    words, rng = (*MOODY, "seed=0..39", "workers=2"), random.Random(1)
    moody.misbehave({"all": 0.002})
    moments = [
        lambda: len(list(Path("a").glob("*/result.json"))) > 3,
        lambda: len(list(Path("a").glob("*/result.json"))) > 20,
        Path("outputs/.mlflow.db.tmp").exists,
        lambda: Path("outputs/mlflow.db").exists() and Path("outputs/mlflow.db-journal").exists(),
    ]
    for moment in moments:
        process = start(*words, "hydra.sweep.dir=a", "resume=true")
        until(lambda: moment() or process.poll() is not None)  # noqa: B023
        time.sleep(rng.uniform(0, 0.4))
        process.kill()
        process.wait()
        until(lambda: not strays(Path.cwd()), 10)
        assert all(intact_run(path.parent) for path in Path("a").glob("*/result.json"))
    assert cli("resume=true").status == 0
    assert_mirrored("a")
    assert cli(*MOODY, "seed=0..39", "tracking=none", "hydra.sweep.dir=b").status == 0
    assert results("a") == results("b")


def test_an_unwritable_folder_is_one_line(cli, moody):
    Path("file").touch()
    done = cli(*MOODY, "seed=0,1", "hydra.sweep.dir=file/sweep")
    assert (done.status, done.err) == (1, "Error: Cannot write file/sweep: Not a directory.\n")
    assert moody.calls() == []


def test_a_write_that_is_cut_short_leaves_no_result(cli, start):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))

    words = "instance=big.json", "cost=makespan", SMALL, "seed=0,1", "-m", "tracking=none"
    assert cli("export", "j10c5a2", "big.json").status == 0
    shop = json.loads(Path("big.json").read_text())
    shop["jobs"] = [{**shop["jobs"][0], "name": f"job {n}"} for n in range(200)]
    Path("big.json").write_text(json.dumps(shop))
    assert cli(*words, "hydra.sweep.dir=b").status == 0
    process = start(*words, "hydra.sweep.dir=a", preexec_fn=limit)
    _, err = process.communicate()
    assert process.returncode == 1
    assert "schedule.csv: File too large" in err
    assert "Traceback" not in err
    assert not [*Path("a").rglob("result.json"), *Path("a").rglob("*.tmp")]
    assert cli("resume=true").status == 0
    assert results("a") == results("b")


def test_a_full_disk_stops_the_sweep_and_it_resumes_once_there_is_room(cli):
    Path("disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "tmpfs", str(Path("disk").absolute()), "-o"]
    if subprocess.run([*mount, "size=150k"], capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root")
    try:
        words = SMALL, "seed=0..9", "-m", "tracking=none"
        done = cli(*words, "hydra.sweep.dir=disk/a")
        assert done.status == 1
        assert "No space left on device" in done.err
        assert "resume=true" in done.err
        written = list(Path("disk").rglob("result.json"))
        assert 0 < len(written) < 10
        assert all(intact_run(path.parent) for path in written)
        subprocess.run([*mount, "remount,size=5m"], check=True)
        assert cli("resume=true").status == cli(*words, "hydra.sweep.dir=b").status == 0
        assert results("disk/a") == results("b")
    finally:
        subprocess.run(["umount", mount[4]], check=True)


def test_two_sweeps_started_at_once_in_a_new_folder_keep_apart(start):
    both = [start(SMALL, "seed=0..2", "-m") for _ in range(2)]
    for process in both:
        _, err = process.communicate()
        assert (process.returncode, "Warning" in err) == (0, False), err
    assert [len(find_runs(path.parent)) for path in Path().glob("outputs/*/sweep.json")] == [3, 3]
    assert_mirrored("outputs")


def test_a_second_command_in_one_sweeps_folder_waits_its_turn(cli, start, moody):
    moody.misbehave({0: "wait"})
    words = *MOODY, "seed=0,1", "tracking=none", "hydra.sweep.dir=a", "resume=true"
    first = start(*words)
    until(lambda: moody.has_reached(0))
    second = start(*words)
    assert "Another command" in second.stderr.readline()
    (moody.folder / "go").touch()
    assert first.wait() == second.wait() == 0
    assert moody.calls() == [0, 1]


def test_a_plugin_that_changes_the_directory_misplaces_no_later_run(cli):
    Path("elsewhere").mkdir()
    Path("roam.py").write_text(
        "import os\nclass Roam:\n    def solve(self, search):\n        os.chdir('elsewhere')\n"
        "        search.evaluate_keys(search.rng.random((1, search.dimension)))\n"
    )
    cli("algo=roam.py", "seed=0,1", "tracking=none", "hydra.sweep.dir=a", "-m")
    assert statuses("a") == {0: "finished", 1: "finished"}
    assert not list(Path("elsewhere").iterdir())
