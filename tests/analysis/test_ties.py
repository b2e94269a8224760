"""P-values stay valid at every size when values tie, where the usual approximations do not."""

from itertools import combinations, permutations, product
from math import comb, sqrt

import numpy as np
import pytest
from analysis.made_up import Report, runs_of
from pytest import approx
from scipy import stats

from hfsbench.analysis.permutations import SAMPLES
from hfsbench.analysis.significance import friedman, mann_whitney, wilcoxon
from hfsbench.experiments.claims import INCONCLUSIVE, least
from hfsbench.tuning.validation import signed_rank_verdict


def sampled(p):
    """Allow four standard errors of an estimate from the samples."""
    return approx(p, abs=4 * sqrt(p * (1 - p) / SAMPLES))


def test_four_misses_in_thirty_seeds_are_not_significant():
    always, misses = [100] * 30, [100] * 26 + [101, 102, 103, 104]
    report = Report(runs_of({"always": [always], "misses": [misses]}))
    assert "always cannot be told from misses (p = 0.112)" in report.answer
    assert least("always", {"always": always, "misses": misses}).outcome == INCONCLUSIVE


@pytest.mark.parametrize("seeds", [10, 30, 100, 2000])
@pytest.mark.parametrize("misses", [[1, 1, 1, 1], [1, 2, 3, 4]])
def test_a_few_misses_get_the_chance_that_all_fall_to_one_algorithm(seeds, misses):
    found = mann_whitney([0] * seeds, [0] * (seeds - 4) + misses)
    assert found.p == approx(2 * comb(seeds, 4) / comb(2 * seeds, 4))


@pytest.mark.parametrize("seed", range(12))
def test_unequal_samples_with_ties_equal_enumeration(seed):
    rng = np.random.default_rng(seed)
    values, size = rng.choice(5, 13, p=rng.dirichlet([1] * 5)), seed + 1
    centred = stats.rankdata(values) - 7
    sums = abs(np.array([sum(some) for some in combinations(centred, size)]))
    expected = np.mean(sums >= abs(centred[:size].sum()))
    assert mann_whitney(values[:size].tolist(), values[size:].tolist()).p == approx(expected)


def test_large_samples_of_two_values_give_fishers_exact_test():
    first, second = [0] * 220 + [1] * 180, [0] * 190 + [1] * 210
    expected = stats.fisher_exact([[220, 180], [190, 210]]).pvalue
    assert mann_whitney(first, second).p == sampled(expected)
    assert mann_whitney(second[::-1], first).p == mann_whitney(first, second).p


@pytest.mark.parametrize(("wins", "losses"), [(38, 22), (37, 23), (270, 230), (640, 570)])
def test_differences_of_one_size_give_the_sign_test(wins, losses):
    expected = stats.binomtest(wins, wins + losses).pvalue
    p = wilcoxon([-1] * wins + [0] * 9 + [1] * losses).p
    assert p == (approx(expected) if wins + losses <= 500 else sampled(expected))


def test_tuning_that_wins_38_pairs_of_60_by_one_unit_is_not_significant():
    """The normal approximation gives 0.039."""
    assert signed_rank_verdict([1] * 38 + [-1] * 22, 0.05) == (
        approx(0.0519, abs=1e-4),
        "not significant",
    )


@pytest.mark.parametrize("seed", range(6))
def test_friedmans_p_equals_enumeration(seed):
    rows = np.random.default_rng(seed).integers(0, 3, (5, 3))
    centred = stats.rankdata(rows, axis=1) - 2
    every = np.array(list(product(*map(permutations, centred))))
    squares = (every.sum(axis=1) ** 2).sum(axis=1)
    assert friedman(rows.tolist()).p == approx(np.mean(squares >= (centred.sum(axis=0) ** 2).sum()))


@pytest.mark.parametrize("algorithms", [5, 10])
def test_friedmans_p_ignores_the_instances_on_which_all_tie(algorithms):
    """One algorithm misses on two instances of 30. The second miss is its by a chance of 1 in k."""
    rows = [[1] + [0] * (algorithms - 1)] * 2 + [[0] * algorithms] * 28
    p = friedman(rows).p
    assert p == (approx(1 / 5) if algorithms == 5 else sampled(1 / 10))
    assert friedman([row[::-1] for row in rows[::-1]]).p == p


def test_a_p_too_small_to_sample_still_passes_any_correction():
    first, second = np.arange(200.0), np.arange(200.0) + 100.5
    expected = stats.mannwhitneyu(first, second, use_continuity=False).pvalue
    assert mann_whitney(first.tolist(), second.tolist()).p == approx(expected, rel=1e-6, abs=0)
    assert expected < 1e-30
