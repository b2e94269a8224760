"""The sine cosine algorithm of Mirjalili (2016)."""

from dataclasses import dataclass

import numpy as np

from hfsbench import Floats, Search, parameter
from hfsbench_algorithms.swarms import Leader, clip_keys, initial_population


@dataclass
class SineCosine:
    """Sine cosine algorithm (Mirjalili 2016).

    As published, an agent always moves, for better or worse; only the destination is remembered.
    """

    population: int = parameter(30, low=1, high=100_000, tune=(10, 100), help="agents")
    a: float = parameter(2.0, above=0, high=100, tune=(0.2, 3.0), help="the first amplitude")

    def solve(self, search: Search) -> None:
        """Oscillate about the best solution, less and less, until the budget ends."""
        x, fitness = initial_population(search, self.population)
        destination = Leader(x, fitness)
        for _ in search.iterations():
            draws = search.rng.random((3, *x.shape))
            x = clip_keys(self.oscillate(x, destination.keys, search.progress, draws))
            destination.update(x, search.evaluate_keys(x))

    def oscillate(self, x: Floats, destination: Floats, progress: float, draws: Floats) -> Floats:
        """Return x + r₁ sin(r₂) |r₃ P − x| where r₄ < ½, and the same with cos elsewhere."""
        r1 = self.a * (1 - progress)
        r2, r3, r4 = 2 * np.pi * draws[0], 2 * draws[1], draws[2]
        wave = np.sin(r2 + (r4 >= 0.5) * (np.pi / 2))  # a cosine is a sine a quarter turn on
        return x + r1 * wave * np.abs(r3 * destination - x)
