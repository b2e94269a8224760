"""From a job's config to a validated task."""

import hashlib
import json
import os
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from hfsbench import __version__
from hfsbench.errors import InputError, Unsupported
from hfsbench.instances.generators.rule_options import RuleOptions
from hfsbench.instances.load import load, options_of
from hfsbench.parameters import configure, defaults_of, parameters_of, values_of
from hfsbench.records.folder import SCHEDULE
from hfsbench.records.indicators import find_indicator
from hfsbench.records.record import schedule_hash
from hfsbench.runs.job import Config
from hfsbench.schedules.csv_file import read_schedule
from hfsbench.search import pickled, registry
from hfsbench.search.budget import Budget
from hfsbench.search.registry import Plugin
from hfsbench.search.task import (
    Problem,
    Task,
    declined_problem,
    default_cost,
    make_problem,
    make_settings,
    with_initial,
    with_variant,
)
from hfsbench.shell import user_path
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule

# The keys that decide a run's result, and so its folder. So do the optional ones, if given.
DECISIVE = ("instance", "cost", "algo", "seed", "encoding", "sequencing", "budget")
OPTIONAL = ("variant", "objectives", "initial")
# Keys of a group that are not parameters. A preset's `_tuning_` says how it was tuned.
RESERVED = {
    "instance": ("source",),
    "cost": ("plugin",),
    "variant": ("plugin",),
    "algo": ("plugin", "_tuning_"),
}


def make_task(config: Config) -> Task:
    """Load and validate all that a config names."""
    problem = _problem(json.dumps(problem_config(config) | {"initial": None}))
    plugin = plugin_of(config, "algo")
    task = Task(
        problem=problem,
        plugin=plugin,
        algorithm=plugin.create(parameters_in(config, "algo")),
        budget=configure(Budget, config["budget"], "budget"),
        settings=make_settings({key: config[key] for key in ("seed", "encoding", "sequencing")}),
    )
    if config.get("initial") is None:
        return task
    return with_initial(task, _initial(initial_file(config), problem.instance))


def instance_of(config: Config) -> Instance:
    """Load a config's instance."""
    return _instance(json.dumps(config["instance"]))


def initial_file(config: Config) -> Path:
    """Return the file of a config's ``initial``, which may name the folder that holds it."""
    given = config["initial"]
    if not isinstance(given, str):
        raise InputError(f"initial must name a schedule's file or a run's folder, not {given!r}.")
    path = user_path(given)
    if not os.path.isdir(path):  # noqa: PTH112 - Path's raises for a name that is too long
        return path
    if not (path / SCHEDULE).is_file():
        inner = next(iter(sorted(path.glob(f"*/{SCHEDULE}"))), None)
        hint = f" Name one run's folder, such as {inner.parent}." if inner else ""
        raise InputError(f"initial={given} holds no {SCHEDULE}.{hint}")
    return path / SCHEDULE


def complete(config: Config, task: Task) -> Config:
    """Return a config with every default written out, and the optional keys only if it has them."""
    source, problem = config["instance"]["source"], task.problem
    instance = {"source": source, **_options(str(source)), **config["instance"]}
    for name in defaults_of(RuleOptions):
        if instance[name] is None:
            del instance[name]  # runs from before these options must keep their configs
    completed = {
        **config,
        "instance": instance,
        "cost": {"plugin": plugin_name(config, "cost"), **values_of(problem.model)},
        "algo": {**config["algo"], **values_of(task.algorithm)},
        "budget": values_of(task.budget),
    }
    if problem.variant:
        completed["variant"] = {**config["variant"], **values_of(problem.variant.model)}
    else:
        completed.pop("variant", None)
    for key in ("objectives", "initial"):
        if config.get(key) is None:
            completed.pop(key, None)
    if config.get("indicator") is None:
        completed.pop("indicator", None)
    elif find_indicator(config["indicator"]) and "objectives" not in completed:
        raise InputError("indicator= ranks fronts, so it needs objectives=[…].")
    return completed


def problem_config(config: Config) -> Config:
    """Return the groups of a config that define its problem, and any initial schedule."""
    return {key: config[key] for key in ("instance", "cost", *OPTIONAL) if key in config}


