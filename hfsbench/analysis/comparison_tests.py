"""The tests of significance, applied to the entries of a comparison."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from hfsbench.analysis.ranking import Ranking, rank_entries
from hfsbench.analysis.run_set import Comparison, ProblemRuns, RunSet
from hfsbench.analysis.significance import (
    ALPHA,
    SignificanceResult,
    friedman,
    holm,
    mann_whitney,
    wilcoxon,
)
from hfsbench.costs.weights import is_close
from hfsbench.errors import InputError, listing, suggest


@dataclass(frozen=True)
class PairwiseTest:
    """One entry tested against another.

    Attributes
    ----------
    adjusted
        The p-value after Holm's correction within its family of tests.
    direction
        Positive if the test favours the first, negative if the second.
    """

    first: str
    second: str
    result: SignificanceResult
    adjusted: float
    direction: float

    @property
    def winner(self) -> str | None:
        """The entry that is significantly better, if one is."""
        if self.adjusted >= ALPHA:
            return None
        return self.first if self.direction > 0 else self.second

    def rival_of(self, entry: str) -> str | None:
        """Return the other entry, if the test is of this one."""
        return {self.first: self.second, self.second: self.first}.get(entry)


@dataclass(frozen=True)
class TestedComparison:
    """What the tests say of one comparison.

    Attributes
    ----------
    overall
        Friedman's test; None with fewer than three entries or two instances.
    over_instances
        Wilcoxon's tests; none with one instance. A reported entry that is not ranked is tested on
        the instances that it has.
    over_seeds
        Mann–Whitney's tests on each instance.
    """

    comparison: Comparison
    ranking: Ranking
    control: str | None
    overall: SignificanceResult | None
    over_instances: list[PairwiseTest]
    over_seeds: dict[ProblemRuns, list[PairwiseTest]]

    @property
    def pairwise_tests(self) -> list[PairwiseTest]:
        """The tests that decide among the ranked entries: over seeds if there is one instance."""
        tests, ranked = self.over_instances, set(self.ranking.entries)
        if len(self.ranking.problems) == 1:
            tests = self.over_seeds[self.ranking.problems[0]]
        return [test for test in tests if {test.first, test.second} <= ranked]


def run_tests(comparison: Comparison, control: str | None = None) -> TestedComparison:
    """Test every pair of entries, or a control against each of the rest."""
    ranking = rank_entries(comparison)
    entries, problems = ranking.entries, ranking.problems
    control = control if control in entries else None
    overall, over_instances = None, []
    if len(problems) > 1:
        if len(entries) > 2:
            overall = friedman([[each.mean_scores[e] for e in entries] for each in problems])
        pairs = _pairs(list(dict.fromkeys([*entries, *comparison.reported])), control)
        pairs = [pair for pair in pairs if len(differences(problems, *pair)) > 1]
        results = [wilcoxon(differences(problems, *pair)) for pair in pairs]
        over_instances = _corrected(pairs, results, neutral=0)
    order = list(dict.fromkeys([*entries, *comparison.all_entries]))
    over_seeds = {}
    for problem in comparison.solved:
        scores = problem.scores
        pairs = _pairs([entry for entry in order if entry in scores], control)
        results = [mann_whitney(scores[first], scores[second]) for first, second in pairs]
        over_seeds[problem] = _corrected(pairs, results, neutral=0.5)
    return TestedComparison(comparison, ranking, control, overall, over_instances, over_seeds)


def differences(problems: list[ProblemRuns], first: str, second: str) -> list[float]:
    """Return the differences in mean score, so that no instance weighs more for its size.

    Those of the fitness are percentages. An indicator is normalised already.
    """
    gaps = []
    for problem in problems:
        if not {first, second} <= problem.mean_scores.keys():
            continue
        a, b = problem.mean_scores[first], problem.mean_scores[second]
        if is_close(a, b):
            gaps.append(0.0)
        else:
            gaps.append(a - b if problem.indicator else 100 * (a - b) / problem.scale)
    return gaps


def wins_ties_losses(problems: list[ProblemRuns], first: str, second: str) -> tuple[int, int, int]:
    """Count the problems on which the first entry's mean is better, equal and worse."""
    gaps = differences(problems, first, second)
    return sum(gap < 0 for gap in gaps), gaps.count(0), sum(gap > 0 for gap in gaps)


def find_control(run_set: RunSet, name: str | None, printed: Callable[[str], str]) -> str | None:
    """Return the entry that a user names, in full, as printed or by its algorithm."""
    entries = [*run_set.entries, *run_set.reported]
    if name is None or name in entries:
        return name
    settings = [entry for entry in entries if printed(entry) == name]
    if not settings:
        for entry, runs in run_set.entries.items():
            own = runs[0].record["algorithm"]
            if name in (own, printed(own), runs[0].record.get("label")):
                settings.append(entry)
    if len(settings) == 1:
        return settings[0]
    if settings:
        choices = listing(f"'{printed(entry)}'" for entry in settings)
        raise InputError(f"'{name}' ran with several settings. Name one as the control: {choices}.")
    hint = suggest(name, map(printed, entries))
    raise InputError(f"The control '{name}' is not among the runs. {hint}")


def _pairs(entries: list[str], control: str | None) -> list[tuple[str, str]]:
    if control is None:
        return list(combinations(entries, 2))
    return [(control, entry) for entry in entries if entry != control and control in entries]


def _corrected(
    pairs: list[tuple[str, str]], results: list[SignificanceResult], neutral: float
) -> list[PairwiseTest]:
    adjusted = holm([result.p for result in results])
    return [
        PairwiseTest(*pair, result, p, result.effect - neutral)
        for pair, result, p in zip(pairs, results, adjusted, strict=True)
    ]
