"""Claims, and the rules that turn runs into a verdict. Less is better in every measure."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, stdev
from typing import Literal, NamedTuple

from hfsbench.analysis.document import Plot, ReportTable
from hfsbench.analysis.run_set import ProblemRuns
from hfsbench.analysis.significance import (
    ALPHA,
    SignificanceResult,
    holm,
    mann_whitney,
    t_quantile,
    wilcoxon,
)
from hfsbench.analysis.words import probability, series
from hfsbench.costs.weights import is_close
from hfsbench.experiments.evidence import Evidence, Measure, source, values

Judgement = Literal["holds", "does not hold", "cannot be told"]
HOLDS: Judgement = "holds"
FAILS: Judgement = "does not hold"
INCONCLUSIVE: Judgement = "cannot be told"
Samples = Mapping[str, Sequence[float]]

LEAST_RULE = (
    "On each problem, Mann–Whitney tests over seeds against each rival, with Holm's correction. It "
    "holds if all are significant in its favour, and does not if one is significant against it."
)
PAIRED_RULE = (
    "Wilcoxon tests over the problems' means, with Holm's correction. It holds if all are "
    "significant in its favour, and does not if one is significant against it."
)
SIZE_RULE = (
    "A size holds if its whole 95% t interval is within a quarter of the paper's figure, and does "
    "not if none of the interval is."
)
_TOLERANCE = 0.25


class Verdict(NamedTuple):
    """An outcome, and the figures that led to it."""

    outcome: Judgement
    reason: str


class Estimate(NamedTuple):
    """A mean and its 95% t interval, which for a single value has no ends."""

    mean: float
    low: float
    high: float

    def describe(self, places: int, unit: str = "") -> str:
        """Write the mean, and the interval in brackets."""
        mean = f"{self.mean:.{places}f}{unit}"
        if math.isinf(self.high):
            return f"{mean} (a single value)"
        return f"{mean} (95% interval {self.low:.{places}f} to {self.high:.{places}f})"


@dataclass(frozen=True)
class Claim:
    """What a paper says.

    Attributes
    ----------
    rule
        How it is judged, in words.
    judge
        Gets only the problems of the claim on which all the paper's algorithms have a result.
    instances
        Those that it is about, if not all of the paper's.
    """

    text: str
    rule: str
    judge: Callable[[Evidence], Verdict]
    instances: Sequence[str] = ()


@dataclass(frozen=True)
class Paper:
    """The subject of a paper, its claims, and what draws its own tables and plots.

    Attributes
    ----------
    caveats
        What we had to choose or supply that a verdict rests on.
    """

    cost: str
    entries: Sequence[str]
    instances: Sequence[str]
    claims: Sequence[Claim]
    exhibits: Callable[[Evidence], Sequence[ReportTable | Plot]] = lambda evidence: ()
    caveats: Sequence[str] = ()


def judge(paper: Paper, claim: Claim, evidence: Evidence) -> Verdict:
    """Give the verdict on a claim. Runs that are not those it speaks of cannot tell."""
    if absent := [entry for entry in paper.entries if entry not in evidence.entries]:
        return Verdict(INCONCLUSIVE, f"It needs runs of {series(absent)}, with one setting each.")
    wanted = claim.instances or paper.instances
    problems = [
        problem
        for problem in evidence.problems
        if source(problem) in wanted
        and problem.any_record["cost"] == paper.cost
        and all(entry in problem.attempts for entry in paper.entries)
    ]
    solved = {source(each) for each in problems if all(e in each.runs for e in paper.entries)}
    if lacking := [name for name in wanted if name not in solved]:
        return Verdict(
            INCONCLUSIVE, f"It needs results on {series(lacking)} under cost={paper.cost}."
        )
    evidence = replace(evidence, problems=problems)
    if evidence.name == "equal" and not evidence.is_equal(paper.entries):
        return Verdict(INCONCLUSIVE, "The algorithms were not allowed equal evaluations.")
    return claim.judge(replace(evidence, problems=evidence.having(paper.entries)))


def on_each(rule: Callable[[ProblemRuns], Verdict], evidence: Evidence) -> Verdict:
    """Judge a claim that is made of every problem: one failure refutes it."""
    verdicts = [(problem.name, rule(problem)) for problem in evidence.problems]
    reasons = (f"{name}: {verdict.reason}" for name, verdict in verdicts)
    return Verdict(together({verdict.outcome for _, verdict in verdicts}), " ".join(reasons))


def least_mean(
    entry: str, entries: Sequence[str], measure: Measure, problem: ProblemRuns, sign: int = 1
) -> Verdict:
    """Judge that on a problem an entry has the least mean of a measure, as `least` does."""
    return least(entry, {each: values(problem, each, measure) for each in entries}, sign=sign)


def least(
    entry: str, samples: Samples, summary: Mapping[str, float] | None = None, sign: int = 1
) -> Verdict:
    """Judge that an entry's sample is the least, or with a sign of −1 the greatest.

    ``summary`` has the figures that the claim is about, if they are not the samples' means.
    """
    figures = summary or {name: fmean(sample) for name, sample in samples.items()}
    rivals = [name for name in samples if name != entry]
    tests = corrected({rival: mann_whitney(samples[entry], samples[rival]) for rival in rivals})
    outcomes = {}
    for rival, test in tests.items():
        lead = figures[rival] - figures[entry]
        # The test is on ranks, so it can lean against the figure; then it settles nothing.
        is_settled = test.p < ALPHA and lead * (test.effect - 0.5) > 0
        outcomes[rival] = judgement(holds=is_settled, fails=is_settled and sign * lead < 0)
    outcome = together(set(outcomes.values()))
    deciding = [rival for rival in rivals if outcomes[rival] == outcome]
    rival = min(deciding, key=lambda name: sign * figures[name])
    p = probability(tests[rival].p)
    return Verdict(
        outcome, f"{entry} {figures[entry]:.5g}, {rival} {figures[rival]:.5g} (p = {p})."
    )


def paired(pairs: Mapping[str, Sequence[tuple[float, float]]]) -> Verdict:
    """Judge that over the problems the first of each pair is less, in each named list of pairs."""
    differences = {
        name: [0.0 if is_close(a, b) else (a - b) / max(abs(a), abs(b)) for a, b in own]
        for name, own in pairs.items()
    }
    outcomes, reasons = set(), []
    for name, test in corrected({name: wilcoxon(own) for name, own in differences.items()}).items():
        is_settled = test.p < ALPHA
        outcomes.add(judgement(holds=is_settled, fails=is_settled and test.effect < 0))
        own = differences[name]
        agree, disagree = sum(d < 0 for d in own), sum(d > 0 for d in own)
        reasons.append(
            f"{name} on {agree} of {len(own)} problems, and the reverse on {disagree} "
            f"(p = {probability(test.p)})."
        )
    return Verdict(together(outcomes), " ".join(reasons))


def corrected(tests: Mapping[str, SignificanceResult]) -> dict[str, SignificanceResult]:
    """Give a family of tests their p-values after Holm's correction."""
    adjusted = holm([test.p for test in tests.values()])
    return {name: tests[name]._replace(p=p) for name, p in zip(tests, adjusted, strict=True)}


