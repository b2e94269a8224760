"""Prepared views of MLflow's table and charts, and the links to its pages.

MLflow does not document the form of a saved view. A test in a browser holds it.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from hfsbench.records.store.keys import CURVE, GROUP, ORDER

if TYPE_CHECKING:
    from mlflow import MlflowClient

LOADED_AT_ONCE = 100  # runs; the UI averages a group over only those that it has loaded
_TAG = "mlflow.sharedViewState.hfsbench-"
_MOST_VIEWS = 20  # of the 40 that the UI allows in an experiment
_LONGEST = 20_000  # characters of a view
_WORKFLOW = "workflowType=machine_learning"
_NAME_COLUMN, _DATE_COLUMN = "attributes.`Run Name`", "runDateAndNestInfo"
_SECTION = {
    "uuid": "ours",
    "name": "Comparison",
    "display": True,
    "isReordered": True,
    "columns": 1,
}


@dataclass(frozen=True, kw_only=True)
class View:
    """A saved view.

    Attributes
    ----------
    key
        What names it in a link.
    condition
        The filter for its runs.
    columns
        The widths in pixels of the columns after the name, by their keys in a filter.
    closed_groups
        With ``is_grouped``, the groups whose runs are folded away.
    fitness_range
        The ends of the curves' axis, which the UI would start at zero for groups.
    bars
        The metrics that get a bar chart, after the curves.
    """

    key: str
    name: str
    created: float
    condition: str = ""
    order: str = f"tags.`{ORDER}`"
    is_ascending: bool = True
    name_width: int = 340
    date_width: int = 40  # that column cannot be hidden
    columns: dict[str, int] = field(default_factory=dict)
    is_grouped: bool = False
    closed_groups: Sequence[str] = ()
    has_curves: bool = True
    fitness_range: tuple[float, float] | None = None
    bars: Sequence[str] = ()


def metric_columns(*names: str, width: int = 94) -> dict[str, int]:
    """Return the columns of some metrics."""
    return {f"metrics.`{name}`": width for name in names}


ALL_RUNS = View(
    key="all",
    name="All runs, newest first",
    created=0,
    order="attributes.start_time",
    is_ascending=False,
    name_width=300,
    date_width=140,
    columns={**metric_columns("fitness", "cpu_time", "M1"), "tags.`M_against`": 225},
    bars=("fitness", "cpu_time"),
)


def save_view(client: "MlflowClient", experiment_id: str, view: View) -> None:
    """Save a view, and drop our oldest to leave room. One that a user has changed is theirs."""
    tags = client.get_experiment(experiment_id).tags
    ours = {key: saved for key in tags if key.startswith(_TAG) and (saved := _unchanged(tags[key]))}
    key, text = _TAG + view.key, _as_tag(view)
    if key in tags and (key not in ours or tags[key] == text):
        return
    client.set_experiment_tag(experiment_id, key, text)
    others = ours.keys() - {key, _TAG + ALL_RUNS.key}
    for old in sorted(others, key=lambda each: -ours[each]["createdAt"])[_MOST_VIEWS - 2 :]:
        client.delete_experiment_tag(experiment_id, old)


def has_view(tags: dict[str, str], key: str) -> bool:
    """Tell whether an experiment's tags hold one of our views."""
    return _TAG + key in tags


def view_page(experiment_id: str, key: str | None) -> str:
    """Return the path of a view in the UI, or without a key that of the plain table."""
    page = f"#/experiments/{experiment_id}/runs?{_WORKFLOW}"
    return f"{page}&viewStateShareKey=hfsbench-{key}" if key else page


def filter_page(experiment_id: str, condition: str) -> str:
    """Return the path of the table of the runs that match a filter."""
    return f"{view_page(experiment_id, None)}&searchFilter={quote(condition, safe='')}"


def run_page(experiment_id: str, run_id: str, artifact: str | None = None) -> str:
    """Return the path of a run's page, or that of an artifact; an empty name lists them."""
    page = f"#/experiments/{experiment_id}/runs/{run_id}"
    if artifact is not None:
        page += f"/artifacts/{quote(artifact)}".rstrip("/")
    return f"{page}?{_WORKFLOW}"


def _as_tag(view: View) -> str:
    state = _state(view)
    if len(text := _envelope(view, state)) > _LONGEST:
        text = _envelope(view, state | {"groupsExpanded": {}})
    return text


def _envelope(view: View, state: dict[str, Any]) -> str:
    text = json.dumps(state, separators=(",", ":"), ensure_ascii=False)
    saved = {"name": view.name, "createdAt": round(1000 * view.created), "state": text}
    return json.dumps(saved | {"hfsbench": _checksum(saved)}, ensure_ascii=False)


def _unchanged(text: str) -> dict[str, Any] | None:
    try:
        saved = json.loads(text)
        return saved if saved["hfsbench"] == _checksum(saved) else None
    except (ValueError, KeyError, TypeError):
        return None


def _checksum(saved: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps([saved["name"], saved["state"]]).encode()).hexdigest()[:16]


def _state(view: View) -> dict[str, Any]:
    widths = {_NAME_COLUMN: view.name_width, _DATE_COLUMN: view.date_width, **view.columns}
    state = {
        "searchFilter": view.condition,
        "orderByKey": view.order,
        "orderByAsc": view.is_ascending,
        "selectedColumns": list(view.columns),
        "columnOrder": list(widths),
        "columnWidths": widths,
        "runsHiddenMode": "SHOW_ALL",
        "compareRunCharts": _charts(view),
        "compareRunSections": [_SECTION],
    }
    if view.is_grouped:
        by_tag = {"mode": "tag", "groupByData": GROUP}
        state["groupBy"] = {"aggregateFunction": "average", "groupByKeys": [by_tag]}
        state["groupsExpanded"] = {f"tag.{GROUP}.{group}": False for group in view.closed_groups}
    return state


def _charts(view: View) -> list[dict[str, Any]]:
    charts: list[dict[str, Any]] = [{"type": "BAR", "metricKey": name} for name in view.bars]
    if view.has_curves:
        curves: dict[str, Any] = {"type": "LINE", "metricKey": CURVE, "yAxisKey": "metric"}
        curves |= {"xAxisKey": "step", "xAxisScaleType": "log", "scaleType": "linear"}
        curves |= {"lineSmoothness": 0, "displayPoints": False}
        if view.fitness_range:
            curves["range"] = dict(zip(("yMin", "yMax"), view.fitness_range, strict=True))
        charts.insert(0, curves)
    common = {"metricSectionId": _SECTION["uuid"], "runsCountToCompare": LOADED_AT_ONCE}
    return [{**chart, **common, "uuid": chart["metricKey"]} for chart in charts]
