"""The section of the means plots and the factorial ANOVA."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import combinations

from matplotlib.figure import Figure

from hfsbench.analysis.anova import tukey_quantile
from hfsbench.analysis.averages import Interval, confidence_interval, effective_runs
from hfsbench.analysis.document import Header, Part, Plot, ReportColumn, ReportTable, Rows
from hfsbench.analysis.factors import Factors
from hfsbench.analysis.figures.means import means_by_level, means_plot
from hfsbench.analysis.figures.style import Styles
from hfsbench.analysis.names import file_stems
from hfsbench.analysis.ranking import Ranking
from hfsbench.analysis.run_set import Response
from hfsbench.analysis.tables.anova import Anova
from hfsbench.analysis.words import capital, series, spoken

_BARS = "Bars are 95% confidence intervals, with each run as an observation."
_TUKEY = "Two algorithms differ by Tukey's test, at the 5% level, if their bars do not overlap."


def means_and_anova(
    response: Response, ranking: Ranking, factors: Factors, styles: Styles
) -> Iterator[Part]:
    """Yield the means plots, overall and by each factor, and then the ANOVA."""
    problems = ranking.problems
    names = [name for name in factors.chosen if len(factors.groups([name], problems)) > 1]

    def draw_by(name: str) -> Figure:
        groups = factors.groups([name], problems).items()
        lines = {
            entry: {str(level): confidence_interval(own, entry) for (level,), own in groups}
            for entry in ranking.entries
        }
        return means_by_level(styles, lines, spoken(name), response.axis)

    entries = [entry for entry in ranking.entries if effective_runs(problems, [entry])]
    of_problems = {name: factors.levels[name] for name in factors.in_anova if name in names}
    sources = ["algorithm", *of_problems] if len(entries) > 1 else list(of_problems)
    terms = [[term] for order in (1, 2) for term in combinations(sources, order)]
    anova = Anova(entries, problems, {"algorithm": {e: e for e in entries}}, of_problems, terms)
    if len(ranking.entries) > 1:
        yield from _overall(response, ranking, anova, styles)
    for stem, name in file_stems(names, lambda name: name.replace(" ", "_")):
        title = f"Means plot of the {response.name} by {spoken(name)}"
        yield Plot(f"means_by_{stem}", title, partial(draw_by, name), _BARS)
    if anova.model.terms:
        remark = ""
        if absent := [name for name in names if (name,) not in anova.model.terms]:
            remark = f"The model leaves out {series(absent)}, whose effect may lie in the others'."
        yield from anova.parts("anova", f"the {response.name}", remark)


def _overall(response: Response, ranking: Ranking, anova: Anova, styles: Styles) -> Iterator[Part]:
    problems, model = ranking.problems, anova.model
    entries = sorted(ranking.entries, key=lambda entry: response.sign * ranking.merit[entry])
    intervals = {entry: confidence_interval(problems, entry) for entry in entries}
    draw = partial(means_plot, styles, axis=response.axis)
    title = f"Means plot of the {response.name}"
    yield Plot("means", title, partial(draw, intervals), _BARS)
    figures = [response.mean_name, "95% CI from", "95% CI to"]
    rows: Rows = [[entry, own.mean, *own.ends] for entry, own in intervals.items()]
    note = "Student's intervals, with each run as an observation."
    if ("algorithm",) in model.terms and model.variance:
        unit = tukey_quantile(len(anova.entries), model.df) * math.sqrt(model.variance)
        tukey = {}
        for row, entry in zip(rows, entries, strict=True):
            runs = effective_runs(problems, [entry])
            tukey[entry] = Interval(intervals[entry].mean, unit / math.sqrt(runs) if runs else None)
            row += tukey[entry].ends
        figures += ["HSD from", "HSD to"]
        note += " Tukey's HSD intervals rest on the ANOVA's residual, and on its assumptions."
        title += ", with Tukey's HSD intervals"
        yield Plot("means_tukey", title, partial(draw, tukey), _TUKEY)
    header: Header = ["algorithm", *(ReportColumn(each, response.write) for each in figures)]
    yield ReportTable(
        "intervals", f"{capital(response.mean_name)} with intervals", header, rows, note
    )
