"""The process that talks to MLflow, and what it can be asked to do."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from importlib import import_module
from itertools import islice
from pathlib import Path

from hfsbench.records.folder import StoredRun, intact_run
from hfsbench.records.labels import algorithm_name
from hfsbench.records.record import grouped, has_valid_result
from hfsbench.records.store import Tracking
from hfsbench.records.store.connection import cause_of, find_experiment, is_refusal, load_mlflow
from hfsbench.records.store.keys import SUMMARIES
from hfsbench.records.sweep_folder import planned_runs
from hfsbench.runs.tracking import content, views
from hfsbench.runs.tracking.content import MlflowRun, Standing
from hfsbench.runs.tracking.mirror import Mirror
from hfsbench.runs.tracking.study_summary import describe_trials, publish_study
from hfsbench.runs.tracking.sweep_summary import SweepSummary
from hfsbench.runs.tracking.trials import read_study
from hfsbench.runs.worker_loop import heartbeat

PATIENCE = 10.0  # seconds for one step
SLOW_STEP = 120.0  # more for importing MLflow, creating a database or drawing


@dataclass
class Reply:
    """What came of a request.

    Attributes
    ----------
    written
        How many runs were added or updated.
    refusals, notices
        Why any run was left out, and what was done to the store.
    page
        Where the UI shows the sweep or study that has just been summed up.
    """

    written: int = 0
    refusals: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    page: str | None = None


Request = Callable[["Logger"], object]


class Logger:
    """The function of that process. A request calls one of its methods."""

    def __init__(self, tracking: Tracking) -> None:
        self._tracking = tracking
        self._reply = Reply()
        self._standings: dict[Path, Standing] = {}
        self._sweeps: list[SweepSummary] = []
        self._best: list[StoredRun] = []

    def __call__(self, request: Request) -> Reply:
        self._reply = Reply()
        request(self)
        return self._reply

    @cached_property
    def _mirror(self) -> Mirror:
        heartbeat(SLOW_STEP)
        load_mlflow()
        tracking = self._tracking
        if tracking.is_served:
            heartbeat()
        else:
            heartbeat(SLOW_STEP if tracking.database else PATIENCE)
        return Mirror(tracking, partial(heartbeat, PATIENCE), self._reply.notices.append)

    def get_ready(self) -> None:
        """Connect, and load Matplotlib, so that neither holds up the end of a command."""
        self.log([])
        heartbeat(SLOW_STEP)
        with suppress(Exception):  # drawing will then say what is wrong
            import_module("hfsbench.schedules.gantt")

    def log(self, items: list[Path | MlflowRun]) -> None:
        """Log run folders and trials. One whose standing is known is also brought up to date."""
        mirror = self._mirror
        for item in items:
            if isinstance(item, MlflowRun):
                self._write(mirror.add, item, item.name)
            elif run := intact_run(item):
                standing = self._standings.get(item)
                write = mirror.put if standing else mirror.add
                self._write(write, content.describe_run(run, standing), item)

    def rank(self, folders: list[Path]) -> None:
        """Find how the runs in these folders stand, each among all the runs of its sweep."""
        mirror = self._mirror
        self._standings, self._sweeps, self._best = {}, [], []
        by_sweep = grouped((_sweep_folder(run), run) for run in _read(folders))
        for run in by_sweep.pop(None, []):
            horizon = run.record["evaluations"] or 0
            label = f"{algorithm_name(run.record)} · {run.record['instance']}"
            self._standings[run.folder] = Standing(label, 0, False, horizon)
            if has_valid_result(run.record):
                self._best.append(run)
        for folder, given in by_sweep.items():
            assert folder is not None
            runs = _whole_sweep(folder, given)
            heartbeat(SLOW_STEP)
            summary = SweepSummary(mirror, folder, runs)
            self._standings |= summary.standings
            if len(runs) == len(given):
                self._sweeps.append(summary)
                self._best += summary.best

    def conclude(self, most_charts: int | None) -> None:
        """Give the runs that were ranked their views, their summaries and the best their charts."""
        from hfsbench.analysis.run_chart import chart_file

        mirror = self._mirror
        views.save_view(mirror.client, mirror.experiment_id(""), views.ALL_RUNS)
        self._reply.page = views.view_page(mirror.experiment_id(""), views.ALL_RUNS.key)
        for summary in self._sweeps:
            self._reply.page = summary.publish(heartbeat)
        for best in islice(self._best, most_charts):
            mirror.attach("", content.slot_of(best.record), chart_file(best))
            heartbeat()

    def log_study(self, folder: Path) -> None:
        """Log the trials of a study that has ended, and its outcome."""
        study, mirror = read_study(folder), self._mirror
        for described in describe_trials(study):
            self._write(mirror.put, described, described.name)
        heartbeat(SLOW_STEP)
        self._reply.page = publish_study(mirror, study)

    def add_report(self, folder: Path, report: Path) -> None:
        """Give a report to the summary of a sweep, if MLflow has one."""
        mirror = self._mirror
        has_summaries = find_experiment(mirror.client, self._tracking.experiment + SUMMARIES)
        if has_summaries and (runs := _whole_sweep(folder, [])):
            heartbeat(SLOW_STEP)
            summary = SweepSummary(mirror, folder, runs)
            if summary.is_in_mlflow:
                summary.describe(report)

    def _write(
        self, write: Callable[[MlflowRun], bool], described: MlflowRun, subject: object
    ) -> None:
        heartbeat()
        try:
            self._reply.written += write(described)
        except Exception as error:
            # One run that MLflow cannot take must not keep the others out. It gives the same
            # code for a deleted experiment, which then refuses each in turn.
            if not is_refusal(error):
                raise
            self._reply.refusals.append(f"MLflow refuses {subject}: {cause_of(error)}")


def _read(folders: Iterable[Path]) -> Iterable[StoredRun]:
    for count, folder in enumerate(folders):
        if count % 100 == 0:
            heartbeat(PATIENCE)
        if run := intact_run(folder):
            yield run


def _sweep_folder(run: StoredRun) -> Path | None:
    """Return the folder of a run's sweep, or None if the run stands alone."""
    if run.record["sweep"] is None:
        return None
    name = content.slot_of(run.record).partition("/")[2]
    parents = run.folder.parents
    depth = name.count("/")
    return parents[depth] if depth < len(parents) else None


def _whole_sweep(folder: Path, given: list[StoredRun]) -> list[StoredRun]:
    """Return these runs and the others of their sweep, in the order of its plan."""
    runs = {run.folder: run for run in given}
    planned = [folder / name for name in planned_runs(folder)]
    runs |= {run.folder: run for run in _read(each for each in planned if each not in runs)}
    return [runs[each] for each in dict.fromkeys([*planned, *runs]) if each in runs]
