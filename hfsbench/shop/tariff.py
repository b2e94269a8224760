"""A time-of-use tariff: the price of a kWh through a repeating period."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.errors import InputError, check_choice
from hfsbench.shop.arrays import Floats, Ints, frozen
from hfsbench.shop.axes import as_floats
from hfsbench.shop.calendar import Calendar
from hfsbench.shop.limits import MAX_AMOUNT, MAX_PRICES, check_limit

TARIFF_FIELDS = ("period", "prices")
_DAY = 1440  # minutes
_CLOCK = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::00)?", re.ASCII)


@dataclass(frozen=True, eq=False)
class Tariff:
    """Prices that repeat from time 0 on. Times are in ticks of the shop's working time.

    Attributes
    ----------
    edges
        When each price begins within the period, from 0; and then the length of the period.
    prices
        Of a kWh.
    by_clock
        If it was given by the time of day: the minute after midnight and the price of each entry.
    """

    edges: Ints
    prices: Floats
    by_clock: tuple[tuple[int, float], ...] = ()

    @property
    def period(self) -> int:
        """The time after which the prices repeat."""
        return int(self.edges[-1])

    def time_at_prices(self, times: ArrayLike) -> Ints:
        """Return how long each price has held from 0 until each moment, ``[…, price]``."""
        periods, rest = np.divmod(np.asarray(times)[..., None], self.period)
        lengths = np.diff(self.edges)
        return periods * lengths + np.clip(rest - self.edges[:-1], 0, lengths)


def read_tariff(
    given: Mapping[str, Any], calendar: Calendar | None, seconds_per_unit: int
) -> tuple[Floats, Floats, tuple[tuple[int, float], ...]]:
    """Check a tariff. Return the fields of a `Tariff`, with times in the instance's unit."""
    if not isinstance(given, Mapping):
        raise InputError("Write the tariff as {period: 24, prices: [[0, 0.12], [6, 0.28]]}.")
    for key in given:
        check_choice("field", key, TARIFF_FIELDS, "the tariff")
    pairs = list(given.get("prices", ()))
    if not pairs or any(np.array(pair, object).shape != (2,) for pair in pairs):
        raise InputError("Write the tariff's prices as pairs: [[FROM, PRICE], [FROM, PRICE]].")
    check_limit(len(pairs), MAX_PRICES, "prices in the tariff")
    prices = as_floats([price for _, price in pairs], "The tariff's prices")
    for price in prices[~((prices >= 0) & (prices < MAX_AMOUNT))]:
        raise InputError(f"A price of the tariff must be a number of at least 0, not {price:g}.")
    begins = [begin for begin, _ in pairs]
    if not any(isinstance(begin, str | time) for begin in begins):
        return _edges(begins, given.get("period")), frozen(prices), ()

    if calendar is None or given.get("period") is not None:
        raise InputError(
            "A tariff by the clock repeats daily, so it takes no period, and the shop needs a "
            "calendar, such as calendar: {start: 2026-03-02}."
        )
    by_clock = tuple(sorted(zip(map(_minute_of, begins), prices.tolist(), strict=True)))
    if len(dict(by_clock)) < len(by_clock):
        raise InputError("The tariff has two prices from the same time of day.")
    seconds, prices = _in_working_time(by_clock, calendar)
    return seconds / seconds_per_unit, frozen(prices), by_clock


def period_notes(period_seconds: float, calendar: Calendar) -> list[str]:
    """Say so if a period of 24 hours looks like the clock's, but does not keep to it."""
    keeps_to_clock = calendar.seconds_per_day == 60 * _DAY and calendar.moment(0).time() == time()
    if period_seconds != 60 * _DAY or keeps_to_clock:
        return []
    return [
        "The tariff's times are working time since the start, and no times of day. For those, "
        "write them as 06:00, without a period."
    ]


def _edges(begins: list[Any], period: Any) -> Floats:
    edges = as_floats([*begins, period], "The tariff's times")
    if np.isnan(edges[-1]):
        raise InputError(
            "The tariff needs a period, after which its prices repeat; or else times of day, such "
            "as 06:00."
        )
    if edges[0] != 0 or not (np.diff(edges) > 0).all():
        listed = ", ".join(f"{each:g}" for each in edges[:-1][:8])
        raise InputError(
            f"The tariff's prices must begin at 0, and rise to below the period of {edges[-1]:g}, "
            f"but they begin at {listed}."
        )
    return edges


def _minute_of(clock: object) -> int:
    if not (found := _CLOCK.fullmatch(str(clock).strip())):
        raise InputError(
            f"'{str(clock)[:40]}' in the tariff is no time of day from 00:00 to 23:59. Give all "
            "its times by the clock, or all as numbers with a period."
        )
    return 60 * int(found[1]) + int(found[2])


def _in_working_time(
    by_clock: tuple[tuple[int, float], ...], calendar: Calendar
) -> tuple[Floats, Floats]:
    """Every working day has the same hours, so the first day's worth of working time repeats."""
    first = calendar.moment(0)
    midnight = datetime.combine(first.date(), time())
    daily = Calendar(first, calendar.shifts)
    changes = {0.0: by_clock[-1][1]}
    for day in range(-1, 3):
        for minute, price in by_clock:
            seconds = daily.working_seconds(midnight + timedelta(minutes=day * _DAY + minute))
            changes[max(seconds, 0.0)] = price  # in closed hours, the last change wins
    kept = {seconds: price for seconds, price in changes.items() if seconds < daily.seconds_per_day}
    return np.array([*kept, daily.seconds_per_day], float), np.array(list(kept.values()))
