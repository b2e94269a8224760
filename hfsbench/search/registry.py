"""Finding plugins by their entry points or files, and configuring them."""

import copy
import inspect
import logging
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, is_dataclass, replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from hfsbench.errors import InputError, PluginError, check_choice
from hfsbench.parameters import configure, fresh_copy, parameters_of
from hfsbench.search import local_files, pickled
from hfsbench.search.source_files import PluginSource, code_hash, read_files, source_files
from hfsbench.shell import user_path

_BUNDLED = "hfsbench"
# Once MLflow has imported the backport importlib_metadata, entry points load through that.
_MACHINERY = (
    "hfsbench",
    "contextlib",
    "functools",
    "importlib",
    "importlib_metadata",
    "_frozen_importlib",
)


@dataclass(frozen=True)
class PluginKind:
    """A kind of plugin: its entry-point group, its config group, and its methods.

    It has one of ``methods`` at least, and all of ``further_methods``.
    """

    group: str
    key: str
    noun: str
    methods: tuple[str, ...]
    further_methods: tuple[str, ...] = ()


ALGORITHMS = PluginKind("hfsbench.algorithms", "algo", "algorithm", ("solve",))
COSTS = PluginKind("hfsbench.costs", "cost", "cost model", ("weights", "price"))
VARIANTS = PluginKind("hfsbench.variants", "variant", "variant", ("decode",), ("check",))
KINDS = {kind.key: kind for kind in (ALGORITHMS, COSTS, VARIANTS)}


