"""YAML and JSON as plain trees in which nothing has been guessed.

YAML's own typing would turn ``007`` into 7, ``NO`` into false and ``1:30`` into 90, and both
parsers would keep the last of two equal keys. So every YAML scalar stays text here, and the reader
of a field decides what it means.
"""

import json
import re
import sys
from collections.abc import Iterator
from itertools import islice
from typing import Any

import yaml

from hfsbench.errors import InputError
from hfsbench.shop.limits import (
    MAX_JOBS,
    MAX_MACHINES_PER_STAGE,
    MAX_NUMBERS,
    MAX_STAGES,
    MAX_YAML_BYTES,
    check_limit,
)

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_MAX_DEPTH = 20
_LONGEST_LIST = MAX_STAGES * MAX_MACHINES_PER_STAGE
_MAX_COLLECTIONS = 3_000_000  # an empty list is 2 bytes of text and 60 of memory
_TIMES = re.compile(r'"times"\s*:')
_LONG_ROW = re.compile(rf'\[[^]["]{{{2 * _LONGEST_LIST},}}')


def parse_json(text: str) -> Any:
    """Parse JSON. Decimals stay text, so that a name such as ``1.10`` keeps its spelling."""
    check_limit(text.count(","), MAX_NUMBERS, "numbers")
    check_limit(text.count("[") + text.count("{"), _MAX_COLLECTIONS, "lists and mappings")
    _check_jobs(text)
    for row in _LONG_ROW.finditer(text):
        if text.count(",", *row.span()) > _LONGEST_LIST:
            raise _long_list()
    try:
        return json.loads(
            text, parse_float=sys.intern, parse_constant=str, object_pairs_hook=_unique
        )
    except json.JSONDecodeError as error:
        cut = " The file seems to be cut short." if _ends_early(error, text) else ""
        raise InputError(
            f"Not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}.{cut}"
        ) from None
    except RecursionError:
        raise InputError(f"Nesting is past the limit of {_MAX_DEPTH} levels.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("A number has too many digits.") from None


def parse_yaml(text: str) -> Any:
    """Parse one YAML document into dictionaries, lists and text."""
    check_limit(len(text), MAX_YAML_BYTES, "bytes of YAML")
    try:
        return _Tree(yaml.parse(text, Loader=_LOADER)).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        where = f" at line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        at_end = mark is not None and mark.index >= len(text.rstrip())
        cut = " The file seems to be cut short." if at_end else ""
        if mark and not at_end and text[mark.index : mark.index + 1] == "\t":
            cut = " Indent with spaces, not tabs."
        raise InputError(f"Not valid YAML{where}: {error.problem}.{cut}") from None
    except yaml.YAMLError as error:
        raise InputError(f"Not valid YAML: {' '.join(str(error).split())}") from None


def _long_list() -> InputError:
    return InputError(
        f"A list of over {_LONGEST_LIST:,} items is past the limit of {MAX_JOBS:,} "
        f"jobs and {MAX_STAGES} stages."
    )


def _ends_early(error: json.JSONDecodeError, text: str) -> bool:
    return error.pos >= len(text.rstrip()) or not text.rstrip().endswith(("}", "]", "`"))


def _check_jobs(text: str) -> None:
    """Refuse far too many jobs without the wait for parsing. An extra field may be called times."""
    if text.count("times") > 2 * MAX_JOBS and (jobs := _TIMES.subn("", text)[1]) > 2 * MAX_JOBS:
        check_limit(jobs, MAX_JOBS, "jobs")


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"Duplicate key '{key}'.")
        mapping[key] = value
    return mapping


class _Tree:
    """Builds values from YAML events, counting what aliases expand to."""

    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._size = 0

    def document(self) -> Any:
        documents = [
            self._value(next(self._events), 0)
            for event in self._events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        documents = [document for document in documents if document != ""]
        if len(documents) > 1:
            raise InputError("The file holds several YAML documents; keep one.")
        return documents[0] if documents else None

    def _value(self, event: Any, depth: int) -> Any:
        if depth > _MAX_DEPTH:
            raise InputError(f"Nesting is past the limit of {_MAX_DEPTH} levels.")
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        before = self._size
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = event.value
            self._size += 1 + len(value) // 20  # long text counts too
        elif isinstance(event, yaml.SequenceStartEvent):
            items = islice(self._until(yaml.SequenceEndEvent), _LONGEST_LIST + 1)
            value = [self._value(item, depth + 1) for item in items]
            if len(value) > _LONGEST_LIST:
                raise _long_list()
        else:
            value = self._mapping(depth)
        if event.anchor:
            self._anchors[event.anchor] = value, max(1, self._size - before)
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise InputError(f"Line {event.start_mark.line + 1}: unknown alias *{event.anchor}.")
        value, size = self._anchors[event.anchor]
        self._size += size
        check_limit(self._size, MAX_NUMBERS, "numbers, once aliases are expanded,")
        return value

    def _mapping(self, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for event in self._until(yaml.MappingEndEvent):
            key, line = self._value(event, depth + 1), event.start_mark.line + 1
            if not isinstance(key, str):
                raise InputError(f"Line {line}: a key must be a name.")
            if key in own:
                raise InputError(f"Line {line}: duplicate key '{key}'.")
            own[key] = self._value(next(self._events), depth + 1)
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise InputError("The merge key << needs a mapping.")
            own = {**other, **own}
        return own

    def _until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self._events), end):
            yield event
