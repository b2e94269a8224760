"""The names under which MLflow holds our experiments, tags and metrics."""

import json
from collections.abc import Mapping
from itertools import count, takewhile
from typing import Any

# Beside the experiment of the runs, and named after it, stand two that reports never read.
TUNING, SUMMARIES = "-tuning", "-summaries"

CURVE = "best_fitness"
LOGGED = "log."  # before the name of each of an algorithm's own curves

DESCRIPTION = "mlflow.note.content"
SLOT, STUDY = "hfsbench.slot", "hfsbench.study"
GROUP, ORDER = "group", "hfsbench.order"  # the tags by which a view groups and sorts its rows
KIND = "kind"  # a summary's tag: sweep, study or mean
RECORD, TRACE = "hfsbench.record", "hfsbench.trace"  # JSON, for those who lack the run's folder
_PART = 4_900  # some stores cut a tag at 5,000 characters


def json_tags(key: str, content: Any) -> dict[str, str]:
    """Write JSON of any length as numbered tags."""
    whole = json.dumps(content, separators=(",", ":"))
    return {f"{key}.{at // _PART}": whole[at : at + _PART] for at in range(0, len(whole), _PART)}


def read_json_tags(key: str, tags: Mapping[str, str]) -> Any:
    """Return what `json_tags` wrote, or None if a run's tags do not hold it."""
    keys = takewhile(tags.__contains__, (f"{key}.{number}" for number in count()))
    try:
        return json.JSONDecoder().raw_decode("".join(tags[key] for key in keys))[0]
    except ValueError:
        return None
