"""Making runs on this machine, each in a worker whose death or hanging fails that run alone."""

import math
import time
from collections.abc import Callable, Iterable, Iterator

from hfsbench.records.files import WriteError
from hfsbench.records.folder import StoredRun, clear_run, intact_run
from hfsbench.runs import tasks
from hfsbench.runs.attempt import record_failure, run_job
from hfsbench.runs.compile_lock import load_numba
from hfsbench.runs.job import Execution, Job
from hfsbench.runs.pool import Pool, TimedOut
from hfsbench.search.budget import seconds_allowed

LONGEST_SILENCE = 1800.0  # seconds without an evaluation
_HUNG = "It evaluated nothing in that time; timeout=SECONDS sets another limit."


class LocalWorkers:
    """A pool that makes runs. Closing it interrupts those under way."""

    def __init__(self) -> None:
        self._pool = Pool(run_job)

    def close(self) -> None:
        """End the workers. A later `run` starts new ones."""
        self._pool.close()

    def run(
        self, jobs: Iterable[Job], execution: Execution, tick: Callable[[], None]
    ) -> Iterator[tuple[Job, StoredRun]]:
        """Yield each job with its run as it ends."""
        started = {}

        def begin() -> Iterator[Job]:
            for job in jobs:
                if job.is_stored:
                    clear_run(job.folder)  # so that no older result passes for this one's
                started[job.name, job.folder] = time.time()
                yield job

        load_numba()
        self._pool.size = execution.workers
        for outcome in self._pool.run(begin(), execution.timeout or _longest_silence, tick):
            job, run, error = outcome.item, outcome.value, outcome.error
            since = started.pop((job.name, job.folder))
            if isinstance(error, WriteError):
                raise error
            if run is None and job.is_stored:  # its worker may have died after writing it
                run = intact_run(job.folder)
            message = str(error)
            if isinstance(error, TimedOut):
                message += " Raise timeout=." if execution.timeout else f" {_HUNG}"
            yield job, run or record_failure(job, message, since)


def _longest_silence(job: Job) -> float:
    """Allow for an exact solver that spends its whole budget at once, on a busy machine."""
    task = tasks.make_task(job.config)
    seconds = seconds_allowed(task.budget, task.problem.instance)
    return LONGEST_SILENCE + (10 * seconds if math.isfinite(seconds) else 0)
