"""From the arguments of `sweep` to the command's overrides.

An object that no override can express is written to a file, which the override then names. So the
command can resume such a sweep, and a launcher's jobs can read their inputs.
"""

import dataclasses
import hashlib
import inspect
import json
import os
import sys
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from enum import Enum
from pathlib import Path
from typing import Any

import numpy as np

from hfsbench.config.overrides import MOST_VALUES, format_value
from hfsbench.errors import InputError, first_line
from hfsbench.instances.formats.native.write import to_document
from hfsbench.notebooks.pickling import pickle_class
from hfsbench.parameters import defaults_of, parameters_of, values_of
from hfsbench.records.files import as_yaml, escape, write_bytes
from hfsbench.records.paths import portable
from hfsbench.records.record import plain
from hfsbench.records.sweep_folder import INPUTS
from hfsbench.schedules.csv_file import schedule_csv
from hfsbench.search import pickled, registry
from hfsbench.search.budget import Budget
from hfsbench.search.local_files import MODULE_PREFIX
from hfsbench.search.registry import KINDS, Plugin, PluginKind
from hfsbench.search.result import Result
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule

_NAMED = ("instance", "initial", "label", *KINDS)


def overrides_of(arguments: Mapping[str, Any], stack: ExitStack) -> list[str]:
    """Return an override for each argument. They hold until the stack closes."""
    words = []
    for key, given in arguments.items():
        if isinstance(given, Budget):
            given = {name: each for name, each in values_of(given).items() if each is not None}
        if key in ("budget", "tracking") and isinstance(given, Mapping):
            words += overrides_of({f"{key}.{name}": each for name, each in given.items()}, stack)
        elif key == "budget":
            raise InputError(
                "budget must be a Budget or a dictionary, as in budget={'seconds': 2}. "
                "To sweep it, write budget={'seconds': [2, 4]}."
            )
        elif isinstance(given, str) and key in ("seed", "instance", *KINDS):
            words.append(f"{key}={given}")  # as typed, so that it may be a pattern or a span
        else:
            words.append(f"{key}={','.join(_as_words(key, _swept_values(key, given), stack))}")
    return words


def _swept_values(key: str, given: Any) -> list[Any]:
    """Return the values that an argument sweeps."""
    if isinstance(given, str | Mapping | type) or not isinstance(given, Iterable):
        return [given]
    if isinstance(given, range) and len(given) > MOST_VALUES:
        raise InputError(f"{key} must have at most {MOST_VALUES:,} values.")
    values = sorted(given, key=str) if isinstance(given, set | frozenset) else list(given)
    if not values:
        raise InputError(f"{key} is empty, so there is nothing to run.")
    is_one_list = key == "objectives" and all(isinstance(each, str) for each in values)
    return [values] if is_one_list else values


def _as_words(key: str, values: list[Any], stack: ExitStack) -> list[str]:
    if key not in _NAMED:
        return [format_value(_config_value(key, each)) for each in values]
    names: dict[str, str] = {}  # the hash of each class that is pickled
    words = []
    for value in values:
        if value is None:
            words.append({"variant": "none", "cost": "auto"}.get(key, "null"))
        elif isinstance(value, str | os.PathLike) or key == "label":
            words.append(_quoted(str(value)))
        elif key in KINDS:
            words.append(_quoted(_option(KINDS[key], value, names, stack)))
        else:
            words.append(_quoted(_data_file(key, value)))
    return words


def _quoted(name: str) -> str:
    if "'" in name and '"' in name:
        raise InputError(f"A name cannot hold both kinds of quotes, as {name} does.")
    if "," not in name and not name.startswith(("'", '"')):
        return name
    return f"'{name}'" if '"' in name else f'"{name}"'


