"""The process that drives one of Hydra's launchers, and the jobs that the launcher starts."""

import copy
import multiprocessing.util
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra import version
from hydra._internal.callbacks import Callbacks
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.plugins import Plugins
from hydra.core.utils import setup_globals
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from hfsbench.errors import HfsbenchError
from hfsbench.records.folder import StoredRun, whole_run
from hfsbench.runs.local import make_runs
from hfsbench.runs.overrides import escape
from hfsbench.runs.serving import take_children_along
from hfsbench.runs.signals import ONE_THREAD, Interrupted, interruptible, leave_sigterm_alone

_BETWEEN_QUERIES = 15  # seconds; Slurm's controller serves a whole cluster


@dataclass(frozen=True)
class Launch:
    """A launcher's config, the file of each share, and how many to launch in one call."""

    config: DictConfig
    tickets: list[Path]
    most: int
    log: Path


def launch(order: Launch) -> None:
    """Launch a job for each share and wait for all. Raise the first error, if there was one."""
    take_children_along()
    sys.stdout = sys.stderr = log = order.log.open("a", buffering=1)
    for descriptor in (1, 2):
        os.dup2(log.fileno(), descriptor)
    os.environ.update(ONE_THREAD, JOBLIB_TEMP_FOLDER=str(order.log.parent))
    version.setbase("1.3")
    setup_globals()
    context = HydraContext(_ShareLoader(order.tickets), Callbacks())
    shares, errors = [[f"share={number}"] for number in range(len(order.tickets))], []
    try:
        with _submitit_supervised(order.config):
            for first in range(0, len(shares), order.most):
                try:
                    launcher = Plugins.instance().instantiate_launcher(context, _work, order.config)
                    for returned in launcher.launch(shares[first : first + order.most], first):
                        _ = returned.return_value
                except Exception as error:
                    errors.append(error)
    finally:
        multiprocessing.util._run_finalizers(0)  # type: ignore[attr-defined]  # joblib's semaphores
    if errors:
        print(*errors, sep="\n")
        raise HfsbenchError(str(errors[0]))


class _ShareLoader(ConfigLoaderImpl):
    """Gives a launched job its ticket. Its runs' configs were composed and checked long before."""

    def __init__(self, tickets: list[Path]) -> None:
        super().__init__(create_config_search_path(None))
        self._tickets = tickets

    def load_sweep_config(
        self, master_config: DictConfig, sweep_overrides: list[str]
    ) -> DictConfig:
        config = copy.deepcopy(master_config)
        ticket = self._tickets[int(sweep_overrides[0].partition("=")[2])]
        # These apply to each run, not to the share.
        changes: dict[str, Any] = {"hydra.output_subdir": None, "hydra.job.chdir": False}
        changes |= {"hydra.sweep.subdir": ticket.parent.name, "ticket": escape(str(ticket))}
        changes["by_submitit"] = _is_submitit(master_config)
        for key, value in changes.items():
            OmegaConf.update(config, key, value, force_add=True)
        return config


class _Recalled(Exception):
    """The share's ticket was taken away."""


def _work(config: DictConfig) -> None:
    """Make a share's runs, until they are made or the ticket is taken away."""
    ticket = Path(config.ticket)
    if config.by_submitit:
        # Slurm preempts with SIGTERM to every process. A job that then ended would not be requeued.
        leave_sigterm_alone()
    try:
        with interruptible():
            _make_share(ticket)
    except _Recalled:
        pass
    except Interrupted as stop:
        if config.by_submitit:  # Hydra would catch an error, and submitit would log a success
            raise
        raise HfsbenchError(f"its job was stopped by signal {stop.args[0]}") from None


def _make_share(ticket: Path) -> None:
    def tick() -> None:
        if not ticket.exists():
            raise _Recalled

    try:
        directory, execution, jobs = pickle.loads(ticket.read_bytes())
    except FileNotFoundError:
        raise _Recalled from None
    os.chdir(directory)
    # Slurm starts a preempted job again from the top.
    missing = (job for job in jobs if not ended_run(job.folder))
    with closing(make_runs(missing, execution, tick)) as runs:
        for _ in runs:
            pass


def ended_run(folder: Path) -> StoredRun | None:
    """Return a folder's run, unless it is missing or partial: a requeued job makes those."""
    run = whole_run(folder)
    return run if run and run.record["status"] != "partial" else None


def _is_submitit(config: DictConfig) -> bool:
    return "submitit" in config.hydra.launcher._target_


@contextmanager
def _submitit_supervised(config: DictConfig) -> Iterator[None]:
    """Mend submitit's waiting, for this process alone.

    It gives up on all jobs at the first that fails, cancels none on Ctrl-C, and where Slurm keeps
    no accounts it waits for ever for a job that was killed.
    """
    if not _is_submitit(config):
        yield
        return
    import submitit

    jobs: list[Any] = []
    submit, is_slurm = submitit.AutoExecutor.map_array, "Slurm" in config.hydra.launcher._target_

    def map_array(*arguments: Any) -> list[Any]:
        jobs[:] = submit(*arguments)
        asked, is_queued = time.monotonic(), True
        while is_queued and not all(_has_result(job) if is_slurm else job.done() for job in jobs):
            if is_slurm and time.monotonic() - asked > _BETWEEN_QUERIES:
                asked, is_queued = time.monotonic(), _is_queued(_array(jobs))
            time.sleep(0.2)
        if lost := [job.job_id for job in jobs if not _has_result(job)]:
            raise HfsbenchError(
                f"its job {lost[0]} was cancelled, killed, or out of time or memory"
            )
        return list(jobs)

    submitit.AutoExecutor.map_array = map_array  # type: ignore[assignment]
    try:
        yield
    except KeyboardInterrupt:
        if jobs and is_slurm:
            subprocess.run(["scancel", _array(jobs)], check=False)
        raise


def _has_result(job: Any) -> bool:
    return job.paths.result_pickle.exists()


def _array(jobs: list[Any]) -> str:
    return jobs[0].job_id.partition("_")[0]


def _is_queued(array: str) -> bool:
    """Ask Slurm whether a job still waits or runs. If it cannot say, assume so."""
    asked = subprocess.run(["squeue", "-h", "-j", array], capture_output=True, text=True)
    return "Invalid job id" not in asked.stderr if asked.returncode else bool(asked.stdout.strip())
