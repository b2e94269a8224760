"""This checkout beside another one: the speed of searches, and the first run on an empty cache.

The other checkout needs its own ``.venv``. The two take turns, so that a busy spell hits both.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.common import print_table

HEADLINE = ["algo=abc", "instance=j10c5a2", "-m", "seed=range(20)"]
ANNEAL = ["algo=anneal", "instance=j30c5d1", "cost=bi_objective"]

# The algorithm, the instance, the cost model and the evaluations.
SEARCHES = [
    *((name, "j10c5a2", "chfs", 50_000) for name in (
        "abc", "ga", "pso", "woa", "sca", "aoa", "tlbo", "aco", "ma", "coa", "hsa_ga_ls", "nsga2",
    )),
    ("abc", "j150c5b1", "chfs", 5_000),
    ("random", "plain 40 10 3", "makespan", 50_000),
    ("random", "plain 240 20 3", "makespan", 5_000),
    ("random", "j120c10d1", "chfs", 5_000),
    ("random", "mousavi", "bi_objective", 20_000),
    ("ig", "ta001", "makespan", 100_000),
    ("ig", "plain 120 10 3", "makespan", 50_000),
    ("anneal", "plain 40 5 3", "makespan", 1_000_000),
    ("anneal", "plain 30 5 5", "makespan", 1_000_000),
    ("anneal", "j30c5d1", "makespan", 50_000),
    ("anneal", "j30c5d1", "chfs", 30_000),
    ("anneal", "j30c5d1", "bi_objective", 30_000),
    ("anneal", "mousavi", "bi_objective", 30_000),
]  # fmt: skip

# Runs in either checkout: for each line that it reads, it makes a search and prints its figures.
_SERVER = """
import json, sys, hfsbench, numpy as np
for line in sys.stdin:
    algo, name, cost, evaluations = json.loads(line)
    if name.startswith("plain"):
        jobs, stages, machines = map(int, name.split()[1:])
        times = np.random.default_rng(0).integers(1, 100, (jobs, stages))
        name = hfsbench.make_instance(times, [machines] * stages)
    result = hfsbench.solve(name, algo=algo, cost=cost, budget={"evaluations": evaluations})
    print(json.dumps([result.evaluations / result.cpu_time, result.fitness]), flush=True)
"""


def compare_searches(pythons: list[str], repeats: int, only: list[str]) -> None:
    """Print the best rate of each search in both checkouts, and whether they found the same."""
    pipe = subprocess.PIPE
    servers = [
        subprocess.Popen([python, "-P", "-c", _SERVER], stdin=pipe, stdout=pipe, text=True)
        for python in pythons
    ]

    def ask(server: subprocess.Popen[str], search: object) -> list[float]:
        assert server.stdin
        assert server.stdout
        print(json.dumps(search), file=server.stdin, flush=True)
        return json.loads(server.stdout.readline())

    def row(search: tuple[str, str, str, int]) -> list[str]:
        turns = [[ask(server, search) for server in servers] for _ in range(repeats)]
        (theirs, their_fitness), (ours, our_fitness) = map(max, zip(*turns, strict=True))
        same = "yes" if our_fitness == their_fitness else "NO"
        return [*search[:3], f"{theirs:,.0f}", f"{ours:,.0f}", f"{ours / theirs:.2f}×", same]

    header = ["Algorithm", "Instance", "Cost", "Evaluations a second there", "Here", "Ratio"]
    rows = (row(search) for search in SEARCHES if not only or search[0] in only)
    print_table([*header, "Same fitness"], rows)
    for server in servers:
        server.communicate()


def first_runs(python: str) -> list[float]:
    """Time the headline command and then `anneal` on one empty cache, and `anneal` on another."""
    seconds = []
    for commands in ([HEADLINE, ANNEAL], [ANNEAL]):
        with tempfile.TemporaryDirectory() as folder:
            environment = os.environ | {"HFSBENCH_CACHE": f"{folder}/cache"}
            environment.pop("MLFLOW_TRACKING_URI", None)
            for arguments in commands:
                command, start = [python, "-m", "hfsbench", *arguments], time.perf_counter()
                subprocess.run(
                    command, cwd=folder, env=environment, capture_output=True, check=True
                )
                seconds.append(time.perf_counter() - start)
    return seconds


def compare_first_runs(pythons: list[str], repeats: int) -> None:
    """Print the median wall time of whole commands that find nothing compiled for them."""
    turns = [[first_runs(python) for python in pythons] for _ in range(repeats)]
    rows = []
    for index, name in enumerate(["the headline command", "`anneal` after it", "`anneal` alone"]):
        theirs, ours = (median(turn[side][index] for turn in turns) for side in range(2))
        rows.append([name, f"{theirs:.1f} s", f"{ours:.1f} s", f"{ours / theirs:.2f}"])
    print_table(["First run", "There", "Here", "Ratio"], rows)


def main() -> None:
    """Print one of the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["searches", "first-runs"])
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--repeats", type=int, help="by default 7 searches, or one first run")
    parser.add_argument("--algorithms", nargs="*", default=[], help="only the searches of these")
    options = parser.parse_args()

    pythons = [str(options.checkout.absolute() / ".venv/bin/python"), sys.executable]
    if options.table == "searches":
        compare_searches(pythons, options.repeats or 7, options.algorithms)
    else:
        compare_first_runs(pythons, options.repeats or 1)


if __name__ == "__main__":
    main()
