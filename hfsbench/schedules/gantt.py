"""A schedule as a Gantt chart, with a row for each machine."""

import re
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache, partial
from itertools import islice, product, takewhile
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

from hfsbench.errors import InputError
from hfsbench.schedules.fonts import fonts_for
from hfsbench.schedules.gantt_axes import label_rows, label_time, machine_rows, printable
from hfsbench.schedules.gantt_colours import LIGHT, Groups, add_group_legend, group_colours
from hfsbench.schedules.gantt_prices import (
    LATE,
    draw_power,
    draw_windows,
    has_windows,
    speed_marks,
    windows_height,
)
from hfsbench.schedules.pauses import breaks_and_downtime, cut_at_breaks
from hfsbench.shop.arrays import Ints
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.ticks import format_ticks

_INK = "#222222"
_BAR, _PAUSE_BAR = 0.8, 0.14  # as shares of a row
_SPEED_BAR = 0.14  # likewise; it lies along the lower edge of an operation
_POWER_HEIGHT = 1.2  # inches
# What a machine does besides processing: the name in the legend, the height and the look.
_KINDS: dict[str, tuple[str, float, dict[str, Any]]] = {
    "breaks": ("break", 1, {"facecolor": "#cdd1d6", "lw": 0}),
    "downtime": ("downtime", 1, {"facecolor": "#777", "edgecolor": "w", "hatch": "xxx", "lw": 0}),
    "setups": ("setup", 0.5, {"facecolor": "w", "edgecolor": "#555", "hatch": "//////", "lw": 0.3}),
    "blocked": ("blocked", 0.5, {"facecolor": "#f90", "edgecolor": "k", "hatch": "...", "lw": 0.3}),
}
_SIZES = (9, 7.5, 6, 5)  # of the names on bars
_MOST_LABELS = 4_000


