"""Loading a plugin's class from a file that is in no package."""

import hashlib
import inspect
import sys
from functools import cache
from pathlib import Path
from types import ModuleType

from hfsbench.errors import InputError, listing, suggest
from hfsbench.search.source_files import PluginSource, code_hash, read_files, source_files

MODULE_PREFIX = "_hfsbench_file_"
# By file: the hash of its code, the module that ran it, the files that this imports, and
# their content.
_loaded: dict[Path, tuple[str, ModuleType, dict[str, Path], PluginSource]] = {}


def split_reference(text: str) -> tuple[str, str] | None:
    """Return the path and the class of ``file.py:Class`` or ``file.py``; None for other text."""
    if text.endswith(".py"):
        return text, ""
    path, _, name = text.rpartition(":")
    return (path, name) if path.endswith(".py") else None


@cache
def read_source(path: Path) -> tuple[bytes, str]:
    """Return a file's content and a hash of it, as first read: a sweep runs one version."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return source, hashlib.sha256(source).hexdigest()[:12]


@cache
def run_source(path: Path, source: bytes) -> tuple[ModuleType, str, PluginSource]:
    """Return a file's module, its code's hash, and that code. It runs again only if that changed.

    Cached bytecode is not used, since it can miss a quick edit.
    """
    module = ModuleType(f"{MODULE_PREFIX}{hashlib.sha256(bytes(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # for its neighbours; last, so that they hide nothing
    files = source_files(module.__name__, path)
    code = code_hash(files)
    if path in _loaded:
        earlier_code, earlier_module, earlier_files, kept = _loaded[path]
        if earlier_code == code:
            return earlier_module, code, kept
        for name, file in earlier_files.items():
            if file.is_relative_to(path.parent):
                sys.modules.pop(name, None)
    sys.modules[module.__name__] = module  # where dataclasses and numba look for it
    before = set(sys.modules)
    exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    # Only now are those known that it imported by `importlib`, or from a path of its own.
    imported = [name for name in sys.modules.keys() - before if not name.startswith("_")]
    kept = read_files(source_files(module.__name__, path, imported))
    _loaded[path] = code, module, files, kept
    return module, code, kept


def choose_class(module: ModuleType, path: str, name: str, methods: tuple[str, ...]) -> str:
    """Check the name of a class, or find the file's only class with one of these methods."""
    fitting = [
        own
        for own, cls in vars(module).items()
        if inspect.isclass(cls)
        and (cls.__module__, cls.__name__) == (module.__name__, own)
        and any(callable(getattr(cls, method, None)) for method in methods)
    ]
    if name and not hasattr(module, name):
        raise InputError(f"{path} has no class '{name}'. {suggest(name, fitting)}")
    if not name and not fitting:
        raise InputError(f"{path} has no class with a method {' or '.join(methods)}.")
    public = [own for own in fitting if not own.startswith("_")] or fitting
    if not name and len(public) > 1:
        raise InputError(f"{path} has {listing(public)}. Choose one, as in {path}:{public[0]}.")
    return name or public[0]
