"""How figures look. An entry keeps its colour, and its marker tells it apart in greyscale."""

import math
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hfsbench.analysis.names import short_names, shorten
from hfsbench.analysis.run_set import ProblemRuns

T = TypeVar("T")

PANELS = 6  # the most problems in one figure
WIDTH = 7.2  # inches: the text of a two-column page
SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),  # a power of ten above the axis would run into the title
    "axes.axisbelow": True,
    "boxplot.boxprops.linewidth": 0.8,
    "boxplot.whiskerprops.linewidth": 0.8,
    "boxplot.medianprops.linewidth": 1.3,
    "boxplot.medianprops.color": "black",
    "boxplot.flierprops.marker": ".",
    "boxplot.flierprops.markersize": 2.5,
    "figure.labelsize": 8,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "text.parse_math": False,
    "text.usetex": False,
}
_COLOURS = (
    "#0072b2", "#009e73", "#d55e00", "#a50f15", "#cc79a7", "#e69f00", "#56b4e9", "#882255",
    "#999933", "#332288", "#e6194b", "#117733", "#aa44dd", "#8c564b", "#17becf", "#777777",
    "#f032b6", "#66b61e", "#4363f8", "#000000",
)  # fmt: skip
_MARKERS = "os^DvP<X>*"
_DASHES = ("-", (0, (5, 1.5)), (0, (1, 1.2)), (0, (5, 1.5, 1, 1.5)))


class Styles:
    """The line and the name of each entry in a report's figures.

    ``printed`` turns any name into the one in print.
    """

    def __init__(self, entries: Iterable[str], printed: Callable[[str], str] = str) -> None:
        self.printed = printed
        full = {entry: printed(entry) for entry in entries}
        short = short_names(full.values())
        self.names = {entry: short[name] for entry, name in full.items()}
        self._slots: dict[str, int] = {}
        for entry in sorted(self.names):
            # A hash of the name, so that an entry looks the same in other reports where it can.
            slot = zlib.crc32(entry.encode(errors="replace")) % len(_COLOURS)
            slot += len(self._slots) // len(_COLOURS) * len(_COLOURS)
            while slot in self._slots.values():
                slot += 1 if (slot + 1) % len(_COLOURS) else 1 - len(_COLOURS)
            self._slots[entry] = slot

    def line(self, entry: str) -> dict[str, Any]:
        """Return the keyword arguments of an entry's line."""
        lap, slot = divmod(self._slots[entry], len(_COLOURS))
        colour = _COLOURS[slot]
        return {
            "color": colour,
            "linestyle": _DASHES[(slot + lap) % len(_DASHES)],
            "linewidth": 1.1,
            "marker": _MARKERS[(slot + lap) % len(_MARKERS)],
            "markersize": 4.5,
            "markeredgewidth": 0.8,
            "markerfacecolor": colour if slot < len(_MARKERS) else "white",
        }

    def panels(
        self, count: int, entries: Sequence[str] = (), height: float = 2.3, columns: int = 3
    ) -> tuple[Figure, list[Axes]]:
        """Make a figure of so many panels, with a legend for some entries above them."""
        columns = min(count, 2 if count == 4 else columns)
        rows = math.ceil(count / columns)
        names = [self.names[entry] for entry in entries]
        across = max(1, int(WIDTH / (0.75 + 0.068 * max(map(len, names), default=0))))
        lines = math.ceil(len(names) / across)
        if rows == 1 and columns < 3:
            height *= 1.25
        figure = Figure((WIDTH, height * rows + 0.18 * lines + 0.2), layout="constrained")
        if names:
            handles = [Line2D([], [], **self.line(entry)) for entry in entries]
            across = math.ceil(len(names) / lines)
            figure.legend(
                handles, names, loc="outside upper center", ncols=across, handlelength=3.2
            )
        return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(count)]

    def problem_panels(
        self,
        problems: Sequence[ProblemRuns],
        entries: Iterable[Iterable[str]] = (),
        height: float = 2.3,
    ) -> tuple[Figure, list[Axes]]:
        """Make a titled panel for each problem, under a legend of the entries of each."""
        legend = list(dict.fromkeys(entry for own in entries for entry in own))
        figure, panels = self.panels(len(problems), legend, height)
        for axes, problem in zip(panels, problems, strict=True):
            axes.set_title(heading(self.printed(problem.name), len(problems)))
        return figure, panels

    def name_rows(self, axes: Axes, entries: Sequence[str]) -> None:
        """Put the entries' names down the vertical axis."""
        axes.set_yticks(range(len(entries)), [self.names[entry] for entry in entries])
        axes.set_ylim(len(entries) - 0.4, -0.6)
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x")


def pages(problems: Sequence[T]) -> Iterator[tuple[int, Sequence[T]]]:
    """Yield as many problems at a time as fit one figure, after its number."""
    return enumerate((problems[at : at + PANELS] for at in range(0, len(problems), PANELS)), 1)


def heading(name: str, panels: int = 3) -> str:
    """Fold an instance's name to fit above one of a figure's panels."""
    width = {1: 90, 2: 44, 4: 44}.get(panels, 28)
    return fold(shorten(name, 2 * width - 4), width)


def fit_titles(figure: Figure) -> None:
    """Shrink a title that is wider than its panel, since the layout leaves no room for it."""
    for axes in figure.axes:
        if (excess := axes.title.get_window_extent().width / axes.bbox.width) > 1:
            axes.title.set_fontsize(axes.title.get_fontproperties().get_size() / excess)


def fold(text: str, width: int) -> str:
    """Break lines at spaces, or within a longer name after its punctuation, never in a word."""
    pieces = []
    for word in re.findall(r"\S+\s*", text):
        pieces += [word] if len(word.rstrip()) <= width else re.split(r"(?<=[_/,=+…-])", word)
    lines = [""]
    for piece in pieces:
        if len(piece.rstrip()) > width:
            piece = shorten(piece, width)
        if len((lines[-1] + piece).rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    return "\n".join(line.rstrip() for line in lines)
