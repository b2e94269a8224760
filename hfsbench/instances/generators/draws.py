"""Random numbers for built-in instances, which must not change with NumPy's version."""

import hashlib
import math

import numpy as np

from hfsbench.shop.arrays import Floats, Ints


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
