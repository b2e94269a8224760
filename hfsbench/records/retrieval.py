"""Reading runs back from MLflow, with or without their folders."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from hfsbench.errors import InputError
from hfsbench.records.folder import CURVES, StoredRun, read_run
from hfsbench.records.store import Tracking
from hfsbench.records.store.connection import (
    as_own_error,
    find_experiment,
    no_experiment,
    open_store,
    search_all,
)
from hfsbench.records.store.keys import CURVE, LOGGED, RECORD, TRACE, read_json_tags
from hfsbench.search.result import Improvement, Point

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run


@dataclass(frozen=True)
class TrackedRun(StoredRun):
    """A run whose folder is not on this machine. MLflow has its record and its improvements."""

    client: "MlflowClient"
    logged: "Run"

    def front(self) -> list[tuple[float, ...]]:
        """Return nothing: the folder may hold a later run's front, and MLflow has none."""
        return []

    def curves(self) -> dict[str, list[Point]]:
        """Return what MLflow has of the algorithm's own curves."""
        if CURVES not in self.file_names():
            return {}
        return {
            key.removeprefix(LOGGED): [Point(*each) for each in self._history(key)]
            for key in sorted(self.logged.data.metrics)
            if key.startswith(LOGGED)
        }

    def trace(self) -> list[Improvement]:
        """Return the improvements. Release 0.1.0 logged them as the curve, in milliseconds."""
        rows = read_json_tags(TRACE, self.logged.data.tags)
        return [Improvement(*row) for row in (self._history(CURVE) if rows is None else rows)]

    def _history(self, key: str) -> list[tuple[int, float, float]]:
        info = self.logged.info
        with as_own_error():
            points = self.client.get_metric_history(info.run_id, key)
        return sorted((p.step, (p.timestamp - info.start_time) / 1000, p.value) for p in points)


def fetch_runs(tracking: Tracking, condition: str = "") -> tuple[list[StoredRun], int]:
    """Return the runs that match a filter of MLflow's, and how many others hold no record.

    No run or experiment is created or changed.
    """
    if "://" not in tracking.address and not tracking.address.startswith("databricks"):
        raise InputError(
            f"'{tracking.address}' is no address of a store. For a file, write sqlite:///PATH."
        )
    with as_own_error():
        client = open_store(tracking, for_writing=False)
        if (experiment := find_experiment(client, tracking.experiment)) is None:
            raise no_experiment(client, tracking.experiment)
        matches = search_all(client, experiment.experiment_id, condition, "start_time ASC")
        found = [_open(client, run) for run in matches]
    runs = [run for run in found if run]
    return runs, len(found) - len(runs)


def _open(client: "MlflowClient", run: "Run") -> StoredRun | None:
    tags = run.data.tags
    record = read_json_tags(RECORD, tags)
    if record is None:
        return None
    folder = Path(tags.get("folder", ""))
    with suppress(InputError):  # the folder may be gone, or hold a later run
        if (local := read_run(folder)).record.get("id") == record["id"]:
            return local
    return TrackedRun(folder, record, client, run)
