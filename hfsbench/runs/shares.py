"""Making runs through a launcher. Each of its jobs reads its share of the runs from a file.

A job for each run would pass Slurm's limit on arrays, and submitit_local would start all at once.
The jobs write run folders and nothing else; the command finds them there. A job stops when its
file is deleted.
"""

import math
import os
import pickle
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from uuid import uuid4

from hfsbench.errors import HfsbenchError, first_line
from hfsbench.records.files import WriteError
from hfsbench.records.folder import RESULT, StoredRun, clear_run, intact_run
from hfsbench.runs.attempt import record_failure, run_job
from hfsbench.runs.job import Job, Launcher, RunPlan
from hfsbench.runs.local import run_locally
from hfsbench.runs.pool import TICK, Outcome, Pool
from hfsbench.runs.signals import Interrupted, interruptible, keep_sigterm_handler
from hfsbench.runs.worker_loop import kill_descendants_with_parent

_FOLDER = ".launcher"
_SUFFIX = ".ticket"  # of a share's file
_SAVING = 0.7  # seconds in which cancelled shares write their partial runs


def launch_shares(
    plan: RunPlan, tick: Callable[[], None], check_cores: Callable[[int], None]
) -> Generator[tuple[Job, StoredRun], None, None]:
    """Yield the runs as their folders appear. Closing the generator cancels the launcher's jobs."""
    jobs, launcher, workers = plan.jobs, plan.launcher, plan.execution.workers
    assert launcher is not None
    size, started = plan.execution.runs_per_job, time.time()
    count = math.ceil(len(jobs) / size) if size else min(len(jobs), launcher.at_once)
    if launcher.is_local:
        check_cores(min(count, launcher.at_once) * workers)
    for job in jobs:
        clear_run(job.folder)
    shares = [deque(jobs[first::count]) for first in range(count)]
    folder = plan.folder.absolute() / _FOLDER
    files = [_write_share(folder, plan, list(share)) for share in shares]

    outcomes: list[Outcome[list[Path], None]] = []
    with Pool(partial(_submit, launcher, folder / "launcher.log")) as pool:
        try:
            pool.offer(files)
            while not outcomes:
                outcomes = list(pool.collect(TICK))
                for share in shares:
                    yield from _arrived(share, workers)
                tick()
        finally:
            cancel_shares(plan.folder)
            if launcher.is_local and not outcomes:
                time.sleep(_SAVING)
    late = [(job, intact_run(job.folder)) for share in shares for job in share]
    reason = first_line(outcomes[0].error) if outcomes[0].error else "it gave no reason"
    logs = f"{plan.folder / _FOLDER} and {plan.folder / '.submitit'}"
    cause = f"{reason.rstrip('.:')}. Its logs are in {logs}."
    if len(late) == len(jobs) and not any(run for _, run in late):
        raise HfsbenchError(f"The launcher made no run: {cause}")
    for job, run in late:
        message = f"The launcher ended without this run: {cause}"
        yield job, run or record_failure(job, message, started)


def cancel_shares(sweep: Path) -> None:
    """Stop every launched job of this sweep, wherever it runs, by deleting its file."""
    for file in (sweep / _FOLDER).glob(f"*{_SUFFIX}"):
        with suppress(OSError):
            file.unlink()


def run_share(file: Path, is_requeued: bool) -> None:
    """In a launched job, make a share's runs until they are made or its file is deleted.

    Parameters
    ----------
    is_requeued
        Whether the launcher starts a preempted job again, as submitit does.
    """
    if is_requeued:
        # Slurm preempts with SIGTERM to every process. A job that then ended would not be requeued.
        keep_sigterm_handler()
    try:
        with interruptible(), suppress(_Cancelled):
            _make_share(file)
    except Interrupted as stop:
        if is_requeued:  # Hydra would catch an error, and submitit would log a success
            raise
        raise HfsbenchError(f"its job was stopped by signal {stop.args[0]}") from None


class _Cancelled(Exception):
    """The share's file was deleted."""


def _make_share(file: Path) -> None:
    def tick() -> None:
        if not file.exists():
            raise _Cancelled

    try:
        directory, execution, jobs = pickle.loads(file.read_bytes())
    except FileNotFoundError:
        raise _Cancelled from None
    os.chdir(directory)
    missing = (job for job in jobs if not _ended_run(job.folder))  # a requeued job starts anew
    with Pool(run_job) as pool:
        for _ in run_locally(pool, missing, execution, tick):
            pass


def _submit(launcher: Launcher, log: Path, files: list[Path]) -> None:
    """Drive the launcher, in a process of its own whose output goes to a file."""
    kill_descendants_with_parent()
    sys.stdout = sys.stderr = log.open("a", buffering=1)
    for descriptor in (1, 2):
        os.dup2(sys.stdout.fileno(), descriptor)
    os.environ["JOBLIB_TEMP_FOLDER"] = str(log.parent)
    launcher.submit(files)


def _write_share(folder: Path, plan: RunPlan, jobs: list[Job]) -> Path:
    path = folder / f"{uuid4().hex}{_SUFFIX}"
    try:
        folder.mkdir(exist_ok=True)
        path.write_bytes(pickle.dumps((Path.cwd(), plan.execution, jobs)))
    except OSError as error:
        raise WriteError.at(path, error) from None
    return path


def _arrived(share: deque[Job], workers: int) -> Iterator[tuple[Job, StoredRun]]:
    """Look only for the runs under way, to spare a cluster's file system."""
    at = 0
    while at < min(workers, len(share)):
        job = share[at]
        if (job.folder / RESULT).exists() and (run := _ended_run(job.folder)):
            del share[at]
            yield job, run
        else:
            at += 1


def _ended_run(folder: Path) -> StoredRun | None:
    """Return a folder's run, unless it is missing or partial: a requeued job makes those."""
    run = intact_run(folder)
    return run if run and run.record["status"] != "partial" else None
