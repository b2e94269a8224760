"""Composing configs with Hydra, once for each combination that needs it."""

import copy
import re
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, chdir, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml
from hydra import initialize_config_module
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.object_type import ObjectType
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from hfsbench.config import options
from hfsbench.config.overrides import Override, parse_override, quote
from hfsbench.errors import InputError, check_choice, first_line, suggest
from hfsbench.instances.generators.rule_options import RuleOptions
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.parameters import defaults_of
from hfsbench.records.files import escape
from hfsbench.runs import tasks
from hfsbench.runs.job import Config
from hfsbench.search.registry import KINDS
from hfsbench.shell import key_of, user_path

# Their keys are checked by dataclasses, so Hydra is to take any.
_OPEN_GROUPS = ("algo.", "cost.", "variant.", "instance.", "budget.", "tracking.")
_NUMERIC_OPTION = re.compile(r"instance\.(\w+)=((?:0|[1-9]\d*)(?:\.\d+)?)", re.ASCII)
_LAUNCHERS = {
    "joblib": "hydra-joblib-launcher",
    "submitit_local": "hydra-submitit-launcher",
    "submitit_slurm": "hydra-submitit-launcher",
}
SLURM_PRESET = {
    "cpus_per_task": "${workers}",
    "mem_per_cpu": "1G",
    "timeout_min": 240,
    "array_parallelism": 64,
}
_ERRORS = (HydraException, OmegaConfBaseException, yaml.YAMLError)


@dataclass(eq=False)
class Composed:
    """A config as Hydra composed it. Jobs that differ only in seed or instance share one."""

    cfg: DictConfig

    @cached_property
    def unresolved(self) -> Config:
        """The job's part of it."""
        container: Any = OmegaConf.to_container(self.cfg)
        return {key: value for key, value in container.items() if key != "hydra"}

    @cached_property
    def hydra(self) -> Config:
        """Hydra's part of it."""
        container: Any = OmegaConf.to_container(self.cfg.hydra, enum_to_str=True)
        return container

    def resolve(self, value: Any, config: Config, hydra: Config | None = None) -> Any:
        """Resolve the interpolations in a value, for a job's config and its changes to Hydra's."""
        try:
            cfg = OmegaConf.merge({"hydra": self.cfg.hydra}, config, {"hydra": hydra or {}})
            assert isinstance(cfg, DictConfig)
            HydraConfig.instance().set_config(cfg)
            cfg["_value_"] = [value]
            resolved: Any = OmegaConf.to_container(cfg["_value_"], resolve=True)
        except _ERRORS as error:
            raise InputError(f"The config cannot be resolved: {first_line(error)}") from None
        return resolved[0]

    def folder(self, mode: str, config: Config, hydra: Config | None = None) -> Path:
        """Resolve the folder of a ``run`` or a ``sweep``."""
        return user_path(str(self.resolve(self.hydra[mode]["dir"], escape(config), hydra)))


