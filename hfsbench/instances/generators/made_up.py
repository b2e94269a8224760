"""Drawing each kind of data that ``instance.add`` makes up.

Each function returns the attributes of the instance to set. Those that fill gaps return none where
there are no gaps.
"""

from typing import Any

import numpy as np

from hfsbench.instances.generators.draws import Draws
from hfsbench.instances.generators.estimates import (
    estimate_makespan,
    mean_operation,
    operation_lengths,
    typical_loads,
)
from hfsbench.instances.generators.family import POWER_CENTI_KW, RATE, SERVICE_TENS
from hfsbench.shop.arrays import frozen
from hfsbench.shop.calendar import SECONDS_PER_UNIT
from hfsbench.shop.derived import with_finer_ticks
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_NUMBERS, check_limit
from hfsbench.shop.speeds import Speed, times_at_factors
from hfsbench.shop.tariff import Tariff
from hfsbench.shop.ticks import choose_scale

Attributes = dict[str, Any]

# As in the built-in family, whose intervals of 80 to 150 minutes hold so many mean operations.
_OPERATIONS_BETWEEN_SERVICES = (7, 13)
_WEIGHT = (1, 10)
_OPERATIONS_PER_DOWNTIME = 15
_EARLINESS_TENTHS = (1, 10)
_IDLE_PERCENT = (20, 50)
# The factor on the time, and the power in percent. A slower speed always takes less energy.
_SPEEDS = {"normal": (1.0, 100, 100), "eco": (1.2, 55, 70), "fast": (0.8, 140, 170)}
# A tariff's period is like a day: from which of its 24 parts on each level of price holds.
_PARTS = 24
_LEVEL_FROM = {0: "off-peak", 7: "shoulder", 11: "peak", 17: "shoulder", 21: "off-peak"}
_CENTS = {"off-peak": (8, 14), "shoulder": (16, 22), "peak": (26, 36)}
_PERIODS = 2  # in the estimated makespan, so that any schedule meets every price


def due_dates(instance: Instance, draws: Draws) -> Attributes:
    """Draw each due date between the job's shortest route and an estimate of the makespan."""
    earliest = instance.release + operation_lengths(instance).sum(axis=1)
    due = draws.integers("due", earliest, estimate_makespan(instance), instance.n_jobs)
    opens = np.where(instance.due_from == NEVER_DUE, 0, instance.due_from)
    return {"due": np.maximum(due, opens)}


def power(instance: Instance, draws: Draws) -> Attributes:
    """Give the machines a power where they have none."""
    missing = np.isnan(instance.power_kw)
    drawn = draws.integers("power", *POWER_CENTI_KW, instance.n_machines) / 100
    return {"power_kw": np.where(missing, drawn, instance.power_kw)} if missing.any() else {}


def rates(instance: Instance, draws: Draws) -> Attributes:
    """Give the machines a rate where they have none."""
    missing = np.isnan(instance.rates) & (instance.times > 0)
    minutes = SECONDS_PER_UNIT[instance.time_unit] / 60
    drawn = draws.integers("rate", *RATE, instance.n_machines) * minutes
    return {"rates": np.where(missing, drawn, instance.rates)} if missing.any() else {}


def maintenance(instance: Instance, draws: Draws) -> Attributes:
    """Give the machines a service interval and its cost where they have none."""
    no_interval, no_cost = instance.maintenance_interval == 0, np.isnan(instance.maintenance_cost)
    if not (no_interval | no_cost).any():
        return {}
    loads, machines = typical_loads(instance), instance.n_machines
    operations = draws.integers("interval", *_OPERATIONS_BETWEEN_SERVICES, machines)
    interval = operations * loads.sum(axis=0) // np.maximum(np.count_nonzero(loads, axis=0), 1)
    interval[interval == 0] = instance.ticks_per_unit  # a machine that can take no job
    cost = 10 * draws.integers("service", *SERVICE_TENS, machines)
    return {
        "maintenance_interval": np.where(no_interval, interval, instance.maintenance_interval),
        "maintenance_cost": np.where(no_cost, cost, instance.maintenance_cost),
    }


def weights(instance: Instance, draws: Draws) -> Attributes:
    """Weigh each job."""
    return {"weight": draws.integers("weight", *_WEIGHT, instance.n_jobs).astype(np.float64)}


def transport(instance: Instance, draws: Draws) -> Attributes:
    """Give each machine one time to all later ones."""
    check_limit(instance.n_machines**2, MAX_NUMBERS, "transport times")
    mean = mean_operation(instance)
    times = draws.integers("transport", max(mean // 10, 1), max(mean // 2, 1), instance.n_machines)
    is_later = instance.stage_of[:, None] < instance.stage_of
    return {"transport_table": np.where(is_later, times[:, None], 0)}


def downtime(instance: Instance, draws: Draws) -> Attributes:
    """Cut the estimated makespan into equal periods, and put a window into each on each machine."""
    mean = mean_operation(instance)
    span = max(estimate_makespan(instance), mean)
    count = min(max(span // (_OPERATIONS_PER_DOWNTIME * mean), 1), instance.n_jobs)
    period, shape = span // count, (instance.n_machines, count)
    length = draws.integers("downtime length", (mean + 1) // 2, min(3 * mean // 2, period), *shape)
    begin = period * np.arange(count) + draws.integers("downtime", 0, period - length, *shape)
    return {"downtime": tuple(map(frozen, np.stack([begin, begin + length], axis=-1)))}


def windows(instance: Instance, draws: Draws) -> Attributes:
    """Open a window before each due date, and weigh earliness no more than tardiness."""
    mean, jobs = mean_operation(instance), instance.n_jobs
    width = draws.integers("window", (mean + 1) // 2, 2 * mean, jobs)
    has_due = instance.due != NEVER_DUE
    added: Attributes = {
        "due_from": np.where(has_due, np.maximum(instance.due - width, 0), NEVER_DUE)
    }
    if "earliness_weight" not in instance.features:
        added["earliness_weight"] = draws.integers("earliness", *_EARLINESS_TENTHS, jobs) / 10
    return added


def idle_power(instance: Instance, draws: Draws) -> Attributes:
    """Give each machine a share of its power."""
    percent = draws.integers("idle", *_IDLE_PERCENT, instance.n_machines)
    return {"idle_kw": np.array(list(map(_share, instance.power_kw, percent)))}


def tariff(instance: Instance, draws: Draws) -> Attributes:
    """Draw an off-peak, a shoulder and a peak price."""
    part = max(estimate_makespan(instance) // (_PERIODS * _PARTS), 1)
    cents = {level: int(draws.integers(level, *span, 1)[0]) for level, span in _CENTS.items()}
    prices = np.array([cents[level] for level in _LEVEL_FROM.values()]) / 100
    return {"tariff": Tariff(frozen(part * np.array([*_LEVEL_FROM, _PARTS])), frozen(prices))}


def speeds(instance: Instance, draws: Draws) -> Attributes:
    """Give each machine three speeds. They need `with_ticks_for_speeds`."""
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
