"""Rank algorithms by the hypervolume of their fronts, at equal CPU time."""

import argparse
from collections.abc import Sequence

import moocore
import numpy as np
from scipy.stats import rankdata

import hfsbench
from benchmarks.common import print_table, spread

ALGORITHMS = ("anneal", "nsga2", "moead", "ig", "abc")
SIZES = (20, 50, 100)  # jobs
STAGES, MACHINES = 5, 3
REFERENCE = 1.1  # in each objective, where the pooled front runs from 0 to 1
CASES = (
    ("identical", ("makespan", "tardiness")),
    ("identical", ("makespan", "tardiness", "flow_time")),
    ("unrelated", ("makespan", "energy")),
    ("unrelated", ("makespan", "tardiness", "energy")),
    ("green", ("tardiness", "energy_cost")),
    ("green", ("makespan", "tardiness", "energy_cost")),
)
Run = tuple[str, tuple[str, ...], int, int, str, int, float]


def draw_shop(kind: str, jobs: int, seed: int) -> hfsbench.Instance:
    """Draw a shop with due dates. A ``green`` one has three speeds, idle power and a tariff."""
    rng, machines = np.random.default_rng([seed, jobs]), [MACHINES] * STAGES
    span = 50 * jobs // MACHINES + 50 * STAGES
    due = rng.integers(3 * span // 10, span, jobs)
    if kind == "unrelated":
        times = rng.integers(20, 100, (jobs, sum(machines)))
        power = rng.integers(2, 10, sum(machines))
        return hfsbench.make_instance(times, machines, due=due, power_kw=power)
    times = rng.integers(1, 100, (jobs, STAGES))
    if kind == "identical":
        return hfsbench.make_instance(times, machines, due=due)
    power = np.repeat(rng.integers(2, 10, STAGES), MACHINES)
    speeds = [
        [{"time_factor": factor, "power_kw": kw / factor**2} for factor in (1, 1.5, 0.8)]
        for kw in power
    ]
    tariff = {"period": 720, "prices": [[0, 0.12], [180, 0.3], [420, 0.2]]}
    return hfsbench.make_instance(
        times, machines, due=due, power_kw=power, idle_kw=power / 5, speeds=speeds, tariff=tariff
    )


def front_of(run: Run) -> hfsbench.Floats:
    """Solve, under a cost model that adds the objectives up."""
    kind, objectives, jobs, shop_seed, algo, seed, seconds = run
    result = hfsbench.solve(
        draw_shop(kind, jobs, shop_seed),
        algo=algo,
        cost=hfsbench.cost_model("weighted", **dict.fromkeys(objectives, 1)),
        objectives=objectives,
        seed=seed,
        budget={"seconds": seconds},
    )
    return np.array([solution.objectives for solution in result.front])


def hypervolumes(fronts: Sequence[hfsbench.Floats]) -> hfsbench.Floats:
    """Return each front's share of the hypervolume of all of them together."""
    pooled = moocore.filter_dominated(np.vstack(fronts))
    lowest, ranges = pooled.min(axis=0), np.ptp(pooled, axis=0)
    volumes = [
        moocore.hypervolume((front - lowest) / np.where(ranges, ranges, 1), ref=REFERENCE)
        for front in (pooled, *fronts)
    ]
    return np.array(volumes[1:]) / volumes[0]


def main() -> None:
    """Print the mean hypervolumes of each case, and the mean ranks."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--algorithms", nargs="+", default=ALGORITHMS)
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES, help="numbers of jobs")
    parser.add_argument("--ms-per-job", type=float, default=5, help="the budget of a run")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--shop-seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    algorithms, rows = options.algorithms, []
    ranks: dict[int, list[hfsbench.Floats]] = {2: [], 3: []}
    for kind, objectives in CASES:
        for jobs in options.sizes:
            seconds = jobs * options.ms_per_job / 1000
            runs = [
                (kind, objectives, jobs, options.shop_seed, algo, seed, seconds)
                for algo in algorithms
                for seed in range(options.seeds)
            ]
            volumes = hypervolumes(spread(front_of, runs, options.workers))
            means = volumes.reshape(len(algorithms), -1).mean(axis=1)
            ranks[len(objectives)].append(rankdata(-means))
            rows.append([kind, ", ".join(objectives), jobs, *(f"{mean:.2f}" for mean in means)])
    names = [f"`{algo}`" for algo in algorithms]
    print_table(["Shop", "Objectives", "Jobs", *names], rows)
    print_table(
        ["Mean rank", *names],
        [
            [f"{count} objectives", *(f"{rank:.2f}" for rank in np.mean(each, axis=0))]
            for count, each in ranks.items()
        ],
    )


if __name__ == "__main__":
    main()
