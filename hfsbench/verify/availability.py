"""The rules for when a machine can work: downtime, breaks and shifts."""

from collections.abc import Iterator

import numpy as np

from hfsbench.verify.operations import Operations


def broken_downtime(ops: Operations) -> Iterator[str]:
    """No operation overlaps downtime, from the start of its setup to its end."""
    windows, begin = np.zeros((len(ops.job), 2), np.int64), ops.begin + ops.tolerance
    for machine, own in ops.by_machine():
        downtime = np.vstack([ops.instance.downtime[machine], [0, 0]])
        windows[own] = downtime[np.searchsorted(downtime[:-1, 1], begin[own], "right")]
    since, until = windows.T
    overlaps = (since < until) & ops.is_before(since, ops.end)
    rule = "runs from {} to {:end}, which overlaps the machine's downtime from {} to {:end}"
    yield from ops.report(overlaps, rule, ops.begin, ops.end, since, until)


def broken_breaks(ops: Operations) -> Iterator[str]:
    """Nothing starts or ends while its machine pauses."""
    shop = ops.instance
    has_setup = ops.setup_start != ops.start
    for event, times, tick, applies in (
        ("begins its setup at {}", ops.setup_start, ops.setup_start, has_setup),
        ("starts at {}", ops.start, ops.start, True),
        ("ends at {:end}", ops.end, ops.end - 1, True),
    ):
        worked = ops.worked(tick)
        is_paused = (ops.worked(tick + 1) == worked) & applies
        if not is_paused.any():
            continue
        since, until = np.zeros((2, len(worked)), np.int64)
        is_listed = np.zeros(len(worked), bool)
        for machine, own in ops.by_machine():
            edges_passed = np.searchsorted(shop.breaks[machine].ravel(), tick[own], "right")
            is_listed[own] = edges_passed % 2 == 1
            since[own] = shop.working_time[machine].end_at(worked[own])
            until[own] = shop.working_time[machine].start_at(worked[own])
        if ops.tolerance:
            is_paused &= ops.is_before(since, times) & ops.is_before(times, until)
        rule = event + ", in the machine's break from {:end} to {}"
        for broken, text in ((is_listed, rule), (~is_listed, f"{rule}, outside its hours")):
            yield from ops.report(is_paused & broken, text, times, since, until)
