"""Made-up due windows, idle power, tariffs and speeds, for ``instance.add``.

Each function returns the attributes to set, or none if the instance has its own.
"""

from typing import Any

import numpy as np

from hfsbench.instances.generators.draws import Draws
from hfsbench.instances.generators.estimates import estimate_makespan, mean_operation
from hfsbench.shop.arrays import frozen
from hfsbench.shop.derived import with_finer_ticks
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_NUMBERS, check_limit
from hfsbench.shop.speeds import Speed, times_at_factors
from hfsbench.shop.tariff import Tariff
from hfsbench.shop.ticks import choose_scale

_EARLINESS_TENTHS = (1, 10)
_IDLE_PERCENT = (20, 50)
# The factor on the time, and the power in percent. A slower speed always takes less energy.
_SPEEDS = {"normal": (1.0, 100, 100), "eco": (1.2, 55, 70), "fast": (0.8, 140, 170)}
# A tariff's period is like a day: from which of its 24 parts on each level of price holds.
_PARTS = 24
_LEVEL_FROM = {0: "off-peak", 7: "shoulder", 11: "peak", 17: "shoulder", 21: "off-peak"}
_CENTS = {"off-peak": (8, 14), "shoulder": (16, 22), "peak": (26, 36)}
_PERIODS = 2  # in the estimated makespan, so that any schedule meets every price


def windows(instance: Instance, draws: Draws) -> dict[str, Any]:
    """Open a window before each due date, and weigh earliness no more than tardiness."""
    if "due_from" in instance.features:
        return {}
    mean, jobs = mean_operation(instance), instance.n_jobs
    width = draws.integers("window", (mean + 1) // 2, 2 * mean, jobs)
    has_due = instance.due != NEVER_DUE
    added: dict[str, Any] = {
        "due_from": np.where(has_due, np.maximum(instance.due - width, 0), NEVER_DUE)
    }
    if "earliness_weight" not in instance.features:
        added["earliness_weight"] = draws.integers("earliness", *_EARLINESS_TENTHS, jobs) / 10
    return added


def idle_power(instance: Instance, draws: Draws) -> dict[str, Any]:
    """Give each machine a share of its power."""
    if "idle_kw" in instance.features:
        return {}
    percent = draws.integers("idle", *_IDLE_PERCENT, instance.n_machines)
    return {"idle_kw": np.array(list(map(_share, instance.power_kw, percent)))}


def tariff(instance: Instance, draws: Draws) -> dict[str, Any]:
    """Draw an off-peak, a shoulder and a peak price."""
    if instance.tariff:
        return {}
    part = max(estimate_makespan(instance) // (_PERIODS * _PARTS), 1)
    cents = {level: int(draws.integers(level, *span, 1)[0]) for level, span in _CENTS.items()}
    prices = np.array([cents[level] for level in _LEVEL_FROM.values()]) / 100
    return {"tariff": Tariff(frozen(part * np.array([*_LEVEL_FROM, _PARTS])), frozen(prices))}


def speeds(instance: Instance, draws: Draws) -> dict[str, Any]:
    """Give each machine three speeds. They need `with_ticks_for_speeds`."""
    if "speeds" in instance.features:
        return {}
    check_limit(instance.times.size * len(_SPEEDS), MAX_NUMBERS, "numbers")
    by_speed = []
    for name, (factor, least, most) in _SPEEDS.items():
        percent = draws.integers(f"speed {name}", least, most, instance.n_machines)
        by_speed.append([Speed(name, factor, kw) for kw in map(_share, instance.power_kw, percent)])
    return {"speeds": tuple(zip(*by_speed, strict=True))}


def with_ticks_for_speeds(instance: Instance) -> Instance:
    """Count in ticks that hold every time at every made-up speed."""
    factors = [factor for factor, _, _ in _SPEEDS.values()]
    times = np.unique(instance.times) / instance.ticks_per_unit
    scale, _ = choose_scale([times_at_factors(times, factors)])
    return with_finer_ticks(instance, max(scale, instance.ticks_per_unit))


def _share(power: float, percent: int) -> float:
    if percent == 100:
        return float(power)
    return float(f"{power * percent / 100:.3g}")
