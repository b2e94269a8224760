"""The metrics M1 to M4 of Mousavi and Zandieh, for any two objectives."""

import math
from collections.abc import Sequence

METRICS = ("M1", "M2", "M3", "M4")


def compute_metrics(
    objectives: Sequence[float],
    lowest: Sequence[float],
    balance: float,
    to_minutes: Sequence[float],
) -> dict[str, float]:
    """Measure a schedule's first two objectives against the lowest values seen of each."""
    r1, r2 = map(_ratio, objectives[:2], lowest, to_minutes)
    return {
        "M1": 1 / (balance / r1 + (1 - balance) / r2),
        "M2": balance * objectives[0] + (1 - balance) * objectives[1],
        "M3": math.degrees(math.atan2(r2, r1)),
        "M4": math.hypot(r1, r2),
    }


def _ratio(value: float, lowest: float, to_minutes: float) -> float:
    # The second case is the paper's f + 1 where the lowest is 0. It also serves a cost model of
    # one's own that goes below 0.
    return value / lowest if lowest > 0 else (value - lowest) * to_minutes + 1
