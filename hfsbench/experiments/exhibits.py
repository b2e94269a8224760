"""The tables and plots that every experiment has for each of its comparisons."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean

from matplotlib.figure import Figure

from hfsbench.analysis.averages import standard_deviation
from hfsbench.analysis.comparison_tests import run_tests
from hfsbench.analysis.curves import Curves
from hfsbench.analysis.document import (
    LEAST,
    Header,
    Plot,
    ReportColumn,
    ReportTable,
    Rows,
    by_instance,
)
from hfsbench.analysis.figures.boxes import boxes
from hfsbench.analysis.figures.convergence import convergence
from hfsbench.analysis.figures.ranks import critical_difference
from hfsbench.analysis.figures.style import PANELS, Styles
from hfsbench.analysis.run_set import Comparison, ProblemRuns
from hfsbench.analysis.words import decimals, many, probability
from hfsbench.costs.weights import is_close
from hfsbench.experiments.evidence import Evidence, cpu_time, values


def standings(evidence: Evidence, styles: Styles) -> list[ReportTable | Plot]:
    """Rank all the entries over the problems, with their mean gap and effort."""
    tested = run_tests(Comparison("", evidence.entries, evidence.problems))
    ranking, rows = tested.ranking, Rows()
    for entry in ranking.entries:
        gaps = [_gap(each.means[entry], evidence.bound(each)) for each in ranking.problems]
        known = [each for each in gaps if each is not None]
        gap = fmean(known) if len(known) == len(gaps) else None
        records = [run.record for each in ranking.problems for run in each.runs[entry]]
        effort = (fmean(record[key] for record in records) for key in ("evaluations", "cpu_time"))
        place = ranking.rank[entry], ranking.firsts[entry], ranking.deviation[entry]
        rows.append([entry, *place, gap, *effort])
    note = (
        f"Over the {many(len(ranking.problems), 'problem')} of {len(evidence.problems)} on which "
        f"each has a feasible run. The deviation is from the best fitness {ranking.reference}, and "
        "the gap is to the lower bound."
    )
    if "anneal" in ranking.entries:
        note += " anneal lets jobs overtake, so it can beat the best first-in-first-out schedule."
    if overall := tested.overall:
        note += f" Friedman's χ² is {overall.statistic:.4f}, p = {probability(overall.p)}."
    header: Header = [
        "algorithm",
        ReportColumn("mean rank", decimals(2)),
        "first on",
        ReportColumn("deviation %", decimals(2)),
        ReportColumn("gap %", decimals(2)),
        ReportColumn("evaluations", decimals(0)),
        ReportColumn("CPU s", decimals(3)),
    ]
    parts: list[ReportTable | Plot] = [ReportTable("ranks", "Ranks", header, rows, note)]
    if len(ranking.problems) > 1:
        note = "A bar joins, by its dots, algorithms that Wilcoxon's tests cannot tell apart."
        parts += [replace(plot, note=note) for plot in critical_difference(styles, tested)]
    return parts


def results(evidence: Evidence) -> ReportTable:
    """Tabulate the papers' five indicators, and the gap that they lack."""
    rows: Rows = []
    for problem in evidence.problems:
        bound = evidence.bound(problem)
        for entry, attempts in problem.attempts.items():
            found = problem.fitness.get(entry, [])
            rows.append([problem.name, entry, f"{len(found)} of {len(attempts)}"])
            if found:
                rows[-1] += [fmean(found), standard_deviation(found), max(found), min(found)]
                rows[-1] += [
                    fmean(values(problem, entry, cpu_time)),
                    bound,
                    _gap(fmean(found), bound),
                ]
    header: Header = [
        "problem",
        "algorithm",
        "feasible",
        ReportColumn("mean", best=LEAST),
        "SD",
        "max",
        ReportColumn("min", best=LEAST),
        ReportColumn("CPU s", decimals(3)),
        "bound",
        ReportColumn("gap %", decimals(2)),
    ]
    note = (
        "Of the feasible runs. No schedule is below the bound, and the gap is the share of the "
        "mean that lies above it, so a weak bound overstates it. The least are bold."
    )
    return by_instance("results", "Fitness", header, rows, note)


def figures(evidence: Evidence, styles: Styles) -> list[Plot]:
    """Draw the convergence and the spread on some problems, evenly spaced among them all."""
    solved = [problem for problem in evidence.problems if problem.runs]
    if not solved:
        return []
    shown = spaced(solved)
    some = f" {len(shown)} of {len(solved)} problems are shown." if len(solved) > PANELS else ""

    def draw() -> Figure:
        return convergence(styles, Curves(shown), shown, "evaluations")

    line = "A line is the median over seeds and its band spans the quartiles."
    if "anneal" in evidence.entries:
        line += " anneal hands its best in only now and then, so its line lags behind its search."
    box = "A box spans the quartiles, with a line at the median and a marker at the mean."
    return [
        Plot("convergence", "Convergence", draw, line + some),
        Plot("boxes", "Fitness over seeds", partial(boxes, styles, shown), box + some),
    ]


def spaced(problems: Sequence[ProblemRuns]) -> list[ProblemRuns]:
    """Pick as many problems as fit one figure, the first and the last among them."""
    if len(problems) <= PANELS:
        return list(problems)
    return [problems[at * (len(problems) - 1) // (PANELS - 1)] for at in range(PANELS)]


def _gap(fitness: float, bound: float | None) -> float | None:
    """Return the percentage of a fitness that a better schedule could at most save."""
    if bound is None:
        return None
    return 0.0 if is_close(fitness, bound) or not fitness else 100 * (1 - bound / fitness)
