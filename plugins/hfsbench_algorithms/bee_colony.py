"""The artificial bee colony of Karaboga (2005)."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from hfsbench import Floats, Ints, Search, parameter
from hfsbench.kernels import inlined, kernel
from hfsbench.operators import Genome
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
        employed = self.population // 2
        onlookers = self.population - employed
        food: Any = (
            KeySources(search, employed, onlookers)
            if self.move is None
            else OrderSources(search, onlookers, self.move)
        )
        sources = food.first(employed)
        fitness, trials = food.evaluate(sources), np.zeros(employed, np.int64)
        limit = self.limit or employed * search.dimension

        for _ in search.iterations():
            visited, tried = food.send_employed(sources)
            keep_better(sources, fitness, trials, visited, tried, food.evaluate(tried))
            visited, tried = food.send_onlookers(sources, fitness)
            most = keep_better(sources, fitness, trials, visited, tried, food.evaluate(tried))
            if most >= limit:
                stalest, scouted = trials.argmax(), food.draw(1)
                sources[stalest], trials[stalest] = scouted[0], 0
                fitness[stalest] = food.evaluate(scouted)[0]


class Bees:
    """The bees of one phase, a row each: the source visited, three random numbers, the trial."""

    def __init__(self, draws: Floats, dimension: int) -> None:
        self.draws = draws.reshape(-1, 3)
        self.visited = np.arange(len(self.draws))
        self.tried = np.empty((len(self.draws), dimension))


class KeySources:
    """Food sources that are vectors of random keys, as in the original.

    An iteration's random numbers are drawn at once, since a call costs more than all of them.
    """

    def __init__(self, search: Search, employed: int, onlookers: int) -> None:
        self.search, self.evaluate = search, search.evaluate_keys
        self.first = partial(first_keys, search)
        self._draws = np.empty(3 * employed + 4 * onlookers)
        first, self._spins, second = np.split(self._draws, [3 * employed, -3 * onlookers])
        self._employed = Bees(first, search.dimension)
        self._onlookers = Bees(second, search.dimension)
        self._wheel = np.empty(employed)

    def draw(self, count: int) -> Floats:
        """Return sources drawn uniformly."""
        return self.search.rng.random((count, self.search.dimension))

    def send_employed(self, sources: Floats) -> tuple[Ints, Floats]:
        """Begin an iteration. Return all sources' numbers, and each source with one key changed."""
        self.search.rng.random(out=self._draws)
        bees = self._employed
        change_one_key(sources, bees.visited, bees.draws, bees.tried)
        return bees.visited, bees.tried

    def send_onlookers(self, sources: Floats, fitness: Floats) -> tuple[Ints, Floats]:
        """Do the same for the sources that the onlookers choose."""
        bees = self._onlookers
        choose_sources(fitness, self._spins, self._wheel, bees.visited)
        change_one_key(sources, bees.visited, bees.draws, bees.tried)
        return bees.visited, bees.tried


class OrderSources:
    """Food sources that are job orders, with any machines and speeds that the run chooses."""

    def __init__(self, search: Search, onlookers: int, move: AnyMove) -> None:
        self.rng, self.genome, self.move = search.rng, Genome(search), move
        self.draw, self.evaluate = self.genome.draw, self.genome.evaluate
        self.first = self.genome.first_population
        self._visited = np.empty(onlookers, np.int64)

    def send_employed(self, sources: Ints) -> tuple[Ints, Ints]:
        """Move jobs in each source, or give one operation another machine or speed."""
        visited = np.arange(len(sources))
        return visited, self.genome.neighbours(sources[visited], self.move)

    def send_onlookers(self, sources: Ints, fitness: Floats) -> tuple[Ints, Ints]:
        """Do the same in the sources that the onlookers choose."""
        visited = self._visited
        choose_sources(fitness, self.rng.random(len(visited)), np.empty(len(sources)), visited)
        return visited, self.genome.neighbours(sources[visited], self.move)


@kernel
def choose_sources(fitness: Floats, spins: Floats, wheel: Floats, visited: Ints) -> None:
    """Choose in proportion to the nectar: 1 ÷ (1 + f), or 1 + |f| for a negative f.

    ``wheel`` gets its running total. If no source has any, the chances are equal.
    """
    total = 0.0
    for i, f in enumerate(fitness):
        total += 1 / (1 + f) if f >= 0 else 1 - f
        wheel[i] = total
    for bee, spin in enumerate(spins):
        if total:
            visited[bee] = np.searchsorted(wheel[:-1], spin * total, "right")
        else:
            visited[bee] = int(spin * len(wheel))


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


@inlined
def _copy(source: Floats, target: Floats) -> None:
    """Copy by a loop, which numba compiles and runs faster than a slice assignment."""
    for j in range(len(source)):
        target[j] = source[j]
