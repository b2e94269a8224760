"""The options of the config groups that have no file in ``conf/``."""

import hashlib
import re
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

import yaml
from hydra.core.config_search_path import ConfigSearchPath
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from hfsbench.errors import InputError, first_line
from hfsbench.instances.load import WELL_KNOWN
from hfsbench.parameters import defaults_of
from hfsbench.records.files import escape
from hfsbench.records.paths import locate
from hfsbench.records.record import plain
from hfsbench.records.sweep_folder import INPUTS
from hfsbench.runs.job import Config
from hfsbench.search import registry
from hfsbench.search.local_files import split_reference
from hfsbench.search.registry import KINDS
from hfsbench.shell import user_path

SCHEME = "hfsbench"
WITH_DEFAULTS = "with_defaults"
YAML_SUFFIXES = (".yaml", ".yml")
_GLOBAL = re.compile(r"^# *@package +_global_", re.MULTILINE)

_config_dirs: ContextVar[Sequence[Path] | None] = ContextVar("config_dirs", default=None)
_paths: dict[str, tuple[Config, str | None]] = {}  # each option's node and package


@contextmanager
def searching(config_dirs: Sequence[Path]) -> Iterator[None]:
    """Mark Hydra's start as that of our own command, with the user's folders before ``conf/``."""
    token = _config_dirs.set(config_dirs)
    try:
        yield
    finally:
        _config_dirs.reset(token)


def extend_search_path(search_path: ConfigSearchPath) -> None:
    """Add what ``conf/`` needs, in our command or in anyone's application."""
    OmegaConf.register_new_resolver("unique", lambda: secrets.token_hex(3), replace=True)
    OmegaConf.register_new_resolver("named_or", lambda otherwise: otherwise, replace=True)
    config_dirs = _config_dirs.get()
    for folder in config_dirs or ():
        search_path.prepend("command-line", f"file://{folder}")
    # Our command fills in the defaults later, so that `algo.plugin=` does not inherit another's.
    search_path.append(SCHEME, f"{SCHEME}://{WITH_DEFAULTS if config_dirs is None else 'names'}")


@dataclass(frozen=True)
class OptionCatalogue:
    """Looks an option up by its config path, such as ``algo/abc``.

    Attributes
    ----------
    with_defaults
        Whether a plugin is imported, so that its option lists its parameters.
    """

    with_defaults: bool
    groups = ("instance", *KINDS)

    def names(self, group: str) -> list[str]:
        """List a group's installed plugins or well-known instances."""
        return registry.names(KINDS[group]) if group in KINDS else sorted(WELL_KNOWN)

    def has(self, path: str) -> bool:
        """Tell whether there is such an option. Any name may be an instance's."""
        group, _, name = path.partition("/")
        if group == "instance":
            return bool(name)
        return path in _paths or (group in KINDS and name in self.names(group))

    def load(self, path: str) -> tuple[Config, str | None]:
        """Return an option's node, and its package if that is not its group."""
        group, _, name = path.partition("/")
        if path in _paths:
            return _paths[path]
        if group == "instance":
            return {"source": name}, None
        defaults = defaults_of(registry.find(KINDS[group], name).cls) if self.with_defaults else {}
        return {"plugin": name, **escape(plain(defaults))}, None


def option_for(group: str, path: str) -> str:
    """Make a path an option of a group, under a name that Hydra's grammar takes."""
    package = None
    if group == "instance":
        node = {"source": escape(path)}
    elif group == "tuner":
        node, package = _read_yaml(user_path(path), "tuner")
    elif path.endswith(YAML_SUFFIXES):
        node = _read_preset(user_path(path))
    else:
        node = {"plugin": escape(path)}
    # Other sweepers and Hydra's views show this name, so it begins with what the user typed.
    readable = re.sub(r"[^A-Za-z0-9]+", "_", path)[-40:]
    option = f"{readable}-{hashlib.sha256(path.encode(errors='replace')).hexdigest()[:12]}"
    _paths[f"{group}/{option}"] = node, package
    return option


def stands_for_object(option: str) -> bool:
    """Tell whether an option is a preset that `hfsbench.sweep` wrote, whose name means nothing."""
    return Path(option).is_relative_to(INPUTS)


def _read_preset(path: Path) -> Config:
    preset, _ = _read_yaml(path, "preset")
    if not isinstance(preset.get("plugin"), str):
        raise InputError(f"The preset {path} must name what it sets, as in 'plugin: abc'.")
    about, reference = preset.get("_tuning_"), split_reference(preset["plugin"])
    if reference and isinstance(about, dict):
        file = locate(reference[0], path.parent, about.get("working_dir"))
        preset["plugin"] = file.as_posix() + preset["plugin"].removeprefix(reference[0])
    return preset


def _read_yaml(path: Path, noun: str) -> tuple[Config, str | None]:
    try:
        text = path.read_text("utf-8-sig")
        node = OmegaConf.to_container(OmegaConf.create(text))
    except OSError as error:
        raise InputError(f"Cannot read the {noun} {path}: {error.strerror or error}.") from None
    except (yaml.YAMLError, OmegaConfBaseException, UnicodeError, AssertionError) as error:
        raise InputError(f"The {noun} {path} is not valid YAML: {first_line(error)}") from None
    if not isinstance(node, dict):
        raise InputError(f"The {noun} {path} must hold settings, as in 'name: value'.")
    package = "_global_" if _GLOBAL.search(text) else None
    return {str(key): value for key, value in node.items()}, package
