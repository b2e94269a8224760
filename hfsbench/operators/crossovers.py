"""Crossovers of chromosomes.

All five crossovers of orders have one form: the child keeps some jobs of its first parent in their
places, and takes the others in the order of its second parent. They differ in what is kept.
"""

from typing import Literal, get_args

import numpy as np

from hfsbench.kernels.compiling import compiled, kernel
from hfsbench.operators.moves import two_of
from hfsbench.shop.arrays import Floats, Ints

Crossover = Literal["1px", "opx", "cx", "obx", "pbx"]
CROSSOVERS: tuple[Crossover, ...] = get_args(Crossover)
ONE_POINT, SEGMENT, CYCLE, ORDER_BASED, POSITION_BASED = range(5)


@compiled
def cross_orders(children: Ints, seconds: Ints, jobs: int, crossovers: Ints, draws: Floats) -> None:
    """Cross the orders of `children`, which come in as copies of their first parents.

    A row of draws has one for each place, and one more. Rows of children take the rows of draws and
    of crossovers in turn, so that the two children of a pair can share them.
    """
    kept, place_of = np.zeros(jobs, np.int64), np.zeros(jobs, np.int64)
    for row in range(len(children)):
        child, second = children[row], seconds[row]
        pair = row % len(draws)
        _mark_kept(crossovers[pair], child, second, draws[pair], kept, place_of)
        source = 0
        for place in range(jobs):
            if not kept[child[place]]:
                while source < jobs - 1 and kept[second[source]]:
                    source += 1
                child[place], source = second[source], min(source + 1, jobs - 1)


@kernel
def cross_genes(children: Ints, seconds: Ints, genes: Ints, draws: Floats) -> None:
    """Give each child its second parent's values between two cuts in this list of genes."""
    for row in range(len(children)):
        pair = row % len(draws)
        i, j = two_of(len(genes) + 1, draws[pair, 0], draws[pair, 1])
        for at in range(min(i, j), max(i, j)):
            children[row, genes[at]] = seconds[row, genes[at]]


@kernel
def _mark_kept(
    crossover: int, first: Ints, second: Ints, draws: Floats, kept: Ints, place_of: Ints
) -> None:
    """Mark, by job, those that stay where the first parent has them."""
    jobs = len(kept)
    i, j = two_of(jobs + 1, draws[0], draws[1])
    for place in range(jobs):
        if crossover == ONE_POINT:
            kept[first[place]] = place <= int(draws[0] * (jobs - 1))
        elif crossover == SEGMENT:
            kept[first[place]] = min(i, j) <= place < max(i, j)
        elif crossover == POSITION_BASED:
            kept[first[place]] = draws[place] < 0.5
        elif crossover == ORDER_BASED:  # the jobs at the second parent's drawn places reorder
            kept[second[place]] = draws[place] >= 0.5
        else:
            kept[first[place]], place_of[first[place]] = 0, place
    if crossover == CYCLE:
        job = first[0]
        while not kept[job]:
            kept[job] = 1
            job = second[place_of[job]]
