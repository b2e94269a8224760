"""M1, M3 and M4 against the lowest values of many runs, since a run's own flatter it."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence

from hfsbench.costs.metrics import compute_metrics
from hfsbench.records.definitions import definition_of, fill_definitions, variant_of
from hfsbench.records.files import write_json
from hfsbench.records.folder import RESULT, StoredRun
from hfsbench.records.record import Record, has_valid_result


def problem_key(record: Record) -> str:
    """Return what runs must share for their fitness to compare: content, prices and variant.

    Runs that seek a front must also share its objectives.
    """
    shared = record["fingerprint"], record["cost"], record["cost_parameters"], definition_of(record)
    key = [*shared, variant_of(record)]
    if record.get("seeks_front"):
        key.append(record["objective_names"])
    return json.dumps(key, sort_keys=True)


def pool_folders(runs: Sequence[StoredRun]) -> None:
    """Pool the metrics of a sweep's runs, and rewrite each ``result.json`` that this changes."""
    before = [run.record["reference"] for run in runs]
    fill_definitions(run.record for run in runs)
    pool_metrics([run.record for run in runs], "sweep")
    for run, reference in zip(runs, before, strict=True):
        if run.record["reference"] != reference:
            write_json(run.folder / RESULT, run.record)


def pool_metrics(records: Iterable[Record], scope: str) -> None:
    """Recompute each record's metrics in place, from all those of the same problem."""
    by_problem = defaultdict(list)
    for record in filter(has_valid_result, records):
        names = record.get("objective_names") or ["makespan", record["second_objective"]]
        by_problem[problem_key(record), *names].append(record)
    for group in by_problem.values():
        lowest = list(map(min, zip(*(record["lowest"] for record in group), strict=True)))
        for record in group:
            reference = record["reference"] = {
                **record["reference"],
                "scope": scope,
                "lowest": lowest,
            }
            record["metrics"] = compute_metrics(
                record["objectives"], lowest, reference["balance"], reference["to_minutes"]
            )
