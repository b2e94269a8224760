"""Workers, Hydra's launchers, and the rest of Hydra's handling of a job."""

import json
import os
import signal
from pathlib import Path

import pytest
import yaml
from sweep_tools import SMALL, assert_mirrored, results, statuses, strays, until

pytestmark = pytest.mark.slow

LAUNCHERS = {"joblib": "hydra_joblib_launcher", "submitit_local": "hydra_submitit_launcher"}


@pytest.fixture(params=LAUNCHERS)
def launcher(request):
    pytest.importorskip(f"hydra_plugins.{LAUNCHERS[request.param]}")
    return f"hydra/launcher={request.param}"


def test_results_on_several_workers_equal_the_serial_ones(cli):
    words = "algo=abc,random", "cost=chfs,makespan", SMALL, "seed=0..2", "-m", "tracking=none"
    serial = cli(*words, "hydra.sweep.dir=a")
    crowded = cli(*words, f"workers={os.cpu_count() + 1}", "hydra.sweep.dir=b")
    assert len(results("a")) == 12
    assert results("a") == results("b")
    assert "Warning" not in serial.err
    assert crowded.err.count("distorts CPU time") == 1


def test_workers_compile_a_kernel_once_between_them(cli, moody, monkeypatch):
    """The kernel is new to the cache, since its source names this test's folder."""
    diary = moody.folder / "compiled.txt"
    source = f"""
from numba.core import event
from hfsbench import compiled

@compiled
def fresh(x):
    return x + 1

class Note(event.Listener):
    def on_start(self, event):
        if event.data["dispatcher"] is fresh:
            print("compiling", file=open({str(diary)!r}, "a"), flush=True)

    def on_end(self, event):
        pass

class Moody:
    def solve(self, search):
        import os, time
        open(f"here{{os.getpid()}}", "w").close()
        while sum(name.startswith("here") for name in os.listdir()) < 2:
            time.sleep(0.001)
        with event.install_listener("numba:compile", Note()):
            fresh(1)
        search.evaluate_keys(search.rng.random((1, search.dimension)))
"""
    (moody.folder / "moody.py").write_text(source)
    assert cli("algo=moody", "seed=0,1", "workers=2", "tracking=none", "-m").status == 0
    assert diary.read_text() == "compiling\n"


def test_a_launcher_gives_the_serial_results_and_survives_a_crash(cli, moody, database, launcher):
    words = "algo=moody", SMALL, "seed=0..4", "-m"
    moody.misbehave({1: "exit"})
    done = cli(*words, launcher, "runs_per_job=2", "hydra.sweep.dir=a ${oc.select:none,b}")
    assert done.status == 1, done.err
    assert statuses("a b") == {seed: "failed" if seed == 1 else "finished" for seed in range(5)}
    assert Path("a b/.submitit").exists() == ("submitit" in launcher)
    assert len(list(Path("a b").glob(".submitit/*/*_result.pkl"))) == 3 * ("submitit" in launcher)
    assert_mirrored("a b")
    assert not strays(Path.cwd())
    moody.misbehave({})
    assert cli("resume=true", "hydra/launcher=basic").status == 0
    cli(*words, "tracking=none", "hydra.sweep.dir=b")
    assert results("a b") == results("b")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_launchers_jobs_end_with_the_command(start, moody, launcher, number):
    moody.misbehave({0: "wait"})
    process = start("algo=moody", SMALL, "-m", launcher, "tracking=none", "hydra.sweep.dir=a")
    until(lambda: moody.has_reached(0))
    os.killpg(process.pid, number)
    _, err = process.communicate(timeout=60)
    until(lambda: not strays(Path.cwd()), 10)
    assert "Traceback" not in err
    assert statuses("a") == ({0: "partial"} if number == signal.SIGINT else {})


def test_slurm_has_a_preset_and_its_absence_is_one_line(cli, monkeypatch):
    pytest.importorskip("hydra_plugins.hydra_submitit_launcher")
    words = "hydra/launcher=submitit_slurm", "workers=4", "tracking=none", "-m"
    shown = cli(*words, "--cfg", "hydra", "--resolve", "-p", "hydra.launcher").out
    assert yaml.safe_load(shown).items() >= {"cpus_per_task": 4, "timeout_min": 240}.items()
    monkeypatch.setenv("PATH", "")
    done = cli(*words)
    assert done.status == 1
    assert len(done.err.splitlines()) == 1
    assert "srun" in done.err


