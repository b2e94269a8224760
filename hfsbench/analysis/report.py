"""Putting a report together from a set of runs."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from hfsbench.analysis.added.applying import File, add_files
from hfsbench.analysis.caveats import caveats
from hfsbench.analysis.comparison_tests import find_control, run_tests
from hfsbench.analysis.conclusion import conclusion
from hfsbench.analysis.document import Document, Part, ReportTable, Section
from hfsbench.analysis.figures.style import Styles
from hfsbench.analysis.names import file_stems
from hfsbench.analysis.print_names import Printer, print_names
from hfsbench.analysis.run_set import RunSet
from hfsbench.analysis.sections import ReportOptions, sections_of
from hfsbench.analysis.sources import load_runs
from hfsbench.analysis.tables.results import every_run, settings
from hfsbench.analysis.words import many
from hfsbench.records.reference_fronts import as_json
from hfsbench.records.store import Tracking

if TYPE_CHECKING:
    from pandas import DataFrame

_TITLE = "Comparison of algorithms"
_MOST_NOTES = 12


def report_tables(
    *folders: str | os.PathLike[str],
    mlflow: str | None = None,
    uri: str | None = None,
    experiment: str = Tracking.experiment,
    control: str | None = None,
    target: float = ReportOptions.target,
    indicator: str | None = None,
    reference: File | None = None,
    add: File | Sequence[File] = (),
    best_known: File | None = None,
    factors: File | None = None,
    by: str | Sequence[str] = (),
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
    indicator
        What ranks runs with ``objectives=``; by default the sweep's own, or the hypervolume.
    reference
        Another report's ``reference_fronts.json``, to measure their fronts against.
    add
        A table of results from a paper, or several, to set beside the runs.
    best_known
        A table of your own reference values.
    factors
        A table of the instances, with a column for each factor of your own.
    by
        Factors of the instances, such as ``"jobs,tau"`` or ``["jobs", "tau"]``. Each item gets a
        table of ARPD, and all enter the ANOVA. By default, those that vary.

    Returns
    -------
    dict
        By the stems of the report's files, with ``runs``, and ``caveats`` for its warnings.
    """
    options = ReportOptions(control, target, drawn=0, by=[by] if isinstance(by, str) else by)
    tracking = Tracking(uri=uri, experiment=experiment)
    run_set = load_runs(folders, mlflow, tracking, indicator, reference)
    add_files(run_set, [add] if isinstance(add, str | os.PathLike) else add, best_known, factors)
    document = compose(run_set, options)
    warnings = ReportTable("caveats", "Caveats", ["caveat"], [[each] for each in document.caveats])
    return {table.name: table.frame() for table in (document.runs, *document.tables, warnings)}


def compose(run_set: RunSet, options: ReportOptions) -> Document:
    """Compute a report."""
    names = print_names(run_set)
    printed = Printer(names).text
    styles = Styles([*run_set.entries, *run_set.reported], printed)
    control = find_control(run_set, options.control, printed)
    all_tested = [run_tests(comparison, control) for comparison in run_set.comparisons]
    warnings, answers, sections = caveats(run_set, all_tested), {}, []
    cut = {entry: short for entry, short in styles.names.items() if short != printed(entry)}
    if cut:
        keys = [f"{short} is {entry}." for entry, short in cut.items()]
        sections.append(Section("Names in the figures", keys))
    for stem, tested in file_stems(all_tested, lambda tested: tested.comparison.cost):
        cost, prefix = tested.comparison.cost, f"{stem}_" if len(all_tested) > 1 else ""
        answers[cost] = conclusion(tested)
        if control and not tested.control:
            warnings.append(
                f"The control is not ranked under cost={cost}, so all pairs are tested."
            )
        for heading, parts in sections_of(tested, styles, options, warnings, answers[cost]):
            named = [_qualified(_marked(part, run_set.reported), prefix, cost) for part in parts]
            if named:
                sections.append(Section(f"{heading}: {cost}" if prefix else heading, named))
    sections.append(Section("Settings", [settings(run_set.entries, cut), *_notes(run_set)]))
    if run_set.left_out:
        header = ["file", "place", "text", "why"]
        table = ReportTable(
            "left_out", "What is left out of the added files", header, run_set.left_out
        )
        sections.append(Section("Left out", [table]))
    fronts = as_json(run_set.reference_fronts) if run_set.reference_fronts else ""
    scope, runs = _scope(run_set), every_run(run_set)
    return Document(_TITLE, scope, answers, warnings, sections, runs, fronts, names)


def _scope(run_set: RunSet) -> str:
    instances = len({run.record["fingerprint"] for _, run in run_set.runs})
    scope = (
        f"{many(len(run_set.runs), 'run')} of {many(len(run_set.entries), 'algorithm')} on "
        f"{many(instances, 'instance')}. Less fitness is better."
    )
    if indicator := run_set.indicator:
        better = "more" if indicator.more_is_better else "less"
        scope += f" Fronts are ranked by {indicator.title}, of which {better} is better."
    return scope


def _notes(run_set: RunSet) -> list[str]:
    notes = list(dict.fromkeys(n for _, run in run_set.runs for n in run.record.get("notes", ())))
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"{len(notes) - _MOST_NOTES} more notes are in runs.csv."]
    return notes


def _qualified(part: Part, prefix: str, cost: str) -> Part:
    if isinstance(part, str):
        return part
    return replace(part, name=prefix + part.name, title=f"{part.title} ({cost})")


def _marked(part: Part, reported: list[str]) -> Part:
    """Say under each table with a reported entry what that means, since it is copied by itself."""
    if not reported or not isinstance(part, ReportTable):
        return part
    headings = (column.group or column.title for column in part.columns)
    if {*headings, *(cell for row in part.rows for cell in row[:3])}.isdisjoint(reported):
        return part
    return replace(part, note=f"{part.note} Reported results are unchecked.".strip())
