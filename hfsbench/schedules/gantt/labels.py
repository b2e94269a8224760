"""Users' names in a chart: on one line, and turned, folded or shortened to fit a bar."""

import re
import textwrap
from collections.abc import Sequence
from functools import lru_cache
from itertools import product, takewhile
from typing import NamedTuple

import matplotlib
from matplotlib import font_manager
from matplotlib.textpath import text_to_path

SIZES = (9, 7.5, 6, 5)  # of the names on bars
_LONGEST_NAME = 40


class Label(NamedTuple):
    """A name as it fits a bar."""

    text: str
    size: float
    angle: int


def printable(text: str, longest: int = _LONGEST_NAME) -> str:
    """Put a text on one line, and cut the middle out of a long one."""
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    return line if len(line) <= longest else f"{line[: longest // 2]}…{line[1 - longest // 2 :]}"


def distinct_parts(names: Sequence[str]) -> list[str]:
    """Drop the words with which all names start or end: WO-2026-0017 becomes …0017."""

    def shared(texts: Sequence[str]) -> int:
        same = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
        return len(re.sub(r"[^\W_]*\Z", "", "".join(letters[0] for letters in same)))

    before, after = shared(names), shared([name[::-1] for name in names])
    prefix, suffix = "…" if before else "", "…" if after else ""
    return [prefix + (name[before : len(name) - after] or name) + suffix for name in names]


def fit(name: str, distinct: str, width: float, height: float) -> Label | None:
    """Fit a name, or else its distinct part, into a bar that is measured in points."""
    fonts = tuple(matplotlib.rcParams["font.family"])
    folded = ["\n".join(textwrap.wrap(name, n)) for n in (20, 14, 10, 7, 5) if n < len(name)]
    # The end of a name is kept too, since that is where order numbers differ.
    cut = [
        f"{distinct[: n // 2]}…{distinct[-(n - n // 2) :]}"
        for n in (16, 12, 9, 6)
        if n < len(distinct)
    ]
    tries = [*product([name], SIZES[:3]), *product(folded, SIZES[1:3])]
    for text, size in (*tries, *product([name, *folded, distinct, *cut], SIZES[3:])):
        lines = text.split("\n")
        long = size * max(_length(line, fonts) for line in lines) + 2
        thick = size * (1.25 * len(lines) - 0.25)
        for angle, along, across in ((0, width, height), (90, height, width)):
            if long <= along and thick <= across:
                return Label(text, size, angle)
    return None


@lru_cache(maxsize=10_000)
def _length(text: str, fonts: tuple[str, ...]) -> float:
    font = font_manager.FontProperties(family=list(fonts), size=10)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 10
