"""M1 to M4 and the fronts' indicators against many runs, since a run's own values flatter it."""

import json
from collections.abc import Iterable, Sequence

import numpy as np

from hfsbench.costs.metrics import compute_metrics
from hfsbench.errors import InputError
from hfsbench.records.definitions import definition_of, fill_definitions, variant_of
from hfsbench.records.files import write_json
from hfsbench.records.folder import RESULT, StoredRun
from hfsbench.records.indicators import INDICATORS, ReferenceFront
from hfsbench.records.record import Record, grouped, has_valid_result, objective_names
from hfsbench.records.reference_fronts import SavedFront, problem_hash
from hfsbench.shop.arrays import Floats


def problem_key(record: Record) -> str:
    """Return what runs must share for their fitness to compare: content, prices and variant.

    Runs that seek a front must also share its objectives.
    """
    shared = record["fingerprint"], record["cost"], record["cost_parameters"], definition_of(record)
    key = [*shared, variant_of(record)]
    if record.get("seeks_front"):
        key.append(record["objective_names"])
    return json.dumps(key, sort_keys=True)


def supplied_front(supplied: Sequence[SavedFront], record: Record) -> SavedFront | None:
    """Return the front that was saved for a run's problem, or else one that names its instance."""
    without_day = {**record, "time_unit": None}  # as earlier releases hashed it
    hashes = [problem_hash(problem_key(each)) for each in (record, without_day)]
    fitting = [each for each in supplied if each.objectives == record["objective_names"]]
    by_hash = [each for own in hashes for each in fitting if each.problem == own]
    by_name = [each for each in fitting if not each.problem and each.instance == record["instance"]]
    return next(iter(by_hash + by_name), None)


def pool_folders(runs: Sequence[StoredRun]) -> None:
    """Pool the metrics of a sweep's runs, and rewrite each ``result.json`` that this changes."""
    before = [run.record["reference"] for run in runs]
    fill_definitions(run.record for run in runs)
    pool_metrics([run.record for run in runs], "sweep")
    pool_indicators(runs)
    for run, reference in zip(runs, before, strict=True):
        if run.record["reference"] != reference:
            write_json(run.folder / RESULT, run.record)


def pool_metrics(records: Iterable[Record], scope: str) -> None:
    """Recompute each record's metrics in place, from all those of the same problem."""
    valid = filter(has_valid_result, records)
    for group in grouped(((problem_key(r), *objective_names(r)), r) for r in valid).values():
        lowest = list(map(min, zip(*(record["lowest"] for record in group), strict=True)))
        for record in group:
            reference = record["reference"] = record["reference"] | {
                "scope": scope,
                "lowest": lowest,
            }
            record["metrics"] = compute_metrics(
                record["objectives"], lowest, reference["balance"], reference["to_minutes"]
            )


def pool_indicators(
    runs: Iterable[StoredRun], supplied: Sequence[SavedFront] = ()
) -> dict[str, SavedFront]:
    """Give each run with ``objectives=`` its indicators, in place.

    Return the reference fronts by the problems' keys. One that is not supplied is pooled.
    """
    seeking = (
        run for run in runs if run.record.get("seeks_front") and has_valid_result(run.record)
    )
    references = {}
    for key, group in grouped((problem_key(run.record), run) for run in seeking).items():
        fronts = [read_front(run) for run in group]
        problem, first = problem_hash(key), group[0].record
        saved = supplied_front(supplied, first)
        if not saved and (readable := [front for front in fronts if front is not None]):
            pooled = ReferenceFront.pooled(readable)
            saved = SavedFront(first["instance"], first["objective_names"], problem, pooled)
        if saved:
            references[key] = saved
            for run, front in zip(group, fronts, strict=True):
                _measure(run.record, front, saved.front)
        elif len({run.record["reference"].get("front") for run in group}) > 1:
            for run in group:  # all that is left are figures against different references
                _forget_indicators(run.record)
    return references


def read_front(run: StoredRun) -> Floats | None:
    """Return a run's front as ``[point, objective]``, or None if it is empty or cannot be read."""
    try:
        front = np.array(run.front())
    except (InputError, ValueError, IndexError):
        return None
    return front if front.size else None


def _measure(record: Record, front: Floats | None, reference: ReferenceFront) -> None:
    if record["reference"].get("front") == reference.digest:
        return
    if front is None:
        _forget_indicators(record)
        return
    record["indicators"] = {name: reference.measure(front, i) for name, i in INDICATORS.items()}
    record["reference"] = {**record["reference"], "front": reference.digest}


def _forget_indicators(record: Record) -> None:
    record.pop("indicators", None)
    record["reference"] = {k: v for k, v in record["reference"].items() if k != "front"}
