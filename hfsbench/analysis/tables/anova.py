"""A factorial ANOVA of a comparison's runs, with its tables and the checks of its assumptions."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from hfsbench.analysis.anova import AssumptionTest, FTest, LinearModel, Term, mixed_p
from hfsbench.analysis.averages import average
from hfsbench.analysis.document import (
    Cell,
    Header,
    Part,
    Plot,
    ReportColumn,
    ReportTable,
    Rows,
    bold_if,
)
from hfsbench.analysis.factors import Level
from hfsbench.analysis.figures.means import residual_plots
from hfsbench.analysis.run_set import ProblemRuns, response_for
from hfsbench.analysis.significance import ALPHA
from hfsbench.analysis.words import decimals, many, probability, series, significant


class Anova:
    """The runs of some entries on some problems, and a linear model of their response.

    Parameters
    ----------
    of_entries, of_problems
        The level of each factor, by entry and by problem.
    candidates
        The groups of terms to try, as for `LinearModel`.
    is_blocked
        Whether each problem is a block.
    """

    def __init__(
        self,
        entries: Sequence[str],
        problems: Sequence[ProblemRuns],
        of_entries: Mapping[str, Mapping[str, Level]],
        of_problems: Mapping[str, Mapping[ProblemRuns, Level]],
        candidates: Iterable[Sequence[Term]],
        is_blocked: bool = False,
    ) -> None:
        self.entries, self._problems = entries, problems
        self._within = {name: [own[e] for e in entries] for name, own in of_entries.items()}
        self._between = {name: [own[p] for p in problems] for name, own in of_problems.items()}
        self._runs = runs = [(e, p, v) for e in entries for p in problems for v in p.responses(e)]
        self._design = {name: [own[e] for e, _, _ in runs] for name, own in of_entries.items()}
        self._design |= {name: [own[p] for _, p, _ in runs] for name, own in of_problems.items()}
        self._is_blocked = is_blocked and len(problems) > 1
        self.model = self._fit(candidates, self._is_blocked)

    def parts(self, name: str, subject: str, remark: str = "") -> list[Part]:
        """Return the table, the checks of its assumptions and the plots of its residuals."""
        if not self.model.variance:
            return [
                f"There is no ANOVA of {subject}: no variation is left to test effects against."
            ]
        parts: list[Part] = [self._table(name, subject, remark)]
        if self._checks:
            parts.append(self._assumptions(name, subject))
        draw = partial(residual_plots, self.model.values, self.model.residuals)
        note = "Normal residuals follow the line, and equal variances give a band of one height."
        title = f"Residuals of the ANOVA of {subject}"
        return [*parts, Plot(f"{name}_residuals", title, draw, note)]

    @cached_property
    def _checks(self) -> list[AssumptionTest]:
        cells = [f"{entry}\n{problem.name}" for entry, problem, _ in self._runs]
        groups = list(map(repr, zip(*self._design.values(), strict=True)))
        if min(Counter(groups).values()) < 3:
            groups = [entry for entry, _, _ in self._runs]
        return self.model.checks(groups, cells)

    @property
    def _failed(self) -> list[str]:
        return [check.assumption for check in self._checks if check.p < ALPHA]

    def _fit(self, candidates: Iterable[Sequence[Term]], is_blocked: bool) -> LinearModel:
        blocks = [problem.name for _, problem, _ in self._runs] if is_blocked else None
        return LinearModel([value for _, _, value in self._runs], self._design, candidates, blocks)

    def _table(self, name: str, subject: str, remark: str) -> ReportTable:
        model, problems = self.model, self._problems
        terms = sorted(model.terms, key=len)
        means = np.array([[average([p], entry) for entry in self.entries] for p in problems])
        rows: Rows = []
        for term in terms:
            p = mixed_p(means, self._between, self._within, terms, term)
            rows.append([" × ".join(term), *self._figures(model.test_term(term)), _marked(p)])
        if self._is_blocked:
            squares = self._fit([terms], is_blocked=False).squares - model.squares
            blocks = model.test(squares, len(problems) - 1)
            rows.append(["instance (block)", *self._figures(blocks), None])
        rows.append(["residual", model.squares, model.df, model.variance, None, None, None, None])
        header: Header = [
            "source",
            ReportColumn("sum of squares", significant(4)),
            "df",
            ReportColumn("mean square", significant(4)),
            ReportColumn("F", decimals(2)),
            ReportColumn("p", probability),
            ReportColumn("partial η²", decimals(3)),
        ]
        response = response_for(problems[0].indicator).name
        note = f"Type II sums of squares of the {response} of {many(len(self._runs), 'run')}."
        if any(row[-1] is not None for row in rows):
            header.append(ReportColumn("p over instances", probability))
            note += " The last column takes the instances as the sample, in place of the runs."
        note += f" Bold is significant at {ALPHA:.0%}."
        if self._failed:
            note += f" The residuals fail the test of {series(self._failed)}."
        rows = [row[: len(header)] for row in rows]
        return ReportTable(name, f"ANOVA of {subject}", header, rows, f"{note} {remark}".strip())

    def _figures(self, test: FTest) -> list[Cell]:
        squares, df, f, p = test
        return [squares, df, squares / df, f, _marked(p), squares / (squares + self.model.squares)]

    def _assumptions(self, name: str, subject: str) -> ReportTable:
        rows: Rows = [[*c, "rejected" if c.p < ALPHA else "not rejected"] for c in self._checks]
        note = "Tests of the residuals, at the 5% level."
        if "independence" in self._failed:
            note += (
                " Runs on one instance resemble each other, so the ANOVA's p can be far too "
                "small; its p over instances allows for that."
            )
        if set(self._failed) - {"independence"}:
            note += " Friedman's and Wilcoxon's tests need no normality or equal variances."
        made = [check.assumption for check in self._checks]
        if lacking := [each for each in ("equal variances", "independence") if each not in made]:
            note += f" These runs allow no test of {' or '.join(lacking)}."
        figures = ReportColumn("statistic", significant(4)), ReportColumn("p", probability)
        header: Header = ["assumption", "test", *figures, "verdict"]
        title = f"Assumptions of the ANOVA of {subject}"
        return ReportTable(f"{name}_assumptions", title, header, rows, note)


def _marked(p: float | None) -> float | None:
    return None if p is None else bold_if(p < ALPHA, p)
