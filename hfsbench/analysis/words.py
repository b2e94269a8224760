"""Numbers and lists as they stand in sentences and tables."""

import math
from collections.abc import Callable, Iterable
from functools import partial

Format = Callable[[float], str]


def many(count: int, noun: str) -> str:
    """Write '1 run' or '1,200 runs'."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def series(items: Iterable[str], most: int = 6) -> str:
    """Write 'a, b and c', cutting a long list short."""
    items = list(items)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def digits(value: float, significant: int = 6) -> str:
    """Write so many significant digits, without an exponent unless the value is tiny."""
    if value == 0 or abs(value) < 1e-6:
        return f"{value + 0.0:.2g}"
    return f"{value:.{max(0, significant - 1 - math.floor(math.log10(abs(value))))}f}"


def significant(count: int) -> Format:
    """Return the format for so many significant digits."""
    return partial(digits, significant=count)


def decimals(count: int) -> Format:
    """Return the format for so many decimal places."""
    return f"{{:z.{count}f}}".format


def probability(p: float) -> str:
    """Write a p-value."""
    return f"{max(p, 1e-300):.3g}"


def capital(text: str) -> str:
    """Start a text with a capital, and leave the rest as it is."""
    return text[:1].upper() + text[1:]


def spoken(name: str) -> str:
    """Write a name from code with spaces."""
    return name.replace("_", " ")
