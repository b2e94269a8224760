"""A schedule as a Gantt chart, with a row for each machine."""

import re
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta
from functools import lru_cache
from itertools import product, takewhile
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path

from hfsbench.errors import InputError
from hfsbench.schedules.fonts import fonts_for
from hfsbench.shop.arrays import Bools, Floats, Ints
from hfsbench.shop.instance import NEVER_DUE, Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.ticks import format_ticks

# Jobs on time are light and late ones dark, so that the difference survives greyscale.
_LIGHT = ["#a6cee3", "#b2df8a", "#fdd49e", "#cab2d6", "#ffffb3", "#8dd3c7"]
_LIGHT += ["#d9c8a9", "#dbe9f6", "#e5f5c9", "#fccde5", "#ffd92f"]
_LATE, _INK = "#9b1c1c", "#222222"
_SETUP: dict[str, Any] = {"facecolor": "white", "edgecolor": "#555", "hatch": "//////", "lw": 0.3}
_BAR, _SETUP_BAR = 0.8, 0.5  # as shares of a row
_SIZES = (9, 7.5, 6, 5)  # of the names on bars
_MOST_LABELS = 4_000
_LONGEST_NAME = 40
_TICK_MINUTES = (1, 5, 15, 30, 60, 120, 240, 360, *(1440 * d for d in (1, 7, 14, 28, 91, 364)))


def draw_gantt(schedule: Schedule, title: str = "") -> Figure:
    """Draw a schedule. Setups are hatched, and late jobs are dark.

    The figure grows with the schedule. A bar carries its job's name where there is room for it.
    The axis is working time, which is labelled with dates if the instance has a calendar.
    """
    shop = schedule.instance
    operations = np.array(list(schedule.operations()), np.int64).reshape(-1, 6)
    job, row = operations[:, 0], operations[:, 2]
    setup_start, start, end = operations[:, 3:].T / shop.ticks_per_unit
    late = schedule.completion > shop.due
    span = schedule.completion.max() / shop.ticks_per_unit or 1.0
    fonts = fonts_for([title, *shop.job_names, *shop.stage_names, *shop.machine_names])

    busiest = np.bincount(row, minlength=1).max()
    width = float(np.clip(3 + 0.17 * busiest, 10, 26))
    row_height = min(0.42 if busiest <= 30 else 0.55, 24 / shop.n_machines)
    figure = Figure((width, 1.7 + row_height * shop.n_machines), layout="constrained")
    axes = figure.add_subplot(xlim=(0, 1.01 * span), ylim=(shop.n_machines - 0.5, -0.5))
    _label_rows(axes, shop, 72 * row_height, fonts)
    _label_time(axes, shop, span, most_ticks=int(width) - 3)
    _add_caption_and_legend(axes, schedule, late, has_setups=bool((setup_start < start).any()))
    figure.suptitle(_printable(title, 160), family=fonts, parse_math=False, wrap=False)

    # Names are fitted to their bars, so the layout must be final before they are placed.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    box = axes.get_position()
    points_per_unit = 72 * width * box.width / (1.01 * span)
    bar_height = 72 * figure.get_figheight() * box.height / shop.n_machines * _BAR
    widths = (end - start) * points_per_unit

    sets_up = setup_start < start
    setups = _boxes(setup_start[sets_up], start[sets_up], row[sets_up], _SETUP_BAR)
    axes.add_collection(PolyCollection(setups, gid="setups", **_SETUP), autolim=False)
    bars = PolyCollection(
        _boxes(start, end, row, _BAR),
        facecolors=np.where(late[job], _LATE, np.take(_LIGHT, job, mode="wrap")).tolist(),
        edgecolors=np.where(late[job], "white", _INK).tolist(),
        linewidths=np.minimum(0.5, np.minimum(widths, bar_height) / 10).tolist(),
        gid="operations",
    )
    axes.add_collection(bars, autolim=False)
    names = [_printable(name) for name in shop.job_names]
    distinct = _distinct_parts(names)
    for at in np.argsort(-widths, kind="stable")[:_MOST_LABELS]:
        if fitted := _fit(names[job[at]], distinct[job[at]], tuple(fonts), widths[at], bar_height):
            axes.text(
                (start[at] + end[at]) / 2, row[at], fitted[0], size=fitted[1], rotation=fitted[2],
                color="white" if late[job[at]] else _INK, family=fonts, parse_math=False,
                ha="center", va="center", in_layout=False,
            )  # fmt: skip
    return figure


def _boxes(left: Floats, right: Floats, row: Ints, height: float) -> list[Floats]:
    top, bottom = row - height / 2, row + height / 2
    corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
    return list(corners.transpose(2, 0, 1))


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


