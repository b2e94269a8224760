"""Names that tell apart two settings of one generator."""

from collections.abc import Collection
from typing import Any

from hfsbench.parameters import defaults_of, values_of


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
