"""Prices as whole numbers, which is all that CP-SAT takes."""

import math
from collections.abc import Collection
from fractions import Fraction

_NOISE = 1e-14  # relative; what floating point has added to a price
_MOST_PARTS = 10**6


def least_scale(prices: Collection[float], finest: float) -> float:
    """Return the least scale that makes some positive prices whole, but at most ``finest``."""
    least, parts = min(prices), 1
    for price in prices:
        ratio = Fraction(price / least).limit_denominator(_MOST_PARTS)
        parts = math.lcm(parts, ratio.denominator)
        if not math.isclose(ratio, price / least, rel_tol=_NOISE) or parts / least > finest:
            return finest
    return parts / least


def scaled(price: float, scale: float) -> int:
    """Scale a price and round it down, so that a bound on the rounded cost holds for the true."""
    return math.floor(price * scale * (1 + 2 * _NOISE))
