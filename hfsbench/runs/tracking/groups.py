"""A sweep's runs, grouped by instance and algorithm, and each group's means."""

import hashlib
import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import fmean

from hfsbench.records.definitions import fill_definitions
from hfsbench.records.folder import StoredRun
from hfsbench.records.indicators import Indicator, chosen_indicator, value_of
from hfsbench.records.labels import algorithm_labels, cost_labels, instance_labels
from hfsbench.records.pooling import problem_key
from hfsbench.records.record import grouped, has_valid_result, outcome_of
from hfsbench.records.store.keys import GROUP, KIND, ORDER, SUMMARIES
from hfsbench.runs.tracking.content import MlflowRun, Standing, batch_id
from hfsbench.search.result import Improvement

Groups = dict[str, list[StoredRun]]  # the runs of one algorithm on one problem, by their label


def best_runs(runs: Sequence[StoredRun]) -> list[StoredRun]:
    """Return each problem's best run; of equals, the first."""
    score = partial(_score, chosen_indicator(run.record for run in runs))
    valid = grouped((problem_key(run.record), run) for run in runs if has_valid_result(run.record))
    return [min(own, key=score) for own in valid.values()]


def make_groups(runs: Sequence[StoredRun]) -> Groups:
    """Group runs, the best first. Problems keep their order, and on each the best mean is first.

    Runs that do not count, such as failed ones, have groups of their own, so that no mean holds
    them.
    """
    records = [run.record for run in runs]
    fill_definitions(records)
    problems, costs = instance_labels(records), cost_labels(records)
    if len(set(costs)) > 1:
        problems = [f"{instance} {cost}" for instance, cost in zip(problems, costs, strict=True)]
    labelled = []
    for problem, algorithm, run in zip(problems, algorithm_labels(records), runs, strict=True):
        flaw = "" if has_valid_result(run.record) else f" ({outcome_of(run.record)})"
        labelled.append((problem, (f"{algorithm} · {problem}{flaw}", run)))
    groups, score = {}, partial(_score, chosen_indicator(records))
    for own in map(grouped, grouped(labelled).values()):
        for label, same in sorted(own.items(), key=lambda item: fmean(map(score, item[1]))):
            groups[label] = sorted(same, key=score)
    return groups


def standings_of(groups: Groups, best: Sequence[StoredRun]) -> dict[Path, Standing]:
    """Give each run its place, by its folder."""
    rows = [(label, run) for label, runs in groups.items() for run in runs]
    horizon = max(run.record["evaluations"] or 0 for _, run in rows)
    starred = {run.folder for run in best}
    return {
        run.folder: Standing(label, order, run.folder in starred, horizon)
        for order, (label, run) in enumerate(rows)
    }


def describe_mean(label: str, members: Sequence[MlflowRun]) -> MlflowRun:
    """Stand for a group with one run, which has the means of its metrics and of its best fitness.

    The curves that an algorithm logs have no shared steps, and so no mean.
    """
    first = members[0]
    identity = " ".join([label, *sorted(member.attempt for member in members)])
    attempt = hashlib.sha256(identity.encode()).hexdigest()[:16]
    means = {
        name: fmean(member.metrics[name] for member in members)
        for name in first.metrics
        if all(name in member.metrics for member in members)
    }
    shared = set(first.parameters.items()).intersection(*(m.parameters.items() for m in members))
    kept = {name: first.tags[name] for name in ("sweep", "batch", GROUP, ORDER)}
    started = min(member.started for member in members)
    return MlflowRun(
        slot=f"{batch_id(first.slot)}/{attempt}",
        attempt=attempt,
        name=label,
        suffix=SUMMARIES,
        status=first.status,
        started=started,
        ended=started + fmean(member.ended - member.started for member in members),
        parameters=dict(shared),
        tags={**kept, KIND: "mean"},
        metrics={**means, "runs": len(members)},
        changing_metrics={name: means[name] for name in first.changing_metrics if name in means},
        curve=_mean_curve([member.curve for member in members]),
    )


def _mean_curve(curves: list[list[Improvement]]) -> list[Improvement]:
    """Average at the steps at which every run has a result."""
    by_step = grouped((point.evaluations, point) for curve in curves for point in curve)
    return [
        Improvement(step, fmean(p.cpu_time for p in points), fmean(p.fitness for p in points))
        for step, points in by_step.items()
        if len(points) == len(curves)
    ]


def _score(indicator: Indicator, run: StoredRun) -> float:
    """Return what orders runs, the best first: the fitness, or the front's indicator."""
    if not has_valid_result(run.record):
        return math.inf
    if not run.record.get("seeks_front"):
        return run.record["fitness"]
    value = value_of(run.record, indicator)
    return math.inf if value is None else indicator.sign * value
