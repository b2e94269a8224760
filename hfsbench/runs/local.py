"""Making runs on this machine, each in a worker whose death or hanging fails that run alone."""

import math
import time
from collections.abc import Callable, Iterable, Iterator

from hfsbench.records.files import WriteError
from hfsbench.records.folder import StoredRun, clear_run, intact_run
from hfsbench.runs import tasks
from hfsbench.runs.attempt import record_failure
from hfsbench.runs.compile_time import load_numba
from hfsbench.runs.job import Execution, Job
from hfsbench.runs.pool import Pool, TimedOut
from hfsbench.search.budget import seconds_allowed

HANG_TIMEOUT = 1800.0  # seconds without an evaluation
_HUNG = "It evaluated nothing in that time; timeout=SECONDS sets another limit."


def run_locally(
    pool: Pool[Job, StoredRun], jobs: Iterable[Job], execution: Execution, tick: Callable[[], None]
) -> Iterator[tuple[Job, StoredRun]]:
    """Make jobs in a pool of `run_job`, and yield each with its run as it ends."""
    started = {}

    def begin() -> Iterator[Job]:
        for job in jobs:
            if job.is_stored:
                clear_run(job.folder)  # so that no older result passes for this one's
            started[job.folder] = time.time()
            yield job

    load_numba()
    pool.size = execution.workers
    for outcome in pool.run(begin(), execution.timeout or _hang_timeout, tick):
        job, run, error = outcome.item, outcome.value, outcome.error
        if isinstance(error, WriteError):
            raise error
        if run is None and job.is_stored:  # its worker may have died after writing it
            run = intact_run(job.folder)
        message = str(error)
        if isinstance(error, TimedOut):
            message += " Raise timeout=." if execution.timeout else f" {_HUNG}"
        yield job, run or record_failure(job, message, started[job.folder])


def _hang_timeout(job: Job) -> float:
    """Allow for an exact solver that spends its whole budget at once, on a busy machine."""
    task = tasks.make_task(job.config)
    seconds = seconds_allowed(task.budget, task.problem.instance)
    return HANG_TIMEOUT + (10 * seconds if math.isfinite(seconds) else 0)
