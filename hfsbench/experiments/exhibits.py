"""The tables and plots that every experiment has for each of its comparisons."""

from collections.abc import Callable, Sequence
from functools import partial
from statistics import fmean, stdev

from matplotlib.figure import Figure

from hfsbench.analysis import plots
from hfsbench.analysis.comparison_tests import run_tests
from hfsbench.analysis.curves import Curves
from hfsbench.analysis.document import Plot, Table
from hfsbench.analysis.rank_diagram import rank_diagram
from hfsbench.analysis.run_set import Comparison, ProblemRuns
from hfsbench.analysis.style import Styles
from hfsbench.analysis.tables import WHOLE, Rows, least_by_instance
from hfsbench.analysis.words import many, probability
from hfsbench.costs.weights import is_close
from hfsbench.experiments.evidence import Evidence, cpu_time, values

Formats = dict[int, Callable[[float], str]]
_PANELS = 6


def two_places(value: float) -> str:
    """Write a percentage or a mean rank."""
    return f"{value:.2f}"


def gap(fitness: float, bound: float | None) -> float | None:
    """Return the percentage of a fitness that a better schedule could at most save."""
    if bound is None:
        return None
    return 0.0 if is_close(fitness, bound) or not fitness else 100 * (1 - bound / fitness)


def standings(evidence: Evidence, styles: Styles) -> list[Table | Plot]:
    """Rank all the entries over the problems, with their mean gap and effort."""
    tested = run_tests(Comparison("", evidence.entries, evidence.problems))
    ranking, rows = tested.ranking, Rows()
    for entry in ranking.entries:
        gaps = [gap(each.means[entry], evidence.bound(each)) for each in ranking.problems]
        known = [each for each in gaps if each is not None]
        records = [run.record for each in ranking.problems for run in each.runs[entry]]
        rows.append([
            entry, ranking.rank[entry], ranking.firsts[entry], ranking.deviation[entry],
            fmean(known) if len(known) == len(gaps) else None,
            fmean(r["evaluations"] for r in records), fmean(r["cpu_time"] for r in records),
        ])  # fmt: skip
    note = (
        f"Over the {many(len(ranking.problems), 'problem')} of {len(evidence.problems)} on which "
        "each has a feasible run. The deviation is from the best fitness found, and the gap is to "
        "the lower bound."
    )
    if "anneal" in ranking.entries:
        note += " anneal lets jobs overtake, so it can beat the best first-in-first-out schedule."
    if overall := tested.overall:
        note += f" Friedman's χ² is {overall.statistic:.4f}, p = {probability(overall.p)}."
    header = ["algorithm", "mean rank", "first on", "deviation %", "gap %", "evaluations", "CPU s"]
    formats: Formats = {**dict.fromkeys([1, 3, 4], two_places), 5: WHOLE, 6: "{:.3f}".format}
    parts: list[Table | Plot] = [Table("ranks", "Ranks", header, rows, note, formats=formats)]
    if tested.pairwise_tests and len(ranking.problems) > 1:
        note = "A bar joins, by its dots, algorithms that Wilcoxon's tests cannot tell apart."
        draw = partial(rank_diagram, styles, tested)
        parts.append(Plot("critical_difference", "Critical-difference diagram", draw, note))
    return parts


def results(evidence: Evidence) -> Table:
    """Tabulate the papers' five indicators, and the gap that they lack."""
    rows: Rows = []
    for problem in evidence.problems:
        bound = evidence.bound(problem)
        for entry, attempts in problem.attempts.items():
            found = problem.fitness.get(entry, [])
            row = [problem.name, entry, f"{len(found)} of {len(attempts)}"]
            figures: Sequence[float | None] = [None] * 7
            if found:
                figures = [
                    fmean(found), stdev(found) if len(found) > 1 else None, max(found), min(found),
                    fmean(values(problem, entry, cpu_time)), bound, gap(fmean(found), bound),
                ]  # fmt: skip
            rows.append([*row, *figures])
    header = ["problem", "algorithm", "feasible", "mean", "SD", "max", "min", "CPU s", "bound"]
    return Table(
        "results", "Fitness", [*header, "gap %"], rows,
        "Of the feasible runs. No schedule is below the bound, and the gap is the share of the "
        "mean that lies above it, so a weak bound overstates it. The least are bold.",
        keys=2, best=least_by_instance(rows, [3, 6]), formats={7: "{:.3f}".format, 9: two_places},
    )  # fmt: skip


def figures(evidence: Evidence, styles: Styles) -> list[Plot]:
    """Draw the convergence and the spread on some problems, evenly spaced among them all."""
    solved = [problem for problem in evidence.problems if problem.runs]
    if not solved:
        return []
    shown = spaced(solved)
    some = f" {len(shown)} of {len(solved)} problems are shown." if len(solved) > _PANELS else ""

    def convergence() -> Figure:
        return plots.convergence(styles, Curves(shown), shown, "evaluations")

    line = "A line is the median over seeds and its band spans the quartiles."
    if "anneal" in evidence.entries:
        line += " anneal hands its best in only now and then, so its line lags behind its search."
    box = "A box spans the quartiles, with a line at the median and a marker at the mean."
    return [
        Plot("convergence", "Convergence", convergence, line + some),
        Plot("boxes", "Fitness over seeds", partial(plots.boxes, styles, shown), box + some),
    ]


def spaced(problems: Sequence[ProblemRuns]) -> list[ProblemRuns]:
    """Pick as many problems as fit one figure, the first and the last among them."""
    if len(problems) <= _PANELS:
        return list(problems)
    return [problems[at * (len(problems) - 1) // (_PANELS - 1)] for at in range(_PANELS)]