@pytest.mark.parametrize(
    ("words", "asked"),
    [([], "--mem-per-cpu=1G"), (["hydra.launcher.mem_gb=8"], "--mem=8GB")],
)
def test_slurm_is_asked_for_memory_in_one_way(cli, monkeypatch, words, asked):
    pytest.importorskip("hydra_plugins.hydra_submitit_launcher")
    for name in ("srun", "sbatch"):
        Path(name).write_text('#!/bin/sh\ngrep -e --mem "$1" > asked.txt\nexit 1\n')
        Path(name).chmod(0o755)
    monkeypatch.setenv("PATH", str(Path.cwd()), prepend=os.pathsep)
    cli("hydra/launcher=submitit_slurm", *words, "tracking=none", "-m")
    assert Path("asked.txt").read_text() == f"#SBATCH {asked}\n"


@pytest.mark.parametrize(
    ("words", "told"),
    [
        (["hydra/launcher=joblib"], "Add -m"),
        (["hydra.sweeper._target_=some.Sweeper"], "Add -m"),
        (["+hydra.callbacks.mine._target_=no.Such", "-m"], "hydra.callbacks"),
        (["runs_per_job=3", "-m"], "needs a launcher"),
        (["hydra.sweeper._target_=some.Sweeper", "-m"], "No sweeper 'some.Sweeper'"),
        (["+hydra.callbacks.mine._target_=no.Such"], "hydra.callbacks"),
    ],
)
def test_nothing_of_hydras_is_silently_ignored(cli, words, told):
    pytest.importorskip("hydra_plugins.hydra_joblib_launcher")
    done = cli(*words)
    assert done.status == 2
    assert told in done.err


def test_callbacks_hear_of_the_sweep_and_of_each_run(cli, moody):
    moody.misbehave({1: "raise"})
    words = "algo=moody", SMALL, "tracking=none", "+hydra.callbacks.diary._target_=moody.Diary"
    cli(*words, "seed=0,1", "-m")
    cli(*words)
    assert [line.strip() for line in (moody.folder / "diary.txt").read_text().splitlines()] == [
        "on_multirun_start",
        "on_job_start 0",
        "on_job_end 0 COMPLETED",
        "on_job_start 1",
        "on_job_end 1 FAILED",
        "on_multirun_end",
        "on_run_start",
        "on_job_start 0",
        "on_job_end 0 COMPLETED",
        "on_run_end COMPLETED",
    ]


@pytest.mark.parametrize(
    "hydras", [[], ["hydra.job.chdir=true", "+hydra.job.env_set.MOOD=s${seed}"]]
)
def test_a_run_has_one_thread_hydras_config_and_what_the_job_asks_for(
    cli, moody, monkeypatch, hydras
):
    monkeypatch.setenv("OMP_NUM_THREADS", "8")
    moody.misbehave({"all": "tell"})
    cli("export", "j10c5a2", "shop.json")
    words = "algo=moody", "instance=shop.json", SMALL, "seed=0,1", "tracking=none", "-m"
    assert cli(*words, *hydras, "hydra.sweep.dir=a").status == 0
    for seed in (0, 1):
        [folder] = Path("a").absolute().glob(f"*seed{seed}*")
        assert json.loads((folder / "told.json").read_text()) == {
            "cwd": str(folder if hydras else Path.cwd()),
            "OMP_NUM_THREADS": "1",
            "NUMBA_NUM_THREADS": "1",
            "MOOD": f"s{seed}" if hydras else None,
        }
        assert yaml.safe_load((folder / ".hydra/config.yaml").read_text())["seed"] == seed
        assert (folder / "result.json").exists()


def test_hydras_job_logging_can_be_turned_on(cli):
    cli(SMALL, "tracking=none", "hydra/job_logging=default", "hydra.run.dir=one")
    assert Path("one/hfsbench.log").exists()
