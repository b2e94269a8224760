"""Checking and pricing a run's stored schedules: its best, its front and its start."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from hfsbench.costs.pricing import Pricing
from hfsbench.errors import InputError
from hfsbench.records.folder import INITIAL, SCHEDULE, StoredRun, read_rows
from hfsbench.records.record import objective_names, schedule_hash
from hfsbench.runs.verification.report import CheckReport, is_above
from hfsbench.schedules.front_rows import rebuild
from hfsbench.schedules.reading import read_any_schedule
from hfsbench.search.variants import Variant
from hfsbench.shop.arrays import Floats
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.verify.checker import Evaluation, evaluate_schedule, mismatch
from hfsbench.verify.rules import broken_rules

FRONT = "front.csv"
_MOST_NAMED = 5  # broken rules of one schedule


@dataclass(frozen=True)
class ScheduleChecks:
    """The checks of one run's schedules.

    Attributes
    ----------
    pricing_for
        Binds the cost model to an instance. Without it, only the rules and the measures that no
        cost model can redefine are checked.
    """

    run: StoredRun
    shop: Instance
    report: CheckReport
    pricing_for: Callable[[Instance], Pricing] | None
    variant: Variant | None = None

    def check_all(self) -> None:
        """Check each file that is there. One that is missing is named with the run's files."""
        checks = {SCHEDULE: self._best, FRONT: self._front}
        if "initial" in self.run.record:
            checks[INITIAL] = self._initial
        for name, check in checks.items():
            if (self.run.folder / name).is_file():
                with self.report.reading(name):
                    check()

    def _best(self) -> None:
        record, report = self.run.record, self.report
        if not (schedule := self._read(SCHEDULE)):
            return
        if not (found := self._priced(schedule)):
            claims = dict(zip(objective_names(record), record["objectives"], strict=True))
            for claimed in (claims, record["terms"]):
                if fault := mismatch(schedule, claimed):
                    report.add(f"{SCHEDULE} is not what result.json describes. {fault}")
            return
        source = f"{SCHEDULE} gives"
        for name in ("fitness", "feasible", "objectives"):
            report.compare(f"'{name}' in result.json", record[name], source, getattr(found, name))
        for name, value in record["terms"].items():
            report.compare(f"'terms.{name}' in result.json", value, source, found.terms.get(name))

    def _front(self) -> None:
        record, report = self.run.record, self.report
        header, *rows = read_rows(self.run.folder / FRONT)
        names = [*objective_names(record), "fitness"]
        points = []
        for number, row in enumerate(rows, 1):
            where = f"Point {number} of {FRONT}"
            with self._naming(where):
                values = [float(cell) for cell in row[: len(names)]]
                cells = dict(zip(header, row, strict=True))
                points.append(values)
                schedule = rebuild(self.shop, cells, record["sequencing"])
                if self._is_valid(where, schedule):
                    self._compare_point(where, schedule, names, values)
        if bool(rows) != record["feasible"]:
            verdict = "feasible" if record["feasible"] else "infeasible"
            report.add(f"{FRONT} has {len(rows)} points, but the run is {verdict}.")
        elif rows and len(points) == len(rows):
            self._compare_front(np.array(points))

    def _compare_point(
        self, where: str, schedule: Schedule, names: list[str], values: list[float]
    ) -> None:
        if found := self._priced(schedule):
            priced = [*found.objectives, found.fitness]
            for name, value, own in zip(names, values, priced, strict=True):
                self.report.compare(f"{where}: its {name}", value, "its schedule gives", own)
        elif fault := mismatch(schedule, dict(zip(names, values, strict=True))):
            self.report.add(f"{where}: {fault}")

    def _compare_front(self, points: Floats) -> None:
        """Hold the front to the record, and to its own definition."""
        record, objectives = self.run.record, points[:, :-1]
        lowest = np.minimum(objectives.min(axis=0), record["objectives"]).tolist()
        self.report.compare("'lowest' in result.json", record["lowest"], f"{FRONT} has", lowest)
        if is_above(record["fitness"], points[:, -1].min()):
            self.report.add(f"A point of {FRONT} is fitter than the run's best schedule.")
        for number, point in enumerate(objectives, 1):
            if (objectives <= point).all(axis=1).sum() > 1:
                self.report.add(f"Point {number} of {FRONT} is dominated, or there twice.")

    def _initial(self) -> None:
        record = self.run.record
        if not (schedule := self._read(INITIAL)):
            return
        found = self._priced(schedule) if record["used_initial"] else None
        if schedule_hash(schedule) != record["initial"]:
            self.report.add(f"{INITIAL} is not the schedule that the run started from.")
        elif found and is_above(record["fitness"], found.fitness):
            self.report.add(f"The run is worse than {INITIAL}, from which it started.")

    def _read(self, name: str) -> Schedule | None:
        reading = read_any_schedule(self.run.folder / name, self.shop)
        for fault in reading.faults[:_MOST_NAMED]:
            self.report.add(f"{name}: {fault}")
        return reading.schedule if self._is_valid(name, reading.schedule) else None

    def _is_valid(self, where: str, schedule: Schedule) -> bool:
        self.report.schedules += 1
        broken = list(broken_rules(schedule, sequencing=self.run.record["sequencing"]))
        if self.variant and not broken:
            broken = self.variant.broken_rules(schedule)
        for rule in broken[:_MOST_NAMED]:
            self.report.add(f"{where} is invalid: {rule}")
        if len(broken) > _MOST_NAMED:
            self.report.add(f"{where} breaks {len(broken) - _MOST_NAMED} more rules.")
        return not broken

    def _priced(self, schedule: Schedule) -> Evaluation | None:
        if not self.pricing_for:
            return None
        # An edited schedule may count finer ticks than the run's instance.
        return evaluate_schedule(schedule, self.pricing_for(schedule.instance))

    @contextmanager
    def _naming(self, where: str) -> Iterator[None]:
        """Go on with the next point if one cannot be rebuilt."""
        with self.report.reading(where):
            try:
                yield
            except InputError as error:
                raise InputError(f"{where} cannot be rebuilt: {error}") from None
