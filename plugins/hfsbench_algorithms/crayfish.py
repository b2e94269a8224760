"""The crayfish optimisation algorithm of Jia, Rao, Wen and Mirjalili (2023)."""

import math
from dataclasses import dataclass

import numpy as np

from hfsbench import Floats, Search, parameter
from hfsbench_algorithms.steering import ratio
from hfsbench_algorithms.swarms import Leader, clip_keys, initial_population, keep_improved


@dataclass
class Crayfish:
    """Crayfish optimisation algorithm (Jia et al. 2023).

    As in the authors' program, the temperature is drawn once an iteration, X_L is the best of the
    latest trials, and a crayfish moves only to a better place.
    """

    population: int = parameter(30, low=1, high=100_000, tune=(10, 100), help="crayfish")
    intake: float = parameter(0.2, above=0, high=100, tune=(0.05, 8.0), log=True, help="C₁")
    food_factor: float = parameter(3.0, above=0, high=100, tune=(1.5, 6.0), help="C₃")

    def solve(self, search: Search) -> None:
        """Shelter when it is hot, and otherwise forage, until the budget ends."""
        rng = search.rng
        x, fitness = initial_population(search, self.population)
        best = Leader(x, fitness)
        latest = best.keys
        for _ in search.iterations():
            temperature = 20 + 15 * rng.random()
            draws, r = rng.random((len(x), 1)), rng.random((2, *x.shape))
            if temperature > 30:
                tried = shelter(x, (best.keys + latest) / 2, search.progress, draws, r[0])
            else:
                size = self.food_factor * draws * ratio(fitness, best.fitness)[:, None]
                tried = self.forage(x, best.keys, size, temperature, r)
            tried = clip_keys(tried)
            found = search.evaluate_keys(tried)
            keep_improved(x, fitness, tried, found)
            best.update(tried, found)
            latest = tried[found.argmin()]

    def forage(
        self, x: Floats, food: Floats, size: Floats, temperature: float, r: Floats
    ) -> Floats:
        """Eat food of size Q = C₃ × rand × fitness ÷ the food's, shredded if Q > (C₃ + 1) ÷ 2."""
        bell = math.exp(-((temperature - 25) ** 2) / (2 * 3**2)) / (math.sqrt(2 * math.pi) * 3)
        p = self.intake * bell
        tried = (x - food) * p + p * r[0] * x
        big = size[:, 0] > (self.food_factor + 1) / 2
        shreds = np.exp(-1 / size[big]) * food
        claws = np.cos(2 * np.pi * r[0, big]) - np.sin(2 * np.pi * r[1, big])
        tried[big] = x[big] + shreds * p * claws
        return tried


def shelter(x: Floats, shade: Floats, progress: float, draws: Floats, r: Floats) -> Floats:
    """Head for the cave or, at even odds, compete for it with a random rival in each key."""
    resting = x + (2 - progress) * r * (shade - x)
    rivals = np.rint(r * (len(x) - 1)).astype(np.int64)
    competing = x - x[rivals, np.arange(x.shape[1])] + shade
    return np.where(draws < 0.5, resting, competing)
