"""From a job's config to a validated task."""

import hashlib
import json
from functools import cache, lru_cache
from typing import Any

from hfsbench import __version__
from hfsbench.errors import InputError, Unsupported
from hfsbench.instances.generators.rule_options import RuleOptions
from hfsbench.instances.load import load, options_of
from hfsbench.parameters import configure, defaults_of, parameters_of, values_of
from hfsbench.runs.job import Config
from hfsbench.search import registry
from hfsbench.search.budget import Budget
from hfsbench.search.registry import ALGORITHMS, COSTS, Plugin
from hfsbench.search.task import (
    Problem,
    Task,
    declined_problem,
    default_cost,
    make_problem,
    make_settings,
)
from hfsbench.shop.instance import Instance

# The keys that decide a run's result, and so its folder.
DECISIVE = ("instance", "cost", "algo", "seed", "encoding", "sequencing", "budget")
# Keys of a group that are not parameters. A preset's `_tuning_` says how it was tuned.
RESERVED = {"instance": ("source",), "cost": ("plugin",), "algo": ("plugin", "_tuning_")}


def make_task(config: Config) -> Task:
    """Load and validate all that a config names."""
    problem = _problem(json.dumps(config["instance"]), json.dumps(config["cost"]))
    plugin = plugin_of(config, "algo")
    return Task(
        problem=problem,
        plugin=plugin,
        algorithm=plugin.create(parameters_in(config, "algo")),
        budget=configure(Budget, config["budget"], "budget"),
        settings=make_settings({key: config[key] for key in ("seed", "encoding", "sequencing")}),
    )


def complete(config: Config, task: Task) -> Config:
    """Return a config with every default written out."""
    source, problem = config["instance"]["source"], task.problem
    instance = {"source": source, **_options(str(source)), **config["instance"]}
    for name in defaults_of(RuleOptions):
        if instance[name] is None:
            del instance[name]  # runs from before these options must keep their configs
    return {
        **config,
        "instance": instance,
        "cost": {"plugin": plugin_name(config, "cost"), **values_of(problem.model)},
        "algo": {**config["algo"], **values_of(task.algorithm)},
        "budget": values_of(task.budget),
    }


def signature(config: Config, task: Task) -> str:
    """Hash all that must be the same for a stored run to stand for this one."""
    plugins = [(each.distribution, each.version) for each in (task.plugin, task.problem.plugin)]
    decisive = [config[key] for key in DECISIVE]
    return _hash([decisive, _content(task.problem), plugins, __version__])


def accepted_by(config: Config, group: str) -> set[str]:
    """Return the parameters that a job's instance, cost model or algorithm has."""
    if group == "instance":
        return set(_options(str(config["instance"]["source"])))
    return set(parameters_of(plugin_of(config, group).cls))


def parameters_in(config: Config, group: str) -> dict[str, Any]:
    """Return the parameters that a config sets in a group."""
    return {key: value for key, value in config[group].items() if key not in RESERVED[group]}


def plugin_of(config: Config, group: str) -> Plugin:
    """Import a job's algorithm or cost model."""
    return registry.find(ALGORITHMS if group == "algo" else COSTS, plugin_name(config, group))


def plugin_name(config: Config, group: str) -> str:
    """Name a job's algorithm or cost model, choosing the latter if it is left open."""
    name = config[group].get("plugin")
    if not isinstance(name, str):
        raise InputError(f"The config of {group} must name what it sets, as in 'plugin: abc'.")
    if (group, name) == ("cost", "auto"):
        return _default_cost(json.dumps(config["instance"]))
    return name


def forget() -> None:
    """Drop what was loaded, since files may change between two sweeps of one process."""
    for cached in (_options, _instance, _default_cost, _problem, _content):
        cached.cache_clear()
    registry.forget()


_options = cache(options_of)


def _hash(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


@lru_cache(maxsize=1024)
def _content(problem: Problem) -> str:
    """Add the names to the fingerprint, since ``schedule.csv`` is written in them."""
    shop = problem.instance
    return _hash([shop.fingerprint, shop.job_names, shop.stage_names, shop.machine_names])


@lru_cache(maxsize=1024)
def _instance(described: str) -> Instance:
    options = json.loads(described)
    return load(str(options.pop("source")), **options)


@cache
def _default_cost(instance: str) -> str:
    return default_cost(_instance(instance))


@lru_cache(maxsize=1024)
def _problem(instance: str, cost: str) -> Problem:
    config = {"instance": json.loads(instance), "cost": json.loads(cost)}
    plugin = plugin_of(config, "cost")
    model = plugin.create(parameters_in(config, "cost"))
    try:
        return make_problem(_instance(instance), plugin, model)
    except Unsupported as reason:
        return declined_problem(_instance(instance), plugin, model, str(reason))
