"""Checking what `make_instance` is given by job, stage or machine."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.errors import InputError
from hfsbench.shop.arrays import Floats
from hfsbench.shop.limits import MAX_AMOUNT

Axis = tuple[str, Sequence[str]]  # what an axis counts, and the names along it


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
    return kind, names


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


def check_index(index: int, axis: Axis, what: str) -> None:
    """Refuse a number that is not on the axis."""
    kind, names = axis
    if not isinstance(index, int | np.integer) or not 0 <= index < len(names):
        raise InputError(f"{what} names {kind} {index}, but they go from 0 to {len(names) - 1}.")
