"""What a sweep costs around its searches, and how it scales with cores and with runs.

    python -m benchmarks.sweeps [overhead] [cores] [growth] [stopping] [--scale 0.1]

Every figure is of whole commands in new folders, with MLflow on SQLite. Linux only.
"""

import argparse
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from benchmarks.common import print_table
from hfsbench.records.folder import find_runs
from hfsbench.records.store.connection import QUIET_ENVIRONMENT

OURS = [sys.executable, "-m", "hfsbench"]
BARE = [sys.executable, str(Path(__file__).with_name("bare_sweep.py").absolute())]
SHORT = "budget.evaluations=1000"
Row = tuple[str, str, str, str]


@dataclass(frozen=True)
class Cost:
    """Seconds on the wall and of CPU, and the peak megabytes of all processes together."""

    wall: float
    cpu: float
    memory: float


def megabytes(pid: int) -> float:
    """Sum the proportional set sizes of a process and its descendants."""
    with suppress(OSError, IndexError):
        own = Path(f"/proc/{pid}/smaps_rollup").read_text().partition("\nPss:")[2].split()[0]
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return int(own) / 1024 + sum(megabytes(int(child)) for child in children)
    return 0


def measure(program: list[str], runs: int, *words: str, store: Path) -> Cost:
    """Run a sweep into a copy of an existing store."""
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w") as log:
        Path(folder, "outputs").mkdir()
        shutil.copy(store, Path(folder, "outputs"))
        before, began, peak = os.times(), time.perf_counter(), 0.0
        process = subprocess.Popen(
            [*program, "-m", f"seed=range({runs})", *words],
            cwd=folder,
            env=os.environ | QUIET_ENVIRONMENT,
            stdout=subprocess.DEVNULL,
            stderr=log,
        )
        while process.poll() is None:
            peak = max(peak, megabytes(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)
        wall, after = time.perf_counter() - began, os.times()
        if process.returncode or "MLflow is left out" in Path(log.name).read_text():
            raise RuntimeError(Path(log.name).read_text())
    return Cost(wall, sum(after[2:4]) - sum(before[2:4]), peak)


def overhead(scale: float, store: Path, search: float) -> Iterator[Row]:
    """Take the cost of a run as the slope between two sizes, less its search."""
    few, many = 5, 5 + max(2, round(150 * scale))
    costs = []
    for program in (OURS, BARE):
        small, large = (measure(program, runs, SHORT, store=store) for runs in (few, many))
        slopes = large.wall - small.wall, large.cpu - small.cpu
        costs.append([1000 * (slope / (many - few) - search) for slope in slopes])
    for clock, ours, bare in zip(("wall", "CPU"), *costs, strict=True):
        title = f"Cost of a run around its search, {clock}: ours, bare Hydra and MLflow"
        yield title, f"{ours:.0f} ms, {bare:.0f} ms", f"{ours / bare:.3f}", "at most 0.167"


def cores(scale: float, store: Path, search: float) -> Iterator[Row]:
    """Time runs of one CPU second on one worker and on two."""
    runs = 2 * max(1, round(50 * scale))
    one, two = (
        measure(OURS, runs, "budget.seconds=1", f"workers={n}", store=store).wall for n in (1, 2)
    )
    title = f"{runs} runs of a second: one worker, two"
    yield title, f"{one:.1f} s, {two:.1f} s", f"{one / two:.2f}", "at least 1.7"


def growth(scale: float, store: Path, search: float) -> Iterator[Row]:
    """Time a sweep and one of ten times its size."""
    runs = max(1, round(1000 * scale))
    small, large = (measure(OURS, size, SHORT, store=store) for size in (runs, 10 * runs))
    figures = f"{large.wall:.0f} s, {small.wall:.0f} s"
    yield f"{10 * runs:,} runs, {runs:,}", figures, f"{large.wall / small.wall:.2f}", "at most 11"
    yield f"Memory of {10 * runs:,} runs", f"{large.memory:.0f} MB", "", "under 1 GB"


def stopping(scale: float, store: Path, search: float) -> Iterator[Row]:
    """Time the longest of some interruptions, which fall from start-up to the searches."""
    longest, moments = 0.0, [0.5, 1.5, 2.5, 4, 6][: max(2, round(5 * scale))]
    for moment in moments:
        with tempfile.TemporaryDirectory() as folder:
            command = [*OURS, "-m", "seed=0..9", "budget.seconds=60", "workers=2"]
            process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            time.sleep(moment)
            sent = time.perf_counter()
            process.send_signal(signal.SIGTERM)
            process.wait()
            longest = max(longest, time.perf_counter() - sent)
    yield f"Slowest of {len(moments)} stops", f"{longest:.2f} s", "", "at most 2 s"


def main(arguments: Sequence[str] | None = None) -> None:
    """Print the table."""
    parts = {part.__name__: part for part in (overhead, cores, growth, stopping)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    parser.add_argument("--scale", type=float, default=1.0, help="a share of the full sizes")
    flags = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as folder:
        # This warms the kernels' cache, makes the store, and tells the time of a short search.
        warm_up = [*OURS, "-m", "seed=0..4", SHORT, "tracking.experiment=warm-up"]
        subprocess.run(warm_up, cwd=folder, check=True, capture_output=True)
        search = min(run.record["cpu_time"] for run in find_runs(Path(folder)))
        store = Path(folder, "outputs/mlflow.db")
        rows = (
            row for name in flags.parts or parts for row in parts[name](flags.scale, store, search)
        )
        print_table(["Measure", "Figures", "Ratio", "Target"], rows)


if __name__ == "__main__":
    main()
