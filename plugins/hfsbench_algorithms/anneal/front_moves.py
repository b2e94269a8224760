"""The compiled steps of annealers that run side by side, each with its own weights.

A candidate is a row of integers: the job order, then any machines and any speeds, job by job.
Row r of a batch is a neighbour for annealer r modulo their number.
"""

from dataclasses import dataclass

import numpy as np

from hfsbench import Floats, Ints
from hfsbench.kernels import Struct, inlined, kernel
from hfsbench_algorithms.anneal.copying import copy_row
from hfsbench_algorithms.anneal.draws import bits, exponential, other, part
from hfsbench_algorithms.anneal.order_moves import shift

SUM_FACTOR = 2.0  # on the weighted sum, which is added to the greatest weighted objective
_MEMORY = 200  # moves, over which the mean change is taken


@dataclass(frozen=True, eq=False)
class Genes(Struct):
    """Where a row has its machines and its speeds, or 0 if it has none, and what they may be."""

    machines_at: int
    speeds_at: int
    first_machine: Ints
    eligible: Ints  # [job, machine]
    speed_counts: Ints  # [job, stage]


@dataclass(frozen=True, eq=False)
class Annealers(Struct):
    """Each annealer's candidate, its cost, and the mean change that moves make in that cost."""

    rows: Ints
    weights: Floats  # [annealer, objective]
    origin: Floats  # from which the objectives are measured
    cost: Floats
    change: Floats
    moves: Ints  # behind that mean
    stream: Ints


@kernel
def step(
    genes: Genes, annealers: Annealers, batch: Ints, values: Floats, temperature: float
) -> None:
    """Judge a batch by its ``values[objective, row]``, and fill it with new neighbours."""
    count = len(annealers.rows)
    for annealer in range(count):
        _accept(annealers, annealer, batch, values, temperature)
    for row in range(len(batch)):
        copy_row(annealers.rows[row % count], batch[row])
        _move(genes, batch[row], annealers.stream)
        while bits(annealers.stream) & 7 == 0:
            _move(genes, batch[row], annealers.stream)


@inlined
def _accept(
    annealers: Annealers, annealer: int, batch: Ints, values: Floats, temperature: float
) -> None:
    """Take the neighbour that passes the Metropolis rule by the widest margin, if any does."""
    current = annealers.cost[annealer]
    chosen, least, chosen_cost = -1, current, current
    for row in range(annealer, len(batch), len(annealers.rows)):
        if values[0, row] == np.inf:
            continue
        cost = _tchebycheff(annealers, annealer, values, row)
        if current < np.inf:
            annealers.moves[annealer] += 1
            error = abs(cost - current) - annealers.change[annealer]
            annealers.change[annealer] += error / min(annealers.moves[annealer], _MEMORY)
        threshold = temperature * annealers.change[annealer] * exponential(bits(annealers.stream))
        if cost - threshold <= least:
            chosen, least, chosen_cost = row, cost - threshold, cost
    if chosen >= 0:
        copy_row(batch[chosen], annealers.rows[annealer])
        annealers.cost[annealer] = chosen_cost


@inlined
def _tchebycheff(annealers: Annealers, annealer: int, values: Floats, row: int) -> float:
    greatest, total = -np.inf, 0.0
    for objective in range(len(values)):
        distance = values[objective, row] - annealers.origin[objective]
        weighted = annealers.weights[annealer, objective] * distance
        greatest, total = max(greatest, weighted), total + weighted
    return greatest + SUM_FACTOR * total


@kernel
def _move(genes: Genes, row: Ints, stream: Ints) -> None:
    """Change the machines, the speeds or the order, at two places that are more often near."""
    jobs, stages = genes.speed_counts.shape
    drawn, more = bits(stream), bits(stream)
    source, stage, kind = part(drawn, 0, jobs), part(drawn, 1, stages), part(drawn, 2, 3)
    reach = max(2, jobs >> part(more, 0, 3))
    lowest, highest = max(0, source - reach), min(jobs - 1, source + reach)
    target = min(lowest + other(more, 1, highest - lowest + 1, source - lowest), highest)
    has_changed = False
    if kind == 0 and genes.machines_at:
        has_changed = _change_machines(genes, row, row[source], row[target], stage, stream)
    elif kind == 1 and genes.speeds_at:
        has_changed = _change_speeds(genes, row, source, target, stage, stream)
    if has_changed:
        return
    if more & 1:
        shift(row, source, target)
        return
    row[source], row[target] = row[target], row[source]
    if genes.machines_at and more & 2:
        for each in range(stages):
            _trade_machines(genes, row, row[source], row[target], each)


@inlined
def _change_machines(
    genes: Genes, row: Ints, job: int, partner: int, stage: int, stream: Ints
) -> bool:
    """Trade machines with the partner, or take another. Tell whether anything has changed."""
    drawn, first = bits(stream), genes.first_machine[stage]
    if drawn & 1 and _trade_machines(genes, row, job, partner, stage):
        return True
    gene = genes.machines_at + job * genes.speed_counts.shape[1] + stage
    count = genes.first_machine[stage + 1] - first
    for offset in range(count):
        machine = (part(drawn, 0, count) + offset) % count
        if machine != row[gene] and genes.eligible[job, first + machine]:
            row[gene] = machine
            return True
    return False


@inlined
def _trade_machines(genes: Genes, row: Ints, job: int, partner: int, stage: int) -> bool:
    stages, first = genes.speed_counts.shape[1], genes.first_machine[stage]
    own = genes.machines_at + job * stages + stage
    others = genes.machines_at + partner * stages + stage
    if row[own] == row[others]:
        return False
    if not (genes.eligible[job, first + row[others]] and genes.eligible[partner, first + row[own]]):
        return False
    row[own], row[others] = row[others], row[own]
    return True


@inlined
def _change_speeds(
    genes: Genes, row: Ints, source: int, target: int, stage: int, stream: Ints
) -> bool:
    """Give another speed to an operation, perhaps with its whole job or with a run of jobs."""
    stages, drawn = genes.speed_counts.shape[1], bits(stream)
    count = genes.speed_counts[row[source], stage]
    if count == 1:
        return False
    speed = other(drawn, 0, count, row[genes.speeds_at + row[source] * stages + stage])
    last = target if part(drawn, 1, 3) == 0 else source
    is_whole_job = part(drawn, 2, 6) == 0
    for place in range(min(source, last), max(source, last) + 1):
        for each in range(stages):
            if is_whole_job or each == stage:
                most = genes.speed_counts[row[place], each] - 1
                row[genes.speeds_at + row[place] * stages + each] = min(speed, most)
    return True
