"""The lane decoder against the scalar decoder, on the same random candidates."""

from collections.abc import Callable
from dataclasses import replace
from time import process_time

import numpy as np

import hfsbench
from benchmarks.common import print_table
from hfsbench.costs.pricing import Pricing
from hfsbench.kernels.evaluator import Evaluator

SIZES = [(10, 5), (40, 10), (120, 10), (240, 20)]
MACHINES = 3
OPERATIONS = 400_000  # in a batch; too many for a processor to learn its branches
REPEATS = 60


def identical(jobs: int, stages: int) -> hfsbench.Instance:
    """Draw times from 1 to 99, as the public sets do."""
    times = np.random.default_rng(0).integers(1, 100, (jobs, stages))
    return hfsbench.make_instance(times, [MACHINES] * stages)


def unrelated(jobs: int, stages: int) -> hfsbench.Instance:
    """Take the built-in family, whose machines are given under ``chfs``."""
    return hfsbench.load(f"j{jobs}c{stages}d1")


def with_setups(jobs: int, stages: int) -> hfsbench.Instance:
    """Follow the recipe of Mousavi and Zandieh."""
    return hfsbench.load("mousavi", jobs=jobs, stages=stages)


CASES: dict[str, tuple[Callable[[int, int], hfsbench.Instance], str]] = {
    "`makespan`, identical machines": (identical, "makespan"),
    "`chfs`, given machines": (unrelated, "chfs"),
    "`bi_objective`, setups": (with_setups, "bi_objective"),
}


class Contest:
    """Both decoders on one batch, with the least time that each has taken."""

    def __init__(self, instance: hfsbench.Instance, cost: str) -> None:
        pricing = Pricing(instance, hfsbench.cost_model(cost))
        lanes, scalar = (Evaluator(pricing, machine_keys=pricing.machines_matter()) for _ in "ab")
        scalar.tables = replace(scalar.tables, shop=replace(scalar.shop, lane_bits=0))
        operations = instance.n_jobs * instance.n_stages
        rows = OPERATIONS // operations // 32 * 32
        self._batch = lanes.read_keys(np.random.default_rng(1).random((rows, lanes.dimension)))
        if not np.array_equal(lanes.price(*self._batch), scalar.price(*self._batch)):
            raise SystemExit("The decoders disagree.")
        self._least = {lanes: np.inf, scalar: np.inf}
        self._operations = rows * operations

    def repeat(self) -> None:
        """Time each decoder twice, so that once its tables are in the cache."""
        for decoder in [each for each in self._least for _ in range(2)]:
            before = process_time()
            decoder.price(*self._batch)
            self._least[decoder] = min(self._least[decoder], process_time() - before)

    def __str__(self) -> str:
        fast, slow = (1e9 * seconds / self._operations for seconds in self._least.values())
        return f"{slow:.1f} ÷ {fast:.2f} = **{slow / fast:.1f}×**"


def main() -> None:
    """Print the table. The cells take turns, so that a busy spell spoils no one of them."""
    table = {
        name: [Contest(make(*size), cost) for size in SIZES] for name, (make, cost) in CASES.items()
    }
    for _ in range(REPEATS):
        for contests in table.values():
            for contest in contests:
                contest.repeat()
    header = ["scalar ÷ lanes, ns per operation", *(f"{jobs}×{stages}" for jobs, stages in SIZES)]
    print_table(header, ([name, *contests] for name, contests in table.items()))


if __name__ == "__main__":
    main()
