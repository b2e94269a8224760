"""From a command's overrides to a validated study. Every mistake is found before the first run."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count, islice
from pathlib import Path
from typing import Any

from hfsbench.errors import InputError, listing, suggest
from hfsbench.records.store import Tracking
from hfsbench.runs import tasks
from hfsbench.runs.composer import Composer, Config
from hfsbench.runs.overrides import escape, parse_axis
from hfsbench.runs.plan import Job, Plan, make_plan
from hfsbench.search.registry import Plugin
from hfsbench.tuning.factors import BUDGET, Factor, factors_of, invalid_values, possible_factors
from hfsbench.tuning.settings import Optuna, Taguchi, Tuner, make_tuner, split_overrides

CONFIG_NAME = "tune"
_SEED_BLOCK = 1_000_000  # far from the seeds that comparisons use


@dataclass(frozen=True)
class Subject:
    """An algorithm to tune. ``config`` is its group, with the values that tuning must beat."""

    label: str
    plugin: Plugin
    config: Config
    factors: list[Factor]


@dataclass(frozen=True)
class Shop:
    """An instance under the study's cost model; ``config`` holds those two groups."""

    name: str
    fingerprint: str
    config: Config


@dataclass(frozen=True)
class Study:
    """All that a command asks for. ``config`` is that of its first run."""

    tuner: Tuner
    subjects: list[Subject]
    shops: list[Shop]
    held_out: list[Shop]
    seeds: list[int]
    fresh_seeds: list[int]
    config: Config
    folder: Path
    tracking: Tracking
    command: list[str]
    warnings: list[str] = field(default_factory=list)

    def defaults(self, subject: Subject) -> Config:
        """Return the value that each factor has without tuning."""
        budget = {BUDGET + name: value for name, value in self.config["budget"].items()}
        return {each.name: (subject.config | budget)[each.name] for each in subject.factors}

    def folder_of(self, subject: Subject) -> Path:
        """Return where an algorithm's files go."""
        return self.folder / subject.label if len(self.subjects) > 1 else self.folder


def make_run_set(words: Sequence[str], composer: Composer | None = None) -> Study:
    """Compose and validate a study. Nothing is written."""
    composer = composer or Composer(CONFIG_NAME)
    rest, own = split_overrides(words)
    if "resume=true" in map(str.lower, rest) and "hydra.run.dir" not in map(key_of, rest):
        raise InputError("A study continues in its folder: add hydra.run.dir=FOLDER.")
    if "hydra/launcher" in map(key_of, rest):
        raise InputError("A study takes no hydra/launcher. To use more cores, write workers=N.")
    rest = [word for word in rest if key_of(word) != "resume"]
    _refuse_sweeps(rest, composer)
    plan = make_plan(rest, True, composer)
    config = plan.jobs[0].config
    if "${" in repr(own):
        own = plan.master.resolve(own, escape(config))
    tuner = make_tuner(config.get("tuner"), own)
    study = Study(tuner, [], _shops(plan), [], [], [], config, plan.folder, plan.tracking, [*words])
    if isinstance(tuner, Taguchi) and tuner.responses is not None:
        declared = isinstance(tuner.responses, list) and not lists_all_levels(tuner)
        return replace(study, subjects=_subjects(plan, tuner, rest) if declared else [])

    subjects = _subjects(plan, tuner, rest)
    seeds = list(dict.fromkeys(job.config["seed"] for job in plan.jobs))
    block = _SEED_BLOCK * (2 * seeds[0] + 1)
    if len(seeds) == 1:
        seeds = list(range(block, block + tuner.replicates))
    elif "replicates" in own:
        raise InputError("Give either the seeds or tuner.replicates, not both.")
    seen = {*seeds, *(seed for each in subjects for seed in seen_before(each, "seeds"))}
    unseen = (seed for seed in count(block + _SEED_BLOCK) if seed not in seen)
    return replace(
        study,
        subjects=subjects,
        held_out=_held_out(tuner, rest, composer, study.shops, subjects),
        seeds=seeds,
        fresh_seeds=list(islice(unseen, tuner.fresh_seeds)),
        warnings=_warnings(tuner, subjects),
    )


