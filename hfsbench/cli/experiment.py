"""``hfsbench +experiment=NAME``: every stage with its progress, and then the verdicts."""

from functools import partial

from hfsbench.cli.progress import TerminalProgress
from hfsbench.cli.terminal import say, show_table
from hfsbench.config.application import run_with_callbacks
from hfsbench.config.composer import Composer
from hfsbench.config.experiment import plan_experiment
from hfsbench.config.resuming import resume_line, saying_how_to_resume
from hfsbench.experiments import stages
from hfsbench.experiments.settings import COMPARISONS
from hfsbench.experiments.stages import ExperimentPlan, Made
from hfsbench.records.files import as_yaml
from hfsbench.runs.executor import Executor
from hfsbench.runs.progress import Progress
from hfsbench.runs.sweep import pool_sweep, run_plan
from hfsbench.tuning.results import TuningResult
from hfsbench.tuning.study import run_study


def run(words: list[str], composer: Composer, only_show: bool = False) -> int:
    """Run an experiment, or show its config. The status is 1 if a run failed."""
    plan = plan_experiment(words, composer)
    if only_show:
        print(as_yaml({"experiment": plan.config}), end="")
        return 0
    say(plan.experiment.title, "bold")
    stages.register(plan)
    with saying_how_to_resume(plan.folder):
        with TerminalProgress() as progress:
            study = run_study(plan.tuning, progress) if plan.tuning else None
            made = _run_stages(plan, progress)
        _report(plan, made, study.tunings if study else [])
    errors = study.errors if study else []
    for error in errors:
        say(f"Tuning failed for {error}", stderr=True)
    statuses = {run.record["status"] for runs in made.values() for run in runs}
    if is_incomplete := bool(statuses & {"failed", "partial"}):
        say(f"To make the failed runs again: {resume_line(plan.folder)}", stderr=True)
    return int(is_incomplete or bool(errors))


def _run_stages(plan: ExperimentPlan, progress: Progress) -> Made:
    made: Made = {}
    with Executor(plan.folder, plan.stages[0][1].tracking, progress) as executor:
        for number, (stage, draft) in enumerate(plan.stages, 1):
            progress.tell(f"Stage {number} of {len(plan.stages)}: {stage.name}")
            progress.begin(stage.name)
            sweep, made[stage.name] = stages.complete(plan, stage, draft, made), []
            if sweep.jobs:
                made[stage.name] = run_with_callbacks(sweep, partial(run_plan, executor))
                pool_sweep(sweep.folder, made[stage.name])
        executor.finish(run for runs in made.values() for run in runs)
    return made


def _report(plan: ExperimentPlan, made: Made, tunings: list[TuningResult]) -> None:
    from hfsbench.analysis.writer import write_report
    from hfsbench.experiments.report import conclude, tuned_line

    conclusion = conclude(plan, made, tunings)
    for tuning in tunings:
        say(f"{tuned_line(tuning)} Preset: {tuning.preset}")
    rows = [[claim.text, *(v.outcome for v in own.values())] for claim, own in conclusion.verdicts]
    if rows:
        show_table(["claim", *COMPARISONS.values()], rows, text_columns=3)
    for caveat in conclusion.document.caveats:
        say(f"Note: {caveat}")
    say(f"Report: {write_report(conclusion.document, plan.folder / 'report')}")