class Composer:
    """Hydra's config loader, for overrides as users type them.

    Each command makes one, and so reads the user's instances and plugins anew, and only once.
    """

    def __init__(self, config_name: str = "config", config_dirs: Sequence[Path] = ()) -> None:
        for folder in config_dirs:
            if not folder.is_dir():
                raise InputError(f"No such config folder: {folder}.")
        tasks.forget()
        self.config_name = config_name
        self.config_dirs = [folder.absolute() for folder in config_dirs]
        with (
            options.searching(self.config_dirs),
            initialize_config_module("hfsbench.conf", "hfsbench", version_base="1.3"),
        ):
            self.loader = GlobalHydra.instance().config_loader()
        _preset_slurm()
        self._options = {group: self.loader.get_group_options(group) for group in KINDS}
        self._options["instance"] = [
            name
            for source in self.loader.get_sources()
            if source.scheme() != options.SCHEME and source.is_group("instance")
            for name in source.list("instance", ObjectType.CONFIG)
        ]
        self._search_path: list[str] = []  # the command's override of hydra.searchpath
        self._composed: dict[tuple[str, ...], Composed] = {}
        self._paths: dict[tuple[str, str], str] = {}  # the option that each has become
        self._typed: dict[str, str] = {}  # each name, by the way it was written for Hydra

    @property
    def flags(self) -> list[str]:
        """The command's flags that lead to the user's own configs; none for the bundled ones."""
        flags = [] if self.config_name == "config" else ["--config-name", self.config_name]
        for folder in self.config_dirs:
            flags += ["--config-dir", str(folder)]
        return flags

    def has_stages(self, words: Iterable[str]) -> bool:
        """Tell whether ``+experiment=`` names stages, and not settings as in Hydra's pattern."""
        named = self.parse(word for word in words if key_of(word) == "experiment")
        return bool(named) and isinstance(self.compose(named)[1].get("experiment"), dict)

    def parse(self, words: Iterable[str]) -> list[Override]:
        """Read a command's overrides."""
        overrides = [parse_override(word, self.loader) for word in words]
        keys = [override.key for override in overrides]
        for key in keys:
            if keys.count(key) > 1:
                raise InputError(f"'{key}' is given twice. To sweep, write {key}=A,B with -m.")
        return overrides

    def compose(self, overrides: Iterable[Override]) -> tuple[Composed, Config]:
        """Return Hydra's composition for the first value of each override, and the job's config.

        Hydra takes a hundred times as long as a copy, so seeds and instances are set in a copy.
        """
        own: Config = {}
        instance: Config = {}
        words, overrides = [], first_values(overrides)
        self._search_path = [str(each) for each in overrides if each.key == "hydra.searchpath"]
        for override in overrides:
            key, value = override.key, "".join(override.values)
            if override.prefix == "~":
                words.append(str(override))
            elif key == "seed" and value.isascii() and value.isdecimal():
                own["seed"] = int(value)
            elif key == "instance" and value not in self._options["instance"]:
                instance["source"] = escape(value)
            elif option := _NUMERIC_OPTION.fullmatch(str(override)):
                instance[option[1]] = float(option[2]) if "." in option[2] else int(option[2])
            else:
                words.append(self.for_hydra(override))
        if tuple(words) not in self._composed:
            self._composed[tuple(words)] = Composed(self._load(words))
        composed = self._composed[tuple(words)]
        config = copy.deepcopy(composed.unresolved) | own
        if instance:
            config["instance"] = config.get("instance", {}) | instance
        return composed, composed.resolve(config, config) if "${" in repr(config) else config

    def for_hydra(self, override: Override) -> str:
        """Write an override in Hydra's grammar."""
        key, values = override.key, override.values
        if override.prefix == "~":
            return str(override)
        if key == "experiment":  # it is in no defaults list
            return str(replace(override, prefix="+"))
        if key not in self._options:
            return str(replace(override, prefix="++") if key.startswith(_OPEN_GROUPS) else override)
        if key == "instance" and set(values).isdisjoint(self._options[key]):
            key, written = "instance.source", [quote(value) for value in values]
        else:
            written = [self._option(key, value) for value in values]
        self._typed |= zip(written, values, strict=True)
        return f"{key}={','.join(written)}"

    def from_hydra(self, word: str, prefixes: dict[str, str]) -> Override:
        """Turn one of a sweeper's overrides back. ``prefixes`` are those that the user typed."""
        target, has_value, text = word.partition("=")
        key = key_of(word)
        prefix = prefixes.get(key, target.removesuffix(key))
        if prefix != "~" and key in ("instance.source", *self._options):
            return Override(key.partition(".")[0], (self._typed.get(text, text.strip("'\"")),))
        return Override(key, (text,) if has_value else (), prefix)

    def _option(self, group: str, value: str) -> str:
        if value in self._options[group]:
            return value
        if group != "instance" and not any(sign in value for sign in ":./"):
            check_choice(KINDS[group].noun, value, self._options_on_search_path(group))
            return value
        if (group, value) not in self._paths:
            self._paths[group, value] = options.option_for(group, value)
        return self._paths[group, value]

    def _options_on_search_path(self, group: str) -> list[str]:
        """List a group's options with those of ``hydra.searchpath``, which takes longer."""
        try:
            return self.loader.get_group_options(
                group, config_name=self.config_name, overrides=self._search_path
            )
        except _ERRORS as error:
            raise InputError(self._explain(error)) from None

    def _load(self, words: list[str]) -> DictConfig:
        try:
            with readable_directory():
                cfg = self.loader.load_configuration(self.config_name, words, RunMode.RUN)
        except _ERRORS as error:
            raise InputError(self._explain(error)) from None
        except (AssertionError, AttributeError, ValueError) as error:  # as for tracking=null
            raise InputError(f"Hydra cannot apply {' '.join(words)}: {first_line(error)}") from None
        cfg.hydra.runtime.cwd = escape(str(Path.cwd()))
        return cfg

    def _explain(self, error: Exception) -> str:
        line = first_line(error)
        if isinstance(error, MissingConfigException) and error.options:
            group, _, option = str(error.missing_cfg_file).rpartition("/")
            if group == "hydra/launcher" and option in _LAUNCHERS:
                return f"{group}={option} needs a plugin: pip install {_LAUNCHERS[option]}"
            return f"Unknown {group} '{option}'. {suggest(option, error.options)}"
        if line.startswith("Could not override '"):
            key = line.split("'")[1]
            if key.startswith(("hydra.job.env_set", "hydra.callbacks")):
                return f"A new entry needs a plus: write +{key}=VALUE."
            known = _keys(OmegaConf.to_container(self._load([])))
            if key in known:
                return f"This config has no group '{key}' among its defaults: set {key}.NAME=VALUE."
            return f"Unknown setting '{key}'. {_setting_hint(key, known)}"
        return f"{line}: {first_line(error.__cause__)}" if error.__cause__ else line


