"""Finding the earliest time for an operation on a machine with breaks and downtime.

An operation is placed in the time that its machine has *worked*, in which breaks do not exist and
downtime is a window to keep clear of. Each machine keeps a cursor in its windows, so a look-up
takes a step or two however many there are.
"""

from dataclasses import dataclass

import numpy as np

from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.layout import ShopArrays
from hfsbench.kernels.scalar import NEVER, Index, start_of
from hfsbench.kernels.structs import Struct
from hfsbench.shop.arrays import Ints
from hfsbench.shop.instance import Instance
from hfsbench.shop.working_time import WorkingTime

_FROM, _WORKED, _PAUSED = range(3)  # of a break: the time worked before it, and paused after it
_TO = 1  # of downtime
_BREAK, _DOWNTIME = range(2)
_HAS_BREAKS, _HAS_DOWNTIME = 1, 2
_REPEATS_FROM, _WORKED_BY_THEN, _WORK_PER_PERIOD = range(3)


@dataclass(frozen=True, eq=False)
class Windows(Struct):
    """The breaks and the downtime of all machines. Each machine's stand between two sentinels."""

    kinds: Ints  # by machine, as bits
    breaks: Ints
    downtime: Ints  # in the time worked
    cursors: Ints  # [machine, kind]
    weeks: Ints  # [machine, column]
    period: int  # 0 if no machine has shifts


def lay_out_windows(instance: Instance) -> Windows:
    """Arrange the windows of an instance."""
    kinds = np.zeros(instance.n_machines, np.int64)
    cursors = np.zeros((instance.n_machines, 2), np.int64)
    weeks = np.tile([NEVER, NEVER, 0], (instance.n_machines, 1))
    breaks, downtime = [np.zeros((0, 3), np.int64)], [np.zeros((0, 2), np.int64)]
    first_break: dict[WorkingTime, int] = {}
    for machine, own in enumerate(instance.working_time):
        if len(own.breaks):
            if own not in first_break:
                first_break[own] = sum(map(len, breaks))
                rows = np.column_stack([own.breaks[:, 0], own.worked_before, own.paused[1:]])
                breaks.append(np.vstack([[-NEVER, -NEVER, 0], rows, [NEVER, NEVER, 0]]))
            kinds[machine] |= _HAS_BREAKS
            cursors[machine, _BREAK] = first_break[own]
        if own.period:
            weeks[machine] = own.repeats_from, own.worked(own.repeats_from), own.work_per_period
        if len(instance.downtime[machine]):
            kinds[machine] |= _HAS_DOWNTIME
            cursors[machine, _DOWNTIME] = sum(map(len, downtime))
            rows = own.worked(instance.downtime[machine])
            downtime.append(np.vstack([[-NEVER, -NEVER], rows, [NEVER, NEVER]]))
    period = max(own.period for own in instance.working_time)
    return Windows(kinds, np.vstack(breaks), np.vstack(downtime), cursors, weeks, period)


@inlined
def earliest_end(
    shop: ShopArrays,
    windows: Windows,
    machine: Index,
    free: int,
    arrival: int,
    setup: int,
    time: int,
) -> int:
    """Return when an operation would end."""
    if not windows.kinds[machine]:
        return start_of(shop, arrival, free, setup) + time
    begin = _first_opening(shop, windows, machine, free, arrival, setup, time, 0)
    return _start_at(windows, machine, begin + setup + time - 1) + 1


@inlined
def earliest_times(
    shop: ShopArrays,
    windows: Windows,
    machine: Index,
    free: int,
    arrival: int,
    setup: int,
    time: int,
    least_end: int,
) -> tuple[int, int, int]:
    """Return the setup's start, the start and the end of an operation that ends no earlier."""
    if not windows.kinds[machine]:
        start = max(start_of(shop, arrival, free, setup), least_end - time)
        return start - setup, start, start + time
    begin = _first_opening(shop, windows, machine, free, arrival, setup, time, least_end)
    setup_start = _start_at(windows, machine, begin)
    start = _start_at(windows, machine, begin + setup) if setup else setup_start
    return setup_start, start, _start_at(windows, machine, begin + setup + time - 1) + 1


