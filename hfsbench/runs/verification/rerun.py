"""Running a folder's stored code: to price and check with it, and to repeat its searches."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

from hfsbench.costs.pricing import Pricing
from hfsbench.errors import CheckError, HfsbenchError, PluginError, Unsupported, first_line, listing
from hfsbench.records.code import CODE
from hfsbench.records.folder import INITIAL, SCHEDULE, StoredRun, read_rows
from hfsbench.records.record import present_versions
from hfsbench.runs import tasks
from hfsbench.runs.compile_time import load_numba, untimed_compiling
from hfsbench.runs.local import HANG_TIMEOUT
from hfsbench.runs.pool import Pool
from hfsbench.runs.verification.report import CheckReport, is_missing_dependency, is_same
from hfsbench.runs.verification.schedules import ScheduleChecks
from hfsbench.runs.verification.stored_code import stored_plugin, unpack
from hfsbench.schedules.csv_file import read_schedule
from hfsbench.search import registry, variants
from hfsbench.search.budget import seconds_allowed
from hfsbench.search.execute import execute
from hfsbench.search.result import Result
from hfsbench.search.task import Task

_EXTERNAL = "command"  # the algorithm that starts a program


def rerun(
    runs: Sequence[StoredRun], workers: int, tick: Callable[[], None]
) -> Iterator[tuple[StoredRun, CheckReport]]:
    """Yield what each run's own code finds. The folders are left as they are.

    Runs with different code never share a process, since their modules may have the same names.
    """
    by_code = defaultdict(list)
    for run in runs:
        checksums = run.record.get("checksums", {})
        files = {name: each for name, each in checksums.items() if name.startswith(f"{CODE}/")}
        by_code[json.dumps([files, run.record.get("sources")])].append(run)
    load_numba()
    for group in by_code.values():
        with TemporaryDirectory() as copy, Pool(partial(_rerun, Path(copy)), workers) as pool:
            unpack(group[0], Path(copy))
            for outcome in pool.run(group, _time_limit, tick):
                failure = f"Its code failed when it was run again: {outcome.error}"
                yield outcome.item, outcome.value or CheckReport([failure])


def _time_limit(run: StoredRun) -> float:
    return HANG_TIMEOUT + 20 * run.record["cpu_time"]


def _rerun(code: Path, run: StoredRun) -> CheckReport:
    """In a worker, check the schedules under the run's own plugins, and then repeat its search."""
    report, record = CheckReport(), run.record
    config = record["config"] | {"instance": {"source": str(run.folder / "instance.json")}}
    if "initial" in config:
        config["initial"] = str(run.folder / INITIAL)
    try:
        for group in ("cost", "variant"):
            if group in config:
                config[group] = stored_plugin(run, group, code)
        # Any algorithm will do for this, so that one which is not at hand stops no check.
        with untimed_compiling():
            _check(run, tasks.make_task(config | {"algo": {"plugin": "random"}}), report)
    except HfsbenchError as error:
        reason = _reason(error, code, report)
        return replace(report, unpriced=reason, unchecked_rule=reason, unrepeated=reason)
    try:
        _refuse_unrepeatable(run)
        task = tasks.make_task(config | {"algo": stored_plugin(run, "algo", code)})
        _repeat(run, task, report)
    except HfsbenchError as error:
        report.unrepeated = _reason(error, code, report)
    return report


def _reason(error: HfsbenchError, code: Path, report: CheckReport) -> str:
    """Say what is not at hand here. Any other failure of code that once ran is a mismatch."""
    message = first_line(error).replace(str(code), CODE)
    if is_missing_dependency(error):
        return f"its code needs something that is not here. {message.rstrip('.')}"
    if isinstance(error, CheckError | PluginError):
        report.add(message)
        return "its code failed"
    return message.rstrip(".")


def _check(run: StoredRun, task: Task, report: CheckReport) -> None:
    problem = task.problem
    if registry.is_bundled(registry.COSTS, problem.plugin.name) and not problem.variant:
        return  # there is no code of the user's to check with
    objectives = run.record["config"].get("objectives")
    pricing_for = lru_cache(partial(Pricing, model=problem.model, objectives=objectives))
    ScheduleChecks(run, problem.instance, report, pricing_for, problem.variant).check_all()


def _refuse_unrepeatable(run: StoredRun) -> None:
    if run.record["status"] != "finished":
        raise Unsupported("it was interrupted")
    if run.record["algorithm"] == _EXTERNAL:
        raise Unsupported("it starts an outside program, which the folder does not hold")


def _repeat(run: StoredRun, task: Task, report: CheckReport) -> None:
    """A run that ended well within its time may not have heeded the clock, and so is tried."""
    seconds = seconds_allowed(task.budget, task.problem.instance)
    timed = "its budget is in CPU time, so its result depends on the machine"
    if run.record["cpu_time"] > seconds / 2:
        raise Unsupported(timed)
    with untimed_compiling():
        difference = _difference(run, execute(task))
    if difference and math.isfinite(seconds):
        raise Unsupported(timed)
    report.is_repeated = True
    if difference:
        report.add(f"The repeat {difference}.{_other_versions(run)}")


def _difference(run: StoredRun, result: Result) -> str:
    """Name the first way in which a repeat differs from its run."""
    record = run.record
    for name in ("fitness", "evaluations", "iterations"):
        if not is_same(found := getattr(result, name), record[name]):
            return f"gives {name} {found:.12g}, not {record[name]:.12g}"
    if not variants.is_same(result.schedule, read_schedule(run.folder / SCHEDULE, result.instance)):
        return "gives another schedule"
    improvements = [(int(row[0]), float(row[2])) for row in read_rows(run.folder / "trace.csv")[1:]]
    if not is_same([(each.evaluations, each.fitness) for each in result.trace], improvements):
        return "gives another trace"
    if not is_same([point.objectives for point in result.front], run.front()):
        return "gives another front"
    return ""


def _other_versions(run: StoredRun) -> str:
    changed = []
    for name, then in run.record["versions"].items():
        with suppress(metadata.PackageNotFoundError):  # a local file, or a stored package
            now = present_versions().get(name) or metadata.version(name)
            if now != then:
                changed.append(f"{name} {then} (here {now})")
    return f" The run had {listing(changed)}." if changed else ""
