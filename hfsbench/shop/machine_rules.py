"""Checking the rules that `make_instance` is given by machine, and that are more than a number."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.errors import InputError, listing
from hfsbench.shop.arrays import Floats, Ints, frozen
from hfsbench.shop.axes import Axis, as_floats, check_index, checked
from hfsbench.shop.calendar import Calendar
from hfsbench.shop.instance import Instance, seconds_per_unit
from hfsbench.shop.limits import MAX_FACTORIES, MAX_NUMBERS, MAX_WINDOWS, check_limit
from hfsbench.shop.routes import usable_factories
from hfsbench.shop.shifts import own_shifts, shift_times
from hfsbench.shop.ticks import to_ticks

# One text for all machines, a value for each, or values for some by their numbers.
TextsByMachine = str | Sequence[str | None] | Mapping[int, str] | None
WindowsByMachine = Sequence[ArrayLike] | Mapping[int, ArrayLike] | None


class MachineRules:
    """Transport, downtime, breaks, shifts and factories, with times in the instance's unit."""

    def __init__(
        self,
        given: Mapping[str, Any],
        machines: Axis,
        counts: Sequence[int],
        calendar: Calendar | None,
        time_unit: str,
    ) -> None:
        names = machines[1]
        self._transport = _transport(given["transport"], machines, counts)
        self._windows = {
            what: [
                checked_windows(windows, f"the {what} of machine '{name}'")
                for name, windows in zip(
                    names, by_machine_list(given[what], what, machines), strict=True
                )
            ]
            for what in ("downtime", "breaks")
        }
        hours, days, self._factories = (
            [
                "" if text is None else str(text)
                for text in by_machine_list(given[what], what, machines)
            ]
            for what in ("hours", "days", "factory")
        )
        self._shifts = tuple(
            own_shifts(calendar, *texts) for texts in zip(hours, days, names, strict=True)
        )
        seconds = seconds_per_unit(time_unit, calendar)
        self.times: list[Floats] = [self._transport, *self._windows["downtime"]]
        self.times += self._windows["breaks"]
        for own in set(self._shifts):
            if calendar and own:
                self.times += shift_times(calendar, own, seconds)

    def attributes(self, ticks_per_unit: int) -> dict[str, Any]:
        """Return what an `Instance` holds of them."""
        names = tuple(dict.fromkeys(filter(str.strip, self._factories)))
        check_limit(len(names), MAX_FACTORIES, "factories")
        factory = [names.index(name) if name.strip() else -1 for name in self._factories]
        windows = {
            what: tuple(frozen(to_ticks(each, ticks_per_unit)) for each in by_machine)
            for what, by_machine in self._windows.items()
        }
        return windows | {
            "transport_table": frozen(to_ticks(self._transport, ticks_per_unit)),
            "shifts": self._shifts,
            "factory": frozen(np.array(factory)),
            "factory_names": names,
        }


def checked_windows(given: ArrayLike | None, what: str) -> Floats:
    """Sort rows of ``[from, to]``, and refuse any that are reversed or overlap."""
    windows = as_floats([] if given is None else given, what)
    if not windows.size:
        return np.zeros((0, 2))
    if windows.ndim != 2 or windows.shape[1] != 2 or not np.isfinite(windows).all():
        raise InputError(f"Write {what} as pairs of times: [[FROM, TO], [FROM, TO]].")
    check_limit(len(windows), MAX_WINDOWS, f"windows in {what}")
    windows = windows[np.argsort(windows[:, 0])]
    texts = [f"[{begin:.12g}, {end:.12g}]" for begin, end in windows.tolist()]
    check_order(windows, texts, what)
    if windows[0, 0] < 0:
        raise InputError(f"The window {texts[0]} in {what} begins before time 0.")
    return windows


def check_order(windows: Floats, texts: Sequence[str], what: str) -> None:
    """Refuse reversed and overlapping windows, which are sorted by their beginnings."""
    for at in np.flatnonzero(windows[:, 0] >= windows[:, 1]).tolist():
        raise InputError(f"The window {texts[at]} in {what} must end after it begins.")
    for at in np.flatnonzero(windows[1:, 0] < windows[:-1, 1]).tolist():
        raise InputError(f"The windows {texts[at]} and {texts[at + 1]} in {what} overlap.")


def check_factories(instance: Instance) -> None:
    """Refuse a shop with a job that no factory can take through all its stages."""
    for job in np.flatnonzero(~usable_factories(instance).any(axis=1)).tolist():
        lacks = [
            f"'{name}' has no machine for it at '{_first_lacking(instance, job, factory)}'"
            for factory, name in enumerate(instance.factory_names)
        ]
        raise InputError(
            f"No factory can take job '{instance.job_names[job]}': {listing(lacks, 4)}."
        )


def _first_lacking(instance: Instance, job: int, factory: int) -> str:
    usable = (instance.times[job] > 0) & np.isin(instance.factory, (factory, -1))
    has_machine = np.logical_or.reduceat(usable, instance.first_machine[:-1])
    return instance.stage_names[np.argmax(~has_machine & (instance.eligible_counts[job] > 0))]


def by_machine_list(given: Any, what: str, machines: Axis) -> list[Any]:
    """Return a value for each machine, with None for those that a mapping leaves out."""
    count = len(machines[1])
    if given is None or isinstance(given, str):
        return [given] * count
    if isinstance(given, Mapping):
        for machine in given:
            check_index(machine, machines, what)
        return [given.get(machine) for machine in range(count)]
    if not isinstance(given, Sequence | np.ndarray) or len(given) != count:
        raise InputError(
            f"{what} needs an entry for each of the {count} machines, or a mapping from some "
            "machines' numbers."
        )
    return list(given)


def _transport(given: ArrayLike, machines: Axis, counts: Sequence[int]) -> Floats:
    """Return ``[machine, next machine]``, with 0 where no job can go; or one 0 for no transport."""
    times = as_floats(given, "transport")
    if not np.nan_to_num(times).any():
        return np.zeros((1, 1))
    check_limit(len(machines[1]) ** 2, MAX_NUMBERS, "transport times")
    if times.ndim < 2:
        times = checked(times, "transport", machines)[:, None]
    else:
        times = checked(times, "transport", machines, ("to machine", machines[1]))
    stage_of: Ints = np.repeat(np.arange(len(counts)), counts)
    return np.where(stage_of[:, None] < stage_of, np.nan_to_num(times), 0)
