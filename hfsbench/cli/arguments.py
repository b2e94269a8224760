"""Arguments that several subcommands take: an instance with its options, and a file to write."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hfsbench.errors import InputError


def split_options(words: Iterable[str]) -> tuple[list[str], dict[str, Any]]:
    """Return the other words, and the options for `load`, read as a run would read them."""
    names, options = [], {}
    for word in words:
        key, is_setting, text = word.partition("=")
        if is_setting and key in ("instance", "instance.source"):
            names.append(text)
        elif not (is_setting and key.startswith("instance.")):
            names.append(word)
        elif text:
            from hfsbench.config.overrides import parse_value  # Hydra is slow to import

            options[key.removeprefix("instance.")] = parse_value(key, text)
        else:
            raise InputError(f"Cannot read '{word}'. Write an option as in instance.seed=1.")
    return names, options


def refuse_to_replace(path: Path, force: bool) -> None:
    """Keep a file that may be the user's own, unless ``--force`` is given."""
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} exists. Choose another name, or replace it with --force.")
