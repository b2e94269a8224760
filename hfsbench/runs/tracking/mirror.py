"""Keeping MLflow's runs up to date. Any step can be cut short and repeated."""

import hashlib
import json
import re
import time
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from hfsbench.records.files import write_bytes
from hfsbench.records.store import Tracking
from hfsbench.records.store.connection import (
    ensure_experiment,
    open_store,
    print_notice,
    search_all,
)
from hfsbench.records.store.database import local_path
from hfsbench.records.store.keys import CURVE, DESCRIPTION, SLOT, STUDY, TUNING
from hfsbench.runs.tracking.content import STAR, MlflowRun, batch_id

if TYPE_CHECKING:
    from mlflow.entities import Metric, Run

_ATTEMPT, _STATE = "hfsbench.id", "hfsbench.state"
_NAME = "mlflow.runName"
_LONGEST_NAME = 240  # PostgreSQL holds MLflow to its column's width


@dataclass
class _Logged:
    """What MLflow holds in a slot.

    Attributes
    ----------
    state
        A hash of all that may change in the run. It is None until the run is whole.
    last_step
        Where its curve ends. It is None for a run of release 0.1.0, whose steps were its own.
    """

    run_id: str
    attempt: str | None
    name: str
    artifact_uri: str
    state: str | None = None
    last_step: int | None = 0
    label: str | None = None


class Mirror:
    """Keeps one MLflow run for each slot. ``on_step`` is called during long listings."""

    def __init__(
        self,
        tracking: Tracking,
        on_step: Callable[[], None] = lambda: None,
        on_notice: Callable[[str], None] = print_notice,
    ) -> None:
        self.client = open_store(tracking, on_notice)
        self.tracking, self._on_step = tracking, on_step
        self._experiments: dict[str, str] = {}
        self._batches: dict[tuple[str, str], dict[str, _Logged]] = {}

    def experiment_id(self, suffix: str) -> str:
        """Return the id of one of the experiments, creating it if need be."""
        if suffix not in self._experiments:
            name, database = self.tracking.experiment + suffix, self.tracking.database
            self._experiments[suffix] = ensure_experiment(self.client, name, database)
        return self._experiments[suffix]

    def run_id(self, suffix: str, slot: str) -> str | None:
        """Return the id of the run in a slot, if there is one."""
        logged = self._batch(suffix, slot).get(slot)
        return logged.run_id if logged else None

    def add(self, wanted: MlflowRun) -> bool:
        """Put a run, unless MLflow holds that attempt already and may know more of it."""
        logged = self._batch(wanted.suffix, wanted.slot).get(wanted.slot)
        is_there = logged and logged.attempt == wanted.attempt and logged.state is not None
        return False if is_there else self.put(wanted)

    def reserve(self, wanted: MlflowRun) -> str:
        """Add a summary, and return its id, which its description needs to link to its pages."""
        self.add(wanted)
        return self._batch(wanted.suffix, wanted.slot)[wanted.slot].run_id

    def put(self, wanted: MlflowRun) -> bool:
        """Add, complete, update or replace a run as need be. Tell whether anything was needed."""
        batch = self._batch(wanted.suffix, wanted.slot)
        logged, inherited = batch.get(wanted.slot), {}
        if logged and not _can_become(logged, wanted):
            if logged.attempt in (wanted.attempt, None):
                inherited = _users_tags(self.client.get_run(logged.run_id))
            self.client.delete_run(batch.pop(wanted.slot).run_id)
            logged = None
        state = _state_of(wanted)
        if logged and logged.state == state:
            return self._send_files(logged, wanted.files)
        tags = {**wanted.tags, _STATE: f"{state} {_last_step(wanted)}"}
        if logged is None:
            logged = batch[wanted.slot] = self._create(wanted, tags, inherited)
            self._fill(logged, wanted)
        else:
            if logged.state is None:
                self._fill(logged, wanted)
            self._update(logged, wanted, tags)
        logged.state, logged.last_step = state, _last_step(wanted)
        logged.label = wanted.parameters.get("label")
        return True

    def attach(self, suffix: str, slot: str, path: Path) -> None:
        """Give a run that is mirrored a further file, once."""
        if logged := self._batch(suffix, slot).get(slot):
            self._send_files(logged, {path: ""})

    def keep_only(self, suffix: str, batch: str, slots: Collection[str]) -> None:
        """Delete the other runs of a sweep or study in an experiment."""
        held = self._batch(suffix, batch)
        for slot in held.keys() - set(slots):
            self.client.delete_run(held.pop(slot).run_id)
            self._on_step()

    def _create(
        self, wanted: MlflowRun, tags: dict[str, str], inherited: dict[str, str]
    ) -> _Logged:
        name = _starred(inherited.pop(_NAME, wanted.name[:_LONGEST_NAME]), wanted.is_starred)
        identity = {SLOT: wanted.slot, _ATTEMPT: wanted.attempt}
        tags = {**wanted.fixed_tags, **inherited, **tags, **identity}
        experiment = self.experiment_id(wanted.suffix)
        created = self.client.create_run(experiment, round(1000 * wanted.started), tags, name)
        run_id, artifacts = created.info.run_id, created.info.artifact_uri
        return _Logged(run_id, wanted.attempt, name, artifacts, None, _last_step(wanted))

    def _fill(self, logged: _Logged, wanted: MlflowRun) -> None:
        from mlflow.entities import Metric, Param

        ended = round(1000 * wanted.ended)
        figures = wanted.metrics | wanted.changing_metrics
        metrics = [Metric(key, value, ended, 0) for key, value in figures.items()]
        metrics += _curve_metrics(wanted, CURVE, wanted.curve)
        for key, points in wanted.own_curves.items():
            metrics += _curve_metrics(wanted, key, points)
        parameters = [Param(*pair) for pair in wanted.parameters.items()]
        self.client.log_batch(logged.run_id, metrics, parameters)  # the client splits a long batch
        self._send_files(logged, wanted.files, again=True)
        self.client.set_terminated(logged.run_id, wanted.status, ended)

    def _update(self, logged: _Logged, wanted: MlflowRun, tags: dict[str, str]) -> None:
        from mlflow.entities import Metric, RunTag

        self._send_files(logged, wanted.files, again=wanted.files_change)
        if (name := _starred(logged.name, wanted.is_starred)) != logged.name:
            self.client.update_run(logged.run_id, name=name)
            logged.name = name
        # MLflow shows the value with the latest time. It writes tags after metrics.
        now = max(round(1000 * time.time()), round(1000 * wanted.ended) + 1)
        metrics = [Metric(key, value, now, 0) for key, value in wanted.changing_metrics.items()]
        later = [point for point in wanted.curve if point.evaluations > (logged.last_step or 0)]
        metrics += _curve_metrics(wanted, CURVE, later)
        self.client.log_batch(logged.run_id, metrics, tags=[RunTag(*t) for t in tags.items()])

    def _send_files(self, logged: _Logged, files: dict[Path, str], again: bool = False) -> bool:
        """Send the files that the run lacks. Artifacts lie outside the database, and get lost."""
        missing = [path for path in files if again or not self._has(logged, files[path], path.name)]
        for path in missing:
            if home := self._artifact_folder(logged):
                write_bytes(home / files[path] / path.name, path.read_bytes())
            else:
                self.client.log_artifact(logged.run_id, str(path), files[path] or None)
        return bool(missing)

    def _has(self, logged: _Logged, folder: str, name: str) -> bool:
        if home := self._artifact_folder(logged):
            return (home / folder / name).is_file()
        listed = self.client.list_artifacts(logged.run_id, folder or None)
        return any(PurePosixPath(each.path).name == name for each in listed)

    def _artifact_folder(self, logged: _Logged) -> Path | None:
        """Find a SQLite store's own files. Through the client, they cost a fifth of a run."""
        return local_path(logged.artifact_uri) if self.tracking.database else None

    def _batch(self, suffix: str, slot: str) -> dict[str, _Logged]:
        """Return what MLflow holds of a slot's sweep or study, asking it the first time."""
        key = suffix, batch_id(slot)
        if key not in self._batches:
            self._batches[key] = self._fetch_batch(*key)
        return self._batches[key]

    def _fetch_batch(self, suffix: str, batch: str) -> dict[str, _Logged]:
        # The trials of release 0.1.0 have no slot, but their study's id and their names.
        condition = f"tags.`{STUDY}` = '{batch}'" if suffix == TUNING else batch_filter(batch)
        held: dict[str, _Logged] = {}
        duplicates = []
        for run in search_all(self.client, self.experiment_id(suffix), condition):
            tags = run.data.tags
            state, _, last_step = tags.get(_STATE, "").partition(" ")
            logged = _Logged(
                run.info.run_id, tags.get(_ATTEMPT), run.info.run_name, run.info.artifact_uri
            )
            logged.state = None if run.info.status == "RUNNING" else state
            logged.last_step = int(last_step) if last_step else None
            logged.label = run.data.params.get("label")
            if held.setdefault(tags.get(SLOT, f"{batch}/{logged.name}"), logged) is not logged:
                duplicates.append(logged.run_id)  # a request that timed out was sent again
            self._on_step()
        for run_id in duplicates:
            self.client.delete_run(run_id)
        return held


