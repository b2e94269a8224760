"""The sections that a report has for each comparison, in their order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from hfsbench.analysis.ablation import parameter_sections
from hfsbench.analysis.comparison_tests import TestedComparison
from hfsbench.analysis.curves import Curves, read_logged, target_table
from hfsbench.analysis.document import Part, Plot
from hfsbench.analysis.factors import Factors
from hfsbench.analysis.figures.boxes import box_plots
from hfsbench.analysis.figures.convergence import convergence_plots, logged_plots, target_plot
from hfsbench.analysis.figures.fronts import front_plots
from hfsbench.analysis.figures.ranks import critical_difference
from hfsbench.analysis.figures.style import Styles
from hfsbench.analysis.fronts import Fronts
from hfsbench.analysis.means_section import means_and_anova
from hfsbench.analysis.names import file_stems
from hfsbench.analysis.run_chart import chart
from hfsbench.analysis.run_set import Comparison, ProblemRuns
from hfsbench.analysis.tables import results
from hfsbench.analysis.tables.arpd import arpd_tables, instance_table
from hfsbench.analysis.tables.fronts import indicator_table, reference_table, volume_table
from hfsbench.analysis.tables.ranks import significance_tables
from hfsbench.analysis.words import capital, many
from hfsbench.errors import InputError
from hfsbench.records.retrieval import TrackedRun


@dataclass(frozen=True)
class ReportOptions:
    """The reader's choices.

    Attributes
    ----------
    control
        The entry to test against each of the rest; None tests all pairs.
    target
        How near to the reference a run must come, as a percentage.
    drawn
        How many instances of each cost model get figures of their own; None for all.
    by
        Factors of the instances, such as ``["jobs,tau", "set"]``: a table for each item, and all
        in the ANOVA. By default, those that vary.
    """

    control: str | None = None
    target: float = 1.0
    drawn: int | None = 24
    by: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not 0 <= self.target < float("inf"):
            raise InputError(f"The target is a percentage of 0 or more, not {self.target}.")


def sections_of(
    tested: TestedComparison,
    styles: Styles,
    options: ReportOptions,
    warnings: list[str],
    answer: list[str],
) -> Iterator[tuple[str, Sequence[Part]]]:
    """Yield each heading with its parts. What the reader must know is added to the two lists."""
    comparison, ranking = tested.comparison, tested.ranking
    solved = comparison.solved
    if not solved:
        yield "Results", [results.results(comparison)]
        return
    drawn = solved[: options.drawn]
    curves, fronts = Curves(solved), [Fronts(problem) for problem in solved]
    if unread := max(curves.unread, sum(own.unread for own in fronts)):
        warnings.append(
            f"The trace or the front of {many(unread, 'run')} cannot be read. Curves and targets "
            "know only where those ended, and the hypervolume leaves them out."
        )
    limit: list[Part] = []
    if len(drawn) < len(solved):
        limit.append(
            f"Figures of single instances show the first {len(drawn)} of {len(solved)}; --draw all "
            "draws every one. Tables, tests and the other figures cover them all."
        )
    factors = Factors(solved, options.by)
    yield capital(comparison.response.mean_name), list(arpd_tables(comparison, ranking, factors))
    if ranking.entries:
        yield from parameter_sections(comparison, answer)
        means = means_and_anova(comparison.response, ranking, factors, styles)
        yield "Means plots and ANOVA", list(means)
        ranks, *tests = significance_tables(tested)
        yield "Ranks and significance", [ranks, *critical_difference(styles, tested), *tests]
    # The figures of runs have nothing to show of a reported entry.
    ranking = replace(ranking, entries=[e for e in ranking.entries if e in comparison.entries])
    pareto = "Pareto fronts", _fronts(comparison, styles, fronts, drawn)
    spread = "Spread", list(box_plots(styles, comparison, ranking, drawn))
    if comparison.indicator:  # the answer rests on these, so they come before the fitness
        yield from (pareto, spread)
    tables = [
        results.results(comparison),
        results.means(comparison),
        results.deviations(comparison, ranking),
        results.terms(comparison),
        results.metrics(comparison),
        instance_table(comparison, factors),
    ]
    yield "Results", tables
    if not ranking.entries:
        return
    yield "Convergence", [*limit, *convergence_plots(styles, curves, ranking, drawn)]
    logged, unread = read_logged(drawn)
    if unread:
        warnings.append(f"The logged curves of {many(unread, 'run')} cannot be read.")
    if logged:
        yield "Logged curves", [*limit, *logged_plots(styles, logged)]
    if not comparison.indicator:
        yield spread
    shares = target_plot(styles, curves, ranking, options.target)
    yield "Time to target", [shares, target_table(curves, ranking, options.target)]
    if not comparison.indicator:
        yield pareto
    if charts := list(_charts(styles, drawn)):
        yield "Best schedules", [*limit, *charts]


def _fronts(
    comparison: Comparison, styles: Styles, fronts: list[Fronts], drawn: list[ProblemRuns]
) -> list[Part]:
    plots = front_plots(styles, [own for own in fronts if own.problem in drawn and own.by_entry])
    first = [indicator_table(comparison)] if comparison.indicator else []
    last = reference_table(comparison) if comparison.indicator else volume_table(fronts)
    return [*first, *plots, last] if last.rows else [*first, *plots]


def _charts(styles: Styles, drawn: list[ProblemRuns]) -> Iterator[Plot]:
    for stem, problem in file_stems(drawn, lambda problem: problem.name):
        if not isinstance(best := problem.best, TrackedRun):
            entry = next(e for e, runs in problem.runs.items() if any(run is best for run in runs))
            note = f"Found by {entry} with seed {best.record['seed']}."
            draw = partial(chart, best, styles.printed)
            yield Plot(f"gantt_{stem}", f"The best schedule of {problem.name}", draw, note)
