"""Moments and lengths of time as a planner reads them."""

from datetime import datetime

from hfsbench.errors import InputError
from hfsbench.schedules.clock import clock_time
from hfsbench.shop.calendar import has_hour, seconds_per_unit
from hfsbench.shop.instance import Instance
from hfsbench.shop.ticks import format_ticks


def moment_value(shop: Instance, ticks: int, *, end: bool = False) -> datetime | float:
    """Return a date if the shop has a calendar, and else a number in its unit."""
    try:
        return clock_time(shop, ticks, end=end)
    except InputError:  # no calendar, or past the year 9999
        return int(ticks) / shop.ticks_per_unit


def moment(shop: Instance, ticks: int, *, end: bool = False) -> str:
    """Write ``Fri 2026-03-06 14:05``, or ``minute 320``."""
    value = moment_value(shop, ticks, end=end)
    if isinstance(value, datetime):
        return f"{value:%a %Y-%m-%d %H:%M}"
    return f"{shop.time_unit} {format_ticks(int(ticks), shop.ticks_per_unit)}"


def due_date(shop: Instance, job: int) -> str:
    """Write it as the orders have it: working time has no room for a Sunday, or for last week."""
    written = shop.as_written.dates.get("due")
    if not written or not written[job]:
        return moment(shop, shop.due[job], end=True)
    date, hour = datetime.fromisoformat(written[job]), " %H:%M" if has_hour(written[job]) else ""
    return date.strftime(f"%a %Y-%m-%d{hour}")


def length(shop: Instance, ticks: float) -> str:
    """Write working time: in hours and minutes beside dates, and else in the shop's unit."""
    value = ticks / shop.ticks_per_unit
    minutes = round(value * seconds_per_unit(shop.time_unit, shop.calendar) / 60)
    if shop.calendar and (minutes or not ticks):
        hours, minutes = divmod(minutes, 60)
        if not hours:
            return f"{minutes} min"
        return f"{hours} h {minutes} min" if minutes else f"{hours} h"
    return f"{value:.10g} {shop.time_unit}" + ("" if value == 1 else "s")


def operation(shop: Instance, job: int, machine: int) -> str:
    """Name a job on a machine of the whole shop."""
    return f"'{shop.job_names[job]}' on '{shop.machine_names[machine]}'"
