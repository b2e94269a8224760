"""Submitting the shares of a sweep through one of Hydra's launchers."""

import copy
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from hydra import version
from hydra.core.plugins import Plugins
from hydra.core.utils import setup_globals
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from hfsbench.config.composer import SLURM_PRESET
from hfsbench.config.job_context import whole_config
from hfsbench.errors import HfsbenchError
from hfsbench.records.files import escape
from hfsbench.runs.job import Job, Launcher
from hfsbench.runs.pool import cores

_LARGEST_ARRAY = 1000  # Slurm's default MaxArraySize is 1001
_BETWEEN_QUERIES = 15  # seconds; Slurm's controller serves a whole cluster


def make_launcher(job: Job, workers: int) -> Launcher:
    """Describe the launcher that a job's config names."""
    config = whole_config(job)
    settings = config.hydra.launcher
    batch = config.hydra.sweeper.get("max_batch_size") or _LARGEST_ARRAY
    if settings._target_.endswith(".JoblibLauncher"):
        n_jobs = settings.n_jobs or 1
        at_once = max(1, n_jobs if n_jobs > 0 else (cores() + 1 + n_jobs) // workers)
        return Launcher(partial(_submit, config, batch), at_once, is_local=True)
    if settings._target_.endswith(".LocalLauncher"):  # it starts a whole batch at once
        at_once = max(1, cores() // workers)
        return Launcher(partial(_submit, config, min(batch, at_once)), at_once, is_local=True)
    has_other_memory = settings.get("mem_gb") or settings.get("mem_per_gpu")
    if has_other_memory and settings.get("mem_per_cpu") == SLURM_PRESET["mem_per_cpu"]:
        settings.mem_per_cpu = None  # Slurm takes only one of the three
    at_once = min(settings.get("array_parallelism") or 64, _LARGEST_ARRAY)
    return Launcher(partial(_submit, config, batch), at_once, is_local=False)


def _submit(config: DictConfig, batch: int, files: list[Path]) -> None:
    """Launch a job for each share and wait for all. Raise the first error, if there was one."""
    version.setbase("1.3")
    setup_globals()
    stand_in: Any = _ShareContext(files)
    context = HydraContext(config_loader=stand_in, callbacks=stand_in)
    shares, errors = [[f"share={number}"] for number in range(len(files))], []
    with _with_workarounds(config.hydra.launcher._target_):
        for first in range(0, len(shares), batch):
            try:
                launcher = Plugins.instance().instantiate_launcher(context, _work, config)
                for returned in launcher.launch(shares[first : first + batch], first):
                    _ = returned.return_value
            except Exception as error:
                errors.append(error)
    if errors:
        print(*errors, sep="\n")
        if "Job not requeued because: timed-out" in str(errors[0]):  # submitit's words
            raise HfsbenchError("its job ran out of time; raise hydra.launcher.timeout_min")
        raise HfsbenchError(str(errors[0]))


class _ShareContext:
    """What a launcher asks of Hydra's config loader and callbacks.

    A share's runs were composed long before, and each calls the callbacks itself.
    """

    def __init__(self, files: list[Path]) -> None:
        self._files = files

    def load_sweep_config(
        self, master_config: DictConfig, sweep_overrides: list[str]
    ) -> DictConfig:
        config = copy.deepcopy(master_config)
        file = self._files[int(sweep_overrides[0].partition("=")[2])]
        changes = {
            "hydra.output_subdir": None,  # this and the next apply to each run, not to the share
            "hydra.job.chdir": False,
            "hydra.sweep.subdir": file.parent.name,
            "share_file": escape(str(file)),
            "is_requeued": "submitit" in master_config.hydra.launcher._target_,
        }
        for key, value in changes.items():
            OmegaConf.update(config, key, value, force_add=True)
        return config

    def on_job_start(self, **arguments: Any) -> None:
        pass

    on_job_end = on_job_start


def _work(config: DictConfig) -> None:
    from hfsbench.runs.shares import run_share

    run_share(Path(config.share_file), config.is_requeued)


@contextmanager
def _with_workarounds(target: str) -> Iterator[None]:
    """Make up for what the well-known launchers leave undone."""
    if "submitit" in target:
        with _waiting_for_all("Slurm" in target):
            yield
    elif target.endswith(".JoblibLauncher"):
        from joblib.externals.loky import get_reusable_executor

        try:
            yield
        finally:  # this process will be killed, which would leak the executor's semaphores
            get_reusable_executor(reuse=True).shutdown(kill_workers=True)
    else:
        yield


@contextmanager
def _waiting_for_all(is_slurm: bool) -> Iterator[None]:
    """Mend submitit's waiting, for this process alone.

    It gives up on all jobs at the first that fails, cancels none on Ctrl-C, and where Slurm keeps
    no accounts it waits for ever for a job that was killed.
    """
    import submitit

    jobs: list[Any] = []
    submit = submitit.AutoExecutor.map_array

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
