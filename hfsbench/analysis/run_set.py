"""Runs sorted into what may be compared: by cost model and prices, instance, and entry.

An *entry* is one algorithm with one setting. Nothing here imports SciPy, pandas or matplotlib.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from hfsbench.analysis.words import Format, decimals, many, series
from hfsbench.costs.measures import MEASURES
from hfsbench.costs.weights import is_close
from hfsbench.errors import InputError
from hfsbench.records.definitions import fill_definitions
from hfsbench.records.folder import StoredRun
from hfsbench.records.indicators import Indicator, chosen_indicator, find_indicator, value_of
from hfsbench.records.labels import algorithm_labels, cost_labels, instance_labels
from hfsbench.records.pooling import pool_indicators, pool_metrics, problem_key
from hfsbench.records.record import Record, grouped, has_valid_result
from hfsbench.records.reference_fronts import SavedFront


class Response(NamedTuple):
    """What the field's tables average: the RPD of a run or, for fronts, its indicator.

    Attributes
    ----------
    name, mean_name
        What one run's value is called, and the average.
    axis, heading
        What the average is called on an axis, and beside the ranks.
    sign
        1 if less is better, else −1.
    """

    name: str
    mean_name: str
    axis: str
    heading: str
    sign: int
    write: Format


def response_for(indicator: Indicator | None) -> Response:
    """Return the relative percentage deviation, or the indicator if there is one."""
    if indicator is None:
        return Response("RPD", "ARPD", "ARPD (%)", "deviation %", 1, decimals(2))
    name, mean = indicator.title, f"mean {indicator.title}"
    return Response(name, mean, mean, name, indicator.sign, decimals(4))


@dataclass(frozen=True)
class Reported:
    """What a paper gives for one algorithm on one instance. Any of it may be missing."""

    best: float | None = None
    mean: float | None = None
    worst: float | None = None
    runs: tuple[float, ...] = ()


@dataclass(eq=False)
class ProblemRuns:
    """The runs on one instance's content, under one cost model and its prices, by entry.

    Attributes
    ----------
    indicator, reference_front, is_front_supplied
        For runs with ``objectives=``: what ranks them in place of the fitness, what that is
        measured against, and whether the user gave it.
    reported, own_reference, factors
        From the user's files: others' results by entry, the best known fitness, and the levels
        of factors. They are set before any figure is computed.
    """

    name: str
    attempts: dict[str, list[StoredRun]] = field(default_factory=dict)
    indicator: Indicator | None = None
    reference_front: SavedFront | None = None
    is_front_supplied: bool = False
    reported: dict[str, Reported] = field(default_factory=dict)
    own_reference: float | None = None
    factors: dict[str, int | float | str] = field(default_factory=dict)

    @cached_property
    def runs(self) -> dict[str, list[StoredRun]]:
        """The finished and feasible runs of each entry that has any."""
        every = ((entry, run) for entry, runs in self.attempts.items() for run in runs)
        return grouped((entry, run) for entry, run in every if has_valid_result(run.record))

    @cached_property
    def records(self) -> list[Record]:
        """The records of all those runs."""
        return [run.record for runs in self.runs.values() for run in runs]

    @property
    def any_record(self) -> Record:
        """The record of some attempt, for what they all share."""
        return next(iter(self.attempts.values()))[0].record

    @cached_property
    def fitness(self) -> dict[str, list[float]]:
        """The fitness of each entry's runs."""
        return {e: [run.record["fitness"] for run in own] for e, own in self.runs.items()}

    @cached_property
    def means(self) -> dict[str, float]:
        """Each entry's mean fitness, reported ones too."""
        means = {entry: fmean(values) for entry, values in self.fitness.items()}
        return means | {e: own.mean for e, own in self.reported.items() if own.mean is not None}

    @cached_property
    def scores(self) -> dict[str, list[float]]:
        """What the ranks and the tests rest on, of which less is better."""
        if self.indicator is None:
            reported = {entry: list(own.runs) for entry, own in self.reported.items() if own.runs}
            return self.fitness | reported
        return grouped(
            (entry, self.indicator.sign * value)
            for entry, runs in self.runs.items()
            for run in runs
            if (value := value_of(run.record, self.indicator)) is not None
        )

    @cached_property
    def mean_scores(self) -> dict[str, float]:
        """Each entry's mean score."""
        if self.indicator is None:
            return self.means
        return {entry: fmean(values) for entry, values in self.scores.items()}

    def statistic(self, entry: str, name: str) -> float | None:
        """Return an entry's ``best``, ``mean`` or ``worst`` score, if that is known."""
        if entry in self.reported and self.indicator is None:
            return getattr(self.reported[entry], name)
        if name == "mean" or entry not in self.scores:
            return self.mean_scores.get(entry)
        return min(self.scores[entry]) if name == "best" else max(self.scores[entry])

    def shown(self, score: float) -> float:
        """Turn a score back into the fitness or the indicator."""
        return self.indicator.sign * score if self.indicator else score

    def response(self, score: float) -> float:
        """Turn a score into what is averaged over instances: the RPD or the indicator."""
        return self.shown(score) if self.indicator else self.deviation(score)

    def responses(self, entry: str) -> list[float]:
        """Return the response of each of an entry's runs."""
        return list(map(self.response, self.scores.get(entry, ())))

    @cached_property
    def best(self) -> StoredRun:
        """The run with the least fitness."""
        every = (run for own in self.runs.values() for run in own)
        return min(every, key=lambda run: run.record["fitness"])

    @cached_property
    def best_known(self) -> float | None:
        """The user's reference, or the best in print if that holds under every run's sequencing.

        The latest run has the latest table.
        """
        if self.own_reference is not None:
            return self.own_reference
        records = sorted(self.records, key=lambda record: record.get("ended", 0))
        by_sequencing = {record["sequencing"]: record.get("best_known") for record in records}
        known = set(by_sequencing.values())
        return known.pop() if len(known) == 1 else None

    @cached_property
    def lower_bound(self) -> float:
        """A fitness that no schedule beats under any run's rules; −∞ if none is known."""
        bounds = [record.get("lower_bound") for record in self.records]
        return min((bound for bound in bounds if bound is not None), default=-math.inf)

    @property
    def beats_best_known(self) -> bool:
        """Whether a run is better than the best known fitness."""
        found, known = self.best.record["fitness"], self.best_known
        return known is not None and found < known and not is_close(found, known)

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
    """The problems of one cost model with one set of prices.

    Attributes
    ----------
    entries, reported
        Those that have runs, and those that come from a paper's table.
    """

    cost: str
    entries: list[str]
    problems: list[ProblemRuns]
    reported: list[str] = field(default_factory=list)

    @property
    def all_entries(self) -> list[str]:
        """The entries with runs, and then the reported ones."""
        return [*self.entries, *self.reported]

    @property
    def indicator(self) -> Indicator | None:
        """What ranks the entries, if their runs seek a front."""
        return self.problems[0].indicator if self.problems else None

    @property
    def criterion(self) -> str:
        """What ranks the entries, in words."""
        return self.indicator.title if self.indicator else "fitness"

    @property
    def response(self) -> Response:
        """What is averaged over the instances."""
        return response_for(self.indicator)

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
        Each with its entry. M1 to M4 and the indicators are pooled over them all; the folders are
        left as they are.
    notes
        What was left out in reading and sorting them.
    reference_fronts
        Those that were supplied, and those that were pooled.
    left_out
        The file, the place, the text and the reason, for all that was not used of the user's files.
    """

    runs: list[tuple[str, StoredRun]]
    comparisons: list[Comparison]
    notes: list[str]
    reference_fronts: list[SavedFront] = field(default_factory=list)
    left_out: list[tuple[str, str, str, str]] = field(default_factory=list)

    @cached_property
    def entries(self) -> dict[str, list[StoredRun]]:
        """The runs of each entry."""
        return grouped(self.runs)

    @property
    def indicator(self) -> Indicator | None:
        """What ranks the runs that seek a front, if there are any."""
        return next(filter(None, (each.indicator for each in self.comparisons)), None)

    @property
    def reported(self) -> list[str]:
        """The entries that come from papers' tables."""
        return [entry for comparison in self.comparisons for entry in comparison.reported]

    @property
    def solved(self) -> list[ProblemRuns]:
        """The problems of all comparisons on which some run counts."""
        return [problem for comparison in self.comparisons for problem in comparison.solved]


