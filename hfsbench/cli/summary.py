"""What is printed when a run or a sweep ends."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, stdev

from hfsbench.analysis.print_names import Printer, print_names
from hfsbench.analysis.ranking_table import ranking_table
from hfsbench.analysis.run_set import Comparison, RunSet, make_run_set
from hfsbench.analysis.tables.fronts import indicator_table
from hfsbench.analysis.words import many
from hfsbench.cli.links import print_way_to_ui
from hfsbench.cli.terminal import number, say, show_table
from hfsbench.costs.metrics import METRICS
from hfsbench.records.folder import StoredRun
from hfsbench.records.indicators import INDICATORS
from hfsbench.records.labels import algorithm_labels, algorithm_name, problem_labels
from hfsbench.records.record import Record, grouped, has_valid_result, outcome_of
from hfsbench.records.store import Tracking
from hfsbench.shell import command_line

_MOST_IN_FULL = 6  # problems; past this, one table holds them all
_MOST_ROWS = 120  # of that table; past this, the ranking stands for it
_MOST_NOTES = 6
_STATISTICS = ("runs", "mean", "SD", "best", "worst", "CPU s")
_GAP = ("best known", "mean gap %")


def print_summary(runs: Sequence[StoredRun]) -> None:
    """Print the statistics of each algorithm on each problem, the best runs, and the ranking."""
    records = [run.record for run in runs]
    run_set = make_run_set(runs)
    printer = _printer_of_algorithms(run_set)
    entries = zip(map(printer.text, algorithm_labels(records)), runs, strict=True)
    problems = grouped(zip(problem_labels(records), entries, strict=True))
    comparisons = run_set.comparisons
    if len(problems) <= _MOST_IN_FULL:
        for problem, labelled in problems.items():
            _print_problem(problem, labelled, printer)
    else:
        known = any(record.get("best_known") is not None for record in records)
        rows = [
            [problem, algorithm, *_statistics(own), *(_gap(own) if known else ())]
            for problem, labelled in problems.items()
            for algorithm, own in grouped(labelled).items()
        ]
        if len(rows) <= _MOST_ROWS or all(len(each.entries) < 2 for each in comparisons):
            header = ["problem", "algorithm", *_STATISTICS, *(_GAP if known else ())]
            show_table(header, rows, text_columns=2)
            say()
    for comparison in comparisons:
        if comparison.indicator and len(runs) > 1:
            _print_indicators(comparison, printer)
        _print_ranking(comparison, printer)
    _print_caveats(records)


def print_ignored_due_dates(runs: Sequence[StoredRun]) -> None:
    """Say so if the default cost model is the makespan, and an instance has due dates."""
    records = [run.record for run in runs if has_valid_result(run.record)]
    ignoring = [
        each for each in records if each["cost"] == "makespan" and "tardiness" in each["terms"]
    ]
    if not ignoring:
        return
    text = "due dates were read but IGNORED, as the default here is cost=makespan."
    if len(records) == 1 and (late := int(ignoring[0]["terms"].get("late_jobs", 0))):
        text += f" {late} of {ignoring[0]['jobs']} jobs are late."
    say(f"Warning: {text} To mind them, use hfsbench plan FILE, or cost=bi_objective.", "bold")


def print_next_steps(
    runs: Sequence[StoredRun], folder: Path, tracking: Tracking | None, page: str | None = None
) -> None:
    """Print the command for the report and, if MLflow has the runs, the way to their page."""
    if not any(run.record["status"] == "finished" for run in runs):
        return
    if len(runs) > 1:
        say(f"Report: {command_line(['hfsbench', 'report', str(folder)])}")
    if tracking:
        print_way_to_ui(tracking, folder, page)


def _printer_of_algorithms(run_set: RunSet) -> Printer:
    """Name a file's algorithm as the report does. Settings and instances stay as they are typed."""
    algorithms = {run.record["algorithm"] for _, run in run_set.runs}
    return Printer({full: own for full, own in print_names(run_set).items() if full in algorithms})


def _print_indicators(comparison: Comparison, printer: Printer) -> None:
    table = indicator_table(comparison)
    if 0 < len(table.rows) <= _MOST_ROWS:
        say(f"Mean indicators of the fronts, cost={comparison.cost}", "bold")
        rows = []
        for instance, entry, _, *means, _ in table.rows:
            figures = ("-" if mean is None else f"{mean:z.4f}" for mean in means)
            rows.append([str(instance), printer.text(str(entry)), *figures])
        show_table(["instance", "algorithm", *INDICATORS], rows, text_columns=2)
        say()


def _print_ranking(comparison: Comparison, printer: Printer) -> None:
    if table := ranking_table(comparison):
        say(table.title, "bold")
        show_table(
            table.header, [list(map(printer.text, row)) for row in table.rows], text_columns=2
        )
        for remark in table.remarks:
            say(printer.text(remark))
        say()


