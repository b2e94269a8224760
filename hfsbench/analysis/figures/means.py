"""Means plots, interaction plots and the plots of an ANOVA's residuals."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from hfsbench.analysis.averages import Interval
from hfsbench.analysis.figures.style import Styles, fold, heading
from hfsbench.shop.arrays import Floats

Line = Mapping[str, Interval]  # by the name of a level
_MOST_DOTS = 2_000
_PLAIN = Styles(map(str, range(20)))  # for lines that stand for no entry


def means_plot(styles: Styles, intervals: Mapping[str, Interval], axis: str) -> Figure:
    """Draw each entry's mean with its interval."""
    figure, (axes,) = styles.panels(1, height=0.5 + 0.19 * len(intervals))
    for row, (entry, (mean, margin)) in enumerate(intervals.items()):
        look: dict[str, Any] = styles.line(entry) | {"linestyle": "none"}
        axes.errorbar(mean, row, xerr=margin, capsize=3, **look)
    styles.name_rows(axes, list(intervals))
    axes.set_xlabel(axis)
    return figure


def means_by_level(styles: Styles, lines: Mapping[str, Line], factor: str, axis: str) -> Figure:
    """Draw a line for each entry over the levels of a factor."""
    figure, (axes,) = styles.panels(1, list(lines))
    _lines(axes, [(line, styles.line(entry)) for entry, line in lines.items()], width=80)
    axes.set(xlabel=factor, ylabel=axis)
    return figure


def main_effects(lines: Mapping[str, Line], axis: str) -> Figure:
    """Draw the mean at each level, in a panel for each parameter."""
    figure, panels = _PLAIN.panels(len(lines), height=1.9)
    for axes, (parameter, line) in zip(panels, lines.items(), strict=True):
        axes.sharey(panels[0])
        _lines(axes, [(line, _plain(0))], width=30)
        axes.set_xlabel(heading(parameter, len(lines)))
    figure.supylabel(axis)
    return figure


def interactions(pairs: Mapping[tuple[str, str], Mapping[str, Line]], axis: str) -> Figure:
    """Draw a panel for each pair of parameters, with a line for each level of the second."""
    figure, panels = _PLAIN.panels(len(pairs), height=2.2)
    for axes, ((across, other), lines) in zip(panels, pairs.items(), strict=True):
        axes.sharey(panels[0])
        looks = [_plain(at) | {"label": level} for at, level in enumerate(lines)]
        _lines(axes, list(zip(lines.values(), looks, strict=True)), width=30)
        axes.set_xlabel(heading(across, len(pairs)))
        axes.legend(
            title=heading(other, len(pairs)),
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=2,
            borderaxespad=0,
            columnspacing=1,
        )
    figure.supylabel(axis)
    return figure


def residual_plots(values: Floats, residuals: Floats) -> Figure:
    """Draw the residuals against normal quantiles, and against the fitted values."""
    figure, (normal, fitted) = _PLAIN.panels(2, height=1.9)
    count = len(residuals)
    kept = np.linspace(0, count - 1, min(count, _MOST_DOTS)).round().astype(int)
    shown, quantiles = np.argsort(residuals)[kept], ndtri((kept + 0.5) / count)
    dots: dict[str, Any] = {"color": "#0072b2", "markersize": 3, "markeredgewidth": 0, "alpha": 0.7}
    normal.plot(quantiles, residuals[shown], "o", **dots)
    normal.axline((0, 0), slope=residuals.std(), color="black", linewidth=0.7)
    normal.set(xlabel="normal quantile", ylabel="residual")
    fitted.plot((values - residuals)[shown], residuals[shown], "o", **dots)
    fitted.axhline(0, color="black", linewidth=0.7)
    fitted.set(xlabel="fitted value", ylabel="residual")
    return figure


def _plain(number: int) -> dict[str, Any]:
    return _PLAIN.line(str(number % 20))


def _lines(axes: Axes, lines: Sequence[tuple[Line, dict[str, Any]]], width: int) -> None:
    levels = list(lines[0][0])
    step = min(0.06, 0.5 / len(lines))  # side by side, so that no interval hides another
    for at, (line, look) in enumerate(lines):
        places = np.arange(len(levels)) + step * (at - (len(lines) - 1) / 2)
        means, margins = np.array(list(line.values()), float).T
        axes.errorbar(places, means, yerr=margins, capsize=2, elinewidth=0.8, **look)
    room = width // len(levels)
    if max(map(len, levels)) > room:
        labels = [fold(level, 20) for level in levels]
        axes.set_xticks(range(len(levels)), labels, rotation=45, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks(range(len(levels)), levels)
    axes.set_xlim(-0.5, len(levels) - 0.5)
    axes.grid(axis="y")