def lists_all_levels(tuner: Tuner) -> bool:
    """Tell whether the factors need nothing from an algorithm's declarations."""
    given = [each for each in tuner.factors.values() if each is not None]
    return bool(given) and all(isinstance(each, list) for each in given)


def seen_before(subject: Subject, key: str) -> list[Any]:
    """Return the ``seeds`` or ``instances`` of the tuning that made a preset, if any did."""
    earlier = subject.config.get("_tuning_")
    seen = earlier.get(key) if isinstance(earlier, dict) else None
    kind = int if key == "seeds" else dict
    return [each for each in seen if isinstance(each, kind)] if isinstance(seen, list) else []


def key_of(word: str) -> str:
    """Return the key that an override sets."""
    return word.partition("=")[0].lstrip("+~")


def _refuse_sweeps(words: Sequence[str], composer: Composer) -> None:
    for axis in (parse_axis(word, composer.loader) for word in words):
        group, _, name = axis.key.partition(".")
        if len(axis.values) > 1 and axis.key not in ("algo", "instance", "seed"):
            factor = name if group == "algo" else axis.key
            levels = ",".join(map(str, axis.values[:9]))
            hint = f" To tune it, write 'tuner.factors.{factor}=[{levels}]'."
            raise InputError(
                f"'{axis.key}' takes one value in a study." + hint * (group in ("algo", "budget"))
            )


def _subjects(plan: Plan, tuner: Tuner, words: Sequence[str]) -> list[Subject]:
    jobs: dict[str, Job] = {}
    for job in plan.jobs:
        jobs.setdefault(repr(job.config["algo"]), job)
    plugins = [tasks.plugin_of(job.config, "algo") for job in jobs.values()]
    known = dict.fromkeys(name for plugin in plugins for name in possible_factors(plugin))
    fixed = {key_of(word).removeprefix("algo.") for word in words if key_of(word).count(".")}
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
    return [
        Subject(label, plugin, job.config["algo"], factors_of(plugin, tuner.factors, fixed))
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


def _shops(plan: Plan) -> list[Shop]:
    """Return the instances; one that is named twice would otherwise weigh double."""
    found: dict[str, Job] = {}
    for job in {repr(job.config["instance"]): job for job in plan.jobs}.values():
        found.setdefault(tasks.make_task(job.config).problem.instance.fingerprint, job)
    names = _numbered([job.subject["instance"] for job in found.values()])
    return [
        Shop(name, fingerprint, {key: job.config[key] for key in ("instance", "cost")})
        for name, (fingerprint, job) in zip(names, found.items(), strict=True)
    ]


def _held_out(
    tuner: Tuner, words: list[str], composer: Composer, shops: list[Shop], subjects: list[Subject]
) -> list[Shop]:
    if not tuner.held_out:
        return []
    if not tuner.fresh_seeds:
        raise InputError("tuner.held_out needs tuner.fresh_seeds to be 1 or more.")
    names = tuner.held_out
    text = names if isinstance(names, str) else ",".join(f'"{name}"' for name in names)
    others = [word for word in words if key_of(word) not in ("instance", "instance.source")]
    held_out = _shops(make_plan([*others, f"instance={text}"], True, composer))
    seen = {shop.fingerprint for shop in shops}
    seen |= {each.get("fingerprint") for one in subjects for each in seen_before(one, "instances")}
    if both := [shop.name for shop in held_out if shop.fingerprint in seen]:
        raise InputError(f"{listing(both)} cannot be held out, since tuning sees it.")
    return held_out


def _warnings(tuner: Tuner, subjects: list[Subject]) -> list[str]:
    warnings = [
        f"{subject.label}: {reason} Trials with it are recorded as invalid."
        for subject in subjects
        for factor in subject.factors
        for reason in invalid_values(subject.plugin, factor)
    ]
    for name, given in tuner.factors.items() if isinstance(tuner, Optuna) else ():
        if isinstance(given, list) and [type(each) in (int, float) for each in given] == [True] * 2:
            warnings.append(
                f"{name} takes just the two values listed. For the range between them, write "
                f"'tuner.factors.{name}=interval({min(given)},{max(given)})'."
            )
    return warnings
