"""Runs one program, counts the CPU time of its process tree, and leaves none of it behind.

This is a script, in a process and a session of its own, so that it can still end the tree when
its caller is killed. On Linux it adopts every orphan, so no descendant escapes it; elsewhere it
knows those that it has seen. It takes a `Request` as JSON, stops early when its standard input
closes, and writes a `Report` as JSON. It imports nothing of hfsbench, so as to start quickly.
"""

import ctypes
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import psutil

_PR_SET_CHILD_SUBREAPER = 36
_SHORTEST_POLL, _LONGEST_POLL = 0.02, 0.25  # seconds
_EXTRA_TIME = 1.0  # further seconds for a program that has written nothing yet, or that only waits
_KILL_DELAY, _KILL_DELAY_IF_INTERRUPTED = 0.3, 0.05  # seconds from SIGTERM to SIGKILL
_KEPT_BYTES = 450_000  # of each end of the output
_KEPT_SNAPSHOTS = 5


class Request(NamedTuple):
    """A program's words, the file that it writes, and its CPU seconds."""

    words: list[str]
    schedule: str
    seconds: float
    grace: float


class Report(NamedTuple):
    """How a program ended. ``status`` is None if it was stopped, and negative for a signal.

    ``snapshots`` are copies of its file from while it ran, the newest first.
    """

    status: int | None
    cpu_time: float
    output: str
    snapshots: list[str]


class ProcessTree:
    """All the processes below this one."""

    def __init__(self, program: subprocess.Popen[bytes]) -> None:
        self._program = program
        self._seen: dict[psutil.Process, float] = {}  # those still there, with their own CPU time
        self._gone = 0.0  # the time of the others, as last seen
        self.cpu_time = 0.0
        self.is_active = True

    def poll(self) -> list[psutil.Process]:
        """Bring ``cpu_time`` and ``is_active`` up to date, and return the living processes."""
        # Parents are read before children, so that none is counted twice.
        by_system, living, is_ready = _time_of_ended_children(), [], False
        for process in dict.fromkeys([*psutil.Process().children(recursive=True), *self._seen]):
            try:
                if not process.is_running():  # its number may be another's by now
                    raise psutil.NoSuchProcess(process.pid)
                state, used = process.status(), process.cpu_times()
                self._seen[process] = used.user + used.system
                by_system += self._seen[process] + used.children_user + used.children_system
                is_ready |= state in (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP)
                if state != psutil.STATUS_ZOMBIE or process.num_threads() > 1:
                    living.append(process)
                elif process.pid != self._program.pid and process.ppid() == os.getpid():
                    process.wait(0)
            except psutil.Error:
                self._gone += self._seen.pop(process, 0.0)
        # The system forgets the time of a child whose parent does not wait for it.
        used_now = max(by_system, self._gone + sum(self._seen.values()))
        self.is_active = is_ready or used_now > self.cpu_time
        self.cpu_time = max(self.cpu_time, used_now)
        return living

    def end(self, kill_delay: float) -> None:
        """Ask every process to end, and kill those that are left after so many seconds."""
        for process in self.poll():
            with suppress(psutil.Error):
                process.terminate()
        deadline = time.monotonic() + kill_delay
        while self.poll() and time.monotonic() < deadline:
            time.sleep(_SHORTEST_POLL / 2)
        with suppress(OSError, AttributeError):
            os.killpg(self._program.pid, signal.SIGKILL)
        deadline = time.monotonic() + 10  # for one that belongs to another user, say
        while (living := self.poll()) and time.monotonic() < deadline:
            for process in living:
                with suppress(psutil.Error):
                    process.kill()
        self._program.wait()
        self.poll()


