"""Runs sorted into what may be compared: by cost model and prices, instance, and entry.

An *entry* is one algorithm with one setting. Nothing here imports SciPy, pandas or matplotlib.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import fmean

from hfsbench.analysis.words import many
from hfsbench.records.definitions import fill_definitions
from hfsbench.records.folder import StoredRun
from hfsbench.records.labels import algorithm_labels, cost_labels, instance_labels
from hfsbench.records.pooling import pool_metrics, problem_key
from hfsbench.records.record import has_valid_result


@dataclass(eq=False)
class ProblemRuns:
    """The runs on one instance's content, under one cost model and its prices, by entry."""

    name: str
    attempts: dict[str, list[StoredRun]] = field(default_factory=dict)

    @cached_property
    def runs(self) -> dict[str, list[StoredRun]]:
        """The finished and feasible runs of each entry that has any."""
        kept = {
            e: [run for run in own if has_valid_result(run.record)]
            for e, own in self.attempts.items()
        }
        return {entry: own for entry, own in kept.items() if own}

    @cached_property
    def fitness(self) -> dict[str, list[float]]:
        """Their fitness values."""
        return {e: [run.record["fitness"] for run in own] for e, own in self.runs.items()}

    @cached_property
    def means(self) -> dict[str, float]:
        """Each entry's mean fitness."""
        return {entry: fmean(values) for entry, values in self.fitness.items()}

    @cached_property
    def best(self) -> StoredRun:
        """The run with the least fitness."""
        every = (run for own in self.runs.values() for run in own)
        return min(every, key=lambda run: run.record["fitness"])

    @cached_property
    def best_known(self) -> float | None:
        """The best fitness in print, if one value holds under the sequencing of every run.

        The latest run has the latest table.
        """
        records = [run.record for own in self.runs.values() for run in own]
        records.sort(key=lambda record: record.get("ended", 0))
        by_sequencing = {record["sequencing"]: record.get("best_known") for record in records}
        known = set(by_sequencing.values())
        return known.pop() if len(known) == 1 else None

    @cached_property
    def reference(self) -> float:
        """The best known fitness, or else the best found."""
        return self.best.record["fitness"] if self.best_known is None else self.best_known

    @cached_property
    def scale(self) -> float:
        """What counts as 100%: the reference, or the worst fitness if the reference is 0."""
        return abs(self.reference) or max(map(max, self.fitness.values())) or 1.0

    def deviation(self, fitness: float) -> float:
        """Return how far a fitness lies above the reference, as a percentage."""
        return round(100 * (fitness - self.reference) / self.scale, 10) + 0.0


@dataclass(eq=False)
class Comparison:
    """The problems of one cost model with one set of prices."""

    cost: str
    entries: list[str]
    problems: list[ProblemRuns]

    @cached_property
    def solved(self) -> list[ProblemRuns]:
        """The problems on which some run counts."""
        return [problem for problem in self.problems if problem.runs]


@dataclass(eq=False)
class RunSet:
    """All the runs of a report.

    Attributes
    ----------
    runs
        Each with its entry. M1 to M4 are pooled over them all; the folders are left as they are.
    notes
        What was left out in reading and sorting them.
    """

    runs: list[tuple[str, StoredRun]]
    comparisons: list[Comparison]
    notes: list[str]

    @cached_property
    def entries(self) -> dict[str, list[StoredRun]]:
        """The runs of each entry."""
        grouped = defaultdict(list)
        for entry, run in self.runs:
            grouped[entry].append(run)
        return dict(grouped)


def make_run_set(runs: Sequence[StoredRun], notes: Sequence[str] = ()) -> RunSet:
    """Sort runs. Of several with one entry, problem and seed, the latest finished one is kept."""
    runs = [replace(run, record=dict(run.record)) for run in runs]
    records = [run.record for run in runs]
    fill_definitions(records)
    repeats = defaultdict(list)
    for entry, run in zip(algorithm_labels(records), runs, strict=True):
        repeats[entry, problem_key(run.record), run.record["seed"]].append(run)
    kept = []
    for (entry, *_), same in repeats.items():
        run = max(same, key=lambda r: (r.record["status"] == "finished", r.record.get("ended", 0)))
        kept.append((entry, run))
    notes = list(notes)
    if len(kept) < len(runs):
        differing = sum(len({run.record["fitness"] for run in s}) > 1 for s in repeats.values())
        notes.append(
            f"Left out: {many(len(runs) - len(kept), 'repeat')} of a run with the same settings, "
            "instance and seed. The latest finished one counts"
            + (f"; their results differ in {many(differing, 'case')}." if differing else ".")
        )
    pool_metrics((run.record for _, run in kept), "report")
    return RunSet(kept, _comparisons(kept), notes)


def _comparisons(runs: list[tuple[str, StoredRun]]) -> list[Comparison]:
    records = [run.record for _, run in runs]
    order = list(dict.fromkeys(entry for entry, _ in runs))
    by_cost: dict[str, dict[str, ProblemRuns]] = defaultdict(dict)
    labels = zip(cost_labels(records), instance_labels(records), strict=True)
    for (cost, name), (entry, run) in zip(labels, runs, strict=True):
        problem = by_cost[cost].setdefault(run.record["fingerprint"], ProblemRuns(name))
        problem.attempts.setdefault(entry, []).append(run)
    comparisons = []
    for cost, by_content in by_cost.items():
        problems = list(by_content.values())
        for problem in problems:
            problem.attempts = {e: problem.attempts[e] for e in order if e in problem.attempts}
        entries = [entry for entry in order if any(entry in each.attempts for each in problems)]
        comparisons.append(Comparison(cost, entries, problems))
    return comparisons
