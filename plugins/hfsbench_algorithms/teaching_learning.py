"""Teaching-learning-based optimisation (Rao, Savsani and Vakharia 2011)."""

from dataclasses import dataclass

import numpy as np

from hfsbench import Floats, Search, parameter
from hfsbench_algorithms.swarms import clip_keys, initial_population, keep_improved


@dataclass
class TeachingLearning:
    """Teaching-learning-based optimisation (Rao et al. 2011).

    Each phase is evaluated as one batch, so an iteration costs two evaluations a learner. The
    teaching factor is drawn for each learner, and r for each key.
    """

    population: int = parameter(30, low=2, high=100_000, tune=(10, 100), help="learners")

    def solve(self, search: Search) -> None:
        """Alternate the teacher's phase and the learners' until the budget ends."""
        rng = search.rng
        x, fitness = initial_population(search, self.population)
        for _ in search.iterations():
            for phase in (teach, learn):
                tried = clip_keys(phase(x, fitness, rng.random(len(x)), rng.random(x.shape)))
                keep_improved(x, fitness, tried, search.evaluate_keys(tried))


def teach(x: Floats, fitness: Floats, draws: Floats, r: Floats) -> Floats:
    """Return x + r (teacher − T_F × mean), where the teacher is the best and T_F is 1 or 2."""
    teacher, mean = x[fitness.argmin()], x.sum(axis=0) / len(x)
    factor = 1.0 + (draws >= 0.5)
    return x + r * (teacher - factor[:, None] * mean)


def learn(x: Floats, fitness: Floats, draws: Floats, r: Floats) -> Floats:
    """Step away from a random other learner that is worse, or else towards it."""
    other = (np.arange(1, len(x) + 1) + (draws * (len(x) - 1)).astype(np.int64)) % len(x)
    away = np.where(fitness < fitness[other], 1.0, -1.0)
    return x + r * away[:, None] * (x - x[other])
