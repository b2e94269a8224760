"""Decimal times as whole ticks."""

from collections.abc import Iterable

import numpy as np

from hfsbench.errors import InputError
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.limits import MAX_TICKS

MOST_DECIMALS = 6
_FINEST = 10**MOST_DECIMALS
_NOISE = 1e-15  # relative; 0.1 + 0.2 differs from 0.3 by less


def choose_scale(arrays: Iterable[Floats]) -> tuple[int, bool]:
    """Return the fewest ticks per unit that hold all times, and whether any must be rounded."""
    common, rounded = _FINEST, False
    for times in arrays:
        fractional = times[times > np.floor(times)]
        whole = np.floor(fractional)
        parts = np.maximum(np.rint((fractional - whole) * _FINEST), whole == 0)
        rounded |= not np.allclose(whole + parts / _FINEST, fractional, rtol=_NOISE, atol=0)
        common = int(np.gcd.reduce(parts.astype(np.int64), initial=common))
    scale = 1
    while common * scale % _FINEST:
        scale *= 10
    return scale, rounded


def rounding_notes(unit: str) -> list[str]:
    """Say that times were rounded, and what follows if they were minutes in a longer unit."""
    notes = [f"Times were rounded to {MOST_DECIMALS} decimals."]
    if unit in ("hour", "day"):
        notes.append(
            "Work that would just meet a due date, a break or a service interval may then miss it. "
            "With the time_unit minute, whole minutes stay exact."
        )
    return notes


def to_ticks(times: Floats, scale: int) -> Ints:
    """Round times to ticks. NaN becomes 0, and no positive time does: 0 would skip the stage."""
    known = np.nan_to_num(times)
    whole = np.floor(known)
    check_span(float(whole.max(initial=0)) * scale, scale)
    ticks = whole.astype(np.int64) * scale + np.rint((known - whole) * scale).astype(np.int64)
    return np.maximum(ticks, known > 0)


def check_span(ticks: float, scale: int) -> None:
    """Refuse a time that could no longer be counted exactly."""
    if ticks > MAX_TICKS:
        raise InputError(
            f"Times reach {ticks / scale:.3g} in steps of {1 / scale:g}, past the limit of "
            f"{MAX_TICKS:.0e} steps. Use a larger time unit or fewer decimals."
        )


def format_ticks(ticks: int, scale: int) -> str:
    """Write a time exactly, in the instance's unit and without trailing zeros."""
    whole, part = divmod(abs(ticks), scale)
    decimals = f".{part:0{len(str(scale)) - 1}d}".rstrip("0") if part else ""
    return f"{'-' if ticks < 0 else ''}{whole}{decimals}"
