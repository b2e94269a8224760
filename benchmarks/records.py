"""Schedules that are shorter than the best known ones, in ``records.csv``.

``sequences`` is base85 of zlib of one byte for each operation: the jobs of each machine in order,
counted from 0, with 255 between two machines.
"""

import base64
import csv
import zlib
from collections import defaultdict
from pathlib import Path

from benchmarks.common import print_table
from hfsbench import Instance, Result, Schedule
from hfsbench.instances.sets.best_known import best_known

PATH = Path(__file__).with_name("records.csv")
_COLUMNS = ["instance", "published", "makespan", "sequences"]
_SEPARATOR = b"\xff"


def read_records() -> dict[str, dict[str, str]]:
    """Return the rows by instance."""
    with PATH.open(newline="") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def unpack(instance: Instance, sequences: str) -> Schedule:
    """Rebuild a schedule."""
    by_machine = zlib.decompress(base64.b85decode(sequences)).split(_SEPARATOR)
    return Schedule.from_sequences(instance, [list(jobs) for jobs in by_machine])


def as_record(result: Result) -> dict[str, str] | None:
    """Return the row for a result that beats the best known makespan in ``fv_large``."""
    known, name = best_known(result.instance), result.instance.name
    if not name.startswith("fv_large/") or known is None or result.fitness >= known.upper:
        return None
    packed = zlib.compress(_SEPARATOR.join(map(bytes, result.schedule.sequences())), 9)
    row = [name, known.upper, int(result.fitness), base64.b85encode(packed).decode()]
    return dict(zip(_COLUMNS, map(str, row), strict=True))


def keep(rows: list[dict[str, str]]) -> None:
    """Add the rows that beat those in the file."""
    kept = read_records()
    for row in rows:
        if int(row["makespan"]) < int(kept.get(row["instance"], {"makespan": 10**9})["makespan"]):
            kept[row["instance"]] = row
    ordered = sorted(kept.values(), key=lambda row: [*map(int, row["instance"].split("_")[2:])])
    with PATH.open("w", newline="") as file:
        writer = csv.DictWriter(file, _COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(ordered)


def main() -> None:
    """Print the table of the docs."""
    by_size = defaultdict(list)
    for name, row in read_records().items():
        jobs, stages, number = name.split("_")[2:]
        by_size[f"{jobs}×{stages}"].append(f"{number}: {row['makespan']} ({row['published']})")
    rows = ([size, ", ".join(own)] for size, own in by_size.items())
    print_table(["Jobs × stages", "Replicate: our makespan (the best known)"], rows)


if __name__ == "__main__":
    main()
