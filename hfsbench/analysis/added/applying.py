"""Adding a paper's results, the user's references and the user's factors to a set of runs."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from statistics import fmean

from hfsbench.analysis.added.matching import Matcher
from hfsbench.analysis.added.reading import TableFile, Value
from hfsbench.analysis.factors import as_level
from hfsbench.analysis.run_set import Comparison, ProblemRuns, Reported, RunSet
from hfsbench.analysis.words import many, series
from hfsbench.costs.measures import MEASURES
from hfsbench.costs.weights import is_close
from hfsbench.errors import InputError
from hfsbench.shell import user_path
from hfsbench.tables.files import errors_naming
from hfsbench.tables.grid import shown
from hfsbench.tables.words import same_name

File = str | os.PathLike[str]
Placed = tuple[Comparison, ProblemRuns, Value, float]
_MOST_NAMED = 20  # in a warning; the table `left_out` has them all
_GENERATED = re.compile(r"j\d+c\d+[a-d]\d+|hasani_\d+|mousavi")  # named as in papers
_LEFT_OUT = {
    "instance": "no instance of the runs matches {}",
    "sheet": "left out are the sheets {}",
    "column": "left out are the columns {}",
    "cell": "left out are {}",
}


def add_files(
    run_set: RunSet,
    results: Sequence[File] = (),
    best_known: File | None = None,
    factors: File | None = None,
) -> None:
    """Add the files' content to a new set of runs, and to its notes what a reader must know."""
    for path in dict.fromkeys(map(user_path, results)):
        with _opened(run_set, path) as file:
            _add_results(run_set, file)
    if best_known is not None:
        with _opened(run_set, best_known) as file:
            _add_references(run_set, file)
    if factors is not None:
        with _opened(run_set, factors) as file:
            _add_factors(run_set, file)


@contextmanager
def _opened(run_set: RunSet, path: File) -> Iterator[TableFile]:
    aliases = {
        (problem.name, run.record["instance"]): None
        for problem in _problems(run_set)
        for runs in problem.runs.values()
        for run in runs
    }
    file = TableFile(user_path(path), Matcher(aliases))
    with errors_naming(file.path):
        if not aliases:
            raise InputError("No run has a result to set beside it.")
        yield file
    for kind, own in file.left_out.items():
        run_set.left_out += [(file.path.name, *each) for each in own.values()]
        named = [f"{shown(t)} in {p}" if kind == "cell" else shown(t) for p, t, _ in own.values()]
        said = _LEFT_OUT[kind].format(series(named, _MOST_NAMED))
        run_set.notes.append(f"In {file.path.name}, {said}. The table left_out says why.")


def _add_results(run_set: RunSet, file: TableFile) -> None:
    found = _placed(run_set, file)
    has_names = any(value.heading.algorithm for _, _, value, _ in found)
    sheets = {value.spot.sheet for _, _, value, _ in found}
    by_entry: dict[str, dict[ProblemRuns, list[Placed]]] = defaultdict(lambda: defaultdict(list))
    spellings: dict[str, str] = {}
    for placed in found:
        value, heading = placed[2], placed[2].heading
        if not heading.algorithm and (has_names or heading.role == "known"):
            reason = "it names no algorithm; --best-known takes reference values"
            file.leave_out("column", value.spot.place, value.column, reason)
        else:
            unnamed = value.spot.sheet.name if len(sheets) > 1 else file.path.stem
            name = heading.algorithm or unnamed
            by_entry[spellings.setdefault(same_name(name), name)][placed[1]].append(placed)
    if not by_entry:
        raise InputError("It has only reference values, which --best-known takes.")
    described, assumed = [], []
    for name, by_problem in by_entry.items():
        entry = f"{name} (reported)"
        if entry in run_set.entries or any(entry in problem.reported for problem in by_problem):
            entry = f"{name} [{file.path.stem}] (reported)"
        for problem, own in by_problem.items():
            problem.reported[entry] = reported = _summed_up(name, own)
            if entry not in own[0][0].reported:
                own[0][0].reported.append(entry)
            if not reported.runs and any(not value.heading.statistic for _, _, value, _ in own):
                assumed.append(name)
        runs = sum(len(problem.reported[entry].runs) for problem in by_problem)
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
    run_set.notes.append(note)
    every = [placed for own in by_entry.values() for each in own.values() for placed in each]
    run_set.notes += _implausible(file, every)


def _summed_up(name: str, values: list[Placed]) -> Reported:
    numbers: dict[tuple[str, str], tuple[Value, float]] = {}
    for _, _, value, number in values:
        statistic = value.heading.statistic
        key = (statistic, "") if statistic in ("best", "mean", "worst") else ("", value.run)
        earlier, first = numbers.setdefault(key, (value, number))
        if first != number:
            raise InputError(
                f"It gives {name} two values on {value.instance}, in {earlier.spot.place} and in "
                f"{value.spot.place}. Number its runs in a column 'run', or give each setting a "
                "name of its own."
            )
    runs = [number for (statistic, _), (_, number) in numbers.items() if not statistic]
    given = {statistic: number for (statistic, _), (_, number) in numbers.items() if statistic}
    if len(runs) > 1:
        return Reported(min(runs), fmean(runs), max(runs), tuple(runs))
    return Reported(
        given.get("best"), given.get("mean", next(iter(runs), None)), given.get("worst")
    )


