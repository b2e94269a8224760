"""Tuning by an orthogonal array: its rows, their main effects, and a run of what those choose."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from hfsbench.errors import InputError
from hfsbench.tuning import arrays
from hfsbench.tuning.arrays import Design
from hfsbench.tuning.effects import Effects, Values, analyse, rows_of
from hfsbench.tuning.factors import Factor
from hfsbench.tuning.plan import Study, TunedAlgorithm
from hfsbench.tuning.runner import Runner, cases_of
from hfsbench.tuning.scaling import responses, scales_of
from hfsbench.tuning.settings import Taguchi
from hfsbench.tuning.trials import Trial, best_of, make_trial

_MOST_LEVELS = 9


@dataclass(frozen=True)
class Layout:
    """An array, and the levels of the factors in its columns."""

    design: Design
    levels: dict[str, list[object]]
    notes: list[str] = field(default_factory=list)


def lay_out_study(study: Study) -> list[Layout]:
    """Lay a study out, with fewer of the declared choices if no array holds them all."""
    tuner = study.tuner
    assert isinstance(tuner, Taguchi)
    with suppress(InputError):
        return lay_out(tuner, [algorithm.factors for algorithm in study.algorithms])
    studies = [
        [
            _shortened(factor, study.defaults(algorithm)[factor.name], tuner)
            for factor in algorithm.factors
        ]
        for algorithm in study.algorithms
    ]
    layouts = lay_out(tuner, studies)
    for algorithm, factors, layout in zip(study.algorithms, studies, layouts, strict=True):
        if cut := [str(factor) for factor in factors if factor not in algorithm.factors]:
            layout.notes.append(
                f"{algorithm.label} has more choices than the array holds, so it tries only "
                f"{' and '.join(cut)}. Name others in tuner.factors, or use tuner=optuna."
            )
    return layouts


def _shortened(factor: Factor, default: object, tuner: Taguchi) -> Factor:
    """Keep the default and the first other choices. Levels that the user listed all stay."""
    if factor.choices is None or isinstance(tuner.factors.get(factor.name), list):
        return factor
    kept = sorted(factor.choices, key=lambda choice: choice != default)[: tuner.levels]
    return replace(factor, choices=[choice for choice in factor.choices if choice in kept])


def lay_out(tuner: Taguchi, studies: list[list[Factor]]) -> list[Layout]:
    """Lay each algorithm's factors out in the same array, so that each gets the same effort."""
    all_levels = [{each.name: each.levels(tuner.levels) for each in own} for own in studies]
    sizes = [[len(each) for each in levels.values()] for levels in all_levels]
    name = arrays.choose(sizes, tuner.array and tuner.array.upper())
    layouts = []
    for factors, levels in zip(studies, all_levels, strict=True):
        options = [levels]
        if len(studies) > 1:  # few factors would repeat rows; finer levels put those to use
            options += [
                levels | {each.name: each.levels(count)}
                for each in factors
                for count in range(tuner.levels + 1, _MOST_LEVELS + 1)
            ]
        fitting = [
            Layout(design, option)
            for option in options
            if (design := arrays.fit(name, list(map(len, option.values())), option is levels))
        ]
        layouts.append(max(fitting, key=lambda layout: layout.design.distinct))
    return layouts


def run_array(
    study: Study, algorithm: TunedAlgorithm, layout: Layout, runner: Runner
) -> tuple[list[Trial], Trial, Effects]:
    """Return every trial, the better of the best row and the main-effects choice, and why."""
    cases, rows = cases_of(study.instances, study.seeds), rows_of(layout.design, layout.levels)
    is_scaled = len(study.instances) > 1
    stage = f"{algorithm.label}: {layout.design.name}"
    configurations = len(rows) + 1 if is_scaled else len(rows)  # the defaults set the scale
    runner.progress.begin(stage, configurations * len(cases))
    defaults = runner.run([{}], cases)[0] if is_scaled else []
    scales = scales_of(runner, cases, defaults)
    trials: list[Trial] = []

    def run(role: str, configurations: list[Values]) -> None:
        made = runner.run(configurations, cases)
        for values, runs in zip(configurations, made, strict=True):
            scaled = responses(scales, cases, runs)
            trials.append(make_trial(len(trials) + 1, role, values, runs, scaled))
            runner.report(trials[-1])

    run("row", rows)
    best_of(trials)  # raises if there is nothing to analyse
    effects = analyse(layout.design, layout.levels, [trial.responses for trial in trials])
    choices = [effects.choice]
    if effects.by_means != effects.choice:
        choices.append(effects.by_means)
    runner.progress.begin(f"{algorithm.label}: main effects", len(choices) * len(cases))
    run("main effects", choices)
    return trials, best_of(trials), effects
