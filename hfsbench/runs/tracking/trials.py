"""A tuning study as its folder tells it, and what MLflow holds of each trial."""

import hashlib
import json
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

import yaml

from hfsbench.errors import InputError
from hfsbench.records.store.keys import STUDY, TUNING
from hfsbench.runs.tracking.content import MlflowRun, as_metrics, as_text

SETTINGS, RUNS, RESULTS, PRESET = "study.json", "runs.jsonl", "tuning.json", "tuned.yaml"
_STATUS = {"complete": "FINISHED", "pruned": "KILLED", "invalid": "FAILED", "failed": "FAILED"}
Json = dict[str, Any]


@dataclass(frozen=True)
class StudyInfo:
    """What all the trials of a study share."""

    id: str
    folder: Path
    tuner: str
    instances: list[str]
    budget: Json


@dataclass(frozen=True)
class StoredStudy:
    """A study's folder.

    Attributes
    ----------
    results
        The content of each algorithm's ``tuning.json``, by its folder. An algorithm has none until
        it is tuned to the end.
    experiment
        The value of ``tracking.experiment`` that it was made with, if that is known.
    """

    info: StudyInfo
    results: dict[Path, Json]
    experiment: str | None
    ended: float


def is_study(folder: Path) -> bool:
    """Tell whether ``hfsbench tune`` made runs in a folder."""
    return (folder / SETTINGS).is_file() and (folder / RUNS).is_file()


def read_study(folder: Path) -> StoredStudy:
    """Open a study's folder."""
    try:
        stored = json.loads((folder / SETTINGS).read_bytes())
        settings = stored["settings"]
        labels = settings["algo"]
        homes = [folder / label for label in labels] if len(labels) > 1 else [folder]
        homes = [home for home in homes if (home / PRESET).is_file()]
        results = {home: json.loads((home / RESULTS).read_bytes()) for home in homes}
        names = _instance_names(homes[0], settings["instance"]) if homes else []
        info = StudyInfo(stored["id"], folder, settings["tuner"], names, settings["budget"])
        typed = dict(word.partition("=")[::2] for word in stored["command"])
        named = [each.get("experiment") for each in results.values()]
        experiment = next(filter(None, named), typed.get("tracking.experiment"))
        ended = max(((home / RESULTS).stat().st_mtime for home in homes), default=0.0)
    except (OSError, ValueError, KeyError, TypeError, AttributeError, yaml.YAMLError):
        raise InputError(f"The study in {folder} is damaged.") from None
    return StoredStudy(info, results, experiment, ended)


def describe_trial(
    study: StudyInfo, label: str, trial: Json, ended: float | None = None
) -> MlflowRun:
    """Describe a trial, given as in ``tuning.json``."""
    name, ended = f"{label} trial {trial['number']}", ended or time.time()
    parameters = {
        "algorithm": label,
        "tuner": study.tuner,
        "trial": trial["number"],
        "instances": ",".join(study.instances),
        **{f"budget.{limit}": value for limit, value in study.budget.items()},
        **{parameter_name(factor): value for factor, value in trial["values"].items()},
    }
    tags = {
        STUDY: study.id,
        "study": study.folder.absolute().name,
        "folder": study.folder.absolute(),
        **{key: trial[key] or None for key in ("status", "role", "message")},
    }
    # A pruned trial's mean covers other runs than the rest, so no chart should mix the two.
    response = "response" if trial["status"] == "complete" else "partial_response"
    figures = {"runs": len(trial["responses"]), "infeasible": trial["infeasible"]}
    return MlflowRun(
        slot=f"{study.id}/{name}",
        attempt=hashlib.sha256(json.dumps(trial, sort_keys=True).encode()).hexdigest()[:16],
        name=name,
        suffix=TUNING,
        status=_STATUS[trial["status"]],
        started=ended,
        ended=ended,
        parameters=as_text(parameters),
        tags=as_text(tags),
        metrics=as_metrics({response: score_of(trial), **figures}),
    )


def score_of(trial: Json) -> float | None:
    """Return a trial's mean response."""
    return fmean(trial["responses"]) if trial["responses"] else None


def parameter_name(factor: str) -> str:
    """Name a factor as an override does."""
    return factor if factor.startswith("budget.") else f"algo.{factor}"


def _instance_names(home: Path, fingerprints: list[str]) -> list[str]:
    seen = yaml.safe_load((home / PRESET).read_bytes())["_tuning_"]["instances"]
    names = {each["fingerprint"]: each["name"] for each in seen}
    return [names[fingerprint] for fingerprint in fingerprints]
