"""Bringing MLflow up to date with the folders of runs and studies, whenever they were made."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from hfsbench.errors import InputError, listing
from hfsbench.records.files import WriteError
from hfsbench.records.folder import RESULT, StoredRun, intact_run
from hfsbench.records.pooling import pool_folders
from hfsbench.records.store import Tracking
from hfsbench.records.store.connection import drop_connections, print_notice
from hfsbench.records.store.database import set_aside_if_damaged
from hfsbench.records.sweep_folder import OUTPUTS, PLAN, locked, planned_runs, read_sweep
from hfsbench.runs.progress import Progress
from hfsbench.runs.tracking.content import batch_id, slot_of
from hfsbench.runs.tracking.feed import Feed
from hfsbench.runs.tracking.trials import SETTINGS, StoredStudy, is_study, read_study


class _Busy(Exception):
    pass


@dataclass(frozen=True)
class _Batch:
    """A sweep, a single run or a study."""

    folder: Path
    experiment: str | None
    runs: list[StoredRun]
    study: StoredStudy | None = None

    @property
    def size(self) -> int:
        results = self.study.results.values() if self.study else ()
        return len(self.runs) + sum(len(each["trials"]) for each in results)


def sync(
    roots: Sequence[Path], uri: str | None, experiment: str | None, progress: Progress
) -> tuple[int, int, bool]:
    """Return how many runs and trials there are, how many were written, and whether MLflow has all.

    A damaged SQLite store is set aside and made anew.
    """
    places = _places(roots)
    if not places:
        raise InputError(f"There are no runs in {listing(map(str, roots))}.")
    if (database := Tracking(uri=uri).database) and (aside := set_aside_if_damaged(database)):
        drop_connections()
        print_notice(
            f"{database} is damaged. It is now {aside}, and the folders rebuild the store."
        )
        if database.parent == OUTPUTS.absolute():
            places = _places([OUTPUTS, *roots])
    found = 0
    warnings: list[str] = []
    feeds: dict[str, Feed] = {}
    with ExitStack() as stack:
        for place, folders in places.items():
            batch = _open(place, folders, warnings)
            if batch.size:
                name = experiment or batch.experiment or Tracking.experiment
                if name not in feeds:  # before the lock is taken, which its process would inherit
                    tracking = Tracking(uri=uri, experiment=name)
                    feeds[name] = stack.enter_context(Feed(tracking, progress.warn))
                try:
                    _send(batch, feeds[name], progress)
                except _Busy:
                    warnings.append(f"Another command is at work in {place}, so it is left out.")
                found += batch.size
    for trouble in warnings:
        progress.warn(trouble)
    is_complete = not warnings and all(feed.is_complete for feed in feeds.values())
    return found, sum(feed.written for feed in feeds.values()), is_complete


def batches_in(folder: Path) -> tuple[list[str], str | None]:
    """Return the ids of the sweeps, single runs and studies in a folder, and their experiment."""
    batches = [_open(place, folders[:1], []) for place, folders in _places([folder]).items()]
    ids = [batch_id(slot_of(run.record)) for batch in batches for run in batch.runs]
    ids += [batch.study.info.id for batch in batches if batch.study]
    if not ids:
        raise InputError(f"There are no runs in {folder}.")
    return ids, next((batch.experiment for batch in batches if batch.experiment), None)


def _places(roots: Sequence[Path]) -> dict[Path, list[Path]]:
    """Group the run folders by their sweep's. A single run stands for itself; a study has none."""
    places: dict[Path, list[Path]] = {}
    for folder in sorted({path.parent for root in roots for path in root.absolute().rglob(RESULT)}):
        sweep = next((each for each in folder.parents if (each / PLAN).is_file()), folder)
        places.setdefault(sweep, []).append(folder)
    studies = {path.parent for root in roots for path in root.absolute().rglob(SETTINGS)}
    return {study: [] for study in sorted(filter(is_study, studies))} | places


def _open(place: Path, folders: list[Path], warnings: list[str]) -> _Batch:
    try:
        if not folders:
            study = read_study(place)
            return _Batch(place, study.experiment, [], study)
        sweep = read_sweep(place)
    except InputError as error:
        warnings.append(f"{error} It is left out.")
        return _Batch(place, None, [])
    runs = [run for run in map(intact_run, folders) if run]
    for damaged in set(folders) - {run.folder for run in runs}:
        warnings.append(f"{damaged} is damaged, and left out. resume=true makes it again.")
    named = [each.get("experiment") for each in (sweep, *(run.record for run in runs[:1]))]
    return _Batch(place, next(filter(None, named), None), runs)


def _send(batch: _Batch, feed: Feed, progress: Progress) -> None:
    with locked(batch.folder, _refuse):
        if batch.study:
            feed.finish_study(batch.folder)
            return
        # A sweep that was cut short is not pooled yet. An archive may be read-only.
        with suppress(WriteError):
            if len(batch.runs) == len(_made(batch.folder)):
                pool_folders(batch.runs)
        feed.finish([run.folder for run in batch.runs], None, progress)


def _made(sweep: Path) -> list[str]:
    return [name for name in planned_runs(sweep) if (sweep / name / RESULT).exists()]


def _refuse() -> None:
    raise _Busy
