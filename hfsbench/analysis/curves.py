"""Progress within runs: the best fitness by effort, the time to a target, and logged curves."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Literal

import numpy as np

from hfsbench.analysis.document import Header, ReportColumn, ReportTable, Rows
from hfsbench.analysis.ranking import Ranking
from hfsbench.analysis.run_set import ProblemRuns
from hfsbench.analysis.words import decimals, significant
from hfsbench.costs.pricing import Pricing
from hfsbench.costs.weights import TOLERANCE
from hfsbench.errors import HfsbenchError, InputError
from hfsbench.records.folder import StoredRun
from hfsbench.records.record import counts_evaluations
from hfsbench.search.registry import cost_model
from hfsbench.shop.arrays import Floats

Effort = Literal["evaluations", "cpu_time"]
EFFORTS: dict[Effort, str] = {"evaluations": "evaluations", "cpu_time": "CPU seconds"}
Traces = dict[ProblemRuns, dict[str, list[Floats]]]  # rows of evaluations, CPU time and a value
_COLUMN = {"evaluations": 0, "cpu_time": 1}
_POINTS = 120


class Curves:
    """The traces of the runs that count. Their evaluations are NaN where they were not counted.

    Attributes
    ----------
    unread
        How many runs have no readable trace. All that is known of those is where they ended.
    """

    def __init__(self, problems: Sequence[ProblemRuns]) -> None:
        self.unread = 0
        self.traces: Traces = {}
        for problem in problems:
            ceiling = _ceiling(problem)
            self.traces[problem] = {
                entry: [self._read(run, ceiling) for run in runs]
                for entry, runs in problem.runs.items()
            }

    def grid(self, problems: Sequence[ProblemRuns], effort: Effort) -> Floats:
        """Return efforts at equal ratios, from early in the runs to the end of the longest."""
        traces = [t for each in problems for own in self.traces[each].values() for t in own]
        ends = np.array([trace[[0, -1], _COLUMN[effort]] for trace in traces])
        if np.isnan(ends).all():
            return np.ones(_POINTS)
        ends = ends[~np.isnan(ends[:, 0])]
        last = ends.max() or 1e-3
        # The first few candidates are poor, and would squeeze all the rest into the axis.
        least = max(min(last / 1e3, ends[:, 1].min()), last / 1e6)
        first = np.clip(np.median(ends[:, 0]), least, last / 10)
        return np.geomspace(max(first, 1) if effort == "evaluations" else first, last, _POINTS)

    def quartiles(self, problem: ProblemRuns, entry: str, effort: Effort, grid: Floats) -> Floats:
        """Return three rows of quartiles over seeds; NaN until every run has a feasible result."""
        return quartiles(self.traces[problem][entry], effort, grid)

    def efforts_to(self, target: float, problems: Sequence[ProblemRuns], entry: str) -> Floats:
        """Return a row of evaluations and CPU time for each run, to come within a percentage.

        A run that never did has infinity, and so has one that failed or stayed infeasible.
        """
        rows = []
        for problem in problems:
            level = problem.reference + (target / 100 + TOLERANCE) * problem.scale
            traces = self.traces[problem][entry]
            reached = [t[t[:, 2] <= level][0, :2] for t in traces if t[-1, 2] <= level]
            ended = sum(
                r.record["status"] in ("finished", "failed") for r in problem.attempts[entry]
            )
            rows += reached + [np.full(2, np.inf)] * (ended - len(reached))
        return np.array(rows)

    def _read(self, run: StoredRun, ceiling: float) -> Floats:
        try:
            points = run.trace()
        except (InputError, ValueError, IndexError):
            points = []
        if not points:
            self.unread += 1
        last = [run.record[key] for key in ("evaluations", "cpu_time", "fitness")]
        trace = np.array([*(point for point in points if point.fitness <= ceiling), last], float)
        if not counts_evaluations(run.record):
            trace[:, 0] = np.nan
        return trace


def quartiles(traces: Iterable[Floats], effort: Effort, grid: Floats) -> Floats:
    """Return three rows of quartiles of the traces' latest values; NaN until each has one."""
    rows = []
    for trace in traces:
        found = np.searchsorted(trace[:, _COLUMN[effort]], grid, side="right")
        rows.append(np.append(np.nan, trace[:, 2])[found])
    return np.quantile(rows, [0.25, 0.5, 0.75], axis=0)


def read_logged(problems: Sequence[ProblemRuns]) -> tuple[dict[str, Traces], int]:
    """Return the curves of ``search.log`` by name, and how many runs' curves cannot be read."""
    curves: dict[str, Traces] = {}
    unread = 0
    for problem in problems:
        for entry, runs in problem.runs.items():
            for run in runs:
                try:
                    own = run.curves()
                except (InputError, ValueError):
                    own, unread = {}, unread + 1
                for name, points in own.items():
                    by_entry = curves.setdefault(name, {}).setdefault(problem, {})
                    by_entry.setdefault(entry, []).append(np.array(points))
    return curves, unread


def target_table(curves: Curves, ranking: Ranking, target: float) -> ReportTable:
    """Tabulate how many runs reach the target, by a hundredth, a tenth and all of the effort."""
    most = round(curves.grid(ranking.problems, "evaluations")[-1])
    marks = sorted({max(1, most // share) for share in (100, 10, 1)})
    rows: Rows = []
    for entry in ranking.entries:
        efforts = curves.efforts_to(target, ranking.problems, entry)
        shares: list[float | None] = [None] * len(marks)
        if not np.isnan(efforts[:, 0]).any():
            shares = [100 * float(np.mean(efforts[:, 0] <= mark)) for mark in marks]
        half = np.sort(efforts, axis=0)[(len(efforts) - 1) // 2].tolist()
        rows.append([entry, len(efforts), *shares, *(v if v < np.inf else None for v in half)])
    header: Header = [
        "algorithm",
        "runs",
        *(ReportColumn(f"% by {mark} evaluations", decimals(1)) for mark in marks),
        ReportColumn("evaluations for half", decimals(0)),
        ReportColumn("CPU s for half", significant(3)),
    ]
    note = (
        "The last two columns give the effort by which half of the runs were there, if half ever "
        "were. Failed and infeasible runs count as never arriving. An outside program's "
        "evaluations are unknown."
    )
    return ReportTable("targets", f"Runs within {target:g}% of the reference", header, rows, note)


def _ceiling(problem: ProblemRuns) -> float:
    """Return the fitness above which a trace may hold penalties for passing a cap, not costs."""
    record = problem.best.record
    if record["cost_parameters"].get("makespan_cap") is None:
        return np.inf
    with suppress(HfsbenchError):
        model = cost_model(record["cost"], **record["cost_parameters"])
        return Pricing(problem.best.instance(), model).ceiling
    return max(map(max, problem.fitness.values()))  # without the instance, only this is sure
