"""Two-sided tests of significance on values where less is better. Ties never give NaN.

SciPy's tests turn approximate or slow when values tie, and easy instances tie all the time. The
approximations are then far off even for large samples, so each p comes from permutations instead.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hfsbench.analysis.permutations import Ranks, column_sums_p, rank_sum_p, signed_rank_p
from hfsbench.analysis.ranking import ranks

ALPHA = 0.05


class SignificanceResult(NamedTuple):
    """A test's statistic, its p-value and an effect size."""

    statistic: float
    p: float
    effect: float


def friedman(rows: Sequence[Sequence[float]]) -> SignificanceResult:
    """Test whether the columns rank alike over the rows (Friedman 1937).

    The statistic is χ², corrected for ties, and the effect is Kendall's W: 0 if the rows disagree
    entirely, 1 if they all give one order.
    """
    from scipy.special import chdtrc

    table = np.array([ranks(row) for row in rows])
    n, k = table.shape
    centred = table - (k + 1) / 2
    if not centred.any():
        return SignificanceResult(0.0, 1.0, 0.0)
    statistic = float((k - 1) * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum())
    seen = round(float(((2 * centred.sum(axis=0)) ** 2).sum()))
    p = column_sums_p([_doubled(row) for row in centred], seen, float(chdtrc(k - 1, statistic)))
    return SignificanceResult(statistic, p, statistic / (n * (k - 1)))


def wilcoxon(differences: Sequence[float]) -> SignificanceResult:
    """Test whether paired differences centre on 0 (Wilcoxon 1945). Zeros are dropped.

    The statistic is the smaller sum of ranks. The effect is the rank-biserial correlation: 1 if
    every difference is negative, so that the first of each pair is better, and −1 if none is.
    """
    kept = [difference for difference in differences if difference != 0]
    if not kept:
        return SignificanceResult(0.0, 1.0, 0.0)
    ranked = ranks([abs(difference) for difference in kept])
    total = sum(ranked)
    better = sum(rank for rank, difference in zip(ranked, kept, strict=True) if difference < 0)
    p = signed_rank_p(_doubled(ranked), round(2 * better))
    return SignificanceResult(min(better, total - better), p, 2 * better / total - 1)


def mann_whitney(first: Sequence[float], second: Sequence[float]) -> SignificanceResult:
    """Test whether one sample tends to be less than another (Mann and Whitney 1947).

    The statistic U counts the pairs in which the first is less, a tie as half. The effect is
    Vargha and Delaney's A, the share of such pairs: 0.5 if neither is better.
    """
    m, n = len(first), len(second)
    ranked = ranks([*first, *second])
    own = sum(ranked[:m])
    u = m * n + m * (m + 1) / 2 - own
    p = rank_sum_p(_doubled(ranked), m, round(2 * own))
    return SignificanceResult(u, p, u / (m * n))


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjust p-values so that the chance of any false finding among them stays at the level."""
    adjusted, floor = [1.0] * len(p_values), 0.0
    for step, at in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[at] = floor = min(1.0, max(floor, (len(p_values) - step) * p_values[at]))
    return adjusted


def t_quantile(df: int) -> float:
    """Return the factor from a standard error to the half-width of a confidence interval."""
    from scipy.special import stdtrit

    return float(stdtrit(df, 1 - ALPHA / 2))


def instances_needed(tests: int) -> int:
    """Return the fewest instances with which one of so many Wilcoxon tests can be significant."""
    return next(n for n in range(1, 99) if tests * 2 / 2**n < ALPHA)


def seeds_needed(tests: int) -> int:
    """Return the fewest seeds with which one of so many Mann–Whitney tests can be significant."""
    return next(n for n in range(1, 99) if tests * 2 / math.comb(2 * n, n) < ALPHA)


def _doubled(ranked: Sequence[float]) -> Ranks:
    """Shared ranks end in a half, so twice them are whole."""
    return tuple(sorted(round(2 * rank) for rank in ranked))
