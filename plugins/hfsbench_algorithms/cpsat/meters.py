"""What a machine that draws 1 kW whenever it is on has used by some moment, or paid for that."""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from hfsbench import Instance, Ints
from hfsbench_algorithms.cpsat.scaling import least_scale, scaled

_HIGHEST_RATE = 10**7
_HIGHEST_READING = 2**50


class Pieces(NamedTuple):
    """A function of the ticks: where each piece begins, and then the end; its value and slope."""

    edges: Ints
    values: Ints
    slopes: Ints

    def at(self, tick: int) -> int:
        """Return the value at a tick, or at the end."""
        piece = np.searchsorted(self.edges[:-1], tick, "right") - 1
        return int(self.values[piece] + self.slopes[piece] * (tick - self.edges[piece]))


class Rates(NamedTuple):
    """A whole number for each tick of a repeating period.

    Attributes
    ----------
    edges, rates
        When each rate begins, and then the length of the period; and the rates.
    price
        What a rate of 1 costs for one tick at 1 kW.
    """

    edges: Ints
    rates: Ints
    price: float

    @property
    def period(self) -> int:
        """The time after which the rates repeat."""
        return int(self.edges[-1])

    def at(self, ticks: Ints) -> Ints:
        """Return the rates of some ticks."""
        return self.rates[np.searchsorted(self.edges, ticks % self.period, "right") - 1]

    def over(self, time: int) -> Pieces:
        """Return the sum of the rates during some time, by its start within the period."""
        begins = np.union1d(self.edges[:-1], (self.edges[:-1] - time) % self.period)
        edges, lengths = np.append(begins, self.period), np.diff(self.edges)
        periods, rest = divmod(time, self.period)
        from_zero = (periods * lengths + np.clip(rest - self.edges[:-1], 0, lengths)) @ self.rates
        return _summed(edges, self.at(begins + time) - self.at(begins), from_zero)


def flat_rate(shop: Instance, per_kwh: float) -> Rates:
    """Count every tick alike."""
    price = per_kwh * shop.hours_per_unit / shop.ticks_per_unit
    return Rates(np.array([0, 1]), np.array([1]), price)


def surcharges(shop: Instance, weight: float, horizon: int) -> Rates | None:
    """Return what the tariff asks above its lowest price, rounded down; None if that is nothing."""
    if not weight or shop.tariff is None:
        return None
    # Through decimal text, since a difference magnifies the noise of floating point.
    prices = [Decimal(repr(price)) for price in shop.tariff.prices.tolist()]
    lowest = min(prices)
    extras = [float(price - lowest) for price in prices]
    if not any(extras):
        return None
    highest = min(_HIGHEST_RATE, _HIGHEST_READING / max(horizon, shop.horizon, shop.tariff.period))
    scale = least_scale(set(extras) - {0}, highest / max(extras))
    rates = np.array([scaled(extra, scale) for extra in extras])
    return Rates(shop.tariff.edges, rates, flat_rate(shop, weight / scale).price)


class EnergyMeter:
    """The sum of some rates from time 0, without a machine's breaks and downtime.

    Attributes
    ----------
    repeats_from, period
        From then on, each period adds the same.
    until
        The end of the first such period, or the tick after the horizon if that comes first.
    """

    def __init__(self, shop: Instance, machine: int, rates: Rates, horizon: int) -> None:
        self._shop, self._machine, self._rates = shop, machine, rates
        own = shop.working_time[machine]
        listed = (shop.breaks[machine], shop.downtime[machine])
        self.repeats_from = max(own.repeats_from, *(int(each.max(initial=0)) for each in listed))
        self.period = math.lcm(own.period or 1, rates.period)
        self.until = min(self.repeats_from + self.period, horizon + 1)
        if self.period == 1:
            self.until = horizon + 1

    def size(self) -> int:
        """Return about how many pieces there are, without laying them out."""
        own = self._shop.working_time[self._machine]
        windows = len(own.breaks) + len(self._shop.downtime[self._machine])
        if own.period:
            weekly = int((own.breaks[:, 1] > own.repeats_from).sum())
            windows += weekly * (max(self.until - own.repeats_from, 0) // own.period)
        return 2 * windows + self._periods() * len(self._rates.rates) + 1

    def pieces(self) -> Pieces:
        """Return what the meter shows, up to `until`."""
        rates, off = self._rates, self._shop.time_off(self._machine, self.until).ravel()
        changes = rates.period * np.arange(self._periods())[:, None] + rates.edges[:-1]
        begins = np.unique(np.concatenate([[0], off, changes.ravel()]))
        begins = begins[begins < self.until]
        slopes = rates.at(begins)
        slopes[np.searchsorted(off, begins, "right") % 2 == 1] = 0
        return _summed(np.append(begins, self.until), slopes, 0)

    def _periods(self) -> int:
        return self.until // self._rates.period + 1 if len(self._rates.rates) > 1 else 0


def _summed(edges: Ints, slopes: Ints, first: int) -> Pieces:
    """Join neighbours of equal slope, and add the slopes up from a first value."""
    is_new = np.append(True, np.diff(slopes) != 0)
    edges, slopes = edges[np.append(is_new, True)], slopes[is_new]
    return Pieces(edges, first + np.append(0, np.cumsum(np.diff(edges) * slopes)[:-1]), slopes)
