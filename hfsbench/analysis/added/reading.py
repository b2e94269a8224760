"""Reading the values in a user's file, long or wide, and noting all that is not used."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from hfsbench.analysis.added.blocks import Block, find_blocks
from hfsbench.analysis.added.grids import Spot, read_grids
from hfsbench.analysis.added.headings import Heading, read_headings, statistic_of
from hfsbench.analysis.added.matching import Matcher
from hfsbench.analysis.words import series
from hfsbench.errors import InputError
from hfsbench.tables.cells import Kind
from hfsbench.tables.grid import shown
from hfsbench.tables.words import fold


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
    spot: Spot

    def near(self, fitness: float) -> float:
        """Return the number. Whether 1,234 is over a thousand follows from a run's fitness."""
        cell = self.spot.number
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
    """

    path: Path
    matcher: Matcher
    left_out: dict[str, dict[str, tuple[str, str, str]]] = field(default_factory=dict)

    def blocks(self) -> list[Block]:
        """Return its tables."""
        grids, blocks = read_grids(self.path), []
        for grid in grids:
            blocks += (own := find_blocks(grid, self.matcher))
            if not own:
                name = grid[0][0].sheet.name
                self.leave_out("sheet", f"sheet '{name}'", name, "it names no instance of the runs")
        if not blocks:
            firsts = [next(s.text for s in row if s.cell.kind) for grid in grids for row in grid]
            begins = f" Its rows start with {series(map(shown, firsts), 5)}." if firsts else ""
            raise InputError(
                f"It needs a row or a column for each instance, named like {self.matcher.examples}"
                f", and none of those has a value.{begins}"
            )
        return blocks

    def leave_out(self, kind: str, place: str, text: str, reason: str) -> None:
        """Note something that is not used. A name counts once, however often it stands."""
        key = place if kind == "cell" else text
        self.left_out.setdefault(kind, {}).setdefault(key, (place, text, reason))

    def matched(self, block: Block, fills: bool = False) -> Iterator[tuple[str, list[Spot]]]:
        """Yield each row with its instance. With ``fills``, a row without one has that above."""
        names = [name for name, _ in block.rows]
        for typed, (_, row) in zip(_filled(names) if fills else names, block.rows, strict=True):
            place = row[block.keys.start].place
            if not typed:
                first = next(spot for spot in row if spot.cell.kind)
                self.leave_out("cell", first.place, first.text, "its row names no instance")
            elif instance := self.matcher.find(typed):
                yield instance, row
            elif typed not in self.left_out.get("instance", ()):
                self.leave_out("instance", place, typed, self.matcher.why_not(typed))

    def values(self, measures: Collection[str]) -> Iterator[Value]:
        """Yield the numbers under headings with the role ``fitness`` or ``known``."""
        for block in self.blocks():
            yield from self._values(block, measures)

    def _values(self, block: Block, measures: Collection[str]) -> Iterator[Value]:
        lines = block.headings()
        typed = {at: " ".join(filter(None, own)) for at, own in lines.items()}
        headings = read_headings(lines, measures)
        texts = [at for at in lines if not any(row[at].number for _, row in block.rows)]
        by_role = {heading.role: at for at, heading in reversed(headings.items())}
        of_cost = next((at for at in texts if fold(typed[at]) in ("cost", "objective")), None)
        of_run, of_algorithm = by_role.get("run"), by_role.get("algorithm")
        of_statistic = next((at for at in texts if _names_statistics(block, at)), None)
        if of_algorithm is None and of_run is None:
            others = [at for at in texts if at not in (of_cost, of_statistic)]
            of_algorithm = _unnamed_algorithms(block, others)
        describing = [at for at in (of_run, of_statistic, of_algorithm) if at is not None]
        wanted = {
            at: heading
            for at, heading in headings.items()
            if heading.role in ("fitness", "known") and at not in (*texts, of_algorithm)
        }
        is_long = of_algorithm is not None
        if is_long:
            wanted = _of_long_table(wanted, typed)
        elif len(wanted) > 1 and not block.heading_rows:
            raise InputError("Its columns need headings, such as the names of their algorithms.")
        unused = [at for at in lines if at not in (*wanted, of_cost, *describing)]
        for at in unused:
            first = block.rows[0][1][at]
            self.leave_out("column", first.place, typed[at] or first.place, "it holds no fitness")
        # Rows may repeat for their runs, unless some other column could be what sets them apart.
        rows_are_runs = is_long and all(headings[at].role != "fitness" for at in unused)
        names = _filled([row[of_algorithm or 0].text for _, row in block.rows])
        algorithms = {id(row): name for (_, row), name in zip(block.rows, names, strict=True)}
        for instance, row in self.matched(block, fills=bool(describing)):
            run = row[0].place if rows_are_runs else ""
            run = run if of_run is None else row[of_run].text or "unnamed"
            for at, heading in wanted.items():
                if is_long:
                    heading = heading._replace(algorithm=algorithms[id(row)])
                if of_statistic is not None:
                    heading = heading._replace(statistic=statistic_of(row[of_statistic].text))
                    run = row[of_statistic].text
                if of_cost is not None:
                    heading = heading._replace(measure=row[of_cost].text)
                if is_long and not heading.algorithm:
                    self.leave_out(
                        "cell", row[at].place, row[at].text, "its row names no algorithm"
                    )
                elif (number := row[at].number) and not number.unit:
                    own = f"{run} {typed[at]}" if heading.statistic == "run" else run
                    yield Value(instance, heading, typed[at], own, row[at])
                elif row[at].cell.kind not in (Kind.BLANK, Kind.NONE):
                    self.leave_out("cell", row[at].place, row[at].text, "it is no plain number")


def _filled(texts: list[str]) -> list[str]:
    """Give blanks the text above, as merged cells have. One blank among many is no such pattern."""
    if 4 * texts.count("") < len(texts):
        return texts
    filled: list[str] = []
    for text in texts:
        filled.append(text or (filled[-1] if filled else ""))
    return filled


def _names_statistics(block: Block, column: int) -> bool:
    return all(statistic_of(row[column].text) for _, row in block.rows)


def _unnamed_algorithms(block: Block, texts: list[int]) -> int | None:
    """Find the algorithms' column without its heading: it tells an instance's rows apart."""
    repeats = Counter(name for name, _ in block.rows)
    if max(repeats.values()) == 1 and block.heading_rows:
        return None
    for at in texts:
        if all(row[at].text for _, row in block.rows):
            distinct = {(name, row[at].text) for name, row in block.rows}
            if len(distinct) > len(repeats) or not block.heading_rows:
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
