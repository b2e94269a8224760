"""The tables of the fronts' indicators, and of what they are measured against."""

from collections.abc import Sequence
from statistics import fmean

from hfsbench.analysis.document import Cell, Table
from hfsbench.analysis.fronts import Fronts
from hfsbench.analysis.run_set import Comparison
from hfsbench.analysis.tables import FOUR_PLACES, Rows, least_by_instance, standard_deviation
from hfsbench.records.indicators import CORNER, HYPERVOLUME, INDICATORS, ReferenceFront, value_of


def indicator_table(comparison: Comparison) -> Table:
    """Tabulate the mean of every indicator, and the spread of the one that ranks."""
    ranked_by = comparison.indicator or HYPERVOLUME
    rows: Rows = []
    for problem in comparison.solved:
        for entry, runs in problem.runs.items():
            means: list[Cell] = []
            for indicator in INDICATORS.values():
                values = [v for run in runs if (v := value_of(run.record, indicator)) is not None]
                means.append(fmean(values) if values else None)
            scores = problem.scores.get(entry, [])
            rows.append([problem.name, entry, len(scores), *means, standard_deviation(scores)])
    best: set[tuple[int, int]] = set()
    for column, indicator in enumerate(INDICATORS.values(), 3):
        best |= least_by_instance(rows, [column], sign=-1 if indicator.more_is_better else 1)
    header = [*(each.title for each in INDICATORS.values()), f"SD of {ranked_by.title}"]
    return Table(
        "indicators", "Quality indicators", ["instance", "algorithm", "runs", *header], rows,
        "Means over the runs, on normalised objectives and against each instance's reference "
        "front. More is better of hypervolume and set coverage, and less of the others. The best "
        "are bold. A front of one point has no spacing.",
        keys=2, best=best, formats=dict.fromkeys(range(3, 3 + len(header)), FOUR_PLACES),
    )  # fmt: skip


def reference_table(comparison: Comparison) -> Table:
    """Tabulate each reference front's origin and size, and the range of each objective."""
    rows: Rows = []
    for problem in comparison.solved:
        if saved := problem.reference_front:
            front, origin = saved.front, "supplied" if problem.is_front_supplied else "pooled"
            ranges = zip(
                saved.objectives, front.lowest.tolist(), front.highest.tolist(), strict=True
            )
            rows += [[problem.name, *r, origin, len(front.points), front.digest] for r in ranges]
    return Table(
        "reference_fronts", "Reference fronts",
        ["instance", "objective", "lowest", "highest", "origin", "points", "hash"], rows,
        "Each objective is normalised from 0 at its lowest to 1 at its highest. The hypervolume is "
        f"the dominated share of the box from 0 to {CORNER} in each. Two reports' indicators "
        "compare where the hash is the same.",
        keys=2,
    )  # fmt: skip


def volume_table(all_fronts: Sequence[Fronts]) -> Table:
    """Tabulate the hypervolume of runs without ``objectives=``, and of their merged fronts."""
    rows: Rows = []
    for fronts in (each for each in all_fronts if each.by_entry):
        reference = ReferenceFront.pooled([f for own in fronts.by_entry.values() for f in own])
        for entry, own in fronts.by_entry.items():
            merged = fronts.merged[entry]
            *volumes, whole = (reference.measure(f, HYPERVOLUME) or 0.0 for f in (*own, merged))
            spread = fmean(volumes), standard_deviation(volumes)
            rows.append([fronts.problem.name, entry, len(own), *spread, whole, len(merged)])
    return Table(
        "hypervolume", "Hypervolume",
        ["instance", "algorithm", "runs", "mean", "SD", "merged", "merged points"], rows,
        "On each instance both objectives are scaled from 0 to 1 over all the fronts, and the "
        f"volume is the dominated share of the square up to {CORNER}. The largest are bold.",
        keys=2, best=least_by_instance(rows, [3, 5], sign=-1),
        formats=dict.fromkeys([3, 4, 5], FOUR_PLACES),
    )  # fmt: skip
