"""Ranks, with ties, and the mean rank of each entry over the instances that all have solved."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from hfsbench.analysis.run_set import Comparison, ProblemRuns
from hfsbench.costs.weights import is_close


@dataclass(frozen=True)
class Ranking:
    """Entries in order of merit.

    Attributes
    ----------
    entries
        By mean rank; among equals, by mean deviation or indicator.
    problems
        Those on which each of the entries has a run that counts.
    rank, deviation
        Each entry's means over those problems; the deviation is a percentage of the fitness.
    merit
        The figure that stands beside the rank: the deviation, or the mean of a front's indicator.
    firsts
        On how many of them it has the best mean, alone or tied.
    """

    entries: list[str]
    problems: list[ProblemRuns]
    rank: dict[str, float]
    deviation: dict[str, float]
    merit: dict[str, float]
    firsts: dict[str, int]

    @property
    def reference(self) -> str:
        """Which best fitness the deviations are from: ``known``, ``found`` or either."""
        kinds = {"found" if each.best_known is None else "known" for each in self.problems}
        return " or ".join(sorted(kinds, reverse=True)) or "found"


def ranks(values: Sequence[float]) -> list[float]:
    """Rank from 1 for the least. Values that are equal but for rounding share their mean rank."""
    order = sorted(range(len(values)), key=values.__getitem__)
    result, first = [0.0] * len(values), 0
    for end in range(1, len(order) + 1):
        if end == len(order) or not is_close(values[order[first]], values[order[end]]):
            for at in order[first:end]:
                result[at] = (first + 1 + end) / 2
            first = end
    return result


def rank_entries(comparison: Comparison) -> Ranking:
    """Rank on each instance by the mean fitness or, for fronts, by the mean indicator.

    Ranks need every entry on every instance. An instance that some entry lacks is left out, unless
    that would cost more than half of them: then the entry with the fewest is left out instead.
    A reported entry changes none of that. It is ranked if it can be tested on all that remain.
    """
    solved = comparison.solved
    covered = {e: sum(e in problem.scores for problem in solved) for e in comparison.entries}
    entries = [entry for entry in comparison.entries if covered[entry]]
    while True:
        problems = [each for each in solved if all(entry in each.scores for entry in entries)]
        if 2 * len(problems) >= len(solved) or len(entries) <= (2 if problems else 1):
            break
        entries.remove(min(reversed(entries), key=covered.__getitem__))
    for entry in comparison.reported:
        has_means = all(entry in problem.mean_scores for problem in problems)
        if problems and has_means and (len(problems) > 1 or entry in problems[0].scores):
            entries.append(entry)
    rows = [ranks([problem.mean_scores[entry] for entry in entries]) for problem in problems]
    rank = {entry: fmean(row[at] for row in rows) for at, entry in enumerate(entries)}
    firsts = {e: sum(row[at] == min(row) for row in rows) for at, e in enumerate(entries)}
    deviation = {e: fmean(each.deviation(each.means[e]) for each in problems) for e in entries}
    merit = {e: fmean(each.response(each.mean_scores[e]) for each in problems) for e in entries}
    entries.sort(key=lambda entry: (rank[entry], comparison.response.sign * merit[entry]))
    return Ranking(entries, problems, rank, deviation, merit, firsts)
