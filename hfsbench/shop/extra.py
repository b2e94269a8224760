"""Checking the data of the user's own that belongs to jobs, stages, machines or the shop."""

from collections.abc import Mapping
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.errors import InputError
from hfsbench.shop.arrays import Floats
from hfsbench.shop.axes import Axis, as_floats, checked
from hfsbench.shop.limits import MAX_NUMBERS, check_limit

Owner: TypeAlias = Literal["job", "stage", "machine", "shop"]
OWNERS: tuple[Owner, ...] = ("job", "stage", "machine", "shop")


def checked_extra(
    given: Mapping[Owner, Mapping[str, ArrayLike] | None], axes: Mapping[str, Axis]
) -> tuple[dict[str, Floats], dict[Owner, dict[str, Floats]]]:
    """Return the fields with one number for each job, and all the others by their owner."""
    job_numbers: dict[str, Floats] = {}
    others: dict[Owner, dict[str, Floats]] = {}
    owner_of: dict[str, Owner] = {}
    numbers = 0
    for owner, fields in given.items():
        for name, values in (fields or {}).items():
            if owner_of.setdefault(name, owner) != owner:
                raise InputError(
                    f"The extra field '{name}' belongs both to a {owner_of[name]} and to a "
                    f"{owner}. Give it to one of them, or use two names."
                )
            array = _field(name, values, [] if owner == "shop" else [axes[owner]])
            numbers += array.size
            check_limit(numbers, MAX_NUMBERS, "numbers in extra fields")
            if owner == "job" and array.ndim == 1:
                job_numbers[name] = array
            elif not np.isnan(array).all():
                others.setdefault(owner, {})[name] = array
    return job_numbers, others


def _field(name: str, values: ArrayLike, owners: list[Axis]) -> Floats:
    """Check a number, a list or a matrix for each of the owners, or for the shop."""
    array = as_floats(values, name)
    shape = array.shape[len(owners) :]
    if len(shape) > 2 or 0 in shape:
        each = f" for each {owners[0].kind}" if owners else ""
        raise InputError(
            f"The extra field '{name}' needs a number, a list or a matrix{each}, but has the "
            f"shape {array.shape}."
        )
    kinds = ("row", "column") if len(shape) == 2 else ("item",)
    inner = [
        Axis(kind, [str(place + 1) for place in range(count)])
        for kind, count in zip(kinds, shape, strict=False)
    ]
    return checked(array, name, *owners, *inner, signed=True)
