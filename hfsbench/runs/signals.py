"""What all our processes share: one thread, and one KeyboardInterrupt for any stopping signal."""

import gc
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
# Idle threads of the linear algebra library spin, which would count as CPU time.
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
GC_THRESHOLD = gc.get_threshold()[0]  # Python's own, which plugins get; the command raises it
_CLEANUP = 2.0  # seconds in which a second signal does not cut the cleanup short


class Interrupted(KeyboardInterrupt):
    """A signal asked the process to stop."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.exit_status = 128 + number


_swallowed: list[Interrupted] = []


@contextmanager
def interruptible() -> Iterator[None]:
    """Raise `Interrupted` on any stopping signal, but leave SIGHUP to ``nohup``."""
    last = -_CLEANUP

    def interrupt(number: int, frame: object) -> None:
        nonlocal last
        if time.monotonic() - last >= _CLEANUP:
            last = time.monotonic()
            raise Interrupted(number)

    def keep_swallowed(unraisable: Any) -> None:
        if isinstance(unraisable.exc_value, Interrupted):
            _swallowed.append(unraisable.exc_value)
        else:
            earlier_hook(unraisable)

    earlier, earlier_hook, sys.unraisablehook = {}, sys.unraisablehook, keep_swallowed
    if threading.current_thread() is threading.main_thread():
        for number in STOP_SIGNALS:
            if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN:
                earlier[number] = signal.signal(number, interrupt)
    try:
        yield
    finally:
        sys.unraisablehook = earlier_hook
        _swallowed.clear()
        for number, handler in earlier.items():
            signal.signal(number, handler)


def keep_sigterm_handler() -> None:
    """Keep the present handler of SIGTERM for good, here and in workers forked from here."""
    if signal.SIGTERM in STOP_SIGNALS:
        STOP_SIGNALS.remove(signal.SIGTERM)


def raise_if_swallowed() -> None:
    """Raise an interruption that fell into a finaliser, where Python discards exceptions."""
    if _swallowed:
        raise _swallowed.pop()


@contextmanager
def signals_blocked() -> Iterator[None]:
    """Hold the stopping signals back until the block ends."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)
