"""Writing files so that a reader finds the old content or the new, never a part."""

import csv
import io
import json
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from hfsbench.errors import HfsbenchError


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


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """Return rows as CSV, with a line feed after each."""
    text = io.StringIO()
    usual = csv.writer(text, lineterminator="\n")
    quoting = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in map(list, rows):
        # Left bare, a carriage return would end the row, and readers may skip a leading space.
        needs_quotes = any(isinstance(c, str) and ("\r" in c or c.startswith(" ")) for c in row)
        (quoting if needs_quotes else usual).writerow(row)
    return text.getvalue()


def no_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run.

    Such text gets one even if it has some already, so that no two names become the same.
    """
    is_formula = text.lstrip("'").lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_formula else text
