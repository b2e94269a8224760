"""The arithmetic optimisation algorithm of Abualigah et al. (2021)."""

from dataclasses import dataclass

import numpy as np

from hfsbench import Floats, Search, parameter
from hfsbench_algorithms.swarms import Leader, clip_keys, initial_population

EPSILON = float(np.finfo(float).eps)


@dataclass
class Arithmetic:
    """Arithmetic optimisation algorithm (Abualigah et al. 2021).

    As published, every candidate is made from the best solution alone, so the population is only
    the number of trials an iteration. On [0, 1] the paper's (UB − LB) μ + LB is μ.
    """

    population: int = parameter(30, low=1, high=100_000, tune=(10, 100), help="trials")
    alpha: float = parameter(5.0, above=0, tune=(1.0, 10.0), help="how fast the step shrinks")
    mu: float = parameter(0.5, above=0, high=100, tune=(0.1, 1.0), help="the scale of a step")
    moa_min: float = parameter(0.2, low=0, high=1, tune=(0.0, 0.5), help="first share of + and −")
    moa_max: float = parameter(0.9, low=0, high=1, tune=(0.5, 1.0), help="last share of + and −")

    def __post_init__(self) -> None:
        if self.moa_min > self.moa_max:
            raise ValueError("moa_min must not exceed moa_max.")

    def solve(self, search: Search) -> None:
        """Perturb the best solution until the budget ends."""
        best = Leader(*initial_population(search, self.population))
        for _ in search.iterations():
            draws = search.rng.random((2, self.population, search.dimension))
            x = clip_keys(self.perturb(best.keys, search.progress, draws))
            best.update(x, search.evaluate_keys(x))

    def perturb(self, best: Floats, progress: float, draws: Floats) -> Floats:
        """Divide or multiply each key where r₁ > MOA, and elsewhere subtract or add."""
        moa = self.moa_min + progress * (self.moa_max - self.moa_min)
        mop = 1 - progress ** (1 / self.alpha)
        r1, heads = draws[0], draws[1] < 0.5  # a key reads r₂ or r₃, never both
        explored = np.where(heads, best / (mop + EPSILON) * self.mu, best * mop * self.mu)
        exploited = np.where(heads, best - mop * self.mu, best + mop * self.mu)
        return np.where(r1 > moa, explored, exploited)
