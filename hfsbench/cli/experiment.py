"""``hfsbench +experiment=NAME``: every stage with its progress, and then the verdicts."""

from pathlib import Path
from typing import TYPE_CHECKING

from hfsbench.cli.links import print_way_to_ui
from hfsbench.cli.progress import TerminalProgress
from hfsbench.cli.terminal import say, show_table
from hfsbench.config.application import run_with_callbacks
from hfsbench.config.resuming import resume_line, saying_how_to_resume
from hfsbench.experiments import stages
from hfsbench.experiments.settings import COMPARISONS
from hfsbench.experiments.stages import ExperimentPlan, Made
from hfsbench.runs.executor import Executor
from hfsbench.runs.sweep import pool_sweep
from hfsbench.tuning.results import TuningResult
from hfsbench.tuning.study import run_study

if TYPE_CHECKING:
    from hfsbench.experiments.report import Conclusion


def run(plan: ExperimentPlan) -> int:
    """Run an experiment. The status is 1 if a run failed."""
    say(plan.experiment.title, "bold")
    stages.register(plan)
    tracking = plan.stages[0][1].tracking
    with saying_how_to_resume(plan.folder), TerminalProgress() as progress:
        study = run_study(plan.tuning, progress) if plan.tuning else None
        tunings = study.tunings if study else []
        with Executor(plan.folder, tracking, progress) as executor:
            made = _run_stages(plan, executor)
            conclusion, report = _write_report(plan, made, tunings)
            executor.finish(run for runs in made.values() for run in runs)  # with the report
    _print_conclusion(conclusion, tunings)
    say(f"Report: {report}")
    if executor.page:
        print_way_to_ui(tracking, plan.folder, executor.page)
    errors = study.errors if study else []
    for error in errors:
        say(f"Tuning failed for {error}", stderr=True)
    statuses = {run.record["status"] for runs in made.values() for run in runs}
    if is_incomplete := bool(statuses & {"failed", "partial"}):
        say(f"To make the failed runs again: {resume_line(plan.folder)}", stderr=True)
    return int(is_incomplete or bool(errors))


def _run_stages(plan: ExperimentPlan, executor: Executor) -> Made:
    made: Made = {}
    for number, (stage, draft) in enumerate(plan.stages, 1):
        executor.progress.tell(f"Stage {number} of {len(plan.stages)}: {stage.name}")
        executor.progress.begin(stage.name)
        sweep, made[stage.name] = stages.complete(plan, stage, draft, made), []
        if sweep.jobs:
            made[stage.name] = run_with_callbacks(sweep, executor)
            pool_sweep(sweep.folder, made[stage.name])
    return made


def _write_report(
    plan: ExperimentPlan, made: Made, tunings: list[TuningResult]
) -> tuple["Conclusion", Path]:
    from hfsbench.analysis.output.writer import write_report
    from hfsbench.experiments.report import conclude

    conclusion = conclude(plan, made, tunings)
    return conclusion, write_report(conclusion.document, plan.folder / "report")


def _print_conclusion(conclusion: "Conclusion", tunings: list[TuningResult]) -> None:
    from hfsbench.experiments.report import tuned_line

    for tuning in tunings:
        say(f"{tuned_line(tuning)} Preset: {tuning.preset}")
    rows = [[claim.text, *(v.outcome for v in own.values())] for claim, own in conclusion.verdicts]
    if rows:
        show_table(["claim", *COMPARISONS.values()], rows, text_columns=3)
    for caveat in conclusion.document.caveats:
        say(f"Note: {caveat}")
