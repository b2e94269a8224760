"""The folder of a plan: writing it without losing an earlier one, and reading it back."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime
from itertools import count
from pathlib import Path

from hfsbench.errors import InputError
from hfsbench.instances.files import file_options, read_file
from hfsbench.instances.load import options_of
from hfsbench.instances.spreadsheets.template.reader import TEMPLATE_OPTIONS, is_template
from hfsbench.records.files import WriteError
from hfsbench.records.folder import RESULT
from hfsbench.records.sweep_folder import OUTPUTS
from hfsbench.shell import key_of, user_path
from hfsbench.shop.instance import Instance
from hfsbench.tables.files import errors_naming, read_content
from hfsbench.tables.workbook import is_workbook, read_workbook

SCHEDULE, WORKBOOK, CHART, COMPARISON = "schedule.csv", "plan.xlsx", "gantt.png", "comparison.png"
INSTANCE, SETTINGS = "instance.json", "plan.json"
_CHECKSUMS = "checksums.json"
# The workbook moves first: where it is open, and so cannot move, nothing has been touched.
_FILES = (WORKBOOK, SCHEDULE, CHART, COMPARISON, INSTANCE, SETTINGS, _CHECKSUMS)


@dataclass(frozen=True)
class History:
    """What one replanning hands on to the next, since neither the orders nor the schedule say it.

    Times are working time since the start, in the shop's unit.

    Attributes
    ----------
    now
        When the plan was made.
    known_from
        By name, when each order came in that the first plan did not have.
    held
        By name, until when a machine is kept free because of work that is gone.
    """

    now: float = 0.0
    known_from: Mapping[str, float] = field(default_factory=dict)
    held: Mapping[str, float] = field(default_factory=dict)

    def converted(self, convert: Callable[[float], float]) -> "History":
        """Apply a function to every time."""
        return History(
            convert(self.now),
            {name: convert(time) for name, time in self.known_from.items()},
            {name: convert(time) for name, time in self.held.items()},
        )


def new_folder() -> Path:
    """Return a name in ``outputs/`` that is not taken."""
    stem = f"plan_{datetime.now():%Y-%m-%d_%H-%M-%S}"
    names = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
    return next(OUTPUTS / name for name in names if not (OUTPUTS / name).exists())


def check_folder(folder: Path, orders: Path) -> None:
    """Refuse, before any work is done, a folder that the plan would spoil."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--out must be a folder, and {folder} is a file.")
    if (folder / RESULT).exists():
        raise InputError(f"{folder} holds a run. Give --out another folder.")
    if orders.resolve() in [(folder / name).resolve() for name in _FILES]:
        raise InputError(f"The plan would take the place of {orders}. Give --out another folder.")


def write_folder(folder: Path, files: Mapping[str, bytes]) -> Path | None:
    """Write the files. Return where those of an earlier plan were moved to, if there were any."""
    earlier = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if present := [name for name in _FILES if (folder / name).exists()]:
            names = (folder / f"earlier-{number}" for number in count(1))
            earlier = next(path for path in names if not path.exists())
            earlier.mkdir()
            for name in present:
                (folder / name).rename(earlier / name)
        for name, content in files.items():
            (folder / name).write_bytes(content)
        checksums = {name: _checksum(folder / name) for name in (SCHEDULE, WORKBOOK)}
        (folder / _CHECKSUMS).write_text(json.dumps(checksums), "utf-8")
    except OSError as error:
        raise WriteError.at(Path(error.filename or folder), error) from None
    return earlier


def schedule_path(path: Path) -> Path:
    """Let a plan's or a run's folder stand for its schedule, or for its edited dispatch lists."""
    if not path.exists():  # said now, since the orders may be unreadable without its options
        raise InputError(f"Cannot read {path}: No such file or directory.")
    if not path.is_dir():
        return path
    if not is_edited(path / WORKBOOK):
        return path / SCHEDULE
    if is_edited(path / SCHEDULE):
        raise InputError(
            f"Both {path / WORKBOOK} and {path / SCHEDULE} were changed after planning. Name the "
            "one that holds."
        )
    return path / WORKBOOK


def is_edited(path: Path) -> bool:
    """Tell whether a plan's schedule or workbook is known to differ from what was written."""
    try:
        return bool(
            json.loads(path.with_name(_CHECKSUMS).read_bytes())[path.name] != _checksum(path)
        )
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def shop_of(schedule: Path) -> Instance | None:
    """Return the shop for which a plan's or a run's schedule was made; None for any other file."""
    stored = schedule.with_name(INSTANCE)
    return read_file(stored) if schedule.name in (SCHEDULE, WORKBOOK) and stored.exists() else None


def settings_text(options: Sequence[str], history: History | None) -> str:
    """Write what `options_to_add` and `history_of` read."""
    more = {"history": asdict(history)} if history else {}
    return json.dumps({"format": 1, "options": list(options), **more}, indent=2) + "\n"


def options_to_add(schedule: Path, source: str, typed: Sequence[str]) -> list[str]:
    """Return those of a plan's options that were not typed again, and that the source takes."""
    path, names = user_path(source), options_of(source)
    if path == schedule.with_name(INSTANCE):  # they have been applied to it
        return []
    keys = {f"instance.{name}" for name in names} - set(map(key_of, typed))
    words = [word for word in _settings_of(schedule)[0] if key_of(word) in keys]
    refused = {f"instance.{name}" for name in file_options(path) if name not in TEMPLATE_OPTIONS}
    for_template = [word for word in words if key_of(word) not in refused]
    return for_template if for_template != words and _is_template(path) else words


def _is_template(path: Path) -> bool:
    with errors_naming(path):
        content = read_content(path) if path.is_file() else b""
        return is_workbook(content) and is_template(read_workbook(content))


def history_of(schedule: Path, shop: Instance) -> History:
    """Return what earlier replannings hand on, in the working time of the shop as it is now."""
    before = shop_of(schedule) or shop

    def convert(time: float) -> float:
        if shop.calendar:
            return shop.time_of(before.date_of(round(time * before.ticks_per_unit)))
        return time * (before.minutes_per_unit / shop.minutes_per_unit)

    return _settings_of(schedule)[1].converted(convert)


def _settings_of(schedule: Path) -> tuple[list[str], History]:
    """Return the ``instance.OPTION=VALUE`` and the history of a plan, if it is ours."""
    stored = schedule.with_name(SETTINGS)
    if schedule.name not in (SCHEDULE, WORKBOOK) or not stored.exists():
        return [], History()
    try:
        found = json.loads(stored.read_bytes())
        history = History(**found.get("history", {})).converted(float)
        return [str(word) for word in found["options"]], history
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{stored} is damaged. Delete it, and give the options again.") from None
