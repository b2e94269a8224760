"""The errors that hfsbench raises on purpose. Each message stands alone, without a traceback."""

import os
import traceback
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

_MOST_LISTED = 12
_OWN_CODE = f"{Path(__file__).parent}{os.sep}"


class HfsbenchError(Exception):
    """The base of all errors whose message names the cause and the remedy."""


class InputError(HfsbenchError, ValueError):
    """A file, name, parameter or candidate is wrong."""


class PluginError(HfsbenchError):
    """An algorithm, a cost model or a variant failed to load, or broke its contract."""

    @classmethod
    def raised_by(cls, plugin: str, error: BaseException) -> "PluginError":
        """Say what a plugin raised, and at which line outside hfsbench.

        Parameters
        ----------
        plugin
            How the message names it.
        error
            What it raised.
        """
        frames = [
            frame
            for frame in traceback.extract_tb(error.__traceback__)
            if not frame.filename.startswith((_OWN_CODE, "<"))
        ]
        own = [frame for frame in frames if frame.filename == frames[0].filename]
        where = f" at {own[-1].filename}:{own[-1].lineno}" if own else ""
        kind = "" if isinstance(error, HfsbenchError) else f"{type(error).__name__}: "
        return cls(f"{plugin} failed{where}: {kind}{error}")


class Unsupported(HfsbenchError):
    """Raised by an algorithm that cannot take this instance or cost model; say why."""


class CheckError(HfsbenchError):
    """The independent checker disagrees with a result."""


@contextmanager
def prefixed(place: str) -> Iterator[None]:
    """Start the message of any `InputError` with a place, such as ``Machine 'Press'``."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def check_choice(what: str, name: object, known: Collection[str], where: str = "") -> None:
    """Refuse a name that is not among the known ones, and suggest the nearest."""
    if not isinstance(name, str) or name not in known:
        place = f" in {where}" if where else ""
        raise InputError(f"Unknown {what} '{name}'{place}. {suggest(str(name), known)}")


def nearest(name: str, known: Iterable[str]) -> str | None:
    """Return the known name of which this one may be a misspelling."""
    by_lower = {choice.lower(): choice for choice in known}
    near = get_close_matches(name.lower()[:100], by_lower, n=1)
    return by_lower[near[0]] if near else None


def suggest(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """Return a sentence with the nearest known name; or else ``otherwise``, or the choices."""
    choices = list(known)
    if (near := nearest(name, choices)) is not None:
        return f"Did you mean '{near}'?"
    if otherwise:
        return otherwise
    return f"Choose from: {listing(choices)}." if choices else "There are none."


def listing(names: Iterable[str], most: int = _MOST_LISTED) -> str:
    """Join names with commas, cutting a long list short."""
    names = list(names)
    if len(names) <= most + 1:  # "and 1 more" would be no shorter than the name
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most} more"


def first_line(error: BaseException) -> str:
    """Return an error's first line, with the next if it ends in a colon; or else its type."""
    lines = (str(error).strip() or type(error).__name__).splitlines()
    return " ".join(lines[:2]) if lines[0].endswith(":") else lines[0]
