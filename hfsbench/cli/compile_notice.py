"""Saying that kernels are being compiled, for the commands that show no progress bar."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

from hfsbench.cli.terminal import say

_POLL_SECONDS = 0.5


@contextmanager
def compile_notice() -> Iterator[None]:
    """Print a line if compiling holds the block up. It starts a thread, so nothing may fork."""
    has_ended = Event()

    def watch() -> None:
        while not has_ended.wait(_POLL_SECONDS):
            if _is_compiling():
                say("Compiling first, which may take a minute. Later runs need not.", stderr=True)
                return

    watcher = Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        has_ended.set()
        watcher.join()


def _is_compiling() -> bool:
    if "hfsbench.kernels.evaluator" not in sys.modules:  # asking would load numba for nothing
        return False
    from hfsbench.kernels.compiling import is_compiling

    return is_compiling()
