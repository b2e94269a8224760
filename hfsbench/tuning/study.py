"""Carrying out a study: tune each algorithm, prove what was found, and write it down."""

from collections.abc import Sequence
from dataclasses import replace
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
from hfsbench.tuning.findings import Findings, Tuning
from hfsbench.tuning.journal import SETTINGS, open_journal
from hfsbench.tuning.plan import Study, Subject
from hfsbench.tuning.proof import Proof, prove
from hfsbench.tuning.runner import Runner
from hfsbench.tuning.settings import Taguchi
from hfsbench.tuning.taguchi import Layout, lay_out_study, run_array

if TYPE_CHECKING:
    import optuna


def run_study(study: Study, progress: Progress) -> Findings:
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

            methods = [open_storage(study, subject, journal.id) for subject in study.subjects]
        # At once, since a study that is killed is continued by its folder.
        progress.tell(f"Tuning in {study.folder}")
        make_evaluator(make_task(study.config))  # before workers fork, so that a crash costs little
        for subject, method in zip(study.subjects, methods, strict=True):
            try:
                runner = Runner(study, subject, journal, executor)
                tunings.append(_tune(study, subject, method, runner))
            except PluginError as error:  # the other algorithms still get their turn
                errors.append(f"{subject.label}: {error}")
        if feed:
            feed.finish_study(study.folder if tunings else None)
    if not tunings:
        raise PluginError(errors[0])
    experiment = study.tracking.experiment + TUNING if feed and feed.is_whole else None
    return Findings(study.folder, tunings, None, experiment, errors, executor.page)


def _tune(
    study: Study, subject: Subject, method: "Layout | optuna.Study", runner: Runner
) -> Tuning:
    effects, importance = None, {}
    if isinstance(method, Layout):
        trials, best, effects = run_array(study, subject, method, runner)
    else:
        from hfsbench.tuning.tpe import Sampling

        sampling = Sampling(study, subject, runner)
        best, trials, importance = sampling.run(method), sampling.trials, sampling.importance()
    made = [run for run in runner.used.values() if run.status != "invalid"]

    proofs: list[Proof | None] = [None, None]
    for at, (name, shops) in enumerate({"": study.shops, ", held out": study.held_out}.items()):
        if runs := 2 * len(shops) * len(study.fresh_seeds):
            runner.progress.begin(f"{subject.label}: fresh seeds{name}", runs)
            proofs[at] = prove(study, best.values, shops, runner)

    preset = study.folder_of(subject) / outputs.PRESET
    tuning = Tuning(
        label=subject.label,
        factors=subject.factors,
        defaults=study.defaults(subject),
        response="fitness" if len(study.shops) == 1 else "relative fitness",
        trials=trials,
        best=best,
        effects=effects,
        importance=importance,
        runs=len(made),
        evaluations=sum(run.evaluations for run in made),
        cpu_time=sum(run.cpu_time for run in made),
        proof=proofs[0],
        held_out=proofs[1],
        preset=preset,
        command=outputs.command_for(study, preset, best.values),
    )
    title = f"{subject.label} on {listing((shop.name for shop in study.shops), 3)}"
    tuning = replace(tuning, plots=_illustrate(tuning, title))
    outputs.write_tuning(study, subject, tuning)
    return tuning


def _illustrate(tuning: Tuning, title: str) -> list[Path]:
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


def _analyse_measured(study: Study) -> Findings:
    from hfsbench.tuning.measured import analyse_measured

    if (study.folder / SETTINGS).exists():
        raise InputError(f"{study.folder} holds a study. Choose another hydra.run.dir.")
    effects = analyse_measured(study)
    _write_effects(study.folder, effects, effects.array, "response")
    return Findings(study.folder, [], effects)
