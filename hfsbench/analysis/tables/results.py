"""The tables that describe the runs."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from statistics import fmean
from typing import Any

from hfsbench.analysis.averages import standard_deviation
from hfsbench.analysis.caveats import budget_of
from hfsbench.analysis.document import (
    LEAST,
    Cell,
    Header,
    ReportColumn,
    ReportTable,
    Rows,
    bold_best,
    by_instance,
)
from hfsbench.analysis.ranking import Ranking
from hfsbench.analysis.run_set import Comparison, ProblemRuns, RunSet
from hfsbench.analysis.words import decimals, digits, series, significant
from hfsbench.costs.metrics import METRICS
from hfsbench.records.folder import StoredRun
from hfsbench.records.record import Record, objective_names

_BARE = ("terms", "metrics", "indicators")  # whose keys are columns of runs.csv as they stand


def results(comparison: Comparison) -> ReportTable:
    """Tabulate the fitness and the effort of each entry on each instance."""
    rows: Rows = []
    for problem in comparison.problems:
        rows += _by_entry([problem], _fitness_and_effort, otherwise=[0])
        for entry, own in problem.reported.items():
            spread = [own.mean, standard_deviation(own.runs), own.best, own.worst]
            rows.append([problem.name, entry, len(own.runs) or None, *spread])
    header: Header = [
        "instance",
        "algorithm",
        "runs",
        ReportColumn("mean", best=LEAST),
        ReportColumn("SD", significant(3)),
        ReportColumn("best", best=LEAST),
        ReportColumn("worst", best=LEAST),
        ReportColumn("CPU s", significant(3)),
        ReportColumn("evaluations", decimals(0)),
        ReportColumn("evaluations per s", decimals(0)),
    ]
    note = (
        "The least mean, best and worst on each instance are bold. SD is the sample's; CPU time "
        "and evaluations are means over the runs."
    )
    return by_instance("results", "Fitness by instance and algorithm", header, rows, note)


def means(comparison: Comparison) -> ReportTable:
    """Tabulate the mean fitness, with a column for each entry."""
    entries = comparison.all_entries
    header: Header = ["instance", *(ReportColumn(entry, digits) for entry in entries)]
    rows = [[each.name, *bold_best(map(each.means.get, entries))] for each in comparison.problems]
    return ReportTable("means", "Mean fitness", header, rows, "The least in each row is bold.")


def deviations(comparison: Comparison, ranking: Ranking) -> ReportTable:
    """Tabulate the mean relative deviation from each instance's reference."""
    entries = comparison.all_entries
    rows: Rows = []
    for problem in comparison.solved:
        own = {entry: problem.deviation(mean) for entry, mean in problem.means.items()}
        reference = float(problem.reference), _origin(problem)
        rows.append([problem.name, *reference, *bold_best(map(own.get, entries))])
    if len(ranking.problems) > 1:
        overall = bold_best(map(ranking.deviation.get, entries))
        rows.append([f"mean of {len(ranking.problems)}", None, None, *overall])
    header: Header = [
        "instance",
        "reference",
        "best",
        *(ReportColumn(e, decimals(2)) for e in entries),
    ]
    note = (
        "100 × (mean − reference) ÷ reference, where the reference is the best known fitness, "
        "or else the best found in this report."
    )
    return ReportTable("deviations", "Relative percentage deviation (RPD)", header, rows, note)


def terms(comparison: Comparison) -> ReportTable:
    """Tabulate the mean of each measure and cost term."""
    records = (record for problem in comparison.solved for record in problem.records)
    names = dict.fromkeys(name for record in records for name in record["terms"])
    header: Header = [
        "instance",
        "algorithm",
        *(ReportColumn(n, significant(5), LEAST) for n in names),
    ]
    rows = _by_entry(comparison.problems, partial(_means_of, "terms", names))
    note = "Means over the runs, with times in each instance's own unit. The least are bold."
    return by_instance("terms", "Measures and cost terms", header, rows, note)


