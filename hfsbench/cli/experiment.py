"""``hfsbench +experiment=NAME``: every stage with its progress, and then the verdicts."""

from contextlib import nullcontext
from dataclasses import replace

from hfsbench.cli.progress import SweepProgress
from hfsbench.cli.terminal import say, show_table
from hfsbench.cli.tuning_progress import TuningProgress
from hfsbench.experiments import stages
from hfsbench.experiments.plan import Programme, make_programme
from hfsbench.experiments.settings import COMPARISONS
from hfsbench.records.files import WriteError
from hfsbench.runs import sweep
from hfsbench.runs.composer import Composer
from hfsbench.runs.hydra_job import as_yaml
from hfsbench.runs.resuming import resume_line
from hfsbench.runs.tracking.feed import Feed
from hfsbench.shell import command_line
from hfsbench.tuning import study
from hfsbench.tuning.findings import Tuning

_MOST_CHARTS = 12  # `sync` draws the rest


def run(words: list[str], composer: Composer, only_show: bool = False) -> int:
    """Run an experiment, or show its config. The status is 1 if a run failed."""
    programme = make_programme(words, composer)
    if only_show:
        print(as_yaml({"experiment": programme.config}), end="")
        return 0
    say(programme.experiment.title, "bold")
    stages.register(programme)
    try:
        tunings, errors = _tune(programme)
        made = _sweep(programme)
        _report(programme, made, tunings)
    except (KeyboardInterrupt, WriteError) as stop:
        # In place of a stage's own note, which would name that stage's folder.
        stop.__notes__ = [f"The finished runs are kept. To resume: {resume_line(programme.folder)}"]
        raise
    statuses = {run.record["status"] for runs in made.values() for run in runs}
    for error in errors:
        say(f"Tuning failed for {error}", stderr=True)
    if is_incomplete := bool(statuses & {"failed", "partial"}):
        say(f"To make the failed runs again: {resume_line(programme.folder)}", stderr=True)
    return int(is_incomplete or bool(errors))


def _tune(programme: Programme) -> tuple[list[Tuning], list[str]]:
    if programme.tuning is None:
        return [], []
    say("Tuning", stderr=True)
    with TuningProgress(programme.tuning) as progress:
        findings = study.carry_out(programme.tuning, progress)
    return findings.tunings, findings.errors


class _FeedingProgress(SweepProgress):
    """Keeps the runs of earlier stages flowing to MLflow while it shows a later one."""

    def __init__(self, total: int, feed: Feed | None) -> None:
        super().__init__(total)
        self._feed = feed

    def tick(self) -> None:
        super().tick()
        if self._feed:
            self._feed.tend()


def _sweep(programme: Programme) -> stages.Made:
    """Run the stages. They share one feed, since each would take seconds to start its own."""

    def on_trouble(message: str) -> None:
        sync = command_line(["hfsbench", "sync", str(programme.folder)])
        say(f"Warning: {message} The run folders hold everything; to catch up: {sync}", stderr=True)

    made: stages.Made = {}
    tracking = programme.stages[0][1].tracking
    with Feed(tracking, on_trouble) if tracking.enabled else nullcontext() as feed:
        for number, (stage, draft) in enumerate(programme.stages, 1):
            plan, made[stage.name] = stages.complete(programme, stage, draft, made), []
            plan = replace(plan, tracking=replace(tracking, enabled=False))
            say(f"Stage {number} of {len(programme.stages)}: {stage.name}", stderr=True)
            if plan.jobs:
                with _FeedingProgress(len(plan.jobs), feed) as progress:
                    made[stage.name], _ = sweep.carry_out(plan, progress)
            if feed:
                feed.add(run.folder for run in made[stage.name])
        if feed:
            folders = [run.folder for runs in made.values() for run in runs]
            with SweepProgress(len(folders)) as progress:
                feed.finish(folders, _MOST_CHARTS, progress.mirroring)
    return made


def _report(programme: Programme, made: stages.Made, tunings: list[Tuning]) -> None:
    from hfsbench.analysis.writer import write_report
    from hfsbench.experiments.report import conclude, tuned_line

    conclusion = conclude(programme, made, tunings)
    for tuning in tunings:
        say(f"{tuned_line(tuning)} Preset: {tuning.preset}")
    rows = [[claim.text, *(v.outcome for v in own.values())] for claim, own in conclusion.verdicts]
    if rows:
        show_table(["claim", *COMPARISONS.values()], rows, text_columns=3)
    for caveat in conclusion.document.caveats:
        say(f"Note: {caveat}")
    say(f"Report: {write_report(conclusion.document, programme.folder / 'report')}")
