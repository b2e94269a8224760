"""Which stored runs count as done."""

import math

from hfsbench.errors import HfsbenchError
from hfsbench.records.folder import StoredRun, intact_run, write_record
from hfsbench.records.record import run_context
from hfsbench.runs import tasks
from hfsbench.runs.job import Job
from hfsbench.schedules.csv_file import read_schedule
from hfsbench.search.task import Task


def kept_run(job: Job) -> StoredRun | None:
    """Return a job's stored run, if it is whole, finished, and made as it would be now."""
    run = intact_run(job.folder)
    if (
        not run
        or run.record["status"] != "finished"
        or run.record.get("signature") != job.signature
    ):
        return None
    task = tasks.make_task(job.config)
    present = run_context(task)
    if "checksums" in run.record:
        return run if all(run.record.get(key) == present[key] for key in present) else None
    # Release 0.1.0 recorded none of this. Its run is checked afresh, and recorded from now on.
    return write_record(job.folder, run.record | present) if _still_holds(run, task) else None


def with_indicator(run: StoredRun, job: Job) -> StoredRun:
    """Give a kept run the ``indicator=`` of the command that resumes, which ranks it anew."""
    stored, wanted = run.record.get("config", {}), job.config.get("indicator")
    if stored.get("indicator") == wanted:
        return run
    return write_record(job.folder, run.record | {"config": stored | {"indicator": wanted}})


def _still_holds(run: StoredRun, task: Task) -> bool:
    """Tell whether a run had this calendar, and its schedule is valid and costs what it did."""
    from hfsbench.verify.checker import evaluate_schedule

    shop = task.problem.instance
    try:
        schedule = read_schedule(run.folder / "schedule.csv", shop)
        fitness = evaluate_schedule(schedule, task.problem.pricing).fitness
        has_rows = bool(run.trace() and (run.front() or not run.record["feasible"]))
        is_same = run.instance().calendar == shop.calendar
    except (HfsbenchError, ValueError, IndexError):
        return False
    return has_rows and is_same and math.isclose(fitness, run.record["fitness"])
