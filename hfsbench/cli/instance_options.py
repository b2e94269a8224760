"""``instance.OPTION=VALUE`` after a subcommand, read as a run would read it."""

from collections.abc import Iterable
from typing import Any

from hfsbench.errors import InputError


def parse_options(words: Iterable[str]) -> dict[str, Any]:
    """Return the options for `load`."""
    options = {}
    for word in words:
        key, _, text = word.partition("=")
        if not key.startswith("instance.") or not text:
            raise InputError(f"Cannot read '{word}'. Write an option as in instance.seed=1.")
        from hfsbench.config.overrides import parse_value  # Hydra is slow to import

        options[key.removeprefix("instance.")] = parse_value(key, text)
    return options
