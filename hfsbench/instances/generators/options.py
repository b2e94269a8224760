"""The options of a generator: ranges to draw from, and names that tell two settings apart."""

from collections.abc import Collection
from typing import Any, TypeAlias

from hfsbench.errors import InputError
from hfsbench.parameters import defaults_of, parameter, values_of

Span: TypeAlias = tuple[int, int]  # the least and the greatest value to draw
_GREATEST = 10**9


def span(least: int, greatest: int, help: str, low: int = 1, high: int = _GREATEST) -> Span:
    """Declare a generator's parameter that is a range of whole numbers."""
    return parameter((least, greatest), low=low, high=high, help=help)


def check_spans(generator: object) -> None:
    """Refuse a range whose ends are swapped."""
    for name, value in values_of(generator).items():
        if isinstance(value, tuple) and value[0] > value[1]:
            raise InputError(f"instance.{name} must be [least,greatest], not {list(value)}.")


def name_with_settings(name: str, generator: object, shown: Collection[str] = ()) -> str:
    """Append each parameter that differs from its default, unless the name already shows it."""
    defaults = defaults_of(type(generator))
    changed = [
        _label(key, value)
        for key, value in values_of(generator).items()
        if value != defaults[key] and key not in shown
    ]
    return "_".join([name, *changed])


def _label(key: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    return key + ("-".join(map(str, value)) if isinstance(value, tuple) else str(value))
