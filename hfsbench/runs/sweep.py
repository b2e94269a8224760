"""A sweep's folder: listing its runs before they are made, and pooling them afterwards."""

from dataclasses import replace
from pathlib import Path
from uuid import uuid4

from hfsbench.records.files import as_yaml, write_text
from hfsbench.records.folder import StoredRun, intact_run
from hfsbench.records.pooling import pool_folders
from hfsbench.records.sweep_folder import MULTIRUN, planned_runs, write_plan
from hfsbench.runs.job import Job, RunPlan
from hfsbench.runs.shares import cancel_shares


def pool_sweep(folder: Path, runs: list[StoredRun]) -> list[StoredRun]:
    """Pool M1 to M4 over these runs and those that other commands left. Return them all."""
    made = {run.folder for run in runs}
    others = (folder / name for name in planned_runs(folder))
    everything = runs + [run for each in others if each not in made and (run := intact_run(each))]
    pool_folders(everything)
    return everything


def register(plan: RunPlan) -> list[Job]:
    """Write what the sweep is to hold, and give each job its slot."""
    if not plan.is_sweep:
        earlier = intact_run(plan.folder) if plan.execution.resume else None
        slot = earlier.record.get("slot") if earlier else None
        return [replace(plan.jobs[0], slot=slot or f"{uuid4().hex}/")]
    jobs = {job.folder.relative_to(plan.folder).as_posix(): job for job in plan.jobs}
    identity = write_plan(
        plan.folder,
        plan.command,
        {name: job.subject for name, job in jobs.items()},
        config_name=plan.config_name,
        config_dirs=plan.config_dirs,
        **({"experiment": plan.tracking.experiment} if plan.tracking.enabled else {}),
    )
    write_text(plan.folder / MULTIRUN, as_yaml(plan.config))
    cancel_shares(plan.folder)  # those of a command that was killed
    return [replace(job, slot=f"{identity}/{name}") for name, job in jobs.items()]