def _config_value(key: str, value: Any) -> Any:
    """Return a value as a config holds it, and refuse one that would become a mere text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_config_value(key, each) for each in value]
    if isinstance(value, Mapping) and all(isinstance(name, str) for name in value):
        return {name: _config_value(key, each) for name, each in value.items()}
    if value is None or isinstance(value, str | int | float | Enum | os.PathLike):
        return str(value) if isinstance(value, Enum) else plain(value)
    raise InputError(
        f"{key} is of type {type(value).__name__}, which no run's config can hold. A field whose "
        "default is such a value is no parameter, and may hold anything."
    )


def _data_file(key: str, value: Any) -> str:
    if key == "instance" and isinstance(value, Instance):
        return _write("instance.json", json.dumps(to_document(value)))
    schedule = value.schedule if isinstance(value, Result) else value
    if key == "initial" and isinstance(schedule, Schedule):
        return _write("schedule.csv", schedule_csv(schedule))
    wanted = "an Instance" if key == "instance" else "a Schedule or a Result"
    raise InputError(f"{key} takes a name, a path or {wanted}, not {type(value).__name__}.")


def _option(kind: PluginKind, given: Any, names: dict[str, str], stack: ExitStack) -> str:
    """Return the value of ``algo=``, ``cost=`` or ``variant=`` for a class or an object."""
    cls = given if inspect.isclass(given) else type(given)
    Plugin(kind, cls.__name__, cls)  # for its clear errors
    parameters, state = ({}, None) if given is cls else _split(kind, given)
    plugin = None if state is not None else _known_name(kind, cls)
    if plugin and not parameters:
        return plugin
    preset = {"plugin": plugin or _pickle(kind, cls, state, names, stack), **parameters}
    return _write(f"{kind.key}.yaml", as_yaml(escape(preset)))


def _split(kind: PluginKind, given: Any) -> tuple[dict[str, Any], Any]:
    """Return the parameters that an object changes, and `Plugin.state`."""
    cls: type = type(given)
    if not dataclasses.is_dataclass(cls):
        return {}, given
    defaults, values = plain(defaults_of(cls)), {}
    for name, value in values_of(given).items():
        values[name] = _config_value(f"{kind.key}.{name}", value)
    changed = {name: each for name, each in values.items() if (name, each) not in defaults.items()}
    state = {
        field.name: getattr(given, field.name)
        for field in dataclasses.fields(cls)
        if field.init
        and field.name not in parameters_of(cls)
        and getattr(given, field.name) is not field.default
    }
    return changed, state or None


def _known_name(kind: PluginKind, cls: type) -> str | None:
    """Name a class that is installed, or that `algorithm` or its like loaded from a file."""
    if cls.__module__.startswith(MODULE_PREFIX):
        return f"{portable(Path(inspect.getfile(sys.modules[cls.__module__])))}:{cls.__name__}"
    return registry.installed_name(kind, cls)


def _pickle(
    kind: PluginKind, cls: type, state: Any, names: dict[str, str], stack: ExitStack
) -> str:
    """Write a class under its name, which is numbered if it is another's already."""
    name, number = cls.__name__, 1
    while True:
        try:
            code, source = pickle_class(name, cls, state)
        except Exception as error:  # any object may refuse in a way of its own
            raise InputError(
                f"The {kind.noun} {cls.__name__} cannot be kept with its runs, since it uses a "
                f"value that cannot be pickled: {first_line(error)}. Make that inside a method."
            ) from error
        if name not in registry.names(kind) and names.setdefault(name, code) == code:
            break
        number += 1
        name = f"{cls.__name__}_{number}"
    for file, content in pickled.files_of(code, source).items():
        write_bytes(INPUTS / code / file, content)
    path = INPUTS / code / source.entry
    stack.enter_context(pickled.standing_for(path, cls, state))
    return path.as_posix()


def _write(name: str, text: str) -> str:
    content = text.encode(errors="backslashreplace")
    path = INPUTS / hashlib.sha256(content).hexdigest()[:12] / name
    write_bytes(path, content)
    return path.as_posix()
