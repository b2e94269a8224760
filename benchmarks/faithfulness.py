"""Mean fitness of the algorithms on keys beside mealpy's, at equal evaluations and settings.

Where mealpy departs from a paper, a variant here gives our rules the same departures. If that
closes the gap, the departures explain it. No figure depends on the machine or its load.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import mean, stdev

import numpy as np
from scipy.stats import mannwhitneyu

import hfsbench
from benchmarks import mealpy_peer
from benchmarks.common import print_table
from hfsbench import Floats, Ints, Search
from hfsbench.operators import roulette
from hfsbench_algorithms import bee_colony, whale
from hfsbench_algorithms.particle_swarm import ParticleSwarm
from hfsbench_algorithms.sine_cosine import SineCosine
from hfsbench_algorithms.swarms import clip_keys, initial_population, keep_improved


def redrawn(search: Search, keys: Floats) -> Floats:
    """Draw afresh each key that has left [0, 1]."""
    return np.where((keys < 0) | (keys > 1), search.rng.random(keys.shape), keys)


class AllKeysColony:
    """A bee changes every key; onlookers choose by the distance from the worst source."""

    def solve(self, search: Search) -> None:
        rng = search.rng
        x, fitness = initial_population(search, 15)
        trials = np.zeros(len(x), np.int64)

        def forage(visited: Ints) -> None:
            others = (visited + rng.integers(1, len(x), len(x))) % len(x)
            tried = clip_keys(x[visited] + rng.uniform(-1, 1, x.shape) * (x[visited] - x[others]))
            bee_colony.keep_better(x, fitness, trials, visited, tried, search.evaluate_keys(tried))

        for _ in search.iterations():  # no source reaches the limit in so short a run
            forage(np.arange(len(x)))
            forage(roulette(rng, fitness.max() - fitness, len(x)))


@dataclass
class GreedySwarm(ParticleSwarm):
    """A particle moves only if it gains; no clamp; stray keys are redrawn."""

    max_velocity: float = 1e9

    def solve(self, search: Search) -> None:
        x, fitness = initial_population(search, self.population)
        v = search.rng.uniform(-0.5, 0.5, x.shape)
        for _ in search.iterations():
            v = self.velocity(x, v, x, x[fitness.argmin()], search.rng.random((2, *x.shape)))
            tried = redrawn(search, x + v)
            keep_improved(x, fitness, tried, search.evaluate_keys(tried))


class GreedyWhale:
    """A whale moves only if it gains, and searches about a random point; A and C share a draw."""

    def solve(self, search: Search) -> None:
        x, fitness = initial_population(search, 30)
        for _ in search.iterations():
            # Random points stand behind the pod, and the draw of another whale falls among them.
            pod = np.vstack([x, search.rng.random(x.shape)])
            draws = search.rng.random((len(pod), 5))
            draws[:, 1], draws[:, 4] = draws[:, 0], (1 + draws[:, 4]) / 2
            moved = whale.swim(pod, x[fitness.argmin()], 2 * (1 - search.progress), 1.0, draws)
            tried = clip_keys(moved[: len(x)])
            keep_improved(x, fitness, tried, search.evaluate_keys(tried))


class GreedySineCosine(SineCosine):
    """An agent moves only if it gains; stray keys are redrawn."""

    def solve(self, search: Search) -> None:
        x, fitness = initial_population(search, self.population)
        for _ in search.iterations():
            draws = search.rng.random((3, *x.shape))
            tried = redrawn(search, self.oscillate(x, x[fitness.argmin()], search.progress, draws))
            keep_improved(x, fitness, tried, search.evaluate_keys(tried))


VARIANTS = {
    "abc": AllKeysColony,
    "pso": GreedySwarm,
    "woa": GreedyWhale,
    "sca": GreedySineCosine,
    "aoa": None,
    "tlbo": None,
}


def summary(sample: list[float]) -> str:
    """Return the mean and the standard deviation."""
    return f"{mean(sample):,.0f} ± {stdev(sample):.0f}"


def compare(peer: dict[str, list[mealpy_peer.PeerRun]]) -> Iterator[list[str]]:
    """Give each of ours as many evaluations as each run of the peer took."""
    instance = hfsbench.load(mealpy_peer.INSTANCE)
    for name, runs in peer.items():
        theirs = [run.fitness for run in runs]
        cells = [f"`{name}`", summary(theirs)]
        for algo in (name, VARIANTS[name]):
            if algo is None:
                cells += ["", ""]
                continue
            budgets = [{"evaluations": run.evaluations} for run in runs]
            ours = [
                hfsbench.solve(instance, cost="chfs", algo=algo, seed=seed, budget=budget).fitness
                for seed, budget in enumerate(budgets)
            ]
            cells += [summary(ours), f"{mannwhitneyu(ours, theirs).pvalue:.1g}"]
        yield cells


def main() -> None:
    """Run the peer and ours, and print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--evaluations", type=int, default=4_530)
    options = parser.parse_args()
    print(
        f"`chfs` on {mealpy_peer.INSTANCE}, {options.evaluations:,} evaluations, {options.seeds} "
        "seeds; mean ± SD, and two-sided Mann-Whitney tests against mealpy.\n"
    )
    peer = mealpy_peer.ask(list(VARIANTS), options.seeds, options.evaluations)
    header = ["Algorithm", "mealpy", "Ours", "p", "Ours with mealpy's departures", "p"]
    print_table(header, compare(peer))


if __name__ == "__main__":
    main()
