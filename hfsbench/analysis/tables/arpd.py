"""The average relative percentage deviation (ARPD), by the size and the factors of instances."""

from collections.abc import Iterator, Sequence
from itertools import product

from hfsbench.analysis.averages import STATISTICS, average
from hfsbench.analysis.document import (
    Cell,
    Header,
    ReportColumn,
    ReportTable,
    Rows,
    bold_best,
    bold_if,
)
from hfsbench.analysis.factors import SIZE, Factors
from hfsbench.analysis.names import file_stems
from hfsbench.analysis.ranking import Ranking
from hfsbench.analysis.run_set import Comparison, ProblemRuns
from hfsbench.analysis.words import capital, spoken
from hfsbench.records.record import grouped

Groups = list[tuple[list[Cell], list[ProblemRuns]]]  # the first cells of a row, and its problems


def arpd_tables(
    comparison: Comparison, ranking: Ranking, factors: Factors
) -> Iterator[ReportTable]:
    """Yield the tables of averages by size, by each factor and by instance."""
    means, ranges = "arpd", "rpd"
    if indicator := comparison.indicator:
        means, ranges = f"mean_{indicator.name}", f"{indicator.name}_range"
    by_size = _groups(comparison, ranking, factors, SIZE)
    yield _mean_table(means, comparison, SIZE, by_size)
    yield _range_table(ranges, comparison, SIZE, by_size)
    crossings = [names for names in factors.crossings if names != SIZE]
    for stem, by in file_stems(crossings, lambda by: "_".join(by).replace(" ", "_")):
        groups = _groups(comparison, ranking, factors, by)
        yield _mean_table(f"{means}_by_{stem}", comparison, by, groups)
    if len(solved := comparison.solved) > 1:
        singly: Groups = [([problem.name], [problem]) for problem in solved]
        singly.append((["average"], solved))
        yield _range_table(f"{ranges}_by_instance", comparison, ["instance"], singly)


def instance_table(comparison: Comparison, factors: Factors) -> ReportTable:
    """Tabulate each instance's factors, and its reference beside the best that a run found."""
    public = ["set"] if set(factors.levels["set"].values()) != {"none"} else []
    names = dict.fromkeys([*public, *SIZE, *factors.informative])
    rows: Rows = []
    for problem in comparison.solved:
        levels = (factors.levels[name][problem] for name in names)
        found = bold_if(problem.beats_best_known, float(problem.best.record["fitness"]))
        rows.append([problem.name, *levels, float(problem.reference), found])
    note = ""
    if any(problem.beats_best_known for problem in comparison.solved):
        note = "A fitness that beats the best known is bold."
    header: Header = ["instance", *map(_factor_column, names), "reference", "best found"]
    return ReportTable("instances", "The instances", header, rows, note)


def _mean_table(
    name: str, comparison: Comparison, by: Sequence[str], groups: Groups
) -> ReportTable:
    """Tabulate each entry's average over each group of instances."""
    response, entries = comparison.response, comparison.all_entries
    rows: Rows = [
        [*keys, len(own), *bold_best((average(own, entry) for entry in entries), response.sign)]
        for keys, own in groups
    ]
    title = f"{capital(response.mean_name)} by {' × '.join(map(spoken, by))}"
    header: Header = [*map(_factor_column, by), "instances"]
    header += [ReportColumn(entry, response.write) for entry in entries]
    note = _note(comparison, rows, "The best in each row is bold.")
    return ReportTable(name, title, header, rows, note, keys=len(by))


def _range_table(
    name: str, comparison: Comparison, by: Sequence[str], groups: Groups
) -> ReportTable:
    """Tabulate the best, mean and worst run, each averaged over a group of instances."""
    response = comparison.response
    pairs = [
        (entry, statistic)
        for entry, statistic in product(comparison.all_entries, STATISTICS)
        if entry in comparison.entries
        or any(problem.statistic(entry, statistic) is not None for problem in comparison.solved)
    ]
    rows: Rows = []
    for keys, own in groups:
        cells: dict[tuple[str, str], Cell] = {}
        for rivals in grouped((pair[1], pair) for pair in pairs).values():
            averages = bold_best((average(own, *pair) for pair in rivals), response.sign)
            cells.update(zip(rivals, averages, strict=True))
        rows.append([*keys, *map(cells.get, pairs)])
    meaning = "The best of each kind in a row is bold."
    if by == SIZE:
        meaning = f"Each is taken over the runs on an instance, and then averaged. {meaning}"
    title = f"Best, mean and worst {response.name} by {' × '.join(by)}"
    header: Header = [
        *by,
        *(ReportColumn(each, response.write, group=entry) for entry, each in pairs),
    ]
    return ReportTable(name, title, header, rows, _note(comparison, rows, meaning), keys=len(by))


def _groups(
    comparison: Comparison, ranking: Ranking, factors: Factors, by: Sequence[str]
) -> Groups:
    """Group the problems by some factors, and add the groups for the rows of averages."""
    solved = comparison.solved
    groups: Groups = [([*key], own) for key, own in factors.groups(by, solved).items()]
    totals = {"": solved} if len(groups) > 1 else {}
    if 0 < len(ranking.problems) < len(solved):
        totals["ranked"] = ranking.problems
    reported = [e for e in comparison.reported if any(e in each.mean_scores for each in solved)]
    shared = [each for each in solved if all(entry in each.mean_scores for entry in reported)]
    if 0 < len(shared) < len(solved):
        totals["reported"] = shared
    for which, own in totals.items():
        if len(by) > 1:
            groups.append((["average", which, *[""] * (len(by) - 2)], own))
        else:
            groups.append(([f"average {which}".strip()], own))
    return groups


def _factor_column(name: str) -> ReportColumn:
    return ReportColumn(name, "{:g}".format)


def _note(comparison: Comparison, rows: Rows, meaning: str) -> str:
    said = [meaning]
    if not comparison.indicator:
        known = {problem.best_known is not None for problem in comparison.solved}
        reference = "known" if True in known else "found"
        if len(known) > 1:
            reference = "known, or else found,"
        said.insert(0, f"The RPD is the percentage above the best {reference} fitness.")
    if any("reported" in str(cell) for cell in rows[-1][:2]):
        said.append("The last row is over the instances that all the reported algorithms have.")
    if any(None in row for row in rows):
        said.append("A dash means that some instance of the row lacks that figure.")
    return " ".join(said)
