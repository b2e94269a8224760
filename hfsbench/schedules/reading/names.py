"""Matching the names in a schedule's file with the instance's."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from hfsbench.errors import suggest
from hfsbench.tables import words
from hfsbench.tables.cells import Cell, Kind
from hfsbench.tables.grid import name_in, shown
from hfsbench.tables.writing import no_formula

_MOST_HINTS = 20  # each is a search through all names


class Names:
    """The jobs, stages or machines of an instance, as one column of a file calls them.

    Attributes
    ----------
    counted_from
        0 or 1 if the column has numbers in place of the instance's names, else None.
    """

    def __init__(self, kind: str, names: Sequence[str], column: Iterable[Cell] = ()) -> None:
        self.kind, self._names = kind, names
        self._exact = {name: number for number, name in enumerate(names)}
        counts = Counter(map(_loose, names))
        self._near = {
            _loose(name): n for name, n in self._exact.items() if counts[_loose(name)] < 2
        }
        self._hints: dict[str, str] = {}
        self.counted_from: int | None = None
        cells = set(column)
        # Our files keep a name from being a formula; other programs' and release 0.1.0's do not.
        guarded = {no_formula(name): number for name, number in self._exact.items()}
        if all(cell.text in guarded for cell in cells if cell.text in self._exact):
            self._exact = guarded
        numbers = {cell.value for cell in cells if _is_count(cell)}
        is_named = any(self.find(cell) is not None for cell in cells)
        if numbers and not is_named and not any(name.isdecimal() for name in counts):
            self.counted_from = 0 if 0 in numbers else 1

    def find(self, cell: Cell, among: range | None = None) -> int | None:
        """Return the number of what a cell names. A count runs through ``among``, or all."""
        if self.counted_from is None:
            exact = self._exact.get(cell.text)
            return self._near.get(_loose(name_in(cell))) if exact is None else exact
        among = among or range(len(self._names))
        if _is_count(cell) and cell.value - self.counted_from < len(among):
            return among[int(cell.value) - self.counted_from]
        return None

    def unknown(self, cell: Cell) -> str:
        """Say what is wrong with a cell that names nothing."""
        if not (name := name_in(cell)):
            return f"names no {self.kind}."
        if name not in self._hints and len(self._hints) < _MOST_HINTS:
            self._hints[name] = f" {suggest(name, self._names)}"
        return f"has the unknown {self.kind} {shown(name)}.{self._hints.get(name, '')}"


def _is_count(cell: Cell) -> bool:
    return cell.kind is Kind.NUMBER and cell.value >= 0 and cell.value.is_integer()


def _loose(name: str) -> str:
    """Undo what spreadsheets and typists do to a name, such as 7 or 7.0 for 007."""
    folded = words.fold(name).removeprefix("'")
    return number[1] if (number := re.fullmatch(r"0*(\d{1,20})(?:[.,]0)?", folded)) else folded
