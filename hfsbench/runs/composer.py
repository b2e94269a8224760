"""Composing configs with Hydra, once for each combination that needs it."""

import copy
import hashlib
import re
import secrets
from collections.abc import Sequence
from contextlib import chdir, nullcontext
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml
from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_store import ConfigStore
from hydra.core.hydra_config import HydraConfig
from hydra.core.utils import setup_globals
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from hfsbench.errors import InputError, suggest
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.parameters import defaults_of
from hfsbench.records.places import locate
from hfsbench.runs.overrides import Axis, escape, quote
from hfsbench.search import registry
from hfsbench.search.local_files import split_reference
from hfsbench.search.registry import ALGORITHMS, COSTS

Config = dict[str, Any]
Choice = tuple[Axis, str | None]
_KINDS = {kind.key: kind for kind in (ALGORITHMS, COSTS)}
_OPEN_GROUPS = (
    "algo.",
    "cost.",
    "instance.",
    "budget.",
    "tracking.",
)  # checked by their dataclasses
_NUMERIC_OPTION = re.compile(r"instance\.(\w+)=((?:0|[1-9]\d*)(?:\.\d+)?)", re.ASCII)
_LAUNCHERS = {
    "joblib": "hydra-joblib-launcher",
    "submitit_local": "hydra-submitit-launcher",
    "submitit_slurm": "hydra-submitit-launcher",
}
_SLURM_PRESET = {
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

    def config(self, seed: int | None, instance: Config) -> Config:
        """Return the resolved config of one job."""
        config = copy.deepcopy(self.unresolved)
        if seed is not None:
            config["seed"] = seed
        if instance:
            config["instance"] |= instance
        return self.resolve(config, config) if "${" in repr(config) else config

    def resolve(self, value: Any, config: Config, job: Config | None = None) -> Any:
        """Resolve the interpolations in a value, for a job's config and its ``hydra.job``."""
        try:
            cfg = OmegaConf.merge({"hydra": self.cfg.hydra}, config, {"hydra": {"job": job or {}}})
            assert isinstance(cfg, DictConfig)
            HydraConfig.instance().set_config(cfg)
            cfg["_value_"] = [value]
            resolved: Any = OmegaConf.to_container(cfg["_value_"], resolve=True)
        except _ERRORS as error:
            raise InputError(f"The config cannot be resolved: {_first_line(error)}") from None
        return resolved[0]


class Composer:
    """Hydra's config loader, with the installed plugins as options of ``algo`` and ``cost``."""

    def __init__(self, config_name: str = "config", config_dirs: Sequence[Path] = ()) -> None:
        version.setbase("1.3")
        setup_globals()
        OmegaConf.register_new_resolver("unique", lambda: secrets.token_hex(3), replace=True)
        for kind in _KINDS.values():
            for name in registry.names(kind):
                ConfigStore.instance().store(name, {"plugin": name}, group=kind.key)
        search_path = create_config_search_path("pkg://hfsbench.conf")
        for folder in config_dirs:
            if not folder.is_dir():
                raise InputError(f"No such config folder: {folder}.")
            search_path.prepend("command-line", f"file://{folder.absolute()}")
        _preset_slurm()
        self.loader = ConfigLoaderImpl(search_path)
        self.config_name, self.config_dirs = config_name, list(config_dirs)
        self._options = {key: self.loader.get_group_options(key) for key in ("instance", *_KINDS)}
        self._composed: dict[tuple[str, ...], Composed] = {}
        self._stored: dict[tuple[str, str], str] = {}

    def compose(self, choices: Sequence[Choice]) -> tuple[Composed, Config]:
        """Return the composed config for one value of each override, and the job's own."""
        seed = None
        instance: Config = {}
        words = []
        for axis, value in choices:
            if axis.key == "seed" and value and value.isascii() and value.isdecimal():
                seed = int(value)
            elif axis.key == "instance" and value and value not in self._options["instance"]:
                instance["source"] = escape(value)
            elif (option := _NUMERIC_OPTION.fullmatch(axis.word(value))) is not None:
                instance[option[1]] = float(option[2]) if "." in option[2] else int(option[2])
            else:
                words.append(self.for_hydra(axis, value))
        if (key := tuple(words)) not in self._composed:
            self._composed[key] = Composed(self._load(words))
        return self._composed[key], self._composed[key].config(seed, instance)

    def for_hydra(self, axis: Axis, value: str | None) -> str:
        """Write an override in the form that Hydra takes."""
        if value is None or axis.prefix == "~" or value in self._options.get(axis.key, ()):
            return axis.word(value)
        if axis.key == "instance":
            return f"instance.source={quote(value)}"
        if axis.key in _KINDS:
            if (axis.key, value) not in self._stored:
                self._stored[axis.key, value] = self._store(axis.key, value)
            return f"{axis.key}={self._stored[axis.key, value]}"
        return f"++{axis.key}={value}" if axis.key.startswith(_OPEN_GROUPS) else axis.word(value)

    def _store(self, group: str, value: str) -> str:
        """Make a preset's path, or whatever else names a plugin, an option of its group."""
        if value.endswith((".yaml", ".yml")):
            node = _read_preset(Path(value).expanduser())
        elif any(sign in value for sign in ":./"):
            node = {"plugin": escape(value)}
        else:
            hint = suggest(value, [each for each in self._options[group] if each[:5] != "file_"])
            raise InputError(f"Unknown {_KINDS[group].noun} '{value}'. {hint}")
        option = f"file_{hashlib.sha256(value.encode(errors='replace')).hexdigest()[:12]}"
        ConfigStore.instance().store(option, node, group=group)
        return option

    def _load(self, words: list[str]) -> DictConfig:
        here = Path.cwd()
        try:
            # Hydra notes the working directory unescaped, and would stumble over a `${` in it.
            with chdir(here.anchor) if "${" in str(here) else nullcontext():
                cfg = self.loader.load_configuration(self.config_name, words, RunMode.RUN)
        except _ERRORS as error:
            raise InputError(self._explain(error)) from None
        cfg.hydra.runtime.cwd = escape(str(here))
        return cfg

    def _explain(self, error: Exception) -> str:
        line = _first_line(error)
        if isinstance(error, MissingConfigException) and error.options:
            group, _, option = str(error.missing_cfg_file).rpartition("/")
            if group == "hydra/launcher" and option in _LAUNCHERS:
                return f"{group}={option} needs a plugin: pip install {_LAUNCHERS[option]}"
            return f"Unknown {group} '{option}'. {suggest(option, error.options)}"
        if line.startswith("Could not override '"):
            key = line.split("'")[1]
            known = _keys(OmegaConf.to_container(self._load([])))
            return f"Unknown setting '{key}'. {_setting_hint(key, list(known))}"
        cause = f": {_first_line(error.__cause__)}" if error.__cause__ else ""
        return line + cause


def _setting_hint(key: str, known: list[str]) -> str:
    """Suggest a setting, minding one that was typed without its group."""
    if not key.startswith("hydra"):
        known = [each for each in known if not each.startswith("hydra")]
    grouped = [*(f"instance.{name}" for name in defaults_of(SheetOptions)), *known]
    meant = [each for each in grouped if each.endswith(f".{key}")]
    return f"Did you mean '{meant[0]}'?" if meant else suggest(key, known)


def _preset_slurm() -> None:
    """Change the plugin's defaults in place, since Hydra deprecates a file of the same name."""
    launchers = ConfigStore.instance().repo["hydra"]["launcher"]
    if stored := launchers.get("submitit_slurm.yaml"):
        stored.node.merge_with(_SLURM_PRESET)


def _read_preset(path: Path) -> Config:
    try:
        node = OmegaConf.to_container(OmegaConf.load(path))
    except OSError as error:
        raise InputError(f"Cannot read the preset {path}: {error.strerror or error}.") from None
    except (*_ERRORS, UnicodeDecodeError) as error:
        raise InputError(f"The preset {path} is not valid YAML: {_first_line(error)}") from None
    if not isinstance(node, dict) or not isinstance(node.get("plugin"), str):
        raise InputError(f"The preset {path} must name what it sets, as in 'plugin: abc'.")
    preset = {str(key): value for key, value in node.items()}
    about, reference = preset.get("_tuning_"), split_reference(preset["plugin"])
    if reference and isinstance(about, dict):
        file = locate(reference[0], path.parent, about.get("working_dir"))
        preset["plugin"] = file.as_posix() + preset["plugin"].removeprefix(reference[0])
    return preset


def _keys(node: Any, prefix: str = "") -> list[str]:
    """List the dotted keys of a config, the top level first."""
    if not isinstance(node, dict):
        return []
    below = [key for name, each in node.items() for key in _keys(each, f"{prefix}{name}.")]
    return [f"{prefix}{name}" for name in node] + below


def _first_line(error: BaseException) -> str:
    return (str(error).strip() or type(error).__name__).splitlines()[0]
