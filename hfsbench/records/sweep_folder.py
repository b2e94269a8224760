"""A sweep's folder: the list of its runs, its lock, and the pointer to the latest sweep."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

from filelock import FileLock, Timeout

from hfsbench.errors import HfsbenchError, InputError
from hfsbench.records.files import WriteError, write_json, write_text
from hfsbench.records.record import FORMAT

OUTPUTS = Path("outputs")
PLAN = "sweep.json"
EXPERIMENT = "experiment.yaml"  # in a folder whose subfolders are the stages
_LATEST = OUTPUTS / "latest.txt"
_LINGERING = 2.0  # seconds that the workers of a killed sweep may still hold its lock


def write_plan(folder: Path, command: list[str], runs: Mapping[str, Any], **more: Any) -> str:
    """List the runs by their folders, beside any that are listed. Return the sweep's id."""
    earlier = read_sweep(folder)
    listed = {**earlier.pop("runs", {}), **runs}
    content = {"format": FORMAT, "id": uuid4().hex, **earlier, "command": command}
    content |= {**more, "runs": listed}
    write_json(folder / PLAN, content)
    with suppress(HfsbenchError):  # a convenience; the sweep may lie elsewhere for that very reason
        write_text(_LATEST, f"{folder.absolute()}\n")
    return str(content["id"])


def read_sweep(folder: Path) -> dict[str, Any]:
    """Return the content of ``sweep.json``, or nothing if the folder has none."""
    try:
        content = json.loads((folder / PLAN).read_bytes())
        if isinstance(content["runs"], dict) and isinstance(content["command"], list):
            return content
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise InputError(f"{folder / PLAN} cannot be read, or is damaged.")


def planned_runs(folder: Path) -> dict[str, Any]:
    """Return the algorithm, instance, cost model and seed that each run folder is to hold."""
    return read_sweep(folder).get("runs", {})


def is_stage(folder: Path) -> bool:
    """Tell whether a folder is one sweep of an experiment."""
    return (folder.parent / EXPERIMENT).is_file() and bool(read_sweep(folder))


def latest_sweep() -> Path:
    """Return the folder of the last sweep that was started from this working directory."""
    with suppress(OSError):
        if (folder := Path(_LATEST.read_text("utf-8").rstrip("\n"))).is_dir():
            return folder
    raise InputError("No sweep has been started from this directory. Name a sweep's folder.")


@contextmanager
def occupied(folder: Path, on_busy: Callable[[], None]) -> Iterator[None]:
    """Keep other commands from writing in a folder. If one does, call ``on_busy``, then wait."""
    lock = FileLock(folder / ".lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError.at(folder, error) from None
    try:
        lock.acquire(_LINGERING)
    except Timeout:
        on_busy()
        lock.acquire()
    except (OSError, NotImplementedError):
        pass  # a file system without locks; one that cannot be written is reported at the write
    try:
        yield
    finally:
        lock.release()
