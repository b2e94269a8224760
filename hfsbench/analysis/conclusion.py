"""The conclusion in words: which entry is best, by how much, and whether the data can tell."""

from collections import Counter

from hfsbench.analysis.comparison_tests import (
    PairwiseTest,
    TestedComparison,
    differences,
    wins_ties_losses,
)
from hfsbench.analysis.significance import ALPHA
from hfsbench.analysis.words import digits, many, probability, series
from hfsbench.costs.weights import is_close

_BETTER, _WORSE, _ALIKE = "is better than", "is worse than", "cannot be told from"


def conclusion(tested: TestedComparison) -> list[str]:
    """Return a few sentences, of which the first can stand alone."""
    ranking = tested.ranking
    entries, problems = ranking.entries, ranking.problems
    criterion, indicator = tested.comparison.criterion, tested.comparison.indicator
    if not entries and tested.comparison.solved:
        return [f"No run has a value of {criterion}, so there is nothing to compare."]
    if not entries:
        return ["No run finished with a feasible schedule, so there is nothing to compare."]
    leader = entries[0]
    where = problems[0].name if len(problems) == 1 else many(len(problems), "instance")
    if len(entries) == 1:
        figure = f"Its runs lie {_distance(tested, leader)} on average."
        if indicator:
            figure = f"Its mean {criterion} is {ranking.merit[leader]:z.4f}."
        elif len(problems) == 1:
            values = problems[0].fitness[leader]
            figure = (
                f"Over {many(len(values), 'run')}, its mean fitness is "
                f"{_plain(problems[0].means[leader])} and its best {_plain(min(values))}."
            )
        alone = f"Only {leader} has results on {where}, so there is nothing to compare."
        if tested.comparison.reported:
            alone = f"Only {leader} is ranked on {where}."
        return [alone, figure, *_incomplete(tested)]
    all_tie = not any(any(differences(problems, leader, other)) for other in entries[1:])
    if all_tie and not any(test.winner for test in tested.pairwise_tests):
        return [
            f"No algorithm is best: {series(entries)} tie on {where}, with equal mean {criterion}.",
            "The data cannot tell them apart; harder instances or a smaller budget might.",
            *_incomplete(tested),
        ]
    return [
        _headline(tested, f"{where} by {criterion}" if indicator else where),
        _margin(tested),
        *_evidence(tested),
        *_incomplete(tested),
    ]


def _headline(tested: TestedComparison, where: str) -> str:
    ranking = tested.ranking
    leader, *others = ranking.entries
    if sum(test.winner == leader for test in tested.pairwise_tests) == len(others):
        rest = others[0] if len(others) == 1 else "each of the others"
        return f"{leader} is best on {where}, and significantly better than {rest}."
    level = [entry for entry in ranking.entries if ranking.rank[entry] == ranking.rank[leader]]
    if len(level) > 1:
        return f"{series(level)} share first place on {where}."
    # "First on 8 instances" would claim eight wins.
    scope = f"over {where}" if len(ranking.problems) > 1 else f"on {where}"
    if tested.control not in (None, leader):
        return f"{leader} ranks first {scope}; only {tested.control} was tested against all."
    return f"{leader} ranks first {scope}, but the data cannot tell that it is the best."


def _margin(tested: TestedComparison) -> str:
    ranking, comparison = tested.ranking, tested.comparison
    leader, second = ranking.entries[:2]
    criterion = comparison.criterion
    own, other = (comparison.response.write(ranking.merit[entry]) for entry in (leader, second))
    if len(ranking.problems) > 1:
        lead = f"Its {criterion} is {own} on average, against {other}"
        if not comparison.indicator:
            next_offset = _offset(ranking.deviation[second])
            lead = f"It lies {_distance(tested, leader)} on average, against {next_offset}"
        return (
            f"{leader} has the best mean on {ranking.firsts[leader]} of them, and a mean rank of "
            f"{ranking.rank[leader]:.2f}. {lead} for the next, {second}."
        )
    share = ""
    if not comparison.indicator:
        lower, higher = (ranking.problems[0].means[entry] for entry in (leader, second))
        own, other = _plain(lower), _plain(higher)
        if higher and not is_close(lower, higher):
            share = f", which is {_percent(100 * (higher - lower) / abs(higher))}% less"
    return f"The mean {criterion} of {leader} is {own} against {other} for {second}{share}."


