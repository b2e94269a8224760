"""Random numbers for built-in instances, which must not change with NumPy's version."""

import hashlib
import math
from typing import TypeAlias

import numpy as np

from hfsbench.errors import InputError
from hfsbench.parameters import parameter, values_of
from hfsbench.shop.arrays import Floats, Ints

Span: TypeAlias = tuple[int, int]  # the least and the greatest value to draw
_GREATEST = 10**9


class Draws:
    """Independent streams of numbers, each a SHAKE-256 hash of the seed and the stream's name."""

    def __init__(self, *seed: object) -> None:
        self._seed = "/".join(map(str, seed))

    def uniform(self, stream: str, *shape: int) -> Floats:
        """Draw reals in [0, 1)."""
        data = hashlib.shake_256(f"{self._seed}/{stream}".encode()).digest(8 * math.prod(shape))
        return (np.frombuffer(data, "<u8") >> 11).reshape(shape) / 2.0**53

    def integers(self, stream: str, low: int | Ints, high: int | Ints, *shape: int) -> Ints:
        """Draw whole numbers from low to high, both included."""
        return low + (self.uniform(stream, *shape) * (high - low + 1)).astype(np.int64)


def span(least: int, greatest: int, help: str, low: int = 1, high: int = _GREATEST) -> Span:
    """Declare a generator's parameter that is a range of whole numbers."""
    return parameter((least, greatest), low=low, high=high, help=help)


def check_spans(generator: object) -> None:
    """Refuse a range whose ends are swapped."""
    for name, value in values_of(generator).items():
        if isinstance(value, tuple) and value[0] > value[1]:
            raise InputError(f"instance.{name} must be [least,greatest], not {list(value)}.")
