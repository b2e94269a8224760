"""The strategy for ``objectives=``: rounds of annealers that restart from the front so far."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from hfsbench import Floats, Ints, Search
from hfsbench_algorithms.anneal.budget_slices import cooled
from hfsbench_algorithms.anneal.draws import new_stream
from hfsbench_algorithms.anneal.front_candidates import Candidates
from hfsbench_algorithms.anneal.front_delays import anneal_delays, delay_share
from hfsbench_algorithms.anneal.front_moves import Annealers, step
from hfsbench_algorithms.anneal.front_weights import Front


class Phase(NamedTuple):
    """A part of the search. Temperatures are in the mean change that a move makes."""

    until: float  # a share of the budget
    rounds: int  # at least
    weights: Callable[[Front], Floats]  # a row for each annealer
    temperatures: tuple[float, float]


PHASES = (
    Phase(0.03, 1, Front.ends_and_middle, (0.01, 0.01)),  # finds the objectives' ranges
    Phase(0.3, 1, Front.middle, (0.15, 0.02)),
    Phase(0.65, 2, Front.ends_and_middle, (0.06, 0.01)),
    Phase(0.85, 3, partial(Front.spread, count=8), (0.03, 0.005)),
    Phase(1.0, 6, partial(Front.spread, count=32), (0.01, 0.002)),
)
ORDER_BATCH, BATCH = 64, 32  # of orders alone, which are quick to decode, and of other candidates
ROUND_LENGTH = 40  # × jobs², the most evaluations of one annealer in a round
CAP_TEMPERATURES = (0.1, 0.01)


def search_front(search: Search) -> None:
    """Spend the budget on the whole front."""
    candidates = Candidates(search)
    share = 1 - delay_share(search)
    _find_feasible(search, candidates)
    for number, phase in enumerate(PHASES):
        length = (share * phase.until - search.progress) / phase.rounds
        while search.running and (now := search.progress) < share * phase.until:
            # At first each job takes the machine that would finish it first.
            with_machines = search.chooses_machines and number > 0
            until = min(now + length, share * phase.until)
            _run_round(search, candidates, phase, with_machines, until)
    if share < 1 and search.running:
        anneal_delays(search)


def _find_feasible(search: Search, candidates: Candidates) -> None:
    """Try the starts. Until one keeps to the cap, anneal the fitness, which prices the excess."""
    starts = candidates.starts()
    start = starts[candidates.evaluate(starts, with_machines=False).argmin()]
    with_machines = False
    while search.running and not search.front:
        annealer = _new_annealers(search, start[None], np.ones((1, 1)), np.zeros(1))
        until = search.progress + 0.1
        _anneal(search, candidates, annealer, with_machines, until, CAP_TEMPERATURES)
        start = annealer.rows[0]
        if search.chooses_machines and search.best_fitness < np.inf:
            start, with_machines = candidates.row_of_schedule(search.best_schedule), True


def _run_round(
    search: Search, candidates: Candidates, phase: Phase, with_machines: bool, until: float
) -> None:
    """Choose weights, and anneal for each from the solution that suits it best."""
    front = Front(search)
    weights = phase.weights(front)
    starts = [front.solutions[front.best_for(each)] for each in weights]
    rows = np.array([candidates.row_of(start, with_machines) for start in starts])
    annealers = _new_annealers(search, rows, weights / front.ranges, front.origin)
    _anneal(search, candidates, annealers, with_machines, until, phase.temperatures)


def _new_annealers(search: Search, rows: Ints, weights: Floats, origin: Floats) -> Annealers:
    count = len(rows)
    return Annealers(
        rows=rows.copy(),
        weights=weights,
        origin=origin,
        cost=np.full(count, np.inf),
        change=np.zeros(count),
        moves=np.zeros(count, np.int64),
        stream=new_stream(search.rng),
    )


def _anneal(
    search: Search,
    candidates: Candidates,
    annealers: Annealers,
    with_machines: bool,
    until: float,
    temperatures: tuple[float, float],
) -> None:
    """Cool until some progress, or for a round's length. One weight alone is for the fitness."""
    count, by_fitness = len(annealers.rows), len(annealers.origin) == 1
    genes = candidates.genes(with_machines)
    size = BATCH if genes.machines_at or genes.speeds_at else ORDER_BATCH
    batch = annealers.rows[np.arange(size) % count]
    begin, first = search.progress, search.evaluations
    most = ROUND_LENGTH * count * search.instance.n_jobs**2
    share = 0.0
    while share < 1 and search.running and not (by_fitness and search.front):
        fitness = candidates.evaluate(batch, with_machines)
        values = fitness[None] if by_fitness else candidates.feasible_objectives()
        step(genes, annealers, batch, values, cooled(temperatures, share))
        by_budget = (search.progress - begin) / max(until - begin, 1e-9)
        share = max(by_budget, (search.evaluations - first) / most)
