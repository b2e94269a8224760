"""From the jobs that a command names to a validated study, before any run is made."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import count, islice
from pathlib import Path
from typing import Any

from hfsbench.errors import InputError, listing, suggest
from hfsbench.records.indicators import Indicator, find_indicator
from hfsbench.records.record import plain
from hfsbench.records.reference_fronts import SavedFront, read_fronts
from hfsbench.records.store import Tracking
from hfsbench.runs import tasks
from hfsbench.runs.job import Config, Execution, Job, RunPlan
from hfsbench.search.registry import Plugin
from hfsbench.search.task import Task
from hfsbench.shell import key_of, user_path
from hfsbench.tuning.factors import BUDGET, Factor, factors_of, invalid_values, possible_factors
from hfsbench.tuning.settings import Optuna, Taguchi, Tuner

_SEED_BLOCK = 1_000_000  # far from the seeds that comparisons use


@dataclass(frozen=True)
class TunedAlgorithm:
    """An algorithm to tune.

    Attributes
    ----------
    label
        Its name within the study, and that of its folder.
    config
        Its group, with the values that tuning must beat.
    preset_label
        What ``label=`` calls the tuned algorithm.
    """

    label: str
    plugin: Plugin
    config: Config
    factors: list[Factor]
    preset_label: str | None = None


@dataclass(frozen=True)
class StudyInstance:
    """An instance under the study's cost model and any variant; ``config`` holds those groups."""

    name: str
    fingerprint: str
    config: Config


@dataclass(frozen=True)
class Study:
    """All that a command asks for. ``config`` is that of its first run."""

    tuner: Tuner
    instances: list[StudyInstance]
    config: Config
    folder: Path
    execution: Execution
    tracking: Tracking
    command: list[str]
    algorithms: list[TunedAlgorithm] = field(default_factory=list)
    held_out: list[StudyInstance] = field(default_factory=list)
    seeds: list[int] = field(default_factory=list)
    fresh_seeds: list[int] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    reference_fronts: list[SavedFront] = field(default_factory=list)

    @property
    def indicator(self) -> Indicator | None:
        """What is tuned for in place of the fitness, if the runs seek a front."""
        if not self.config.get("objectives"):
            return None
        return find_indicator(self.config.get("indicator"))

    @property
    def response(self) -> str:
        """What the trials' responses measure, in words."""
        if indicator := self.indicator:
            return f"1 − {indicator.title}" if indicator.more_is_better else indicator.title
        return "fitness" if len(self.instances) == 1 else "relative fitness"

    def defaults(self, algorithm: TunedAlgorithm) -> Config:
        """Return the value that each factor has without tuning."""
        values = algorithm.config | {BUDGET + k: v for k, v in self.config["budget"].items()}
        declared = possible_factors(algorithm.plugin)  # a config omits some while at their default
        return {
            each.name: values.get(each.name, plain(declared[each.name].default))
            for each in algorithm.factors
        }

    def task(self, instance: StudyInstance) -> Task:
        """Return the study's first run, on one of its instances."""
        return tasks.make_task(self.config | instance.config)

    def folder_of(self, algorithm: TunedAlgorithm) -> Path:
        """Return where an algorithm's files go."""
        return self.folder / algorithm.label if len(self.algorithms) > 1 else self.folder


def plan_study(plan: RunPlan, tuner: Tuner, held_out: list[Job]) -> Study:
    """Take the algorithms, instances and seeds from a plan's jobs."""
    instances, first = _instances(plan.jobs), plan.jobs[0].config
    study = Study(tuner, instances, first, plan.folder, plan.execution, plan.tracking, plan.command)
    if isinstance(tuner, Taguchi) and tuner.responses is not None:
        declared = isinstance(tuner.responses, list) and not _lists_all_levels(tuner)
        return replace(study, algorithms=_algorithms(plan, tuner) if declared else [])

    if tuner.reference and not study.indicator:
        raise InputError("tuner.reference holds fronts, so it needs objectives=[…].")
    algorithms = _algorithms(plan, tuner)
    seeds = list(dict.fromkeys(job.config["seed"] for job in plan.jobs))
    block = _SEED_BLOCK * (2 * seeds[0] + 1)
    if len(seeds) == 1:
        seeds = list(range(block, block + tuner.replicates))
    elif "tuner.replicates" in map(key_of, plan.command):
        raise InputError("Give either the seeds or tuner.replicates, not both.")
    seen = {*seeds, *(seed for each in algorithms for seed in seen_before(each, "seeds"))}
    unseen = (seed for seed in count(block + _SEED_BLOCK) if seed not in seen)
    return replace(
        study,
        algorithms=algorithms,
        held_out=_held_out(tuner, held_out, instances, algorithms),
        seeds=seeds,
        fresh_seeds=list(islice(unseen, tuner.fresh_seeds)),
        warnings=_warnings(tuner, algorithms),
        reference_fronts=read_fronts(user_path(tuner.reference)) if tuner.reference else [],
    )


