"""Reading the values in a user's file, long or wide, and noting all that is not used."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from hfsbench.analysis.added.grids import Grid, LocatedCell, read_grids
from hfsbench.analysis.added.headings import Heading, read_headings, statistic_of
from hfsbench.analysis.added.layout import InstanceTable, find_tables
from hfsbench.analysis.added.matching import Matcher
from hfsbench.analysis.words import series
from hfsbench.errors import InputError
from hfsbench.tables.cells import Kind
from hfsbench.tables.grid import shown
from hfsbench.tables.words import fold

_NO_FITNESS = re.compile(r"\b(a?rpd|a?rpi|relative \w* ?deviations?|hv|hyper-? ?volumes?|igd)\b")


class Value(NamedTuple):
    """A number in a table, with what its row and its column say of it.

    Attributes
    ----------
    column
        Its heading as typed.
    run
        What tells it from the other runs of its algorithm on its instance, if it is one.
    """

    instance: str
    heading: Heading
    column: str
    run: str
    cell: LocatedCell

    def near(self, fitness: float) -> float:
        """Return the number. Whether 1,234 is over a thousand follows from a run's fitness."""
        cell = self.cell.number
        assert cell is not None
        is_far_below = abs(fitness) > math.sqrt(1000) * abs(cell.value)
        return cell.number(thousands=cell.doubtful_mark if is_far_below else "")


@dataclass
class TableFile:
    """A user's file about the report's instances.

    Attributes
    ----------
    left_out
        The place, the text and the reason, by kind: ``instance``, ``column``, ``cell``, ``sheet``.
    assumed
        For each instance that the file names without its options, the name as typed.
    doubtful_titles
        Those that speak of deviations or hypervolumes.
    """

    path: Path
    matcher: Matcher
    left_out: dict[str, dict[str, tuple[str, str, str]]] = field(default_factory=dict)
    assumed: dict[str, str] = field(default_factory=dict)
    doubtful_titles: list[str] = field(default_factory=list)

    def tables(self) -> list[InstanceTable]:
        """Return its tables."""
        grids, tables = read_grids(self.path), []
        for grid in grids:
            tables += (own := find_tables(grid, self.matcher))
            if own:
                self.doubtful_titles += _doubtful_titles(grid)
            else:
                name = grid[0][0].sheet.name
                self.leave_out("sheet", f"sheet '{name}'", name, "it names no instance of the runs")
        if not tables:
            firsts = [next(s.text for s in row if s.kind) for grid in grids for row in grid]
            begins = f" Its rows start with {series(map(shown, firsts), 5)}." if firsts else ""
            raise InputError(
                f"It needs a row or a column for each instance, named like {self.matcher.examples}"
                f", and none of those has a value.{begins} Averages by size cannot be used."
            )
        return tables

    def leave_out(self, kind: str, place: str, text: str, reason: str) -> None:
        """Note something that is not used. A name counts once, however often it stands."""
        key = place if kind == "cell" else text
        self.left_out.setdefault(kind, {}).setdefault(key, (place, text, reason))

    def leave_out_column(self, value: Value, reason: str) -> None:
        """Note that the column of a value is not used."""
        self.leave_out("column", value.cell.place, value.column, reason)

    def matched(
        self, table: InstanceTable, fills: bool = False
    ) -> Iterator[tuple[str, list[LocatedCell]]]:
        """Yield each row with its instance. With ``fills``, a row without one has that above."""
        names = [name for name, _ in table.rows]
        for typed, (_, row) in zip(_filled(names) if fills else names, table.rows, strict=True):
            if not typed:
                self._leave_out_cell(next(s for s in row if s.kind), "its row names no instance")
            elif instance := self.matcher.find(typed):
                if self.matcher.is_source(typed):
                    self.assumed[instance] = typed
                yield instance, row
            elif typed not in self.left_out.get("instance", ()):
                place = row[table.keys.start].place
                self.leave_out("instance", place, typed, self.matcher.why_not(typed))

    def values(self, table: InstanceTable, measures: Collection[str]) -> Iterator[Value]:
        """Yield the numbers under headings with the role ``fitness`` or ``known``."""
        columns = _Columns(table, measures)
        for at in columns.unused:
            place = table.rows[0][1][at].place
            self.leave_out("column", place, columns.typed[at] or place, "it holds no fitness")
        for instance, row in self.matched(table, fills=bool(columns.describing)):
            run, said = columns.describe(row)
            for at, heading in columns.wanted.items():
                cell, typed, heading = row[at], columns.typed[at], heading._replace(**said)
                if said.get("algorithm") == "":
                    self._leave_out_cell(cell, "its row names no algorithm")
                elif cell.number and not cell.number.unit:
                    own = f"{run} {typed}" if heading.statistic == "run" else run
                    yield Value(instance, heading, typed, own, cell)
                elif cell.kind not in (Kind.BLANK, Kind.NONE):
                    self._leave_out_cell(cell, "it is no plain number")

    def _leave_out_cell(self, cell: LocatedCell, reason: str) -> None:
        self.leave_out("cell", cell.place, cell.text, reason)


