"""Inside a worker: the loop over items, and a watchdog for signals and the parent's death."""

import ctypes
import gc
import multiprocessing
import os
import pickle
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, wait
from typing import Any

from hfsbench.errors import HfsbenchError
from hfsbench.runs.signals import ONE_THREAD, STOP_SIGNALS

_PR_SET_PDEATHSIG = 1
_POLL = 1.0  # seconds between two looks at the work
_ANSWER_TIME = 0.3  # seconds that the main thread gets to notice a signal


@dataclass
class _State:
    to_parent: Connection | None = None
    was_asked_to_stop: bool = False
    on_poll: Callable[[], object] | None = None
    on_stop: Callable[[], object] | None = None
    sending: threading.Lock = field(default_factory=threading.Lock)


_state = _State()


def heartbeat(extension: float = 0.0) -> None:
    """Start the current item's time limit anew, so many seconds from now."""
    _send(float(extension))


def was_asked_to_stop() -> bool:
    """Tell whether this worker got a stopping signal, whatever became of its KeyboardInterrupt."""
    return _state.was_asked_to_stop


@contextmanager
def watchdog_hooks(
    on_poll: Callable[[], object] | None, on_stop: Callable[[], object]
) -> Iterator[None]:
    """Have the watchdog call one function each second, and the other before a forced end.

    The end is forced where the main thread ignores its interruption, as inside a native solver.
    """
    _state.on_poll, _state.on_stop = on_poll, on_stop
    try:
        yield
    finally:
        _state.on_poll = _state.on_stop = None


def kill_descendants_with_parent() -> None:
    """If the parent is killed, end this worker's descendants too. It must not hold the GIL long."""
    _set_death_signal(0)


def serve(function: Callable[[Any], Any], connection: Connection, parent: int) -> None:
    """Answer items until asked to stop."""
    global _state
    _state = _State(connection)
    with suppress(KeyboardInterrupt, EOFError, ConnectionError):
        _detach(parent)
        while not _state.was_asked_to_stop:
            answer = _answer(function, connection.recv())
            for stream in (sys.stdout, sys.stderr):
                with suppress(OSError, ValueError):
                    stream.flush()
            if not _state.was_asked_to_stop:
                _send(answer)
    os._exit(130)  # at once: a plugin's threads must not keep the process


def _send(message: Any) -> None:
    if _state.to_parent is not None:
        with _state.sending:
            _state.to_parent.send(message)


def _answer(function: Callable[[Any], Any], item: Any) -> tuple[Any, Exception | None]:
    try:
        return function(item), None
    except Exception as error:
        try:
            return None, pickle.loads(pickle.dumps(error))
        except Exception:  # not every exception can be pickled
            return None, HfsbenchError(f"{type(error).__name__}: {error}")


def _detach(parent: int) -> None:
    """Leave the terminal's signals to the parent, and never outlive it."""
    os.environ.update(ONE_THREAD)
    gc.freeze()  # or each collection would walk the parent's objects, on the search's clock
    _set_death_signal(9)
    if os.name == "posix":
        os.setsid()
        signal.signal(signal.SIGUSR2, signal.SIG_IGN)  # Slurm's warning, meant for the parent
        if os.getppid() != parent:
            os._exit(1)
    signals, wakeup = socket.socketpair()
    wakeup.setblocking(False)
    signal.set_wakeup_fd(wakeup.detach(), warn_on_full_buffer=False)
    threading.Thread(target=_watchdog, args=(signals,), daemon=True).start()
    for number in STOP_SIGNALS:
        signal.signal(number, _stop)
    if os.name == "posix":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)


def _set_death_signal(number: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, number)


def _watchdog(signals: socket.socket) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    while parent.sentinel not in (ready := wait([signals, parent.sentinel], _POLL)):
        if ready and set(signals.recv(64)) & set(STOP_SIGNALS):
            time.sleep(_ANSWER_TIME)
            if on_stop := _state.on_stop:
                with suppress(Exception):
                    on_stop()
                os._exit(130)
        elif on_poll := _state.on_poll:
            with suppress(OSError):
                on_poll()
    if os.name == "posix":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def _stop(number: int, frame: object) -> None:
    if not _state.was_asked_to_stop:
        _state.was_asked_to_stop = True
        raise KeyboardInterrupt
