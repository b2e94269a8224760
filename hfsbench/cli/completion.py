"""Tab completion: the subcommands, and through Hydra the settings and their options."""

import os
import re
from contextlib import suppress

from hfsbench.cli.usage import command_names
from hfsbench.config.application import complete
from hfsbench.errors import HfsbenchError, InputError

_REQUEST = re.compile(r"(install|uninstall|query)=(bash|zsh|fish)")
_CHOICE = re.compile(r"\+?(algo|cost|variant|tracking|tuner|experiment|hydra/\w+)=\w+", re.ASCII)
_BEGUN = re.compile(r"[+~]?[\w./]*(=[\w./-]*)?", re.ASCII)


def run(words: list[str]) -> int:
    """Print the script for a shell, or the words that may follow in its ``COMP_LINE``."""
    if len(words) != 1 or not _REQUEST.fullmatch(words[0]):
        raise InputError('For tab completion, run: eval "$(hfsbench -sc install=bash)"')
    if not words[0].startswith("query"):
        complete(words, "config")
        return 0
    typed, _, last = os.environ.get("COMP_LINE", "").rpartition(" ")
    before = typed.split()[1:]
    command = before[0] if before and before[0] in command_names() else None
    if not before:
        print(*(name for name in command_names() if name.startswith(last)), sep="\n")
    if command in (None, "tune") and _BEGUN.fullmatch(last):
        # Hydra's parser would stop at the spellings that are ours alone.
        os.environ["COMP_LINE"] = " ".join(["hfsbench", *filter(_CHOICE.fullmatch, before), last])
        with suppress(HfsbenchError):
            complete(words, command or "config")
    return 0