class _Columns:
    """What each column of a table is for. A *long* table has a column of algorithms.

    Attributes
    ----------
    typed
        Each column's heading as typed.
    wanted, describing, unused
        The columns of values, those that tell an instance's rows apart, and the rest.
    """

    def __init__(self, table: InstanceTable, measures: Collection[str]) -> None:
        lines = table.headings()
        self.typed = typed = {at: " ".join(filter(None, own)) for at, own in lines.items()}
        headings = read_headings(lines, measures)
        texts = [at for at in lines if not any(row[at].number for _, row in table.rows)]
        by_role = {heading.role: at for at, heading in reversed(headings.items())}
        self._cost = next((at for at in texts if fold(typed[at]) in ("cost", "objective")), None)
        self._statistic = next((at for at in texts if _names_statistics(table, at)), None)
        self._run, algorithm = by_role.get("run"), by_role.get("algorithm")
        if algorithm is None and self._run is None:
            others = [at for at in texts if at not in (self._cost, self._statistic)]
            algorithm = _unnamed_algorithms(table, others)
        self.describing = {self._run, self._statistic, algorithm} - {None}
        self.wanted = {
            at: heading
            for at, heading in headings.items()
            if heading.role in ("fitness", "known") and at not in (*texts, algorithm)
        }
        self._algorithms = {}
        if algorithm is not None:
            self.wanted = _of_long_table(self.wanted, typed)
            names = _filled([row[algorithm].text for _, row in table.rows])
            self._algorithms = {id(row): n for (_, row), n in zip(table.rows, names, strict=True)}
        elif len(self.wanted) > 1 and not table.heading_rows:
            raise InputError("Its columns need headings, such as the names of their algorithms.")
        self.unused = [at for at in lines if at not in (*self.wanted, self._cost, *self.describing)]
        # Rows may repeat for their runs, unless some other column could be what sets them apart.
        self._rows_are_runs = all(headings[at].role != "fitness" for at in self.unused)

    def describe(self, row: list[LocatedCell]) -> tuple[str, dict[str, str]]:
        """Return what tells a row from other runs, and the parts of a `Heading` that it gives."""
        run, said = "", {}
        if self._algorithms:
            said["algorithm"] = self._algorithms[id(row)]
            run = row[0].place if self._rows_are_runs else ""
        if self._run is not None:
            run = row[self._run].text or "unnamed"
        if self._statistic is not None:
            run = row[self._statistic].text
            said["statistic"] = statistic_of(run)
        if self._cost is not None:
            said["measure"] = row[self._cost].text
        return run, said


def _doubtful_titles(grid: Grid) -> list[str]:
    rows = ([cell.text for cell in row if cell.kind] for row in grid)
    return [texts[0] for texts in rows if len(texts) == 1 and _NO_FITNESS.search(fold(texts[0]))]


def _filled(texts: list[str]) -> list[str]:
    """Give blanks the text above, as merged cells have. One blank among many is no such pattern."""
    if 4 * texts.count("") < len(texts):
        return texts
    filled: list[str] = []
    for text in texts:
        filled.append(text or (filled[-1] if filled else ""))
    return filled


def _names_statistics(table: InstanceTable, column: int) -> bool:
    return all(statistic_of(row[column].text) for _, row in table.rows)


def _unnamed_algorithms(table: InstanceTable, texts: list[int]) -> int | None:
    """Find the algorithms' column without its heading: it tells an instance's rows apart."""
    repeats = Counter(name for name, _ in table.rows)
    if max(repeats.values()) == 1 and table.heading_rows:
        return None
    for at in texts:
        if all(row[at].text for _, row in table.rows):
            distinct = {(name, row[at].text) for name, row in table.rows}
            if len(distinct) > len(repeats) or not table.heading_rows:
                return at
    return None


def _of_long_table(wanted: dict[int, Heading], typed: dict[int, str]) -> dict[int, Heading]:
    """Choose the columns of fitness, where a heading cannot be an algorithm's name."""
    unknown = {at: own for at, own in wanted.items() if own.algorithm or not typed[at]}
    understood = {at: own for at, own in wanted.items() if at not in unknown}
    if not any(own.role == "fitness" for own in understood.values()):
        if len(unknown) > 1:
            names = series(shown(typed[at]) for at in unknown)
            raise InputError(f"Which of {names} holds the results? Head that column 'fitness'.")
        return wanted
    if any(fold(typed[at]) == "fitness" for at in understood):
        return {at: own for at, own in understood.items() if not own.measure}
    return understood
