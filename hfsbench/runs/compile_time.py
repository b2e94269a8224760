"""Keeping the time that numba takes out of a run's time limit."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from numba.core import event

from hfsbench.kernels import numba_internals
from hfsbench.runs.worker_loop import heartbeat

_LONGEST_COMPILING = 1800  # seconds, with any wait for another process that compiles the same


@cache
def load_numba() -> None:
    """Do the slow part of numba's first call, so that forked workers inherit it."""
    numba_internals.load_numba()


def untimed_compiling() -> AbstractContextManager[None]:
    """In a worker, suspend the time limit while numba compiles, and then start it anew."""
    return event.install_listener("numba:compiler_lock", _Listener())


class _Listener(event.Listener):
    _depth = 0

    def on_start(self, event: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            heartbeat(_LONGEST_COMPILING)

    def on_end(self, event: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            heartbeat()
