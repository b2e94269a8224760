"""How often ``anneal`` finds, in a second, the optimum that ``cpsat`` proves, on mixed shops."""

import argparse
from functools import partial
from typing import Any

import numpy as np

import hfsbench
from benchmarks.common import print_table, spread

COSTS: dict[str, dict[str, float]] = {
    "makespan": {"makespan": 1},
    "tardiness": {"tardiness": 1},
    "flow time and energy": {"flow_time": 1, "energy": 1},
}


PRICED_COSTS: dict[str, dict[str, float]] = {
    "makespan and energy": {"makespan": 4, "energy": 1},
    "makespan and energy cost": {"makespan": 4, "energy_cost": 1},
    "earliness, tardiness and energy": {"earliness": 3, "tardiness": 5, "energy": 1},
}


def prices(rng: np.random.Generator, due: Any, power: Any) -> dict[str, Any]:
    """Draw a tariff and due windows, and for most shops idle power and some machines' speeds."""
    begins = [0, *np.sort(rng.choice(np.arange(2, 22), 2, replace=False))]
    given: dict[str, Any] = {
        "tariff": {"period": 24, "prices": [[begin, rng.integers(1, 5)] for begin in begins]},
        "due_from": due - rng.integers(0, 5, len(due)),
    }
    if rng.random() < 0.7:
        given |= {"idle_kw": np.ceil(power / 3), "idle_period": rng.choice(["own", "own", "shop"])}
    if rng.random() < 0.7:
        given["speeds"] = {
            machine: [{"time_factor": 1}, {"time_factor": 2, "power_kw": kw // 3}]
            for machine, kw in enumerate(power)
            if rng.random() < 0.6
        }
    return given


def small_shop(seed: int, is_priced: bool) -> hfsbench.Instance:
    """Draw 5 to 7 jobs on 3 stages of unrelated machines, with each rule in half of the shops.

    With prices it has two jobs fewer, so that its optimum can be proven.
    """
    rng = np.random.default_rng(seed)
    jobs, counts = int(rng.integers(5, 8)) - (2 if is_priced else 0), rng.integers(1, 3, 3).tolist()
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
    if is_priced:
        given |= prices(rng, due, power)
    return hfsbench.make_instance(times, counts, time_unit="hour", due=due, power_kw=power, **given)


def compare(seed: int, is_priced: bool) -> tuple[bool, bool]:
    """Tell whether ``cpsat`` proves an optimum, and whether ``anneal`` then reaches it."""
    shop, costs = small_shop(seed, is_priced), PRICED_COSTS if is_priced else COSTS
    cost = hfsbench.cost_model("weighted", **list(costs.values())[seed % len(costs)])
    exact = hfsbench.solve(shop, cost=cost, algo="cpsat", seed=1, budget={"seconds": 5})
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
    parser.add_argument("--prices", action="store_true", help="add the prices to the rules")
    options = parser.parse_args()
    results = np.array(
        spread(partial(compare, is_priced=options.prices), range(options.shops), options.workers)
    )
    costs = PRICED_COSTS if options.prices else COSTS
    by_cost = {name: results[at :: len(costs)] for at, name in enumerate(costs)}
    rows = [[name, len(own), *own.sum(axis=0)] for name, own in by_cost.items()]
    print_table(["Cost", "Shops", "Proven by `cpsat`", "Matched by `anneal`"], rows)


if __name__ == "__main__":
    main()
