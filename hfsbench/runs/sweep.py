"""Carrying out a plan: its runs, the pooling of their metrics, and their mirror in MLflow."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path
from uuid import uuid4

from hfsbench.records.files import WriteError, write_text
from hfsbench.records.folder import StoredRun, whole_run
from hfsbench.records.pooling import pool_folders
from hfsbench.records.sweep_folder import MULTIRUN, PLAN, occupied, planned_runs, write_plan
from hfsbench.runs.hydra_job import as_yaml, job_return, make_callbacks, whole_config
from hfsbench.runs.launching import launch_runs, recall_shares
from hfsbench.runs.local import make_runs
from hfsbench.runs.observer import Observer
from hfsbench.runs.plan import Job, Plan, uses_launcher
from hfsbench.runs.pool import crowding
from hfsbench.runs.resuming import kept_run, resume_line
from hfsbench.runs.tracking.feed import Feed
from hfsbench.shell import command_line

_MOST_CHARTS = 12  # each takes as long as several short runs; `sync` draws the rest


def carry_out(plan: Plan, observer: Observer) -> tuple[list[StoredRun], str | None]:
    """Make every run that is not done. Return all, in order, and their page if MLflow has them."""

    def on_busy() -> None:
        observer.warn(f"Another command is at work in {plan.folder}. Waiting for it to end.")

    def on_trouble(message: str) -> None:
        sync = command_line(["hfsbench", "sync", str(plan.folder)])
        sync += " --uri ADDRESS" * bool(plan.tracking.uri)
        observer.warn(f"{message} The run folders hold everything; to catch up: {sync}")

    with ExitStack() as stack:
        stack.enter_context(_saying_how_to_resume(plan))
        runs = stack.enter_context(_with_callbacks(plan))
        stack.enter_context(occupied(plan.folder, on_busy))
        jobs = _register(plan)
        feed = (
            stack.enter_context(Feed(plan.tracking, on_trouble)) if plan.tracking.enabled else None
        )
        made = _make(plan, jobs, feed, observer)
        runs += [made[job.folder] for job in jobs]
        everything = runs + _earlier_runs(plan, made)
        if plan.is_sweep:
            pool_folders(everything)
        if feed:
            feed.finish([run.folder for run in everything], _MOST_CHARTS, observer.mirroring)
    return runs, feed.page if feed and feed.is_whole else None


def _register(plan: Plan) -> list[Job]:
    """Write what the sweep is to hold, and give each job its slot."""
    if not plan.is_sweep:
        earlier = whole_run(plan.folder) if plan.execution.resume else None
        slot = earlier.record.get("slot") if earlier else None
        return [replace(plan.jobs[0], slot=slot or f"{uuid4().hex}/")]
    names = [job.folder.relative_to(plan.folder).as_posix() for job in plan.jobs]
    identity = write_plan(
        plan.folder,
        plan.command,
        {name: job.subject for name, job in zip(names, plan.jobs, strict=True)},
        config_name=plan.composer.config_name,
        config_dirs=plan.composer.config_dirs,
        **({"experiment": plan.tracking.experiment} if plan.tracking.enabled else {}),
    )
    master = {"hydra": plan.master.hydra, **plan.master.unresolved}
    write_text(plan.folder / MULTIRUN, as_yaml(master))
    recall_shares(plan.folder)
    return [
        replace(job, slot=f"{identity}/{name}") for name, job in zip(names, plan.jobs, strict=True)
    ]


def _make(
    plan: Plan, jobs: list[Job], feed: Feed | None, observer: Observer
) -> dict[Path, StoredRun]:
    def tick() -> None:
        observer.tick()
        if feed:
            feed.tend()

    kept = [
        kept_run(job.folder, job.signature, job.config) for job in jobs if plan.execution.resume
    ]
    runs = {run.folder: run for run in kept if run}
    if plan.execution.resume:
        observer.kept(len(runs))
    if feed:
        feed.add(runs)
    if not (missing := [job for job in jobs if job.folder not in runs]):
        return runs
    if uses_launcher(plan.master.hydra):
        coming = launch_runs(plan, missing, tick, observer.warn)
    else:
        if warning := crowding(plan.execution.workers):
            observer.warn(warning)
        coming = make_runs(missing, plan.execution, tick)
    with closing(coming):
        for run in coming:
            runs[run.folder] = run
            observer.finished(run)
            if feed:
                feed.add([run.folder])
    return runs


def _earlier_runs(plan: Plan, made: dict[Path, StoredRun]) -> list[StoredRun]:
    """Return the runs that other commands left in this sweep."""
    folders = (plan.folder / name for name in planned_runs(plan.folder) if plan.is_sweep)
    return [run for folder in folders if folder not in made and (run := whole_run(folder))]


@contextmanager
def _saying_how_to_resume(plan: Plan) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, WriteError) as stop:
        if not plan.is_sweep and isinstance(stop, KeyboardInterrupt):
            again = resume_line(plan.folder, plan.command)
            stop.add_note(f"Any best schedule so far is in {plan.folder}. To resume: {again}")
        elif plan.is_sweep and (plan.folder / PLAN).is_file():
            stop.add_note(f"The finished runs are kept. To resume: {resume_line(plan.folder)}")
        raise


@contextmanager
def _with_callbacks(plan: Plan) -> Iterator[list[StoredRun]]:
    """Call Hydra's callbacks for the whole run or sweep. The block fills the list with its runs."""
    runs: list[StoredRun] = []
    if not plan.master.hydra["callbacks"]:
        yield runs
        return
    config, name = whole_config(plan.jobs[0], plan.folder), plan.composer.config_name
    callbacks = make_callbacks(config)
    start = callbacks.on_multirun_start if plan.is_sweep else callbacks.on_run_start
    start(config=config, config_name=name)
    yield runs
    if plan.is_sweep:
        callbacks.on_multirun_end(config=config, config_name=name)
    else:
        callbacks.on_run_end(
            config=config, config_name=name, job_return=job_return(config, runs[0])
        )
