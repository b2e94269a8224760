"""Adding a paper's results, the user's references and the user's factors to a set of runs."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from hfsbench.analysis.added.matching import Matcher
from hfsbench.analysis.added.reading import TableFile, Value
from hfsbench.analysis.averages import STATISTICS
from hfsbench.analysis.factors import Level, as_level
from hfsbench.analysis.run_set import (
    Comparison,
    ProblemRuns,
    Reported,
    RunSet,
    measures_equal_to_fitness,
)
from hfsbench.analysis.words import many, series
from hfsbench.costs.measures import MEASURES
from hfsbench.costs.weights import is_close
from hfsbench.errors import InputError
from hfsbench.records.record import grouped
from hfsbench.shell import user_path
from hfsbench.tables.files import errors_naming
from hfsbench.tables.grid import shown
from hfsbench.tables.name_keys import same_name

File = str | os.PathLike[str]
_MOST_NAMED = 20  # in a warning; the table `left_out` has them all
_FAR = 5  # the factor from the best run at which a column is hardly the same objective
_GENERATED = re.compile(r"j\d+c\d+[a-d]\d+|hasani_\d+|mousavi")  # named as in papers
_LEFT_OUT = {
    "instance": "no instance of the runs matches {}",
    "sheet": "left out are the sheets {}",
    "column": "left out are the columns {}",
    "cell": "left out are {}",
}


class _Match(NamedTuple):
    """A table's value as a number, with the problem whose fitness it is."""

    problem: ProblemRuns
    value: Value
    number: float


def add_files(
    run_set: RunSet,
    results: Sequence[File] = (),
    best_known: File | None = None,
    factors: File | None = None,
) -> None:
    """Add the files' content to a new set of runs, and to its notes what a reader must know."""
    for path in dict.fromkeys(map(user_path, results)):
        _add_file(run_set, path, _add_results)
    if best_known is not None:
        _add_file(run_set, best_known, _add_references)
    if factors is not None:
        _add_file(run_set, factors, _add_factors)


def _add_file(run_set: RunSet, path: File, add: Callable[[RunSet, TableFile], None]) -> None:
    aliases = {(p.name, record["instance"]): None for p in run_set.solved for record in p.records}
    file = TableFile(user_path(path), Matcher(aliases, _sources(run_set)))
    with errors_naming(file.path):
        if not aliases:
            raise InputError("No run has a result to set beside it.")
        add(run_set, file)
    if file.assumed:
        taken = series(f"{shown(typed)} as {name}" for name, typed in file.assumed.items())
        run_set.notes.append(
            f"Matched in {file.path.name}: {taken}. Check that its rules and data are the same."
        )
    for kind, own in file.left_out.items():
        run_set.left_out += [(file.path.name, *each) for each in own.values()]
        named = [f"{shown(t)} in {p}" if kind == "cell" else shown(t) for p, t, _ in own.values()]
        said = _LEFT_OUT[kind].format(series(named, _MOST_NAMED))
        run_set.notes.append(f"In {file.path.name}, {said}. The table left_out says why.")


def _sources(run_set: RunSet) -> Iterator[tuple[str, str]]:
    """Yield what each instance was made from: alone, and with each option as in ``ta001 2``."""
    for problem in run_set.solved:
        options = dict(problem.best.record.get("config", {}).get("instance", {}))
        if source := options.pop("source", None):
            yield problem.name, str(source)
            yield from ((problem.name, f"{source} {each}") for each in options.values())


def _add_results(run_set: RunSet, file: TableFile) -> None:
    described, assumed, used = [], [], []
    for name, matches in _by_algorithm(file, _matches(run_set, file)).items():
        by_problem = grouped((match.problem, match) for match in matches)
        entry, runs = f"{name} (reported)", 0
        if entry in run_set.entries or any(entry in problem.reported for problem in by_problem):
            entry = f"{name} [{file.path.stem}] (reported)"
        for problem, own in by_problem.items():
            problem.reported[entry] = reported = _summed_up(name, own)
            runs += len(reported.runs)
            used += own
            if not reported.runs and any(not match.value.heading.statistic for match in own):
                assumed.append(name)
        for each in run_set.comparisons:
            if entry not in each.reported and any(entry in p.reported for p in each.solved):
                each.reported.append(entry)
        where = many(len(by_problem), "instance")
        described.append(
            f"{name} ({many(runs, 'run')} on {where})" if runs else f"{name} ({where})"
        )
    note = (
        f"Reported in {file.path.name}, and unchecked: {series(described, _MOST_NAMED)}. Their "
        "budgets and computers are unknown, and they set no reference."
    )
    if assumed:
        note += (
            f" The values of {series(dict.fromkeys(assumed))} count as means. If they are the "
            "best of several runs, add 'best' to their heading."
        )
    run_set.notes += [note, *_implausible(file, used)]