def _print_problem(problem: str, labelled: list[tuple[str, StoredRun]], printer: Printer) -> None:
    by_algorithm, runs = grouped(labelled), [run for _, run in labelled]
    first = runs[0].record
    size = f"{first['jobs']} jobs, {many(first['stages'], 'stage')}, times in {first['time_unit']}s"
    say(f"{problem}: {size}", "bold")
    if len(runs) > 1:
        rows = [[algorithm, *_statistics(own)] for algorithm, own in by_algorithm.items()]
        show_table(["algorithm", *_STATISTICS], rows)
    found = [run for run in runs if run.record["fitness"] is not None]
    if found:
        best = min(found, key=lambda run: (not run.record["feasible"], run.record["fitness"]))
        _print_best(best, printer.text(algorithm_name(best.record)))
    say()


def _print_best(run: StoredRun, algorithm: str) -> None:
    record = run.record
    effort = f"{record['evaluations']:,} evaluations in {record['cpu_time']:.3g} s of CPU"
    origin = f"{algorithm}, seed {record['seed']}; {effort}"
    if record["feasible"]:
        say(f"Best fitness: {number(record['fitness'], 10)} ({origin})", "bold")
    else:
        say(
            f"INFEASIBLE: no schedule keeps to the makespan cap. The nearest ({origin}):",
            "bold red",
        )
    say("  " + ", ".join(f"{name} {number(value)}" for name, value in record["terms"].items()))
    if record["feasible"]:
        say("  " + ", ".join(f"{name} {number(record['metrics'][name], 6)}" for name in METRICS))
    if record.get("best_known") is not None:
        line = f"  best known {number(record['best_known'])}"
        if record["gap_to_best_known"] is not None:
            line += f", gap to it {record['gap_to_best_known']:+.2f}%"
        say(line)
    _print_bound(record)
    say(f"  saved in {run.folder / 'schedule.csv'}")
    if record.get("seeks_front") and record["feasible"]:
        _print_front(run)


def _print_front(run: StoredRun) -> None:
    """Show the ends of a run's front, and the way to any of its points."""
    front, names = run.front(), run.record["objective_names"]
    say(f"Front of this run: {many(len(front), 'non-dominated schedule')}", "bold")
    rows = []
    for name, values in zip(names, zip(*front, strict=True), strict=True):
        at = values.index(min(values))
        rows.append([name, str(at + 1), *map(number, front[at])])
    show_table(["lowest", "point", *names], rows)
    say(f"  saved in {run.folder / 'front.csv'}, a point in each row")
    command = ["hfsbench", "gantt", str(run.folder), "--point", "1", "--out", "point.png"]
    say(f"  for a point's chart, or its .xlsx or .csv: {command_line(command)}")


def _print_bound(record: Record) -> None:
    facts = []
    if record.get("lower_bound") is not None:
        facts.append(f"lower_bound {number(record['lower_bound'])}")
    gap = record.get("gap") if record["feasible"] else None
    if gap == 0:
        facts.append("gap 0%: the schedule is proven optimal")
    elif gap is not None:
        facts.append(f"gap {number(gap, 3)}%")
    parts = [", ".join(facts)] if facts else []
    if record.get("solver_status"):
        parts.append(f"solver_status {record['solver_status']}")
    if parts:
        say("  " + "; ".join(parts))


def _statistics(runs: Sequence[StoredRun]) -> list[str]:
    records = [run.record for run in runs if has_valid_result(run.record)]
    used = f"{len(records)} of {len(runs)}" if len(records) < len(runs) else str(len(runs))
    if not records:
        return [used, *("-" for _ in _STATISTICS[1:])]
    fitness = [record["fitness"] for record in records]
    # Equal costs differ in their last bits with the order of summing.
    spread = round(stdev(fitness), 9) if len(fitness) > 1 else None
    return [
        used,
        number(fmean(fitness)),
        number(spread, 4),
        number(min(fitness)),
        number(max(fitness)),
        number(fmean(record["cpu_time"] for record in records), 3),
    ]


def _gap(runs: Sequence[StoredRun]) -> list[str]:
    """Return the best known fitness, and the mean gap to it."""
    best = runs[0].record.get("best_known")
    if best is None:
        return ["-", "-"]
    gaps = [run.record["gap_to_best_known"] for run in runs if has_valid_result(run.record)]
    return [number(best), f"{fmean(gaps):z.2f}" if gaps and None not in gaps else "-"]


def _print_caveats(records: Sequence[Record]) -> None:
    notes = list(dict.fromkeys(note for record in records for note in record["notes"]))
    for note in notes[:_MOST_NOTES]:
        say(f"Note: {note}")
    if len(notes) > _MOST_NOTES:
        say(f"{len(notes) - _MOST_NOTES} more notes are in the runs' result.json.")
    left_out = Counter(outcome_of(record) for record in records if not has_valid_result(record))
    if left_out and len(records) > 1:
        kinds = ", ".join(f"{count} {kind}" for kind, count in left_out.items())
        say(f"Warning: left out of the statistics: {kinds}, of {len(records)} runs.", "bold red")
