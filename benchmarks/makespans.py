"""Mean gaps to the best known values, at 5 ms × jobs × stages (1 s on ``carlier``).

Needs the public sets (``hfsbench data``). Schedules that beat ``fv_large`` go to ``records.csv``.
"""

import argparse
from statistics import mean
from typing import NamedTuple

import hfsbench
from benchmarks import records
from benchmarks.common import print_table, spread
from hfsbench.instances.load import expand
from hfsbench.instances.sets.best_known import best_known
from hfsbench.search.task import Sequencing

_JOBS = {"fv_small": range(10, 40, 5), "fv_large": range(40, 280, 40)}


class Run(NamedTuple):
    """What to solve."""

    source: str
    algorithm: str
    milliseconds: float
    seed: int
    measure: str
    sequencing: Sequencing


class Found(NamedTuple):
    """The percentage above the best known value; None if the problem has none, or it is 0."""

    gap: float | None
    record: dict[str, str] | None


def instances(name: str) -> list[str]:
    """Return a set, a pattern's matches, or a sample: replicate k mod 10 + 1 of the k-th size."""
    if name == "taillard":
        return [f"ta{number:03}" for number in range(1, 91)]  # up to 100 jobs
    if not name.endswith("_sample"):
        return expand(name)
    group = name.removesuffix("_sample")
    sizes = [(jobs, stages) for jobs in _JOBS[group] for stages in (5, 10, 15, 20)]
    return [f"{group}/instancia_{n}_{m}_{k % 10 + 1}" for k, (n, m) in enumerate(sizes)]


def solve(run: Run) -> Found:
    """Make one run."""
    is_carlier = run.source.startswith("carlier/")
    cost = hfsbench.cost_model("weighted", **{run.measure: 1}, second="flow_time")
    result = hfsbench.solve(
        run.source,
        cost=cost,
        sequencing=run.sequencing,
        algo=run.algorithm,
        seed=run.seed,
        budget={"seconds": 1} if is_carlier else {"ms_per_operation": run.milliseconds},
    )
    known = best_known(result.instance, cost.weights(result.instance), run.sequencing)
    if known is None:
        return Found(None, None)
    return Found(known.gap(result.fitness), records.as_record(result))


def main() -> None:
    """Print a row for each set and algorithm."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sets", nargs="*", default=["fv_small_sample", "fv_large_sample", "carlier"]
    )
    parser.add_argument("--algorithms", nargs="+", default=["anneal", "ig", "abc"])
    parser.add_argument("--ms", type=float, default=5, help="for each operation")
    parser.add_argument("--measure", default="makespan", help="or flow_time, or tardiness")
    parser.add_argument("--sequencing", choices=["fifo", "permutation"], default="fifo")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()

    def row(name: str, algorithm: str) -> list[object]:
        settings = options.ms, options.seed, options.measure, options.sequencing
        runs = [Run(each, algorithm, *settings) for each in instances(name)]
        found = spread(solve, runs[::-1], options.workers)  # the long ones first
        records.keep([each.record for each in found if each.record])
        gaps = [each.gap for each in found if each.gap is not None]
        figures = [f"{figure(gaps):+.2f}%" if gaps else "" for figure in (mean, max)]
        counts = [sum(gap < 0 for gap in gaps), gaps.count(0), sum(gap > 0 for gap in gaps)]
        return [name, algorithm, f"{len(gaps)} of {len(runs)}", *figures, *counts]

    header = ["set", "algorithm", "solved", "mean gap", "worst gap", "below", "equal", "above"]
    print_table(header, (row(name, each) for name in options.sets for each in options.algorithms))


if __name__ == "__main__":
    main()
