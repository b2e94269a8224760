"""From a command's overrides to validated jobs. Every mistake is found before the first run."""

import itertools
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from hfsbench.config.composer import Composed, Composer, first_values
from hfsbench.config.job_context import JobContext, job_details
from hfsbench.config.naming import folder_name, labelled, pair_labels, run_name
from hfsbench.config.overrides import MOST_VALUES, Override, parse_value
from hfsbench.config.submission import make_launcher
from hfsbench.errors import InputError, nearest, suggest
from hfsbench.parameters import configure
from hfsbench.records.files import escape
from hfsbench.records.folder import INITIAL, SCHEDULE
from hfsbench.records.record import plain
from hfsbench.records.store import Tracking
from hfsbench.runs import tasks
from hfsbench.runs.job import EXECUTION_KEYS, Config, Execution, Job, RunPlan
from hfsbench.shell import key_of, user_path

Combination = Sequence[Override]  # with one value each
_NAMED_FOLDERS = ("", "${named_or:${hydra.job.num}}")
# Settings whose one value may be a list.
_SHEET_LISTS = ("stages", "ignore", "ignore_rows", "keep_rows", "hours", "days", "holidays")
_LISTS = (*_SHEET_LISTS, "machines", "buffer", "max_wait", "objectives")


def is_shared(key: str) -> bool:
    """Tell whether a key holds for a whole sweep, and changes no result."""
    return key in (*EXECUTION_KEYS, "indicator") or key.startswith(("hydra", "tracking"))


class Planner:
    """Makes the jobs of one run or sweep. Nothing is written.

    Attributes
    ----------
    overrides
        The command's, after those of ``hydra.sweeper.params``.
    is_grid
        Whether every combination of them is to be run, and not what another sweeper proposes.
    master
        The composition of the first job.
    """

    def __init__(
        self, overrides: list[Override], multirun: bool, composer: Composer, command: Sequence[str]
    ) -> None:
        self.composer, self.command = composer, list(command)
        # Several labels are no axis of the sweep: they go with its algorithms.
        labels = [each for each in overrides if each.is_sweep and str(each).startswith("label=")]
        self._labels = labels[0].values if labels else ()
        overrides = [each for each in overrides if each not in labels]
        hydra = composer.compose(overrides)[0].hydra
        multirun |= hydra["mode"] == "MULTIRUN"
        self.is_grid = _is_basic(hydra, "sweeper")
        if multirun and self.is_grid:
            typed = {override.key for override in overrides}
            params = hydra["sweeper"].get("params") or {}
            words = [f"{key}={value}" for key, value in params.items() if key_of(key) not in typed]
            overrides = [*composer.parse(words), *overrides]
        _check_sweeps(overrides, multirun, self.is_grid)
        self.overrides = overrides
        self.is_sweep = multirun or any(override.is_sweep for override in overrides)

        self.master, first = composer.compose(overrides)
        _check_keys(first)
        given = {key: first[key] for key in EXECUTION_KEYS if key in first}
        self.execution = configure(Execution, given, "")
        self.tracking = configure(Tracking, first["tracking"], "tracking")
        self._uses_launcher = not _is_basic(hydra, "launcher")
        self._refuse_ignored_settings()
        self.folder = self._folder(first)
        self._jobs: dict[Path, Job] = {}

    def plan(self, jobs: Iterable[Job] | None = None) -> RunPlan:
        """Return the plan of some jobs, each once; by default, of every combination."""
        if jobs is None:
            if not self.is_grid:
                raise InputError("hydra/sweeper applies to a plain sweep alone.")
            grid = itertools.product(*(override.split() for override in self.overrides))
            jobs = self.jobs(list(grid))
        unique = list({job.folder: job for job in jobs}.values())
        launcher = None
        if self._uses_launcher and unique:
            launcher = make_launcher(unique[0], self.execution.workers)
        return RunPlan(
            jobs=unique,
            folder=self.folder,
            is_sweep=self.is_sweep,
            execution=self.execution,
            launcher=launcher,
            tracking=self.tracking,
            command=self.command,
            config_name=self.composer.config_name,
            config_dirs=self.composer.config_dirs,
            config={"hydra": self.master.hydra, **self.master.unresolved},
        )

    def first_job(self) -> Job:
        """Return the first job, after validating all that are known."""
        return self.plan().jobs[0] if self.is_grid else self.jobs([first_values(self.overrides)])[0]

    def jobs(self, combinations: Sequence[Combination]) -> list[Job]:
        """Return the job of each combination. Those that come to the same get the same job."""
        composed = [self.composer.compose(combination) for combination in combinations]
        typed = {override.key for combination in combinations for override in combination}
        for group in tasks.RESERVED:
            names = {key.split(".")[1] for key in typed if key.startswith(f"{group}.")}
            _drop_inapplicable_parameters([config for _, config in composed], group, names)
        if self._labels:
            labels = pair_labels(self._labels, [config for _, config in composed])
            combinations = [
                [*combination, Override("label", (label,))]
                for combination, label in zip(combinations, labels, strict=True)
            ]
            for (shared, config), label in zip(composed, labels, strict=True):
                text = parse_value("label", label)
                config["label"] = shared.resolve(text, escape(config)) if "${" in text else text
        return [
            self._job(combination, shared, config)
            for combination, (shared, config) in zip(combinations, composed, strict=True)
        ]

    def _job(self, combination: Combination, shared: Composed, given: Config) -> Job:
        option = next((each.values[0] for each in combination if each.key == "algo"), None)
        given = labelled(given, option)
        task = tasks.make_task(given)
        config = plain(tasks.complete(given, task))
        words, number = list(map(str, combination)), len(self._jobs)
        subject = {
            "algorithm": task.plugin.name,
            "instance": task.problem.instance.name,
            "cost": task.problem.plugin.name,
            "seed": task.settings.seed,
        }
        if task.problem.variant:
            subject["variant"] = task.problem.variant.plugin.name
        folder, subdir = self.folder, shared.hydra["sweep"]["subdir"] or ""
        if self.is_sweep and subdir in _NAMED_FOLDERS:
            folder /= folder_name(subject, config)
        elif self.is_sweep:
            details = job_details(shared.hydra, words, number)
            folder /= user_path(str(shared.resolve(subdir, escape(config), details)))
            if self.folder not in folder.parents:
                raise InputError(f"hydra.sweep.subdir must lie within {self.folder}: {folder}.")
        if task.initial:
            _check_initial(tasks.initial_file(config), folder)
        constant = {override.key for override in self.overrides if not override.is_sweep}
        job = Job(
            config=config,
            number=number,
            name=run_name(subject, combination, given, constant),
            folder=folder,
            sweep=self.folder.absolute().name if self.is_sweep else None,
            overrides=words,
            subject=subject,
            signature=tasks.signature(config, task),
            context=JobContext(shared.hydra, self.folder if self.is_sweep else None),
        )
        first = self._jobs.setdefault(folder, job)
        if first.signature != job.signature and subdir not in _NAMED_FOLDERS:
            raise InputError(f"hydra.sweep.subdir sends two different runs to {folder}.")
        return first

    def _folder(self, first: Config) -> Path:
        """Resolve the run's or the sweep's folder, with the first job's settings."""
        for group in (each for each in tasks.RESERVED if each in first):
            accepted = {*tasks.RESERVED[group], *tasks.accepted_by(first, group)}
            first[group] = {key: value for key, value in first[group].items() if key in accepted}
        config = plain(tasks.complete(first, tasks.make_task(first)))
        details = job_details(self.master.hydra, list(map(str, first_values(self.overrides))), 0)
        return self.master.folder("sweep" if self.is_sweep else "run", config, details)

    def _refuse_ignored_settings(self) -> None:
        if not self.is_sweep and (self._uses_launcher or not self.is_grid):
            plugin = "launcher" if self._uses_launcher else "sweeper"
            raise InputError(f"hydra/{plugin} applies to sweeps alone. Add -m.")
        if self._labels and not self.is_grid:
            raise InputError("hydra/sweeper proposes the algorithms, so label= takes one value.")
        if self.execution.runs_per_job and not self._uses_launcher:
            raise InputError(
                "runs_per_job needs a launcher, such as hydra/launcher=submitit_slurm."
            )