@inlined
def clear_until(windows: Windows, machine: Index, moment: int) -> int:
    """Return a time until which a machine has no break and no downtime from some moment on."""
    room, cursors = NEVER - moment, windows.cursors[machine]
    if windows.kinds[machine] & _HAS_DOWNTIME:
        worked = _worked(windows, machine, moment)
        at = _seek(windows.downtime, _TO, cursors, _DOWNTIME, worked) + 1
        room = max(windows.downtime[at, _FROM] - worked, 0)
    if windows.kinds[machine] & _HAS_BREAKS:
        folded = moment - _periods(windows, machine, moment) * windows.period
        at = _seek(windows.breaks, _FROM, cursors, _BREAK, folded)
        if folded - windows.breaks[at, _PAUSED] < windows.breaks[at, _WORKED]:
            return moment
        week_ends = windows.weeks[machine, _REPEATS_FROM] + windows.period
        room = min(room, min(windows.breaks[at + 1, _FROM], week_ends) - folded)
    return moment + room


@inlined
def resumes_at(windows: Windows, machine: Index, moment: int) -> int:
    """Return the first moment from this one on that is in no break and no downtime."""
    worked = _after_downtime(windows, machine, _worked(windows, machine, moment), 1)
    return _start_at(windows, machine, worked)


@inlined
def last_end_by(windows: Windows, machine: Index, moment: int) -> int:
    """Return a moment, or the beginning of the break or the downtime that it lies in."""
    if not windows.kinds[machine] or not 0 < moment < NEVER // 2:
        return moment
    worked = _worked(windows, machine, moment)
    if windows.kinds[machine] & _HAS_DOWNTIME:
        at = _seek(windows.downtime, _FROM, windows.cursors[machine], _DOWNTIME, worked - 1)
        if worked <= windows.downtime[at, _TO]:
            worked = windows.downtime[at, _FROM]
    return _start_at(windows, machine, worked - 1) + 1


@inlined
def _first_opening(
    shop: ShopArrays,
    windows: Windows,
    machine: Index,
    free: int,
    arrival: int,
    setup: int,
    time: int,
    least_end: int,
) -> int:
    """Return the time that the machine has worked when the setup can begin."""
    begin = _worked(windows, machine, max(free, arrival))
    if shop.anticipatory and setup and arrival > free:
        begin = max(_worked(windows, machine, free), begin - setup)
    if least_end:
        begin = max(begin, _worked(windows, machine, least_end - 1) + 1 - setup - time)
    return _after_downtime(windows, machine, begin, setup + time)


@inlined
def _after_downtime(windows: Windows, machine: Index, begin: int, length: int) -> int:
    """Move some work, counted in the time worked, until it overlaps no downtime."""
    if windows.kinds[machine] & _HAS_DOWNTIME:
        at = _seek(windows.downtime, _TO, windows.cursors[machine], _DOWNTIME, begin) + 1
        while begin + length > windows.downtime[at, _FROM]:
            begin = windows.downtime[at, _TO]
            at += 1
    return begin


@kernel
def _worked(windows: Windows, machine: Index, moment: int) -> int:
    """As `WorkingTime.worked`."""
    if not windows.kinds[machine] & _HAS_BREAKS:
        return moment
    week, periods = windows.weeks[machine], _periods(windows, machine, moment)
    moment -= periods * windows.period
    last = windows.breaks[_seek(windows.breaks, _FROM, windows.cursors[machine], _BREAK, moment)]
    return max(last[_WORKED], moment - last[_PAUSED]) + periods * week[_WORK_PER_PERIOD]


@kernel
def _start_at(windows: Windows, machine: Index, worked: int) -> int:
    """As `WorkingTime.start_at`."""
    if not windows.kinds[machine] & _HAS_BREAKS:
        return worked
    week, periods = windows.weeks[machine], 0
    if worked - week[_WORK_PER_PERIOD] >= week[_WORKED_BY_THEN]:
        periods = _quotient(worked - week[_WORKED_BY_THEN], week[_WORK_PER_PERIOD])
        worked -= periods * week[_WORK_PER_PERIOD]
    last = windows.breaks[_seek(windows.breaks, _WORKED, windows.cursors[machine], _BREAK, worked)]
    return worked + last[_PAUSED] + periods * windows.period


@inlined
def _periods(windows: Windows, machine: Index, moment: int) -> int:
    """Count the whole periods since a machine's breaks began to repeat."""
    since = moment - windows.weeks[machine, _REPEATS_FROM]
    return _quotient(since, windows.period) if since >= windows.period else 0


@inlined
def _quotient(dividend: int, divisor: int) -> Index:
    """Divide without signs, which spares the correction for negative numbers."""
    return np.int64(np.uint64(dividend) // np.uint64(divisor))


@inlined
def _seek(rows: Ints, column: int, cursors: Ints, kind: int, value: int) -> int:
    """Move a cursor to the last row that is not above a value in some column."""
    at = cursors[kind]
    while rows[np.uint64(at), column] > value:
        at -= 1
    while rows[np.uint64(at + 1), column] <= value:
        at += 1
    cursors[kind] = at
    return at
