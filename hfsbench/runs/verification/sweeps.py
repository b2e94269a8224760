"""Finding the runs below a folder, and checking what holds between them."""

import copy
import os
import re
from dataclasses import replace
from pathlib import Path

from hfsbench.errors import InputError
from hfsbench.records.folder import RESULT, SCHEDULE, StoredRun, read_run
from hfsbench.records.pooling import pool_indicators
from hfsbench.records.sweep_folder import PLAN, read_sweep
from hfsbench.runs import tasks
from hfsbench.runs.progress import Progress
from hfsbench.runs.verification.records import check_run
from hfsbench.runs.verification.report import CheckReport
from hfsbench.runs.verification.rerun import rerun

_NAMED_BY_HASH = re.compile(r".*_seed\d+_([0-9a-f]{10})")


class FolderCheck:
    """The runs below a folder, and a report for each folder that was checked."""

    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise InputError(f"{folder} is no folder. Name the folder of a sweep or of a run.")
        self.runs: dict[Path, StoredRun] = {}
        self.reports: dict[Path, CheckReport] = {}
        self._sweeps: list[Path] = []
        for parent, children, files in os.walk(folder):
            children.sort()
            self._open(Path(parent), files, children)
        if not self._sweeps and not self.reports:
            raise InputError(
                f"There are no runs in {folder}: no folder in it holds a {RESULT}. "
                "A tuning study keeps no schedules."
            )

    def check(self, progress: Progress) -> None:
        """Check each run by itself, and then each sweep. No stored code is run."""
        for done, (folder, run) in enumerate(self.runs.items()):
            progress.show("Checking", done, len(self.runs))
            self.reports[folder] = check_run(run)
        for folder in self._sweeps:
            with self._of(folder).reading(PLAN):
                self._check_list(folder)
            with self._of(folder).reading("A front's indicator"):
                self._check_indicators(folder)

    def rerun(self, workers: int, progress: Progress) -> None:
        """After `check`, run the stored code of each run that has a schedule and no mismatch."""
        intact = []
        for folder, run in self.runs.items():
            if self.reports[folder].mismatches:
                self.reports[folder].unrepeated = "its folder is not as the run left it"
            elif run.record["fitness"] is not None:
                intact.append(run)
        progress.show("Repeating", 0, len(intact))
        for done, (run, found) in enumerate(rerun(intact, workers, progress.tick), 1):
            progress.show("Repeating", done, len(intact))
            earlier = self.reports[run.folder]
            self.reports[run.folder] = replace(
                found,
                schedules=earlier.schedules,
                unpriced=earlier.unpriced and found.unpriced,
                unchecked_rule=earlier.unchecked_rule and found.unchecked_rule,
            )

    def _open(self, folder: Path, files: list[str], children: list[str]) -> None:
        is_sweep = False
        with self._of(folder).reading(PLAN):
            is_sweep = bool(read_sweep(folder))
        if is_sweep:
            self._sweeps.append(folder)
        if RESULT in files:
            children[:] = [name for name in children if name not in ("files", "code", ".hydra")]
            with self._of(folder).reading(RESULT):
                self.runs[folder] = read_run(folder)
        elif {SCHEDULE, "trace.csv"} <= set(files):
            self._of(folder).add(f"{RESULT} is missing.")
        elif not self._of(folder).mismatches:
            del self.reports[folder]

    def _of(self, folder: Path) -> CheckReport:
        return self.reports.setdefault(folder, CheckReport())

    def _check_list(self, sweep: Path) -> None:
        content = read_sweep(sweep)
        if content["command"] is None:
            self._of(sweep).add(f"{PLAN} is damaged or missing, so a lost run would go unnoticed.")
        planned = {sweep / name: subject for name, subject in content["runs"].items()}
        for folder, subject in planned.items():
            if folder in self.runs:
                with self._of(folder).reading(RESULT):
                    self._check_place(self.runs[folder], subject)
            elif not self._of(folder).mismatches:
                self._of(folder).add(f"The run is missing, though {PLAN} lists it.")
        for folder, run in self.runs.items():
            home = next((each for each in folder.parents if each in self._sweeps), None)
            if home == sweep and folder not in planned and run.record.get("sweep"):
                self._of(folder).add(f"{PLAN} does not list this run.")

    def _check_place(self, run: StoredRun, subject: dict[str, object]) -> None:
        report = self._of(run.folder)
        for key, value in subject.items():
            report.compare(f"'{key}' in {RESULT}", run.record.get(key), f"{PLAN} has", value)
        named = _NAMED_BY_HASH.fullmatch(run.folder.name)
        # An experiment's stage may take a value from an earlier one, after its folders are named.
        is_of_a_stage = "/" in run.record["sweep"]
        if named and not is_of_a_stage and named[1] != tasks.config_hash(run.record["config"]):
            report.add(f"'config' in {RESULT} is not the one that its folder is named after.")

    def _check_indicators(self, sweep: Path) -> None:
        """They can be computed again where the reference front is still that of the whole sweep."""
        runs = [
            run
            for folder, run in self.runs.items()
            if sweep in folder.parents and not self._of(folder).mismatches
        ]
        fresh = [StoredRun(run.folder, copy.copy(run.record)) for run in runs]
        for run in fresh:
            run.record["reference"] = {**run.record["reference"], "front": None}
        pool_indicators(fresh)
        for run, again in zip(runs, fresh, strict=True):
            digest = run.record["reference"].get("front")
            if digest and digest == again.record["reference"].get("front"):
                for name, value in run.record["indicators"].items():
                    found = again.record["indicators"].get(name)
                    what = f"'indicators.{name}' in {RESULT}"
                    self._of(run.folder).compare(what, value, "the fronts give", found)
