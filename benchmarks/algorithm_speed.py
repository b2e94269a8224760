"""Evaluations a CPU second of each algorithm, against its mealpy namesake or against ``abc``."""

import argparse
from statistics import median

import hfsbench
from benchmarks import mealpy_peer
from benchmarks.common import print_table

TIMES_MEALPY = dict.fromkeys(mealpy_peer.NAMESAKES, 25) | {"abc": 100, "ga": 40}
TIMES_ABC = dict.fromkeys(["aco", "ma", "coa", "hsa_ga_ls"], 0.2)


def our_rates(names: list[str], seeds: int) -> dict[str, float]:
    """Return median rates at the default budget. Taking turns spreads any drift evenly."""
    instance = hfsbench.load(mealpy_peer.INSTANCE)
    rates: dict[str, list[float]] = {name: [] for name in names}
    for seed in range(seeds):
        for name in names:
            result = hfsbench.solve(instance, cost="chfs", algo=name, seed=seed)
            rates[name].append(result.evaluations / result.cpu_time)
    return {name: median(each) for name, each in rates.items()}


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--peer-evaluations", type=int, default=6_000, help="in each run")
    options = parser.parse_args()

    peer = mealpy_peer.ask(list(TIMES_MEALPY), options.seeds, options.peer_evaluations)
    ours = our_rates([*TIMES_MEALPY, *TIMES_ABC], options.seeds)
    print(f"`chfs` on {mealpy_peer.INSTANCE}, medians of {options.seeds} seeds.\n")
    rows = []
    for name, target in (TIMES_MEALPY | TIMES_ABC).items():
        rival, rate = "`abc`", ours["abc"]
        if name in peer:
            rival = f"mealpy's `{mealpy_peer.NAMESAKES[name][0].split('.')[1]}`"
            rate = median(run.evaluations / run.cpu_time for run in peer[name])
        ratio = ours[name] / rate
        rates = [f"{ours[name]:,.0f}", rival, f"{rate:,.0f}"]
        met = "yes" if ratio >= target else "NO"
        rows.append([f"`{name}`", *rates, f"{ratio:.3g}×", f"{target}×", met])
    header = ["Algorithm", "Evaluations a second", "Peer", "The peer's", "Ratio", "Target", "Met"]
    print_table(header, rows)


if __name__ == "__main__":
    main()
