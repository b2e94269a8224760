"""Running an algorithm under watch, and ending a run that does not end."""

import ctypes
import hashlib
import inspect
import pickle
import random
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from unittest import mock

import numpy as np

from hfsbench.errors import CheckError, HfsbenchError, Unsupported
from hfsbench.search.clock import Clock
from hfsbench.search.execute import execute
from hfsbench.search.meter import Overrun
from hfsbench.search.registry import COSTS, Plugin, resolve
from hfsbench.search.search import Search
from hfsbench.search.task import RunSettings, Task, make_problem
from hfsbench.shop.instance import TIMING_RULES
from hfsbench.shop.schedule import Schedule
from hfsbench.testing.cases import Case

_PROPOSING = (
    "evaluate_keys", "evaluate_orders", "evaluate_partial", "decode_keys", "decode_order", "submit",
)  # fmt: skip
_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)


class Timeout(BaseException):
    """Raised inside a run that has used up its time."""


class Monitor:
    """Stands in for the algorithm, to see what it proposes and how it ends.

    With ``most_seconds`` it is timed instead, and cut off when it has used that much CPU time.
    """

    def __init__(self, plugin: Plugin, algorithm: Any, most_seconds: float | None) -> None:
        self._plugin, self._algorithm, self._most_seconds = plugin, algorithm, most_seconds
        self._clock: Clock | None = None
        self.calls = 0
        self.seconds = 0.0
        self.proposals = hashlib.sha256()
        self.own_seeds: list[str] = []
        self.generators: set[bytes] = set()  # their states at the first proposal
        self.overran = False
        self.has_submitted = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._algorithm, name)

    def is_late(self) -> bool:
        """Tell whether the search has used more than its most seconds."""
        if clock := self._clock:
            self.seconds = clock.read()
        return self._most_seconds is not None and self.seconds > self._most_seconds

    def solve(self, search: Search) -> None:
        """Run a fresh copy of the algorithm."""
        make_generator = np.random.default_rng

        def noting_seed(seed: Any = None) -> np.random.Generator:
            self.own_seeds += [repr(seed)] if isinstance(seed, int) else []
            return make_generator(seed)

        for name in _PROPOSING:
            setattr(search, name, self._noting(getattr(search, name)))
        clock = Clock()
        try:
            with mock.patch.object(np.random, "default_rng", noting_seed), clock.ticking():
                self._clock = clock
                self._plugin.copy_of(self._algorithm).solve(search)
        except Overrun:
            self.overran = True
        finally:
            self._clock = None
            self.seconds = clock.read()

    def _noting(self, method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **named: Any) -> Any:
            fitness = method(*arguments, **named)
            self.calls += 1
            self.has_submitted |= method.__name__ == "submit"
            if self._most_seconds is not None:  # hashing would be charged to the algorithm
                return fitness
            if self.calls == 1:
                self.generators = _generators_in_use()
            for each in (*arguments, *named.values()):
                if each is not None:
                    values = [each.machine, each.start] if isinstance(each, Schedule) else each
                    self.proposals.update(np.asarray(values, float).tobytes())
            return fitness

        return call


def _generators_in_use() -> set[bytes]:
    """Return the state of each generator that the running algorithm holds in a variable."""
    held: list[Any] = []
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        if frame.f_code is Monitor.solve.__code__:
            break
        held += frame.f_locals.values()
        held += getattr(frame.f_locals.get("self"), "__dict__", {}).values()
    return {pickle.dumps(each) for each in held if type(each) in _GENERATORS}


@dataclass
class Runner:
    """Runs of one algorithm."""

    plugin: Plugin
    algorithm: Any
    timeout: float
    reason: str = ""  # for the last problem that was declined
    submits: bool = False  # whether any run has submitted a schedule

    def run(self, case: Case, most_seconds: float | None = None) -> Monitor | None:
        """Make one run, checked as any other is. Return None if the algorithm declines."""
        __tracebackhide__ = True
        problem = make_problem(case.instance, *resolve(COSTS, case.cost))
        monitor = Monitor(self.plugin, self.algorithm, most_seconds)
        settings = RunSettings(case.seed, sequencing=case.sequencing)
        remedy = "Loop with `while search.running:` or `for _ in search.iterations():`."
        try:
            with limited(self.timeout, monitor.is_late):
                execute(Task(problem, self.plugin, monitor, case.budget, settings))
        except Unsupported as reason:
            self.reason = str(reason)
            return None
        except Timeout:
            if monitor.is_late():
                return monitor
            late = f"did not stop {case.label} within {self.timeout:g} s"
            raise AssertionError(f"{self.plugin} {late}. {remedy}") from None
        except HfsbenchError as error:
            builds_schedules = self.submits or isinstance(error.__cause__, CheckError)
            if builds_schedules and case.instance.rules & TIMING_RULES:
                return None
            where = f"{case.label[0].upper()}{case.label[1:]}"
            raise AssertionError(f"{where}: {error}") from error.__cause__
        self.submits |= monitor.has_submitted
        if monitor.overran:
            raise AssertionError(
                f"{self.plugin} did not stop {case.label}: it went on evaluating. {remedy}"
            )
        return monitor


@contextmanager
def limited(seconds: float, is_late: Callable[[], bool] = lambda: False) -> Iterator[None]:
    """Raise `Timeout` in this thread after a time, or once it is late. Windows has no signal."""
    arguments = ctypes.c_ulong(threading.get_ident()), ctypes.py_object(Timeout)
    ended, cpu, wall = threading.Event(), time.process_time(), time.monotonic()

    def watch() -> None:
        while not ended.wait(0.1):
            # CPU time, so that a busy machine fails nobody; the clock, for a run that only waits.
            used = max(time.process_time() - cpu, (time.monotonic() - wall) / 10)
            if used > seconds or is_late():
                ctypes.pythonapi.PyThreadState_SetAsyncExc(*arguments)
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


@contextmanager
def shared_generators() -> Iterator[list[str]]:
    """Collect the names of the process-wide generators that are drawn from or seeded."""
    legacy: Any = np.random
    states = {"np.random": lambda: repr(legacy.get_state()), "the module random": random.getstate}
    # Moving them on first shows up an algorithm that seeds them as it did in its last run.
    legacy.random(), random.random()
    before = {name: state() for name, state in states.items()}
    used: list[str] = []
    yield used
    used += [name for name, state in states.items() if state() != before[name]]
