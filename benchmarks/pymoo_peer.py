"""``nsga2`` and ``moead`` against pymoo's: hypervolume at equal evaluations, and speed.

pymoo is no dependency of ours, so uv runs this file a second time in an environment of its own.
There it drives a plain Python decoder, and writes out every order that it evaluated. Our evaluator
must give each the same objectives, so these are the runs that pymoo would make on it. Both fronts
are then those of all the orders evaluated.
"""

import argparse
import json
import subprocess
import sys
import time
from dataclasses import asdict, dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from hfsbench import Instance, Result, Search

PYMOO = "pymoo==0.6.2"
ALGORITHMS = ("nsga2", "moead")
OBJECTIVES = ("makespan", "tardiness", "flow_time")
DIVISIONS = {2: 99, 3: 12}  # 100 and 91 weight vectors, as ours has


@dataclass
class PlainShop:
    """A shop without setups, skips or release dates, in whole minutes, as plain lists."""

    stages: list[list[int]]  # the machines of each
    times: list[list[int]]  # [job][machine]
    due: list[int]

    def objectives(self, order: list[int]) -> list[int]:
        """Decode first in, first out, each job on the machine that finishes it first."""
        ready, free = [0] * len(order), [0] * len(self.times[0])
        for machines in self.stages:
            for job in sorted(order, key=ready.__getitem__):
                arrival, own = ready[job], self.times[job]
                end, _, machine = min(
                    (max(free[m], arrival) + own[m], free[m], m) for m in machines
                )
                ready[job] = free[machine] = end
        tardiness = sum(max(end - due, 0) for end, due in zip(ready, self.due, strict=True))
        return [max(ready), tardiness, sum(ready)]


@dataclass
class Replay:
    """Gives our evaluator the orders of one of pymoo's runs."""

    run: dict[str, Any]

    def solve(self, search: "Search") -> None:
        """Evaluate them, and make sure that pymoo saw the same objectives."""
        search.evaluate_orders(self.run["orders"])
        if not np.array_equal(search.objectives, self.run["objectives"]):
            raise SystemExit("The peer's decoder and ours disagree.")


