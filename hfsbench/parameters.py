"""Parameters of algorithms, cost models and generators: dataclass fields with ranges."""

import copy
import dataclasses
import math
import numbers
import sys
import types
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cache
from pathlib import PurePath
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from hfsbench.errors import InputError, suggest

T = TypeVar("T")
RANGE = "hfsbench"  # the key of a `Range` in the metadata of a field
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


@dataclass(frozen=True)
class Range:
    """What `parameter` declared about a field.

    With ``omit_default``, `values_of` leaves the field out while it has its default. So a parameter
    added after a release keeps the stored configs, and their hashes, as they were.
    """

    low: float | None = None
    high: float | None = None
    above: float | None = None
    tune: tuple[Any, ...] | list[Any] | None = None
    log: bool = False
    help: str = ""
    omit_default: bool = False

    def holds(self, value: float) -> bool:
        """Tell whether a number is valid."""
        return not (
            (self.low is not None and value < self.low)
            or (self.high is not None and value > self.high)
            or (self.above is not None and value <= self.above)
        )

    def __str__(self) -> str:
        limits = {"above": self.above, "at least": self.low, "at most": self.high}
        return " and ".join(f"{word} {at:,}" for word, at in limits.items() if at is not None)


@dataclass(frozen=True)
class Parameter:
    """One field of a dataclass. A field without a default has ``dataclasses.MISSING``."""

    name: str
    type: Any
    default: Any
    range: Range


def parameter(
    default: T,
    *,
    low: float | None = None,
    high: float | None = None,
    above: float | None = None,
    tune: tuple[Any, ...] | list[Any] | None = None,
    log: bool = False,
    help: str = "",
    omit_default: bool = False,
) -> T:
    """Declare a dataclass field with its valid range and its tuning range.

    Parameters
    ----------
    default
        The value when the user gives none.
    low, high
        The least and the greatest valid value.
    above
        A bound that valid values exceed.
    tune
        A tuple ``(low, high)`` for tuners to search between, or a list of values to choose from.
    log
        Whether tuners search on a logarithmic scale.
    help
        A few words for ``hfsbench list``.
    omit_default
        Whether records leave the parameter out while it has its default. Set it on one that is
        added later, so that the runs made before still resume.
    """
    declared = Range(low, high, above, tune, log, help, omit_default)
    return dataclasses.field(default=default, metadata={RANGE: declared})


@cache
def parameters_of(cls: type) -> dict[str, Parameter]:
    """Return the parameters of a class by name; one that is no dataclass has none.

    A field whose default no config can hold, such as a function, is no parameter.
    """
    if not dataclasses.is_dataclass(cls):
        return {}
    found = {}
    for field in dataclasses.fields(cls):
        if field.init:
            factory = field.default_factory
            default = field.default if factory is dataclasses.MISSING else factory()
            declared = field.metadata.get(RANGE, Range())
            kind = _type_of(cls, field)
            if kind is Any and isinstance(default, Enum | PurePath | tuple):
                kind = type(default)
            if default is dataclasses.MISSING or _fits_config(default):
                found[field.name] = Parameter(field.name, kind, default, declared)
    return found


def defaults_of(cls: type) -> dict[str, Any]:
    """Return the default of each parameter of a class that has one."""
    return {
        name: each.default
        for name, each in parameters_of(cls).items()
        if each.default is not dataclasses.MISSING
    }


def values_of(configured: object) -> dict[str, Any]:
    """Return the parameters of an object with their values."""
    cls: type = type(configured)
    return {
        name: getattr(configured, name)
        for name, each in parameters_of(cls).items()
        if not (each.range.omit_default and getattr(configured, name) == each.default)
    }


def configure(cls: type[T], values: Mapping[str, Any], group: str) -> T:
    """Build a dataclass from a user's values, naming any wrong one as ``group.name``."""
    return _build(cls, values, group, {})


def fresh_copy(configured: T, group: str) -> T:
    """Validate a dataclass and build it anew, with no list, dictionary or set in common."""
    cls: type = type(configured)
    others = {
        field.name: _unshared(getattr(configured, field.name))
        for field in dataclasses.fields(configured)  # type: ignore[arg-type]
        if field.init and field.name not in parameters_of(cls)
    }
    return _build(type(configured), values_of(configured), group, others)


def _build(cls: type[T], values: Mapping[str, Any], group: str, others: Mapping[str, Any]) -> T:
    kind: type = cls
    known = parameters_of(kind)
    for name in values:
        if name not in known:
            raise InputError(f"Unknown parameter {group}.{name}. {suggest(str(name), known)}")
    merged = {**defaults_of(kind), **values}
    for name in known.keys() - merged.keys():
        raise InputError(f"{group}.{name} has no default: give it a value.")
    checked = {name: check_value(known[name], value, group) for name, value in merged.items()}
    try:
        return cls(**{name: _unshared(value) for name, value in checked.items()}, **others)
    except InputError:
        raise
    except ValueError as error:  # the dataclass's own rules, in __post_init__
        raise InputError(f"Impossible parameters for {group}: {error}") from error


