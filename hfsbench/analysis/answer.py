"""The answer in plain words: which entry is best, by how much, and whether the data can tell."""

from collections import Counter

from hfsbench.analysis.findings import Duel, Findings, differences
from hfsbench.analysis.significance import ALPHA, instances_needed, seeds_needed
from hfsbench.analysis.words import digits, many, probability, series


def answer(findings: Findings) -> list[str]:
    """Return a few sentences, of which the first can stand alone."""
    ranking = findings.ranking
    entries, problems = ranking.entries, ranking.problems
    if not entries:
        return ["No run finished with a feasible schedule, so there is nothing to compare."]
    leader = entries[0]
    where = problems[0].name if len(problems) == 1 else many(len(problems), "instance")
    if len(entries) == 1:
        figure = f"Its runs lie {_distance(findings, leader)} on average."
        if len(problems) == 1:
            values = problems[0].fitness[leader]
            figure = (
                f"Over {many(len(values), 'run')}, its mean fitness is "
                f"{_plain(problems[0].means[leader])} and its best {_plain(min(values))}."
            )
        alone = f"Only {leader} has results on {where}, so there is nothing to compare."
        return [alone, figure, *_incomplete(findings)]
    all_tie = not any(any(differences(problems, leader, other)) for other in entries[1:])
    if all_tie and not any(duel.winner for duel in findings.duels):
        return [
            f"No algorithm is best: {series(entries)} tie on {where}, with equal mean fitness.",
            "The data cannot tell them apart; harder instances or a smaller budget might.",
            *_incomplete(findings),
        ]
    return [
        _headline(findings, where),
        _margin(findings),
        *_evidence(findings),
        *_incomplete(findings),
    ]


def too_little_data(findings: Findings) -> list[str]:
    """Say which tests could not have been significant, whatever the results."""
    said, instances = [], len(findings.ranking.problems)
    tests = len(findings.over_instances)
    if tests and instances < (needed := instances_needed(tests)):
        said.append(
            f"Too few instances: with {instances}, no pairwise test over instances can reach "
            f"significance. It takes at least {needed}."
        )
    short = [
        (problem, len(duels))
        for problem, duels in findings.over_seeds.items()
        if duels
        and not any(duel.winner for duel in duels)
        and sorted(map(len, problem.fitness.values()))[-2] < seeds_needed(len(duels))
    ]
    if short:
        seeds = max(sorted(map(len, problem.fitness.values()))[-2] for problem, _ in short)
        said.append(
            f"Too few seeds: with {seeds}, the tests over seeds on "
            f"{series((problem.name for problem, _ in short), 3)} cannot be expected to reach "
            f"significance. It takes at least {seeds_needed(max(tests for _, tests in short))}."
        )
    return said


def _headline(findings: Findings, where: str) -> str:
    ranking = findings.ranking
    leader, *others = ranking.entries
    beaten, _, _ = _standing(findings.duels, leader)
    if len(beaten) == len(others):
        rest = others[0] if len(others) == 1 else "each of the others"
        return f"{leader} is best on {where}, and significantly better than {rest}."
    level = [entry for entry in ranking.entries if ranking.rank[entry] == ranking.rank[leader]]
    if len(level) > 1:
        return f"{series(level)} share first place on {where}."
    if findings.control not in (None, leader):
        return f"{leader} ranks first on {where}; only {findings.control} was tested against all."
    return f"{leader} ranks first on {where}, but the data cannot tell that it is the best."


def _margin(findings: Findings) -> str:
    ranking = findings.ranking
    leader, second = ranking.entries[:2]
    if len(ranking.problems) == 1:
        own, other = (ranking.problems[0].means[entry] for entry in (leader, second))
        lower = f", which is {_percent(100 * (other - own) / abs(other))}% less" if other else ""
        return (
            f"The mean fitness of {leader} is {_plain(own)} against {_plain(other)} for {second}"
            + (f"{lower}." if any(differences(ranking.problems, leader, second)) else ".")
        )
    return (
        f"{leader} has the best mean on {ranking.firsts[leader]} of them, and a mean rank of "
        f"{ranking.rank[leader]:.2f}. It lies {_distance(findings, leader)} on average, "
        f"against {_offset(ranking.deviation[second])} for the next, {second}."
    )


def _evidence(findings: Findings) -> list[str]:
    ranking = findings.ranking
    subject = findings.control or ranking.entries[0]
    beaten, open_, ahead = _standing(findings.duels, subject)
    parts = [
        f"{verb} {series(f'{name} (p = {probability(duel.adjusted)})' for name, duel in own)}"
        for verb, own in (
            ("is better than", beaten),
            ("is worse than", ahead),
            ("cannot be told from", open_),
        )
        if own
    ]
    test = "Wilcoxon's test over instances"
    if len(ranking.problems) == 1:
        test = "Mann–Whitney's test over seeds"
    corrected = ", with Holm's correction" if len(findings.duels) > 1 else ""
    said = [f"By {test} at the {ALPHA:.0%} level{corrected}, {subject} {'; it '.join(parts)}."]
    if len(ranking.problems) == 1:
        return [*said, "One instance says nothing of others."]
    if open_:
        rival = open_[0][0]
        winners = Counter(
            duel.winner
            for problem in ranking.problems
            for duel in findings.over_seeds[problem]
            if {duel.first, duel.second} == {subject, rival}
        )
        if winners[subject] or winners[rival]:
            said.append(
                f"Taking each instance alone, over its seeds, {subject} is significantly better "
                f"than {rival} on {winners[subject]} and worse on {winners[rival]}."
            )
    return said


def _incomplete(findings: Findings) -> list[str]:
    """A mean of the runs that went well flatters an entry, so the answer itself must say so."""
    ranking, said = findings.ranking, []
    for entry in ranking.entries[:1]:
        made = sum(len(each.attempts.get(entry, ())) for each in findings.comparison.problems)
        kept = sum(len(each.runs.get(entry, ())) for each in findings.comparison.problems)
        if kept < made:
            said.append(
                f"Beware: only {kept} of the {made} runs of {entry} finished with a feasible "
                "schedule, and its figures rest on those alone."
            )
    if unranked := [entry for entry in findings.comparison.entries if entry not in ranking.rank]:
        said.append(f"Not ranked, for lack of results: {series(unranked)}.")
    return said


def _standing(duels: list[Duel], entry: str) -> tuple[list[tuple[str, Duel]], ...]:
    """Return the rivals that an entry beats, those that it cannot be told from, and the rest."""
    own = [
        (d.second if d.first == entry else d.first, d)
        for d in duels
        if entry in (d.first, d.second)
    ]
    return (
        [(rival, duel) for rival, duel in own if duel.winner == entry],
        [(rival, duel) for rival, duel in own if duel.winner is None],
        [(rival, duel) for rival, duel in own if duel.winner == rival],
    )


def _distance(findings: Findings, entry: str) -> str:
    known = {problem.best_known is not None for problem in findings.ranking.problems}
    kind = "known or found" if len(known) > 1 else "known" if True in known else "found"
    return f"{_offset(findings.ranking.deviation[entry])} the best {kind}"


def _offset(deviation: float) -> str:
    return f"{_percent(abs(deviation))}% {'below' if deviation < 0 else 'above'}"


def _percent(value: float) -> str:
    return f"{value:.2f}" if abs(value) >= 0.1 or value == 0 else digits(value, 2)


def _plain(value: float) -> str:
    text = digits(value, 7)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text
