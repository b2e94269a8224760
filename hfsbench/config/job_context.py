"""Hydra's side of a job: its config, its ``.hydra`` folder, callbacks, environment and logging.

Hydra's own ``run_job`` takes longer than a short search, and fails in a folder with ``${`` in its
path.
"""

import json
import warnings
from collections.abc import Callable, Sequence
from contextlib import chdir, nullcontext
from functools import lru_cache
from pathlib import Path
from typing import Any

from hydra import version
from hydra.conf import HydraConf
from hydra.core import utils
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.utils import instantiate
from omegaconf import DictConfig, OmegaConf

from hfsbench.config.options import OptionCatalogue
from hfsbench.errors import HfsbenchError, InputError, first_line
from hfsbench.records.files import WriteError, as_yaml, escape, write_text
from hfsbench.records.folder import StoredRun
from hfsbench.runs.job import Config, Job
from hfsbench.shell import key_of


def job_details(hydra: Config, overrides: Sequence[str], number: int) -> Config:
    """Return the parts of Hydra's config that differ from job to job."""
    task = _of_task(overrides)
    naming = hydra["job"]["config"]["override_dirname"]
    named = sorted(word for word in task if key_of(word) not in naming["exclude_keys"])
    dirname = naming["item_sep"].join(named).replace("=", naming["kv_sep"])
    typed = {word.partition("=")[0]: word.partition("=")[2] for word in task}
    choices = {group: typed[group] for group in OptionCatalogue.groups if group in typed}
    details = {
        "overrides": {"hydra": [word for word in overrides if word not in task], "task": task},
        "job": {"override_dirname": dirname, "id": str(number), "num": number},
        "runtime": {"choices": hydra["runtime"]["choices"] | choices},
    }
    return escape(details)


def hydra_config(job: Job) -> Config:
    """Return Hydra's own config as it stands for a job."""
    assert isinstance(job.context, JobContext)
    hydra, sweep = job.context.hydra, job.context.sweep_folder
    details = job_details(hydra, job.overrides, job.number)
    details["runtime"]["output_dir"] = escape(str(job.folder.absolute()))
    if sweep is None:
        details["run"] = {"dir": escape(str(job.folder))}
        del details["job"]["id"], details["job"]["num"]
    else:
        details["sweep"] = escape({"dir": str(sweep), "subdir": str(job.folder.relative_to(sweep))})
    changed = {key: hydra[key] | each for key, each in details.items()}
    return hydra | changed | {"mode": "RUN" if sweep is None else "MULTIRUN"}


def whole_config(job: Job) -> DictConfig:
    """Return a job's config as launchers and callbacks take it."""
    node = OmegaConf.structured(HydraConf)
    OmegaConf.set_struct(node, False)
    for key, value in hydra_config(job).items():
        OmegaConf.update(node, key, value, force_add=True)
    return OmegaConf.create({**escape(job.config), "hydra": node})


class JobContext:
    """Makes a run as a job of Hydra's. Jobs that were composed together share one."""

    def __init__(self, hydra: Config, sweep_folder: Path | None) -> None:
        self.hydra, self.sweep_folder = hydra, sweep_folder

    def __call__(self, job: Job, make: Callable[[], StoredRun]) -> StoredRun:
        hydra = self.hydra
        version.setbase("1.3")
        utils.setup_globals()
        GlobalHydra.instance().clear()  # a plugin may compose configs of its own
        if hydra["output_subdir"] is not None:
            folder, own = Path(job.folder, hydra["output_subdir"]), hydra_config(job)
            write_text(folder / "config.yaml", as_yaml(escape(job.config)))
            write_text(folder / "hydra.yaml", as_yaml({"hydra": own}))
            write_text(folder / "overrides.yaml", as_yaml(_of_task(job.overrides)))
        logs = hydra["verbose"] or (hydra["job_logging"] or {}).get("root") is not None
        if logs or hydra["callbacks"] or hydra["job"]["chdir"] or hydra["job"]["env_set"]:
            return _in_full_context(job, make)
        holder: Any = HydraConfig.instance()
        holder.cfg = _LazyConfig(job)
        return make()


def callbacks_of(config: DictConfig) -> list[Any]:
    """Return the objects that ``hydra.callbacks`` names. A process makes them once."""
    return _instantiate(json.dumps(OmegaConf.to_container(config.hydra.callbacks, resolve=True)))


def notify(hook: str, config: DictConfig, **arguments: Any) -> None:
    """Call a hook of each callback, as Hydra does: in reverse at an end, an error as a warning."""
    callbacks = callbacks_of(config)
    for callback in reversed(callbacks) if hook.endswith("_end") else callbacks:
        try:
            getattr(callback, hook)(config=config, **arguments)
        except Exception as error:
            name = f"{type(callback).__name__}.{hook}"
            warnings.warn(f"Callback {name} raised {error!r}", stacklevel=1)


def job_return(run: StoredRun, job: Job, config: DictConfig | None = None) -> utils.JobReturn:
    """Describe a run to a sweeper or, with its whole config, to callbacks."""
    returned = utils.JobReturn(job.overrides, working_dir=str(Path.cwd()), task_name="hfsbench")
    if config is not None:
        returned.overrides = list(config.hydra.overrides.task)
        returned.cfg = OmegaConf.masked_copy(config, list(job.config))
        returned.hydra_cfg = OmegaConf.masked_copy(config, "hydra")
    record = run.record
    if record["status"] == "finished":
        returned.status, returned.return_value = utils.JobStatus.COMPLETED, record["fitness"]
    else:
        returned.status = utils.JobStatus.FAILED
        returned.return_value = HfsbenchError(f"{job.name}: {record['message']}")
    return returned


class _LazyConfig:
    """Serves ``HydraConfig.get()``, building the config only if a plugin asks."""

    def __init__(self, job: Job) -> None:
        self._job = job

    @property
    def hydra(self) -> Any:
        HydraConfig.instance().set_config(whole_config(self._job))
        return HydraConfig.get()


def _of_task(overrides: Sequence[str]) -> list[str]:
    return [word for word in overrides if not key_of(word).startswith("hydra")]


def _in_full_context(job: Job, make: Callable[[], StoredRun]) -> StoredRun:
    config = whole_config(job)
    HydraConfig.instance().set_config(config)
    callbacks_of(config)  # before the working directory changes
    try:
        job.folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError.at(job.folder, error) from None
    with chdir(job.folder) if config.hydra.job.chdir else nullcontext():
        utils.configure_log(config.hydra.job_logging, config.hydra.verbose)
        with utils.env_override(config.hydra.job.env_set):
            notify("on_job_start", config, task_function=lambda cfg: make())
            run = make()
        notify("on_job_end", config, job_return=job_return(run, job, config))
    return run


@lru_cache(maxsize=1)
def _instantiate(specs: str) -> list[Any]:
    try:
        return [instantiate(spec) for spec in json.loads(specs).values()]
    except Exception as error:  # a user's class may raise anything
        raise InputError(f"hydra.callbacks cannot be set up: {first_line(error)}") from error
