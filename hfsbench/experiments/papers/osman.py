"""Osman, Rashid, Nik Mohamed and Mu'tasim: five algorithms on makespan and energy."""

from functools import partial
from statistics import fmean

from hfsbench.analysis.document import Header, ReportColumn, ReportTable, Rows, bold_best
from hfsbench.analysis.ranking import ranks
from hfsbench.analysis.run_set import ProblemRuns
from hfsbench.analysis.significance import ALPHA, friedman, wilcoxon
from hfsbench.analysis.words import decimals, probability, series
from hfsbench.experiments.claims import (
    FAILS,
    HOLDS,
    PAIRED_RULE,
    SIZE_RULE,
    Claim,
    Paper,
    Verdict,
    about,
    corrected,
    estimate,
    judgement,
    least_mean,
    paired,
)
from hfsbench.experiments.evidence import Evidence, fitness, term, values

_ENTRIES = ("ga", "pso", "ma", "abc", "woa")
_RIVALS = ("ga", "pso", "ma", "woa")
_LAYOUTS = {"j10c5": "abcd", "j10c10": "abc", "j15c5": "abc", "j15c10": "ab"}
_INSTANCES = [f"{size}{layout}1" for size, layouts in _LAYOUTS.items() for layout in layouts]
_FIRSTS = 9 / 12
# The mean of (rival − ABC) ÷ ABC in percent, worked out from the paper's Table 3. Its text gives
# the means of these, 2.95 and 3.43, and quotes 1.17, 4.7 and 0.14.
_PAPERS_LEADS = {
    "makespan": {"ga": 1.17, "pso": 2.45, "ma": 3.50, "woa": 4.71},
    "energy": {"ga": -0.14, "pso": 4.02, "ma": 2.45, "woa": 7.40},
}


def _mostly_first(evidence: Evidence) -> Verdict:
    problems = evidence.problems
    rows = [ranks([each.means[entry] for entry in ("abc", *_RIVALS)]) for each in problems]
    first = sum(row[0] == min(row) for row in rows)
    verdicts = [least_mean("abc", _ENTRIES, fitness, each) for each in problems]
    won, beaten = (sum(v.outcome == outcome for v in verdicts) for outcome in (HOLDS, FAILS))
    needed = _FIRSTS * len(problems)
    return Verdict(
        judgement(holds=won >= needed, fails=len(problems) - beaten < needed),
        f"First on {first} of {len(problems)}, significantly on {won}; significantly beaten on "
        f"{beaten}.",
    )


def _last(evidence: Evidence) -> Verdict:
    others = [entry for entry in _ENTRIES if entry != "woa"]
    means = [problem.means for problem in evidence.problems]
    return paired({f"Behind {e}": [(each[e], each["woa"]) for each in means] for e in others})


def _mean(problem: ProblemRuns, entry: str, objective: str) -> float:
    return fmean(values(problem, entry, term(objective)))


def _leads(problems: list[ProblemRuns], objective: str, rival: str) -> list[float]:
    """Return (rival − ABC) ÷ ABC on each problem, as a percentage."""
    return [100 * (_mean(p, rival, objective) / _mean(p, "abc", objective) - 1) for p in problems]


def _below_rivals(objective: str, claimed: float, evidence: Evidence) -> Verdict:
    problems = evidence.problems
    leads = {rival: _leads(problems, objective, rival) for rival in _RIVALS}
    measured = estimate([fmean(own) for own in zip(*leads.values(), strict=True)])
    by_rival = ", ".join(f"{rival} {fmean(own):.2f}%" for rival, own in leads.items())
    reason = f"{measured.describe(2, '%')} below. By rival: {by_rival}."

    # One weak rival can make the mean, while ABC loses to the others.
    beaten_in_paper = [rival for rival in _RIVALS if _PAPERS_LEADS[objective][rival] > 0]
    tests = corrected({rival: wilcoxon(leads[rival]) for rival in beaten_in_paper})
    if ahead := [rival for rival, test in tests.items() if test.p < ALPHA and test.effect > 0]:
        return Verdict(FAILS, f"{reason} Unlike in the paper, ABC is behind {series(ahead)}.")
    return Verdict(about(measured, claimed), reason)


def _ga_saves_energy(evidence: Evidence) -> Verdict:
    measured = estimate([-lead for lead in _leads(evidence.problems, "energy", "ga")])
    return Verdict(about(measured, 0.14), f"{measured.describe(2, '%')} less.")


