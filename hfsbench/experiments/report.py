"""An experiment's report: the verdicts, the settings, the tuning, and each comparison."""

import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from statistics import mode

from hfsbench.analysis.document import (
    Document,
    Header,
    Plot,
    ReportColumn,
    ReportTable,
    Rows,
    Section,
    bold_if,
)
from hfsbench.analysis.figures.style import Styles
from hfsbench.analysis.run_set import RunSet
from hfsbench.analysis.tables.results import every_run, settings
from hfsbench.analysis.words import decimals, many
from hfsbench.experiments import exhibits
from hfsbench.experiments.claims import Paper
from hfsbench.experiments.evidence import Evidence, gather
from hfsbench.experiments.settings import COMPARISONS, Stage
from hfsbench.experiments.stages import ExperimentPlan, Made
from hfsbench.experiments.verdicts import Verdicts, changes, judge_all, tally, verdict_tables
from hfsbench.records.labels import algorithm_labels
from hfsbench.records.record import grouped, has_valid_result
from hfsbench.tuning.factors import show, show_values
from hfsbench.tuning.plots import draw_main_effects
from hfsbench.tuning.results import TuningResult

_NOT_ITS_OWN = (
    "The paper publishes no instances. The built-in ones follow its recipe but are not its own, so "
    "fitness values cannot be set beside its, and a verdict is about our instances and our "
    "implementations."
)


@dataclass(frozen=True)
class Conclusion:
    """A report, and each claim with its verdict in each comparison under our own choices."""

    document: Document
    verdicts: Verdicts


def conclude(plan: ExperimentPlan, made: Made, tunings: Sequence[TuningResult]) -> Conclusion:
    """Judge the claims and put the report together."""
    experiment = plan.experiment
    every = [run for runs in made.values() for run in runs]
    ours = [stage for stage in experiment.stages if not stage.choice]
    evidence = {name: _evidence(name, ours, made) for name in COMPARISONS}
    by_choice = _other_choices(experiment.stages, made)
    paper = find_paper(experiment.paper) if experiment.paper else None

    verdicts: Verdicts = []
    sections, answers, caveats = [], {}, []
    if paper:
        verdicts = judge_all(paper, evidence)
        others = {choice: judge_all(paper, own) for choice, own in by_choice.items()}
        sections.append(Section("Verdicts", verdict_tables(verdicts, others)))
        costs = ", ".join(dict.fromkeys(run.record["cost"] for run in every))
        answers[costs] = [tally(verdicts, name) for name in COMPARISONS]
        caveats = [_NOT_ITS_OWN, *paper.caveats]
        caveats += [changes(verdicts, choice, own) for choice, own in others.items()]
    caveats += _caveats(plan, made, evidence["equal"])

    styles = Styles({entry for own in evidence.values() for entry in own.entries})
    sections.append(Section("Settings", _settings(plan, made)))
    sections += [_tuning(tuning, at) for at, tuning in enumerate(tunings)]
    sections += [_comparison(own, paper, styles) for own in evidence.values() if own.problems]
    for number, (choice, own) in enumerate(by_choice.items(), 1):
        sections.append(_choice_section(number, choice, own, paper))
    sections.append(Section("Parameters", [_parameters(made)]))
    scope = f"{many(len(every), 'run')} in {many(len(made), 'stage')}. Less fitness is better."
    runs = _every_run(made)
    return Conclusion(Document(experiment.title, scope, answers, caveats, sections, runs), verdicts)


def find_paper(name: str) -> Paper:
    """Import a paper's claims."""
    return import_module(f"hfsbench.experiments.papers.{name}").PAPER


def _evidence(comparison: str, stages: Sequence[Stage], made: Made) -> Evidence:
    own = [made[stage.name] for stage in stages if comparison in stage.counts_for]
    return gather(comparison, own, [run for runs in made.values() for run in runs])


def _other_choices(stages: Sequence[Stage], made: Made) -> dict[str, dict[str, Evidence]]:
    """Make the comparisons again for each choice. Its stages go first, so theirs are what count."""
    ours = [stage for stage in stages if not stage.choice]
    by_choice = grouped((each.choice, each) for each in stages if each.choice and made[each.name])
    return {
        choice: {
            name: _evidence(name, [*own, *ours], made)
            for name in COMPARISONS
            if any(name in stage.counts_for for stage in own)
        }
        for choice, own in by_choice.items()
    }


def _parameters(made: Made) -> ReportTable:
    """Tabulate each stage's algorithms. Its budget may differ from one problem to the next."""
    named = [
        (f"{stage}: {label}", run)
        for stage, runs in made.items()
        for label, run in zip(algorithm_labels([run.record for run in runs]), runs, strict=True)
    ]
    return settings(grouped(named), {})


def _every_run(made: Made) -> ReportTable:
    named = [(stage, run) for stage, runs in made.items() for run in runs]
    table = every_run(RunSet([(run.record["algorithm"], run) for _, run in named], [], []))
    rows = [[stage, *row] for (stage, _), row in zip(named, table.rows, strict=True)]
    return replace(table, header=["stage", *table.header], rows=rows)


