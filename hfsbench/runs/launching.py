"""Making runs through one of Hydra's launchers. Each of its jobs takes a share of the runs.

A job for each run would pass Slurm's limit on arrays, and submitit_local would start all at once.
The jobs write run folders and nothing else; this side finds them there.
"""

import math
import pickle
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from hfsbench.errors import HfsbenchError
from hfsbench.records.files import WriteError
from hfsbench.records.folder import RESULT, StoredRun, clear_run, whole_run
from hfsbench.runs.hydra_job import whole_config
from hfsbench.runs.job import record_failure
from hfsbench.runs.launched import Launch, ended_run, launch
from hfsbench.runs.plan import Job, Plan
from hfsbench.runs.pool import TICK, Outcome, Pool, cores, crowding

_FOLDER = ".launcher"
_LARGEST_ARRAY = 1000  # Slurm's default MaxArraySize is 1001
_SAVING = 0.7  # seconds in which recalled shares write their partial runs


def launch_runs(
    plan: Plan, jobs: list[Job], tick: Callable[[], None], warn: Callable[[str], None]
) -> Generator[StoredRun, None, None]:
    """Yield the runs as their folders appear. Closing the generator cancels the launcher's jobs."""
    config, started = whole_config(jobs[0], plan.folder), time.time()
    settings = config.hydra.launcher
    at_once, is_here = _capacity(settings, plan.execution.workers)
    size = plan.execution.runs_per_job
    count = math.ceil(len(jobs) / size) if size else min(len(jobs), at_once)
    if is_here and (warning := crowding(min(count, at_once) * plan.execution.workers)):
        warn(warning)
    for job in jobs:
        clear_run(job.folder)
    shares = [deque(jobs[first::count]) for first in range(count)]
    folder = plan.folder.absolute() / _FOLDER
    tickets = [_write_ticket(folder, plan, list(share)) for share in shares]
    most = plan.master.hydra["sweeper"].get("max_batch_size") or _LARGEST_ARRAY
    if str(settings._target_).endswith(".LocalLauncher"):
        most = min(most, at_once)

    outcomes: list[Outcome[Launch, None]] = []
    with Pool(launch) as pool:
        try:
            pool.offer(Launch(config, tickets, most, folder / "launcher.log"))
            while not outcomes:
                outcomes = list(pool.collect(TICK))
                for share in shares:
                    yield from _arrived(share, plan.execution.workers)
                tick()
        finally:
            recall_shares(plan.folder)
            if not outcomes:
                time.sleep(_SAVING * is_here)
    late = {job.number: whole_run(job.folder) for share in shares for job in share}
    lines = str(outcomes[0].error or "it gave no reason").strip().splitlines() or [""]
    cause = f"{lines[0].rstrip('.:')}. Its logs are in {folder} and {plan.folder / '.submitit'}."
    if len(late) == len(jobs) and not any(late.values()):
        raise HfsbenchError(f"The launcher made no run: {cause}")
    for job in (job for share in shares for job in share):
        message = f"The launcher ended without this run: {cause}"
        yield late[job.number] or record_failure(job, message, started)


def recall_shares(sweep: Path) -> None:
    """Stop every launched job of this sweep, wherever it runs, by taking its ticket away."""
    for ticket in (sweep / _FOLDER).glob("*.ticket"):
        with suppress(OSError):
            ticket.unlink()


def _capacity(settings: dict[str, int], workers: int) -> tuple[int, bool]:
    """Return how many jobs a launcher should run at once, and whether on this machine."""
    target = str(settings["_target_"])
    if target.endswith(".JoblibLauncher"):
        n_jobs = settings["n_jobs"] or 1
        return max(1, n_jobs if n_jobs > 0 else (cores() + 1 + n_jobs) // workers), True
    if target.endswith(".LocalLauncher"):
        return max(1, cores() // workers), True
    return min(settings.get("array_parallelism") or 64, _LARGEST_ARRAY), False


def _write_ticket(folder: Path, plan: Plan, jobs: list[Job]) -> Path:
    path = folder / f"{uuid4().hex}.ticket"
    try:
        folder.mkdir(exist_ok=True)
        path.write_bytes(pickle.dumps((Path.cwd(), plan.execution, jobs)))
    except OSError as error:
        raise WriteError.at(path, error) from None
    return path


def _arrived(share: deque[Job], workers: int) -> Iterator[StoredRun]:
    """Look only for the runs under way, to spare a cluster's file system."""
    at = 0
    while at < min(workers, len(share)):
        if (share[at].folder / RESULT).exists() and (run := ended_run(share[at].folder)):
            del share[at]
            yield run
        else:
            at += 1
