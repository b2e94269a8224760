"""What a reader must know before trusting a comparison."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from statistics import fmean
from typing import TypeVar

from hfsbench.analysis.comparison_tests import TestedComparison
from hfsbench.analysis.run_set import Comparison, RunSet
from hfsbench.analysis.significance import instances_needed, seeds_needed
from hfsbench.analysis.words import many, series
from hfsbench.records.labels import cost_versions
from hfsbench.records.record import (
    Record,
    counts_evaluations,
    grouped,
    has_valid_result,
    outcome_of,
)
from hfsbench.records.retrieval import TrackedRun

T = TypeVar("T")

_UNEQUAL_EFFORT = 1.1  # the ratio of evaluations past which equal iterations are no equal budget
_EXACT_SOLVERS = ("cpsat", "mip")  # which turn evaluations into a limit on their own work
_LIMITS_ON_TIME = ("seconds", "ms_per_operation", "ms_formula")


def caveats(run_set: RunSet, all_tested: list[TestedComparison]) -> list[str]:
    """Return each warning as a sentence or two."""
    said = [*_left_out(run_set), *run_set.notes, *_kept_apart(run_set), *_tuning(run_set)]
    for tested in all_tested:
        own = [*fairness(tested.comparison), *unmeasured(tested.comparison)]
        own += [*_gaps(tested), *_too_little_data(tested)]
        prefix = f"cost={tested.comparison.cost}: " if len(all_tested) > 1 else ""
        said += [prefix + each for each in own]
    return [*said, *_provenance(run_set)]


def fairness(comparison: Comparison) -> Iterator[str]:
    """Say where the entries on one instance did not have the same means."""
    aspects: dict[str, Callable[[Record], str | None]] = {
        "budgets": budget_of,
        "encodings": lambda record: record["encoding"],
        "sequencing rules": lambda record: record["sequencing"],
        "starts": lambda record: "initial=" if record.get("used_initial") else "their own",
    }
    for aspect, describe in aspects.items():
        found = []
        for problem in comparison.problems:
            held = ((describe(r.record), e) for e, runs in problem.attempts.items() for r in runs)
            holders = grouped((value, entry) for value, entry in dict.fromkeys(held) if value)
            if len(holders) > 1:
                found.append((problem.name, holders))
        if found:
            name, holders = found[0]
            shown = "; ".join(f"{value} for {series(own, 4)}" for value, own in holders.items())
            more = f" and {len(found) - 1} more" if len(found) > 1 else ""
            yield f"Unequal {aspect} on {name}{more}: {shown}."
    for problem in comparison.solved:
        spent = {
            entry: fmean(run.record["evaluations"] for run in runs)
            for entry, runs in problem.runs.items()
            if runs[0].record["iterations"] == runs[0].record["budget"].get("iterations")
        }
        if spent and max(spent.values()) > _UNEQUAL_EFFORT * min(spent.values()):
            most, least = max(spent, key=spent.__getitem__), min(spent, key=spent.__getitem__)
            yield (
                f"Unequal effort: a budget in iterations gave {most} {spent[most]:,.0f} "
                f"evaluations on {problem.name}, and {least} {spent[least]:,.0f}."
            )
            break
    yield from _untimed_solvers(comparison)


def _untimed_solvers(comparison: Comparison) -> Iterator[str]:
    """Say where a budget without a limit on time does not hold a solver as it holds the others."""
    solvers = {
        entry: None
        for problem in comparison.solved
        if len({runs[0].record["algorithm"] for runs in problem.runs.values()}) > 1
        for entry, runs in problem.runs.items()
        if _is_untimed_solver(runs[0].record)
    }
    if solvers:
        yield (
            f"Unequal effort: the work of {series(solvers)} is not counted in evaluations, and had "
            "no limit on time. Compare under budget.seconds."
        )


def _is_untimed_solver(record: Record) -> bool:
    is_solver = record["algorithm"] in _EXACT_SOLVERS or not counts_evaluations(record)
    return is_solver and not any(map(record["budget"].get, _LIMITS_ON_TIME))


def unmeasured(comparison: Comparison) -> Iterator[str]:
    """Say where the indicator that ranks is missing, or says nothing."""
    if comparison.indicator is None:
        return
    lacking: Counter[str] = Counter()
    for problem in comparison.solved:
        for entry, runs in problem.runs.items():
            lacking[entry] += len(runs) - len(problem.scores.get(entry, ()))
    if lacking.total():
        whose = series(f"{count} of {entry}" for entry, count in lacking.items() if count)
        single = " has one point or" if comparison.indicator.name == "spacing" else ""
        yield (
            f"Ranks and tests leave out {many(lacking.total(), 'run')} ({whose}) without a value "
            f"of {comparison.criterion}, whose front{single} cannot be read."
        )
    if comparison.indicator.name == "spacing":
        yield "Spacing says how even a front is, and not how good its schedules are."


def budget_of(record: Record) -> str:
    """Write a run's limits as they are typed."""
    return " ".join(
        f"{name}={value}" if isinstance(value, str) else f"{name}={value:.12g}"
        for name, value in record["budget"].items()
        if value is not None
    )


