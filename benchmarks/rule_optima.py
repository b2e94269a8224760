"""How often ``anneal`` finds, in a second, the optimum that ``cpsat`` proves under mixed rules."""

import argparse
from typing import Any

import numpy as np

import hfsbench
from benchmarks.common import print_table, spread

COSTS: dict[str, dict[str, float]] = {
    "makespan": {"makespan": 1},
    "tardiness": {"tardiness": 1},
    "flow time and energy": {"flow_time": 1, "energy": 1},
}


def small_shop(seed: int) -> hfsbench.Instance:
    """Draw 5 to 7 jobs on 3 stages of unrelated machines, with each rule in half of the shops."""
    rng = np.random.default_rng(seed)
    jobs, counts = int(rng.integers(5, 8)), rng.integers(1, 3, 3).tolist()
    machines = sum(counts)

    def windows() -> list[Any]:
        starts = rng.integers((3, 22), (18, 40), (machines, 2))
        return list(np.stack([starts, starts + rng.integers(1, 5, starts.shape)], axis=2))

    halves = [["North", "South"] if count == 2 else [None] for count in counts]
    options: list[dict[str, Any]] = [
        {"buffer": rng.integers(0, 2, 3)},
        {"max_wait": rng.integers(0, 4, 3)},
        {"transport": rng.integers(0, 4, (machines, machines))},
        {"downtime": windows()},
        {"breaks": windows()},
        {"factory": [name for stage in halves for name in stage]},
        {
            "calendar": {"start": "2026-03-02 06:00"},
            "hours": {int(rng.integers(machines)): "06:00-22:00"},
        },
        {
            "setups": {m: rng.integers(0, 4, (jobs + 1, jobs)) for m in range(machines)},
            "anticipatory_setups": rng.random() < 0.5,
        },
    ]
    given = {key: value for each in options if rng.random() < 0.5 for key, value in each.items()}
    times, due = rng.integers(1, 13, (jobs, machines)), rng.integers(10, 45, jobs)
    power = rng.integers(1, 10, machines)
    return hfsbench.make_instance(times, counts, time_unit="hour", due=due, power_kw=power, **given)


def compare(seed: int) -> tuple[bool, bool]:
    """Tell whether ``cpsat`` proves an optimum, and whether ``anneal`` then reaches it."""
    shop = small_shop(seed)
    cost = hfsbench.cost_model("weighted", **list(COSTS.values())[seed % len(COSTS)])
    exact = hfsbench.solve(shop, cost=cost, algo="cpsat", seed=1, budget={"seconds": 10})
    if exact.solver_status != "optimal":
        return False, False
    budget = {"seconds": 1, "target": exact.fitness}
    found = hfsbench.solve(shop, cost=cost, algo="anneal", budget=budget)
    return True, found.fitness <= exact.fitness * (1 + 1e-9)


def main() -> None:
    """Print the counts for each cost."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shops", type=int, default=90)
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    results = np.array(spread(compare, range(options.shops), options.workers))
    by_cost = {name: results[at :: len(COSTS)] for at, name in enumerate(COSTS)}
    rows = [[name, len(own), *own.sum(axis=0)] for name, own in by_cost.items()]
    print_table(["Cost", "Shops", "Proven by `cpsat`", "Matched by `anneal`"], rows)


if __name__ == "__main__":
    main()