def _settings(plan: ExperimentPlan, made: Made) -> list[str | ReportTable]:
    experiment, rows = plan.experiment, Rows()
    merged = [experiment.runs | s.overrides for s, _ in plan.stages if not s.choice]
    shared = {key: mode(own[key] for own in merged) for key in experiment.runs}
    for stage, _ in plan.stages:
        derived = {key: f"[{', '.join(map(str, own))}]" for key, own in stage.derived.items()}
        own = (experiment.runs | stage.overrides | derived).items()
        words = [f"{key}={value}" for key, value in own if shared.get(key) != value]
        records = [run.record for run in made[stage.name]]
        seconds = float(sum(record["cpu_time"] or 0 for record in records))
        counts_for = ", ".join(stage.counts_for)
        if stage.choice:
            counts_for += f", with {stage.choice}"
        rows.append([stage.name, counts_for, len(records), seconds, " ".join(words)])
    header: Header = [
        "stage",
        "counts for",
        "runs",
        ReportColumn("CPU s", decimals(1)),
        "overrides",
    ]
    note = (
        "Each is a sweep in the folder of its name, for hfsbench report to go into. A parameter "
        "applies where it exists, and a value in brackets is the largest of those medians."
    )
    table = ReportTable("stages", "Stages", header, rows, note)
    common = " ".join(f"{key}={value}" for key, value in shared.items())
    return [*experiment.notes, f"Unless a stage says otherwise: {common}", table]


def _tuning(tuning: TuningResult, at: int) -> Section:
    suffix, effects = f"_{at + 1}" if at else "", tuning.effects
    rows: Rows = []
    for trial in tuning.trials:
        score = None if trial.score is None else bold_if(trial == tuning.best, trial.score)
        rows.append([trial.number, trial.role, *map(show, trial.values.values()), score])
    header = ["trial", "role", *tuning.best.values, f"mean {tuning.response}"]
    parts: list[str | ReportTable | Plot] = [
        tuned_line(tuning),
        ReportTable(f"tuning_trials{suffix}", "Trials", header, rows),
    ]
    if effects:
        rows = []
        for name, levels in effects.levels.items():
            for place, level in enumerate(levels):
                ratio = effects.sn[name].by_level[place] if effects.sn else None
                rows.append([name, show(level), effects.means[name].by_level[place], ratio])
        note = f"The means choose {show_values(effects.by_means)}."
        if effects.by_sn:
            note += f" The S/N ratios choose {show_values(effects.by_sn)}."
        header = ["factor", "level", "mean", "S/N"]
        parts.append(
            ReportTable(f"tuning_effects{suffix}", "Main effects", header, rows, note, keys=2)
        )
        for sn in (False, True) if effects.sn else (False,):
            draw = partial(draw_main_effects, effects, effects.array, tuning.response, sn)
            name, title = ("sn", "S/N ratios") if sn else ("means", "means")
            parts.append(Plot(f"tuning_{name}{suffix}", f"Main effects for {title}", draw))
    return Section(f"Tuning {tuning.label}", parts)


def tuned_line(tuning: TuningResult) -> str:
    """Say what a tuning found."""
    line = f"Tuning {tuning.label} picks {show_values(tuning.best.values)}."
    if validation := tuning.validation:
        line += f" Against the defaults on fresh seeds: {validation.verdict}."
    return line


def _comparison(evidence: Evidence, paper: Paper | None, styles: Styles) -> Section:
    parts: list[ReportTable | Plot] = []
    if any(problem.runs for problem in evidence.problems):
        parts += exhibits.standings(evidence, styles)
    if paper:
        own = [each for each in evidence.problems if each.any_record["cost"] == paper.cost]
        parts += paper.exhibits(replace(evidence, problems=own))
    parts += [exhibits.results(evidence), *exhibits.figures(evidence, styles)]
    budget = COMPARISONS[evidence.name]
    named = [
        replace(part, name=f"{evidence.name}_{part.name}", title=f"{part.title}, {budget}")
        for part in parts
        if isinstance(part, Plot) or part.rows
    ]
    return Section(budget.capitalize(), named)


def _choice_section(
    number: int, choice: str, evidence: dict[str, Evidence], paper: Paper | None
) -> Section:
    """Repeat the tables of the comparisons. The plots would differ in a line or two."""
    parts = [
        replace(part, name=f"choice{number}_{part.name}", title=f"{part.title}, with {choice}")
        for own in evidence.values()
        for part in _comparison(own, paper, Styles(own.entries)).parts
        if isinstance(part, ReportTable)
    ]
    return Section(f"With {choice}", parts)


def _caveats(plan: ExperimentPlan, made: Made, equal: Evidence) -> list[str]:
    caveats = []
    if plan.changes:
        caveats.append(f"The experiment was changed by {shlex.join(plan.changes)}.")
    # No paper counts evaluations, so that limit is ours to set.
    if any("budget." in word and "budget.evaluations" not in word for word in plan.changes):
        caveats.append(
            "What is called the paper's budget here is that changed budget, not its own."
        )
    if not equal.is_equal(equal.entries):
        caveats.append("At equal evaluations, not all algorithms were allowed the same number.")
    for stage, sweep in plan.stages:
        records = [run.record for run in made[stage.name]]
        left_out = Counter(
            "over the cap" if record["status"] == "finished" else record["status"]
            for record in records
            if not has_valid_result(record)
        )
        left_out["not made, for lack of an earlier result"] = len(sweep.jobs) - len(records)
        if told := ", ".join(f"{count} {why}" for why, count in left_out.items() if count):
            caveats.append(
                f"Of {many(len(sweep.jobs), 'run')} in stage {stage.name}, these are in no mean: "
                f"{told}."
            )
    return caveats
