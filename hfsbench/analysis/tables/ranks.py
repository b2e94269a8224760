"""The tables of ranks and of the tests of significance."""

from hfsbench.analysis.comparison_tests import PairwiseTest, TestedComparison, wins_ties_losses
from hfsbench.analysis.document import (
    LEAST,
    Cell,
    Header,
    ReportColumn,
    ReportTable,
    Rows,
    bold_if,
    bold_in_columns,
)
from hfsbench.analysis.significance import ALPHA
from hfsbench.analysis.words import decimals, many, probability

_BOLD = f"Bold is significant at {ALPHA:.0%}."


def significance_tables(tested: TestedComparison) -> list[ReportTable]:
    """Return the tables of those tests that the data allow."""
    made = [_ranks(tested), _friedman(tested), _wilcoxon(tested), _mann_whitney(tested)]
    return [table for table in made if table and table.rows]


def _ranks(tested: TestedComparison) -> ReportTable:
    ranking, comparison = tested.ranking, tested.comparison
    header: Header = [
        "algorithm",
        ReportColumn("mean rank", decimals(3), LEAST),
        ReportColumn(comparison.response.heading, comparison.response.write),
        "times first",
    ]
    rows: Rows = [
        [e, ranking.rank[e], ranking.merit[e], ranking.firsts[e]] for e in ranking.entries
    ]
    title = f"Mean ranks over {many(len(ranking.problems), 'instance')}"
    best = "least" if comparison.response.sign == LEAST else "greatest"
    note = (
        f"On each instance the {best} mean {comparison.criterion} has rank 1, and ties share "
        "their ranks."
    )
    return ReportTable("ranks", title, header, bold_in_columns(header, rows), note)


def _friedman(tested: TestedComparison) -> ReportTable | None:
    if tested.overall is None:
        return None
    header: Header = [
        "instances",
        "algorithms",
        ReportColumn("statistic", decimals(4)),
        ReportColumn("p", probability),
        ReportColumn("Kendall's W", decimals(3)),
    ]
    row = [len(tested.ranking.problems), len(tested.ranking.entries), *tested.overall]
    note = "It finds no difference among the algorithms' ranks."
    if tested.overall.p < ALPHA:
        note = "The algorithms do not all rank alike; the pairwise tests say which differ."
    note += " The p-value is from permutations, or from χ² if it is too small to sample."
    return ReportTable("friedman", "Friedman's test", header, [row], note)


def _wilcoxon(tested: TestedComparison) -> ReportTable:
    rows: Rows = []
    for test in tested.over_instances:
        score = wins_ties_losses(tested.ranking.problems, test.first, test.second)
        rows.append([test.first, test.second, *score, *_test_cells(test)])
    header = ["algorithm", "against", "wins", "ties", "losses", *_test_columns("W", "effect")]
    criterion = tested.comparison.criterion
    paired = criterion if tested.comparison.indicator else "relative deviations"
    note = (
        f"On the mean {paired}. Wins, ties and losses count instances, by mean {criterion}. "
        "The effect is the rank-biserial correlation: 1 if the first algorithm always wins, −1 if "
        f"it always loses. {_BOLD}"
    )
    if len(tested.over_instances) > len(tested.pairwise_tests):
        note += " A reported algorithm is tested on the instances that it has."
    title = "Wilcoxon's signed-rank tests over instances"
    return ReportTable("wilcoxon", title, header, rows, note, keys=2)


def _mann_whitney(tested: TestedComparison) -> ReportTable:
    rows = [
        [problem.name, test.first, test.second, *_test_cells(test)]
        for problem, tests in tested.over_seeds.items()
        for test in tests
    ]
    header = ["instance", "algorithm", "against", *_test_columns("U", "A")]
    pairs = "All pairs of algorithms are tested"
    if tested.control:
        pairs = f"Only the pairs with the control, {tested.control}, are tested"
    note = (
        f"{pairs}, on every instance where both have a result. Holm's correction covers the tests "
        "on one instance. A is the chance that a run of the first algorithm beats a run of the "
        f"second, a tie counting half. {_BOLD}"
    )
    return ReportTable("mann_whitney", "Mann–Whitney tests over seeds", header, rows, note, keys=3)


def _test_columns(statistic: str, effect: str) -> Header:
    return [
        ReportColumn(statistic, "{:.12g}".format),
        ReportColumn("p", probability),
        ReportColumn("Holm p", probability),
        ReportColumn(effect, decimals(2)),
        "better",
    ]


def _test_cells(test: PairwiseTest) -> list[Cell]:
    statistic, p, effect = test.result
    return [statistic, p, bold_if(test.winner, test.adjusted), effect, test.winner or "cannot tell"]
