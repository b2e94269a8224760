"""Progress on the screen: a bar on a terminal, a line now and then in a log."""

import time
from datetime import timedelta
from typing import Self

from rich import progress as bars
from rich.text import Text

from hfsbench.cli.terminal import console, number
from hfsbench.records.folder import StoredRun
from hfsbench.records.record import outcome_of
from hfsbench.runs.progress import Progress, is_compiling

_MOST_LINES = 50
_LINES_A_STAGE = 5  # where runs are only counted


class TerminalProgress(Progress):
    """Shows progress. It starts no thread, since workers are forked from its process."""

    def __init__(self) -> None:
        self._console = console(stderr=True)
        self._bar = bars.Progress(
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(),
            bars.MofNCompleteColumn(),
            bars.TimeElapsedColumn(),
            bars.TimeRemainingColumn(),
            bars.TextColumn("{task.fields[activity]}"),
            console=self._console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
            speed_estimate_period=24 * 3600,  # the default of 30 s is shorter than many a run
            disable=not self._console.is_terminal,
        )
        self._task = self._bar.add_task("Starting", total=None, activity="")
        self._stage, self._note = "Solving", ""
        self._total = self._done = self._failures = 0
        self._drawn = 0.0
        self._told: set[str] = set()

    def __enter__(self) -> Self:
        if not self._bar.disable:
            self._bar.start()
        return self

    def __exit__(self, *error: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def begin(self, stage: str, total: int = 0) -> None:
        self._stage, self._note, self._total, self._done = stage, "", total, 0
        self._bar.reset(self._task, total=total, description=stage)

    def extend(self, total: int, done: int = 0) -> None:
        self._total += total
        self._done += done
        # A reset, so that runs which were done before do not speed the estimate up.
        self._bar.reset(self._task, total=self._total, completed=self._done)

    def advance(self, count: int, note: str = "") -> None:
        self._note = note or self._note
        if self._count(count, _LINES_A_STAGE):
            self.tell(f"[{self._done}/{self._total}] {self._stage}{self._note}")
        self.tick()

    def finished(self, run: StoredRun) -> None:
        """Advance, and tell at once of a run that failed or was skipped."""
        record, is_due = run.record, self._count(1, _MOST_LINES)
        is_new = record["message"] not in self._told
        self._failures += record["status"] == "failed"
        is_early_failure = record["status"] == "failed" and self._failures <= _MOST_LINES
        if record["status"] != "finished" and (is_new or is_early_failure):
            self._told.add(record["message"])
            self.tell(f"{record['name']}: {record['status']}. {record['message']}", "red")
        elif is_due and self._total > 1:
            outcome = number(record["fitness"]) if record["feasible"] else outcome_of(record)
            left = self._bar.tasks[0].time_remaining
            estimate = f" ({timedelta(seconds=left)} left)" if left else ""
            self.tell(f"[{self._done}/{self._total}] {record['name']}: {outcome}{estimate}")

    def tick(self) -> None:
        """Redraw the bar, at most ten times a second. Without one, tell once of compiling."""
        if time.monotonic() - self._drawn < 0.1:
            return
        self._drawn = time.monotonic()
        if not self._bar.disable:
            activity = "compiling" if is_compiling() else ""
            self._bar.update(self._task, activity=activity, refresh=True)
        elif is_compiling():
            from hfsbench.kernels.compiling import announce_compiling  # it loads numba

            announce_compiling()

    def show(self, work: str, done: int, total: int) -> None:
        task = self._bar.tasks[0]
        if (task.description, task.total) != (work, total):
            self._bar.reset(self._task, total=total, description=work)
        self._bar.update(self._task, completed=done)
        self.tick()

    def tell(self, message: str, style: str = "") -> None:
        """Print a line above the bar."""
        self._console.print(Text(message, style), soft_wrap=True)

    def _count(self, count: int, lines: int) -> bool:
        """Move the bar on. Without one, tell whether the next of so many lines is due."""
        before, self._done = self._done, self._done + count
        self._bar.update(self._task, completed=self._done, description=self._stage + self._note)
        total = max(self._total, 1)
        return self._bar.disable and lines * before // total < lines * self._done // total