def first_values(overrides: Iterable[Override]) -> list[Override]:
    """Return the overrides of a sweep's first run, but for those that a sweeper samples."""
    return [
        Override(each.key, each.values[:1], each.prefix)
        for each in overrides
        if not each.is_continuous
    ]


def readable_directory() -> AbstractContextManager[object]:
    """Leave a working directory with ``${`` in its path, which Hydra would take for a reference."""
    here = Path.cwd()
    return chdir(here.anchor) if "${" in str(here) else nullcontext()


def _setting_hint(key: str, known: list[str]) -> str:
    """Suggest a setting, minding one that was typed without its group."""
    if not key.startswith("hydra"):
        known = [each for each in known if not each.startswith("hydra")]
    of_instances = defaults_of(SheetOptions) | defaults_of(RuleOptions)
    grouped = [*(f"instance.{name}" for name in of_instances), *known]
    meant = [each for each in grouped if each.endswith(f".{key}")]
    return f"Did you mean '{meant[0]}'?" if meant else suggest(key, known)


def _preset_slurm() -> None:
    """Store the plugin's config anew with our defaults. Hydra deprecates a file of that name."""
    store = ConfigStore.instance()
    if "submitit_slurm.yaml" in store.list("hydra/launcher"):
        node = OmegaConf.merge(store.load("hydra/launcher/submitit_slurm.yaml").node, SLURM_PRESET)
        store.store("submitit_slurm", node, group="hydra/launcher")


def _keys(node: Any, prefix: str = "") -> list[str]:
    """List the dotted keys of a config, the top level first."""
    if not isinstance(node, dict):
        return []
    below = [key for name, each in node.items() for key in _keys(each, f"{prefix}{name}.")]
    return [f"{prefix}{name}" for name in node] + below
