"""``reference_fronts.json``, which lets two reports or studies use the same reference fronts."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hfsbench.errors import InputError, prefixed, suggest
from hfsbench.records.indicators import ReferenceFront
from hfsbench.shop.arrays import Floats

FILE = "reference_fronts.json"
_FORMAT = 1
_MOST_BYTES = 200_000_000
_KEYS = ("instance", "objectives", "problem", "lowest", "highest", "points")


@dataclass(frozen=True)
class SavedFront:
    """A reference front and what it is for.

    ``problem`` is a hash of the instance's content, the prices and the objectives. A front that
    was written by hand has none, and serves the instance of its name.
    """

    instance: str
    objectives: list[str]
    problem: str | None
    front: ReferenceFront


def problem_hash(problem_key: str) -> str:
    """Shorten a problem's key for the file."""
    return hashlib.sha256(problem_key.encode()).hexdigest()[:16]


def as_json(saved: Iterable[SavedFront]) -> str:
    """Write the file, with a line for each front."""
    lines = []
    for each in saved:
        arrays = each.front.lowest, each.front.highest, each.front.points
        values = [each.instance, each.objectives, each.problem, *(a.tolist() for a in arrays)]
        lines.append(json.dumps(dict(zip(_KEYS, values, strict=True)), ensure_ascii=False))
    return f'{{"format": {_FORMAT}, "fronts": [\n' + ",\n".join(lines) + "\n]}\n"


def read_fronts(path: Path) -> list[SavedFront]:
    """Read the file, or that in the folder of a report or a study."""
    if path.is_dir():
        path /= FILE
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(f"{path} is past the limit of {_MOST_BYTES // 10**6} MB.")
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON, as a report's {FILE} is: {error}.") from None
    fronts = content.get("fronts") if isinstance(content, dict) else None
    if not fronts or not isinstance(fronts, list):
        raise InputError(f"{path} holds no list 'fronts', as a report's {FILE} does.")
    if content.get("format", _FORMAT) != _FORMAT:
        raise InputError(f"{path} has format {content['format']}; upgrade hfsbench to read it.")
    saved: dict[tuple[str, ...], SavedFront] = {}
    for number, given in enumerate(fronts, 1):
        with prefixed(f"{path}, front {number}"):
            each = _parse(given)
            if saved.setdefault((each.problem or each.instance, *each.objectives), each) != each:
                raise InputError("an earlier one is for the same problem.")
    return list(saved.values())


def _parse(given: Any) -> SavedFront:
    if not isinstance(given, dict) or not given.keys() >= {"instance", "objectives", "points"}:
        raise InputError("it needs 'instance', 'objectives' and 'points'.")
    for key in given.keys() - set(_KEYS):
        raise InputError(f"unknown key '{key}'. {suggest(key, _KEYS)}")
    names = given["objectives"]
    if not isinstance(names, list) or len(names) < 2 or {*map(type, names)} != {str}:
        raise InputError("'objectives' must list two or more names.")
    if not isinstance(given["instance"], str) or not isinstance(given.get("problem"), str | None):
        raise InputError("'instance' and 'problem' must be text.")
    pooled = ReferenceFront.pooled([_rows(given["points"], len(names), "each of its 'points'")])
    lowest, highest = (
        _rows([given[key]], len(names), f"'{key}'")[0] if key in given else getattr(pooled, key)
        for key in ("lowest", "highest")
    )
    if (lowest > highest).any():
        raise InputError("'lowest' lies above 'highest'.")
    front = ReferenceFront(pooled.points, lowest, highest)
    return SavedFront(given["instance"], names, given.get("problem"), front)


def _rows(rows: Any, width: int, what: str) -> Floats:
    def is_point(row: Any) -> bool:
        if not isinstance(row, list) or len(row) != width:
            return False
        return all(type(value) in (int, float) and abs(value) < 1e300 for value in row)

    if not isinstance(rows, list) or not rows or not all(map(is_point, rows)):
        raise InputError(f"{what} must list {width} finite numbers, one for each objective.")
    return np.array(rows, float)
