"""Feeding runs and trials to MLflow from a process of its own, which cannot hold them up."""

import time
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Self

from hfsbench.records.store import Tracking
from hfsbench.records.store.connection import cause_of, print_notice
from hfsbench.runs.pool import TICK, Pool, TimedOut
from hfsbench.runs.progress import Progress
from hfsbench.runs.tracking.content import MlflowRun
from hfsbench.runs.tracking.logger import PATIENCE, SLOW_STEP, Logger, Reply, Request

_CHUNK = 25
_SECOND_TRY_AFTER = 60.0  # seconds


class Feed:
    """Mirrors run folders and studies in the background. Use it in a ``with`` block.

    Attributes
    ----------
    written
        How many runs were added or updated.
    page
        Where the UI shows the sweep or study that was finished last.
    """

    def __init__(
        self,
        tracking: Tracking,
        on_trouble: Callable[[str], None],
        on_notice: Callable[[str], None] = print_notice,
    ) -> None:
        self._is_down = self._has_refused = False
        self.written = 0
        self.page: str | None = None
        self._on_trouble, self._on_notice = on_trouble, on_notice
        self._pool: Pool[Request, Reply] = Pool(Logger(tracking))
        self._waiting: deque[Path | MlflowRun] = deque()
        self._is_busy = False
        self._failed_at: float | None = None

    def __enter__(self) -> Self:
        self._offer(Logger.get_ready)  # while the first runs are made
        return self

    def __exit__(self, *error: object) -> None:
        self._pool.close(grace=0)

    @property
    def is_complete(self) -> bool:
        """Whether MLflow took every run that it was offered."""
        return not (self._is_down or self._has_refused)

    def add(self, items: Iterable[Path | MlflowRun]) -> None:
        """Queue some run folders or trials."""
        self._waiting.extend(items)

    def poll(self, patience: float = 0) -> None:
        """Hand the next ones over, if the last are done."""
        if error := self._collect(patience):
            self._fail(error)
        if self._waiting and not (self._is_busy or self._is_down):
            chunk = [self._waiting.popleft() for _ in range(min(_CHUNK, len(self._waiting)))]
            self._offer(partial(Logger.log, items=chunk))

    def finish(self, folders: list[Path], most_charts: int | None, progress: Progress) -> None:
        """Log or update the runs in these folders, and add views, summaries and the best charts."""
        self._waiting.clear()
        self._drain()
        if error := self._ask(partial(Logger.rank, folders=folders)):
            self._fail(error)
        self._waiting = deque(folders)
        show = partial(progress.show, "Logging to MLflow")
        self._drain(lambda left: show(max(0, len(folders) - left - _CHUNK), len(folders)))
        if error := self._ask(partial(Logger.conclude, most_charts=most_charts), SLOW_STEP):
            self._has_refused = True
            self._on_trouble(f"MLflow has the runs, but no views or charts: {_explain(error)}")

    def finish_study(self, folder: Path | None) -> None:
        """Log the trials that wait and then, given a study's folder, all that it holds."""
        self._drain()
        if folder and (error := self._ask(partial(Logger.log_study, folder=folder))):
            self._fail(error)

    def add_report(self, folder: Path, report: Path) -> None:
        """Give a report to the summary of a sweep."""
        self._drain()
        if error := self._ask(partial(Logger.add_report, folder=folder, report=report)):
            self._fail(error)

    def _drain(self, show: Callable[[int], None] = lambda left: None) -> None:
        if self._failed_at and time.monotonic() - self._failed_at > _SECOND_TRY_AFTER:
            self._is_down = False
        while self._is_busy or (self._waiting and not self._is_down):
            self.poll(TICK if self._is_busy else 0)
            show(len(self._waiting))

    def _ask(self, request: Request, patience: float = PATIENCE) -> Exception | None:
        """Wait for one request, unless MLflow is down. Return its error."""
        if not self._is_down:
            self._offer(request, patience)
        while self._is_busy:
            if error := self._collect(TICK):
                return error
        return None

    def _offer(self, request: Request, patience: float = PATIENCE) -> None:
        self._pool.offer(request, patience)
        self._is_busy = True

    def _collect(self, patience: float) -> Exception | None:
        for outcome in self._pool.collect(patience):
            self._is_busy = False
            reply = outcome.value or Reply()
            self.written += reply.written
            self.page = reply.page or self.page
            for notice in reply.notices:
                self._on_notice(notice)
            if reply.refusals and not self._has_refused:
                self._has_refused = True
                self._on_trouble(reply.refusals[0])
            return outcome.error
        return None

    def _fail(self, error: Exception) -> None:
        self._pool.close(grace=0)
        self._is_down = True
        if self._failed_at is None:
            self._on_trouble(f"MLflow is left out: {_explain(error)}")
        self._failed_at = time.monotonic()


def _explain(error: Exception) -> str:
    """Say why the process that talks to MLflow gave up."""
    if isinstance(error, TimedOut):
        return "it does not answer, or its database is locked."
    return cause_of(error)
