"""The content of ``result.json``."""

import hashlib
import math
import platform
from collections.abc import Iterable, Mapping
from dataclasses import fields
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, Literal, TypeVar
from uuid import uuid4

import numpy as np

from hfsbench import __version__
from hfsbench.costs.metrics import METRICS
from hfsbench.instances.sets.best_known import best_known
from hfsbench.parameters import values_of
from hfsbench.records.code import library_versions
from hfsbench.records.definitions import DEFINITION, define
from hfsbench.schedules.csv_file import schedule_csv
from hfsbench.search.budget import effective
from hfsbench.search.registry import COSTS, is_bundled
from hfsbench.search.result import Result, caveat_of
from hfsbench.search.task import Task
from hfsbench.shop.schedule import Schedule

T = TypeVar("T")

FORMAT = 1
Record = dict[str, Any]
Status = Literal["finished", "failed", "skipped", "partial"]
Key = TypeVar("Key")


def make_record(task: Task, result: Result | None, status: Status, message: str = "") -> Record:
    """Describe a run. One without a result has the same keys, with null for what it lacks."""
    problem, instance = task.problem, task.problem.instance
    weights = problem.pricing.weights

    def found(name: str, otherwise: Any = None) -> Any:
        return getattr(result, name) if result else otherwise

    record = {
        "format": FORMAT,
        "id": uuid4().hex,
        "status": status,
        "message": message,
        "algorithm": task.plugin.name,
        "instance": instance.name,
        "cost": problem.plugin.name,
        "seed": task.settings.seed,
        "fitness": found("fitness"),
        "feasible": found("feasible", False),
        "evaluations": found("evaluations"),
        "iterations": found("iterations"),
        "cpu_time": found("cpu_time"),
        "terms": found("terms", {}),
        "metrics": found("metrics", dict.fromkeys(METRICS)),
        "lower_bound": found("lower_bound"),
        "gap": found("gap"),
        "solver_status": found("solver_status"),
        **_against_best_known(task, result),
        "objectives": found("objectives"),
        "objective_names": problem.pricing.objectives,
        "second_objective": problem.pricing.objectives[1],
        "lowest": found("lowest"),
        "reference": {
            "scope": "run",
            "lowest": found("lowest"),
            "balance": problem.pricing.balance,
            "to_minutes": problem.pricing.to_minutes,
        },
        "parameters": values_of(task.algorithm),
        "cost_parameters": values_of(problem.model),
        "budget": values_of(effective(task.budget)),
        "encoding": found("encoding"),
        "sequencing": task.settings.sequencing,
        "fingerprint": instance.fingerprint,
        "jobs": instance.n_jobs,
        "stages": instance.n_stages,
        "time_unit": instance.time_unit,
        "notes": [*instance.notes, *([weights.note] if weights and weights.note else [])],
        "versions": {
            **library_versions(task.plugins),
            **present_versions(),
            **{p.distribution: p.version for p in task.plugins if p.distribution},
        },
        **run_context(task, has_result=result is not None),
        "processor": _processor(),
    }
    if problem.pricing.seeks_front:
        record["seeks_front"] = True
    if problem.variant:
        record["variant"] = problem.variant.plugin.name
        record["variant_parameters"] = values_of(problem.variant.model)
    record |= own_plugins(task)
    if result and (caveat := caveat_of(result)):
        record["notes"].append(caveat)
    if task.initial:
        record["initial"] = schedule_hash(task.initial)
        record["used_initial"] = found("used_initial")
        if result:
            verb = "started" if result.used_initial else "did not start"
            record["notes"].append(f"{task.plugin.name} {verb} from the initial schedule.")
    return plain(record)


def own_plugins(task: Task) -> Record:
    """Say where a run's folder holds the user's plugins, and which weights such a model gave."""
    problem, weights = task.problem, task.problem.pricing.weights
    record: Record = {}
    if sources := {each.kind.key: each.source.entry for each in task.plugins if each.source.entry}:
        record["sources"] = sources
    if weights and not is_bundled(COSTS, problem.plugin.name):
        usual = {each.name: each.default for each in fields(weights)}
        own = {name: getattr(weights, name) for name in usual if name != "note"}
        record["weights"] = {name: each for name, each in own.items() if each != usual[name]}
    return plain(record)


def schedule_hash(schedule: Schedule) -> str:
    """Hash a schedule's content."""
    return hashlib.sha256(schedule_csv(schedule).encode(errors="replace")).hexdigest()[:12]


def run_context(task: Task, has_result: bool = True) -> Record:
    """Return what may change between two runs while their config and versions stay the same.

    A cost model that has given no result is not asked for a price, since it may crash or hang.
    """
    problem, calendar = task.problem, task.problem.instance.calendar
    is_safe = has_result or problem.pricing.weights is not None
    return {
        "calendar": plain(calendar.texts()) if calendar else None,
        "code": {plugin.kind.key: plugin.code for plugin in task.plugins if plugin.code},
        DEFINITION: define(problem) if is_safe else None,
    }


def _against_best_known(task: Task, result: Result | None) -> Record:
    """Set the fitness beside the best known one of its problem, as a percentage above it."""
    problem, known = task.problem, None
    if not problem.variant:
        known = best_known(problem.instance, problem.pricing.weights, task.settings.sequencing)
    return {
        "best_known": known and known.upper,
        "best_known_source": known and known.source,
        "gap_to_best_known": known and result and known.gap(result.fitness),
    }


def plain(value: Any) -> Any:
    """Turn a value into what JSON holds. Anything else becomes its text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    return value if value is None or isinstance(value, int | str) else str(value)


def objective_names(record: Record) -> list[str]:
    """Return the names of a run's objectives, of which release 0.1.0 recorded the second."""
    return record.get("objective_names") or ["makespan", record["second_objective"]]


def has_valid_result(record: Record) -> bool:
    """Tell whether a run's fitness is a cost that may be averaged and compared."""
    return record["status"] == "finished" and record["feasible"]


def counts_evaluations(record: Record) -> bool:
    """An outside program is charged one evaluation, unless it was told how many to make."""
    if record["algorithm"] != "command":
        return True
    has_limit = any(map(record["budget"].get, ("evaluations", "evaluations_formula")))
    return has_limit and "{evaluations}" in record["parameters"]["run"]


def outcome_of(record: Record) -> str:
    """Return a run's status, or ``infeasible`` for one that finished without a valid result."""
    is_infeasible = record["status"] == "finished" and not record["feasible"]
    return "infeasible" if is_infeasible else record["status"]


def grouped(pairs: Iterable[tuple[Key, T]]) -> dict[Key, list[T]]:
    """Gather the items of (key, item) pairs under their keys, in the order in which they come."""
    groups: dict[Key, list[T]] = {}
    for key, item in pairs:
        groups.setdefault(key, []).append(item)
    return groups


@cache
def present_versions() -> dict[str, str]:
    """Return the versions of hfsbench, Python and the libraries that every run uses."""
    libraries = {name: metadata.version(name) for name in ("numpy", "numba")}
    return {"hfsbench": __version__, "python": platform.python_version(), **libraries}


@cache
def _processor() -> str:
    info = Path("/proc/cpuinfo")
    for line in info.read_text().splitlines() if info.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