def _left_out(run_set: RunSet) -> Iterator[str]:
    kinds = grouped(
        (outcome_of(run.record), (entry, run.record.get("message")))
        for entry, run in run_set.runs
        if not has_valid_result(run.record)
    )
    for kind, runs in kinds.items():
        whose = series(f"{n} of {entry}" for entry, n in Counter(e for e, _ in runs).items())
        cause = next((f" The first says: {text.splitlines()[0]}" for _, text in runs if text), "")
        yield (
            f"{kind.capitalize()}: {len(runs):,} of {many(len(run_set.runs), 'run')} ({whose}), "
            f"left out of all means, ranks and tests.{cause}"
        )


def _kept_apart(run_set: RunSet) -> Iterator[str]:
    records = [run.record for _, run in run_set.runs]
    if len(run_set.comparisons) > 1:
        costs = series(comparison.cost for comparison in run_set.comparisons)
        kinds = ["cost models", "prices"]
        if any("variant" in record for record in records):
            kinds.append("variants")
        if any(record.get("seeks_front") for record in records):
            kinds.append("objectives")
        different = f"{', '.join(kinds[:-1])} or {kinds[-1]}"
        yield f"Different {different} are compared apart, never pooled: {costs}."
    versions = zip(records, cost_versions(records), strict=True)
    edited = {record["cost"] for record, version in versions if version}
    variants = (record for record in records if "variant" in record)
    edited.update(_ambiguous((each["variant"], each["code"].get("variant")) for each in variants))
    if edited:
        yield (
            f"The code or the prices of {series(sorted(edited))} changed between runs. To compare "
            "the earlier runs with the later, make them again with resume=true."
        )
    if shared := _ambiguous((each["instance"], each["fingerprint"]) for each in records):
        yield f"Different instances share a name, and are kept apart: {series(shared)}."
    if names := _ambiguous((each["fingerprint"], each["instance"]) for each in records):
        aliases = (" = ".join(sorted(own)) for own in names.values())
        yield f"Instances with the same content count as one: {series(aliases)}."


def _ambiguous(pairs: Iterable[tuple[str, T]]) -> dict[str, list[T]]:
    """Return the keys of (key, value) pairs that have several values, with those values."""
    return {key: own for key, own in grouped(dict.fromkeys(pairs)).items() if len(own) > 1}


