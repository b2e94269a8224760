"""A sweep's runs, grouped by instance and algorithm, and each group's means."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import fmean

from hfsbench.records.definitions import fill_definitions
from hfsbench.records.folder import StoredRun
from hfsbench.records.indicators import Indicator, chosen_indicator, value_of
from hfsbench.records.labels import algorithm_labels, cost_labels, instance_labels
from hfsbench.records.pooling import problem_key
from hfsbench.records.record import Record, has_valid_result
from hfsbench.records.tracking import entries
from hfsbench.records.tracking.connection import SUMMARIES
from hfsbench.records.tracking.convergence import Point
from hfsbench.records.tracking.entries import GROUP, ORDER, Entry, Standing
from hfsbench.records.tracking.landing import KIND


@dataclass(frozen=True)
class Group:
    """The runs of one algorithm on one problem, the best first.

    Runs that do not count, such as failed ones, have groups of their own, so that no mean holds
    them.
    """

    label: str
    runs: list[StoredRun]


def best_runs(runs: Sequence[StoredRun]) -> list[StoredRun]:
    """Return each problem's best run; of equals, the first."""
    best: dict[str, StoredRun] = {}
    score = partial(_score, chosen_indicator(run.record for run in runs))
    for run in runs:
        if has_valid_result(run.record):
            key = problem_key(run.record)
            if key not in best or score(run) < score(best[key]):
                best[key] = run
    return list(best.values())


def make_groups(runs: Sequence[StoredRun]) -> list[Group]:
    """Group runs. Problems keep their order, and on each the best mean comes first."""
    records = [run.record for run in runs]
    fill_definitions(records)
    problems, costs = instance_labels(records), cost_labels(records)
    if len(set(costs)) > 1:
        problems = [f"{instance} {cost}" for instance, cost in zip(problems, costs, strict=True)]
    by_problem: dict[str, dict[str, list[StoredRun]]] = defaultdict(lambda: defaultdict(list))
    for problem, algorithm, run in zip(problems, algorithm_labels(records), runs, strict=True):
        label = f"{algorithm} · {problem}{_flaw(run.record)}"
        by_problem[problem][label].append(run)
    groups, score = [], partial(_score, chosen_indicator(records))
    for by_label in by_problem.values():
        own = [Group(label, sorted(same, key=score)) for label, same in by_label.items()]
        groups += sorted(own, key=lambda group: fmean(map(score, group.runs)))
    return groups


def standings_of(groups: Sequence[Group], best: Sequence[StoredRun]) -> dict[Path, Standing]:
    """Give each run its place, by its folder."""
    rows = [(group.label, run) for group in groups for run in group.runs]
    horizon = max(run.record["evaluations"] or 0 for _, run in rows)
    starred = {run.folder for run in best}
    return {
        run.folder: Standing(label, order, run.folder in starred, horizon)
        for order, (label, run) in enumerate(rows)
    }


def mean_entry(group: Group, standings: dict[Path, Standing]) -> Entry:
    """Stand for a group with one run, which has the means of its metrics and of its curves."""
    members = [entries.run_entry(run, standings[run.folder]) for run in group.runs]
    first = members[0]
    identity = " ".join([group.label, *sorted(member.attempt for member in members)])
    attempt = hashlib.sha256(identity.encode()).hexdigest()[:16]
    means = {
        name: fmean(member.metrics[name] for member in members)
        for name in first.metrics
        if all(name in member.metrics for member in members)
    }
    shared = {
        name: value
        for name, value in first.parameters.items()
        if all(member.parameters.get(name) == value for member in members)
    }
    kept = {name: first.tags[name] for name in ("sweep", "batch", GROUP, ORDER)}
    started = min(member.started for member in members)
    return replace(
        first,
        slot=f"{entries.batch_id(first.slot)}/{attempt}",
        attempt=attempt,
        name=group.label,
        suffix=SUMMARIES,
        is_starred=False,
        started=started,
        ended=started + fmean(member.ended - member.started for member in members),
        parameters=shared,
        tags={**kept, KIND: "mean"},
        fixed_tags={},
        metrics={**means, "runs": len(members)},
        changing_metrics={name: means[name] for name in first.changing_metrics if name in means},
        curve=_mean_curve([member.curve for member in members]),
        files={},
    )


def _mean_curve(curves: list[list[Point]]) -> list[Point]:
    """Average from the first step at which every run has a result. All end at the same one."""
    backwards = zip(*map(reversed, curves), strict=False)
    return [
        Point(same[0].step, fmean(p.cpu_time for p in same), fmean(p.fitness for p in same))
        for same in reversed(list(backwards))
    ]


def _flaw(record: Record) -> str:
    if has_valid_result(record):
        return ""
    return " (infeasible)" if record["status"] == "finished" else f" ({record['status']})"


def _score(indicator: Indicator, run: StoredRun) -> float:
    """Return what orders runs, the best first: the fitness, or the front's indicator."""
    if not has_valid_result(run.record):
        return float("inf")
    if not run.record.get("seeks_front"):
        return run.record["fitness"]
    value = value_of(run.record, indicator)
    return float("inf") if value is None else indicator.score(value)
