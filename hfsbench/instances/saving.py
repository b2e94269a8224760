"""Saving an instance as a native YAML or JSON file."""

import json
from pathlib import Path
from typing import Any

import yaml

from hfsbench.errors import InputError
from hfsbench.instances.files import read_as
from hfsbench.instances.formats.native.write import to_document
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_FILE_BYTES, MAX_YAML_BYTES
from hfsbench.tables.files import draft_of

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_WIDTH = 1_000_000  # so that a row of a table stays on one line
_LEAST_BYTES_PER_NUMBER = 3  # a digit, a comma and a space


def save(instance: Instance, path: Path) -> None:
    """Write the format that the path's suffix names. The file appears only if it reads back."""
    suffix = path.suffix.lower()
    if suffix not in (".yaml", ".yml", ".json"):
        raise InputError(f"Cannot tell the format of {path}: end its name with .yaml or .json.")
    content = _as_json(instance) if suffix == ".json" else _as_yaml(instance)
    if not _reads_back(path, content, instance):
        other = "" if suffix == ".json" else " Try .json."
        raise InputError(f"{path} was not written: it would not read back the same.{other}")
    with draft_of(path) as draft:
        draft.write_bytes(content)


def _as_yaml(instance: Instance) -> bytes:
    is_small = instance.setup_tables.size * _LEAST_BYTES_PER_NUMBER <= MAX_YAML_BYTES
    if is_small or instance.as_written.families:
        # The dumper quotes whatever another YAML reader would not take for text: 007, NO, 1:30.
        content = yaml.dump(
            to_document(instance, as_written=True),
            Dumper=_DUMPER,
            encoding="utf-8",
            allow_unicode=True,
            sort_keys=False,
            default_flow_style=None,
            width=_WIDTH,
        )
        if len(content) <= MAX_YAML_BYTES:
            return content
    raise InputError(f"As YAML it is past the limit of {MAX_YAML_BYTES:,} bytes. Use .json.")


def _as_json(instance: Instance) -> bytes:
    content = f"{_json(to_document(instance))}\n".encode()
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"The file would be past the limit of {MAX_FILE_BYTES:,} bytes.")
    return content


def _json(value: Any, indent: str = "") -> str:
    """Write a line for each stage, job and row of a table."""
    inner = f"{indent}  "
    if isinstance(value, dict) and (not indent or "matrix" in value):
        items = [f"{inner}{json.dumps(key)}: {_json(each, inner)}" for key, each in value.items()]
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return "[\n" + ",\n".join(inner + _json(each, inner) for each in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)


def _reads_back(path: Path, content: bytes, instance: Instance) -> bool:
    try:
        copy = read_as(path, content, SheetOptions()).instance
    except InputError:
        return False
    names = ("name", "job_names", "stage_names", "machine_names")
    return copy.fingerprint == instance.fingerprint and all(
        getattr(copy, each) == getattr(instance, each) for each in names
    )
