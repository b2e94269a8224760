"""When machines stand still, and the pieces into which their breaks cut a schedule's work."""

import numpy as np

from hfsbench.shop.arrays import Ints
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.working_time import merged


def breaks_and_downtime(schedule: Schedule) -> tuple[list[Ints], list[Ints]]:
    """Return each machine's rows of ``[from, to]`` up to the makespan. Shifts make breaks too."""
    shop, makespan = schedule.instance, int(schedule.completion.max())
    breaks = [shop.breaks_of(machine, makespan) for machine in range(shop.n_machines)]
    return breaks, [merged(np.minimum(windows, makespan)) for windows in shop.downtime]


def cut_at_breaks(machine: Ints, begin: Ints, end: Ints, breaks: list[Ints]) -> Ints:
    """Return the parts of some spans that lie outside their machines' breaks.

    The rows hold the number of each part's span, its beginning and its end, in the spans' order.
    """
    parts = [np.zeros((3, 0), np.int64)]
    for number, own in enumerate(breaks):
        spans = np.flatnonzero((machine == number) & (begin < end))
        opens, closes = np.append(0, own[:, 1]), np.append(own[:, 0], np.iinfo(np.int64).max)
        first = np.searchsorted(closes, begin[spans], "right")
        counts = np.searchsorted(opens, end[spans], "left") - first
        span = np.repeat(spans, counts)
        period = np.arange(len(span)) + np.repeat(first - (np.cumsum(counts) - counts), counts)
        left, right = np.maximum(begin[span], opens[period]), np.minimum(end[span], closes[period])
        parts.append(np.array([span, left, right]))
    whole = np.hstack(parts)
    return whole[:, np.argsort(whole[0], kind="stable")]