def draw_gantt(
    schedule: Schedule,
    title: str = "",
    *,
    power: bool = False,
    groups: Groups | None = None,
    now: float | None = None,
    until: float = 0,
) -> Figure:
    """Draw a schedule, with its setups, blocked time, breaks and downtime. Late jobs are dark.

    The figure grows with the schedule. A bar carries its job's name where there is room for it.
    The axis is working time, which is labelled with dates if the instance has a calendar.
    Speeds are marked on the bars. Due windows get a panel below, and so, with ``power``, do the
    power drawn and the tariff.

    Parameters
    ----------
    groups
        Colour the jobs by these. Late ones then have a dark frame.
    now, until
        In the instance's unit: a moment to mark, and one that the axis reaches at least.
    """
    shop = schedule.instance
    operations = np.array(list(schedule.operations()), np.int64).reshape(-1, 6).T
    job, stage, machine, _, start, end = operations
    breaks, downtime = breaks_and_downtime(schedule)
    late = schedule.completion > shop.due
    span = max(_last_moment(schedule) / shop.ticks_per_unit, until) or 1.0
    names = [*shop.job_names, *shop.stage_names, *shop.machine_names, *shop.factory_names]
    marks = speed_marks(shop, machine, schedule.speed[job, stage])
    fonts = fonts_for(
        [title, *names, *marks, *([groups.heading, *groups.of_job] if groups else ())]
    )
    is_dark = np.zeros_like(late) if groups else late
    job_colours = np.where(late, LATE, np.resize(LIGHT, shop.n_jobs))

    busiest = np.bincount(machine, minlength=1).max()
    width = float(np.clip(3 + 0.17 * max(busiest, *map(len, breaks)), 10, 26))
    row_height = min(0.42 if busiest <= 30 else 0.55, 24 / shop.n_machines)
    heights = [row_height * shop.n_machines]
    if has_windows(shop):
        heights.append(windows_height(shop))
    if power:
        heights.append(_POWER_HEIGHT)
    figure = Figure(
        (width, (1.7 if groups else 1.3) + 0.4 * len(heights) + sum(heights)), layout="constrained"
    )
    panels = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    axes = panels[0]
    axes.set(xlim=(0, 1.01 * span), ylim=(shop.n_machines - 0.5, -0.5))
    label_rows(axes, shop, 72 * row_height, fonts)
    if has_windows(shop):
        draw_windows(panels[1], schedule, fonts)
    if power:
        draw_power(panels[-1], schedule)
    label_time(panels[-1], shop, span, most_ticks=int(width) - 3)
    for panel in panels:
        panel.grid(axis="x", color="#cccccc", linewidth=0.5)
        panel.set_axisbelow(True)
    others = _other_times(schedule, operations, breaks, downtime)
    late_look = {"facecolor": "w", "edgecolor": LATE, "lw": 2} if groups else {"facecolor": LATE}
    _add_caption_and_legend(axes, schedule, late_look, list(others), marks, fonts)
    if groups:
        job_colours, legend = group_colours(groups)
        add_group_legend(figure, groups.heading, legend, fonts)
    if now is not None and now <= span:
        axes.axvline(now, color="#0050c8", linewidth=1.5, zorder=5, gid="now")
        axes.annotate(
            "now", (now, 1), (0, 2), xycoords=("data", "axes fraction"), ha="center", size=9,
            textcoords="offset points", color="#0050c8", weight="bold",
        )  # fmt: skip
        axes.set_title(axes.get_title("left"), loc="left", size=9, pad=16)
    lines = textwrap.fill(printable(title, 240), int(10 * width), break_on_hyphens=False)
    figure.suptitle(lines, family=fonts, parse_math=False, wrap=False)

    # Names are fitted to their bars, so the layout must be final before they are placed.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    box = axes.get_position()
    points_per_tick = 72 * width * box.width / (1.01 * span * shop.ticks_per_unit)
    bar_height = 72 * figure.get_figheight() * box.height / shop.n_machines * _BAR

    for kind, spans in others.items():
        _, height, style = _KINDS[kind]
        _add_boxes(axes, shop, spans, height, gid=kind, **style)
    colours = job_colours[job]
    of, left, right = cut_at_breaks(machine, start, end, breaks)
    if (pauses := np.bincount(of, minlength=len(job)) > 1).any():
        _add_boxes(
            axes, shop, np.array([machine, start, end])[:, pauses], _PAUSE_BAR, gid="pauses",
            facecolors=colours[pauses].tolist(), edgecolors=_INK, linewidths=0.3,
        )  # fmt: skip
    widths = (right - left) * points_per_tick
    _add_boxes(
        axes, shop, np.array([machine[of], left, right]), _BAR, gid="operations",
        facecolors=colours[of].tolist(),
        edgecolors=np.where(is_dark[job[of]], "white", _INK).tolist(),
        linewidths=np.minimum(0.5, np.minimum(widths, bar_height) / 10).tolist(),
    )  # fmt: skip
    if groups and late.any():
        _add_boxes(
            axes, shop, np.array([machine[of], left, right])[:, late[job[of]]], _BAR, gid="late",
            facecolor="none", edgecolor=LATE, linewidth=1.8,
        )  # fmt: skip
    for label, (colour, own) in marks.items():
        _add_boxes(
            axes, shop, np.array([machine[of], left, right])[:, np.isin(of, own)], _SPEED_BAR,
            lower=_BAR / 2, gid=label, facecolor=colour, edgecolor=_INK, linewidth=0.3,
        )  # fmt: skip
    if marks:
        bar_height *= 1 - _SPEED_BAR / _BAR

    names, rows = [printable(name) for name in shop.job_names], machine_rows(shop)[machine]
    distinct = _distinct_parts(names)
    widest: dict[int, int] = {}  # of each operation's pieces
    for piece in np.argsort(-widths, kind="stable").tolist():
        widest.setdefault(int(of[piece]), piece)
    for at, piece in islice(widest.items(), _MOST_LABELS):
        fit = partial(_fit, names[job[at]], distinct[job[at]], tuple(fonts), height=bar_height)
        middle, backing = (left[piece] + right[piece]) / 2, None
        fitted = fit(widths[piece])
        if pauses[at] and (not fitted or fitted[1] < _SIZES[1]):  # the name may span breaks
            fitted, middle = fit((end[at] - start[at]) * points_per_tick), (start[at] + end[at]) / 2
            backing = {"facecolor": colours[at], "linewidth": 0, "pad": 1}
        if fitted:
            axes.text(
                middle / shop.ticks_per_unit, rows[at], fitted[0], size=fitted[1],
                rotation=fitted[2], color="w" if is_dark[job[at]] else _INK, family=fonts,
                parse_math=False, ha="center", va="center", in_layout=False, bbox=backing,
            )  # fmt: skip
    return figure


