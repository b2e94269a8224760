"""Mousavi and Zandieh: the hybrid against a GA, by the metrics M1 to M4."""

from functools import lru_cache, partial
from statistics import fmean

from matplotlib.figure import Figure

from hfsbench.analysis.document import Plot, ReportColumn, ReportTable, Rows, bold_best
from hfsbench.analysis.figures.fronts import pareto
from hfsbench.analysis.figures.style import Styles
from hfsbench.analysis.fronts import Fronts
from hfsbench.analysis.run_set import ProblemRuns
from hfsbench.analysis.words import decimals
from hfsbench.costs.metrics import METRICS, compute_metrics
from hfsbench.costs.weights import is_close
from hfsbench.experiments.claims import (
    PAIRED_RULE,
    Claim,
    Paper,
    Verdict,
    judgement,
    paired,
)
from hfsbench.experiments.evidence import Evidence, cpu_time, values
from hfsbench.experiments.exhibits import spaced
from hfsbench.records.record import grouped

_ENTRIES = _HYBRID, _GENETIC = "hsa_ga_ls", "ga_mousavi"
_PROBLEMS = 4 * 5 * 3  # sizes, due dates and weights
_MINIMISED = ("M1", "M2", "M4")


@lru_cache(maxsize=1024)
def mean_metrics(problem: ProblemRuns) -> dict[str, dict[str, float]]:
    """Average M1 to M4 over seeds, each at the point of the run's front with the least M1.

    The lowest values are those of the paper's two algorithms, so others do not sway the verdicts.
    """
    seen = [run.record["lowest"] for entry in _ENTRIES for run in problem.runs[entry]]
    lowest = min(pair[0] for pair in seen), min(pair[1] for pair in seen)
    reference = problem.best.record["reference"]
    measure = partial(
        compute_metrics,
        lowest=lowest,
        balance=reference["balance"],
        to_minutes=reference["to_minutes"],
    )
    means = {}
    for entry in _ENTRIES:
        fronts = [map(measure, run.front()) for run in problem.runs[entry]]
        points = [min(front, key=lambda point: point["M1"]) for front in fronts]
        means[entry] = {name: fmean(point[name] for point in points) for name in METRICS}
    return means


def _pairs(evidence: Evidence) -> dict[str, list[tuple[float, float]]]:
    means = [mean_metrics(problem) for problem in evidence.problems]
    return {m: [(each[_HYBRID][m], each[_GENETIC][m]) for each in means] for m in _MINIMISED}


def _better_everywhere(evidence: Evidence) -> Verdict:
    pairs, count = _pairs(evidence), len(evidence.problems)
    wins = {name: sum(a < b and not is_close(a, b) for a, b in own) for name, own in pairs.items()}
    told = ", ".join(f"{won} by {name}" for name, won in wins.items())
    outcome = judgement(holds=count >= _PROBLEMS, fails=min(wins.values()) < count)
    return Verdict(outcome, f"Of {count} problems, better on {told}.")


def _balanced(evidence: Evidence) -> Verdict:
    angles = [mean_metrics(each)[entry]["M3"] for each in evidence.problems for entry in _ENTRIES]
    outside = sum(not 35 <= angle <= 55 for angle in angles)
    return Verdict(
        judgement(holds=len(evidence.problems) >= _PROBLEMS, fails=outside > 0),
        f"From {min(angles):.1f} to {max(angles):.1f}; {outside} of {len(angles)} lie outside.",
    )


def _metrics_table(problems: list[ProblemRuns]) -> ReportTable:
    rows: Rows = []
    for problem in problems:
        pairs = {m: [mean_metrics(problem)[entry][m] for entry in _ENTRIES] for m in METRICS}
        marked = (bold_best(pair) if m in _MINIMISED else pair for m, pair in pairs.items())
        hybrid, genetic = zip(*marked, strict=True)
        rows.append([problem.name, *hybrid, *genetic])
    places = {"M1": 4, "M2": 2, "M3": 2, "M4": 4}
    columns = (
        ReportColumn(f"{entry} {m}", decimals(places[m])) for entry in _ENTRIES for m in METRICS
    )
    note = (
        "Means over seeds, at the point of each run's front with the least M1, against the lowest "
        "values that the two algorithms saw."
    )
    return ReportTable("metrics", "M1 to M4 (its Tables 1 to 3)", ["problem", *columns], rows, note)


def _by_size(styles: Styles, problems: list[ProblemRuns]) -> Figure:
    sizes = grouped(("{jobs}×{stages}".format_map(each.any_record), each) for each in problems)

    def mean(problem: ProblemRuns, entry: str, name: str) -> float:
        if name in METRICS:
            return mean_metrics(problem)[entry][name]
        return fmean(values(problem, entry, cpu_time))

    figure, panels = styles.panels(4, _ENTRIES, height=2)
    for axes, name in zip(panels, (*_MINIMISED, "CPU seconds"), strict=True):
        for entry in _ENTRIES:
            means = [fmean(mean(each, entry, name) for each in own) for own in sizes.values()]
            axes.plot(list(sizes), means, **styles.line(entry))
        axes.set_title(name)
        axes.grid()
    figure.supxlabel("jobs × stages")
    return figure


def _exhibits(evidence: Evidence) -> list[ReportTable | Plot]:
    if not (problems := evidence.having(_ENTRIES)):
        return []
    styles = Styles(evidence.entries)

    def fronts() -> Figure:
        return pareto(styles, [Fronts(problem) for problem in spaced(problems)])

    note = "Each algorithm's non-dominated points over all its seeds, on some of the problems."
    return [
        _metrics_table(problems),
        Plot("sizes", "Means by size (its Figures 3 and 4)", partial(_by_size, styles, problems)),
        Plot("fronts", "Makespan against tardiness (for its Figures 5 and 6)", fronts, note),
    ]


PAPER = Paper(
    "bi_objective",
    _ENTRIES,
    ["mousavi"],
    [
        Claim(
            "HSA-GA-LS is better on M1, M2 and M4 everywhere",
            "As in the paper, by the means over seeds, since three runs allow no test. One "
            "exception refutes it; to hold it needs all 60 problems.",
            _better_everywhere,
        ),
        Claim(
            "HSA-GA-LS is better on M1, M2 and M4 overall",
            PAIRED_RULE,
            lambda evidence: paired({f"Better by {m}": own for m, own in _pairs(evidence).items()}),
        ),
        Claim(
            "Both keep M3 between 35 and 55",
            "By the means over seeds. One exception refutes it; to hold it needs all 60 problems.",
            _balanced,
        ),
    ],
    _exhibits,
    caveats=[
        "ga_mousavi is our stand-in for the paper's baseline, the GA of Jungwattanakit et al. "
        "(2008), which we could not get. It is the hybrid's own genetic step, so no verdict says "
        "how the hybrid does against that GA."
    ],
)
