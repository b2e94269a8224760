"""The tables of the fronts' indicators, and of what they are measured against."""

from collections.abc import Sequence
from statistics import fmean

from hfsbench.analysis.averages import standard_deviation
from hfsbench.analysis.document import (
    GREATEST,
    Cell,
    Header,
    ReportColumn,
    ReportTable,
    Rows,
    by_instance,
)
from hfsbench.analysis.fronts import Fronts
from hfsbench.analysis.run_set import Comparison
from hfsbench.analysis.words import decimals
from hfsbench.records.indicators import CORNER, HYPERVOLUME, INDICATORS, ReferenceFront, value_of


def indicator_table(comparison: Comparison) -> ReportTable:
    """Tabulate the mean of every indicator, and the spread of the one that ranks."""
    rows: Rows = []
    for problem in comparison.solved:
        for entry, runs in problem.runs.items():
            means: list[Cell] = []
            for indicator in INDICATORS.values():
                values = [v for run in runs if (v := value_of(run.record, indicator)) is not None]
                means.append(fmean(values) if values else None)
            scores = problem.scores.get(entry, [])
            rows.append([problem.name, entry, len(scores), *means, standard_deviation(scores)])
    header: Header = [
        "instance",
        "algorithm",
        "runs",
        *(ReportColumn(each.title, decimals(4), each.sign) for each in INDICATORS.values()),
        ReportColumn(f"SD of {comparison.criterion}", decimals(4)),
    ]
    note = (
        "Means over the runs, on normalised objectives and against each instance's reference "
        "front. More is better of hypervolume and set coverage, and less of the others. The best "
        "are bold. A front of one point has no spacing."
    )
    return by_instance("indicators", "Quality indicators", header, rows, note)


def reference_table(comparison: Comparison) -> ReportTable:
    """Tabulate each reference front's origin and size, and the range of each objective."""
    rows: Rows = []
    for problem in comparison.solved:
        if saved := problem.reference_front:
            front, origin = saved.front, "supplied" if problem.is_front_supplied else "pooled"
            ends = front.lowest.tolist(), front.highest.tolist()
            for objective in zip(saved.objectives, *ends, strict=True):
                rows.append([problem.name, *objective, origin, len(front.points), front.digest])
    header = ["instance", "objective", "lowest", "highest", "origin", "points", "hash"]
    note = (
        "Each objective is normalised from 0 at its lowest to 1 at its highest. The hypervolume is "
        f"the dominated share of the box from 0 to {CORNER} in each. Two reports' indicators "
        "compare where the hash is the same."
    )
    return ReportTable("reference_fronts", "Reference fronts", header, rows, note, keys=2)


def volume_table(all_fronts: Sequence[Fronts]) -> ReportTable:
    """Tabulate the hypervolume of runs without ``objectives=``, and of their merged fronts."""
    rows: Rows = []
    for fronts in (each for each in all_fronts if each.by_entry):
        reference = ReferenceFront.pooled([fronts.points])
        for entry, own in fronts.by_entry.items():
            merged = fronts.merged[entry]
            *volumes, whole = (reference.measure(f, HYPERVOLUME) or 0.0 for f in (*own, merged))
            spread = fmean(volumes), standard_deviation(volumes)
            rows.append([fronts.problem.name, entry, len(own), *spread, whole, len(merged)])
    header: Header = [
        "instance",
        "algorithm",
        "runs",
        ReportColumn("mean", decimals(4), GREATEST),
        ReportColumn("SD", decimals(4)),
        ReportColumn("merged", decimals(4), GREATEST),
        "merged points",
    ]
    note = (
        "On each instance both objectives are scaled from 0 to 1 over all the fronts, and the "
        f"volume is the dominated share of the square up to {CORNER}. The largest are bold."
    )
    return by_instance("hypervolume", "Hypervolume", header, rows, note)
