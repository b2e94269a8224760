"""The whale optimisation algorithm of Mirjalili and Lewis (2016)."""

import math
from dataclasses import dataclass

import numpy as np

from hfsbench import Floats, Search, compiled, parameter
from hfsbench_algorithms.swarms import Leader, clip_keys, initial_population


@dataclass
class Whale:
    """Whale optimisation algorithm (Mirjalili and Lewis 2016).

    As in the authors' program, A and C are one number for each whale, and a searching whale draws
    another whale for each key. A whale always moves, for better or worse.
    """

    population: int = parameter(30, low=1, high=100_000, tune=(10, 100), help="whales")
    b: float = parameter(1.0, low=0, high=100, tune=(0.2, 2.0), help="the shape of the spiral")

    def solve(self, search: Search) -> None:
        """Hunt until the budget ends."""
        x, fitness = initial_population(search, self.population)
        prey = Leader(x, fitness)
        for _ in search.iterations():
            a = 2 * (1 - search.progress)
            draws = search.rng.random((len(x), 4 + search.dimension))
            x = clip_keys(swim(x, prey.keys, a, self.b, draws))
            prey.update(x, search.evaluate_keys(x))


@compiled
def swim(x: Floats, prey: Floats, a: float, b: float, draws: Floats) -> Floats:
    """Encircle the prey, or random whales if |A| ≥ 1; or, if p ≥ ½, spiral to the prey.

    A row of draws is for A, C, p and l, and then for random whales, which the keys take in turn.
    """
    moved = np.empty(x.shape)
    for i in range(len(x)):
        A, C = 2 * a * draws[i, 0] - a, 2 * draws[i, 1]
        p, turn = draws[i, 2], 2 * draws[i, 3] - 1  # the paper's l
        if p < 0.5:
            others = draws[i, 4:]
            for j in range(len(prey)):
                target = prey[j] if abs(A) < 1 else x[int(others[j % len(others)] * len(x)), j]
                moved[i, j] = target - A * abs(C * target - x[i, j])
        else:
            spiral = math.exp(b * turn) * math.cos(2 * math.pi * turn)
            for j in range(len(prey)):
                moved[i, j] = abs(prey[j] - x[i, j]) * spiral + prey[j]
    return moved