def decisive_values(config: Config) -> list[Any]:
    """Return what decides the result of a completed config."""
    values = {key: config[key] for key in (*DECISIVE, *OPTIONAL) if key in config}
    for group in values.keys() & registry.KINDS.keys():
        # A pickle's path changes with its code, but an edited class keeps its runs' folders.
        if (plugin := values[group]["plugin"]).endswith(pickled.SUFFIX):
            values[group] = values[group] | {"plugin": Path(plugin).name}
    return list(values.values())


def config_hash(config: Config) -> str:
    """Hash what decides a result, for the end of a run folder's name."""
    return _hash(decisive_values(config))[:10]


def signature(config: Config, task: Task) -> str:
    """Hash all that must be the same for a stored run to stand for this one."""
    plugins = [(each.distribution, each.version) for each in task.plugins]
    content = [decisive_values(config), _content(task.problem), plugins, __version__]
    if task.initial:
        content.append(schedule_hash(task.initial))
    return _hash(content)


def accepted_by(config: Config, group: str) -> set[str]:
    """Return the parameters that a job's instance, cost model, variant or algorithm has."""
    if group == "instance":
        return set(_options(str(config["instance"]["source"])))
    if group == "variant" and not _has_variant(config):
        return set()
    return set(parameters_of(plugin_of(config, group).cls))


def parameters_in(config: Config, group: str) -> dict[str, Any]:
    """Return the parameters that a config sets in a group."""
    return {key: value for key, value in config[group].items() if key not in RESERVED[group]}


def plugin_of(config: Config, group: str) -> Plugin:
    """Import a job's algorithm, cost model or variant."""
    return registry.find(registry.KINDS[group], plugin_name(config, group))


def plugin_name(config: Config, group: str) -> str:
    """Name one of a job's plugins, choosing the cost model if it is left open."""
    name = config[group].get("plugin")
    if not isinstance(name, str):
        raise InputError(f"The config of {group} must name what it sets, as in 'plugin: abc'.")
    if (group, name) == ("cost", "auto"):
        return _default_cost(instance_of(config))
    return name


def forget() -> None:
    """Drop what was loaded, since files may change between two sweeps of one process."""
    for cached in (_options, _instance, _default_cost, _problem, _content, _initial):
        cached.cache_clear()
    registry.forget()


_options = cache(options_of)
_default_cost = lru_cache(maxsize=1024)(default_cost)


def _has_variant(config: Config) -> bool:
    return config.get("variant", {}).get("plugin", "none") != "none"


def _hash(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


@lru_cache(maxsize=1024)
def _content(problem: Problem) -> str:
    """Add the names to the fingerprint, since ``schedule.csv`` is written in them."""
    shop = problem.instance
    content = [shop.fingerprint, shop.job_names, shop.stage_names, shop.machine_names]
    if shop.time_unit == "day" and shop.calendar:  # whose working hours set the prices
        return _hash([*content, shop.minutes_per_unit])
    return _hash(content)


@lru_cache(maxsize=1024)
def _instance(described: str) -> Instance:
    options = json.loads(described)
    return load(str(options.pop("source")), **options)


@lru_cache(maxsize=1024)
def _initial(path: Path, instance: Instance) -> Schedule:
    try:
        return read_schedule(path, instance)
    except InputError as error:
        raise InputError(f"initial= gives no schedule of '{instance.name}'. {error}") from None


@lru_cache(maxsize=1024)
def _problem(described: str) -> Problem:
    config = json.loads(described)
    plugin = plugin_of(config, "cost")
    model = plugin.create(parameters_in(config, "cost"))
    instance = instance_of(config)
    try:
        problem = make_problem(instance, plugin, model, config.get("objectives"))
    except Unsupported as reason:
        problem = declined_problem(instance, plugin, model, str(reason))
    parameters = parameters_in(config, "variant") if "variant" in config else {}
    if _has_variant(config):
        variant = plugin_of(config, "variant")
        return with_variant(problem, variant, variant.create(parameters))
    if parameters:
        name = next(iter(parameters))
        raise InputError(f"variant.{name} needs a variant: add variant=NAME or variant=FILE.py.")
    return problem
