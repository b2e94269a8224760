"""A study's journal: its settings, and a line for every run that has ended.

A study makes thousands of runs and needs only their fitness, so they get no folders.
"""

import hashlib
import inspect
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from importlib import metadata
from pathlib import Path
from typing import Any, Literal
from uuid import uuid4

from hfsbench import __version__
from hfsbench.errors import InputError, listing
from hfsbench.parameters import values_of
from hfsbench.records.definitions import define
from hfsbench.records.files import WriteError, write_json
from hfsbench.records.record import plain, schedule_hash
from hfsbench.records.sweep_folder import locked
from hfsbench.tuning.plan import Study, TunedAlgorithm

FORMAT = 1
SETTINGS, RUNS = "study.json", "runs.jsonl"
# These may change when a study continues, since no finished trial depends on them.
_FREE = ("trials", "fresh_seeds", "held_out", "alpha", "storage", "factors", "replicates")


@dataclass(frozen=True)
class TrialRun:
    """How one run ended. The fitness of an infeasible one is a penalty, above any cost.

    ``front`` holds its objectives' values, if it sought a front.
    """

    status: Literal["finished", "invalid", "failed"]
    fitness: float | None = None
    feasible: bool = False
    evaluations: int = 0
    cpu_time: float = 0.0
    message: str = ""
    front: list[list[float]] | None = None


class Journal:
    """The runs of a study, by the key of their config. ``id`` names the study in other stores."""

    def __init__(self, folder: Path, identifier: str) -> None:
        self.id, self._path = identifier, folder / RUNS
        self.runs: dict[str, TrialRun] = {}
        content = self._path.read_bytes() if self._path.exists() else b""
        for line in content.splitlines():
            with suppress(ValueError, KeyError, TypeError):  # cut by a kill; that run is made again
                entry = json.loads(line)
                self.runs[entry["key"]] = TrialRun(**entry["run"])
        self._start = "" if content[-1:] in (b"", b"\n") else "\n"

    def add(self, key: str, subject: dict[str, Any], run: TrialRun) -> None:
        """Append a run."""
        self.runs[key] = run
        line = json.dumps({"key": key, **subject, "run": asdict(run)})
        try:
            with self._path.open("a", encoding="utf-8") as file:
                file.write(f"{self._start}{line}\n")
        except OSError as error:
            raise WriteError.at(self._path, error) from None
        self._start = ""


@contextmanager
def open_journal(study: Study) -> Iterator[Journal]:
    """Start a study's folder, or take it up again if it holds the same study."""
    folder = study.folder

    def refuse() -> None:
        raise InputError(f"Another process is tuning in {folder}. Wait for it to end.")

    with locked(folder, refuse):
        settings = _settings(study)
        journal = Journal(folder, uuid4().hex[:8])
        if any(run.status == "finished" for run in journal.runs.values()):
            journal.id = _same_study(folder, settings)
        else:  # nothing worth keeping, and whatever broke every run may be mended by now
            (folder / RUNS).unlink(missing_ok=True)
            journal = Journal(folder, journal.id)
        stored = {"format": FORMAT, "id": journal.id, "command": study.command}
        write_json(folder / SETTINGS, stored | {"settings": settings})
        yield journal


def _same_study(folder: Path, settings: dict[str, Any]) -> str:
    """Return the id of the study in a folder, which must have those of these that it records."""
    try:
        stored = json.loads((folder / SETTINGS).read_bytes())
        identifier, earlier = stored["id"], dict(stored["settings"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{folder / SETTINGS} is damaged. Choose another hydra.run.dir.") from None
    earlier = {"objectives": None} | earlier  # a study from before that key had none
    if differing := [key for key in settings if earlier.get(key, settings[key]) != settings[key]]:
        raise InputError(
            f"{folder} holds a study that differs in {listing(differing, 4)}. Choose another "
            f"hydra.run.dir, or repeat the command that {SETTINGS} there records."
        )
    return identifier


def _settings(study: Study) -> dict[str, Any]:
    tuner = {key: value for key, value in values_of(study.tuner).items() if key not in _FREE}
    del tuner["reference"]  # the file may move; its fronts are what must stay
    tasks = [study.task(instance) for instance in study.instances]
    variant = tasks[0].problem.variant
    settings = {
        "tuner": tuner.pop("name"),
        "algo": [algorithm.label for algorithm in study.algorithms],
        "instance": [instance.fingerprint for instance in study.instances],
        "cost": [instance.config["cost"] for instance in study.instances],
        "the code or the prices of the cost model": [define(task.problem) for task in tasks],
        "variant": study.config.get("variant"),
        "the code of the variant": variant and variant.plugin.code,
        "objectives": study.config.get("objectives"),
        "seeds": study.seeds,
        **{key: study.config[key] for key in ("budget", "encoding", "sequencing")},
        **{f"tuner.{key}": value for key, value in tuner.items()},
        "the version of hfsbench": __version__,
    }
    if "initial" in study.config:
        hashes = [schedule_hash(task.initial) for task in tasks if task.initial]
        settings["the initial schedule"] = hashes
    if study.indicator:
        settings["indicator"] = study.indicator.name
        settings["tuner.reference"] = [each.front.digest for each in study.reference_fronts]
    if study.tuner.name == "optuna":  # its trials are proposed anew when it continues
        settings["the version of Optuna"] = metadata.version("optuna")
    for algorithm in study.algorithms:
        settings[f"the parameters of {algorithm.label}"] = algorithm.config
        settings[f"the factors of {algorithm.label}"] = [asdict(each) for each in algorithm.factors]
        if algorithm.plugin.code:  # a bundled one has none: it keeps its results across releases
            settings[f"the code of {algorithm.label}"] = _code(algorithm)
            settings[f"the code that {algorithm.label} imports"] = algorithm.plugin.code
    return plain(settings)


def _code(algorithm: TunedAlgorithm) -> str:
    """Fingerprint a plugin, whose author may edit it without changing its version."""
    try:
        return hashlib.sha256(Path(inspect.getfile(algorithm.plugin.cls)).read_bytes()).hexdigest()
    except (OSError, TypeError):
        return algorithm.plugin.version