def metrics(comparison: Comparison) -> ReportTable:
    """Tabulate the means of M1 to M4, and the lowest values that they are measured against."""

    def row(records: list[Record]) -> list[Cell]:
        return [*_means_of("metrics", METRICS, records), *records[0]["reference"]["lowest"][:2]]

    names = objective_names(comparison.solved[0].best.record)[:2]  # M1 to M4 use the first two
    header: Header = [
        "instance",
        "algorithm",
        ReportColumn("M1", decimals(4), LEAST),
        ReportColumn("M2", best=LEAST),
        ReportColumn("M3", decimals(2)),
        ReportColumn("M4", decimals(4), LEAST),
        *(f"lowest {name}" for name in names),
    ]
    note = (
        "Means over the runs, against the lowest values that any run in this report saw on "
        "the instance. Low is good, but M3 is an angle that should lie between 35 and 55."
    )
    return by_instance("metrics", "M1 to M4", header, _by_entry(comparison.problems, row), note)


def settings(entries: Mapping[str, list[StoredRun]], short_names: Mapping[str, str]) -> ReportTable:
    """Tabulate what each entry is. ``short_names`` has those that figures cut short."""
    plugins = {entry: runs[0].record["algorithm"] for entry, runs in entries.items()}
    names_show_plugins = all(f" {plugin} " in f" {entry} " for entry, plugin in plugins.items())
    rows = []
    for entry, runs in entries.items():
        records = [run.record for run in runs]
        row: dict[str, Cell] = {"algorithm": entry}
        if short_names:
            row["in figures"] = short_names.get(entry, entry)
        if not names_show_plugins:
            row["plugin"] = plugins[entry]
        parameters = " ".join(f"{k}={_typed(v)}" for k, v in records[0]["parameters"].items())
        row |= {
            "runs": len(runs),
            "budget": _distinct(map(budget_of, records)),
            "encoding": _distinct(record["encoding"] for record in records),
            "tuned by": _distinct((record.get("tuning") or {}).get("tuner") for record in records),
            "parameters": parameters or None,
        }
        rows.append(row)
    return ReportTable.from_dicts("algorithms", "Algorithms and their settings", rows)


def every_run(run_set: RunSet) -> ReportTable:
    """Tabulate each run under the names of ``result.json``.

    Terms, metrics and indicators have their own names, and other nested values dotted ones. An
    infeasible run's penalty has a column of its own, so that nobody averages it in.
    """
    rows = []
    problems = {id(record): problem for problem in run_set.solved for record in problem.records}
    for entry, run in run_set.runs:
        record = run.record
        row = {key: record[key] for key in ("algorithm", "instance", "cost", "seed")}
        row |= {"entry": entry, "status": record["status"], "fitness": None}
        for key, value in record.items():
            if not isinstance(value, dict):
                row[key] = value
            elif key not in ("config", "tuning", "checksums"):
                for name, each in value.items():
                    is_bare = key in _BARE and name not in record and name not in row
                    row[name if is_bare else f"{key}.{name}"] = each
        row |= {"tuning": record.get("tuning"), "folder": str(run.folder)}
        if problem := problems.get(id(record)):
            row.setdefault("rpd", problem.deviation(record["fitness"]))
        if not record["feasible"]:
            row |= {"fitness": None, "penalised_fitness": record["fitness"]}
        rows.append({key: _typed(v) if isinstance(v, list | dict) else v for key, v in row.items()})
    return ReportTable.from_dicts("runs", "Runs", rows)


def _by_entry(
    problems: Iterable[ProblemRuns],
    describe: Callable[[list[Record]], list[Cell]],
    otherwise: Sequence[Cell] = (),
) -> Rows:
    """Make a row for each entry on each problem, from the runs that count if it has any."""
    rows: Rows = []
    for problem in problems:
        for entry in problem.attempts:
            records = [run.record for run in problem.runs.get(entry, ())]
            rows.append([problem.name, entry, *(describe(records) if records else otherwise)])
    return rows


def _fitness_and_effort(records: list[Record]) -> list[Cell]:
    values = [float(record["fitness"]) for record in records]
    time, spent = (fmean(r[key] for r in records) for key in ("cpu_time", "evaluations"))
    spread = [fmean(values), standard_deviation(values), min(values), max(values)]
    return [len(values), *spread, time, spent, spent / time if time else None]


def _origin(problem: ProblemRuns) -> str:
    if problem.own_reference is not None:
        return "given"
    return "found" if problem.best_known is None else "known"


def _means_of(group: str, names: Iterable[str], records: list[Record]) -> list[Cell]:
    columns = ([record[group].get(name) for record in records] for name in names)
    return [fmean(c) if all(isinstance(v, int | float) for v in c) else None for c in columns]


def _distinct(texts: Iterable[str | None]) -> str | None:
    return series(dict.fromkeys(filter(None, texts)), 3) or None


def _typed(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