def estimate(sample: Sequence[float]) -> Estimate:
    """Estimate the mean of what a sample was drawn from."""
    mean, count = fmean(sample), len(sample)
    if count < 2:
        return Estimate(mean, -math.inf, math.inf)
    half = t_quantile(count - 1) * stdev(sample) / math.sqrt(count)
    return Estimate(mean, mean - half, mean + half)


def within(measured: Estimate, low: float, high: float) -> Judgement:
    """Judge that a mean lies in a range. An interval that crosses its edge cannot tell."""
    is_inside = low <= measured.low and measured.high <= high
    return judgement(holds=is_inside, fails=measured.high < low or measured.low > high)


def about(measured: Estimate, claimed: float) -> Judgement:
    """Judge that a mean has a claimed positive size. Too much refutes it, as too little does."""
    return within(measured, (1 - _TOLERANCE) * claimed, (1 + _TOLERANCE) * claimed)


def together(outcomes: set[Judgement]) -> Judgement:
    """Judge a claim from its parts: all must hold, and one failure refutes it."""
    return judgement(holds=outcomes == {HOLDS}, fails=FAILS in outcomes)


def judgement(holds: bool, fails: bool) -> Judgement:
    """Judge by what the runs show. A refutation weighs more, and with neither they cannot tell."""
    if fails:
        return FAILS
    return HOLDS if holds else INCONCLUSIVE
