"""Merged fronts, attainment curves and pairwise panels."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hfsbench.analysis.document import Plot
from hfsbench.analysis.figures.style import Styles, fold, pages
from hfsbench.analysis.fronts import Fronts, attainment
from hfsbench.analysis.names import file_stems
from hfsbench.records.indicators import thinned
from hfsbench.shop.arrays import Floats

_MOST_DOTS = 1_200  # in a panel
_MOST_BANDS = 5  # more would hide each other
_MARKERS = 6  # on a curve
_MERGED = "Each algorithm's non-dominated points over all its seeds."
_ATTAINMENT = (
    "Half of an algorithm's runs reach or beat each point of its line. With up to five "
    "algorithms, a band spans what a quarter and three quarters of the runs reach."
)
_PAIRS = (
    "Dots are an even sample of each algorithm's non-dominated points over all its seeds. Half of "
    "its runs reach or beat each point of its line, in the panel's two objectives."
)


def front_plots(styles: Styles, drawn: Sequence[Fronts]) -> Iterator[Plot]:
    """Yield the figures of some problems' fronts, which have the same objectives."""
    if drawn and len(drawn[0].names) > 2:
        for stem, fronts in file_stems(drawn, lambda fronts: fronts.problem.name):
            title = f"The fronts of {fronts.problem.name}, by pairs of objectives"
            yield Plot(f"pairs_{stem}", title, partial(_pairwise_panels, styles, fronts), _PAIRS)
        return
    for number, page in pages(drawn):
        if page[0].problem.indicator:
            draw = partial(_attainment_curves, styles, page)
            yield Plot(f"attainment_{number}", "Attainment curves", draw, _ATTAINMENT)
        yield Plot(f"fronts_{number}", "Pareto fronts", partial(pareto, styles, page), _MERGED)


def pareto(styles: Styles, page: Sequence[Fronts]) -> Figure:
    """Draw each entry's merged front in two objectives, in a panel for each problem."""
    figure, panels = _panels(styles, page)
    for axes, fronts in zip(panels, page, strict=True):
        for entry, points in fronts.merged.items():
            every = len(points) // 25 + 1
            axes.plot(*points.T, drawstyle="steps-post", markevery=every, **styles.line(entry))
        _frame(axes, fronts, (0, 1), np.vstack(list(fronts.merged.values())))
    return figure


def _attainment_curves(styles: Styles, page: Sequence[Fronts]) -> Figure:
    figure, panels = _panels(styles, page)
    for axes, fronts in zip(panels, page, strict=True):
        _frame(axes, fronts, (0, 1), fronts.points)
        _curves(axes, styles, fronts, (0, 1), has_bands=len(fronts.by_entry) <= _MOST_BANDS)
    return figure


def _panels(styles: Styles, page: Sequence[Fronts]) -> tuple[Figure, list[Axes]]:
    problems = [fronts.problem for fronts in page]
    return styles.problem_panels(problems, (fronts.by_entry for fronts in page), height=2.45)


def _pairwise_panels(styles: Styles, fronts: Fronts) -> Figure:
    """Draw a panel for each pair of objectives, with the merged fronts and the median curves."""
    side = len(fronts.names) - 1
    figure, panels = styles.panels(side**2, list(fronts.by_entry), min(2.6, 6.6 / side), side)
    unused = dict(enumerate(panels))
    for across, up in combinations(range(side + 1), 2):
        axes = unused.pop((up - 1) * side + across)
        for entry, points in fronts.merged.items():
            dots = thinned(points, _MOST_DOTS // len(fronts.merged) + 2)[:, [across, up]]
            colour = styles.line(entry)["color"]
            axes.plot(*dots.T, ".", color=colour, alpha=0.35, markersize=3, markeredgewidth=0)
        _frame(axes, fronts, (across, up), fronts.points)
        _curves(axes, styles, fronts, (across, up), has_bands=False)
        axes.label_outer()
    for axes in unused.values():
        axes.remove()
    figure.align_labels()
    return figure


def _frame(axes: Axes, fronts: Fronts, pair: tuple[int, int], points: Floats) -> None:
    """Name both axes, and fix their limits around the points."""
    limits, width = [], 28 if len(fronts.names) < 5 else 22
    for axis, objective in zip((axes.xaxis, axes.yaxis), pair, strict=True):
        name, unit = fronts.label(objective)
        text = f"{name} ({unit})" if unit else name
        if len(text) > width:
            text = f"{fold(name, width)}\n({unit})" if unit else fold(name, width)
        axis.set_label_text(text)
        values = points[:, objective]
        low, high = values.min(), values.max()
        margin = (high - low) / 16
        if np.isclose(low, high, rtol=1e-9, atol=0):
            margin = abs(low) / 20 or 1
        limits.append((low - margin, high + margin))
        is_whole = bool((values == values.round()).all())
        bins = 3 if axis is axes.xaxis and high >= 1e4 else 4
        axis.set_major_locator(MaxNLocator(bins, integer=is_whole, min_n_ticks=1))
    axes.set(xlim=limits[0], ylim=limits[1])
    axes.grid()


def _curves(
    axes: Axes, styles: Styles, fronts: Fronts, pair: tuple[int, int], has_bands: bool
) -> None:
    """Draw curves that run out of the frame, since all that lies beyond them is attained too."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    for entry, own in fronts.by_entry.items():
        grid, curves = attainment([front[:, pair] for front in own], (0.25, 0.5, 0.75))
        grid = np.concatenate([grid[:1], grid, [2 * right - left]])
        curves = np.column_stack([np.full(3, np.inf), curves, curves[:, -1]])
        best, median, worst = np.minimum(curves, 2 * top - bottom)
        line = styles.line(entry)
        if has_bands:
            shade = to_rgba(line["color"], 0.18)
            axes.fill_between(grid, best, worst, step="post", color=shade, linewidth=0)
        corners = np.flatnonzero(np.diff(median) < 0) + 1
        marks = corners[:: len(corners) // _MARKERS + 1].tolist()
        axes.plot(grid, median, drawstyle="steps-post", markevery=marks, **line)
