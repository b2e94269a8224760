"""Permutation p-values of rank statistics, which stay valid however the ranks tie.

Each is the share of all rearrangements of the ranks that are at least as extreme as the one seen.
They are counted exactly where that is quick, and else sampled with a fixed seed. Ranks come doubled
and sorted: shared ranks end in a half, and the result must not depend on the order of the runs.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations
from operator import add

import numpy as np
from numpy.typing import NDArray

from hfsbench.shop.arrays import Floats, Ints

Ranks = tuple[int, ...]

SAMPLES = 20_000
_BATCH = 500  # samples in memory at once
_SEED = 0
_MOST_ADDITIONS = 130_000_000  # in NumPy: enough for 500 differences, or two samples of 60
_MOST_STEPS = 100_000  # in Python
_MOST_COLUMNS = 7  # whose orders are listed


def signed_rank_p(ranks: Ranks, seen: int) -> float:
    """Return the chance that a random subset's sum is as far from its mean as the one seen."""
    total = sum(ranks)
    distance = abs(seen - total / 2)
    if len(ranks) * total <= _MOST_ADDITIONS:
        return min(1.0, 2 * _chance_of_at_most(ranks, min(seen, total - seen)))
    extreme = np.abs(_sampled_sums(ranks, None) - total / 2) >= distance
    variance = sum(rank**2 for rank in ranks) / 4
    return _sampled_p(int(extreme.sum()), _normal_tails(distance, variance))


def rank_sum_p(ranks: Ranks, size: int, seen: int) -> float:
    """Return the chance that so many random ranks have a sum as far from its mean as that seen."""
    count, total = len(ranks), sum(ranks)
    if 2 * size > count:  # the other sample is as far from its mean, and quicker to count
        size, seen = count - size, total - seen
    mean = size * total / count
    distance = abs(seen - mean)
    if distance == 0:
        return 1.0
    if counted := _rank_sums(ranks, size):
        sums, chances = counted
        return min(1.0, float(chances[np.abs(sums - mean) >= distance].sum()))
    extreme = np.abs(_sampled_sums(ranks, size) - mean) >= distance
    variance = size * (count - size) / (count - 1) * float(np.var(ranks))
    return _sampled_p(int(extreme.sum()), _normal_tails(distance, variance))


def column_sums_p(rows: Sequence[Ranks], seen: int, approximation: float) -> float:
    """Return the chance that with each row shuffled, the columns' squared sums reach that seen."""
    rows = sorted(row for row in rows if len(set(row)) > 1)
    if chances := _column_sums(rows):
        extreme = (p for sums, p in chances.items() if sum(each**2 for each in sums) >= seen)
        return min(1.0, math.fsum(extreme))
    rng = np.random.default_rng(_SEED)
    totals = np.zeros((SAMPLES, len(rows[0])), np.int64)
    for row in rows:
        totals += rng.permuted(np.broadcast_to(row, totals.shape), axis=1)
    return _sampled_p(int((np.square(totals).sum(axis=1) >= seen).sum()), approximation)


def _chance_of_at_most(ranks: Ranks, most: int) -> float:
    """Return the chance that a random subset has a sum of at most so much."""
    ways = np.zeros(most + 1)
    ways[0], reach = 1, 0
    for rank in ranks:
        reach = min(most, reach + rank)
        if rank <= reach:
            ways[rank : reach + 1] += ways[: reach + 1 - rank]
    return float(ways.sum()) / 2 ** len(ranks)


@lru_cache(maxsize=256)
def _rank_sums(ranks: Ranks, size: int) -> tuple[Ints, Floats] | None:
    """Return the sums of so many random ranks and their chances; None if counting is too slow.

    The largest group of ties, often the runs that reach the optimum, takes a formula. So any number
    of runs with a few misses is counted exactly.
    """
    ((common, ties),) = Counter(ranks).most_common(1)
    others = [rank for rank in ranks if rank != common]
    most = min(size, len(others))
    width = sum(others[-most:]) + 1
    if len(others) * most * width > _MOST_ADDITIONS:
        return None
    ways = np.zeros((most + 1, width))  # by how many of the others are taken, and by their sum
    ways[0, 0] = 1
    for done, rank in enumerate(others):
        # Only those subsets grow that exist so far and can still reach the size.
        low, high = max(0, size - ties - len(others) + done), min(done, most - 1)
        left, right = sum(others[:low]), sum(others[done - high : done]) + 1
        ways[low + 1 : high + 2, left + rank : right + rank] += ways[low : high + 1, left:right]
    sums, chances, subsets = [], [], math.comb(len(ranks), size)
    for taken in range(max(0, size - ties), most + 1):
        (own,) = ways[taken].nonzero()
        sums.append(own + (size - taken) * common)
        chances.append(ways[taken, own] * (math.comb(ties, size - taken) / subsets))
    return np.concatenate(sums), np.concatenate(chances)


def _column_sums(rows: list[Ranks]) -> dict[Ranks, float] | None:
    """Return the chance of each sorted list of column sums; None if counting is too slow."""
    columns = len(rows[0])
    if columns > _MOST_COLUMNS:
        return None
    chances, steps = {(0,) * columns: 1.0}, 0
    for row in rows:
        orders = set(permutations(row))
        steps += len(chances) * len(orders)
        if steps > _MOST_STEPS:
            return None
        grown: dict[Ranks, float] = defaultdict(float)
        for sums, chance in chances.items():
            for order in orders:
                grown[tuple(sorted(map(add, sums, order)))] += chance / len(orders)
        chances = grown
    return chances


def _sampled_sums(ranks: Ranks, size: int | None) -> Floats:
    values = np.array(ranks, float)
    batches = _random_subsets(len(ranks), size)
    return np.concatenate([np.unpackbits(b, axis=1, count=len(ranks)) @ values for b in batches])


@lru_cache(maxsize=16)
def _random_subsets(count: int, size: int | None) -> list[NDArray[np.uint8]]:
    """Draw subsets of one size, or of any, as rows of bits. Tests of one shape share them."""
    rng, batches = np.random.default_rng(_SEED), []
    for _ in range(SAMPLES // _BATCH):
        if size is None:
            taken = rng.integers(0, 2, (_BATCH, count), np.bool_)
        else:
            taken = rng.permuted(np.broadcast_to(np.arange(count) < size, (_BATCH, count)), axis=1)
        batches.append(np.packbits(taken, axis=1))
    return batches


def _sampled_p(extreme: int, approximation: float) -> float:
    """Count the arrangement seen among the samples, which keeps the test valid.

    If no sample is as extreme, p is too small for them to measure. Only then is the large-sample
    approximation used, to say how small.
    """
    p = (extreme + 1) / (SAMPLES + 1)
    return p if extreme else min(p, approximation)


def _normal_tails(distance: float, variance: float) -> float:
    return math.erfc(distance / math.sqrt(2 * variance))
