"""The names of jobs, stages and machines, and checking the values that are given along them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.errors import InputError
from hfsbench.shop.arrays import Floats
from hfsbench.shop.limits import MAX_AMOUNT


class Axis(NamedTuple):
    """What an axis counts, such as ``job``, and the names along it."""

    kind: str
    names: Sequence[str]

    def check_index(self, index: int, what: str) -> None:
        """Refuse a number that is not on the axis."""
        last = len(self.names) - 1
        if not isinstance(index, int | np.integer) or not 0 <= index <= last:
            raise InputError(f"{what} names {self.kind} {index}, but they go from 0 to {last}.")

    def spread(self, given: Any, what: str) -> list[Any]:
        """Return a value for each name, with None for those that a mapping leaves out."""
        count = len(self.names)
        if given is None or isinstance(given, str):
            return [given] * count
        if isinstance(given, Mapping):
            for index in given:
                self.check_index(index, what)
            return [given.get(index) for index in range(count)]
        if not isinstance(given, Sequence | np.ndarray) or len(given) != count:
            raise InputError(
                f"{what} needs an entry for each of the {count} {self.kind}s, or a mapping from "
                f"some {self.kind}s' numbers."
            )
        return list(given)


def make_axis(kind: str, given: Sequence[str] | None, default: list[str]) -> Axis:
    """Take the given names, or else the default ones, and refuse empty and repeated names."""
    names = default if given is None else [str(name) for name in given]
    if len(names) != len(default):
        raise InputError(f"There are {len(default)} {kind}s but {len(names)} {kind} names.")
    for name, count in Counter(names).items():
        if not name.strip():
            raise InputError(f"The name of {kind} {names.index(name) + 1} is empty.")
        if count > 1:
            raise InputError(f"Duplicate name: {count} {kind}s are called '{name}'.")
    return Axis(kind, names)


def stage_and_machine_axes(
    counts: Sequence[int], stage_names: Sequence[str] | None, machine_names: Sequence[str] | None
) -> tuple[Axis, Axis]:
    """Files name a stage or a machine in the same place, so the two must not be confusable."""
    stages = make_axis("stage", stage_names, [f"S{s + 1}" for s in range(len(counts))])
    machines = make_axis("machine", machine_names, default_machine_names(stages.names, counts))
    for stage, name in enumerate(stages.names):
        is_only_machine = counts[stage] == 1 and machines.names[sum(counts[:stage])] == name
        if name in machines.names and not is_only_machine:
            raise InputError(f"Duplicate name: both a stage and a machine are called '{name}'.")
    return stages, machines


def default_machine_names(stage_names: Sequence[str], counts: Sequence[int]) -> list[str]:
    """Name machines after their stage: ``Bind-1``, ``Bind-2``."""
    pairs = zip(stage_names, counts, strict=True)
    return [f"{stage}-{number + 1}" for stage, count in pairs for number in range(count)]


def as_floats(values: ArrayLike, what: str) -> Floats:
    """Copy numbers into an array; None becomes NaN."""
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be numbers, in rows of equal length.") from None


def checked(
    values: ArrayLike, what: str, *axes: Axis, signed: bool = False, most: float = MAX_AMOUNT
) -> Floats:
    """Spread values over the axes, and name the first that is negative or too large."""
    array, shape = as_floats(values, what), tuple(len(names) for _, names in axes)
    if array.shape != shape[len(shape) - array.ndim :]:
        along = " and ".join(kind for kind, _ in axes)
        raise InputError(f"{what} needs the shape {shape}, by {along}, not {array.shape}.")
    array = np.broadcast_to(array + 0.0, shape)  # adding zero turns −0 into 0
    for place in np.argwhere((np.abs(array) > most) | ((array < 0) & (not signed)))[:1]:
        where = ", ".join(f"{kind} '{n[i]}'" for (kind, n), i in zip(axes, place, strict=True))
        value = array[tuple(place)]
        fault = "Negative" if value < 0 and not signed else "Too large a"
        raise InputError(f"{fault} {what} {value:g} ({where or 'the shop'}).")
    return array
