"""Putting a report together from a set of runs."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from hfsbench.analysis import plots, tables
from hfsbench.analysis.caveats import caveats
from hfsbench.analysis.comparison_tests import TestedComparison, find_control, run_tests
from hfsbench.analysis.conclusion import conclusion
from hfsbench.analysis.curves import EFFORTS, Curves, target_table
from hfsbench.analysis.document import Document, Plot, Section, Table
from hfsbench.analysis.fronts import Fronts, volume_table
from hfsbench.analysis.rank_diagram import rank_diagram
from hfsbench.analysis.run_chart import chart
from hfsbench.analysis.run_set import ProblemRuns, RunSet, make_run_set
from hfsbench.analysis.significance_tables import significance_tables
from hfsbench.analysis.sources import select
from hfsbench.analysis.style import Styles
from hfsbench.analysis.words import many
from hfsbench.errors import InputError
from hfsbench.records.retrieval import TrackedRun
from hfsbench.records.store import Tracking

if TYPE_CHECKING:
    from pandas import DataFrame

Part = str | Table | Plot
_MOST_NOTES = 12
_PANELS = 6  # to a figure
_SPREAD = (
    "A line is the median over seeds and its band spans the quartiles. A run that has ended "
    "keeps its last value."
)
_BOXES = (
    "A box spans the quartiles, with a line at the median and a marker at the mean. Whiskers "
    "reach up to 1.5 boxes further."
)


@dataclass(frozen=True)
class Options:
    """The reader's choices.

    Attributes
    ----------
    control
        The entry to test against each of the rest; None tests all pairs.
    target
        How near to the reference a run must come, as a percentage.
    drawn
        How many instances of each cost model get figures of their own; None for all.
    """

    control: str | None = None
    target: float = 1.0
    drawn: int | None = 24

    def __post_init__(self) -> None:
        if not 0 <= self.target < float("inf"):
            raise InputError(f"The target is a percentage of 0 or more, not {self.target}.")


def report_tables(
    *folders: str | os.PathLike[str],
    mlflow: str | None = None,
    uri: str | None = None,
    experiment: str = Tracking.experiment,
    control: str | None = None,
    target: float = Options.target,
) -> dict[str, "DataFrame"]:
    """Return the tables of ``hfsbench report`` as data frames, unrounded. Nothing is written.

    Parameters
    ----------
    folders
        Of sweeps or runs. With none, and no ``mlflow``, the latest sweep.
    mlflow
        Take runs from MLflow: those that match this filter, or all for ``""``.
    uri, experiment
        Where in MLflow; by default where runs are logged.
    control
        The algorithm to test against each of the rest, instead of all pairs.
    target
        For the table ``targets``: how near to the reference a run must come, as a percentage.

    Returns
    -------
    dict
        By the stems of the report's files, with ``runs``, and ``caveats`` for its warnings.
    """
    options = Options(control, target, drawn=0)
    selection = select(folders, mlflow, Tracking(uri=uri, experiment=experiment))
    document = compose(make_run_set(selection.runs, selection.notes), options)
    parts = [document.runs, *(part for section in document.sections for part in section.parts)]
    parts.append(Table("caveats", "Caveats", ["caveat"], [[each] for each in document.caveats]))
    return {part.name: part.frame() for part in parts if isinstance(part, Table)}


def compose(
    run_set: RunSet,
    options: Options | None = None,
    extra: Sequence[Section] = (),
    title: str = "Comparison of algorithms",
) -> Document:
    """Compute a report. Extra sections follow the answer and the caveats."""
    options = options or Options()
    control = find_control(run_set, options.control)
    all_tested = [run_tests(comparison, control) for comparison in run_set.comparisons]
    warnings, styles, sections = caveats(run_set, all_tested), Styles(run_set.entries), list(extra)
    for tested, prefix in zip(all_tested, _prefixes(run_set), strict=True):
        cost = tested.comparison.cost
        if control and not tested.control:
            warnings.append(
                f"The control is not ranked under cost={cost}, so all pairs are tested."
            )
        for heading, parts in _sections(tested, styles, options, warnings):
            named = [_qualified(part, prefix, cost) for part in parts]
            if named:
                sections.append(Section(f"{heading}: {cost}" if prefix else heading, named))
    notes = dict.fromkeys(note for _, run in run_set.runs for note in run.record.get("notes", ()))
    shown = list(notes)[:_MOST_NOTES]
    if len(notes) > _MOST_NOTES:
        shown.append(f"{len(notes) - _MOST_NOTES} more notes are in runs.csv.")
    sections.append(Section("Settings", [tables.settings(run_set, styles.names), *shown]))
    if keys := [f"{short} is {entry}" for entry, short in styles.names.items() if short != entry]:
        sections.insert(len(extra), Section("Names in the figures", [f"{key}." for key in keys]))
    instances = len({run.record["fingerprint"] for _, run in run_set.runs})
    scope = (
        f"{many(len(run_set.runs), 'run')} of {many(len(run_set.entries), 'algorithm')} on "
        f"{many(instances, 'instance')}. Less fitness is better."
    )
    answers = {tested.comparison.cost: conclusion(tested) for tested in all_tested}
    return Document(title, scope, answers, warnings, sections, tables.every_run(run_set))


def _sections(
    tested: TestedComparison, styles: Styles, options: Options, warnings: list[str]
) -> Iterator[tuple[str, list[Part]]]:
    comparison, ranking = tested.comparison, tested.ranking
    solved = comparison.solved
    if not solved:
        yield "Results", [tables.results(comparison)]
        return
    drawn = solved[: options.drawn]
    curves, fronts = Curves(solved), {problem: Fronts(problem) for problem in solved}
    if unread := max(curves.unread, sum(own.unread for own in fronts.values())):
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
    yield "Ranks and significance", _significance(tested, styles)
    yield "Results", [
        tables.results(comparison), tables.means(comparison),
        tables.deviations(comparison, ranking), tables.terms(comparison),
        tables.metrics(comparison),
    ]  # fmt: skip
    yield "Convergence", [*limit, *_convergence(tested, styles, curves, drawn)]
    spread: list[Part] = []
    if len(ranking.problems) > 1:
        draw = partial(plots.pooled_boxes, styles, ranking)
        spread.append(Plot("boxes", "Deviations of all runs", draw, _BOXES))
    for suffix, page in _pages(drawn):
        spread.append(
            Plot(f"boxes{suffix}", "Fitness over seeds", partial(plots.boxes, styles, page), _BOXES)
        )
    yield "Spread", spread
    draw = partial(plots.targets, styles, curves, ranking, options.target)
    note = "The reference is the best known fitness, or else the best found in this report."
    yield "Time to target", [
        Plot("targets", "Share of runs that reach the target", draw, note),
        target_table(curves, ranking, options.target),
    ]  # fmt: skip
    yield "Pareto fronts", _fronts(styles, fronts, drawn)
    charts = list(_charts(drawn))
    yield "Best schedules", [*limit, *charts] if charts else []


def _significance(tested: TestedComparison, styles: Styles) -> list[Part]:
    parts: list[Part] = [*significance_tables(tested)]
    if tested.pairwise_tests:
        tests = "Wilcoxon" if tested.over_instances else "Mann–Whitney"
        whom = "from the control" if tested.control else "apart"
        note = (
            f"A bar joins, by its dots, algorithms that the Holm-corrected {tests} tests cannot "
            f"tell {whom}."
        )
        draw = partial(rank_diagram, styles, tested)
        parts.insert(1, Plot("critical_difference", "Critical-difference diagram", draw, note))
    return parts


def _convergence(
    tested: TestedComparison, styles: Styles, curves: Curves, drawn: list[ProblemRuns]
) -> Iterator[Plot]:
    if len(tested.ranking.problems) > 1:
        draw = partial(plots.mean_convergence, styles, curves, tested.ranking)
        yield Plot("convergence", "Convergence, averaged over the instances", draw, _SPREAD)
    for effort, words in EFFORTS.items():
        for suffix, page in _pages(drawn):
            draw = partial(plots.convergence, styles, curves, page, effort)
            yield Plot(f"convergence_{effort}{suffix}", f"Convergence by {words}", draw, _SPREAD)


def _fronts(
    styles: Styles, fronts: dict[ProblemRuns, Fronts], drawn: list[ProblemRuns]
) -> list[Part]:
    note = (
        "Each algorithm's non-dominated points over all its seeds. HV is the largest mean "
        "hypervolume."
    )
    parts: list[Part] = [
        Plot(
            f"fronts{suffix}",
            "Pareto fronts",
            partial(plots.pareto, styles, {p: fronts[p] for p in page}),
            note,
        )
        for suffix, page in _pages([problem for problem in drawn if fronts[problem].merged])
    ]
    table = volume_table(fronts)
    return [*parts, table] if table.rows else []


def _charts(drawn: list[ProblemRuns]) -> Iterator[Plot]:
    for stem, problem in zip(_stems([each.name for each in drawn]), drawn, strict=True):
        if not isinstance(best := problem.best, TrackedRun):
            entry = next(e for e, runs in problem.runs.items() if any(run is best for run in runs))
            note = f"Found by {entry} with seed {best.record['seed']}."
            yield Plot(
                f"gantt_{stem}", f"The best schedule of {problem.name}", partial(chart, best), note
            )


def _pages(problems: list[ProblemRuns]) -> Iterator[tuple[str, list[ProblemRuns]]]:
    for first in range(0, len(problems), _PANELS):
        yield f"_{first // _PANELS + 1}", problems[first : first + _PANELS]


def _prefixes(run_set: RunSet) -> list[str]:
    costs = [comparison.cost for comparison in run_set.comparisons]
    return [f"{stem}_" for stem in _stems(costs)] if len(costs) > 1 else [""]


def _stems(names: list[str]) -> list[str]:
    """Turn names into parts of file names that are distinct on any file system."""
    stems = [re.sub(r"[^a-z0-9_]+", "-", name.lower()).strip("-")[:60] for name in names]
    uses = Counter(stems)
    return [
        stem if stem and uses[stem] == 1 else f"{stem}--{at}" for at, stem in enumerate(stems, 1)
    ]


def _qualified(part: Part, prefix: str, cost: str) -> Part:
    if isinstance(part, str):
        return part
    return replace(part, name=prefix + part.name, title=f"{part.title}, cost={cost}")