def measures_equal_to_fitness(records: Sequence[Record]) -> list[str]:
    """Return the measures that equal the fitness in each of some runs."""
    return [
        name
        for name in MEASURES
        if all(is_close(each["terms"].get(name, math.nan), each["fitness"]) for each in records)
    ]


def make_run_set(
    runs: Sequence[StoredRun],
    notes: Sequence[str] = (),
    indicator: str | None = None,
    supplied: Sequence[SavedFront] = (),
) -> RunSet:
    """Sort runs. Of several with one entry, problem and seed, the latest finished one is kept.

    Runs with ``objectives=`` are ranked by ``indicator``, by default their own, and are measured
    against the ``supplied`` reference fronts.
    """
    runs = [replace(run, record=dict(run.record)) for run in runs]
    records = [run.record for run in runs]
    fill_definitions(records)
    ranked_by = chosen_indicator(records) if indicator is None else find_indicator(indicator)
    if (indicator or supplied) and not any(record.get("seeks_front") for record in records):
        raise InputError(
            "An indicator or a reference front needs runs that were made with objectives=[…]."
        )
    repeats = grouped(
        ((entry, problem_key(run.record), run.record["seed"]), run)
        for entry, run in zip(algorithm_labels(records), runs, strict=True)
    )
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
    references = pool_indicators((run for _, run in kept), supplied)
    pooled = [each for each in references.values() if each not in supplied]
    if supplied and references and len(pooled) == len(references):
        raise InputError(
            "None of the supplied reference fronts is for these runs. A front is for one "
            "instance's content, one set of prices, and its objectives in their order."
        )
    if supplied and pooled:
        notes.append(
            f"No reference front was supplied for {series(each.instance for each in pooled)}, so "
            "it is pooled from these runs, and their indicators compare with no other report's."
        )
    comparisons = _comparisons(kept)
    for problem in (problem for each in comparisons for problem in each.problems):
        if problem.any_record.get("seeks_front"):
            problem.indicator = ranked_by
            problem.reference_front = references.get(problem_key(problem.any_record))
            problem.is_front_supplied = problem.reference_front in supplied
    return RunSet(kept, comparisons, notes, [*supplied, *pooled])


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
