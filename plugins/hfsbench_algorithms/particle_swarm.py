"""Particle swarm optimisation with an inertia weight (Shi and Eberhart 1998)."""

from dataclasses import dataclass

import numpy as np

from hfsbench import Floats, Search, parameter
from hfsbench_algorithms.swarms import clip_keys, initial_population, keep_improved

_NO_CLAMP = 1e300  # with w above 1, a free velocity would overflow


@dataclass
class ParticleSwarm:
    """Global-best particle swarm (Kennedy and Eberhart 1995, Shi and Eberhart 1998).

    The default weights are those of Eberhart and Shi (2000). Particles start at rest, and all move
    before the swarm's best is updated.
    """

    population: int = parameter(30, low=1, high=100_000, tune=(10, 100), help="particles")
    w: float = parameter(0.729, low=0, high=100, tune=(0.2, 1.8), help="inertia")
    c1: float = parameter(1.49445, low=0, high=100, tune=(0.5, 2.5), help="pull to its own best")
    c2: float = parameter(1.49445, low=0, high=100, tune=(0.5, 2.5), help="pull to the swarm's")
    max_velocity: float | None = parameter(
        0.2, above=0, high=1, tune=(0.02, 1.0), log=True, help="the clamp; null: none"
    )

    def solve(self, search: Search) -> None:
        """Fly until the budget ends."""
        x, own_fitness = initial_population(search, self.population)
        v, own_best = np.zeros_like(x), x.copy()
        for _ in search.iterations():
            swarm_best = own_best[own_fitness.argmin()]
            v = self.velocity(x, v, own_best, swarm_best, search.rng.random((2, *x.shape)))
            x = clip_keys(x + v)
            keep_improved(own_best, own_fitness, x, search.evaluate_keys(x))

    def velocity(
        self, x: Floats, v: Floats, own_best: Floats, swarm_best: Floats, r: Floats
    ) -> Floats:
        """Return w v + c₁ r₁ (own best − x) + c₂ r₂ (swarm's best − x), clamped."""
        v = self.w * v + self.c1 * r[0] * (own_best - x) + self.c2 * r[1] * (swarm_best - x)
        limit = self.max_velocity or _NO_CLAMP
        return v.clip(-limit, limit)


@dataclass
class TunedParticleSwarm(ParticleSwarm):
    """Particle swarm with the best row of a Taguchi L9 (J. Adv. Res. Design 132(1), 2025)."""

    w: float = parameter(1.8, low=0, high=100, tune=(0.2, 1.8), help="inertia")
    c1: float = parameter(1.2, low=0, high=100, tune=(0.5, 2.5), help="pull to its own best")
    c2: float = parameter(2.0, low=0, high=100, tune=(0.5, 2.5), help="pull to the swarm's")
