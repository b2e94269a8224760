"""Choosing the runs of a report, from folders or from MLflow, each run once."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hfsbench.analysis.run_set import RunSet, make_run_set
from hfsbench.analysis.words import many, series
from hfsbench.errors import InputError
from hfsbench.records.folder import RESULT, StoredRun, read_run
from hfsbench.records.record import grouped
from hfsbench.records.reference_fronts import read_fronts
from hfsbench.records.retrieval import fetch_runs
from hfsbench.records.store import Tracking
from hfsbench.records.sweep_folder import PLAN, latest_sweep, read_sweep
from hfsbench.shell import user_path

_NEEDED = frozenset({
    "id", "status", "algorithm", "instance", "cost", "seed", "fitness", "feasible", "evaluations",
    "cpu_time", "terms", "objectives", "lowest", "reference", "parameters", "cost_parameters",
    "budget", "encoding", "sequencing", "fingerprint", "iterations", "second_objective", "jobs",
    "stages",
})  # fmt: skip


def load_runs(
    folders: Iterable[str | os.PathLike[str]],
    condition: str | None,
    tracking: Tracking,
    indicator: str | None,
    reference: str | os.PathLike[str] | None,
) -> RunSet:
    """Gather the runs below some folders and those that match a filter; else the latest sweep's.

    Fronts are ranked by ``indicator``, and measured against those in the file ``reference``.
    """
    supplied = read_fronts(user_path(reference)) if reference else []
    paths = [user_path(folder) for folder in folders]
    if not paths and condition is None:
        paths = [latest_sweep()]
    runs, notes = _from_folders(paths)
    if condition is not None:
        tracked, foreign = fetch_runs(tracking, condition)
        if not tracked:
            matching = f" that match {condition}" if condition else ""
            raise InputError(
                f"MLflow's experiment '{tracking.experiment}' has no benchmark runs{matching}."
            )
        runs += tracked
        if foreign:
            notes.append(f"Left out of MLflow's: {many(foreign, 'run')} of other kinds.")
    distinct = [same[0] for same in grouped((run.record["id"], run) for run in runs).values()]
    runs = [run for run in distinct if run.record.get("trial") is None]
    if trials := len(distinct) - len(runs):
        notes.append(f"Left out: {many(trials, 'run')} that tuning made.")
    if not runs:
        raise InputError(" ".join(["There are no benchmark runs to report on.", *notes]))
    return make_run_set(runs, notes, indicator, supplied)


def _from_folders(paths: list[Path]) -> tuple[list[StoredRun], list[str]]:
    """Return the runs, and what a reader must know of those that are not among them."""
    planned: dict[Path, Any] = {}
    held: dict[Path, None] = {}
    runs, notes, damaged = [], [], []
    for path in paths:
        if not path.is_dir():
            raise InputError(f"{path} is no folder. Name the folder of a sweep or of a run.")
        own: list[Path] = []
        for parent, children, files in os.walk(path.resolve()):
            children.sort()
            if RESULT in files:
                own.append(Path(parent))
                children[:] = [name for name in children if name != ".hydra"]
            elif sweep := read_sweep(Path(parent)):
                planned |= {Path(parent, name): subject for name, subject in sweep["runs"].items()}
                if sweep["command"] is None:
                    notes.append(
                        f"The {PLAN} of {Path(parent).name} is damaged or lost, so runs that were "
                        "planned and never made go unnoticed."
                    )
        if not own:
            raise InputError(f"There are no runs in {path}: no folder in it holds a {RESULT}.")
        held |= dict.fromkeys(own)
    # The order of the plan is the order in which the user named algorithms and instances.
    for folder in dict.fromkeys([*(each for each in planned if each in held), *held]):
        try:
            runs.append(_read(folder))
        except InputError as error:
            damaged.append(str(error))
    if missing := [subject for folder, subject in planned.items() if folder not in held]:
        names = ("{algorithm} on {instance} with seed {seed}".format_map(each) for each in missing)
        notes.append(
            f"Missing: {many(len(missing), 'planned run')} without a result ({series(names, 4)})."
        )
    if damaged:
        notes.append(f"Unreadable: {many(len(damaged), 'run')}. {damaged[0]}")
    return runs, notes


def _read(folder: Path) -> StoredRun:
    run = read_run(folder)
    if lacking := _NEEDED - run.record.keys():
        raise InputError(f"{folder / RESULT} lacks {series(sorted(lacking), 3)}.")
    if run.record["feasible"] and not isinstance(run.record["fitness"], int | float):
        raise InputError(f"{folder / RESULT} has no number for its fitness.")
    return run
