"""What tuning costs, and what each tuner gains at equal cost.

    python -m benchmarks.tuning speed [--repeats 5]
    python -m benchmarks.tuning quality [--studies 5] [--evaluations 2000]

`speed` times whole commands, each in a new process after an untimed first turn. `quality` counts
evaluations, so its figures do not depend on the machine.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean, median, stdev

from benchmarks.common import print_table
from hfsbench.config.study import make_study
from hfsbench.runs.progress import Progress
from hfsbench.tuning.study import run_study

HEADLINE = ["algo=abc", "instance=j10c5a2", "-m", "seed=range(20)"]
COMMANDS = {
    "headline: 20 runs of 50,000 evaluations": HEADLINE,
    "L9: 45 runs, its choice, tables and plots": ["tune", "tuner=tpso_l9", "tuner.fresh_seeds=0"],
    "L9 with 40 runs on fresh seeds": ["tune", "tuner=tpso_l9"],
}
INSTANCES = "instance=j10c5a2,j10c5b1,j10c5c1"


def speed(repeats: int, folder: Path) -> None:
    """Time the commands in turns, so that a change in the machine's load meets all of them."""
    seconds: dict[str, list[float]] = {name: [] for name in COMMANDS}
    for _ in range(1 + repeats):
        for name, words in COMMANDS.items():
            started = time.perf_counter()
            command = [sys.executable, "-m", "hfsbench", *words]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            seconds[name].append(time.perf_counter() - started)
    medians = {name: median(each[1:]) for name, each in seconds.items()}
    medians["of either, the 45 searches alone (CPU)"] = median(
        sum(json.loads(line)["run"]["cpu_time"] for line in journal.read_text().splitlines()[:45])
        for journal in folder.glob("outputs/*/runs.jsonl")
    )
    headline = next(iter(medians.values()))
    rows = [[name, f"{own:.2f}", f"{own / headline:.2f}"] for name, own in medians.items()]
    print_table(["Command", "Seconds", "Ratio to the headline"], rows)


def quality(algo: str, studies: int, evaluations: int, folder: Path) -> None:
    """Give the samplers as many configurations as Taguchi ran, on the same seeds."""
    gains: dict[str, list[float]] = {}
    runs: dict[str, list[int]] = {}
    significant: dict[str, int] = {}
    for seed in range(studies):
        common = [f"algo={algo}", INSTANCES, f"budget.evaluations={evaluations}", f"seed={seed}"]
        common += ["tuner.replicates=3", "tracking=none"]
        for name in ("taguchi", "optuna", "random"):
            own = [f"tuner={name}", f"hydra.run.dir={folder / f'{name}{seed}'}"]
            if name != "taguchi":
                own += [f"tuner.trials={runs['taguchi'][-1] // 9}", "tuner.prune=false"]
            tuning = run_study(make_study([*common, *own]), Progress()).tunings[0]
            assert tuning.validation and tuning.validation.gain is not None
            gains.setdefault(name, []).append(tuning.validation.gain)
            runs.setdefault(name, []).append(tuning.runs)
            significant[name] = significant.get(name, 0) + (tuning.validation.verdict == "better")
    rows = []
    for name, found in gains.items():
        spread = f"{stdev(found):.2f}" if studies > 1 else "-"
        figures = [f"{fmean(runs[name]):.0f}", f"{fmean(found):+.2f}%", spread]
        rows.append([name, *figures, f"{min(found):+.2f}%", f"{significant[name]} of {studies}"])
    print_table(["Tuner", "Runs", "Mean gain", "SD", "Least", "Significant"], rows)


def main() -> None:
    """Run one of the two benchmarks."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["speed", "quality"])
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--algo", default="pso")
    parser.add_argument("--studies", type=int, default=5)
    parser.add_argument("--evaluations", type=int, default=2000)
    flags = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if flags.what == "speed":
            speed(flags.repeats, Path(folder))
        else:
            quality(flags.algo, flags.studies, flags.evaluations, Path(folder))


if __name__ == "__main__":
    main()
