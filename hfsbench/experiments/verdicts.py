"""The verdicts under our choices and under each other one, as tables and sentences."""

from collections import Counter, defaultdict

from hfsbench.analysis.document import ReportTable, Rows
from hfsbench.analysis.words import many, series
from hfsbench.experiments.claims import FAILS, HOLDS, INCONCLUSIVE, Claim, Paper, Verdict, judge
from hfsbench.experiments.evidence import Evidence
from hfsbench.experiments.settings import COMPARISONS

Verdicts = list[tuple[Claim, dict[str, Verdict]]]  # each claim, and its verdict by comparison


def judge_all(paper: Paper, evidence: dict[str, Evidence]) -> Verdicts:
    """Judge every claim in every comparison."""
    return [
        (claim, {name: judge(paper, claim, own) for name, own in evidence.items()})
        for claim in paper.claims
    ]


def tally(verdicts: Verdicts, comparison: str) -> str:
    """Count the outcomes of one comparison."""
    count = Counter(own[comparison].outcome for _, own in verdicts)
    return (
        f"Of {many(len(verdicts), 'claim')} {COMPARISONS[comparison]}, {count[HOLDS]} held, "
        f"{count[FAILS]} did not, and {count[INCONCLUSIVE]} could not be told."
    )


def changes(ours: Verdicts, choice: str, others: Verdicts) -> str:
    """Say which verdicts another choice changes."""
    changed = []
    for (claim, before), (_, after) in zip(ours, others, strict=True):
        budgets = defaultdict(list)
        for name, verdict in after.items():
            if verdict.outcome != before[name].outcome:
                budgets[verdict.outcome].append(COMPARISONS[name])
        if budgets:
            outcomes = [f"{outcome} {series(own)}" for outcome, own in budgets.items()]
            changed.append(f"“{claim.text}” {', and '.join(outcomes)}")
    if not changed:
        return f"With {choice}, no verdict changes."
    claims = many(len(changed), "claim")
    return f"With {choice}, the verdict changes on {claims}: {'; '.join(changed)}."


def verdict_tables(ours: Verdicts, by_choice: dict[str, Verdicts]) -> list[ReportTable]:
    """Tabulate the outcomes, their figures and the rules. Other choices add rows and a column."""
    outcomes: Rows = []
    reasons: Rows = []
    for at, (claim, _) in enumerate(ours):
        for choice, verdicts in [("our choices", ours), *by_choice.items()]:
            key = [claim.text, choice] if by_choice else [claim.text]
            own = verdicts[at][1]
            outcomes.append([*key, *(own[n].outcome if n in own else None for n in COMPARISONS)])
            reasons += [[*key, COMPARISONS[name], *verdict] for name, verdict in own.items()]
    keys = ["claim", "with"] if by_choice else ["claim"]
    note = "Each is judged among the paper's own algorithms, at the 5% level."
    if by_choice:
        note += " Where the paper leaves a choice open, it is judged again with another."
    rules = [[claim.text, claim.rule] for claim, _ in ours]
    header, width = [*keys, *COMPARISONS.values()], len(keys)
    return [
        ReportTable("verdicts", "The paper's claims", header, outcomes, note, keys=width),
        ReportTable(
            "reasons", "The figures", [*keys, "budget", "verdict", "why"], reasons, keys=width + 1
        ),
        ReportTable("rules", "The rules", ["claim", "rule"], rules),
    ]
