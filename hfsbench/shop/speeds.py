"""The speeds at which a machine can run."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hfsbench.errors import InputError, check_choice, prefixed
from hfsbench.shop.arrays import Floats
from hfsbench.shop.axes import Axis, as_floats, make_axis
from hfsbench.shop.limits import MAX_AMOUNT, MAX_SPEEDS, MAX_TIME_FACTOR, check_limit
from hfsbench.shop.ticks import MOST_DECIMALS

SpeedsByMachine = Sequence[Any] | Mapping[int, Sequence[Mapping[str, Any]]] | None


class Speed(NamedTuple):
    """A factor on the processing time, and the power drawn meanwhile; NaN for the machine's own."""

    name: str
    time_factor: float
    power_kw: float = math.nan


def machine_speeds(given: SpeedsByMachine, machines: Axis) -> tuple[tuple[Speed, ...], ...]:
    """Read each machine's speeds. One list of speeds is that of all machines."""
    if isinstance(given, Sequence) and all(isinstance(each, Mapping) for each in given):
        given = [given] * len(machines.names)
    return tuple(map(_checked_speeds, machines.spread(given, "speeds"), machines.names))


def times_at_factors(times: Floats, factors: Sequence[float]) -> Floats:
    """Multiply times by factors, without the noise that would ask for needlessly fine ticks."""
    exact = np.multiply.outer(times, factors)
    rounded = np.round(exact, MOST_DECIMALS)
    return np.where(np.isclose(rounded, exact, rtol=1e-14, atol=0), rounded, exact)


def _checked_speeds(given: Sequence[Any] | None, machine: str) -> tuple[Speed, ...]:
    """Read one machine's speeds, each a mapping or a `Speed`."""
    where = f"the speeds of machine '{machine}'"
    entries = [each._asdict() if isinstance(each, Speed) else each for each in given or ()]
    if not all(isinstance(entry, Mapping) for entry in entries):
        raise InputError(f"Write {where} as [{{name: eco, time_factor: 1.5, power_kw: 4}}, …].")
    check_limit(len(entries), MAX_SPEEDS, f"speeds of machine '{machine}'")
    names = [str(entry.get("name", number + 1)) for number, entry in enumerate(entries)]
    with prefixed(f"In {where}"):
        make_axis("speed", names, names)
    return tuple(_speed(*pair, where) for pair in zip(names, entries, strict=True))


def _speed(name: str, entry: Mapping[str, Any], where: str) -> Speed:
    for key in entry:
        check_choice("field", key, Speed._fields, where)
    numbers = [entry.get(key, math.nan) for key in ("time_factor", "power_kw")]
    factor, power = as_floats(numbers, where).tolist()
    if not 1 / MAX_TIME_FACTOR <= factor <= MAX_TIME_FACTOR:
        raise InputError(
            f"'{name}' in {where} needs a time_factor from {1 / MAX_TIME_FACTOR:g} to "
            f"{MAX_TIME_FACTOR:g}."
        )
    if power < 0 or power > MAX_AMOUNT:
        raise InputError(f"'{name}' in {where} has an impossible power_kw, {power:g}.")
    return Speed(name, factor, power)
