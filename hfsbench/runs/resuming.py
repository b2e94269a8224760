"""What ``resume=true`` means: which sweep, which command, and which runs are done."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from hfsbench.errors import HfsbenchError, InputError
from hfsbench.records.folder import StoredRun, seal_run, whole_run
from hfsbench.records.record import circumstances
from hfsbench.records.sweep_folder import PLAN, config_dirs_of, latest_sweep, read_sweep
from hfsbench.runs import tasks
from hfsbench.runs.composer import Composer, Config
from hfsbench.runs.overrides import parse_axis, quote
from hfsbench.schedules.csv_file import read_schedule
from hfsbench.search.task import Task
from hfsbench.shell import command_line

_FOLDER = "hydra.sweep.dir"


def resumed_command(
    words: Sequence[str], multirun: bool, composer: Composer, neutral: Sequence[str]
) -> tuple[Sequence[str], bool, Composer]:
    """Spell out a command that resumes, and return any other as it is.

    Without a folder it means the latest sweep. If it says nothing of the runs, only ``neutral``
    keys and those of Hydra and MLflow, it means the command that last wrote into the folder.
    """
    given = {_key(word): word for word in words}
    if "resume" not in given:
        return words, multirun, composer
    axes = [parse_axis(word, composer.loader) for word in words]
    master, config = composer.compose([(axis, axis.values[0]) for axis in axes])
    is_fresh = {mode: "${unique:" in master.hydra[mode]["dir"] for mode in ("run", "sweep")}
    if config.get("resume") is not True or (is_fresh["sweep"] > is_fresh["run"] and not multirun):
        return words, multirun, composer
    if is_fresh["sweep"]:
        folder = latest_sweep()
        words = [*words, f"{_FOLDER}={quote(str(folder))}"]
    else:
        folder = Path(master.resolve(master.hydra["sweep"]["dir"], {})).expanduser()
    stored = read_sweep(folder)
    if stored and all(key in neutral or key.startswith(("hydra", "tracking")) for key in given):
        if stored["command"] is None:
            raise InputError(
                f"{folder / PLAN} is damaged or lost, and with it the sweep's command. Type that "
                f"again with these words added, and its finished runs are kept: "
                f"{resume_line(folder).removeprefix('hfsbench ')}"
            )
        words = [*(word for word in stored["command"] if not _yields(word, given)), *words]
        if (composer.config_name, composer.config_dirs) == ("config", []):
            folders = config_dirs_of(folder, stored)
            composer = Composer(stored.get("config_name", "config"), folders)
    return words, True, composer


def done_run(folder: Path, signature: str) -> StoredRun | None:
    """Return the folder's run if it is whole, finished, and the one that is asked for."""
    run = whole_run(folder)
    is_done = run and (run.record["status"], run.record.get("signature")) == ("finished", signature)
    return run if is_done else None


def kept_run(folder: Path, signature: str, config: Config) -> StoredRun | None:
    """As `done_run`, if the shop's calendar, the plugins' code and the prices are the same too."""
    run = done_run(folder, signature)
    if run is None:
        return None
    task = tasks.make_task(config)
    present = circumstances(task)
    if "checksums" in run.record:
        return run if all(run.record.get(key) == present[key] for key in present) else None
    # Release 0.1.0 recorded none of this. Its run is checked afresh, and recorded from now on.
    return seal_run(folder, run.record | present) if _still_holds(run, task) else None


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


def resume_line(folder: Path, words: Sequence[str] | None = None) -> str:
    """Write the command that finishes a sweep or, given its overrides, a single run."""
    path = folder.as_posix()
    if not re.fullmatch(r"[\w./-]*/[\w./-]*", path, re.ASCII):
        path = quote(path)
    key = _FOLDER if words is None else "hydra.run.dir"
    kept = [word for word in words or () if _key(word) not in (key, "resume")]
    return command_line(["hfsbench", *kept, "resume=true", f"{key}={path}"])


def _key(word: str) -> str:
    return word.partition("=")[0].lstrip("+~")


def _yields(word: str, given: dict[str, str]) -> bool:
    """Tell whether a stored override gives way, as a launcher's settings do to a new launcher."""
    key = _key(word)
    group = "hydra/launcher" if key.startswith(("hydra.launcher.", "runs_per_job")) else None
    return key in (*given, _FOLDER) or group in given or key.partition(".")[0] in given
