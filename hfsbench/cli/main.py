"""The ``hfsbench`` command. It imports only what the arguments call for."""

import atexit
import gc
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from hfsbench import __version__
from hfsbench.cli.usage import command_names, help_text
from hfsbench.errors import HfsbenchError, InputError, suggest
from hfsbench.runs.signals import ONE_THREAD, interruptible
from hfsbench.shell import command_line

_SETTINGS = (
    "instance",
    "algo",
    "cost",
    "variant",
    "objectives",
    "seed",
    "label",
    "initial",
    "workers",
    "tracking",
    "resume",
)
_QUOTED_SETTING = re.compile(r"'[+~]*[\w./]+=.*'")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. ``HYDRA_FULL_ERROR=1`` shows tracebacks."""
    os.environ.update(ONE_THREAD)
    if arguments is None:  # the process is the command's own
        arguments = sys.argv[1:]
        _collect_less_garbage()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        with interruptible():
            return _dispatch(list(map(_unquoted, arguments)))
    except HfsbenchError as error:
        if os.environ.get("HYDRA_FULL_ERROR") == "1":
            raise
        print(f"Error: {error}", *getattr(error, "__notes__", ()), sep="\n", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt as stop:
        with suppress(OSError):  # the terminal may be gone
            print("Interrupted.", *getattr(stop, "__notes__", ()), file=sys.stderr)
        return getattr(stop, "exit_status", 130)
    except BrokenPipeError:  # as under `| head`; Python would complain again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _collect_less_garbage() -> None:
    """Spare the many lasting objects of the libraries, while they are imported and at exit.

    Searching them would take a third of a short command's time. A long command goes back to the
    usual pace once it is past the imports, or its memory would double.
    """
    usual = gc.get_threshold()

    def restore(phase: str, details: dict[str, int]) -> None:
        if details["generation"] > 0:
            gc.set_threshold(*usual)
            gc.callbacks.remove(restore)

    gc.set_threshold(50_000)
    gc.callbacks.append(restore)
    atexit.register(gc.freeze)


def _unquoted(word: str) -> str:
    """Take off the single quotes around a setting, which cmd.exe passes on."""
    return word[1:-1] if _QUOTED_SETTING.fullmatch(word) else word


def _dispatch(arguments: list[str]) -> int:
    first = arguments[0] if arguments else ""
    if first in command_names():
        return import_module(f"hfsbench.cli.commands.{first.replace('-', '_')}").run(arguments[1:])
    if first in ("-sc", "--shell-completion"):
        return import_module("hfsbench.cli.completion").run(arguments[1:])
    if first == "help" or {"-h", "--help"} & set(arguments):
        print(help_text())
        return 0
    if "--version" in arguments:
        print(f"hfsbench {__version__}")
        return 0
    _refuse_other_spellings(arguments)
    if first and "=" not in first and first[0] not in "-~":
        hint = suggest(first, command_names())
        if first in ("run", "solve", "schedule", "sweep", "compare"):
            hint = "A run needs no command, as in: hfsbench algo=abc instance=j10c5a2"
        if "." in first:
            hint = "To solve a file, write " + command_line([f"instance={first}"])
        raise InputError(f"Unknown command '{first}'. {hint}")
    return import_module("hfsbench.cli.solving").run(arguments)


def _refuse_other_spellings(arguments: list[str]) -> None:
    """Explain settings that are typed as flags, or with spaces."""
    for word, following in zip(arguments, [*arguments[1:], ""], strict=False):
        name = word.removeprefix("--").partition("=")[0]
        if word.startswith("--") and name.partition(".")[0] in (*_SETTINGS, "budget"):
            value = word.partition("=")[2] or following or "VALUE"
            raise InputError("Settings take no dashes: write " + command_line([f"{name}={value}"]))
        is_torn_list = word.endswith(",") and following[:1].isalnum() and "=" not in following
        if following.startswith("=") or is_torn_list:
            raise InputError(f"Leave out the space after '{word}'; a setting is one word.")
