"""When a machine works: its breaks, which repeat weekly where it has shifts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfsbench.shop.arrays import Ints, frozen
from hfsbench.shop.limits import MAX_WINDOWS, check_limit

NO_WINDOWS: Ints = frozen(np.zeros((0, 2), np.int64))


def merged(windows: NDArray[Any]) -> NDArray[Any]:
    """Sort rows of ``[from, to]``, join those that overlap or touch, and drop the empty ones."""
    windows = windows[windows[:, 0] < windows[:, 1]]
    if not len(windows):
        return windows
    begins, ends = windows[np.argsort(windows[:, 0])].T
    reach = np.maximum.accumulate(ends)
    has_gap = begins[1:] > reach[:-1]
    return np.column_stack([begins[np.append(True, has_gap)], reach[np.append(has_gap, True)]])


@dataclass(frozen=True, eq=False)
class WorkingTime:
    """Turns the shop's time into the time that one machine has worked, and back. All is in ticks.

    Attributes
    ----------
    breaks
        Rows of ``[from, to]``, in order and apart, up to the end of the first period.
    repeats_from, period
        From then on the breaks of one period repeat for ever. Without shifts, the period is 0.
    """

    breaks: Ints
    repeats_from: int = 0
    period: int = 0

    @cached_property
    def paused(self) -> Ints:
        """The length of the first 0, 1, 2, … breaks."""
        return np.append(0, np.cumsum(self.breaks[:, 1] - self.breaks[:, 0]))

    @cached_property
    def worked_before(self) -> Ints:
        """The time worked when each break begins."""
        return self.breaks[:, 0] - self.paused[:-1]

    @cached_property
    def work_per_period(self) -> int:
        """The time worked in one period."""
        first, last = self._worked(np.array([self.repeats_from, self.repeats_from + self.period]))
        return int(last - first)

    def worked(self, times: ArrayLike) -> Ints:
        """Return the time worked from 0 until each of some moments."""
        times = np.asarray(times)
        if not len(self.breaks):
            return times
        if not self.period:
            return self._worked(times)
        periods = np.maximum(times - self.repeats_from, 0) // self.period
        return self._worked(times - periods * self.period) + periods * self.work_per_period

    def start_at(self, worked: ArrayLike) -> Ints:
        """Return when work goes on after so much of it: at a break, that is when the break ends."""
        worked, skipped = np.asarray(worked), np.zeros((), np.int64)
        if not len(self.breaks):
            return worked
        if self.period:
            periods = np.maximum(worked - self.worked(self.repeats_from), 0) // self.work_per_period
            worked, skipped = worked - periods * self.work_per_period, periods * self.period
        return worked + self.paused[np.searchsorted(self.worked_before, worked, "right")] + skipped

    def end_at(self, worked: ArrayLike) -> Ints:
        """Return when so much work is done: at a break, that is when the break begins."""
        return self.start_at(np.asarray(worked) - 1) + 1

    def breaks_until(self, until: int) -> Ints:
        """Return rows of ``[from, to]`` for all breaks before a moment, cut off there."""
        breaks = self.breaks
        if self.period and until > self.repeats_from + self.period:
            one = merged(np.maximum(breaks, self.repeats_from))
            periods = (until - self.repeats_from) // self.period
            check_limit(periods * len(one), 10 * MAX_WINDOWS, "breaks of one machine")
            later = one + self.period * np.arange(1, periods + 1)[:, None, None]
            breaks = np.vstack([breaks, *later])
        return merged(np.minimum(breaks, until))

    def with_breaks(self, more: Ints) -> "WorkingTime":
        """Add breaks that do not repeat."""
        if not self.period:
            return WorkingTime(merged(np.vstack([self.breaks, more])))
        beyond = max(0, int(more.max(initial=0)) - self.repeats_from)
        repeats_from = self.repeats_from + -(-beyond // self.period) * self.period
        own = self.breaks_until(repeats_from + self.period)
        return WorkingTime(merged(np.vstack([own, more])), repeats_from, self.period)

    def _worked(self, times: Ints) -> Ints:
        begun = np.searchsorted(self.breaks[:, 0], times, "right")
        # Within a break, the second term has taken off more of it than has passed.
        at_last_break = np.append(np.iinfo(np.int64).min, self.worked_before)[begun]
        return np.maximum(at_last_break, times - self.paused[begun])
