"""The way to a sweep or study in MLflow's UI."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from hfsbench.cli.terminal import say
from hfsbench.records.store import Tracking
from hfsbench.shell import command_line

HOST = "127.0.0.1"


def print_way_to_ui(tracking: Tracking, folder: Path, page: str | None) -> None:
    """Print the link if a UI is being served, and else the command that serves it."""
    if page and (address := served_at(tracking)):
        say(f"In MLflow: {address}/{page}")
        return
    words = ["hfsbench", "ui", str(folder)]
    if tracking.uri:
        words += ["--uri", re.sub(r"(://[^:/@]*):[^/]*@", r"\1:PASSWORD@", tracking.uri)]
    say(f"In MLflow: {command_line(words)}")


def served_at(tracking: Tracking) -> str | None:
    """Return the address of the store's UI: its server's, or that of a running ``hfsbench ui``."""
    if tracking.is_served:
        return re.sub(r"(?<=://)[^/]*@", "", tracking.address).rstrip("/")
    if tracking.database and (note := _port_file(tracking.database)).is_file():
        with suppress(OSError, ValueError, NotImplementedError):
            try:
                with FileLock(f"{note}.lock", timeout=0):
                    return None  # its writer was killed
            except Timeout:
                return f"http://{HOST}:{int(note.read_text())}"
    return None


@contextmanager
def announced(tracking: Tracking, port: int) -> Iterator[None]:
    """Let other commands know of a UI's port, unless they know of another's."""
    with ExitStack() as stack:
        if tracking.database:
            note = _port_file(tracking.database)
            with suppress(OSError, NotImplementedError):  # a Timeout is an OSError
                stack.enter_context(FileLock(f"{note}.lock", timeout=0))
                note.write_text(str(port))
                stack.callback(note.unlink, missing_ok=True)
        yield


def _port_file(database: Path) -> Path:
    return database.with_name(f".{database.name}.port")
