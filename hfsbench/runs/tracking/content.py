"""What MLflow holds of a run: its name, parameters, tags, metrics, curve and files."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, count
from pathlib import Path
from typing import Any, TypeVar

from hfsbench.records.definitions import DEFINITION
from hfsbench.records.folder import CURVES, FILES, SCHEDULE, TRACEBACK, StoredRun
from hfsbench.records.labels import algorithm_name, initial_of
from hfsbench.records.record import Record
from hfsbench.records.store.keys import DESCRIPTION, GROUP, LOGGED, ORDER, RECORD, TRACE, json_tags
from hfsbench.search.result import Improvement, Point

T = TypeVar("T")

STAR = "★ "
_STATUS = {"finished": "FINISHED", "failed": "FAILED", "skipped": "KILLED", "partial": "KILLED"}
_MOST_POINTS = 500
_LONGEST_VALUE = 6_000
_FIRST_STEPS = (1, 2, 3, 4, 5, 6, 8)
_STEPS_OF_A_DECADE = (10, 15, 20, 25, 30, 40, 50, 60, 80)
_PARAMETERS = ("algorithm", "instance", "cost", "seed", "encoding", "sequencing", "jobs", "stages")
_FIGURES = ("cpu_time", "evaluations", "iterations", "best_known", "gap_to_best_known")


@dataclass(frozen=True, kw_only=True)
class MlflowRun:
    """One run of MLflow's: a search, a trial of tuning, or a summary of either.

    Attributes
    ----------
    slot
        Its place: the id of its sweep or study, a slash, and its own name there.
    attempt
        Another attempt in the same slot replaces the run. The same one updates ``is_starred``,
        ``tags`` and ``changing_metrics``, lengthens the curve, and adds ``files``.
    suffix
        What the name of its experiment has after that of the searches' experiment.
    started, ended
        Seconds since 1970.
    curve, own_curves
        The best fitness at the shared steps, and what the algorithm logged, by its metric's name.
    files
        Its artifacts, by the folder that each has in MLflow. With ``files_change``, every update
        sends them again.
    """

    slot: str
    attempt: str
    name: str
    suffix: str = ""
    is_starred: bool = False
    status: str = "FINISHED"
    started: float
    ended: float
    parameters: dict[str, str] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)
    fixed_tags: dict[str, str] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    changing_metrics: dict[str, float] = field(default_factory=dict)
    curve: list[Improvement] = field(default_factory=list)
    own_curves: dict[str, list[Point]] = field(default_factory=dict)
    files: dict[Path, str] = field(default_factory=dict)
    files_change: bool = False


@dataclass(frozen=True)
class Standing:
    """How a run stands in its sweep, which is known once the sweep has ended.

    Attributes
    ----------
    group, order
        The label of the runs that it is averaged with, and its row in the sweep's view.
    is_best
        Whether it is the best run on its problem.
    horizon
        The evaluations of the sweep's longest run.
    """

    group: str
    order: int
    is_best: bool
    horizon: int


def describe_run(run: StoredRun, standing: Standing | None = None) -> MlflowRun:
    """Describe a run folder."""
    record, points = run.record, trace(run)
    horizon = standing.horizon if standing else record["evaluations"] or 0
    own = tags(run)
    if standing:
        own |= {GROUP: group_tag(standing.group, run), ORDER: f"{standing.order:07}"}
        own |= as_text({"best": standing.is_best})
    note = as_text({DESCRIPTION: " ".join(record["notes"]) or None})
    kept = [name for name in run.file_names() if name == CURVES or name.startswith(f"{FILES}/")]
    files = {run.folder / name: name.rpartition("/")[0] for name in (SCHEDULE, TRACEBACK, *kept)}
    # The UI's duration is then that of the search, without loading and compiling.
    duration = record["ended"] - record["started"]
    if record["cpu_time"] is not None:
        duration = min(duration, record["cpu_time"])
    return MlflowRun(
        slot=slot_of(record),
        attempt=record["id"],
        name=run_name(run),
        is_starred=bool(standing and standing.is_best),
        status=_STATUS[record["status"]],
        started=record["ended"] - duration,
        ended=record["ended"],
        parameters=parameters(record),
        tags=own,
        fixed_tags=note | json_tags(TRACE, _thinned(points)),
        metrics=metrics(record),
        changing_metrics=pooled_metrics(record),
        curve=_on_shared_steps(points, horizon),
        own_curves={LOGGED + name: _thinned(own) for name, own in run.curves().items()},
        files={path: folder for path, folder in files.items() if path.is_file()},
    )


def slot_of(record: Record) -> str:
    """Name a run's place in MLflow."""
    return record.get("slot") or f"{record['id']}/"


def batch_id(slot: str) -> str:
    """Return the id of a slot's *batch*: its sweep, study or single run."""
    return slot.partition("/")[0]


def short_name(folder_name: str) -> str:
    """Drop the date from a folder's name, since a narrow column would show nothing else."""
    return re.sub(r"^\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d_(?=.)", "", folder_name)


def batch_name(run: StoredRun) -> str:
    """Return the short name of a run's sweep, or that of a single run's own folder."""
    return short_name(run.record["sweep"] or run.folder.absolute().name)


