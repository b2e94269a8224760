"""A supervised pool of processes, which outlives any of its workers and leaves none behind.

The libraries fail the tests of faults. In loky, one crash fails every pending item. In pebble, the
children of a hung worker outlive it, and workers outlive a parent that is killed.
"""

import math
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from multiprocessing.connection import wait
from typing import Any, Generic, Self, TypeVar

from hfsbench.errors import HfsbenchError
from hfsbench.runs.signals import raise_if_swallowed, signals_blocked
from hfsbench.runs.worker_loop import serve

Item = TypeVar("Item")
Value = TypeVar("Value")
_GRACE = 1.0  # seconds in which an interrupted function may save its work
TICK = 0.25  # seconds
# A fork shares the parent's imports and memory, but only Linux makes it safe.
_CONTEXT: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


class WorkerLost(HfsbenchError):
    """The process that had an item died."""


class TimedOut(WorkerLost):
    """The process that had an item was killed at its time limit."""


@dataclass(frozen=True)
class Outcome(Generic[Item, Value]):
    """What became of an item: the function's value, or what it raised, or a `WorkerLost`."""

    item: Item
    value: Value | None
    error: Exception | None


class _Worker:
    """A process that answers each item sent to ``connection`` with ``(value, error)``.

    While it works on ``item``, it may take ``limit`` seconds, counted from ``since``.
    """

    item: Any
    since: float
    limit: float

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self.connection, theirs = _CONTEXT.Pipe()
        self._process = _CONTEXT.Process(target=serve, args=(function, theirs, os.getpid()))
        with signals_blocked():  # until the child has handlers of its own
            self._process.start()
        theirs.close()

    def is_alive(self) -> bool:
        """Tell whether the process runs."""
        return self._process.is_alive()

    def interrupt(self) -> None:
        """Raise KeyboardInterrupt in the function, after which the process ends."""
        if os.name != "posix":
            self._process.terminate()
        elif self._process.is_alive():
            os.kill(self._process.pid, signal.SIGHUP)  # in a job of submitit's, SIGTERM is ignored

    def end(self, timeout: float = 0) -> str:
        """Kill the process and whatever it started, after so many seconds. Say how it ended."""
        self._process.join(max(0, timeout))
        with suppress(OSError, AttributeError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.join()
        self.connection.close()
        code = self._process.exitcode
        if code >= 0:
            return f"exited with status {code}"
        hint = ", perhaps for lack of memory" if code == -9 else ""
        return f"was ended by signal {-code} ({signal.strsignal(-code)}){hint}"


class Pool(Generic[Item, Value]):
    """Calls a function on items, in processes of one thread each. Use it in a ``with`` block.

    The function, the items and the values must be picklable. Workers start when they are needed
    and serve any number of calls of `run`. Leaving the block raises KeyboardInterrupt in the
    functions that still run, and kills them a second later.
    """

    def __init__(self, function: Callable[[Item], Value], workers: int = 1) -> None:
        self._function, self.size = function, workers
        self._idle: list[_Worker] = []
        self._busy: list[_Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self, grace: float = _GRACE) -> None:
        """End the workers. Those at work get so many seconds to save it."""
        with signals_blocked():
            for worker in self._busy:
                worker.interrupt()
            deadline = time.monotonic() + grace
            for worker in self._idle:
                worker.end()
            for worker in self._busy:
                worker.end(deadline - time.monotonic())
            self._idle, self._busy = [], []

    def run(
        self,
        items: Iterable[Item],
        limit: Callable[[Item], float | None] | float | None = None,
        tick: Callable[[], None] = lambda: None,
    ) -> Iterator[Outcome[Item, Value]]:
        """Yield each item's outcome as it comes. An item is drawn only when a worker is free.

        Parameters
        ----------
        limit
            The seconds on the wall that an item may take.
        tick
            Called a few times a second.
        """
        waiting = iter(items)
        while True:
            for item in islice(waiting, max(0, self.size - len(self._busy))):
                self.offer(item, limit(item) if callable(limit) else limit)
            if not self._busy:
                return
            yield from self.collect(TICK)
            tick()

    def collect(self, timeout: float = 0) -> Iterator[Outcome[Item, Value]]:
        """Yield the outcomes that are ready, after waiting at most so many seconds for one."""
        raise_if_swallowed()
        wait([worker.connection for worker in self._busy], timeout)
        for worker in list(self._busy):
            if outcome := self._collect(worker):
                yield outcome

    def offer(self, item: Item, limit: float | None = None) -> None:
        """Start on an item without waiting. There must be a free worker."""
        assert len(self._busy) < self.size
        with signals_blocked():
            while self._idle and not self._idle[-1].is_alive():
                self._idle.pop().end()
            worker = self._idle.pop() if self._idle else _Worker(self._function)
            worker.item, worker.since, worker.limit = item, time.monotonic(), limit or math.inf
            self._busy.append(worker)
        with suppress(OSError):  # it has just died, which `_collect` will find
            worker.connection.send(item)

    def _collect(self, worker: _Worker) -> Outcome[Item, Value] | None:
        is_alive = worker.is_alive()
        try:
            while worker.connection.poll():
                answer = worker.connection.recv()
                if isinstance(answer, float):  # a heartbeat
                    worker.since = time.monotonic() + answer
                else:
                    self._idle.append(worker)
                    self._busy.remove(worker)
                    return Outcome(worker.item, *answer)
        except (EOFError, OSError):
            is_alive = False
        if not is_alive:
            error = WorkerLost(f"Its process {worker.end(_GRACE)}.")
        elif time.monotonic() - worker.since > worker.limit:
            worker.end()
            error = TimedOut(f"It was stopped at its time limit of {worker.limit:g} s.")
        else:
            return None
        self._busy.remove(worker)
        return Outcome(worker.item, None, error)


def cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def oversubscription(workers: int) -> str | None:
    """Return a warning if there are more workers than cores."""
    if workers > (count := cores()):
        noun = "core" if count == 1 else "cores"
        return f"{workers} workers share {count} {noun}, which distorts CPU time."
    return None
