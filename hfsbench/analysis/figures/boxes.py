"""Box plots of the runs' results."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from hfsbench.analysis.document import Plot
from hfsbench.analysis.figures.style import Styles, pages
from hfsbench.analysis.ranking import Ranking
from hfsbench.analysis.run_set import Comparison, ProblemRuns
from hfsbench.analysis.words import capital

_BOXES = (
    "A box spans the quartiles, with a line at the median and a marker at the mean. Whiskers "
    "reach up to 1.5 boxes further."
)


def box_plots(
    styles: Styles, comparison: Comparison, ranking: Ranking, drawn: list[ProblemRuns]
) -> Iterator[Plot]:
    """Yield the boxes of all runs together, and of those on each instance that is drawn."""
    if not ranking.entries:
        return
    criterion = capital(comparison.criterion)
    if len(ranking.problems) > 1:
        title = f"{criterion if comparison.indicator else 'Deviations'} of all runs"
        yield Plot("boxes", title, partial(_pooled_boxes, styles, comparison, ranking), _BOXES)
    for number, page in pages(drawn):
        draw = partial(boxes, styles, page)
        yield Plot(f"boxes_{number}", f"{criterion} over seeds", draw, _BOXES)


def boxes(styles: Styles, problems: Sequence[ProblemRuns]) -> Figure:
    """Draw the runs' fitness or their fronts' indicator, in a panel for each problem."""
    entries = dict.fromkeys(entry for problem in problems for entry in problem.runs)
    figure, panels = styles.problem_panels(problems, height=0.75 + 0.17 * len(entries))
    for axes, problem in zip(panels, problems, strict=True):
        samples = {e: list(map(problem.shown, problem.scores.get(e, ()))) for e in entries}
        _boxes(axes, styles, samples)
        if (place := axes.get_subplotspec()) and not place.is_first_col():
            axes.set_yticks([])
        axes.locator_params(axis="x", nbins=3 if len(problems) > 1 else 8)
    indicator = problems[0].indicator
    figure.supxlabel(indicator.title if indicator else "fitness")
    return figure


def _pooled_boxes(styles: Styles, comparison: Comparison, ranking: Ranking) -> Figure:
    figure, (axes,) = styles.panels(1, height=0.5 + 0.17 * len(ranking.entries))
    samples = {
        entry: [value for problem in ranking.problems for value in problem.responses(entry)]
        for entry in ranking.entries
    }
    _boxes(axes, styles, samples)
    axes.set_xlabel(comparison.criterion if comparison.indicator else "RPD (%)")
    return figure


def _boxes(axes: Axes, styles: Styles, samples: dict[str, list[float]]) -> None:
    for row, (entry, values) in enumerate(samples.items()):
        line = styles.line(entry)
        colour = line["color"]
        axes.boxplot(
            values,
            positions=[row],
            widths=0.64,
            orientation="horizontal",
            manage_ticks=False,
            patch_artist=True,
            showcaps=False,
            showmeans=True,
            boxprops={"facecolor": to_rgba(colour, 0.25), "edgecolor": colour},
            whiskerprops={"color": colour},
            flierprops={"markerfacecolor": colour, "markeredgecolor": colour},
            meanprops=line | {"markeredgecolor": colour},
        )
    styles.name_rows(axes, list(samples))
