"""The runs of one comparison, sorted by problem, for the claims and tables to draw on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hfsbench.analysis.run_set import ProblemRuns, make_run_set
from hfsbench.records.folder import StoredRun
from hfsbench.records.pooling import problem_key
from hfsbench.records.record import Record, grouped, has_valid_result

Measure = Callable[[StoredRun], float]
_EQUAL = 1.01  # the most evaluations over the fewest


@dataclass(frozen=True)
class Evidence:
    """A comparison.

    Attributes
    ----------
    name
        ``paper`` or ``equal``.
    records
        The finished runs of all stages by problem, for their bounds and proofs.
    """

    name: str
    entries: list[str]
    problems: list[ProblemRuns]
    records: dict[str, list[Record]]

    def having(self, entries: Sequence[str]) -> list[ProblemRuns]:
        """Return the problems on which each of some entries has a run that counts."""
        return [each for each in self.problems if all(entry in each.runs for entry in entries)]

    def bound(self, problem: ProblemRuns) -> float | None:
        """Return the highest lower bound that any run has given."""
        bounds = (record.get("lower_bound") for record in self._records_of(problem))
        return max((bound for bound in bounds if bound is not None), default=None)

    def proof(self, problem: ProblemRuns) -> Record | None:
        """Return a run that is proven optimal, among first-in-first-out schedules if any is."""
        records = self._records_of(problem)
        proven = [each for each in records if str(each.get("solver_status")).startswith("optimal")]
        proven += [each for each in records if each.get("gap") == 0]
        return proven[0] if proven else None

    def is_equal(self, entries: Sequence[str]) -> bool:
        """Tell whether on each problem some entries were allowed the same evaluations."""
        for problem in self.problems:
            allowed = [_allowed(run.record) for e in entries for run in problem.runs.get(e, ())]
            if allowed and max(allowed) > _EQUAL * min(allowed):
                return False
        return True

    def _records_of(self, problem: ProblemRuns) -> list[Record]:
        return self.records.get(problem_key(problem.any_record), [])


def gather(
    name: str, stages: Sequence[Sequence[StoredRun]], every: Sequence[StoredRun]
) -> Evidence:
    """Sort the runs of some stages. An algorithm that two ran on a problem counts in the first."""
    runs: list[StoredRun] = []
    for own in stages:
        seen = {(run.record["algorithm"], problem_key(run.record)) for run in runs}
        runs += [r for r in own if (r.record["algorithm"], problem_key(r.record)) not in seen]
    run_set, problems = make_run_set(runs), []
    for comparison in run_set.comparisons:
        prices = comparison.cost.partition(" (")[2].removesuffix(")") or comparison.cost
        for problem in comparison.problems:
            if len(run_set.comparisons) > 1 and not prices.endswith("=null"):
                problem.name += f", {prices}"
            problems.append(problem)
    records = grouped(
        (problem_key(r.record), r.record) for r in every if has_valid_result(r.record)
    )
    return Evidence(name, list(run_set.entries), problems, records)


def source(problem: ProblemRuns) -> str:
    """Return the name by which a problem's instance was asked for."""
    return str(problem.any_record["config"]["instance"]["source"])


def values(problem: ProblemRuns, entry: str, measure: Measure) -> list[float]:
    """Measure the runs of an entry that count."""
    return [measure(run) for run in problem.runs.get(entry, ())]


def fitness(run: StoredRun) -> float:
    """Return a run's fitness."""
    return run.record["fitness"]


def cpu_time(run: StoredRun) -> float:
    """Return a run's CPU time."""
    return run.record["cpu_time"]


def term(name: str) -> Measure:
    """Return the measure of one of a run's terms."""
    return lambda run: run.record["terms"][name]


def _allowed(record: Record) -> int:
    """A run that ends at the optimum uses less than it may."""
    limits = {name: limit for name, limit in record["budget"].items() if limit is not None}
    return limits["evaluations"] if list(limits) == ["evaluations"] else record["evaluations"]
