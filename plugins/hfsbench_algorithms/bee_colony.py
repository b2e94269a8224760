"""The artificial bee colony of Karaboga (2005)."""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from hfsbench import Floats, Ints, Search, parameter
from hfsbench.kernels import inlined, kernel
from hfsbench.operators import Genome, roulette
from hfsbench_algorithms.genetic import AnyMove
from hfsbench_algorithms.swarms import first_keys


@dataclass
class BeeColony:
    """Artificial bee colony (Karaboga 2005).

    Half the colony are employed bees, one for each food source, and half are onlookers. Each phase
    is evaluated as one batch. As in the original, at most one scout flies in an iteration, and
    ``limit`` defaults to sources × dimension (Karaboga and Basturk 2008).

    With a ``move``, it is a discrete variant: a source is a job order with its machines, and a bee
    changes it as the local search of ``ma`` does.
    """

    population: int = parameter(30, low=4, high=100_000, tune=(10, 100), help="the whole colony")
    limit: int | None = parameter(
        None, low=1, tune=(10, 2000), log=True, help="failed trials; null: sources × dimension"
    )
    move: AnyMove | None = parameter(
        None, help="of orders, as in ma; null: a bee changes one key", omit_default=True
    )

    def solve(self, search: Search) -> None:
        """Send out employed bees, onlookers and a scout until the budget ends."""
        food: Any = KeySources(search) if self.move is None else OrderSources(search, self.move)
        sources = food.first(self.population // 2)
        fitness = food.evaluate(sources)
        trials, nectar = np.zeros(len(sources), np.int64), np.empty(len(sources))
        employed, onlookers = np.arange(len(sources)), self.population - len(sources)
        limit = self.limit or len(sources) * search.dimension

        def forage(visited: Ints) -> int:
            tried = food.neighbours(sources, visited)
            return keep_better(sources, fitness, trials, visited, tried, food.evaluate(tried))

        for _ in search.iterations():
            forage(employed)
            rate_sources(fitness, nectar)
            most_trials = forage(roulette(search.rng, nectar, onlookers))
            if most_trials >= limit:
                stalest, scouted = trials.argmax(), food.draw(1)
                sources[stalest], trials[stalest] = scouted[0], 0
                fitness[stalest] = food.evaluate(scouted)[0]


class KeySources:
    """Food sources that are vectors of random keys, as in the original."""

    def __init__(self, search: Search) -> None:
        self.search, self.evaluate = search, search.evaluate_keys
        self.first = partial(first_keys, search)
        self._random, self._scratch = search.rng.random, cache(self._new_scratch)

    def draw(self, count: int) -> Floats:
        """Return sources drawn uniformly."""
        return self.search.rng.random((count, self.search.dimension))

    def neighbours(self, sources: Floats, visited: Ints) -> Floats:
        """Change one key of each visited source."""
        draws, tried = self._scratch(len(visited))
        change_one_key(sources, visited, self._random(out=draws), tried)
        return tried

    def _new_scratch(self, bees: int) -> tuple[Floats, Floats]:
        return np.empty((bees, 3)), np.empty((bees, self.search.dimension))


class OrderSources:
    """Food sources that are job orders, with any machines and speeds that the run chooses."""

    def __init__(self, search: Search, move: AnyMove) -> None:
        self.genome, self.move = Genome(search), move
        self.draw, self.evaluate = self.genome.draw, self.genome.evaluate
        self.first = self.genome.first_population

    def neighbours(self, sources: Ints, visited: Ints) -> Ints:
        """Move jobs in each visited source, or give one operation another machine or speed."""
        return self.genome.neighbours(sources[visited], self.move)


@kernel
def change_one_key(sources: Floats, visited: Ints, draws: Floats, tried: Floats) -> None:
    """Change one coordinate j of each visited source: vᵢⱼ = xᵢⱼ + φ (xᵢⱼ − xₖⱼ), with k ≠ i."""
    count, dimension = sources.shape
    for bee, i in enumerate(visited):
        j = int(draws[bee, 0] * dimension)
        k = (i + 1 + int(draws[bee, 1] * (count - 1))) % count
        phi = 2 * draws[bee, 2] - 1
        _copy(sources[i], tried[bee])
        tried[bee, j] = min(max(sources[i, j] + phi * (sources[i, j] - sources[k, j]), 0.0), 1.0)


@kernel
def keep_better(
    sources: Floats, fitness: Floats, trials: Ints, visited: Ints, tried: Floats, found: Floats
) -> int:
    """Replace a source by a better neighbour, or count a failed trial. Return the highest count."""
    for bee, i in enumerate(visited):
        if found[bee] < fitness[i]:
            _copy(tried[bee], sources[i])
            fitness[i], trials[i] = found[bee], 0
        else:
            trials[i] += 1
    most = 0
    for count in trials:
        most = count if count > most else most
    return most


@kernel
def rate_sources(fitness: Floats, nectar: Floats) -> None:
    """Set what onlookers choose by: 1 ÷ (1 + f), or 1 + |f| for a negative f."""
    for i, f in enumerate(fitness):
        nectar[i] = 1 / (1 + f) if f >= 0 else 1 - f


@inlined
def _copy(source: Floats, target: Floats) -> None:
    """Copy by a loop, which numba compiles and runs faster than a slice assignment."""
    for j in range(len(source)):
        target[j] = source[j]