def group_tag(label: str, run: StoredRun) -> str:
    """Add the sweep to a group's label, since another's prices, code or budget may differ."""
    return f"{label} @{batch_name(run)}"


def run_name(run: StoredRun) -> str:
    """Name a run with what its sweep varies first, since the UI cuts a long name off."""
    record = run.record
    subject = "{algorithm} {instance} {cost} seed={seed}".format_map(record)
    name = record["name"]
    if name.startswith(subject):
        varied = re.sub(r" \+*(algo|budget)\.", " ", name.removeprefix(subject))
        if record.get("label"):  # it stands for the preset too
            varied = re.sub(r" algo=.*?(?= [+\w.]+=|$)", "", varied)
        name = algorithm_name(record) + varied + " #{seed} {instance} {cost}".format_map(record)
    return f"{name} @{batch_name(run)}"


def parameters(record: Record) -> dict[str, str]:
    """Return what a user filters and groups by."""
    flat = {key: record.get(key) for key in (*_PARAMETERS, "label", DEFINITION, "used_initial")}
    flat["initial"] = initial_of(record)
    groups = {"algo": "parameters", "cost": "cost_parameters", "budget": "budget"}
    if "variant" in record:
        flat |= {"variant": record["variant"], "variant_code": record["code"].get("variant")}
        groups["variant"] = "variant_parameters"
    for group, key in groups.items():
        flat |= {f"{group}.{name}": value for name, value in record[key].items()}
    return as_text(flat)


def tags(run: StoredRun) -> dict[str, str]:
    """Return where a run belongs, how it ended, and its record for those who lack its folder."""
    record = run.record
    return as_text(
        {
            "folder": run.folder.absolute(),
            "sweep": record["sweep"],
            "batch": batch_name(run),
            "status": record["status"],
            "message": record["message"] or None,
            "feasible": record["feasible"],
            "fingerprint": record["fingerprint"],
            "reference": record["reference"]["scope"],
            "M_against": _reference_of(run),
            "front_against": record["reference"].get("front"),
            **json_tags(RECORD, record),
        }
    )


def metrics(record: Record) -> dict[str, float]:
    """Return a run's figures. A penalty has a name of its own, so that no chart averages it in."""
    figures = {key: record.get(key) for key in (*_FIGURES, "lower_bound", "gap")}
    figures["fitness" if record["feasible"] else "penalised_fitness"] = record["fitness"]
    return as_metrics({**record["terms"], **figures, **pooled_metrics(record)})


def pooled_metrics(record: Record) -> dict[str, float]:
    """Return M1 to M4, the lowest values that they are measured against, and any indicators."""
    lowest = record["reference"]["lowest"]
    if lowest is None:
        return {}
    against = {"reference_f1": lowest[0], "reference_f2": lowest[1]}
    return as_metrics({**record["metrics"], **against, **record.get("indicators", {})})


def trace(run: StoredRun) -> list[Improvement]:
    """Return a run's improvements, and then its end."""
    record = run.record
    if record["fitness"] is None:
        return []
    end = Improvement(record["evaluations"], record["cpu_time"], record["fitness"])
    return [*(point for point in run.trace() if point.evaluations != end.evaluations), end]


def steps_to(evaluations: int) -> Iterator[int]:
    """Yield the steps that all curves share, up to the first of at least so many evaluations.

    The UI averages a group's curves over only those runs that have a point at the very same step.
    """
    later = (step * 10**power for power in count() for step in _STEPS_OF_A_DECADE)
    for step in chain(_FIRST_STEPS, later):
        yield step
        if step >= evaluations:
            return


def as_text(values: Mapping[str, Any]) -> dict[str, str]:
    """Return parameters or tags as MLflow accepts them, without those that are null."""
    return {
        _key(name): (str(value).lower() if isinstance(value, bool) else str(value))[:_LONGEST_VALUE]
        for name, value in values.items()
        if value is not None
    }


def as_metrics(values: Mapping[str, float | None]) -> dict[str, float]:
    """Return metrics as MLflow accepts them, without those that are null."""
    return {_key(name): value for name, value in values.items() if value is not None}


def _reference_of(run: StoredRun) -> str | None:
    """Say what M1, M3 and M4 are measured against, since they compare only where it is the same."""
    reference = run.record["reference"]
    if reference["lowest"] is None:
        return None
    lowest = ", ".join(f"{value:.6g}" for value in reference["lowest"])
    return f"{lowest} (lowest of {batch_name(run) if reference['scope'] == 'sweep' else 'itself'})"


def _on_shared_steps(points: list[Improvement], horizon: int) -> list[Improvement]:
    """Read a trace from its first result on. Its last value holds until the horizon."""
    spent = [point.evaluations for point in points]
    return [
        points[found - 1]._replace(evaluations=step)
        for step in steps_to(horizon)
        if (found := bisect_right(spent, step))
    ]


def _thinned(points: list[T]) -> list[T]:
    if len(points) <= _MOST_POINTS:
        return points
    inner = points[-2 : 0 : -(len(points) // _MOST_POINTS + 1)][::-1]
    return [points[0], *inner, points[-1]]


def _key(name: str) -> str:
    return re.sub(r"[^\w.\- ]", "_", name)[:250]
