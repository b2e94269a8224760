"""The run folder, which is the record. ``result.json`` is written last and marks it whole."""

import csv
import json
import sys
import zlib
from collections.abc import Callable, Iterable, Mapping, MutableMapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from hfsbench.errors import InputError
from hfsbench.instances.files import read_file
from hfsbench.instances.formats.native.write import to_document
from hfsbench.records.files import WriteError, write_bytes, write_csv, write_json, write_text
from hfsbench.records.record import FORMAT, Record, objective_names
from hfsbench.schedules.csv_file import schedule_csv
from hfsbench.schedules.front_rows import front_table, rebuild
from hfsbench.search.result import Improvement, Point, Result
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.tables.writing import csv_text

T = TypeVar("T")

RESULT = "result.json"
SCHEDULE = "schedule.csv"
TRACEBACK = "traceback.txt"
INITIAL, CURVES = "initial_schedule.csv", "curves.csv"
FILES = "files"  # the subfolder for those that the algorithm kept
_OF_A_SCHEDULE = (SCHEDULE, "trace.csv", "front.csv", "instance.json")
_MARKERS = (RESULT, "sweep.json", "study.json")  # by which folders are found
_WINDOWS_LINE, _LINE = b"\r\n", b"\n"
_Copy = tuple[Path, int, int]  # a file, and its stamp as it was written
_instances: WeakKeyDictionary[Instance, _Copy] = WeakKeyDictionary()
_sources: dict[bytes, _Copy] = {}


@dataclass(frozen=True)
class StoredRun:
    """A run folder and its ``result.json``."""

    folder: Path
    record: Record

    def instance(self) -> Instance:
        """Read the instance as it was when the run was made."""
        return read_file(self.folder / "instance.json")

    def trace(self) -> list[Improvement]:
        """Read the improvements."""
        rows = self._rows("trace.csv")[1:]
        return [Improvement(int(row[0]), float(row[1]), float(row[2])) for row in rows]

    def curves(self) -> dict[str, list[Point]]:
        """Read what the algorithm gave `Search.log`, by name."""
        curves: dict[str, list[Point]] = {}
        if CURVES in self.file_names():
            for name, evaluations, cpu_time, value in self._rows(CURVES)[1:]:
                point = Point(int(evaluations), float(cpu_time), float(value))
                curves.setdefault(name, []).append(point)
        return curves

    def file_names(self) -> list[str]:
        """List the files that the run wrote beside its record, from its folder."""
        needed = _OF_A_SCHEDULE if self.record["fitness"] is not None else ()
        listed = filter(_lies_within, self.record.get("checksums", ()))
        return list(dict.fromkeys([*needed, *listed]))

    def front(self) -> list[tuple[float, ...]]:
        """Read the objectives of each non-dominated schedule."""
        header, *rows = self._rows("front.csv")
        count = header.index("order") - 1  # the fitness stands between
        return [tuple(map(float, row[:count])) for row in rows]

    def point(self, number: int) -> tuple[Schedule, dict[str, float]]:
        """Rebuild and check a point of the front, counted from 1; return it with its objectives."""
        from hfsbench.verify.checker import mismatch

        path, record, front = self.folder / "front.csv", self.record, self.front()
        if not 1 <= number <= len(front):
            held = f"the points 1 to {len(front)}" if front else "no feasible schedule"
            raise InputError(f"There is no point {number}: {path} has {held}.")
        header, *rows = self._rows("front.csv")
        row = dict(zip(header, rows[number - 1], strict=True))
        objectives = dict(zip(objective_names(record), front[number - 1], strict=True))
        schedule = rebuild(self.instance(), row, record["sequencing"])
        if fault := mismatch(schedule, objectives):
            raise InputError(f"Point {number} of {path} cannot be rebuilt. {fault}")
        return schedule, objectives

    def is_intact(self, name: str) -> bool:
        """Tell whether a file is as the run wrote it. Raises `OSError` if it cannot be read."""
        path = self.folder / name
        if "checksums" in self.record:
            return _checksum(path) == self.record["checksums"][name]
        # Release 0.1.0 kept no checksums. What a crash leaves is zeroed, or ends in mid-line.
        content = path.read_bytes()
        is_complete = content.endswith(b"}" if name.endswith(".json") else b"\n")
        return is_complete and b"\0" not in content

    def _rows(self, name: str) -> list[list[str]]:
        try:
            if not self.is_intact(name):
                raise InputError(f"{self.folder / name} is damaged. resume=true makes it again.")
            return read_rows(self.folder / name)
        except OSError as error:
            raise InputError(f"Cannot read {self.folder / name}: {error.strerror}.") from None


