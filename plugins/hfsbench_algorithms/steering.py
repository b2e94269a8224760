"""Judging solutions against the lowest values so far (Mousavi and Zandieh, equations 2 and 3)."""

from dataclasses import dataclass

import numpy as np

from hfsbench import Bools, Floats, Ints, Search, compiled
from hfsbench.operators import Genome


@compiled
def ratio(values: Floats, lowest: float) -> Floats:
    """Return f ÷ lowest, written as 1 + (f − lowest) ÷ |lowest| so that it serves any sign.

    A lowest value of 0 gives f + 1, as in the metrics M1 to M4.
    """
    ratios = np.empty(len(values))
    for i in range(len(values)):
        ratios[i] = 1 + (values[i] - lowest) / (abs(lowest) if lowest else 1.0)
    return ratios


@dataclass
class Population:
    """Chromosomes, and for each a row of the values that it is judged by."""

    chromosomes: Ints
    values: Floats

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Ints | Bools | slice) -> "Population":
        return Population(self.chromosomes[rows], self.values[rows])

    def __setitem__(self, rows: Ints | Bools, others: "Population") -> None:
        self.chromosomes[rows], self.values[rows] = others.chromosomes, others.values

    def __add__(self, others: "Population") -> "Population":
        return Population(
            np.concatenate([self.chromosomes, others.chromosomes]),
            np.concatenate([self.values, others.values]),
        )


class Steering:
    """Evaluates chromosomes and gives them a merit, which is 1 at best and 0 if not evaluated.

    The merit is lowest ÷ fitness. With ``by_objectives``, and a cost model that weighs the makespan
    and the tardiness alone, it is λ f₁* ÷ f₁ + (1 − λ) f₂* ÷ f₂.
    """

    def __init__(self, search: Search, *, by_objectives: bool) -> None:
        self.search, self.genome = search, Genome(search)
        self._balance = _balance(search) if by_objectives else None

    def assess(self, chromosomes: Ints) -> Population:
        """Evaluate chromosomes."""
        fitness = self.genome.evaluate(chromosomes)
        if self._balance is None:
            return Population(chromosomes, fitness[:, None])
        return Population(chromosomes, self.search.objectives.copy())

    def merit(self, population: Population) -> Floats:
        """Return the paper's f_GA as things stand now; its f_SA is the reciprocal."""
        if self._balance is None:
            return 1 / ratio(population.values[:, 0], self.search.best_fitness)
        minutes = self.search.instance.minutes_per_unit  # matters where a lowest value is 0
        makespan, tardiness = (
            ratio(values * minutes, lowest * minutes)
            for values, lowest in zip(population.values.T, self.search.lowest, strict=True)
        )
        return self._balance / makespan + (1 - self._balance) / tardiness

    def best(self, population: Population, count: int = 1) -> Population:
        """Return the members of the greatest merit; among equals, the earlier."""
        rows = (-self.merit(population)).argsort(kind="stable")[:count]
        return Population(population.chromosomes.take(rows, 0), population.values.take(rows, 0))


def _balance(search: Search) -> float | None:
    """Return λ if the fitness and the objectives are those of ``bi_objective``."""
    if search.objective_names != ("makespan", "tardiness"):
        return None
    weights = search.weights
    if weights is None or weights.makespan_cap is not None or weights.second != "tardiness":
        return None
    if not set(weights.reads()) <= {"makespan", "tardiness"}:
        return None
    return weights.makespan / (weights.makespan + weights.tardiness)
