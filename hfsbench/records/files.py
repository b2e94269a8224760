"""Writing files so that a reader finds the old content or the new, never a part."""

import json
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from hfsbench.errors import HfsbenchError
from hfsbench.tables.writing import csv_text


class WriteError(HfsbenchError):
    """The disk is full, or a folder cannot be written."""

    @classmethod
    def at(cls, path: Path, error: OSError) -> "WriteError":
        """Name the path and the system's reason."""
        return cls(f"Cannot write {path}: {error.strerror or error}.")


def write_text(path: Path, text: str) -> None:
    """Write a file atomically, making its folder if need be."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")
        draft.replace(path)
    except OSError as error:
        raise WriteError.at(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_json(path: Path, content: Any) -> None:
    """Write indented JSON."""
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write a table as CSV in UTF-8."""
    write_text(path, csv_text([header, *rows]))
