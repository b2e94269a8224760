"""The executor: it has jobs made here or through a launcher, and keeps MLflow fed meanwhile."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from functools import cached_property
from pathlib import Path
from typing import Self

from hfsbench.records.folder import StoredRun
from hfsbench.records.store import Tracking
from hfsbench.records.sweep_folder import locked
from hfsbench.runs.job import Execution, Job, Plan
from hfsbench.runs.local import LocalWorkers
from hfsbench.runs.pool import crowding
from hfsbench.runs.progress import Progress
from hfsbench.runs.shares import launch_shares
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
        self._workers = LocalWorkers()
        self._stack = ExitStack()
        self._occupied: set[Path] = set()
        self._is_crowded = False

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

    def occupy(self, folder: Path) -> None:
        """Keep other commands out of a folder from now on, after waiting for any that is in it."""
        if folder not in self._occupied:
            message = f"Another command is at work in {folder}. Waiting for it to end."
            self._stack.enter_context(locked(folder, lambda: self.progress.warn(message)))
            self._occupied.add(folder)

    def run(self, jobs: list[Job], execution: Execution) -> Iterator[tuple[Job, StoredRun]]:
        """Make jobs on this machine, and yield each with its run as it ends."""
        self._warn_of_crowding(execution.workers)
        return self._workers.run(jobs, execution, self._tick)

    def launch(self, plan: Plan) -> Iterator[tuple[Job, StoredRun]]:
        """As `run`, but through the plan's launcher."""
        runs = launch_shares(plan, self._tick, self._warn_of_crowding)
        return self._stack.enter_context(closing(runs))

    def track(self, items: Iterable[Path | MlflowRun]) -> None:
        """Have run folders or trials logged in the background."""
        if self.feed:
            self.feed.add(items)

    def finish(self, runs: Iterable[StoredRun]) -> None:
        """Wait until MLflow has these runs as they now stand, with their views and charts."""
        self._workers.close()
        if self.feed:
            self.feed.finish([run.folder for run in runs], _MOST_CHARTS, self.progress)

    def _tick(self) -> None:
        self.progress.tick()
        if self.feed:
            self.feed.poll()

    def _warn_of_crowding(self, workers: int) -> None:
        if not self._is_crowded and (warning := crowding(workers)):
            self._is_crowded = True
            self.progress.warn(warning)

    def _on_trouble(self, message: str) -> None:
        sync = ["hfsbench", "sync", str(self._folder)]
        if self._tracking.uri:
            sync += ["--uri", "ADDRESS"]  # the real one may hold a password
        self.progress.warn(
            f"{message} The folders hold everything; to catch up: {command_line(sync)}"
        )
