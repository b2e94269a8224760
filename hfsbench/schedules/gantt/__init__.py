"""A schedule as a Gantt chart, with a row for each machine."""

import textwrap
from contextlib import suppress
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hfsbench.errors import InputError
from hfsbench.schedules.clock import clock_time, tardiness
from hfsbench.schedules.fonts import fonts_for
from hfsbench.schedules.gantt.axes import add_legend, label_rows, label_time
from hfsbench.schedules.gantt.bars import Bars
from hfsbench.schedules.gantt.colours import Groups, add_group_legend
from hfsbench.schedules.gantt.labels import printable
from hfsbench.schedules.gantt.panels import draw_power, draw_windows, windowed_jobs, windows_height
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.ticks import format_ticks

_POWER_HEIGHT = 1.2  # inches
_NOW = "#0050c8"
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a name may hold dollar signs
    "axes.formatter.use_mathtext": False,  # or ticks would show their unparsed markup
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.title_fontsize": 9,
}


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
    shop, bars = schedule.instance, Bars(schedule, groups)
    span = max(_last_moment(schedule) / shop.ticks_per_unit, until) or 1.0
    has_windows = len(windowed_jobs(shop)) > 0
    busiest = np.bincount(bars.machine, minlength=1).max()
    width = float(np.clip(3 + 0.17 * max(busiest, *map(len, bars.breaks)), 10, 26))
    row_height = min(0.42 if busiest <= 30 else 0.55, 24 / shop.n_machines)
    heights = [row_height * shop.n_machines]
    if has_windows:
        heights.append(windows_height(shop))
    if power:
        heights.append(_POWER_HEIGHT)
    height = (1.7 if groups else 1.3) + 0.4 * len(heights) + sum(heights)
    texts = [title, *shop.job_names, *shop.stage_names, *shop.machine_names, *shop.factory_names]
    texts += bars.speeds
    if groups:
        texts += [groups.heading, *groups.of_job]

    with matplotlib.rc_context(_STYLE | {"font.family": fonts_for(texts)}):
        figure = Figure((width, height), layout="constrained")
        panels = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)
        axes, bottom = panels[0, 0], panels[-1, 0]
        axes.set(xlim=(0, 1.01 * span), ylim=(shop.n_machines - 0.5, -0.5))
        label_rows(axes, shop, 72 * row_height)
        if has_windows:
            draw_windows(panels[1, 0], schedule)
        if power:
            draw_power(bottom, schedule)
        label_time(bottom, shop, span, most_ticks=int(width) - 3)
        for panel in panels.flat:
            panel.grid(axis="x", color="#cccccc", linewidth=0.5)
            panel.set_axisbelow(True)
        axes.set_title(_caption(schedule))
        if keys := bars.legend_keys():
            # With speeds, a single row would run into the caption.
            add_legend(axes, keys, columns=3 if bars.speeds else len(keys))
        if groups:
            add_group_legend(figure, groups)
        if now is not None and now <= span:
            _mark_now(axes, now)
        figure.suptitle(
            textwrap.fill(printable(title, 240), int(10 * width), break_on_hyphens=False)
        )

        # Names are fitted to their bars, so the layout must be final before they are placed.
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        box = axes.get_position()
        points_per_tick = 72 * width * box.width / (1.01 * span * shop.ticks_per_unit)
        bars.draw(axes, points_per_tick, 72 * height * box.height / shop.n_machines)
    return figure


def _last_moment(schedule: Schedule) -> int:
    """Return where the axis ends: at the makespan, or a little later to show due windows."""
    shop, makespan = schedule.instance, int(schedule.completion.max())
    closes = np.where(shop.due == NEVER_DUE, shop.window_opens, shop.due)[windowed_jobs(shop)]
    return int(np.clip(closes.max(initial=0), makespan, 5 * makespan // 4))


def _caption(schedule: Schedule) -> str:
    shop, last = schedule.instance, int(schedule.completion.max())
    makespan = format_ticks(last, shop.ticks_per_unit)
    unit = shop.time_unit if makespan == "1" else f"{shop.time_unit}s"
    caption = f"Makespan {makespan} {unit}"
    with suppress(InputError):  # no calendar, or past the year 9999
        caption += f", to {clock_time(shop, last, end=True):%Y-%m-%d %H:%M}"
    if "due" in shop.features:
        late = tardiness(shop, schedule.completion) > 0
        caption += f"; {late.sum()} of {shop.n_jobs} jobs late"
    return caption


def _mark_now(axes: Axes, now: float) -> None:
    axes.axvline(now, color=_NOW, linewidth=1.5, zorder=5, gid="now")
    axes.annotate(
        "now", (now, 1), (0, 2), xycoords=("data", "axes fraction"), ha="center", size=9,
        textcoords="offset points", color=_NOW, weight="bold",
    )  # fmt: skip
    axes.set_title(axes.get_title("left"), pad=16)