def _by_rival(problems: list[ProblemRuns]) -> ReportTable:
    rows: Rows = []
    for objective, in_paper in _PAPERS_LEADS.items():
        for rival in _RIVALS:
            leads = _leads(problems, objective, rival)
            mean, low, high = estimate(leads)
            interval = [low, high] if len(leads) > 1 else [None, None]
            ahead = f"{sum(lead > 0 for lead in leads)} of {len(leads)}"
            rows.append([objective, rival, in_paper[rival], mean, *interval, ahead])
    figures = (
        ReportColumn(title, decimals(2)) for title in ("paper %", "ours %", "95% from", "to")
    )
    header: Header = ["objective", "rival", *figures, "ABC ahead on"]
    note = (
        "The mean over problems of (rival − ABC) ÷ ABC: below 0, ABC is behind. The paper's "
        "figures are worked out from its Table 3."
    )
    return ReportTable("rivals", "ABC's lead over each rival", header, rows, note, keys=2)


def _means_and_ranks(problems: list[ProblemRuns], entries: list[str]) -> list[ReportTable]:
    means = {each.name: [each.means[entry] for entry in entries] for each in problems}
    ranked = {name: ranks(row) for name, row in means.items()}
    mean_rows: Rows = [[name, *bold_best(row)] for name, row in means.items()]
    rank_rows: Rows = [[name, *bold_best(row)] for name, row in ranked.items()]
    rank_rows.append(["mean", *map(fmean, zip(*ranked.values(), strict=True))])
    note = ""
    if len(entries) > 2 and len(problems) > 1:
        test = friedman(list(means.values()))
        note = f"Friedman's χ² is {test.statistic:.4f}, p = {probability(test.p)}."
    header: Header = ["problem", *(ReportColumn(entry, decimals(2)) for entry in entries)]
    return [
        ReportTable("means", "Mean fitness (its Table 1)", ["problem", *entries], mean_rows),
        ReportTable(
            "places", "Ranks among the paper's algorithms (its Table 2)", header, rank_rows, note
        ),
    ]


def _objectives(problems: list[ProblemRuns], entries: list[str]) -> ReportTable:
    rows: Rows = [
        [each.name, f"{word} {name}", *(float(f(values(each, e, term(name)))) for e in entries)]
        for each in problems
        for name in ("makespan", "energy")
        for word, f in (("mean", fmean), ("least", min))
    ]
    header: Header = [
        "problem",
        "indicator",
        *(ReportColumn(entry, decimals(2)) for entry in entries),
    ]
    title = "Makespan and energy (its Table 3)"
    return ReportTable("objectives", title, header, rows, "In minutes and kWh.", keys=2)


def _exhibits(evidence: Evidence) -> list[ReportTable]:
    entries = [entry for entry in _ENTRIES if entry in evidence.entries]
    if not entries or not (problems := evidence.having(entries)):
        return []
    leads = [_by_rival(problems)] if len(entries) == len(_ENTRIES) else []
    return [*leads, *_means_and_ranks(problems, entries), _objectives(problems, entries)]


_LEAD_RULE = (
    f"The mean over the four rivals of (rival − ABC) ÷ ABC, on each problem. {SIZE_RULE} Nor does "
    "it hold if ABC is behind a rival that it leads in the paper, by Wilcoxon tests with Holm's "
    "correction."
)
PAPER = Paper(
    "energy",
    _ENTRIES,
    _INSTANCES,
    [
        Claim(
            "ABC is first on 9 of 12 problems",
            "Mann–Whitney tests on each problem, with Holm's correction. It holds if ABC beats "
            "every rival on nine or more, and does not if it is beaten on more than three.",
            _mostly_first,
        ),
        Claim("WOA is last overall", PAIRED_RULE, _last),
        Claim(
            "ABC's makespan is 2.95% below its rivals'",
            _LEAD_RULE,
            partial(_below_rivals, "makespan", 2.95),
        ),
        Claim(
            "ABC's energy is 3.43% below its rivals'",
            _LEAD_RULE,
            partial(_below_rivals, "energy", 3.43),
        ),
        Claim(
            "GA uses 0.14% less energy than ABC",
            f"(ABC − GA) ÷ ABC on each problem. {SIZE_RULE}",
            _ga_saves_energy,
        ),
    ],
    _exhibits,
    caveats=[
        "The verdicts on ABC rest on how a bee changes a schedule. The paper has it change one "
        "number of a vector, but does not say how a vector becomes a schedule. Ours is a vector of "
        "random keys."
    ],
)
