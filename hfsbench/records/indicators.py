"""Quality indicators of a Pareto front, on normalised objectives and against a reference front."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hfsbench.costs.weights import TOLERANCE
from hfsbench.errors import InputError, listing
from hfsbench.records.record import Record
from hfsbench.shop.arrays import Floats

CORNER = 1.1  # the hypervolume's reference point: past the worst, so that a front's ends count
MOST_POINTS = 2_000  # of a reference front, since each is compared with each point of every run
_PLACES = 10  # so that two fronts which differ only by rounding tie


@dataclass(frozen=True)
class Indicator:
    """A number that says how good a front is."""

    name: str
    title: str
    more_is_better: bool = False

    @property
    def sign(self) -> int:
        """What turns a value into one of which less is better, or turns that back."""
        return -1 if self.more_is_better else 1


HYPERVOLUME = Indicator("hypervolume", "hypervolume", more_is_better=True)
INDICATORS = {
    each.name: each
    for each in (
        HYPERVOLUME,
        Indicator("igd_plus", "IGD+"),
        Indicator("epsilon", "additive epsilon"),
        Indicator("igd", "IGD"),
        Indicator("coverage", "set coverage", more_is_better=True),
        Indicator("spacing", "spacing"),
    )
}


def find_indicator(name: object) -> Indicator:
    """Return the indicator that a user names; the hypervolume for None."""
    if name is None:
        return HYPERVOLUME
    if str(name) not in INDICATORS:  # no guess, since the nearest to IGD+ would be igd
        raise InputError(f"Unknown indicator '{name}'. Choose from: {listing(INDICATORS)}.")
    return INDICATORS[str(name)]


def chosen_indicator(records: Iterable[Record]) -> Indicator:
    """Return the indicator that the latest of the runs with ``objectives=`` was made under."""
    seeking = (record for record in records if record.get("seeks_front"))
    latest = max(seeking, key=lambda record: record.get("ended", 0), default={})
    return find_indicator(latest.get("config", {}).get("indicator"))


def value_of(record: Record, indicator: Indicator) -> float | None:
    """Return a run's value of an indicator, if it has one."""
    return record.get("indicators", {}).get(indicator.name)


@dataclass(frozen=True, eq=False)
class ReferenceFront:
    """What the fronts on one problem are measured against.

    Attributes
    ----------
    points
        ``[point, objective]``, in the objectives' own units.
    lowest, highest
        The values of each objective that are normalised to 0 and to 1.
    """

    points: Floats
    lowest: Floats
    highest: Floats

    @classmethod
    def pooled(cls, fronts: Sequence[Floats]) -> "ReferenceFront":
        """Take the non-dominated points of some fronts, and the range of all their points."""
        every = np.vstack(fronts)
        return cls(thinned(non_dominated(every), MOST_POINTS), every.min(axis=0), every.max(axis=0))

    @cached_property
    def digest(self) -> str:
        """A hash. Indicators compare only where it is the same."""
        content = np.vstack([self.points, self.lowest, self.highest]) + 0.0
        return hashlib.sha256(content.astype("<f8").tobytes()).hexdigest()[:12]

    def normalise(self, points: Floats) -> Floats:
        """Scale each objective by its range or, if it is constant, by its size."""
        span, size = self.highest - self.lowest, np.abs(self.lowest)
        span = np.where(span > TOLERANCE * size, span, size)
        return (points - self.lowest) / np.where(span > 0, span, 1)

    def measure(self, front: Floats, indicator: Indicator) -> float | None:
        """Return one indicator of a front. A single point has no spacing."""
        import moocore

        points, reference = self.normalise(front), self.normalise(self.points)
        if indicator is HYPERVOLUME:
            corner = np.full(points.shape[1], CORNER)
            value = moocore.hypervolume(points, ref=corner) / corner.prod()
        elif indicator.name == "spacing":
            if len(points) < 2:
                return None
            value = _spacing(points)
        else:
            against_reference = {
                "igd_plus": moocore.igd_plus,
                "epsilon": moocore.epsilon_additive,
                "igd": moocore.igd,
                "coverage": _coverage,
            }
            value = against_reference[indicator.name](points, reference)
        return round(float(value), _PLACES) + 0.0


def non_dominated(points: Floats) -> Floats:
    """Return the points that no other dominates, sorted. Values within rounding count as equal."""
    import moocore

    points = np.array(points, float)
    for column in points.T:
        values, places = np.unique(column, return_inverse=True)
        is_new = np.append(True, np.diff(values) > TOLERANCE * np.abs(values[1:]))
        column[:] = values[is_new][np.cumsum(is_new) - 1][places]
    points = np.unique(points, axis=0)
    return points[moocore.is_nondominated(points)]


def thinned(points: Floats, most: int) -> Floats:
    """Keep so many rows at most, at equal steps from the first to the last."""
    if len(points) <= most:
        return points
    return points[np.linspace(0, len(points) - 1, most).round().astype(int)]


def _coverage(points: Floats, reference: Floats) -> float:
    """The share of the reference that is weakly dominated (Zitzler and Thiele 1999)."""
    covers = np.ones((len(points), len(reference)), bool)
    for own, other in zip(points.T, reference.T, strict=True):
        covers &= own[:, None] <= other + TOLERANCE
    return float(covers.any(axis=0).mean())


def _spacing(points: Floats) -> float:
    """The standard deviation of the Manhattan distances to the nearest point (Schott 1995)."""
    distances = np.zeros((len(points), len(points)))
    for column in points.T:
        distances += np.abs(column[:, None] - column)
    np.fill_diagonal(distances, np.inf)
    return float(distances.min(axis=1).std(ddof=1))
