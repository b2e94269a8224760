"""Comparing and sorting the names that users give to jobs, stages and machines."""

import re
import unicodedata
from collections.abc import Sequence

from hfsbench.tables.words import fold


def stem(name: str) -> str | None:
    """Return what is left of a numbered name such as ``J12`` without its numbers, else None."""
    rest, count = re.subn(r"\d+", "", name)
    return fold(rest).strip(" _-.#") if count else None


def common_stem(names: Sequence[str]) -> str | None:
    """Return the stem of a numbered series that most of the names belong to, else None."""
    stems = [stem(name) for name in names[:200]]
    best = max(dict.fromkeys(stems), key=stems.count, default=None)
    return best if stems.count(best) >= max(2, 0.6 * len(stems)) else None


def natural_key(name: str) -> tuple[list[str | tuple[int, str]], str]:
    """Sort names as people do: ``S02`` before ``S3``, and that before ``S10``."""
    parts = re.split(r"0*(\d+)", fold(name))  # the numbers are at the odd places
    return [(len(part), part) if at % 2 else part for at, part in enumerate(parts)], name


def same_name(name: str) -> str:
    """Return a key under which names that differ only in case or spacing are equal."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
