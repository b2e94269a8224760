"""Pickling a user's class with all the code that it uses, and hashing that code.

A pickle's bytes hold the names of cells and random ids, so they differ from one kernel to the next.
The hash does not, and so a sweep can be resumed after a restart.
"""

import dataclasses
import dis
import functools
import hashlib
import inspect
import io
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
from numba.extending import is_jitted

from hfsbench.notebooks.source_code import source_code
from hfsbench.search.pickled import SUFFIX
from hfsbench.search.source_files import (
    PluginSource,
    code_hash,
    is_library,
    module_file,
    read_files,
    source_files,
)

_CACHED = type(functools.cache(len))
# What Python adds to a class, at times of its own choosing or by the class's place in its cell.
_ADDED_BY_PYTHON = frozenset({
    "__dict__", "__weakref__", "__slotnames__", "__firstlineno__", "_abc_impl",
    "__annotations__", "__annotations_cache__", "__annotate_func__",
})  # fmt: skip


def pickle_class(name: str, cls: type, state: Any) -> tuple[str, PluginSource]:
    """Return the hash of a class with an object's state, and the files that hold them.

    The user's modules are pickled by value, so that what is stored is what ran, even if their files
    were edited after they were imported.
    """
    used = _Dependencies((cls, state))
    own = sorted(module for module in used.modules if not is_library(module))
    files: dict[str, Path] = {}
    content = io.BytesIO()
    with ExitStack() as stack:
        for module in own:
            files |= _files_of(module)
            if module in sys.modules and module not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(sys.modules[module])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[module])
        _Pickler(content).dump((cls, state))
    kept, entry = read_files(files), name + SUFFIX
    in_files = [sys.modules[module] for module in files if module in sys.modules]
    text, imported = source_code(
        [each for each in used.definitions if inspect.getmodule(each) not in in_files]
    )
    contents = {**kept.files, entry: content.getvalue()}
    if text:
        contents[f"{name}.source.py"] = text.encode(errors="backslashreplace")
    libraries = {each.partition(".")[0] for each in used.modules | imported if is_library(each)}
    code = hashlib.sha256(used.output.getvalue() + code_hash(files).encode()).hexdigest()[:12]
    return code, PluginSource(entry, contents, kept.libraries | libraries - sys.stdlib_module_names)


class _Pickler(cloudpickle.Pickler):
    """Also pickles what algorithms often use, and cloudpickle would refuse or spoil."""

    def reducer_override(self, value: Any) -> Any:
        if value is dataclasses.MISSING:  # a copy of it would pass for a field's default
            return getattr, (dataclasses, "MISSING")
        if isinstance(value, functools.cached_property):  # Python 3.11 gives it a lock
            return type(value), (value.func,), {"attrname": value.attrname}
        if is_jitted(value) and is_library(value.__module__):
            return value.py_func.__qualname__
        if isinstance(value, _CACHED) and not is_library(value.__module__):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


class _Dependencies(_Pickler):
    """Goes through all that a value uses, and writes what of that can change a result.

    Attributes
    ----------
    definitions
        The user's functions and classes, in the order in which they were reached.
    modules
        The names of the modules that were reached, or that a function imports.
    """

    def __init__(self, value: Any) -> None:
        self.output = io.BytesIO()
        super().__init__(self.output)
        self.definitions: list[Any] = []
        self.modules: set[str] = set()
        self._numbers: dict[int, int] = {}
        self.dump(value)
        for definition in self.definitions:  # which grows meanwhile
            self.dump(_parts(definition))

    def persistent_id(self, value: Any) -> Any:
        """Stand in for whatever would be pickled differently from one process to the next."""
        if is_jitted(value) and not is_library(value.__module__):
            return "compiled", value.py_func
        if isinstance(value, FunctionType | type | ModuleType):
            module = value.__name__ if isinstance(value, ModuleType) else str(value.__module__)
            self.modules.add(module)
            if is_library(module):
                return None
            if id(value) not in self._numbers:
                self._numbers[id(value)] = len(self.definitions)
                self.definitions.append(value)
            return self._numbers[id(value)]
        if isinstance(value, CodeType):
            self.modules.update(filter(None, _names(value, "IMPORT_NAME")))
            return value.co_code, value.co_consts, value.co_names, value.co_varnames
        if type(value) in (set, frozenset):
            return "set", sorted(value, key=repr)
        return None


def _parts(definition: Any) -> Any:
    if isinstance(definition, ModuleType):
        return {key: each for key, each in vars(definition).items() if not key.startswith("__")}
    if isinstance(definition, type):
        own = {key: each for key, each in vars(definition).items() if key not in _ADDED_BY_PYTHON}
        return definition.__name__, definition.__bases__, own
    space, code = definition.__globals__, definition.__code__
    used = {name: space[name] for name in _names(code, "LOAD_GLOBAL", "LOAD_NAME") if name in space}
    enclosed = []
    for cell in definition.__closure__ or ():
        with suppress(ValueError):  # a variable that is not set yet
            enclosed.append(cell.cell_contents)
    defaults = definition.__defaults__, definition.__kwdefaults__
    return code, defaults, used, enclosed, vars(definition)


def _names(code: CodeType, *operations: str) -> Iterator[str]:
    """Yield the arguments of some operations, in a function and in those within it."""
    yield from (each.argval for each in dis.get_instructions(code) if each.opname in operations)
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _names(inner, *operations)


def _files_of(module: str) -> dict[str, Path]:
    """Return a module's files. Of a script, only the definitions that are used are kept."""
    if module == "__main__":
        return {}
    file = module_file(module)
    return source_files(module, file) if file else {}


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