def _last_moment(schedule: Schedule) -> int:
    """Return where the axis ends: at the makespan, or a little later to show due windows."""
    shop, makespan = schedule.instance, int(schedule.completion.max())
    if not has_windows(shop):
        return makespan
    closes = np.where(shop.due == NEVER_DUE, shop.window_opens, shop.due)
    return int(np.clip(closes.max(), makespan, 5 * makespan // 4))


def _other_times(
    schedule: Schedule, operations: Ints, breaks: list[Ints], downtime: list[Ints]
) -> dict[str, Ints]:
    """Return the machines, beginnings and ends of each of the `_KINDS` that the schedule has."""

    def of_windows(windows: list[Ints]) -> Ints:
        machine = np.repeat(np.arange(len(windows)), [len(each) for each in windows])
        return np.vstack([machine, np.vstack(windows).T])

    job, stage, machine, setup_start, start, end = operations
    of, left, right = cut_at_breaks(machine, setup_start, start, breaks)
    leave = schedule.leave[job, stage]
    found = {
        "breaks": of_windows(breaks),
        "downtime": of_windows(downtime),
        "setups": np.array([machine[of], left, right]),
        "blocked": np.array([machine, end, leave])[:, end < leave],
    }
    return {kind: spans for kind, spans in found.items() if spans.size}


def _add_boxes(
    axes: Axes, shop: Instance, spans: Ints, height: float, lower: float = 0, **style: Any
) -> None:
    """Draw a box for each column of machine, beginning and end, so much lower than its row."""
    row, (left, right) = machine_rows(shop)[spans[0]], spans[1:] / shop.ticks_per_unit
    top, bottom = row + lower - height / 2, row + lower + height / 2
    corners: Any = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
    axes.add_collection(PolyCollection(corners.transpose(2, 0, 1), **style), autolim=False)


def _distinct_parts(names: Sequence[str]) -> list[str]:
    """Drop the words with which all names start or end: WO-2026-0017 becomes …0017."""

    def shared(texts: Sequence[str]) -> int:
        same = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
        return len(re.sub(r"[^\W_]*\Z", "", "".join(letters[0] for letters in same)))

    before, after = shared(names), shared([name[::-1] for name in names])
    prefix, suffix = "…" if before else "", "…" if after else ""
    return [prefix + (name[before : len(name) - after] or name) + suffix for name in names]


def _fit(
    name: str, distinct: str, fonts: tuple[str, ...], width: float, height: float
) -> tuple[str, float, int] | None:
    """Return the text, size and angle with which a name fits a bar, measured in points."""
    folded = ["\n".join(textwrap.wrap(name, n)) for n in (20, 14, 10, 7, 5) if n < len(name)]
    # The end of a name is kept too, since that is where order numbers differ.
    cut = [
        f"{distinct[: n // 2]}…{distinct[-(n - n // 2) :]}"
        for n in (16, 12, 9, 6)
        if n < len(distinct)
    ]
    tries = [*product([name], _SIZES[:3]), *product(folded, _SIZES[1:3])]
    for text, size in (*tries, *product([name, *folded, distinct, *cut], _SIZES[3:])):
        lines = text.split("\n")
        long = size * max(_length(line, fonts) for line in lines) + 2
        thick = size * (1.25 * len(lines) - 0.25)
        for angle, along, across in ((0, width, height), (90, height, width)):
            if long <= along and thick <= across:
                return text, size, angle
    return None


@lru_cache(maxsize=10_000)
def _length(text: str, fonts: tuple[str, ...]) -> float:
    font = font_manager.FontProperties(family=list(fonts), size=10)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 10


def _add_caption_and_legend(
    axes: Axes,
    schedule: Schedule,
    late_look: dict[str, Any],
    kinds: list[str],
    marks: dict[str, tuple[str, Ints]],
    fonts: list[str],
) -> None:
    shop, late = schedule.instance, schedule.completion > schedule.instance.due
    makespan = format_ticks(int(schedule.completion.max()), shop.ticks_per_unit)
    unit = shop.time_unit if makespan == "1" else f"{shop.time_unit}s"
    facts = f"Makespan {makespan} {unit}"
    if shop.calendar is not None:
        with suppress(InputError):
            facts += f", to {shop.date_of(schedule.completion.max(), end=True):%Y-%m-%d %H:%M}"
    if (shop.due != NEVER_DUE).any():
        facts += f"; {late.sum()} of {shop.n_jobs} jobs late"
    axes.set_title(facts, loc="left", size=9)
    keys: list[Artist] = [Patch(label=_KINDS[kind][0], **_KINDS[kind][2]) for kind in kinds]
    if late.any():
        keys.append(Patch(label="late job", **late_look))
    outline = [withStroke(linewidth=4, foreground=_INK)]
    for label, (colour, _) in marks.items():
        strip = Line2D([], [], color=colour, lw=3, solid_capstyle="butt", path_effects=outline)
        strip.set_label(label)
        keys.append(strip)
    if keys:
        columns = 3 if marks else len(keys)  # or it would run into the caption
        legend = axes.legend(
            handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=columns,
            frameon=False, fontsize=9, borderaxespad=0, columnspacing=1, handletextpad=0.4,
        )  # fmt: skip
        for text in legend.get_texts():
            text.set(family=fonts, parse_math=False)