def _add_references(run_set: RunSet, file: TableFile) -> None:
    found = _placed(run_set, file)
    used = [placed for placed in found if placed[2].heading.role == "known"] or found
    columns = dict.fromkeys(value.column for _, _, value, _ in used)
    for _, _, value, _ in found:
        if value.column not in columns:
            file.leave_out("column", value.spot.place, value.column, "another has the best known")
    for _, problem, _, number in used:
        if problem.own_reference is None or number < problem.own_reference:
            problem.own_reference = number
    every = _problems(run_set)
    given = [problem for problem in every if problem.own_reference is not None]
    note = f"The references of {many(len(given), 'instance')} are from {file.path.name}"
    if len(columns) > 1:
        note += f", as the least of {series(map(shown, columns))}"
    elif len(used) > len(given):
        note += ", as the least of each one's values"
    if lacking := dict.fromkeys(each.name for each in every if each.own_reference is None):
        note += f". It has none for {series(lacking)}, where the best known or found stands"
    if beaten := [problem.name for problem in given if problem.beats_best_known]:
        note += f". Runs beat them on {series(beaten)}"
    run_set.notes += [f"{note}.", *_implausible(file, used)]


def _add_factors(run_set: RunSet, file: TableFile) -> None:
    levels: dict[str, dict[str, int | float | str]] = defaultdict(dict)
    for block in file.blocks():
        names = {at: lines[-1] if lines else "" for at, lines in block.headings().items()}
        if not all(names.values()):
            raise InputError("Each of its columns needs a heading, which names the factor.")
        for instance, row in file.matched(block):
            for at, name in names.items():
                cell, text = row[at].cell, row[at].text or "none"
                is_plain = math.isfinite(cell.value) and not (cell.unit or cell.doubtful_mark)
                level = as_level(cell.value) if is_plain and ":" not in text else text
                if levels[instance].setdefault(name, level) != level:
                    raise InputError(f"It gives {instance} a second {name} in {row[at].place}.")
    if lacking := dict.fromkeys(p.name for p in _problems(run_set) if p.name not in levels):
        run_set.notes.append(f"{file.path.name} lacks {series(lacking)}, whose levels are 'none'.")
    for problem in _problems(run_set):
        own = levels.get(problem.name, {})
        problem.factors = {
            name: level
            for name, level in own.items()
            if name.casefold() not in ("jobs", "stages", "algorithm", "instance", "instances")
        }


def _placed(run_set: RunSet, file: TableFile) -> list[Placed]:
    """Give each value to the problem whose cost it is."""
    comparisons = [each for each in run_set.comparisons if each.solved]
    problems = {each: {problem.name: problem for problem in each.solved} for each in comparisons}
    names = {each: _cost_names(each) for each in comparisons}
    costs, found = series(f"cost={each.cost}" for each in comparisons), []
    for value in file.values({*MEASURES, *(name for own in names.values() for name in own)}):
        measure, place = value.heading.measure, value.spot.place
        fitting = [each for each in comparisons if each.cost == measure] or comparisons
        fitting = [each for each in fitting if value.instance in problems[each]]
        fitting = [each for each in fitting if not measure or measure in names[each]]
        if len(fitting) > 1:
            raise InputError(
                f"The runs have {costs}. Name the table's in its headings, as in "
                f"'IG {fitting[0].cost}', or in a column 'cost'."
            )
        if not fitting:
            file.leave_out("column", place, value.column, f"it is {measure}; the runs have {costs}")
            continue
        problem = problems[fitting[0]][value.instance]
        found.append((fitting[0], problem, value, value.near(problem.best.record["fitness"])))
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
    same = {
        name
        for name in MEASURES
        if all(is_close(each["terms"].get(name, math.nan), each["fitness"]) for each in records)
    }
    return {comparison.cost, records[0]["cost"], *same}


def _without_percentages(file: TableFile, found: list[Placed]) -> list[Placed]:
    """Drop each column that lies far below the proven bounds, as deviations and times do."""
    kept = {value.column for _, problem, value, n in found if not 0 <= n < problem.lower_bound / 10}
    for _, _, value, _ in found:
        if value.column not in kept:
            reason = "it is under a tenth of the lower bounds, like deviations or times"
            file.leave_out("column", value.spot.place, value.column, reason)
    return [placed for placed in found if placed[2].column in kept]


def _implausible(file: TableFile, values: list[Placed]) -> Iterator[str]:
    below = [
        f"{number:g} for {problem.name} in {value.spot.place}, against {problem.lower_bound:g}"
        for _, problem, value, number in values
        if number < problem.lower_bound and not is_close(number, problem.lower_bound)
    ]
    if below:
        yield (
            f"Impossible: {many(len(below), 'value')} in {file.path.name} below the proven lower "
            f"bound, such as {below[0]}. The table may be for other data or another objective."
        )
    records = (problem.best.record for _, problem, _, _ in values)
    sources = (str(each.get("config", {}).get("instance", {}).get("source")) for each in records)
    if generated := list(filter(_GENERATED.fullmatch, dict.fromkeys(sources))):
        yield (
            f"Generated here, and so not the data of any paper: {series(generated)}. Carlier and "
            "Néron's files are instance=carlier/j10c5a2 and so on."
        )


def _problems(run_set: RunSet) -> list[ProblemRuns]:
    return [problem for comparison in run_set.comparisons for problem in comparison.solved]