@dataclass(frozen=True)
class Plugin:
    """A class under its name, with where it came from.

    For a class in a local file, the distribution is the path and the version a hash of the content.
    ``code`` hashes the class's file with all that it imports of its author's, unless it is bundled,
    and ``source`` holds those files. ``state`` is what a pickled object has beyond its parameters.
    """

    kind: PluginKind
    name: str
    cls: type
    distribution: str = ""
    version: str = ""
    code: str = ""
    source: PluginSource = field(default_factory=PluginSource, compare=False, repr=False)
    state: Any = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        cls: type = self.cls
        has_method = any(callable(getattr(cls, each, None)) for each in self.kind.methods)
        if not inspect.isclass(self.cls) or not has_method:
            raise PluginError(
                f"{self} must be a class with a method {' or '.join(self.kind.methods)}."
            )
        for method in self.kind.further_methods:
            if not callable(getattr(cls, method, None)):
                raise PluginError(f"{self} must also have a method {method}.")
        with _blaming(str(self)):
            fields = parameters_of(cls)
        if "plugin" in fields:
            raise PluginError(f"{self} has a field 'plugin', which the config needs. Rename it.")

    def __str__(self) -> str:
        return _called(self.kind, self.name, self.distribution, self.version)

    @property
    def summary(self) -> str:
        """The first line of the class's docstring."""
        written = self.cls.__doc__ or ""  # a dataclass without one gets its signature
        return "" if written.startswith(f"{self.cls.__name__}(") else written.strip().split("\n")[0]

    def create(self, values: Mapping[str, Any]) -> Any:
        """Make an object with these parameters and the defaults of the others."""
        if values and not is_dataclass(self.cls):
            raise InputError(
                f"Unknown parameter {self.kind.key}.{next(iter(values))}. {self} has none: "
                "only the fields of a @dataclass are parameters."
            )
        with self._configuring():
            if self.state is None:
                return configure(self.cls, values, self.kind.key)
            if not is_dataclass(self.cls):
                return copy.deepcopy(self.state)
            return replace(configure(self.cls, values, self.kind.key), **self.state)

    def copy_of(self, configured: Any) -> Any:
        """Make a dataclass anew from its parameters. Any other object is the caller's to reset."""
        with self._configuring():
            return fresh_copy(configured, self.kind.key) if is_dataclass(configured) else configured

    @contextmanager
    def _configuring(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from error.__cause__
        except (Exception, SystemExit) as error:
            raise _blame(str(self), error) from error


def names(kind: PluginKind) -> list[str]:
    """Return the installed names, without importing any plugin."""
    return sorted(_entry_points(kind))


def find(kind: PluginKind, name: str) -> Plugin:
    """Import the plugin of this name, or the class that ``path/file.py:Class`` names."""
    if name.endswith(pickled.SUFFIX):
        return _find_pickled(kind, user_path(name))
    reference = local_files.split_reference(name)
    return _find_in_file(kind, *reference) if reference else _find_installed(kind, name)


@cache
def distribution_of(kind: PluginKind, name: str) -> str:
    """Return the file or the package that a name stands for; nothing if it is bundled or gone."""
    if reference := local_files.split_reference(name):
        return reference[0]
    holders = _holders(_entry_points(kind).get(name, []))
    distribution = _origin(holders[0])[0] if holders else ""
    return "" if distribution == _BUNDLED else distribution


def forget() -> None:
    """Read local files again at their next use, since they may have been edited."""
    local_files.read_source.cache_clear()
    local_files.run_source.cache_clear()
    _find_pickled.cache_clear()


def resolve(kind: PluginKind, given: Any) -> tuple[Plugin, Any]:
    """Return the plugin and a fresh, validated object for a name, a file, a class or an object."""
    if isinstance(given, str | os.PathLike):
        forget()
        plugin = find(kind, os.fspath(given))
        return plugin, plugin.create({})
    cls = given if inspect.isclass(given) else type(given)
    name = installed_name(kind, cls)
    plugin = find(kind, name) if name else Plugin(kind, cls.__name__, cls)
    if given is cls:
        return plugin, plugin.create({})
    return plugin, plugin.copy_of(given)


def installed_name(kind: PluginKind, cls: type) -> str | None:
    """Return the name under which a class is installed, if it is."""
    for name, entries in _entry_points(kind).items():
        if [entry.value for entry in _holders(entries)] == [f"{cls.__module__}:{cls.__name__}"]:
            return name
    return None


def is_bundled(kind: PluginKind, name: str) -> bool:
    """Tell whether a name is that of one of our own plugins, without importing any."""
    return any(_origin(entry)[0] == _BUNDLED for entry in _entry_points(kind).get(name, []))


def algorithm(name: str, /, **parameters: Any) -> Any:
    """Return an installed algorithm with some parameters changed, for `solve`.

    Parameters
    ----------
    name
        What ``algo=`` takes: an installed name, ``file.py`` or ``file.py:Class``.
    **parameters
        What ``algo.NAME=VALUE`` sets.
    """
    return find(ALGORITHMS, name).create(parameters)


def cost_model(name: str, /, **parameters: Any) -> Any:
    """Return an installed cost model with some parameters changed, for `solve`.

    Parameters
    ----------
    name
        What ``cost=`` takes: an installed name, ``file.py`` or ``file.py:Class``.
    **parameters
        What ``cost.NAME=VALUE`` sets.
    """
    return find(COSTS, name).create(parameters)


def variant(name: str, /, **parameters: Any) -> Any:
    """Return an installed variant, or one in a file, with some parameters changed, for `solve`.

    Parameters
    ----------
    name
        What ``variant=`` takes: an installed name, ``file.py`` or ``file.py:Class``.
    **parameters
        What ``variant.NAME=VALUE`` sets.
    """
    return find(VARIANTS, name).create(parameters)


@cache
def _find_installed(kind: PluginKind, name: str) -> Plugin:
    check_choice(kind.noun, name, names(kind))
    entries = _entry_points(kind)[name]
    holder, *rivals = _holders(entries)
    if rivals:
        owners = " and ".join(sorted(_origin(entry)[0] for entry in entries))
        raise PluginError(
            f"The {kind.noun} name '{name}' is taken twice, by {owners}. "
            "Uninstall one, or rename its entry point."
        )
    for entry in entries:
        if entry is not holder:
            logging.getLogger(__name__).warning(
                "Warning: %s is ignored, as hfsbench has one of that name. Rename its entry point.",
                _called(kind, name, *_origin(entry)),
            )
    with _blaming(_called(kind, name, *_origin(holder))):
        cls = holder.load()
    return Plugin(kind, name, cls, *_origin(holder), *_code_of(cls))


def _code_of(cls: type) -> tuple[str, PluginSource]:
    module = getattr(cls, "__module__", "")
    file = getattr(sys.modules.get(module), "__file__", None)
    if file is None or not Path(file).is_file():  # in a zip file, say
        return "", PluginSource()
    files = source_files(module, Path(file))
    entry = f"{module}:{getattr(cls, '__qualname__', '')}" if files else ""
    return code_hash(files), replace(read_files(files), entry=entry)


@cache
def _find_pickled(kind: PluginKind, path: Path) -> Plugin:
    code, source = pickled.read_code(path)
    with _blaming(f"The {kind.noun} in {path}"):
        cls, state = pickled.load(path)
    return Plugin(kind, path.stem, cls, "", code, code, source, state)


def _find_in_file(kind: PluginKind, given: str, name: str) -> Plugin:
    """Name the plugin by its path too, or two drafts of one class would be pooled in tables."""
    given = os.path.normpath(given)
    path = user_path(given).absolute()
    source, version = local_files.read_source(path)
    with _blaming(f"The {kind.noun} in {given}"):
        module, code, kept = local_files.run_source(path, source)
    name = local_files.choose_class(module, given, name, kind.methods)
    kept = replace(kept, entry=f"{path.name}:{name}")
    return Plugin(kind, f"{given}:{name}", getattr(module, name), given, version, code, kept)


def _holders(entries: list[metadata.EntryPoint]) -> list[metadata.EntryPoint]:
    """Return who has a name. A bundled plugin keeps its own, so that results stay comparable."""
    if len(entries) == 1:  # reading a distribution's name is slow
        return entries
    return [entry for entry in entries if _origin(entry)[0] == _BUNDLED] or entries


@contextmanager
def _blaming(called: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        raise _blame(called, error) from error


def _blame(called: str, error: BaseException) -> PluginError:
    """Point at the plugin's own line, past the machinery that led there."""
    trace = error.__traceback__
    while trace and trace.tb_frame.f_globals.get("__name__", "").split(".")[0] in _MACHINERY:
        trace = trace.tb_next
    return PluginError.raised_by(called, error.with_traceback(trace))


@cache
def _entry_points(kind: PluginKind) -> dict[str, list[metadata.EntryPoint]]:
    found: dict[str, list[metadata.EntryPoint]] = {}
    for entry in metadata.entry_points(group=kind.group):
        found.setdefault(entry.name, []).append(entry)
    return found


def _origin(entry: metadata.EntryPoint) -> tuple[str, str]:
    return (entry.dist.name, entry.dist.version) if entry.dist else ("", "")


def _called(kind: PluginKind, name: str, distribution: str, version: str) -> str:
    origin = f" (from {distribution} {version})" if distribution else ""
    return f"The {kind.noun} '{name}'{origin}"
