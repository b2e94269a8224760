"""The bars of a Gantt chart: operations with their names, and what else the machines do."""

from itertools import islice
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from hfsbench.schedules.clock import tardiness
from hfsbench.schedules.gantt.axes import machine_rows
from hfsbench.schedules.gantt.colours import INK, LATE, LIGHT, Groups, group_colours, speed_marks
from hfsbench.schedules.gantt.labels import SIZES, distinct_parts, fit, printable
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.working_time import merged

_BAR, _PAUSE_BAR = 0.8, 0.14  # as shares of a row
_SPEED_BAR = 0.14  # likewise; it lies along the lower edge of an operation
# What a machine does besides processing: the name in the legend, the height and the look.
_KINDS: dict[str, tuple[str, float, dict[str, Any]]] = {
    "breaks": ("break", 1, {"facecolor": "#cdd1d6", "lw": 0}),
    "downtime": ("downtime", 1, {"facecolor": "#777", "edgecolor": "w", "hatch": "xxx", "lw": 0}),
    "setups": ("setup", 0.5, {"facecolor": "w", "edgecolor": "#555", "hatch": "//////", "lw": 0.3}),
    "blocked": ("blocked", 0.5, {"facecolor": "#f90", "edgecolor": "k", "hatch": "...", "lw": 0.3}),
}
_MOST_LABELS = 4_000


class Bars:
    """A schedule as *spans*: arrays with a column of machine, beginning and end for each box.

    Breaks cut an operation into *pieces*, which are the boxes that are drawn of it.

    Attributes
    ----------
    machine
        Of each operation, job by job.
    breaks
        By machine, rows of ``[from, to]`` up to the makespan. Shifts make breaks too.
    speeds
        As `speed_marks` returns them.
    """

    def __init__(self, schedule: Schedule, groups: Groups | None) -> None:
        shop, makespan = schedule.instance, int(schedule.completion.max())
        operations = np.array(list(schedule.operations()), np.int64).reshape(-1, 6)
        job, stage, machine, setup_start, start, end = operations.T
        self.machine, self._job, self._shop = machine, job, shop
        self.breaks = [shop.breaks_of(each, makespan) for each in range(shop.n_machines)]
        self.speeds = speed_marks(shop, machine, schedule.speed[job, stage])
        self._rows = machine_rows(shop)
        self._whole = np.array([machine, start, end])
        self._owner, left, right = cut_at_breaks(machine, start, end, self.breaks)
        self._pieces = np.array([machine[self._owner], left, right])
        self._has_pauses = np.bincount(self._owner, minlength=len(job)) > 1

        setup, left, right = cut_at_breaks(machine, setup_start, start, self.breaks)
        leave = schedule.leave[job, stage]
        others = {
            "breaks": _spans_of(self.breaks),
            "downtime": _spans_of([merged(np.minimum(own, makespan)) for own in shop.downtime]),
            "setups": np.array([machine[setup], left, right]),
            "blocked": np.array([machine, end, leave])[:, end < leave],
        }
        self._others = {kind: spans for kind, spans in others.items() if spans.size}

        self._is_late = tardiness(shop, schedule.completion) > 0
        self._frames_late = groups is not None  # since the colour then tells the group
        if groups:
            self._colours = group_colours(groups)[0][job]
        else:
            self._colours = np.where(self._is_late, LATE, np.resize(LIGHT, shop.n_jobs))[job]

    def legend_keys(self) -> list[Artist]:
        """Return a key for each kind of mark that the chart has."""
        keys: list[Artist] = [Patch(label=_KINDS[k][0], **_KINDS[k][2]) for k in self._others]
        if self._is_late.any() and self._frames_late:
            keys.append(Patch(label="late job", facecolor="w", edgecolor=LATE, lw=2))
        elif self._is_late.any():
            keys.append(Patch(label="late job", facecolor=LATE))
        strip: dict[str, Any] = {"lw": 3, "solid_capstyle": "butt"}
        outline = [withStroke(linewidth=4, foreground=INK)]
        for label, (colour, _) in self.speeds.items():
            keys.append(Line2D([], [], label=label, color=colour, path_effects=outline, **strip))
        return keys

    def draw(self, axes: Axes, points_per_tick: float, points_per_row: float) -> None:
        """Draw everything into axes whose size is final."""

        def add(gid: str, spans: Ints, height: float, lower: float = 0, **style: Any) -> None:
            middle, (left, right) = self._rows[spans[0]] + lower, spans[1:] / ticks_per_unit
            top, bottom = middle - height / 2, middle + height / 2
            corners: Any = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
            boxes = PolyCollection(corners.transpose(2, 0, 1), gid=gid, **style)
            axes.add_collection(boxes, autolim=False)

        ticks_per_unit, pieces, pauses = self._shop.ticks_per_unit, self._pieces, self._has_pauses
        widths, height = (pieces[2] - pieces[1]) * points_per_tick, points_per_row * _BAR
        for kind, spans in self._others.items():
            add(kind, spans, _KINDS[kind][1], **_KINDS[kind][2])
        if pauses.any():
            colours = self._colours[pauses].tolist()
            add("pauses", self._whole[:, pauses], _PAUSE_BAR, fc=colours, ec=INK, lw=0.3)
        colours = self._colours[self._owner]
        add(
            "operations",
            pieces,
            _BAR,
            facecolors=colours.tolist(),
            edgecolors=np.where(colours == LATE, "white", INK).tolist(),
            linewidths=np.minimum(0.5, np.minimum(widths, height) / 10).tolist(),
        )
        if self._frames_late and self._is_late.any():
            late = pieces[:, self._is_late[self._job[self._owner]]]
            add("late", late, _BAR, fc="none", ec=LATE, lw=1.8)
        for label, (colour, operations) in self.speeds.items():
            own = pieces[:, np.isin(self._owner, operations)]
            add(label, own, _SPEED_BAR, lower=_BAR / 2, fc=colour, ec=INK, lw=0.3)
        if self.speeds:
            height *= 1 - _SPEED_BAR / _BAR
        self._add_names(axes, widths, height, points_per_tick)

    def _add_names(self, axes: Axes, widths: Floats, height: float, points_per_tick: float) -> None:
        """Name each operation on its widest piece, or else across its breaks."""
        names = [printable(name) for name in self._shop.job_names]
        distinct, rows = distinct_parts(names), self._rows.tolist()
        widest: dict[int, int] = {}
        for piece in np.argsort(-widths, kind="stable").tolist():
            widest.setdefault(int(self._owner[piece]), piece)
        for operation, piece in islice(widest.items(), _MOST_LABELS):
            job, colour, backing = self._job[operation], self._colours[operation], None
            machine, left, right = self._pieces[:, piece].tolist()
            label = fit(names[job], distinct[job], widths[piece], height)
            if self._has_pauses[operation] and (not label or label.size < SIZES[1]):
                _, left, right = self._whole[:, operation].tolist()
                label = fit(names[job], distinct[job], (right - left) * points_per_tick, height)
                backing = {"facecolor": colour, "linewidth": 0, "pad": 1}
            if label:
                axes.text(
                    (left + right) / 2 / self._shop.ticks_per_unit, rows[machine], label.text,
                    size=label.size, rotation=label.angle, color="w" if colour == LATE else INK,
                    ha="center", va="center", in_layout=False, bbox=backing,
                )  # fmt: skip


def _spans_of(windows: list[Ints]) -> Ints:
    """Join each machine's rows of ``[from, to]``."""
    machine = np.repeat(np.arange(len(windows)), [len(each) for each in windows])
    return np.vstack([machine, np.vstack(windows).T])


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
