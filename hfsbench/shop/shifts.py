"""A machine's own shifts, as breaks in the shop's working time."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache

import numpy as np

from hfsbench.errors import InputError, prefixed
from hfsbench.shop.arrays import Floats
from hfsbench.shop.calendar import Calendar
from hfsbench.shop.limits import MAX_DAYS_TO_LAST_HOLIDAY, check_limit
from hfsbench.shop.ticks import to_ticks
from hfsbench.shop.working_time import WorkingTime, merged


def own_shifts(shop: Calendar | None, hours: str, days: str, machine: str) -> Calendar | None:
    """Read a machine's hours and days. Return None if it works whenever the shop does."""
    if not hours.strip() and not days.strip():
        return None
    if shop is None:
        raise InputError(
            f"Machine '{machine}' has its own hours or days, so the shop needs a calendar, such as "
            "calendar: {start: 2026-03-02}."
        )
    texts = shop.texts()
    with prefixed(f"Machine '{machine}'"):
        own = Calendar.parse(
            texts["start"], hours.strip() or texts["hours"], days.strip() or texts["days"]
        )
    every_week = replace(shop, holidays=())
    for begin, end in _shifts(own, shop.start.date(), 7):
        open_for = every_week.working_seconds(end) - every_week.working_seconds(begin)
        if round(open_for) < (end - begin).total_seconds():
            remedy = "Widen the calendar, or narrow the machine's hours or days."
            if shop.shifts == ((0, 1440),) and begin.weekday() in shop.days:
                remedy = (
                    "Let the shop's day begin when the night shift ends, with the working hours "
                    f"{end:%H:%M}-{end:%H:%M}."
                )
            raise InputError(
                f"The shift of machine '{machine}' from {begin:%A %H:%M} to {end:%A %H:%M} does "
                f"not lie within the shop's calendar, {texts['hours']} {texts['days']}. {remedy}"
            )
    return None if _seconds_per_week(own) == _seconds_per_week(shop) else own


@lru_cache(128)
def shift_times(shop: Calendar, own: Calendar, seconds_per_unit: int) -> tuple[Floats, Floats]:
    """Return a machine's shifts as rows of ``[from, to]``, in the instance's unit.

    The first array runs until the last holiday is past, and the second through the week after,
    counted from that week's start. The last row of each is empty, and marks its end.
    """
    first = shop.start.date() - timedelta(1)  # whose night shift may still be at work
    irregular = (max([shop.start.date(), *shop.holidays]) - first).days + 2
    check_limit(irregular, MAX_DAYS_TO_LAST_HOLIDAY, "days from the start to the last holiday")
    shifts = [list(map(shop.working_seconds, each)) for each in _shifts(own, first, irregular + 8)]
    split = shop.working_seconds(datetime.combine(first + timedelta(irregular), time()))
    seconds = np.array([*shifts, [np.inf, np.inf]])
    before, week = seconds.clip(0, split), (seconds - split).clip(0, _seconds_per_week(shop))
    return before / seconds_per_unit, week / seconds_per_unit


def shift_breaks(shop: Calendar, own: Calendar, seconds_per_unit: int, scale: int) -> WorkingTime:
    """Turn the shop's time outside a machine's shifts into breaks; ``scale`` is ticks per unit."""
    before, week = (to_ticks(each, scale) for each in shift_times(shop, own, seconds_per_unit))
    repeats_from, period = int(before[-1, 0]), int(week[-1, 0])
    working = merged(np.vstack([before, repeats_from + week]))
    edges = np.concatenate([[0], working.ravel(), [repeats_from + period]])
    return WorkingTime(merged(edges.reshape(-1, 2)), repeats_from, period)


def _shifts(own: Calendar, first: date, days: int) -> Iterator[tuple[datetime, datetime]]:
    for number in range(days):
        midnight = datetime.combine(first + timedelta(number), time())
        if midnight.weekday() in own.days:
            for begin, stop in own.shifts:
                yield midnight + timedelta(minutes=begin), midnight + timedelta(minutes=stop)


def _seconds_per_week(calendar: Calendar) -> int:
    return calendar.seconds_per_day * len(calendar.days)
