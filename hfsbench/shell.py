"""The words of commands: reading them, and writing them for any shell that users paste into."""

import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path

# PowerShell reads a comma as a list, and splits a flag at a dot or a colon.
_PLAIN = re.compile(r"[\w./+][\w./+=:@-]*|--?\w[\w-]*")
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["“”„$`!]|%\w+%|\\\\|\\$', re.MULTILINE)


def command_line(words: Iterable[str]) -> str:
    """Join a command's words, quoted for all three shells where one spelling serves them all."""
    return " ".join(map(_quote, words))


def user_path(text: str | os.PathLike[str]) -> Path:
    """Expand a leading ``~``. Unlike `Path.expanduser`, leave an unknown user's name as it is."""
    return Path(os.path.expanduser(text))  # noqa: PTH111


def key_of(word: str) -> str:
    """Return the key that an override sets."""
    return word.partition("=")[0].lstrip("+~")


def _quote(word: str) -> str:
    if _PLAIN.fullmatch(word):
        return word
    if not _SPECIAL_IN_DOUBLE_QUOTES.search(word):
        return f'"{word}"'
    return {"posix": shlex.quote, "cmd": _for_cmd, "powershell": _for_powershell}[_shell()](word)


def _shell() -> str:
    if os.name != "nt":
        return "posix"
    return "cmd" if "PROMPT" in os.environ else "powershell"  # only cmd.exe sets it


def _for_cmd(word: str) -> str:
    """Double the quotes, and step outside them to escape a percent sign."""
    escaped = re.sub(r'(\\*)(["%]|\Z)', r"\1\1\2", word)  # backslashes count before a quote
    return '"' + escaped.replace('"', '""').replace("%", '"^%"') + '"'


def _for_powershell(word: str) -> str:
    return '"' + re.sub(r'(["“”„`]|\$(?!\\))', r"`\1", word) + '"'