def ask(shop: "Instance", count: int, seeds: int, evaluations: int) -> dict[str, list[Any]]:
    """Return pymoo's runs of each algorithm on the first `count` objectives."""
    stages = [list(shop.machines_of(stage)) for stage in range(shop.n_stages)]
    plain = PlainShop(stages, shop.times.tolist(), shop.due.tolist())
    request = json.dumps([asdict(plain), count, seeds, evaluations])
    environment = ["--isolated", "--no-project", "--no-config", "--python", sys.executable]
    command = ["uv", "run", "-q", *environment, "--with", PYMOO, "python", "-P", __file__, "--peer"]
    reply = subprocess.run(command, input=request, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(reply.stdout.splitlines()[-1])  # pymoo may print before it


def compare(shop: "Instance", count: int, seeds: int, evaluations: int) -> list[list[str]]:
    """Return a row for each algorithm."""
    import moocore
    from scipy.stats import mannwhitneyu

    import hfsbench

    def solve(algo: Any, seed: int) -> "Result":
        return hfsbench.solve(
            shop, cost="makespan", algo=algo, objectives=OBJECTIVES[:count], seed=seed,
            budget={"evaluations": evaluations}, encoding="order",
        )  # fmt: skip

    peer = ask(shop, count, seeds, evaluations)
    ours = {name: [solve(name, seed) for seed in range(seeds)] for name in ALGORITHMS}
    theirs = {name: [solve(Replay(run), 0) for run in peer[name]] for name in ALGORITHMS}
    results = [result for side in (ours, theirs) for runs in side.values() for result in runs]
    points = np.array([point.objectives for result in results for point in result.front])
    lowest, ranges = points.min(axis=0), np.maximum(np.ptp(points, axis=0), 1)

    def hypervolume(result: "Result") -> float:
        scaled = (np.array([point.objectives for point in result.front]) - lowest) / ranges
        return float(moocore.hypervolume(scaled, ref=[1.1] * count) / 1.1**count)

    rows = []
    for name in ALGORITHMS:
        volumes = [list(map(hypervolume, side[name])) for side in (ours, theirs)]
        speed = evaluations / np.median([result.cpu_time for result in ours[name]])
        peer_speed = np.median([run["per_second"] for run in peer[name]])
        means = [f"{np.mean(each):.2f} ± {np.std(each, ddof=1):.2f}" for each in volumes]
        speeds = [f"{speed:,.0f}", f"{peer_speed:,.0f}", f"{speed / peer_speed:.0f}×"]
        rows.append([f"`{name}`", str(count), *means, f"{mannwhitneyu(*volumes)[1]:.1g}", *speeds])
    return rows


def _peer_algorithm(name: str, count: int) -> Any:
    """Take pymoo's operators for permutations, and otherwise its defaults."""
    operators = {
        "sampling": import_module("pymoo.operators.sampling.rnd").PermutationRandomSampling(),
        "crossover": import_module("pymoo.operators.crossover.ox").OrderCrossover(),
        "mutation": import_module("pymoo.operators.mutation.inversion").InversionMutation(),
    }
    if name == "nsga2":
        return import_module("pymoo.algorithms.moo.nsga2").NSGA2(pop_size=100, **operators)
    directions = import_module("pymoo.util.ref_dirs").get_reference_directions
    weights = directions("das-dennis", count, n_partitions=DIVISIONS[count])
    return import_module("pymoo.algorithms.moo.moead").MOEAD(weights, **operators)


def _peer_run(shop: PlainShop, name: str, count: int, seed: int, budget: int) -> dict[str, Any]:
    orders: list[list[int]] = []
    objectives: list[list[int]] = []

    def evaluate(_: Any, rows: Any, out: dict[str, Any], *unused: Any, **named: Any) -> None:
        orders.extend(rows.tolist())
        objectives.extend(shop.objectives(order)[:count] for order in orders[len(objectives) :])
        out["F"] = np.array(objectives[-len(rows) :], float)

    jobs, base = len(shop.times), import_module("pymoo.core.problem").Problem
    problem = type("FlowShop", (base,), {"_evaluate": evaluate})
    arguments = problem(jobs, count, xl=0, xu=jobs - 1, vtype=int), _peer_algorithm(name, count)
    minimize = import_module("pymoo.optimize").minimize
    started = time.process_time()
    minimize(*arguments, ("n_eval", budget), seed=seed)
    per_second = len(orders) / (time.process_time() - started)
    return {"orders": orders[:budget], "objectives": objectives[:budget], "per_second": per_second}


def _serve() -> None:
    fields, count, seeds, evaluations = json.load(sys.stdin)
    shop = PlainShop(**fields)
    runs = {
        name: [_peer_run(shop, name, count, seed, evaluations) for seed in range(seeds)]
        for name in ALGORITHMS
    }
    print(json.dumps(runs))


def main() -> None:
    """Print the comparison."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instance", default="j30c5d1")
    parser.add_argument("--objectives", type=int, nargs="+", choices=DIVISIONS, default=[2, 3])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--evaluations", type=int, default=5000)
    parser.add_argument("--peer", action="store_true", help=argparse.SUPPRESS)
    flags = parser.parse_args()
    if flags.peer:
        _serve()
        return

    import hfsbench
    from benchmarks.common import print_table

    shop = hfsbench.load(flags.instance)
    header = ["Algorithm", "Objectives", "Hypervolume", "pymoo's", "p"]
    rows = (
        row
        for count in flags.objectives
        for row in compare(shop, count, flags.seeds, flags.evaluations)
    )
    print_table([*header, "Evaluations a second", "pymoo's", "Ratio"], rows)


if __name__ == "__main__":
    main()
