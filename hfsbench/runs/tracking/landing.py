"""Where a visit to MLflow's UI begins: the page of a sweep or study, and the list of the latest."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hfsbench.records.store.connection import find_experiment, no_experiment
from hfsbench.records.store.keys import DESCRIPTION, KIND, SLOT, SUMMARIES, TUNING
from hfsbench.runs.tracking import views
from hfsbench.runs.tracking.content import batch_id

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Experiment, Run

_HEADLINE, _PAGE, _ENDED = "hfsbench.headline", "hfsbench.page", "hfsbench.ended"
STAGE_OF = "hfsbench.stage_of"  # on a stage's summary: the key of the view of all stages
_OUR_PART = "hfsbench.description"  # what we last wrote into an experiment's description
_MOST_LISTED = 8


@dataclass(frozen=True)
class Landing:
    """The page to open and, where that is a table of runs, the page of their ranking."""

    page: str
    ranking: str | None = None


def summary_tags(kind: str, headline: str, page: str, ended: float) -> dict[str, str]:
    """Return the tags by which the summary of a sweep or study is listed and opened."""
    return {KIND: kind, _HEADLINE: headline, _PAGE: page, _ENDED: f"{ended:015.3f}"}


def list_latest(client: "MlflowClient", summaries_id: str, kind: str, experiment_id: str) -> None:
    """Head an experiment with the latest sweeps or studies. What a user wrote there stays."""
    latest = _latest(client, summaries_id, f"tags.{KIND} = '{kind}'", _MOST_LISTED)
    ours = "\n\n".join(run.data.tags[_HEADLINE] for run in latest)
    tags = client.get_experiment(experiment_id).tags
    whole, earlier = tags.get(DESCRIPTION, ""), tags.get(_OUR_PART)
    if ours == earlier:
        return
    if earlier and earlier in whole:
        whole = whole.replace(earlier, ours, 1)
    else:
        whole = "\n\n".join(filter(None, [whole, ours]))
    client.set_experiment_tag(experiment_id, DESCRIPTION, whole)
    client.set_experiment_tag(experiment_id, _OUR_PART, ours)


def latest_landing(client: "MlflowClient", name: str, with_studies: bool) -> Landing:
    """Find the latest sweep, single run or study of an experiment. Nothing is created."""
    experiment = find_experiment(client, name)
    summaries = find_experiment(client, name.removesuffix(TUNING) + SUMMARIES)
    study = newest = None
    if summaries and (with_studies or (experiment and name.endswith(TUNING))):
        study = next(iter(_latest(client, summaries.experiment_id, f"tags.{KIND} = 'study'")), None)
    if experiment and not name.endswith(TUNING):
        found = client.search_runs([experiment.experiment_id], "", 1, 1, ["start_time DESC"])
        newest = next(iter(found), None)
    if study and (newest is None or newest.info.start_time < 1000 * float(study.data.tags[_ENDED])):
        return Landing(study.data.tags[_PAGE])
    if experiment is None:
        raise no_experiment(client, name)
    batches = [batch_id(newest.data.tags.get(SLOT, ""))] if newest else []
    return landing_of(client, name, batches, whole=True) or _all_runs(experiment)


def landing_of(
    client: "MlflowClient", name: str, batches: Collection[str], whole: bool = False
) -> Landing | None:
    """Find the latest of some sweeps, studies or single runs, unless MLflow lacks its page.

    Among several, or with ``whole``, a stage stands for its experiment.
    """
    experiment, summaries = (find_experiment(client, name + suffix) for suffix in ("", SUMMARIES))
    if not (experiment or summaries):
        raise no_experiment(client, name)
    batches = [batch for batch in batches if batch.isalnum()]  # they go into filters
    slots = [f"tags.`{SLOT}` = '{batch}/'" for batch in batches]
    found: list[Run] = []
    if summaries:
        found = [run for slot in slots for run in _latest(client, summaries.experiment_id, slot)]
    if not found:  # a single run has no summary
        if experiment and any(client.search_runs([experiment.experiment_id], s) for s in slots):
            return _all_runs(experiment)
        return None
    run = max(found, key=lambda each: each.data.tags[_ENDED])
    tags = run.data.tags
    if tags[KIND] == "study":
        return Landing(tags[_PAGE])
    key = tags.get(STAGE_OF) if whole or len(found) > 1 else None
    if key and summaries and views.has_view(summaries.tags, key):
        return Landing(views.view_page(summaries.experiment_id, key))
    if not any(
        each and views.has_view(each.tags, batch_id(tags[SLOT])) for each in (experiment, summaries)
    ):
        return None
    return Landing(tags[_PAGE], views.run_page(run.info.experiment_id, run.info.run_id))


def _all_runs(experiment: "Experiment") -> Landing:
    key = views.ALL_RUNS.key if views.has_view(experiment.tags, views.ALL_RUNS.key) else None
    return Landing(views.view_page(experiment.experiment_id, key))


def _latest(
    client: "MlflowClient", summaries_id: str, condition: str, most: int = 1
) -> list["Run"]:
    order = [f"tags.`{_ENDED}` DESC"]
    runs = client.search_runs([summaries_id], condition, max_results=most, order_by=order)
    return [run for run in runs if _PAGE in run.data.tags]