def _lists_all_levels(tuner: Tuner) -> bool:
    """Tell whether the factors need nothing from an algorithm's declarations."""
    given = [each for each in tuner.factors.values() if each is not None]
    return bool(given) and all(isinstance(each, list) for each in given)


def seen_before(algorithm: TunedAlgorithm, key: str) -> list[Any]:
    """Return the ``seeds`` or ``instances`` of the tuning that made a preset, if any did."""
    earlier = algorithm.config.get("_tuning_")
    seen = earlier.get(key) if isinstance(earlier, dict) else None
    kind = int if key == "seeds" else dict
    return [each for each in seen if isinstance(each, kind)] if isinstance(seen, list) else []


def _algorithms(plan: RunPlan, tuner: Tuner) -> list[TunedAlgorithm]:
    jobs: dict[str, Job] = {}
    for job in plan.jobs:
        jobs.setdefault(repr(job.config["algo"]), job)
    plugins = [tasks.plugin_of(job.config, "algo") for job in jobs.values()]
    known = dict.fromkeys(name for plugin in plugins for name in possible_factors(plugin))
    fixed = {key.removeprefix("algo.") for key in map(key_of, plan.command) if "." in key}
    for name, given in tuner.factors.items():
        if name not in known:
            owners = listing(dict.fromkeys(plugin.name for plugin in plugins))
            raise InputError(f"Unknown factor '{name}' for {owners}. {suggest(name, known)}")
        if name in fixed and given is not None:
            raise InputError(
                f"{name} is both a factor and given one value. "
                f"To keep the value, add tuner.factors.{name}=null."
            )
    labels = _numbered([_label(job) for job in jobs.values()])
    is_labelled = "label" in map(key_of, plan.command)
    return [
        TunedAlgorithm(
            label,
            plugin,
            job.config["algo"],
            factors_of(plugin, tuner.factors, fixed),
            job.config.get("label") if is_labelled else None,
        )
        for label, plugin, job in zip(labels, plugins, jobs.values(), strict=True)
    ]


def _label(job: Job) -> str:
    typed = next((word.partition("=")[2] for word in job.overrides if key_of(word) == "algo"), "")
    name = Path(typed).stem if typed.endswith((".yaml", ".yml")) else ""
    return re.sub(r"[^\w-]+", "-", name or job.subject["algorithm"].rpartition(":")[2])


def _numbered(names: list[str]) -> list[str]:
    """Tell equal names apart."""
    times = Counter(names)
    return [f"{name}-{at}" if times[name] > 1 else name for at, name in enumerate(names, 1)]


def _instances(jobs: list[Job]) -> list[StudyInstance]:
    """Return the instances; one that is named twice would otherwise weigh double."""
    found: dict[str, Job] = {}
    for job in {repr(job.config["instance"]): job for job in jobs}.values():
        found.setdefault(tasks.instance_of(job.config).fingerprint, job)
    names = _numbered([job.subject["instance"] for job in found.values()])
    return [
        StudyInstance(name, fingerprint, tasks.problem_config(job.config))
        for name, (fingerprint, job) in zip(names, found.items(), strict=True)
    ]


def _held_out(
    tuner: Tuner, jobs: list[Job], instances: list[StudyInstance], algorithms: list[TunedAlgorithm]
) -> list[StudyInstance]:
    if jobs and not tuner.fresh_seeds:
        raise InputError("tuner.held_out needs tuner.fresh_seeds to be 1 or more.")
    held_out = _instances(jobs)
    seen = {instance.fingerprint for instance in instances}
    seen |= {
        each.get("fingerprint") for one in algorithms for each in seen_before(one, "instances")
    }
    if both := [instance.name for instance in held_out if instance.fingerprint in seen]:
        raise InputError(f"{listing(both)} cannot be held out, since tuning sees it.")
    return held_out


def _warnings(tuner: Tuner, algorithms: list[TunedAlgorithm]) -> list[str]:
    warnings = [
        f"{algorithm.label}: {reason} Trials with it are recorded as invalid."
        for algorithm in algorithms
        for factor in algorithm.factors
        for reason in invalid_values(algorithm.plugin, factor)
    ]
    if not isinstance(tuner, Optuna):
        return warnings
    for name, given in tuner.factors.items():
        if isinstance(given, list) and len(given) == 2 and {*map(type, given)} <= {int, float}:
            warnings.append(
                f"{name} takes just the two values listed. For the range between them, write "
                f"'tuner.factors.{name}=interval({min(given)},{max(given)})'."
            )
    return warnings
