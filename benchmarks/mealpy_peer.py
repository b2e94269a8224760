"""The peer: mealpy's optimisers on a plain Python decoder and pricing of ``chfs``.

mealpy pins a NumPy older than ours, so `ask` has uv run this file in an environment of its own.
There it reads a request from standard input and writes the outcomes to standard output.
"""

import json
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hfsbench import Instance

MEALPY = "mealpy==3.0.3"
INSTANCE = "j10c5a2"
# For each of ours: mealpy's class, our default settings in its words, and evaluations an epoch.
NAMESAKES: dict[str, tuple[str, dict[str, float], int]] = {
    "abc": ("ABC.OriginalABC", {"pop_size": 15, "n_limits": 750}, 30),
    "pso": ("PSO.OriginalPSO", {"pop_size": 30, "w": 0.729, "c1": 1.49445, "c2": 1.49445}, 30),
    "ga": ("GA.BaseGA", {"pop_size": 30, "pc": 0.8}, 30),
    "woa": ("WOA.OriginalWOA", {"pop_size": 30}, 30),
    "sca": ("SCA.OriginalSCA", {"pop_size": 30}, 30),
    "aoa": ("AOA.OriginalAOA", {"pop_size": 30}, 30),
    "tlbo": ("TLO.OriginalTLO", {"pop_size": 30}, 60),
}


@dataclass
class PlainShop:
    """A shop without setups, skips or ineligible machines, in whole minutes, as plain lists."""

    stages: list[list[int]]  # the machines of each
    times: list[list[int]]  # [job][machine]
    due: list[int]
    power_kw: list[float]
    interval: list[int]
    service: list[float]

    @classmethod
    def of(cls, instance: "Instance") -> "PlainShop":
        """Copy what ``chfs`` needs."""
        return cls(
            [list(instance.machines_of(stage)) for stage in range(instance.n_stages)],
            instance.times.tolist(),
            instance.due.tolist(),
            instance.power_kw.tolist(),
            instance.maintenance_interval.tolist(),
            instance.maintenance_cost.tolist(),
        )

    def total_cost(self, keys: list[float]) -> float:
        """Decode keys first in, first out, and price the schedule at the default prices."""
        jobs = len(self.times)
        order = sorted(range(jobs), key=keys.__getitem__)
        keys_per_job = len(keys) // jobs - 1
        ready, free, load = [0] * jobs, [0] * len(self.power_kw), [0] * len(self.power_kw)
        column = jobs
        for machines in self.stages:
            count = len(machines)
            for job in sorted(order, key=ready.__getitem__):
                pick = int(keys[column + job * keys_per_job] * count) if count > 1 else 0
                machine = machines[pick if pick < count else -1]
                minutes = self.times[job][machine]
                start = free[machine] if free[machine] > ready[job] else ready[job]
                ready[job] = free[machine] = start + minutes
                load[machine] += minutes
            column += count > 1
        cost = 5.0 * sum(end - due for end, due in zip(ready, self.due, strict=True) if end > due)
        for machine, minutes in enumerate(load):
            cost += minutes / 60 * (12 + 0.65 * self.power_kw[machine])
            cost += -(-minutes // self.interval[machine]) * self.service[machine]
        return cost


@dataclass
class PeerRun:
    """One run of mealpy."""

    fitness: float
    keys: list[float]
    evaluations: int
    cpu_time: float
    wall_time: float


def ask(names: Sequence[str], seeds: int, evaluations: int) -> dict[str, list[PeerRun]]:
    """Run the namesakes of our algorithms, and check each result with our own evaluator."""
    import hfsbench

    instance = hfsbench.load(INSTANCE)
    request = {
        "shop": asdict(PlainShop.of(instance)),
        "names": list(names),
        "seeds": seeds,
        "evaluations": evaluations,
    }
    environment = ["--isolated", "--no-project", "--no-config", "--python", sys.executable]
    # -P keeps this folder off the path, where a benchmark could hide a module of the same name.
    command = ["uv", "run", "-q", *environment, "--with", MEALPY, "python", "-P", __file__]
    reply = subprocess.run(
        command, input=json.dumps(request), stdout=subprocess.PIPE, text=True, check=True
    )
    outcomes = {
        name: [PeerRun(**run) for run in runs] for name, runs in json.loads(reply.stdout).items()
    }
    for name, runs in outcomes.items():
        ours = our_prices(instance, [run.keys for run in runs])
        for run, price in zip(runs, ours, strict=True):
            if abs(run.fitness - price) > 1e-9 * price:
                raise SystemExit(f"The peer's {name} reports {run.fitness}, but we find {price}.")
    return outcomes


def our_prices(instance: "Instance", keys: list[list[float]]) -> list[float]:
    """Return hfsbench's fitness of each row of keys under ``chfs``."""
    import hfsbench

    prices: list[float] = []

    class Pricer:
        def solve(self, search: hfsbench.Search) -> None:
            prices.extend(search.evaluate_keys(keys).tolist())

    hfsbench.solve(instance, cost="chfs", algo=Pricer)
    return prices


def _run(shop: PlainShop, name: str, seed: int, evaluations: int) -> PeerRun:
    mealpy, (path, settings, per_epoch) = import_module("mealpy"), NAMESAKES[name]
    module, cls = path.split(".")
    dimension = len(shop.times) * (1 + sum(len(machines) > 1 for machines in shop.stages))
    calls = 0

    def objective(keys: Any) -> float:
        nonlocal calls
        calls += 1
        return shop.total_cost(keys.tolist())

    bounds = mealpy.FloatVar(lb=[0.0] * dimension, ub=[1.0] * dimension)
    problem = {"obj_func": objective, "bounds": bounds, "minmax": "min", "log_to": None}
    epochs = max(1, round((evaluations - settings["pop_size"]) / per_epoch))
    optimiser = getattr(getattr(mealpy, module), cls)(epoch=epochs, **settings)
    cpu, wall = time.process_time(), time.perf_counter()
    best = optimiser.solve(problem, seed=seed)
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    return PeerRun(float(best.target.fitness), best.solution.tolist(), calls, cpu, wall)


def _serve() -> None:
    request = json.load(sys.stdin)
    shop, seeds = PlainShop(**request["shop"]), range(request["seeds"])
    outcomes = {
        name: [asdict(_run(shop, name, seed, request["evaluations"])) for seed in seeds]
        for name in request["names"]
    }
    json.dump(outcomes, sys.stdout)


if __name__ == "__main__":
    _serve()
