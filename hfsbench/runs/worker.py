"""The parent's handle on one process of a pool."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from hfsbench.runs.signals import postponed
from hfsbench.runs.worker_loop import serve

# A fork shares the parent's imports and memory, but only Linux makes it safe.
_CONTEXT: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


class Worker:
    """A process that answers each item sent to ``connection`` with ``(value, error)``."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self.connection, theirs = _CONTEXT.Pipe()
        self._process = _CONTEXT.Process(target=serve, args=(function, theirs, os.getpid()))
        with postponed():  # until the child has handlers of its own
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

    def end(self, patience: float = 0) -> str:
        """Kill the process and whatever it started, after so many seconds. Say how it ended."""
        self._process.join(max(0, patience))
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