class OutputReader(threading.Thread):
    """Reads a pipe to its end, and keeps the first and the last of it."""

    def __init__(self, pipe: int) -> None:
        super().__init__(daemon=True)
        self._pipe, self._kept, self._dropped = pipe, bytearray(), 0

    def run(self) -> None:
        """Read."""
        while chunk := os.read(self._pipe, 1 << 16):
            self._kept += chunk
            if (excess := len(self._kept) - 2 * _KEPT_BYTES) > 0:
                del self._kept[_KEPT_BYTES : _KEPT_BYTES + excess]
                self._dropped += excess

    def text(self) -> str:
        """Return what was kept."""
        self.join(1)
        gap = f"\n[{self._dropped:,} bytes left out]\n".encode() if self._dropped else b""
        return (self._kept[:_KEPT_BYTES] + gap + self._kept[_KEPT_BYTES:]).decode(errors="replace")


class Snapshots:
    """The last versions of the program's file, since it may be stopped while it writes one."""

    def __init__(self, path: Path) -> None:
        self._path, self._version = path, (0, 0)
        self.copies: deque[str] = deque()

    def update(self) -> None:
        """Copy the file if it has changed."""
        with suppress(OSError):
            now = self._path.stat()
            if now.st_size and (version := (now.st_mtime_ns, now.st_size)) != self._version:
                copy = f"{self._path}.{time.monotonic_ns()}"
                self._version = version
                self.copies.appendleft(shutil.copyfile(self._path, copy))
                if len(self.copies) > _KEPT_SNAPSHOTS:
                    Path(self.copies.pop()).unlink()


def _time_of_ended_children() -> float:
    if sys.platform == "win32":  # which keeps no such sum
        return 0.0
    import resource

    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def supervise(request: Request) -> Report:
    """Run the program until it ends, its time is up, or the standard input closes."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    reading, writing = os.pipe()
    program = subprocess.Popen(
        request.words,
        stdin=subprocess.DEVNULL,
        stdout=writing,
        stderr=writing,
        start_new_session=True,
    )
    os.close(writing)
    tree, output, snapshots = (
        ProcessTree(program),
        OutputReader(reading),
        Snapshots(Path(request.schedule)),
    )
    is_over = threading.Event()
    try:
        output.start()
        for wait in (program.wait, partial(os.read, 0, 1)):
            threading.Thread(target=_set_after, args=(wait, is_over), daemon=True).start()
        _watch(request, tree, snapshots, is_over)
        status = program.returncode
    finally:
        is_interrupted = is_over.is_set() and program.returncode is None
        tree.end(_KILL_DELAY_IF_INTERRUPTED if is_interrupted else _KILL_DELAY)
    return Report(status, tree.cpu_time, output.text(), list(snapshots.copies))


def _set_after(wait: Callable[[], object], event: threading.Event) -> None:
    wait()
    event.set()


def _watch(
    request: Request, tree: ProcessTree, snapshots: Snapshots, is_over: threading.Event
) -> None:
    """Return when the time is up. Waiting for a busy processor uses none of it; sleeping does."""
    deadline, idle, polled_at = request.seconds + request.grace, 0.0, time.monotonic()
    latest = deadline + _EXTRA_TIME
    while tree.cpu_time < deadline and tree.cpu_time + idle < latest:
        left = (deadline - tree.cpu_time) / (os.cpu_count() or 1)
        if is_over.wait(min(max(left / 2, _SHORTEST_POLL), _LONGEST_POLL)):
            return
        tree.poll()
        snapshots.update()
        before, polled_at = polled_at, time.monotonic()
        if not tree.is_active:
            idle += polled_at - before
        if not snapshots.copies and tree.cpu_time > request.seconds:
            deadline = tree.cpu_time + request.grace + _SHORTEST_POLL


def main() -> None:
    """Serve the request in the argument. A program that cannot start gives its cause as text."""
    request = Request(*json.loads(sys.argv[1]))
    signal.signal(signal.SIGTERM, lambda *_: None)  # what becomes of the run is the caller's matter
    answer: Report | str
    try:
        answer = supervise(request)
    except OSError as error:
        answer = error.strerror or str(error)
    try:
        print(json.dumps(answer), flush=True)
    except OSError:  # the caller was killed, and cannot remove its folder
        shutil.rmtree(Path(request.schedule).parent, ignore_errors=True)
        os._exit(1)


if __name__ == "__main__":
    main()
