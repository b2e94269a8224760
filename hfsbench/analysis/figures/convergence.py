"""Curves over the effort: convergence, what algorithms logged, and the time to a target."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from hfsbench.analysis.curves import EFFORTS, Curves, Effort, Traces, quartiles
from hfsbench.analysis.document import Plot
from hfsbench.analysis.figures.style import Styles, pages
from hfsbench.analysis.names import file_stems
from hfsbench.analysis.ranking import Ranking
from hfsbench.analysis.run_set import ProblemRuns
from hfsbench.analysis.words import spoken
from hfsbench.shop.arrays import Floats

_LOGGED_POINTS = 240
_BANDS = (
    "A line is the median over seeds and its band spans the quartiles. A run that has ended "
    "keeps its last value."
)


def convergence_plots(
    styles: Styles, curves: Curves, ranking: Ranking, drawn: list[ProblemRuns]
) -> Iterator[Plot]:
    """Yield the convergence over all instances, and on each of those that are drawn."""
    if len(ranking.problems) > 1:
        draw = partial(_mean_convergence, styles, curves, ranking)
        yield Plot("convergence", "Convergence, averaged over the instances", draw, _BANDS)
    for effort, words in EFFORTS.items():
        for number, page in pages(drawn):
            draw = partial(convergence, styles, curves, page, effort)
            yield Plot(f"convergence_{effort}_{number}", f"Convergence by {words}", draw, _BANDS)


def logged_plots(styles: Styles, logged: dict[str, Traces]) -> Iterator[Plot]:
    """Yield each curve of ``search.log``."""
    for stem, name in file_stems(logged):
        for number, page in pages(list(logged[name])):
            draw = partial(_logged_curve, styles, name, logged[name], page)
            yield Plot(f"log_{stem}_{number}", f"The logged {name}", draw, _BANDS)


def target_plot(styles: Styles, curves: Curves, ranking: Ranking, target: float) -> Plot:
    """Return the share of runs that have reached the target by each effort."""
    draw = partial(_targets, styles, curves, ranking, target)
    note = "The reference is the best known fitness, or else the best found in this report."
    return Plot("targets", "Share of runs that reach the target", draw, note)


def convergence(
    styles: Styles, curves: Curves, problems: Sequence[ProblemRuns], effort: Effort
) -> Figure:
    """Draw the median and the quartiles over seeds, in a panel for each problem."""
    figure, panels = styles.problem_panels(problems, (each.runs for each in problems))
    for axes, problem in zip(panels, problems, strict=True):
        grid = curves.grid([problem], effort)
        bands = {entry: curves.quartiles(problem, entry, effort, grid) for entry in problem.runs}
        _bands(axes, styles, grid, bands)
        _effort_axis(axes, grid)
    figure.supxlabel(EFFORTS[effort])
    figure.supylabel("best fitness")
    return figure


def _mean_convergence(styles: Styles, curves: Curves, ranking: Ranking) -> Figure:
    """Draw the deviation's median and quartiles over seeds, each averaged over the instances."""
    figure, panels = styles.panels(2, ranking.entries)
    for axes, effort in zip(panels, EFFORTS, strict=True):
        grid = curves.grid(ranking.problems, effort)
        bands = {}
        for entry in ranking.entries:
            deviations = [
                100 * (curves.quartiles(each, entry, effort, grid) - each.reference) / each.scale
                for each in ranking.problems
            ]
            bands[entry] = np.mean(deviations, axis=0)
        _bands(axes, styles, grid, bands)
        _effort_axis(axes, grid)
        axes.set_xlabel(EFFORTS[effort])
    panels[0].set_ylabel("RPD (%)")
    return figure


def _logged_curve(styles: Styles, name: str, traces: Traces, page: Sequence[ProblemRuns]) -> Figure:
    figure, panels = styles.problem_panels(page, (traces[problem] for problem in page))
    for axes, problem in zip(panels, page, strict=True):
        spent = np.concatenate([trace[:, 0] for own in traces[problem].values() for trace in own])
        grid = np.linspace(spent.min(), spent.max(), _LOGGED_POINTS)
        bands = {e: quartiles(own, "evaluations", grid) for e, own in traces[problem].items()}
        _bands(axes, styles, grid, bands)
        axes.locator_params(axis="x", nbins=4)
        axes.xaxis.set_major_formatter(_effort_label)
    figure.supxlabel("evaluations")
    figure.supylabel(spoken(name))
    return figure


def _targets(styles: Styles, curves: Curves, ranking: Ranking, target: float) -> Figure:
    figure, panels = styles.panels(2, ranking.entries)
    needed = {e: curves.efforts_to(target, ranking.problems, e) for e in ranking.entries}
    for column, (axes, effort) in enumerate(zip(panels, EFFORTS, strict=True)):
        grid = curves.grid(ranking.problems, effort)
        known = {e: own[:, column] for e, own in needed.items()}
        known = {e: own for e, own in known.items() if not np.isnan(own).any()}
        earliest = min((own.min() for own in known.values()), default=np.inf)
        grid = np.geomspace(max(grid[0], min(earliest / 2, grid[-1] / 10)), grid[-1], len(grid))
        shares = {e: 100 * (own[:, None] <= grid).mean(axis=0) for e, own in known.items()}
        _lines(axes, styles, grid, shares)
        _effort_axis(axes, grid)
        axes.set(xlabel=EFFORTS[effort], ylim=(-3, 103))
    panels[0].set_ylabel(f"runs within {target:g}% of the reference, %")
    return figure


def _bands(axes: Axes, styles: Styles, grid: Floats, bands: dict[str, Floats]) -> None:
    """Draw each entry's median as a line, in a band between its quartiles."""
    for entry, (low, _, high) in bands.items():
        shade = to_rgba(styles.line(entry)["color"], 0.18 if len(bands) <= 6 else 0.08)
        axes.fill_between(grid, low, high, step="post", color=shade, linewidth=0)
    _lines(axes, styles, grid, {entry: band[1] for entry, band in bands.items()})
    axes.locator_params(axis="y", nbins=5)


def _lines(axes: Axes, styles: Styles, grid: Floats, lines: dict[str, Floats]) -> None:
    step = len(grid) // 4
    for at, (entry, values) in enumerate(lines.items()):
        # Markers are staggered, so that lines which coincide still show each one's.
        places = range(len(grid) - 1 - at * step // len(lines), 0, -step)
        marks = [place for place in places if not np.isnan(values[place])] or [-1]
        axes.plot(grid, values, drawstyle="steps-post", markevery=marks, **styles.line(entry))
    axes.grid()


def _effort_axis(axes: Axes, grid: Floats) -> None:
    axes.set_xscale("log")
    axes.set_xlim(grid[0] / 1.2, grid[-1] * 1.3)
    is_narrow = grid[-1] < 70 * grid[0]
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if is_narrow else (1,), numticks=6))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(_effort_label)


def _effort_label(value: float, _: float) -> str:
    """Write a tick such as 0.3, 20k or 1M."""
    if value >= 1e6:
        return f"{value / 1e6:g}M"
    return f"{value / 1e3:g}k" if value >= 1e3 else f"{value:g}"
