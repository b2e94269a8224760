"""The tests of significance, against figures worked by hand, enumeration and SciPy."""

from itertools import combinations, product

import numpy as np
import pytest
from analysis.made_up import Report, runs_of
from pytest import approx
from scipy import stats

from hfsbench.analysis.comparison_tests import run_tests
from hfsbench.analysis.figures.ranks import bars
from hfsbench.analysis.ranking import ranks
from hfsbench.analysis.run_set import make_run_set
from hfsbench.analysis.significance import (
    friedman,
    holm,
    instances_needed,
    mann_whitney,
    seeds_needed,
    wilcoxon,
)

# Table 1 of Osman et al.: mean fitness on twelve problems, times 10,000.
OSMAN = {
    "GA": [2683, 2367, 2312, 2233, 2712, 2783, 2503, 2996, 3546, 2814, 2953, 2752],
    "PSO": [2637, 2470, 2520, 2396, 2766, 2688, 2639, 3157, 3692, 2900, 2900, 2586],
    "MA": [2407, 2292, 2388, 2265, 2701, 2738, 2746, 3030, 3604, 3241, 2853, 2578],
    "ABC": [2389, 2240, 2320, 2199, 2617, 2638, 2568, 2984, 3544, 3195, 2817, 2425],
    "WOA": [2549, 2467, 2543, 2456, 2894, 2956, 2936, 3223, 3746, 3407, 3098, 2829],
}
OSMAN_RUNS = runs_of({name: [[v / 1e4] for v in values] for name, values in OSMAN.items()})


def test_the_energy_papers_table_gives_its_ranks_and_friedman_statistic():
    report = Report(OSMAN_RUNS)
    found = {row["algorithm"]: round(row["mean rank"], 3) for row in report.rows("ranks")}
    assert found == {"GA": 2.667, "PSO": 3.5, "MA": 2.75, "ABC": 1.333, "WOA": 4.75}
    (row,) = report.rows("friedman")
    assert (row["statistic"], row["p"]) == (approx(30.0667, abs=5e-5), approx(4.74e-6, rel=2e-3))
    assert "ABC has the best mean on 9 of them" in report.answer


def test_a_control_is_corrected_for_its_own_tests_alone():
    """ABC beats WOA on all twelve, so p is 2 ÷ 2¹², times 10 pairs or times 4 rivals."""
    for control, tests in ((None, 10), ("ABC", 4)):
        rows = Report(OSMAN_RUNS, control=control).rows("wilcoxon")
        (row,) = (r for r in rows if (r["algorithm"], r["against"]) == ("ABC", "WOA"))
        assert len(rows) == tests
        assert [row[key] for key in ("wins", "ties", "losses", "effect")] == [12, 0, 0, 1]
        assert row["Holm p"] == approx(tests * 2 / 4096)


def test_cases_worked_by_hand():
    # One positive difference has rank 2; 3 of the 64 subsets of ranks sum to 2 or less.
    assert wilcoxon([-1, 2, -3, -4, -5, -6, 0]) == approx((2, 6 / 64, 17 / 21))
    # The first is less in 8 of 9 pairs; 2 of the 20 splits do as well.
    assert mann_whitney([1, 2, 4], [3, 5, 6]) == approx((8, 4 / 20, 8 / 9))
    assert holm([0.01, 0.04, 0.03, 0.005]) == approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]
    # Whatever order the first row gives, each of the other three agrees with a chance of 1 in 6.
    assert friedman([[1, 2, 3]] * 4) == approx((8, 1 / 216, 1))
    assert ranks([0.1 + 0.2, 7, 0.3, 0.2]) == [2.5, 4, 2.5, 1]
    assert [instances_needed(1), instances_needed(10), seeds_needed(1), seeds_needed(10)] == [
        6,
        9,
        4,
        6,
    ]


def test_all_ties_give_a_p_of_one():
    assert friedman([[5, 5, 5]] * 3) == (0, 1, 0)
    assert wilcoxon([0.0] * 60) == (0, 1, 0)
    assert mann_whitney([5] * 40, [5] * 40) == (800, 1, 0.5)


@pytest.mark.parametrize("seed", range(8))
def test_exact_p_values_equal_enumeration_when_values_tie(seed):
    rng = np.random.default_rng(seed)
    gaps = rng.choice([-3, -2, -1, 1, 2], 8)
    ranked = stats.rankdata(abs(gaps))
    sums = abs(np.array(list(product([-1, 1], repeat=8))) @ ranked)
    assert wilcoxon(gaps.tolist()).p == approx(np.mean(sums >= abs(np.sign(gaps) @ ranked)))
    values = rng.integers(0, 4, 10)
    centred = stats.rankdata(values) - 5.5
    sums = abs(np.array([sum(some) for some in combinations(centred, 4)]))
    expected = np.mean(sums >= abs(centred[:4].sum()))
    assert mann_whitney(values[:4].tolist(), values[4:].tolist()).p == approx(expected)


@pytest.mark.parametrize("size", [12, 60])
def test_results_equal_scipys_exact_ones(size):
    rng = np.random.default_rng(size)
    tied = rng.integers(0, 6, (3, size)) + np.arange(3)[:, None]
    assert friedman(tied.T.tolist()).statistic == approx(stats.friedmanchisquare(*tied).statistic)
    first, second = rng.random((2, size))
    theirs = stats.wilcoxon(first, second, method="exact")
    assert wilcoxon((first - second).tolist())[:2] == approx(tuple(theirs))
    theirs = stats.mannwhitneyu(second, first, method="exact")
    assert mann_whitney(first.tolist(), second.tolist())[:2] == approx(tuple(theirs))


@pytest.mark.parametrize("seed", range(6))
def test_two_entries_share_a_bar_exactly_if_their_test_is_not_significant(seed):
    rng = np.random.default_rng(seed)
    results = {
        f"a{n}": rng.normal(100 + n, rng.uniform(0.2, 3), (16, 1)).tolist() for n in range(7)
    }
    tested = run_tests(make_run_set(runs_of(results)).comparisons[0])
    groups = bars(tested)
    assert {pair.winner is None for pair in tested.pairwise_tests} == {True, False}
    for pair in tested.pairwise_tests:
        shared = any({pair.first, pair.second} <= set(group) for group in groups)
        assert shared == (pair.winner is None)


def test_a_large_instance_does_not_outweigh_small_ones():
    """Losing by 0.1% on the large one has the least rank, though it is the largest difference."""
    small = range(10, 16)
    results = {"a": [[1001_000], *([v] for v in small)], "b": [[1e6], *([v + 1] for v in small)]}
    (row,) = Report(runs_of(results)).rows("wilcoxon")
    assert (row["W"], row["p"], row["better"]) == (1, approx(4 / 128), "a")


def test_the_tests_over_seeds_list_every_pair_or_say_that_a_control_limits_them():
    runs = runs_of({name: [[n, n + 1], [n, n + 2]] for n, name in enumerate("abc", 1)})
    for control, pairs, words in (
        (None, ["ab", "ac", "bc"], "All pairs"),
        ("b", ["ba", "bc"], "Only the pairs with the control, b,"),
    ):
        report = Report(runs, control=control)
        rows = report.rows("mann_whitney")
        listed = [(row["instance"], row["algorithm"] + row["against"]) for row in rows]
        assert listed == list(product(["i1", "i2"], pairs))
        assert report.tables["mann_whitney"].note.startswith(words)
