"""The signals with which Slurm preempts, sent to a job of submitit's local launcher."""

import os
import signal
from pathlib import Path

import pytest
from sweep_tools import SMALL, statuses, strays, until

pytestmark = pytest.mark.slow

pytest.importorskip("hydra_plugins.hydra_submitit_launcher")
SWEEP = "algo=moody", SMALL, "seed=0..2", "-m", "tracking=none", "hydra.sweep.dir=a"
ALL_FINISHED = dict.fromkeys(range(3), "finished")


@pytest.fixture
def sweep(start, moody):
    """A sweep of one job, which is in the middle of the second of its three runs."""
    moody.misbehave({1: "wait"})
    process = start(*SWEEP, "hydra/launcher=submitit_local", "runs_per_job=3")
    until(lambda: moody.has_reached(1))
    return process


def job_and_worker():
    """Return the ids of the job's two processes, of which one is the other's parent."""
    parents = {
        pid: int(Path(f"/proc/{pid}/stat").read_text().split()[3])
        for pid in strays(Path.cwd())
        if b"submitit.core._submit" in Path(f"/proc/{pid}/cmdline").read_bytes()
    }
    [pair] = [(parent, pid) for pid, parent in parents.items() if parent in parents]
    return pair


def log():
    return "".join(path.read_text() for path in Path("a/.submitit").rglob("*_log.*"))


def test_a_job_works_on_after_sigterm_to_all_its_processes(sweep, moody):
    for pid in job_and_worker():
        os.kill(pid, signal.SIGTERM)
    until(lambda: log().count("Bypassing signal SIGTERM") >= 2 or sweep.poll() is not None)
    (moody.folder / "go").touch()
    _, err = sweep.communicate(timeout=60)
    assert sweep.returncode == 0, err
    assert statuses("a") == ALL_FINISHED
    assert moody.calls() == [0, 1, 2]


def test_a_requeued_job_makes_the_rest_and_the_command_counts_it(sweep, moody):
    job, _ = job_and_worker()
    os.kill(job, signal.SIGTERM)
    os.kill(job, signal.SIGUSR2)
    until(lambda: "Requeued job" in log() or sweep.poll() is not None)
    until(lambda: (moody.folder / "calls.txt").read_text().count("1") == 2, 60)
    (moody.folder / "go").touch()
    _, err = sweep.communicate(timeout=60)
    assert sweep.returncode == 0, err
    assert statuses("a") == ALL_FINISHED
    assert moody.calls() == [0, 1, 1, 2]


def test_an_interrupted_job_is_no_success(sweep):
    os.kill(job_and_worker()[0], signal.SIGINT)
    _, err = sweep.communicate(timeout=60)
    assert sweep.returncode == 1
    assert "was cancelled" in err
    assert "successful" not in log()
    assert statuses("a") == {0: "finished", 1: "partial", 2: "failed"}


def test_a_job_out_of_time_names_the_limit_and_resumes_with_another(cli, start, moody):
    """Under a limit of ten minutes, submitit takes any SIGUSR2 for the end of the time."""
    moody.misbehave({1: "wait"})
    limit = "hydra.launcher.timeout_min=5", "+hydra.launcher.max_num_timeout=0"
    process = start(*SWEEP, "hydra/launcher=submitit_local", "runs_per_job=3", *limit)
    until(lambda: moody.has_reached(1))
    os.kill(job_and_worker()[0], signal.SIGUSR2)
    _, err = process.communicate(timeout=60)
    assert "ran out of time; raise hydra.launcher.timeout_min" in err
    assert statuses("a") == {0: "finished", 1: "partial", 2: "failed"}

    moody.misbehave({})
    assert cli("resume=true", "hydra.launcher.timeout_min=50").status == 0
    assert statuses("a") == ALL_FINISHED
    assert moody.calls() == [0, 1, 1, 2]
    [hydra] = Path("a").glob("*seed2*/.hydra/hydra.yaml")
    assert "timeout_min: 50" in hydra.read_text()