def _unshared(value: Any) -> Any:
    """Copy a container, or what one run puts into it would be there for the next."""
    if type(value) is dict:
        return {key: _unshared(each) for key, each in value.items()}
    if type(value) is list:
        return [_unshared(each) for each in value]
    return copy.copy(value) if isinstance(value, dict | list | set) else value


def _fits_config(value: Any) -> bool:
    if isinstance(value, dict):
        return all(isinstance(key, str) and _fits_config(each) for key, each in value.items())
    if isinstance(value, list | tuple):
        return all(map(_fits_config, value))
    return value is None or isinstance(value, numbers.Real | str | Enum | PurePath)


def _type_of(cls: type, field: dataclasses.Field[Any]) -> Any:
    """Resolve one annotation alone, so that an unresolvable one does not spoil the others."""
    # The class that declared the field is the last to hold this very object. Its annotations
    # cannot be asked: from Python 3.14 that evaluates them all.
    owner = next(
        base
        for base in reversed(cls.__mro__)
        if getattr(base, "__dataclass_fields__", {}).get(field.name) is field
    )
    holder = types.SimpleNamespace(__annotations__={field.name: field.type})
    module = sys.modules.get(owner.__module__)
    try:
        return get_type_hints(holder, vars(module) if module else {})[field.name]
    except (NameError, AttributeError, SyntaxError, TypeError):
        return Any


def check_value(declared: Parameter, value: Any, group: str) -> Any:
    """Return a value as its parameter's type, or raise `InputError` if it is not valid."""
    where = f"{group}.{declared.name}".removeprefix(".")
    try:
        converted = _convert(value, declared.type)
    except (TypeError, OverflowError):
        # An author's default stands, as in `x: int = None`. A config spells infinity "inf".
        default = declared.default
        spelt = isinstance(value, str) and value.endswith("inf") and value == str(default)
        if spelt or repr(value) == repr(default):
            return default
        raise InputError(
            f"{where} must be {describe_type(declared.type)}, not {value!r}."
        ) from None
    for item in converted if isinstance(converted, list | tuple) else [converted]:
        if isinstance(item, int | float) and not declared.range.holds(item):
            raise InputError(f"{where} must be {declared.range}, not {value!r}.")
    return converted


def _convert(value: Any, kind: Any) -> Any:
    """Return the value as the annotated type, or raise TypeError if that would change it."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, types.UnionType):
        for option in arguments:
            try:
                return _convert(value, option)
            except TypeError:
                continue
    elif origin is Literal:
        if any(value == option and type(value) is type(option) for option in arguments):
            return value
    elif origin in (list, tuple, Sequence) and arguments:
        if isinstance(value, list | tuple):
            fixed = origin is tuple and arguments[-1] is not Ellipsis
            kinds = arguments if fixed else arguments[:1] * len(value)
            if len(kinds) == len(value):
                items = [_convert(*pair) for pair in zip(value, kinds, strict=True)]
                return items if origin is list else tuple(items)
    elif (origin or kind) in (list, tuple):
        if isinstance(value, list | tuple):
            return (origin or kind)(value)
    elif isinstance(kind, type) and issubclass(kind, Enum):
        for member in kind:  # a stored config holds str(member)
            if value in (member, member.name, str(member), member.value):
                return member
    elif isinstance(kind, type) and issubclass(kind, PurePath):
        return kind(value)
    elif kind in (int, float):
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if is_number and math.isfinite(value) and (kind is float or value == int(value)):
            return kind(value)
    elif kind not in (bool, str, types.NoneType) or isinstance(value, kind):
        return value
    raise TypeError


def describe_type(kind: Any) -> str:
    """Say in words which values an annotation admits."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, types.UnionType):
        return " or ".join(describe_type(option) for option in arguments)
    if origin is Literal:
        return "one of " + ", ".join(map(str, arguments))
    if origin in (list, tuple, Sequence) and arguments:
        fixed = origin is tuple and arguments[-1] is not Ellipsis
        size = f" of {len(arguments)}" if fixed else ""
        return f"a list{size}, each {describe_type(arguments[0])}"
    if (origin or kind) in (list, tuple):
        return "a list"
    if isinstance(kind, type) and issubclass(kind, Enum):
        return "one of " + ", ".join(kind.__members__)
    if isinstance(kind, type) and issubclass(kind, PurePath):
        return "a path"
    return "null" if kind is types.NoneType else _KINDS.get(kind, "any value")
