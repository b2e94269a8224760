"""A step for a job order: price a batch of swaps and insertions, and try the best of them."""

import numpy as np

from hfsbench import Floats, Ints
from hfsbench.kernels import Tables, inlined, kernel, price_orders, threaded
from hfsbench_algorithms.anneal.copying import copy_row
from hfsbench_algorithms.anneal.draws import bits, exponential, other, part

BATCH = 32


@threaded
def order_steps(
    tables: Tables,
    orders: Ints,
    fitness: Floats,
    values: Floats,
    stream: Ints,
    evaluations: int,
    temperature: float,
) -> None:
    """``orders`` and ``fitness`` hold the current order and the best, and then comes the batch."""
    for done in range(0, evaluations, len(orders) - 2):
        batch = orders[2 : 2 + evaluations - done]
        propose(orders[0], batch, stream)
        if fitness[0] == np.inf:
            copy_row(orders[0], batch[0])
        price_orders(tables, batch, values)
        best = 0
        for row in range(len(batch)):
            best = row if values[0, row] < values[0, best] else best
        if values[0, best] <= fitness[0] + temperature * exponential(bits(stream)):
            fitness[0] = values[0, best]
            copy_row(batch[best], orders[0])
            if fitness[0] < fitness[1]:
                fitness[1] = fitness[0]
                copy_row(orders[0], orders[1])


@kernel
def propose(order: Ints, batch: Ints, stream: Ints) -> None:
    """Fill the rows with neighbours of an order: insertions and swaps in turn."""
    jobs = len(order)
    for row in range(len(batch)):
        neighbour, drawn = batch[row], bits(stream)
        copy_row(order, neighbour)
        source = part(drawn, 0, jobs)
        target = min(other(drawn, 1, jobs, source), jobs - 1)
        if row % 2:
            neighbour[source], neighbour[target] = order[target], order[source]
        else:
            shift(neighbour, source, target)


@inlined
def shift(row: Ints, source: int, target: int) -> None:
    """Move an entry to another place."""
    moved = row[source]
    for place in range(source, target):
        row[np.uint32(place)] = row[np.uint32(place + 1)]
    for place in range(source, target, -1):
        row[np.uint32(place)] = row[np.uint32(place - 1)]
    row[target] = moved
