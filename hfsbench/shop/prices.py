"""Checking the speeds, the idle period and the tariff that `make_instance` is given."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hfsbench.errors import InputError, suggest
from hfsbench.shop.arrays import Floats, frozen
from hfsbench.shop.axes import Axis
from hfsbench.shop.calendar import Calendar
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.instance import Instance, seconds_per_unit
from hfsbench.shop.limits import MAX_NUMBERS, check_limit
from hfsbench.shop.machine_rules import by_machine_list
from hfsbench.shop.speeds import checked_speeds
from hfsbench.shop.tariff import Tariff, read_tariff
from hfsbench.shop.ticks import MOST_DECIMALS, format_ticks, to_ticks

IDLE_PERIODS = ("own", "shop")
SpeedsByMachine = Sequence[Any] | Mapping[int, Sequence[Mapping[str, Any]]] | None


class PriceData:
    """Their values, and in ``times`` all that the ticks must hold, in the instance's unit."""

    def __init__(
        self,
        speeds: SpeedsByMachine,
        idle_period: str,
        tariff: Mapping[str, Any] | None,
        processing_times: Floats,
        machines: Axis,
        calendar: Calendar | None,
        time_unit: str,
    ) -> None:
        if idle_period not in IDLE_PERIODS:
            hint = suggest(str(idle_period), IDLE_PERIODS)
            raise InputError(f"Unknown idle_period '{idle_period}'. {hint}")
        self._idle_period = idle_period
        if isinstance(speeds, Sequence) and all(isinstance(each, Mapping) for each in speeds):
            speeds = [speeds] * len(machines[1])
        listed = by_machine_list(speeds, "speeds", machines)
        self._speeds = tuple(map(checked_speeds, listed, machines[1]))
        check_limit(processing_times.size * max(map(len, self._speeds)), MAX_NUMBERS, "numbers")
        self.times = [
            products(processing_times[:, machine], [speed.time_factor for speed in own])
            for machine, own in enumerate(self._speeds)
            if own
        ]
        self._tariff = None
        if tariff is not None:
            self._tariff = read_tariff(tariff, calendar, seconds_per_unit(time_unit, calendar))
            self.times.append(self._tariff[0])

    def attributes(self, ticks_per_unit: int) -> dict[str, Any]:
        """Return what an `Instance` holds of them."""
        tariff = None
        if self._tariff:
            edges, prices, by_clock = self._tariff
            tariff = Tariff(frozen(to_ticks(edges, ticks_per_unit)), prices, by_clock)
        return {"speeds": self._speeds, "idle_period": self._idle_period, "tariff": tariff}


def products(times: Floats, factors: Sequence[float]) -> Floats:
    """Multiply times by factors, without the noise that would ask for needlessly fine ticks."""
    exact = np.multiply.outer(times, factors)
    rounded = np.round(exact, MOST_DECIMALS)
    return np.where(np.isclose(rounded, exact, rtol=1e-14, atol=0), rounded, exact)


def check_windows(instance: Instance) -> None:
    """Refuse a due window that closes before it opens."""
    is_reversed = (instance.due_from != NEVER_DUE) & (instance.due_from > instance.due)
    for job in np.flatnonzero(is_reversed).tolist():
        opens, closes = (
            format_ticks(int(times[job]), instance.ticks_per_unit)
            for times in (instance.due_from, instance.due)
        )
        raise InputError(
            f"Job '{instance.job_names[job]}' has a due_from of {opens}, after its due of {closes}."
        )
