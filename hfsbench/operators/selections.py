"""Choosing members of a population, with replacement."""

import numpy as np

from hfsbench.errors import InputError
from hfsbench.kernels.compiling import kernel
from hfsbench.shop.arrays import Floats, Ints


def roulette(rng: np.random.Generator, weights: Floats, count: int) -> Ints:
    """Return `count` indices, each drawn with a chance in proportion to its weight.

    If every weight is zero, the chances are equal.

    Parameters
    ----------
    rng
        The random generator, ``search.rng``.
    weights
        One for each member, at least 0.
    count
        How many to draw, with replacement.
    """
    wheel, chosen = np.array(weights, np.float64), np.empty(count, np.int64)
    if not _spin(wheel, rng.random(count), chosen):
        raise InputError("roulette needs one or more weights, all finite and none negative.")
    return chosen


def tournament(rng: np.random.Generator, costs: Floats, count: int, size: int = 2) -> Ints:
    """Return `count` indices, each that of the lowest cost among `size` drawn at random.

    Parameters
    ----------
    rng
        The random generator, ``search.rng``.
    costs
        One for each member.
    count
        How many tournaments to hold.
    size
        The members in each.
    """
    if size < 1 or not len(costs):
        raise InputError("tournament needs one or more costs, and a size of at least 1.")
    winners = np.empty(count, np.int64)
    _compete(np.asarray(costs, np.float64), rng.random((count, size)), winners)
    return winners


@kernel
def _spin(wheel: Floats, draws: Floats, chosen: Ints) -> bool:
    """Turn the weights into their running totals, and look each draw up among those."""
    total = 0.0
    for i in range(len(wheel)):
        if wheel[i] < 0:
            return False
        total += wheel[i]
        wheel[i] = total
    for spin in range(len(draws)):
        low, span = 0, len(wheel)
        while span > 1:
            half = span // 2
            low += half * (wheel[low + half - 1] <= draws[spin] * total)
            span -= half
        chosen[spin] = low if total else int(draws[spin] * len(wheel))
    return len(wheel) > 0 and total < np.inf


@kernel
def _compete(costs: Floats, draws: Floats, winners: Ints) -> None:
    for match in range(len(draws)):
        for entry in range(draws.shape[1]):
            rival = int(draws[match, entry] * len(costs))
            if entry == 0 or costs[rival] < costs[winners[match]]:
                winners[match] = rival
