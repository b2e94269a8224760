"""Workers take turns at numba's compiler, so that all but the first find its work on disk."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import event

from hfsbench.kernels import compiling, numba_internals
from hfsbench.runs.worker_loop import heartbeat

_ALLOWANCE = 1800  # seconds for waiting and compiling


@cache
def load_numba() -> None:
    """Do the slow part of numba's first call. It needs no turn, and forked workers inherit it."""
    numba_internals.load_numba()


@contextmanager
def compiling_in_turn() -> Iterator[None]:
    """Hold a lock among processes while numba holds its own, and stop the run's time limit."""
    with event.install_listener("numba:compiler_lock", _Turns()):
        yield


class _Turns(event.Listener):
    def __init__(self) -> None:
        self._folder = compiling._cache_folder(Path(compiling.__file__).parent)
        self._held = ExitStack()
        self._depth = 0

    def on_start(self, event: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            heartbeat(_ALLOWANCE)
            load_numba()
            if self._folder:
                with suppress(OSError, ImportError):  # then it merely compiles twice
                    import fcntl  # filelock would poll, on the search's clock

                    file = self._held.enter_context((self._folder / "compiler.lock").open("a"))
                    fcntl.flock(file, fcntl.LOCK_EX)

    def on_end(self, event: Any) -> None:
        self._depth -= 1
        if not self._depth:
            self._held.close()
            heartbeat()
