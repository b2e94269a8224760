import multiprocessing
import os
import signal
import time

import pytest

from hfsbench.runs.pool import Pool, TimedOut, WorkerLost, oversubscription
from hfsbench.runs.signals import interruptible
from hfsbench.runs.worker_loop import heartbeat

pytestmark = pytest.mark.slow


def act(item):
    if item == "exit":
        os._exit(7)
    if item == "kill":
        os.kill(os.getpid(), signal.SIGKILL)
    if item == "hang":
        time.sleep(600)
    if item == "raise":
        raise ValueError("no")
    if item == "slow":
        for _ in range(25):
            time.sleep(0.1)
            heartbeat()
    return os.getpid()


def test_every_item_gets_an_outcome_whatever_becomes_of_its_worker():
    items = ["exit", "a", "kill", "hang", "raise", "slow", "b"]
    with Pool(act, 2) as pool:
        found = {outcome.item: outcome for outcome in pool.run(items, limit=2)}
    assert sorted(found) == sorted(items)
    assert isinstance(found["exit"].error, WorkerLost)
    assert "status 7" in str(found["exit"].error)
    assert "signal 9" in str(found["kill"].error)
    assert isinstance(found["hang"].error, TimedOut)
    assert isinstance(found["raise"].error, ValueError)
    assert [found[item].error for item in ("a", "slow", "b")] == [None] * 3


def test_workers_serve_many_calls_and_end_with_the_block():
    with Pool(act, 2) as pool:
        workers = {outcome.value for _ in range(3) for outcome in pool.run("abcd")}
    assert len(workers) == 2
    assert not any(os.path.exists(f"/proc/{pid}") for pid in workers)  # noqa: PTH110


def test_workers_can_be_spawned_as_on_other_systems(cli, monkeypatch):
    monkeypatch.setattr("hfsbench.runs.pool._CONTEXT", multiprocessing.get_context("spawn"))
    assert cli("budget.evaluations=100", "tracking=none").status == 0


def test_a_signal_that_falls_into_a_finaliser_is_not_lost():
    class Unlucky:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    with interruptible(), Pool(act) as pool:
        Unlucky()
        with pytest.raises(KeyboardInterrupt):
            list(pool.run("a"))


def test_only_more_workers_than_cores_are_warned_of():
    assert oversubscription(1) is None
    assert "distorts CPU time" in oversubscription(os.cpu_count() + 1)
