"""Pareto fronts and their hypervolume."""

from statistics import fmean

import moocore
import numpy as np

from hfsbench.analysis.document import Table
from hfsbench.analysis.run_set import ProblemRuns
from hfsbench.analysis.tables import FOUR_PLACES, Rows, least_by_instance, standard_deviation
from hfsbench.costs.weights import TOLERANCE
from hfsbench.errors import InputError
from hfsbench.records.folder import StoredRun
from hfsbench.records.retrieval import TrackedRun
from hfsbench.shop.arrays import Floats

_CORNER = 1.1  # past the worst point, so that a front's two ends add to its volume


class Fronts:
    """The fronts of the runs on one problem, on one scale.

    Attributes
    ----------
    merged
        For each entry, the non-dominated points of all its runs, by rising makespan.
    volumes
        The hypervolume of each of its runs.
    unread
        How many runs have a folder but no readable front.
    """

    def __init__(self, problem: ProblemRuns) -> None:
        self.unread = 0
        read = {e: [f for f in map(self._read, runs) if len(f)] for e, runs in problem.runs.items()}
        fronts = {entry: own for entry, own in read.items() if own}
        self.merged = {entry: _merge(own) for entry, own in fronts.items()}
        self.volumes: dict[str, list[float]] = {}
        if fronts:
            points = np.vstack([front for own in fronts.values() for front in own])
            self._least, span = points.min(axis=0), np.ptp(points, axis=0)
            self._span = np.where(span > TOLERANCE * np.abs(self._least), span, np.inf)
            self.volumes = {entry: list(map(self.volume, own)) for entry, own in fronts.items()}

    def volume(self, front: Floats) -> float:
        """Return the share of the box from the best values to the corner that a front dominates."""
        scaled = (front - self._least) / self._span
        return float(moocore.hypervolume(scaled, ref=[_CORNER, _CORNER])) / _CORNER**2

    def _read(self, run: StoredRun) -> Floats:
        if isinstance(run, TrackedRun):
            return np.empty((0, 2))
        try:
            return np.array(run.front())
        except (InputError, ValueError, IndexError):
            self.unread += 1
            return np.empty((0, 2))


def volume_table(fronts: dict[ProblemRuns, Fronts]) -> Table:
    """Tabulate the hypervolume of the runs' fronts, and of each entry's merged front."""
    rows: Rows = [
        [
            problem.name, entry, len(volumes), fmean(volumes), standard_deviation(volumes),
            own.volume(own.merged[entry]), len(own.merged[entry]),
        ]
        for problem, own in fronts.items()
        for entry, volumes in own.volumes.items()
    ]  # fmt: skip
    return Table(
        "hypervolume", "Hypervolume",
        ["instance", "algorithm", "runs", "mean", "SD", "merged", "merged points"], rows,
        "On each instance both objectives are scaled from 0 to 1 over all the fronts, and the "
        f"volume is the dominated share of the square up to {_CORNER}. The largest are bold.",
        keys=2, best=least_by_instance(rows, [3, 5], sign=-1),
        formats=dict.fromkeys([3, 4, 5], FOUR_PLACES),
    )  # fmt: skip


def _merge(fronts: list[Floats]) -> Floats:
    points = np.unique(np.vstack(fronts), axis=0)
    before = np.append(np.inf, np.minimum.accumulate(points[:-1, 1]))
    return points[points[:, 1] + TOLERANCE * np.abs(points[:, 1]) < before]
