"""The axes of a Gantt chart: machines by factory and stage, and working time."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta
from itertools import groupby

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from hfsbench.errors import InputError
from hfsbench.schedules.gantt.labels import printable
from hfsbench.shop.arrays import Ints
from hfsbench.shop.instance import Instance

_LEAST_LABEL = 6  # the points of height that a name needs
_TICK_MINUTES = (1, 5, 15, 30, 60, 120, 240, 360, *(1440 * d for d in (1, 7, 14, 28, 91, 364)))


def machine_rows(shop: Instance) -> Ints:
    """Return each machine's row: factory by factory, and last the machines that they share."""
    factory = np.where(shop.factory < 0, len(shop.factory_names), shop.factory)
    return np.argsort(np.argsort(factory, kind="stable"))


def label_rows(axes: Axes, shop: Instance, row_height: float) -> None:
    """Name the machines on the left, and their stages on the right, as far as there is room."""
    machines = np.argsort(machine_rows(shop))
    factories = [(*shop.factory_names, "shared")[each] for each in shop.factory[machines]]
    groups = [printable(shop.stage_names[stage]) for stage in shop.stage_of[machines]]
    keys = list(zip(shop.factory[machines], shop.stage_of[machines], strict=True))
    if shop.factory_names:
        groups = [f"{printable(f)}: {stage}" for f, stage in zip(factories, groups, strict=True)]
        for row in np.flatnonzero(np.diff(shop.factory[machines])):
            axes.axhline(row + 0.5, color="black", linewidth=1)
        if _LEAST_LABEL * len(set(keys)) > row_height * shop.n_machines:
            groups, keys = list(map(printable, factories)), [(factory, 0) for factory, _ in keys]
    first = np.cumsum([0, *(len(list(rows)) for _, rows in groupby(keys))]).tolist()

    rows = range(shop.n_machines) if row_height >= _LEAST_LABEL else first[:-1]
    names = [printable(shop.machine_names[machines[row]]) for row in rows]
    size = float(np.clip(row_height - 1, 5, 9))
    axes.set_yticks(rows, names, size=size)
    axes.tick_params(axis="y", length=0)
    for number, row in enumerate(first[:-1]):
        top, bottom = row - 0.5, first[number + 1] - 0.5
        if number % 2:
            axes.axhspan(top, bottom, color="#f1f1f1", linewidth=0, zorder=0)
        axes.annotate(
            groups[row], (1, (top + bottom) / 2), (5, 0), va="center", size=size,
            xycoords=("axes fraction", "data"), textcoords="offset points", weight="bold",
        )  # fmt: skip


def label_time(axes: Axes, shop: Instance, span: float, most_ticks: int) -> None:
    """Mark the working time with numbers or, if there is a calendar, with dates."""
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


def add_legend(axes: Axes, keys: Sequence[Artist] | None, columns: int) -> None:
    """Put a legend above a panel, on the right; by default, of all that has a label."""
    axes.legend(
        handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=columns,
        borderaxespad=0, columnspacing=1, handletextpad=0.4,
    )  # fmt: skip
