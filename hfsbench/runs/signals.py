"""What all our processes share: one thread, and one KeyboardInterrupt for any stopping signal."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

STOPPING = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
# Idle threads of the linear algebra library spin, which would count as CPU time.
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
_TIDYING = 2.0  # seconds in which a second signal does not cut the tidying up short


class Interrupted(KeyboardInterrupt):
    """A signal asked the process to stop."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.exit_status = 128 + number


_lost: list[Interrupted] = []


@contextmanager
def interruptible() -> Iterator[None]:
    """Raise `Interrupted` on any stopping signal, but leave SIGHUP to ``nohup``."""
    last = -_TIDYING

    def interrupt(number: int, frame: object) -> None:
        nonlocal last
        if time.monotonic() - last >= _TIDYING:
            last = time.monotonic()
            raise Interrupted(number)

    def keep_lost(lost: Any) -> None:
        if isinstance(lost.exc_value, Interrupted):
            _lost.append(lost.exc_value)
        else:
            earlier_hook(lost)

    earlier, earlier_hook, sys.unraisablehook = {}, sys.unraisablehook, keep_lost
    if threading.current_thread() is threading.main_thread():
        for number in STOPPING:
            if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN:
                earlier[number] = signal.signal(number, interrupt)
    try:
        yield
    finally:
        sys.unraisablehook = earlier_hook
        _lost.clear()
        for number, handler in earlier.items():
            signal.signal(number, handler)


def leave_sigterm_alone() -> None:
    """Keep the present handler of SIGTERM for good, here and in workers forked from here."""
    if signal.SIGTERM in STOPPING:
        STOPPING.remove(signal.SIGTERM)


def raise_if_lost() -> None:
    """Raise an interruption that fell into a finaliser, where Python discards exceptions."""
    if _lost:
        raise _lost.pop()


@contextmanager
def postponed() -> Iterator[None]:
    """Hold the stopping signals back until the block ends."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, STOPPING)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)
