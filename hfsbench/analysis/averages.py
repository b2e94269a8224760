"""Averages of the response over instances, with confidence intervals from their runs."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from hfsbench.analysis.run_set import ProblemRuns
from hfsbench.analysis.significance import t_quantile
from hfsbench.costs.weights import TOLERANCE

STATISTICS = ("best", "mean", "worst")


class Interval(NamedTuple):
    """A mean, and half the width of its interval if it has one."""

    mean: float
    margin: float | None

    @property
    def ends(self) -> tuple[float | None, float | None]:
        """The lower and the upper end."""
        if self.margin is None:
            return None, None
        return self.mean - self.margin, self.mean + self.margin


def average(problems: Sequence[ProblemRuns], entry: str, statistic: str = "mean") -> float | None:
    """Average the best, mean or worst run over the problems; None if one of them lacks it."""
    values = []
    for problem in problems:
        if (score := problem.statistic(entry, statistic)) is None:
            return None
        values.append(problem.response(score))
    return fmean(values)


def confidence_interval(problems: Sequence[ProblemRuns], entry: str) -> Interval:
    """Average an entry over problems on which it has a mean, with Student's interval."""
    mean, runs = average(problems, entry), effective_runs(problems, [entry])
    assert mean is not None
    values = [value for problem in problems for value in problem.responses(entry)]
    spread = standard_deviation(values)
    if spread is None or runs is None:
        return Interval(mean, None)
    return Interval(mean, t_quantile(len(values) - 1) * spread / math.sqrt(runs))


def effective_runs(problems: Sequence[ProblemRuns], entries: Sequence[str]) -> float | None:
    """Return how many runs an average of means is worth: all, if each mean has equally many."""
    sizes = Counter(len(problem.scores.get(entry, ())) for problem in problems for entry in entries)
    if 0 in sizes:
        return None
    return sizes.total() ** 2 / sum(count / size for size, count in sizes.items())


def standard_deviation(values: Sequence[float]) -> float | None:
    """Return the sample's standard deviation: None for one value, 0 for mere rounding."""
    if len(values) < 2:
        return None
    mean = fmean(values)
    spread = math.sqrt(math.fsum((value - mean) ** 2 for value in values) / (len(values) - 1))
    return spread if spread > TOLERANCE * abs(mean) else 0.0