def _by_algorithm(file: TableFile, matches: list[_Match]) -> dict[str, list[_Match]]:
    """Sort values by algorithm. If none is named, the sheet's name serves, or the file's."""
    has_names = any(match.value.heading.algorithm for match in matches)
    sheets = {match.value.cell.sheet for match in matches}
    spellings: dict[str, str] = {}
    named = []
    for match in matches:
        value, heading = match.value, match.value.heading
        if not heading.algorithm and (has_names or heading.role == "known"):
            reason = "it names no algorithm; --best-known takes reference values"
            file.leave_out_column(value, reason)
        else:
            unnamed = value.cell.sheet.name if len(sheets) > 1 else file.path.stem
            name = heading.algorithm or unnamed
            named.append((spellings.setdefault(same_name(name), name), match))
    if not named:
        raise InputError("It has only reference values, which --best-known takes.")
    return grouped(named)


def _summed_up(name: str, matches: list[_Match]) -> Reported:
    of_statistics: dict[str, _Match] = {}
    of_runs: dict[str, _Match] = {}
    for match in matches:
        value = match.value
        if value.heading.statistic in STATISTICS:
            earlier = of_statistics.setdefault(value.heading.statistic, match)
        else:
            earlier = of_runs.setdefault(value.run, match)
        if earlier.number != match.number:
            raise InputError(
                f"It gives {name} two values on {value.instance}, in {earlier.value.cell.place} "
                f"and in {value.cell.place}. Number its runs in a column 'run', or give each "
                "setting a name of its own."
            )
    runs = tuple(match.number for match in of_runs.values())
    if len(runs) > 1:
        return Reported(min(runs), fmean(runs), max(runs), runs)
    given = {statistic: match.number for statistic, match in of_statistics.items()}
    if runs:
        given.setdefault("mean", runs[0])
    return Reported(given.get("best"), given.get("mean"), given.get("worst"))


def _add_references(run_set: RunSet, file: TableFile) -> None:
    matches = _matches(run_set, file)
    used = [match for match in matches if match.value.heading.role == "known"] or matches
    columns = dict.fromkeys(match.value.column for match in used)
    for match in matches:
        if match.value.column not in columns:
            file.leave_out_column(match.value, "another has the best known")
    given = grouped((match.problem, match.number) for match in used)
    for problem, numbers in given.items():
        problem.own_reference = min(numbers)
    note = f"The references of {many(len(given), 'instance')} are from {file.path.name}"
    if len(columns) > 1:
        note += f", as the least of {series(map(shown, columns))}"
    elif len(used) > len(given):
        note += ", as the least of each one's values"
    if lacking := dict.fromkeys(each.name for each in run_set.solved if each not in given):
        note += f". It has none for {series(lacking)}, where the best known or found stands"
    if beaten := [each.name for each in run_set.solved if each in given and each.beats_best_known]:
        note += f". Runs beat them on {series(beaten)}"
    run_set.notes += [f"{note}.", *_implausible(file, used)]


def _add_factors(run_set: RunSet, file: TableFile) -> None:
    levels: dict[str, dict[str, Level]] = defaultdict(dict)
    for table in file.tables():
        names = {at: lines[-1] if lines else "" for at, lines in table.headings().items()}
        if not all(names.values()):
            raise InputError("Each of its columns needs a heading, which names the factor.")
        for instance, row in file.matched(table):
            for at, name in names.items():
                cell, text = row[at].content, row[at].text or "none"
                is_plain = math.isfinite(cell.value) and not (cell.unit or cell.doubtful_mark)
                level = as_level(cell.value) if is_plain and ":" not in text else text
                if levels[instance].setdefault(name, level) != level:
                    raise InputError(f"It gives {instance} a second {name} in {row[at].place}.")
    if lacking := dict.fromkeys(p.name for p in run_set.solved if p.name not in levels):
        run_set.notes.append(f"{file.path.name} lacks {series(lacking)}, whose levels are 'none'.")
    for problem in run_set.solved:
        own = levels.get(problem.name, {})
        problem.factors = {
            name: level
            for name, level in own.items()
            if name.casefold() not in ("jobs", "stages", "algorithm", "instance", "instances")
        }


