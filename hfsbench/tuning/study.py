"""Running a study: tune each algorithm, validate the choice, and write it down."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from hfsbench.errors import InputError, PluginError, listing
from hfsbench.records.tracking.connection import TUNING
from hfsbench.runs.executor import Executor
from hfsbench.runs.progress import Progress
from hfsbench.runs.tasks import make_task
from hfsbench.search.execute import make_evaluator
from hfsbench.tuning import outputs
from hfsbench.tuning.effects import Effects
from hfsbench.tuning.fronts import FrontJudge
from hfsbench.tuning.journal import SETTINGS, open_journal
from hfsbench.tuning.plan import Study, TunedAlgorithm
from hfsbench.tuning.results import StudyResult, TuningResult
from hfsbench.tuning.runner import Runner
from hfsbench.tuning.scaling import first_runs
from hfsbench.tuning.settings import Taguchi
from hfsbench.tuning.taguchi import Layout, lay_out_study, run_array
from hfsbench.tuning.validation import Validation, validate

if TYPE_CHECKING:
    import optuna


def run_study(study: Study, progress: Progress) -> StudyResult:
    """Run a study, or continue it if its folder holds a part."""
    tuner = study.tuner
    if isinstance(tuner, Taguchi) and tuner.responses is not None:
        return _analyse_measured(study)
    layouts = lay_out_study(study) if isinstance(tuner, Taguchi) else []
    for warning in (*study.warnings, *(note for layout in layouts for note in layout.notes)):
        progress.warn(warning)
    tunings, errors = [], []
    with (
        open_journal(study) as journal,
        Executor(study.folder, study.tracking, progress) as executor,
    ):
        feed = executor.feed  # it connects while the first runs are made
        methods: Sequence[Layout | optuna.Study] = layouts
        if not layouts:
            from hfsbench.tuning.tpe import open_storage

            methods = [open_storage(study, algorithm, journal.id) for algorithm in study.algorithms]
        # At once, since a study that is killed is continued by its folder.
        progress.tell(f"Tuning in {study.folder}")
        make_evaluator(make_task(study.config))  # before workers fork, so that a crash costs little
        judge = None
        if study.indicator:
            prober = Runner(study, study.algorithms[0], journal, executor)
            judge = FrontJudge(study, partial(first_runs, study, prober))
        for algorithm, method in zip(study.algorithms, methods, strict=True):
            try:
                runner = Runner(study, algorithm, journal, executor, judge)
                tunings.append(_tune(study, algorithm, method, runner))
            except PluginError as error:  # the other algorithms still get their turn
                errors.append(f"{algorithm.label}: {error}")
        if feed:
            feed.finish_study(study.folder if tunings else None)
    if not tunings:
        raise PluginError(errors[0])
    experiment = study.tracking.experiment + TUNING if feed and feed.is_complete else None
    return StudyResult(study.folder, tunings, None, experiment, errors, executor.page)


def _tune(
    study: Study, algorithm: TunedAlgorithm, method: "Layout | optuna.Study", runner: Runner
) -> TuningResult:
    effects, importance = None, {}
    if isinstance(method, Layout):
        trials, best, effects = run_array(study, algorithm, method, runner)
    else:
        from hfsbench.tuning.tpe import OptunaSearch

        search = OptunaSearch(study, algorithm, runner)
        best, trials, importance = search.run(method), search.trials, search.importance()
    made = [run for run in runner.used.values() if run.status != "invalid"]

    validations: list[Validation | None] = [None, None]
    for at, (name, instances) in enumerate(
        {"": study.instances, ", held out": study.held_out}.items()
    ):
        if runs := 2 * len(instances) * len(study.fresh_seeds):
            runner.progress.begin(f"{algorithm.label}: fresh seeds{name}", runs)
            validations[at] = validate(study, best.values, instances, runner)

    preset = study.folder_of(algorithm) / outputs.PRESET
    tuning = TuningResult(
        label=algorithm.label,
        factors=algorithm.factors,
        defaults=study.defaults(algorithm),
        response=study.response,
        trials=trials,
        best=best,
        effects=effects,
        importance=importance,
        runs=len(made),
        evaluations=sum(run.evaluations for run in made),
        cpu_time=sum(run.cpu_time for run in made),
        validation=validations[0],
        held_out=validations[1],
        preset=preset,
        command=outputs.command_for(study, preset, best.values),
    )
    title = f"{algorithm.label} on {listing((instance.name for instance in study.instances), 3)}"
    tuning = replace(tuning, plots=_illustrate(tuning, title))
    outputs.write_tuning(study, algorithm, tuning)
    return tuning


def _illustrate(tuning: TuningResult, title: str) -> list[Path]:
    from hfsbench.tuning import plots

    folder = tuning.preset.parent
    if tuning.effects:
        return _write_effects(folder, tuning.effects, title, tuning.response)
    figures = {"history": plots.draw_history(tuning.trials, title, tuning.response)}
    if tuning.importance:
        figures["importance"] = plots.draw_importance(tuning.importance, title)
    return plots.save_plots(folder, figures)


def _write_effects(folder: Path, effects: Effects, title: str, response: str) -> list[Path]:
    from hfsbench.tuning import plots

    outputs.write_effects(folder, effects)
    return plots.save_plots(folder, plots.main_effects_plots(effects, title, response))


def _analyse_measured(study: Study) -> StudyResult:
    from hfsbench.tuning.measured import analyse_measured

    if (study.folder / SETTINGS).exists():
        raise InputError(f"{study.folder} holds a study. Choose another hydra.run.dir.")
    effects = analyse_measured(study)
    _write_effects(study.folder, effects, effects.array, "response")
    return StudyResult(study.folder, [], effects)
