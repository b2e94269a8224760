"""Tuning by an orthogonal array: its rows, their main effects, and a run of what those choose."""

from contextlib import suppress
from dataclasses import replace

from hfsbench.errors import InputError
from hfsbench.tuning import arrays
from hfsbench.tuning.effects import Design, Effects, analyse
from hfsbench.tuning.factors import Factor, Values
from hfsbench.tuning.plan import Study
from hfsbench.tuning.settings import Taguchi
from hfsbench.tuning.trials import Objective, ranked

_MOST_LEVELS = 9


def design_study(study: Study) -> tuple[list[Design], list[str]]:
    """Return each algorithm's design, and a warning for each whose choices had to be cut."""
    tuner = study.tuner
    assert isinstance(tuner, Taguchi)
    with suppress(InputError):
        return make_designs(tuner, [algorithm.factors for algorithm in study.algorithms]), []
    studies, warnings = [], []
    for algorithm in study.algorithms:
        defaults = study.defaults(algorithm)
        studies.append([_shortened(each, defaults[each.name], tuner) for each in algorithm.factors])
        if cut := [str(factor) for factor in studies[-1] if factor not in algorithm.factors]:
            warnings.append(
                f"{algorithm.label} has more choices than the array holds, so it tries only "
                f"{' and '.join(cut)}. Name others in tuner.factors, or use tuner=optuna."
            )
    return make_designs(tuner, studies), warnings


def _shortened(factor: Factor, default: object, tuner: Taguchi) -> Factor:
    """Keep the default and the first other choices. Levels that the user listed all stay."""
    if factor.choices is None or isinstance(tuner.factors.get(factor.name), list):
        return factor
    kept = sorted(factor.choices, key=lambda choice: choice != default)[: tuner.levels]
    return replace(factor, choices=[choice for choice in factor.choices if choice in kept])


def make_designs(tuner: Taguchi, studies: list[list[Factor]]) -> list[Design]:
    """Put each algorithm's factors into the same array, so that each gets the same effort."""
    all_levels = [{each.name: each.levels(tuner.levels) for each in own} for own in studies]
    sizes = [[len(each) for each in levels.values()] for levels in all_levels]
    name = arrays.choose(sizes, tuner.array and tuner.array.upper())
    designs = []
    for factors, levels in zip(studies, all_levels, strict=True):
        options = [levels]
        if len(studies) > 1:  # few factors would repeat rows; finer levels put those to use
            options += [
                levels | {each.name: each.levels(count)}
                for each in factors
                for count in range(tuner.levels + 1, _MOST_LEVELS + 1)
            ]
        fitting = [
            Design(array, option)
            for option in options
            if (array := arrays.fit(name, list(map(len, option.values())), option is levels))
        ]
        designs.append(max(fitting, key=lambda design: design.array.distinct))
    return designs


def run_design(objective: Objective, design: Design) -> Effects:
    """Make a trial of each row and then of what the main effects choose. Return those effects."""
    replicates, trials = objective.replicates, objective.trials

    def run(role: str, configurations: list[Values]) -> None:
        made = objective.run(configurations, replicates)
        for values, runs in zip(configurations, made, strict=True):
            objective.add(objective.trial(len(trials) + 1, role, values, runs))

    is_scaled = len(objective.study.instances) > 1  # by the defaults, which are then run too
    count = len(design.rows) + 1 if is_scaled else len(design.rows)
    objective.begin(design.array.name, count * len(replicates))
    objective.normalise(objective.run([{}], replicates)[0] if is_scaled else [])
    run("row", design.rows)
    ranked(trials)  # raises if there is nothing to analyse
    effects = analyse(design, [trial.responses for trial in trials])
    choices = [effects.choice]
    if effects.by_means != effects.choice:
        choices.append(effects.by_means)
    objective.begin("main effects", len(choices) * len(replicates))
    run("main effects", choices)
    return effects