def batch_filter(batch: str) -> str:
    """Write the filter for the runs of a sweep or study."""
    return f"tags.`{SLOT}` LIKE '{batch}/%'"


def _can_become(logged: _Logged, wanted: MlflowRun) -> bool:
    """MLflow cannot change a parameter or shorten a curve, so such a run must be replaced."""
    is_same = logged.attempt == wanted.attempt and logged.label == wanted.parameters.get("label")
    return is_same and logged.last_step is not None and logged.last_step <= _last_step(wanted)


def _users_tags(run: "Run") -> dict[str, str]:
    """Return the tags, the description and any name of a user's, for the run that replaces it."""
    tags = {
        key: value
        for key, value in run.data.tags.items()
        if key == DESCRIPTION or not key.startswith(("hfsbench.", "mlflow."))
    }
    if not re.search(r" #\d+ | trial \d+$", run.info.run_name):
        tags[_NAME] = run.info.run_name
    return tags


def _state_of(wanted: MlflowRun) -> str:
    changing = [wanted.is_starred, wanted.tags, wanted.changing_metrics, _last_step(wanted)]
    digest = hashlib.sha256(json.dumps(changing, sort_keys=True).encode())
    if wanted.files_change:
        for path in wanted.files:
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _last_step(wanted: MlflowRun) -> int:
    return wanted.curve[-1].evaluations if wanted.curve else 0


def _curve_metrics(
    wanted: MlflowRun, key: str, points: Iterable[tuple[int, float, float]]
) -> list["Metric"]:
    from mlflow.entities import Metric

    return [
        Metric(key, value, round(1000 * (wanted.started + cpu_time)), step)
        for step, cpu_time, value in points
    ]


def _starred(name: str, is_starred: bool) -> str:
    """Add or remove the star, and leave the rest, which a user may have changed."""
    plain = name.removeprefix(STAR)
    return STAR + plain if is_starred else plain
