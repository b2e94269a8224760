"""The executor: it has jobs made here or through a launcher, and keeps MLflow fed meanwhile."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Self

from hfsbench.records.folder import StoredRun
from hfsbench.records.store import Tracking
from hfsbench.records.sweep_folder import locked
from hfsbench.runs.attempt import run_job
from hfsbench.runs.job import Execution, Job, RunPlan
from hfsbench.runs.local import run_locally
from hfsbench.runs.pool import Pool, oversubscription
from hfsbench.runs.progress import Progress
from hfsbench.runs.resuming import finished_run, relabelled
from hfsbench.runs.shares import launch_shares
from hfsbench.runs.sweep import register
from hfsbench.runs.tracking.content import MlflowRun
from hfsbench.runs.tracking.feed import Feed
from hfsbench.shell import command_line

_MOST_CHARTS = 12  # each takes as long as several short runs; `sync` draws the rest


class Executor:
    """Serves one command, whose results go below ``folder``. Use it in a ``with`` block.

    Workers and MLflow's process start when they are first needed, and serve every batch. Leaving
    the block interrupts the runs under way.
    """

    def __init__(self, folder: Path, tracking: Tracking, progress: Progress) -> None:
        self.progress = progress
        self._folder, self._tracking = folder, tracking
        self._workers = Pool(run_job)
        self._stack = ExitStack()
        self._locked: set[Path] = set()
        self._has_warned_of_cores = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        with self._stack:  # the folders stay locked until the last partial run is written
            self._workers.close()

    @cached_property
    def feed(self) -> Feed | None:
        """The tracker, unless tracking is off."""
        if not self._tracking.enabled:
            return None
        return self._stack.enter_context(Feed(self._tracking, self._on_trouble))

    @property
    def page(self) -> str | None:
        """Where MLflow's UI shows what was finished last, if MLflow has all of it."""
        return self.feed.page if self.feed and self.feed.is_complete else None

    def run_plan(self, plan: RunPlan) -> list[StoredRun]:
        """Make every run that the plan's folder lacks, and return all in order."""
        self._lock(plan.folder)
        jobs = register(plan)
        runs: dict[Path, StoredRun] = {}
        if plan.execution.resume:
            runs = {job.folder: relabelled(run, job) for job in jobs if (run := finished_run(job))}
            self.progress.tell(f"Resuming: {len(runs):,} of {len(jobs):,} runs are done.")
        self.progress.extend(len(jobs), done=len(runs))
        self.track(runs)
        if missing := [job for job in jobs if job.folder not in runs]:
            for job, run in self._make(replace(plan, jobs=missing)):
                runs[job.folder] = run
                self.progress.finished(run)
                self.track([run.folder])
        return [runs[job.folder] for job in jobs]

    def run(self, jobs: list[Job], execution: Execution) -> Iterator[tuple[Job, StoredRun]]:
        """Make jobs on this machine, and yield each with its run as it ends."""
        self._check_cores(execution.workers)
        return run_locally(self._workers, jobs, execution, self._tick)

    def track(self, items: Iterable[Path | MlflowRun]) -> None:
        """Have run folders or trials logged in the background."""
        if self.feed:
            self.feed.add(items)

    def finish(self, runs: Iterable[StoredRun]) -> None:
        """Wait until MLflow has these runs as they now stand, with their views and charts."""
        self._workers.close()
        if self.feed:
            self.feed.finish([run.folder for run in runs], _MOST_CHARTS, self.progress)

    def _make(self, plan: RunPlan) -> Iterator[tuple[Job, StoredRun]]:
        if not plan.launcher:
            return self.run(plan.jobs, plan.execution)
        runs = launch_shares(plan, self._tick, self._check_cores)
        return self._stack.enter_context(closing(runs))

    def _lock(self, folder: Path) -> None:
        """Keep other commands out of a folder from now on, after waiting for any that is in it."""
        if folder not in self._locked:
            message = f"Another command is at work in {folder}. Waiting for it to end."
            self._stack.enter_context(locked(folder, lambda: self.progress.warn(message)))
            self._locked.add(folder)

    def _tick(self) -> None:
        self.progress.tick()
        if self.feed:
            self.feed.poll()

    def _check_cores(self, workers: int) -> None:
        if not self._has_warned_of_cores and (warning := oversubscription(workers)):
            self._has_warned_of_cores = True
            self.progress.warn(warning)

    def _on_trouble(self, message: str) -> None:
        sync = ["hfsbench", "sync", str(self._folder)]
        if self._tracking.uri:
            sync += ["--uri", "ADDRESS"]  # the real one may hold a password
        self.progress.warn(
            f"{message} The folders hold everything; to catch up: {command_line(sync)}"
        )
