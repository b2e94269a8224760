"""The dates and the lateness that charts and dispatch lists show."""

from datetime import datetime

import numpy as np

from hfsbench.shop.arrays import Ints
from hfsbench.shop.calendar import seconds_per_unit
from hfsbench.shop.instance import Instance
from hfsbench.shop.ticks import MOST_DECIMALS


def has_rounded_ticks(shop: Instance) -> bool:
    """Tell whether its dates may be off by part of a second, as when 20 minutes are 0.333333 h."""
    is_finest = shop.ticks_per_unit == 10**MOST_DECIMALS
    return bool(shop.calendar) and is_finest and shop.time_unit != "second"


def clock_time(shop: Instance, ticks: int, *, end: bool = False) -> datetime:
    """As `Instance.date_of`, but three times 0.333333 hours after 08:00 is 09:00, not 08:59."""
    if shop.calendar is None or not has_rounded_ticks(shop):
        return shop.date_of(ticks, end=end)
    seconds = int(ticks) / shop.ticks_per_unit * seconds_per_unit(shop.time_unit, shop.calendar)
    return shop.calendar.moment_at(round(seconds), "second", end=end)


def rounding_error(shop: Instance) -> int:
    """Return by how many ticks a schedule may be off because the shop's times were rounded.

    A critical path has about so many operations, each with two times that are off by half a tick.
    Half a minute is never excused, since a planner sees it.
    """
    if shop.ticks_per_unit < 10**MOST_DECIMALS:
        return 0
    return min(shop.n_jobs + shop.n_stages, int(shop.ticks_per_unit / shop.minutes_per_unit / 2))


def tardiness(shop: Instance, completion: Ints) -> Ints:
    """Return by how many ticks each job is late. Three times 0.666667 hours meet a due of 2."""
    late = np.maximum(completion - shop.due, 0)
    if error := rounding_error(shop):
        late[late <= error] = 0
    return late