def _tuning(run_set: RunSet) -> Iterator[str]:
    tuned = grouped((entry, run.record) for entry, run in run_set.runs if run.record.get("tuning"))
    if tuned and (untuned := [entry for entry in run_set.entries if entry not in tuned]):
        yield (
            f"Tuned against untuned: {series(tuned)} had tuning and {series(untuned)} had none, "
            "so a lead may come from the tuning and not from the algorithm."
        )
    for entry, records in tuned.items():
        if seen := list(filter(_was_tuned_on_its_instance, records)):
            again = any(record["seed"] in (record["tuning"].get("seeds") or ()) for record in seen)
            names = series(dict.fromkeys(record["instance"] for record in seen))
            seeds = ", with some of the same seeds" if again else ""
            yield f"Tuning saw {names}{seeds}, so the results of {entry} there are optimistic."


def _was_tuned_on_its_instance(record: Record) -> bool:
    seen = record["tuning"].get("instances") or ()
    return any(each.get("fingerprint") == record["fingerprint"] for each in seen)


def _gaps(tested: TestedComparison) -> Iterator[str]:
    comparison, ranking = tested.comparison, tested.ranking
    absent = {
        entry: names
        for entry in comparison.entries
        if (names := [each.name for each in comparison.problems if entry not in each.attempts])
    }
    if absent:
        which = series((f"{entry} on {series(names, 2)}" for entry, names in absent.items()), 4)
        yield f"Missing: there are no runs of {which}."
    uneven = [p for p in comparison.problems if len(set(map(len, p.attempts.values()))) > 1]
    if uneven:
        sizes = list(map(len, uneven[0].attempts.values()))
        yield (
            f"Unequal numbers of runs on {series((each.name for each in uneven), 3)}: from "
            f"{min(sizes)} to {max(sizes)} on the first. More runs favour an entry's best value."
        )
    unranked = [each.name for each in comparison.problems if each not in ranking.problems]
    if ranking.entries and unranked:
        yield f"Ranks and their tests leave out {series(unranked)}, where some entry has no result."
    if zero := [problem.name for problem in comparison.solved if problem.reference == 0]:
        yield (
            f"The best fitness is 0 on {series(zero)}, so deviations there are percentages of the "
            "worst run's fitness."
        )


def _too_little_data(tested: TestedComparison) -> Iterator[str]:
    """Say which tests could not have been significant, whatever the results."""
    instances = len(tested.ranking.problems)
    if tested.over_instances and instances < (
        needed := instances_needed(len(tested.over_instances))
    ):
        yield (
            f"Too few instances: with {instances}, no pairwise test over instances can reach "
            f"significance. It takes at least {needed}."
        )
    short = []
    for problem, tests in tested.over_seeds.items():
        if tests and not any(test.winner for test in tests):
            seeds = sorted(map(len, problem.scores.values()))[-2]
            if seeds < (needed := seeds_needed(len(tests))):
                short.append((problem.name, seeds, needed))
    if short:
        names, had, needs = zip(*short, strict=True)
        yield (
            f"Too few seeds: with {max(had)}, the tests over seeds on {series(names, 3)} cannot "
            f"be expected to reach significance. It takes at least {max(needs)}."
        )


def _provenance(run_set: RunSet) -> Iterator[str]:
    processors = {run.record.get("processor") or "unknown" for _, run in run_set.runs}
    if len(processors) > 1:
        yield f"CPU times come from different processors: {series(sorted(processors))}."
    for entry, runs in run_set.entries.items():
        if mixed := _ambiguous(p for run in runs for p in run.record.get("versions", {}).items()):
            yield f"The runs of {entry} come from different versions of {series(sorted(mixed))}."
        elif len({run.record.get("code", {}).get("algo") for run in runs} - {None}) > 1:
            yield f"The code of {entry}, or a file that it imports, was edited between its runs."
    if remote := sum(isinstance(run, TrackedRun) for _, run in run_set.runs):
        yield (
            f"The folders of {many(remote, 'run')} are not on this machine. MLflow has their "
            "figures and their curves; their Pareto fronts, any hypervolumes that it lacks, and "
            "their Gantt charts are left out."
        )
