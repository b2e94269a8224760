"""A real Slurm, which tests/slurm.sh starts."""

import os
import signal
import subprocess

import pytest
from sweep_tools import SMALL, assert_mirrored, results, statuses, until

pytestmark = pytest.mark.skipif(
    "HFSBENCH_TEST_SLURM" not in os.environ, reason="it needs the Slurm of tests/slurm.sh"
)
SWEEP = "algo=moody", SMALL, "seed=0..5", "-m"
SLURM = "hydra/launcher=submitit_slurm", "hydra.launcher.array_parallelism=2", "hydra.sweep.dir=a"


def queued():
    return subprocess.check_output(["squeue", "-h", "-r", "-o", "%i"], text=True).split()


def test_an_interrupted_array_is_cancelled_and_resumes_to_the_serial_results(
    cli, start, moody, database
):
    moody.misbehave({0: "exit", 4: "wait", 5: "wait"})
    process = start(*SWEEP, *SLURM)
    until(lambda: moody.has_reached(4, 5))
    assert len(queued()) == 2
    process.send_signal(signal.SIGINT)
    _, err = process.communicate(timeout=20)
    until(lambda: not queued())
    assert "Traceback" not in err
    assert list(statuses("a").values()) == ["failed", *["finished"] * 3, "partial", "partial"]

    moody.misbehave({})
    assert cli("resume=true").status == 0
    assert_mirrored("a")
    cli(*SWEEP, "tracking=none", "hydra.sweep.dir=b")
    assert results("a") == results("b")


def test_a_job_that_slurm_kills_fails_its_own_runs_alone(start, moody):
    moody.misbehave({2: "wait"})
    process = start(*SWEEP, *SLURM, "tracking=none")
    until(lambda: moody.has_reached(2))
    subprocess.run(["scancel", "--signal=KILL", min(queued())], check=True)
    _, err = process.communicate(timeout=240)
    assert process.returncode == 1
    assert "The launcher ended without this run" in err
    assert [seed for seed, status in statuses("a").items() if status != "finished"] == [2, 4]


def test_a_job_that_slurm_requeues_makes_the_rest_of_its_share(start, moody):
    """``scontrol requeue`` sends what preemption sends: SIGTERM to all, and later SIGKILL."""
    moody.misbehave({2: "wait"})
    process = start(*SWEEP, *SLURM, "tracking=none")
    until(lambda: moody.has_reached(2))
    moody.misbehave({})
    subprocess.run(["scontrol", "requeue", min(queued())], check=True)
    _, err = process.communicate(timeout=240)
    assert process.returncode == 0, err
    assert statuses("a") == dict.fromkeys(range(6), "finished")
    assert moody.calls() == [0, 1, 2, 2, 3, 4, 5]


def test_a_job_at_its_time_limit_keeps_its_runs_and_resumes_with_more_time(cli, start, moody):
    """Slurm warns two to three minutes before the limit."""
    moody.misbehave({2: "wait"})
    process = start(*SWEEP, *SLURM, "tracking=none", "hydra.launcher.timeout_min=3")
    _, err = process.communicate(timeout=240)
    assert "raise hydra.launcher.timeout_min" in err
    assert statuses("a") == dict.fromkeys(range(6), "finished") | {2: "partial", 4: "failed"}

    moody.misbehave({})
    assert cli("resume=true", "hydra.launcher.timeout_min=30").status == 0
    assert statuses("a") == dict.fromkeys(range(6), "finished")
    assert moody.calls() == [0, 1, 2, 2, 3, 4, 5]
