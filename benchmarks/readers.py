"""How the time and memory of reading grow with the file, from 200 jobs to 2,000.

    python -m benchmarks.readers [--jobs 200 2000]

A growth of 1 is in step with the file's cells. The peer only splits the same file into values.
"""

import argparse
import csv
import json
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
import yaml

from benchmarks.common import print_table
from hfsbench.instances.files import read_file
from hfsbench.instances.saving import save
from hfsbench.instances.spreadsheets.template.writer import template_bytes
from hfsbench.shop.build import make_instance

STAGES = 20
FILES = (
    "wide.csv",
    "long.csv",
    "wide.xlsx",
    "template.xlsx",
    "shop.yaml",
    "shop.json",
    "setups.json",
)


def write(path: Path, jobs: int) -> int:
    """Write a shop, and return how many numbers it has."""
    rng = np.random.default_rng(jobs)
    times = rng.integers(10, 1000, (jobs, STAGES)) / 10
    setups = {0: rng.integers(1, 50, (jobs + 1, jobs))} if path.stem == "setups" else {}
    shop = make_instance(times, [1] * STAGES, setups=setups)
    named = list(zip(shop.job_names, times.tolist(), strict=True))
    rows: list[list[Any]] = [["Job", *shop.stage_names], *([job, *own] for job, own in named)]
    if path.stem == "long":
        rows = [["Job", "Stage", "Time"]]
        rows += [
            [job, *each] for job, own in named for each in zip(shop.stage_names, own, strict=True)
        ]
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    elif path.stem == "template":
        path.write_bytes(template_bytes(shop))
    elif path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        save(shop, path)
    if read_file(path).fingerprint != shop.fingerprint:
        raise SystemExit(f"{path.name} was misread")
    return times.size + shop.setup_tables.size


def peer(path: Path) -> object:
    """Parse a file with the usual library."""
    if path.suffix == ".csv":
        return list(csv.reader(path.read_text().splitlines()))
    if path.suffix == ".xlsx":
        return openpyxl.load_workbook(path)
    if path.suffix == ".json":
        return json.loads(path.read_text())
    return yaml.load(path.read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def seconds(action: Callable[[], object], repeats: int) -> float:
    """Return the least CPU time of some runs."""
    spent = []
    for _ in range(repeats):
        start = time.process_time()
        action()
        spent.append(time.process_time() - start)
    return max(min(spent), 1e-6)


def peak_bytes(action: Callable[[], object]) -> int:
    """Return the most memory that Python and NumPy held during a run."""
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, nargs="+", default=[200, 2000])
    parser.add_argument("--repeats", type=int, default=3)
    flags = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name in FILES:
            path, first = Path(folder, name), None
            for jobs in flags.jobs:
                numbers, read = write(path, jobs), partial(read_file, path)
                spent, peak = seconds(read, flags.repeats), peak_bytes(read)
                ratio = spent / seconds(partial(peer, path), flags.repeats)
                first = first or (spent / numbers, peak / numbers)
                size = path.stat().st_size / 1e6
                growths = [f"{spent / numbers / first[0]:.2f}", f"{peak / numbers / first[1]:.2f}"]
                figures = [f"{size:.2f}", f"{spent:.3f}", f"{ratio:.1f}", f"{peak / 1e6:.1f}"]
                rows.append([name, f"{jobs:,}", *figures, *growths])
    titles = ["File, MB", "Seconds", "× peer", "Peak, MB", "Growth of time", "of memory"]
    print_table(["File", "Jobs", *titles], rows)


if __name__ == "__main__":
    main()