def read_rows(path: Path) -> list[list[str]]:
    """Read one of a run's tables as it stands, whether or not it is intact."""
    csv.field_size_limit(2**31 - 1)  # a front's cell holds a whole schedule
    return list(csv.reader(path.read_text("utf-8").splitlines()))


def logbook_files(curves: Mapping[str, list[Point]], kept: Mapping[str, str]) -> dict[str, str]:
    """Return the files for what an algorithm logged and attached, for `write_run`."""
    files = {}
    for name, text in kept.items():
        files[f"{FILES}/{name}.txt" if name in _MARKERS else f"{FILES}/{name}"] = text
    if curves:
        rows = [[name, *point] for name, points in curves.items() for point in points]
        files[CURVES] = csv_text([["name", *Point._fields], *rows])
    return files


def write_run(
    folder: Path,
    record: Record,
    result: Result | None,
    texts: Mapping[str, str] | None = None,
    code: Mapping[str, bytes] | None = None,
) -> StoredRun:
    """Write a run, in place of any that the folder held, with further files by their names."""
    texts, code = texts or {}, code or {}
    clear_run(folder)
    for name, text in texts.items():
        write_text(folder / name, text)
    for name, content in code.items():
        _write_shared(folder / name, _sources, content, bytes)
    if result is not None:
        write_text(folder / SCHEDULE, schedule_csv(result.schedule))
        write_csv(folder / "trace.csv", Improvement._fields, result.trace)
        write_csv(folder / "front.csv", *front_table(result))
        _write_shared(folder / "instance.json", _instances, result.instance, _as_json)
    return write_record(folder, record, [*texts, *code])


def write_record(folder: Path, record: Record, more: Iterable[str] = ()) -> StoredRun:
    """Write ``result.json``, with the checksums of the run's other files and of any ``more``."""
    names = [*StoredRun(folder, record).file_names(), *more]
    record = {**record, "checksums": {name: _checksum(folder / name) for name in names}}
    write_json(folder / RESULT, record)
    return StoredRun(folder, record)


def clear_run(folder: Path) -> None:
    """Remove a run's files, its ``result.json`` first."""
    listed = []
    with suppress(InputError, KeyError, TypeError):  # by its list: the rest may be the user's
        listed = read_run(folder).file_names()
    try:
        for name in (RESULT, *_OF_A_SCHEDULE, *listed, TRACEBACK, "gantt.png"):
            (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise WriteError.at(folder, error) from None


def intact_run(folder: Path) -> StoredRun | None:
    """Open a run folder, unless any of its files is missing or damaged."""
    with suppress(InputError, OSError, KeyError):
        run = read_run(folder)
        if all(map(run.is_intact, run.file_names())):
            return run
    return None


def read_run(folder: Path) -> StoredRun:
    """Open a run folder."""
    path = folder / RESULT
    try:
        record = json.loads(path.read_bytes(), object_hook=_sharing_keys)
        version = record["format"]
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged, or is no result of hfsbench.") from None
    if version != FORMAT:
        raise InputError(f"{path} has format {version}; upgrade hfsbench to read it.")
    return StoredRun(folder, record)


def _sharing_keys(mapping: dict[str, Any]) -> dict[str, Any]:
    """Keep each key once for all records, of which a command may hold ten thousand."""
    return {sys.intern(key): value for key, value in mapping.items()}


def find_runs(folder: Path) -> list[StoredRun]:
    """Open a run folder, or all those below a folder."""
    return [read_run(path.parent) for path in sorted(folder.rglob(RESULT))]


def _write_shared(
    path: Path, copies: MutableMapping[T, _Copy], shared: T, content_of: Callable[[T], bytes]
) -> None:
    """Link to an earlier run's copy if it is untouched, so that a sweep stores each file once."""
    with suppress(KeyError, OSError):
        earlier, *stamp = copies[shared]
        if _stamp(earlier) == tuple(stamp):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.hardlink_to(earlier)
            return
    write_bytes(path, content_of(shared))
    copies[shared] = path, *_stamp(path)


def _as_json(instance: Instance) -> bytes:
    return json.dumps(to_document(instance), ensure_ascii=False).encode(errors="backslashreplace")


def _lies_within(name: str) -> bool:
    """Keep a damaged record from naming a file outside its folder."""
    return not (PurePath(name).anchor or ".." in PurePath(name).parts)


def _checksum(path: Path) -> str:
    """Hash a file however its lines end, since version control may change that."""
    return f"{zlib.crc32(path.read_bytes().replace(_WINDOWS_LINE, _LINE)):08x}"


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_ino, status.st_mtime_ns
