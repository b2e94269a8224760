"""A sweep over an algorithm's parameters, such as an ablation: effects and interactions."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations, product
from statistics import fmean
from typing import NamedTuple

from matplotlib.figure import Figure

from hfsbench.analysis.anova import Term
from hfsbench.analysis.averages import STATISTICS, Interval, average, effective_runs
from hfsbench.analysis.document import (
    Header,
    Part,
    Plot,
    ReportColumn,
    ReportTable,
    Rows,
    bold_if,
    bold_in_columns,
)
from hfsbench.analysis.factors import Level, as_level, order
from hfsbench.analysis.figures.means import Line, interactions, main_effects
from hfsbench.analysis.names import file_stems
from hfsbench.analysis.run_set import Comparison, ProblemRuns, Response
from hfsbench.analysis.significance import t_quantile
from hfsbench.analysis.tables.anova import Anova
from hfsbench.analysis.words import many, series
from hfsbench.records.labels import algorithm_name
from hfsbench.records.record import Record, grouped

_HIGHEST_ORDER = 3  # of an interaction
_MOST_PAIRS = 15  # in the figure of interactions
_BARS = "Bars are 95% confidence intervals, from the residual of the parameters' ANOVA."


class ParameterEffect(NamedTuple):
    """What a change of one parameter, or of several together, does to the mean response."""

    term: Term
    change: str
    size: float
    margin: float

    @property
    def is_clear(self) -> bool:
        """Whether its confidence interval excludes 0."""
        return abs(self.size) > self.margin


def parameter_sections(
    comparison: Comparison, answer: list[str]
) -> Iterator[tuple[str, list[Part]]]:
    """Yield a section for each algorithm with several settings. Its findings join ``answer``."""
    algorithms = {
        entry: problem.runs[entry][0].record["algorithm"]
        for entry in comparison.entries
        for problem in comparison.solved
        if entry in problem.scores
    }
    sweeps = []
    for entries in grouped((algorithm, entry) for entry, algorithm in algorithms.items()).values():
        problems = [p for p in comparison.solved if all(entry in p.scores for entry in entries)]
        if problems and (sweep := ParameterSweep(comparison.response, entries, problems)).levels:
            sweeps.append(sweep)
    for stem, sweep in file_stems(sweeps, lambda sweep: sweep.name):
        suffix = f"_{stem}" if len(sweeps) > 1 else ""
        yield f"Parameters of {sweep.name}", list(sweep.parts(suffix, answer))


class ParameterSweep:
    """The settings of one algorithm, on the problems that all of them solved.

    Attributes
    ----------
    levels
        Of each parameter that varies, by entry.
    """

    def __init__(
        self, response: Response, entries: Sequence[str], problems: Sequence[ProblemRuns]
    ) -> None:
        self.response, self.entries, self.problems = response, entries, problems
        records = {entry: problems[0].runs[entry][0].record for entry in entries}
        names = {algorithm_name(record) for record in records.values()}
        self.name: str = names.pop() if len(names) == 1 else records[entries[0]]["algorithm"]
        settings = {entry: _settings(record) for entry, record in records.items()}
        every = {
            name: {entry: as_level(own.get(name)) for entry, own in settings.items()}
            for name in dict.fromkeys(name for own in settings.values() for name in own)
        }
        self.levels = {name: own for name, own in every.items() if len(set(own.values())) > 1}

    def parts(self, suffix: str, answer: list[str]) -> Iterator[Part]:
        """Yield the table of settings and, if the design allows, the effects and their tests."""
        settings = self._settings_table(f"ablation{suffix}")
        if not self._anova.model.terms:
            yield (
                f"These runs cannot show the effect of {series(self.levels)}. That takes several "
                "seeds or instances, and settings in which each parameter changes by itself."
            )
            yield settings
            return
        effects = list(self._effects())
        answer.append(summary := self._summary(effects))
        yield from (summary, settings, self._effects_table(f"effects{suffix}", effects))
        if len(self.levels) > 1 and not self._pairs:
            yield "Interactions need every combination of two parameters' values, and more runs."
        if all(map(self._is_balanced, combinations(self.levels, 2))):
            yield Plot(f"effects{suffix}", f"Main effects in {self.name}", self._draw_main, _BARS)
            if 0 < len(self._pairs) <= _MOST_PAIRS:
                title = f"Interactions in {self.name}"
                note = f"Parallel lines mean no interaction. {_BARS}"
                yield Plot(f"interactions{suffix}", title, self._draw_pairs, note)
        yield from self._anova.parts(f"effects_anova{suffix}", f"the parameters of {self.name}")

    @cached_property
    def _anova(self) -> Anova:
        orders = [list(combinations(self.levels, size + 1)) for size in range(_HIGHEST_ORDER)]
        return Anova(self.entries, self.problems, self.levels, {}, orders, is_blocked=True)

    @property
    def _pairs(self) -> list[Term]:
        return [term for term in self._anova.model.terms if len(term) == 2]

    def _sorted(self, name: str) -> list[Level]:
        return sorted(dict.fromkeys(self.levels[name].values()), key=order)

    def _having(self, wanted: dict[str, Level]) -> list[str]:
        return [e for e in self.entries if all(self.levels[n][e] == v for n, v in wanted.items())]

    def _is_balanced(self, names: Term) -> bool:
        """Tell whether all combinations are equally frequent, so that plain means are fair."""
        settings = product(*map(self._sorted, names))
        return len({len(self._having(dict(zip(names, own, strict=True)))) for own in settings}) == 1

    def _effects(self) -> Iterator[ParameterEffect]:
        for term, estimates in self._anova.model.effects().items():
            levels = map(self._sorted, term)
            changes = [[f"{own[0]} → {level}" for level in own[1:]] for own in levels]
            for change, estimate in zip(product(*changes), estimates, strict=True):
                said = change[0] if len(set(change)) == 1 else ", ".join(change)
                yield ParameterEffect(term, said, *estimate)

    def _summary(self, effects: list[ParameterEffect]) -> str:
        response, said = self.response, []
        clear = [effect for effect in effects if effect.is_clear]
        for term, change, size, _ in sorted(clear, key=lambda effect: -abs(effect.size)):
            if len(term) == 1:
                verb = "improves" if response.sign * size < 0 else "worsens"
                said.append(f"{term[0]} ({change}) {verb} it by {response.write(abs(size))}")
        where = f"On {many(len(self.problems), 'instance')}"
        subject = f"the {response.mean_name} of {self.name}"
        summary = f"{where}, no parameter by itself has a clear effect on {subject}."
        if said:
            summary = f"{where}, these changes have a clear effect on {subject}: {series(said)}."
        if joint := dict.fromkeys(" × ".join(each.term) for each in clear if len(each.term) > 1):
            summary += f" There is interaction in {series(joint)}."
        return summary

    def _settings_table(self, name: str) -> ReportTable:
        response, levels = self.response, self.levels.values()
        rows: Rows = []
        for entry in sorted(self.entries, key=lambda entry: [order(own[entry]) for own in levels]):
            averages = (average(self.problems, entry, each) for each in STATISTICS)
            rows.append([*(own[entry] for own in levels), *averages])
        header: Header = [
            *(ReportColumn(parameter, "{:.6g}".format) for parameter in self.levels),
            *(
                ReportColumn(f"{s} {response.name}", response.write, response.sign)
                for s in STATISTICS
            ),
        ]
        note = (
            "The best, the mean and the worst of the runs on an instance, averaged over "
            f"{many(len(self.problems), 'instance')}. The best in each column is bold."
        )
        rows = bold_in_columns(header, rows)
        return ReportTable(
            name, f"The settings of {self.name}", header, rows, note, keys=len(levels)
        )

    def _effects_table(self, name: str, effects: list[ParameterEffect]) -> ReportTable:
        response, rows = self.response, Rows()
        for each in effects:
            size, ends = bold_if(each.is_clear, each.size), Interval(each.size, each.margin).ends
            rows.append([" × ".join(each.term), each.change, size, *ends])
        figures = (
            ReportColumn(each, response.write) for each in ("effect", "95% CI from", "95% CI to")
        )
        note = (
            f"An effect is the change in the {response.mean_name}, averaged over the other "
            f"parameters; {'below' if response.sign > 0 else 'above'} 0 is better."
        )
        if self._pairs:
            note += " An interaction is how much its last change adds to the effect of the rest."
        note += " Bold is an effect whose interval excludes 0."
        title = f"Effects of the parameters of {self.name}"
        return ReportTable(name, title, ["parameter", "change", *figures], rows, note)

    def _line(self, name: str, fixed: dict[str, Level]) -> Line:
        model, line = self._anova.model, {}
        for level in self._sorted(name):
            entries = self._having({name: level, **fixed})
            mean = fmean(average(self.problems, entry) or 0 for entry in entries)
            runs = effective_runs(self.problems, entries) or 1
            margin = t_quantile(model.df) * math.sqrt(model.variance / runs)
            line[str(level)] = Interval(mean, margin)
        return line

    def _draw_main(self) -> Figure:
        lines = {name: self._line(name, {}) for name in self.levels}
        return main_effects(lines, self.response.axis)

    def _draw_pairs(self) -> Figure:
        lines = {
            (first, second): {str(v): self._line(first, {second: v}) for v in self._sorted(second)}
            for first, second in self._pairs
        }
        return interactions(lines, self.response.axis)


def _settings(record: Record) -> Record:
    return {
        **record["parameters"],
        **{f"budget.{name}": limit for name, limit in record["budget"].items()},
        "encoding": record.get("config", {}).get("encoding", "auto"),
        "sequencing": record["sequencing"],
        "initial": record.get("initial"),
    }
