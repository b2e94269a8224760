"""Which stored runs count as done."""

import math

from hfsbench.errors import HfsbenchError
from hfsbench.records.code import ENVIRONMENT, code_files
from hfsbench.records.files import write_bytes
from hfsbench.records.folder import StoredRun, intact_run, write_record
from hfsbench.records.record import own_plugins, run_context
from hfsbench.runs import tasks
from hfsbench.runs.job import Job
from hfsbench.schedules.csv_file import read_schedule
from hfsbench.search.task import Task
from hfsbench.shop.instance import Instance


def finished_run(job: Job) -> StoredRun | None:
    """Return a job's stored run, if it is whole, finished, and made as it would be now."""
    run = intact_run(job.folder)
    if (
        not run
        or run.record["status"] != "finished"
        or run.record.get("signature") != job.signature
    ):
        return None
    task = tasks.make_task(job.config)
    if not _has_same_names(run, task.problem.instance):
        return None
    present = run_context(task)
    if "checksums" in run.record:
        is_same = all(run.record.get(key) == present[key] for key in present)
        return _with_code(run, task) if is_same else None
    # Release 0.1.0 recorded none of this. Its run is checked afresh, and recorded from now on.
    if not _still_holds(run, task):
        return None
    return _with_code(write_record(job.folder, run.record | present), task)


def _has_same_names(run: StoredRun, shop: Instance) -> bool:
    """Compare the names of speeds and factories, which no signature holds."""

    def names(each: Instance) -> list[object]:
        return [each.factory_names, *([speed.name for speed in own] for own in each.speeds)]

    return shop.features.isdisjoint({"speeds", "factory"}) or names(run.instance()) == names(shop)


def _with_code(run: StoredRun, task: Task) -> StoredRun:
    """Give a kept run of an earlier release its plugins' source, which has not changed since."""
    if "sources" in run.record or not (files := code_files(task.plugins)):
        return run
    del files[ENVIRONMENT]  # today's may not be that of the run
    for name, content in files.items():
        write_bytes(run.folder / name, content)
    return write_record(run.folder, run.record | own_plugins(task), files)


def relabelled(run: StoredRun, job: Job) -> StoredRun:
    """Give a kept run the ``label=`` and the ``indicator=`` of the command that resumes."""
    stored = run.record.get("config", {})
    wanted = {key: job.config.get(key) for key in ("label", "indicator")}
    changed = {key: value for key, value in wanted.items() if stored.get(key) != value}
    if not changed:
        return run
    return write_record(
        job.folder, run.record | {"label": wanted["label"], "config": stored | changed}
    )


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
