"""Writing files so that a reader finds the old content or the new, never a part."""

import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml

from hfsbench.errors import HfsbenchError
from hfsbench.tables.files import draft_of
from hfsbench.tables.writing import csv_text


class WriteError(HfsbenchError):
    """The disk is full, or a folder cannot be written."""

    @classmethod
    def at(cls, path: Path, error: OSError) -> "WriteError":
        """Name the path and the system's reason."""
        return cls(f"Cannot write {path}: {error.strerror or error}.")


def write_text(path: Path, text: str) -> None:
    """Write a file in UTF-8, as `write_bytes` does."""
    write_bytes(path, text.encode(errors="backslashreplace"))


def write_bytes(path: Path, content: bytes) -> None:
    """Write a file atomically, making its folder if need be."""
    with draft_of(path, WriteError) as draft:
        draft.write_bytes(content)


def write_json(path: Path, content: Any) -> None:
    """Write indented JSON."""
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def as_yaml(content: Any) -> str:
    """Write a config as YAML."""
    dumper = yaml.CSafeDumper if yaml.__with_libyaml__ else yaml.SafeDumper
    return yaml.dump(content, Dumper=dumper, sort_keys=False, allow_unicode=True)


def escape(value: Any) -> Any:
    """Keep a config's reader from taking ``${…}`` in a text for a reference."""
    if isinstance(value, dict):
        return {key: escape(each) for key, each in value.items()}
    if isinstance(value, list):
        return [escape(each) for each in value]
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", value) if isinstance(value, str) else value


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write a table as CSV in UTF-8."""
    write_text(path, csv_text([header, *rows]))