def _is_basic(hydra: Config, plugin: str) -> bool:
    """Tell whether the ``sweeper`` or the ``launcher`` is Hydra's own."""
    if not isinstance(hydra[plugin], dict):
        raise InputError(f"hydra.{plugin} is a group of settings: write hydra/{plugin}=NAME.")
    return str(hydra[plugin].get("_target_")).endswith(f".Basic{plugin.capitalize()}")


def _check_sweeps(overrides: list[Override], multirun: bool, is_grid: bool) -> None:
    for override in (each for each in overrides if each.is_sweep):
        key = override.key
        if is_shared(key):
            raise InputError(f"'{key}' holds for a whole sweep, so it takes one value.")
        if override.is_continuous and is_grid:
            raise InputError(f"'{override}' needs a list of values, or range(…).")
        if override.values and not (multirun or override.from_pattern):
            remedy = "Add -m to sweep them."
            is_list = any(value.startswith("[") for value in override.values)
            if not is_list and key.removeprefix("instance.") in _LISTS:
                remedy = f"For one list, write '{key}=[{','.join(override.values)}]'. {remedy}"
            raise InputError(f"'{key}' has {len(override.values)} values. {remedy}")
    size = math.prod(len(override.values) or 1 for override in overrides)
    if is_grid and size > MOST_VALUES:
        raise InputError(f"{size:,} runs are past the limit of {MOST_VALUES:,} in one sweep.")


def _check_keys(config: Config) -> None:
    """A key added with ``+`` may serve an interpolation, but not if it nearly names a setting."""
    settings = (*tasks.DECISIVE, *tasks.OPTIONAL, "indicator", *EXECUTION_KEYS)
    for key in config.keys() - {*settings, "tracking", "label"}:
        if nearest(key, settings):
            raise InputError(f"Unknown setting '{key}'. {suggest(key, settings)}")
    for group in (*tasks.RESERVED, "budget", "tracking"):
        if group in config and not isinstance(config[group], dict):
            raise InputError(f"'{group}' is a group of settings: write {group}.NAME=VALUE.")
    missing = [key for key in (*tasks.DECISIVE, "tracking") if key not in config]
    if missing or "source" not in config["instance"]:
        key = missing[0] if missing else "instance.source"
        raise InputError(f"Every run needs '{key}', so it cannot be removed from the config.")


def _check_initial(initial: Path, folder: Path) -> None:
    if initial.resolve() in (folder.resolve() / SCHEDULE, folder.resolve() / INITIAL):
        raise InputError(f"This run would replace its initial schedule, {initial}. Copy it first.")


def _drop_inapplicable_parameters(configs: list[Config], group: str, typed: set[str]) -> None:
    """Let ``algo.population=50`` apply to those that have it. If none has, validation says so."""
    if typed:
        accepted = [tasks.accepted_by(config, group) for config in configs]
        known = typed & set().union(*accepted)
        for config, own in zip(configs, accepted, strict=True):
            for name in known - own:
                config[group].pop(name, None)
