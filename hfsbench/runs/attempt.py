"""Making one run and writing its folder, in a worker."""

import gc
import threading
import time
import traceback
from contextlib import chdir, suppress
from pathlib import Path

from hfsbench.errors import HfsbenchError, Unsupported
from hfsbench.records.code import code_files, library_versions
from hfsbench.records.files import write_text
from hfsbench.records.folder import INITIAL, TRACEBACK, StoredRun, logbook_files, write_run
from hfsbench.records.record import Status, make_record, plain
from hfsbench.runs import tasks, worker_loop
from hfsbench.runs.compile_time import untimed_compiling
from hfsbench.runs.job import EXECUTION_KEYS, Job
from hfsbench.runs.signals import GC_THRESHOLD, signals_blocked
from hfsbench.schedules.csv_file import schedule_csv
from hfsbench.search.execute import execute, salvage
from hfsbench.search.result import Result
from hfsbench.search.search import Search

_OUTCOME = ("fitness", "feasible", "evaluations", "cpu_time")


def run_job(job: Job) -> StoredRun:
    """Search, check and write. A plugin that fails or declines is recorded as such."""
    gc.set_threshold(GC_THRESHOLD)
    attempt = _Attempt(job, time.time())
    with chdir(Path.cwd()):  # a plugin may leave it, and the next run's paths count from it
        run = job.context(job, attempt.make) if job.context else attempt.make()
    return StoredRun(job.folder, run.record)


def record_failure(job: Job, message: str, started: float) -> StoredRun:
    """Write the folder of a run that could not write its own."""
    return StoredRun(job.folder, _Attempt(job, started).write(None, "failed", message).record)


class _Attempt:
    def __init__(self, job: Job, started: float) -> None:
        self._job, self._started = job, started
        # Both before hydra.job.chdir takes effect.
        self._task, self._folder = tasks.make_task(job.config), Path(job.folder).absolute()
        self._search: Search | None = None
        self._evaluations = 0
        self._stored: StoredRun | None = None
        self._writing = threading.RLock()

    def make(self) -> StoredRun:
        if self._job.is_stored:
            # Their first calls read every installed package, for which an interruption has no time.
            code_files(self._task.plugins)
            library_versions(self._task.plugins)
        # Without timeout=, a run may last for as long as it goes on evaluating.
        on_poll = self._heartbeat if self._job.config.get("timeout") is None else None
        with worker_loop.watchdog_hooks(on_poll, self._write_partial):
            try:
                with untimed_compiling():
                    result = execute(self._task, self._watch)
            except KeyboardInterrupt:
                self._write_partial()
                raise
            except Exception as error:
                return self._write_error(error)
            if worker_loop.was_asked_to_stop():  # the plugin caught the interruption and returned
                return self._write_partial()
            return self.write(result, "finished", "")

    def write(self, result: Result | None, status: Status, message: str) -> StoredRun:
        """Write the folder once, whichever thread asks first."""
        job, left_out = self._job, ("tracking", *EXECUTION_KEYS)
        if not job.is_stored:
            outcome = {name: getattr(result, name) for name in _OUTCOME if result}
            if result and result.seeks_front:
                outcome["front"] = [point.objectives for point in result.front]
            return StoredRun(job.folder, plain({"status": status, "message": message, **outcome}))
        with signals_blocked(), self._writing:
            if self._stored is None:
                record = make_record(self._task, result, status, message) | {
                    "name": job.name,
                    "label": job.config.get("label"),
                    "sweep": job.sweep,
                    "started": self._started,
                    "ended": time.time(),
                    "tuning": job.config["algo"].get("_tuning_"),
                    "config": {key: job.config[key] for key in job.config if key not in left_out},
                    "signature": tasks.signature(job.config, self._task),
                    "slot": job.slot,
                    "experiment": job.config["tracking"].get("experiment"),
                }
                texts, code = self._extra_files(), code_files(self._task.plugins)
                self._stored = write_run(self._folder, record, result, texts, code)
            return self._stored

    def _extra_files(self) -> dict[str, str]:
        """Take them from the search, so that a run that fails keeps them too."""
        files = {}
        if self._search:
            outcome = self._search.outcome()
            files = logbook_files(outcome.curves, outcome.files)
        if self._task.initial:
            files[INITIAL] = schedule_csv(self._task.initial)
        return files

    def _watch(self, search: Search) -> None:
        self._search = search

    def _heartbeat(self) -> None:
        if self._search and self._search.evaluations != self._evaluations:
            self._evaluations = self._search.evaluations
            worker_loop.heartbeat()

    def _write_partial(self) -> StoredRun:
        result = None
        with suppress(Exception):  # a search cut at any point may not pass the checker
            result = salvage(self._task, self._search) if self._search else None
        return self.write(result, "partial", "It was interrupted.")

    def _write_error(self, error: Exception) -> StoredRun:
        if worker_loop.was_asked_to_stop():  # numba turns a KeyboardInterrupt into a SystemError
            return self._write_partial()
        if isinstance(error, Unsupported):
            return self.write(None, "skipped", str(error))
        kind = "" if isinstance(error, HfsbenchError) else f"{type(error).__name__}: "
        run = self.write(None, "failed", f"{kind}{error}")
        if self._job.is_stored:
            write_text(self._folder / TRACEBACK, "".join(traceback.format_exception(error)))
        return run