def _matches(run_set: RunSet, file: TableFile) -> list[_Match]:
    """Give each value to the problem whose cost it is."""
    comparisons = [each for each in run_set.comparisons if each.solved]
    problems = {each: {problem.name: problem for problem in each.solved} for each in comparisons}
    names = {each: _cost_names(each) for each in comparisons}
    measures = set(MEASURES).union(*names.values())
    costs, found = series(f"cost={each.cost}" for each in comparisons), []
    for value in (value for table in file.tables() for value in file.values(table, measures)):
        measure = value.heading.measure
        fitting = [each for each in comparisons if each.cost == measure] or comparisons
        fitting = [each for each in fitting if value.instance in problems[each]]
        fitting = [each for each in fitting if not measure or measure in names[each]]
        if len(fitting) > 1:
            raise InputError(
                f"The runs have {costs}. Name the table's in its headings, as in "
                f"'IG {fitting[0].cost}', or in a column 'cost'."
            )
        if fitting:
            problem = problems[fitting[0]][value.instance]
            found.append(_Match(problem, value, value.near(problem.best.record["fitness"])))
        else:
            file.leave_out_column(value, f"it is {measure}; the runs have {costs}")
    found = _without_percentages(file, found)
    if not found:
        why = [f"{shown(t)}: {r}" for own in file.left_out.values() for _, t, r in own.values()]
        raise InputError(
            f"It has no fitness of these instances. Left out: {series(why or ['nothing'], 4)}."
        )
    return found


def _cost_names(comparison: Comparison) -> set[str]:
    """Return the cost model's names, and those of the measures that its fitness equals."""
    records = [problem.best.record for problem in comparison.solved]
    return {comparison.cost, records[0]["cost"], *measures_equal_to_fitness(records)}


def _without_percentages(file: TableFile, matches: list[_Match]) -> list[_Match]:
    """Drop each column that lies far below the proven bounds, as deviations and indicators do."""

    def is_far_below(number: float, bound: float) -> bool:
        return abs(number) < bound / 10 or number < 1 <= bound

    kept = {v.column for problem, v, n in matches if not is_far_below(n, problem.lower_bound)}
    for match in matches:
        if match.value.column not in kept:
            reason = "it is far below the lower bounds, like deviations or times"
            file.leave_out_column(match.value, reason)
    return [match for match in matches if match.value.column in kept]


def _implausible(file: TableFile, matches: list[_Match]) -> Iterator[str]:
    below = [
        f"{number:g} for {problem.name} in {value.cell.place}, against {problem.lower_bound:g}"
        for problem, value, number in matches
        if number < problem.lower_bound and not is_close(number, problem.lower_bound)
    ]
    if below:
        yield (
            f"Impossible: {many(len(below), 'value')} in {file.path.name} below the proven lower "
            f"bound, such as {below[0]}. The table may be for other data or another objective."
        )
    for column, own in grouped((match.value.column, match) for match in matches).items():
        pairs = [(each.number, each.problem.best.record["fitness"]) for each in own]
        if all(best > 0 and not best / _FAR <= number <= best * _FAR for number, best in pairs):
            yield (
                f"Doubtful: each value under {shown(column)} in {file.path.name} differs from the "
                f"best run's by a factor of over {_FAR}. It may be a deviation, or of another "
                "objective or unit."
            )
    for title in file.doubtful_titles:
        yield f"Doubtful: {file.path.name} says {shown(title)}, but its values are read as fitness."
    records = (match.problem.best.record for match in matches)
    sources = (str(each.get("config", {}).get("instance", {}).get("source")) for each in records)
    if generated := list(filter(_GENERATED.fullmatch, dict.fromkeys(sources))):
        yield (
            f"Generated here, and so not the data of any paper: {series(generated)}. Carlier and "
            "Néron's files are instance=carlier/j10c5a2 and so on."
        )