def _evidence(tested: TestedComparison) -> list[str]:
    ranking = tested.ranking
    subject = tested.control or ranking.entries[0]
    tests = _by_rival(tested.pairwise_tests, subject)
    outcomes: dict[str, list[str]] = {_BETTER: [], _WORSE: [], _ALIKE: []}
    for rival, test in tests.items():
        outcome = {subject: _BETTER, rival: _WORSE, None: _ALIKE}[test.winner]
        outcomes[outcome].append(f"{rival} (p = {probability(test.adjusted)})")
    parts = [f"{outcome} {series(rivals)}" for outcome, rivals in outcomes.items() if rivals]
    method = "Wilcoxon's test over instances"
    if len(ranking.problems) == 1:
        method = "Mann–Whitney's test over seeds"
    corrected = ", with Holm's correction" if len(tested.pairwise_tests) > 1 else ""
    said = [f"By {method} at the {ALPHA:.0%} level{corrected}, {subject} {'; it '.join(parts)}."]
    if len(ranking.problems) == 1:
        return [*said, "One instance says nothing of others."]
    if alike := [rival for rival, test in tests.items() if test.winner is None]:
        rival = alike[0]
        over_seeds = (test for each in ranking.problems for test in tested.over_seeds[each])
        winners = Counter(test.winner for test in over_seeds if test.rival_of(subject) == rival)
        if winners[subject] or winners[rival]:
            said.append(
                f"Taking each instance alone, over its seeds, {subject} is significantly better "
                f"than {rival} on {winners[subject]} and worse on {winners[rival]}."
            )
    return said


def _incomplete(tested: TestedComparison) -> list[str]:
    """A mean of the runs that went well flatters an entry, so the answer itself must say so."""
    ranking, said = tested.ranking, []
    leader = ranking.entries[0]
    made = sum(len(each.attempts.get(leader, ())) for each in tested.comparison.problems)
    kept = sum(len(each.runs.get(leader, ())) for each in tested.comparison.problems)
    if kept < made:
        said.append(
            f"Beware: only {kept} of the {made} runs of {leader} finished with a feasible "
            "schedule, and its figures rest on those alone."
        )
    if unranked := [entry for entry in tested.comparison.entries if entry not in ranking.rank]:
        said.append(f"Not ranked, for lack of results: {series(unranked)}.")
    return [*said, *_reported(tested)]


def _reported(tested: TestedComparison) -> list[str]:
    """Say how the leader stands to the reported entries that have no rank."""
    ranking, reported, said = tested.ranking, tested.comparison.reported, []
    subject = tested.control or ranking.entries[0]
    for entry in (each for each in reported if each not in ranking.rank):
        wins, ties, losses = wins_ties_losses(ranking.problems, subject, entry)
        if count := wins + ties + losses:
            test = _by_rival(tested.over_instances, subject).get(entry)
            p = f" (p = {probability(test.adjusted)})" if test else ""
            said.append(
                f"{entry} is not ranked. On the {many(count, 'instance')} where it has a mean, "
                f"{subject} is better on {wins} and worse on {losses}{p}."
            )
        else:
            said.append(f"{entry} has no mean {tested.comparison.criterion}, and is in no test.")
    if reported:
        said.append("Reported results are unchecked, and had budgets of their own.")
    return said


def _by_rival(tests: list[PairwiseTest], entry: str) -> dict[str, PairwiseTest]:
    return {rival: test for test in tests if (rival := test.rival_of(entry))}


def _distance(tested: TestedComparison, entry: str) -> str:
    return f"{_offset(tested.ranking.deviation[entry])} the best {tested.ranking.reference}"


def _offset(deviation: float) -> str:
    return f"{_percent(abs(deviation))}% {'below' if deviation < 0 else 'above'}"


def _percent(value: float) -> str:
    return f"{value:.2f}" if abs(value) >= 0.1 or value == 0 else digits(value, 2)


def _plain(value: float) -> str:
    text = digits(value, 7)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text
