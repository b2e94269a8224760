"""The Hydra application: ``hydra.main``, for sweeps, for Hydra's views and for completion."""

import argparse
import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import hydra
from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, env_override
from hydra.errors import HydraException
from hydra.plugins.sweeper import Sweeper

from hfsbench.config import options
from hfsbench.config.composer import Composer, first_values, readable_directory
from hfsbench.config.job_context import callbacks_of, job_return, notify, whole_config
from hfsbench.config.overrides import Override, folder_override
from hfsbench.config.planner import Planner
from hfsbench.errors import InputError, first_line, suggest
from hfsbench.records.folder import StoredRun
from hfsbench.runs.job import RunPlan
from hfsbench.runs.progress import Progress

if TYPE_CHECKING:  # it imports numba, which a mistake in the command need not wait for
    from hfsbench.runs.executor import Executor

_PLUGINS = "hydra_plugins.hfsbench_plugins"


def run(planner: Planner, progress: Progress) -> tuple[list[StoredRun], str | None]:
    """Make a single run or a sweep. Return the runs, and their page if MLflow has them all."""
    from hfsbench.runs.executor import Executor
    from hfsbench.runs.sweep import pool_sweep

    with Executor(planner.folder, planner.tracking, progress) as executor:
        if planner.is_sweep:
            runs = _sweep(planner, executor)
            executor.finish(pool_sweep(planner.folder, runs))
        else:
            runs = run_with_callbacks(planner.plan(), executor)
            executor.finish(runs)
    return runs, executor.page


def _sweep(planner: Planner, executor: "Executor") -> list[StoredRun]:
    """Have Hydra's sweeper propose jobs, and run each of its batches. Return every run once."""
    composer, here = planner.composer, Path.cwd()
    prefixes = {override.key: override.prefix for override in planner.overrides}
    of_hydra = [override for override in planner.overrides if override.key.startswith("hydra")]
    made: dict[Path, StoredRun] = {}

    def run_batch(batch: Sequence[Sequence[str]]) -> list[JobReturn]:
        with chdir(here):
            combinations = [
                [*(composer.from_hydra(word, prefixes) for word in words), *of_hydra]
                for words in batch
            ]
            jobs = planner.jobs(combinations)
            made.update((run.folder, run) for run in executor.run_plan(planner.plan(jobs)))
            return [
                job_return(made[job.folder], job, None if planner.is_grid else whole_config(job))
                for job in jobs
            ]

    # Hydra applies these after the user's own.
    ours = [f"hydra.launcher._target_={_PLUGINS}.BatchLauncher", "hydra.mode=MULTIRUN"]
    ours.append(str(folder_override("hydra.sweep.dir", planner.folder.absolute())))
    if planner.is_grid:
        ours.append(f"hydra.sweeper._target_={_PLUGINS}.GridSweeper")
    else:
        _check_sweeper(planner.master.hydra["sweeper"].get("_target_"))
    if planner.master.hydra["callbacks"]:
        callbacks_of(planner.master.cfg)  # for its clear error
    words = [composer.for_hydra(override) for override in planner.overrides]
    with options.searching(composer.config_dirs):
        _main(["--multirun", *words, *ours], composer.config_name, run_batch)
    return list(made.values())


def run_with_callbacks(plan: RunPlan, executor: "Executor") -> list[StoredRun]:
    """Run what needs no sweeper: a single run, or a stage of an experiment.

    Hydra would make a single run's folder before the run is validated.
    """
    if not plan.config["hydra"]["callbacks"]:
        return executor.run_plan(plan)
    config = whole_config(plan.jobs[0])
    mode = "multirun" if plan.is_sweep else "run"
    notify(f"on_{mode}_start", config, config_name=plan.config_name)
    runs = executor.run_plan(plan)
    returned = {} if plan.is_sweep else {"job_return": job_return(runs[0], plan.jobs[0], config)}
    notify(f"on_{mode}_end", config, config_name=plan.config_name, **returned)
    return runs


def show_view(flags: list[str], overrides: list[Override], composer: Composer) -> None:
    """Print ``--info`` or ``--hydra-help``."""
    composer.compose(overrides)  # for its clear errors
    words = [composer.for_hydra(override) for override in first_values(overrides)]
    # Hydra prints through logging, which would complain of each line under `| head`.
    with options.searching(composer.config_dirs), _patched(logging, "raiseExceptions", False):
        _main([*words, *flags], composer.config_name)


def complete(words: list[str], config_name: str) -> None:
    """Install, remove or answer a shell's tab completion."""
    _main(["--shell-completion", *words], config_name)


def _main(
    arguments: list[str], config_name: str, task: Callable[[Any], Any] = lambda config: None
) -> None:
    application = hydra.main("pkg://hfsbench.conf", config_name, version_base="1.3")(task)
    with (
        _patched(sys, "argv", ["hfsbench", *arguments]),
        _patched(argparse.ArgumentParser, "add_argument", _add_argument),
        env_override({"HYDRA_FULL_ERROR": "1"}),  # or Hydra would print our errors as tracebacks
        readable_directory(),
    ):
        try:
            application()
        except HydraException as error:
            raise InputError(first_line(error)) from error
        except SystemExit as stop:  # as after --hydra-help
            if stop.code:
                raise


def _check_sweeper(target: str) -> None:
    known = [f"{each.__module__}.{each.__name__}" for each in Plugins.instance().discover(Sweeper)]
    if target not in known:
        raise InputError(f"No sweeper '{target}' is installed. {suggest(str(target), known)}")


def _add_argument(
    parser: argparse.ArgumentParser,
    *names: str,
    add: Callable[..., argparse.Action] = argparse.ArgumentParser.add_argument,
    **settings: Any,
) -> argparse.Action:
    """Turn a help into text. Python 3.14 refuses the lazy one in Hydra's parser."""
    if settings.get("help") is not None:
        settings["help"] = str(settings["help"])
    return add(parser, *names, **settings)


@contextmanager
def _patched(owner: object, name: str, value: object) -> Iterator[None]:
    earlier = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, earlier)
