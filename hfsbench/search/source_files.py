"""The files that hold a plugin's code, whose edits change no version number."""

import ast
import hashlib
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec, resolve_name
from pathlib import Path

_OURS = ("hfsbench", "hfsbench_algorithms")
_INSTALLED = {"site-packages", "dist-packages"}


@dataclass(frozen=True)
class PluginSource:
    """A plugin's code as it was loaded, for the run folder.

    Attributes
    ----------
    entry
        How to load the class from the files: ``file.py:Class``, ``module:Class`` or ``Class.pkl``.
    files
        Their content, by their path from the folder that they are imported from.
    libraries
        The top-level names of the installed modules that they import.
    """

    entry: str = ""
    files: dict[str, bytes] = field(default_factory=dict)
    libraries: frozenset[str] = frozenset()


def read_files(files: dict[str, Path]) -> PluginSource:
    """Read what `source_files` found."""
    contents, imported = {}, set()
    for module, path in files.items():
        packages = module.split(".") if path.stem == "__init__" else module.split(".")[:-1]
        contents["/".join([*packages, path.name])] = path.read_bytes()
        imported |= {name.partition(".")[0] for name in _imports(module, path)}
    own = {module.partition(".")[0] for module in files}
    return PluginSource("", contents, frozenset(imported - own - sys.stdlib_module_names))


def is_library(module: str) -> bool:
    """Tell whether a module is ours, Python's or an installed library's, and so not the user's."""
    top = module.partition(".")[0]
    if top in _OURS or top in sys.stdlib_module_names:
        return True
    file = module_file(module) or module_file(top)
    return top != "__main__" and file is not None and not _INSTALLED.isdisjoint(file.parts)


def source_files(module: str, path: Path, also: Iterable[str] = ()) -> dict[str, Path]:
    """Return a module and all that it imports of its author's code, however indirectly, by name.

    That is its own package and whatever is not installed as a library. Import statements are read,
    not run, so one inside a function counts before its first call. ``also`` names further modules
    that it is known to import.
    """
    own_package = module.partition(".")[0]
    if own_package in _OURS:
        return {}
    found = {module: path}
    waiting = [module.rpartition(".")[0], *_imports(module, path), *also]
    seen = {"", module}
    while waiting:
        name = waiting.pop()
        if name in seen:
            continue
        seen.add(name)
        waiting.append(name.rpartition(".")[0])  # importing a module runs its package too
        file = module_file(name)
        if file and (name.partition(".")[0] == own_package or _INSTALLED.isdisjoint(file.parts)):
            found[name] = file
            waiting += _imports(name, file)
    return found


def code_hash(files: dict[str, Path]) -> str:
    """Hash the content of source files, wherever they lie and however their lines end."""
    contents = sorted(path.read_bytes().splitlines() for path in files.values())
    return hashlib.sha256(repr(contents).encode()).hexdigest()[:12] if contents else ""


def _imports(module: str, path: Path) -> Iterator[str]:
    """Yield each name that an import statement in a file may mean as a module."""
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError):  # a compiled extension, or a file that fails when it is run
        return
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            try:
                base = resolve_name("." * node.level + (node.module or ""), package)
            except ImportError:
                continue
            yield from (f"{base}.{alias.name}" for alias in node.names)


def module_file(name: str) -> Path | None:
    """Find a module's file. Only a top-level name can be looked up without running any code."""
    top, *below = name.split(".")
    if top in _OURS or top in sys.stdlib_module_names:
        return None
    try:
        spec = find_spec(top)
    except ValueError:  # a module that was made in memory
        return None
    if spec is None:
        return None
    candidates = [Path(spec.origin)] if spec.origin and not below else []
    for folder in spec.submodule_search_locations or ():
        stem = Path(folder, *below)
        if below:
            candidates += [stem / "__init__.py", stem.with_suffix(".py")]
            candidates += [stem.with_name(stem.name + suffix) for suffix in EXTENSION_SUFFIXES]
    return next((path for path in candidates if path.is_file()), None)
