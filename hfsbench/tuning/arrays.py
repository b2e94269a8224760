"""Taguchi's standard orthogonal arrays, and the choice of one for some factors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from hfsbench.analysis.words import many
from hfsbench.errors import InputError, check_choice
from hfsbench.shop.arrays import Ints

NAMES = ("L4", "L8", "L9", "L12", "L16", "L18", "L25", "L27")
_LINEAR = {"L4": (2, 2), "L8": (2, 3), "L9": (3, 2), "L16": (2, 4), "L25": (5, 2), "L27": (3, 3)}
_TABULATED = {
    "L12": """11111111111 11111222222 11222111222 12122122112 12212212121 12221221211
              21221122121 21212221112 21122212211 22211112212 22121211122 22112121221""",
    "L18": """11111111 11222222 11333333 12112233 12223311 12331122 13121323 13232131 13313212
              21133221 21211332 21322113 22123132 22231213 22312321 23132312 23213123 23321231""",
}
# Columns, counted from 1. Taken in this order, a few factors repeat no row that they need not, and
# stay clear of each other's interactions for as long as the array allows.
_PREFERRED = {"L8": (1, 2, 4, 7), "L16": (1, 2, 4, 8, 7, 11, 13, 14), "L27": (1, 2, 5, 9)}
# Pairs of columns that merge into one with more levels, at the price of their interaction's.
_MERGES = {
    **dict.fromkeys(("L4", "L8", "L9", "L18", "L27"), ((1, 2),)),
    "L16": ((1, 2), (4, 8), (5, 10), (7, 9), (6, 11)),
}


@dataclass(frozen=True, eq=False)
class OrthogonalArray:
    """An array's name, and the level of each factor in each row, counted from 0."""

    name: str
    rows: Ints

    @property
    def distinct(self) -> int:
        """The number of different rows."""
        return len(np.unique(self.rows, axis=0))


@cache
def standard(name: str) -> Ints:
    """Return an array with its rows and columns in the usual order, levels counted from 0."""
    if name in _TABULATED:
        return np.array([[int(level) - 1 for level in row] for row in _TABULATED[name].split()])
    levels, basic = _LINEAR[name]
    digits = np.array(list(product(range(levels), repeat=basic)))
    # Each basic column, plus every combination of the basic columns before it.
    weights = [
        (*reversed(before), 1, *[0] * (basic - 1 - column))
        for column in range(basic)
        for before in product(range(levels), repeat=column)
    ]
    return digits @ np.array(weights).T % levels


def forms(name: str) -> Iterator[Ints]:
    """Yield an array with its columns in the order of use, then its forms with mixed levels."""
    array, preferred = standard(name), _PREFERRED.get(name, ())
    order = [*preferred, *(c for c in range(1, array.shape[1] + 1) if c not in preferred)]
    plain = [array[:, column - 1] for column in order]
    yield np.column_stack(plain)
    merged = []
    for first, second in _MERGES.get(name, ()):
        high, low = array[:, first - 1], array[:, second - 1]
        merged.append(high * (low.max() + 1) + low)
        plain = [column for column in plain if are_orthogonal(column, merged[-1])]
        yield np.column_stack(merged + plain)


def are_orthogonal(first: Ints, second: Ints) -> bool:
    """Tell whether each level of one column meets the other's levels in the same proportions."""
    pairs = np.zeros((first.max() + 1, second.max() + 1), np.int64)
    np.add.at(pairs, (first, second), 1)
    return bool((pairs * len(first) == np.outer(pairs.sum(axis=1), pairs.sum(axis=0))).all())


def fit(name: str, levels: Sequence[int], dummies: bool = True) -> OrthogonalArray | None:
    """Give each factor a column of an array, if there are enough.

    With ``dummies``, a factor may take a column of more levels and repeat its first ones there.
    """
    for repeat in (False, True) if dummies else (False,):
        for array in forms(name):
            sizes, columns = array.max(axis=0) + 1, {}
            free = sorted(range(len(sizes)), key=sizes.__getitem__)
            for factor in sorted(range(len(levels)), key=lambda each: -levels[each]):
                need = levels[factor]
                able = [c for c in free if sizes[c] == need or (repeat and sizes[c] > need)]
                if able:
                    columns[factor] = able[0]
                    free.remove(able[0])
            if len(columns) == len(levels):
                return OrthogonalArray(
                    name, array[:, [columns[f] for f in sorted(columns)]] % levels
                )
    return None


def choose(studies: Sequence[Sequence[int]], name: str | None = None) -> str:
    """Name the smallest array that holds each study's numbers of levels, or check a given one.

    An array in which every level appears equally often goes before one with dummy levels.
    """
    if name is not None:
        check_choice("array", name, NAMES)
    for dummies in (False, True):
        for each in [name] if name else NAMES:
            if all(fit(each, levels, dummies) for levels in studies):
                return each
    levels = max(studies, key=lambda own: (not any(fit(each, own) for each in NAMES), sum(own)))
    counts = " and ".join(
        f"{many(levels.count(size), 'factor')} of {size} levels" for size in sorted(set(levels))
    )
    if name:
        raise InputError(f"The {name} cannot hold {counts}. Leave tuner.array out.")
    if any(fit(each, levels) for each in NAMES):
        counts += " beside the other algorithms' factors"
    raise InputError(
        f"No array holds {counts}: the most is 15 factors of 2 levels, 13 of 3, or 6 of 5. "
        "Name fewer factors or levels in tuner.factors, or use tuner=optuna."
    )
