"""A supervised pool of processes, which outlives any of its workers and leaves none behind.

The libraries fail the tests of faults. In loky, one crash fails every pending item. In pebble, the
children of a hung worker outlive it, and workers outlive a parent that is killed.
"""

import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Generic, Self, TypeVar

from hfsbench.errors import HfsbenchError
from hfsbench.runs.signals import postponed, raise_if_lost
from hfsbench.runs.worker import Worker

Item = TypeVar("Item")
Value = TypeVar("Value")
_GRACE = 1.0  # seconds in which an interrupted function may save its work
TICK = 0.25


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


@dataclass
class _Work(Generic[Item]):
    item: Item
    limit: float
    since: float


class Pool(Generic[Item, Value]):
    """Calls a function on items, in processes of one thread each. Use it in a ``with`` block.

    The function, the items and the values must be picklable. Workers start when they are needed
    and serve any number of calls of `run`. Leaving the block raises KeyboardInterrupt in the
    functions that still run, and kills them a second later.
    """

    def __init__(self, function: Callable[[Item], Value], workers: int = 1) -> None:
        self._function, self.size = function, workers
        self._idle: list[Worker] = []
        self._busy: dict[Worker, _Work[Item]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self, grace: float = _GRACE) -> None:
        """End the workers. Those at work get so many seconds to save it."""
        with postponed():
            for worker in self._busy:
                worker.interrupt()
            deadline = time.monotonic() + grace
            for worker in self._idle:
                worker.end()
            for worker in self._busy:
                worker.end(deadline - time.monotonic())
            self._idle, self._busy = [], {}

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
            if len(self._busy) < self.size:
                for item in waiting:
                    self.offer(item, limit(item) if callable(limit) else limit)
                    if len(self._busy) >= self.size:
                        break
            if not self._busy:
                return
            yield from self.collect(TICK)
            tick()

    def collect(self, patience: float = 0) -> Iterator[Outcome[Item, Value]]:
        """Yield the outcomes that are ready, after waiting at most so many seconds for one."""
        raise_if_lost()
        wait([worker.connection for worker in self._busy], patience)
        for worker in list(self._busy):
            if outcome := self._collect(worker):
                yield outcome

    def offer(self, item: Item, limit: float | None = None) -> None:
        """Start on an item without waiting. There must be a free worker."""
        assert len(self._busy) < self.size
        with postponed():
            while self._idle and not self._idle[-1].is_alive():
                self._idle.pop().end()
            worker = self._idle.pop() if self._idle else Worker(self._function)
            self._busy[worker] = _Work(item, limit or math.inf, time.monotonic())
        with suppress(OSError):  # it has just died, which `_collect` will find
            worker.connection.send(item)

    def _collect(self, worker: Worker) -> Outcome[Item, Value] | None:
        work, is_alive = self._busy[worker], worker.is_alive()
        try:
            while worker.connection.poll():
                answer = worker.connection.recv()
                if isinstance(answer, float):
                    work.since = time.monotonic() + answer
                else:
                    self._idle.append(worker)
                    del self._busy[worker]
                    return Outcome(work.item, *answer)
        except (EOFError, OSError):
            is_alive = False
        if not is_alive:
            error = WorkerLost(f"Its process {worker.end(_GRACE)}.")
        elif time.monotonic() - work.since > work.limit:
            worker.end()
            error = TimedOut(f"It was stopped at its time limit of {work.limit:g} s.")
        else:
            return None
        del self._busy[worker]
        return Outcome(work.item, None, error)


def cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def crowding(workers: int) -> str | None:
    """Return a warning if there are more workers than cores."""
    if workers > (count := cores()):
        noun = "core" if count == 1 else "cores"
        return f"{workers} workers share {count} {noun}, which distorts CPU time."
    return None
