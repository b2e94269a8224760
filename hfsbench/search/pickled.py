"""A class without a file of its own, as from a notebook: its pickle, and the files beside that."""

import json
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hfsbench.errors import InputError
from hfsbench.search.source_files import PluginSource

SUFFIX = ".pkl"
_PYTHON = "{}.{}".format(*sys.version_info)
_originals: dict[Path, tuple[type, Any]] = {}


def files_of(code: str, source: PluginSource) -> dict[str, bytes]:
    """Return all files to write for a pickle, with the list of them that `read_code` needs."""
    about = {
        "python": _PYTHON,
        "code": code,
        "files": sorted(source.files),
        "libraries": sorted(source.libraries),
    }
    name = Path(source.entry).with_suffix(".json").name
    return source.files | {name: json.dumps(about, indent=2).encode()}


def read_code(path: Path) -> tuple[str, PluginSource]:
    """Return the hash of a pickle's code, and its files."""
    listed = path.with_suffix(".json")
    try:
        about = json.loads(listed.read_bytes())
        files = {name: (path.parent / name).read_bytes() for name in (*about["files"], listed.name)}
    except OSError as error:
        raise InputError(
            f"Cannot read {error.filename}: {error.strerror}. hfsbench.sweep writes it from a "
            "class; with resume=True it keeps the runs that are done."
        ) from None
    if about["python"] != _PYTHON:
        raise InputError(f"{path.name} needs Python {about['python']}, which pickled it.")
    return about["code"], PluginSource(path.name, files, frozenset(about["libraries"]))


def load(path: Path) -> tuple[type, Any]:
    """Return a pickle's class, and its object's state."""
    return _originals.get(path) or pickle.loads(path.read_bytes())


@contextmanager
def standing_for(path: Path, cls: type, state: Any) -> Iterator[None]:
    """Have `load` return the original.

    In the process that wrote it, loading a pickle would replace the methods of the user's class by
    copies, which no longer see the notebook's variables.
    """
    _originals[path] = cls, state
    try:
        yield
    finally:
        _originals.pop(path, None)
