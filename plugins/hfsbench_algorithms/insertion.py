"""Inserting a job at its best place in an order, which `neh`, `ig` and `anneal` share."""

from contextlib import suppress

import numpy as np

from hfsbench import Floats, Instance, Ints, Search, Unsupported, compiled
from hfsbench.kernels import Decoder, price_orders

_MOST_OPERATIONS = 4_000_000  # in one call, so that the clock is heeded


class Inserter:
    """Prices all places for a job in an order that may still lack other jobs.

    Where `Decoder` declines the problem, only complete orders can be priced, so the jobs still
    lacking follow at the end.
    """

    def __init__(self, search: Search, decoder: Decoder | None = None) -> None:
        self._search = search
        self._is_own = decoder is None
        self._has_built = False  # until then, even a part of an order is worth handing in
        if decoder is None:
            with suppress(Unsupported):
                decoder = Decoder(search.instance, search.weights, search.sequencing)
        self._decoder = decoder

    def insert(self, order: Ints, job: int, lacking: Ints) -> tuple[Ints, float]:
        """Return the order with the job at the first of its best places, and the fitness."""
        step = max(32, _MOST_OPERATIONS // ((len(order) + 1) * self._search.instance.n_stages))
        best, least = np.append(order, np.int32(job)), np.inf
        for first in range(0, len(order) + 1, step):
            rows = insertions(order, job, first, min(first + step, len(order) + 1))
            fitness = self._price(rows, lacking)
            if fitness[place := fitness.argmin()] < least:
                best, least = rows[place], fitness[place]
        return best, least

    def build(self, order: Ints, jobs: Ints) -> tuple[Ints, float]:
        """Insert jobs one by one. If the budget ends, the rest follow, at an infinite fitness."""
        fitness = np.inf
        for done, job in enumerate(jobs):
            if not self._search.running:
                order = np.concatenate([order, jobs[done:]])
                if self._decoder and self._is_own and not self._has_built:
                    self._search.submit(self._decoder.schedule(order))
                return order, np.inf
            order, fitness = self.insert(order, job, jobs[done + 1 :])
        self._has_built = True
        return order, fitness

    def _price(self, rows: Ints, lacking: Ints) -> Floats:
        if self._is_own and not len(lacking):
            return self._search.evaluate_orders(rows)
        if self._decoder is None:
            return self._search.evaluate_orders(np.hstack([rows, np.tile(lacking, (len(rows), 1))]))
        values = np.full((3, len(rows)), np.inf)
        price_orders(self._decoder.tables, rows[: self._search.reserve(len(rows))], values)
        return values[0]


@compiled
def insertions(order: Ints, job: int, first: int, last: int) -> Ints:
    """Return a row for each place of the job, from the first up to the last."""
    rows = np.empty((last - first, len(order) + 1), np.int32)
    for row, place in enumerate(range(first, last)):
        for at in range(place):
            rows[row, at] = order[at]
        rows[row, place] = job
        for at in range(place, len(order)):
            rows[row, at + 1] = order[at]
    return rows


def mean_times(instance: Instance) -> Floats:
    """Return each operation's mean time over the machines that can take it, in ticks."""
    total = np.add.reduceat(instance.times, instance.first_machine[:-1], axis=1)
    return total / np.maximum(instance.eligible_counts, 1)


def mean_operation(instance: Instance) -> float:
    """Return the mean time of the operations that are not skipped, in ticks."""
    times = mean_times(instance)
    return float(times.sum() / max(1, np.count_nonzero(times)))


def longest_first(instance: Instance) -> Ints:
    """Return the jobs by falling total processing time."""
    return np.argsort(-mean_times(instance).sum(axis=1), kind="stable").astype(np.int32)
