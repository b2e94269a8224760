"""Runs with chosen results, for tests that need no search."""

import zlib
from pathlib import Path
from uuid import uuid4

from hfsbench.analysis.run_set import make_run_set
from hfsbench.records.files import write_csv, write_json
from hfsbench.records.folder import StoredRun

LIMITS = dict.fromkeys(["evaluations", "iterations", "seconds", "ms_per_operation", "target"])


def run(algorithm, instance, seed, fitness, **changes):
    objectives = changes.pop("objectives", [fitness, fitness])
    record = {
        "format": 1, "id": uuid4().hex, "status": "finished", "message": "",
        "algorithm": algorithm, "instance": instance, "cost": "makespan", "seed": seed,
        "fitness": fitness, "feasible": fitness is not None, "evaluations": 1000, "iterations": 10,
        "cpu_time": 0.5, "terms": {"makespan": objectives[0]} if fitness is not None else {},
        "metrics": dict.fromkeys(["M1", "M2", "M3", "M4"], 1.0), "best_known": None,
        "objectives": objectives, "second_objective": "flow_time", "lowest": objectives,
        "reference": {"scope": "run", "lowest": objectives, "balance": 0.5, "to_minutes": [1, 1]},
        "parameters": {}, "cost_parameters": {}, "budget": LIMITS | {"evaluations": 1000},
        "encoding": "order", "sequencing": "fifo",
        "fingerprint": f"{zlib.crc32(instance.encode()):08x}", "jobs": 10, "stages": 5,
        "time_unit": "minute", "notes": [], "versions": {}, "processor": "any",
        "name": f"{algorithm} {instance} {seed}", "sweep": "made", "started": 1.0, "ended": 2.0,
        "tuning": None,
    }  # fmt: skip
    return StoredRun(Path("nowhere"), record | changes)


def runs_of(results, **changes):
    """Make runs from {algorithm: [[fitness by seed] by instance]}."""
    return [
        run(algorithm, f"i{number}", seed, fitness, **changes)
        for algorithm, instances in results.items()
        for number, values in enumerate(instances, 1)
        for seed, fitness in enumerate(values)
    ]


def saved(folder, made, trace=None, front=None):
    """Write a run's record, trace and front."""
    record, folder = made.record, folder / made.record["id"]
    write_json(folder / "result.json", record)
    if record["fitness"] is not None:
        trace = trace or [(1, 0.001, 2 * record["fitness"]), (100, 0.05, record["fitness"])]
        write_csv(folder / "trace.csv", ["evaluations", "cpu_time", "fitness"], trace)
        header = ["makespan", "second_objective", "fitness", "order", "machines", "starts"]
        points = [[*point, "", "", "", ""] for point in front or [record["objectives"]]]
        write_csv(folder / "front.csv", header, points)
    return StoredRun(folder, record)


class Report:
    """A composed report, with its answer and caveats as text and its tables by name."""

    def __init__(self, runs, add=(), best_known=None, factors=None, **options):
        from hfsbench.analysis.added.applying import add_files
        from hfsbench.analysis.report import ReportOptions, compose  # which loads matplotlib

        run_set = make_run_set(runs)
        add_files(run_set, add, best_known, factors)
        self.document = compose(run_set, ReportOptions(**options))
        self.answer = " ".join(s for each in self.document.answers.values() for s in each)
        self.caveats = "\n".join(self.document.caveats)
        parts = [part for section in self.document.sections for part in section.parts]
        self.tables = {p.name: p for p in (*parts, self.document.runs) if hasattr(p, "rows")}

    def rows(self, name):
        table = self.tables[name]
        return [dict(zip(table.full_header, row, strict=True)) for row in table.rows]


def front_run(folder, algorithm, instance, seed, front, names=("tardiness", "energy"), **changes):
    """Write a run with ``objectives=``. Its fitness is the least of its first objective."""
    first = [float(value) for value in min(map(tuple, front))]
    reference = {"scope": "run", "lowest": first, "balance": 0.5, "to_minutes": [1] * len(names)}
    about = {"seeks_front": True, "objective_names": list(names), "second_objective": names[1]}
    about |= {"objectives": first, "reference": reference, **changes}
    made = saved(folder, run(algorithm, instance, seed, first[0], **about))
    header = [*names, "fitness", "order", "machines", "starts"]
    write_csv(made.folder / "front.csv", header, [[*point, "", "", "", ""] for point in front])
    return made
