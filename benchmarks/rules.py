"""Speed under each rule, as a ratio to the plain shop in the same run."""

import argparse
import resource
import time
from collections.abc import Iterator
from statistics import median
from typing import Any

import numpy as np

import hfsbench
from benchmarks.common import print_table

CALENDAR = {"start": "2026-03-02", "hours": "00:00-24:00"}
DAY = 1440
SIZES = ((10, 5), (50, 5), (100, 10))  # jobs and stages, with three machines each


def rules(machines: int) -> dict[str, dict[str, Any]]:
    """Return the arguments of `make_instance` for each rule, for a shop that counts minutes."""
    days = DAY * np.arange(365)[:, None]
    return {
        "blocking": {"buffer": 0},
        "buffer": {"buffer": 2},
        "no-wait": {"max_wait": 0},
        "transport": {"transport": 5},
        "downtime": {"downtime": [7 * days + [200 + 9 * m, 260 + 9 * m] for m in range(machines)]},
        "breaks": {"breaks": [days + np.array([240, 270])] * machines},
        "shifts": {"hours": "06:00-22:00", "days": "mon-fri", "calendar": CALENDAR},
        "factories": {"factory": [f"F{m % 3}" for m in range(machines)]},
    }


def shop_with(jobs: int, stages: int, count: int = 3, **given: Any) -> hfsbench.Instance:
    """Draw a shop with data for ``energy``, under which candidates also choose machines."""
    rng = np.random.default_rng(0)
    times, power = rng.integers(1, 100, (jobs, stages)), rng.integers(1, 10, count * stages)
    return hfsbench.make_instance(times, [count] * stages, power_kw=power, **given)


def relative_speeds(shops: dict[str, hfsbench.Instance], cost: str, seconds: float) -> list[str]:
    """Return the speed of ``abc`` on each shop ÷ that on the first: medians of three turns."""
    rates: dict[str, list[float]] = {name: [] for name in shops}
    for seed in range(3):
        for name, shop in shops.items():
            result = hfsbench.solve(shop, cost=cost, seed=seed, budget={"seconds": seconds})
            rates[name].append(result.evaluations / result.cpu_time)
    first, *others = map(median, rates.values())
    return [f"{first:,.0f}", *(f"{rate / first:.2f}" for rate in others)]


def by_rule(seconds: float) -> Iterator[list[str]]:
    """Give a row for each size and cost model."""
    for jobs, stages in SIZES:
        every = {"plain": {}, **rules(3 * stages)}
        shops = {name: shop_with(jobs, stages, **given) for name, given in every.items()}
        for cost in ("makespan", "energy"):
            yield [f"{jobs}×{stages}, `{cost}`", *relative_speeds(shops, cost, seconds)]


def by_length(seconds: float) -> list[str]:
    """Compare a week of breaks between shifts with a year, written out and by ``hours``."""
    nights = DAY * np.arange(365)[:, None] + [960, DAY]
    given: dict[str, dict[str, Any]] = {
        "week": {"breaks": [nights[:7]] * 50},
        "year": {"breaks": [nights] * 50},
        "hours": {"hours": "00:00-16:00", "calendar": CALENDAR | {"holidays": ["2027-03-01"]}},
    }
    shops = {name: shop_with(200, 10, 5, **each) for name, each in given.items()}
    return relative_speeds(shops, "makespan", seconds)


def large_shop(algo: str) -> list[str]:
    """Solve 2,000 jobs on 20 stages, with all the rules at once, for 10 s."""
    given = {key: value for each in rules(120).values() for key, value in each.items()}
    shop = shop_with(2000, 20, 6, **given | {"buffer": 2, "max_wait": 60})
    hfsbench.solve(shop, algo=algo, cost="makespan", budget={"evaluations": 50})  # loads the code
    before = time.perf_counter()
    result = hfsbench.solve(shop, algo=algo, cost="makespan", budget={"seconds": 10})
    wall, usage = time.perf_counter() - before, resource.getrusage(resource.RUSAGE_SELF)
    return [f"`{algo}`", f"{wall:.2f}", f"{usage.ru_maxrss / 1024:.0f}", f"{result.fitness:,.0f}"]


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help="any of rules, year and large; by default all")
    parser.add_argument("--seconds", type=float, default=0.2, help="of each run of abc")
    options = parser.parse_args()
    tables = options.tables or ["rules", "year", "large"]
    if "rules" in tables:
        print_table(["Shop", "Plain, a second", *rules(0)], by_rule(options.seconds))
    if "year" in tables:
        header = ["A week of breaks, a second", "A year of them", "A year by `hours`"]
        print_table(header, [by_length(options.seconds)])
    if "large" in tables:
        header = ["Algorithm", "Seconds, the check included", "Peak MB", "Makespan"]
        print_table(header, map(large_shop, ["abc", "anneal"]))


if __name__ == "__main__":
    main()
