"""Running a study: tune each algorithm, validate the choice, and write it down."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from hfsbench.errors import InputError, PluginError, listing
from hfsbench.runs.executor import Executor
from hfsbench.runs.progress import Progress
from hfsbench.search.execute import make_evaluator
from hfsbench.tuning import outputs
from hfsbench.tuning.effects import Design, Effects
from hfsbench.tuning.evaluation import StudyRuns
from hfsbench.tuning.journal import SETTINGS, open_journal
from hfsbench.tuning.plan import Study
from hfsbench.tuning.responses import FrontIndicator
from hfsbench.tuning.results import StudyResult, TuningResult
from hfsbench.tuning.settings import Taguchi
from hfsbench.tuning.taguchi import design_study, run_design
from hfsbench.tuning.trials import Objective, ranked
from hfsbench.tuning.validation import validate

if TYPE_CHECKING:
    import optuna


def run_study(study: Study, progress: Progress) -> StudyResult:
    """Run a study, or continue it if its folder holds a part."""
    tuner = study.tuner
    if isinstance(tuner, Taguchi) and tuner.responses is not None:
        return _analyse_measured(study)
    designs, notes = design_study(study) if isinstance(tuner, Taguchi) else ([], [])
    for warning in (*study.warnings, *notes):
        progress.warn(warning)
    tunings, errors = [], []
    with (
        open_journal(study) as journal,
        Executor(study.folder, study.tracking, progress) as executor,
    ):
        feed = executor.feed  # it connects while the first runs are made
        methods: Sequence[Design | optuna.Study] = designs
        if not designs:
            from hfsbench.tuning.tpe import open_storage

            methods = [open_storage(study, algorithm, journal.id) for algorithm in study.algorithms]
        # At once, since a study that is killed is continued by its folder.
        progress.tell(f"Tuning in {study.folder}")
        # Before workers fork, so that a crash costs little.
        make_evaluator(study.task(study.instances[0]))
        runs = StudyRuns(study, journal, executor)
        indicator = FrontIndicator(study.indicator, runs) if study.indicator else None
        for algorithm, method in zip(study.algorithms, methods, strict=True):
            try:
                tunings.append(_tune(Objective(algorithm, runs, indicator), method))
            except PluginError as error:  # the other algorithms still get their turn
                errors.append(f"{algorithm.label}: {error}")
        if feed:
            feed.finish_study(study.folder if tunings else None)
    if not tunings:
        raise PluginError(errors[0])
    return StudyResult(tunings, errors, executor.page)


def _tune(objective: Objective, method: "Design | optuna.Study") -> TuningResult:
    study, algorithm = objective.study, objective.algorithm
    effects = None
    shares: dict[str, float] = {}
    importance: dict[str, float] = {}
    if isinstance(method, Design):
        effects = run_design(objective, method)
    else:
        from hfsbench.tuning.tpe import run_optuna

        shares, importance = run_optuna(objective, method)
    best = ranked(objective.trials)[0]
    made = [run for run in objective.used.values() if run.status != "invalid"]
    preset = study.folder_of(algorithm) / outputs.PRESET
    tuning = TuningResult(
        label=algorithm.label,
        factors=algorithm.factors,
        defaults=study.defaults(algorithm),
        response=study.response,
        trials=objective.trials,
        best=best,
        effects=effects,
        variance_shares=shares,
        importance=importance,
        runs=len(made),
        evaluations=sum(run.evaluations for run in made),
        cpu_time=sum(run.cpu_time for run in made),
        validation=validate(objective, best.values, study.instances, "fresh seeds"),
        held_out=validate(objective, best.values, study.held_out, "fresh seeds, held out"),
        preset=preset,
        command=outputs.command_for(study, preset, best.values),
    )
    title = f"{algorithm.label} on {listing((instance.name for instance in study.instances), 3)}"
    tuning = replace(tuning, plots=_write_plots(tuning, title))
    outputs.write_tuning(study, algorithm, tuning)
    return tuning


def _write_plots(tuning: TuningResult, title: str) -> list[Path]:
    from hfsbench.tuning import plots

    folder = tuning.preset.parent
    if tuning.effects:
        return _write_effects(folder, tuning.effects, title, tuning.response)
    figures = {"history": plots.draw_history(tuning.trials, title, tuning.response)}
    if tuning.variance_shares:
        figures["importance"] = plots.draw_importance(tuning.variance_shares, title)
    return plots.save_plots(folder, figures)


def _write_effects(folder: Path, effects: Effects, title: str, response: str) -> list[Path]:
    from hfsbench.tuning import plots

    outputs.write_effects(folder, effects)
    figures = {"main_effects_means": plots.draw_main_effects(effects, title, response)}
    if effects.sn:
        figures["main_effects_sn"] = plots.draw_main_effects(effects, title, response, sn=True)
    return plots.save_plots(folder, figures)


def _analyse_measured(study: Study) -> StudyResult:
    from hfsbench.tuning.measured import analyse_measured

    if (study.folder / SETTINGS).exists():
        raise InputError(f"{study.folder} holds a study. Choose another hydra.run.dir.")
    effects = analyse_measured(study)
    _write_effects(study.folder, effects, effects.array, "response")
    return StudyResult([], [], measured=effects)
