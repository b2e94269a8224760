"""The tables of ranks and of the tests of significance."""

from hfsbench.analysis.document import Table
from hfsbench.analysis.findings import Findings, differences
from hfsbench.analysis.significance import ALPHA
from hfsbench.analysis.tables import HUNDREDTHS, Rows
from hfsbench.analysis.words import many, probability

_THREE_PLACES, _HALVES = "{:.3f}".format, "{:.12g}".format


def significance_tables(findings: Findings) -> list[Table]:
    """Return the tables of those tests that the data allow."""
    made = [_ranks(findings), _friedman(findings), _wilcoxon(findings), _mann_whitney(findings)]
    return [table for table in made if table.rows]


def _ranks(findings: Findings) -> Table:
    ranking = findings.ranking
    rows: Rows = [
        [entry, ranking.rank[entry], ranking.deviation[entry], ranking.firsts[entry]]
        for entry in ranking.entries
    ]
    return Table(
        "ranks", f"Mean ranks over {many(len(ranking.problems), 'instance')}",
        ["algorithm", "mean rank", "deviation %", "times first"], rows,
        "On each instance the least mean fitness has rank 1, and ties share their ranks.",
        best={(at, 1) for at, row in enumerate(rows) if row[1] == rows[0][1] and len(rows) > 1},
        formats={1: _THREE_PLACES, 2: HUNDREDTHS},
    )  # fmt: skip


def _friedman(findings: Findings) -> Table:
    ranking, outcome = findings.ranking, findings.overall
    rows: Rows = []
    note = ""
    if outcome is not None:
        rows = [[len(ranking.problems), len(ranking.entries), *outcome]]
        note = "It finds no difference among the algorithms' ranks."
        if outcome.p < ALPHA:
            note = "The algorithms do not all rank alike; the pairwise tests say which differ."
        note += " The p-value is from permutations, or from χ² if it is too small to sample."
    return Table(
        "friedman", "Friedman's test", ["instances", "algorithms", "statistic", "p", "Kendall's W"],
        rows, note, formats={2: "{:.4f}".format, 3: probability, 4: _THREE_PLACES},
    )  # fmt: skip


def _wilcoxon(findings: Findings) -> Table:
    rows: Rows = []
    for duel in findings.over_instances:
        gaps = differences(findings.ranking.problems, duel.first, duel.second)
        score = [sum(gap < 0 for gap in gaps), gaps.count(0), sum(gap > 0 for gap in gaps)]
        statistic, p, effect = duel.outcome
        better = duel.winner or "cannot tell"
        rows.append([duel.first, duel.second, *score, statistic, p, duel.adjusted, effect, better])
    header = [
        "algorithm",
        "against",
        "wins",
        "ties",
        "losses",
        "W",
        "p",
        "Holm p",
        "effect",
        "better",
    ]
    return Table(
        "wilcoxon", "Wilcoxon's signed-rank tests over instances", header, rows,
        "On the mean relative deviations. Wins, ties and losses count instances, by mean fitness. "
        "The effect is the rank-biserial correlation: 1 if the first algorithm always wins, −1 if "
        f"it always loses. Bold is significant at {ALPHA:.0%}.",
        keys=2, best={(at, 7) for at, duel in enumerate(findings.over_instances) if duel.winner},
        formats={5: _HALVES, 6: probability, 7: probability, 8: HUNDREDTHS},
    )  # fmt: skip


def _mann_whitney(findings: Findings) -> Table:
    shown = [(each.name, duel) for each, duels in findings.over_seeds.items() for duel in duels]
    rows: Rows = [
        [
            name,
            d.first,
            d.second,
            *d.outcome[:2],
            d.adjusted,
            d.outcome.effect,
            d.winner or "cannot tell",
        ]
        for name, d in shown
    ]
    pairs = "All pairs of algorithms are tested"
    if findings.control:
        pairs = f"Only the pairs with the control, {findings.control}, are tested"
    return Table(
        "mann_whitney", "Mann–Whitney tests over seeds",
        ["instance", "algorithm", "against", "U", "p", "Holm p", "A", "better"], rows,
        f"{pairs}, on every instance where both have a result. Holm's correction covers the tests "
        "on one instance. A is the chance that a run of the first algorithm beats a run of the "
        f"second, a tie counting half. Bold is significant at {ALPHA:.0%}.",
        keys=3, best={(at, 5) for at, (_, duel) in enumerate(shown) if duel.winner},
        formats={3: _HALVES, 4: probability, 5: probability, 6: HUNDREDTHS},
    )  # fmt: skip
