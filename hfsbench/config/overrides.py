"""Overrides as users type them, which is more freely than Hydra's grammar allows."""

import json
import os
import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser import types
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from hfsbench.errors import InputError, first_line
from hfsbench.instances.load import expand
from hfsbench.records.files import escape
from hfsbench.shell import key_of

# Their values may be paths, which Hydra's grammar and its config groups cannot take.
NAMED = ("instance", "instance.source", "algo", "cost", "variant")
MOST_VALUES = 1_000_000
_FUNCTION = re.compile(r"(glob|choice|sort|shuffle)\(.*\)")
_NAME = re.compile(r"""\s*(?:'([^']*)'|"([^"]*)")\s*(?:,|$)|([^,]+),?""")
_LIST_ITEM = re.compile(r"""'[^']*'|"[^"]*"|[^\[\],\s][^\[\],]*""")
_LABEL = re.compile(r"""\s*('[^']*'|"[^"]*")\s*(?:,|$)|((?:\([^()]*\)|\{[^{}]*\}|[^,])+),?""")
_SPAN = re.compile(r"(\d+)\.\.(\d+)")


@dataclass(frozen=True)
class Override:
    """A key and the values that it takes in a sweep.

    Attributes
    ----------
    values
        Plain text for the `NAMED` keys, else in Hydra's grammar. ``~key`` has none, and nor has a
        sweep that cannot be listed, such as ``interval(0,1)``.
    expression
        How the values were given, if Hydra's grammar has a word for that, such as ``range(20)``.
    from_pattern
        Whether the user wrote one value, which matched these.
    """

    key: str
    values: tuple[str, ...]
    prefix: str = ""
    expression: str = ""
    from_pattern: bool = False

    def __str__(self) -> str:
        text = self.expression or ",".join(self.values)
        return f"{self.prefix}{self.key}={text}" if text else f"{self.prefix}{self.key}"

    @property
    def is_continuous(self) -> bool:
        """Whether its values are for a sweeper to sample."""
        return bool(self.expression) and not self.values

    @property
    def is_sweep(self) -> bool:
        """Whether it has more than one value."""
        return len(self.values) > 1 or self.is_continuous

    def split(self) -> list["Override"]:
        """Return an override for each value."""
        return [Override(self.key, (value,), self.prefix) for value in self.values] or [self]


def parse_override(word: str, loader: ConfigLoader) -> Override:
    """Read one override."""
    target, has_value, text = word.partition("=")
    key = key_of(word)
    prefix = target.removesuffix(key)
    if prefix == "~":
        return Override(key, (text,) if has_value else (), prefix)
    if not text:
        raise InputError(f"'{word}' gives no value. Write KEY=VALUE, as in algo=abc.")
    if key in NAMED:
        names = _names(word, text, loader)
        if not key.startswith("instance"):
            return Override(key, tuple(names))
        sources = tuple(source for name in names for source in expand(name))
        return Override("instance", sources, from_pattern=len(names) == 1 and len(sources) > 1)
    if target == "label" and text != "null":
        labels = (quoted[1:-1] or bare.strip() for quoted, bare in _LABEL.findall(text))
        return Override(key, tuple(map(_quote_as_typed, labels)) or ("''",))
    if key == "initial" and "${" not in text:
        paths = _names(word, text, loader)
        return Override(
            key, tuple(each if each == "null" else format_value(each) for each in paths)
        )
    if key == "seed" and _SPAN.search(text):
        return _seeds(text, prefix)
    parsed = parse_text(target, text, loader)
    expression = str(parsed.input_line).partition("=")[2] if parsed.is_sweep_override() else ""
    return Override(key, tuple(_values(parsed)), prefix, expression)


def parse_text(target: str, text: str, loader: ConfigLoader | None = None) -> types.Override:
    """Read a value by Hydra's grammar, and quote what breaks that, such as spaces and accents."""
    attempts = [text, _quote_as_typed(text)]
    if text.startswith("[") and text.endswith("]"):
        attempts.insert(1, _LIST_ITEM.sub(_quote_item, text))
    for attempt in attempts:
        try:
            return OverridesParser.create(loader).parse_overrides([f"{target}={attempt}"])[0]
        except HydraException as error:
            cause = first_line(error)
    raise InputError(f"Cannot read '{target}={text}': {cause}")


def parse_value(key: str, text: str) -> Any:
    """Return the one value that a subcommand's setting is given."""
    parsed = parse_text(key, text)
    if parsed.is_sweep_override():
        raise InputError(f"{key} takes one value here, not {text}. Write a list as [A,B].")
    return parsed.value()


def quote(text: str) -> str:
    """Write any text as one value in Hydra's grammar."""
    return _quote_as_typed(escape(text))


def folder_override(key: str, folder: Path) -> Override:
    """Set a key to a folder, in quotes only if it needs them."""
    return Override(key, (format_value(folder.as_posix()),))


def format_value(value: Any) -> str:
    """Write a value of JSON's kinds in Hydra's grammar, a text in quotes only if it needs them."""
    if isinstance(value, list):
        return f"[{','.join(map(format_value, value))}]"
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{format_value(each)}" for key, each in value.items()) + "}"
    if not isinstance(value, str):
        return json.dumps(value)
    is_plain = re.fullmatch(r"[\w./-]+", value, re.ASCII) and parse_value("key", value) == value
    return value if is_plain else quote(value)


def _quote_as_typed(text: str) -> str:
    return types.QuotedString(text, types.Quote.single).with_quotes()


def _quote_item(item: re.Match[str]) -> str:
    return parse_text("item", item[0].strip()).get_value_element_as_str()


def _names(word: str, text: str, loader: ConfigLoader) -> list[str]:
    if os.path.exists(text):  # noqa: PTH110 - Path's raises for a name that is too long
        return [text]
    if _FUNCTION.fullmatch(text):
        names = [name.strip("'\"") for name in _values(parse_text(key_of(word), text, loader))]
    else:
        names = ["".join(parts).strip() for parts in _NAME.findall(text)]
    if not names or not all(names):
        raise InputError(f"'{word}' names nothing.")
    return names


def _seeds(text: str, prefix: str) -> Override:
    seeds: list[str] = []
    for part in text.split(","):
        if not (span := _SPAN.fullmatch(part.strip())):
            seeds.append(part)
        elif 0 <= int(span[2]) - int(span[1]) < MOST_VALUES:
            seeds += map(str, range(int(span[1]), int(span[2]) + 1))
        else:
            raise InputError(f"seed={part} must count upwards, over at most {MOST_VALUES:,} seeds.")
    is_range = _SPAN.fullmatch(text)
    expression = f"range({seeds[0]},{int(seeds[-1]) + 1})" if is_range else ""
    return Override("seed", tuple(seeds), prefix, expression)


def _values(parsed: types.Override) -> list[str]:
    if not parsed.is_sweep_override():
        return [parsed.get_value_element_as_str()]
    if not parsed.is_discrete_sweep():
        return []
    values = list(islice(parsed.sweep_string_iterator(), MOST_VALUES + 1))
    if not 0 < len(values) <= MOST_VALUES:
        raise InputError(f"'{parsed.input_line}' must give from 1 to {MOST_VALUES:,} values.")
    return values
