"""The Markdown of descriptions in MLflow's UI, in which users' names stay text."""

import re
from collections.abc import Iterable, Sequence

from hfsbench.analysis.words import digits

_LONGEST = 5_900  # characters; a description is a tag
_GAP = "\N{EM SPACE}\N{WORD JOINER}|"  # the joiner keeps the space from being trimmed
_CUT = "… and more than a description holds."


def escape(text: object) -> str:
    """Write text that the UI takes for no markup, tag or mention."""
    line = " ".join(str(text).split())
    return re.sub(r"[\\`*\[\]<>|~&@#]|(?<![^\W_])_|_(?![^\W_])", lambda m: f"&#{ord(m[0])};", line)


def number(value: float | None) -> str:
    """Write a mean, or a dash if there is none."""
    return "-" if value is None else digits(value, 7)


def link(text: str, page: str) -> str:
    """Link to a page of the same UI."""
    return f"[{escape(text)}]({page})"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Write a table of cells that are Markdown already. The UI leaves no gap between columns."""
    head, *body = (f"|{_GAP.join(row)}|" for row in (header, *rows))
    return "\n".join([head, "|---" * len(header) + "|", *body])


def document(paragraphs: Iterable[str]) -> str:
    """Join paragraphs, and cut them off at the end of a line if they are too long."""
    text = "\n\n".join(filter(None, paragraphs))
    if len(text) <= _LONGEST:
        return text
    kept = text[: _LONGEST - len(_CUT) - 2].rpartition("\n")[0]
    return f"{kept}\n\n{_CUT}"