def _label_rows(axes: Axes, shop: Instance, row_height: float, fonts: list[str]) -> None:
    """Name the machines on the left, as far as there is room, and the stages on the right."""
    first = shop.first_machine
    rows = range(shop.n_machines) if row_height >= 6 else first[:-1].tolist()
    machines = [_printable(shop.machine_names[row]) for row in rows]
    size = float(np.clip(row_height - 1, 5, 9))
    axes.set_yticks(rows, machines, size=size, family=fonts, parse_math=False)
    axes.tick_params(axis="y", length=0)
    for stage, name in enumerate(shop.stage_names):
        top, bottom = first[stage] - 0.5, first[stage + 1] - 0.5
        if stage % 2:
            axes.axhspan(top, bottom, color="#f1f1f1", linewidth=0, zorder=0)
        axes.annotate(
            _printable(name), (1, (top + bottom) / 2), (5, 0), va="center", size=size,
            xycoords=("axes fraction", "data"), textcoords="offset points",
            weight="bold", family=fonts, parse_math=False,
        )  # fmt: skip


def _label_time(axes: Axes, shop: Instance, span: float, most_ticks: int) -> None:
    axes.grid(axis="x", color="#cccccc", linewidth=0.5)
    axes.set_axisbelow(True)
    axes.tick_params(axis="x", labelsize=9)
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    axes.set_xlabel(f"Time in {shop.time_unit}s")
    if shop.calendar is not None:
        with suppress(InputError, OverflowError):  # past the year 9999, numbers must do
            ticks = _date_ticks(shop, span, most_ticks)
            axes.set_xticks(list(ticks), list(ticks.values()))
            axes.set_xlabel(f"Date ({shop.calendar})")


def _date_ticks(shop: Instance, span: float, most: int) -> dict[float, str]:
    """Choose round hours or days. One that is no working time moves on to when work starts."""
    calendar = shop.calendar
    assert calendar is not None
    last = shop.date_of(round(span * shop.ticks_per_unit), end=True)
    seconds_per_unit = calendar.working_seconds(last) / span
    working_minutes = calendar.working_seconds(last) / 60
    day = calendar.seconds_per_day / 60

    def worked(step: int) -> float:
        if step == 1440:
            return 3 * day  # thinned out below, to every second or third working day
        return min(step, day) if step < 1440 else day * step / 1440 * len(calendar.days) / 7

    fitting = (step for step in _TICK_MINUTES if working_minutes / worked(step) <= most)
    step = timedelta(minutes=next(fitting, 1440 * ((last - calendar.start).days // most + 1)))
    midnight = datetime.combine(calendar.start.date(), time())
    moments = [midnight + step * n for n in range((last - midnight) // step + 1)]
    midnights = [moment for moment in moments if moment.time() == time()]
    chosen: list[float] = []
    for moment in (*midnights, *moments):  # the starts of days have the first claim to the room
        seconds = max(0.0, calendar.working_seconds(moment))
        if all(abs(seconds - other) >= 0.85 * 60 * working_minutes / most for other in chosen):
            chosen.append(seconds)
    ticks, previous = {}, None
    for seconds in sorted(chosen):
        moment = calendar.moment(seconds)
        label = f"{moment:%a %H:%M}"
        if moment.date() != previous:
            label += f"\n{moment:%Y-%m-%d}"
        ticks[seconds / (seconds_per_unit or 1)], previous = label, moment.date()
    return ticks


def _add_caption_and_legend(axes: Axes, schedule: Schedule, late: Bools, has_setups: bool) -> None:
    shop = schedule.instance
    makespan = format_ticks(int(schedule.completion.max()), shop.ticks_per_unit)
    unit = shop.time_unit if makespan == "1" else f"{shop.time_unit}s"
    facts = f"Makespan {makespan} {unit}"
    if shop.calendar is not None:
        with suppress(InputError):
            facts += f", to {shop.date_of(schedule.completion.max(), end=True):%Y-%m-%d %H:%M}"
    if (shop.due != NEVER_DUE).any():
        facts += f"; {late.sum()} of {shop.n_jobs} jobs late"
    axes.set_title(facts, loc="left", size=9)
    keys = []
    if has_setups:
        keys.append(Patch(label="setup", **_SETUP))
    if late.any():
        keys.append(Patch(label="late job", facecolor=_LATE))
    if keys:
        axes.legend(
            handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=2,
            frameon=False, fontsize=9, borderaxespad=0,
        )  # fmt: skip


def _printable(text: str, longest: int = _LONGEST_NAME) -> str:
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    return line if len(line) <= longest else f"{line[: longest // 2]}…{line[1 - longest // 2 :]}"
